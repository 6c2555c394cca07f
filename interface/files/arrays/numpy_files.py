"""The arrays of .npy and .npz files, and the sparse matrix of ``scipy.sparse.save_npz``."""

import io
import zipfile
from collections.abc import Callable, Iterator
from functools import cache, partial
from math import prod
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from drivennet.derivations.model.errors import ParameterError
from drivennet.files._limits import check_size
from drivennet.files._source import NO_PICKLES, WORKBOOK
from drivennet.files.arrays.stored import Stored, checked_sparse, obstacle_of


def npy_arrays(file: IO[bytes]) -> list[Stored]:
    shape, is_fortran, dtype = _header(file)
    start = file.tell()

    def mapped() -> np.ndarray:
        lacking = start + prod(shape) * dtype.itemsize - file.seek(0, io.SEEK_END)
        if lacking > 0:
            raise EOFError(f"{lacking} bytes are missing")
        order: Any = "F" if is_fortran else "C"
        return np.asarray(np.memmap(file, dtype, "r", start, shape, order))

    return list(_arrays("", shape, dtype, mapped, 0))


def npz_arrays(file: IO[bytes]) -> list[Stored]:
    archive = zipfile.ZipFile(file)
    members = archive.namelist()
    if "[Content_Types].xml" in members or "content.xml" in members:
        raise ParameterError(WORKBOOK)
    if any(member.endswith(".pkl") for member in members):
        raise ParameterError(f"it is a pickle of PyTorch, {NO_PICKLES}")

    def load(member: str) -> np.ndarray:
        with archive.open(member) as stream:
            return npy.read_array(stream, allow_pickle=False)

    arrays: list[Stored] = []
    for member in (member for member in members if member.endswith(".npy")):
        with archive.open(member) as stream:
            shape, _, dtype = _header(stream)
        arrays += _arrays(member[:-4], shape, dtype, partial(load, member), dtype.itemsize)
    if not arrays:
        raise ParameterError("it is a zip archive without NumPy's arrays; unpack it first")
    named = {each.name: each for each in arrays}
    if {"format", "shape", "data"} <= named.keys() and named.keys() & {
        "indptr",
        "row",
        "coords",
        "offsets",
    }:
        return [_sparse(file, named)]
    return arrays


def _header(stream: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype]:
    is_first = npy.read_magic(stream) == (1, 0)
    return (npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0)(stream)


def _arrays(
    name: str, shape: tuple[int, ...], dtype: np.dtype, load: Callable[[], Any], bytes_each: int
) -> Iterator[Stored]:
    """Each field of a record array is a variable."""
    if dtype.names and not dtype.hasobject:
        whole = cache(load)
        for field in dtype.names:
            part = partial(lambda field: whole()[field], field)
            full_name, kind = f"{name}/{field}".lstrip("/"), dtype[field]
            yield from _arrays(full_name, shape + kind.shape, kind.base, part, bytes_each)
    else:
        yield Stored(name, shape, load, bytes_each, obstacle_of(dtype))


def _sparse(file: IO[bytes], parts: dict[str, Stored]) -> Stored:
    from scipy import sparse

    def load() -> Any:
        for part in parts.values():
            check_size(prod(part.shape), part.bytes_each)
        file.seek(0)
        return checked_sparse(sparse.load_npz(file))

    shape, data = tuple(parts["shape"].read().tolist()), parts["data"]
    return Stored("", shape, load, 16, data.obstacle, entries=prod(data.shape))
