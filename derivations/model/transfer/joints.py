"""Makes the pieces meet: drops guards around a 0/0, closes tiny jumps and refuses the others."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import sympy as sp

from drivennet.derivations.model.transfer.domain import Piece, brief, holes_of
from drivennet.derivations.model.transfer.holes import Hole
from drivennet.derivations.model.transfer.probe import FINE, inner_points, probe, value_of
from drivennet.derivations.model.transfer.series import series_at
from drivennet.derivations.model.transfer.vocabulary import UnsuitableError, X
from drivennet.derivations.model.transfer.zeros import Root, same_point

# All three are shares of the function's size there.
LARGEST_JUMP = 1e-7  # a rounding in single precision
_GUARD_ERROR = 1e-3
_GUARD_AREA = 1e-6  # the error times half the guard's width

# One-sided limits are taken this close to a kink, with digits to spare.
_NEAR, _NEARER = FINE.mpf(10) ** -40, FINE.mpf(10) ** -80
_SHIFT_DIGITS = 300  # more than any engine works with


def joined(pieces: list[Piece]) -> list[Piece]:
    """The pieces of a continuous function that differs from the given one by roundings at most."""
    pieces = _without_guards(pieces)
    jumps = [_closable_jump(pieces, left, right) for left, right in pairwise(pieces)]
    if not any(jumps):
        return pieces
    # Pieces move by constants, which keeps every slope. The function stays as it is around 0.
    shifts = [sp.S.Zero]
    for jump in jumps:
        shifts.append(shifts[-1] - jump)
    middle = [k for k, piece in enumerate(pieces) if value_of(piece.low) <= 0 <= value_of(piece[1])]
    # With a kink at 0, a side that passes through the origin stays; or else both move halfway.
    middle = [k for k in middle if not value_of(_value_at(pieces[k], sp.S.Zero))] or middle
    anchor = sum(shifts[k] for k in middle) / len(middle)
    moved: list[Piece] = []
    for (low, high, value), shift in zip(pieces, shifts, strict=True):
        value += shift - anchor
        moved.append(
            Piece(moved.pop().low if moved and moved[-1][2] == value else low, high, value)
        )
    return moved


def _without_guards(pieces: list[Piece]) -> list[Piece]:
    """Drop what stands in for one formula around its hole, as where(abs(x) < 1e-8, 1, ...) does."""
    for index in range(1, len(pieces) - 1):
        left, guard, right = pieces[index - 1 : index + 2]
        if left.value == right.value and _is_guard(pieces, left, guard, right):
            whole = left._replace(high=right.high)
            return _without_guards([*pieces[: index - 1], whole, *pieces[index + 2 :]])
    return pieces


def _is_guard(pieces: Sequence[Piece], left: Piece, guard: Piece, right: Piece) -> bool:
    jumps = [abs(_jump(left, guard)), abs(_jump(guard, right))]
    if not any(jumps):
        return False  # a continuous function is taken at its word
    try:
        holes = holes_of(guard._replace(value=left.value))
    except UnsuitableError:
        return False
    if not holes:
        return False
    low, high = value_of(guard.low), value_of(guard.high)
    difference = probe(guard.value - left.value, FINE)
    error = max(*jumps, *(abs(difference(FINE.mpf(x))) for x in inner_points(low, high)))
    size = max(_size(pieces, left), abs(_limit(left, left.high, -1)))
    return bool(error <= _GUARD_ERROR * size and error * (high - low) / 2 <= _GUARD_AREA * size)


def _closable_jump(pieces: Sequence[Piece], left: Piece, right: Piece) -> sp.Expr:
    """The exact jump from one piece to the next, if it is small enough."""
    kink, jump = left.high, abs(_jump(left, right))
    if not jump:
        return sp.S.Zero
    if jump > LARGEST_JUMP * _size(pieces, left):
        raise UnsuitableError(
            f"it jumps by {FINE.nstr(jump, 3)} at x = {brief(kink)}, and the theory needs "
            "a continuous function; join the pieces, or use a steep one such as tanh(20*x)"
        )
    exact = _value_at(right, kink) - _value_at(left, kink)
    # Printers know a Root only as a double.
    roots = {root: sp.Rational(root.evalf(_SHIFT_DIGITS)) for root in exact.atoms(Root)}
    return sp.Rational(exact.xreplace(roots).evalf(_SHIFT_DIGITS)) if roots else exact


def _size(pieces: Sequence[Piece], left: Piece) -> Any:
    """How much the function changes around the end of ``left``, within max(1, |x|) of it.

    Steep growth nearby must not excuse a jump, so the size is at most max(1, |x|, |phi(x)|).
    """
    kink, level = value_of(left.high), _limit(left, left.high, -1)
    reach, kinks = max(1, abs(kink)), [value_of(piece.high) for piece in pieces[:-1]]
    points = inner_points(kink - reach, kink + reach)
    rise = max(abs(probe(pieces[bisect_right(kinks, x)].value)(x) - level) for x in points)
    return min(rise, max(reach, abs(level)))


def _jump(left: Piece, right: Piece) -> Any:
    before, after = _limit(left, left.high, -1), _limit(right, left.high, 1)
    return after - before if abs(after - before) > _NEAR * max(1, abs(before), abs(after)) else 0


def _limit(piece: Piece, end: sp.Expr, side: int) -> Any:
    """The value at an end, which the piece lies to this side of. Its slope must be finite."""
    if _hole_at(piece, end):
        return series_at(piece.value, end, 1).term(0)
    kink = FINE.mpf(end.evalf(FINE.dps))
    direction, slope = side * max(1, abs(kink)), probe(piece.value.diff(X), FINE)
    near, nearer = (abs(slope(kink + direction * step)) for step in (_NEAR, _NEARER))
    if nearer > 1.01 * near + _NEAR:
        raise UnsuitableError(f"its slope is infinite at x = {brief(end)}")
    return probe(piece.value, FINE)(kink + direction * _NEARER)


def _hole_at(piece: Piece, point: sp.Expr) -> Hole | None:
    at = value_of(point)
    return next((hole for hole in holes_of(piece) if same_point(value_of(hole.point), at)), None)


def _value_at(piece: Piece, point: sp.Expr) -> sp.Expr:
    hole = _hole_at(piece, point)
    return hole.limit(0) if hole else piece.value.xreplace({X: point})
