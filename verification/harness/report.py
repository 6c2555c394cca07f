"""The audit's report: each step's evidence, and the status that follows from it."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from drivennet.derivations import ledger
from drivennet.derivations.model.cache import digest_of_files
from drivennet.derivations.model.errors import ParameterError
from drivennet.derivations.model.files import write_atomically
from drivennet.derivations.step import Step

FORMAT = 1
FAILING = ("failed", "undecided")
NOT_APPLICABLE = "not applicable"
# Of a run that was narrowed to some of a step's checks, all of which passed.
PARTIAL = "partial"
# The outcome of a check that raised an error, where it should have compared.
CRASHED = "crashed"
SOFTWARE_FAULT = "a check crashed: a fault of the software, and no evidence against the step"

Row = Mapping[str, Any]


def status_of(step: Step, checks: Sequence[Row], needs_mutation: bool = True) -> tuple[str, str]:
    """A step's status from all of its checks, and the reason if no check of it gives that."""
    outcomes = {check["outcome"] for check in checks}
    if "failed" in outcomes:
        return "failed", ""
    if outcomes - {"passed"}:
        return "undecided", SOFTWARE_FAULT if CRASHED in outcomes else ""
    shown = {check["shows"] for check in checks if check["kind"] != "mutation"}
    if step.role == "definition" and "misprint" not in shown:
        return "definition", ""
    if not any(check["kind"] != "mutation" and not check["compares_print"] for check in checks):
        return "undecided", "no check gives evidence for it"
    if step.role == "assumption":
        return "assumed", ""
    if needs_mutation and not any(check["kind"] == "mutation" for check in checks):
        return "undecided", "its checks were not shown to reject any wrong variant"
    if "counterexample" in shown:
        return "restricted", ""
    if "misprint" in shown:
        established = any(
            check["shows"] != "misprint"
            and check["kind"] != "mutation"
            and not check["compares_print"]
            for check in checks
        )
        return ("corrected", "") if established else ("undecided", "no check shows the right form")
    return ("proved" if "proof" in shown else "confirmed"), ""


def describe(step: Step, status: str, remark: str, checks: Iterable[Row]) -> dict[str, Any]:
    finding = step.finding and {"kind": step.finding.kind, "text": step.finding.text}
    return {
        "id": step.id,
        "title": step.title,
        "chapter": step.chapter,
        "equations": list(step.equations),
        "depends_on": list(step.depends_on),
        "assumptions": [assumption.id for assumption in ledger.assumptions(step.id)],
        "conditions": list(step.conditions),
        "finding": finding,
        "status": status,
        "remark": remark,
        "checks": list(checks),
    }


def code_digest() -> str:
    """Identifies the code that an audit judges: theory, numerics, simulator and checks."""
    root = Path(ledger.__file__).parents[1]
    folders = ("derivations", "numerics", "simulation", "verification")
    return digest_of_files(
        path
        for folder in folders
        for pattern in ("*.py", "*.json")
        for path in (root / folder).rglob(pattern)
    )


def destination(name: str | None) -> Path | None:
    """Check before the audit, not after it, that its report can be written."""
    if name is None:
        return None
    path = Path(name).expanduser().absolute()
    target = path if path.exists() else path.parent
    if path.is_dir() or not path.parent.is_dir() or not os.access(target, os.W_OK):
        raise ParameterError(f"cannot write --json {name}; name a file in a writable folder")
    return path


def write_report(report: Row, path: Path) -> None:
    text = json.dumps(report, indent=1, default=str) + "\n"
    if path.exists() and not (path.is_file() and os.access(path.parent, os.W_OK)):
        # A pipe or a device, such as /dev/stdout, cannot be replaced.
        path.write_text(text, encoding="utf-8")
    else:
        write_atomically(path.resolve(), text.encode())


def read_report(path: Path) -> dict[str, Any]:
    """Read a stored report. Compare its ``code`` with ``code_digest()`` before relying on it."""
    try:
        report = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise ParameterError(f"cannot read the audit report {path}: {error}") from None
    if not isinstance(report, dict) or not {"format", "code", "steps"} <= report.keys():
        raise ParameterError(f"{path} is no audit report; write one with 'drivennet audit --json'")
    if report["format"] != FORMAT:
        raise ParameterError(
            f"{path} has report format {report['format']!r} and this release reads format "
            f"{FORMAT}; upgrade drivennet"
        )
    return report
