"""Exact Gaussian means of a polynomial, by counting pairings and without Price's theorem."""

from functools import cache
from typing import Any

import sympy as sp

from drivennet.derivations.language.means import Mean, PairMean
from drivennet.derivations.language.notation import x

#: An odd cubic with free coefficients.
CUBIC = sp.Symbol("b_1", positive=True) * x + sp.Symbol("b_3", real=True) * x**3


@cache
def _moment(left: int, right: int, covariance: sp.Expr, variance: sp.Expr) -> sp.Expr:
    """<x^left y^right> by Isserlis' theorem: pair one factor with each of the others."""
    if min(left, right) < 0 or (left + right) % 2:
        return sp.S.Zero
    if left == 0:
        return _moment(right, 0, covariance, variance) if right else sp.S.One
    own = (left - 1) * variance * _moment(left - 2, right, covariance, variance)
    return sp.expand(own + right * covariance * _moment(left - 1, right - 1, covariance, variance))


def for_polynomial(expression: Any, phi: sp.Expr = CUBIC) -> Any:
    """Write out every mean in ``expression`` for the polynomial transfer function ``phi``."""

    def terms(order: sp.Integer) -> list[tuple[tuple[int], sp.Expr]]:
        return sp.Poly(phi.integrate(x) if order < 0 else phi.diff(x, order), x).terms()

    def single(order: sp.Integer, variance: sp.Expr) -> sp.Expr:
        return sum(weight * _moment(n, 0, variance, variance) for (n,), weight in terms(order))

    def pair(left: sp.Integer, right: sp.Integer, *moments: sp.Expr) -> sp.Expr:
        return sum(
            first * second * _moment(m, n, *moments)
            for (m,), first in terms(left)
            for (n,), second in terms(right)
        )

    return expression.replace(PairMean, pair).replace(Mean, single)
