"""Prints the ledger's formulas, in LaTeX or Unicode, broken into lines that fit."""

import re
from collections.abc import Callable, Iterator
from functools import cache

import sympy as sp

from drivennet.derivations.printing.latex import PhysicsPrinter
from drivennet.derivations.printing.text import columns, ems, to_unicode

COLUMN_EMS = 37.0

_RELATION = r" (?:[=<>]|\\(?:leq|geq|neq|approx|propto|sim|to)) "
_TOKEN = re.compile(
    rf"(?P<relation>{_RELATION})|(?P<term> [-+] )|(?P<factor>\\,)"
    r"|(?P<lock>\{|\\left(?![a-z])|\\begin)|(?P<unlock>\}|\\right(?![a-z])|\\end)"
    r"|(?P<open>[(\[]|\\langle)|(?P<close>[)\]]|\\rangle)|\\[A-Za-z]+|\\."
)
_GROUPED_ACCENT = re.compile(r"(?<![\w}^])\{(?=\\(tilde|bar|hat|d+ot)\b)")
# What a break costs, in lines; each bracket that it falls inside adds to that.
_COST = {"relation": 0.2, "term": 0.5, "factor": 2.5}
_COST_PER_BRACKET = 1.2

Measure = Callable[[str], float]


def latex(formula: sp.Basic) -> str:
    """The formula as one line of LaTeX."""
    # TeX drops the braces around a lone accented letter, and then finds two superscripts on it.
    return _GROUPED_ACCENT.sub("{{}", PhysicsPrinter().doprint(formula))


def _breaks(line: str) -> Iterator[tuple[int, str, int]]:
    """Where the line may be broken: the position, what follows, and the depth in brackets."""
    locks = depth = 0
    for match in _TOKEN.finditer(line):
        kind = match.lastgroup
        locks += (kind == "lock") - (kind == "unlock")
        depth += (kind == "open") - (kind == "close")
        if kind in _COST and not locks:
            yield match.start(), kind, depth


def _broken(line: str, width: float, indent: float, measure: Measure) -> list[str]:
    """The cheapest division into lines, of which all but the first are indented."""
    if measure(line) <= width:
        return [line]
    stops = [(0, 0.0), *((at, _COST[k] + _COST_PER_BRACKET * d) for at, k, d in _breaks(line))]
    stops.append((len(line), 0.0))

    def piece(first: int, last: int) -> str:
        text = line[stops[first][0] : stops[last][0]]
        return r"\times " + text[2:] if text.startswith(r"\,") else text.strip()

    @cache
    def best(first: int) -> tuple[float, tuple[str, ...]]:
        choices = []
        for last in range(first + 1, len(stops)):
            fill = (measure(piece(first, last)) + indent * (first > 0)) / width
            cost, rest = best(last) if last < len(stops) - 1 else (0.0, ())
            cost += 1 + stops[last][1] + (1 - fill) ** 2 + (100 * fill if fill > 1 else 0)
            choices.append((cost, (piece(first, last), *rest)))
            if fill > 1:
                break
        return min(choices)

    return list(best(0)[1])


def _sides(line: str) -> tuple[str, str]:
    """What stands before the first relation sign, and the rest."""
    at = next((at for at, kind, depth in _breaks(line) if kind == "relation" and not depth), 0)
    return line[:at], line[at:]


def _rows(line: str, width: float) -> list[tuple[str, str]]:
    """The rows of an alignment. A short left side stands in a column of its own."""
    left, right = _sides(line)
    if ems(line) > width and ems(left) > width / 4:
        left, right = "", line
    first, *rest = _broken(right, width - ems(left), 1.0 if left else 2.0, ems)
    indents = (r"\quad" if left or re.match(_RELATION, f" {row}") else r"\qquad" for row in rest)
    return [(left, first), *(("", f"{a} {{}}{b}") for a, b in zip(indents, rest, strict=True))]


def _aligned(blocks: list[list[tuple[str, str]]]) -> str:
    texts = (r" \\ ".join(f"{left} &{right}" for left, right in rows) for rows in blocks)
    return r"\begin{aligned} " + r" \\[4pt] ".join(texts) + r" \end{aligned}"


def _members(formula: sp.Basic) -> list[sp.Basic]:
    if isinstance(formula, sp.Tuple | tuple | list):
        return [member for part in formula for member in _members(part)]
    return [formula]


def display(formula: sp.Basic, width: float = COLUMN_EMS) -> str:
    """LaTeX for a displayed formula in a column ``width`` em wide."""
    lines = [latex(member) for member in _members(formula)]
    together = r", \qquad ".join(lines)
    if ems(together) <= (width if len(lines) == 1 else 0.8 * width):
        return together
    blocks = [_rows(line, width) for line in lines]
    rows = [row for block in blocks for row in block]
    needed = sum(max(ems(row[side]) for row in rows) for side in (0, 1))
    if len(blocks) == 1 or (needed <= width and all(block[0][0] for block in blocks)):
        return _aligned(blocks)
    parts = (_aligned([b]) if len(b) > 1 else line for b, line in zip(blocks, lines, strict=True))
    return r"\begin{gathered} " + r" \\[4pt] ".join(parts) + r" \end{gathered}"


def plain(formula: sp.Basic, width: int = 96) -> str:
    """The formula in Unicode, each relation starting a line, for ``width`` columns."""
    broken = (_broken(latex(member), width, 4, columns) for member in _members(formula))
    return "\n".join("\n    ".join(map(to_unicode, rows)) for rows in broken)


def plain_prose(text: str) -> str:
    """A step's text, with its ``$...$`` mathematics in Unicode."""
    return re.sub(r"\$([^$]+)\$", lambda match: to_unicode(match[1]), text)
