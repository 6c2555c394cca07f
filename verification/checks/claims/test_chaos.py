"""The checks of ``derivations/chapters/claims/chaos.py``."""

import numpy as np
import sympy as sp
from hypothesis import strategies as st
from scipy.optimize import brentq

from drivennet.derivations import ledger
from drivennet.derivations.language.algebra import residual
from drivennet.derivations.language.means import PRIMITIVE, Mean, f
from drivennet.derivations.language.notation import c0, g, g_c, lambda_max, sigma
from drivennet.numerics import theory
from drivennet.verification.checks.claims.shared import (
    REVERSED,
    TWICE,
    for_exponential,
    sign_of_remainder,
)
from drivennet.verification.comparisons.certified import (
    DIGITS,
    ends,
    interval,
    paper_transition,
    proving,
)
from drivennet.verification.comparisons.relations import expect_equation, expect_inequality
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import expect_at_most, expect_close, expect_true, note
from drivennet.verification.harness.options import options
from drivennet.verification.harness.properties import for_all
from drivennet.verification.harness.variants import in_part, replacing, scaled, turned
from drivennet.verification.points.states import ACCURACY
from drivennet.verification.points.tanh_plane import DIFFERENCES, STEP, tanh_plane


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


@proof("variance_floor", rejects={"a floor twice as high": scaled(2), "a ceiling": turned})
def test_the_variance_exceeds_that_of_a_lone_unit(statement):
    """The squared variance exceeds the squared floor by a multiple of the variance of Phi."""
    spread = f(PRIMITIVE, c0, c0) - Mean(PRIMITIVE, c0) ** 2
    balance = residual(ledger.statement("variance_condition"))
    expect_equal(statement.gts**2 - statement.lts**2 + 2 * balance, 2 * g**2 * spread, "the excess")


@check("variance_growth", "numeric", rejects={"a factor 2": in_part(0, scaled(2))})
def test_the_variance_grows_over_the_plane(statement):
    """Over the plane, differences of the variance give the stated rate, which is positive."""
    expect_equation(statement[0], tanh_plane(), **DIFFERENCES)
    expect_inequality(statement[1], tanh_plane())


@check(
    "input_delays_chaos",
    "numeric",
    rejects={"a factor 2": in_part(1, scaled(2)), "a falling curve": in_part(2, turned)},
)
def test_the_transition_rises_with_the_input(statement):
    """For sigma from 0.001 to 100 the transition lies on the stated curve, above one, and rises."""
    noise = np.geomspace(1e-3, 100, 41)
    below, critical, above = theory.critical_coupling(np.outer([1 - STEP, 1, 1 + STEP], noise))
    values = {sigma: noise, g_c: critical, c0: theory.variance(critical, noise)}
    for relation in statement[:2]:
        expect_equation(relation, values, **ACCURACY)
    expect_inequality(
        statement[2],
        {
            sigma: noise,
            statement[2].atoms(sp.Derivative).pop(): (above - below) / (2 * STEP * noise),
        },
    )
    expect_inequality(sp.Gt(g_c, 1), values)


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
            str(statement),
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


@check("input_lowers_exponent", "numeric", rejects=REVERSED)
def test_more_input_gives_a_lower_exponent(statement):
    """For g from 0.1 to 30 the exponent falls along a ladder of inputs from 0 to 30."""
    coupling = np.geomspace(0.1, 30, options.size(15, 60))[:, None]
    noise = np.append(0, np.geomspace(0.01, 30, options.size(15, 60)))
    slopes = np.diff(theory.lyapunov_exponent(coupling, noise)) / np.diff(noise)
    places = dict(zip((g, sigma), np.broadcast_arrays(coupling, noise[1:]), strict=True))
    expect_inequality(statement, places | {sp.Derivative(lambda_max, sigma): slopes})


@check("autonomous_chaos", "numeric", rejects={"a negative exponent": in_part(1, turned)})
def test_the_exponent_is_positive_without_input(statement):
    """Without input the exponent is positive from g = 1.0001 to 100."""
    coupling = 1 + np.geomspace(1e-4, 99, 25)
    expect_inequality(
        statement[1], {g: coupling, lambda_max: theory.lyapunov_exponent(coupling, 0)}
    )


@proof("autonomous_chaos", rejects=TWICE)
def test_without_input_the_criterion_is_exceeded(statement):
    """Without input the left side of the criterion is an integral whose integrand is positive."""
    balance = ledger.statement("variance_condition").lhs.subs(sigma, 0)
    expect_zero(for_exponential(residual(statement[0]) - 2 * balance / c0), "the excess")
    expect_equal(sign_of_remainder(statement[0].rhs), 1, "the sign of the excess")


@check("exponent_bound_gap", "numeric", rejects={"half the gap": scaled(sp.S.Half)})
def test_the_bound_is_good_at_weak_coupling(statement):
    """The gap obeys its bound over the plane, and at sigma = 0.5 it grows with the coupling."""
    expect_inequality(statement, tanh_plane(), rounding=1e-9)
    coupling = np.array([0.1, 0.5, 1, theory.critical_coupling(0.5), 2, 3])
    gap = theory.spectral_radius(coupling, 0.5) - 1 - theory.lyapunov_exponent(coupling, 0.5)
    expect_at_most(gap[:-1], gap[1:], reason="an inequality", at={"g": coupling[1:]})
    note(
        f"At sigma = 0.5 the bound is {gap[1]:.3f} too high at g = 0.5, and {gap[3]:.3f} at the "
        "transition.",
        g=coupling,
        gap=gap,
    )
