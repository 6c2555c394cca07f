"""How far a recording of some units of a finite network may lie from the theory."""

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from drivennet.diagnosis import signs
from drivennet.diagnosis.bands import Bands
from drivennet.diagnosis.statistics import Floats, Statistics

# Standard deviations that a network's finite size causes. Each has a fixed part, and a factor of
# the mean squared correlation of two units, which grows as the network shrinks or slows. They were
# set on the tuning set of ``benchmarks.diagnosis_calibration``, with 300 to 2,000 units.
_SLOWEST_POWER = 0.06, 4
_COUPLING = 0.008, 0.5
_EXPONENT = 0.007, 2.5  # per time constant, and per half-life of the autocorrelation
# Keeps a very long recording from being refused for a deviation that nobody could care about.
_ANY_POWER = 0.002


class Errors:
    def __init__(self, statistics: Statistics) -> None:
        self._smallness = signs.smallness(signs.sharing(statistics.outline))

    def of_coupling(self, g: Floats) -> Floats:
        """The network acts like an infinite one with another coupling."""
        return g * np.hypot(_COUPLING[0], _COUPLING[1] * self._smallness)

    def of_exponent(self, time_constant: float, half_life: float) -> float:
        """Its exponent mostly lies below that of the infinite one."""
        fixed, factor = _EXPONENT
        return float(np.hypot(fixed / time_constant, factor * self._smallness / half_life))

    def whitening(self, bands: Bands) -> Floats:
        """The matrix that makes the errors of the bands' log powers independent, of variance 1.

        ``bands.scatter`` is from blocks of time that hold all units, which may so be correlated.
        """
        variances = np.abs(bands.power) / bands.of_noise * bands.widths
        slowness = np.cumsum(variances[::-1])[::-1] / variances.sum()
        of_size = slowness * np.hypot(_SLOWEST_POWER[0], _SLOWEST_POWER[1] * self._smallness)
        errors = np.sqrt(bands.scatter**2 + of_size**2 + _ANY_POWER**2)
        covariance = np.diag(errors**2) + _between_units(bands, slowness, errors)
        return solve_triangular(cholesky(covariance, lower=True), np.eye(errors.size), lower=True)


def _between_units(bands: Bands, slowness: Floats, errors: Floats) -> Floats:
    """The units are a sample. Each has its own share of the network's input, which adds to its slow
    power, and perhaps its own gain. This is what groups of them so differ by, beyond chance."""
    blocks, groups, _ = bands.shares.shape
    if groups == 1:
        return np.zeros((errors.size, errors.size))
    shapes = np.column_stack([np.ones(errors.size), slowness])
    shares = bands.shares / (np.abs(bands.power) * errors) @ np.linalg.pinv(shapes.T / errors)
    shares -= shares.mean(1, keepdims=True)
    by_group, rest = shares.sum(0), (shares - shares.mean(0)).reshape(-1, 2)
    excess = by_group.T @ by_group - rest.T @ rest * blocks / (blocks - 1)
    sizes, directions = np.linalg.eigh(excess * groups / (groups - 1))
    spread = shapes @ directions * np.sqrt(np.maximum(sizes, 0))
    return spread @ spread.T
