"""The Gaussian means of one transfer function at one precision, and formulas made of them."""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from operator import mul

import sympy as sp
from flint import arb

from drivennet.derivations.language.means import SLOPE, Mean, PairMean
from drivennet.derivations.model.errors import ParameterError
from drivennet.derivations.model.transfer import Transfer
from drivennet.numerics.precise.arithmetic import Precision
from drivennet.numerics.precise.functions import Pieces, evaluate
from drivennet.numerics.precise.means.one_point import Window
from drivennet.numerics.precise.means.two_point import PairTable
from drivennet.numerics.precise.panels import dot

_HIGHEST_DERIVATIVE = 4


def _level(value: arb) -> int:
    """The exponent of the power of two that lies just above a positive number."""
    mantissa, exponent = value.mid().man_exp()
    return int(mantissa.bit_length() + exponent)


class Gaussians:
    """Use it only at its precision's ``bits``. It keeps the meshes and tables last used."""

    def __init__(self, transfer: Transfer, precision: Precision) -> None:
        self.transfer, self.precision = transfer, precision
        self.pieces = Pieces(transfer)
        self._window = lru_cache(maxsize=4)(partial(Window, self.pieces, precision))
        self._table = lru_cache(maxsize=8)(self._new_table)

    def _new_table(self, orders: tuple[int, int], level: int, total_level: int) -> PairTable:
        most = arb(2) ** total_level
        return PairTable(self._window(level), orders, most / 2, most)

    def window(self, variance: arb) -> Window:
        return self._window(_level(variance))

    def mean(self, order: int, variance: arb) -> arb:
        if self.pieces.parity(order) < 0:
            return arb(0)
        window, variance = self.window(variance), variance.mid()
        blur = self.precision.blur(order)
        if order <= (SLOPE if self.pieces.kinks else _HIGHEST_DERIVATIVE):
            return blur * window.average(window.values(order), variance)
        # Integrating by parts takes in the delta functions at kinks, and spares long derivatives.
        unit, degree = (2 * variance).rsqrt(), order - SLOPE
        slopes = window.values(SLOPE)
        return (
            blur
            * unit**degree
            * window.average(slopes, variance, lambda x: (x * unit).hermite_h(degree))
        )

    def pair_mean(
        self, left: int, right: int, covariance: arb, variance: arb, *, once: bool = False
    ) -> arb:
        """``once`` says that no neighbouring values will be asked for, which saves the table."""
        covariance, variance = covariance.mid(), variance.mid()
        if covariance.is_zero():
            return self.mean(left, variance) * self.mean(right, variance)
        if abs(covariance) < variance * self.precision.tolerance:
            # Price's theorem gives the Taylor series in the covariance.
            terms = (
                self.mean(left + n, variance) * self.mean(right + n, variance) for n in range(3)
            )
            return dot(terms, (covariance**n / math.factorial(n) for n in range(3)))
        if max(left, right) > SLOPE and self.pieces.kinks:
            raise ParameterError(
                f"two-point means of order {max(left, right)} need a transfer function without "
                f"kinks, and {self.transfer.text} has one; use orders up to 1"
            )
        if self.pieces.parity(left) * self.pieces.parity(right) < 0:
            return arb(0)
        if covariance < 0 and self.pieces.parity(right):
            mirror_image = self.pair_mean(left, right, -covariance, variance, once=once)
            return self.pieces.parity(right) * mirror_image
        window = self.window(variance)
        if covariance >= variance:
            products = list(map(mul, window.values(left), window.values(right)))
            return self.precision.blur(left, right) * window.average(products, variance)
        total, gap = (variance + abs(covariance)).mid(), (variance - abs(covariance)).mid()
        if once or covariance < 0:
            gap = max(gap, (variance * self.precision.tolerance**2).mid())
            return PairTable(window, (left, right), total, total, covariance < 0)(total, gap)
        return self._table((left, right), _level(variance), _level(total))(total, gap)

    def bind(
        self, expression: sp.Expr, values: Mapping[sp.Expr, arb], once: bool = False
    ) -> dict[sp.Expr, arb]:
        """``values``, and those of the means in an expression of the ledger."""
        found = dict(values)
        for node in expression.atoms(Mean, PairMean) - found.keys():
            half = len(node.args) // 2
            orders = map(int, node.args[:half])
            moments = (evaluate(moment, found) for moment in node.args[half:])
            function: Callable = self.mean if half == 1 else partial(self.pair_mean, once=once)
            found[node] = function(*orders, *moments)
        return found

    def evaluate(self, expression: sp.Expr, values: Mapping[sp.Expr, arb]) -> arb:
        return evaluate(expression, self.bind(expression, values))


gaussians = lru_cache(maxsize=12)(Gaussians)
