"""The quantities that a map or correlated input computes in its own way."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np

from drivennet.numerics.doubles import bends, quantities as plain
from drivennet.numerics.doubles.compiled import formulas
from drivennet.numerics.doubles.rules import Array
from drivennet.numerics.doubles.solution import Solution
from drivennet.numerics.doubles.timed.states import TimedStates
from drivennet.numerics.doubles.timed.timing import Timing


def _timing(solution: Solution) -> Timing:
    timing = solution.states.tables.timing
    assert timing is not None
    return timing


def decay_time(solution: Solution) -> Array:
    leak, time = _timing(solution)
    own = plain.decay_time(solution)
    if leak:
        with np.errstate(divide="ignore", invalid="ignore"):
            own = np.where(own < np.inf, formulas().map_decay_time(leak, 1 / own), own)
    return np.maximum(own, time * (solution.sigma > 0))


def _exponent(leak: float, gain: Array, binding: Array, rate: Array) -> Array:
    f = formulas()
    if not leak:
        return f.exponent(f.energy(rate, binding), gain, binding)
    with np.errstate(divide="ignore", invalid="ignore"):
        far = f.map_exponent(leak, gain, binding)
        return np.where(far * leak < -0.5, far, f.small_map_exponent(leak, gain, binding, rate))


def lyapunov_exponent(solution: Solution) -> Array:
    # Without input a silent map can lose a displacement in one step, so the exponent has no limit
    # to be continued to. Its ingredients have.
    binding = solution(lambda states: states.fall.binding, exact=False)
    gain, rate = solution(lambda states: states.gain), solution(lambda states: states.rate)
    leak = _timing(solution).leak
    if leak == 1:
        # A small radius is all that is left of a displacement, and one-point means keep its digits.
        radius = plain.spectral_radius(solution)
        gain, binding = np.where(radius < 0.5, [radius, 0 * radius], [gain, binding])
    elif leak:
        solution.require_resolved(_growth_error)
    return _exponent(leak, gain, binding, rate)


def _growth_error(states: Any) -> Array:
    """What a distant bend costs a map's exponent, the logarithm of a growth that can be tiny."""
    noise = states.tables.sheets.errors(states.c0).covariance
    error = states.g**2 * np.where(states.is_resolved, noise, states.moments.slope_variance + noise)
    leak, pull = states.timing.leak, np.hypot(states.gain, states.fall.binding)
    return (np.sqrt(pull**2 + error) - pull) / (1 - leak + leak * pull)


def autocorrelation(lag: Array, owner: np.ndarray, solution: Solution) -> Array:
    timing, rate = _timing(solution), solution(lambda states: states.rate)
    lag = np.abs(timing.steps(lag) * timing.leak if timing.leak else lag)
    solution.require_resolved(bends.rate_error, plain.elapsed(lag, owner, solution))
    # Below the least input that is solved, the shape stays and the time scale goes on growing.
    stretched = np.minimum(lag, 1e200) * (rate / solution.states.rate)[owner]
    height = np.empty(lag.size)
    for point in range(rate.size):
        mine = owner == point
        height[mine] = cast(TimedStates, solution.states[np.array([point])]).height(stretched[mine])
    values = formulas().autocorrelation(solution.static[owner], solution.dynamic[owner], height)
    return np.where(lag == 0, solution.variance[owner], values)


def memory_capacity(solution: Solution) -> Array:
    leak = _timing(solution).leak
    found = plain.capacity(solution, lambda s: formulas().map_capacity(leak, s.drive, s.rate))
    return np.minimum(found, 1)


def network_memory_capacity(solution: Solution) -> Array:
    leak, f = _timing(solution).leak, formulas()
    return plain.capacity(solution, lambda s: f.map_network_capacity(leak, s.drive, s.rate, s.gain))


def _memory(formula: Callable[..., Array], lag: Array, owner: np.ndarray, of: Solution) -> Array:
    timing = _timing(of)
    steps = timing.steps(lag)
    drive, rate, gain = of(lambda s: s.drive), of(lambda s: s.rate), of(lambda s: s.gain)
    gain = np.maximum(gain, 1e-300)  # a map that keeps nothing and passes nothing on is a limit
    decay = _exponent(timing.leak, gain, 0 * gain, rate).clip(-1e3 / timing.leak, 0)
    values = formula(np.maximum(steps, 0), timing.leak, drive[owner], gain[owner], decay[owner])
    return np.where(steps < 0, 0.0, values)


def memory_curve(lag: Array, owner: np.ndarray, solution: Solution) -> Array:
    return _memory(formulas().map_memory, lag, owner, solution)


def network_memory_curve(lag: Array, owner: np.ndarray, solution: Solution) -> Array:
    return _memory(formulas().map_network_memory, lag, owner, solution)


# Any other quantity that is covered reads the states alone, and serves both kinds.
INSTEAD_OF: dict[Callable[..., Any], Callable[..., Any]] = {
    plain.decay_time: decay_time,
    plain.lyapunov_exponent: lyapunov_exponent,
    plain.autocorrelation: autocorrelation,
    plain.memory_capacity: memory_capacity,
    plain.network_memory_capacity: network_memory_capacity,
    plain.memory_curve: memory_curve,
    plain.network_memory_curve: network_memory_curve,
}
