"""Tells columns of times and of row numbers from those of the signal."""

import re

import numpy as np

from drivennet.derivations.model.errors import ParameterError
from drivennet.files._table import Clock, Table, counts_up
from drivennet.files.text.dates import seconds_of

_UNIT = r"([ _/]*(in )?([mµμun]?s|m?secs?|(milli)?seconds|min|minutes|h|hours|days|utc)| *[(\[].*)?"
_TIME = re.compile(
    rf"(t|(?i:(elapsed[ _]?)?times?|time[ _]?stamps?|date[ _]?time|date))(?i:{_UNIT})"
)
# These may name a signal too, as T does a temperature, so they count only if the column rises.
_MAYBE_TIME = re.compile(
    rf"(t|ts|tt|tvec|m?s|secs?|seconds|minutes|hours|days|zeit|datum|temps|tiempo){_UNIT}|.*time.*",
    re.I,
)
_CALENDAR = re.compile(r"year|month|day|hour|minute|second", re.I)
_COUNTER = re.compile(
    r"(index|idx|id|row|sample|(time[ _]?)?step|frame|no|nr|n|i|k|#)s?\.?"
    r"([ _]?(number|no|#|index))?|unnamed: \d+",
    re.I,
)
_FEWEST_EVEN, _FEWEST_RISING = 4, 8  # rows; a shorter signal often does so by chance
_TIMES, _ROW_NUMBERS = "times", "row numbers"


def is_time_name(name: str) -> bool:
    return bool(_TIME.fullmatch(name))


def time_columns(table: Table, chosen: list[int] | None) -> dict[int, str]:
    """The columns that only say when, and what each holds. A chosen one is none of them."""
    found = dict.fromkeys(table.dates, "dates or clock times")
    numeric = table.numeric()
    is_alone = len(table.names) - len(table.empty) == 1
    for column in set(numeric).difference(chosen or ()):
        if table.names[column] and not is_alone and (kind := _by_name(table, column)):
            found[column] = kind
    has_time = table.time is not None or bool(set(found.values()) - {_ROW_NUMBERS})
    # Without a telling name, a time must come first, and leave a signal behind it.
    rest = [column for column in numeric if column not in found]
    for column in rest[:-1]:
        numbers = table.values[:, column]
        if column in (chosen or ()) or len(numbers) < 2:
            break
        is_index = column == 0 and not table.names[0] and any(table.names)
        if not is_index and len(numbers) < _FEWEST_EVEN:
            break
        if counts_up(numbers) and (column == 0 or not has_time):
            found[column] = _ROW_NUMBERS
        elif is_index and _rises(numbers) and _are_whole(numbers):
            found[column] = _ROW_NUMBERS if _rises_evenly(numbers) else _TIMES
        elif not has_time and (_rises_evenly(numbers) or (is_index and _rises(numbers))):
            found[column], has_time = _TIMES, True
        else:
            break
    return found


def _by_name(table: Table, column: int) -> str | None:
    name, numbers = table.names[column], table.values[:, column]
    if is_time_name(name):
        return _TIMES
    if _CALENDAR.fullmatch(name) and _are_whole(numbers):
        return _TIMES if _rises(numbers) else "parts of dates"
    if _COUNTER.fullmatch(name) and _rises(numbers) and _are_whole(numbers):
        return _ROW_NUMBERS if _rises_evenly(numbers) else _TIMES  # frames, some of them lost
    is_time = (_MAYBE_TIME.fullmatch(name) or _CALENDAR.fullmatch(name)) and _rises(numbers)
    return (
        _TIMES if is_time and (len(numbers) >= _FEWEST_RISING or _rises_evenly(numbers)) else None
    )


def check_ramps(table: Table, columns: list[int], has_time: bool) -> None:
    """A signal that rises beside others may be a time that was not recognised."""
    if len(columns) < 2 or len(table.values) < _FEWEST_RISING:
        return
    start = table.values[:_FEWEST_RISING]
    rising = set(np.flatnonzero(np.all(start[1:] > start[:-1], axis=0)).tolist())
    doubtful = [k for k in columns if k in rising and _rises_evenly(table.values[:, k])]
    if not has_time and _mostly_runs_one_way(table.values[:, columns[0]]):
        doubtful = columns[:1]
    for column in doubtful[:1]:
        first = ", ".join(f"{number:.10g}" for number in start[:3, column])
        doubt = f"column {table.shown(column)} runs one way ({first}, ...), as times do"
        if not table.names[column] and not has_time:
            raise ParameterError(
                f"{doubt}, and may be a time or a signal; say with columns= which are the signal"
            )
        table.notes.append(f"{doubt}, and columns= can leave it out")


def _mostly_runs_one_way(numbers: np.ndarray) -> bool:
    """As times do even if they are uneven, repeat, have gaps or start again."""
    for part in (numbers[:500], numbers):
        fewer, more = sorted([np.sum(part[1:] > part[:-1]), np.sum(part[1:] < part[:-1])])
        if fewer > more / 20:
            return False
    return bool(more >= _FEWEST_RISING - 1)


def clock_of(table: Table, found: dict[int, str]) -> Clock | None:
    """Of several, the first that rises throughout, with numbers before dates."""
    clocks = [table.time] if table.time else []
    for column in sorted(column for column, kind in found.items() if kind == _TIMES):
        clocks.append(_numeric_clock(table, column))
    if table.dates and not any(_rises(clock.times) for clock in clocks):
        first = min(table.dates)
        seconds = seconds_of([table.dates[column] for column in sorted(table.dates)])
        if isinstance(seconds, str):
            table.notes.append(f"column {table.shown(first)} gives no times, since {seconds}")
        else:
            clocks.append(Clock(table.name(first), seconds, first, "s"))
    return next((clock for clock in clocks if _rises(clock.times)), clocks[0] if clocks else None)


def _numeric_clock(table: Table, column: int) -> Clock:
    name, numbers = table.name(column), table.values[:, column].astype(float)
    if "dat" in name.lower() and np.all((numbers > 1e7) & (numbers < 3e7)):  # 20240131
        days = [f"{day[:4]}-{day[4:6]}-{day[6:]}" for day in map("{:.0f}".format, numbers)]
        if not isinstance(seconds := seconds_of([days]), str):
            return Clock(name, seconds, column, "s")
    return Clock(name, numbers, column)


def _are_whole(numbers: np.ndarray) -> bool:
    return numbers.dtype.kind != "f" or bool(np.all(numbers == np.floor(numbers)))


def _rises(numbers: np.ndarray) -> bool:
    # The start first: a column of a large mapped array touches every page of the file.
    return all(np.all(part[1:] > part[:-1]) for part in (numbers[:100], numbers))


def _rises_evenly(numbers: np.ndarray) -> bool:
    if len(numbers) < 2 or not _rises(numbers) or not np.isfinite(numbers[[0, -1]]).all():
        return False
    line, step = np.linspace(float(numbers[0]), float(numbers[-1]), len(numbers), retstep=True)
    # Rounding moves a time by a part of a step. In a few rows, so does any curve that rises.
    return bool(np.abs(numbers - line).max() <= min(0.5, len(numbers) / 200) * step)
