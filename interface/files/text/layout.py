"""Finds the table among a file's lines: its header, first and last row, and text columns."""

import re
from collections import Counter
from itertools import pairwise, takewhile
from typing import NamedTuple

from drivennet.derivations.model.errors import ParameterError
from drivennet.files._wording import shown
from drivennet.files.text.cells import DATE, GAP, NUMBER, TEXT, is_comment, is_count, kind_of, split
from drivennet.files.text.lines import Line

_SUMMARY = re.compile(
    r"((grand |sub)?totals?|sum|summe|gesamt|mean|average|avg|median|std|stdev|min|max|count):?",
    re.I,
)
_UNIT = re.compile(
    r"|[(\[].*[)\]]|[-–%1]|a\.?u\.?|°.|[kmµμunp]?(s|V|A|Hz|m|g|W|Pa|N)(/\w+)?|sec|min|h|units?"
    r"|seconds?|volts?|counts?|deg|rad"
)
# A number with a unit or in an accountant's brackets is no label, to be set aside unseen.
_QUANTITY = re.compile(r"[-+($€£\[<>]{0,2} ?\d[\d.,]*(e[-+]?\d+)?( ?[^\d\s]{1,4}|[-+].*[ij]\)?)?")


class Layout(NamedTuple):
    separator: str
    names: list[str]
    first: int
    last: int
    labels: set[int]
    dates: set[int]
    notes: list[str]


class _Row(NamedTuple):
    line: int
    text: str
    cells: list[str]  # without the empty ones at the end
    kinds: list[str]

    @property
    def is_rule(self) -> bool:
        """A line of dashes, or a row that gives no units."""
        return not "".join(self.cells).strip("-=:")

    @property
    def is_prose(self) -> bool:
        return TEXT in self.kinds and NUMBER not in self.kinds


def layout_of(sample: list[Line], separator: str) -> Layout:
    rows = [_row(*line, separator) for line in sample if not is_comment(line[1])]
    if not any(NUMBER in row.kinds for row in rows):
        line, text = sample[min(1, len(sample) - 1)]
        raise ParameterError(f"it holds no rows of numbers (line {line} reads {shown(text)})")
    notes = []
    footer = list(takewhile(_is_footer, reversed(rows)))
    if footer and any(NUMBER in row.kinds for row in rows[: -len(footer)]):
        rows = rows[: -len(footer)]
        notes.append(f"set aside the footer from line {footer[-1].line} ({shown(footer[-1].text)})")
    kinds = _kinds_of_columns(rows)
    details = _length_of_details(rows, kinds, separator)
    start = details + _first_of_data(rows[details:], kinds)
    above, data = rows[:start], rows[start:]
    comments = [line for line in sample if line[0] < data[0].line and is_comment(line[1])]
    header = _header(above, data, len(kinds), separator)
    if not header and comments:  # numpy.savetxt writes its header as a comment
        line, text = comments[-1]
        options = (_row(line, text.lstrip("#%/` "), each) for each in (separator, ",", " "))
        header = next((r for r in options if r.is_prose and len(r.cells) == len(kinds)), None)
    names = header.cells if header else []
    # A last column may be empty in most rows.
    usual = Counter(row.text.count(separator) for row in data).most_common(1)[0][0]
    filled = (len(row.cells) for row in data if row.text.count(separator) == usual)
    width = max(len(kinds), len(names), *(filled if separator != " " else ()))
    if others := [row for row in above if not header or row.line != header.line]:
        more = f" and {len(others) - 1} more" * (len(others) > 1)
        notes.insert(0, f"set aside line {others[0].line} ({shown(others[0].text)}){more}")
    labels, dates = _text_columns(data, width)
    names = (names + [""] * width)[:width]
    return Layout(separator, names, data[0].line, data[-1].line, labels, dates, notes)


def _row(line: int, text: str, separator: str) -> _Row:
    cells = [cell.strip() for cell in split(text, separator)]
    while cells and not cells[-1]:
        cells.pop()
    return _Row(line, text, cells, list(map(kind_of, cells)))


def _is_footer(row: _Row) -> bool:
    if row.is_prose and DATE not in row.kinds[:1]:
        return not any(map(_QUANTITY.fullmatch, row.cells))
    return bool(_SUMMARY.fullmatch(next(filter(None, row.cells), "")))


def _kinds_of_columns(rows: list[_Row]) -> list[str]:
    """What most rows of numbers hold in each column."""
    rows = [row for row in rows if NUMBER in row.kinds]
    votes: Counter[int] = Counter()
    for row in rows:
        votes[len(row.cells)] += row.kinds.count(NUMBER) + row.kinds.count(DATE)
    usual = max(votes, key=lambda width: (votes[width], width))
    typical = [row.kinds for row in reversed(rows) if len(row.cells) == usual]
    return [
        (Counter(kind for kind in column if kind != GAP).most_common(1) or [(GAP, 0)])[0][0]
        for column in zip(*typical, strict=True)
    ]


def _length_of_details(rows: list[_Row], kinds: list[str], separator: str) -> int:
    """How many rows at the top hold numbers that are no data: a year, a size, "Rate,100"."""
    if len(kinds) < 2:
        return 0
    is_short = [len(split(row.text, separator)) < len(kinds) for row in rows]
    for k, row in enumerate(rows[: min(len(rows) - 1, 40)]):
        if row.is_prose and row.kinds.count(TEXT) >= len(kinds):
            is_apart = k and kinds[0] == TEXT and row.line > rows[k - 1].line + 1
            is_followed = any(NUMBER in each.kinds for each in rows[k:])
            if is_followed and (is_apart or all(is_short[:k])):
                return k
            break
    is_size = is_short[0] and all(map(str.isdecimal, rows[0].cells)) and not any(is_short[1:])
    return int(is_size and len(rows) > 2)


def _first_of_data(rows: list[_Row], kinds: list[str]) -> int:
    def is_clean(row: _Row) -> bool:
        pairs = list(zip(row.kinds, kinds, strict=False))
        return (NUMBER, NUMBER) in pairs and not {(TEXT, NUMBER), (TEXT, DATE)} & set(pairs)

    start = next((k for k, row in enumerate(rows) if is_clean(row)), None)
    if start is None:
        start = next(k for k, row in enumerate(rows) if NUMBER in row.kinds)
    # Faulty rows at the top are data too, and must not vanish as a title.
    top = start
    while top and not rows[top - 1].is_prose and len(rows[top - 1].cells) >= len(kinds) - 1:
        top -= 1
    has_header = top > 0 and rows[top - 1].is_prose and len(rows[top - 1].cells) >= len(kinds) > 1
    while start and _is_faulty_data(rows[start - 1], kinds, has_header and start > top):
        start -= 1
    row, rest = rows[start], rows[start + 1 :]
    # pandas leaves the corner empty, and numbers columns that have no names.
    is_cornered = row.cells[:1] == [""] and rest and all(any(each.cells[:1]) for each in rest)
    is_named = start > 0 and len(rows[start - 1].cells) == len(kinds)
    if is_cornered and not is_named and is_count(row.cells[1:]):
        return start + 1
    return start


def _is_faulty_data(row: _Row, kinds: list[str], is_under_header: bool) -> bool:
    if row.is_rule:
        return False
    if TEXT not in row.kinds:
        return DATE not in row.kinds or kinds[0] == DATE
    if row.is_prose:
        return len(kinds) == len(row.cells) == 1 and bool(_QUANTITY.fullmatch(row.cells[0]))
    if len(row.cells) != len(kinds):
        return False
    pairs = list(zip(row.cells, row.kinds, strict=True))
    are_whole = all(cell.isdecimal() for cell, kind in pairs if kind == NUMBER)
    has_digits = any(re.search(r"\d", cell) for cell, kind in pairs if kind == TEXT)
    if is_under_header:
        return not (len(kinds) > 2 and is_count(row.cells[1:]))
    return not are_whole and (has_digits or row.kinds[0] != TEXT)  # "time,1,2" is a header


def _header(above: list[_Row], data: list[_Row], width: int, separator: str) -> _Row | None:
    """The nearest row above the data that has a name for each column, and is not one of units."""
    above = [row for row in above if not row.is_rule]
    fitting = takewhile(bool, (_fitted(row, data, width, separator) for row in above[::-1]))
    rows = [row for row in fitting if row]
    for row, upper in pairwise(rows):
        repeats = len(set(row.cells)) < len(row.cells) == len(set(upper.cells))
        if not repeats and not all(map(_UNIT.fullmatch, row.cells)):
            return row
    if rows:
        return rows[-1]
    if len(above) > 1 and all(map(_UNIT.fullmatch, above[-1].cells)):  # units of some columns
        return _fitted(above[-2], data, width, separator)
    return None


def _fitted(row: _Row, data: list[_Row], width: int, separator: str) -> _Row | None:
    names = row.cells
    if separator == " " and len(names) > width:
        names = re.findall(r"\S+(?: [(\[][^)\]]*[)\]])?", " ".join(names))
    if len(names) == width or (len(names) > width and separator != " "):
        return row._replace(cells=names)
    is_padded = separator != " " and len(split(row.text, separator)) >= width
    if is_padded and len(names) > width / 2:
        return row
    # R gives its row names no heading.
    firsts = [each.cells[0] for each in data[:20] if each.cells]
    is_indexed = data[0].kinds[:1] in ([TEXT], [DATE]) or (is_count(firsts) and '"' in row.text)
    if len(names) == width - 1 and is_indexed:
        return row._replace(cells=["", *names])
    are_whole = all(re.fullmatch(r"-?\d+", cell) for each in data for cell in each.cells)
    if separator == "," and 1 < len(names) == width / 2 and are_whole:
        raise ParameterError(
            f"line {row.line} has {len(names)} names, and line {data[0].line} has {width} cells "
            f"({shown(data[0].text)}), so commas may mark both decimals and columns; save it with "
            f"semicolons, or give lines='{data[0].line}:' for {width} columns"
        )
    return None


def _text_columns(data: list[_Row], width: int) -> tuple[set[int], set[int]]:
    labels, dates = set(), set()
    for column in range(width):
        if data[0].kinds[column : column + 1] == [NUMBER]:
            continue
        cells = [(row.cells[column], row.kinds[column]) for row in data if column < len(row.cells)]
        found = Counter(kind for _, kind in cells)
        words = (cell for cell, kind in cells if kind == TEXT and not _QUANTITY.fullmatch(cell))
        if found[DATE] > found[TEXT] + found[NUMBER]:
            dates.add(column)
        elif not found[NUMBER] and any(words):
            labels.add(column)
    return labels, dates
