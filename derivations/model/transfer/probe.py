"""Evaluates expressions at 60 digits, in bounded time, to examine a formula."""

import operator
from collections.abc import Callable
from functools import cache
from typing import Any

import mpmath
import sympy as sp

# A context of our own leaves the user's mpmath precision alone.
MP = mpmath.MPContext()
MP.dps = 60
FINE = mpmath.MPContext()  # for limits, which cancel
FINE.dps = 130

# Beyond this the cost of exp and sin has no bound, and only their sign or size matters to us.
_LARGEST_ARGUMENT = 10**30
_TAME = (sp.log, sp.atan, sp.asinh)
_CASES: dict[Any, Callable[..., Any]] = {
    sp.Abs: abs,
    sp.Max: max,
    sp.Min: min,
    sp.Heaviside: lambda u, at_zero: (u > 0) if u else at_zero,
    sp.StrictLessThan: operator.lt,
    sp.LessThan: operator.le,
    sp.StrictGreaterThan: operator.gt,
    sp.GreaterThan: operator.ge,
    sp.Eq: operator.eq,
    sp.Ne: operator.ne,
    sp.And: lambda *conditions: all(conditions),
    sp.Or: lambda *conditions: any(conditions),
    sp.Not: operator.not_,
}

Probe = Callable[[Any], Any]


def probe(node: sp.Expr, context: Any = MP) -> Probe:
    """The expression as a function of its variable. A sum that cancels to noise gives zero."""
    if node.is_Symbol:
        return lambda x: x
    if node is sp.true or node is sp.false:
        return lambda x: bool(node)
    if isinstance(node, sp.Piecewise):
        branches = [[probe(part, context) for part in branch] for branch in node.args]
        return lambda x: next((value(x) for value, holds in branches if holds(x)), context.nan)
    if node.is_Atom:
        infinite = node in (sp.oo, -sp.oo)
        number = context.mpf(float(node) if infinite else node.evalf(context.dps + 5))
        return lambda x: number
    parts = [probe(argument, context) for argument in node.args]
    if node.is_Add:
        return lambda x: sum_above_noise([part(x) for part in parts], context)
    if node.is_Mul:
        return lambda x: context.fprod(part(x) for part in parts)
    if node.is_Pow and node.exp.is_Rational:
        return lambda x: parts[0](x) ** parts[1](x)
    if node.is_Pow:
        return lambda x: context.exp(_clipped(parts[1](x) * context.log(parts[0](x))))
    if node.func in _CASES:
        return lambda x: context.convert(_CASES[node.func](*(part(x) for part in parts)))
    function = getattr(context, node.func.__name__)
    if isinstance(node, _TAME):
        return lambda x: function(parts[0](x))
    return lambda x: function(_clipped(parts[0](x)))


def probe_or_zero(node: sp.Expr) -> Probe:
    """The same, with zero also at a 0/0 and beside it, where a divisor is lost in rounding."""
    function = probe(node)

    def guarded(x: Any) -> Any:
        try:
            return function(x)
        except ZeroDivisionError:
            return MP.zero

    return guarded


def value_of(number: sp.Expr) -> Any:
    """A constant, or an infinite end of an interval, as an mpmath number."""
    return probe(number)(None)


def _clipped(argument: Any) -> Any:
    if abs(argument) > _LARGEST_ARGUMENT:
        return argument / abs(argument) * _LARGEST_ARGUMENT
    return argument


def sum_above_noise(terms: list[Any], context: Any) -> Any:
    """The sum, or zero if only rounding is left of it."""
    total = context.fsum(terms)
    noise_bits = max(map(context.mag, terms)) - context.prec + 24
    return total if context.mag(total) > noise_bits else context.zero


@cache
def _whole_line() -> list[Any]:
    """Steps of 1/16 up to 16, then of 6% up to 1e9, and halvings toward zero."""
    right = [MP.mpf(2) ** -k for k in range(30, 4, -1)]
    right += [MP.mpf(k) / 16 for k in range(1, 256)]
    right += [16 * MP.mpf(1.06) ** k for k in range(310)]
    return [*(-x for x in reversed(right)), MP.zero, *right]


def inner_points(low: Any, high: Any) -> list[Any]:
    """A few points between two mpmath numbers, at no special position."""
    fractions = [MP.frac(k * MP.phi) for k in range(1, 8)]
    if MP.isinf(low) and MP.isinf(high):
        return [4 * fraction - 2 for fraction in fractions]
    if MP.isinf(low) or MP.isinf(high):
        end, direction = (high, -1) if MP.isinf(low) else (low, 1)
        return [end + direction * fraction * (1 + abs(end) / 16) for fraction in fractions]
    return [low + fraction * (high - low) for fraction in fractions]


def _centres(node: sp.Expr) -> list[Any]:
    """The zero of each a + b x in the expression, which is where a narrow step or bump lies."""
    centres = []
    for total in node.atoms(sp.Add):
        if total.free_symbols:
            (variable,) = total.free_symbols
            offset, rest = total.as_independent(variable, as_Add=True)
            slope, core = rest.as_independent(variable, as_Add=False)
            if core == variable and (rate := value_of(slope)):
                centres.append(-value_of(offset) / rate)
    return centres


def scan_points(low: Any, high: Any, *nodes: sp.Expr) -> list[Any]:
    """Many ascending points between two mpmath numbers, dense where the expressions may turn."""
    points = {*_whole_line(), *inner_points(low, high)}
    for centre in filter(MP.isfinite, {low, high}.union(*map(_centres, nodes))):
        points.update(centre + sign * MP.mpf(4) ** -k for k in range(16) for sign in (1, -1))
    return sorted(x for x in points if low < x < high)


def sign_between(node: sp.Expr, low: sp.Expr, high: sp.Expr) -> int:
    """The sign of an expression somewhere on the interval; 0 only if it vanishes throughout."""
    function, start, end = probe_or_zero(node), value_of(low), value_of(high)
    value = next(filter(None, map(function, inner_points(start, end))), None)
    if value is None:
        # Here it is lost in rounding, which it need not be everywhere.
        value = next(filter(None, map(function, scan_points(start, end, node))), 0)
    return int(MP.sign(value))
