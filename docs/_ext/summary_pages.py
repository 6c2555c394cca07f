"""The findings, and the table from the paper's equations to the steps."""

from collections.abc import Iterator

import markup
from derivation_pages import badge, byline, failure_notice, printed_form, rows_by_id, verdict
from evidence_sections import evidence
from markup import block, formula, prose, step_link, text

from drivennet._evidence import Row, measurements
from drivennet.derivations import ledger
from drivennet.derivations.step import Step

_SECTIONS = {
    "conclusion": (
        "Conclusions that change",
        "These statements hold in a narrower range, or in another form, than the paper gives.",
    ),
    "range": (
        "Claims with a limited range",
        "These hold for some parameters and not for others. The formulas are not affected.",
    ),
    "misprint": ("Misprints", "The paper's later results are not affected by these."),
    "remark": ("Remarks", "Caveats and slips of wording that leave the formulas as they are."),
    "addition": ("Additions", "Results that the paper does not state."),
}
_HEADLINE = "memory_peak"
_PEAK_PICTURE = """\
```{picture} memory_peak
:alt: The phase diagram for tanh, in which the ridge of the network memory crosses both boundaries.

Left: the three regimes for tanh, and the coupling at which the network memory capacity peaks.
Right: the position of that peak between local instability (0) and the onset of chaos (1).
Circles mark where it leaves the expansive regime.
```"""
_PARTS = {"": "Main text", **{letter: f"Appendix {letter}" for letter in "ABCD"}}


def _kind(step: Step, row: Row) -> str | None:
    """A step that the audit corrects or restricts is listed even if it claims no finding."""
    kind = step.finding.kind if step.finding else None
    if kind in (None, "remark"):
        return {"corrected": "misprint", "restricted": "range"}.get(row["status"], kind)
    return kind


def _finding(step: Step, row: Row, kind: str) -> Iterator[str]:
    yield f"### {text(step.title)}"
    yield f"{byline(step, row)} · [derivation](#step-{step.id})"
    yield failure_notice(row)
    yield prose(step.finding.text if step.finding else step.text)
    if printed := printed_form(step):
        yield from [*printed, "The derivation gives"]
    if printed or kind == "addition":
        yield block("{container} result", [formula(ledger.statement(step.id))])
    if kind in ("conclusion", "range"):
        checks = (c for c in row["checks"] if c["kind"] != "mutation" and c["shows"] != "misprint")
        notes = dict.fromkeys(note for check in checks for note in measurements(check))
        measured = [f"- {markup.figures(note)}" for note in notes]
        yield from ["The audit measured:", "\n".join(measured)] if measured else []
    if step.id == _HEADLINE:
        yield _PEAK_PICTURE
    yield evidence(row)


def findings_page(report: Row) -> str:
    rows = rows_by_id(report)
    parts = [
        "# Findings",
        f"These findings concern {text(ledger.PAPER)}, in {text(ledger.PAPER_VERSION)}. The "
        "journal version (Phys. Rev. X 8, 041029) was not compared, and may differ.",
        verdict(report),
    ]
    for kind, (title, introduction) in _SECTIONS.items():
        steps = [step for step in ledger.steps() if _kind(step, rows[step.id]) == kind]
        if steps:
            steps.sort(key=lambda step: step.id != _HEADLINE)
            parts += [f"## {title}", introduction]
            parts += [part for step in steps for part in _finding(step, rows[step.id], kind)]
    return markup.page(parts)


def equations_page(report: Row) -> str:
    rows = rows_by_id(report)
    parts = [
        "# The paper's equations",
        f"Each of the {len(ledger.EQUATIONS)} numbered equations of {text(ledger.PAPER_VERSION)}, "
        "with the step that accounts for it. `drivennet explain 20` shows one in the terminal.",
    ]
    for letter, title in _PARTS.items():
        entries = []
        for number in (n for n in ledger.EQUATIONS if n.rstrip("0123456789") == letter):
            entries += [
                (number, step_link(step.id), badge(rows[step.id]))
                for step in ledger.steps_of_equation(number)
            ] or [(number, "no step", markup.status("undecided"))]
        parts += [
            f"## {title}",
            markup.table(("Equation", "Step", "Status"), entries, (14, 62, 24)),
        ]
    return markup.page(parts)
