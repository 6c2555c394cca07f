"""Numerical values of the ledger's expressions, so that a wrong statement gives a wrong number."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from drivennet.derivations.language import notation
from drivennet.derivations.model.transfer import TransferLike, as_transfer
from drivennet.numerics.expressions import MeanFunctions, with_numerical_means

Values = Mapping[sp.Expr, Any]


@cache
def _compiled(expression: sp.Expr, unknowns: tuple[sp.Expr, ...], transfer: Any) -> Callable:
    means = MeanFunctions(transfer)
    modules = [{"Mean": means.mean, "PairMean": means.pair_mean}, "scipy", "numpy"]
    return sp.lambdify(unknowns, expression, modules)


def value_of(
    expression: sp.Expr, values: Values, transfer: TransferLike = "tanh", digits: int | None = None
) -> Any:
    """Evaluate with real Gaussian means: floats or arrays, or with ``digits`` a SymPy Float."""
    transfer = as_transfer(transfer)
    if digits is None:
        return np.asarray(_compiled(expression, tuple(values), transfer)(*values.values()))[()]
    numbers = {unknown: _number(value, digits) for unknown, value in values.items()}
    return with_numerical_means(expression, transfer).xreplace(numbers).evalf(digits)


def stationary_values(
    g: Any, sigma: Any, transfer: TransferLike = "tanh", digits: int | None = None
) -> dict[sp.Expr, Any]:
    """The values of g, sigma, c0 and q in the stationary state, for ``value_of``."""
    from drivennet.numerics import theory

    return {
        notation.g: g,
        notation.sigma: sigma,
        notation.c0: theory.variance(g, sigma, transfer=transfer, digits=digits),
        notation.q: theory.static_variance(g, sigma, transfer=transfer, digits=digits),
    }


def _number(value: Any, digits: int) -> sp.Expr:
    if hasattr(value, "_mpf_") and not isinstance(value, sp.Basic):
        return sp.Float(value._mpf_, digits + 5)
    return value if isinstance(value, sp.Basic) else sp.Rational(value)
