"""Numerical values of a statement's integrals and derivatives, for ``value_of`` to take."""

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp

from drivennet.derivations.language.notation import tau
from drivennet.derivations.model.transfer import TransferLike
from drivennet.numerics.doubles.rules import gauss
from drivennet.verification.comparisons.evaluation import Values, value_of

# The weights of central differences of second order, by the order of the derivative.
_DIFFERENCES = np.array([[0, 1, 0], [-0.5, 0, 0.5], [1, -2, 1]])


def with_integrals(
    expression: sp.Basic,
    values: Values,
    nodes: int,
    transfer: TransferLike = "tanh",
    inside: Callable[[Any], Values] = lambda _: {},
) -> Values:
    """``values``, and each integral between its own finite limits.

    The rule is Gauss's in an angle, in which a square root at the upper limit is smooth. ``inside``
    gives further values that depend on the variable, which comes as a column.
    """
    places, weights = gauss(nodes)
    angles, found = np.pi / 4 * (places[:, None] + 1), dict(values)
    for integral in expression.atoms(sp.Integral):
        ((variable, *ends),) = integral.limits
        low, high = (value_of(end, values, transfer) for end in ends)
        points = low + (high - low) * np.cos(angles)
        body = value_of(integral.function, {**values, variable: points, **inside(points)}, transfer)
        found[integral] = np.pi / 4 * (high - low) * (weights @ (body * np.sin(angles)))
    return found


def along(node: sp.Expr, curve: Callable[[Any], Any], lag: Any, step: float) -> Any:
    """The value at ``lag`` of a function of the lag, or of its first or second derivative."""
    call, order = (node.expr, node.derivative_count) if node.is_Derivative else (node, 0)
    places = (value_of(call.args[0], {tau: lag + k * step}) for k in (-1, 0, 1))
    terms = zip(_DIFFERENCES[order], places, strict=True)
    return sum(weight * curve(place) for weight, place in terms if weight) / step**order
