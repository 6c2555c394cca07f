"""The real zeros of a smooth expression, as exact numbers.

An expression is inverted from the outside in. What cannot be inverted is scanned for changes of
sign and for extrema that reach zero, and its zeros are kept as ``Root``.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Any

import mpmath
import sympy as sp

from drivennet.derivations.model.transfer.probe import (
    MP,
    Probe,
    probe,
    probe_or_zero,
    scan_points,
    value_of,
)
from drivennet.derivations.model.transfer.vocabulary import MAX_KINKS, X

_LARGEST_DEGREE = 16
_MOST_DIPS = 64  # an oscillating expression has no end of minima; those nearest zero are examined
_SAME = MP.mpf(10) ** -45
# Each monotonic function's inverse, and its range.
_INVERSES = {
    sp.exp: (sp.log, 0, MP.inf),
    sp.log: (sp.exp, -MP.inf, 1e6),
    sp.tanh: (sp.atanh, -1, 1),
    sp.sinh: (sp.asinh, -MP.inf, MP.inf),
    sp.asinh: (sp.sinh, -1e6, 1e6),
    sp.atan: (sp.tan, -MP.pi / 2, MP.pi / 2),
}


class Root(sp.AtomicExpr):
    """The point between two rationals at which an expression changes sign, to any precision."""

    is_number = is_real = is_commutative = True
    __slots__ = ("bracket", "function")

    def __new__(cls, function: sp.Expr, low: sp.Rational, high: sp.Rational) -> "Root":
        root = super().__new__(cls)
        root.function, root.bracket = function, (low, high)
        return root

    def __getnewargs__(self) -> tuple[sp.Expr, ...]:
        return (self.function, *self.bracket)

    def _hashable_content(self) -> tuple[sp.Expr, ...]:
        return self.__getnewargs__()

    def _eval_evalf(self, prec: int) -> sp.Float:
        context = mpmath.MPContext()
        context.prec = 2 * prec + 100
        low, high = (context.mpf(end.p) / end.q for end in self.bracket)
        low, high = _bisect(probe(self.function, context), low, high, prec + 10)
        return sp.Float((low + high) / 2, precision=prec)

    def _sympystr(self, printer: Any) -> str:
        return repr(float(self))

    _pythoncode = _numpycode = _latex = _sympystr


class _NotInvertibleError(Exception):
    pass


def same_point(first: Any, second: Any) -> bool:
    """Whether two mpmath numbers agree but for rounding."""
    return bool(MP.isfinite(second) and MP.almosteq(first, second, _SAME, _SAME**2))


def zeros_between(node: sp.Expr, low: sp.Expr, high: sp.Expr) -> list[sp.Expr]:
    """The ascending zeros inside an interval. A scan stops after more than ``MAX_KINKS``."""
    start, end = value_of(low), value_of(high)
    try:
        found = _solve(node, sp.S.Zero)
    except _NotInvertibleError:
        found = list(_scan(node, start, end))
    zeros, last = [], start
    for value, zero in sorted(((value_of(zero), zero) for zero in found), key=lambda z: z[0]):
        if last < value < end and not same_point(value, last) and not same_point(value, end):
            zeros.append(zero)
            last = value
    return zeros


def _solve(node: sp.Expr, target: sp.Expr) -> list[sp.Expr]:
    """Every real x at which the node equals the target."""
    if node == X:
        return [target]
    if not node.has(X):
        return []
    if node.is_Add or node.is_Mul:
        constant, rest = node.as_independent(X, as_Add=node.is_Add)
        if rest != node:
            return _solve(rest, target - constant if node.is_Add else target / constant)
        if node.is_Mul and target == 0:
            return [zero for factor in node.args for zero in _solve(factor, target)]
        return _solve_rational(node - target)
    inner, targets = _invert(node, target, value_of(target))
    return [zero for each in targets for zero in _solve(inner, each)]


def _invert(node: sp.Expr, target: sp.Expr, level: Any) -> tuple[sp.Expr, list[sp.Expr]]:
    """The argument of a function or power, and its values at which the node equals the target."""
    inner = node.args[0]
    if node.is_Pow and not inner.has(X):
        return node.exp, [sp.log(target) / sp.log(inner)] if level > 0 else []
    if node.is_Pow and not node.exp.has(X):
        if not level:
            return inner, [target] if node.exp.is_positive else []
        root = (target if level > 0 else -target) ** (1 / node.exp)
        if level < 0:
            return inner, [-root] if node.exp.is_odd else []
        return inner, [root, -root] if node.exp.is_even else [root]
    if node.func in _INVERSES:
        inverse, low, high = _INVERSES[node.func]
        return inner, [inverse(target)] if low < level < high else []
    if isinstance(node, sp.cosh):
        return inner, [sp.acosh(target), -sp.acosh(target)] if level >= 1 else []
    if isinstance(node, sp.erf | sp.erfc):
        level = level if isinstance(node, sp.erf) else 1 - level
        if not level or abs(level) >= 1:
            return inner, [] if level else [sp.S.Zero]
    if isinstance(node, sp.sin | sp.cos) and abs(level) > 1:
        return inner, []
    raise _NotInvertibleError


def _solve_rational(node: sp.Expr) -> list[sp.Expr]:
    """The zeros of a ratio of polynomials in x, or in one function of x."""
    generators: set[sp.Expr] = set()
    if _degree(node, generators) > _LARGEST_DEGREE or len(generators) > 1:
        raise _NotInvertibleError
    (generator,), unknown = generators, sp.Dummy(real=True)
    numerator = sp.Poly(node.xreplace({generator: unknown}).as_numer_denom()[0], unknown)
    if numerator.domain.is_ZZ or numerator.domain.is_QQ:
        roots = [_explicit(root) for root in numerator.sqf_part().real_roots()]
    elif numerator.degree() == 1 and value_of(numerator.LC()):
        roots = [-numerator.TC() / numerator.LC()]
    elif numerator.degree() == 2 and value_of(numerator.LC()):
        a, b, c = numerator.all_coeffs()
        discriminant = b**2 - 4 * a * c
        signs = {1: (1, -1), 0: (0,), -1: ()}[int(MP.sign(value_of(discriminant)))]
        roots = [(sign * sp.sqrt(discriminant) - b) / (2 * a) for sign in signs]
    else:
        raise _NotInvertibleError
    return [zero for root in roots for zero in _solve(generator, root)]


def _degree(node: sp.Expr, generators: set[sp.Expr]) -> int:
    """A bound on the degree over a common denominator; collects what is raised to the powers."""
    if not node.has(X):
        return 0
    if node.is_Add or node.is_Mul:
        return sum(_degree(part, generators) for part in node.args)
    if node.is_Pow and node.exp.is_Integer:
        return abs(int(node.exp)) * _degree(node.base, generators)
    generators.add(node)
    return 1


def _explicit(root: sp.Expr) -> sp.Expr:
    """Exchange SymPy's CRootOf, which most printers do not know, for a Root."""

    def convert(implicit: sp.CRootOf) -> Root:
        centre = sp.Rational(implicit.evalf(40))
        radius = abs(centre) / 10**30
        return Root(implicit.poly.as_expr(X), centre - radius, centre + radius)

    return root.replace(lambda node: isinstance(node, sp.CRootOf), convert)


def _scan(node: sp.Expr, start: Any, end: Any) -> Iterator[sp.Expr]:
    slope_expression = node.diff(X)
    function, slope = probe_or_zero(node), probe_or_zero(slope_expression)
    # A value lost in rounding says nothing about the sign, as in the tail of tanh(x) - erf(x).
    samples = [(x, value) for x in scan_points(start, end, node) if (value := function(x))]
    count = dips = 0
    for (left, before), (right, after) in sorted(pairwise(samples), key=lambda p: abs(p[0][0])):
        zeros = []
        if before * after < 0:
            zeros = [_name_root(node, left, right)]
        elif dips < _MOST_DIPS and before * slope(left) < 0 < after * slope(right):
            dips += 1
            near, far = _bisect(slope, left, right, 50)
            lowest = function(near)
            if lowest * before < 0:
                zeros = [_name_root(node, left, near), _name_root(node, near, right)]
            elif abs(lowest) <= 2 * abs(slope(near) * (far - near)):
                zeros = [_name_root(slope_expression, left, right)]
        yield from zeros
        if (count := count + len(zeros)) > MAX_KINKS + 2:
            return


def _name_root(node: sp.Expr, left: Any, right: Any) -> sp.Expr:
    """A simple fraction if one is the zero, and otherwise a Root."""
    function = probe(node)
    near, far = _bisect(function, left, right, 50)
    guess = sp.Rational(Fraction(float(near)).limit_denominator(1000))
    if left <= value_of(guess) <= right and not function(value_of(guess)):
        return guess
    if near == far:
        near, far = left, right
    return Root(node, sp.Rational(sp.Float(near, 60)), sp.Rational(sp.Float(far, 60)))


def _bisect(function: Probe, low: Any, high: Any, steps: int) -> tuple[Any, Any]:
    starts_positive = function(low) > 0
    for _ in range(steps):
        middle = (low + high) / 2
        if not (value := function(middle)):
            return middle, middle
        low, high = (middle, high) if (value > 0) == starts_positive else (low, middle)
    return low, high
