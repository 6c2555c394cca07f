"""A check's row in the report, from what it compared and how it ended."""

import math
from typing import Any

import pytest
from hypothesis.errors import FailedHealthCheck, Unsatisfiable

from drivennet.verification.harness.checks import Check
from drivennet.verification.harness.evidence import Evidence, Mismatch, Undecided
from drivennet.verification.harness.report import CRASHED


def _outcome(problem: BaseException | None) -> str:
    """Only a comparison that was made, and came out wrong, speaks against a step."""
    if problem is None:
        return "passed"
    if isinstance(problem, Mismatch):
        return "failed"
    inconclusive = (Undecided, Unsatisfiable, FailedHealthCheck, pytest.skip.Exception)
    return "undecided" if isinstance(problem, inconclusive) else CRASHED


def row_of(check: Check, evidence: Evidence, problem: BaseException | None) -> dict[str, Any]:
    message = None
    if problem is not None:
        label = "" if isinstance(problem, Mismatch | Undecided) else f"{type(problem).__name__}: "
        # Hypothesis names the drawn parameters in a note.
        drawn = [] if not label else getattr(problem, "__notes__", [])
        message = " ".join(" ".join([f"{label}{problem}", *drawn]).split())
    is_finite = evidence.error is not None and math.isfinite(evidence.error)
    return {
        "kind": check.kind,
        "outcome": _outcome(problem),
        "name": check.name,
        "error": evidence.error if is_finite else None,
        "tolerance": evidence.tolerance,
        "reason": evidence.reason,
        "at": evidence.at,
        "shows": check.shows,
        "lattices": sorted(evidence.lattices),
        "premises": sorted(evidence.premises),
        "comparisons": evidence.comparisons,
        "notes": evidence.notes,
        "measured": evidence.measured,
        "tables": evidence.tables,
        "message": message,
    }
