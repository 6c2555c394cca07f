"""Reads single arguments. Each refusal names the argument, the value and what is wanted."""

import numbers
import reprlib
import secrets
from collections.abc import Collection
from typing import Any

import numpy as np

from drivennet.derivations.model.arrays import plain
from drivennet.derivations.model.errors import ParameterError

# A seed must fit a NetCDF attribute.
_SEED_BITS = 63
# Squares of states, and squares of those in the error bars, must stay within doubles.
_LARGEST = 1e30
_FINITE = f"finite, and at most {_LARGEST:g} in size"


def refusal(name: str, value: Any, wanted: str) -> ParameterError:
    shown = value.tolist() if isinstance(value, np.generic) else value
    return ParameterError(f"{name}={' '.join(reprlib.repr(shown).split())} must be {wanted}")


def real_array(name: str, value: Any, wanted: str, *, may_be_boolean: bool = False) -> np.ndarray:
    """``value`` as an array of finite reals; floats keep their type and are not copied."""
    value = plain(name, value)
    try:
        array = np.asarray(value)
        if array.dtype == object and not any(item is None for item in array.flat):
            array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise refusal(name, value, wanted) from None
    if may_be_boolean and array.dtype == bool:
        array = array.view(np.uint8)
    if array.dtype.kind not in "iuf" or array.size == 0:
        raise refusal(name, value, wanted)
    # The extremes carry a NaN, and need no second array of a large matrix's size.
    if not (float(array.min()) >= -_LARGEST and float(array.max()) <= _LARGEST):
        index = np.argwhere(~(np.abs(array.astype(np.float64)) <= _LARGEST))[0].tolist()
        place = f"{name}{index}" if index else name
        raise refusal(place, array[tuple(index)], _FINITE)
    return array


def check_links(name: str, matrix: Any, wanted: str) -> None:
    """What ``real_array`` asks of an array, of a sparse matrix."""
    if matrix.dtype.kind not in "iuf" or 0 in matrix.shape:
        raise refusal(name, matrix, wanted)
    if (wrong := np.flatnonzero(~(np.abs(matrix.data) <= _LARGEST))).size:
        place = [int(axis[wrong[0]]) for axis in matrix.tocoo().coords]
        raise refusal(f"{name}{place}", matrix.data[wrong[0]], _FINITE)


def real_list(name: str, value: Any) -> np.ndarray:
    """A number or a flat list of numbers, as doubles."""
    wanted = "a real number or a flat, non-empty list of them"
    array = real_array(name, value, wanted)
    if array.ndim > 1:
        raise ParameterError(f"{name} has shape {array.shape}, and must be {wanted}")
    return array.astype(np.float64)


def parameter_axis(name: str, value: Any) -> np.ndarray:
    """The values of g or sigma: no dimension for a number, one for a list."""
    axis = real_list(name, value)
    for index, entry in enumerate(axis.flat):
        if entry < 0:
            raise refusal(f"{name}[{index}]" if axis.ndim else name, entry, "zero or positive")
    return axis


def real_number(name: str, value: Any, *, may_be_zero: bool) -> float:
    wanted = "zero or a positive number" if may_be_zero else "a positive number"
    array = real_array(name, value, wanted)
    if array.ndim or array < 0 or (array == 0 and not may_be_zero):
        raise refusal(name, value, wanted)
    return float(array)


def whole_number(name: str, value: Any, least: int) -> int:
    """Floats such as 1e6 are welcome if they are whole."""
    wanted = f"a whole number, at least {least}"
    array = real_array(name, value, wanted)
    if array.ndim or array != np.floor(array) or array < least:
        raise refusal(name, value, wanted)
    return int(array)


def switch(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_ | int | np.integer):
        raise refusal(name, value, "True or False")
    return bool(value)


def choice(name: str, value: Any, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise refusal(name, value, "one of " + ", ".join(map(repr, options)))
    return str(value)


def seed_of(rng: Any) -> int:
    """The one integer from which the whole run follows. A generator advances by one draw."""
    if rng is None:
        return secrets.randbits(_SEED_BITS)
    rng = plain("rng", rng)
    if isinstance(rng, np.ndarray):
        rng = rng[()]
    if isinstance(rng, numbers.Integral) and 0 <= int(rng) < 2**_SEED_BITS:
        return int(rng)
    try:
        return int(np.random.default_rng(rng).integers(2**_SEED_BITS))
    except (TypeError, ValueError):
        wanted = "a seed (a whole number, at least 0) or a numpy.random.Generator"
        raise refusal("rng", rng, wanted) from None
