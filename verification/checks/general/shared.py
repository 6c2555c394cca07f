"""What this chapter's checks share, among themselves and with later chapters."""

import json
from functools import partial
from importlib import resources

import numpy as np
import sympy as sp

from drivennet.derivations.language.means import SLOPE, VALUE, Mean
from drivennet.derivations.language.notation import c0, q, sigma
from drivennet.numerics import theory
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.comparisons.symbolic import expect_same_statement
from drivennet.verification.harness.checks import check
from drivennet.verification.harness.evidence import expect_close
from drivennet.verification.harness.variants import replacing
from drivennet.verification.witness import designs
from drivennet.verification.witness.declaration import witnessed

# One function that is smooth and has a static part, and one with a kink as well.
GENERAL = ("tanh(x + 1/2)", "relu")
ACCURACY = {"tolerance": 1e-8, "reason": "the stated accuracy for a function with kinks"}
general = partial(witnessed, transfer=designs.NOT_ODD)
HALF_KICK = {"a kinetic energy without its 1/2": replacing(sigma**4, 2 * sigma**4)}


def value(expression, state, more=None):
    return value_of(expression, state.values | (more or {}), state.transfer)


def expect_agrees(found, expected, state, tolerance, reason):
    allowed = tolerance * np.maximum(1, np.abs(expected))
    expect_close(found, expected, tolerance=allowed, reason=reason, at=state.point)


def known_check(step, name, tolerance=2e-9):
    @check(step, "numeric")
    def test():
        """The theory matches values from a separate implementation, for erf, hard tanh, a
        shifted tanh and relu."""
        known = json.loads(
            resources.files("drivennet.verification.oracles")
            .joinpath("transfer_values.json")
            .read_bytes()
        )
        for row in known["points"] + known["boundaries"]:
            if name in row:
                point = {key: row[key] for key in ("transfer", "g", "sigma") if key in row}
                expect_close(
                    getattr(theory, name)(**point),
                    row[name],
                    tolerance=tolerance * max(1, row[name]),
                    reason="twice the accuracy of those values",
                    at=point,
                )

    return test


def expect_reduces(statement, paper):
    """With q = 0 and a mean output of zero, it is the statement for an odd function."""
    odd = replacing(Mean(VALUE, c0), 0)(replacing(q, 0)(statement))
    # Only the square of the mean slope matters, so its sign is free.
    odd = replacing(sp.Abs(Mean(SLOPE, c0)), Mean(SLOPE, c0))(odd)
    expect_same_statement(odd, paper, "at q = 0")
