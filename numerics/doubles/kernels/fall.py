"""Compiled loops for the step ``height_equation``, and for the growth of a tangent in its well.

Given c0, its share and the input, the unknowns are the height y at each lag and the coupling. That
pair is unique, even where one coupling has several states.
"""

import math

import numpy as np

from drivennet.numerics.doubles.compiled import formulas, helper, kernel
from drivennet.numerics.doubles.kernels import lag_mesh
from drivennet.numerics.doubles.kernels.lag_mesh import DIAGONAL, FIRST, SECOND, Mesh
from drivennet.numerics.doubles.kernels.layout import COVARIANCE, DEGREE, ORDER
from drivennet.numerics.doubles.kernels.look_up import Indices, along_cut, cut, locate, panel_of
from drivennet.numerics.doubles.rules import Array

f = formulas()
# After the rows of the linear system: the height, the input's load, N(y) and its derivative w(y).
HEIGHT, _LOAD, _FORCE, _WELL = range(3, 7)
ROWS = 7

_REACH = 40.0  # decay times to the end of the mesh, where the height is below rounding
_SMOOTH = 1e-10  # the last coefficients of a height that is resolved
_SETTLED = 1e-8  # a step of Newton's method that leaves an error near rounding


@helper
def _tabulate(
    sheets: tuple[Array, Indices, Indices], rule: Array, c0: float, share: float,
    work: Array, table: Array,
) -> tuple[int, float]:  # fmt: skip
    """Series of w and N/y in the depth, on panels that halve; their number, and 2 * int N dy.

    The well is summed from the sheet's derivative, so it keeps its digits however small the share.
    ``rule`` holds Gauss nodes, weights, the integral up to 1, and the transform to coefficients.
    """
    blocks, first, panels = sheets
    octave, current, root = locate(c0, work), -1, math.sqrt(share)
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
            slope[i] = -along_cut(scale * root * depth[i] + offset, work)[1] * scale * root * half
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
def _read(table: Array, pieces: int, count: int, rows: Array) -> None:
    """N and w at the present heights."""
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
            rows[_WELL, panel, node] = max(table[piece, 0, 0] - well_before + t * well, 0.0)
            mean = table[piece, 1, 0] - mean_before + t * mean
            rows[_FORCE, panel, node] = max(mean, 0.0) * height


@helper
def _settle(
    mesh: Mesh, count: int, inertia: float, table: Array, pieces: int, slopes: float,
    coupling: float, rate: float, rows: Array, matrix: Array,
) -> tuple[float, float, float]:  # fmt: skip
    """Iterate to g^2, gamma^2 and the height. Returns the first two, and the last step.

    Left without the well, a step keeps the height positive and leads to the falling solution from
    afar. With the well it is Newton's. Both squares are carried, since either can be tiny.
    """
    step, trust, near = 1.0, 0.0, 0.1
    for _ in range(400):
        _read(table, pieces, count, rows)
        for panel in range(count):
            for node in range(DEGREE + 1):
                weight = lag_mesh.lag_and_weight(mesh, panel, node)[1]
                height, force = rows[HEIGHT, panel, node], rows[_FORCE, panel, node]
                well = trust * coupling * rows[_WELL, panel, node]
                rows[DIAGONAL, panel, node] = weight * (rate - well)
                pull = weight * (coupling * force - well * height)
                rows[FIRST, panel, node] = pull + rows[_LOAD, panel, node]
                rows[SECOND, panel, node] = weight * (slopes * height + force)
        lag_mesh.solve(mesh, count, inertia, rows, matrix)
        wanted = (1 - rows[FIRST, 0, 0]) / rows[SECOND, 0, 0]
        change = max(min(wanted, 0.75 * rate / slopes), -coupling)
        start = rows[FIRST, 0, 0] + change * rows[SECOND, 0, 0]
        before, step = step, abs(wanted) * (slopes + rows[_FORCE, 0, 0]) / rate
        for panel in range(count):
            for node in range(DEGREE + 1):
                height = (rows[FIRST, panel, node] + change * rows[SECOND, panel, node]) / start
                step = max(step, abs(height - rows[HEIGHT, panel, node]))
                rows[FIRST, panel, node] = min(max(height, 0.0), 1.0)
        if trust and not step < 3 * near:  # too early: leave this step out, and come nearer
            step, trust, near = before, 0.0, near / 4
            continue
        for panel in range(count):
            for node in range(DEGREE + 1):
                rows[HEIGHT, panel, node] = rows[FIRST, panel, node]
        coupling, rate = coupling + change, rate - slopes * change
        if trust and step < _SETTLED:
            break
        trust = max(trust, 1.0 * (step < near))
    return coupling, rate, step


@helper
def _mismatch(
    mesh: Mesh, count: int, leak: float, gain: float, coupling: float, binding: float,
    rows: Array, matrix: Array,
) -> float:  # fmt: skip
    """The load at lag 0 that holds psi(0) = 1. It rises with the binding; NaN if psi has a node."""
    inertia = f.tangent_inertia(leak, gain, binding)
    for panel in range(count):
        for node in range(DEGREE + 1):
            weight = lag_mesh.lag_and_weight(mesh, panel, node)[1]
            excess = binding**2 - coupling * rows[_WELL, panel, node]
            rows[DIAGONAL, panel, node] = weight * excess
            rows[FIRST, panel, node] = rows[SECOND, panel, node] = 0.0
    rows[DIAGONAL, count - 1, DEGREE] += f.tail_load(leak, gain, binding)
    rows[FIRST, 0, 0] = 1.0
    negative = lag_mesh.solve(mesh, count, inertia, rows, matrix)
    return 1 / rows[FIRST, 0, 0] if negative == (rows[FIRST, 0, 0] < 0) else math.nan


@helper
def _bind(
    mesh: Mesh, count: int, leak: float, gain: float, coupling: float, rows: Array, matrix: Array
) -> float:
    """The binding of the fastest tangent, by secants within a bracket that excludes all others."""
    lower, upper = 0.0, math.sqrt(coupling * rows[_WELL, 0, 0])
    if leak == 1 or upper < 1e-100:
        return upper
    binding, known, at_known = upper, math.nan, math.nan
    for _ in range(400):
        value = _mismatch(mesh, count, leak, gain, coupling, binding, rows, matrix)
        lower, upper = (lower, binding) if value > 0 else (binding, upper)
        guess = binding - value * (binding - known) / (value - at_known)
        if abs(guess - binding) < 1e-13 * binding:
            return guess
        if upper - lower <= 1e-15 * upper or upper < 1e-100:
            return upper
        if not math.isnan(value):
            known, at_known = binding, value
        binding = guess if lower < guess < upper else (lower + upper) / 2
    return math.nan


@helper
def _forgotten(
    mesh: Mesh, count: int, inertia: float, coupling: float, rate: float, rows: Array, matrix: Array
) -> float:
    """The part of y(0) that the nonlinear force gives: 1 less the memory capacity."""
    for panel in range(count):
        for node in range(DEGREE + 1):
            weight = lag_mesh.lag_and_weight(mesh, panel, node)[1]
            rows[DIAGONAL, panel, node] = weight * rate
            rows[FIRST, panel, node] = weight * coupling * rows[_FORCE, panel, node]
    lag_mesh.solve(mesh, count, inertia, rows, matrix)
    return rows[FIRST, 0, 0]


@kernel
def solve_falls(
    leak: float, time: float, source: float, thorough: bool, points: Array,
    sheets: tuple[Array, Indices, Indices], rule: Array, mesh: Mesh,
    work: Array, table: Array, rows: Array, matrix: Array, out: Array,
) -> None:  # fmt: skip
    """Each row of ``points`` is c0, its share, the drive, f_phi'(q), and g^2 or NaN if unknown.

    ``source`` is the input's term at lag 0, or its impulse if it is white, per unit of drive. The
    rows of ``out`` are the fields of ``timed.states.Fall``, the last two only if ``thorough``. The
    last point's mesh and heights stay in ``mesh`` and ``rows``.
    """
    inertia = f.inertia(leak)
    for point in range(points.shape[0]):
        c0, share, drive = points[point, 0], points[point, 1], points[point, 2]
        slopes, given = points[point, 3], points[point, 4]
        pieces, mean = _tabulate(sheets, rule, c0, share, work, table)
        # A start: the energy balance of white input, with the rate that a linear network has here.
        linear = 2 * drive * (1 + time) / (1 + math.sqrt(1 + 4 * drive * time * (1 + time)))
        coupling = max(1 - linear**2, 0.0) / max(slopes + mean, 1e-200)
        rate = linear**2 + coupling * mean
        finest = min(2 * time, math.sqrt(min(time, 1.0)) * 2.0 ** (2 - pieces))
        splits, count, error = 1, 0, math.inf
        while splits <= 8 and not error < _SMOOTH:
            end = _REACH * max(2 / math.sqrt(rate), time)
            count = lag_mesh.lay_out(mesh, leak, finest, end, splits)
            if not count:
                break
            for panel in range(count):
                for node in range(DEGREE + 1):
                    lag, weight = lag_mesh.lag_and_weight(mesh, panel, node)
                    rows[HEIGHT, panel, node] = lag_mesh.fading(lag, 1 / math.sqrt(rate))
                    rows[_LOAD, panel, node] = weight * source * drive * lag_mesh.fading(lag, time)
            if not time:
                rows[_LOAD, 0, 0] = source * drive
            coupling, rate, step = _settle(
                mesh, count, inertia, table, pieces, slopes, coupling, rate, rows, matrix
            )
            if not rate > 0:
                break
            if end * math.sqrt(rate) > _REACH:
                error = lag_mesh.roughness(mesh, count, rows[HEIGHT]) if step < _SETTLED else 1.0
                splits *= 2
        out[point, 0], out[point, 1] = coupling, rate
        out[point, 3], out[point, 4] = 0.0 if error < _SMOOTH else error, count
        if error < _SMOOTH:
            rows[HEIGHT, 0, 0] = 1.0
            _read(table, pieces, count, rows)
            coupling = coupling if math.isnan(given) else given
            out[point, 2] = coupling * rows[_WELL, 0, 0]
            if thorough:
                gain = math.sqrt(coupling * slopes)
                out[point, 5] = _bind(mesh, count, leak, gain, coupling, rows, matrix)
                out[point, 6] = _forgotten(mesh, count, inertia, coupling, rate, rows, matrix)
