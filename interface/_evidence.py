"""An audit report's evidence in words, for ``drivennet explain`` and for the documentation."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from drivennet._tables import is_table
from drivennet.derivations.model.errors import ParameterError
from drivennet.verification.harness.report import code_digest, read_report

Row = Mapping[str, Any]

STATUS_MEANINGS = {
    "definition": "Introduces notation.",
    "assumed": "A named assumption, with evidence for it but no proof.",
    "proved": "Shown symbolically or by interval arithmetic, from the steps it rests on.",
    "confirmed": "Holds numerically or in simulation, to a stated tolerance.",
    "corrected": "Differs from the paper. The printed form fails a check that this one passes.",
    "restricted": "Holds for part of the parameters. The checks give a counterexample.",
    "undecided": "The checks neither establish nor refute it, and the audit fails.",
    "failed": "A check came out against it, and the audit fails.",
}
BASIS_MEANINGS = {
    "identity": "Shown by exact algebra, from the steps it rests on.",
    "lattice": "Shown by exact algebra on networks of a few units and time slices, at two sizes, "
    "from the steps it rests on. The continuum limit is formal.",
    "interval": "Shown by interval arithmetic, from the steps it rests on.",
}
FINDING_LABELS = {
    "conclusion": "Changed conclusion",
    "misprint": "Misprint",
    "remark": "Remark on the paper",
    "addition": "Not in the paper",
}
SCOPES = {"odd": "The transfer function is odd.", "tanh": "The transfer function is tanh."}

_REPORT_FIELDS = {"transfer", "seed", "full", "complete", "passed"}
_STEP_FIELDS = {"id", "status", "remark", "checks"}
_CHECK_FIELDS = {"kind", "outcome", "name", "error", "tolerance", "reason", "at", "notes"}
_CHECK_FIELDS |= {"comparisons", "message", "shows", "measured"}


def _all_have(rows: Any, fields: set[str]) -> bool:
    return isinstance(rows, list) and all(isinstance(r, dict) and fields <= r.keys() for r in rows)


def _has_sound_options(step: Row) -> bool:
    """Whether the fields that a report may leave out have their shape where they are given."""
    tables = [check.get("tables", []) for check in step["checks"]]
    counts = step.get("alterations") or {}
    return (
        all(isinstance(each, list) and all(map(is_table, each)) for each in tables)
        and isinstance(step.get("basis"), str | None)
        and isinstance(counts, dict)
        and all(isinstance(counts.get(key, 0), int) for key in ("tried", "survived", "equivalent"))
        and _all_have(counts.get("excused", []), {"alteration", "reason"})
        and isinstance(counts.get("survivors", []), list)
    )


def report_of_this_code(path: Path) -> dict[str, Any]:
    """Read a stored report, which must come from the code that is running now."""
    report = read_report(path)
    remedy = "write a new one with 'drivennet audit --json FILE'"
    if report["code"] != code_digest():
        raise ParameterError(f"{path} is the report of an audit of other code; {remedy}")
    if not (
        _all_have([report], _REPORT_FIELDS)
        and _all_have(report["steps"], _STEP_FIELDS)
        and all(_all_have(step["checks"], _CHECK_FIELDS) for step in report["steps"])
        and all(map(_has_sound_options, report["steps"]))
    ):
        raise ParameterError(f"{path} lacks some of a report's fields; {remedy}")
    return report


def audit_description(report: Row) -> str:
    size = "full" if report["full"] else "default"
    return f"the {size} audit for {report['transfer']} with seed {report['seed']}"


def equation_numbers(numbers: tuple[str, ...]) -> str:
    """'equation 20', 'equations 2, 3', or nothing."""
    return f"equation{'s' * (len(numbers) > 1)} {', '.join(numbers)}" if numbers else ""


def status_label(status: str, basis: str | None, joint: str = " · ") -> str:
    """'confirmed', or 'proved · lattice'."""
    return f"{status}{joint}{basis}" if basis else str(status)


def status_meaning(status: str, basis: str | None) -> str:
    return BASIS_MEANINGS.get(basis or "") or STATUS_MEANINGS.get(status, "")


def alterations(step: Row) -> tuple[str, list[str]]:
    """How a step's alterations fared, and a line for each that survived or was excused."""
    counts = step.get("alterations") or {}
    tried, survived, equivalent = (counts.get(k, 0) for k in ("tried", "survived", "equivalent"))
    excused = counts.get("excused", [])
    if not (tried or equivalent or excused):
        return "", []
    summary = (
        f"The audit tried {tried} wrong version{'s' * (tried != 1)} of the statement, and "
        f"{survived or 'none'} survived the checks."
    )
    exempt = [f"{equivalent} by a rule"] if equivalent else []
    exempt += [f"{len(excused)} for a stated reason"] if excused else []
    summary += f" Set aside, since they are true as well: {' and '.join(exempt)}." if exempt else ""
    cases = [f"Survived: {survivor}" for survivor in counts.get("survivors", [])]
    cases += [f"Excused: {case['alteration']} ({case['reason']})" for case in excused]
    return summary, cases


def check_details(check: Row) -> Iterator[str]:
    """What a check measured, as sentences."""
    if check["tolerance"] is not None and (check["tolerance"] or check["error"] != 0):
        error = "not finite" if check["error"] is None else f"{check['error']:.2g}"
        count = check["comparisons"]
        yield (
            (f"Worst of {count} comparisons: error" if count > 1 else "Error")
            + f" {error}, tolerance {check['tolerance']:.2g}"
            + (f", at {check['at']}" if check["at"] else "")
            + (f" ({check['reason']})." if check["reason"] else ".")
        )
    yield from measurements(check)


def measurements(check: Row) -> Iterator[str]:
    """A check's notes, each once."""
    notes = [str(note) for note in check["notes"]]
    # The difference between a right formula and a wrong one is raw SymPy, and tells little.
    yield from dict.fromkeys(note for note in notes if "the two sides differ by" not in note)
