"""Standard errors, widened so that two of them cover 95%, however few the samples."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, stdtrit

_FEWEST_COSINES, _MOST_COSINES = 2, 12
# Cosines slower than this many correlation times a half-wave see a flat spectrum, to a tenth.
_CORRELATION_TIMES_PER_COSINE = 6.0


class Estimate(NamedTuple):
    value: np.ndarray | float
    stderr: np.ndarray | float


@cache
def student_factor(degrees_of_freedom: int) -> float:
    """How much wider Student's interval is than the Gaussian's of two standard deviations."""
    return float(stdtrit(degrees_of_freedom, ndtr(2.0))) / 2


def independent_mean(samples: np.ndarray) -> Estimate:
    """The mean along the first axis, whose entries are independent."""
    count = len(samples)
    # Python's sum runs in one order whatever the other axes are; NumPy's does not.
    mean = sum(samples) / count
    variance = sum((samples - mean) ** 2) / (count - 1)
    return Estimate(mean, student_factor(count - 1) * np.sqrt(variance / count))


def combine_networks(values: np.ndarray, stderrs: np.ndarray) -> Estimate:
    """Pool networks, which run along the first axis.

    Their scatter already holds each one's own error, so that is used only for a single network.
    """
    if len(values) == 1:
        return Estimate(np.asarray(values)[0], np.asarray(stderrs)[0])
    # An exponent of -inf has no scatter.
    with np.errstate(invalid="ignore"):
        mean, stderr = independent_mean(np.asarray(values, dtype=float))
    return Estimate(mean, np.where(mean == -np.inf, 0.0, stderr))


def mean_and_residuals(totals: np.ndarray, counts: np.ndarray) -> tuple[float, np.ndarray]:
    """The mean from sums over blocks of time, and each block's pull on it, as on a plain mean."""
    mean = totals.sum() / counts.sum()
    return float(mean), (totals - mean * counts) / counts.mean()


def series_stderr(residuals: np.ndarray) -> float:
    """The standard error of the mean of a correlated series, from its residuals.

    The variance of a mean is the spectrum at frequency zero. The series' slowest cosines sample it
    independently; the more correlated neighbours are, the fewer cosines are slow enough.
    """
    size = float(np.abs(residuals).max())
    if size == 0 or not math.isfinite(size):
        return size
    series, count = residuals / size, len(residuals)
    neighbours = np.sum(series[1:] * series[:-1]) / np.sum(series**2)
    # A sample's own mean and ends lower its correlation r by about (1 + 4r) / count.
    neighbours = min(max(neighbours + (1 + 4 * neighbours) / count, 0.0), 0.99)
    correlation_time = (1 + neighbours) / (1 - neighbours) / 2
    slow_enough = round(count / (_CORRELATION_TIMES_PER_COSINE * correlation_time))
    cosines = min(max(slow_enough, _FEWEST_COSINES), _MOST_COSINES)
    phases = np.outer(np.arange(1, cosines + 1), np.arange(count) + 0.5) * (np.pi / count)
    amplitudes = np.sum(np.cos(phases) * series, axis=1) * (math.sqrt(2) / count)
    return size * student_factor(cosines) * math.sqrt(np.mean(amplitudes**2))


def time_average(totals: np.ndarray, counts: np.ndarray) -> Estimate:
    mean, residuals = mean_and_residuals(totals, counts)
    return Estimate(mean, series_stderr(residuals))
