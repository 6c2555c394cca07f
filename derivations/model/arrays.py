"""Turns the arrays of other libraries into NumPy's, or refuses those that NumPy would misread.

``np.asarray`` drops a mask or a unit in silence. A library is recognised by the modules of a
value's classes, so none is imported.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from drivennet.derivations.model.errors import ParameterError

_ORDINARY = frozenset({float, int, bool, str, type(None), np.float64, np.float32, np.int64})
_DEEPEST = 64  # NumPy's most dimensions; this also ends a list that holds itself

# For each library, the number that a quantity is. It raises if the quantity has a dimension.
_REDUCTIONS: dict[str, Callable[[Any], Any]] = {
    "pint": lambda value: value.m_as("dimensionless"),
    "astropy": lambda value: value.to_value(""),
    "quantities": lambda value: value.rescale("dimensionless").magnitude,
    "unyt": lambda value: value.to_value("dimensionless"),
}
_KINDS = {
    ("pint", "PlainQuantity"): "pint",
    ("pint", "Quantity"): "pint",
    ("astropy", "Quantity"): "astropy",
    ("astropy", "BaseColumn"): "column",
    ("astropy", "Masked"): "astropy mask",
    ("quantities", "Quantity"): "quantities",
    ("unyt", "unyt_array"): "unyt",
    ("brian2", "Quantity"): "brian",
    ("brian2", "VariableView"): "brian",
    ("torch", "Tensor"): "tensor",
    ("scipy", "_spbase"): "sparse",
    ("scipy", "spmatrix"): "sparse",
    ("scipy", "sparray"): "sparse",
    ("numpy", "MaskedArray"): "mask",
    ("xarray", "DataArray"): "labelled",
    ("xarray", "Variable"): "labelled",
    ("pandas", "Series"): "series",
    ("builtins", "list"): "sequence",
    ("builtins", "tuple"): "sequence",
    ("collections", "deque"): "sequence",
}


def plain(name: str, value: Any, *, keep_sparse: bool = False) -> Any:
    """The argument ``name`` in a form that ``np.asarray`` reads rightly.

    Masked entries and quantities with a dimension raise ``ParameterError``, at any depth of a list.
    Dimensionless quantities, tensors and sparse matrices become NumPy's arrays or numbers. xarray's
    labels stay. Any other value is returned as it is, and unchecked.

    With ``keep_sparse``, a sparse matrix of SciPy or PyTorch is returned as one of SciPy, so that
    the caller can check its ``shape`` against the memory, and then call ``plain`` again.
    """
    if type(value) in _ORDINARY:
        return value
    if keep_sparse:
        kind = _kind(value.__class__)
        if kind == "sparse":
            return value
        if kind == "tensor" and _is_sparse(value) and value.ndim == value.sparse_dim() == 2:
            from scipy.sparse import coo_array

            entries = value.detach().to_sparse_coo().coalesce()
            rows, columns = plain(name, entries.indices())
            return coo_array((plain(name, entries.values()), (rows, columns)), tuple(value.shape))
    return _plain(name, value, 0)


@lru_cache(maxsize=256)
def _kind(of: type) -> str | None:
    names = ((str(base.__module__).partition(".")[0], base.__name__) for base in of.__mro__)
    return next((_KINDS[key] for key in names if key in _KINDS), None)


def _plain(name: str, value: Any, depth: int) -> Any:
    if depth > _DEEPEST:
        raise ParameterError(f"{name} is nested too deeply; give a regular array")
    kind = _kind(value.__class__)
    if kind is None:
        return _with_plain_entries(name, value, depth)
    if kind == "sequence":
        if _ORDINARY.issuperset(map(type, value)):
            return value
        items = [_plain(name, item, depth + 1) for item in value]
        return value if all(a is b for a, b in zip(items, value, strict=True)) else items
    if kind == "labelled":
        data = value.data
        reduced = _plain(name, data, depth + 1)
        return value if reduced is data else value.copy(data=np.asarray(reduced))
    if kind == "series":
        quantity = getattr(value.array, "quantity", None)  # pint's extension of pandas
        data = value.to_numpy() if quantity is None else quantity
        reduced = _plain(name, data, depth + 1)
        return value if reduced is data else type(value)(reduced, index=value.index)
    return _plain(name, _unwrapped(name, value, kind), depth + 1)


def _with_plain_entries(name: str, value: Any, depth: int) -> Any:
    dtype = getattr(value, "dtype", None)
    if not isinstance(dtype, np.dtype) or dtype.kind not in "OV":
        return value
    if dtype.type.__module__ == "ml_dtypes":  # JAX's bfloat16 and its kin
        return np.asarray(value).astype(np.float32)
    if dtype.kind == "O" and isinstance(value, np.ndarray):
        entries = value.tolist()
        reduced = _plain(name, entries, depth + 1)
        return value if reduced is entries else reduced
    return value


def _unwrapped(name: str, value: Any, kind: str) -> Any:
    """What one library's wrapper holds, which may be another's."""
    if kind == "sparse":
        return _dense(name, value, value.toarray)
    if kind == "tensor":
        return _of_tensor(name, value)
    if kind in ("mask", "astropy mask", "column"):
        if np.any(getattr(value, "mask", False)):
            raise _masked(name)
        if kind == "column" and value.unit is not None:
            return value.quantity
        return value.unmasked if kind == "astropy mask" else np.asarray(value.data)
    if kind == "brian":
        if not value.dim.is_dimensionless:
            raise _dimensional(name, value.dim)
        return np.asarray(value)
    try:
        return _REDUCTIONS[kind](value)
    except Exception:  # each library has errors of its own, with no common base
        unit = value.dimensionality if kind == "quantities" else getattr(value, "units", None)
        raise _dimensional(name, value.unit if unit is None else unit) from None


def _masked(name: str) -> ParameterError:
    return ParameterError(f"{name} has masked entries; fill them or leave them out")


def _dimensional(name: str, unit: Any) -> ParameterError:
    return ParameterError(
        f"{name} has the unit {unit}, and the model has no units; divide it by a quantity of the "
        "same dimension, such as a time by the neuron's time constant"
    )


def _dense(name: str, value: Any, densify: Callable[[], Any]) -> Any:
    try:
        return densify()
    except (MemoryError, RuntimeError, ValueError) as error:
        raise ParameterError(
            f"{name} is a sparse array of shape {tuple(value.shape)} that cannot be made dense "
            f"({error}); give a smaller one"
        ) from None


def _is_sparse(tensor: Any) -> bool:
    return "sparse" in str(tensor.layout)


def _of_tensor(name: str, tensor: Any) -> np.ndarray:
    if hasattr(tensor, "get_mask"):
        if not _of_tensor(name, tensor.get_mask()).all():
            raise _masked(name)
        tensor = tensor.get_data()
    try:
        tensor = tensor.detach().cpu()
        if tensor.is_quantized:
            tensor = tensor.dequantize()
        if tensor.is_floating_point() and tensor.element_size() < 4:
            tensor = tensor.float()  # exact, and NumPy has no bfloat16
        if _is_sparse(tensor):
            tensor = _dense(name, tensor, tensor.to_dense)
        return tensor.numpy(force=True)
    except ParameterError:
        raise
    except (RuntimeError, TypeError, ValueError) as error:
        raise ParameterError(
            f"{name} is a tensor whose numbers cannot be read ({error}); give one that holds data"
        ) from None
