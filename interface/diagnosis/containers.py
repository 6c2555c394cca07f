"""Finds the units and the times in an array, a DataFrame or a labelled array, and copies none."""

import os
import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from drivennet.derivations.model.arrays import plain
from drivennet.derivations.model.errors import ParameterError
from drivennet.files._times import is_time_name

_TIME_UNIT = re.compile(r"[(\[]([^)\]]+)[)\]]$|[ _/]([mµμun]?s|m?sec|seconds|min|h)$")
_UNITS = re.compile(r"(unit|neuron|channel|cell|roi|feature)s?", re.IGNORECASE)
_WANTED = "give an array of real numbers with the shape (time, units)"


@dataclass(frozen=True)
class Times:
    values: NDArray[np.float64]
    unit: str = ""
    count_rows: bool = False  # they show which rows are missing, and say nothing of dt


@dataclass(frozen=True)
class Table:
    rows: int
    names: Sequence[Hashable]
    # A new array of doubles for these rows and columns, with NaN where an entry is missing.
    take: Callable[[slice, NDArray[np.intp]], NDArray[np.float64]]
    times: Times | None = None
    not_numbers: list[Hashable] = field(default_factory=list)


def table_of(recording: Any) -> Table:
    if isinstance(recording, str | os.PathLike):
        raise ParameterError(
            f"recording is the text {str(recording)[:60]!r}; {_WANTED}, or hand a file to the "
            "command 'drivennet diagnose'"
        )
    if isinstance(recording, xr.Dataset):
        return _of_dataset(recording)
    if isinstance(recording, xr.DataArray):
        return _of_labelled(recording)
    if isinstance(recording, pd.Series):
        return _of_frame(recording.to_frame(0))
    if isinstance(recording, pd.DataFrame):
        return _of_frame(recording)
    if isinstance(recording, Mapping) or getattr(getattr(recording, "dtype", 0), "names", None):
        try:
            frame = pd.DataFrame(recording)
        except (TypeError, ValueError) as error:
            raise ParameterError(f"recording is no table ({error}); {_WANTED}") from None
        return _of_frame(frame)
    return _of_array(recording)


def _of_array(recording: Any) -> Table:
    mask = np.ma.getmask(recording) if np.ma.isMaskedArray(recording) else np.ma.nomask
    values = plain("recording", recording.data if np.ma.isMaskedArray(recording) else recording)
    try:
        array = np.asarray(values)
        array = array.astype(np.float64) if array.dtype == object and array.ndim else array
    except (TypeError, ValueError):
        raise ParameterError(
            f"recording has rows of unequal length, or entries that are no numbers; {_WANTED}"
        ) from None
    if array.dtype.kind not in "biuf" or not array.ndim:
        found = f"holds {array.dtype.name}" if array.ndim else f"is a {type(recording).__name__}"
        raise ParameterError(f"recording {found}; {_WANTED}")
    array = array.squeeze() if array.ndim > 2 and array.size > 1 else array
    if array.ndim > 2:
        raise ParameterError(
            f"recording has the shape {array.shape}; {_WANTED}, and join trials in time with a "
            "trial's length of NaN between them"
        )
    array = array[:, None] if array.ndim == 1 else array

    def take(rows: slice, columns: NDArray[np.intp]) -> NDArray[np.float64]:
        chosen = _as_slice(columns)
        block = np.array(array[rows, chosen], dtype=np.float64)
        if mask is not np.ma.nomask:
            block[np.reshape(mask, array.shape)[rows, chosen]] = np.nan
        return block

    return Table(len(array), range(array.shape[1]), take)


def _as_slice(columns: NDArray[np.intp]) -> Any:
    """Neighbouring columns are read several times faster by a slice than by a list."""
    is_run = columns.size and (np.diff(columns) == 1).all()
    return slice(int(columns[0]), int(columns[-1]) + 1) if is_run else columns


def _of_frame(frame: pd.DataFrame) -> Table:
    kinds = list(frame.dtypes)
    clocks = [at for at, name in enumerate(frame.columns) if _is_time(name, kinds[at])]
    index = frame.index
    if index.nlevels > 1:
        raise ParameterError(
            "recording has an index of several levels; keep only the time in it, and unstack the "
            "units into columns"
        )
    times: Times | None
    if clocks and not _is_time(index.name, index.dtype):
        times = _times_of(frame.iloc[:, clocks[0]], frame.columns[clocks[0]])
    else:
        times = _times_of_index(index)
    others = [at for at in range(len(kinds)) if at not in clocks]
    places = np.array([at for at in others if _holds_numbers(frame.iloc[:, at])], dtype=np.intp)

    def take(rows: slice, columns: NDArray[np.intp]) -> NDArray[np.float64]:
        # In one step, pandas would copy all rows of the listed columns.
        block = frame.iloc[rows].iloc[:, _as_slice(places[columns])]
        if not all(map(pd.api.types.is_numeric_dtype, block.dtypes)):
            block = block.apply(pd.to_numeric, errors="coerce")
        return np.array(block.to_numpy(np.float64, na_value=np.nan))

    text = [frame.columns[at] for at in sorted(set(others).difference(places.tolist()))]
    return Table(len(frame), list(frame.columns[places]), take, times, text)


def _holds_numbers(column: pd.Series) -> bool:
    if pd.api.types.is_numeric_dtype(column.dtype):
        return column.dtype.kind != "c"
    if isinstance(column.dtype, pd.CategoricalDtype):
        return False
    # One "n/a" turns a column of a spreadsheet into text.
    return bool(pd.to_numeric(column, errors="coerce").notna().mean() > 0.5)


def _is_time(name: Hashable, dtype: Any) -> bool:
    is_dated = getattr(dtype, "kind", "O") in "mM" or isinstance(dtype, pd.PeriodDtype)
    return is_dated or is_time_name(str(name).strip())


def _times_of_index(index: pd.Index) -> Times | None:
    if not pd.api.types.is_numeric_dtype(index) and not _is_time(index.name, index.dtype):
        try:
            return _times_of(index, index.name)
        except ParameterError:
            return None  # names of rows
    times = _times_of(index, index.name)
    if index.dtype.kind in "iu" and not _is_time(index.name, index.dtype) and len(index) > 1:
        # What is left of the default index after dropna() or a slice.
        counts = isinstance(index, pd.RangeIndex) or np.abs(np.diff(times.values)).min() == 1
        return Times(times.values, count_rows=True) if counts else times
    return times


def _times_of(labels: Any, name: Hashable, unit: str = "") -> Times:
    index = pd.Index(labels)
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if not pd.api.types.is_numeric_dtype(index) and index.dtype.kind not in "mM":
        index = _parsed(index, name)
    if index.dtype.kind in "mM":
        seconds = (index - index.min()) / pd.Timedelta(seconds=1)
        return Times(np.asarray(seconds, dtype=np.float64), "s")
    if index.dtype.kind == "i" and len(index):  # nanoseconds since 1970 do not fit a double
        index = index - index.min()
    return Times(index.to_numpy(np.float64, na_value=np.nan), unit or unit_in(name))


def unit_in(name: Hashable) -> str:
    """The unit that a name such as "time (ms)" gives."""
    found = _TIME_UNIT.search(str(name).strip())
    return found[1] or found[2] if found else ""


def _parsed(index: pd.Index, name: Hashable) -> pd.Index:
    readers: tuple[Callable[[pd.Index], Any], ...] = (
        pd.to_numeric,
        lambda text: pd.to_datetime(text, format="ISO8601", utc=True),
        lambda text: pd.to_timedelta(text.astype(str)),
    )
    for read in readers:
        try:
            return pd.Index(read(index))
        except (TypeError, ValueError, OverflowError):
            continue
    raise ParameterError(
        f"the times in {str(name)!r} are neither numbers nor dates in the form 2016-03-06 12:00; "
        "convert them, or leave them out and give dt="
    )


def _of_dataset(dataset: xr.Dataset) -> Table:
    if "trajectory" in dataset:
        return _of_labelled(dataset["trajectory"])
    if "engine" in dataset.attrs:
        raise ParameterError(
            "recording is a run without a trajectory; give simulate record=100 to keep 100 units"
        )
    if len(dataset.data_vars) == 1:
        return _of_labelled(*dataset.data_vars.values())
    if len(dataset.sizes) == 1:
        return _of_frame(dataset.reset_coords(drop=True).to_dataframe())
    names = ", ".join(repr(str(name)) for name in dataset.data_vars) or "no variable"
    raise ParameterError(f"recording holds {names}; give the one variable that is the activity")


def _of_labelled(array: xr.DataArray) -> Table:
    if not array.ndim:
        raise ParameterError(f"recording is a single number; {_WANTED}")
    clocks = [c for c in array.coords.values() if c.ndim == 1 and _is_time(c.name, c.dtype)]
    candidates = [
        *(clock.dims[0] for clock in clocks),
        *(name for name in array.dims if _is_time(name, None)),
        *(name for name in array.dims if not _lists_units(array[name])),
        *array.dims,
    ]
    time = candidates[0]
    array = array.squeeze([n for n, size in array.sizes.items() if size == 1 and n != time])
    others = [name for name in array.dims if name != time]
    if len(others) > 1:
        unit = next((name for name in others if _lists_units(array[name])), others[-1])
        extra = [str(name) for name in others if name != unit]
        choice = ", ".join(f"{name!r}: 0" for name in extra)
        raise ParameterError(
            f"recording holds several recordings, along {' and '.join(map(repr, extra))}; "
            f"diagnose one at a time, as in recording.isel({{{choice}}})"
        )
    array = array.transpose(time, ...)
    if array.chunks is None:
        table = _of_array(array.data)
    else:
        table = _of_chunked(array if others else array.expand_dims("unit", 1))
    if others and others[0] in array.coords:
        table = replace(table, names=array[others[0]].values.tolist())
    if clocks or time in array.coords:
        labels = clocks[0] if clocks else array[time]
        if unit := str(labels.attrs.get("units", "")):
            return replace(table, times=_times_of(labels.values, labels.name, unit))
        table = replace(table, times=_times_of_index(pd.Index(labels.values, name=labels.name)))
    return table


def _lists_units(dimension: xr.DataArray) -> bool:
    return dimension.dtype.kind in "OSU" or bool(_UNITS.fullmatch(str(dimension.name)))


def _of_chunked(array: xr.DataArray) -> Table:
    """An array of Dask's may be larger than the memory."""

    def take(rows: slice, columns: NDArray[np.intp]) -> NDArray[np.float64]:
        return np.array(array[rows, _as_slice(columns)], dtype=np.float64)

    return Table(len(array), range(array.shape[1]), take)
