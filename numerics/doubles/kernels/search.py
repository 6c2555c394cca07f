"""Compiled loops that find stationary states in the tables, for any transfer function."""

import math

import numpy as np

from drivennet.numerics.doubles.compiled import formulas, helper, kernel
from drivennet.numerics.doubles.kernels.layout import (
    FIRST_BELOW,
    LOWEST_OCTAVE,
    ORDER,
    SCAN_DENSITY,
    SECOND_ABOVE,
    UNBUILT,
)
from drivennet.numerics.doubles.kernels.look_up import (
    Indices,
    along_cut,
    cut,
    locate,
    moment,
    panel_of,
)
from drivennet.numerics.doubles.rules import Array

f = formulas()
# What one point's search needs: g, sigma^2, whether phi is odd, the moments' coefficients, the
# three arrays of a Stack of sheets, and a workspace.
Problem = tuple[float, float, bool, Array, Array, Indices, Indices, Array]

_SHARE = 2 * ORDER  # where the workspace keeps the last (c0 - q)/c0


@helper
def _dynamic_share(problem: Problem, octave: int, margin: float, least: float) -> float:
    """The share (c0 - q)/c0 that conserves energy. It is at least sigma^2/c0, and unique."""
    g, _, _, _, blocks, first, panels, work = problem
    lower, upper, current = least, 1.0, -1
    share = max(work[_SHARE], least)
    for _ in range(200):
        distance = math.sqrt(share)
        panel, scale, offset = panel_of(distance, panels[octave])
        if panel != current:
            cut(blocks, first[octave] + panel, np.int64(SECOND_ABOVE), work)
            current = panel
        average, change = along_cut(scale * distance + offset, work)
        # The squared drive that the balance asks for rises with the share; the actual one falls.
        asked, actual = f.squared_drive(g, margin, average), f.drive(least, share) ** 2
        rise = max(f.squared_drive_by_second(g) * change * scale * distance / 2, 0.0)
        lower, upper = (lower, share) if asked > actual else (share, upper)
        if 2 * asked > rise:  # Newton's step on whichever form is closer to linear
            step = (math.sqrt(asked * actual) - asked) / (asked + rise / 2)
        else:
            step = (actual - asked) / (rise + 2 * actual)
        share *= 1 + step
        if abs(step) < 1e-8:
            break
        if not lower < share < upper:
            share = math.sqrt(lower * upper)
        if upper - lower < 4e-16 * upper:
            break
    return min(share, 1.0)


@helper
def _residual(problem: Problem, c0: float) -> float:
    """Continuous in c0, zero at a stationary state, and positive at c0 = sigma^2."""
    g, noise, odd, moments, blocks, first, panels, work = problem
    octave = locate(c0, work)
    margin = f.margin(g, moments[octave, 0, 0], moment(moments, octave, np.int64(1), work))
    average = moment(moments, octave, np.int64(3), work)
    excess = f.energy_balance(f.drive(noise, c0), g, margin, average)
    if odd:
        return excess
    mean = moment(moments, octave, np.int64(2), work)
    if excess >= 0:  # energy is left over even with no static part
        work[_SHARE] = 1.0
        return excess + f.static_balance(0.0, g, mean, margin, 0.0) / c0
    share = work[_SHARE] = _dynamic_share(problem, octave, margin, noise / c0)
    panel, scale, offset = panel_of(math.sqrt(share), panels[octave])
    cut(blocks, first[octave] + panel, np.int64(FIRST_BELOW), work)
    average = along_cut(scale * math.sqrt(share) + offset, work)[0]
    return f.static_balance(c0 * (1 - share), g, mean, margin, average) / c0


@helper
def toward_root(a: float, b: float, c: float, at_a: float, at_b: float, at_c: float) -> float:
    """Chandrupatla's step from the newest point a, as a part of the way to the other end b."""
    along, up = (a - b) / (c - b), (at_a - at_b) / (at_c - at_b)
    if not (up * up < along and (1 - up) ** 2 < 1 - along):
        return 0.5
    t = at_a / (at_b - at_a) * at_c / (at_b - at_c)
    return t + (c - a) / (b - a) * at_a / (at_c - at_a) * at_b / (at_c - at_b)


@helper
def _root(problem: Problem, a: float, b: float, at_a: float, at_b: float) -> float:
    """Chandrupatla's method. The root is the last point evaluated, so the workspace fits it."""
    t = min(max(at_a / (at_a - at_b), 1e-16), 1.0)
    for _ in range(200):
        new = a + t * (b - a)
        value = _residual(problem, new)
        if (value > 0) == (at_a > 0):
            c, at_c = a, at_a
        else:
            c, at_c, b, at_b = b, at_b, a, at_a
        a, at_a = new, value
        least = 4e-16 * a / abs(b - a)
        if value == 0 or least > 0.25:
            break
        t = toward_root(a, b, c, at_a, at_b, at_c)
        if t < least and abs(c - a) < 1e-3 * a:
            break
        t = min(max(t, least), 1 - least)
    return a


@helper
def _dip(problem: Problem, a: float, b: float, positive: bool) -> tuple[float, float]:
    """Search a dip of the residual for the other sign: two states about to merge hide there."""
    golden = (3 - math.sqrt(5.0)) / 2
    best, at_best = a, math.inf
    for step in range(45):
        if step == 0:
            new = a + golden * (b - a)
        else:
            new = best + golden * ((b if b - best > best - a else a) - best)
        value = _residual(problem, new)
        if (value > 0) != positive:
            return new, value
        if abs(value) < at_best:
            if step:
                a, b = (best, b) if new > best else (a, best)
            best, at_best = new, abs(value)
        else:
            a, b = (a, new) if new > best else (new, b)
    return 0.0, 0.0


@helper
def _screen(g: float, noise: float, scan: Array, start: int, excess: Array, sign: Array) -> None:
    """The residual's sign wherever the step ``state_bounds`` settles it, and 0 elsewhere."""
    for k in range(np.uint64(start - 1), np.uint64(scan.shape[1])):
        margin = f.margin(g, scan[2, k], scan[3, k])
        excess[k] = f.energy_balance(f.drive_by_inverse(noise, scan[1, k]), g, margin, scan[5, k])
    one, sign[-1] = np.uint64(1), 0.0
    for k in range(np.uint64(start), np.uint64(scan.shape[1] - 1)):
        # Between the nodes a gap can come closer to 0 by about its second difference.
        slack = abs(excess[k - one] - 2 * excess[k] + excess[k + one])
        mean, inverse = scan[4, k], scan[1, k]
        below = f.lower_gap(excess[k], g, mean, inverse) < -slack
        below |= f.source_gap(g, mean, inverse) < -1e-9
        above = f.upper_gap(excess[k], g, mean, inverse) < -slack
        above |= f.input_gap(g, noise, scan[6, k], inverse) < -1e-9
        sign[k] = 1.0 if below else (-1.0 if above else 0.0)


@kernel
def solve_states(
    g: Array, sigma: Array, chosen: Indices, odd: bool, moments: Array, scan: Array,
    blocks: Array, first: Indices, panels: Indices, missing: Indices,
    rows: Array, count: Indices, out: Array,
) -> None:  # fmt: skip
    """Count each point's states, and give c0 and (c0 - q)/c0 of the chosen one.

    A point that needs sheets which are not built yet marks them as missing, and counts UNBUILT.
    """
    work, excess, sign, nodes = rows[0], rows[1], rows[2], scan[0]
    for point in range(g.size):
        noise = sigma[point] ** 2
        problem = (g[point], noise, odd, moments, blocks, first, panels, work)
        start = (math.frexp(noise)[1] - 1 - LOWEST_OCTAVE) * SCAN_DENSITY - 2
        stop, found, work[_SHARE] = nodes.size - 2, 0, 1.0
        if start < stop:
            _screen(g[point], noise, scan, start, excess, sign)
            sign[start] = 1.0
        while start < stop and sign[start + 1] > 0:
            start += 1
        while start < stop and sign[stop] != 0 and sign[stop - 1] == sign[stop]:
            stop -= 1
        for k in range(start, stop if not odd else start):
            if sign[k] * sign[k + 1] <= 0:
                for octave in range(k // SCAN_DENSITY, (k + 1) // SCAN_DENSITY + 1):
                    if panels[octave] == 0:
                        missing[octave], found = 1, UNBUILT
        before = here = math.nan
        for k in range(start, stop if found == 0 else start):
            if sign[k] * sign[k + 1] > 0:
                before = here = math.nan
                continue
            if math.isnan(here):
                here = excess[k] if odd else _residual(problem, nodes[k])
            after = excess[k + 1] if odd else _residual(problem, nodes[k + 1])
            a, b, at_a, at_b, roots = nodes[k], nodes[k + 1], here, after, 0
            if (here > 0) != (after > 0):
                roots = 1
            elif (
                (before > 0) == (here > 0)
                and abs(before) > abs(here) <= abs(after)
                and abs(here) < abs(before - 2 * here + after)
            ):
                middle, value = _dip(problem, nodes[k - 1], b, here > 0)
                roots = 2 if middle > 0 else 0
                if chosen[point] == found:
                    a, at_a, b, at_b = nodes[k - 1], before, middle, value
                else:
                    a, at_a = middle, value
            if found <= chosen[point] < found + roots:
                out[0, point] = _root(problem, a, b, at_a, at_b)
                out[1, point] = work[_SHARE]
            before, here, found = here, after, found + roots
        count[point] = found
