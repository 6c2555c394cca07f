"""Settles which way time runs in a table, and whether a first row of 0,1,2 is its header."""

from drivennet.derivations.model.errors import ParameterError
from drivennet.files._table import Table, has_fractions
from drivennet.files._times import is_time_name
from drivennet.files._wording import counted


def time_axis(rows: int, width: int, orientation: str | None, stated: int | None) -> int:
    """``stated`` is the axis that the file itself gives to time."""
    if orientation is not None:
        return int(orientation == "time-across")
    if stated is not None or rows >= width:
        return stated or 0
    raise ParameterError(
        f"it has {counted(rows, 'row')} and {width:,} columns, so it is unclear which way time "
        f"runs; give orientation='time-across' for {rows:,} series of {width:,} samples, or "
        f"orientation='time-down' for {width:,} series of {counted(rows, 'sample')}"
    )


def with_time_down(table: Table, orientation: str | None, may_count: bool) -> Table:
    """For a table of text."""
    if table.starts_with_count and may_count:
        table = _with_numbered_columns(table)
    rows, stated = len(table.values), None
    is_one_row = rows == 1 and len(table.numeric()) > 1 and not any(table.names)
    if table.dates or any(map(is_time_name, table.names)):
        stated = 0
    elif is_one_row or any(is_time_name(cells[0]) for cells in table.labels.values()):
        stated = 1
    is_across = time_axis(rows, len(table.numeric()), orientation, stated)
    return _transposed(table) if is_across else table


def _with_numbered_columns(table: Table) -> Table:
    """pandas heads columns that have no names with their numbers."""
    assert table.lines is not None
    width, rest = len(table.numeric()), table.values[1:]
    if (width >= 3 and has_fractions(rest)) or (
        width >= 5 and rest[0, 0] != table.values[0, -1] + 1
    ):
        table.notes.append(
            f"line {table.lines[0]} numbers the columns "
            f"(lines='{table.lines[0]}:' reads it as data)"
        )
        return table.with_first_row_as_header()
    if width > 1 or (table.values[0, 0] == 0 and has_fractions(rest)):
        table.notes.append(
            f"line {table.lines[0]} is read as data "
            f"(if it numbers the columns, give lines='{table.lines[0] + 1}:')"
        )
    return table


def _transposed(table: Table) -> Table:
    numeric = table.numeric()
    for fault in table.faults.values():
        raise ParameterError(fault)
    if not numeric:
        return table
    names = next(iter(table.labels.values()), [""] * len(table.values))
    if len(numeric) > 1 and numeric[0] == 0 and not table.names[0] and any(table.names):
        numeric = numeric[1:]  # under an empty corner, the numbers of the rows
    notes = [*table.notes, "time runs across"]
    return Table(table.take(numeric).T, names, notes, is_transposed=True)
