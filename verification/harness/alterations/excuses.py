"""Alterations that no check can reject, because they are as true as the statement."""

import inspect
from collections import defaultdict
from collections.abc import Callable, Iterable

import sympy as sp

from drivennet.verification.harness.alterations.generate import REPLICAS, TIMES, UNITS

# From a statement, pairs of a part of it and what may stand in its place.
Listing = Callable[[sp.Basic], Iterable[tuple[sp.Basic, sp.Basic]]]

# By the listing's name, since pytest may import a module that another has imported already.
_LISTINGS: dict[str, dict[str, Listing]] = defaultdict(dict)
_FACTORS = (sp.S.One, sp.Integer(2), sp.S.Half)


def excuses(step: str) -> Callable[[Listing], Listing]:
    """Lists alterations of ``step`` that are true as well. The docstring is the reason."""

    def register(listing: Listing) -> Listing:
        if not listing.__doc__:
            raise ValueError(f"{listing.__name__} must give its reason in a docstring")
        _LISTINGS[step][listing.__name__] = listing
        return listing

    return register


def listed(step: str, statement: sp.Basic) -> dict[tuple[sp.Basic, sp.Basic], str]:
    """The reason for each excused pair of a part and its replacement."""
    return {
        (sp.S(old), sp.S(new)): " ".join(inspect.cleandoc(listing.__doc__ or "").split())
        for listing in _LISTINGS[step].values()
        for old, new in listing(statement)
    }


def follows(altered: sp.Rel, relation: sp.Rel) -> bool:
    """Whether a rule shows that an altered relation says no more than the relation does."""
    if _is_instance(altered, relation):
        return True
    if (remainder := relation.rhs.getO()) is not None:
        new, old = (one.lhs - one.rhs.removeO() for one in (altered, relation))
        is_absorbed = (new - old).is_number and remainder.contains(new - old)
        return bool(is_absorbed) and altered.rhs.getO() == remainder
    if isinstance(relation, sp.Eq):
        new, old = (_tidied(one.lhs - one.rhs) for one in (altered, relation))
        return any(new == sign * factor * old for factor in _FACTORS for sign in (1, -1))
    new, old = (_tidied(one.gts - one.lts) for one in (altered, relation))
    weaker = (sp.expand(new - factor * old).is_nonnegative for factor in _FACTORS)
    return bool(new.is_positive) or any(weaker)


def _is_instance(altered: sp.Rel, relation: sp.Rel) -> bool:
    """A relation holds for every value of its free indices and times."""
    for kind in (UNITS, REPLICAS, TIMES):
        free = relation.free_symbols & kind
        changes = [{one: other} for one in free for other in (one + 1, *(free - {one}))]
        changes += [{one: other, other: one} for one in free for other in free - {one}]
        # The variable of a derivative cannot take a value.
        fixed = {name for node in relation.atoms(sp.Derivative) for name in node.variables}
        for change in (change for change in changes if not fixed & change.keys()):
            if all(
                a == b.xreplace(change) for a, b in zip(altered.args, relation.args, strict=True)
            ):
                return altered.func is relation.func
    return False


def _tidied(expression: sp.Expr) -> sp.Expr:
    """Without constants under a derivative."""
    return expression.replace(
        lambda node: node.is_Derivative and node.expr.is_Add,
        lambda node: sp.Derivative(node.expr.as_coeff_Add()[1], *node.variable_count),
    )
