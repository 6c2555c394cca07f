"""Splits a line into cells, and reads a cell as a number, a gap, a date or text."""

import csv
import re
import unicodedata
from math import nan

NUMBER, GAP, DATE, TEXT = "number", "gap", "date", "text"
_GAP = re.compile(
    r"|[-+]?nan(\(\w*\))?|n/?a|n\.a\.|<na>|nat|null|none|nil|missing|[-–—?.]|--+|-?1\.#[a-z]+\d*"
    r"|#(n/a|nv|(div/0|value|num|ref|null|wert|zahl)!|name\?)",
    re.I,
)
_SPELLINGS = {
    name: re.compile(
        rf"[-+]?((\d+|[1-9]\d{{0,2}}([{group}' ]\d{{3}})+)({fraction})?|{bare})([ed][-+]?\d+)?"
        r"|[-+]?inf(inity)?",
        re.I,
    )
    for name, group, fraction, bare in (
        ("point", ",", r"\.\d*", r"\.\d+"),
        ("comma", ".", r",\d+", "(?!)"),
    )
}
_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'"})
_MONTH = r"(jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*\.?"
CLOCK = r"\d+:\d\d(:\d\d)?([.,]\d+)?( ?[ap]m)?"
_DAY = (
    r"\d{1,4}(?P<mark>[-/.])\d\d?(?P=mark)\d{1,4}|\d{4}[-/]\d\d|\d\d?/\d{4}"
    rf"|([a-z]{{3,9}},? )?(\d\d?\.?[- ]?)?{_MONTH}[- ](\d\d?,? )?\d{{2,4}}"
)
_DATE = re.compile(
    rf"({_DAY})([T _,]+{CLOCK} ?(Z|UTC|[-+]\d\d:?\d\d)?)?|(\d+ days? )?{CLOCK}", re.I
)
_REMARK = re.compile(r"\s#\s.*")


def is_comment(line: str) -> bool:
    start = line.lstrip()
    return start.startswith(("#", "%", "//", "```")) and not _GAP.fullmatch(
        re.split(r"[\s,;|]", start, maxsplit=1)[0]
    )


def split(line: str, separator: str) -> list[str]:
    """A line at a time, so that a stray quote in a title cannot swallow the table."""
    if "#" in line and '"' not in line and re.match(r"\s*[-+.]?\d", line):
        line = _REMARK.sub("", line)
    if separator == " ":
        line = line.replace("\t", " ").strip()
    if '"' in line:
        try:
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return [line]
    return list(filter(None, line.split(" "))) if separator == " " else line.split(separator)


def number_of(cell: str, decimal: str) -> float | None:
    """NaN for a gap, and None for what is no number with this decimal mark."""
    cell = cell.strip()
    if not cell.isascii():
        cell = re.sub(r"[^\0-\x7f]", _plain_character, cell).translate(_SIGNS)
    if not _SPELLINGS[decimal].fullmatch(cell):
        return nan if _GAP.fullmatch(cell) else None
    if decimal == "comma":
        cell = cell.replace(".", "").replace(",", ".")
    return float(re.sub("[,' ]", "", cell).lower().replace("d", "e"))


def _plain_character(match: re.Match[str]) -> str:
    """Full-width signs and no-break spaces have plain twins. The 2 of 10² must not become one."""
    is_twin = unicodedata.decomposition(match[0]).startswith(
        ("<wide>", "<noBreak>", "<compat> 0020")
    )
    return unicodedata.normalize("NFKC", match[0]) if is_twin else match[0]


def kind_of(cell: str) -> str:
    cell = cell.strip()
    if _SPELLINGS["point"].fullmatch(cell):
        return NUMBER
    if _GAP.fullmatch(cell):
        return GAP
    if _DATE.fullmatch(cell):
        return DATE
    return TEXT if number_of(cell, "comma") is None and number_of(cell, "point") is None else NUMBER


def is_count(cells: list[str]) -> bool:
    """Whether they read 0, 1, 2, ... or 1, 2, 3, ..., with no decimals."""
    start = int(bool(cells) and cells[0].strip() == "1")
    return bool(cells) and all(cell.strip() == str(k) for k, cell in enumerate(cells, start))
