"""Special functions that the generated formulas call."""

import numpy as np

from drivennet.numerics.doubles.rules import Array

_TERMS = 14  # at z = 2 the next one is below 1e-24


def scaled_bessel(z: Array) -> Array:
    """exp(-z) I0(z)."""
    from scipy.special import i0e  # slow to import, and most calls never need it

    return i0e(z)


def scaled_bessel_excess(z: Array) -> Array:
    """exp(-z) (I0(z) - 1), by its power series where the difference would cancel."""
    quarter, series = np.minimum(z, 2) ** 2 / 4, np.zeros_like(z)
    for term in range(_TERMS, 0, -1):
        series = (1 + series) * quarter / term**2
    return np.where(z < 2, series * np.exp(-z), scaled_bessel(z) - np.exp(-z))
