"""Reads CSV, TSV and plain columns, line by line, so that little but the numbers is in memory."""

from array import array
from collections.abc import Iterator
from contextlib import suppress
from math import nan
from typing import IO

import numpy as np

from drivennet.derivations.model.errors import ParameterError
from drivennet.files._limits import check_size
from drivennet.files._table import Table
from drivennet.files._wording import check_choice, counted, shown
from drivennet.files.text.cells import is_comment, is_count, number_of, split
from drivennet.files.text.layout import Layout, layout_of
from drivennet.files.text.lines import Lines
from drivennet.files.text.marks import decimal_of, separator_of


def read_text_table(
    file: IO[bytes],
    variable: str | None,
    decimal: str | None,
    lines: str | None,
    empty_rows: str | None,
) -> Table:
    check_choice("decimal", decimal, "point", "comma")
    check_choice("empty_rows", empty_rows, "skip", "missing")
    if variable is not None:
        raise ParameterError("it is text, which has columns and no variables; leave out variable=")
    text = Lines(file, lines)
    separator = separator_of(text.sample, decimal)
    layout = layout_of(text.sample, separator)
    check_size((layout.last - layout.first + 1) * len(layout.names), 8)
    table = Table(np.empty((0, 0)), layout.names, layout.notes)
    decimal = decimal or decimal_of(text.between(layout.first, layout.last), layout, table.notes)
    if decimal == "comma":
        table.notes.append("decimal commas")
    _fill(table, _rows(text, layout, empty_rows, table.notes), layout, decimal)
    return table


def _rows(
    text: Lines, layout: Layout, empty_rows: str | None, notes: list[str]
) -> Iterator[tuple[int, list[str]]]:
    """The cells of each line of data, filled up or cut to the table's width."""
    width, skipped, first_skipped = len(layout.names), 0, 0
    for number, line in text.between(layout.first, layout.last):
        if not line.strip(layout.separator + " \t\xa0") or (
            width > 1 and not line.strip(layout.separator + '" ')
        ):
            if empty_rows == "missing":
                yield number, [""] * width
            else:
                skipped, first_skipped = skipped + 1, first_skipped or number
        elif is_comment(line):
            if line.startswith("# name: "):
                raise ParameterError(
                    f"line {number} starts a second variable of Octave; choose one with lines="
                )
        else:
            cells = split(line, layout.separator)
            if len(cells) > width and any(map(str.strip, cells[width:])):
                raise ParameterError(
                    f"line {number} has {len(cells)} cells ({shown(line)}), and the table has "
                    f"{counted(width, 'column')}; correct it, or end before it with "
                    f"lines=':{number - 1}'"
                )
            yield number, cells if len(cells) == width else (cells + [""] * width)[:width]
    if skipped and empty_rows is None:
        notes.append(
            f"skipped {counted(skipped, 'empty row')} from line {first_skipped} on "
            "(empty_rows='missing' makes gaps of them)"
        )


def _fill(
    table: Table, rows: Iterator[tuple[int, list[str]]], layout: Layout, decimal: str
) -> None:
    numbers, lines = array("d"), array("q")
    table.labels = {column: [] for column in layout.labels}
    table.dates = {column: [] for column in layout.dates}
    texts = list((table.labels | table.dates).items())
    for number, cells in rows:
        if not lines:
            counts = [cell for cell in cells if cell.strip()]
            table.starts_with_count = not any(table.names) and is_count(counts)
        lines.append(number)
        for column, kept in texts:
            kept.append(cells[column].strip())
            cells[column] = "nan"
        numbers.fromlist(_plain(cells, decimal) or _spelled(table, number, cells, decimal))
    table.values = np.frombuffer(numbers).reshape(len(lines), -1)
    table.lines = np.frombuffer(lines, np.int64)
    table.starts_with_count &= len(lines) > 1
    for column in np.flatnonzero(np.isnan(table.values[0])).tolist():
        is_text = column in table.labels or column in table.dates or column in table.faults
        if not is_text and np.isnan(table.values[:, column]).all():
            table.empty.add(column)


def _plain(cells: list[str], decimal: str) -> list[float] | None:
    """The quick way, which nearly every row takes."""
    with suppress(ValueError):
        if decimal == "point":
            return list(map(float, cells))
        if "." not in (joined := "\n".join(cells)):
            return list(map(float, joined.replace(",", ".").split("\n")))
    return None


def _spelled(table: Table, line: int, cells: list[str], decimal: str) -> list[float]:
    numbers = [number_of(cell, decimal) for cell in cells]
    other = "comma" if decimal == "point" else "point"
    for column, (cell, number) in enumerate(zip(cells, numbers, strict=True)):
        if number is None and column not in table.faults:
            cause = f"line {line}, column {table.shown(column)} holds {shown(cell.strip())}"
            remedy = "choose the lines to read with lines="
            table.faults[column] = (
                f"{cause}, which is no number; correct it, or {remedy}"
                if number_of(cell, other) is None
                else f"{cause}, but the file is read with a decimal {decimal}; use one mark "
                f"throughout, or give decimal='{other}'"
            )
    return [nan if number is None else number for number in numbers]
