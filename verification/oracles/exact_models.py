"""Gives every function, mean, derivative and limit of a relation an explicit value."""

from collections.abc import Callable
from functools import cache

import sympy as sp
from sympy.core.function import AppliedUndef

from drivennet.derivations.language.means import Mean, PairMean
from drivennet.derivations.language.notation import c_of, tau
from drivennet.verification.oracles.exponential_sums import ANY_FUNCTION, Exponentials

# An unknown like any other: the two sides of an equation must agree on its weight and its place.
delta = sp.Function("delta", real=True)


def _with_slope(name: str, slope: Callable[[sp.Expr], sp.Expr]) -> sp.FunctionClass:
    return sp.Function(name, real=True, fdiff=lambda call, _=1: slope(*call.args))


@cache
def any_function(name: str) -> sp.FunctionClass:
    """A function of one argument, whose derivatives are further unknown functions."""
    return _with_slope(name, lambda at: any_function(f"{name}'")(at))


def any_solution(
    name: str, acceleration: Callable[[sp.Expr, sp.Expr], sp.Expr]
) -> tuple[sp.FunctionClass, sp.FunctionClass]:
    """The general solution y of y'' = acceleration(y, time), and its slope."""
    value = _with_slope(name, lambda at: slope(at))
    slope = _with_slope(f"{name}'", lambda at: acceleration(value(at), at))
    return value, slope


class Model:
    """Writes an expression out, with the means of ``transfer``.

    A definition gives a function at every argument, as ``V(c, c0) = ...`` does, or else just its
    left side. That of the autocorrelation is for positive lags.
    """

    def __init__(self, *definitions: sp.Eq, transfer: Exponentials = ANY_FUNCTION) -> None:
        self.definitions = definitions
        self._explicit = {
            Mean: transfer.mean,
            PairMean: transfer.pair_mean,
            sp.DiracDelta: delta,
        }
        self._functions = {
            one.lhs.func: one
            for one in definitions
            if isinstance(one.lhs, AppliedUndef) and all(arg.is_Symbol for arg in one.lhs.args)
        }
        self._known = {
            one.lhs: one.rhs for one in definitions if one not in self._functions.values()
        }

    def __call__(self, node: sp.Expr) -> sp.Expr:
        if node not in self._known:
            self._known[node] = self._written_out(node)
        return self._known[node]

    def at(self, expression: sp.Expr, lag: sp.Expr) -> sp.Expr:
        return self(self(expression).xreplace({tau: sp.S(lag)}))

    def _written_out(self, node: sp.Expr) -> sp.Expr:
        if node.is_Atom:
            return node
        if node.is_Derivative:
            return self._derivative(node)
        if isinstance(node, sp.Limit):
            return self._limit(*node.args)
        if (definition := self._functions.get(node.func)) is not None:
            arguments = dict(zip(definition.lhs.args, node.args, strict=True))
            return self(definition.rhs.xreplace(arguments))
        return self._explicit.get(node.func, node.func)(*map(self, node.args))

    def _derivative(self, node: sp.Derivative) -> sp.Expr:
        # The potential is differentiated by c(tau).
        names = {one: sp.Dummy(real=True) for one in node.variables if not one.is_Symbol}
        result = self(node.expr.xreplace(names))
        for variable in node.variables:
            result = result.diff(names.get(variable, variable))
        return result.xreplace({name: self(one) for one, name in names.items()})

    def _limit(self, body: sp.Expr, lag: sp.Symbol, point: sp.Expr, side: sp.Symbol) -> sp.Expr:
        if side.name == "-":
            # The autocorrelation is even.
            body = body.replace(c_of, lambda at: c_of(-at if at.subs(lag, point) <= 0 else at))
        return self(self(body).xreplace({lag: point}))


@cache
def model(*definitions: sp.Eq) -> Model:
    """One model for each set of definitions, since a model remembers what it has written out."""
    return Model(*definitions)
