"""The derivation: a page for each chapter, a section for each step."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby

import markup
from evidence_sections import HOW_TO_READ, evidence, plots
from introductions import INTRODUCTIONS
from markup import block, formula, prose, step_link, text

from drivennet import _evidence
from drivennet._evidence import Row
from drivennet.derivations import ledger
from drivennet.derivations.step import Step
from drivennet.verification.harness.report import FAILING, SOFTWARE_FAULT


def rows_by_id(report: Row) -> dict[str, Row]:
    return {row["id"]: row for row in report["steps"]}


def chapters() -> dict[str, str]:
    used = {step.chapter for step in ledger.steps()}
    return {chapter: title for chapter, title in ledger.CHAPTERS.items() if chapter in used}


def badge(row: Row) -> str:
    return markup.status(row["status"], row.get("basis"))


def kinds_of_status(report: Row) -> dict[tuple[str, str | None], int]:
    """How many steps have each status, with a proof's basis where the report gives it."""
    counts = Counter((row["status"], row.get("basis")) for row in report["steps"])
    kinds = []
    for name in _evidence.STATUS_MEANINGS:
        given = [basis for status, basis in counts if status == name]
        known = _evidence.BASIS_MEANINGS if any(given) else [None]
        kinds += [(name, basis) for basis in [*known, *given]]
    return {kind: counts[kind] for kind in kinds}


def byline(step: Step, row: Row) -> str:
    numbers = _evidence.equation_numbers(step.equations)
    parts = (badge(row), numbers and f"the paper's {numbers}", f"`{step.id}`")
    return " · ".join(filter(None, parts))


def failure_notice(row: Row) -> str:
    if row["status"] not in FAILING:
        return ""
    reason = text(row["remark"] or _evidence.STATUS_MEANINGS[row["status"]])
    if row["remark"] == SOFTWARE_FAULT:
        return block("{admonition} The audit could not check this step\n:class: warning", [reason])
    return block("{admonition} Do not rely on this step\n:class: danger", [reason])


def printed_form(step: Step) -> list[str]:
    """The paper's form, where it is not ours."""
    if step.printed and step.disputes_paper:
        return ["The preprint states", formula(step.printed())]
    return []


def _premises(step: Step) -> Iterator[str]:
    conditions = [*step.conditions, *filter(None, [_evidence.SCOPES.get(step.scope)])]
    if conditions:
        sentences = (prose(part[:1].upper() + part[1:].rstrip(".")) + "." for part in conditions)
        yield f"**Conditions.** {' '.join(sentences)}"
    for label, related in (
        ("Rests on", step.depends_on),
        ("Inherited assumptions", [assumption.id for assumption in ledger.assumptions(step.id)]),
    ):
        if related:
            yield f"**{label}:** {' · '.join(map(step_link, related))}"


def _section(step: Step, row: Row) -> Iterator[str]:
    derivation = ledger.derivation(step.id)
    yield f"(step-{step.id})=\n## {text(step.title)}"
    yield byline(step, row)
    yield failure_notice(row)
    yield prose(step.text)
    repeated = next((x for x in derivation.lines[-1:] if x.formula == derivation.statement), None)
    for remark, lines in groupby(derivation.lines, key=lambda line: line.remark):
        yield prose(remark)
        yield from (formula(line.formula) for line in lines if line is not repeated)
    yield block("{container} result", [formula(derivation.statement)])
    if finding := step.finding:
        style = "warning" if step.disputes_paper else "note"
        opening = f"{{admonition}} {_evidence.FINDING_LABELS[finding.kind]}\n:class: {style}"
        yield block(opening, [prose(finding.text), *printed_form(step)])
    if step.call:
        yield f"```python\n{step.call}\n```"
    if premises := list(_premises(step)):
        yield block("{container} premises", premises)
    yield from plots(row)
    yield evidence(row)


def chapter_page(chapter: str, report: Row) -> str:
    rows = rows_by_id(report)
    steps = (step for step in ledger.steps() if step.chapter == chapter)
    sections = (part for step in steps for part in _section(step, rows[step.id]))
    title = f"# {text(ledger.CHAPTERS[chapter])}"
    return markup.page([title, INTRODUCTIONS.get(chapter, ""), *sections])


def verdict(report: Row) -> str:
    """Which audit the document shows, and how it ended."""
    failing = [row["id"] for row in report["steps"] if row["status"] in FAILING]
    checks = sum(len(row["checks"]) for row in report["steps"])
    summary = (
        f"This document shows {text(_evidence.audit_description(report))}: {checks} checks of "
        f"{len(report['steps'])} steps, on the code with digest {text(report['code'])}."
    )
    if report["passed"] and not failing:
        return f"{summary} The audit passed."
    links = f"Failed or undecided: {' · '.join(map(step_link, failing))}" if failing else ""
    return block("{admonition} The audit failed\n:class: danger", [summary, links])


def status_table(report: Row) -> str:
    rows = (
        (markup.status(*kind), str(count), text(_evidence.status_meaning(*kind)))
        for kind, count in kinds_of_status(report).items()
    )
    return markup.table(("Status", "Steps", "Meaning"), rows, (22, 9, 69))


def opening_page(report: Row) -> str:
    entries = "\n".join(f"chapters/{chapter}" for chapter in chapters())
    return markup.page(
        [
            "# The derivation",
            "A large network of units with random couplings is driven by white noise. The chapters "
            "reduce it to one effective unit, find that unit's autocorrelation from the motion of "
            "a particle in a potential, get the Lyapunov exponent from the ground state of a "
            "Schrödinger equation, and end with how much of its input the network remembers. "
            "The later chapters test what the paper says in words, and go beyond it.",
            f"Equation numbers refer to {text(ledger.PAPER)}, in {text(ledger.PAPER_VERSION)}.",
            "Each step derives its statement (shaded) from the steps that it rests on. Every "
            "displayed formula is printed from the SymPy object that the audit checks and that the "
            "functions evaluate. In the Python calls, `dn` is the package `drivennet`.",
            r"Time is in units of a unit's time constant. $\phi$ is the transfer function and "
            r"$\Phi$ its primitive. $\langle u \rangle$ is the mean of $u(x)$ over a centred "
            r"Gaussian $x$ of variance $c_0$, or of the variance in its subscript, and "
            r"$f_u(c, c_0)$ is the mean of $u(x)\,u(y)$ for two such variables with covariance "
            r"$c$. A dot is a derivative by the lag $\tau$.",
            HOW_TO_READ,
            verdict(report),
            status_table(report),
            f"```{{toctree}}\n:maxdepth: 1\n\n{entries}\n```",
        ]
    )
