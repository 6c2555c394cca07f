"""The Laurent series of a smooth expression around a point, which decides what 0/0 is there.

SymPy's ``series`` and ``limit`` can take minutes. This is plain arithmetic on coefficients.
"""

from typing import Any, NamedTuple

import sympy as sp

from drivennet.derivations.model.transfer.probe import FINE, probe, sum_above_noise, value_of
from drivennet.derivations.model.transfer.vocabulary import X

_MOST_CANCELLED = 64  # leading terms
# The sign in f'' = +-f.
_WAVES = {sp.exp: 1, sp.sinh: 1, sp.cosh: 1, sp.sin: -1, sp.cos: -1}
_RATIOS = {sp.tanh: (sp.sinh, sp.cosh), sp.tan: (sp.sin, sp.cos)}


class NoSeriesError(Exception):
    """A root or logarithm of zero, or a function of something infinite."""


class _TooShortError(Exception):
    """Every known term of a divisor has cancelled."""


class Series(NamedTuple):
    """The known terms, from the power ``lowest`` on. The first is not zero."""

    lowest: int
    terms: list[Any]

    @property
    def end(self) -> int:
        return self.lowest + len(self.terms)

    def term(self, power: int) -> Any:
        return self.terms[power - self.lowest] if power >= self.lowest else 0


def series_at(node: sp.Expr, point: sp.Expr, count: int, *, exact: bool = False) -> Series:
    """The terms below the power ``count`` at least, as SymPy's numbers or at 130 digits."""
    spare = 2
    while spare <= _MOST_CANCELLED:
        try:
            if (series := _Expansion(point, count + spare, exact).of(node)).end >= count:
                return series
        except _TooShortError:
            pass
        spare *= 2
    raise NoSeriesError


def _trimmed(lowest: int, terms: list[Any]) -> Series:
    zeros = next((k for k, term in enumerate(terms) if term != 0), len(terms))
    return Series(lowest + zeros, terms[zeros:])


class _Expansion:
    def __init__(self, point: sp.Expr, size: int, exact: bool) -> None:
        self._point, self._size, self._exact = point, size, exact
        self._known: dict[sp.Expr, Series] = {}

    def of(self, node: sp.Expr) -> Series:
        if node not in self._known:
            self._known[node] = self._expand(node)
        return self._known[node]

    def _number(self, constant: sp.Expr) -> Any:
        return constant if self._exact else probe(constant, FINE)(None)

    def _apply(self, function: Any, number: Any) -> Any:
        return function(number) if self._exact else getattr(FINE, function.__name__)(number)

    def _total(self, terms: list[Any]) -> Any:
        if not self._exact:
            return sum_above_noise(terms, FINE)
        return total if value_of(total := sp.Add(*terms)) else sp.S.Zero

    def _expand(self, node: sp.Expr) -> Series:
        if node == X or not node.has(X):
            start = [self._point, sp.S.One] if node == X else [node, sp.S.Zero]
            return _trimmed(0, list(map(self._number, start + [sp.S.Zero] * (self._size - 2))))
        if node.is_Add:
            parts = list(map(self.of, node.args))
            lowest, end = min(part.lowest for part in parts), min(part.end for part in parts)
            sums = [self._total([part.term(k) for part in parts]) for k in range(lowest, end)]
            return _trimmed(lowest, sums)
        if node.is_Mul:
            first, rest = node.as_two_terms()
            return self._product(self.of(first), self.of(rest))
        if node.is_Pow and node.exp.has(X):
            return self._wave(sp.exp, self.of(node.exp * sp.log(node.base)))
        if node.is_Pow:
            return self._power(self.of(node.base), node.exp)
        inner = self.of(node.args[0])
        if node.func in _RATIOS:
            above, below = (self._wave(function, inner) for function in _RATIOS[node.func])
            return self._product(above, self._power(below, sp.S.NegativeOne))
        if node.func in _WAVES:
            return self._wave(node.func, inner)
        # The derivatives of log, atan, asinh and erf are simpler than they are.
        start = self._regular(inner)[0]
        if isinstance(node, sp.log) and not start > 0:
            raise NoSeriesError
        slope = self._regular(self.of(node.diff(X)))
        rest = [term / (k + 1) for k, term in enumerate(slope)]
        return _trimmed(0, [self._apply(node.func, start), *rest])

    def _regular(self, series: Series) -> list[Any]:
        """The terms from the constant one on, of what has no pole."""
        if series.end <= 0 and not series.terms:
            raise _TooShortError
        if series.lowest < 0:
            raise NoSeriesError
        return [self._number(sp.S.Zero)] * series.lowest + series.terms

    def _product(self, first: Series, second: Series) -> Series:
        a, b = first.terms, second.terms
        size = min(len(a), len(b))
        terms = [self._total([a[k] * b[n - k] for k in range(n + 1)]) for n in range(size)]
        return Series(first.lowest + second.lowest, terms)

    def _power(self, base: Series, exponent: sp.Expr) -> Series:
        """From u y' = a u' y, for y = u^a."""
        if not (u := base.terms):
            raise _TooShortError
        if not exponent.is_Integer and (base.lowest or not u[0] > 0):
            raise NoSeriesError
        a = self._number(exponent)
        y = [u[0] ** a]
        for n in range(1, len(u)):
            terms = [(a * k - (n - k)) * u[k] * y[n - k] for k in range(1, n + 1)]
            y.append(self._total(terms) / (n * u[0]))
        return Series(base.lowest and base.lowest * int(exponent), y)

    def _wave(self, function: Any, inner: Series) -> Series:
        """From y' = z u' and z' = +-y u', for y = f(u) and z = f'(u)."""
        u = self._regular(inner)
        sign, partner = function(X).diff(X).as_coeff_Mul()
        y, z = [self._apply(function, u[0])], [int(sign) * self._apply(partner.func, u[0])]
        if _WAVES[function] < 0:
            # At a multiple of pi/2, one of the two is rounding alone.
            y, z = ([each if self._total([each, 1, -1]) else 0 * each] for each in (*y, *z))
        for n in range(1, len(u)):
            rise, turn = (
                self._total([k * u[k] * other[n - k] for k in range(1, n + 1)]) for other in (z, y)
            )
            y.append(rise / n)
            z.append(_WAVES[function] * turn / n)
        return _trimmed(0, y)
