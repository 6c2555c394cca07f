"""The checks of ``derivations/chapters/memory/results.py``."""

import mpmath
import numpy as np
import sympy as sp
from hypothesis import strategies as st

from drivennet.derivations import ledger
from drivennet.derivations.chapters.memory.equations import h_K, v_K
from drivennet.derivations.chapters.memory.klein_gordon import p
from drivennet.derivations.chapters.memory.results import AFTER
from drivennet.derivations.language.algebra import equation, substituted
from drivennet.derivations.language.means import SLOPE, Mean, f
from drivennet.derivations.language.notation import (
    K,
    M,
    M_net,
    N,
    a,
    c0,
    c_of,
    g,
    m,
    m_net,
    s,
    sigma,
    t,
    t0,
    tau,
    tau_inf,
)
from drivennet.numerics.precise.arithmetic import exact
from drivennet.verification.checks.memory.shared import (
    LOST_FACTOR,
    REAL_SIZES,
    laplace_transform,
    late,
    readout_memory,
    sparse_limit,
    width,
)
from drivennet.verification.comparisons.residuals import (
    computed,
    expect_holds,
    expect_vanishing,
    number,
    precisions,
    stated_accuracy,
)
from drivennet.verification.comparisons.simulated import expect_capacity, expect_value
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero, right_side_of
from drivennet.verification.harness.alterations.excuses import excuses
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import (
    expect_at_most,
    expect_close,
    expect_relatively_close,
    expect_true,
)
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.options import options
from drivennet.verification.harness.properties import for_all
from drivennet.verification.harness.variants import off_by_percent, replacing, right_side, scaled
from drivennet.verification.oracles.distributions import after_the_pulse, expect_causal
from drivennet.verification.points.regimes import DRIVEN, EVERY_KIND, examples, places
from drivennet.verification.points.states import states_at
from drivennet.verification.witness import designs
from drivennet.verification.witness.declaration import witnessed

MEAN_SQUARE = {
    "the mean square of the slope": replacing(Mean(SLOPE, c0), sp.sqrt(f(SLOPE, c0, c0)))
}
HALF_THE_ARGUMENT = {"half the Bessel function's argument": replacing(g, g / 2)}
RMS_SLOPE = {
    "the root mean square of the slope for its mean": replacing(
        Mean(SLOPE, c0), f(SLOPE, c0, c0) ** 0.5
    )
}
SLOW_TAILS = [(1.0, 1e-3), (1.001, 1e-4), (0.9999, 0.0), (1.0, 1e-7)]


@cache
def diagonal_of(decomposition, *solutions):
    return after_the_pulse(substituted(decomposition.rhs, *solutions)).subs(
        {t0: 0, t: late, s: late}
    )


def response_from_green_functions():
    """h^K(t, t) from the two-time solutions, which were verified without any transform."""
    steps = ("response_decomposition", "leak_response", "klein_gordon_solution")
    return diagonal_of(*map(ledger.statement, steps))


@proof(
    "summed_response",
    rejects={
        "t for T = 2t in the argument": replacing(a, a / 2),
        "a lost local part": replacing(v_K, 0),
    },
)
def test_the_summed_response_is_the_diagonal(statement):
    """It is causal, and the diagonal of the two-time Green functions."""
    response = right_side_of(statement, h_K(t, t))
    claimed = after_the_pulse(response).xreplace({t: late})
    expect_zero((claimed - response_from_green_functions()).xreplace(REAL_SIZES), "the diagonal")
    expect_causal(response, (t,), sp.S.Zero)


def path_sum(first):
    """The curve as a sum over paths through k synapses, with the gain from the tail of c."""
    gain = 1 - (sp.log(c_of(80 * tau_inf) / c_of(81 * tau_inf)) / tau_inf) ** 2
    # At lag 1, and with a gain below 1, twenty terms give 36 digits.
    paths = sp.Add(*((gain * tau**2) ** k / sp.factorial(k) ** 2 for k in range(first, 20)))
    return 2 * sigma**2 / c0 * sp.exp(-2 * tau) * paths


def expect_path_sum(statement, transfer, first):
    for place in options.size(DRIVEN[-1:], DRIVEN):
        for state in place.states(transfer):
            for side in statement.args:
                expect_vanishing(equation(side, path_sum(first)), state)


@check("memory_curve", "numeric", rejects=MEAN_SQUARE)
def test_the_curve_is_a_sum_over_paths(statement, transfer):
    """The curve's difference from its power series shrinks with the precision."""
    expect_path_sum(statement, transfer, 0)


@check("memory_curve", "numeric")
@for_all(
    examples=15,
    always=[{"place": place, "lag": 2.0} for place in EVERY_KIND],
    place=places,
    lag=st.floats(0.01, 30),
)
def test_the_curve_is_causal_and_fades(statement, transfer, place, lag):
    """Anywhere in the plane the curve is its formula, vanishes before the input, and only falls."""
    for state in place.states(transfer):
        if state("variance") > 0:
            expect_holds(statement, state, lag)
            expect_holds(equation(m(tau) - m_net(tau), m(0) * sp.exp(-2 * tau)), state, lag)
        expect_true(state("memory_curve", -lag) == 0, "the future is not remembered", state.point)
        ladder = np.array([2, *state("memory_curve", lag * np.array([0, 1, 2, 1e6])), 0])
        expect_at_most(ladder[1:], ladder[:-1], tolerance=1e-12, reason="rounding", at=state.point)


def in_terms_of_a(expression):
    """For a positive and for a negative mean slope."""
    return [expression.xreplace({Mean(SLOPE, c0): sign * a / g}) for sign in (1, -1)]


def expect_curve_of_readout(curve, signal_share):
    response = response_from_green_functions().xreplace({v_K: sp.sqrt(signal_share)})
    readout = ledger.statement("sparse_memory").rhs.xreplace({t0: 0})
    expected = readout.xreplace({h_K(tau, tau): response}) * N / K
    for claimed in in_terms_of_a(curve):
        expect_equal(after_the_pulse(claimed).xreplace({tau: late}), expected, "the curve")
        expect_equal(claimed.xreplace({tau: 0}), expected.xreplace({late: 0}), "zero lag")
    expect_causal(curve, (tau,), sp.S.Zero)


@proof("memory_curve", rejects=LOST_FACTOR | HALF_THE_ARGUMENT)
def test_the_curve_is_that_of_a_readout_with_its_share(statement):
    """It is the sparse readout of the Green functions, for units with their share of the signal."""
    expect_curve_of_readout(right_side_of(statement, m(tau)), K / N)


@witnessed("memory_curve", designs.memory, rejects=off_by_percent(15, "a curve") | RMS_SLOPE)
def test_simulated_memory_curve(statement, transfer):
    """Simulated networks recall their input along this curve, in every regime, even if faint."""
    expect_value(statement.rhs, designs.memory(transfer), "memory_curve")


@witnessed("memory_curve", designs.readout, scope="tanh", rejects={"a factor 2": scaled(2)})
def test_sparse_readout(statement, transfer):
    """A least-squares readout of one unit in 32, scored on held-out data, follows this curve."""
    readout_memory(transfer)[0].expect(sparse_limit(statement, transfer))


@check("network_memory_curve", "numeric", rejects=MEAN_SQUARE)
def test_the_network_curve_is_a_sum_over_paths_through_synapses(statement, transfer):
    """The same holds for the network's part, whose paths cross at least one synapse."""
    expect_path_sum(statement, transfer, 1)


@proof("network_memory_curve", rejects=LOST_FACTOR | HALF_THE_ARGUMENT)
def test_the_network_curve_is_that_of_a_readout_without_signal(statement):
    """It is the sparse readout of the Green functions, for units that get none of the signal."""
    expect_curve_of_readout(right_side_of(statement, m_net(tau)), 0)


@excuses("network_memory_curve")
def nothing_at_zero_lag(statement):
    """The other factors vanish at zero lag, so the step function's value there does not matter."""
    return [(AFTER, sp.Heaviside(tau, 0))]


@witnessed("network_memory_curve", designs.memory, rejects={"a factor 2": scaled(2)})
def test_simulated_network_memory_curve(statement, transfer):
    """What simulated networks recall beyond a single unit's memory follows this curve."""
    expect_value(statement.rhs, designs.memory(transfer), "network_memory_curve")


def area(state, name):
    """Gauss's rule on panels that double, out to 60 times the curve's own decay time."""
    nodes, weights = np.polynomial.legendre.leggauss(24)
    # The curve fades at the rate 2 (1 - a), which is at least 1 / tau_inf^2.
    edges = np.append(0, 2.0 ** np.arange(np.log2(60 * state("decay_time") ** 2) + 1))
    halves = np.diff(edges)[:, None] / 2
    return float(np.sum(halves * weights * state(name, edges[:-1, None] + halves * (nodes + 1))))


def expect_area(statement, state):
    prefix = "" if statement.lhs == M else "network_"
    found = area(state, f"{prefix}memory_curve")
    tolerance = stated_accuracy(state.transfer, 1e-11)
    reason = "curve and capacity are each good to 1e-12, or 1e-8 with a kink"
    capacity = state(f"{prefix}memory_capacity")
    expect_relatively_close(found, capacity, tolerance=tolerance, reason=reason, at=state.point)
    if state("variance") > 0:
        # As written, the formula cancels where the tail is slow, so it needs more than doubles.
        formula = float(number(statement.rhs, state, 30 if state("decay_time") > 30 else None))
        expect_close(
            found, formula, tolerance=1e-8, reason="the formula's own rounding", at=state.point
        )


@check("memory_capacity", "numeric", rejects=MEAN_SQUARE)
@for_all(examples=15, always=examples(EVERY_KIND), place=places)
def test_the_capacity_is_the_area_under_the_curve(statement, transfer, place):
    """Anywhere in the plane the capacity is the integral of the curve."""
    for state in place.states(transfer):
        expect_area(statement, state)


@check("memory_capacity", "numeric", scope="tanh")
def test_the_capacity_is_the_area_under_a_slow_tail(statement, transfer):
    """Near g = 1 the capacity is the integral of curves that last up to 1e9 time constants."""
    for coupling, noise in SLOW_TAILS:
        for state in states_at(coupling, noise, transfer):
            expect_area(statement, state)


@check("memory_capacity", "numeric")
def test_the_capacity_is_the_area_to_any_digits(statement, transfer):
    """The difference between the capacity and the curve's integral shrinks with the precision."""
    for place in options.size(DRIVEN[1:2], DRIVEN):
        for state in place.states(transfer):
            for digits in precisions(transfer):
                context = mpmath.MPContext()
                context.dps = digits + 2
                reach = 3 * (digits + 2) * state("decay_time") ** 2
                found = context.quad(
                    lambda lag, state=state, digits=digits: computed(
                        state, "memory_curve", digits, exact(lag)
                    ).evalf(digits + 2),
                    [0, *4.0 ** np.arange(np.log(reach) / np.log(4) + 1)],
                    method="gauss-legendre",
                    # On these panels the 24 nodes of degree 4 give 22 digits, and 48 give 45.
                    maxdegree=4 if digits < 20 else 5,
                )
                expect_close(
                    float(exact(found) - number(statement.rhs, state, digits)),
                    0,
                    tolerance=10.0 ** (1 - digits) * state("decay_time") ** 2,
                    reason="the means' last digit, which the capacity's root magnifies",
                    at=state.point | {"digits": digits},
                )


def expect_area_under(capacity, curve_id):
    curves = in_terms_of_a(after_the_pulse(ledger.statement(curve_id).rhs))
    below_one = {a: sp.sqrt(1 - width**2)}
    for claimed, curve in zip(in_terms_of_a(capacity), curves, strict=True):
        area = laplace_transform(curve * sp.exp(2 * tau), tau, p).xreplace({p: 2} | below_one)
        expect_equal(claimed.xreplace(below_one), area, "the area")


@proof("memory_capacity", rejects={"sigma for sigma^2": replacing(sigma**2, sigma)})
def test_the_capacity_is_the_area(statement):
    """It is the integral of the memory curve."""
    expect_area_under(right_side_of(statement, M), "memory_curve")


@witnessed("memory_capacity", designs.memory, rejects=off_by_percent(25, "a capacity"))
def test_simulated_memory_capacity(statement, transfer):
    """The area under the simulated memory curve is this capacity."""
    expect_capacity(statement.rhs, designs.memory(transfer), "memory_curve")


@check("network_memory_capacity", "numeric", rejects={"half the area": scaled(sp.S.Half)})
@for_all(examples=15, always=examples(EVERY_KIND), place=places)
def test_the_network_capacity_is_the_area_under_its_curve(statement, transfer, place):
    """Anywhere in the plane the network's capacity is the integral of its curve."""
    for state in place.states(transfer):
        expect_area(statement, state)


@proof(
    "network_memory_capacity",
    rejects={"the local part taken off twice": right_side(lambda side: side - sigma**2 / c0)},
)
def test_the_network_capacity_is_the_area(statement):
    """It is the integral of the network's memory curve."""
    expect_area_under(right_side_of(statement, M_net), "network_memory_curve")


@witnessed("network_memory_capacity", designs.memory, rejects={"a factor 2": scaled(2)})
def test_simulated_network_memory_capacity(statement, transfer):
    """The area under the simulated network memory is this capacity."""
    expect_capacity(statement.rhs, designs.memory(transfer), "network_memory_curve")
