"""Puts time labels on an even grid, or finds that they lie on none.

Samples are never interpolated: that would smooth them, and a smooth recording looks chaotic.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drivennet.derivations.model.errors import ParameterError

# In steps. One missing row puts some label half a step from the best line through all of them.
_OFF_THE_LINE = 0.4
# The intervals' scatter, in steps. It enters the autocorrelation squared, so by 4% of a step.
_MOST_JITTER = 0.201
# A longer interval is a pause, after which the clock may start afresh.
_PAUSE = 10
# Steps that are kept of any pause. A night between two sessions would otherwise fill the memory.
_KEPT_OF_A_PAUSE = 1000


class Grid(NamedTuple):
    step: float
    places: NDArray[np.int64]  # of each row
    missing: int  # rows
    jitter: float  # the root mean square of the intervals' errors, in steps
    is_even: bool


def grid_of(times: NDArray[np.float64], expected: float | None = None) -> Grid:
    """``times`` rise. The ``expected`` step is preferred, if the labels allow for it."""
    intervals, rows = np.diff(times), np.arange(times.size)
    line = np.polynomial.Polynomial.fit(rows, times - times[0], 1)
    step = float(f"{line.deriv()(0):.12g}")  # without the rounding errors of the fit
    if np.abs(times - times[0] - line(rows)).max() < _OFF_THE_LINE * step:
        found = Grid(step, rows, 0, float(np.std(intervals) / step), True)
    else:
        found = _with_missing_rows(intervals, float(np.quantile(intervals, 0.1)))
    if expected is not None and not agrees(expected, found) and intervals.min() < 1.5 * expected:
        other = _with_missing_rows(intervals, expected)
        if other.is_even and agrees(expected, other) and other.jitter < found.jitter:
            return other
    return found


def agrees(dt: float, grid: Grid) -> bool:
    """A step that was typed with three digits is right to half a percent."""
    return abs(dt / grid.step - 1) <= 0.005 + 2 * grid.jitter / grid.places.size**0.5


def _with_missing_rows(intervals: NDArray[np.float64], step: float) -> Grid:
    for _ in range(4):
        step = float(intervals[intervals < 1.55 * max(step, intervals.min())].mean())
    counts = np.maximum(np.rint(intervals / step), 1)
    running = counts <= _PAUSE
    jitter = float(np.sqrt(np.mean((intervals[running] / step - counts[running]) ** 2)))
    step = float(intervals[running].sum() / counts[running].sum())
    pauses = int(np.sum(counts > _KEPT_OF_A_PAUSE))
    kept = np.minimum(counts, max(_KEPT_OF_A_PAUSE, counts.size // max(pauses, 1)))
    places = np.concatenate([[0], np.cumsum(kept.astype(np.int64))])
    return Grid(step, places, int((counts - 1).sum()), jitter, jitter <= _MOST_JITTER)


def rising_rows(times: NDArray[np.float64]) -> NDArray[np.intp]:
    """The rows that have a time, earliest first. They may stand newest first, but not mixed."""
    rows = np.flatnonzero(np.isfinite(times))
    if np.count_nonzero(np.diff(times[rows]) < 0) > 0.9 * rows.size - 1:
        rows = rows[::-1]
    intervals = np.diff(times[rows])
    if (back := np.flatnonzero(intervals < 0)).size:
        raise ParameterError(
            f"the time goes back at row {rows[back[0] + 1]} of the recording, counted from 0; "
            "sort the rows, or if they are trials, give each one its true times"
        )
    if (same := np.flatnonzero(intervals == 0)).size:
        raise ParameterError(
            f"the time repeats at row {rows[same[0] + 1]} of the recording, counted from 0; give "
            "one row for each time and one column for each unit, or if the times are rounded, "
            "leave them out and give dt="
        )
    return rows
