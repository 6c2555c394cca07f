"""Compiled loops that read the tables, for any transfer function."""

import math

import numpy as np

from drivennet.numerics.doubles.compiled import helper, kernel, summing
from drivennet.numerics.doubles.kernels.layout import LOWEST_OCTAVE, ORDER
from drivennet.numerics.doubles.rules import Array

Indices = np.ndarray


@kernel
def piecewise(
    edges: Array, series: Array, powers: Indices, pieces: Indices, x: Array, out: Array
) -> None:
    """Evaluate a Curve on rows of points, each row within one piece."""
    for row in range(x.shape[0]):
        piece = pieces[row]
        lower, width = edges[piece], edges[piece + 1] - edges[piece]
        for k in range(x.shape[1]):
            t = min(1.0, max(-1.0, 2 * (x[row, k] - lower) / width - 1))
            last = before = 0.0
            for term in range(series.shape[1] - 1, 0, -1):
                last, before = (series[piece, term] - before) + 2 * t * last, last
            value = series[piece, 0] - before + t * last
            for _ in range(powers[piece]):
                value *= x[row, k]
            out[row, k] = value


@helper
def locate(c0: float, work: Array) -> int:
    """The octave of c0. Leaves the Chebyshev polynomials at c0 in the workspace."""
    mantissa, exponent = math.frexp(c0)
    work[0], work[1] = 1.0, 4 * mantissa - 3
    before, last = work[0], work[1]
    for term in range(2, ORDER):
        before, last = last, (8 * mantissa - 6) * last - before
        work[term] = last
    return exponent - 1 - LOWEST_OCTAVE


@summing
def moment(moments: Array, octave: int, field: int, work: Array) -> float:
    total = 0.0
    for term in range(1, ORDER):
        total += moments[octave, field, term] * work[term]
    total, sign = moments[octave, field, 0] + total, moments[octave, field, ORDER]
    return sign * math.exp(total) if sign else total


@summing
def cut(blocks: Array, block: int, channel: int, work: Array) -> None:
    """Leave a block's series in the distance, at the located c0, after the polynomials."""
    rows, out = blocks[block, channel], work[ORDER : 2 * ORDER]
    for term in range(ORDER):
        out[term] = 0.0
    # Six rows a pass, and a length that is unknown to the compiler, make it use vectors.
    for k in range(ORDER - 6, -1, -6):
        a, b, c, d, e, h = work[k], work[k + 1], work[k + 2], work[k + 3], work[k + 4], work[k + 5]
        for term in range(np.uint64(rows.shape[1])):
            low = a * rows[k, term] + b * rows[k + 1, term] + c * rows[k + 2, term]
            out[term] += low + d * rows[k + 3, term] + e * rows[k + 4, term] + h * rows[k + 5, term]


@helper
def panel_of(distance: float, panels: int) -> tuple[int, float, float]:
    """The panel of a distance, and the scale and offset that map the panel to [-1, 1]."""
    panel, upper = 0, 1.0
    while panel < panels - 1 and distance < upper / 2:
        panel, upper = panel + 1, upper / 2
    return (panel, 2 / upper, -1.0) if panel == panels - 1 else (panel, 4 / upper, -3.0)


@helper
def along_cut(t: float, work: Array) -> tuple[float, float]:
    """The value and the derivative of the series that ``cut`` left."""
    last = before = slope = slope_before = 0.0
    for term in range(ORDER - 1, 0, -1):
        slope, slope_before = (2 * last - slope_before) + 2 * t * slope, slope
        last, before = (work[ORDER + term] - before) + 2 * t * last, last
    return work[ORDER] - before + t * last, last - slope_before + t * slope


@kernel
def look_up_moments(moments: Array, c0: Array, work: Array, out: Array) -> None:
    for point in range(c0.size):
        octave = locate(c0[point], work)
        for field in range(out.shape[0]):
            out[field, point] = moment(moments, octave, field, work)


@kernel
def look_up_sheets(
    blocks: Array, first: Indices, panels: Indices, channel: int, derivative: bool,
    c0: Array, distance: Array, work: Array, out: Array,
) -> None:  # fmt: skip
    for point in range(c0.size):
        octave, current = locate(c0[point], work), -1
        for k in range(distance.shape[1]):
            panel, scale, offset = panel_of(distance[point, k], panels[octave])
            if panel != current:
                cut(blocks, first[octave] + panel, channel, work)
                current = panel
            value, change = along_cut(scale * distance[point, k] + offset, work)
            out[point, k] = change * scale if derivative else value
