"""A transfer function or a derivative, as piecewise polynomials that are exact to rounding.

The pieces are fitted once to values in high precision. They end at the kinks and shrink where the
function has structure, so their edges are the mesh for every later quadrature.
"""

import threading
from bisect import bisect
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import mpmath
import numpy as np
import sympy as sp

from drivennet.derivations.language.means import PRIMITIVE, SLOPE, VALUE
from drivennet.derivations.model.errors import ConvergenceError
from drivennet.derivations.model.transfer import Transfer, X
from drivennet.derivations.model.transfer.holes import filled
from drivennet.numerics.doubles import rules
from drivennet.numerics.doubles.kernels import look_up
from drivennet.numerics.doubles.rules import Array

TERMS = 32
_STOPS = [2.0**power for power in range(30)]
_MOST_PIECES = 600  # on each side; an oscillating function is followed no further
_LARGEST_VALUE = 1e60
_NARROWEST = 2.0**-44
_HIGHEST_POWER = 10
_LOCK = threading.RLock()  # mpmath changes a context's precision while it works


@dataclass(frozen=True, eq=False)
class Curve:
    """On each piece, x**power times a Chebyshev series. Beyond the last edges it is constant.

    The two pieces that meet at 0 have the power of the function's zero there, which keeps
    relative accuracy at any small x.
    """

    edges: Array
    coefficients: Array
    powers: np.ndarray
    offset: float = 0.0  # taken from every value

    @property
    def reach(self) -> float:
        return float(min(-self.edges[0], self.edges[-1]))

    @property
    def narrowest(self) -> float:
        return float(np.diff(self.edges).min())

    @cached_property
    def flat_radius(self) -> float:
        """How far from 0 the curve stays at 0."""
        alive = self.coefficients.any(axis=1)
        ends = np.concatenate([self.edges[:-1][alive], self.edges[1:][alive]])
        return float(np.abs(ends).min(initial=np.inf))

    def __call__(self, x: Array) -> Array:
        """The values at ``x``, whose every row lies within one piece."""
        rows = np.ascontiguousarray(x.reshape(-1, x.shape[-1]))
        pieces = np.searchsorted(self.edges[1:-1], rows[:, rows.shape[1] // 2])
        values = np.empty_like(rows)
        look_up.piecewise(self.edges, self.coefficients, self.powers, pieces, rows, values)
        if self.offset:
            values -= self.offset
        return values.reshape(x.shape)


class _Piece(NamedTuple):
    lower: float
    upper: float
    coefficients: Array
    power: int


class _Sampler:
    """One derivative in high precision, in an mpmath context of its own."""

    def __init__(self, transfer: Transfer, order: int) -> None:
        self.context = context = mpmath.mp.clone()
        context.dps = 80
        names = {name: getattr(context, name) for name in dir(context) if name[0] != "_"}
        for name in ("exp", "sinh", "cosh"):
            # Beyond this the result is 0 or infinite to us, and mpmath could take hours.
            names[name] = lambda x, call=names[name]: call(max(-1e12, min(1e12, x)))
        self.kinks = [float(kink) for kink in transfer.kinks]
        self.formulas = [
            filled(sp.lambdify(X, piece.diff(X, order), [names, "mpmath"]), holes, order, context)
            for piece, holes in zip(transfer.pieces, transfer.holes, strict=True)
        ]
        self.nodes = [(1 - context.cospi(context.mpf(2 * k + 1) / (2 * TERMS))) / 2
                      for k in range(TERMS)]  # fmt: skip
        self.on = cache(self._on)

    def near(self, inside: float) -> Callable[[Any], Any]:
        """The formula that holds at ``inside``."""
        formula, context = self.formulas[bisect(self.kinks, inside)], self.context
        return lambda x: context.convert(formula(context.mpf(x))).real

    def at_origin(self) -> Any:
        """The mean of the limits from both sides."""
        return sum(self.near(x)(x) for x in (-1e-300, 1e-300)) / 2

    def _on(self, lower: float, upper: float) -> list[tuple[Any, Any]]:
        formula, width = self.near((lower + upper) / 2), self.context.mpf(upper) - lower
        return [(x, formula(x)) for x in (lower + width * node for node in self.nodes)]


class _Fit:
    """Fits one derivative of a transfer function, less a constant."""

    def __init__(self, transfer: Transfer, order: int, reduced: bool) -> None:
        self.transfer, self.order = transfer, order
        self.sampler = _sampler(transfer, order)
        self.base = self.sampler.at_origin() if reduced else 0
        probes = sorted(sign * 1.1 * 2.0**power for power in range(-8, 9) for sign in (-1, 1))
        sizes = [abs(self.sampler.near(x)(x) - self.base) for x in probes]
        if order >= SLOPE:  # a steep step can hide between the probes, but not from their secants
            phi = _sampler(transfer, VALUE).near
            secants = ((phi(b)(b) - phi(a)(a)) / (b - a) for a, b in pairwise(probes))
            sizes += [abs(secant - self.base) for secant in secants]
        self.scale = float(min(1, max(sizes)))

    def side(self, sign: int) -> list[_Piece]:
        """The pieces on one side of 0, outward."""
        marks = self.sampler.kinks if self.order == SLOPE else curve(self.transfer, SLOPE).edges
        stops = sorted({0.0, *_STOPS, *(sign * x for x in marks if 0 < sign * x < _STOPS[-1])})
        pieces: list[_Piece] = []
        for inner, outer in pairwise(stops):
            for piece in self._bisected(sign * inner + 0.0, sign * outer):
                if len(pieces) == _MOST_PIECES or not abs(piece.coefficients[0]) < _LARGEST_VALUE:
                    return pieces
                if pieces and self._same_constant(pieces[-1], piece):
                    last = pieces.pop()
                    lower, upper = min(last.lower, piece.lower), max(last.upper, piece.upper)
                    piece = _Piece(lower, upper, piece.coefficients * (np.arange(TERMS) == 0), 0)
                pieces.append(piece)
        return pieces

    def _same_constant(self, first: _Piece, second: _Piece) -> bool:
        series = np.array([first.coefficients, second.coefficients])
        variation = max(np.abs(series[:, 1:]).max(), abs(series[0, 0] - series[1, 0]))
        return first.power == 0 and variation <= 1e-22 * self.scale + 5e-16 * abs(series[0, 0])

    def _bisected(self, inner: float, outer: float) -> Iterator[_Piece]:
        lower, upper = sorted((inner, outer))
        power = self._power_of_zero(outer) if inner == 0 else 0
        samples = self.sampler.on(lower, upper)
        values = np.array([float((value - self.base) / x**power) for x, value in samples])
        size = np.abs(values).max()
        if not size < 10 * _LARGEST_VALUE:
            yield _Piece(lower, upper, np.full(TERMS, np.inf), 0)
            return
        piece = _Piece(lower, upper, rules.chebyshev_transform(TERMS) @ values, power)
        error = rules.truncation(piece.coefficients)
        # Where the function grows steeply outward, rounding would drown a long piece's small end.
        outward = np.abs(values if inner < outer else values[::-1])
        small_end = outward[0] if inner == 0 else outward[: TERMS // 2].max()
        even = size <= 16 * small_end + 1e-30 * self.scale or upper - lower <= abs(inner) / 8
        if even and error <= 1e-15 * size + 1e-19 * self.scale and self._misses_no_step(piece):
            yield piece
        elif upper - lower > _NARROWEST * max(abs(outer), 1e-6):
            middle = (inner + outer) / 2
            yield from self._bisected(inner, middle)
            yield from self._bisected(middle, outer)
        elif size * abs(outer) ** power <= 1e3 * max(self.scale, 1):
            yield piece  # bounded, and too narrow to matter
        else:
            raise ConvergenceError(
                f"transfer={self.transfer.text!r}: its derivative of order {self.order} is "
                f"singular near x = {outer:.6g}; smooth the function there",
                1e-15,
                error / size,
            )

    def _power_of_zero(self, outer: float) -> int:
        formula = self.sampler.near(outer / 2)
        near, far = (formula(outer * 2.0**-shift) - self.base for shift in (21, 20))
        if near * far <= 0:
            return 0
        return int(
            np.clip(float(self.sampler.context.log(far / near, 2)) + 0.01, 0, _HIGHEST_POWER)
        )

    def _misses_no_step(self, piece: _Piece) -> bool:
        """Whether the fitted slope adds up to the function's rise, as a hidden step would not."""
        if self.order != SLOPE:
            return True
        lower, upper = piece.lower, piece.upper
        phi = _sampler(self.transfer, VALUE).near((lower + upper) / 2)
        rise = float(phi(upper) - phi(lower) - self.base * (upper - lower))
        x, weights = rules.panels(np.array([lower, upper]), TERMS)
        terms = weights * _joined([piece])(x)
        allowance = 1e-12 * np.abs(terms).sum() + 1e-17 * self.scale * (upper - lower)
        return bool(abs(terms.sum() - rise) <= allowance)


def _joined(pieces: list[_Piece]) -> Curve:
    lower, upper, coefficients, powers = zip(*pieces, strict=True)
    return Curve(np.array([*lower, upper[-1]]), np.array(coefficients), np.array(powers, np.int64))


_sampler = lru_cache(maxsize=8)(_Sampler)


def at_origin(transfer: Transfer, order: int) -> float:
    """A derivative at 0; at a kink, the mean of its two limits."""
    with _LOCK:
        value = float(_sampler(transfer, order).at_origin())
    return value if abs(value) > 1e-70 else 0.0


def curve(transfer: Transfer, order: int, *, reduced: bool = False) -> Curve:
    """The derivative of this order (-1 is the primitive); if reduced, less its value at 0."""
    with _LOCK:
        return _curve(transfer, order, reduced)


@lru_cache(maxsize=64)
def _curve(transfer: Transfer, order: int, reduced: bool) -> Curve:
    if order == PRIMITIVE:
        return _primitive(curve(transfer, VALUE))
    fit = _Fit(transfer, order, reduced)
    right = fit.side(1)
    if transfer.is_odd:
        signs = (-1.0) ** (np.arange(TERMS) + order + 1)
        left = [
            _Piece(-upper, -lower, series * signs * (-1) ** power, power)
            for lower, upper, series, power in right
        ]
    else:
        left = fit.side(-1)
    if not left or not right:
        raise ConvergenceError(
            f"transfer={transfer.text!r} exceeds {_LARGEST_VALUE:g} near 0; rescale it", 1e-15, 1
        )
    return _joined(left[::-1] + right)


def _primitive(function: Curve) -> Curve:
    # Where the function is constant its primitive still grows, and needs pieces that double.
    stops = np.outer([-1, 1], _STOPS)
    edges = np.union1d(function.edges, stops[np.abs(stops) < function.reach])
    origin = int(np.searchsorted(edges, 0.0))
    nodes, weights = rules.gauss(TERMS)
    x, measure = rules.panels(edges, TERMS)
    totals = (function(x) * measure).sum(axis=1)
    inward = -np.cumsum(totals[:origin][::-1])[::-1]
    at_edges = np.concatenate([inward, [0.0], np.cumsum(totals[origin:])])
    lower = np.arange(edges.size - 1)
    inner = lower + (lower < origin)  # each piece's edge on the side of 0
    x = rules.spread(edges[:-1], edges[1:], rules.chebyshev_nodes(TERMS))
    start = np.broadcast_to(edges[inner, None], x.shape)
    rises = function(rules.spread(start, x, nodes)) @ weights * (x - start) / 2
    pieces = np.searchsorted(function.edges[1:-1], x[:, 0])
    powers = np.where(inner == origin, function.powers[pieces] + 1, 0)
    values = (at_edges[inner, None] + rises) / x ** powers[:, None]
    return Curve(edges, values @ rules.chebyshev_transform(TERMS).T, powers)
