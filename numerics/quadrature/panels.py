"""phi in mpmath, and the panels into which its integrals are split: at the kinks, and finer."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

import mpmath
import sympy as sp

from drivennet.derivations.model.errors import ConvergenceError
from drivennet.derivations.model.transfer import Transfer, X
from drivennet.derivations.model.transfer.holes import filled

Real = Any  # mpmath has no types
Function = Callable[[Real], Real]

_MOST_PANELS = 1000


@lru_cache(maxsize=64)
def _context(digits: int) -> Any:
    """A context of our own leaves the caller's precision alone, and keeps its nodes."""
    context = mpmath.MPContext()
    context.dps = digits
    return context


class Panels:
    """For one pass, with a tolerance of ``digits`` and ``guard`` more in its arithmetic."""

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
        pieces = [
            filled(_compiled(piece, order, self.mp), holes, order, self.mp)
            for piece, holes in zip(self.transfer.pieces, self.transfer.holes, strict=True)
        ]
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


@lru_cache(maxsize=256)
def _compiled(piece: sp.Expr, order: int, context: Any) -> Function:
    expression = piece.diff(X, order)
    names = {"mpf", "pi", "e", "sqrt", *(type(f).__name__ for f in expression.atoms(sp.Function))}
    return sp.lambdify(X, expression, [{name: getattr(context, name) for name in names}, "mpmath"])
