"""Scans of the variance for a map or correlated input, where the bounds leave anything open."""

from collections.abc import Callable

import numpy as np

from drivennet.numerics.doubles import bends
from drivennet.numerics.doubles.compiled import formulas
from drivennet.numerics.doubles.kernels.layout import SCAN_DENSITY
from drivennet.numerics.doubles.roots import bracketed_root
from drivennet.numerics.doubles.rules import Array
from drivennet.numerics.doubles.states import Tables
from drivennet.numerics.doubles.timed.states import TimedStates, states_at

Residual = Callable[[Array, np.ndarray], Array]  # of a variance, and the point that it belongs to

_AT_ONCE = 256  # points whose bounds are held in memory together
_ROUNDING = 1e-9  # of a gap, relative to the margin
_PRECISION = 2e-14  # of a variance; the coupling that belongs to it has about this rounding error
_FAINTEST = 2.0**-130  # the least sigma^2/c0 at which a transition is looked for


def _violated(gap: Array, margin: Array) -> np.ndarray:
    """Between the nodes a gap can come closer to 0 by about its second difference."""
    slack = _ROUNDING * np.abs(margin)
    slack[..., 1:-1] += np.abs(gap[..., :-2] - 2 * gap[..., 1:-1] + gap[..., 2:])
    return gap <= -slack


def _signs(tables: Tables, g: Array, sigma: Array) -> Array:
    """By the step ``timed_state_bounds``: -1 at nodes whose state has a coupling below g, and 1
    where it has one above. The last axis is that of the nodes."""
    f, c0, at = formulas(), tables.moments.scan[0], tables.moments.at_nodes
    margin = f.margin(g, at.base, at.shift)
    known = c0, g, sigma**2, margin, at.mean, at.first_average, at.slope_variance
    below = _violated(f.amplified_gap(*known), margin) | (c0 <= sigma**2)
    if not tables.odd:
        below |= _violated(f.static_gap(*known), margin**2)
    return np.where(below, -1.0, _violated(f.timed_input_gap(*known), margin))


def _brackets(nodes: Array, signs: Array, residual: Residual) -> tuple[Array, Array, np.ndarray]:
    """The ends of each interval that holds a root, and its point, in ascending order."""
    values = np.where(signs == 0, np.nan, np.copysign(np.inf, signs))
    while True:
        point, node = np.nonzero(np.isnan(values))
        if point.size:
            values[point, node] = residual(nodes[node], point)
        # Two roots about to merge hide in a dip, which takes the values on both sides to judge.
        positive, size = values > 0, np.abs(values)
        changes = positive[:, 1:] != positive[:, :-1]
        dips = ~changes[:, 1:] & ~changes[:, :-1]
        dips &= (size[:, :-2] > size[:, 1:-1]) & (size[:, 1:-1] <= size[:, 2:])
        dip, before = np.nonzero(dips)
        around = dip[:, None], before[:, None] + np.arange(3)
        if np.isfinite(values[around]).all():
            break
        values[around] = np.where(np.isinf(values[around]), np.nan, values[around])
    point, node = np.nonzero(changes)
    lower, upper = nodes[node], nodes[node + 1]
    deep = size[dip, before + 1] < np.abs(size[around] @ [1, -2, 1])
    if deep.any():
        from scipy.optimize.elementwise import find_minimum

        dip, triples = dip[deep], nodes[around[1][deep]].T
        side = np.where(positive[dip, before[deep]], 1, -1)
        least = find_minimum(lambda c0, k, s: s * residual(c0, k), triples, args=(dip, side))
        crosses = least.f_x < 0
        left, middle, right = triples[0, crosses], least.x[crosses], triples[2, crosses]
        lower, upper = np.r_[lower, left, middle], np.r_[upper, middle, right]
        point = np.r_[point, dip[crosses], dip[crosses]]
    order = np.lexsort((lower, point))
    return lower[order], upper[order], point[order]


def _all_brackets(
    tables: Tables, count: int, signs: Callable[[slice], Array], residual: Residual
) -> tuple[Array, Array, np.ndarray]:
    parts = []
    for start in range(0, count, _AT_ONCE):
        lower, upper, point = _brackets(
            tables.moments.scan[0, :-1],
            signs(slice(start, start + _AT_ONCE))[:, :-1],
            lambda c0, k, start=start: residual(c0, k + start),  # type: ignore[misc]
        )
        parts.append((lower, upper, point + start))
    lower, upper, point = map(np.concatenate, zip(*parts, strict=True))
    return lower, upper, point


def solve_states(
    tables: Tables, g: Array, sigma: Array, chosen: np.ndarray
) -> tuple[np.ndarray, Array]:
    """Count each point's states, and give c0 and (c0 - q)/c0 of the chosen one."""

    def residual(c0: Array, k: np.ndarray) -> Array:
        c0 = np.maximum(c0, sigma[k] ** 2)
        return states_at(tables, c0, sigma[k], thorough=False).excess_over(g[k])

    lower, upper, point = _all_brackets(
        tables, g.size, lambda part: _signs(tables, g[part, None], sigma[part, None]), residual
    )
    is_chosen = np.arange(point.size) - np.searchsorted(point, point) == chosen[point]
    k, found = point[is_chosen], np.empty((2, g.size))
    lower = np.maximum(lower[is_chosen], sigma[k] ** 2)
    if k.size:
        c0 = bracketed_root(
            lambda c0, j: residual(c0, k[j]), lower, upper[is_chosen], relative=_PRECISION
        )
        found[0, k] = c0
        found[1, k] = 1 if tables.odd else states_at(tables, c0, sigma[k], thorough=False).share
    return np.bincount(point, minlength=g.size), found


def boundary_nodes(tables: Tables, sigma: float, largest: float, unstable: bool) -> Array:
    """The variances that a search for a boundary has to solve, with their neighbours.

    Left out are those that take a coupling above ``largest``, those deep in chaos, and if
    ``unstable`` those that contract. Without input an odd function is chaotic wherever it bends.
    To change that, the input's load has to be a fair part of the margin, and not a thousandth.
    """
    f, c0, at = formulas(), tables.moments.scan[0], tables.moments.at_nodes
    neutral = f.instability_coupling(at.slope, np.maximum(at.slope_variance, 1e-200))
    wanted = c0 - sigma**2 < largest**2 * tables.moments.scan[-1]
    if tables.odd and tables.timing:
        load = sigma**2 / c0 * (1 + tables.timing.correlation_time)
        bend = neutral**2 * at.second_average
        wanted &= (load > 1e-3 * bend) | (bend < 1e-12)  # so faint a bend may be left out
    if unstable:
        margin = neutral**2 * at.slope_variance
        known = c0, neutral, sigma**2, margin, at.mean, at.first_average, at.slope_variance
        # A static gap of 0, as relu has, leaves nothing to fluctuate.
        static = f.static_gap(*known) - 2 * _ROUNDING * margin**2
        wanted &= ~_violated(f.amplified_gap(*known), margin) & ~_violated(static, margin**2)
    near = np.convolve(wanted | (c0 <= sigma**2), np.ones(3), "same") > 0
    inside = np.convolve(wanted, np.ones(3), "same") == 3
    # At tiny variances everything is a power of c0, and one node in four octaves follows that.
    return c0[near & ~(inside & (c0 < 2.0**-32) & (np.arange(c0.size) % (4 * SCAN_DENSITY) > 0))]


def _transition_at(tables: Tables, c0: Array) -> TimedStates:
    """The state of this variance on the transition, or with no input if that is not chaotic."""

    def stability(log_drive: Array, k: np.ndarray) -> Array:
        states = states_at(tables, c0[k], np.sqrt(c0[k] * np.exp(log_drive)))
        return np.log(states.rate / (states.fall.binding + 1e-100))

    log_drive = bracketed_root(stability, 0 * c0 + np.log(_FAINTEST), 0 * c0, absolute=1e-13)
    return states_at(tables, c0, np.sqrt(c0 * np.exp(log_drive)))


def critical_noises(tables: Tables, g: Array) -> tuple[Array, np.ndarray]:
    """Every input on the transition at these couplings, and the point that it belongs to."""
    f, at = formulas(), tables.moments.at_nodes
    nodes, limit = tables.moments.scan[0], np.empty(g.size)

    def signs(part: slice) -> Array:
        margin = f.margin(g[part, None], at.base, at.shift)
        contracts = _violated(g[part, None] ** 2 * at.slope_variance - margin, margin)
        known = np.where(contracts, 1.0, np.minimum(_signs(tables, g[part, None], 0 * g[0]), 0))
        # If no bound ends the search, as for sin, it ends where the transition's coupling has
        # passed g or has stopped moving. Further sheets would take minutes.
        first = nodes[np.argmax(known == 0, axis=1)]
        limit[part] = np.where(known[:, -2] == 0, np.maximum(8 * first, 64), np.inf)
        k = np.arange(g.size)[part][known[:, -2] == 0]
        while (k := k[limit[k] < tables.moments.ceiling]).size:
            before, last = residual(limit[k] / 2, k), residual(limit[k], k)
            k = k[(last < 0) & (np.abs(last - before) > -1e-6 * last)]
            limit[k] *= 2
        return known

    def residual(c0: Array, k: np.ndarray) -> Array:
        # Where the transition has ended, the local instability continues it.
        states = _transition_at(tables, np.minimum(c0, limit[k]))
        here = states.moments
        neutral = f.margin(g[k], here.base, here.shift) - g[k] ** 2 * here.slope_variance
        neutral /= f.radius(1.0, here.slope, here.slope_variance) ** 2 + 1e-300
        return np.where(states.stability > 1e-6 * states.rate**2, neutral, states.excess_over(g[k]))

    lower, upper, point = _all_brackets(tables, g.size, signs, residual)
    c0 = bracketed_root(lambda c0, k: residual(c0, point[k]), lower, upper, relative=_PRECISION)
    states = _transition_at(tables, c0)
    valid = np.abs(states.stability) <= 1e-6 * states.rate**2
    bends.require_small(bends.rate_error(states)[valid], states[valid])
    return states.sigma[valid], point[valid]
