"""Points at which a formula is 0/0 although its function is smooth, and its values near them.

Beside such a hole the formula cancels. Doubles take the Taylor series there, and arithmetic of any
precision takes more bits.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import sympy as sp

from drivennet.derivations.model.transfer.probe import (
    FINE,
    MP,
    probe,
    probe_or_zero,
    scan_points,
    value_of,
)
from drivennet.derivations.model.transfer.series import series_at
from drivennet.derivations.model.transfer.vocabulary import X

_TERMS = 30  # exact to doubles out to a quarter of the radius of convergence
_RADII = range(40, -340, -1)  # powers of two
_ROUNDING = 1e-13  # exp magnifies that of its argument


@dataclass(frozen=True)
class Hole:
    """A removable singularity of the smooth expression ``piece``."""

    piece: sp.Expr
    point: sp.Expr

    def limit(self, order: int) -> sp.Expr:
        """The exact derivative of this order at the point."""
        series = series_at(self.piece, self.point, order + 1, exact=True)
        return sp.factorial(order) * series.term(order)

    def polynomial(self, order: int) -> tuple[float, list[float]]:
        """A radius within which a polynomial gives this derivative to the last bit of a double,
        and its coefficients, ascending in (x - point) / radius."""
        return _polynomial(self, order)

    @cached_property
    def radius(self) -> float:
        """Farther away than this, the formula loses few digits."""
        return max(1.0, self.polynomial(0)[0]) / 8

    def lost_bits(self, order: int, log2_distance: int) -> int:
        """A generous count of the bits that a derivative's formula loses within the radius."""
        halvings = 4 + max(0, int(MP.mag(self.radius)) - log2_distance)
        return (2 * self._depth + order + 4) * halvings

    @cached_property
    def _depth(self) -> int:
        """The orders of all the poles that cancel, added up."""
        parts = self.piece.atoms(sp.Pow, sp.tan)
        return sum(max(0, -series_at(part, self.point, 1).lowest) for part in parts)


@lru_cache(maxsize=256)
def _polynomial(hole: Hole, order: int) -> tuple[float, list[float]]:
    series = series_at(hole.piece, hole.point, 1)
    series = series_at(hole.piece, hole.point, min(series.lowest, _TERMS) + order + _TERMS)
    terms = [FINE.ff(k, order) * series.term(k) for k in range(order, series.end)]
    leading = [k for k, term in enumerate(terms) if term][:2]
    formula, centre = probe(hole.piece.diff(X, order), FINE), probe(hole.point, FINE)(None)
    descending, sizes = terms[::-1], [abs(term) for term in reversed(terms)]

    def fits(step: Any) -> bool:
        size = FINE.polyval(sizes, abs(step))
        if size > 8 * sum(abs(terms[k] * step**k) for k in leading):
            return False  # the series itself would cancel
        with suppress(ZeroDivisionError):  # another hole
            return abs(FINE.polyval(descending, step) - formula(centre + step)) <= 2e-17 * size
        return True

    for power in _RADII:
        radius = FINE.ldexp(1, power)
        if fits(radius) and fits(-radius):
            # The coefficients know nothing of a narrow bump nearby.
            ends = (value_of(hole.point) + side * MP.mpf(radius) for side in (-1, 1))
            steps = (FINE.mpf(x) - centre for x in scan_points(*ends, hole.piece))
            if all(fits(step) for step in steps if abs(step) > radius / 1e6):
                break
    return float(radius), [float(term * radius**k) for k, term in enumerate(terms)]


def with_common_zero(node: sp.Expr, point: sp.Expr) -> sp.Expr:
    """The expression, with every sum that is zero at the point but for rounding made exactly so."""
    exact = sp.Rational(f"{float(point):.16g}")

    def moved(total: sp.Expr) -> sp.Expr:
        terms = [probe_or_zero(term)(value_of(exact)) for term in total.args]
        is_rounding = abs(sum(terms)) < _ROUNDING * max(map(abs, terms))
        return total - total.xreplace({X: exact}) if is_rounding else total

    return node.replace(lambda part: part.is_Add and part.has(X), moved)


def filled(
    formula: Callable[[Any], Any], holes: Sequence[Hole], order: int, context: Any
) -> Callable[[Any], Any]:
    """A derivative's formula in mpmath, made accurate at its holes and beside them.

    The formula must work out its constants at the context's precision when it is called.
    """
    if not holes:
        return formula
    points = [probe(hole.point, context)(None) for hole in holes]

    def function(x: Any) -> Any:
        distance, hole = min(((abs(x - p), h) for p, h in zip(points, holes, strict=True)),
                             key=lambda pair: pair[0])  # fmt: skip
        if distance >= hole.radius:
            return formula(x)
        # On the point itself, step aside by far less than a rounding.
        aside = 0 if distance else context.ldexp(1, -2 * context.prec)
        with context.extraprec(hole.lost_bits(order, context.mag(distance or aside))):
            value = formula(x + aside)
        return +value

    return function
