"""Where a smooth expression is defined: finds its holes, and refuses poles and complex values."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import sympy as sp

from drivennet.derivations.model.transfer.holes import Hole
from drivennet.derivations.model.transfer.probe import probe, sign_between, value_of
from drivennet.derivations.model.transfer.series import NoSeriesError, series_at
from drivennet.derivations.model.transfer.vocabulary import MAX_KINKS, UnsuitableError, X
from drivennet.derivations.model.transfer.zeros import same_point, zeros_between


class PoleError(UnsuitableError):
    """The function is infinite at a point."""

    def __init__(self, problem: str, point: sp.Expr) -> None:
        super().__init__(problem)
        self.point = point


class Piece(NamedTuple):
    """A smooth expression, or a truth value, on an open interval."""

    low: sp.Expr
    high: sp.Expr
    value: Any


@lru_cache(maxsize=1024)
def holes_of(piece: Piece) -> tuple[Hole, ...]:
    """The holes of a piece, its ends included, ascending. It must be sound everywhere else."""
    points: list[sp.Expr] = []
    # Inner parts come first, so that each is examined only where its own parts are sound.
    for node in dict.fromkeys(sp.postorder_traversal(piece.value)):
        for point in sorted(_singular_points(node, piece, points), key=_size):
            _check_removable(piece.value, point)
            points.append(point)
        if len(points) > MAX_KINKS:
            raise UnsuitableError(
                f"it is 0/0 at more than {MAX_KINKS} points; cancel the common factor"
            )
    return tuple(Hole(piece.value, point) for point in sorted(points, key=value_of))


def marks_between(
    node: sp.Expr, low: sp.Expr, high: sp.Expr, gaps: Sequence[sp.Expr]
) -> list[sp.Expr]:
    """The zeros inside an interval, and the gaps, at which the node has no value; ascending."""
    marks = [low]
    for end in [*sorted(gaps, key=value_of), high]:
        if end is high or not _among(end, [marks[-1], high]):
            marks += [*zeros_between(node, marks[-1], end), end]
    return marks[1:-1]


def _singular_points(node: sp.Expr, piece: Piece, known: Sequence[sp.Expr]) -> list[sp.Expr]:
    """The further points at which this one operation has no value."""
    low, high, _ = piece
    is_root = node.is_Pow and not node.exp.is_Integer
    is_pole = node.is_Pow and bool(node.exp.is_negative)
    is_logarithm = isinstance(node, sp.log) or (node.is_Pow and node.exp.has(X))
    if not (is_root or is_pole or is_logarithm or isinstance(node, sp.tan)):
        return []
    inner = sp.cos(node.args[0]) if isinstance(node, sp.tan) else node.args[0]
    marks = marks_between(inner, low, high, known)
    for start, end in pairwise([low, *marks[:MAX_KINKS], high]):
        sign = sign_between(inner, start, end)
        if sign < 0 and (is_root or is_logarithm):
            raise UnsuitableError(f"it is not real for {interval(start, end)}")
        if sign == 0:
            raise UnsuitableError(f"it is undefined for {interval(start, end)}")
    zeros = [mark for mark in marks if not _among(mark, known)]
    if is_root and not (is_pole or is_logarithm):
        if zeros:
            raise UnsuitableError(
                f"a root in it vanishes at x = {brief(min(zeros, key=_size))}, where its slope "
                "is infinite or jumps; write a corner with abs or max"
            )
        return []
    ends = [end for end in (low, high) if end.is_finite and not _among(end, known)]
    return zeros + [end for end in ends if not probe(inner)(value_of(end))]


def _check_removable(expression: sp.Expr, point: sp.Expr) -> None:
    try:
        series = series_at(expression, point, 1)
    except NoSeriesError:
        raise UnsuitableError(
            f"it has 1/0 inside a function or root, or log(0), at x = {brief(point)}; "
            "only a 0/0 with a Taylor series is filled in"
        ) from None
    if series.lowest < 0:
        problem = f"it has a pole at x = {brief(point)}"
        if abs(series.terms[0]) < 1e-6:
            problem += (
                "; if 0/0 is meant, let numerator and denominator vanish at exactly the same x, "
                "and add no small number to either"
            )
        raise PoleError(problem, point)


def _size(point: sp.Expr) -> Any:
    return abs(value_of(point))


def _among(point: sp.Expr, others: Sequence[sp.Expr]) -> bool:
    return any(same_point(value_of(point), value_of(other)) for other in others)


def brief(point: sp.Expr) -> str:
    return f"{float(point):.6g}"


def interval(low: sp.Expr, high: sp.Expr) -> str:
    if low.is_finite:
        return f"{brief(low)} < x < {brief(high)}" if high.is_finite else f"x > {brief(low)}"
    return f"x < {brief(high)}" if high.is_finite else "any x"
