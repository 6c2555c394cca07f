"""Special functions that the generated formulas call."""

import numpy as np

from drivennet.numerics.doubles.rules import Array

_TERMS = 14  # at z = 2 the next one is below 1e-24
_ANGLES = 48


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


def paths(steps: Array, chance: Array) -> Array:
    """The chance that two binomial counts agree: the mean of |1 - p + p exp(i angle)|^(2 steps)."""
    spread = 4 * chance * (1 - chance)
    # The integrand is a narrow Gaussian at many steps, and at few the midpoint rule is exact.
    widest = np.minimum(np.pi, 20 / np.sqrt(np.maximum(steps * spread, 1)))
    total = np.zeros(widest.shape)
    for place in (np.arange(_ANGLES) + 0.5) / _ANGLES:
        total += np.exp(steps * np.log1p(-spread * np.sin(widest * place / 2) ** 2))
    return total / _ANGLES * widest / np.pi


def network_paths(steps: Array, chance: Array) -> Array:
    """``paths`` without the count 0, by the sum itself where the difference would cancel."""
    from scipy.special import xlog1py

    waiting = np.exp(xlog1py(2 * steps, -chance))
    is_rare = steps * chance < 1 - chance
    odds, series = np.divide(chance, 1 - chance, where=is_rare, out=0 * steps), 0 * steps
    for term in range(_TERMS, 0, -1):
        series = (1 + series) * (np.maximum(steps - term + 1, 0) * odds / term) ** 2
    return np.where(is_rare | (steps == 0), series * waiting, paths(steps, chance) - waiting)
