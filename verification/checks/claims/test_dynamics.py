"""The checks of ``derivations/chapters/claims/dynamics.py``."""

from functools import cache

import numpy as np
import sympy as sp
from scipy.optimize import brentq
from scipy.special import ndtri

from drivennet.derivations import ledger
from drivennet.derivations.chapters.claims.dynamics import g_tau
from drivennet.derivations.language.algebra import equation, residual, solved_for
from drivennet.derivations.language.means import VALUE, Mean, f
from drivennet.derivations.language.notation import (
    E0,
    a,
    c,
    c0,
    g,
    g_c,
    g_nec,
    lambda_max,
    psi,
    rho,
    sigma,
    tau_inf,
    x,
)
from drivennet.numerics import theory
from drivennet.verification.checks.claims.shared import (
    REVERSED,
    TWICE,
    for_exponential,
    sign_of_remainder,
)
from drivennet.verification.comparisons.evaluation import stationary_values, value_of
from drivennet.verification.comparisons.relations import (
    expect_equation,
    expect_inequality,
    point_of,
)
from drivennet.verification.comparisons.simulated import (
    across_transition,
    expect_sign_of,
    expect_value,
    in_regime,
)
from drivennet.verification.comparisons.symbolic import (
    expect_equal,
    expect_same_statement,
    expect_zero,
)
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import (
    NotApplicable,
    expect_at_most,
    expect_close,
    expect_true,
    note,
)
from drivennet.verification.harness.options import options
from drivennet.verification.harness.variants import (
    FIXED_VARIANCE,
    MEAN_SLOPE,
    in_part,
    scaled,
    turned,
)
from drivennet.verification.points.sites import CHAOTIC, CRITICAL, EXPANSIVE, points_in
from drivennet.verification.points.states import at_transition, sample_states
from drivennet.verification.points.tanh_plane import DIFFERENCES, inputs, tanh_plane, tanh_values
from drivennet.verification.witness import designs
from drivennet.verification.witness.declaration import witnessed

CURVATURE = sp.Derivative(lambda_max, (g, 2))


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


@check("jacobian_spectrum", "numeric", scope="tanh", rejects=MEAN_SLOPE)
def test_powers_of_the_jacobian_grow_with_the_radius(statement, transfer):
    """With independent Gaussian activity, the sixth power of the coupling term grows as the
    radius does."""
    for state in sample_states(transfer):
        radius = value_of(statement.rhs, state.values, transfer) + 1
        expect_close(
            row_growth(state),
            radius,
            tolerance=0.03 * radius,
            reason="six times the scatter of 0.5% between matrices of 600 units",
            at=state.point,
        )


@witnessed("jacobian_spectrum", designs.spectrum, rejects=MEAN_SLOPE)
def test_simulated_eigenvalues(statement, transfer):
    """The eigenvalues of simulated Jacobians reach this far to the right."""
    expect_value(statement.rhs, designs.spectrum(transfer), "jacobian_edge")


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


@proof("expansive_regime", rejects=TWICE)
def test_the_radius_exceeds_one_at_the_transition(statement):
    """On the criterion, the squared radius is one plus an integral whose integrand is positive."""
    identity = statement[0].rhs
    gain = solved_for(ledger.statement("transition_criterion"), g**2)
    difference = (identity - ledger.statement("spectral_radius").rhs ** 2).subs(*gain.args)
    expect_zero(for_exponential(sp.expand(difference * f(VALUE, c0, c0))), "the squared radius")
    expect_equal(sign_of_remainder(identity), 1, "the sign of the excess")
    expect_equal(identity.replace(sp.Integral, lambda *_: 0), 1, "the rest")


@witnessed("expansive_regime", designs.spectrum)
def test_expanding_but_not_chaotic(transfer):
    """In the same runs the Jacobian has unstable eigenvalues and the exponent is negative."""
    (point,) = points_in(transfer, EXPANSIVE)
    edge = in_regime(designs.spectrum(transfer), "jacobian_edge", EXPANSIVE)
    exponent = in_regime(designs.spectrum(transfer), "lyapunov_exponent", EXPANSIVE)
    expect_sign_of(theory.spectral_radius(*point, transfer=transfer) - 1, edge)
    expect_sign_of(theory.lyapunov_exponent(*point, transfer=transfer), exponent)
    both = np.sum((edge.values > 0) & (exponent.values < 0))
    note(
        f"At g = {point.g:g}, sigma = {point.sigma:g} the eigenvalues reach {edge.mean:+.3f} and "
        f"the exponent is {exponent.mean:+.3f}; {both} of {len(edge.values)} networks show both.",
        jacobian_edge=edge.mean,
        exponent=exponent.mean,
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
            value_of(statement[0].rhs, values, transfer),
            bend,
            tolerance=2 * step * state.sigma**2 * (1 + state("spectral_radius") ** 2),
            reason=reason,
            at=state.point,
        )
    if transfer.is_tanh:
        expect_equation(statement[1], tanh_plane(), tolerance=0, reason="signs")


@proof("curvature_sign", rejects={"the opposite sign": in_part(1, scaled(-1))})
def test_the_exponent_has_the_sign_opposite_to_the_curvature(statement):
    """The energy is the curvature times a positive factor, and the exponent falls through zero
    with it."""
    curvature, signs = statement
    energy, exponent = (
        ledger.statement(name).rhs for name in ("ground_state_sign", "lyapunov_exponent")
    )
    # psi is positive and c falls, so the integral of their product is negative.
    height, area, depth = sp.symbols("height area depth", positive=True)
    factor = sp.cancel(energy / curvature.rhs).replace(sp.Integral, lambda *_: -area)
    expect_true(factor.subs(psi(0), height).is_positive, "the factor is positive")
    expect_zero(exponent.subs(E0, 0), "the exponent at zero energy")
    slope = sp.sign(exponent.diff(E0).subs(E0, 1 - depth))
    expect_same_statement(
        signs, equation(sp.sign(lambda_max), slope * sp.sign(curvature.rhs)), "the signs"
    )


@witnessed("curvature_sign", designs.survey, rejects={"the opposite sign": in_part(0, scaled(-1))})
def test_simulated_curvature(statement, transfer):
    """The simulated autocorrelation has this curvature at zero lag in every regime."""
    expect_value(statement[0].rhs, designs.survey(transfer), "curvature")


@witnessed("curvature_sign", designs.survey)
def test_curvature_changes_sign(statement, transfer):
    """Simulated curvature and exponent vanish together, and have opposite signs on each side."""
    (critical,) = points_in(transfer, CRITICAL)
    for quantity in ("curvature", "lyapunov_exponent"):
        across_transition(transfer, quantity, critical.g).expect(0.0)
    for regime in (EXPANSIVE, CHAOTIC):
        (point,) = points_in(transfer, regime)
        exponent = theory.lyapunov_exponent(*point, transfer=transfer)
        expect_sign_of(exponent, in_regime(designs.survey(transfer), "lyapunov_exponent", regime))
        curvature = in_regime(designs.survey(transfer), "curvature", regime)
        size = abs(value_of(statement[0].rhs, stationary_values(*point, transfer), transfer))
        expect_sign_of(-np.sign(exponent) * size, curvature)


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
    for count in (plane[lambda_max] > 0, value_of(statement[0].rhs, plane) > 0):
        expect_close(minima, count.astype(int), tolerance=0, reason="a count", at=point_of(plane))


@proof("potential_minimum", rejects={"a concave slope": in_part(1, scaled(-1))})
def test_the_slope_of_the_potential_is_convex(statement):
    """The slope starts from zero downward, is convex, and ends at the left side of the
    criterion."""
    end, bend = statement
    slope = ledger.statement("potential").rhs.diff(c)
    expect_zero(slope.subs(c, 0).subs(Mean(VALUE, c0), 0), "the slope at zero")
    expect_equal(slope.diff(c).subs(c, 0), -(ledger.statement("decay_time").rhs ** -2), "its start")
    expect_equal(bend.rhs, slope.diff(c, 2), "its second derivative")
    expect_true((bend.rhs / f(2, c, c0)).is_positive, "that is a positive multiple of f_phi''")
    expect_equal(end.rhs, residual(ledger.statement("transition_criterion")), "its end")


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
