"""Exact Gaussian means of a sum of exponentials, without Price's theorem.

The means are quadratic in the transfer function, and analytic in the rates. So an identity that
is linear in them holds for every superposition of plane waves if it holds for ``ANY_FUNCTION``.
"""

from dataclasses import dataclass
from itertools import product

import sympy as sp


@dataclass(frozen=True)
class Exponentials:
    """The transfer function whose primitive is the sum of weight * exp(rate * x)."""

    weights: tuple[sp.Expr, ...]
    rates: tuple[sp.Expr, ...]

    def _terms(self, order: int) -> list[tuple[sp.Expr, sp.Expr]]:
        pairs = zip(self.weights, self.rates, strict=True)
        return [(weight * rate ** (order + 1), rate) for weight, rate in pairs]

    def derivative(self, order: int, at: sp.Expr) -> sp.Expr:
        return sum(weight * sp.exp(rate * at) for weight, rate in self._terms(order))

    def mean(self, order: int, variance: sp.Expr) -> sp.Expr:
        return sum(weight * sp.exp(rate**2 * variance / 2) for weight, rate in self._terms(order))

    def pair_mean(self, left: int, right: int, covariance: sp.Expr, variance: sp.Expr) -> sp.Expr:
        return sum(
            first * second * sp.exp((k**2 + ell**2) * variance / 2 + k * ell * covariance)
            for (first, k), (second, ell) in product(self._terms(left), self._terms(right))
        )


ANY_FUNCTION = Exponentials(sp.symbols("w_1 w_2", real=True), sp.symbols("r_1 r_2", positive=True))
SINE = Exponentials((-sp.S.Half, -sp.S.Half), (sp.I, -sp.I))


def averaged(exponentials: sp.Expr, variable: sp.Symbol, variance: sp.Expr) -> sp.Expr:
    """The mean of a sum of exponentials of a centred Gaussian variable."""
    return sum(
        term.subs(variable, 0) * sp.exp((term.diff(variable) / term) ** 2 * variance / 2)
        for term in sp.Add.make_args(sp.expand(exponentials))
    )
