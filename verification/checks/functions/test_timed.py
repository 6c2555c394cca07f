"""The public functions with ``leak`` and ``correlation_time``, put into the ledger's equations.

The means come from direct quadrature, and not from the tables that the functions read. For tanh
the plain solver, which shares nothing with them, gives the values as well.
"""

import numpy as np
import pytest
import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.language import notation as n
from drivennet.derivations.model.errors import MultipleSolutionsError, NoSolutionError
from drivennet.verification.checks.functions.shared import CHAOS, NOT_ODD
from drivennet.verification.checks.functions.timed_states import (
    ledger_exponent,
    result,
    timed_states_at,
    timed_states_up_to,
)
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.harness.checks import check
from drivennet.verification.harness.evidence import (
    NotApplicable,
    expect_close,
    expect_relatively_close,
    expect_true,
)
from drivennet.verification.harness.options import options
from drivennet.verification.harness.variants import replacing
from drivennet.verification.oracles import plain_map
from drivennet.verification.points.regimes import DRIVEN

pytestmark = pytest.mark.errand

KINKED = "hard_tanh"
TRANSFERS = {"transfers": options.size((KINKED, NOT_ODD), ("tanh", KINKED, NOT_ODD, "relu"))}
STRONGER = {"a coupling 0.1% too strong": replacing(n.g, n.g * sp.Rational(1001, 1000))}
HIGHER_GAIN = {"a gain 0.1% too high": replacing(n.a, n.a * sp.Rational(1001, 1000))}
# Pairs of a leak and a correlation time.
WHITE = options.size([(0.25, 0.0)], [(0.25, 0.0), (1.0, 0.0), (0.01, 0.0)])
MAPS = WHITE + options.size([(0.75, 2.0)], [(0.75, 2.0), (0.05, 0.02), (1.0, 100.0)])
FLOWS = options.size([(None, 1.0)], [(None, 1.0), (None, 100.0)])
STEPS = np.array([0, 1, 19])  # the last lies in a panel that skips steps


def affordable(timings, transfer):
    """A static part is slow, so by default the audit's own such function has one map."""
    if transfer.is_odd or options.full or options.transfer is not None:
        return timings
    return [timing for timing in timings if timing in WHITE]


def states_with(timings, transfer):
    for place in options.size([CHAOS], DRIVEN[::2]):
        for plain in place.states(transfer)[:1]:
            for timing in affordable(timings, transfer):
                yield from timed_states_up_to(plain.g, plain.sigma, transfer, *timing)


def accuracy(state):
    """The stated one."""
    smooth, kinked = (1e-9, 1e-6) if state.leak else (1e-7, 1e-5)
    return kinked if state.transfer.kinks else smooth


def expect_solved(relation, state, given, least=1e-300):
    """Require a residual that is small beside the terms, or beside ``least`` if that is more."""
    values = state.values | given
    if relation.has(n.a):
        gain = ledger.statement("general_effective_coupling").rhs
        values[n.a] = value_of(gain, values, state.transfer)
    terms = (*sp.Add.make_args(relation.lhs), *(-term for term in sp.Add.make_args(relation.rhs)))
    found = np.broadcast_arrays(*(value_of(term, values, state.transfer) for term in terms))
    expect_close(
        np.sum(found, 0) / np.maximum(np.abs(found).sum(0), least),
        0,
        tolerance=accuracy(state),
        reason="the stated accuracy of the values",
        at=state.point,
    )


@check("map_autocorrelation", "numeric", rejects=STRONGER, **TRANSFERS)
def test_the_autocorrelation_of_a_map(statement, transfer):
    """The returned variance and autocorrelation solve it, with means by direct quadrature."""
    for state in states_with(MAPS, transfer):
        law = ledger.statement("map_correlated_input" if state.time else "map_white_input").rhs
        lags = tuple(state.leak * (STEPS + np.c_[[-1, 0, 1]]).ravel())
        curve = state("autocorrelation", lags).reshape(3, -1)
        given = {n.c_of(n.k + shift): curve[shift + 1] for shift in (-1, 0, 1)}
        given[n.C_xi(n.k)] = [float(law.subs(n.k, k).xreplace(state.values)) for k in STEPS]
        expect_true(curve[1, 0] == state("variance"), "it starts at the variance", state.point)
        expect_solved(statement, state, given, least=state.leak**2 * state("variance"))


@check("correlated_autocorrelation", "numeric", rejects=STRONGER, **TRANSFERS)
def test_the_autocorrelation_in_continuous_time(statement, transfer):
    """The returned autocorrelation solves it, and leaves the returned variance without a slope."""
    step, offsets = 0.01, np.arange(9)
    # Differences of the eighth order that look forward only, since the input has a cusp at 0.
    _, slope, bend = np.array(sp.finite_diff_weights(2, offsets.tolist(), 0), float)[:, -1]
    for state in states_with(FLOWS, transfer):
        starts = np.array([0, 0.5, 3])
        curve = state("autocorrelation", tuple((starts + step * np.c_[offsets]).ravel()))
        curve = curve.reshape(offsets.size, -1)
        expect_true(curve[0, 0] == state("variance"), "it starts at the variance", state.point)
        given = {n.tau: starts, n.c_of(n.tau): curve[0]}
        given[n.c_of(n.tau).diff(n.tau, 2)] = bend @ curve / step**2
        expect_solved(statement, state, given)
        start = slope @ curve[:, 0] / (step * state("variance"))
        reason = "the stated accuracy"
        expect_close(start, 0, tolerance=accuracy(state), reason=reason, at=state.point)


@check("map_static_variance", "numeric", **TRANSFERS)
def test_the_static_variance(statement, transfer):
    """The returned static variance solves it and ends the autocorrelation, and
    ``stationary_states`` lists both variances."""
    for state in states_with(MAPS + FLOWS, transfer):
        if transfer.is_odd:
            expect_true(state("static_variance") == 0, "there is no static part", state.point)
        else:
            expect_solved(statement, state, {})
        listed = result("stationary_states", state.g, state.sigma, **state.model)[state.index]
        same = (listed.variance, listed.static_variance) == (
            state("variance"),
            state("static_variance"),
        )
        expect_true(same, "the listed variances are those of the functions", state.point)


def expect_decay_time(statement, timings, transfer):
    own, slower = statement
    for state in states_with(timings, transfer):
        values = state.values
        values[n.a] = value_of(ledger.statement("general_effective_coupling").rhs, values, transfer)
        with np.errstate(divide="ignore"):
            time = float(value_of(own.rhs, values, transfer))
        expected = float(slower.rhs.xreplace({n.tau_net: time, n.tau_s: state.time}))
        tolerance, reason = accuracy(state) * expected, "the stated accuracy"
        expect_close(
            state("decay_time"), expected, tolerance=tolerance, reason=reason, at=state.point
        )


@check("map_decay_time", "numeric", rejects=HIGHER_GAIN, **TRANSFERS)
def test_the_decay_time_of_a_map(statement, transfer):
    """The returned decay time equals it, with means by direct quadrature."""
    expect_decay_time(statement, MAPS, transfer)


@check("correlated_decay_time", "numeric", rejects=STRONGER, **TRANSFERS)
def test_the_decay_time_in_continuous_time(statement, transfer):
    """The returned decay time equals it, with means by direct quadrature."""
    expect_decay_time(statement, FLOWS, transfer)


def expect_exponent(statement, timings, transfer):
    for state in states_with(timings, transfer):
        expect_solved(ledger.statement("spectral_radius"), state, {n.rho: state("spectral_radius")})
        exponent = ledger_exponent(state, statement)
        expect_close(
            state("lyapunov_exponent"),
            exponent,
            tolerance=accuracy(state) * max(1, abs(exponent)),
            reason="the stated accuracy",
            at=state.point,
        )
        expect_regime(state, exponent, state("spectral_radius"))


def expect_regime(state, exponent, radius):
    expected = "chaotic" if exponent > 0 else "expansive" if radius > 1 else "contracting"
    expect_true(state("regime") == expected, f"the regime is {expected}", state.point)


@check("map_exponent", "numeric", rejects=STRONGER, **TRANSFERS)
def test_the_exponent_of_a_map(statement, transfer):
    """The returned exponent is its largest solution, and with the radius it gives the regime."""
    expect_exponent(statement, MAPS, transfer)


@check("correlated_exponent", "numeric", rejects=STRONGER, **TRANSFERS)
def test_the_exponent_in_continuous_time(statement, transfer):
    """The returned exponent is its largest solution, and with the radius it gives the regime."""
    expect_exponent(statement, FLOWS, transfer)


def memory_check(step):
    name = step.removeprefix("map_")

    def test(statement, transfer):
        """The returned value equals it, with means by direct quadrature."""
        for state in states_with(WHITE, transfer):
            if not statement.has(n.k):
                expect_solved(statement, state, {statement.lhs: state(name)})
                continue
            for k, value in zip(STEPS, state(name, tuple(state.leak * STEPS)), strict=True):
                summed = statement.rhs.subs(n.k, k).replace(sp.Sum, _written_out)
                expect_solved(sp.Eq(statement.lhs, summed), state, {statement.lhs: value})

    test.__name__ = f"test_the_functions_solve_{step}"
    return check(step, "numeric", rejects=HIGHER_GAIN, **TRANSFERS)(test)


def _written_out(term, limits):
    index, first, last = limits
    return sp.Add(*(term.xreplace({index: sp.Integer(k)}) for k in range(first, last + 1)))


test_memory = memory_check("map_memory_curve")
test_network_memory = memory_check("map_network_memory_curve")
test_capacity = memory_check("map_memory_capacity")
test_network_capacity = memory_check("map_network_memory_capacity")


@check("map_autocorrelation", "numeric", scope="tanh")
def test_the_plain_solver_agrees(transfer):
    """In each regime of a map, every function of the state matches the plain solver."""
    cases = [(1.25, 0.5, 0.0), (1.5, 0.25, 1.0), (1.9, 0.5, 0.0)]
    for g, leak, time in cases + options.size([], [(1.9, 0.02, 0.0), (1.2, 1.0, 3.0)]):
        (state,) = timed_states_at(g, 0.5, transfer, leak, time)
        plain, lags = plain_map.solve(g, 0.5, leak, time, "tanh", 100), tuple(leak * STEPS)
        names = ["variance", "static_variance", "spectral_radius", "lyapunov_exponent"]
        expected = {("autocorrelation", lags): plain.lags[STEPS]}
        expected[("decay_time",)] = plain_decay_time(plain, time)
        if not time:
            names += ["memory_capacity", "network_memory_capacity"]
            curve = expected["memory_curve", lags] = plain.memory_curve(STEPS)
            expected["network_memory_curve", lags] = curve - curve[0] * (1 - leak) ** (2 * STEPS)
        for call, value in (expected | {(name,): getattr(plain, name) for name in names}).items():
            reason = "the plain solver is good to 1e-9, and errors add up"
            at = state.point | {"function": call[0]}
            expect_close(state(*call), value, tolerance=1e-8, reason=reason, at=at)
        (listed,) = result("stationary_states", g, 0.5, **state.model)
        expect_true(listed.variance == state("variance"), "the state is listed", state.point)
        expect_regime(state, plain.lyapunov_exponent, plain.spectral_radius)


def plain_decay_time(plain, time):
    """Of the slower mode: the input's, or the one that the recursion has at rest."""
    kept = 1 - plain.leak
    modes = np.roots([kept, plain.leak**2 * plain.gains[-1] - 1 - kept**2, kept])
    return max(time, -plain.leak / np.log(modes.min()) if kept else 0)


# The boundaries. With a static part they take seconds, so the default audit has none.

BOUNDED = {"transfers": options.size(("tanh", KINKED), ("tanh", KINKED, NOT_ODD))}


def solutions(name, argument, timings, transfer):
    """Each timing with each value of the function."""
    found = []
    for leak, time in timings:
        model = {"transfer": transfer, "leak": leak, "correlation_time": time}
        try:
            values = [result(name, argument, **model)]
        except MultipleSolutionsError as error:
            values = error.solutions
        except NoSolutionError:
            values = []
        found += [(value, (transfer, leak, time)) for value in values]
    if not found:
        raise NotApplicable(f"{name} has no value at {argument}")
    return found


@check("map_local_instability", "numeric", **BOUNDED)
def test_the_instability_coupling(transfer):
    """At ``instability_coupling`` the radius is 1, with means by direct quadrature."""
    radius = ledger.statement("spectral_radius")
    for g, model in solutions("instability_coupling", 0.5, MAPS + FLOWS, transfer):
        # Where states coexist, the boundary belongs to one of them.
        state = min(timed_states_at(g, 0.5, *model), key=lambda s: abs(s("spectral_radius") - 1))
        expect_solved(radius, state, {n.rho: 1})


def expect_on_the_transition(timings, transfer):
    for g, model in solutions("critical_coupling", 0.5, timings, transfer):
        state = min(timed_states_at(g, 0.5, *model), key=lambda s: abs(s("lyapunov_exponent")))
        stated = {"tolerance": accuracy(state), "reason": "the stated accuracy", "at": state.point}
        # The checks above hold the returned exponent against its equation.
        exponent = ledger_exponent(state) if options.full else state("lyapunov_exponent")
        expect_close(exponent, 0, **stated)
        noises = [noise for noise, _ in solutions("critical_noise", g, [model[1:]], transfer)]
        expect_relatively_close(min(noises, key=lambda noise: abs(noise - 0.5)), 0.5, **stated)


@check("map_transition", "numeric", **BOUNDED)
def test_the_critical_values_of_a_map(transfer):
    """The exponent vanishes at ``critical_coupling``, and ``critical_noise`` is its inverse."""
    expect_on_the_transition(MAPS if options.full or transfer.is_tanh else WHITE, transfer)


@check("correlated_transition", "numeric", transfers=options.size(("tanh",), BOUNDED["transfers"]))
def test_the_critical_values_in_continuous_time(transfer):
    """The exponent vanishes at ``critical_coupling``, and ``critical_noise`` is its inverse."""
    expect_on_the_transition(FLOWS, transfer)


@check("map_network_memory_capacity", "numeric", **BOUNDED)
def test_the_optimal_coupling_of_a_map_is_a_peak(transfer):
    """The network memory is lower a little to either side of ``optimal_coupling``."""
    for g, model in solutions("optimal_coupling", 0.5, WHITE, transfer):
        # This lowers the memory by about 1e-8 of itself, far more than its error in practice.
        sides = [timed_states_at(g * factor, 0.5, *model) for factor in (1 - 1e-4, 1, 1 + 1e-4)]
        below, peak, above = (
            max((state("network_memory_capacity") for state in side), default=0) for side in sides
        )
        expect_true(below < peak > above, "the memory peaks there", {"g": g, "leak": model[1]})
