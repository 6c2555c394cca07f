"""Prints a transfer function and its derivatives as scalar Python source, for Numba."""

import math

import sympy as sp

from drivennet.derivations.model.transfer import Transfer, X, stable_form as stable
from drivennet.derivations.model.transfer.holes import Hole

_MATH_NAMES = {stable.Tanh: "tanh", stable.Expm1: "expm1", stable.Log1p: "log1p"}
_GROWING = (sp.exp, sp.sinh, sp.cosh, stable.Expm1)

# A value mantissa * exp(scale), as two names in the source. None stands for a scale of zero.
_Scaled = tuple[str, str | None]


def function_source(name: str, transfer: Transfer, order: int) -> str:
    """The source of ``def name(x)``, which returns a derivative of phi; order 0 is phi.

    At a kink the right-hand piece applies. The only global is ``math``.
    """
    lines = [f"def {name}(x):"]
    for index, piece in enumerate(transfer.pieces):
        block = _Block()
        result = block.total(stable.stable_derivative(piece, X, order))
        body = [line for hole in transfer.holes[index] for line in _series_lines(hole, order)]
        body += [f"{target} = {code}" for code, target in block.names.items()]
        body.append(f"return {result}")
        if index < len(transfer.kinks):
            condition = f"if x < {_literal(transfer.kinks[index])}:"
            body = [condition, *(f"    {line}" for line in body)]
        lines += [f"    {line}" for line in body]
    return "\n".join(lines) + "\n"


def _series_lines(hole: Hole, order: int) -> list[str]:
    """Return the Taylor series near a 0/0, where the formula would cancel."""
    radius, coefficients = hole.polynomial(order)
    lines = [f"t = (x - {_literal(hole.point)}) / {radius!r}", "if abs(t) < 1.0:", "    s = 0.0"]
    lines += [f"    s = s * t + {coefficient!r}" for coefficient in reversed(coefficients)]
    return [*lines, "    return s"]


def _literal(number: sp.Expr) -> str:
    value = float(number.evalf(25))
    if math.isinf(value):
        return "math.inf" if value > 0 else "(-math.inf)"
    return repr(value) if value >= 0 else f"({value!r})"


def _can_overflow(node: sp.Expr) -> bool:
    return any(
        isinstance(atom, sp.sinh | sp.cosh) or not atom.args[0].is_nonpositive
        for atom in node.atoms(*_GROWING)
        if atom.has(X)
    )


class _Block:
    """Straight-line code in which every operation is named once."""

    def __init__(self) -> None:
        self.names: dict[str, str] = {}

    def total(self, node: sp.Expr) -> str:
        if node.is_Add and not node.has(sp.sinh, sp.cosh):
            growing = [term for term in node.args if _can_overflow(term)]
            # One growing term has nothing to cancel against, so the sum needs no common scale.
            if len(growing) == 1:
                return self._let(f"{self.total(growing[0])} + {self._value(node - growing[0])}")
        weight, core = node.as_independent(X, as_Add=False)
        if isinstance(core, sp.exp | stable.Expm1) and weight != 1:
            return self._let(f"{_literal(weight)} * {self._value(core)}")
        return self._value(node)

    def _let(self, code: str) -> str:
        return self.names.setdefault(code, f"v{len(self.names)}")

    def _call(self, name: str, *arguments: str) -> str:
        return self._let(f"math.{name}({', '.join(arguments)})")

    def _value(self, node: sp.Expr) -> str:
        if node == X:
            return "x"
        if not node.has(X):
            return _literal(node)
        if isinstance(node, sp.Function) and not isinstance(node, sp.sinh | sp.cosh):
            return self._apply(node)
        if _can_overflow(node):
            mantissa, scale = self._scaled(node)
            return self._let(f"{mantissa} * {self._call('exp', scale)}") if scale else mantissa
        if node.is_Add:
            return self._let(" + ".join(map(self._value, node.args)))
        if node.is_Mul:
            return self._let(" * ".join(map(self._value, node.args)))
        return self._power(self._value(node.base), node.exp)

    def _power(self, base: str, exponent: sp.Expr) -> str:
        if exponent.is_negative:
            return self._let(f"1.0 / {self._power(base, -exponent)}")
        if exponent.is_Integer:
            return base if exponent == 1 else self._let(" * ".join([base] * int(exponent)))
        # Next to a kink, rounding can push a base that vanishes there below zero.
        if exponent == sp.S.Half:
            return self._call("sqrt", f"abs({base})")
        return self._let(f"abs({base}) ** {self._value(exponent)}")

    def _decay(self, argument: str) -> str:
        return self._call("exp", f"-abs({argument})")

    def _apply(self, node: sp.Function) -> str:
        inner = node.args[0]
        if isinstance(node, sp.log | stable.Log1p) and _can_overflow(inner):
            mantissa, scale = self._scaled(inner if isinstance(node, sp.log) else 1 + inner)
            return self._let(f"{self._call('log', mantissa)} + {scale or 0.0}")
        u = self._value(inner)
        if isinstance(node, stable.Sech):
            decay = self._decay(u)
            return self._let(f"2.0 * {decay} / (1.0 + {decay} * {decay})")
        if isinstance(node, stable.Logistic):
            decay = self._decay(u)
            return self._let(f"(1.0 if {u} >= 0.0 else {decay}) / (1.0 + {decay})")
        if isinstance(node, stable.Softplus):
            return self._let(f"max({u}, 0.0) + {self._call('log1p', self._decay(u))}")
        if isinstance(node, stable.LogCosh):
            less_one = self._call("expm1", f"-abs({u})")
            near = f"math.log1p(0.5 * {less_one} * {less_one} / (1.0 + {less_one}))"
            far = f"abs({u}) + math.log1p(0.5 * {less_one} * (2.0 + {less_one}))"
            return self._let(f"{near} if abs({u}) < 1.0 else {far}")
        return self._call(_MATH_NAMES.get(node.func, node.func.__name__), u)

    def _scaled(self, node: sp.Expr) -> _Scaled:
        """Carry exponents apart, so that a ratio of huge numbers never becomes inf / inf."""
        if not node.has(X):
            return _literal(node), None
        if node.is_Add:
            return self._scaled_sum([self._scaled(term) for term in node.args])
        if node.is_Mul:
            mantissas, scales = zip(*map(self._scaled, node.args), strict=True)
            scale = " + ".join(filter(None, scales))
            return self._let(" * ".join(mantissas)), self._let(scale) if scale else None
        if node.is_Pow:
            base, inner = self._scaled(node.base)
            outer = inner and self._let(f"{inner} * {self._value(node.exp)}")
            return self._power(base, node.exp), outer
        if not isinstance(node, (*_GROWING, stable.Sech, stable.Logistic)):
            return self._value(node), None
        u = self._value(node.args[0])
        if _can_overflow(node.args[0]):
            # Scales are subtracted from one another, so they must stay finite.
            u = self._let(f"max(-1e300, min({u}, 1e300))")
        if isinstance(node, sp.exp):
            return "1.0", u
        if isinstance(node, stable.Logistic):
            return self._let(f"1.0 / (1.0 + {self._decay(u)})"), self._let(f"min({u}, 0.0)")
        size = self._let(f"abs({u})")
        if isinstance(node, stable.Expm1):
            mantissa = self._call("copysign", self._call("expm1", f"-{size}"), u)
            return mantissa, self._let(f"max({u}, 0.0)")
        less_one = self._call("expm1", f"-2.0 * {size}")
        if isinstance(node, sp.sinh):
            return self._call("copysign", f"0.5 * {less_one}", u), size
        if isinstance(node, sp.cosh):
            return self._let(f"1.0 + 0.5 * {less_one}"), size
        return self._let(f"2.0 / (2.0 + {less_one})"), self._let(f"-{size}")

    def _scaled_sum(self, terms: list[_Scaled]) -> _Scaled:
        scales = list(dict.fromkeys(scale or "0.0" for _, scale in terms))
        if len(scales) == 1:
            return self._let(" + ".join(mantissa for mantissa, _ in terms)), terms[0][1]
        top = self._let(f"max({', '.join(scales)})")
        parts = [
            f"{mantissa} * {self._call('exp', f'{scale or 0.0} - {top}')}"
            for mantissa, scale in terms
        ]
        return self._let(" + ".join(parts)), top
