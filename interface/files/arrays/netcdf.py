"""The arrays of NetCDF 3, and the conventions for gaps, packing and dates that NetCDF 4 shares."""

import re
import warnings
from collections.abc import Mapping
from contextlib import ExitStack
from functools import partial
from typing import IO, Any

import numpy as np

from drivennet.files.arrays.stored import Stored, obstacle_of

_OURS = ("trajectory", "weights")  # what a dataset of simulate is read as
_NEVER_WRITTEN = 9.969209968386869e36  # NetCDF's fill value where a file names none
_SECONDS = {"day": 86400, "hour": 3600, "minute": 60, "second": 1, "millisecond": 1e-3}
_SECONDS |= {"microsecond": 1e-6, "nanosecond": 1e-9}
_BLOCK = 2**20


def netcdf_arrays(file: IO[bytes], stack: ExitStack) -> list[Stored]:
    from scipy.io import netcdf_file

    root = netcdf_file(file, mmap=True)
    stack.callback(_close, root)

    def load(name: str) -> np.ndarray:
        variable = root.variables[name]
        native = variable.data.astype(variable.data.dtype.newbyteorder("="))
        return decoded(native, variable._attributes)

    return [
        Stored(
            name,
            variable.data.shape,
            partial(load, name),
            variable.data.dtype.itemsize,
            obstacle_of(variable.data.dtype),
            variable.dimensions,
            run=run_of(name, root._attributes),
            unit=unit_of(variable._attributes),
        )
        for name, variable in root.variables.items()
    ]


def run_of(name: str, attributes: Mapping[str, Any]) -> dict[str, float] | None:
    """If the array is the one to read of a run of simulate: how its model is not the paper's."""
    if name not in _OURS or "drivennet_version" not in attributes:
        return None
    found = {key: np.ravel(attributes.get(key, [])) for key in ("leak", "correlation_time")}
    return {key: float(v[0]) for key, v in found.items() if v.size and v.dtype.kind in "iuf"}


def _close(root: Any) -> None:
    with warnings.catch_warnings(action="ignore"):  # an error's traceback may still hold the map
        root.close()


def text_of(value: Any) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def decoded(values: np.ndarray, attributes: Mapping[str, Any]) -> np.ndarray:
    """With NaN for gaps, unpacked, and dates in seconds.

    In place where it can be, and integers without gaps stay integers; xarray would copy them.
    """
    if values.dtype.kind not in "iuf":
        return values
    marks = [np.ravel(attributes.get(key, [])) for key in ("_FillValue", "missing_value")]
    fills = [
        mark for each in marks if each.dtype.kind in "iuf" for mark in each.astype(values.dtype)
    ]
    if values.dtype.kind == "f" and values.itemsize >= 4:
        fills.append(values.dtype.type(_NEVER_WRITTEN))
    flat = values.reshape(-1)
    blocks = [slice(first, first + _BLOCK) for first in range(0, flat.size, _BLOCK)]
    with_gaps = [block for block in blocks if np.isin(flat[block], fills).any()] if fills else []
    if text_of(attributes.get("_Unsigned")) == "true" and values.dtype.kind == "i":
        values = values.view(values.dtype.str.replace("i", "u"))
    scale = float(np.ravel(attributes.get("scale_factor", 1))[0])
    offset = float(np.ravel(attributes.get("add_offset", 0))[0])
    if with_gaps or (scale, offset) != (1, 0):
        values = values.astype(np.result_type(values.dtype, np.float32), copy=False)
        for block in with_gaps:
            values.reshape(-1)[block][np.isin(flat[block], fills)] = np.nan
        values *= scale
        values += offset
    if seconds := _seconds_each(attributes):
        return (values - np.nanmin(values)).astype(float) * seconds
    return values


def unit_of(attributes: Mapping[str, Any]) -> str:
    return "s" if _seconds_each(attributes) else text_of(attributes.get("units", ""))


def _seconds_each(attributes: Mapping[str, Any]) -> float | None:
    """If the numbers stand for dates or durations."""
    unit = re.match(r"(\w+?)s?( since |$)", text_of(attributes.get("units", "")))
    is_duration = text_of(attributes.get("dtype", "")).startswith("timedelta")
    return _SECONDS.get(unit[1]) if unit and (unit[2] or is_duration) else None
