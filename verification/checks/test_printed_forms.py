"""Every derived statement against the form that the paper prints."""

import pytest

from drivennet.derivations import ledger
from drivennet.verification.comparisons.symbolic import expect_same_statement
from drivennet.verification.harness.checks import Check
from drivennet.verification.harness.evidence import expect_rejected


def differs_from_print(step):
    return step.finding is not None and step.finding.kind in ("misprint", "conclusion")


def case(step):
    verb = "differs from" if differs_from_print(step) else "agrees with"
    row = Check(step.id, "symbolic", f"The derived statement {verb} the printed one")
    return pytest.param(step, marks=pytest.mark.audit(row), id=step.id)


@pytest.mark.parametrize("step", [case(step) for step in ledger.steps() if step.printed])
def test_printed_form(step):
    def compare():
        expect_same_statement(ledger.statement(step.id), step.printed(), "derived against printed")

    if differs_from_print(step):
        expect_rejected(compare, "a printed form that a finding calls wrong")
    else:
        compare()
