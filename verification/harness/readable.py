"""Numbers of any library as text that a person can read."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any

import flint
import mpmath
import numpy as np
import sympy as sp

FEW_DIGITS, DOUBLE_DIGITS = 6, 17
_MOST_DIGITS = 300
# An exact form that is no longer than this, such as 1/8 or sqrt(2)/4, says more than its decimals.
_LONGEST_EXACT = 12

_CONTEXT = mpmath.mp.clone()
_CONTEXT.dps = _MOST_DIGITS + 10


def _decimal(number: Any, digits: int) -> str:
    """With more digits where it would pass for a round number, as 1.0000002 would for 1."""
    text = _CONTEXT.nstr(number, digits)
    figures = text.partition("e")[0].replace(".", "").strip("-0")
    if len(figures) < 4 and digits < 15 and text != _CONTEXT.nstr(number, 15):
        return _decimal(number, digits + 1)
    return text


def readable(value: Any, digits: int = FEW_DIGITS) -> str:
    """A number to about ``digits`` significant digits. Whatever is no number stays as it is."""
    if isinstance(value, np.ndarray):
        value = value.tolist() if value.ndim else value[()]
    if isinstance(value, list | tuple):
        return f"[{', '.join(readable(entry, digits) for entry in value)}]"
    if isinstance(value, Mapping):
        pairs = (f"{name}: {readable(entry, digits)}" for name, entry in value.items())
        return f"{{{', '.join(pairs)}}}"
    if isinstance(value, float | np.floating):
        # Its shortest form, which reads back as the same number.
        return _decimal(_CONTEXT.mpf(str(value)), digits)
    if isinstance(value, flint.arb):
        if not value.is_finite():
            return str(value)
        middle, radius = (_CONTEXT.mpf(part._mpf_) for part in (value.mid(), value.rad()))
        is_wide = radius * 10**digits > abs(middle)
        return _decimal(middle, digits) + (f" +- {_CONTEXT.nstr(radius, 2)}" if is_wide else "")
    if isinstance(value, complex | np.complexfloating) or hasattr(value, "_mpc_"):
        return f"({readable(value.real, digits)} + {readable(value.imag, digits)}i)"
    if isinstance(value, sp.Float) or (hasattr(value, "_mpf_") and not isinstance(value, sp.Basic)):
        return _decimal(_CONTEXT.mpf(value._mpf_), digits)
    if len(str(value)) <= _LONGEST_EXACT or isinstance(value, Integral):
        return str(value)
    if hasattr(value, "denominator"):
        return _decimal(_CONTEXT.mpf(int(value.numerator)) / int(value.denominator), digits)
    if isinstance(value, sp.Expr):
        if value.is_number and isinstance(number := value.evalf(digits + 15), sp.Float):
            return readable(number, digits)
        long = (atom for atom in value.atoms(sp.Number) if len(str(atom)) > _LONGEST_EXACT)
        return str(value.xreplace({atom: sp.Symbol(readable(atom, digits)) for atom in long}))
    return str(value)


def repeatable(value: Any, digits: int = DOUBLE_DIGITS) -> str:
    """All digits of a parameter, unless they are only a round number's error in the last bit."""
    short = readable(value, 15)
    is_round = digits <= DOUBLE_DIGITS and short == readable(value, 12)
    return short if is_round else readable(value, max(digits, DOUBLE_DIGITS))


def digits_to_tell_apart(first: Any, second: Any) -> int:
    """Enough to show two digits of their difference."""
    for digits in range(FEW_DIGITS - 2, _MOST_DIGITS):
        if readable(first, digits) != readable(second, digits):
            return digits + 2
    return FEW_DIGITS
