"""The theory functions of a stationary state. Each takes exact numbers and returns an mpf."""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any

import mpmath
import sympy as sp
from flint import arb

from drivennet.derivations import ledger
from drivennet.derivations.language import notation
from drivennet.derivations.language.means import PairMean
from drivennet.derivations.model.errors import ParameterError
from drivennet.derivations.model.transfer import Transfer
from drivennet.numerics.precise import schroedinger
from drivennet.numerics.precise.arithmetic import Unresolved, exact, require_digits, to_arb
from drivennet.numerics.precise.branch import State, formula
from drivennet.numerics.precise.functions import evaluate
from drivennet.numerics.precise.network import Network, StationaryState, networks, the_network
from drivennet.numerics.precise.trajectory import trajectory

# A sign needs few digits, since they are those of the difference itself.
_SIGN_DIGITS = 6
# Below this share of c0 the potential is a small difference of means, and its series is quick.
_NEAR_ZERO = 1e-3


def _theory_function(two_point: bool = False) -> Callable[[Callable], Callable]:
    """Let a function of a network take g, sigma, the transfer function and the state instead."""

    def decorate(function: Callable) -> Callable:
        @wraps(function)
        def wrapper(
            *numbers: Any, transfer: Transfer, digits: int, state: int | None = None
        ) -> Any:
            require_digits(digits, function.__name__, transfer, two_point or not transfer.is_odd)
            *lead, g, sigma = map(exact, numbers)
            return function(the_network(g, sigma, transfer, state, digits), digits, *lead)

        del wrapper.__wrapped__
        return wrapper

    return decorate


def _closed_form(network: Network, expression: sp.Expr, digits: int, what: str) -> mpmath.mpf:
    network = network.scale_free
    return network.refine(lambda state: network.value(expression, state), digits, what)


def stationary_states(
    g: Any, sigma: Any, *, transfer: Transfer, digits: int, state: None = None
) -> tuple[StationaryState, ...]:
    require_digits(digits, "stationary_states", transfer, not transfer.is_odd)
    return tuple(network.record(digits) for network in networks(exact(g), exact(sigma), transfer))


@_theory_function()
def variance(network: Network, digits: int) -> mpmath.mpf:
    return network.refine(lambda state: state.variance, digits, "the variance")


@_theory_function()
def static_variance(network: Network, digits: int) -> mpmath.mpf:
    return network.refine(lambda state: state.static_variance, digits, "the static variance")


@_theory_function()
def decay_time(network: Network, digits: int) -> mpmath.mpf:
    network = network.scale_free
    expression = formula("decay_time", network.transfer).rhs
    return _closed_form(network, expression, digits, "the decay time")


@_theory_function()
def spectral_radius(network: Network, digits: int) -> mpmath.mpf:
    expression = ledger.statement("spectral_radius").rhs
    return _closed_form(network, expression, digits, "the spectral radius")


def _memory(step: str, network: Network, digits: int, lag: sp.Expr = sp.S.Zero) -> mpmath.mpf:
    network = network.scale_free
    expression = formula(step, network.transfer).rhs
    if lag > 0:
        expression = expression.xreplace(dict.fromkeys(expression.atoms(sp.Heaviside), sp.S.One))
    else:
        expression = expression.subs(notation.tau, sp.sign(lag))
    what = f"the {step.replace('_', ' ')}"
    return network.refine(lambda state: network.value(expression, state, lag), digits, what)


@_theory_function()
def memory_capacity(network: Network, digits: int) -> mpmath.mpf:
    return _memory("memory_capacity", network, digits)


@_theory_function()
def network_memory_capacity(network: Network, digits: int) -> mpmath.mpf:
    return _memory("network_memory_capacity", network, digits)


@_theory_function()
def memory_curve(network: Network, digits: int, lag: sp.Expr) -> mpmath.mpf:
    return _memory("memory_curve", network, digits, lag)


@_theory_function()
def network_memory_curve(network: Network, digits: int, lag: sp.Expr) -> mpmath.mpf:
    return _memory("network_memory_curve", network, digits, lag)


def _is_chaotic(network: Network) -> bool:
    curvature = ledger.statement("zero_lag_curvature").rhs

    def bend(state: State) -> arb:
        return arb(0) if state.at_rest else state.value(curvature)

    return bool(network.refine(bend, _SIGN_DIGITS, "the side of the transition") < 0)


@_theory_function()
def regime(network: Network, digits: int) -> str:
    if _is_chaotic(network.scale_free):
        return "chaotic"
    bound = ledger.statement("exponent_bound").rhs
    excess = _closed_form(network, bound, _SIGN_DIGITS, "the side of the local instability")
    return "expansive" if excess > 0 else "contracting"


@_theory_function(two_point=True)
def replica_overlap(network: Network, digits: int) -> mpmath.mpf:
    chaotic = _is_chaotic(network)

    def overlap(state: State) -> arb:
        if not chaotic:
            return state.variance
        if network.sigma == 0:
            return state.static_variance
        path = trajectory(state)
        return path.covariance(path.folds_at_initial_speed())

    return network.refine(overlap, digits, "the replica overlap", two_point=True)


@lru_cache(maxsize=16)
def _taylor_series(expression: sp.Expr, terms: int) -> sp.Expr:
    """In c, around zero. The means differentiate themselves by Price's theorem."""
    c, series = notation.c, sp.S.Zero
    for degree in range(terms):
        series += expression.subs(c, 0) * c**degree
        expression = expression.diff(c) / (degree + 1)
    return series


@_theory_function(two_point=True)
def potential(network: Network, digits: int, c: sp.Expr) -> mpmath.mpf:
    expression = formula("potential", network.transfer).rhs
    # A c0 that was rounded, to these digits or to a double, still counts as the end of the range.
    slack = max(10.0**-digits, 2.0**-50)

    def height(state: State) -> arb:
        position = to_arb(c).mid()
        if abs(position) > state.variance * (1 + arb(slack)):
            raise ParameterError(
                f"c={c.evalf(15)} is outside the potential's domain; use |c| <= c0 = "
                f"{state.variance.str(15, radius=False)}"
            )
        if c == 0:
            return arb(0)
        if abs(position) < _NEAR_ZERO * state.variance:
            series = _taylor_series(expression, state.means.precision.digits // 3 + 3)
            return state.value(series, {notation.c: position})
        position = min(max(position, -state.variance), state.variance)
        return state.value(expression, {notation.c: position}, once=True)

    return network.refine(height, digits, "the potential", two_point=True)


@_theory_function(two_point=True)
def autocorrelation(network: Network, digits: int, lag: sp.Expr) -> mpmath.mpf:
    def covariance(state: State) -> arb:
        if lag == 0 or state.at_rest:
            return state.variance
        path = trajectory(state)
        return path.covariance(path.folds_at(to_arb(abs(lag))))

    return network.refine(covariance, digits, "the autocorrelation", two_point=True)


def _is_flat(network: Network, state: State) -> bool:
    """Whether the quantum potential is the same at all lags, so that it binds nothing."""
    return network.g == 0 or network.transfer.is_linear or state.at_rest


def _well_at(covariance: sp.Expr) -> sp.Expr:
    well = ledger.statement("quantum_potential").rhs
    return well.xreplace({notation.c_of(notation.tau): covariance})


@_theory_function(two_point=True)
def quantum_potential(network: Network, digits: int, lag: sp.Expr) -> mpmath.mpf:
    network, well = network.scale_free, ledger.statement("quantum_potential").rhs
    (mean,) = well.atoms(PairMean)

    def height(state: State) -> arb:
        if lag == 0 or _is_flat(network, state):
            return network.value(_well_at(notation.c0), state)
        path = trajectory(state)
        u = -(-path.folds_at(to_arb(abs(lag)))).expm1()
        if u < state.means.precision.tolerance:
            # W has moved by at most the order of u, and a two-point mean this close is very slow.
            return network.value(_well_at(notation.c0), state)
        return state.value(well, {mean: path.gain(u)})

    return network.refine(height, digits, "the quantum potential", two_point=True)


def _unresolved_well(state: State) -> arb | None:
    """A ball from the well's bottom to its rim, if noise is all that tells them apart."""
    bottom = state.value(_well_at(notation.c0))
    ball = bottom.union(state.value(_well_at(notation.q)))
    return ball if ball.rad() < (1 - bottom).abs_upper() * state.means.precision.noise else None


def _of_the_energy(network: Network, expression: sp.Expr, digits: int, what: str) -> mpmath.mpf:
    network = network.scale_free

    def compute(state: State) -> arb:
        if _is_flat(network, state):
            return network.value(expression.xreplace({notation.E0: _well_at(notation.c0)}), state)
        energy = _unresolved_well(state)
        if energy is None:
            energy = schroedinger.ground_state(trajectory(state)).energy
        return evaluate(expression, {notation.E0: energy})

    return network.refine(compute, digits, what, two_point=True)


@_theory_function(two_point=True)
def ground_state_energy(network: Network, digits: int) -> mpmath.mpf:
    return _of_the_energy(network, notation.E0, digits, "the ground-state energy")


@_theory_function(two_point=True)
def lyapunov_exponent(network: Network, digits: int) -> mpmath.mpf:
    expression = ledger.statement("lyapunov_exponent").rhs
    return _of_the_energy(network, expression, digits, "the Lyapunov exponent")


@_theory_function(two_point=True)
def ground_state(network: Network, digits: int, lag: sp.Expr) -> mpmath.mpf:
    network = network.scale_free

    def amplitude(state: State) -> arb:
        if _is_flat(network, state):
            return arb(0)
        if _unresolved_well(state) is not None:
            raise Unresolved("the well is too shallow to tell from a flat one")
        return schroedinger.ground_state(trajectory(state))(to_arb(abs(lag)))

    return network.refine(amplitude, digits, "the ground state", two_point=True)
