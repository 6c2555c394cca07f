"""Numerical values of the ledger's expressions, so that a wrong statement gives a wrong number."""

import math
from collections.abc import Callable, Mapping
from functools import cache, lru_cache, partial
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from drivennet.derivations.language import notation
from drivennet.derivations.language.means import Mean, PairMean
from drivennet.derivations.model.transfer import Transfer, TransferLike, as_transfer
from drivennet.numerics.expressions import MeanFunctions, with_numerical_means

Values = Mapping[sp.Expr, Any]
_COMPUTABLE = (sp.Add, sp.Mul, sp.Pow, sp.Function)


def value_of(
    expression: sp.Expr, values: Values, transfer: TransferLike = "tanh", digits: int | None = None
) -> Any:
    """Evaluate with real Gaussian means: floats or arrays, or with ``digits`` a SymPy Float.

    ``values`` may give any part as a whole, such as a derivative or a function's value.
    """
    transfer = as_transfer(transfer)
    if digits is not None:
        numbers = {unknown: _number(value, digits) for unknown, value in values.items()}
        return with_numerical_means(expression, transfer).xreplace(numbers).evalf(digits)

    def value(node: sp.Expr) -> Any:
        if node in values:
            return np.asarray(values[node], dtype=float)
        if node.is_Atom and node.is_number:
            return np.float64(node if node.is_extended_real else math.nan)
        if not isinstance(node, _COMPUTABLE) or isinstance(node, AppliedUndef):
            raise KeyError(f"{node} was given no value")
        arguments = [value(argument) for argument in node.args]
        if node.is_Add or node.is_Mul:
            return sum(arguments) if node.is_Add else math.prod(arguments)
        if isinstance(node, Mean | PairMean):
            return np.vectorize(partial(_mean, transfer), otypes=[float])(*arguments)
        return (
            np.power(*arguments) if node.is_Pow else _ufunc(node.func, len(arguments))(*arguments)
        )

    return np.asarray(value(sp.S(expression)))[()]


# Alterations of a statement ask for the same means at the same points again and again.
@lru_cache(maxsize=200_000)
def _mean(transfer: Transfer, *arguments: Any) -> float:
    means = MeanFunctions(transfer)
    if not np.isfinite(arguments).all():
        return math.nan
    return means.mean(*arguments) if len(arguments) == 2 else means.pair_mean(*arguments)


@cache
def _ufunc(function: sp.FunctionClass, count: int) -> Callable:
    arguments = sp.symbols(f"x:{count}", real=True)
    return sp.lambdify(arguments, function(*arguments), ["scipy", "numpy"])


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
