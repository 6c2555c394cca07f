"""The mathematical functions that a formula or a traced callable may call, by name.

Each takes and returns SymPy expressions. Parameters have the names that NumPy and PyTorch use.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import sympy as sp

from drivennet.derivations.model.transfer.vocabulary import SMOOTH, UnsuitableError, build

ZERO, ONE, HALF = sp.S.Zero, sp.S.One, sp.S.Half


def as_value(node: Any) -> sp.Expr:
    """A condition among numbers counts as 1 or 0, as in x*(x > 0)."""
    if isinstance(node, sp.Expr):
        return node
    if not isinstance(node, sp.Basic):
        raise UnsuitableError(f"a number is expected in place of {node!r}")
    return build(sp.Piecewise, (ONE, node), (ZERO, sp.true))


def as_condition(node: Any) -> Any:
    if isinstance(node, sp.Expr) or not isinstance(node, sp.Basic):
        raise UnsuitableError("a condition such as x < 0 is expected in place of a number")
    return node


def where(condition: Any, chosen: Any, other: Any) -> sp.Expr:
    branches = (as_value(chosen), as_condition(condition)), (as_value(other), sp.true)
    return build(sp.Piecewise, *branches)


def quotient(numerator: sp.Expr, denominator: sp.Expr) -> sp.Expr:
    return build(sp.Mul, numerator, build(sp.Pow, denominator, -ONE))


def exp(u: sp.Expr) -> sp.Expr:
    return build(sp.exp, u)


def log(u: sp.Expr, base: sp.Expr = sp.E) -> sp.Expr:
    return quotient(build(sp.log, u), build(sp.log, base))


def logistic(u: sp.Expr) -> sp.Expr:
    return quotient(ONE, 1 + exp(-u))


def normal_cdf(u: sp.Expr) -> sp.Expr:
    return (1 + build(sp.erf, u / sp.sqrt(2))) / 2


def clip(u: sp.Expr, min: sp.Expr | None = None, max: sp.Expr | None = None) -> sp.Expr:
    capped = u if max in (None, sp.oo) else build(sp.Min, max, u)
    return capped if min in (None, -sp.oo) else build(sp.Max, min, capped)


def _is_close(
    a: sp.Expr, b: sp.Expr, rtol: sp.Expr = ONE / 10**5, atol: sp.Expr = ONE / 10**8
) -> Any:
    return build(sp.LessThan, build(sp.Abs, a - b), atol + rtol * build(sp.Abs, b))


def _of_one(operation: Any) -> Callable[..., Any]:
    return lambda u: build(operation, u)


def _of_two(operation: Any) -> Callable[..., Any]:
    return lambda u, other: build(operation, u, other)


def _reciprocal_of(operation: Any) -> Callable[..., Any]:
    return lambda u: quotient(ONE, build(operation, u))


def _extreme(operation: Any, u: sp.Expr, other: sp.Expr, *more: sp.Expr) -> sp.Expr:
    return build(operation, u, other, *more)


FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{f.__name__.lower(): _of_one(f) for f in (*SMOOTH, sp.Abs, sp.sign)},
    "log": log,
    "log2": lambda u: log(u, sp.Integer(2)),
    "log10": lambda u: log(u, sp.Integer(10)),
    "log1p": lambda u: log(1 + u),
    "log1mexp": lambda u: log(1 - exp(-u)),
    "logaddexp": lambda u, other: log(exp(u) + exp(other)),
    "exp2": lambda u: build(sp.Pow, sp.Integer(2), u),
    "expm1": lambda u: exp(u) - 1,
    "exprel": lambda u: quotient(exp(u) - 1, u),
    "sqrt": lambda u: build(sp.Pow, u, HALF),
    "rsqrt": lambda u: build(sp.Pow, u, -HALF),
    "square": lambda u: build(sp.Pow, u, sp.Integer(2)),
    "hypot": lambda u, other: build(sp.Pow, u**2 + other**2, HALF),
    "reciprocal": lambda u: quotient(ONE, u),
    "pow": lambda u, exponent: build(sp.Pow, u, exponent),
    "sech": _reciprocal_of(sp.cosh),
    "csch": _reciprocal_of(sp.sinh),
    "coth": _reciprocal_of(sp.tanh),
    "cot": lambda u: quotient(build(sp.cos, u), build(sp.sin, u)),
    "sinc": lambda u: quotient(build(sp.sin, sp.pi * u), sp.pi * u),
    "ndtr": normal_cdf,
    "max": partial(_extreme, sp.Max),
    "min": partial(_extreme, sp.Min),
    # The value at zero has no weight in any mean.
    "heaviside": lambda u, values=None: build(sp.Heaviside, u),
    "clip": clip,
    "where": where,
    "isclose": _is_close,
    "eq": _of_two(sp.Eq),
    "ne": _of_two(sp.Ne),
}

# What programs write as operators. Text has its own marks for them.
OPERATORS: dict[str, Callable[..., Any]] = {
    "add": _of_two(sp.Add),
    "sub": lambda u, other: build(sp.Add, u, -other),
    "mul": _of_two(sp.Mul),
    "div": quotient,
    "neg": lambda u: -u,
    "lt": _of_two(sp.StrictLessThan),
    "le": _of_two(sp.LessThan),
    "gt": _of_two(sp.StrictGreaterThan),
    "ge": _of_two(sp.GreaterThan),
    "and": lambda u, other: build(sp.And, as_condition(u), as_condition(other)),
    "or": lambda u, other: build(sp.Or, as_condition(u), as_condition(other)),
    "not": lambda u: build(sp.Not, as_condition(u)),
    "clampmin": lambda u, min: clip(u, min),
    "clampmax": lambda u, max: clip(u, None, max),
    "zeroslike": lambda u: ZERO,
    "oneslike": lambda u: ONE,
    "fulllike": lambda u, fill_value: fill_value,
}
