"""Finds a primitive from a small table of rules, at once or not at all.

SymPy's ``integrate`` has no bound on its time and cannot be stopped safely. Each rule here makes
its problem strictly smaller, and every result is differentiated back before it is used.
"""

from collections.abc import Callable, Sequence

import sympy as sp

from drivennet.derivations.model.transfer.pieces import Piece
from drivennet.derivations.model.transfer.probe import (
    MP,
    inner_points,
    probe,
    sign_between,
    value_of,
)
from drivennet.derivations.model.transfer.vocabulary import X

_LARGEST_POWER = 9
_TABLE: dict[type, Callable[[sp.Expr], sp.Expr]] = {
    sp.exp: sp.exp,
    sp.sin: lambda u: -sp.cos(u),
    sp.cos: sp.sin,
    sp.sinh: sp.cosh,
    sp.cosh: sp.sinh,
    sp.tanh: lambda u: sp.log(sp.cosh(u)),
    sp.log: lambda u: u * sp.log(u) - u,
    sp.atan: lambda u: u * sp.atan(u) - sp.log(1 + u**2) / 2,
    sp.asinh: lambda u: u * sp.asinh(u) - sp.sqrt(1 + u**2),
    sp.erf: lambda u: u * sp.erf(u) + sp.exp(-(u**2)) / sp.sqrt(sp.pi),
    sp.erfc: lambda u: u * sp.erfc(u) - sp.exp(-(u**2)) / sp.sqrt(sp.pi),
}


class _NotInTableError(Exception):
    pass


def continuous_primitive(pieces: Sequence[Piece]) -> tuple[sp.Expr, ...] | None:
    """The primitive on each piece, joined at the kinks and zero at 0; None if a rule is missing."""
    try:
        found = [_Integrator(piece).checked() for piece in pieces]
    except _NotInTableError:
        return None
    centre = next(index for index, piece in enumerate(pieces) if value_of(piece.high) >= 0)
    found[centre] -= found[centre].subs(X, 0)
    for index in range(centre + 1, len(pieces)):
        found[index] += (found[index - 1] - found[index]).subs(X, pieces[index].low)
    for index in reversed(range(centre)):
        found[index] += (found[index + 1] - found[index]).subs(X, pieces[index].high)
    return tuple(found)


def _slope(node: sp.Expr) -> sp.Expr | None:
    """The slope of a linear expression."""
    slope = node.diff(X)
    return slope if slope != 0 and not slope.has(X) else None


def _scaled(weight: sp.Expr, total: sp.Expr) -> sp.Expr:
    # A flat sum lets the printer pair the constant of integration with the term it cancels.
    return sp.Add(*(weight * term for term in sp.Add.make_args(total)))


class _Integrator:
    def __init__(self, piece: Piece) -> None:
        self._piece = piece

    def checked(self) -> sp.Expr:
        low, high, integrand = self._piece
        result = self._integrate(integrand)
        given, recovered = probe(integrand), probe(result.diff(X))
        for x in inner_points(value_of(low), value_of(high)):
            if not MP.almosteq(given(x), recovered(x), 1e-40):
                raise _NotInTableError
        return result

    def _integrate(self, node: sp.Expr) -> sp.Expr:
        if not node.has(X):
            return node * X
        if node.is_Add:
            return sp.Add(*map(self._integrate, node.args))
        weight, core = node.as_independent(X, as_Add=False)
        if weight != 1:
            return _scaled(weight, self._integrate(core))
        if node.func in _TABLE and (slope := _slope(node.args[0])):
            return _scaled(1 / slope, _TABLE[node.func](node.args[0]))
        for rule in (self._substitute, self._special_power, self._times_linear):
            if (result := rule(node)) is not None:
                return result
        raise _NotInTableError

    def _substitute(self, node: sp.Expr) -> sp.Expr | None:
        """u' u^n and u' exp(u)."""
        for factor in sp.Mul.make_args(node):
            is_exponential = isinstance(factor, sp.exp)
            inner, power = (factor.args[0], sp.S.One) if is_exponential else factor.as_base_exp()
            slope = inner.diff(X)
            if slope == 0 or power.has(X) or (weight := node / factor / slope).has(X):
                continue
            if is_exponential:
                return weight * factor
            if power == -1:
                sign = sign_between(inner, self._piece.low, self._piece.high)
                return weight * sp.log(sign * inner)
            return weight * inner ** (power + 1) / (power + 1)
        return None

    def _special_power(self, node: sp.Expr) -> sp.Expr | None:
        if isinstance(node, sp.exp):
            return _gaussian(node.args[0])
        base, power = node.as_base_exp()
        if not power.is_Integer or abs(power) > _LARGEST_POWER:
            return None
        if power == -1 and base.is_Add:
            return _reciprocal(base)
        if base.func not in _TABLE or not (slope := _slope(u := base.args[0])):
            return None
        if isinstance(base, sp.tanh) and power > 1:
            return self._integrate(base ** (power - 2)) - base ** (power - 1) / (power - 1) / slope
        if isinstance(base, sp.sin | sp.cos) and power > 1:
            edge = base ** (power - 1) * _TABLE[base.func](u) / slope
            return (edge + (power - 1) * self._integrate(base ** (power - 2))) / power
        if isinstance(base, sp.cosh) and power in (-1, -2):
            return (sp.tanh(u) if power == -2 else 2 * sp.atan(sp.tanh(u / 2))) / slope
        return None

    def _times_linear(self, node: sp.Expr) -> sp.Expr | None:
        """x / (a + b x) by division, and x f(a + b x) by parts."""
        if X not in node.args or not node.is_Mul:
            return None
        other = node / X
        if other.is_Pow and other.exp == -1 and (slope := _slope(other.base)):
            return (X - other.base.subs(X, 0) * self._integrate(other)) / slope
        if isinstance(other, sp.exp | sp.sin | sp.cos) and _slope(other.args[0]):
            once = self._integrate(other)
            return X * once - self._integrate(once)
        return None


def _gaussian(exponent: sp.Expr) -> sp.Expr | None:
    curvature = _slope(exponent.diff(X))
    if curvature is None or not curvature.is_negative:
        return None
    width, centre = sp.sqrt(-2 / curvature), -exponent.diff(X).subs(X, 0) / curvature
    area = sp.exp(exponent.subs(X, centre)) * width * sp.sqrt(sp.pi)
    return area * sp.erf((X - centre) / width) / 2


def _reciprocal(denominator: sp.Expr) -> sp.Expr | None:
    """1 / (a + b exp(c + d x)) and 1 / (a + b x^2), for positive a and b."""
    a, rest = denominator.as_independent(X, as_Add=True)
    b, core = rest.as_independent(X, as_Add=False)
    if not (a.is_positive and b.is_positive):
        return None
    if isinstance(core, sp.exp) and (slope := _slope(core.args[0])):
        return -sp.log(1 + a / b / core) / (a * slope)
    return sp.atan(sp.sqrt(b / a) * X) / sp.sqrt(a * b) if core == X**2 else None
