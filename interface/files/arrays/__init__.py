"""Reads one array of a binary file, with its times and the names of its columns."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from math import prod
from typing import Any

import numpy as np

from drivennet.derivations.model.errors import ParameterError
from drivennet.files._limits import check_size
from drivennet.files._orientation import time_axis
from drivennet.files._source import Source, as_damage
from drivennet.files._table import Clock, Table
from drivennet.files._times import is_time_name
from drivennet.files._wording import listing, shown
from drivennet.files.arrays.choice import chosen_array, is_time, last_name, named
from drivennet.files.arrays.netcdf import netcdf_arrays
from drivennet.files.arrays.numpy_files import npy_arrays, npz_arrays
from drivennet.files.arrays.stored import Stored


def read_array_matrix(source: Source, variable: str | None) -> tuple[Any, list[str]]:
    """The matrix, and notes on how it was read."""
    with _arrays_of(source) as arrays:
        array = chosen_array(arrays, variable, as_matrix=True)
        values = array.read()
    if values.ndim != 2:
        values = values.reshape([*(array.shape[axis] for axis in array.long_axes), 1, 1][:2])
    return values, _notes(array, arrays)


def read_array_table(
    source: Source, variable: str | None, columns: list[str] | None, orientation: str | None
) -> Table:
    """With time down its rows."""
    with _arrays_of(source) as arrays:
        vectors = _vectors(arrays, columns) if columns and variable is None else []
        array = vectors[0] if vectors else chosen_array(arrays, variable, as_matrix=False)
        shape = [*(array.shape[axis] for axis in array.long_axes), 1, 1][:2]
        dimensions = [array.dimensions[axis] for axis in array.long_axes if array.dimensions]
        dimensions += ["", ""]
        stated, clock = _time_of(array, arrays, shape, dimensions)
        array.check()
        axis = 0 if shape[1] == 1 else time_axis(shape[0], shape[1], orientation, stated)
        if vectors:
            check_size(len(vectors) * shape[0], 16)
            values = np.column_stack([each.read().ravel() for each in vectors])
            table = Table(values, [last_name(each.name) for each in vectors])
        else:
            values = _dense(array.read()).reshape(shape)
            names = _labels(arrays, dimensions[1 - axis], shape[1 - axis])
            notes = _notes(array, arrays) + ["time runs across"] * axis
            table = Table(values.T if axis else values, names, notes, is_transposed=bool(axis))
        table.run = array.run or {}
        if clock and prod(clock.shape) == shape[axis]:
            times = clock.read().ravel().astype(float)
            table.time = Clock(last_name(clock.name), times, unit=clock.unit)
    return table


@contextmanager
def _arrays_of(source: Source) -> Iterator[list[Stored]]:
    """SciPy and h5py are imported only for their own formats."""
    with as_damage(source.format), ExitStack() as stack:
        if source.format == "HDF5":
            from drivennet.files.arrays.hdf5 import hdf5_arrays

            yield hdf5_arrays(source.file, stack)
        elif source.format == "MATLAB":
            from drivennet.files.arrays.matlab import matlab_arrays

            yield matlab_arrays(source.file)
        elif source.format == "NetCDF":
            yield netcdf_arrays(source.file, stack)
        else:
            yield (npy_arrays if source.format == "NumPy" else npz_arrays)(source.file)


def _notes(array: Stored, arrays: list[Stored]) -> list[str]:
    others = len(arrays) > 1 and f" (of {len(arrays)} in the file)"
    return [f"variable {shown(array.name, 100)}{others or ''}"] if array.name else []


def _vectors(arrays: list[Stored], columns: list[str]) -> list[Stored]:
    """The variables that ``columns`` names, if it names any: a table may be one vector a column."""
    found = [named(arrays, name.strip()) for word in columns for name in word.split(",")]
    vectors = [each for each in found if each and len(each.long_axes) == 1 and each.entries is None]
    if len(vectors) < len(found):
        return []
    if len({prod(each.shape) for each in vectors}) > 1:
        raise ParameterError(
            f"columns= names vectors of different lengths: {listing(map(str, vectors))}"
        )
    return vectors


def _dense(values: Any) -> np.ndarray:
    if isinstance(values, np.ndarray):
        return values
    check_size(prod(values.shape), values.dtype.itemsize)
    return values.toarray()


def _labels(arrays: list[Stored], dimension: str, size: int) -> list[str]:
    for each in arrays:
        if dimension and each.name == dimension and each.shape == (size,):
            return [str(label) for label in each.load().tolist()]
    return [""] * size


def _time_of(
    array: Stored, arrays: list[Stored], shape: list[int], dimensions: list[str]
) -> tuple[int | None, Stored | None]:
    """The axis named so, or else the one that a vector of times beside the array fits."""
    clocks = [each for each in arrays if is_time(each) and each is not array and not each.obstacle]
    for axis, name in enumerate(dimensions):
        if is_time_name(last_name(name)):
            return axis, next((each for each in clocks if each.name == name), None)
    for clock in clocks:
        is_beside = clock.name.rpartition("/")[0] in (array.name.rpartition("/")[0], "")
        if is_beside and prod(clock.shape) in shape:
            return shape.index(prod(clock.shape)), clock
    return None, None
