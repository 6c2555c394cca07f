"""Gaussian means of the transfer function, as SymPy functions.

An order counts derivatives: -1 is the primitive Phi, 0 is phi, 1 is phi', and so on. The rules of
differentiation below are Price's theorem; the step ``price_theorem`` proves them.
"""

from typing import Any, ClassVar

import sympy as sp
from sympy.core.function import ArgumentIndexError

PRIMITIVE, VALUE, SLOPE = -1, 0, 1


def latex_of_order(order: int) -> str:
    """Phi, phi, phi', ... in LaTeX."""
    if order < 0:
        return r"\Phi"
    return r"\phi" + ("'" * order if order <= 3 else f"^{{({order})}}")


class Mean(sp.Function):
    """``Mean(n, c0)``: the mean of phi^(n)(x) for a centred Gaussian x of variance c0."""

    nargs = 2
    is_real = True

    def fdiff(self, argindex: int = 2) -> sp.Expr:
        if argindex != 2:
            raise ArgumentIndexError(self, argindex)
        order, variance = self.args
        return self.func(order + 2, variance) / 2

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        order, variance = self.args
        text = rf"\langle {latex_of_order(int(order))} \rangle{_subscript(printer, variance)}"
        return text if exp is None else f"{text}^{{{exp}}}"


class PairMean(sp.Function):
    """``PairMean(m, n, c, c0)``: the mean of phi^(m)(x) phi^(n)(y).

    x and y are centred Gaussians of variance c0 and covariance c. For m = n this is the paper's
    f_u(c, c0).
    """

    nargs = 4
    is_real = True
    single: ClassVar[type[Mean]] = Mean

    @classmethod
    def eval(cls, left: sp.Expr, right: sp.Expr, covariance: sp.Expr, variance: sp.Expr) -> Any:
        if covariance.is_zero:
            return cls.single(left, variance) * cls.single(right, variance)
        if (left - right).is_positive:
            return cls(right, left, covariance, variance)
        return None

    def _eval_is_nonnegative(self) -> bool | None:
        left, right, covariance, variance = self.args
        return True if left == right and covariance == variance else None

    def fdiff(self, argindex: int = 3) -> sp.Expr:
        left, right, *moments = self.args
        if argindex == 3:
            return self.func(left + 1, right + 1, *moments)
        if argindex == 4:
            return (self.func(left + 2, right, *moments) + self.func(left, right + 2, *moments)) / 2
        raise ArgumentIndexError(self, argindex)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        left, right, covariance, variance = self.args
        first, second = latex_of_order(int(left)), latex_of_order(int(right))
        if covariance == variance:
            product = f"{{{first}}}^{{2}}" if left == right else f"{first} {second}"
            text = rf"\langle {product} \rangle{_subscript(printer, variance)}"
        else:
            label = first if left == right else f"{first},{second}"
            text = f"f_{{{label}}}({printer._print(covariance)}, {printer._print(variance)})"
        return text if exp is None else f"{text}^{{{exp}}}"


def f(order: int, covariance: Any, variance: Any) -> sp.Expr:
    """The paper's f_u(c, c0), for u = phi^(order)."""
    return PairMean(order, order, covariance, variance)


def _subscript(printer: Any, variance: sp.Expr) -> str:
    # Angle brackets alone mean the stationary variance.
    return "" if getattr(variance, "name", "") == "c_0" else f"_{{{printer._print(variance)}}}"
