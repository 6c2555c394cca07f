"""Reads a signal or a recording: numbers over time, in one column or many."""

from dataclasses import dataclass, field

import numpy as np

from drivennet.derivations.model.errors import ParameterError
from drivennet.files._columns import Columns, chosen_columns, words_of
from drivennet.files._gaps import first_gap, incomplete_rows, interpolated
from drivennet.files._orientation import with_time_down
from drivennet.files._source import Path, check_no_text_options, opened
from drivennet.files._table import Clock, Table
from drivennet.files._times import check_ramps, clock_of, time_columns
from drivennet.files._wording import check_choice, counted, listing, shown
from drivennet.files.arrays import read_array_table
from drivennet.files.text import read_text_table


@dataclass(frozen=True)
class Series:
    """What :func:`read_series` found.

    Attributes
    ----------
    values : ndarray
        Of shape (time, columns), in the type that the file has. It may be a read-only view of it.
    columns : tuple of str
        Their names, or their numbers from 1 where they have none.
    times : ndarray or None
        Rising, but not always evenly. Dates and clock times are seconds since the first of them.
    time_name : str or None
        The column or variable that gave ``times``.
    description : str
        One line: what was used, and what was set aside and why.
    time_unit : str
        ``"s"`` for dates and clock times, or the ``units`` of a variable, or else empty.
    run : dict
        Of a saved run of :func:`~drivennet.simulate`, any ``leak`` and ``correlation_time``.
    """

    values: np.ndarray
    columns: tuple[str, ...]
    times: np.ndarray | None
    time_name: str | None
    description: str
    time_unit: str = ""
    run: dict[str, float] = field(default_factory=dict)


def read_series(
    path: Path,
    *,
    columns: Columns | None = None,
    variable: str | None = None,
    orientation: str | None = None,
    keep_missing: bool = False,
    missing: str | None = None,
    decimal: str | None = None,
    lines: str | None = None,
    empty_rows: str | None = None,
) -> Series:
    """Read numbers over time from text, or from a NumPy, MATLAB, NetCDF or HDF5 file.

    Parameters
    ----------
    path : path
        The file, or ``"-"`` for standard input.
    columns : str, int or a list of them, optional
        Names, numbers from 1, or ranges such as ``"2-5"``. By default all that hold a signal.
    variable : str, optional
        The array, in a file of several. ``"x[0,:,:]"`` takes a slice of it.
    orientation : {"time-down", "time-across"}, optional
        Whether a row or a column is one time.
    keep_missing : bool
        Return gaps as NaN, also in ``times``. By default they are refused.
    missing : {"interpolate", "drop"}, optional
        Fill gaps by straight lines, or leave their rows out.
    decimal : {"point", "comma"}, optional
        The decimal mark of a text file.
    lines : str, optional
        The lines of a text file to read, counted from 1: ``"3:500"``, ``"3:"`` or ``":500"``.
    empty_rows : {"skip", "missing"}, optional
        Whether an empty row among the numbers is a gap. By default it is skipped.

    Raises
    ------
    ParameterError
        If the file is unreadable, too large or ambiguous. The message says what settles it.
    """
    check_choice("orientation", orientation, "time-down", "time-across")
    check_choice("missing", missing, "interpolate", "drop")
    words = None if columns is None else words_of(columns)
    with opened(path) as source:
        if source.format == "text":
            table = read_text_table(source.file, variable, decimal, lines, empty_rows)
            table = with_time_down(table, orientation, may_count=not lines or lines[0] == ":")
        else:
            check_no_text_options(source, decimal=decimal, lines=lines)
            table = read_array_table(source, variable, words, orientation)
        used, aside, clock = _roles(table, words)
        values, times = table.take(used), None
        keeps_gaps = keep_missing and not missing
        rows = np.empty(0, int) if keeps_gaps else incomplete_rows(values)
        if rows.size and not missing:
            raise ParameterError(_refusal_of_gaps(table, used, rows))
        order = _order(table, clock, words is not None, keeps_gaps) if clock else 0
        if clock and order:
            times = clock.times
        if rows.size:
            values, times = _without_gaps(table, used, rows, times, order, missing)
        if times is not None and order < 0:
            values, times = values[::-1], times[::-1]
    parts = [f"{counted(len(values), 'sample')} of {_named(table, used)}"]
    if aside:
        parts.append(f"set aside {_reasons(table, aside)}")
    if table.time and times is not None:
        parts.append(f"times from {shown(table.time.name)}")
    return Series(
        values,
        tuple(map(table.name, used)),
        times,
        clock.name if clock and order else None,
        f"{source.name}: {'; '.join(parts + table.notes)}",
        clock.unit if clock and order else "",
        table.run,
    )


def _roles(table: Table, words: list[str] | None) -> tuple[list[int], dict[int, str], Clock | None]:
    """The columns of the signal, why each other one is set aside, and the times."""
    chosen = None if words is None else chosen_columns(table, words)
    timing = time_columns(table, chosen)
    aside = timing | dict.fromkeys(table.labels, "text")
    aside |= {column: "empty" for column in table.empty if table.names[column]}
    used = chosen or [column for column in table.numeric() if column not in aside]
    for column in used if chosen else [*used, *timing]:
        if column in table.faults:
            raise ParameterError(
                table.faults[column] + ", or the columns with columns=" * (len(used) > 1)
            )
    if not used or any(column in aside for column in used):
        reasons = _reasons(table, {key: aside[key] for key in aside if key in used or not used})
        remedy = "choose others with columns=" if used else "columns= takes one all the same"
        raise ParameterError(
            f"there is no signal in {reasons or 'it'}" + f"; {remedy}" * bool(table.numeric())
        )
    clock = clock_of(table, timing)
    if chosen:
        return used, dict.fromkeys(set(table.numeric()) - set(used), "not chosen") | aside, clock
    check_ramps(table, used, clock is not None)
    return used, aside, clock


def _order(table: Table, clock: Clock, is_chosen: bool, keeps_gaps: bool) -> int:
    """1 if the times rise, -1 if they fall, and 0 if they are of no use."""
    is_known = np.isfinite(clock.times)
    steps = np.diff(clock.times[is_known])
    is_usable = is_known.all() or (keeps_gaps and steps.size > 0)
    if is_usable and np.all(steps > 0):
        return 1
    if is_usable and np.all(steps < 0):
        table.notes.append("the latest time comes first, so the order is reversed")
        return -1
    if not is_known.all():
        row, fault = int(np.argmin(is_known)), "is missing"
    elif np.any(steps < 0):
        row, fault = int(np.argmax(steps < 0)) + 1, "goes back"
    else:
        row, fault = int(np.argmax(steps == 0)) + 1, "repeats"
    place = f"sample {row + 1}" if clock.column is None else table.place(row, clock.column)
    cause = f"the time {fault} at {place}"
    # A coarse clock repeats itself. Beside labels, it is rather several series in one column.
    if is_chosen or (fault == "repeats" and not table.labels):
        table.notes.append(f"{cause}, so the rows are taken in their order, without times")
        return 0
    stretch = "" if table.lines is None else ", or read one stretch with lines="
    raise ParameterError(
        f"{cause}; a row must be one time, and a column one series. To take the rows in their "
        f"order and without times, name the signal with columns={stretch}"
    )


def _refusal_of_gaps(table: Table, used: list[int], rows: np.ndarray) -> str:
    remedies = ["missing='interpolate' fills gaps", "missing='drop' leaves their rows out"]
    if len(used) > 1:
        remedies.append("columns= chooses other columns")
    return f"{first_gap(table, used, rows)}; {', '.join(remedies)}"


def _without_gaps(
    table: Table,
    used: list[int],
    rows: np.ndarray,
    times: np.ndarray | None,
    order: int,
    missing: str | None,
) -> tuple[np.ndarray, np.ndarray | None]:
    values, count = table.take(used), counted(len(rows), "row")
    if missing == "interpolate":
        table.notes.append(f"gaps in {count} are interpolated")
        rising = None if times is None else order * times
        return interpolated(values, rising, list(map(table.shown, used))), times
    if len(rows) == len(values):
        raise ParameterError(f"{first_gap(table, used, rows)}, and no row is whole; see columns=")
    table.notes.append(f"left out {count} with gaps")
    return np.delete(values, rows, axis=0), None if times is None else np.delete(times, rows)


def _named(table: Table, columns: list[int]) -> str:
    noun = "row" if table.is_transposed else "column"
    names = listing(map(table.shown, columns))
    return f"{noun} {names}" if len(columns) == 1 else f"{counted(len(columns), noun)} ({names})"


def _reasons(table: Table, aside: dict[int, str]) -> str:
    by_reason: dict[str, list[int]] = {}
    for column in sorted(aside):
        by_reason.setdefault(aside[column], []).append(column)
    return ", ".join(f"{_named(table, each)} ({reason})" for reason, each in by_reason.items())
