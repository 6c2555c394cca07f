"""The checks of ``derivations/chapters/evaluation/states.py``."""

import numpy as np
import sympy as sp
from flint import arb

from drivennet.derivations.chapters.evaluation.averages import (
    A1,
    A2,
    B1,
    B2,
    D,
    eta,
    gamma,
    mean,
    r,
    slope,
)
from drivennet.derivations.chapters.evaluation.states import chi
from drivennet.derivations.language.algebra import residual, solved_for
from drivennet.derivations.language.means import PRIMITIVE, SLOPE, VALUE, Mean, f
from drivennet.derivations.language.notation import V, c, c0, g, q, sigma
from drivennet.derivations.model.transfer import as_transfer
from drivennet.numerics import theory
from drivennet.numerics.certified.branch import least_ratios
from drivennet.numerics.precise.arithmetic import Precision, working_bits
from drivennet.numerics.precise.branch import Branch
from drivennet.numerics.precise.crossings import Crossing
from drivennet.numerics.precise.means.gaussians import gaussians
from drivennet.numerics.precise.network import Network
from drivennet.numerics.precise.roots import FARTHEST, Bracket
from drivennet.verification.checks.evaluation.shared import (
    expect_vanishing,
    known,
    stationary,
    unfolded,
)
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.comparisons.relations import expect_equation
from drivennet.verification.comparisons.symbolic import right_side_of
from drivennet.verification.harness.alterations.excuses import excuses
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import (
    expect_at_most,
    expect_relatively_close,
    expect_true,
)
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import in_part, replacing, scaled
from drivennet.verification.oracles.cubic_states import in_cubic_states
from drivennet.verification.oracles.polynomial_means import for_polynomial

DIGITS = {"tolerance": 1e-11, "reason": "12 digits"}


@cache
def solving(step, unknown):
    return dict([solved_for(known(step), unknown).args])


@proof("energy_balance")
def test_energy_balance(statement):
    """Where the static part is at rest, the balance is the condition on the variance."""
    balance = unfolded(residual(statement)).xreplace(solving("static_variance", f(VALUE, q, c0)))
    energy = residual(known("general_variance_condition"))
    expect_vanishing(balance * (c0 - q) ** 2 / 2 + energy, "the energy")


@check("energy_balance", "numeric", rejects={"a lost input": replacing(r, r / 2)})
def test_the_bounds_of_the_precise_scan(statement):
    """The scan of digits= places g^2 by bounds on the energy. For functions that attain them, they
    change their verdict where the balance holds."""
    precision, state = Precision(14), {c0: sp.Rational(3, 2), q: sp.Rational(2, 5)}
    for text, sides in [("x + 1/2", (1, -1)), ("x + x**2/4 + 1/2", (1,))]:
        transfer = as_transfer(text)

        def exactly(expression, transfer=transfer):
            return for_polynomial(unfolded(expression), transfer.expression).subs(state)

        coupling = exactly(solved_for(known("static_variance"), g**2).rhs)
        drive = sp.sqrt(exactly(solved_for(statement, r**2).rhs).subs(g**2, coupling))
        noise = drive * exactly(c0 - q)
        with working_bits(precision.bits):
            branch = Branch(gaussians(transfer, precision), sp.sqrt(noise))
            place = arb(float(state[c0] - noise)).log()
            for side in (1, -1):
                verdict = branch.side_by_bounds(place, arb(float(coupling) * (1 - side * 1e-8)))
                allowed = {side} if side in sides else {side, 0}
                expect_true(verdict in allowed, f"the bounds place g^2 rightly for {text}")


@proof("stable_decay_rate", rejects={"no static part": replacing(D(q), 0)})
def test_decay_rate(statement):
    """In a stationary state these are the decay rate and the effective coupling, signs included."""
    for relation in statement:
        expect_vanishing(stationary(residual(relation)), "the rate")


@excuses("stable_decay_rate")
def average_at_its_start(statement):
    """At q, where it starts, the average of D is D itself."""
    return [(D(q), A2(q))]


@check("stable_decay_rate", "numeric", rejects={"half the input's rate": replacing(r, r / 2)})
def test_the_rates_at_rest(statement):
    """Without input and below g = 1, where the slope has no covariance, digits= takes the first
    and the last rate of the autocorrelation from this sum."""
    values = {
        g: 0.6,
        r: theory.memory_curve(0, 0.6, 0, digits=12) / 2,
        gamma: 1 / theory.decay_time(0.6, 0, digits=12),
    }
    expect_equation(statement[0], values | {A2(c0): 0, D(q): 0}, **DIGITS)


@proof("static_balance")
def test_static_balance(statement):
    """The balance is the condition on the static part."""
    force = residual(known("static_variance"))
    expect_vanishing(unfolded(residual(statement)) + force, "the force")


@check("static_balance", "numeric", rejects={"no square": replacing(mean**2, mean)})
def test_the_static_part_at_a_vanishing_coupling(statement):
    """Where the coupling is too weak to change the variance, digits= returns this static part."""
    transfer, point = as_transfer("x + 1/2"), {g: 1e-20, c0: 1}
    # The state at the start of the branch, given directly since the scan for it is slow.
    lowest = Crossing(Bracket(-FARTHEST, 0, True), 0, 1)
    static = Network(sp.Rational(point[g]), sp.S.One, transfer, lowest).record(12).static_variance
    values = point | {q: static, eta: 1, B1(q): 0}
    expect_relatively_close(
        *(value_of(side, values, transfer) for side in statement.args), **DIGITS
    )


@proof("stable_potential", rejects={"no mean": replacing(mean, 0)})
def test_potential(statement):
    """The factored form is the potential."""
    potential = unfolded(right_side_of(statement, V(c, c0)))
    expect_vanishing(potential - known("general_potential").rhs, "the potential")


@proof("stability_margins", rejects={"A_2 for A_1": replacing(A1(c0), A2(c0))})
def test_margins(statement):
    """In a stationary state these are the radius of equation 18, its margin, and the curvature of
    the autocorrelation at zero lag, each with its sign."""
    curvature = {chi: known("zero_lag_curvature").rhs / (c0 - q)}
    for relation in statement:
        expect_vanishing(stationary(residual(relation).xreplace(curvature)), "the margin")


@proof(
    "boundaries_by_variance",
    rejects={"no mean": replacing(mean, 0), "a lost input": replacing(r, 0)},
)
def test_boundaries(statement):
    """Each relation holds in a stationary state, on the boundary that it is for."""
    anywhere, neutral, *critical = (stationary(residual(relation)) for relation in statement)
    expect_vanishing(anywhere, "the coupling")
    radius_one = {f(SLOPE, c0, c0): 1 / g**2}
    expect_vanishing(known("spectral_radius").rhs.xreplace(radius_one) - 1, "the radius")
    expect_vanishing(neutral.xreplace(radius_one), "the instability")
    criterion = solving("general_transition_criterion", f(VALUE, c0, c0))
    for difference in critical:
        expect_vanishing(difference.xreplace(criterion), "the transition")


@check("boundaries_by_variance", "numeric", rejects={"a lost input": replacing(r, 0)})
def test_the_boundaries_that_are_not_searched(statement):
    """The certificates bound a large variance by these couplings, and without input both engines
    start the boundaries at them."""
    anywhere, neutral, critical, *_ = (unfolded(relation.rhs).subs(q, 0) for relation in statement)
    noise, variance = 0.25, 3.0
    extreme = {
        sigma: noise**0.5,
        c0: variance,
        mean: 0,
        slope: 0,
        Mean(PRIMITIVE, c0): np.sqrt(2 * variance / np.pi),  # of |x|
        f(PRIMITIVE, c0, c0): variance,
        f(VALUE, c0, c0): 1 - np.sqrt(2 / (np.pi * variance)),
    }
    coupling = value_of(anywhere, extreme)
    expected = coupling / variance, coupling / value_of(critical, extreme)
    found = [float(ratio) for ratio in least_ratios(arb(noise), arb(variance))]
    expect_relatively_close(found, expected, tolerance=1e-14, reason="rounding")

    steep = "tanh(2*x)"
    onset = np.sqrt(value_of(neutral, {c0: 0}, steep))
    found = theory.instability_coupling(0, transfer=steep, digits=12)
    expect_relatively_close(float(found), onset, **DIGITS)
    at_onset = theory.critical_noise(round(onset, 12), transfer=steep)
    expect_true(at_onset == 0, "the transition starts at this coupling")


@check(
    "state_bounds",
    "numeric",
    rejects={
        "a window half as wide": in_part(1, scaled(sp.Rational(3, 4))),
        "no input": in_part(3, replacing(sigma, 0)),
    },
)
def test_bounds_in_exact_states(statement):
    """The bounds hold in several hundred exact states of cubic functions, some of which come close
    to each bound."""
    for bound in statement:
        excess = np.max(in_cubic_states(unfolded(bound.lts - bound.gts)))
        expect_at_most(excess, 0, tolerance=1e-9, reason="rounding, where a bound is attained")


@excuses("state_bounds")
def weaker_bounds(statement):
    """These only loosen a bound, since B_2, eta and the bounded quantity are not negative."""
    bounded, bend = statement[0].rhs, g**2 * B2(c0)
    raised = [(bounded, new, 0) for new in (bounded + bend, bounded + 2 * bend)]
    return raised + [(bounded, new, 1) for new in (-bounded, bounded - eta, bounded - 2 * eta)]


@check("state_bounds", "symbolic")
def test_bounds(statement):
    """Every gap is a sum of positive terms, for any cubic covariance of the slope."""
    dynamic, slowness, gain = sp.symbols("delta v s", positive=True)
    covariance = sum(h * c ** (n + 1) for n, h in enumerate(sp.symbols("h_1:4", positive=True)))

    def average(name, place):
        (integral,) = (part.rhs for part in known("covariance_averages") if part.lhs == name(c))
        value = sp.cancel(integral.replace(D, sp.Lambda(c, covariance)).doit())
        return sp.expand(value.subs(c, place))

    # All stationary states, by variables that are free to be any positive numbers.
    total, drive = q + dynamic, 1 / (1 + slowness)
    second = average(A2, total)
    coupling = (1 - drive**2) / (gain**2 + second)
    margin = 1 - coupling * gain**2
    values = {
        mean**2: q * (margin / coupling - average(B1, q)),
        slope: gain,
        eta: margin,
        B1(c0): average(B1, total),
        B2(c0): average(B2, total),
        g: sp.sqrt(coupling),
        sigma: sp.sqrt(drive * dynamic),
        c0: total,
    }
    field = sp.QQ.frac_field(q, dynamic, slowness, gain, *covariance.free_symbols - {c})
    for bound in statement:
        gap = field.from_sympy((bound.gts - bound.lts).xreplace(values))
        signs = {factor > 0 for part in (gap.numer, gap.denom) for factor in part.coeffs()}
        # Terms of both signs would refute nothing.
        expect_true(len(signs) == 1 or None, "the gap has no negative term")
