"""Compiled loops for the step ``height_equation``.

Given c0 and the input, the unknowns are the height y at each lag, the share and the coupling. They
are unique, even where one coupling has several states.
"""

import math

import numpy as np

from drivennet.numerics.doubles.compiled import formulas, helper, kernel
from drivennet.numerics.doubles.kernels import lag_mesh, tangent, well
from drivennet.numerics.doubles.kernels.lag_mesh import (
    DIAGONAL,
    FIRST,
    FORCE,
    HEIGHT,
    LOAD,
    SECOND,
    WELL,
    Mesh,
)
from drivennet.numerics.doubles.kernels.layout import COVARIANCE, DEGREE, FIRST_BELOW
from drivennet.numerics.doubles.kernels.look_up import locate
from drivennet.numerics.doubles.kernels.search import toward_root
from drivennet.numerics.doubles.rules import Array

f = formulas()
# The leak, the correlation time, and the input's load by the step ``input_loads``.
Model = tuple[float, float, float]
# The sheets and the rule that ``well.tabulate`` reads, then room for its work, its table, the rows
# of the mesh and one panel's matrix.
Space = tuple[well.Sheets, Array, Array, Array, Array, Array]
# What is known of a point. The share and g may be NaN, and the last is 1 if the sheet resolves the
# bend of phi, or else 0.
_C0, _NOISE, _MEAN, _SLOPE, _GIVEN_SHARE, _GIVEN_G, _IS_RESOLVED = range(7)
# What a point gives back, in the order of ``timed.states.Fall``.
_SHARE, _COUPLING, _RATE, _RIM, _DEEPEST, _ERROR, _PANELS, _BINDING, _FORGOTTEN = range(9)

_REACH = 40.0  # decay times to the end of the mesh, where the height is below rounding
_SMOOTH = 1e-10  # the last coefficients of a height that is resolved
_SETTLED = 1e-8  # a step of Newton's method that leaves an error near rounding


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
        well.read(table, pieces, count, rows)
        for panel in range(count):
            for node in range(DEGREE + 1):
                weight = lag_mesh.lag_and_weight(mesh, panel, node)[1]
                height, force = rows[HEIGHT, panel, node], rows[FORCE, panel, node]
                depth = trust * coupling * rows[WELL, panel, node]
                rows[DIAGONAL, panel, node] = weight * (rate - depth)
                pull = weight * (coupling * force - depth * height)
                rows[FIRST, panel, node] = pull + rows[LOAD, panel, node]
                rows[SECOND, panel, node] = weight * (slopes * height + force)
        lag_mesh.solve(mesh, count, inertia, rows, matrix)
        wanted = (1 - rows[FIRST, 0, 0]) / rows[SECOND, 0, 0]
        # The rate stays positive, and rises slowly enough for the two solutions not to cancel.
        change = max(min(wanted, 0.75 * rate / slopes), -1e4 * rate / slopes, -coupling)
        start = rows[FIRST, 0, 0] + change * rows[SECOND, 0, 0]
        before, step = step, abs(wanted * (slopes + rows[FORCE, 0, 0])) / rate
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
def _forgotten(
    mesh: Mesh, count: int, inertia: float, coupling: float, rate: float, rows: Array, matrix: Array
) -> float:
    """The part of y(0) that the nonlinear force gives: 1 less the memory capacity."""
    for panel in range(count):
        for node in range(DEGREE + 1):
            weight = lag_mesh.lag_and_weight(mesh, panel, node)[1]
            rows[DIAGONAL, panel, node] = weight * rate
            rows[FIRST, panel, node] = weight * coupling * rows[FORCE, panel, node]
    lag_mesh.solve(mesh, count, inertia, rows, matrix)
    return rows[FIRST, 0, 0]


@helper
def _fall(model: Model, point: Array, share: float, mesh: Mesh, space: Space, out: Array) -> float:
    """Solve at this share, on ever finer meshes. Returns what is left of the static balance."""
    (leak, time, load), (sheets, rule, work, table, rows, matrix) = model, space
    c0, noise, mean, slope = point[_C0], point[_NOISE], point[_MEAN], point[_SLOPE]
    drive, rim, below = min(f.drive(noise, c0 * share), 1.0), 0.0, 0.0
    is_resolved = point[_IS_RESOLVED]
    if share < 1 and is_resolved:
        octave, distance = locate(c0, work), math.sqrt(share)
        rim = max(well.at_distance(sheets, octave, np.int64(COVARIANCE), distance, work)[0], 0.0)
        below = well.at_distance(sheets, octave, np.int64(FIRST_BELOW), distance, work)[0]
    slopes = max(f.gain(1.0, slope, rim) ** 2, 1e-200)  # a flat phi takes a huge coupling
    pieces, bend = well.tabulate(sheets, rule, c0, share, is_resolved, work, table)
    # A start: the energy balance of white input, with the rate that a linear network has here.
    linear = 2 * drive * (1 + time) / (1 + math.sqrt(1 + 4 * drive * time * (1 + time)))
    coupling = max(1 - linear**2, 0.0) / (slopes + bend)
    rate = linear**2 + coupling * bend
    finest = min(2 * time, math.sqrt(min(time, 1.0)) * 2.0 ** (2 - pieces))
    splits, count, error = 1, 0, math.inf
    while splits <= 8 and rate > 0 and not error < _SMOOTH:
        end = _REACH * max(2 / math.sqrt(rate), time)
        count = lag_mesh.lay_out(mesh, leak, finest, end, splits)
        if not count:
            break
        for panel in range(count):
            for node in range(DEGREE + 1):
                lag, weight = lag_mesh.lag_and_weight(mesh, panel, node)
                rows[HEIGHT, panel, node] = lag_mesh.fading(lag, 1 / math.sqrt(rate))
                rows[LOAD, panel, node] = weight * load * drive * lag_mesh.fading(lag, time)
        if not time:
            rows[LOAD, 0, 0] = load * drive
        coupling, rate, step = _settle(
            mesh, count, f.inertia(leak), table, pieces, slopes, coupling, rate, rows, matrix
        )
        if end * math.sqrt(rate) > _REACH:
            error = lag_mesh.roughness(mesh, count, rows[HEIGHT]) if step < _SETTLED else 1.0
            splits *= 2
    out[_SHARE], out[_COUPLING], out[_RATE], out[_RIM] = share, coupling, rate, rim
    out[_ERROR], out[_PANELS] = 0.0 if error < _SMOOTH else error, count
    if out[_ERROR]:
        return 0.0
    rows[HEIGHT, 0, 0] = 1.0
    well.read(table, pieces, count, rows)
    rows[WELL, 0, 0] = max(rows[WELL, 0, 0], 0.0)
    margin = rate + coupling * rim
    return f.static_balance(c0 * (1 - share), math.sqrt(coupling), mean, margin, below) / c0


@helper
def _balance(model: Model, point: Array, mesh: Mesh, space: Space, out: Array) -> None:
    """Solve at the share that meets the static balance, by Chandrupatla's method in its logarithm.

    The search ends at once if the share is given or there is no source, and at any failure.
    """
    least, given = min(point[_NOISE] / point[_C0], 1.0), point[_GIVEN_SHARE]
    # With the least share all that fluctuates is input, so the coupling is 0.
    a = c = 0.0 if math.isnan(given) else math.log(given)
    b, at_a, at_b, at_c, t = math.log(least), 1.0, least - 1, 0.0, 0.0
    for step in range(200):
        new = a + t * (b - a)
        share = math.exp(new) if math.isnan(given) else given
        value = _fall(model, point, share, mesh, space, out)
        if (value > 0) == (at_a > 0):
            c, at_c = a, at_a
        else:
            c, at_c, b, at_b = b, at_b, a, at_a
        a, at_a = new, value
        shortest = 4e-16 * max(abs(a), 4.0) / abs(b - a)
        if value == 0 or shortest > 0.25 or not math.isnan(given):
            break
        t = toward_root(a, b, c, at_a, at_b, at_c) if step else at_a / (at_a - at_b)
        if t < shortest and abs(c - a) < 1e-3:
            break
        t = min(max(t, shortest), 1 - shortest)


@kernel
def solve_falls(
    model: Model, thorough: bool, points: Array, mesh: Mesh, space: Space, out: Array
) -> None:
    """Solve each row of ``points`` into a row of ``out``.

    Only if ``thorough`` are the binding and what is forgotten found. The last point's mesh and
    heights stay where they were solved.
    """
    leak, rows, matrix = model[0], space[4], space[5]
    for k in range(points.shape[0]):
        point, found = points[k], out[k]
        _balance(model, point, mesh, space, found)
        if found[_ERROR]:
            continue
        coupling = found[_COUPLING] if math.isnan(point[_GIVEN_G]) else point[_GIVEN_G] ** 2
        found[_DEEPEST], count = coupling * rows[WELL, 0, 0], int(found[_PANELS])
        if thorough:
            gain, inertia = f.gain(math.sqrt(coupling), point[_SLOPE], found[_RIM]), f.inertia(leak)
            found[_BINDING] = tangent.bind(mesh, count, leak, gain, coupling, rows, matrix)
            found[_FORGOTTEN] = _forgotten(
                mesh, count, inertia, coupling, found[_RATE], rows, matrix
            )
