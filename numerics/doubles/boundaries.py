"""The phase boundaries and the memory peak, found along the variance.

At a given input each c0 above sigma^2 belongs to exactly one coupling, even where one coupling has
several states. So a scan in c0 meets every solution, and needs no stationary state solved.
"""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.polynomial import Chebyshev

from drivennet.derivations.language.means import SLOPE, VALUE
from drivennet.derivations.model.errors import (
    ConvergenceError,
    MultipleSolutionsError,
    NoSolutionError,
    ParameterError,
)
from drivennet.numerics.doubles import bends, rules
from drivennet.numerics.doubles.compiled import formulas
from drivennet.numerics.doubles.kernels.layout import FIRST_ABOVE, ORDER
from drivennet.numerics.doubles.roots import bracketed_root
from drivennet.numerics.doubles.rules import Array
from drivennet.numerics.doubles.solution import QUIET
from drivennet.numerics.doubles.states import States, Tables, states_at as white_states_at
from drivennet.numerics.doubles.tables.curve import at_origin
from drivennet.numerics.doubles.timed import search, states as timed

_LARGEST_COUPLING = 1e6
_SIGNIFICANT = 1e-12  # a condition that fails by less, relative to its terms, has no known sign
# Sheets are costly, so where it needs them the scan is lengthened only while it finds nothing.
_SCAN_LENGTHS = (2.0**3, 2.0**6, 2.0**12, 2.0**18)


def states_at(tables: Tables, c0: Array, sigma: Array) -> States:
    return (timed.states_at if tables.timing else white_states_at)(tables, c0, sigma)


def _scans(tables: Tables, sigma: float, *, unstable: bool = False) -> Iterator[States]:
    """The states at one input, on ever longer ranges of the variance.

    With a timing, those deep in chaos are left out, and if ``unstable`` those that contract.
    """
    nodes = tables.moments.scan[0]
    if tables.timing:
        nodes = search.boundary_nodes(tables, sigma, _LARGEST_COUPLING, unstable)
    nodes = np.append(sigma**2, nodes[nodes > sigma**2 * (1 + 1e-9)])
    if sigma**2 >= tables.moments.ceiling:
        return
    ends = [np.inf]
    if tables.timing or not tables.odd:
        at = tables.moments(nodes)
        # As q >= g^2 <phi>^2, the spectral radius stays below this over |<phi>|.
        bound = np.sqrt(nodes) * formulas().radius(1.0, at.slope, at.slope_variance)
        start = max(sigma**2, 8.0, nodes[np.argmax(bound >= np.abs(at.mean))])
        nodes = nodes[np.argmax(bound >= 0.03 * np.abs(at.mean)) :]
        ends = [start * length for length in _SCAN_LENGTHS]
    for size in np.unique(np.searchsorted(nodes, ends, "right")):
        c0 = nodes[:size]
        yield states_at(tables, c0, np.full(c0.size, sigma))


def _brackets(nodes: Array, values: Array, sizes: Array) -> Array:
    """The pairs of nodes between which the sign changes beyond doubt."""
    known = np.abs(values) > _SIGNIFICANT * sizes
    nodes, positive = nodes[known], values[known] > 0
    changes = np.flatnonzero(positive[1:] != positive[:-1])
    return np.column_stack([nodes[changes], nodes[changes + 1]])


def _gathered(brackets: list[Array]) -> tuple[Array, Array, np.ndarray]:
    """All points' lower and upper ends, and the point that each belongs to."""
    lower, upper = np.concatenate(brackets).T
    return lower, upper, np.repeat(np.arange(len(brackets)), [len(b) for b in brackets])


def _chosen(
    found: Array, what: str, where: str, tables: Tables, state: int | None, fill: bool
) -> float:
    """With ``fill``, NaN stands for no solution."""
    if fill and not found.size:
        return np.nan
    where = f"at {where} for {tables}"
    if not found.size:
        raise NoSolutionError(
            f"there is no {what} {where} (couplings up to {_LARGEST_COUPLING:g} count); "
            "try another value or function"
        )
    listing = ", ".join(f"state={k} gives {value:.9g}" for k, value in enumerate(found))
    # Rounding in a faint bend can split one crossing into several at the same coupling.
    if state is None and np.ptp(found) > _SIGNIFICANT * found.max():
        raise MultipleSolutionsError(
            f"there is more than one {what} {where}: {listing}; choose one with state=",
            found.tolist(),
        )
    if not -found.size <= (state or 0) < found.size:
        raise ParameterError(f"state={state} does not exist {where}: {listing}")
    return float(found[state or 0])


def _crossing(
    tables: Tables,
    sigma: Array,
    state: int | None,
    fill: bool,
    what: str,
    condition: Callable[[States], Array],
    level: Callable[[States], Array],
    coupling: Callable[[Array, Array], Array],
) -> Array:
    """Where a condition vanishes. There ``coupling`` gives g from <phi'> and the ``level``."""
    solved, brackets = np.maximum(sigma, QUIET), []
    for value in solved:
        found: Array = np.empty((0, 2))
        for states in _scans(tables, value, unstable=True):
            sizes = states.drive**2 + states.g**2 * level(states)
            if (found := _brackets(states.c0, condition(states), sizes)).size:
                break
        brackets.append(found)
    lower, upper, owner = _gathered(brackets)
    c0 = bracketed_root(
        lambda c0, k: condition(states_at(tables, c0, solved[owner[k]])), lower, upper
    )
    states = states_at(tables, c0, solved[owner])
    g = states.g
    if not tables.timing:
        g = coupling(states.moments.slope, np.maximum(level(states), 1e-200))
    return np.array(
        [
            _chosen(
                g[(owner == k) & (g < _LARGEST_COUPLING)], what, f"sigma={s!s}", tables, state, fill
            )
            for k, s in enumerate(sigma)
        ]
    )


def critical_coupling(tables: Tables, sigma: Array, state: int | None, fill: bool = False) -> Array:
    what = "transition to chaos"
    return _crossing(
        tables,
        sigma,
        state,
        fill,
        what,
        lambda s: s.stability,
        lambda s: s.first_average,
        formulas().critical_coupling,
    )


def instability_coupling(
    tables: Tables, sigma: Array, state: int | None, fill: bool = False
) -> Array:
    what = "onset of local instability"
    return _crossing(
        tables,
        sigma,
        state,
        fill,
        what,
        lambda s: s.expansion,
        lambda s: s.moments.slope_variance,
        formulas().instability_coupling,
    )


def critical_noise(tables: Tables, g: Array, state: int | None, fill: bool = False) -> Array:
    sigma, owner = (search.critical_noises if tables.timing else _critical_noises)(tables, g)
    results = []
    for k, value in enumerate(g):
        found = np.append([0.0] * _silence_gives_way(tables, value), sigma[owner == k])
        results.append(_chosen(found, "transition to chaos", f"g={value!s}", tables, state, fill))
    return np.array(results)


def _critical_noises(tables: Tables, g: Array) -> tuple[Array, np.ndarray]:
    """Every input on the transition at these couplings, and the point that it belongs to."""
    f, nodes = formulas(), tables.moments.scan[0]

    def terms(c0: Array, coupling: Array) -> tuple[Array, Array]:
        at = tables.moments(c0)
        margin = f.margin(coupling, at.base, at.shift)
        value = f.transition(c0, coupling, margin, at.mean, at.first_average)
        return value, np.abs(margin) + np.abs(value - margin) + (at.base == 0)

    lower, upper, owner = _gathered([_brackets(nodes, *terms(nodes, value)) for value in g])
    c0 = bracketed_root(lambda c0, k: terms(c0, g[owner[k]])[0], lower, upper)
    at, share, valid = tables.moments(c0), np.ones(c0.size), np.ones(c0.size, bool)
    if not tables.odd:
        # The criterion also holds in a frozen state, whose spectral radius is below 1.
        valid = f.radius(g[owner], at.slope, at.slope_variance) > 1 - 1e-14
        level = f.transition_level(c0, at.mean, at.first_average)[valid]
        share[valid] = bracketed_root(
            lambda distance, k: tables.sheets(FIRST_ABOVE, c0[valid][k], distance) - level[k],
            0 * level, share[valid], absolute=1e-16,
        ) ** 2  # fmt: skip
    c0, share, owner = c0[valid], share[valid], owner[valid]
    # The input is still unknown, and the two averages do not depend on it.
    states = States(tables, g[owner], 0 * c0, c0, share)
    drive = f.critical_drive(states.g, states.levels.first, states.levels.second)
    if not tables.odd:
        bends.require_small(bends.critical_noise_error(states, drive), states)
    return np.sqrt(f.noise(drive, c0 * share)), owner


def _silence_gives_way(tables: Tables, g: float) -> bool:
    """Whether the transition curve ends at this coupling in c0 = 0, where no scan reaches."""
    transfer = tables.transfer
    if abs(g * at_origin(transfer, SLOPE)) != 1 or at_origin(transfer, VALUE):
        return False
    bend = tables.moments(tables.moments.scan[0]).slope_variance * g**2
    return bool(bend[0] < 1e-20 and bend.any())


def optimal_coupling(tables: Tables, sigma: Array, state: int | None, fill: bool = False) -> Array:
    what = "peak of the network memory"
    return np.array(
        [
            _chosen(_peak(tables, max(s, QUIET)), what, f"sigma={s!s}", tables, state, fill)
            for s in sigma
        ]
    )


def _log_memory(states: States) -> Array:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(states.g < _LARGEST_COUPLING, states.log_memory, -np.inf)


def _peak(tables: Tables, sigma: float) -> Array:
    """The coupling of the largest network memory capacity, or nothing."""
    for states in _scans(tables, sigma):
        # Toward the coupling at which the activity diverges, the rate sinks into rounding noise.
        states = states[states.rate**2 > 1e-8 * states.g**2 * states.moments.slope_variance]
        values = _log_memory(states)
        best = int(values.argmax()) if values.size else 0
        falls = best > 0 and values[-1] < values[best] * (1 + 1e-9)
        if falls and states.g[best - 1 : best + 2].max() < _LARGEST_COUPLING:
            break
    else:
        return np.empty(0)
    peak = states[np.array([best])]
    noise = 1e-13 * peak.moments.slope_variance * peak.static / peak.c0 * peak.g**2
    if noise[0] > 1e-8 * peak.gain[0] ** 2:
        raise ConvergenceError(
            f"at sigma={sigma!s} the network memory of {tables.transfer.text!r} is too small for "
            "doubles to find its peak; use digits=",
            1e-8,
            1.0,
        )
    # Comparing values locates a maximum to half the digits only; an interpolant's slope does
    # better. Weak input makes the peak narrow, so close in until the interpolant resolves it.
    lower, upper = states.c0[best - 1], states.c0[best + 1]
    error, place, window = np.inf, states.c0[best], None
    while upper - lower > 1e-14 * upper:
        c0 = rules.spread(lower, upper, rules.chebyshev_nodes(ORDER))
        values = _log_memory(states_at(tables, c0, np.full(ORDER, sigma)))
        best = int(values.argmax())
        if np.isfinite(values).all() and np.ptp(values) > 0:
            series = rules.chebyshev_transform(ORDER) @ (values - values[best])
            roughness = rules.truncation(series) / np.ptp(values)
            if roughness * (upper - lower) > error:
                break
            if roughness < 1e-6:
                error, place, window = roughness * (upper - lower), c0[best], (lower, upper)
            if roughness < 1e-13:
                break
        if error == np.inf:
            place = c0[best]
        lower, upper = np.array([lower, *c0, upper])[[best, best + 2]]
    if window is not None:
        place = _level_point(tables, sigma, window, place)
    return states_at(tables, np.array([place]), np.array([sigma])).g


def _level_point(tables: Tables, sigma: float, window: tuple[float, float], near: float) -> float:
    """The variance at which the network memory has no slope, in a window that resolves it."""
    # A slope magnifies the values' rounding. So average over many more nodes than terms, and
    # widen a narrow window for as long as the terms left out are rounding alone.
    count, middle = 16 * ORDER, (window[0] + window[1]) / 2

    def fitted(reach: float) -> tuple[Chebyshev, float]:
        c0 = middle + reach * rules.chebyshev_nodes(count)
        values = _log_memory(states_at(tables, c0, np.full(count, sigma)))
        with np.errstate(invalid="ignore"):
            series = rules.chebyshev_transform(count) @ (values - values.max())
        domain = (middle - reach, middle + reach)
        return Chebyshev(series[:ORDER], domain), float(np.abs(series[ORDER:]).max())

    reach = (window[1] - window[0]) / 2
    fit, rounding = fitted(reach)
    while reach < 0.01 * middle:
        reach *= 2
        wider, left_out = fitted(reach)
        if not left_out <= 3 * rounding:
            break
        fit = wider
    roots = np.asarray(fit.deriv().roots(), dtype=complex)
    return float(roots[np.abs(roots - near).argmin()].real)
