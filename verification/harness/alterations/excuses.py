"""Alterations that no check can reject, because they are as true as the statement."""

import inspect
from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import permutations

import sympy as sp

from drivennet.derivations.language.fields.notation import Leaky
from drivennet.derivations.language.notation import t0
from drivennet.verification.harness.alterations.generate import REPLICAS, TIMES, UNITS

# A part of a statement, what may stand in its place and, unless that is true wherever it occurs,
# the index of the relation.
Excuse = tuple[sp.Basic, sp.Basic] | tuple[sp.Basic, sp.Basic, int]
Listing = Callable[[sp.Basic], Iterable[Excuse]]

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


def listed(step: str, statement: sp.Basic) -> dict[tuple[sp.Basic, ...], str]:
    """Each excuse with its reason."""
    return {
        tuple(map(sp.S, excuse)): " ".join(inspect.cleandoc(listing.__doc__ or "").split())
        for listing in _LISTINGS[step].values()
        for excuse in listing(statement)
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
    """A relation holds at every value of its free indices and times, unless it varies them.

    The onset t0 is one fixed time, and a delta function has no value.
    """
    binders = relation.atoms(sp.Derivative, sp.Integral, sp.Sum, sp.Order)
    varied = {name for node in binders for name in node.variables} | {t0}
    varied |= {node.args[1] for node in relation.atoms(Leaky)}
    varied |= {name for node in relation.atoms(sp.DiracDelta) for name in node.free_symbols}
    for kind in (UNITS, REPLICAS, TIMES):
        free = (relation.free_symbols & kind) - varied
        pairs = list(permutations(free, 2))
        changes = [{one: one + 1} for one in free] + [{one: other} for one, other in pairs]
        for change in changes + [{one: other, other: one} for one, other in pairs]:
            if altered.args == tuple(side.xreplace(change) for side in relation.args):
                return altered.func is relation.func
    return False


def _tidied(expression: sp.Expr) -> sp.Expr:
    """Without constants under a derivative."""
    return expression.replace(
        lambda node: node.is_Derivative and node.expr.is_Add,
        lambda node: sp.Derivative(node.expr.as_coeff_Add()[1], *node.variable_count),
    )
