"""``drivennet explain``: a step's statement, derivation, premises and evidence."""

import argparse
import json
import shutil
import sys
import textwrap
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import sympy as sp

from drivennet import _evidence, _tables
from drivennet._evidence import Row
from drivennet.derivations import ledger
from drivennet.derivations.model.errors import ParameterError
from drivennet.derivations.printing import typeset
from drivennet.derivations.step import Step
from drivennet.verification.harness.selection import steps_named

FORMAT = 1
_NARROWEST, _WIDEST = 50, 100


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "step",
        nargs="*",
        metavar="STEP",
        help="a step's id, or an equation number of the paper such as 20 or D12; none lists them",
    )
    parser.add_argument("--json", action="store_true", help="print JSON, with LaTeX formulas")
    source = parser.add_mutually_exclusive_group()
    source.add_argument(
        "--report",
        type=Path,
        metavar="FILE",
        help="take the evidence from this report of 'drivennet audit --json' (default: from the "
        "last whole audit of this code, or else run the step's checks now)",
    )
    source.add_argument("--no-evidence", action="store_true", help="leave the evidence out")


def _report_for(steps: Sequence[Step], path: Path | None) -> Row:
    if path is not None:
        report = _evidence.report_of_this_code(path)
        covered = {row["id"] for row in report["steps"]}
        if missing := [step.id for step in steps if step.id not in covered]:
            raise ParameterError(f"{path} does not cover {missing[0]}; leave --report out")
        return report
    from drivennet.verification.harness import runner  # pytest is slow to import

    return runner.latest_report() or runner.run_audit(steps=[step.id for step in steps])


def _describe(step: Step, report: Row | None, width: int) -> dict[str, Any]:
    def printed(formula: sp.Basic) -> dict[str, str]:
        return {"text": typeset.plain(formula, width - 6), "latex": typeset.latex(formula)}

    derivation = ledger.derivation(step.id)
    row: Row = next((row for row in report["steps"] if row["id"] == step.id), {}) if report else {}
    return {
        "id": step.id,
        "title": step.title,
        "equations": step.equations,
        "text": step.text,
        "statement": printed(derivation.statement),
        "derivation": [
            {"remark": line.remark, **printed(line.formula)} for line in derivation.lines
        ],
        "finding": step.finding and {"kind": step.finding.kind, "text": step.finding.text},
        "printed": printed(step.printed()) if step.disputes_paper and step.printed else None,
        "conditions": [*step.conditions, *filter(None, [_evidence.SCOPES.get(step.scope)])],
        "depends_on": step.depends_on,
        "assumptions": [assumption.id for assumption in ledger.assumptions(step.id)],
        "call": step.call,
        "status": row.get("status"),
        "basis": row.get("basis"),
        "alterations": row.get("alterations"),
        "remark": row.get("remark"),
        "checks": row.get("checks"),
        "audit": report and _evidence.audit_description(report),
    }


def _inert(text: str) -> str:
    """A report is a file from anywhere: its text must not steer the terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


def _wrapped(text: str, first: str = "  ", later: str = "", *, width: int) -> str:
    indents = {"initial_indent": first, "subsequent_indent": later or " " * len(first)}
    return textwrap.fill(_inert(text), width, break_on_hyphens=False, **indents)  # type: ignore[arg-type]


def _evidence_text(entry: Row, width: int) -> Iterator[str]:
    wrapped, indent = partial(_wrapped, width=width), " " * 6
    is_unicode = "−±⁻σ".encode(sys.stdout.encoding or "utf-8", "ignore") == "−±⁻σ".encode()
    figures = _tables.typeset if is_unicode else str
    status, basis = entry["status"], entry["basis"]
    label = _evidence.status_label(status, basis, " · " if is_unicode else ", ")
    yield "\n" + wrapped(f"Status: {label}", "")
    yield wrapped(entry["remark"] or _evidence.status_meaning(status, basis))
    summary, cases = _evidence.alterations(entry)
    if entry["checks"] or summary:
        yield "\n" + wrapped(f"Evidence, from {entry['audit']}", "")
    for check in entry["checks"]:
        yield wrapped(f"[{check['kind']}, {check['outcome']}] {check['name']}", "  ", "    ")
        if check["kind"] == "mutation" and check["outcome"] == "passed":
            continue
        if check["message"]:
            yield wrapped(str(check["message"]), indent)
        yield from (wrapped(figures(detail), indent) for detail in _evidence.check_details(check))
        for table in check.get("tables", []):
            yield "\n" + wrapped(figures(_tables.caption(table)), indent)
            cells = [[figures(_inert(cell)) for cell in line] for line in _tables.cells(table)]
            yield from (indent + line for line in _tables.aligned(cells))
        if check.get("tables"):
            yield ""
    if summary:
        yield wrapped(f"[alterations] {summary}", "  ", "    ")
        yield from (wrapped(case, indent, indent + "  ") for case in cases)


def _text(entry: Row, width: int) -> Iterator[str]:
    wrapped = partial(_wrapped, width=width)

    def prose(text: str, first: str = "  ") -> str:
        paragraphs = typeset.plain_prose(text).split("\n\n")
        return "\n\n".join(wrapped(paragraph, first) for paragraph in paragraphs)

    def formula(printed: Row) -> str:
        return textwrap.indent(printed["text"], " " * 6)

    numbers = _evidence.equation_numbers(entry["equations"])
    yield f"{entry['title']} ({', '.join(filter(None, [entry['id'], numbers]))})"
    yield f"\nStatement\n{formula(entry['statement'])}"
    yield f"\nDerivation\n{prose(entry['text'])}"
    for line in entry["derivation"]:
        yield f"\n{prose(line['remark'])}\n{formula(line)}"
    if finding := entry["finding"]:
        yield f"\n{_evidence.FINDING_LABELS[finding['kind']]}\n{prose(finding['text'])}"
    if entry["printed"]:
        yield f"\n{wrapped(f'As printed in {ledger.PAPER_VERSION}:')}\n{formula(entry['printed'])}"
    if entry["conditions"]:
        yield "\nConditions"
        yield from (prose(condition, "  - ") for condition in entry["conditions"])
    for heading, key in (("Rests on", "depends_on"), ("Inherited assumptions", "assumptions")):
        if entry[key]:
            yield f"\n{heading}"
            yield from (
                wrapped(f"{name}: {ledger.step(name).title}", "  - ") for name in entry[key]
            )
    if entry["call"]:
        yield f"\nIn Python, after 'import drivennet as dn'\n  {entry['call']}"
    if entry["status"] is not None:
        yield from _evidence_text(entry, width)


def _listing(as_json: bool) -> str:
    steps = ledger.steps()
    if as_json:
        rows = [{"id": step.id, "title": step.title, "equations": step.equations} for step in steps]
        return json.dumps({"format": FORMAT, "steps": rows}, indent=1)
    longest = max(len(step.id) for step in steps)
    lines = []
    for chapter, title in ledger.CHAPTERS.items():
        lines += ["", title]
        for step in (step for step in steps if step.chapter == chapter):
            numbers = f" ({', '.join(step.equations)})" if step.equations else ""
            lines.append(f"  {step.id:{longest}}  {step.title}{numbers}")
    return "\n".join(lines[1:])


def run(arguments: argparse.Namespace) -> int:
    if not arguments.step:
        text = _listing(arguments.json)
    else:
        steps = steps_named(" ".join(arguments.step))
        report = None if arguments.no_evidence else _report_for(steps, arguments.report)
        width = min(max(shutil.get_terminal_size().columns, _NARROWEST), _WIDEST)
        entries = [_describe(step, report, width) for step in steps]
        if arguments.json:
            text = json.dumps({"format": FORMAT, "steps": entries}, indent=1)
        else:
            text = f"\n\n{'-' * width}\n\n".join("\n".join(_text(e, width)) for e in entries)
    # Where the terminal has no Greek, a letter's name says more than a question mark.
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "namereplace").decode(encoding))
    return 0
