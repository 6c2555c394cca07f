"""A step's evidence: its plots, and its checks with their tables."""

from collections import Counter
from collections.abc import Iterator

import evidence_plots
import markup
from markup import block, figures, text

from drivennet import _evidence, _tables
from drivennet._evidence import Row
from drivennet.verification.harness.report import FAILING

_KINDS = {"certified": "interval arithmetic", "mutation": "wrong variant"}
HOW_TO_READ = (
    "In a plot of the evidence, lines are the theory, dots are simulations with their standard "
    "errors, and the grey band is the tolerance. The right panel gives each difference in units "
    "of its tolerance, as does the column *used* of a table. A step's *alterations* are wrong "
    "versions of its statement, which the audit generates and the checks must reject."
)


def plots(row: Row) -> Iterator[str]:
    for table in evidence_plots.plotted(row):
        other = "the bound" if table["is_bound"] else "the theory"
        legend = f"Dots: simulation. Lines: {other}. Grey: the tolerance."
        opening = (
            f"{{figure}} /generated/plots/{evidence_plots.name_of(table)}.png\n"
            f":alt: A plot of simulation against {other}.\n:width: 100%\n:figclass: comparison"
        )
        yield block(opening, [f"{figures(_tables.caption(table))} {legend}"])


def _table(table: _tables.Table) -> str:
    heading, *rows = (f"| {' | '.join(map(figures, line))} |" for line in _tables.cells(table))
    count = len(_tables.cells(table)[0])
    body = "\n".join([heading, f"|{'--:|' * count}", *rows])
    return markup.page(
        [
            f"*Table.* {figures(_tables.caption(table))}",
            f"```{{tabularcolumns}} {'r' * count}\n```",
            block("{table}\n:class: longtable numbers", [body]),
        ]
    )


def _check_item(check: Row) -> str:
    outcome = "" if check["outcome"] == "passed" else f"{markup.status(check['outcome'])} "
    kind = text(_KINDS.get(check["kind"], check["kind"]).capitalize())
    lines = [f"- {outcome}**{kind}.** {text(check['name'])}."]
    # A message stays as it is, so that its numbers can be copied.
    lines += [text(check["message"])] if check["message"] else []
    lines += map(figures, _evidence.check_details(check))
    return "\n\n".join(["\\\n  ".join(lines), *map(_table, check.get("tables", []))])


def evidence(row: Row) -> str:
    """Every check, folded away in HTML unless the step fails."""
    checks = row["checks"]
    summary, cases = _evidence.alterations(row)
    if not checks and not summary:
        return ""
    counts = Counter(str(check["kind"]) for check in checks)
    known = ("symbolic", "certified", "numeric", "simulation")
    tally = [f"{counts[kind]} {kind}" for kind in known if counts[kind]]
    if variants := counts["mutation"]:
        tally.append(f"{variants} wrong variant{'s' * (variants > 1)}")
    state = " open" if row["status"] in FAILING else ""
    opening = f"<details{state}><summary>Evidence: {', '.join(tally)}</summary>"
    caught = [c for c in checks if c["kind"] == "mutation" and c["outcome"] == "passed"]
    items = [_check_item(check) for check in checks if check not in caught]
    if names := dict.fromkeys(f"{text(check['name'])}." for check in caught):
        items.append(f"- **Wrong variants.** {' '.join(names)}")
    if summary:
        items.append("\\\n  ".join([f"- **Alterations.** {text(summary)}", *map(text, cases)]))
    return block("{container} evidence", [opening, "\n".join(items), "</details>"])
