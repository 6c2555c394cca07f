"""The audit's report: each step's evidence, and the status that follows from it."""

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from drivennet.derivations import ledger
from drivennet.derivations.model.cache import digest_of_files
from drivennet.derivations.model.errors import ParameterError
from drivennet.derivations.model.files import write_atomically
from drivennet.derivations.step import Step
from drivennet.verification.harness.alterations.trial import Tally
from drivennet.verification.harness.options import options

FORMAT = 1
FAILING = ("failed", "undecided")
NOT_APPLICABLE = "not applicable"
# Of a run that was narrowed to some of a step's checks, all of which passed.
PARTIAL = "partial"
# The outcome of a check that raised an error, where it should have compared.
CRASHED = "crashed"
SOFTWARE_FAULT = "a check crashed: a fault of the software, and no evidence against the step"
_NO_EVIDENCE = "no check gives evidence for it"
_NO_TRIAL = "its checks were not shown to reject the alterations of its statement"
_NO_RIGHT_FORM = "no check shows the right form"
# The remarks on a step that lacks checks, as it may for a function other than tanh.
UNCHECKED = (_NO_EVIDENCE, _NO_TRIAL, _NO_RIGHT_FORM)

Row = Mapping[str, Any]


def status_of(step: Step, checks: Sequence[Row], tally: Tally) -> tuple[str, str]:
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
        return "undecided", _NO_EVIDENCE
    if step.role != "definition" and (tally.survived or not tally.tried):
        return "undecided", _NO_TRIAL
    if step.role == "assumption":
        return "assumed", ""
    for proof in _proofs(checks):
        if any(len(set(sizes)) == 1 for sizes in zip(*proof["lattices"], strict=True)):
            return "undecided", "a proof on the lattice needs two numbers of units and of slices"
    if "counterexample" in shown:
        return "restricted", ""
    if "misprint" in shown:
        established = any(
            check["shows"] != "misprint"
            and check["kind"] != "mutation"
            and not check["compares_print"]
            for check in checks
        )
        return ("corrected", "") if established else ("undecided", _NO_RIGHT_FORM)
    # A finding need not hold for the user's function.
    if options.transfer is None and step.disputes_paper:
        return "undecided", "no check refutes what its finding calls wrong"
    return ("proved" if "proof" in shown else "confirmed"), ""


def _proofs(checks: Sequence[Row]) -> list[Row]:
    return [check for check in checks if check["shows"] == "proof"]


def basis_of(checks: Sequence[Row]) -> str:
    """What a step's proofs stand on; of several kinds, the one that shows least."""
    if any(proof["lattices"] for proof in _proofs(checks)):
        return "lattice"
    return "interval" if any(p["kind"] == "certified" for p in _proofs(checks)) else "identity"


def describe(
    step: Step, status: str, remark: str, checks: Sequence[Row], tally: Tally
) -> dict[str, Any]:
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
        "basis": basis_of(checks) if status == "proved" else None,
        "remark": remark,
        "alterations": asdict(tally),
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
    has_fields = isinstance(report, dict) and {"format", "code", "steps"} <= report.keys()
    if not has_fields or not isinstance(report["format"], int):
        raise ParameterError(f"{path} is no audit report; write one with 'drivennet audit --json'")
    if report["format"] != FORMAT:
        raise ParameterError(
            f"{path} has report format {report['format']!r} and this release reads format "
            f"{FORMAT}; upgrade drivennet"
        )
    return report
