"""Turns dates and clock times into seconds."""

import re
import warnings

import numpy as np

from drivennet.files._wording import shown
from drivennet.files.text.cells import CLOCK, GAP, kind_of

_DAY = 86400.0
_CLOCK = re.compile(r"(?:(\d+) days? )?(\d+):(\d\d)(?::(\d\d))?(?:[.,](\d+))? ?([ap]m)?", re.I)


def seconds_of(columns: list[list[str]]) -> np.ndarray | str:
    """Since the earliest, or else why that is not known. A day and its clock may be two columns."""
    clocks = [cells for cells in columns if _CLOCK.fullmatch(_first(cells))]
    days = [cells for cells in columns if not _CLOCK.fullmatch(_first(cells))]
    if not days:
        if re.fullmatch(r"\d+:\d\d", first := _first(clocks[0])):
            return f"{shown(first)} may be hours and minutes, or minutes and seconds"
        seconds = _of_clocks(clocks[0])
        passes_midnight = np.diff(seconds, prepend=seconds[0]) < -_DAY / 2
        seconds = seconds + _DAY * np.cumsum(passes_midnight)
        return seconds - np.nanmin(seconds)
    if clocks and not re.search(CLOCK, _first(days[0])):
        return _of_dates(days[0], _of_clocks(clocks[0]))
    return _of_dates(days[0], np.zeros(len(days[0])))


def _first(cells: list[str]) -> str:
    return next(cell for cell in cells if kind_of(cell) != GAP)


def _of_clocks(cells: list[str]) -> np.ndarray:
    seconds = np.full(len(cells), np.nan)
    for row, match in enumerate(map(_CLOCK.fullmatch, cells)):
        if match is None:
            continue
        days, hours, minutes, whole, fraction, half = match.groups()
        if whole is None and fraction:  # 12:30.5
            hours, minutes, whole = "0", hours, minutes
        hour = int(hours) % 12 + 12 * (half.lower() == "pm") if half else int(hours)
        seconds[row] = (int(days or 0) * 24 + hour) * 3600 + int(minutes) * 60
        seconds[row] += float(f"{whole or 0}.{fraction or 0}")
    return seconds


def _of_dates(cells: list[str], clock: np.ndarray) -> np.ndarray | str:
    import pandas as pd

    first = _first(cells)
    known = [
        None if kind_of(cell) == GAP else re.sub(r"(:\d\d),(\d)", r"\1.\2", cell) for cell in cells
    ]
    forms = {"ISO8601"}
    if day := re.match(r"\d\d?([-/.])\d\d?\1(\d+)", first):
        mark, year = day[1], "%Y" if len(day[2]) == 4 else "%y"
        forms = {f"%d{mark}%m{mark}{year}"} | (
            {f"%m{mark}%d{mark}{year}"} if mark != "." else set()
        )
        rests = [cell and re.sub(r"^[-/.\d]+[T _,]*", "", cell) for cell in known]
        if any(rests):
            clock = _of_clocks([rest or "0:00" for rest in rests])
        known = [cell and re.split("[T _,]", cell)[0] for cell in known]
    elif not re.match(r"\d{4}-", first):
        forms = {"mixed"}
    readings = []
    for form in sorted(forms):
        try:
            with warnings.catch_warnings(action="ignore"):
                dates = pd.to_datetime(pd.Series(known), format=form, utc=True)
        except (ValueError, OverflowError):
            continue
        seconds = (dates - dates.min()).dt.total_seconds().to_numpy() + clock
        readings.append(seconds - np.nanmin(seconds))
    ordered = [
        each for each in readings if np.all(np.diff(each) >= 0) or np.all(np.diff(each) <= 0)
    ]
    if not readings:
        return f"not all of its dates, such as {shown(first)}, are understood"
    if len(ordered) == 2 and not np.array_equal(*ordered):
        return f"in {shown(first)} the day or the month may come first"
    return (ordered or readings)[0]
