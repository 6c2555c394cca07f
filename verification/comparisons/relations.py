"""Holds a relation of the ledger, or an asymptotic expansion, against numbers."""

from typing import Any

import numpy as np
import sympy as sp

from drivennet.derivations.language import notation
from drivennet.derivations.model.transfer import TransferLike
from drivennet.verification.comparisons.evaluation import Values, value_of
from drivennet.verification.harness.evidence import expect_at_most, expect_close


def point_of(values: Values) -> dict[str, Any]:
    """The parameters that a failure names."""
    named = (notation.g, notation.sigma, notation.tau, notation.c)
    return {str(symbol): values[symbol] for symbol in named if symbol in values}


def expect_equation(
    relation: sp.Eq,
    values: Values,
    transfer: TransferLike = "tanh",
    *,
    tolerance: float,
    reason: str,
) -> None:
    """Require that the sides agree: relatively if they exceed one, and absolutely otherwise."""
    left, right = (value_of(side, values, transfer) for side in relation.args)
    # A side without a finite value agrees with nothing.
    left = np.where(np.isfinite(left), left, np.nan)
    allowed = tolerance * np.fmax(1, np.abs(left))
    expect_close(right, left, tolerance=allowed, reason=reason, at=point_of(values))


def expect_inequality(
    relation: sp.Rel, values: Values, transfer: TransferLike = "tanh", rounding: float = 0.0
) -> None:
    """Require an inequality. One that can be an equality needs an allowance for ``rounding``."""
    less, greater = (value_of(side, values, transfer) for side in (relation.lts, relation.gts))
    if relation.rel_op in ("<", ">"):
        greater = np.nextafter(greater, -np.inf)
    reason = "the accuracy of the theory functions" if rounding else "an inequality"
    expect_at_most(less, greater, tolerance=rounding, reason=reason, at=point_of(values))


def expect_relations(
    statement: sp.Basic, *places: Values, tolerance: float = 0.0, reason: str = "an equation"
) -> None:
    """Require every relation of a statement at each place in turn. Equations get the tolerance."""
    for values in places:
        for relation in statement if isinstance(statement, sp.Tuple) else [statement]:
            if isinstance(relation, sp.Eq):
                expect_equation(relation, values, tolerance=tolerance, reason=reason)
            else:
                expect_inequality(relation, values)


def expect_less(smaller: Any, larger: Any, **at: Any) -> None:
    """Require a strict inequality between numbers, elementwise."""
    expect_at_most(smaller, np.nextafter(larger, -np.inf), reason="an inequality", at=at)
