"""The paper's claims about the state and the transition, over the plane of tanh."""

from functools import cache

import numpy as np
import sympy as sp
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.special import ndtri

from drivennet.derivations.chapters.claims.dynamics import g_tau
from drivennet.derivations.language.means import SLOPE, Mean, f
from drivennet.derivations.language.notation import (
    a,
    c0,
    g,
    g_c,
    g_nec,
    lambda_max,
    rho,
    sigma,
    tau_inf,
    x,
)
from drivennet.numerics import theory
from drivennet.verification.comparisons.relations import (
    evaluate,
    expect_equation,
    expect_inequality,
    point_of,
)
from drivennet.verification.harness.checks import check
from drivennet.verification.harness.evidence import (
    NotApplicable,
    expect_at_most,
    expect_close,
    expect_true,
    note,
)
from drivennet.verification.harness.options import options
from drivennet.verification.harness.properties import for_all
from drivennet.verification.harness.variants import in_part, replacing, scaled
from drivennet.verification.points.states import (
    ACCURACY,
    DIFFERENCES,
    STEP,
    at_transition,
    inputs,
    sample_states,
    tanh_plane,
    tanh_values,
)
from drivennet.verification.wrong_variants import FIXED_VARIANCE, turned

CURVATURE = sp.Derivative(lambda_max, (g, 2))
REVERSED = {"the opposite inequality": turned}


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


@cache
def row_growth(state):
    """The growth per product with J diag(phi'), for slopes that are independent of J."""
    generator = np.random.default_rng(options.seed_for("jacobian"))
    size = options.size(600, 3000)
    # Quantiles in place of samples, so that only the couplings are random.
    activity = np.sqrt(state("variance")) * ndtri((np.arange(size) + 0.5) / size)
    slopes = sp.lambdify(x, state.transfer.derivative(1), ["scipy", "numpy"])(activity)
    matrix = generator.normal(0, state.g / np.sqrt(size), (size, size)) * slopes
    vectors = generator.normal(size=(size, 20))
    return (
        np.linalg.norm(np.linalg.multi_dot([*[matrix] * 6, vectors])) / np.linalg.norm(vectors)
    ) ** (1 / 6)


@check(
    "jacobian_spectrum",
    "numeric",
    scope="tanh",
    rejects={
        "the mean slope for its root mean square": replacing(f(SLOPE, c0, c0), Mean(SLOPE, c0) ** 2)
    },
)
def test_powers_of_the_jacobian_grow_with_the_radius(statement, transfer):
    """With independent Gaussian activity, the sixth power of the coupling term grows as the
    radius does."""
    for state in sample_states(transfer):
        radius = evaluate(statement.rhs, state.values, transfer) + 1
        expect_close(
            row_growth(state),
            radius,
            tolerance=0.03 * radius,
            reason="six times the scatter of 0.5% between matrices of 600 units",
            at=state.point,
        )


@check(
    "expansive_regime",
    "numeric",
    transfers=("tanh", "hard_tanh"),
    rejects={"the opposite order": in_part(1, turned)},
)
def test_between_the_boundaries_the_state_expands_and_is_stable(statement, transfer):
    """At the transition the radius exceeds one; for tanh every point between the boundaries is
    expansive."""
    states = [state for noise in (0.5, 1.5) for state in at_transition(transfer, noise)]
    if not states:
        raise NotApplicable("there is no transition at sigma = 0.5 or 1.5")
    for state in states:
        expect_inequality(sp.Gt(rho, 1), state.values | {rho: state("spectral_radius")})
    if transfer.is_tanh:
        noise = np.geomspace(1e-3, 100, 31)
        lower, upper = theory.instability_coupling(noise), theory.critical_coupling(noise)
        expect_inequality(statement[1], {sigma: noise, g_nec: lower, g_c: upper})
        between = lower + np.outer([0.01, 0.5, 0.99], upper - lower)
        expect_inequality(sp.Gt(rho, 1), {rho: theory.spectral_radius(between, noise)})
        expect_inequality(
            sp.Lt(lambda_max, 0), {lambda_max: theory.lyapunov_exponent(between, noise)}
        )


@check("curvature_sign", "numeric", rejects={"the opposite sign": in_part(1, scaled(-1))})
def test_the_curvature_tells_the_regime(statement, transfer):
    """Differences of the autocorrelation give the curvature, whose sign is opposite to the
    exponent's."""
    step = 1e-3
    for state in sample_states(transfer):
        values = state.values | {lambda_max: state("lyapunov_exponent")}
        expect_equation(statement[1], values, transfer, tolerance=0, reason="signs")
        bend = np.diff(state("autocorrelation", [0, step, 2 * step]), 2)[0] / step**2
        reason = "a one-sided difference of step 1e-3; the third derivative is sigma^2 (rho^2 - 1)"
        expect_close(
            evaluate(statement[0].rhs, values, transfer),
            bend,
            tolerance=2 * step * state.sigma**2 * (1 + state("spectral_radius") ** 2),
            reason=reason,
            at=state.point,
        )
    if transfer.is_tanh:
        expect_equation(statement[1], tanh_plane(), tolerance=0, reason="signs")


@check(
    "potential_minimum",
    "numeric",
    scope="tanh",
    rejects={"the opposite slope": in_part(0, scaled(-1))},
)
def test_the_potential_has_a_minimum_exactly_in_chaos(statement):
    """Over the plane, the potential has one interior minimum in a chaotic state and none
    otherwise."""
    plane = tanh_plane()
    # Graded toward c0, where the minimum is born.
    places = np.multiply.outer(1 - np.geomspace(0.99, 1e-5, 30), plane[c0])
    falling = np.diff(theory.potential(places, plane[g], plane[sigma]), axis=0) < 0
    minima = (falling[:-1] & ~falling[1:]).sum(axis=0)
    for count in (plane[lambda_max] > 0, evaluate(statement[0].rhs, plane) > 0):
        expect_close(minima, count.astype(int), tolerance=0, reason="a count", at=point_of(plane))


def bend_at_transition(noise):
    step = noise / 200
    coupling = theory.critical_coupling(noise) + np.multiply.outer([-1, 0, 1], step)
    return np.diff(theory.lyapunov_exponent(coupling, noise), 2, axis=0)[0] / step**2


@check("exponent_bends", "numeric", rejects=REVERSED)
def test_the_exponent_is_concave_at_the_transition(statement):
    """For sigma from 0.1 to 100, the second difference of the exponent at the transition is
    negative."""
    noise = np.geomspace(0.1, 100, 25)
    expect_inequality(statement, {sigma: noise, CURVATURE: bend_at_transition(noise)})


@check("exponent_bends", "numeric", shows="counterexample")
def test_with_very_weak_input_the_exponent_is_convex(statement):
    """For sigma from 0.001 to 0.05, the second difference at the transition is positive."""
    noise = np.geomspace(1e-3, 0.05, 6)
    expect_inequality(turned(statement), {sigma: noise, CURVATURE: bend_at_transition(noise)})
    start = brentq(bend_at_transition, 0.05, 0.1, xtol=1e-5)
    note(f"The exponent bends down at the transition for sigma > {start:.3f}.", lower_end=start)


@check("effective_coupling_peak", "numeric", rejects=FIXED_VARIANCE)
def test_the_effective_coupling_rises_and_then_falls(statement):
    """Differences give the derivative, which changes sign once for g from 0.1 to 1,000."""
    expect_equation(statement, tanh_plane(), **DIFFERENCES)
    noise = inputs()
    rising = tanh_values(np.geomspace(0.1, 1000, 60)[:, None], noise)[sp.Derivative(a, g)] > 0
    expect_true(rising[0].all(), "the effective coupling rises at first")
    changes = (rising[1:] != rising[:-1]).sum(axis=0)
    expect_close(changes, 1, tolerance=0, reason="a count", at={"sigma": noise})


@cache
def slowest_coupling(noise):
    return brentq(
        lambda coupling: tanh_values(coupling, noise)[sp.Derivative(tau_inf, g)],
        0.5,
        2000,
        rtol=1e-8,
    )


@check(
    "decay_time_peak",
    "numeric",
    rejects={
        "a factor 2": in_part(0, scaled(2)),
        "a peak below the transition": in_part(1, turned),
    },
)
def test_the_decay_time_peaks_in_the_chaotic_regime(statement):
    """For sigma from 0.05 to 10 the peak lies above the transition, and gets lower as the input
    grows."""
    expect_equation(statement[0], tanh_plane(), **DIFFERENCES)
    noise = inputs()
    peak, critical = (
        np.array([slowest_coupling(one) for one in noise]),
        theory.critical_coupling(noise),
    )
    expect_inequality(statement[1], {sigma: noise, g_tau: peak, g_c: critical})
    height = theory.decay_time(peak, noise)
    expect_at_most(height[1:], height[:-1], reason="an inequality", at={"sigma": noise[1:]})
    note(
        f"The peak falls from {height[0]:.3g} at sigma = 0.05 to {height[-1]:.3g} at sigma = 10.",
        sigma=noise,
        peak=peak,
        transition=critical,
        height=height,
    )


@check("decay_time_peak", "numeric", shows="counterexample")
def test_with_strong_input_the_peak_is_far_from_the_transition():
    """At sigma = 2 the decay time still grows at twice the critical coupling."""
    critical = theory.critical_coupling(2)
    expect_inequality(
        sp.Gt(sp.Derivative(tau_inf, g), 0, evaluate=False), tanh_values(2 * critical, 2)
    )
    limit = brentq(
        lambda noise: slowest_coupling(noise) / theory.critical_coupling(noise) - 1.1,
        0.1,
        1,
        xtol=1e-4,
    )
    note(
        f"The peak lies within 10% of the critical coupling for sigma < {limit:.2f}. At sigma = 2 "
        f"it is at g = {slowest_coupling(2):.2f}, and the transition at {critical:.2f}.",
        upper_end=limit,
    )
