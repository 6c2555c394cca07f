"""Small plots of theory against simulation, from the tables of a report."""

import hashlib
import io
import json
from collections import defaultdict
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.text import Text

from drivennet import _tables
from drivennet._evidence import Row
from drivennet._tables import Table
from drivennet.derivations.model.cache import digest_of_files

_CODE = digest_of_files([Path(__file__), Path(_tables.__file__)])
# Okabe and Ito's palette, and a shape for each colour.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_SHAPES = "osD^v<>"
_BAND, _REACH, _SMALL = "#dcdcdc", 1.5, 8


def plotted(step: Row) -> list[Table]:
    """A table for each quantity: one that fails, or else that of the largest networks."""

    def rank(table: Table) -> tuple[bool, float, int]:
        places = (dict(zip(table["at"], row["at"], strict=True)) for row in table["rows"])
        fails = any(abs(_tables.share(table, row)) > 1 for row in table["rows"])
        return fails, max(place.get("N") or 0 for place in places), len(table["rows"])

    tables = [
        table
        for check in step["checks"]
        for table in check.get("tables", [])
        # Rows that are named by words have no place on an axis.
        if not any(isinstance(entry, str) for row in table["rows"] for entry in row["at"])
    ]
    return list({table["quantity"]: table for table in sorted(tables, key=rank)}.values())


def name_of(table: Table) -> str:
    """Changes with the table, and with the code that draws it."""
    return hashlib.sha256(json.dumps([_CODE, table]).encode()).hexdigest()[:16]


def _label(text: str) -> str:
    """Short, and in letters that the font has."""
    return _tables.typeset("".join(c if " " <= c <= "~" else "?" for c in text[:60]))


def _series(table: Table, lag: int | None) -> dict[str, list[int]]:
    """The rows of each curve, by its label."""
    others = [] if lag is None else [index for index in _tables.varying(table) if index != lag]
    series = defaultdict(list)
    for number, row in enumerate(table["rows"]):
        place = (f"{table['at'][i]} = {_tables.coordinate(row['at'][i])}" for i in others)
        series[", ".join(place)].append(number)
    return series


def draw(table: Table) -> Figure:
    rows, changing = table["rows"], _tables.varying(table)
    lag = next((index for index in changing if table["at"][index] == "lag"), None)

    def drawable(values: list[float | None]) -> np.ndarray:
        numbers = np.array(values, float)
        return np.where(abs(numbers) < 1e100, numbers, np.nan)

    simulated, stderr, expected, tolerance = (
        drawable([row[name] for row in rows])
        for name in ("simulated", "stderr", "expected", "tolerance")
    )
    x = drawable([number if lag is None else row["at"][lag] for number, row in enumerate(rows)])
    shares = np.clip([_tables.share(table, row) for row in rows], -_REACH, _REACH)
    series = _series(table, lag)
    # Fixed margins, since a layout engine would double the cost.
    figure = Figure(figsize=(7.5, 2.3))
    margins = {"left": 0.09, "right": 0.8 if len(series) > 1 else 0.98, "top": 0.9, "bottom": 0.23}
    values, errors = figure.subplots(1, 2, gridspec_kw=margins | {"wspace": 0.2})
    errors.axhspan(0 if table["is_bound"] else -1, 1, color=_BAND, linewidth=0)
    errors.axhline(0, color="black", linewidth=0.8)
    above = expected + tolerance
    below = expected if table["is_bound"] else expected - tolerance
    dots = []
    for number, chosen in enumerate(series.values()):
        colour = _COLOURS[number % len(_COLOURS)]
        style = {"color": colour, "marker": _SHAPES[number % len(_SHAPES)], "markersize": 3.5}
        if lag is None:
            values.bar(x, above - below, 0.6, below, color=_BAND)
            values.hlines(expected, x - 0.3, x + 0.3, color="black", linewidth=0.8)
        else:
            values.fill_between(x[chosen], below[chosen], above[chosen], color=_BAND, linewidth=0)
            values.plot(x[chosen], expected[chosen], color=colour, linewidth=0.8)
        values.errorbar(x[chosen], simulated[chosen], abs(stderr[chosen]), linestyle="", **style)
        dots += errors.plot(x[chosen], shares[chosen], linestyle="", clip_on=False, **style)
    values.use_sticky_edges = False
    errors.set(ylim=(-_REACH, _REACH), yticks=[-1, 0, 1])
    titles = table["quantity"], f"{'excess' if table['is_bound'] else 'difference'} / tolerance"
    for axes, title in zip((values, errors), titles, strict=True):
        axes.set_title(_label(title), fontsize=_SMALL + 1, y=1)
        axes.tick_params(labelsize=_SMALL)
        axes.spines[["top", "right"]].set_visible(False)
        if lag is not None:
            axes.set_xlabel("lag", fontsize=_SMALL)
            continue
        named = changing[:2] or list(range(len(table["at"])))[:1]
        ticks = ["\n".join(_label(_tables.coordinate(r["at"][i])) for i in named) for r in rows]
        axes.set_xticks(x, ticks, fontsize=_SMALL - (len(rows) > 6))
        axes.set_xlim(-0.5 - (len(rows) < 3), len(rows) - 0.5 + (len(rows) < 3))
        axes.set_xlabel(_label(" and ".join(table["at"][i] for i in named)), fontsize=_SMALL)
    if len(series) > 1:
        labels = [_label(f" {label}") for label in series]
        place = {"loc": "center left", "bbox_to_anchor": (0.8, 0.55), "handletextpad": 0}
        figure.legend(dots, labels, fontsize=_SMALL, frameon=False, **place)
    for text in figure.findobj(Text):
        text.set(parse_math=False, usetex=False)
    return figure


def files(report: Row, earlier: Path) -> dict[str, bytes]:
    """Each plot as PNG, by its file's name. One that the folder holds is not drawn again."""
    plots = {}
    tables = {f"{name_of(table)}.png": table for step in report["steps"] for table in plotted(step)}
    for name, table in tables.items():
        if (earlier / name).exists():
            plots[name] = (earlier / name).read_bytes()
        else:
            draw(table).savefig(out := io.BytesIO(), dpi=190, format="png")
            plots[name] = out.getvalue()
    return plots
