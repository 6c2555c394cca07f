"""Compiled loops for a mesh of lags: laying it out, and solving a linear equation on it."""

import math

import numpy as np

from drivennet.numerics.doubles.compiled import helper
from drivennet.numerics.doubles.kernels.layout import DEGREE, LEVELS, MOST_PANELS
from drivennet.numerics.doubles.kernels.look_up import Indices
from drivennet.numerics.doubles.rules import Array

# The panels' edges and levels, then the four arrays of ``timed.elements.Elements``.
Mesh = tuple[Array, Indices, Array, Array, Array, Array]
# Rows of values, each by panel and node. First a linear system: its diagonal and two right-hand
# sides. Then the height, the input's load, and the force n and the well w at unit coupling.
DIAGONAL, FIRST, SECOND, HEIGHT, LOAD, FORCE, WELL = range(7)


@helper
def lay_out(mesh: Mesh, leak: float, finest: float, end: float, splits: int) -> int:
    """Panels that double in width, each cut in ``splits``. Returns how many, or 0 if too many."""
    edges, levels = mesh[0], mesh[1]
    width, level = (DEGREE * leak, 0) if leak > 0 else (finest / splits, LEVELS)
    edges[0] = 0.0
    for panel in range(MOST_PANELS):
        if edges[panel] > 1.99 * width * splits:
            width, level = 2 * width, level + 1
        edges[panel + 1], levels[panel] = edges[panel] + width, min(level, LEVELS - 1)
        if edges[panel + 1] > end:
            return panel + 1
    return 0


@helper
def roughness(mesh: Mesh, count: int, values: Array) -> float:
    """The largest of the last two Legendre coefficients, on panels that skip steps."""
    levels, series, worst = mesh[1], mesh[5], 0.0
    for panel in range(count):
        for term in range(DEGREE - 1, DEGREE + 1 if levels[panel] else 0):
            total = 0.0
            for node in range(DEGREE + 1):
                total += series[levels[panel], term, node] * values[panel, node]
            worst = max(worst, abs(total))
    return worst


@helper
def solve(mesh: Mesh, count: int, inertia: float, rows: Array, matrix: Array) -> int:
    """Solve (diagonal + inertia * stiffness) x = first and second, in their place.

    Returns the number of negative eigenvalues. Each panel is written in its last value and the
    others' differences from it. The stiffness then drops out of that value's equation exactly, and
    a decay over 1e20 steps keeps its digits.
    """
    edges, levels, stiffness = mesh[0], mesh[1], mesh[4]
    negative = 0
    for panel in range(count):
        scale = inertia / (edges[panel + 1] - edges[panel])
        for i in range(DEGREE):
            for j in range(DEGREE):
                matrix[i, j] = scale * stiffness[levels[panel], i, j]
            matrix[i, i] += rows[DIAGONAL, panel, i]
            for k in range(3):
                matrix[i, DEGREE + k] = rows[k, panel, i]
        for i in range(DEGREE):
            negative += matrix[i, i] < 0
            matrix[i, i] = 1 / (matrix[i, i] or 1e-150)
            for j in range(i + 1, DEGREE):
                factor = matrix[i, j] * matrix[i, i]
                for k in range(np.uint64(j), np.uint64(matrix.shape[1])):
                    matrix[j, k] -= factor * matrix[i, k]
        for i in range(DEGREE - 1, -1, -1):
            for k in range(DEGREE, DEGREE + 3):
                matrix[i, k] *= matrix[i, i]
                for j in range(i):
                    matrix[j, k] -= matrix[j, i] * matrix[i, k]
        for k in range(2, -1, -1):
            for i in range(DEGREE):
                passed = rows[k, panel, i] - rows[DIAGONAL, panel, i] * matrix[i, DEGREE + k]
                rows[k, panel, DEGREE] += passed
                rows[k, panel, i] = matrix[i, DEGREE + k]
            rows[k, panel + 1, 0] += rows[k, panel, DEGREE]
    pivot = rows[DIAGONAL, count - 1, DEGREE]
    for k in range(FIRST, SECOND + 1):
        last = rows[k, count - 1, DEGREE] / (pivot or 1e-150)
        for panel in range(count - 1, -1, -1):
            rows[k, panel, DEGREE] = last
            for i in range(DEGREE):
                rows[k, panel, i] += last * (1 - rows[DIAGONAL, panel, i])
            last = rows[k, panel, 0]
    return negative + (pivot < 0)


@helper
def lag_and_weight(mesh: Mesh, panel: int, node: int) -> tuple[float, float]:
    edges, level = mesh[0], mesh[1][panel]
    width = edges[panel + 1] - edges[panel]
    return edges[panel] + width * mesh[2][level, node], width * mesh[3][level, node]


@helper
def fading(lag: float, time: float) -> float:
    return math.exp(-lag / time) if lag < 700 * time else 0.0
