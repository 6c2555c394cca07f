"""The theory's quantities at solved states, each named after its public function.

A function of the lag, or of c, also takes for each of its values the state that it belongs to.
"""

from collections.abc import Callable, Iterator

import numpy as np

from drivennet.derivations.model.errors import ParameterError
from drivennet.numerics.doubles import bends
from drivennet.numerics.doubles.compiled import formulas
from drivennet.numerics.doubles.kernels.layout import SECOND_BELOW
from drivennet.numerics.doubles.orbit import GroundState, Orbit, depth_at, orbits
from drivennet.numerics.doubles.rules import Array
from drivennet.numerics.doubles.solution import Solution
from drivennet.numerics.doubles.states import States

_LONGEST_LAG = 1e300  # keeps products with a rate finite
_BEYOND_VARIANCE = 1e-9  # lets a variance that was printed and typed back count as c0


def variance(solution: Solution) -> Array:
    return solution.variance


def static_variance(solution: Solution) -> Array:
    return solution.static


def _rate(solution: Solution) -> Array:
    return solution(lambda states: states.rate)


def decay_time(solution: Solution) -> Array:
    with np.errstate(divide="ignore"):
        return formulas().decay_time(_rate(solution))


def spectral_radius(solution: Solution) -> Array:
    return solution(lambda s: formulas().radius(s.g, s.moments.slope, s.moments.slope_variance))


def capacity(solution: Solution, quantity: Callable[[States], Array]) -> Array:
    values = solution(quantity)
    if solution.states.tables.odd and solution.quiet.size:
        # At the onset without input the limit is 1, which a kink lets it near only logarithmically.
        values[_rate(solution) == 0] = 1
    return values


def memory_capacity(solution: Solution) -> Array:
    return capacity(solution, lambda states: formulas().capacity(states.drive, states.rate))


def network_memory_capacity(solution: Solution) -> Array:
    return capacity(solution, lambda s: formulas().network_capacity(s.drive, s.rate, s.gain))


def regime(solution: Solution) -> np.ndarray:
    # Continued to sigma = 0, both vanish on a boundary, which belongs to the calmer side.
    chaotic = solution(lambda states: states.stability, exact=False) < 0
    expansive = solution(lambda states: states.expansion, exact=False) > 0
    return np.where(chaotic, "chaotic", np.where(expansive, "expansive", "contracting"))


def _of_orbits(quantity: Callable[[Orbit], Array]) -> Callable[[States], Array]:
    def at(states: States) -> Array:
        values = np.empty(states.g.size)
        for points, orbit in orbits(states):
            values[points] = quantity(orbit)
        return values

    return at


def ground_state_energy(solution: Solution) -> Array:
    return solution(_of_orbits(lambda orbit: GroundState(orbit).energy))


def lyapunov_exponent(solution: Solution) -> Array:
    def exponent(orbit: Orbit) -> Array:
        ground = GroundState(orbit)
        return formulas().exponent(ground.energy, orbit.states.gain, ground.binding)

    return solution(_of_orbits(exponent))


def replica_overlap(solution: Solution) -> Array:
    solution.require_resolved(bends.rate_error, solution.states.curvature < 0)

    def above_static(states: States) -> Array:
        heights, chaotic = np.ones(states.g.size), states.curvature < 0
        heights[chaotic] = _of_orbits(Orbit.overlap)(states[chaotic])
        return states.dynamic * heights

    overlap = np.minimum(solution.static + solution(above_static), solution.variance)
    return np.where(solution.states.curvature < 0, overlap, solution.variance)


def _along_orbits(
    lag: Array, owner: np.ndarray, solution: Solution
) -> Iterator[tuple[np.ndarray, Orbit, np.ndarray, Array]]:
    """For each batch of states: which lags are theirs, the orbit, the row in it, and -log(y)."""
    scaled = _bounded(np.abs(lag)) * _rate(solution)[owner]
    for points, orbit in orbits(solution.states):
        chosen = np.flatnonzero(np.isin(owner, points))
        rows = np.searchsorted(points, owner[chosen])
        yield chosen, orbit, rows, orbit.fall(scaled[chosen], rows)


def _bounded(lag: Array) -> Array:
    return np.clip(lag, 0, _LONGEST_LAG)


def elapsed(lag: Array, owner: np.ndarray, solution: Solution) -> Array:
    """The part of an error in the rate that has built up at each state's longest lag.

    The sheets are worst near c0, so all of it counts after a tenth of a decay time.
    """
    longest = np.zeros(solution.sigma.size)
    np.maximum.at(longest, owner, _bounded(np.abs(lag)) * _rate(solution)[owner])
    return 10 * longest.clip(0, 0.1)


def autocorrelation(lag: Array, owner: np.ndarray, solution: Solution) -> Array:
    solution.require_resolved(bends.rate_error, elapsed(lag, owner, solution))
    height = np.empty(lag.size)
    for chosen, _, _, fall in _along_orbits(lag, owner, solution):
        height[chosen] = np.exp(-fall)
    values = formulas().autocorrelation(solution.static[owner], solution.dynamic[owner], height)
    return np.where(lag == 0, solution.variance[owner], values)


def _deepest(states: States) -> Array:
    return formulas().well(states.g, states.levels.variance, states.levels.covariance)


def quantum_potential(lag: Array, owner: np.ndarray, solution: Solution) -> Array:
    solution.require_resolved(bends.quantum_potential_error)
    well = np.empty(lag.size)
    for chosen, orbit, rows, fall in _along_orbits(lag, owner, solution):
        well[chosen] = orbit.well_at(depth_at(fall), rows)
    # The well may vanish with the input, or keep its depth, as it does at a kink.
    solved, true = _deepest(solution.states), solution(_deepest, exact=False)
    well *= np.divide(true, solved, out=np.ones(true.size), where=solved > 0)[owner]
    return formulas().quantum_potential(_rate(solution)[owner], well)


def ground_state(lag: Array, owner: np.ndarray, solution: Solution) -> Array:
    solution.require_resolved(bends.ground_state_error)
    envelope = np.empty(lag.size)
    for chosen, orbit, rows, fall in _along_orbits(lag, owner, solution):
        envelope[chosen] = GroundState(orbit).log_envelope(depth_at(fall), rows)
    binding = solution(_of_orbits(lambda orbit: GroundState(orbit).binding), exact=False)
    peak = solution(_of_orbits(lambda orbit: GroundState(orbit).peak), exact=False)
    # A well that vanishes with the input binds nothing, whatever noise its sheet holds.
    peak[solution(lambda states: states.moments.slope_variance, exact=False) == 0] = 0
    return peak[owner] * np.exp(envelope - binding[owner] * _bounded(np.abs(lag)))


def _memory(formula: Callable[..., Array], lag: Array, owner: np.ndarray, of: Solution) -> Array:
    fields = of(lambda states: states.drive), _rate(of), of(lambda states: states.gain)
    return np.where(lag < 0, 0.0, formula(_bounded(lag), *(field[owner] for field in fields)))


def memory_curve(lag: Array, owner: np.ndarray, solution: Solution) -> Array:
    return _memory(formulas().memory, lag, owner, solution)


def network_memory_curve(lag: Array, owner: np.ndarray, solution: Solution) -> Array:
    return _memory(formulas().network_memory, lag, owner, solution)


def potential(c: Array, owner: np.ndarray, solution: Solution) -> Array:
    solution.require_resolved(bends.rate_error)
    states, c0 = solution.states, solution.variance[owner]
    outside = np.abs(c) > c0 * (1 + _BEYOND_VARIANCE)
    if outside.any():
        k = outside.argmax()
        raise ParameterError(
            f"c={c[k]!s} is no covariance at g={states.g[owner[k]]!s}, "
            f"sigma={solution.sigma[owner[k]]!s}: |c| must not exceed the variance {c0[k]!s}"
        )
    distance = np.sqrt(np.divide(np.maximum(c0 - np.abs(c), 0), c0, out=0 * c0, where=c0 > 0))
    average, tables = np.empty(c.size), states.tables
    for sheets, side in (tables.sheets, c >= 0), (tables.mirrored_sheets, c < 0):
        average[side] = sheets(SECOND_BELOW, states.c0[owner[side]], distance[side])
    fields = states.g, states.moments.mean, states.balanced_margin
    return formulas().potential(c, *(field[owner] for field in fields), average) + 0.0


# What a distant bend costs a quantity through its state, where that is less than it costs the rate.
# The radius and the exponent move by the sheets' absolute error only, which is a rounding.
# A map's exponent is a logarithm, and has a guard of its own.
STATE_ERRORS: dict[Callable[..., np.ndarray], bends.Error] = {
    variance: bends.variance_error,
    autocorrelation: bends.variance_error,
    regime: bends.regime_error,
    replica_overlap: bends.overlap_error,
    spectral_radius: bends.no_error,
    ground_state_energy: bends.no_error,
    lyapunov_exponent: bends.no_error,
}
