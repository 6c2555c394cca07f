"""The checks of ``derivations/chapters/maps/lyapunov.py``."""

import numpy as np
import sympy as sp
from scipy.optimize import brentq
from scipy.signal import lfilter

from drivennet.derivations import ledger
from drivennet.derivations.chapters.maps.lyapunov import L_J
from drivennet.derivations.language.algebra import residual
from drivennet.derivations.language.means import SLOPE, VALUE, f
from drivennet.derivations.language.notation import (
    C_xx,
    C_y,
    F_slope,
    L,
    b,
    c0,
    c_of,
    ell,
    g,
    k,
    lambda_max,
    psi,
    rho,
    s,
    t,
)
from drivennet.numerics import theory
from drivennet.verification.checks.maps.shared import (
    LAG,
    LEAKS,
    PLAIN,
    at_instability,
    at_transition,
    by_leak,
    generic,
    input_for,
    output_weight,
    state,
    values_of,
    w,
    z,
)
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.comparisons.relations import (
    expect_equation,
    expect_less,
    expect_relations,
)
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero, right_side_of
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import expect_at_most, expect_close, expect_true, note
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.options import options
from drivennet.verification.harness.variants import MEAN_SLOPE, in_part, replacing, scaled, turned

ROUNDED = "half a unit in the last digit given"
PER_STEP = {"the exponent per step": in_part(1, scaled(ell))}


@cache
def slopes():
    """The correlation of the slopes, as the variational equation has it."""
    (mean,) = ledger.statement("variational_equation").rhs.atoms(type(f(SLOPE, g, c0)))
    return mean.xreplace({c_of(t - s): c_of(k)})


def expect_modes(relation, growth):
    """A displacement that grows by this factor and turns at any frequency solves the relation."""
    drive = input_for(growth * z) * input_for(growth / z) / output_weight()
    difference = generic(residual(relation)).xreplace({generic(slopes()): drive})
    expect_zero(difference.replace(psi, lambda lag: z**lag), "the eigenvalue equation")


@proof("map_exponent", rejects=PER_STEP | {"a fixed hopping": in_part(0, replacing(L * b, b))})
def test_a_growing_displacement_solves_it(statement):
    """It is the unit's filter at each frequency of a displacement that grows by L in a step."""
    expect_modes(statement[0], L)
    rate = right_side_of(statement[1], lambda_max)
    expect_equal(sp.exp(rate * ell * LAG), sp.exp(LAG * sp.log(L)), "the growth over k steps")


@cache
def grown(leak, time):
    """A state, with the growth and the shape to which the tangent's covariance settles."""
    solved, kept, steps = state(2.5, 0.5, leak, time), 1 - leak, 400
    gains = leak**2 * np.pad(solved.gains, (0, steps), "edge")
    covariance = np.zeros((steps, steps))
    covariance[0, 0] = 1
    for now in range(steps - 1):
        # The next row, as the covariance with the noises filtered along the earlier time.
        drive = gains[now::-1] * covariance[now, : now + 1]
        noises = lfilter([0, 1], [1, -kept], np.append(drive, 0))
        row = kept * covariance[now, : now + 1] + noises[:-1]
        covariance[now + 1, : now + 2] = np.append(row, kept * row[-1] + noises[-1])
    growth = np.sqrt(covariance[-1, -1] / covariance[-2, -2])
    shape = covariance[-1, :-5:-1] / covariance[-1, -1] * growth ** np.arange(4)
    return solved, growth, shape


def expect_eigenfunction(relation, values, shape):
    values = values | {psi(lag): shape[abs(lag)] for lag in range(-1, 4)}
    for lag in range(3):
        expect_equation(replacing(k, lag)(relation), values, **PLAIN)


@check("map_exponent", "numeric", rejects=PER_STEP)
def test_the_tangent_settles_to_the_largest_eigenvalue(statement):
    """Stepped forward, the tangent's covariance settles to a solution, and to the largest L."""
    for leak, time in [(0.5, 0), (0.7, 2)]:
        solved, growth, shape = grown(leak, time)
        values = values_of(solved) | {L: growth, lambda_max: solved.lyapunov_exponent}
        expect_eigenfunction(statement[0], values, shape)
        expect_equation(statement[1], values, **PLAIN)


@proof("map_local_instability", rejects=MEAN_SLOPE)
def test_frozen_slopes_give_this_growth(statement):
    """It is the largest growth per step if the slopes are frozen, which makes the well flat."""
    growth = right_side_of(statement, L_J)
    flat = residual(ledger.statement("map_exponent")[0]).replace(psi, lambda _: sp.S.One)
    expect_zero(by_leak(flat.xreplace({c_of(k): c0, L: growth})), "a constant solution")
    reach = sp.expand(by_leak(growth - b)).xreplace({f(SLOPE, c0, c0): z})
    expect_true(reach.is_positive, "it is the larger root")


drop, deficit, beyond = sp.symbols("d e x", positive=True)
# These cover 0 < leak < 1.
BELOW_ONE = {ell: 1 / (1 + w), b: w / (1 + w)}


@cache
def at_the_peak():
    """The eigenvalue equation at the last lag where psi has its maximum, which is one.

    The neighbours are lower, by ``drop`` together, and the gain is at most rho^2.
    """
    around = {psi(k): 1, psi(k + 1): 1 - drop, psi(k - 1): 1, slopes(): (rho**2 - deficit) / g**2}
    return residual(ledger.statement("map_exponent")[0]).xreplace(around)


def expect_excluded(inequality, unknown, growth, radius):
    """No solution lies on or past the inequality's edge, and one lies on it if the well is flat."""
    margin = inequality.gts - inequality.lts
    slope = margin.diff(unknown)
    expect_true(slope.is_negative is True and not slope.has(unknown), "it bounds from above")
    edge = growth.xreplace({unknown: -margin.xreplace({unknown: 0}) / slope})
    rest = at_the_peak().xreplace({L: edge + beyond}).xreplace(BELOW_ONE | {rho: radius})
    expect_zero(rest.xreplace({beyond: 0, drop: 0, deficit: 0}), "the flat well")
    small = {beyond: sp.Rational(1, 100), drop: 0, deficit: 0, z: 1, w: 1}
    expect_true(rest.xreplace(small) > 0, "it is the larger root")
    above, below = sp.fraction(sp.cancel(rest))
    for closed in ({}, {beyond: 0}, {deficit: 0}, {beyond: 0, deficit: 0}):
        expect_true((above / below).xreplace(closed).is_positive, "the equation cannot be met")


@proof("map_exponent_bound", rejects={"the other direction": turned})
def test_the_maximum_principle_gives_the_bound(statement):
    """With L on or above the bound, the equation fails where psi has its maximum."""
    expect_excluded(statement, L, L, z)


@proof("map_expansive_regime")
def test_the_maximum_principle_excludes_chaos(statement):
    """At rho = 1 and with an exponent of zero or more, the equation fails at the maximum of psi."""
    expect_excluded(statement, lambda_max, sp.exp(ell * lambda_max), 1)


@check("map_expansive_regime", "numeric", refutes_print=True)
def test_the_regime_is_open_below_a_leak_of_one(statement):
    """For tanh, the exponent is negative at local instability, and the boundaries are as given."""
    for leak, time in [*((leak, 0) for leak in LEAKS), (0.99, 0), (0.5, 2)]:
        solved = at_instability(0.5, leak, time)
        expect_close(solved.spectral_radius, 1, **PLAIN)
        expect_relations(statement, {lambda_max: solved.lyapunov_exponent}, **PLAIN)
    found = [[edge(0.5, leak).g for edge in (at_instability, at_transition)] for leak in LEAKS]
    expect_close(found[::2], [[1.3715, 1.6745], [1.4067, 1.7122]], tolerance=5e-5, reason=ROUNDED)
    regimes = (
        f"{low:.4f} to {high:.4f} at {leak}" for leak, (low, high) in zip(LEAKS, found, strict=True)
    )
    note(
        f"At sigma = 0.5 the regime reaches from g = {', '.join(regimes)}.", leak=LEAKS, ends=found
    )


@proof("full_leak_exponent", rejects=MEAN_SLOPE)
def test_equal_times_close_on_themselves(statement):
    """At b = 0 the tangent's variance grows at this rate, which is that of the cited map."""
    rate = right_side_of(statement, lambda_max)
    variance = ledger.statement("map_tangent_covariance")[0].rhs.xreplace({s: t, b: 0, ell: 1})
    variance = variance.xreplace({C_xx(t, t): c0}).replace(F_slope, lambda *m: f(SLOPE, *m[:2]))
    expect_equal(sp.exp(2 * rate), variance / C_y(t, t), "the growth of the variance")
    expect_equal(rate, ledger.statement("discrete_time_exponent").rhs, "the cited exponent")


@check("full_leak_exponent", "numeric", rejects=MEAN_SLOPE)
def test_the_regime_closes(statement):
    """A plain solver finds this exponent, and the two boundaries meet, for either input."""
    for time in (0, 2):
        solved = state(2, 0.5, 1, time)
        expect_equation(
            statement, values_of(solved) | {lambda_max: solved.lyapunov_exponent}, **PLAIN
        )
        expect_close(at_instability(0.5, 1, time).lyapunov_exponent, 0, **PLAIN)


@proof("map_transition", rejects={"one factor of the leak for two": replacing(ell**2, ell)})
def test_a_steady_displacement_solves_it(statement):
    """It is the unit's filter at each frequency of a displacement that does not grow."""
    expect_modes(statement, sp.S.One)


@check("map_transition", "numeric", rejects={"a gain 1% too high": scaled(1.01)})
def test_a_positive_solution_exists_at_the_transition(statement):
    """At the theory's transition, a plain solver's ground state is positive and solves this."""
    for leak, time in [(0.5, 0), (0.5, 2)]:
        solved = at_transition(0.5, leak, time)
        expect_less(0, solved.ground_state.min())
        expect_eigenfunction(statement, values_of(solved), solved.ground_state)


@cache
def transitions(*times):
    points = [(0.5, leak, 0) for leak in LEAKS] + [(1, 0.5, time) for time in times]
    return [values_of(at_transition(*point), point[2]) for point in points]


def expect_margin(statement, places, allowed):
    """The relations hold, and the inequality's margin is all but gone at the leak 0.1."""
    expect_relations(statement, *places, **PLAIN)
    margin = value_of(statement[1].gts - statement[1].lts, places[0])
    expect_at_most(margin, allowed, reason="the margin closes in continuous time")


def overshoot(lag, leak):
    """In percent, how far beyond the transition unit and recurrent input are equally correlated."""

    def excess(coupling):
        start, here = theory.autocorrelation([0, lag * leak], coupling, 0.5, leak=leak)
        return here - coupling**2 * value_of(f(VALUE, here, start), {})

    onset = at_transition(0.5, leak).g
    return 100 * (brentq(excess, onset, 1.25 * onset, xtol=1e-6) / onset - 1)


@check("map_variance_excess", "numeric", scope="tanh")
def test_the_variance_is_in_excess_at_the_transition(statement):
    """Both relations hold at the transition, for leaks from 0.1 to 1 and for either input."""
    expect_margin(statement, [*transitions(0, 2), values_of(at_instability(0.5, 1))], 0.1**3)


@cache
def transition_plane(time):
    count = options.size(3, 9)
    noise, leak = np.meshgrid(np.geomspace(0.2, 10, count), np.linspace(0.1, 0.99, count))
    return noise, leak, theory.critical_coupling(noise, leak=leak, correlation_time=time)


def second_difference(coupling, noise, leak):
    lags = [theory.autocorrelation(lag * leak, coupling, noise, leak=leak) for lag in range(3)]
    return np.diff(lags, 2, axis=0)[0]


@check("map_variance_excess", "numeric", scope="tanh", full_only=True)
def test_the_variance_is_in_excess_over_the_plane():
    """The inequality holds for sigma from 0.2 to 10, leaks from 0.1 to 0.99 and either input."""
    for time in (0, 3):
        noise, leak, coupling = transition_plane(time)
        variance = theory.variance(coupling, noise, leak=leak, correlation_time=time)
        recurrent = coupling**2 * value_of(f(VALUE, c0, c0), {c0: variance})
        expect_less(recurrent, variance, sigma=noise, leak=leak, correlation_time=time)


@check("map_variance_excess", "numeric", scope="tanh")
def test_how_far_equation_20_is_off():
    """Equation 20 misplaces the transition by the amounts given."""
    found = [overshoot(0, leak) for leak in (0.5, 0.9)]
    expect_close(found, [0.5, 19], tolerance=[0.05, 0.5], reason=ROUNDED)


@check("map_curvature", "numeric", scope="tanh")
def test_the_curvature_is_positive_at_the_transition(statement):
    """Both relations hold at the transition, for leaks from 0.1 to 0.9."""
    expect_margin(statement, transitions(0), 0.1**3)


@check("map_curvature", "numeric", scope="tanh")
def test_how_far_the_curvature_is_off():
    """The curvature changes its sign as late as is stated, and at a leak of 0.9 not at all."""
    found = [overshoot(1, leak) for leak in (0.1, 0.5)]
    expect_close(found, [1.3, 11], tolerance=[0.05, 0.5], reason=ROUNDED)
    couplings = np.geomspace(0.5, 10, 12)
    expect_less(0, second_difference(couplings, 0.5, 0.9), g=couplings)


@check("map_curvature", "numeric", scope="tanh")
def test_the_curvature_is_positive_over_the_plane():
    """It is positive at the transition for sigma from 0.2 to 10 and leaks from 0.1 to 0.99."""
    noise, leak, coupling = transition_plane(0)
    expect_less(0, second_difference(coupling, noise, leak), sigma=noise, leak=leak)
