"""The checks of ``derivations/chapters/claims/optimum.py``."""

from dataclasses import replace

import numpy as np
import sympy as sp
from scipy import linalg
from scipy.optimize import brentq, minimize_scalar

from drivennet.derivations import ledger
from drivennet.derivations.chapters.claims.optimum import g_opt, omega
from drivennet.derivations.language.notation import M, M_net, g, g_c, g_nec, sigma, tau_inf
from drivennet.numerics import theory
from drivennet.numerics.certified.branch import CertifiedBranch
from drivennet.numerics.precise.arithmetic import exact
from drivennet.verification.checks.memory.shared import readout_memory, sparse_limit
from drivennet.verification.comparisons.certified import ends, interval, proving
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.comparisons.relations import (
    expect_inequality,
    expect_less,
    expect_relations,
)
from drivennet.verification.harness.checks import check
from drivennet.verification.harness.evidence import (
    expect_at_most,
    expect_close,
    expect_relatively_close,
    expect_true,
    note,
)
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.options import options
from drivennet.verification.harness.variants import (
    FIXED_VARIANCE,
    in_part,
    replacing,
    scaled,
    turned,
)
from drivennet.verification.oracles.plain_branch import tanh_branch
from drivennet.verification.oracles.readout_law import (
    equivalent_network,
    predicted_memory,
    ridge_memory,
)
from drivennet.verification.points.states import ACCURACY, BOUNDARIES
from drivennet.verification.points.tanh_plane import (
    DIFFERENCES,
    along_transition,
    inputs,
    over_the_plane,
    tanh_values,
)
from drivennet.verification.witness import designs
from drivennet.verification.witness.declaration import witnessed
from drivennet.verification.witness.laboratory import laboratory
from drivennet.verification.witness.observers import READOUT_FRACTIONS, READOUT_LAGS

# An input on each side of the window, with a coupling near the peak of its network memory.
COUNTEREXAMPLES = {
    sp.Rational(1, 10): sp.Rational(1062, 1000),
    sp.Integer(3): sp.Rational(545, 100),
}
POINT, LAGS, FRACTIONS = (1.2, 0.7), (0.25, 1, 3), (0.1, 0.25, 0.5, 1.0)


@check("memory_peak", "certified", shows="counterexample")
def test_the_network_memory_is_larger_outside_the_expansive_regime():
    """At sigma = 0.1 and 3, a g outside [g_nec, g_c] has more network memory than any inside."""
    for noise, coupling in COUNTEREXAMPLES.items():
        with proving():
            found = CertifiedBranch(noise, 8).memory_counterexample(coupling)
        first, last = found.instability.coupling, found.transition.coupling
        at = {"sigma": float(noise), "g": float(coupling)}
        side = coupling < ends(first)[0] if noise < 1 else coupling > ends(last)[1]
        expect_true(side, "the coupling lies on the stated side of the regime", at)
        expect_true(ends(found.memory)[0] > exact(found.bound_inside), "its memory is larger", at)
        note(
            f"Proved at sigma = {float(noise):g}: g_nec lies in {interval(first, 6)} and g_c in "
            f"{interval(last, 6)}. At every coupling between them the network memory is less than "
            f"at g = {float(coupling):g}, where it lies in {interval(found.memory, 6)}."
        )


@cache
def window_ends():
    """The inputs at which the peak crosses local instability, and the transition."""
    return [
        brentq(
            lambda noise, edge=edge: theory.optimal_coupling(noise) - edge(noise),
            0.05,
            10,
            xtol=1e-10,
        )
        for edge in BOUNDARIES
    ]


def landmarks(noise):
    """The state at the peak."""
    peak = theory.optimal_coupling(noise)
    return tanh_values(peak, noise) | {g_opt: peak}


@cache
def inside_window():
    lower, upper = window_ends()
    return landmarks(np.geomspace(1.001 * lower, 0.999 * upper, options.size(12, 60)))


@check("memory_peak", "numeric", rejects=FIXED_VARIANCE)
def test_the_peak_is_expansive_inside_the_window(statement):
    """The stated derivative vanishes at the peak, which lies between the boundaries throughout
    the window."""
    expect_relations(statement, inside_window(), **DIFFERENCES)
    expect_close(value_of(statement[0].rhs, inside_window()), 0, **DIFFERENCES)
    expect_relations(statement[0], *over_the_plane(), **DIFFERENCES)


@check("memory_peak", "numeric", shows="counterexample")
def test_the_peak_leaves_the_expansive_regime_on_both_sides(statement):
    """Below the window the only peak is contracting and above it chaotic, for sigma from 0.01 to
    30."""
    lower, upper = window_ends()
    expect_inequality(turned(statement[1]), landmarks(np.geomspace(0.01, 0.999 * lower, 8)))
    expect_inequality(turned(statement[2]), landmarks(np.geomspace(1.001 * upper, 30, 8)))
    curves = landmarks(np.geomspace(0.01, 30, 71))
    scan = np.geomspace(0.05, 20, 201)[:, None] * curves[g_opt]
    rising = np.diff(theory.network_memory_capacity(scan, curves[sigma]), axis=0) > 0
    expect_true(rising[:100].all() and not rising[100:].any(), "the capacity has one peak")
    weak, strong = landmarks(0.1), landmarks(3)
    note(
        f"The peak is in the expansive regime for {lower:.4f} < sigma < {upper:.4f}. At sigma = "
        f"0.1 it is at g = {weak[g_opt]:.3f}, below local instability at {weak[g_nec]:.3f}. At "
        f"sigma = 3 it is at g = {strong[g_opt]:.3f}, beyond the transition at {strong[g_c]:.3f}.",
        lower_end=lower,
        upper_end=upper,
        sigma=curves[sigma],
        instability=curves[g_nec],
        optimum=curves[g_opt],
        transition=curves[g_c],
    )


@check("memory_peak", "numeric")
def test_little_is_lost_at_the_counterexamples():
    """The nearest expansive state keeps 97.6% of the peak at sigma = 0.1, and 99.2% at 3."""
    kept, plain = [], []
    for noise, edge in [(0.1, g_nec), (3, g_c)]:
        peak, branch = landmarks(noise), tanh_branch(noise, largest=10 * noise**2 + 1)
        kept.append(theory.network_memory_capacity(peak[edge], noise) / peak[M_net])
        nearest = branch.instability() if edge == g_nec else branch.transition()
        plain.append(branch.network_memory(nearest) / branch.network_memory(branch.memory_peak()))
    expect_close(kept, plain, **ACCURACY)
    expect_close(kept, [0.976, 0.992], tolerance=5e-4, reason="half a unit in the last digit given")
    note(f"The shares are {kept[0]:.2%} and {kept[1]:.2%}.", kept=kept)


@check("memory_peak", "numeric")
def test_the_window_matches_a_separate_implementation():
    """The ends of the window, and the two counterexamples, round to values computed separately."""
    weak, strong = landmarks(0.1), landmarks(3)
    found = [*window_ends(), weak[g_opt], weak[g_nec], strong[g_opt], strong[g_c]]
    expect_close(
        found,
        [0.275, 1.91, 1.062, 1.084, 5.45, 5.10],
        tolerance=[5e-4, 5e-3, 5e-4, 5e-4, 5e-3, 5e-3],
        reason="half a unit in the last digit given",
    )


def share_at(coupling, noise):
    return theory.network_memory_capacity(coupling, noise) / theory.memory_capacity(coupling, noise)


@check(
    "network_share",
    "numeric",
    scope="tanh",
    rejects={"the squared decay time": replacing(tau_inf, tau_inf**2)},
)
def test_the_share_depends_on_the_decay_time_alone(statement):
    """The stated share is the ratio of the capacities; at the peak it is 40% to 60% for sigma
    from 1 to 100."""
    expect_relations(statement, *over_the_plane(), **ACCURACY)
    noise = np.geomspace(1, 100, 9)
    share = share_at(theory.optimal_coupling(noise), noise)
    expect_close(
        share, 0.5, tolerance=0.1, reason="our reading of 'about 50%'", at={"sigma": noise}
    )


@check("network_share", "numeric", scope="tanh", shows="counterexample")
def test_the_share_is_far_from_one_half_elsewhere():
    """At the peak for sigma = 0.1 the share is above 80%, and at g = 0.5 it is below 15% for any
    input."""
    noise = inputs()
    expect_less(share_at(0.5, noise), 0.15, sigma=noise)
    weak = share_at(theory.optimal_coupling(0.1), 0.1)
    expect_less(0.8, weak)
    start = brentq(lambda one: share_at(theory.optimal_coupling(one), one) - 0.6, 0.1, 3, xtol=1e-4)
    shares = share_at(theory.optimal_coupling(noise), noise)
    note(
        f"At the peak the share is {weak:.0%} for sigma = 0.1, below 60% for sigma > {start:.2f}, "
        f"and {shares[-1]:.1%} for sigma = 10.",
        lower_end=start,
        sigma=noise,
        share=shares,
    )


@check("capacity_decline", "numeric", rejects=FIXED_VARIANCE)
def test_the_capacity_falls_over_the_plane(statement):
    """Over the plane, differences of the capacity give the stated slope, which is negative."""
    expect_relations(statement, *over_the_plane(), **DIFFERENCES)


@check("capacity_decline", "numeric")
def test_the_fall_is_steepest_above_the_transition():
    """The fall is steepest between 1 and 1.4 times g_c, and the network's part falls less at
    stronger input."""
    noise = inputs()
    critical = theory.critical_coupling(noise)
    steepest = (
        np.array(
            [
                minimize_scalar(
                    lambda coupling, one=one: tanh_values(coupling, one)[sp.Derivative(M, g)],
                    bounds=(0.9 * edge, 2 * edge),
                    options={"xatol": 1e-5},
                ).x
                for one, edge in zip(noise, critical, strict=True)
            ]
        )
        / critical
    )
    expect_less(1, steepest, sigma=noise)
    expect_less(steepest, 1.4, sigma=noise)
    kept = np.divide(*theory.network_memory_capacity(np.outer([1.5, 1], critical), noise))
    expect_less(kept[:-1], kept[1:], sigma=noise[1:])
    note(
        f"From sigma = 0.05 to 10 the steepest point moves from {steepest[0]:.3f} to "
        f"{steepest[-1]:.2f} times g_c.",
        sigma=noise,
        steepest=steepest,
    )


@check("capacity_contours", "numeric")
def test_the_contours_are_nearly_parallel_to_the_transition(statement):
    """Along the transition the capacity is as stated, and its contours cross at less than 5
    degrees."""
    first, values = along_transition(0.05, 10, options.size(12, 48))
    expect_relations(statement, first, values, **ACCURACY)
    noise, boundary = values[sigma], values[sp.Derivative(g_c, sigma)]
    contour = -values[sp.Derivative(M, sigma)] / values[sp.Derivative(M, g)]
    angle = np.degrees(np.arctan(boundary) - np.arctan(contour))
    expect_close(
        angle,
        0,
        tolerance=5,
        reason="our reading of 'nearly parallel', in degrees",
        at={"sigma": noise},
    )
    note(
        f"From sigma = 0.05 to 10 the capacity at the transition rises from {values[M][0]:.3f} to "
        f"{values[M][-1]:.3f}. The largest angle is {abs(angle).max():.1f} degrees.",
        sigma=noise,
        capacity=values[M],
        angle=angle,
    )


@cache
def inverted_directly(fraction):
    """Equation 21 as it stands, averaged over disjoint readouts, in units of K/N."""
    network = equivalent_network(*POINT)
    signals = [network.signal_covariance(lag) for lag in LAGS]
    memory = np.zeros(len(LAGS))
    for units in np.split(np.arange(len(network.drift)), round(1 / fraction)):
        block = np.ix_(units, units)
        inverse = linalg.inv(network.covariance[block])
        memory += [(inverse * signal[block]).sum() for signal in signals]
    return memory


@check("readout_size", "numeric", scope="tanh")
def test_all_units_need_no_ridge(statement):
    """With all units the sums give what inverting the covariance does, to rounding."""
    expect_relatively_close(
        ridge_memory(statement, *POINT, [1.0], LAGS)[0],
        inverted_directly(1.0),
        tolerance=1e-10,
        reason="rounding, in a matrix whose condition number is below 1,000",
    )


@check(
    "readout_size",
    "numeric",
    scope="tanh",
    rejects={"a ridge twice as large": in_part(0, replacing(omega, 2 * omega))},
)
def test_a_subset_of_units_acts_as_a_ridge(statement):
    """For a tenth of the units up to all of them, the ridge gives what inverting their
    covariance does."""
    direct = np.array([inverted_directly(fraction) for fraction in FRACTIONS])
    expect_relatively_close(
        ridge_memory(statement, *POINT, FRACTIONS, LAGS),
        direct,
        tolerance=0.015,
        reason="the law is exact as N grows; at 300 units its bias is 0.003 and its scatter 0.002",
        at={"K/N": np.broadcast_to(np.c_[list(FRACTIONS)], direct.shape)},
    )


@check("readout_size", "numeric", scope="tanh", shows="counterexample")
def test_the_memory_curve_holds_for_few_units_only(statement):
    """The law tends to equation 22 for few units; with all units, lag 3 keeps less than half of
    it."""
    sparse = theory.memory_curve(LAGS, *POINT)
    expect_relatively_close(
        ridge_memory(statement, *POINT, [1e-6], LAGS[:2])[0],
        sparse[:2],
        tolerance=0.04,
        reason="five times the scatter of 0.007 between matrices of 300 units, and the bias",
    )
    fractions = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0]
    ratios = predicted_memory(statement, *POINT, fractions, LAGS) / sparse
    expect_at_most(ratios[-1, -1], 0.5, reason="an inequality")
    expect_at_most(1, ratios[-1, 0], reason="an inequality")
    note(
        f"At g = {POINT[0]} and sigma = {POINT[1]}, the memory at lag 3 is {ratios[0, -1]:.0%} of "
        f"equation 22 for K/N = 0.01, {ratios[3, -1]:.0%} for 0.1 and {ratios[-1, -1]:.0%} for K "
        f"= N. At lag 0.25, K = N gives {ratios[-1, 0]:.0%}.",
        fractions=fractions,
        lags=LAGS,
        ratios=ratios,
    )


@witnessed(
    "readout_size", designs.readout, scope="tanh", rejects={"a factor 2": in_part(0, scaled(2))}
)
def test_readout_of_any_size(statement, transfer):
    """Least-squares readouts of few, many and all units, on held-out data, recall this much."""
    (point,) = designs.readout(transfer).points
    predicted = predicted_memory(statement, *point, READOUT_FRACTIONS, READOUT_LAGS)
    readout_memory(transfer).expect(predicted)


@witnessed("readout_size", designs.readout, scope="tanh", shows="counterexample")
def test_full_readout_departs(transfer):
    """A readout of all units recalls the recent past better than equation 22 says."""
    memory, experiment = readout_memory(transfer), designs.readout(transfer)
    curve = sparse_limit(ledger.statement("memory_curve"), transfer)
    excess = replace(memory, name="excess over equation 22", values=memory.values - curve)
    excess[-1, 0].expect_sign(+1)
    ratios = memory.mean / curve
    for fraction, row in zip(READOUT_FRACTIONS, ratios, strict=True):
        by_lag = ", ".join(
            f"{x:.2f} at lag {lag}" for x, lag in zip(row, READOUT_LAGS, strict=True)
        )
        note(f"With K/N = {fraction:.2g}, the ratio to equation 22 is {by_lag}.")
    note(
        "These are for unlimited data: the known cost of fitting K weights is added back.",
        fraction=READOUT_FRACTIONS,
        lag=READOUT_LAGS,
        ratio=ratios,
        ratio_stderr=memory.stderr / curve,
        held_out_ratio=laboratory.samples(experiment)["held_out_score"].mean(axis=0)[0] / curve,
    )
