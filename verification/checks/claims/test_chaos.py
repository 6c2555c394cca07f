"""The checks of ``derivations/chapters/claims/chaos.py``."""

import numpy as np
import sympy as sp
from hypothesis import strategies as st
from scipy.optimize import brentq

from drivennet.derivations import ledger
from drivennet.derivations.language.algebra import equation, residual, solved_for
from drivennet.derivations.language.means import PRIMITIVE, VALUE, Mean, f
from drivennet.derivations.language.notation import c0, g, g_c, lambda_max, rho, sigma
from drivennet.numerics import theory
from drivennet.verification.checks.claims.shared import (
    TWICE,
    expect_for_exponential,
    expect_implied,
    expect_remainder,
    growth,
    outputs_for_exponent,
    slack,
    surplus,
)
from drivennet.verification.comparisons.certified import (
    DIGITS,
    ends,
    interval,
    paper_transition,
    proving,
)
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.comparisons.relations import (
    expect_inequality,
    expect_less,
    expect_relations,
)
from drivennet.verification.comparisons.symbolic import expect_equal
from drivennet.verification.harness.alterations.excuses import excuses
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import (
    expect_at_most,
    expect_close,
    expect_relatively_close,
    expect_true,
    note,
)
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.options import options
from drivennet.verification.harness.properties import for_all
from drivennet.verification.harness.variants import replacing, scaled
from drivennet.verification.points.states import ACCURACY
from drivennet.verification.points.tanh_plane import (
    DIFFERENCES,
    along_transition,
    over_the_plane,
    tanh_values,
)


@check("variance_floor", "numeric", rejects={"a floor 1% higher": scaled(sp.Rational(101, 100))})
@for_all(
    examples=30,
    always=[{"coupling": 0.0, "noise": 0.5}],
    coupling=st.floats(0, 100),
    noise=st.floats(1e-6, 100),
)
def test_the_variance_stays_above_the_floor(statement, coupling, noise):
    """The variance is at least that of the input alone, at any coupling and input up to 100."""
    values = {g: coupling, sigma: noise, c0: theory.variance(coupling, noise)}
    expect_inequality(statement, values, rounding=1e-12 * noise**2)


@proof("variance_floor")
def test_the_variance_exceeds_that_of_a_lone_unit(statement):
    """The variance of Phi, which is not negative, is a positive multiple of c0 - sigma^2."""
    expect_implied(statement, {c0: sigma**2 + slack})
    spread = f(PRIMITIVE, c0, c0) - Mean(PRIMITIVE, c0) ** 2
    multiple = (c0 + sigma**2) / (2 * g**2)
    balance = residual(ledger.statement("variance_condition"))
    expect_equal(balance / g**2, spread - multiple * (c0 - sigma**2), "the variance condition")


@check("variance_growth", "numeric")
def test_the_variance_grows_over_the_plane(statement):
    """Over the plane, differences of the variance give the stated rate, which is positive."""
    expect_relations(statement, *over_the_plane(), **DIFFERENCES)


@excuses("variance_growth")
def other_growth(statement):
    """Over the same plane the variance also grows with the input, and is convex in the coupling."""
    slope = statement[1].lhs
    return [(slope, sp.Derivative(c0, sigma)), (slope, sp.Derivative(c0, (g, 2)))]


@check("input_delays_chaos", "numeric")
def test_the_transition_rises_with_the_input(statement):
    """For sigma from 0.001 to 100 the transition lies on the stated curve, above one, and rises."""
    places = along_transition(1e-3, 100, 41)
    expect_relations(statement, *places, **ACCURACY)
    expect_relations(sp.Gt(g_c, 1), *places)


@excuses("input_delays_chaos")
def steeper_rise(statement):
    """The slope of the transition grows from 1.32 at weak input to 1.38 at strong input, so it
    also exceeds one, and the curve is convex."""
    slope = statement[2].lhs
    return [(slope, slope - 1), (0, 1), (slope, sp.Derivative(g_c, (sigma, 2)))]


@check(
    "critical_coupling_value",
    "certified",
    shows="proof",
    rejects={"the value 1.47": replacing(g_c, g_c + sp.Rational(1, 100))},
)
def test_the_enclosure_rounds_to_the_printed_value(statement):
    """The only solution of the transition criterion at sigma^2 = 1/8 rounds to 1.48."""
    with proving():
        ball = paper_transition(ledger.statement("transition_criterion")).coupling
    # The couplings that round to one value form an interval, so the ball's ends decide.
    for end in ends(ball):
        expect_true(
            statement.xreplace(
                {number: sp.Rational(str(number)) for number in statement.atoms(sp.Float)}
            ).subs(g_c, end),
            "the enclosure's end satisfies the inequality",
            {"g_c": float(end)},
        )
    note(f"The critical coupling lies in {interval(ball, DIGITS - 2)}.")


@check(
    "critical_coupling_value",
    "numeric",
    rejects={"the value 1.47": replacing(g_c, g_c + sp.Rational(1, 100))},
)
def test_the_critical_coupling_rounds_to_the_printed_value(statement):
    """The root of the Lyapunov exponent, and the criterion, both round to 1.48."""
    noise = 0.125**0.5
    found = [
        theory.critical_coupling(noise),
        brentq(theory.lyapunov_exponent, 1, 2, (noise,), xtol=1e-13),
    ]
    expect_close(*found, **ACCURACY)
    expect_inequality(statement, {g_c: np.array(found)})
    note(f"The critical coupling is {found[0]:.10f}.", critical_coupling=found[0])


@check("input_lowers_exponent", "numeric")
def test_more_input_gives_a_lower_exponent(statement):
    """The inequality holds over the plane, and for g from 0.1 to 30 the exponent falls along a
    ladder of inputs from 0 to 30."""
    expect_relations(statement, *over_the_plane())
    coupling = np.geomspace(0.1, 30, options.size(15, 60))[:, None]
    noise = np.append(0, np.geomspace(0.01, 30, options.size(15, 60)))
    exponent = theory.lyapunov_exponent(coupling, noise)
    coupling, noise = np.broadcast_arrays(coupling, noise[1:])
    expect_less(exponent[:, 1:], exponent[:, :-1], g=coupling, sigma=noise)


@check("autonomous_chaos", "numeric")
def test_the_exponent_is_positive_without_input(statement):
    """Without input the exponent is positive from g = 1.0001 to 100."""
    coupling = 1 + np.geomspace(1e-4, 99, 25)
    expect_inequality(
        statement[1], {g: coupling, lambda_max: theory.lyapunov_exponent(coupling, 0)}
    )


@proof("autonomous_chaos", rejects=TWICE)
def test_without_input_the_criterion_is_exceeded(statement):
    """Without input the left side of the criterion is an integral whose integrand is positive,
    and it has the sign of the exponent."""
    identity, sign = statement
    expect_implied(sign, {lambda_max: surplus})
    condition = ledger.statement("variance_condition")
    expect_for_exponential(identity, {g: coupling_without_input(condition)})
    expect_remainder(identity.rhs, 0, 1)
    excess = identity.lhs.xreplace({f(VALUE, c0, c0): outputs_for_exponent()})
    expect_true(sp.factor(excess / (growth - 1)).is_positive, "it has the sign of the exponent")


@cache
def coupling_without_input(condition):
    return sp.sqrt(solved_for(equation(residual(condition).subs(sigma, 0), 0), g**2).rhs)


@check("exponent_bound_gap", "numeric")
def test_the_bound_is_good_at_weak_coupling(statement):
    """The gap obeys its bound over the plane and reaches it at weak coupling. At sigma = 0.5 it
    grows with the coupling."""
    weak = tanh_values(1e-3, 2)
    expect_relatively_close(
        [value_of(side, weak) for side in statement.args],
        weak[rho] - 1 - weak[lambda_max],
        tolerance=1e-6,
        reason="the binding energy changes the gap by a share of order g^2, and g is 0.001",
    )
    for place in over_the_plane():
        expect_inequality(statement, place, rounding=1e-9)
    coupling = np.array([0.1, 0.5, 1, theory.critical_coupling(0.5), 2, 3])
    gap = theory.spectral_radius(coupling, 0.5) - 1 - theory.lyapunov_exponent(coupling, 0.5)
    expect_at_most(gap[:-1], gap[1:], reason="an inequality", at={"g": coupling[1:]})
    note(
        f"At sigma = 0.5 the bound is {gap[1]:.3f} too high at g = 0.5, and {gap[3]:.3f} at the "
        "transition.",
        g=coupling,
        gap=gap,
    )
