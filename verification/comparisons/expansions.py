"""Holds an asymptotic expansion against numbers, the order of its remainder included."""

from typing import Any

import numpy as np
import sympy as sp

from drivennet.verification.comparisons.evaluation import Values, value_of
from drivennet.verification.harness.evidence import expect_close, expect_relatively_close

# Factors for a small or a large parameter, to measure a rate of convergence.
HALVING = np.array([4.0, 2.0, 1.0])


def expect_rate(errors: Any, points: Any, order: float, what: str) -> None:
    """Require that the errors fall as ``points**order``, between each point and the next."""
    errors, points = np.broadcast_arrays(errors, points)
    rates = np.diff(np.log(np.abs(errors))) / np.diff(np.log(np.abs(points)))
    reason = "the order of the error; the next term shifts it by less than this at these points"
    expect_close(rates, order, tolerance=0.1, reason=reason, at={"the error of": what})


def expect_expansion(relation: sp.Eq, values: Values, what: str) -> None:
    """Require that a series for tanh is off by just its O term, or exact if it has none.

    ``values`` holds arrays of a few points.
    """
    exact, series = (value_of(side.removeO(), values) for side in relation.args)
    remainder = relation.rhs.getO()
    if remainder is None:
        reason = "an equation with no remainder, on values good to 1e-12"
        expect_relatively_close(series, exact, tolerance=1e-12, reason=reason, at={"of": what})
    else:
        (small,) = remainder.variables
        order = float(remainder.expr.as_coeff_exponent(small)[1])
        expect_rate(exact - series, values[small], order, what)
