"""Splits an expression at its kinks, and refuses what is no transfer function."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import mpmath
import sympy as sp

from drivennet.derivations.model.transfer.probe import MP, probe, sign_between, value_of
from drivennet.derivations.model.transfer.vocabulary import (
    COMPARISONS,
    KINKED,
    MAX_KINKS,
    UnsuitableError,
    X,
    build,
)
from drivennet.derivations.model.transfer.zeros import zeros_between

_FASTEST_GROWTH = 1000  # the rate of an exponential

# One-sided limits are taken this close to a kink, with digits to spare.
_FINE = mpmath.MPContext()
_FINE.dps = 130
_NEAR, _NEARER = _FINE.mpf(10) ** -40, _FINE.mpf(10) ** -80
_TOO_MANY = f"it has more than {MAX_KINKS} kinks, or infinitely many"


class Piece(NamedTuple):
    """A smooth expression, or a truth value, on an open interval."""

    low: sp.Expr
    high: sp.Expr
    value: Any


def smooth_pieces(expression: sp.Expr) -> list[Piece]:
    """The pieces, left to right, of a real, continuous function whose slope is finite."""
    pieces = _split(expression, -sp.oo, sp.oo)
    for piece in pieces:
        _check_defined(piece)
    for left, right in pairwise(pieces):
        _check_junction(left, right)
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
        raise UnsuitableError(f"no branch of its Piecewise covers {_interval(low, high)}")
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
            raise UnsuitableError(f"for {_interval(low, high)}, {error}") from None
        # Smooth arguments can make a new kink: the root of a square is Abs.
        yield from _split(value, low, high)


def _signs(first: sp.Expr, second: sp.Expr, low: sp.Expr, high: sp.Expr) -> Iterator[Piece]:
    for side in (first, second):
        _check_defined(Piece(low, high, side))
    zeros = zeros_between(first - second, low, high)
    if len(zeros) > MAX_KINKS:
        raise UnsuitableError(_TOO_MANY)
    for start, end in pairwise([low, *zeros, high]):
        yield Piece(start, end, sign_between(first - second, start, end))


def _check_defined(piece: Piece) -> None:
    low, high, expression = piece
    # Inner parts come first, so that each is examined only where its own parts are sound.
    for node in dict.fromkeys(sp.postorder_traversal(expression)):
        is_root = node.is_Pow and not node.exp.is_Integer
        is_pole = node.is_Pow and bool(node.exp.is_negative)
        is_logarithm = isinstance(node, sp.log) or (node.is_Pow and node.exp.has(X))
        if not (is_root or is_pole or is_logarithm or isinstance(node, sp.tan)):
            continue
        inner = sp.cos(node.args[0]) if isinstance(node, sp.tan) else node.args[0]
        zeros = zeros_between(inner, low, high)
        for start, end in pairwise([low, *zeros[:MAX_KINKS], high]):
            sign = sign_between(inner, start, end)
            if sign < 0 and (is_root or is_logarithm):
                raise UnsuitableError(f"it is not real for {_interval(start, end)}")
            if sign == 0:
                raise UnsuitableError(f"it is undefined for {_interval(start, end)}")
        if is_root and not (is_pole or is_logarithm):
            if zeros:
                raise UnsuitableError(
                    f"a root in it vanishes at x = {_nearest(zeros)}, where its slope is "
                    "infinite or jumps; write a corner with abs or max"
                )
            continue
        zeros += [end for end in (low, high) if end.is_finite and not probe(inner)(value_of(end))]
        if zeros:
            raise UnsuitableError(f"it has a pole, or is 0/0 or log(0), at x = {_nearest(zeros)}")


def _check_junction(left: Piece, right: Piece) -> None:
    kink = _FINE.mpf(left.high.evalf(_FINE.dps))
    scale, limits = max(1, abs(kink)), []
    for piece, direction in ((left, -scale), (right, scale)):
        slope = probe(piece.value.diff(X), _FINE)
        near, nearer = (abs(slope(kink + direction * step)) for step in (_NEAR, _NEARER))
        if nearer > 1.01 * near + _NEAR:
            raise UnsuitableError(f"its slope is infinite at x = {_brief(left.high)}")
        limits.append(probe(piece.value, _FINE)(kink + direction * _NEARER))
    jump = abs(limits[1] - limits[0])
    if jump > _NEAR * max(1, *map(abs, limits)):
        raise UnsuitableError(
            f"it jumps by {_FINE.nstr(jump, 3)} at x = {_brief(left.high)}, and the theory needs "
            "a continuous function; join the pieces, or use a steep one such as tanh(20*x)"
        )


def _brief(point: sp.Expr) -> str:
    return f"{float(point):.6g}"


def _nearest(points: Sequence[sp.Expr]) -> str:
    return _brief(min(points, key=lambda point: abs(value_of(point))))


def _interval(low: sp.Expr, high: sp.Expr) -> str:
    if low.is_finite:
        return f"{_brief(low)} < x < {_brief(high)}" if high.is_finite else f"x > {_brief(low)}"
    return f"x < {_brief(high)}" if high.is_finite else "any x"
