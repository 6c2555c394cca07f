"""The arrays of HDF5 files, among them NetCDF 4 and MATLAB 7.3. No other file is ever opened."""

from contextlib import ExitStack
from functools import partial
from typing import IO, Any

import h5py
import numpy as np

from drivennet.files._limits import check_size
from drivennet.files.arrays.netcdf import decoded, run_of, text_of, unit_of
from drivennet.files.arrays.stored import Stored, checked_sparse, obstacle_of

_ELSEWHERE = "a link to another file, which is not followed; give that file itself"
_CONVENTIONS = (
    "_FillValue",
    "missing_value",
    "scale_factor",
    "add_offset",
    "_Unsigned",
    "units",
    "dtype",
)


def hdf5_arrays(file: IO[bytes], stack: ExitStack) -> list[Stored]:
    root = stack.enter_context(h5py.File(file, "r"))
    links: dict[str, Any] = {}
    root.visititems_links(links.__setitem__)
    arrays, skipped = [], ["#refs#/", "#subsystem#/"]  # the insides of MATLAB's cells and objects
    for name, link in links.items():
        if isinstance(link, h5py.ExternalLink):
            arrays.append(Stored(name, (), list, obstacle=_ELSEWHERE))
        elif isinstance(link, h5py.HardLink) and not name.startswith(tuple(skipped)):
            item = root[name]
            if isinstance(item, h5py.Group) and "MATLAB_sparse" in item.attrs:
                skipped.append(f"{name}/")
                parts = [each for each in links if each.startswith(f"{name}/")]
                if all(
                    isinstance(links[part], h5py.HardLink) and _is_here(root[part])
                    for part in parts
                ):
                    arrays.append(_matlab_sparse(name, item))
                else:
                    arrays.append(Stored(name, (), list, obstacle=_ELSEWHERE))
            elif isinstance(item, h5py.Dataset) and not _is_bare_dimension(item):
                arrays.append(_array(name, item))
    for each in arrays:
        each.run = run_of(each.name, root.attrs)
    return arrays


def _is_here(dataset: h5py.Dataset) -> bool:
    return not (dataset.is_virtual or dataset.external)


def _is_bare_dimension(dataset: h5py.Dataset) -> bool:
    return text_of(dataset.attrs.get("NAME", "")).startswith("This is a netCDF dimension but not")


def _array(name: str, dataset: h5py.Dataset) -> Stored:
    if not _is_here(dataset):
        return Stored(name, (), list, obstacle=_ELSEWHERE)
    shape, size = dataset.shape or (), dataset.dtype.itemsize
    if "MATLAB_class" in dataset.attrs:
        from drivennet.files.arrays.matlab import NUMERIC, not_numeric

        kind = text_of(dataset.attrs["MATLAB_class"])
        obstacle = not_numeric(kind) if kind not in NUMERIC else _obstacle(dataset)
        shape = (0, 0) if dataset.attrs.get("MATLAB_empty") else shape[::-1]
        return Stored(name, shape, lambda: dataset[...].T, size, obstacle)  # it stores by columns
    attributes = {key: dataset.attrs[key] for key in _CONVENTIONS if key in dataset.attrs}
    dimensions = tuple(axis[0].name[1:] if len(axis) else axis.label for axis in dataset.dims)
    if dataset.is_scale and len(shape) == 1:
        dimensions = (name,)
    is_text = h5py.check_string_dtype(dataset.dtype) is not None
    load = partial(_text, dataset) if is_text else lambda: decoded(dataset[...], attributes)
    return Stored(name, shape, load, size, _obstacle(dataset), dimensions, unit=unit_of(attributes))


def _text(dataset: h5py.Dataset) -> np.ndarray:
    return np.array([text_of(item) for item in dataset[...].ravel()])


def _obstacle(dataset: h5py.Dataset) -> str:
    if dataset.dtype.names == ("real", "imag"):
        return obstacle_of(np.dtype(complex))
    return obstacle_of(np.dtype(str) if dataset.dtype.hasobject else dataset.dtype)


def _matlab_sparse(name: str, group: h5py.Group) -> Stored:
    shape = int(np.ravel(group.attrs["MATLAB_sparse"])[0]), group["jc"].size - 1

    def load() -> Any:
        from scipy import sparse

        if "data" not in group:  # all zeros
            return sparse.csr_array(shape)
        check_size(group["ir"].size, 8)
        starts, rows = (group[key][...].ravel().astype(np.int64) for key in ("jc", "ir"))
        return checked_sparse(sparse.csc_array((group["data"][...].ravel(), rows, starts), shape))

    if "data" not in group:
        return Stored(name, shape, load, entries=0)
    return Stored(name, shape, load, 32, _obstacle(group["data"]), entries=group["data"].size)
