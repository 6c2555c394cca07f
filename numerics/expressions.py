"""Gives the Gaussian means in a ledger expression their values, for lambdify and evalf."""

from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar

import numpy as np
import sympy as sp
from mpmath.libmp import prec_to_dps

from drivennet.derivations.language import means
from drivennet.derivations.model.transfer import Transfer
from drivennet.numerics import precise, quadrature


@dataclass(frozen=True)
class MeanFunctions:
    """The two means for one transfer function, in doubles, broadcasting like ufuncs."""

    transfer: Transfer

    def mean(self, order: int, variance: Any) -> Any:
        return self._broadcast((order,), variance)

    def pair_mean(self, left: int, right: int, covariance: Any, variance: Any) -> Any:
        return self._broadcast((left, right), covariance, variance)

    def _broadcast(self, orders: tuple[int, ...], *moments: Any) -> Any:
        from drivennet.numerics.doubles import means as doubles  # Numba is slow to import

        function: Any = doubles.mean if len(orders) == 1 else doubles.pair_mean

        def scalar(*values: float) -> float:
            return function(*map(int, orders), *map(float, values), self.transfer)

        return np.vectorize(scalar, otypes=[float])(*moments)[()]


@dataclass(frozen=True)
class _Implementation:
    """What a mean's name stands for in a lambdified function."""

    transfer: Transfer

    def __call__(self, *arguments: Any) -> Any:
        functions: Any = MeanFunctions(self.transfer)
        return (functions.mean if len(arguments) == 2 else functions.pair_mean)(*arguments)

    def in_mpmath(self, *arguments: Any) -> Any:
        if any(map(np.ndim, arguments)):  # modules=["numpy", "mpmath"] prints mpmath's code too
            return self(*arguments)
        function: Any = quadrature.mean if len(arguments) == 2 else quadrature.pair_mean
        return function(*arguments, self.transfer)


class _Evaluable:
    """Mixed into a mean, this ties it to one transfer function."""

    transfer: ClassVar[Transfer]
    args: tuple[sp.Expr, ...]

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        if not all(argument.is_number for argument in self.args):
            return None
        digits, half = prec_to_dps(prec) + 1, len(self.args) // 2
        orders = map(int, self.args[:half])
        moments = [
            sp.Rational(moment if moment.is_Number else moment.evalf(digits + 10))
            for moment in self.args[half:]
        ]
        function: Any = precise.means.mean if half == 1 else precise.means.pair_mean
        return sp.Float(function(*orders, *moments, self.transfer, digits), precision=prec)

    def _mpmathcode(self, printer: Any) -> str:
        # The printer decides, since the arguments may be plain floats under either module.
        return f"{type(self).__name__}.in_mpmath({', '.join(map(printer._print, self.args))})"

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        # The class is made at run time, so pickle cannot find it by name.
        plain = means.Mean if len(self.args) == 2 else means.PairMean
        return with_numerical_means, (plain(*self.args), self.transfer)


@cache
def _evaluable_means(transfer: Transfer) -> tuple[type, type]:
    members = {"transfer": transfer, "_imp_": _Implementation(transfer)}
    single = type("Mean", (_Evaluable, means.Mean), dict(members))
    return single, type("PairMean", (_Evaluable, means.PairMean), members | {"single": single})


def with_numerical_means(expression: sp.Basic, transfer: Transfer) -> sp.Basic:
    """The same expression, with means that ``lambdify`` and ``evalf`` can evaluate."""
    single, pair = _evaluable_means(transfer)

    def bound(node: sp.Basic) -> sp.Basic:
        if not node.has(means.Mean, means.PairMean):
            return node
        arguments = [bound(argument) for argument in node.args]
        if isinstance(node, means.Mean | means.PairMean):
            return (single if isinstance(node, means.Mean) else pair)(*arguments)
        if isinstance(node, sp.Rel):
            return node.func(*arguments, evaluate=False)
        return node.func(*arguments)

    return bound(expression)
