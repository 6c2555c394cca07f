"""Shows that an expression is not zero, by its value at one generic point in ball arithmetic.

Each unknown function is replaced by a smooth one of its own, so equal arguments give equal values
however they are written. This is far quicker than expanding, and most alterations end here.
"""

import zlib
from functools import lru_cache, reduce
from operator import mul

import sympy as sp
from flint import arb
from sympy.core.function import AppliedUndef

from drivennet.derivations.language.fields.notation import (
    Average,
    DisorderAverage,
    Leaky,
    PathIntegral,
    Variation,
)
from drivennet.derivations.language.means import Mean, PairMean
from drivennet.derivations.language.notation import c0

_UNKNOWN = arb("nan")
_ELEMENTARY = (sp.exp, sp.log, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.asin, sp.asinh)


def is_surely_nonzero(expression: sp.Expr) -> bool:
    """False if it may vanish, and also if it holds what has no value here, such as an integral."""
    value = _value(expression)
    return bool(value.is_finite() and (value > 0 or value < 0))


def is_tied(node: sp.Basic) -> bool:
    """Whether rules tie an unknown to others, so that it cannot take a value of its own."""
    if isinstance(node, Mean | PairMean):
        # Without covariance a pair mean is a product, and without variance a mean is a value.
        moments = node.args[2:] if isinstance(node, PairMean) else node.args[1:]
        return any(_value(moment).is_finite() and _value(moment).contains(0) for moment in moments)
    return isinstance(node, Average | DisorderAverage | Leaky | PathIntegral | Variation)  # linear


def _drawn(name: str) -> float:
    """A number between 0.1 and 0.6 that depends on the name alone."""
    return 0.1 + zlib.crc32(name.encode()) / 2**33


def _function(name: str, arguments: tuple[sp.Expr, ...]) -> arb:
    """Positive, as some means are known to be, and small enough to serve as a covariance."""
    terms = (_drawn(f"{name} {place}") * _value(one) for place, one in enumerate(arguments))
    return (2 + sum(terms, arb(_drawn(name))).sin()) * _drawn(f"{name} size") / 3


@lru_cache(maxsize=50_000)
def _value(node: sp.Basic) -> arb:
    if node.is_Rational:
        return arb(node.p) / node.q
    if node is sp.pi:
        return arb.pi()
    if isinstance(node, sp.Symbol) and not node.is_integer:
        # The variance must exceed every covariance, or roots such as sqrt(c0^2 - c^2) are not real.
        size = _drawn(node.name) + (node == c0)
        return arb(-size if node.is_nonpositive else size)
    if node.is_Add:
        return sum(map(_value, node.args), arb(0))
    if node.is_Mul:
        return reduce(mul, map(_value, node.args))
    if node.is_Pow:
        base = _value(node.base)
        return base ** int(node.exp) if node.exp.is_Integer else base ** _value(node.exp)
    if node.func in _ELEMENTARY:
        return getattr(_value(node.args[0]), node.func.__name__)()
    if isinstance(node, sp.besseli):
        return _value(node.argument).bessel_i(_value(node.order))
    if is_tied(node):
        return _UNKNOWN
    if isinstance(node, AppliedUndef | Mean | PairMean):
        return _function(node.func.__name__, node.args)
    if node.is_Derivative and isinstance(node.expr, AppliedUndef):
        arguments = node.expr.args
        counts = [node.variables.count(one) for one in arguments]
        are_distinct = len(set(arguments)) == len(arguments)
        if (
            are_distinct
            and all(one.is_Symbol for one in arguments)
            and sum(counts) == len(node.variables)
        ):
            return _function(f"{node.expr.func.__name__}{counts}", arguments)
    return _UNKNOWN
