"""How far a recording of some units of a finite network may lie from the theory.

The three allowances hold for a thousand units and more. They were set on the calibration's tuning
set (``benchmarks/diagnosis_calibration``).
"""

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from drivennet.diagnosis.bands import Bands
from drivennet.diagnosis.statistics import Floats

#: A finite network has few slow modes, so the power in its slowest band is off by this fraction.
SLOWEST_POWER = 0.08
#: It acts like an infinite one whose coupling differs by this fraction.
COUPLING = 0.012
#: Its exponent lies below the theory's by about this much, per time constant.
EXPONENT = 0.01
# Keeps a very long recording from being refused for a deviation that nobody could care about.
_ANY_POWER = 0.002


def whitening(bands: Bands) -> Floats:
    """The matrix that makes the errors of the bands' log powers independent, each of variance 1.

    ``bands.scatter`` is from blocks of time that hold all units, which may so be correlated.
    """
    variances = np.abs(bands.power) / bands.of_noise * bands.widths
    slowness = np.cumsum(variances[::-1])[::-1] / variances.sum()
    errors = np.sqrt(bands.scatter**2 + (SLOWEST_POWER * slowness) ** 2 + _ANY_POWER**2)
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
