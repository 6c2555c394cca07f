"""The checks of ``derivations/chapters/maps/memory.py``.

For large N, the mean of a product of powers of a random matrix and of its transpose is that over
a circle. So the proofs put a z for the mean response's couplings, and average over |z| = 1.
"""

import numpy as np
import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.claims.optimum import g_opt
from drivennet.derivations.chapters.maps.memory import H, n
from drivennet.derivations.language.means import SLOPE, Mean
from drivennet.derivations.language.notation import (
    M,
    M_net,
    a,
    b,
    c0,
    ell,
    g,
    g_c,
    g_nec,
    k,
    m,
    m_net,
    q,
    s,
    sigma,
    t,
)
from drivennet.numerics import theory
from drivennet.verification.checks.maps.shared import (
    KEPT,
    PLAIN,
    at_instability,
    at_transition,
    input_for,
    recurrent_weight,
    state,
    values_of,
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
from drivennet.verification.harness.evidence import expect_close, expect_rejected, expect_true
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import UNCENTRED, replacing, scaled
from drivennet.verification.oracles import plain_map, stepped_networks

# Whole numbers with b = 1 - leak, at which a wrong polynomial shows quickly.
POINT = {
    one: sp.Integer(value) for one, value in {b: -2, ell: 3, a: 5, sigma: 7, c0: 23, q: 4}.items()
}
WINDOWS = {0.5: (0.29, 1.42), 0.9: (0.58, 1.06), 1: (1.06, 1.06)}  # of sigma, by the leak
PER_STEP = {"the memory per step": scaled(ell)}


@cache
def step_factor():
    """What a step multiplies the mean response by, when the recurrent noise is a z times it."""
    (factor,) = sp.solve(input_for(sp.Symbol("y")) - recurrent_weight() * a * z, sp.Symbol("y"))
    return factor.xreplace({KEPT: b})


@cache
def circle_mean(first, second):
    product = step_factor() ** first * step_factor().subs(z, 1 / z) ** second
    return sp.expand(product).coeff(z, 0)


def written_out(expression, values):
    def terms(total):
        ((index, first, last),) = total.limits
        indices = range(first.xreplace(values), last.xreplace(values) + 1)
        return sp.Add(*(total.function.xreplace(values | {index: sp.S(one)}) for one in indices))

    return expression.xreplace(values | {total: terms(total) for total in expression.atoms(sp.Sum)})


@cache
def harmonic(steps):
    """The coefficient of z^n in the factor's power, by Taylor's theorem."""
    waits, passes = step_factor().subs(z, 0), step_factor().diff(z)
    return sp.ff(steps, n) * waits ** (steps - n) * passes**n / sp.factorial(n)


def expect_harmonics(expression, height, first, second, lowest=0):
    """By Parseval's theorem the mean over the circle is a sum over pairs of equal harmonics."""
    (total,) = expression.atoms(sp.Sum)
    expect_true(total.limits == ((n, lowest, first),), "the sum runs over the harmonics")
    ratio = expression.xreplace({total: total.function}) / (
        height * harmonic(first) * harmonic(second)
    )
    binomials = {sp.binomial(one, n): sp.ff(one, n) / sp.factorial(n) for one in (first, second)}
    expect_equal(sp.powsimp(ratio.xreplace(binomials | {b: KEPT})), 1, "the general term")


@proof("map_response", rejects={"a gain without the leak": replacing(ell, 1)})
def test_the_response_is_a_mean_over_a_circle(statement):
    """It is the product of two powers of the mean Jacobian, averaged over a circle, term by
    term."""
    response = right_side_of(statement, H(t, s))
    for first, second in [(2, 3), (3, 1)]:
        found = written_out(response, POINT | {t: sp.S(first), s: sp.S(second)})
        expect_equal(found, circle_mean(first, second).xreplace(POINT), "an early response")
    expect_harmonics(response, 1, t, s)


@check("map_response", "simulation")
def test_simulated_responses_have_this_gain(statement):
    """With a static part, networks respond with the gain a, and not with that of the mean slope."""
    steps, transfer = 3, "tanh(x + 1)"
    products = stepped_networks.response_products(2, 0.3, 0.8, 1.0, steps)[-1]
    values = values_of(plain_map.solve(2, 0.3, 0.8, 0, transfer))
    response = written_out(statement.rhs, {t: sp.S(steps), s: sp.S(steps)})
    error = products.std(ddof=1) / np.sqrt(len(products))

    def compare(gain):
        expect_close(
            products.mean(),
            value_of(response, values | {a: gain}),
            tolerance=5 * error + 4 * steps * products.mean() / stepped_networks.UNITS,
            reason="five standard errors, and 4/N of the value for each step",
        )

    compare(values[a])
    mean_gain = value_of(g * Mean(SLOPE, c0), values, transfer)
    expect_rejected(lambda: compare(mean_gain), "the gain of the mean slope")


@cache
def first_step():
    """The memory in the first state: the share of its fluctuations that the latest input made."""
    return ledger.statement("map_white_input").rhs.subs(k, 0) / (c0 - q)


def expect_curve(curve, lowest):
    own = lowest * circle_mean(3, 3).subs(a, 0)
    expected = first_step() * (circle_mean(3, 3) - own) / ell
    expect_equal(written_out(curve, POINT | {k: sp.S(3)}), expected.xreplace(POINT), "at 3 steps")
    expect_harmonics(curve, first_step() / ell, k, k, lowest)


@proof("map_memory_curve", rejects=PER_STEP | UNCENTRED)
def test_the_memory_is_the_share_of_the_variance(statement):
    """It is the share of the fluctuations that is linear in the input of k steps ago."""
    expect_curve(right_side_of(statement, m(k)), 0)


@proof("map_network_memory_curve", rejects=PER_STEP | UNCENTRED)
def test_the_network_holds_the_higher_harmonics(statement):
    """It is that share, less what is left of it without the gain."""
    expect_curve(right_side_of(statement, m_net(k)), 1)


@cache
def total_memory():
    """The geometric series over the lags, averaged over the circle by its one residue inside."""
    denominator = sp.expand(z * (1 - step_factor() * step_factor().subs(z, 1 / z)))
    return first_step(), sp.discriminant(denominator, z)


def expect_capacity(capacity):
    height, discriminant = total_memory()
    inside = dict(
        zip((a, b, ell, sigma, c0, q), sp.S(("1/5", "1/3", "2/3", 2, 3, "1/7")), strict=True)
    )
    value = capacity.xreplace(inside)
    expect_true(value.is_positive is True, "it is real and positive")
    expect_equal(value, (height / sp.sqrt(discriminant)).xreplace(inside), "its value at one point")
    expect_zero(sp.cancel((height / capacity) ** 2 - discriminant), "the squared residue")


@proof("map_memory_capacity", rejects=UNCENTRED)
def test_the_capacity_is_a_residue(statement):
    """It is the sum over all lags, taken before the mean over the circle."""
    expect_capacity(right_side_of(statement, M))


@proof("map_network_memory_capacity", rejects=UNCENTRED)
def test_the_network_capacity_is_the_rest(statement):
    """With the capacity of units without gain, it adds up to that residue."""
    own = first_step() / (1 - step_factor().subs(a, 0) ** 2)
    expect_capacity(own * (right_side_of(statement, M_net) / own + 1))


@check("map_memory_capacity", "numeric", rejects=PER_STEP)
def test_a_linear_map_remembers_everything(statement):
    """At the variance that a plain solver finds for a linear map, the capacity is one."""
    for leak in (0.3, 1):
        values = values_of(plain_map.solve(0.8, 0.5, leak, 0, "linear"))
        expect_equation(statement, values | {M: 1}, **PLAIN)


@cache
def near(leak, by=g, shift=0.0):
    """The plain solver's state at g = 1.5 and sigma = 1, with one of the two shifted."""
    solved = state(1.5 + shift * (by == g), 1 + shift * (by == sigma), leak)
    return values_of(solved, lags=()) | {
        M: solved.memory_capacity,
        M_net: solved.network_memory_capacity,
    }


def by_differences(derivative, leak, step=1e-4):
    ((variable, order),) = derivative.variable_count
    values = [value_of(derivative.expr, near(leak, variable, one * step)) for one in (-1, 0, 1)]
    return np.mean(np.diff(values, int(order))) / step ** int(order)


@cache
def landmarks(noise, leak):
    functions = {
        g_nec: theory.instability_coupling,
        g_opt: theory.optimal_coupling,
        g_c: theory.critical_coupling,
    }
    return {name: function(noise, leak=leak) for name, function in functions.items()}


@check("map_memory_peak", "numeric", scope="tanh")
def test_the_peak_is_expansive_inside_the_window(statement):
    """At sigma = 1 the peak lies between the boundaries, and the capacity has the stated slope."""
    for leak in (0.5, 0.9):
        slopes = {one: by_differences(one, leak) for one in statement.atoms(sp.Derivative)}
        values = near(leak) | slopes | landmarks(1, leak)
        expect_relations(statement, values, tolerance=1e-6, reason="central differences at 1e-4")


def rise(coupling, noise, leak):
    """How much the plain solver's network capacity grows across this coupling."""
    low, high = (state(coupling + shift, noise, leak) for shift in (-1e-4, 1e-4))
    return high.network_memory_capacity - low.network_memory_capacity


@check("map_memory_peak", "numeric", scope="tanh")
def test_the_peaks_are_as_given():
    """In a plain solver the capacity turns from rising to falling within the last digit given."""
    for leak, coupling in [(0.1, 1.471), (0.75, 1.478), (1, 1.321)]:
        before, after = (rise(coupling + shift, 0.5, leak) for shift in (-5e-4, 5e-4))
        expect_less([after, 0], [0, before], leak=leak)


@check("map_memory_peak", "numeric", scope="tanh", full_only=True)
def test_the_windows_are_as_given():
    """In a plain solver the peak crosses each boundary within the last digit given of sigma."""
    for leak, ends in WINDOWS.items():
        for edge, end in zip((at_instability, at_transition), ends, strict=True):
            weak, strong = (rise(edge(one, leak).g, one, leak) for one in (end - 5e-3, end + 5e-3))
            expect_less([weak, 0], [0, strong], leak=leak, sigma=end)


@check("map_memory_peak", "numeric", scope="tanh", full_only=True)
def test_the_peak_leaves_the_regime_outside_the_window():
    """For sigma from 0.05 to 5, the peak is contracting below the window and chaotic above it."""
    for leak, (low, high) in WINDOWS.items():
        for noise in np.geomspace(0.05, 5, 15):
            found = landmarks(noise, leak)
            sides = found[g_opt] < found[g_nec], found[g_opt] > found[g_c]
            at = {"sigma": noise, "leak": leak}
            expect_true(sides == (noise < low, noise > high), "the peak is on the stated side", at)
