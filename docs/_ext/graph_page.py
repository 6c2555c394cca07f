"""The dependency graph, as SVG whose nodes are links."""

import textwrap
from collections.abc import Iterator
from html import escape

import markup
from derivation_pages import chapters, kinds_of_status, rows_by_id
from graph_layout import NODE_WIDTH, Layout, arrange, without_shortcuts

from drivennet._evidence import STATUS_MEANINGS, Row, status_label
from drivennet.derivations import ledger
from drivennet.derivations.step import Step

_NODE_HEIGHT, _ROW_PITCH, _MARGIN, _LINE_HEIGHT = 54.0, 82.0, 26.0, 12.5
_NEAR_ROWS = 6
_ARROW = (
    '<defs><marker id="arrow" viewBox="0 0 6 6" refX="5" refY="3" markerWidth="6" '
    'markerHeight="6" markerUnits="userSpaceOnUse" orient="auto"><path d="M0 0L6 3L0 6z"/>'
    "</marker></defs>"
)


def _top(row: int) -> float:
    return row * _ROW_PITCH + (_ROW_PITCH - _NODE_HEIGHT) / 2


def _edge(parent: str, child: str, layout: Layout) -> str:
    first, last = layout.row[parent], layout.row[child]
    x, y = layout.x[parent, first], _top(first) + _NODE_HEIGHT
    path = f"M{x:.0f} {y:.0f}"
    # A step may rest on one in a later chapter; that edge has no lane.
    for row in range(first + 1, last + 1) or [last]:
        to, middle = layout.x[child if row == last else parent, row], (y + _top(row)) / 2
        path += f"C{x:.0f} {middle:.0f} {to:.0f} {middle - 4:.0f} {to:.0f} {_top(row):.0f}"
        x, y = to, _top(row) + _NODE_HEIGHT
        path += "" if row == last else f"V{y:.0f}"
    style = "edge" if 0 < last - first <= _NEAR_ROWS else "edge far"
    return (
        f'<path class="{style}" data-ends="{parent} {child}" d="{path}" marker-end="url(#arrow)"/>'
    )


def _node(step: Step, result: Row, layout: Layout) -> str:
    status = str(result["status"])
    badge = status_label(status, result.get("basis"))
    row = layout.row[step.id]
    x, top = layout.x[step.id, row], _top(row)
    title = textwrap.wrap(step.title, 23, max_lines=3, placeholder="…")
    numbers = textwrap.shorten(", ".join(step.equations), max(24 - len(badge), 5), placeholder="…")
    lines = [("", line) for line in title]
    lines.append((' class="detail"', " · ".join(filter(None, [badge, numbers]))))
    start = top + _NODE_HEIGHT / 2 - _LINE_HEIGHT * (len(lines) - 1) / 2 + 3.5
    label = "".join(
        f'<text{style} x="{x:.0f}" y="{start + index * _LINE_HEIGHT:.0f}">{escape(line)}</text>'
        for index, (style, line) in enumerate(lines)
    )
    anchor = f"step-{step.id}".lower().replace("_", "-")
    colour = status if status in STATUS_MEANINGS else "undecided"
    return (
        f'<a class="status-{colour}" data-step="{step.id}" '
        f'href="chapters/{step.chapter}.html#{anchor}"><title>{escape(step.title)}</title>'
        f'<rect x="{x - NODE_WIDTH / 2:.0f}" y="{top:.0f}" width="{NODE_WIDTH:.0f}" '
        f'height="{_NODE_HEIGHT:.0f}" rx="6"/>{label}</a>'
    )


def _drawing(report: Row) -> Iterator[str]:
    steps, rows = ledger.steps(), rows_by_id(report)
    groups = [[step.id for step in steps if step.chapter == chapter] for chapter in chapters()]
    parents = without_shortcuts({step.id: step.depends_on for step in steps})
    layout = arrange(groups, parents)
    width, height = layout.width + _MARGIN, (max(layout.row.values()) + 1) * _ROW_PITCH
    yield f'<svg class="graph" viewBox="{-_MARGIN} 0 {width} {height}" aria-label="The steps">'
    yield _ARROW
    for index, (group, title) in enumerate(zip(groups, chapters().values(), strict=True)):
        spanned = [layout.row[name] for name in group]
        top, bottom = min(spanned) * _ROW_PITCH, (max(spanned) + 1) * _ROW_PITCH
        if index % 2 == 0:
            extent = f'x="{-_MARGIN}" y="{top}" width="{width}" height="{bottom - top}"'
            yield f'<rect class="band" {extent}/>'
        place = f"translate(-9 {(top + bottom) / 2}) rotate(-90)"
        yield f'<text class="chapter" transform="{place}">{escape(title)}</text>'
    edges = [(parent, child) for child in parents for parent in parents[child]]
    edges.sort(key=lambda ends: layout.row[ends[0]] - layout.row[ends[1]])  # short ones on top
    yield from (_edge(*ends, layout) for ends in edges)
    yield from (_node(step, rows[step.id], layout) for step in steps)
    yield '</svg><script src="../_static/graph.js"></script>'


def graph_page(report: Row) -> str:
    drawing = "\n".join(" ".join(part.split()) for part in _drawing(report))
    return markup.page(
        [
            "# Dependency graph",
            "An arrow leads from a step to one that rests on it; an arrow that a longer path "
            "implies is left out, and long ones are pale. Point at a step to see all that it "
            "rests on and what uses it next. Click it to read it.",
            " ".join(markup.status(*kind) for kind in kinds_of_status(report)),
            f"```{{raw}} html\n{drawing}\n```",
        ]
    )
