"""The arrays of MATLAB files before version 7.3, which is HDF5."""

import warnings
from collections.abc import Iterator
from functools import partial
from typing import IO, Any

import numpy as np
from scipy import io, sparse

from drivennet.files.arrays.stored import Stored, checked_sparse

NUMERIC = {"double": 8, "single": 4, "logical": 1} | {
    f"{sign}int{bits}": bits // 8 for sign in ("", "u") for bits in (8, 16, 32, 64)
}


def matlab_arrays(file: IO[bytes]) -> list[Stored]:
    def load(name: str) -> Any:
        file.seek(0)
        with warnings.catch_warnings(action="error", category=UserWarning):  # an unreadable one
            value = io.loadmat(file, variable_names=[name], spmatrix=False)[name]
        return checked_sparse(value) if sparse.issparse(value) else value

    arrays: list[Stored] = []
    for name, shape, kind in io.whosmat(file):
        if kind == "struct" and shape == (1, 1):
            # No header lists its fields. The format itself limits a variable to 4 GB.
            arrays += _fields(name, load(name))
        elif kind == "sparse" or (kind == "logical" and min(shape) > 10_000):  # may be sparse too
            arrays.append(Stored(name, shape, partial(load, name), entries=0))
        elif not name.startswith("__"):
            obstacle = "" if kind in NUMERIC else not_numeric(kind)
            arrays.append(Stored(name, shape, partial(load, name), NUMERIC.get(kind, 0), obstacle))
    return arrays


def not_numeric(kind: str) -> str:
    return f"MATLAB's class {kind!r}; save its numbers as a plain matrix"


def _fields(name: str, value: Any) -> Iterator[Stored]:
    if sparse.issparse(value):
        yield Stored(name, value.shape, partial(checked_sparse, value), entries=value.nnz)
    elif value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _fields(f"{name}/{field}", value[field].item())
    else:
        obstacle = "" if value.dtype.kind in "biufc" else "text or cells, and no plain numbers"
        yield Stored(name, value.shape, partial(np.asarray, value), 0, obstacle)
