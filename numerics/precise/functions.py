"""SymPy expressions as functions of Arb's numbers: a transfer function's pieces, and formulas."""

import operator
from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from functools import cache, reduce
from typing import Any

import sympy as sp
from flint import arb, ctx

from drivennet.derivations.model.transfer import Transfer, X
from drivennet.derivations.model.transfer.holes import Hole
from drivennet.numerics.precise.arithmetic import to_arb, working_bits

Function = Callable[[arb], arb]

_MOST_BITS = 20_000


def power(base: arb, exponent: sp.Rational) -> arb:
    """A rational power. Arb's own is undefined for a ball around zero."""
    if exponent.p < 0:
        return 1 / power(base, -exponent)
    if exponent.q > 1:
        base = base.nonnegative_part() if base.contains(0) else base
        base = base.sqrt() if exponent.q == 2 else base.root(exponent.q)
    return (
        base * base ** (exponent.p - 1) if base != 0 else reduce(operator.mul, [base] * exponent.p)
    )


def _operation(node: sp.Expr) -> Callable[..., arb]:
    """The function that makes a node's value from those of its arguments."""
    if node.is_Add or node.is_Mul:
        combine = operator.add if node.is_Add else operator.mul
        return combine if len(node.args) == 2 else lambda *terms: reduce(combine, terms)
    if node.is_Pow:
        return (lambda base, _: power(base, node.exp)) if node.exp.is_Rational else operator.pow
    if isinstance(node, sp.besseli):
        return lambda order, argument: argument.bessel_i(order)
    if isinstance(node, sp.Abs):
        return abs
    return getattr(arb, type(node).__name__)


def evaluate(expression: sp.Expr, values: Mapping[sp.Expr, Any]) -> Any:
    """An expression's value, given balls or polynomials for its symbols or for larger parts."""
    if expression in values:
        return values[expression]
    if expression.is_Atom:
        return to_arb(expression)
    return _operation(expression)(*(evaluate(part, values) for part in expression.args))


def evaluate_closely(expression: sp.Expr, values: Mapping[sp.Expr, arb]) -> arb:
    """The same, with more bits where the formula itself cancels, as I0(x) - 1 does at small x.

    Values that rounding has barely touched count as exact. Their error shows in the refinement.
    """
    wanted, bits = 2 * ctx.prec // 3, ctx.prec
    sharp = {
        part: value.mid() if value.rel_accuracy_bits() > wanted else value
        for part, value in values.items()
    }
    while True:
        with working_bits(bits):
            value = evaluate(expression, sharp)
        if value.rel_accuracy_bits() > wanted or bits > _MOST_BITS:
            return value
        bits *= 4


def compiled(expression: sp.Expr) -> Function:
    """A smooth expression in x as nested closures, with its constants at the current precision."""
    if not expression.has(X):
        constant = to_arb(expression)
        return lambda x: constant
    if expression == X:
        return lambda x: x
    if expression.is_Pow and expression.exp == 2:
        base = compiled(expression.base)
        return lambda x: (value := base(x)) * value
    operation = _operation(expression)
    if expression.args == (X,):
        return operation
    parts = [compiled(part) for part in expression.args]
    if len(parts) == 2:
        first, second = parts
        return lambda x: operation(first(x), second(x))
    return lambda x: operation(*[part(x) for part in parts])


def _filled(derivative: sp.Expr, holes: Sequence[Hole], order: int) -> Function:
    """The same, with more bits near the points at which the formula is 0/0."""
    plain, bits = compiled(derivative), ctx.prec
    if not holes:
        return plain
    places = [(to_arb(hole.point).mid(), arb(hole.radius), hole) for hole in holes]
    at_precision = cache(lambda _: compiled(derivative))

    def function(x: arb) -> arb:
        x = x.mid()
        near = [(d, hole) for point, radius, hole in places if (d := abs(x - point).mid()) < radius]
        if not near:
            return plain(x)
        distance, hole = min(near, key=operator.itemgetter(0))
        # On the point itself, step aside by far less than a rounding.
        aside = arb(2) ** (-2 * bits) if distance == 0 else arb(0)
        mantissa, exponent = (distance + aside).mid().man_exp()
        lost = hole.lost_bits(order, int(exponent) + mantissa.bit_length())
        with working_bits(bits + (1 << lost.bit_length())):
            return at_precision(ctx.prec)(x + aside)

    return function


class Pieces:
    """A transfer function and its derivatives between the kinks, at the current precision."""

    def __init__(self, transfer: Transfer) -> None:
        self.transfer = transfer
        self.kinks: Sequence[arb] = [to_arb(kink).mid() for kink in transfer.kinks]
        self._compiled: dict[int, list[Function]] = {}

    def around(self, point: arb, order: int) -> Function:
        """The derivative of this order on the piece that holds ``point``."""
        if order not in self._compiled:
            self._compiled[order] = [
                _filled(piece.diff(X, order), holes, order)
                for piece, holes in zip(self.transfer.pieces, self.transfer.holes, strict=True)
            ]
        return self._compiled[order][bisect_right(self.kinks, point.mid())]

    def parity(self, order: int) -> int:
        """1 if this derivative is even, -1 if it is odd, and otherwise 0."""
        own = -1 if self.transfer.is_odd else int(self.transfer.is_even)
        return -own if order % 2 else own
