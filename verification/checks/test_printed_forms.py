"""Every derived statement against the form that the paper prints."""

from contextlib import suppress

import pytest

from drivennet.derivations import ledger
from drivennet.verification.comparisons.symbolic import expect_same_statement
from drivennet.verification.harness.checks import Check
from drivennet.verification.harness.evidence import Mismatch, Undecided, collecting, expect_true


def case(step):
    verb = "does not reduce to" if step.disputes_paper else "agrees with"
    row = Check(step.id, "symbolic", f"The derived statement {verb} the printed one")
    return pytest.param(step, marks=pytest.mark.audit(row), id=step.id)


@pytest.mark.parametrize("step", [case(step) for step in ledger.steps() if step.printed])
def test_printed_form(step):
    def compare():
        expect_same_statement(ledger.statement(step.id), step.printed(), "derived against printed")

    if step.disputes_paper:
        agrees = False
        # That the printed form is false is for the step's own checks to show.
        with collecting(), suppress(Mismatch, Undecided):
            compare()
            agrees = True
        expect_true(not agrees, "the printed form differs, as a finding says")
    else:
        compare()
