"""Reads and checks the arguments of the theory's functions. Text is matched, never evaluated."""

import numbers
import re
import sys
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
import sympy as sp

from drivennet.derivations.model.arrays import plain
from drivennet.derivations.model.errors import ParameterError

LARGEST_PARAMETER = 1e4  # of g and sigma in doubles
_SIGNED = ("lag", "c", "leak", "correlation_time")  # the last two have limits of their own
_MOST_CHARACTERS = 5000
_LARGEST_EXPONENT = 5000
_DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,9})?"
_NUMBER = re.compile(rf"([-+]?{_DECIMAL})(?:\s*/\s*({_DECIMAL}))?")


def _place(name: str, index: tuple[Any, ...]) -> str:
    return f"{name}[{', '.join(map(str, index))}]" if index else name


def _refuse(place: str, value: Any, remedy: str) -> ParameterError:
    try:
        shown = repr(value.item() if isinstance(value, np.generic) else value)
    except ValueError:  # Python declines to print a huge integer
        shown = "(a huge number)"
    return ParameterError(f"{place}={shown if len(shown) <= 60 else shown[:57] + '...'} {remedy}")


def _array(name: str, value: Any, dtype: type | None = None) -> np.ndarray:
    try:
        return np.asarray(value, dtype)
    except (ValueError, TypeError):
        raise ParameterError(f"{name} is not a regular array; give rows of equal length") from None


def _decimal(place: str, number: Decimal, given: Any) -> Fraction:
    if not number.is_finite():
        raise _refuse(place, given, "is not finite; give a finite number")
    if max(abs(number.adjusted()), len(number.as_tuple().digits)) > _LARGEST_EXPONENT:
        raise _refuse(place, given, f"has an exponent or a length beyond {_LARGEST_EXPONENT}")
    return Fraction(number)


def _from_text(place: str, text: str) -> Fraction:
    if len(text) > _MOST_CHARACTERS:
        raise _refuse(place, text, f"is longer than the limit of {_MOST_CHARACTERS} characters")
    match = _NUMBER.fullmatch(text.strip().replace("−", "-"))
    if not match:
        raise _refuse(place, text, "is not a finite number; write it like '1.7', '1e-8' or '3/2'")
    top, bottom = (_decimal(place, Decimal(part), text) for part in match.groups("1"))
    if not bottom:
        raise _refuse(place, text, "divides by zero; give a finite number")
    return top / bottom


def exact_number(place: str, value: Any) -> sp.Expr:
    """A real, finite number without rounding. A float stands for its binary value."""
    number: Any = None
    if isinstance(value, str):
        number = _from_text(place, str(value))
    elif isinstance(value, Decimal):
        number = _decimal(place, value, value)
    elif isinstance(value, sp.Expr) and not value.is_Float:
        if value.is_number and value.is_real:
            return value
    elif isinstance(value, numbers.Rational | np.bool_):
        number = Fraction(int(value)) if isinstance(value, np.generic) else value
    elif isinstance(value, float | np.floating):
        number = Fraction(*value.as_integer_ratio()) if np.isfinite(value) else None
    elif hasattr(value, "_mpf_"):
        sign, mantissa, exponent, bits = value._mpf_
        if bits >= 0 and abs(exponent + bits) <= 3.33 * _LARGEST_EXPONENT:
            number = (-1) ** sign * int(mantissa) * Fraction(2) ** int(exponent)
    if number is None:
        raise _refuse(place, value, "is not a real, finite number; give one")
    return sp.Rational(int(number.numerator), int(number.denominator))


def exact(name: str, value: Any) -> np.ndarray:
    """An object array of exact SymPy numbers."""
    value = plain(name, value)
    _array(name, value)  # refuses ragged lists, which an object array would take
    given = _array(name, value, object)
    result = np.empty(given.shape, object)
    for index in np.ndindex(given.shape):
        place = _place(name, index)
        result[index] = number = exact_number(place, given[index])
        if name not in _SIGNED and number.is_negative:
            raise _refuse(place, given[index], "is negative; give a number from 0 up")
    return result


def doubles(name: str, value: Any) -> np.ndarray:
    """A checked array of real numbers. Its type may be narrower than float64."""
    value = plain(name, value)
    array = _array(name, value)
    if array.dtype.kind in "OU":
        numbers = exact(name, value)
        array = np.array([float(number) for number in numbers.flat]).reshape(numbers.shape)
    elif array.dtype.kind == "c" and array.size:
        index = np.unravel_index(np.argmax(array.imag != 0), array.shape)
        raise _refuse(_place(name, index), array[index], "is complex; give a real number")
    elif array.dtype.kind not in "biuf":
        raise ParameterError(f"{name} holds values of type {array.dtype}; give real numbers")
    largest = np.finfo(float).max if name in _SIGNED else LARGEST_PARAMETER
    least = -largest if name in _SIGNED else 0.0
    if array.size:
        low, high = (array.min(), array.max()) if array.ndim else (array, array)
        if not least <= float(low) <= float(high) <= largest:
            inside = (array >= np.float64(least)) & (array <= np.float64(largest))
            index = np.unravel_index(np.argmin(inside), array.shape)
            raise _refuse(_place(name, index), array[index], _remedy(float(array[index])))
    return array


def _remedy(value: float) -> str:
    if not np.isfinite(value):
        return "is not finite; give a finite number"
    if value < 0:
        return "is negative; give a number from 0 up"
    return f"is beyond the limit of {LARGEST_PARAMETER:g} in doubles; lower it, or use digits="


def common_shape(arrays: dict[str, np.ndarray]) -> tuple[int, ...]:
    try:
        return np.broadcast(*arrays.values()).shape
    except ValueError:
        shapes = " and ".join(f"{name} of shape {array.shape}" for name, array in arrays.items())
        raise ParameterError(
            f"{shapes} do not broadcast; for a grid, add an axis to one, as in g[:, None]"
        ) from None


def require_same_index(given: dict[str, Any]) -> None:
    """Refuse pandas objects that broadcasting, which goes by position, would pair wrongly."""
    pandas = sys.modules.get("pandas")
    labelled = (pandas.Series, pandas.DataFrame) if pandas else ()
    seen: dict[int, tuple[str, Any]] = {}
    for name, value in given.items():
        for place, axis in enumerate(value.axes[::-1] if isinstance(value, labelled) else ()):
            first, labels = seen.setdefault(place, (name, axis))
            if not labels.equals(axis):
                raise ParameterError(
                    f"the indices of {first} and {name} differ; align them, as with .reindex, or "
                    "pair them by position with .to_numpy()"
                )


def fills_unsolved(unsolved: Any) -> bool:
    if not isinstance(unsolved, str) or unsolved not in ("raise", "nan"):
        raise _refuse("unsolved", unsolved, "is not a choice; give 'raise' or 'nan'")
    return unsolved == "nan"


def whole_number(name: str, value: Any, least: int | None = None) -> int | None:
    """``None``, or an integer."""
    if value is None:
        return None
    if (
        isinstance(value, bool)
        or not isinstance(value, numbers.Integral)
        or abs(int(value)) > 10**9
    ):
        raise _refuse(name, value, "is not a whole number of moderate size; give one, or None")
    if least is not None and int(value) < least:
        raise _refuse(name, value, f"is too small; give at least {least}")
    return int(value)
