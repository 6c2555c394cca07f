"""Two-point Gaussian means for many moments at once, to the accuracy that simulations need."""

from functools import cache
from typing import Any

import numpy as np

from drivennet.derivations.model.transfer import Transfer
from drivennet.simulation.transfer_table import curve_of

# At a kink the trapezoidal rule errs by about the square of this grid's step, 1e-4, over 12.
_GRID = np.linspace(-9, 9, 1801)
_TERMS = 255


@cache
def _projections() -> np.ndarray:
    """The normalised Hermite polynomials times the Gaussian's weights, by grid point and degree."""
    weights = np.exp(-(_GRID**2) / 2)
    rows = [np.zeros_like(_GRID), weights / weights.sum()]
    for degree in range(1, _TERMS):
        rows.append((_GRID * rows[-1] - np.sqrt(degree - 1) * rows[-2]) / np.sqrt(degree))
    return np.array(rows[1:]).T


def series_of(transfer: Transfer, left: int, right: int, variance: Any) -> np.ndarray:
    """The terms of Mehler's series for two derivatives of phi, by the power of the correlation."""
    states = np.sqrt(variance)[..., None] * _GRID
    values = {order: curve_of(transfer, order)(states) for order in {left, right}}
    coefficients = {order: value @ _projections() for order, value in values.items()}
    terms = coefficients[left] * coefficients[right]
    # The terms left out are lumped into one, which makes the series exact for equal states.
    rest = (values[left] * values[right]) @ _projections()[:, 0] - terms.sum(axis=-1)
    return np.concatenate([terms, rest[..., None]], axis=-1)


def pair_means(transfer: Transfer, left: int, right: int, covariance: Any, variance: Any) -> Any:
    """The mean of two derivatives of phi, by Mehler's series in the correlation of the states."""
    powers = np.divide(covariance, variance)[..., None] ** np.arange(_TERMS + 1)
    return np.sum(series_of(transfer, left, right, variance) * powers, axis=-1)
