"""Exact comparisons. What SymPy can neither reduce to zero nor show nonzero is undecided."""

import random
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from drivennet.derivations.language.means import Mean, PairMean
from drivennet.derivations.language.notation import c0
from drivennet.verification.comparisons.generic import is_surely_nonzero, is_tied
from drivennet.verification.harness.evidence import Mismatch, Undecided, expect_true

_OPAQUE = (AppliedUndef, Mean, PairMean, sp.Derivative, sp.Subs, sp.Indexed)
_UNEVALUATED = (sp.Integral, sp.Sum, sp.Product, sp.Limit, sp.DiracDelta, sp.KroneckerDelta)


class _Difference(Mismatch):
    def __str__(self) -> str:
        # Printing costs more than comparing, and nobody reads why an alteration fell.
        what, residual = self.args
        return f"{what}: the two sides differ by {str(sp.expand(residual))[:300]}"


def expect_zero(residual: Any, what: str) -> None:
    """Require that an expression, or every entry of a matrix, vanishes identically."""
    entries = residual if isinstance(residual, sp.MatrixBase) else [sp.S(residual, strict=True)]
    for entry in entries:
        if is_surely_nonzero(entry) or (rest := _unreduced(entry)) is None:
            raise _Difference(what, entry)
        if rest != 0:
            raise Undecided(f"{what}: could not simplify {str(rest)[:300]}")
        expect_true(True, what)


def expect_equal(left: Any, right: Any, what: str) -> None:
    """Require that two expressions are identically equal."""
    if left == right:
        expect_true(True, what)
    else:
        expect_zero(left - right, what)


def right_side_of(relation: sp.Rel, subject: Any) -> sp.Expr:
    """What an equation gives for ``subject``, which is required to be its left side."""
    expect_true(isinstance(relation, sp.Eq), "the relation is an equation")
    if relation.lhs != subject:
        raise Mismatch(f"the equation is about {relation.lhs}, and not about {subject}")
    return relation.rhs


def expect_same_statement(derived: sp.Basic, other: sp.Basic, what: str) -> None:
    """Require that two relations, or tuples of them, say the same up to moving terms across."""
    if isinstance(derived, sp.Tuple) and isinstance(other, sp.Tuple) and len(derived) == len(other):
        for first, second in zip(derived, other, strict=True):
            expect_same_statement(first, second, what)
    elif isinstance(derived, sp.Eq) and isinstance(other, sp.Eq):
        first, second = derived.lhs - derived.rhs, other.lhs - other.rhs
        swapped = first != 0 and sp.expand(first + second) == 0
        expect_equal(first, -second if swapped else second, what)
    elif isinstance(derived, sp.Rel) and isinstance(other, sp.Rel) and hasattr(derived, "gts"):
        same_kind = other.rel_op in (derived.rel_op, derived.reversed.rel_op)
        expect_true(same_kind, f"{derived} and {other} are the same kind of relation")
        expect_equal(derived.gts - derived.lts, other.gts - other.lts, what)
    else:
        expect_true(derived == other, f"{what}: {derived} is {other}")


# An alteration of one relation leaves the proofs of the others as they were.
@lru_cache(maxsize=4096)
def _unreduced(residual: sp.Expr) -> sp.Expr | None:
    """Zero if it vanishes, None if it surely does not, and otherwise what is left of it."""
    expanded = sp.expand(residual)
    if is_surely_nonzero(expanded):
        return None
    if expanded == 0 or _reduces_to_zero(expanded):
        return sp.S.Zero
    return None if _is_nonzero_somewhere(expanded) else expanded


def _reduces_to_zero(expanded: sp.Expr) -> bool:
    if not expanded.atoms(sp.Function, *_OPAQUE, *_UNEVALUATED) and expanded.is_rational_function():
        # cancel decides these by itself, and simplify is slow on large ones.
        if sp.cancel(expanded) == 0:
            return True
        if all(power.exp.is_Integer for power in expanded.atoms(sp.Pow)):
            return False
    return bool(sp.simplify(expanded) == 0)


def _is_nonzero_somewhere(expression: sp.Expr) -> bool:
    """Give the unknowns generic values.

    Two integrals, say, can be equal though written differently, so they get no values of their own.
    """
    if expression.has(*_UNEVALUATED) or any(map(is_tied, expression.atoms(*_OPAQUE))):
        return False
    generator = random.Random(0)

    def generic(unknown: sp.Basic) -> sp.Expr:
        if unknown.is_integer:
            return sp.Integer(generator.randint(2, 9))
        size = sp.Rational(generator.randint(100, 900), 1009) + int(unknown == c0)  # c0 exceeds c
        return -size if unknown.is_negative else size

    unknowns = sorted(expression.atoms(sp.Symbol, *_OPAQUE), key=sp.default_sort_key)
    for _ in range(4):
        value = expression.xreplace({unknown: generic(unknown) for unknown in unknowns})
        coarse, fine = (abs(value.evalf(digits)) for digits in (20, 40))
        # Rounding error shrinks with the precision; a true difference stays.
        if fine.is_Float and fine > 0 and abs(coarse - fine) < fine / 1000:
            return True
    return False
