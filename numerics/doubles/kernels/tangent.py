"""Compiled loops for the step ``tangent_equation``, on the mesh that holds a state's well."""

import math

from drivennet.numerics.doubles.compiled import formulas, helper
from drivennet.numerics.doubles.kernels import lag_mesh
from drivennet.numerics.doubles.kernels.lag_mesh import DIAGONAL, FIRST, SECOND, WELL, Mesh
from drivennet.numerics.doubles.kernels.layout import DEGREE
from drivennet.numerics.doubles.rules import Array

f = formulas()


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
            excess = binding**2 - coupling * rows[WELL, panel, node]
            rows[DIAGONAL, panel, node] = weight * excess
            rows[FIRST, panel, node] = rows[SECOND, panel, node] = 0.0
    rows[DIAGONAL, count - 1, DEGREE] += f.tail_load(leak, gain, binding)
    rows[FIRST, 0, 0] = 1.0
    negative = lag_mesh.solve(mesh, count, inertia, rows, matrix)
    return 1 / rows[FIRST, 0, 0] if negative == (rows[FIRST, 0, 0] < 0) else math.nan


@helper
def bind(
    mesh: Mesh, count: int, leak: float, gain: float, coupling: float, rows: Array, matrix: Array
) -> float:
    """The binding of the fastest tangent, by secants within a bracket that excludes all others."""
    lower, upper = 0.0, math.sqrt(coupling * rows[WELL, 0, 0])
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
