"""A transfer function, and what follows from its expression."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, TypeAlias

import sympy as sp

from drivennet.derivations.model.errors import ParameterError
from drivennet.derivations.model.transfer import callables
from drivennet.derivations.model.transfer.domain import Piece, PoleError, holes_of
from drivennet.derivations.model.transfer.holes import Hole, with_common_zero
from drivennet.derivations.model.transfer.names import NAMES, formula_for
from drivennet.derivations.model.transfer.parser import parse
from drivennet.derivations.model.transfer.pieces import smooth_pieces
from drivennet.derivations.model.transfer.probe import (
    FINE,
    MP,
    inner_points,
    probe,
    scan_points,
    value_of,
)
from drivennet.derivations.model.transfer.spelling import spell
from drivennet.derivations.model.transfer.vocabulary import UnsuitableError, X, checked_nodes

_TANH = sp.tanh(X)


@dataclass(frozen=True)
class Transfer:
    """A continuous function phi of ``X``. Hashable, picklable, equal when the expressions are."""

    expression: sp.Expr

    def __reduce__(self) -> tuple[Any, ...]:
        # SymPy simplifies an expression as it unpickles it, which would make it another Transfer.
        return as_transfer, (self.text,)

    @cached_property
    def text(self) -> str:
        """A formula that ``as_transfer`` reads back as this function."""
        return spell(self.expression)

    @cached_property
    def is_tanh(self) -> bool:
        return bool(self.expression == _TANH)

    @cached_property
    def is_linear(self) -> bool:
        """Whether phi is a + b x."""
        return not self.kinks and self.pieces[0].diff(X, 2) == 0

    @cached_property
    def is_odd(self) -> bool:
        return self.is_tanh or self.has_parity(-1)

    @cached_property
    def is_even(self) -> bool:
        return self.has_parity(1)

    @cached_property
    def kinks(self) -> tuple[sp.Expr, ...]:
        """The exact points, ascending, at which some derivative jumps."""
        return tuple(piece.high for piece in self._intervals[:-1])

    @cached_property
    def pieces(self) -> tuple[sp.Expr, ...]:
        """The smooth expression between each pair of kinks, left to right."""
        return tuple(piece.value for piece in self._intervals)

    @cached_property
    def holes(self) -> tuple[tuple[Hole, ...], ...]:
        """For each piece, the points at which its formula is 0/0. They are no kinks."""
        return ((),) if self.is_tanh else tuple(map(holes_of, self._intervals))

    def beside_zero(self, order: int) -> tuple[sp.Expr, sp.Expr]:
        """The exact limits of a derivative at zero, from the left and from the right."""

        def limit(index: int, side: str) -> sp.Expr:
            for hole in self.holes[index]:
                if not value_of(hole.point):
                    return hole.limit(order)
            piece = self.pieces[index].diff(X, order)
            value = piece.subs(X, 0)
            return value if value.is_finite else sp.limit(piece, X, 0, side)

        kinks = [value_of(kink) for kink in self.kinks]
        return limit(bisect_left(kinks, 0), "-"), limit(bisect_right(kinks, 0), "+")

    def derivative(self, order: int = 1) -> sp.Expr:
        """A derivative away from the kinks (Piecewise if there are any); order 0 is phi."""
        parts = [piece.diff(X, order) for piece in self.pieces]
        if not self.kinks:
            return parts[0]
        conditions = [*(sp.Lt(X, kink, evaluate=False) for kink in self.kinks), sp.true]
        return sp.Piecewise(*zip(parts, conditions, strict=True), evaluate=False)

    @cached_property
    def _intervals(self) -> list[Piece]:
        return [Piece(-sp.oo, sp.oo, _TANH)] if self.is_tanh else smooth_pieces(self.expression)

    def has_parity(self, sign: int, less: sp.Expr = sp.S.Zero) -> bool:
        """Whether f(-x) = sign f(x) for f = phi - less, to 40 digits, on a scan of every piece.

        The pieces are analytic, so they cannot agree there by accident; and unlike ``simplify``
        this takes a bounded time and is not misled by the way the formula is written.
        """
        kinks = [value_of(kink) for kink in self.kinks]
        gaps = [abs(value_of(hole.point)) for holes in self.holes for hole in holes]
        context = FINE if gaps else MP  # the formula cancels beside a hole
        parts = [probe(piece - less, context) for piece in self.pieces]

        def phi(x: Any) -> Any:
            return parts[bisect_right(kinks, x)](context.mpf(x))

        def usable(points: list[Any]) -> list[Any]:
            return [x for x in points if all(abs(abs(x) - gap) > 1e-10 for gap in gaps)]

        points = usable([x for p in self._intervals for x in inner_points(*map(value_of, p[:2]))])
        floor = 1e-40 * max(abs(phi(x)) for x in points)
        return all(
            context.almosteq(phi(-x), sign * phi(x), 1e-40, floor)
            for x in points + usable(scan_points(-MP.inf, MP.inf, *self.pieces))
        )


TransferLike: TypeAlias = str | sp.Expr | Callable[..., Any] | Transfer


def as_transfer(transfer: TransferLike) -> Transfer:
    """Read a name, a formula in ``x``, a SymPy expression in one variable, or a callable."""
    if isinstance(transfer, Transfer):
        return transfer
    try:
        if isinstance(transfer, str):
            return _from_text(transfer)
        if isinstance(transfer, sp.Expr):
            return _from_sympy(transfer)
        if callable(transfer):
            return _from_callable(transfer)
    except UnsuitableError as error:
        raise ParameterError(f"{_label(transfer)} cannot be used: {error}") from None
    raise ParameterError(
        f"transfer is of type {type(transfer).__name__}; give a name ({', '.join(NAMES)}, ...), "
        "a formula such as 'tanh(x + 1/2)', a SymPy expression in one variable, or a callable"
    )


def _label(transfer: object) -> str:
    if isinstance(transfer, str):
        return f"transfer={transfer if len(transfer) <= 60 else transfer[:57] + '...'!r}"
    if isinstance(transfer, sp.Expr):
        return "the SymPy expression given as transfer"
    return (
        f"the callable {getattr(transfer, '__name__', type(transfer).__name__)} given as transfer"
    )


@lru_cache(maxsize=256)
def _from_text(text: str) -> Transfer:
    if (formula := formula_for(text)) == NAMES["tanh"]:
        return _admitted(_TANH)
    expression = parse(formula)
    # SymPy may regroup what it reads back. Settle on a form that survives being written down.
    for _ in range(5):
        if (again := parse(spell(expression))) == expression:
            return _admitted(expression)
        expression = again
    raise UnsuitableError("SymPy keeps rewriting it; write it in a simpler form")


def _from_sympy(expression: sp.Expr) -> Transfer:
    if isinstance(expression, sp.Lambda):
        expression = expression.expr
    # Before anything recursive, hashing included, since the expression may be of any depth.
    variables = {node for node in checked_nodes(expression) if node.is_Symbol}
    if len(variables) > 1:
        names = ", ".join(sorted(str(variable) for variable in variables))
        raise UnsuitableError(f"it has several variables ({names}); substitute all but one")
    return (_from_doubles if expression.has(sp.Float) else _from_text)(spell(expression))


@lru_cache(maxsize=256)
def _from_doubles(text: str) -> Transfer:
    """A formula whose numbers were computed in doubles, which can part the two zeros of a 0/0."""
    try:
        return _from_text(text)
    except PoleError as pole:
        with suppress(UnsuitableError):
            return _from_text(spell(with_common_zero(parse(text), pole.point)))
        raise


def _from_callable(function: Callable[..., Any]) -> Transfer:
    transfer = _from_doubles(spell(callables.formula_of(function)))
    callables.compare(function, transfer.expression, tuple(transfer._intervals))
    return transfer


@lru_cache(maxsize=256)
def _admitted(expression: sp.Expr) -> Transfer:
    transfer = Transfer(expression)
    transfer.pieces  # noqa: B018 - splitting is what finds jumps and poles
    return transfer
