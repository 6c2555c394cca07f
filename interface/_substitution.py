"""Puts values into a statement by name, and takes the assumptions off its symbols."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import UndefinedFunction

from drivennet.derivations.model.arrays import plain
from drivennet.derivations.model.errors import ParameterError
from drivennet.numerics.theory.arguments import exact_number


def _on_each_side(statement: sp.Basic, change: Callable[[sp.Basic], sp.Basic]) -> sp.Basic:
    # SymPy would turn a relation between numbers into True or False.
    if isinstance(statement, sp.Tuple):
        return sp.Tuple(*(_on_each_side(part, change) for part in statement))
    if isinstance(statement, sp.Rel):
        return statement.func(*map(change, statement.args), evaluate=False)
    return change(statement)


def without_assumptions(statement: sp.Basic) -> sp.Basic:
    """With the symbols and unknown functions that SymPy makes from their names alone."""

    def bare(side: sp.Basic) -> sp.Basic:
        side = side.xreplace({symbol: sp.Symbol(symbol.name) for symbol in side.atoms(sp.Symbol)})
        return side.replace(
            lambda node: isinstance(node.func, UndefinedFunction),
            lambda node: sp.Function(node.name)(*node.args),
        )

    return _on_each_side(statement, bare)


def substituted(
    id: str, statement: sp.Basic, values: Mapping[str, Any], aliases: Mapping[str, Any]
) -> sp.Basic:
    """``aliases`` gives further names of symbols, such as ``c0`` for ``c_0``."""
    free = {each.name: each for each in statement.free_symbols if isinstance(each, sp.Symbol)}
    changes: dict[sp.Symbol, sp.Expr] = {}
    for name, value in values.items():
        symbol = free.get(name, free.get(str(aliases.get(name))))
        if symbol is None:
            known = ", ".join(sorted(free)) or "none"
            raise ParameterError(f"{id!r} has no symbol {name!r}; its symbols are {known}")
        if symbol in changes:
            raise ParameterError(f"{name} names {symbol}, which has a value already; give only one")
        expression = _expression(name, value)
        _require_in_domain(name, symbol, expression)
        # A user's Symbol("sigma") means ours, although SymPy tells them apart.
        changes[symbol] = expression.xreplace(
            {each: free.get(each.name, each) for each in expression.atoms(sp.Symbol)}
        )
    given = ", ".join(f"{symbol} = {value}" for symbol, value in changes.items())
    try:
        result = _on_each_side(statement, lambda side: _put(side, changes))
    except (ValueError, TypeError) as error:
        raise ParameterError(f"{id!r} cannot take {given} ({error}); leave it a symbol") from None
    if result.has(sp.nan, sp.zoo):
        raise ParameterError(f"{id!r} is singular at {given}; take the limit with sympy.limit")
    return result


def _put(side: sp.Basic, changes: dict[sp.Symbol, sp.Expr]) -> sp.Basic:
    # All at once, so that a value may hold a symbol that is itself replaced.
    stand_ins = {symbol: sp.Dummy(**symbol.assumptions0) for symbol in changes}
    side = side.subs(stand_ins)
    values = {stand_ins[symbol]: value for symbol, value in changes.items()}
    # Only subs respects a variable of integration, and only xreplace shows 0/0 as NaN.
    is_bound = side.has(sp.Derivative, sp.Integral, sp.Sum, sp.Limit, sp.Order)
    return side.subs(values) if is_bound else side.xreplace(values)


def _expression(name: str, value: Any) -> sp.Expr:
    if isinstance(value, sp.Expr) and not value.is_number:
        return value
    value = plain(name, value)
    if isinstance(value, np.ndarray) and not value.ndim:
        value = value[()]
    number = exact_number(name, value)
    if isinstance(value, float | np.floating):
        return sp.Float(float(value))
    return sp.Float(value) if hasattr(value, "_mpf_") and not number.is_zero else number


def _require_in_domain(name: str, symbol: sp.Symbol, value: sp.Expr) -> None:
    """The derivation used the symbol's assumptions. Zero passes for a positive one, as a limit."""
    if symbol.is_nonnegative and value.is_negative:
        raise ParameterError(f"{name}={value} is negative; the statement holds from 0 up")
    if symbol.is_integer and value.is_number and not value.is_integer:
        raise ParameterError(f"{name}={value} must be an integer")
