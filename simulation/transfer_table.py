"""Evaluates any transfer function, or its slope, at one and the same speed.

A curve is a table of polynomials, each checked against the function itself. Where the check fails
(at a kink, say) and beyond the table, the compiled formula is called instead. The kernels take a
curve as data, so a new function compiles only its formula.
"""

from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from drivennet.derivations.model.cache import import_source
from drivennet.derivations.model.machine_code import c_function
from drivennet.derivations.model.transfer import Transfer
from drivennet.derivations.model.transfer.scalar_source import function_source
from drivennet.simulation.machine.compiled import kernel
from drivennet.simulation.machine.intrinsics import call_address, multiply_add

_CELLS_PER_UNIT = 32
_CELLS_PER_SIDE = 1024
_DEGREE = 6
_TOLERANCE = 1e-13


class Curve(NamedTuple):
    table: np.ndarray  # a row of coefficients per cell; NaN where the formula must be used
    formula: int  # the address of the compiled formula

    def __call__(self, x: np.ndarray) -> np.ndarray:
        flat = np.array(x, dtype=np.float64).ravel()
        out = np.empty_like(flat)
        evaluate(self, flat, out)
        return out.reshape(np.shape(x))

    def constant(self, value: float) -> "Curve":
        """This curve with ``value`` in its place throughout the table's range."""
        table = np.zeros_like(self.table)
        table[:, 0] = value
        return Curve(table, self.formula)


@kernel
def evaluate(curve: Curve, x: np.ndarray, out: np.ndarray) -> None:
    table = curve.table
    for i in range(x.size):
        position = x[i] * _CELLS_PER_UNIT
        value = np.nan
        if abs(position) < _CELLS_PER_SIDE:
            centre = np.rint(position)
            cell = np.uint64(np.int64(centre) + _CELLS_PER_SIDE)
            value = table[cell, _DEGREE]
            for power in range(_DEGREE - 1, -1, -1):
                value = multiply_add(value, position - centre, table[cell, power])
        out[i] = value if value == value else call_address(curve.formula, x[i])


# Never dropped: a curve holds only the address of its formula.
@cache
def _compiled_formula(source: str) -> Any:
    return c_function(import_source("curve", f"import math\n{source}").formula, error_model="numpy")


@lru_cache(maxsize=64)
def curve_of(transfer: Transfer, order: int) -> Curve:
    """phi (order 0) or phi' (order 1)."""
    formula = _compiled_formula(function_source("formula", transfer, order))
    centres = np.arange(-_CELLS_PER_SIDE, _CELLS_PER_SIDE + 1)[:, None]
    exact = Curve(np.full((centres.size, _DEGREE + 1), np.nan), formula.address)

    def sample(curve: Curve, offsets: np.ndarray) -> np.ndarray:
        return curve((centres + offsets) / _CELLS_PER_UNIT)

    # Chebyshev nodes. The middle one is met exactly, so phi(0) = 0 keeps tiny states accurate.
    nodes = 0.5 * np.cos(np.pi * (np.arange(_DEGREE + 1) + 0.5) / (_DEGREE + 1))
    nodes = np.delete(nodes, _DEGREE // 2)
    probes = np.linspace(-0.5, 0.5, 32) * (1 - 1e-12)
    with np.errstate(all="ignore"):
        middle = sample(exact, np.zeros(1))
        inverse = np.linalg.inv(nodes[:, None] ** np.arange(1, _DEGREE + 1))
        rises = np.einsum("cn,pn->cp", sample(exact, nodes) - middle, inverse)
        fitted = Curve(np.hstack([middle, rises]), exact.formula)
        wanted = sample(exact, probes)
        sizes = np.abs(wanted).max(axis=1)
        # A tail is held to the function's size near the origin, not to its own.
        sizes = np.maximum(sizes, sizes[_CELLS_PER_SIDE])
        errors = np.abs(sample(fitted, probes) - wanted).max(axis=1)
        trusted = (errors <= _TOLERANCE * sizes) & np.isfinite(fitted.table).all(axis=1)
    for kink in transfer.kinks:
        trusted &= np.abs(centres[:, 0] - float(kink) * _CELLS_PER_UNIT) > 0.501
    fitted.table[~trusted] = np.nan
    return fitted
