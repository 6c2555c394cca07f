"""The Gaussian means by ``mpmath.quad``: slow, plain, and independent of the other engines.

Two Gaussians of variance c0 and covariance c are x = u + a and y = sign(c) u + b, where u has the
variance |c|, a and b have the variance c0 - |c|, and all three are independent. So a pair mean is
an average over u of a product of two averages, and ``_Pass.average`` computes all of them.

An order counts derivatives of phi, and -1 is the primitive that vanishes at 0.
"""

import math
import threading
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from functools import cache, lru_cache
from itertools import pairwise
from typing import Any

import mpmath
import sympy as sp

from drivennet.derivations.model.errors import ConvergenceError, ParameterError
from drivennet.derivations.model.transfer import Transfer, X

Real = Any  # mpmath has no types
Function = Callable[[Real], Real]

_EXTRA_DIGITS = (1, 3, 10, 20, 40, 60, 80)  # of successive passes, until two agree
_MOST_PANELS = 1000
_LOCK = threading.Lock()  # quad changes the precision of its context as it works


def mean(order: int, variance: Real, transfer: Transfer) -> Real:
    """The mean of phi^(order)(x), to mpmath's current precision."""
    return _mean((int(order),), *_moments(0, variance), transfer, mpmath.mp.prec)


def pair_mean(left: int, right: int, covariance: Real, variance: Real, transfer: Transfer) -> Real:
    """The mean of phi^(left)(x) phi^(right)(y), to mpmath's current precision."""
    c, c0 = _moments(covariance, variance)
    if c == 0 < c0:
        return mean(left, c0, transfer) * mean(right, c0, transfer)
    return _mean((int(left), int(right)), c, c0, transfer, mpmath.mp.prec)


def _moments(covariance: Real, variance: Real) -> tuple[Real, Real]:
    c, c0 = mpmath.mpmathify(covariance), mpmath.mpmathify(variance)
    # abs() would round to the caller's precision.
    if c.imag or c0.imag or not mpmath.fneg(c0.real, exact=True) <= c.real <= c0.real < math.inf:
        raise ParameterError(f"no Gaussians have c0={c0} and c={c}; use a finite c0 >= |c|")
    return c.real, c0.real


@lru_cache(maxsize=1024)
def _mean(orders: tuple[int, ...], c: Real, c0: Real, transfer: Transfer, bits: int) -> Real:
    what = f"the mean of orders {orders} of {transfer.text!r} at c={c}, c0={c0}"
    gap = min(c0 - c, c0 + c)
    if min(orders) < -1:
        raise ParameterError(f"{what} is not defined; the lowest order is -1")
    if max(orders) > 1 and gap == 0 and (transfer.kinks if c0 else 0 in transfer.kinks):
        raise ParameterError(f"{what} can meet a delta function at a kink; use |c| < c0")
    if _vanishes(orders, transfer):
        return mpmath.mpf(0)
    # Far from 1, a moment makes formulas cancel, as exp(x) - 1 does. These digits cost little.
    guard = 5 + sum(abs(mpmath.mag(moment)) for moment in (c, c0, gap) if moment) // 10 * 3
    # An integrand that is 0 at every node proves nothing if a kink lies out of their reach.
    may_be_zero = c0 == 0 or all(float(kink) ** 2 < 16 * c0 for kink in transfer.kinks)
    digits, value, change = math.ceil(bits * math.log10(2)), mpmath.inf, mpmath.inf
    for extra in _EXTRA_DIGITS:
        with _LOCK:
            before, value = value, _pass(transfer, c0, digits + extra, guard).mean(orders, c)
            change = abs(value - before) / abs(value) if value else mpmath.inf
        if change < mpmath.ldexp(1, -bits) or (value == before == 0 and may_be_zero):
            return mpmath.mpf(value)
    raise ConvergenceError(
        f"{what} did not settle with {extra} more digits: it cancels, or lies in a far tail",
        mpmath.ldexp(1, -bits),
        change,
    )


def _vanishes(orders: tuple[int, ...], transfer: Transfer) -> bool:
    """Whether the integrand is zero or odd. Quadrature would return noise, with no digit right."""
    if not transfer.kinks and transfer.pieces[0].diff(X, max(0, *orders)) == 0:
        return True
    return math.prod(_parity(order, transfer) for order in orders) == -1


@lru_cache(maxsize=256)
def _parity(order: int, transfer: Transfer) -> int:
    """1 if phi^(order) is even, -1 if it is odd, else 0."""
    if order > 0 and not transfer.is_linear:
        # A derivative forgets the first terms of phi, which may be all that breaks a symmetry.
        start = sum(sum(_beside_zero(k, transfer)) / 2 * X**k for k in range(min(order, 2)))
        transfer = Transfer(transfer.expression - start)
    return (-1) ** (order % 2) * (1 if transfer.is_even else -1 if transfer.is_odd else 0)


def _beside_zero(order: int, transfer: Transfer) -> list[sp.Expr]:
    """phi^(order) just left and just right of 0."""
    pieces = (transfer.pieces[find(transfer.kinks, 0)] for find in (bisect_left, bisect_right))
    return [piece.diff(X, order).subs(X, 0) if order >= 0 else sp.S.Zero for piece in pieces]


@lru_cache(maxsize=64)
def _context(digits: int) -> Any:
    """A context of our own leaves the caller's precision alone, and keeps its nodes."""
    context = mpmath.MPContext()
    context.dps = digits
    return context


class _Pass:
    """One evaluation, with a tolerance of ``digits`` and ``guard`` more in its arithmetic."""

    def __init__(self, transfer: Transfer, c0: Real, digits: int, guard: int) -> None:
        self.mp = mp = _context((digits + guard + 9) // 10 * 10)
        self.transfer, self.c0, self.tolerance = transfer, mp.convert(c0), mp.mpf(10) ** -digits
        # In standard deviations. It places the panels too, so no two passes share their nodes.
        self.reach = mp.sqrt(-2 * mp.log(self.tolerance)) + 1
        self.kinks = [self.number(kink) for kink in transfer.kinks]
        # Only tanh-sinh copes with a root that starts at a kink.
        has_root = any(not power.exp.is_Integer for power in transfer.expression.atoms(sp.Pow))
        self.method = "tanh-sinh" if has_root and self.kinks else "gauss-legendre"
        self.function = cache(lambda n: cache(self.derivative(n) if n >= 0 else self.primitive()))
        self.mesh = self.resolving_mesh(degree=4 + (digits // 20).bit_length()) if c0 else []

    def mean(self, orders: tuple[int, ...], c: Real) -> Real:
        mp, c = self.mp, self.mp.convert(c)
        if self.c0 == 0:  # the limit along x = y, in which each side of 0 has half the weight
            sides = zip(*(_beside_zero(order, self.transfer) for order in orders), strict=True)
            return self.number(sum(sp.Mul(*side) for side in sides) / 2)
        own, sign = mp.sqrt(self.c0 - abs(c)), mp.sign(c)
        smoothed = {order: self.smoothed(order, own) for order in set(orders)}
        if len(orders) == 1:
            return smoothed[orders[0]](mp.zero)
        left, right = (smoothed[order] for order in orders)
        # Smoothing turns a kink into a bend of the width ``own``.
        bends = [kink + k * self.reach * own / 2 for kink in self.kinks for k in range(-2, 3)]
        marks = [side * x for x in self.mesh + bends for side in (1, sign)]
        return self.average(lambda u: left(u) * right(sign * u), 0, mp.sqrt(abs(c)), marks)

    def smoothed(self, order: int, width: Real) -> Function:
        """The average of phi^(order)(u + a) over a Gaussian a of this width, as a function of u."""
        # Beyond the slope a kink gives delta functions, so those derivatives move to the Gaussian.
        moved = max(0, order - 1) if self.kinks else 0
        function = self.function(order - moved)
        if width == 0:
            return function
        typical = max(abs(function(x)) for x in self.mesh if x * x <= 2 * self.c0)
        return cache(lambda u: self.average(function, u, width, self.mesh, moved, typical))

    def average(
        self, f: Function, centre: Real, width: Real, marks: list, moved: int = 0, typical: Real = 0
    ) -> Real:
        """The mean of the ``moved``-th derivative of f, for a Gaussian of this centre and width."""
        mp, step, rate = self.mp, self.reach * width / 2, -1 / (2 * width**2)

        def integrand(x: Real) -> Real:
            value = f(x) * mp.exp(rate * (x - centre) ** 2)
            return value * _hermite(moved, (x - centre) / width) if moved else value

        # Edges at multiples of the step let all centres share the values of f.
        first, last = int(mp.floor(centre / step)) - 2, int(mp.ceil(centre / step)) + 2
        edges = [k * step for k in range(first, last + 1)]
        edges = sorted({*edges, *(x for x in marks if edges[0] < x < edges[-1])})
        size = typical * width + sum(
            abs(integrand((a + b) / 2)) * (b - a) for a, b in pairwise(edges)
        )
        total = mp.fsum(self.integral(integrand, a, b, size) for a, b in pairwise(edges))
        return total / (mp.sqrt(2 * mp.pi) * width ** (moved + 1))

    def integral(
        self, f: Function, a: Real, b: Real, size: Real, degree: int | None = None
    ) -> Real:
        """From a to b, with an error of the tolerance times ``size``."""
        # quad aims at an absolute error of eps, and would keep the nodes of every other interval.
        unit = (size or 1) * self.tolerance / self.mp.eps
        middle, half = (a + b) / 2, (b - a) / 2
        scale, options = half / unit, {"method": self.method, "maxdegree": degree}
        return unit * self.mp.quad(lambda t: scale * f(middle + half * t), [-1, 1], **options)

    def resolving_mesh(self, degree: int) -> list[Real]:
        """Edges at 0 and the kinks, and so close that the slope integrates to the rise of phi."""
        phi, slope, deviation = self.derivative(0), self.derivative(1), self.mp.sqrt(self.c0)
        end = 3 * self.reach * deviation
        scales = [deviation, *(self.mp.mpf(4) ** k for k in range(1, self.mp.mag(end)))]
        marks = {self.mp.zero, *self.kinks, *scales, *(-x for x in scales)}
        mesh, ahead = [-end], [end, *sorted((x for x in marks if abs(x) < end), reverse=True)]
        typical = max(abs(phi(x)) for x in marks if abs(x) <= deviation)
        while ahead:
            a, b = mesh[-1], ahead[-1]
            size = typical + abs(phi(a)) + abs(phi(b))
            error = abs(self.integral(slope, a, b, size, degree) - (phi(b) - phi(a)))
            if error <= self.tolerance * size:
                mesh.append(ahead.pop())
            elif len(mesh) + len(ahead) < _MOST_PANELS:
                ahead.append((a + b) / 2)
            else:
                problem = f"{self.transfer.text!r} needs over {_MOST_PANELS} panels; lower c0"
                raise ConvergenceError(problem, self.tolerance, error / (size or 1))
        return mesh

    def derivative(self, order: int) -> Function:
        """phi^(order) between the kinks."""
        pieces = [_compiled(piece, order, self.mp) for piece in self.transfer.pieces]
        # Within a rounding of its kink, a root can turn complex.
        return lambda x: pieces[bisect_right(self.kinks, x)](x).real

    def primitive(self) -> Function:
        """Phi, integrated from the nearest point towards 0 at which it is known."""
        phi, places, values = self.derivative(0), [self.mp.zero], [self.mp.zero]

        def primitive(x: Real) -> Real:
            index = bisect_left(places, x)
            start, known = places[index - (x > 0)], values[index - (x > 0)]
            size = abs(known) + abs((x - start) * phi((x + start) / 2))
            places.insert(index, x)
            values.insert(index, known + self.integral(phi, start, x, size))
            return values[index]

        for edge in sorted(self.mesh, key=abs):  # so that no integral crosses a kink
            primitive(edge)
        return primitive

    def number(self, constant: sp.Expr) -> Real:
        return self.mp.mpf(constant.evalf(self.mp.dps + 5))


_pass = lru_cache(maxsize=8)(_Pass)  # the means of a formula share their mesh and their primitive


@lru_cache(maxsize=256)
def _compiled(piece: sp.Expr, order: int, context: Any) -> Function:
    expression = piece.diff(X, order)
    names = {"mpf", "pi", "e", "sqrt", *(type(f).__name__ for f in expression.atoms(sp.Function))}
    return sp.lambdify(X, expression, [{name: getattr(context, name) for name in names}, "mpmath"])


def _hermite(degree: int, z: Real) -> Real:
    """He_n(z). The n-th derivative of exp(-z^2/2) is (-1)^n He_n(z) exp(-z^2/2)."""
    lower, value = 0, 1
    for n in range(degree):
        lower, value = value, z * value - n * lower
    return value
