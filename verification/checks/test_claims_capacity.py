"""The paper's claims about the memory capacity, over the plane of tanh."""

from functools import cache

import numpy as np
import sympy as sp
from hypothesis import strategies as st
from scipy.optimize import brentq, minimize_scalar

from drivennet.derivations.chapters.claims.optimum import g_opt
from drivennet.derivations.language.notation import M, g, g_c, g_nec, sigma, tau_inf
from drivennet.numerics import theory
from drivennet.verification.comparisons.relations import (
    evaluate,
    expect_equation,
    expect_inequality,
    expect_less,
)
from drivennet.verification.harness.checks import check
from drivennet.verification.harness.evidence import expect_close, expect_true, note
from drivennet.verification.harness.options import options
from drivennet.verification.harness.properties import for_all
from drivennet.verification.harness.variants import in_part, replacing, scaled
from drivennet.verification.points.states import (
    ACCURACY,
    BOUNDARIES,
    DIFFERENCES,
    STEP,
    inputs,
    tanh_plane,
    tanh_values,
)
from drivennet.verification.wrong_variants import FIXED_VARIANCE, turned


@check(
    "capacity_bound",
    "numeric",
    scope="tanh",
    rejects={"a bound of 0.999": in_part(1, scaled(sp.Rational(999, 1000)))},
)
@for_all(
    examples=30,
    always=[{"coupling": 0.5, "noise": 0.5}],
    coupling=st.floats(0, 100),
    noise=st.floats(0, 100),
)
def test_the_capacity_stays_below_one(statement, coupling, noise):
    """The capacity is at most one, at any coupling and input up to 100."""
    values = {g: coupling, sigma: noise, M: theory.memory_capacity(coupling, noise)}
    expect_inequality(statement[1], values, rounding=1e-12)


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
    return {
        sigma: noise,
        g_nec: BOUNDARIES[0](noise),
        g_opt: theory.optimal_coupling(noise),
        g_c: BOUNDARIES[1](noise),
    }


@check(
    "memory_peak",
    "numeric",
    rejects=FIXED_VARIANCE | {"a peak beyond the transition": in_part(2, turned)},
)
def test_the_peak_is_expansive_inside_the_window(statement):
    """The stated derivative vanishes at the peak, which lies between the boundaries throughout
    the window."""
    slope, *order = statement
    expect_equation(slope, tanh_plane(), **DIFFERENCES)
    lower, upper = window_ends()
    inside = landmarks(np.geomspace(1.001 * lower, 0.999 * upper, options.size(12, 60)))
    expect_close(evaluate(slope.rhs, tanh_values(inside[g_opt], inside[sigma])), 0, **DIFFERENCES)
    for relation in order:
        expect_inequality(relation, inside)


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
    kept = [
        theory.network_memory_capacity(one[edge], one[sigma])
        / theory.network_memory_capacity(one[g_opt], one[sigma])
        for one, edge in [(weak, g_nec), (strong, g_c)]
    ]
    note(
        f"The peak is in the expansive regime for {lower:.4f} < sigma < {upper:.4f}. At sigma = "
        f"0.1 it is at g = {weak[g_opt]:.3f}, below local instability at {weak[g_nec]:.3f}. At "
        f"sigma = 3 it is at g = {strong[g_opt]:.3f}, beyond the transition at {strong[g_c]:.3f}. "
        f"The peak is broad: in these two cases the nearest expansive state has {kept[0]:.1%} and "
        f"{kept[1]:.1%} of its height.",
        lower_end=lower,
        upper_end=upper,
        sigma=curves[sigma],
        instability=curves[g_nec],
        optimum=curves[g_opt],
        transition=curves[g_c],
    )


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
    expect_equation(statement, tanh_plane(), **ACCURACY)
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


@check(
    "capacity_decline",
    "numeric",
    rejects=FIXED_VARIANCE | {"a rising capacity": in_part(1, turned)},
)
def test_the_capacity_falls_over_the_plane(statement):
    """Over the plane, differences of the capacity give the stated slope, which is negative."""
    expect_equation(statement[0], tanh_plane(), **DIFFERENCES)
    expect_inequality(statement[1], tanh_plane())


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


@check("capacity_contours", "numeric", rejects={"a factor 2": scaled(2)})
def test_the_contours_are_nearly_parallel_to_the_transition(statement):
    """Along the transition the capacity is as stated, and its contours cross at less than 5
    degrees."""
    noise = inputs()
    values = tanh_values(theory.critical_coupling(noise), noise)
    expect_equation(statement, values, **ACCURACY)
    nearby, width = np.outer([1 - STEP, 1 + STEP], noise), 2 * STEP * noise
    boundary = np.diff(theory.critical_coupling(nearby), axis=0)[0] / width
    contour = (
        -np.diff(theory.memory_capacity(values[g], nearby), axis=0)[0]
        / width
        / values[sp.Derivative(M, g)]
    )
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
