"""Operations on equations that the chapters share."""

from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef


def equation(left: Any, right: Any) -> sp.Eq:
    """An equation that SymPy leaves standing even when it can decide it."""
    return sp.Eq(left, right, evaluate=False)


def residual(relation: sp.Rel) -> sp.Expr:
    return relation.lhs - relation.rhs


def solved_for(relation: sp.Eq, unknown: sp.Expr) -> sp.Eq:
    """Rearrange an equation that is linear in ``unknown``, which may be any subexpression."""
    stand_in = sp.Dummy()
    constant, rest = sp.expand(residual(relation).xreplace({unknown: stand_in})).as_independent(
        stand_in, as_Add=True
    )
    coefficient = sp.expand(rest / stand_in)
    if coefficient == 0 or coefficient.has(stand_in):
        raise ValueError(f"{relation} is not linear in {unknown}")
    return equation(unknown, sp.expand(-constant / coefficient))


def substituted(target: Any, *definitions: sp.Eq) -> Any:
    """Put each definition's right side for its left side, and carry out the derivatives.

    A left side such as ``V(c, c0)`` defines the function at every argument.
    """
    if isinstance(target, sp.Rel):
        sides = (substituted(side, *definitions) for side in target.args)
        return target.func(*sides, evaluate=False)
    for definition in definitions:
        left, right = definition.args
        if isinstance(left, AppliedUndef) and all(argument.is_Symbol for argument in left.args):
            target = target.replace(left.func, sp.Lambda(left.args, right))
        else:
            target = target.subs(left, right)
        target = target.replace(
            lambda node: isinstance(node, sp.Derivative | sp.Subs),
            lambda node: node.doit(deep=False) if node.is_Derivative else node.doit(),
        )
    return target


def away_from_origin(target: Any) -> Any:
    """Drop the delta functions, which vanish wherever their argument does not."""
    return target.replace(sp.DiracDelta, lambda *_: sp.S.Zero)


def in_coordinates(
    expression: sp.Expr, old: sp.Expr, new: sp.Expr, coordinates: dict[sp.Symbol, sp.Expr]
) -> sp.Expr:
    """Rewrite an expression in ``old(t, s)`` for the same function ``new`` of linear coordinates.

    ``coordinates`` gives each argument of ``new`` in terms of the arguments of ``old``.
    """

    def by_chain_rule(derivative: sp.Derivative) -> sp.Expr:
        result = new
        for variable in derivative.variables:
            result = sum(
                rule.diff(variable) * result.diff(name) for name, rule in coordinates.items()
            )
        return result

    derivatives = [node for node in expression.atoms(sp.Derivative) if node.expr == old]
    rewritten = expression.xreplace(
        {node: by_chain_rule(node) for node in derivatives} | {old: new}
    )
    inverse = sp.solve([name - rule for name, rule in coordinates.items()], old.args)
    return sp.expand(rewritten.subs(inverse))
