"""Compiled loops that turn a sheet into one state's force and well, as functions of the height."""

import math

import numpy as np

from drivennet.numerics.doubles.compiled import helper
from drivennet.numerics.doubles.kernels.lag_mesh import FORCE, HEIGHT, WELL
from drivennet.numerics.doubles.kernels.layout import COVARIANCE, DEGREE, ORDER
from drivennet.numerics.doubles.kernels.look_up import Indices, along_cut, cut, locate, panel_of
from drivennet.numerics.doubles.rules import Array

Sheets = tuple[Array, Indices, Indices]
_CLOSE = 1e-5  # of a sheet's last panel: its slope there is straight, and still far above its noise


@helper
def at_distance(
    sheets: Sheets, octave: int, channel: int, distance: float, work: Array
) -> tuple[float, float]:
    """A channel's value and derivative, at the located variance."""
    panel, scale, offset = panel_of(distance, sheets[2][octave])
    cut(sheets[0], sheets[1][octave] + panel, channel, work)
    value, change = along_cut(scale * distance + offset, work)
    return value, change * scale


@helper
def _bend_at_variance(sheets: Sheets, octave: int, distance: float, work: Array) -> float:
    """The covariance's second derivative, if its first is lost in noise up to this distance.

    Without a kink the first vanishes at distance 0, where the sheet holds its error instead.
    """
    close = _CLOSE * 2.0 ** (1 - sheets[2][octave])
    if distance > close:
        return 0.0
    start = at_distance(sheets, octave, np.int64(COVARIANCE), 0.0, work)[1]
    rise = at_distance(sheets, octave, np.int64(COVARIANCE), close, work)[1] - start
    return rise / close if abs(start) < -rise else 0.0


@helper
def tabulate(
    sheets: Sheets, rule: Array, c0: float, share: float, is_resolved: float,
    work: Array, table: Array,
) -> tuple[int, float]:  # fmt: skip
    """Series of w and n/y in the depth, on panels that halve; their number, and 2 * int n dy.

    The well is summed from the sheet's derivative, so it keeps its digits however small the share.
    ``rule`` holds Gauss nodes, weights, the integral up to 1, and the transform to coefficients.
    """
    blocks, first, panels = sheets
    octave, current, root = locate(c0, work), -1, math.sqrt(share)
    bend = _bend_at_variance(sheets, octave, root, work)
    count = max(math.ceil(panels[octave] + math.log2(root)), 2)
    upper, well, force, mean = 1.0, 0.0, 0.0, 0.0
    depth, slope, wells, forces = table[-1, 0], table[-1, 1], table[-2, 0], table[-2, 1]
    for panel in range(count):
        half = upper / 4 if panel < count - 1 else upper / 2
        for i in range(ORDER):
            depth[i] = upper - half * (1 - rule[0, i])
            where, scale, offset = panel_of(root * depth[i], panels[octave])
            if where != current:
                cut(blocks, first[octave] + where, np.int64(COVARIANCE), work)
                current = where
            change = along_cut(scale * root * depth[i] + offset, work)[1] * scale
            slope[i] = -(bend * root * depth[i] if bend else change) * root * half * is_resolved
        for i in range(ORDER):
            wells[i] = well + _dot(rule[2 + i], slope)
        well += _dot(rule[1], slope)
        for i in range(ORDER):
            slope[i] = wells[i] * 2 * depth[i] * half
        for i in range(ORDER):
            here = force + _dot(rule[2 + i], slope)
            mean += here * 4 * depth[i] * half * rule[1, i]
            forces[i] = here / ((1 - depth[i]) * (1 + depth[i]))
        force += _dot(rule[1], slope)
        for i in range(ORDER):
            table[panel, 0, i] = _dot(rule[2 + ORDER + i], wells)
            table[panel, 1, i] = _dot(rule[2 + ORDER + i], forces)
        upper /= 2
    return count, max(mean, 0.0)


@helper
def _dot(left: Array, right: Array) -> float:
    total = 0.0
    for i in range(ORDER):
        total += left[i] * right[i]
    return total


@helper
def read(table: Array, pieces: int, count: int, rows: Array) -> None:
    """The force and the well at the present heights."""
    for panel in range(count):
        for node in range(DEGREE + 1):
            height = rows[HEIGHT, panel, node]
            depth = math.sqrt(1 - height)
            piece, scale, offset = panel_of(depth, pieces)
            t = scale * depth + offset
            well = well_before = mean = mean_before = 0.0
            for term in range(ORDER - 1, 0, -1):
                well, well_before = (table[piece, 0, term] - well_before) + 2 * t * well, well
                mean, mean_before = (table[piece, 1, term] - mean_before) + 2 * t * mean, mean
            rows[WELL, panel, node] = table[piece, 0, 0] - well_before + t * well
            rows[FORCE, panel, node] = (table[piece, 1, 0] - mean_before + t * mean) * height
