"""A user's recording, as the estimators see it: usable units on an even grid, with NaN for gaps."""

import datetime
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any, cast

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from drivennet.derivations.model.errors import ParameterError
from drivennet.diagnosis.containers import Table, table_of
from drivennet.diagnosis.doubts import Doubt
from drivennet.diagnosis.sampling import Grid, agrees, grid_of, rising_rows
from drivennet.simulation.validation import real_number, refusal

_TIMEDELTAS = datetime.timedelta, np.timedelta64
_SHORTEST = 1e-30  # its square must stay within doubles
_ENTRIES_AT_ONCE = 2**22
# In a shorter recording, a unit may rise throughout by chance.
_FEWEST_ROWS_OF_A_CLOCK = 30
# A longer grid would hold almost nothing but gaps.
_MOST_PLACES_FOR_A_ROW = 20
_UNEVEN = Doubt(
    "uneven",
    "The sampling is uneven: the intervals between the time labels are no multiples of one step. "
    "Give a stretch that was sampled at one rate, and do not interpolate, which smooths.",
)


@dataclass(frozen=True)
class Recording:
    dt: float
    time_unit: str  # "samples" if nothing gave a time, and "" if the unit has no name
    notes: tuple[str, ...]  # what was left out, or taken for granted
    obstacle: Doubt | None  # to any verdict, whatever the estimators would find
    _table: Table
    _kept: NDArray[np.intp]
    _rows: NDArray[np.intp]
    _places: NDArray[np.int64]
    _stretch: range

    @property
    def samples(self) -> int:
        """The length of the grid, gaps included."""
        return len(self._stretch)

    @property
    def units(self) -> int:
        return self._kept.size

    @property
    def shape(self) -> tuple[int, int]:
        return self.samples, self.units

    def __len__(self) -> int:
        return self.samples

    def __getitem__(self, index: Any) -> Any:
        """``[start:stop]`` is a stretch, and reads nothing. ``[:, units]`` is a new array."""
        if isinstance(index, slice):
            return replace(self, _stretch=self._stretch[index])
        stretch, kept = self._stretch[index[0]], self._kept[index[1]]
        inside = slice(*np.searchsorted(self._places, [stretch.start, stretch.stop]))
        if not (rows := self._rows[inside]).size:
            return np.full((len(stretch), kept.size), np.nan)
        block = self._table.take(slice(rows.min(), rows.max() + 1), kept)
        block[np.isinf(block)] = np.nan
        if len(stretch) == rows.size == len(block) and rows[0] <= rows[-1]:
            return block
        placed = np.full((len(stretch), kept.size), np.nan)
        placed[self._places[inside] - stretch.start] = block[rows - rows.min()]
        return placed


def duration_of(name: str, value: Any, unit: str) -> float | None:
    """A positive number, or a timedelta in the recording's unit of time."""
    if isinstance(value, _TIMEDELTAS):
        try:
            value = pd.Timedelta(value) / pd.Timedelta(1, cast("Any", unit or "no unit"))
        except ValueError:
            raise ParameterError(
                f"{name} is a timedelta, but the recording's time has no known unit; give a number"
            ) from None
    if value is None:
        return None
    if (number := real_number(name, value, may_be_zero=False)) < _SHORTEST:
        raise refusal(name, value, f"at least {_SHORTEST:g}")
    return number


def recording_of(
    given: Any, dt: Any = None, advance: Callable[[float], None] = lambda share: None
) -> Recording:
    """Read the data once. ``advance`` is told each share of that work."""
    table = table_of(given)
    labels = None if table.times is None or table.times.count_rows else table.times
    unit = (labels.unit if labels else "") or ("s" if isinstance(dt, _TIMEDELTAS) else "")
    step = duration_of("dt", dt, unit)
    if not table.rows or not len(table.names):
        lacking = "no column of numbers" if table.rows else "no samples"
        raise ParameterError(f"recording has {lacking}; give one with the shape (time, units)")
    kept, notes = _usable_units(table, advance)
    rows, grid = _timing(table, step, notes)
    if labels is None and step is None:
        unit = "samples"
        notes.append("Time is counted in samples, since there are no time labels and no dt=.")
    obstacle = (
        _other_model(given)
        or _transposition(table)
        or (None if grid.is_even else _UNEVEN)
        or (None if kept.size else Doubt("constant", "No unit fluctuates. Record some that do."))
    )
    step = grid.step if step is None else step
    whole = range(grid.places[-1] + 1)
    return Recording(step, unit, tuple(notes), obstacle, table, kept, rows, grid.places, whole)


def _usable_units(table: Table, advance: Callable[[float], None]) -> tuple[NDArray, list[str]]:
    count = len(table.names)
    empty, constant, clock = np.zeros((3, count), dtype=bool)
    missing, infinite = np.zeros((2, count), dtype=np.int64)
    for columns in np.array_split(
        np.arange(count), min(count, -(-count * table.rows // _ENTRIES_AT_ONCE))
    ):
        block = table.take(slice(None), columns)
        if not (finite := np.isfinite(block)).all():
            missing[columns] = table.rows - finite.sum(axis=0)
            infinite[columns] = np.isinf(block).sum(axis=0)
            block[~finite] = np.nan
        low, high = np.fmin.reduce(block), np.fmax.reduce(block)
        empty[columns], constant[columns] = np.isnan(low), low == high
        # Only a column that starts at an extreme, or with a gap, can be a clock.
        for at in np.flatnonzero((low < high) & ~((low < block[0]) & (block[0] < high))):
            clock[columns[at]] = _is_clock(block[finite[:, at], at])
        advance(columns.size / count)
    usable = ~(empty | constant | clock)
    left_out = {
        "holding no numbers": table.not_numbers,
        "empty": list(compress(table.names, empty)),
        "constant": list(compress(table.names, constant)),
        "counting like a clock": list(compress(table.names, clock)),
    }
    notes = [f"Left out as {why}: {_listed(names)}." for why, names in left_out.items() if names]
    if gaps := int(missing[usable].sum()):
        among = f", {infinite[usable].sum():,} of them infinite" if infinite[usable].any() else ""
        total = table.rows * int(usable.sum())
        notes.append(f"Skipped as gaps: {gaps:,} of {total:,} values{among}.")
    return np.flatnonzero(usable), notes


def _is_clock(column: NDArray[np.float64]) -> bool:
    steps = np.diff(column) * np.sign(column[-1] - column[0])
    return bool(column.size >= _FEWEST_ROWS_OF_A_CLOCK and steps.min() >= 0 < np.median(steps))


def _listed(names: Sequence[Hashable]) -> str:
    # The quotes keep a name from being taken for a keyword, and escape what could steer a terminal.
    shown = [name if name.isdecimal() else repr(name) for name in map(str, names[:8])]
    more = f" and {len(names) - 8} more" if len(names) > 8 else ""
    return f"column{'s' * (len(names) > 1)} {', '.join(shown)}{more}"


def _timing(table: Table, dt: float | None, notes: list[str]) -> tuple[NDArray[np.intp], Grid]:
    """The rows in the order of time, and their places. Adds to the notes."""
    if table.times is None or table.rows < 2:
        return np.arange(table.rows), Grid(1.0, np.arange(table.rows), 0, 0.0, True)
    rows = rising_rows(table.times.values)
    if rows.size < 2:
        raise ParameterError("the time labels of the recording are empty; leave them out")
    if rows.size < table.rows:
        notes.append(f"Left out as having no time: {table.rows - rows.size:,} of the rows.")
    dt = None if table.times.count_rows else dt
    grid = grid_of(table.times.values[rows], dt)
    if not grid.is_even or grid.places[-1] >= _MOST_PLACES_FOR_A_ROW * rows.size:
        mean_step = float(np.ptp(table.times.values[rows]) / (rows.size - 1))
        return rows, Grid(mean_step, np.arange(rows.size), 0, grid.jitter, False)
    if dt is not None and not agrees(dt, grid):
        step = f"{grid.step:.6g} {table.times.unit!r}".removesuffix(" ''")
        raise ParameterError(
            f"dt={dt:g} contradicts the time labels, whose step is {step}; "
            "leave it out, or correct the labels"
        )
    if grid.missing:
        notes.append(f"Skipped as gaps: {grid.missing:,} of the times, which have no row.")
    if grid.jitter > 0.01:
        notes.append(
            f"The intervals between the time labels scatter by {grid.jitter:.0%}, as from rounding "
            "or jitter, and are taken as even."
        )
    return rows, grid


def _other_model(given: Any) -> Doubt | None:
    """What a run of the simulator says of itself."""
    is_ours = isinstance(given, xr.Dataset | xr.DataArray) and "drivennet_version" in given.attrs
    run = given.attrs if is_ours else {}
    if run.get("leak"):
        return Doubt(
            "map",
            "The run is a map, whose curvature does not mark the onset of chaos. Simulate without "
            "a leak, or measure its Lyapunov exponent.",
        )
    if run.get("correlation_time"):
        return Doubt(
            "smooth",
            "The run had correlated input, and the test needs white input. Simulate without a "
            "correlation time, or measure its Lyapunov exponent.",
        )
    return None


def _transposition(table: Table) -> Doubt | None:
    count = len(table.names)
    if count < 20 or (table.times is not None and not table.times.count_rows):
        return None
    if table.rows >= 8 and not _is_smooth_only_across(
        table.take(slice(200), np.arange(min(count, 200)))
    ):
        return None
    return Doubt(
        "transposed",
        f"The recording seems transposed: it has {table.rows:,} times and {count:,} units, and "
        "time seems to run along its rows. Give it the shape (time, units).",
    )


def _is_smooth_only_across(corner: NDArray[np.float64]) -> bool:
    """Activity changes little from one time to the next, and much from one unit to the next."""
    present = np.isfinite(corner)
    if present.mean() < 0.9 or not (size := np.abs(corner[present]).max()):
        return False
    corner = np.where(present, corner, np.median(corner[present])) / size
    corner -= corner.mean(axis=0)
    corner -= corner.mean(axis=1, keepdims=True)
    down, across = (np.mean(np.diff(corner, axis=axis) ** 2) for axis in (0, 1))
    # Copies of one channel leave nothing but rounding errors.
    return bool(down > 1.6 * corner.var() > 1e-20 and across < 0.6 * down)
