"""Holds the theory against enclosures from interval arithmetic."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import sympy as sp
from flint import arb

from drivennet.derivations import ledger
from drivennet.numerics.certified.branch import CertifiedBranch
from drivennet.numerics.certified.enclosures import Unproved
from drivennet.numerics.precise.arithmetic import exact
from drivennet.verification.harness.evidence import Undecided, expect_close
from drivennet.verification.harness.footprints import cache

PAPER_INPUT, PAPER_COUPLING, DIGITS = sp.sqrt(sp.Rational(1, 8)), sp.Rational(17, 10), 30


@contextmanager
def proving() -> Iterator[None]:
    try:
        yield
    except Unproved as failure:
        raise Undecided(str(failure)) from None


def ends(ball: arb) -> tuple[sp.Expr, sp.Expr]:
    middle, radius = exact(ball.mid()), exact(ball.rad())
    return middle - radius, middle + radius


def interval(ball: arb, digits: int) -> str:
    """A decimal interval around a ball, rounded outwards."""
    low, high = (end * 10**digits for end in ends(ball))
    texts = (str(int(end)).rjust(digits + 1, "0") for end in (sp.floor(low), sp.ceiling(high)))
    return "[{}, {}]".format(*(f"{text[:-digits]}.{text[-digits:]}" for text in texts))


def expect_encloses(ball: arb, value: Any) -> None:
    expect_close(
        float(exact(value) - exact(ball.mid())),
        0,
        tolerance=float(exact(ball.rad())),
        reason="the radius of the enclosure",
        at={"sigma^2": "1/8"},
    )


@cache
def paper_branch(condition: sp.Eq) -> CertifiedBranch:
    return CertifiedBranch(PAPER_INPUT, DIGITS, condition)


@cache
def paper_transition(criterion: sp.Eq) -> Any:
    return paper_branch(ledger.statement("variance_condition")).transition(criterion)
