"""Splits an expression at its kinks, and refuses what is no transfer function."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import sympy as sp

from drivennet.derivations.model.transfer.domain import Piece, holes_of, interval, marks_between
from drivennet.derivations.model.transfer.joints import joined
from drivennet.derivations.model.transfer.probe import MP, probe, sign_between, value_of
from drivennet.derivations.model.transfer.vocabulary import (
    COMPARISONS,
    KINKED,
    MAX_KINKS,
    UnsuitableError,
    X,
    build,
)

_FASTEST_GROWTH = 1000  # the rate of an exponential
_TOO_MANY = f"it has more than {MAX_KINKS} kinks, or infinitely many"


def smooth_pieces(expression: sp.Expr) -> list[Piece]:
    """The pieces, left to right, of a real, continuous function whose slope is finite."""
    pieces = _split(expression, -sp.oo, sp.oo)
    for piece in pieces:
        holes_of(piece)  # refuses a pole
    pieces = joined(pieces)
    if not any(sign_between(value.diff(X), low, high) for low, high, value in pieces):
        raise UnsuitableError("it does not depend on x")
    for piece, far in ((pieces[0], -MP.mpf(1e15)), (pieces[-1], MP.mpf(1e15))):
        inside = value_of(piece.low) < far < value_of(piece.high)
        if inside and MP.log(1 + abs(probe(piece.value)(far))) > 1.001 * _FASTEST_GROWTH * abs(far):
            raise UnsuitableError(
                f"it grows faster than exp({_FASTEST_GROWTH} |x|), too fast for Gaussian means"
            )
    return pieces


def _split(node: Any, low: sp.Expr, high: sp.Expr) -> list[Piece]:
    if not node.has(*KINKED, *COMPARISONS):
        return [Piece(low, high, node)]
    if isinstance(node, sp.Piecewise):
        found = _split_branches(node.args, low, high)
    else:
        found = (
            piece
            for part in _split_arguments(node.args, low, high)
            for piece in _resolve(node.func, part)
        )
    pieces: list[Piece] = []
    for piece in found:
        if pieces and pieces[-1].value == piece.value:
            piece = piece._replace(low=pieces.pop().low)
        pieces.append(piece)
        if len(pieces) > MAX_KINKS + 1:
            raise UnsuitableError(_TOO_MANY)
    return pieces


def _split_branches(branches: Sequence[Any], low: sp.Expr, high: sp.Expr) -> Iterator[Piece]:
    if not branches:
        raise UnsuitableError(f"no branch of its Piecewise covers {interval(low, high)}")
    value, condition = branches[0]
    for start, end, holds in _split(condition, low, high):
        yield from _split(value, start, end) if holds else _split_branches(branches[1:], start, end)


def _split_arguments(arguments: Sequence[Any], low: sp.Expr, high: sp.Expr) -> Iterator[Piece]:
    """Intervals on which all the arguments are smooth, each with the tuple of them."""
    if not arguments:
        yield Piece(low, high, ())
        return
    for start, end, first in _split(arguments[0], low, high):
        for rest in _split_arguments(arguments[1:], start, end):
            yield rest._replace(value=(first, *rest.value))


def _resolve(operation: Any, part: Piece) -> Iterator[Piece]:
    """Apply an operation to smooth arguments, splitting where it changes its form."""
    low, high, (first, *others) = part
    if operation in (sp.Max, sp.Min):
        if not others:
            yield Piece(low, high, first)
            return
        for start, end, sign in _signs(first, others[0], low, high):
            winner = first if (sign >= 0) == (operation is sp.Max) else others[0]
            yield from _resolve(operation, Piece(start, end, (winner, *others[1:])))
    elif operation in COMPARISONS:
        for start, end, sign in _signs(first, others[0], low, high):
            yield Piece(start, end, operation(sign, 0))
    elif operation in KINKED:
        for start, end, sign in _signs(first, sp.S.Zero, low, high):
            yield Piece(start, end, sign * first if operation is sp.Abs else operation(sign))
    else:
        try:
            value = build(operation, first, *others)
        except UnsuitableError as error:
            raise UnsuitableError(f"for {interval(low, high)}, {error}") from None
        # Smooth arguments can make a new kink: the root of a square is Abs.
        yield from _split(value, low, high)


def _signs(first: sp.Expr, second: sp.Expr, low: sp.Expr, high: sp.Expr) -> Iterator[Piece]:
    gaps = [hole.point for side in (first, second) for hole in holes_of(Piece(low, high, side))]
    zeros = marks_between(first - second, low, high, gaps)
    if len(zeros) > MAX_KINKS:
        raise UnsuitableError(_TOO_MANY)
    for start, end in pairwise([low, *zeros, high]):
        yield Piece(start, end, sign_between(first - second, start, end))
