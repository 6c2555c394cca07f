"""Finds the mark between cells and the decimal mark.

``csv.Sniffer`` looks for the most regular character, which in "1,5;2,5" is the comma. Here the
separator is the one that leaves most of the text in numbers and dates.
"""

import re
from collections.abc import Iterable

from drivennet.derivations.model.errors import ParameterError
from drivennet.files._wording import shown
from drivennet.files.text.cells import DATE, NUMBER, TEXT, is_comment, kind_of, number_of, split
from drivennet.files.text.layout import Layout
from drivennet.files.text.lines import Line

_SEPARATORS = "\t;|, "  # in a tie, the first


def separator_of(sample: list[Line], decimal: str | None) -> str:
    lines = [line for line in sample if not is_comment(line[1])]
    some = [text[:1000] for _, text in lines[:: len(lines) // 60 + 1]]
    separator = max(_SEPARATORS, key=lambda each: sum(_score(line, each) for line in some))
    commas = {text.count(",") for _, text in lines}
    if separator == " " and len(commas) == 1 and kind_of(split(lines[0][1], ",")[0]) == TEXT:
        separator = "," if commas != {0} and not re.search(r"\d,\d", lines[0][1]) else " "
    if separator == "," or any(
        _score(line, separator) and len(split(line, separator)) > 1 for line in some
    ):
        return separator
    return separator if _is_one_column(lines, decimal) else ","


def _score(line: str, separator: str) -> int:
    cells = [cell.strip() for cell in split(line, separator)]
    # Alone on a line, "100 200" is two numbers.
    if len(cells) == 1 and " " in cells[0] and kind_of(cells[0]) == NUMBER:
        return 0
    return sum(len(cell) for cell in cells if kind_of(cell) in (NUMBER, DATE))


def _is_one_column(lines: list[Line], decimal: str | None) -> bool:
    """Whether the comma in lines such as "1,5" lies within a number."""
    numbers = [(place, text.strip()) for place, text in lines if kind_of(text) == NUMBER]
    split_ones = [(place, text) for place, text in numbers if "," in text]
    if not split_ones or decimal == "comma":
        return True
    above = [text for place, text in lines if place < numbers[0][0] and kind_of(text) == TEXT]
    names = split(above[-1], ",") if above else []
    if len(names) == split_ones[0][1].count(",") + 1:
        return False
    if decimal == "point" and any(number_of(text, "point") is None for _, text in split_ones):
        return False
    # Nobody writes a cell as 05 or as -0.
    if any(re.search(r",0\d|^-0,", text) for _, text in split_ones):
        return True
    if any(number_of(text, "comma") is None for _, text in split_ones):
        return len(names) == 1 and len(numbers) > len(split_ones)
    firsts, seconds = zip(*(text.split(",") for _, text in split_ones), strict=True)
    start = int(firsts[0] == "1")
    counts = len(firsts) >= 5 and firsts[:50] == tuple(
        map(str, range(start, start + len(firsts[:50])))
    )
    if counts and len(set(seconds)) > 1:
        return False
    if len(names) == 1 or decimal == "point":
        return len(names) == 1
    place, text = split_ones[0]
    raise ParameterError(
        f"line {place} reads {shown(text)}, which may be one number or two; give decimal='comma' "
        "for one number with a decimal comma, or decimal='point' for two columns"
    )


def decimal_of(lines: Iterable[Line], layout: Layout, notes: list[str]) -> str:
    """The first number that only one mark explains settles it. "1.234" is explained by both."""
    doubt: tuple[int, int, str] | None = None
    marked: set[int] = set()
    bare: set[int] = set()
    for place, line in lines:
        are_cells_plain = layout.separator == "," and '"' not in line
        if is_comment(line):
            continue
        if are_cells_plain and "." in line and not layout.dates:
            return "point"
        if "." not in line and (are_cells_plain or "," not in line):
            if len(layout.names) == 1 and re.fullmatch(r"\s*-?[1-9]\d{0,2}\s*", line):
                bare.add(0)
            continue
        for column, cell in enumerate(split(line, layout.separator)):
            if column in layout.labels or column in layout.dates or kind_of(cell) != NUMBER:
                continue
            as_point, as_comma = number_of(cell, "point"), number_of(cell, "comma")
            if as_point is None or as_comma is None:
                return "comma" if as_point is None else "point"
            if as_point == as_comma:
                bare.add(column)
            else:
                marked.add(column)
                doubt = doubt or (place, column, cell.strip())
    if doubt is None:
        return "point"
    place, column, cell = doubt
    # Three decimals in every row are a common format, but not beside 987 or between semicolons.
    if "." in cell and layout.separator != ";" and not marked & bare:
        notes.append(f"{cell} has a decimal point (if it marks thousands, give decimal='comma')")
        return "point"
    raise ParameterError(
        f"line {place}, column {column + 1} holds {shown(cell)}, and no number in the file shows "
        f"whether that mark is for decimals or thousands; give decimal='point' to read "
        f"{number_of(cell, 'point'):g}, or decimal='comma' to read {number_of(cell, 'comma'):g}"
    )
