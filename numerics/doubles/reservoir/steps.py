"""Takes the ledger's recursions forward, on a window of the latest times.

The window is a ring of slots. The outputs of all earlier times are kept as one sum, weighted as the
leak weights them, which acts as a single step before the window. So a static part or a periodic
signal is never cut off. Only the correlation of the recurrent input is approximated: with every
earlier time it is taken to be that with the oldest in the window. The same goes for the tangent.
"""

import math
from typing import NamedTuple

import numpy as np

from drivennet.numerics.doubles.compiled import formulas, helper, kernel, summing
from drivennet.numerics.doubles.reservoir.cubics import Cubics
from drivennet.numerics.doubles.reservoir.series import (
    DAMPING_ROOT,
    FAR,
    LEAST_DEVIATION,
    NEAR,
    PHASE_ROOT,
    Rule,
    expand,
)
from drivennet.numerics.doubles.rules import Array

_ledger = formulas("reservoir")
DONE, OUT_OF_RANGE, TOO_STEEP = range(3)
LEAST_SLOPE = 1e-20  # of the mean square slope, which the quadrature resolves no further
_STATE, _TANGENT = -2, -1  # the last two slots hold the sums over the earlier times
_TINY = 1e-120  # what is smaller becomes 0, since denormal numbers are slow
_NEGLIGIBLE = 3e-6, 3e-5  # shares of the mean square output and slope that a series may drop
_index = np.uint64


class Window(NamedTuple):
    """The last axis is the slot. What belongs to a kind carries the root of its share."""

    series: Array  # (term, kind, slot): of the slope
    means: Array  # (kind, slot): of the output
    rests: Array  # (output or slope, kind, spot, slot): the root of what the series leave out
    levels: Array  # (kind, spot, slot): the distance of the spot from the mean, in deviations
    left: Array  # (output or slope, kind), without a slot: what the series leave out at t
    deviations: Array  # of the recurrent input
    states: Array  # R(t, s)
    tangents: Array  # C_y(t, s), over the displacement's lengths at t and s
    growths: Array  # of that length from s to s + 1
    correlations: Array  # of the recurrent input at t and s
    outputs: Array  # C_phi(t, s)
    slopes: Array  # the same for the slopes
    products: Array  # room to work in


def window_for(kinds: int, spots: int, terms: int, slots: int) -> Window:
    """A reservoir at rest."""
    padded = kinds + -kinds % 4
    return Window(
        np.zeros((terms, padded, slots)),
        np.zeros((padded, slots)),
        np.zeros((2, kinds, spots, slots)),
        np.zeros((kinds, spots, slots)),
        np.zeros((2, kinds)),
        *np.zeros((8, slots)),
    )


@helper
def _retire(row: Array, slot: int, kept: float, to_state: float, to_tangent: float) -> None:
    """Move the oldest time into the sums. That of the tangent is relative to its next length."""
    state = kept * row[_STATE] + to_state * row[slot]
    tangent = (kept * row[_TANGENT] + row[slot]) * to_tangent
    row[_STATE] = state if abs(state) > _TINY else 0.0
    row[_TANGENT] = tangent if abs(tangent) > _TINY else 0.0


@helper
def _make_room(window: Window, slot: int, kept: float) -> None:
    deviation, shrink = window.deviations[slot], 1 / window.growths[slot]
    for kind in range(window.levels.shape[0]):
        for term in range(window.series.shape[0]):
            _retire(window.series[term, kind], slot, kept, deviation, shrink)
        _retire(window.means[kind], slot, kept, 1.0, 0.0)
        for spot in range(window.levels.shape[1]):
            _retire(window.rests[0, kind, spot], slot, kept, 1.0, 0.0)
            _retire(window.rests[1, kind, spot], slot, kept, 0.0, shrink)
            levels = window.levels[kind, spot]
            levels[_STATE] = levels[_TANGENT] = levels[slot]


@summing
def _add_time(
    cubics: Cubics,
    rule: Rule,
    window: Window,
    slot: int,
    shares: Array,
    offsets: Array,
    reach: float,
) -> tuple[float, float]:
    """Expand every kind of unit into a slot. Returns the mean squares of output and slope."""
    deviation, outputs, slopes = window.deviations[slot], 0.0, 0.0
    for kind in range(shares.size):
        mean, square, slope = expand(cubics, rule, offsets[kind], deviation, reach)
        share, root = shares[kind], math.sqrt(shares[kind])
        window.means[kind, slot] = root * mean
        of_output = of_slope = 0.0
        for term in range(_index(rule.series.size)):
            coefficient = rule.series[term]
            window.series[term, _index(kind), _index(slot)] = root * coefficient
            of_slope += coefficient**2
            of_output += coefficient**2 / (term + 1.0)
        window.left[0, kind] = share * (square - mean**2 - deviation**2 * of_output)
        window.left[1, kind] = share * (slope - of_slope)
        outputs += share * square
        slopes += share * slope
    return outputs, slopes


@helper
def _add_rests(
    cubics: Cubics, window: Window, slot: int, offsets: Array, squares: tuple[float, float]
) -> None:
    """Share out what the series leave among the sharp spots of the function."""
    spread, spots = max(window.deviations[slot], LEAST_DEVIATION), cubics.spots.size
    for kind in range(offsets.size):
        levels, nearest, total = window.levels[kind], np.inf, 0.0
        for spot in range(spots):
            levels[spot, slot] = min(max((cubics.spots[spot] - offsets[kind]) / spread, -1e9), 1e9)
            nearest = min(nearest, levels[spot, slot] ** 2)
        for spot in range(spots):
            beyond = (levels[spot, slot] ** 2 - nearest) / 2
            weight = cubics.jumps[spot] * (math.exp(-min(beyond, 100.0)) if beyond > 0 else 1.0)
            window.rests[0, kind, spot, slot] = window.rests[1, kind, spot, slot] = weight
            total += weight
        for part in range(2):
            left = window.left[part, kind]
            left = left / total if left * offsets.size > _NEGLIGIBLE[part] * squares[part] else 0.0
            for spot in range(spots):
                rests = window.rests[part, kind, spot]
                rests[slot] = math.sqrt(left * rests[slot])


@helper
def _begin(window: Window, leak: float, g: float, slope: float) -> None:
    """Give the displacement the direction that the first sample's slopes stretch most.

    It gets an endless past with those slopes. A random direction would take long to get there, and
    meanwhile lower the local exponent by about 1 / (4 t), even without a signal.
    """
    kept, growth = _ledger.kept_share(leak), _ledger.steady_growth(leak, g, slope)
    past, size = 1 / max(growth - kept, 1e-12), window.states.size - 2
    for slot in range(size):
        window.growths[slot], window.tangents[slot] = growth, 1.0
    for kind in range(window.levels.shape[0]):
        for term in range(window.series.shape[0]):
            _repeat(window.series[term, kind], past)
        for spot in range(window.levels.shape[1]):
            _repeat(window.rests[1, kind, spot], past)
            _repeat(window.levels[kind, spot], 1.0)


@helper
def _repeat(row: Array, past: float) -> None:
    for slot in range(row.size - 2):
        row[slot] = row[0]
    row[_TANGENT] = past * row[0]


@helper
def _correlate(window: Window, slot: int, g: float) -> None:
    size, own = window.states.size - 2, window.deviations[slot]
    for other in range(_index(size)):
        theirs = window.deviations[other]
        rho = _ledger.argument_covariance(g, window.states[other]) / (own * theirs + 1e-300)
        window.correlations[other] = 1.0 if own + theirs == 0 else min(max(rho, -1.0), 1.0)
    window.correlations[slot] = 1.0
    oldest = window.correlations[(slot + 1) % size]
    window.correlations[_STATE] = window.correlations[_TANGENT] = oldest


@summing
def _products(rows: Array, slot: int, out: Array) -> None:
    """Of one slot with every slot, summed over the kinds."""
    for other in range(_index(out.size)):
        out[other] = 0.0
    for kind in range(0, rows.shape[0], 4):
        r0, r1, r2, r3 = rows[kind], rows[kind + 1], rows[kind + 2], rows[kind + 3]
        c0, c1, c2, c3 = r0[slot], r1[slot], r2[slot], r3[slot]
        for other in range(_index(out.size)):
            out[other] += c0 * r0[other] + c1 * r1[other] + c2 * r2[other] + c3 * r3[other]


@summing
def _mehler(window: Window, slot: int) -> None:
    """The two-point means of a slot with every slot, by Horner's rule."""
    outputs, slopes, products = window.outputs, window.slopes, window.products
    rho, slots = window.correlations, _index(outputs.size)
    for other in range(slots):
        outputs[other] = slopes[other] = 0.0
    for term in range(window.series.shape[0] - 1, -1, -1):
        _products(window.series[term], slot, products)
        by_parts = 1 / (term + 1)
        for other in range(slots):
            slopes[other] = slopes[other] * rho[other] + products[other]
            outputs[other] = outputs[other] * rho[other] + by_parts * products[other]
    _products(window.means, slot, products)
    own = window.deviations[slot]
    for other in range(slots):
        outputs[other] = (
            products[other] + own * window.deviations[other] * rho[other] * outputs[other]
        )


@summing
def _add_remainders(table: Array, window: Window, slot: int) -> None:
    """Add what the series leave out of the two-point means."""
    terms, dampings = window.series.shape[0] - 0.5, window.products
    rows, columns = table.shape[0] - 1, table.shape[1] - 1
    for other in range(_index(dampings.size)):
        rho = max(window.correlations[other], -0.5)
        root = math.sqrt(math.sqrt(terms * 2 * (1 - rho) / (1 + rho)))
        dampings[other] = root * rows / DAMPING_ROOT
    scale = math.sqrt(terms) * (columns / PHASE_ROOT) ** 2
    for kind in range(window.levels.shape[0]):
        for spot in range(window.levels.shape[1]):
            outputs, slopes = window.rests[0, kind, spot], window.rests[1, kind, spot]
            levels = window.levels[kind, spot]
            output, slope, level = outputs[slot], slopes[slot], levels[slot]
            for other in range(_index(dampings.size if output + slope else 0)):
                a, b = dampings[other], math.sqrt(scale * abs(levels[other] - level))
                if a < rows and b < columns:
                    i, j, one = _index(int(a)), _index(int(b)), _index(1)
                    a, b = a - int(a), b - int(b)
                    low = table[i, j] + b * (table[i, j + one] - table[i, j])
                    high = table[i + one, j] + b * (table[i + one, j + one] - table[i + one, j])
                    common = low + a * (high - low)
                    window.outputs[other] += common * output * outputs[other]
                    window.slopes[other] += common * slope * slopes[other]


@summing
def _before_window(window: Window, oldest: int) -> float:
    """The tangent's entry for the sum over earlier times.

    Its correlation is that of the oldest time, but no more than the window's mean. If the window
    ends on a period of the signal, a peak continued for ever would grow as a mode of its own.
    """
    size, total = window.tangents.size - 2, 0.0
    for other in range(_index(size)):
        total += abs(window.tangents[other])
    return min(max(window.tangents[oldest], -total / size), total / size)


@helper
def _rescale(window: Window, slot: int, square: float) -> None:
    """Give the displacement, whose mean square has grown to ``square``, the length 1 again."""
    size, growth = window.tangents.size - 2, math.sqrt(square)
    for other in range(_index(size)):
        window.tangents[other] *= 1 / growth
    window.growths[slot], window.tangents[(slot + 1) % size] = growth, 1.0


@helper
def _next_row(window: Window, slot: int, leak: float, g: float) -> tuple[float, float]:
    """Replace the rows of t by those of t + 1. Returns their entries at equal times.

    The tangent's recursion is linear, so each entry may be in units of the lengths at t and s.
    """
    states, tangents, size = window.states, window.tangents, window.states.size - 2
    past = oldest = (slot + 1) % size
    own, their = states[oldest], tangents[oldest]
    state = _ledger.state_kept(leak, 0.0, own, 0.0)
    state += _ledger.state_added(leak, g, own, window.outputs[_STATE])
    tangent = _ledger.tangent_kept(leak, 0.0, their, 0.0)
    tangent += _ledger.tangent_added(
        leak, g, _before_window(window, oldest), window.slopes[_TANGENT]
    )
    for _ in range(size):
        following = past + 1 if past + 1 < size else 0
        now, then = _index(past), _index(following)
        beside, next_to = (state, tangent) if past == slot else (states[then], tangents[then])
        growth = 1.0 if past == slot else window.growths[now]
        added = _ledger.state_added(leak, g, own, window.outputs[now])
        state = _ledger.state_kept(leak, own, beside, state) + added
        added = _ledger.tangent_added(leak, g, their, window.slopes[now])
        tangent = (_ledger.tangent_kept(leak, their, next_to * growth, tangent) + added) * (
            1 / growth
        )
        states[then], tangents[then] = state, tangent
        own, their, past = beside, next_to, following
    return state, tangent


@kernel
def advance(
    cubics: Cubics, rule: Rule, window: Window, leak: float, g: float, shares: Array,
    time: int, offsets: Array, out: Array,
) -> int:  # fmt: skip
    """Take a step for each row of offsets, from the step ``time`` on, unless something stops it.

    ``out`` gets rows of the local exponent, the mean square state and the mean square slope.
    Without terms in the series the leak must be 1, where no two times meet.
    """
    size, has_memory = window.states.size - 2, rule.series.size > 0
    window.deviations[_STATE] = 1.0  # the sum holds each time's own
    for step in range(offsets.shape[0]):
        slot, row = (time + step) % size, offsets[step]
        if has_memory and time + step:
            _make_room(window, slot, _ledger.kept_share(leak))
        deviation = math.sqrt(_ledger.argument_covariance(g, window.states[slot]))
        window.deviations[slot], width = deviation, NEAR * deviation
        for offset in row:
            if not cubics.lowest <= offset - width <= offset + width <= cubics.highest:
                return OUT_OF_RANGE
        if deviation > cubics.largest_deviation:
            return TOO_STEEP
        output = slope = 0.0
        for reach in (NEAR, FAR):
            output, slope = _add_time(cubics, rule, window, slot, shares, row, reach)
            if slope > cubics.faint:
                break
        if has_memory:
            _add_rests(cubics, window, slot, row, (output, slope))
            if time + step == 0:
                _begin(window, leak, g, math.sqrt(slope))
            _correlate(window, slot, g)
            _mehler(window, slot)
            _add_remainders(rule.remainders, window, slot)
            state, tangent = _next_row(window, slot, leak, g)
            _rescale(window, slot, tangent)
        else:
            state = _ledger.state_added(leak, g, 0.0, output)
            tangent = _ledger.tangent_added(leak, g, 1.0, max(slope, LEAST_SLOPE))
            window.states[(slot + 1) % size] = state
        if state < _TINY**2:
            state = 0.0
            for other in range(size):
                window.states[other] = 0.0
        out[0, step], out[1, step], out[2, step] = _ledger.local_exponent(tangent), state, slope
    return DONE
