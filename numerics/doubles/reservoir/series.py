"""The Hermite series of one kind of unit at one time, as in the step ``mehler_series``.

Only the slope is expanded. Integration by parts makes its coefficient n that of order n + 1 of the
function, so one set of products serves both two-point means. The quadrature is the trapezoid rule,
on a step that follows the variance and the number of terms.
"""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import erf

from drivennet.numerics.doubles import rules
from drivennet.numerics.doubles.compiled import helper, summing
from drivennet.numerics.doubles.reservoir.cubics import Cubics
from drivennet.numerics.doubles.rules import Array

# In standard deviations: the finest step, and the usual and the widest reach.
STEP, NEAR, FAR = 1 / 256, 5.5, 10.0
_CENTRE = round(FAR / STEP)
NODES = 2 * _CENTRE + 1
LEAST_DEVIATION = 1e-150  # stands for 0 where only the side of a kink matters
# The table of ``remainders`` is even in these roots, to resolve the cone at its origin.
DAMPING_ROOT, PHASE_ROOT = 1.75, 6.0
_DAMPINGS, _PHASES = 48, 192
_index = np.uint64  # spares the test for a negative index, which keeps a loop from vectorising


class Rule(NamedTuple):
    """The quadrature for a number of terms, and room to work in."""

    density: Array
    polynomials: Array  # (node, term)
    remainders: Array
    values: Array
    slopes: Array
    series: Array


@lru_cache(maxsize=8)
def _polynomials(terms: int) -> Array:
    z = STEP * (np.arange(NODES) - _CENTRE)
    return np.ascontiguousarray(rules.hermite(z, np.ones(NODES), terms).T)


@cache
def _remainders() -> Array:
    """How much of what a series leaves out is common to two times.

    Beyond the term N, the coefficients of a jump that lies z deviations from the mean are a wave
    in z sqrt(n), with an amplitude of n^(-3/4). With n = N k^2, the rest of Mehler's series is then
    its value at equal times, times the integral of exp(-a k^2) cos(b k) / k^2 from 1 up. The
    damping a is -N log(rho), and the phase b is sqrt(N) times the change in z. The integral from 0
    up is elementary. For a smooth function this is only a guess, at a rest that soon vanishes.
    """
    a = np.linspace(1e-9, DAMPING_ROOT, _DAMPINGS)[:, None] ** 4
    b = np.linspace(0, PHASE_ROOT, _PHASES) ** 2
    k, weights = (part[0] for part in rules.panels(np.array([0.0, 1.0]), 48))
    weights = weights / k**2
    below = weights.sum() - (np.exp(-a * k**2) * weights) @ np.cos(np.outer(k, b))
    whole = np.sqrt(np.pi * a) * np.exp(-(b**2) / (4 * a)) + np.pi / 2 * b * erf(b / np.sqrt(4 * a))
    return 1 - whole + below


def rule_for(terms: int) -> Rule:
    density = rules.normal_density(STEP * (np.arange(NODES) - _CENTRE), np.ones(1))[0]
    values, slopes = np.zeros((2, NODES + 3))
    return Rule(density, _polynomials(terms), _remainders(), values, slopes, np.zeros(terms))


@helper
def _piece_at(edges: Array, offset: float, distance: float) -> int:
    low, high = 0, edges.size - 2
    while low < high:
        middle = (low + high + 1) // 2
        if edges[middle] - offset <= distance:
            low = middle
        else:
            high = middle - 1
    return low


@helper
def _piece(pieces: Array, piece: int) -> tuple[float, float, int, float]:
    row = pieces[piece]
    return row[0], row[1], int(row[2]), row[3] * (1 - 1e-15)


@helper
def _look_up(piece: tuple[float, float, int, float], cells: Array, x: float) -> tuple[float, float]:
    origin, scale, first, count = piece
    place = min(max((x - origin) * scale, 0.0), count)
    whole = int(place)
    u, cell = place - whole, _index(first + whole)
    return (
        cells[cell, 0] + u * (cells[cell, 1] + u * (cells[cell, 2] + u * cells[cell, 3])),
        cells[cell, 4] + u * (cells[cell, 5] + u * (cells[cell, 6] + u * cells[cell, 7])),
    )


@summing
def expand(
    cubics: Cubics, rule: Rule, offset: float, deviation: float, reach: float
) -> tuple[float, float, float]:
    """The mean, the mean square and the mean square slope. The rule gets the slope's series."""
    edges, pieces, cells, density = cubics.edges, cubics.pieces, cubics.cells, rule.density
    values, slopes, series, polynomials = rule.values, rule.slopes, rule.series, rule.polynomials
    spread, root = max(deviation, LEAST_DEVIATION), math.sqrt(series.size)
    # The frequencies of the function and of the last polynomial add up, and their margins overlap.
    own = cubics.frequency * deviation
    step = 2 * math.pi / max(0.75 * own + max(root + 3.5, 5.5), own + root)
    for kink in cubics.kinks:
        if abs(kink - offset) < reach * spread:  # the error is then of second order in the step
            step = min(step, 0.025, 0.3 / (root + 1), 2 / (own + 1))
    stride = max(int(step / STEP), 1)
    step = stride * STEP
    half = int(reach / step)
    count, first = 2 * half + 1, _CENTRE - half * stride

    mean = square = slope_square = 0.0
    place, start = _piece_at(edges, offset, -half * step * spread), 0
    while start < count:
        piece, stop = _piece(pieces, place), count
        place += 1
        if place < edges.size - 1:
            stop = math.ceil(
                min(max((edges[place] - offset) / (spread * step) + half, start), count)
            )
        for node in range(start, stop):
            value, slope = _look_up(piece, cells, offset + deviation * step * (node - half))
            weight = step * density[_index(first + node * stride)]
            values[_index(node)], slopes[_index(node)] = value, weight * slope
            mean += weight * value
            square += weight * value * value
            slope_square += weight * slope * slope
        start = stop

    # The cell of a node that holds a kink is split there.
    for kink in cubics.kinks:
        position = (kink - offset) / spread / step + half + 0.5
        if 0 < position < count:
            node = int(position)
            weight, left = step * density[first + node * stride], position - node
            mean -= weight * values[node]
            square -= weight * values[node] ** 2
            slope_square -= slopes[node] ** 2 / weight
            slopes[node] = 0.0
            for share, middle in ((left, (left - 1) / 2), (1 - left, left / 2)):
                z = (node - half + middle) * step
                piece = _piece(pieces, _piece_at(edges, offset, z * spread))
                value, slope = _look_up(piece, cells, offset + deviation * z)
                mean += share * weight * value
                square += share * weight * value * value
                slope_square += share * weight * slope * slope
                slopes[node] += share * weight * slope

    for term in range(series.size):
        series[_index(term)] = 0.0
    for node in range(count, count + 3):
        slopes[node] = 0.0
    for node in range(0, count if series.size else 0, 4):
        s0, s1, s2, s3 = slopes[node], slopes[node + 1], slopes[node + 2], slopes[node + 3]
        if (abs(s0) + abs(s1) + abs(s2) + abs(s3)) ** 2 > 1e-20 * slope_square:
            row = first + node * stride
            r0, r1 = _index(row), _index(min(row + stride, NODES - 1))
            r2, r3 = (
                _index(min(row + 2 * stride, NODES - 1)),
                _index(min(row + 3 * stride, NODES - 1)),
            )
            for n in range(_index(series.size)):
                series[n] += (
                    s0 * polynomials[r0, n] + s1 * polynomials[r1, n]
                    + s2 * polynomials[r2, n] + s3 * polynomials[r3, n]
                )  # fmt: skip
    return mean, square, max(slope_square, 0.0)
