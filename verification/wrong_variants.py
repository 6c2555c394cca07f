"""Wrong variants that the checks of the claims, the limits and the general theory share."""

from collections.abc import Callable
from typing import Any

import sympy as sp

from drivennet.derivations.chapters.claims.chaos import VARIANCE_SLOPE
from drivennet.derivations.language.means import SLOPE, Mean, f
from drivennet.derivations.language.notation import c, c0, q
from drivennet.verification.harness.variants import in_part, replacing, right_side

FACTORISED = {
    "the squared mean slope for its two-point mean": replacing(
        f(SLOPE, q, c0), Mean(SLOPE, c0) ** 2
    )
}
UNCENTRED = {"the total variance in the denominator": replacing(c0 - q, c0)}
NO_HILL = {"a final energy of zero": right_side(lambda _: sp.S.Zero)}
SHIFTED_ZERO = {"a potential that vanishes at q": right_side(lambda side: side - side.subs(c, q))}
WITHOUT_OFFSETS = {"the fluctuating variance for the total one": lambda old: sp.Eq(old.lhs + q, 0)}
FIXED_VARIANCE = {"a variance that does not follow the coupling": replacing(VARIANCE_SLOPE, 0)}


def turned(relation: sp.Rel) -> sp.Rel:
    """The inequality the other way round."""
    return relation.func(relation.rhs, relation.lhs, evaluate=False)


def changing(old: Any, new: Callable[..., sp.Expr]) -> Callable[[sp.Rel], sp.Rel]:
    """Apply ``new`` to every part of the right side that has the type ``old``."""

    def alter(relation: sp.Rel) -> sp.Rel:
        right = relation.rhs.xreplace({part: new(part) for part in relation.rhs.atoms(old)})
        return relation.func(relation.lhs, right, evaluate=False)

    return alter


def last_term_scaled(factor: Any) -> Callable[[sp.Eq], sp.Eq]:
    """Multiply the last term that a series keeps."""

    def alter(relation: sp.Eq) -> sp.Eq:
        (small,) = relation.rhs.getO().variables
        terms = sp.Add.make_args(relation.rhs.removeO())
        last = max(terms, key=lambda term: term.as_coeff_exponent(small)[1])
        return sp.Eq(relation.lhs, relation.rhs + (factor - 1) * last, evaluate=False)

    return alter


def wrong_terms(*names: str | None) -> dict[str, Callable[[sp.Tuple], sp.Tuple]]:
    """For each relation of a tuple that has a name, a last term that is 10% too large."""
    alter = last_term_scaled(sp.Rational(11, 10))
    return {
        f"10% in the last term of {name}": in_part(index, alter)
        for index, name in enumerate(names)
        if name
    }
