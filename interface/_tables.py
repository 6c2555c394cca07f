"""The tables of an audit's report as text, with the digits that their standard errors allow."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

Table = Mapping[str, Any]

_FIGURES = ("simulated", "stderr", "expected", "tolerance")
_MOST_DECIMALS = 6
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_GREEK = {"sigma": "σ", "tau": "τ", "phi": "φ"}


def typeset(text: str) -> str:
    """The same words with real minus signs, ±, powers of ten and the parameters' letters."""

    def power(match: re.Match[str]) -> str:
        factor = "" if float(match[1]) == 1 else f"{match[1]} × "
        return f"{factor}10{str(int(match[2])).translate(_RAISED)}"

    text = re.sub(r"(?<![\w.])(\d+(?:\.\d+)?)e([-+]?\d{1,9})\b", power, text)
    text = re.sub(r"\b(10|sigma)\^(-?\d+)\b", lambda m: m[1] + m[2].translate(_RAISED), text)
    text = re.sub(r"(?<![^\s(\[])-(?=\d)", "−", text.replace(" +- ", " ± "))
    return re.sub(r"(?<![\w\\])(sigma|tau|phi)(?![A-Za-z0-9_])", lambda m: _GREEK[m[1]], text)


def _is_number(value: Any) -> bool:
    return value is None or (type(value) in (int, float) and abs(value) <= 1.8e308)


def is_table(table: Any) -> bool:
    """Whether something from a file has the shape that ``evidence.tabulate`` writes."""
    try:
        return (
            all(isinstance(table[key], str) for key in ("quantity", "source"))
            and isinstance(table["is_bound"], bool)
            and all(isinstance(name, str) for name in table["at"])
            and len(table["rows"]) > 0
            and all(
                len(row["at"]) == len(table["at"])
                and all(isinstance(entry, str) or _is_number(entry) for entry in row["at"])
                and all(_is_number(row[name]) for name in _FIGURES)
                for row in table["rows"]
            )
        )
    except (KeyError, TypeError):
        return False


def coordinate(value: str | float | None) -> str:
    if value is None:
        return "not finite"
    if isinstance(value, str):
        return value.replace("_", " ")
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e9 else f"{value:.4g}"


def varying(table: Table) -> list[int]:
    """The coordinates that differ between the rows."""
    columns = zip(*(row["at"] for row in table["rows"]), strict=True)
    return [index for index, column in enumerate(columns) if len(set(column)) > 1]


def caption(table: Table) -> str:
    changing, first = varying(table), table["rows"][0]["at"]
    fixed = [
        f"{name} = {coordinate(first[index])}"
        for index, name in enumerate(table["at"])
        if index not in changing
    ]
    quantity = table["quantity"][:1].upper() + table["quantity"][1:]
    return f"{quantity}, from {table['source']}{', at ' * bool(fixed)}{', '.join(fixed)}."


def share(table: Table, row: Mapping[str, Any]) -> float:
    """The simulation less the expected value, in units of the tolerance."""
    if None in (row["simulated"], row["expected"], row["tolerance"]):
        return math.inf
    difference = float(row["simulated"]) - row["expected"]
    if table["is_bound"]:
        difference = max(difference, 0.0)
    return difference / row["tolerance"] if row["tolerance"] else math.inf if difference else 0.0


def _rounded(value: float | None, stderr: float | None) -> str:
    """Down to the second digit of the standard error."""
    if value is None:
        return "not finite"
    decimals = 1 - int(f"{stderr:.1e}".partition("e")[2]) if stderr else math.inf
    if decimals <= _MOST_DECIMALS and abs(value) < 1e9:
        return f"{round(value, int(decimals)):z.{max(decimals, 0)}f}"
    digits = decimals + 1 + int(f"{value:e}".partition("e")[2])
    return f"{value:z.{min(max(digits, 1), _MOST_DECIMALS)}g}"


def cells(table: Table) -> list[list[str]]:
    """The heading, and then the rows."""
    changing = varying(table)
    other = "bound" if table["is_bound"] else "theory"
    lines = [[*(table["at"][i] for i in changing), "simulation", other, "tolerance", "used"]]
    for row in table["rows"]:
        stderr, tolerance, used = row["stderr"], row["tolerance"], abs(share(table, row))
        lines.append(
            [
                *(coordinate(row["at"][index]) for index in changing),
                f"{_rounded(row['simulated'], stderr)} +- {_rounded(stderr, stderr)}",
                _rounded(row["expected"], stderr),
                _rounded(tolerance, tolerance),
                f"{used:.0%}" if used < 100 else "over 9999%",
            ]
        )
    return lines


def _on_their_points(column: Sequence[str]) -> list[str]:
    """Pad numbers to one width, with their decimal points below each other."""
    matches = [re.match(r"[-−]?[\d,]+", cell) for cell in column]
    lead = max((match.end() for match in matches if match), default=0)
    padded = [" " * (lead - m.end()) + c if m else c for c, m in zip(column, matches, strict=True)]
    return [cell.ljust(max(map(len, padded))) for cell in padded]


def aligned(lines: Sequence[Sequence[str]]) -> Iterator[str]:
    """A heading and rows, in columns for a terminal."""
    columns = []
    for heading, *column in zip(*lines, strict=True):
        parts = [re.split(r"( ± | \+- )", cell, maxsplit=1) for cell in column]
        if len({len(part) for part in parts}) == 1:
            pieces = map(_on_their_points, zip(*parts, strict=True))
            column = ["".join(cell) for cell in zip(*pieces, strict=True)]
        width = max(map(len, [heading, *column]))
        columns.append([heading.ljust(width), "-" * width, *(c.ljust(width) for c in column)])
    return ("  ".join(line).rstrip() for line in zip(*columns, strict=True))
