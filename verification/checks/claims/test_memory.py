"""The checks of ``derivations/chapters/claims/memory.py``."""

import numpy as np
import sympy as sp
from hypothesis import strategies as st
from scipy.optimize import brentq

from drivennet.derivations import ledger
from drivennet.derivations.chapters.claims.memory import a_c, a_nec, c_c, c_nec
from drivennet.derivations.chapters.memory.results import AFTER
from drivennet.derivations.language.algebra import equation, substituted
from drivennet.derivations.language.means import SLOPE, Mean
from drivennet.derivations.language.notation import M, a, c0, g, m, sigma, tau
from drivennet.numerics import theory
from drivennet.verification.checks.claims.shared import TWICE, expect_deficit, surplus
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.comparisons.relations import (
    expect_inequality,
    expect_less,
    expect_relations,
)
from drivennet.verification.comparisons.symbolic import expect_equal
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import expect_relatively_close, expect_true, note
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.options import options
from drivennet.verification.harness.properties import for_all
from drivennet.verification.harness.variants import (
    FIXED_VARIANCE,
    in_part,
    replacing,
    right_side,
    scaled,
)
from drivennet.verification.points.states import ACCURACY, BOUNDARIES
from drivennet.verification.points.tanh_plane import DIFFERENCES, over_the_plane, tanh_values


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


@proof("capacity_bound", rejects=TWICE)
def test_the_capacity_has_a_positive_deficit(statement):
    """The squared capacity is one less an integral whose integrand is positive."""
    expect_deficit(statement, "memory_capacity", "variance_condition", "decay_time", 0)


def averaged_bessel(order, argument):
    """I_n(z) is the mean of exp(z cos x) cos(n x) over the angle x. Here the mean is over any two
    angles, which is enough for a relation that is linear in it once its denominator is cleared."""
    nodes = zip(sp.symbols("w_1 w_2", positive=True), sp.symbols("u_1 u_2", real=True), strict=True)
    return sum(w * sp.chebyshevt(order, cosine) * sp.exp(argument * cosine) for w, cosine in nodes)


@cache
def with_curve(side, curve):
    explicit = curve.rhs.subs(AFTER, 1).subs(g, a / Mean(SLOPE, c0))
    model = equation(curve.lhs, explicit.replace(sp.besseli, averaged_bessel))
    return substituted(side.replace(sp.besseli, averaged_bessel), model)


@proof(
    "memory_falloff",
    rejects={"a first decay at the rate 1": in_part(0, right_side(lambda side: side + 1))},
)
def test_the_curve_starts_at_the_rate_two_and_grows_with_the_coupling(statement):
    """Both derivatives follow from the Bessel functions' integrals. The logarithmic slope starts
    at -2, and the derivative by a is a positive multiple of I1."""
    curve = ledger.statement("memory_curve")
    for relation in statement:
        expect_equal(*(with_curve(side, curve) for side in relation.args), "the derivative")
    rate, gain = (part.rhs for part in statement)
    expect_equal(rate.subs(tau, 0), -2, "the first rate")
    factor = (gain / sp.besseli(1, 2 * a * tau)).subs(tau, surplus)
    expect_true(factor.is_positive, "the factor of I1 is positive")


@check(
    "late_memory",
    "numeric",
    scope="tanh",
    rejects={"a lag twice as long": lambda old: sp.Eq(old.lhs, old.rhs.subs(tau, 2 * tau))},
)
def test_the_share_of_the_curve_at_lag_four(statement):
    """Over the plane, the stated share is the ratio of the two curves at lag 4."""
    expect_relations(statement, *over_the_plane(4), **ACCURACY)


@check("late_memory", "numeric", scope="tanh", shows="counterexample")
def test_at_weak_coupling_the_units_keep_a_part():
    """At g = 0.5 and sigma = 0.7, the units' own part at lag 4 is more than a tenth."""

    def own_part(coupling):
        return 1 - theory.network_memory_curve(4, coupling, 0.7) / theory.memory_curve(
            4, coupling, 0.7
        )

    expect_less(0.1, own_part(0.5))
    start = brentq(lambda coupling: own_part(coupling) - 0.01, 0.5, 2)
    note(
        f"At sigma = 0.7 the units' own part at lag 4 is {own_part(0.5):.0%} at g = 0.5, and "
        f"below 1% for g > {start:.2f}.",
        lower_end=start,
    )


def lead_of_transition(lag, noise):
    """The logarithm of the network's memory at g_c over that at g_nec."""
    early, late = (
        theory.network_memory_curve(lag, boundary(noise), noise) for boundary in BOUNDARIES
    )
    return np.log(late / early)


@cache
def crossing_lag(noise):
    return brentq(lead_of_transition, 1e-2, 1 + 2 / noise**2 + 3 / noise, (noise,), rtol=1e-12)


@cache
def crossings():
    noise = np.geomspace(0.1, 2, options.size(8, 32))
    early, late = (tanh_values(boundary(noise), noise) for boundary in BOUNDARIES)
    lags = np.array([crossing_lag(one) for one in noise])
    states = {a_nec: early[a], c_nec: early[c0], a_c: late[a], c_c: late[c0]}
    return {sigma: noise, tau: lags} | states


@check("memory_crossing", "numeric", rejects={"equal variances": replacing(c_nec, c_c)})
def test_the_curves_cross_where_stated(statement):
    """For sigma from 0.1 to 2 the curves cross at a root of the equation, and the transition
    leads after it."""
    values = crossings()
    noise, lags = values[sigma], values[tau]
    sides = (value_of(side, values) for side in statement.args)
    expect_relatively_close(*sides, **ACCURACY, at={"sigma": noise})
    expect_less(lead_of_transition(lags / 2, noise), 0, sigma=noise)
    expect_less(0, lead_of_transition(2 * lags, noise), sigma=noise)
    note(
        f"The crossing moves from lag {lags[0]:.0f} at sigma = 0.1 to lag {lags[-1]:.1f} at sigma "
        "= 2.",
        sigma=noise,
        lag=lags,
    )


@check("memory_crossing", "numeric", shows="counterexample")
def test_the_crossing_is_at_lag_five_for_one_input_only():
    """At the input of the first figure the crossing is beyond lag 10, and at sigma = 3 there is
    none."""
    expect_less(10, crossing_lag(0.125**0.5))
    expect_less(0, lead_of_transition(np.geomspace(1e-3, 100, 30), 3))
    late, exact, early, last = (
        brentq(lambda noise, lag=lag: lead_of_transition(lag, noise), 0.2, 3, xtol=1e-6)
        for lag in (5.5, 5, 4.5, 1e-4)
    )
    note(
        f"The crossing is at lag 5 for sigma = {exact:.3f}, and rounds to 5 for {late:.2f} < "
        f"sigma < {early:.2f}. At sigma^2 = 1/8 it is at lag {crossing_lag(0.125**0.5):.1f}. For "
        f"sigma > {last:.2f} the transition is ahead at every lag.",
        sigma_of_lag_5=exact,
        lower_end=late,
        upper_end=early,
        last_crossing=last,
    )


def gain_at_lag(lag, coupling, noise):
    """The derivative of the logarithm of the memory curve by g, from differences."""
    return (tanh_values(coupling, noise) | {tau: lag})[sp.Derivative(sp.log(m(tau)), g)]


@check("lag_peaks", "numeric", rejects=FIXED_VARIANCE)
def test_the_best_coupling_rises_with_the_lag(statement):
    """Differences give the derivative over the plane, and the best coupling rises with the lag."""
    expect_relations(statement, *over_the_plane(0.5, 8), **DIFFERENCES)
    lags = np.geomspace(1, 64, 7)
    for noise in (0.1, 0.7, 3):
        coupling = np.linspace(0.1, 3, 600) * theory.critical_coupling(noise)
        best = coupling[theory.memory_curve(lags[:, None], coupling, noise).argmax(axis=1)]
        expect_less(best[:-1], best[1:], sigma=noise, tau=lags[1:])


@check("lag_peaks", "numeric", shows="counterexample")
def test_short_and_long_lags_peak_outside_the_expansive_regime():
    """At sigma = 0.7, lag 0.5 is best kept with no coupling, and lag 20 beyond the transition."""
    noise = 0.7
    expect_less(gain_at_lag(0.5, np.geomspace(0.05, 10, 40), noise), 0)
    expect_less(0, gain_at_lag(20, theory.critical_coupling(noise), noise))
    bands = {
        one: [
            brentq(gain_at_lag, 0.1, 500, (boundary(one), one), xtol=1e-4)
            for boundary in BOUNDARIES
        ]
        for one in (0.3, noise, 1.5)
    }
    listed = ", ".join(
        f"{first:.1f} to {last:.1f} at sigma = {one}" for one, (first, last) in bands.items()
    )
    note(
        f"The lags that peak in the expansive regime are {listed}.",
        sigma=list(bands),
        lags=list(bands.values()),
    )
