"""Ways to get a statement wrong, for ``check(..., rejects=...)``, and mistakes that recur."""

from collections.abc import Callable
from typing import Any

import sympy as sp

from drivennet.derivations.chapters.claims.chaos import VARIANCE_SLOPE
from drivennet.derivations.language.algebra import equation
from drivennet.derivations.language.means import SLOPE, Mean, f
from drivennet.derivations.language.notation import c, c0, q
from drivennet.verification.harness.checks import Alteration


def replacing(old: Any, new: Any) -> Alteration:
    """Put ``new`` wherever ``old`` stands."""

    def alter(statement: sp.Basic) -> sp.Basic:
        if isinstance(statement, sp.Tuple):
            return sp.Tuple(*map(alter, statement))
        if isinstance(statement, sp.Rel):
            return statement.func(*map(alter, statement.args), evaluate=False)
        return statement.subs(old, new)

    return alter


def right_side(change: Alteration) -> Alteration:
    """Apply ``change`` to the right side of a relation."""
    return lambda relation: relation.func(relation.lhs, change(relation.rhs), evaluate=False)


def scaled(factor: Any) -> Alteration:
    """Multiply the right side of a relation."""
    return right_side(lambda side: factor * side)


def in_part(index: int, alter: Alteration) -> Alteration:
    """Alter one relation of a tuple."""
    return lambda parts: sp.Tuple(*parts[:index], alter(parts[index]), *parts[index + 1 :])


def swapping(old: sp.Expr, new: sp.Expr | int) -> Alteration:
    """A wrong variant that puts ``new`` for ``old`` even where a sum binds their indices."""

    def alter(statement: sp.Basic) -> sp.Basic:
        if isinstance(statement, sp.Tuple):
            return sp.Tuple(*map(alter, statement))
        return equation(*(side.xreplace({old: sp.S(new)}) for side in statement.args))

    return alter


def turned(relation: sp.Rel) -> sp.Rel:
    """The inequality the other way round."""
    return relation.func(relation.rhs, relation.lhs, evaluate=False)


def changing(old: Any, new: Callable[..., sp.Expr]) -> Alteration:
    """Apply ``new`` to every part of the right side that has the type ``old``."""
    return right_side(lambda side: side.xreplace({part: new(part) for part in side.atoms(old)}))


def last_term_scaled(factor: Any) -> Alteration:
    """Multiply the last term that a series keeps."""

    def alter(relation: sp.Eq) -> sp.Eq:
        (small,) = relation.rhs.getO().variables
        terms = sp.Add.make_args(relation.rhs.removeO())
        last = max(terms, key=lambda term: term.as_coeff_exponent(small)[1])
        return sp.Eq(relation.lhs, relation.rhs + (factor - 1) * last, evaluate=False)

    return alter


def wrong_terms(*names: str | None) -> dict[str, Alteration]:
    """For each relation of a tuple that has a name, a last term that is 10% too large."""
    alter = last_term_scaled(sp.Rational(11, 10))
    return {
        f"10% in the last term of {name}": in_part(index, alter)
        for index, name in enumerate(names)
        if name
    }


def off_by_percent(
    percent: int, what: str, unknown: sp.Expr | None = None
) -> dict[str, Alteration]:
    """Variants whose right side, or whose solution for ``unknown``, is too high and too low."""

    def variant(factor: sp.Expr) -> Alteration:
        if unknown is None:
            return scaled(factor)
        return lambda relation: relation.xreplace({unknown: unknown / factor})

    return {
        f"{what} {percent}% too high": variant(1 + sp.Rational(percent, 100)),
        f"{what} {percent}% too low": variant(1 - sp.Rational(percent, 100)),
    }


def off_by(shift: str, what: str) -> dict[str, Alteration]:
    """Variants whose right side is too high and too low by this decimal number."""
    amount = sp.Rational(shift)
    return {
        f"{what} {shift} too high": right_side(lambda side: side + amount),
        f"{what} {shift} too low": right_side(lambda side: side - amount),
    }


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
MEAN_SLOPE = {
    "the mean slope for its root mean square": replacing(f(SLOPE, c0, c0), Mean(SLOPE, c0) ** 2)
}
