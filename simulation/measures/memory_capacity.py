"""The memory capacities: the area under the memory curve, which in a map is a sum over steps.

The curve is measured at lags of its own, up to a horizon. That is the root of the duration,
so a longer run has less noise and also leaves less out. Each direction of the input gives an area
of its own, so their scatter allows for the correlation between lags.
"""

import math

import numpy as np

from drivennet.simulation.measures.catalogue import CAPACITY_LAGS
from drivennet.simulation.measures.memory_curve import Memory
from drivennet.simulation.measures.statistics import Estimate, independent_mean
from drivennet.simulation.settings import Settings

# Less than this many standard errors in the second half of the lags is no sign of a tail.
_SIGNIFICANT = 2.0
# In a quarter of the horizon the tail is taken to fall to this share at least.
_SLOWEST_FALL = 0.8


def capacity_lags(settings: Settings) -> np.ndarray:
    """From 0 to the horizon, ever further apart as the curve flattens."""
    lags = np.expm1(np.linspace(0, math.log1p(math.sqrt(settings.duration)), CAPACITY_LAGS))
    if settings.leak is None:
        return lags
    return np.unique(np.rint(lags / settings.leak)) * settings.leak


def stretch_weights(lags: np.ndarray, leak: float | None) -> np.ndarray:
    """Weights for the areas under a spline through the lags, one row for each stretch.

    For a map they add up to the spline's sum over the steps, times the leak.
    """
    from scipy.interpolate import CubicSpline  # slow to import, and few runs need it

    basis, horizon = CubicSpline(lags, np.eye(lags.size)), lags[-1]
    weights = np.diff(basis.antiderivative()(horizon * np.array([0, 0.25, 0.5, 1])), axis=0)
    if leak is not None:
        # Euler and Maclaurin's formula, which ends here for a cubic spline with knots at steps.
        weights[0] += leak / 2 * basis(0) - leak**2 / 12 * basis(0, 1)
        weights[-1] += leak / 2 * basis(horizon) + leak**2 / 12 * basis(horizon, 1)
    return weights


def _tail(stretches: np.ndarray) -> float:
    """The area beyond the horizon, if the curve goes on falling as it does before.

    The rows are independent samples of the areas of the first three ``STRETCHES``.
    """
    (first, second, last), (_, _, error) = np.array(independent_mean(stretches))
    if not last > _SIGNIFICANT * error:
        return 0.0
    # If it falls to the share q in a quarter of the horizon, last / second = q (1 + q).
    fall = min(math.sqrt(0.25 + last / max(second, last / 2)) - 0.5, _SLOWEST_FALL)
    # The past input explains no more than the whole variance.
    return max(min(last * fall**2 / (1 - fall**2), 1 - first - second - last), 0.0)


def pool_capacities(values: np.ndarray, stretches: np.ndarray) -> Estimate:
    """Pool networks, along the first axis. Together they may show a tail that noise hides."""
    mean, error = independent_mean(values - stretches[..., -1])
    tail = np.zeros(values.shape[1:])
    for point in np.ndindex(tail.shape):
        tail[point] = _tail(np.array([network[point][:-1] for network in stretches]))
    return Estimate(mean + tail, np.hypot(error, tail))


class MemoryCapacity(Memory):
    def results(self) -> dict[str, Estimate]:
        variance, variance_error = self.variance()
        weights = stretch_weights(self.signals.lags, self.settings.leak)
        stretches = (self.powers()[:, None] * weights).sum(axis=2) / variance
        area, error = map(float, independent_mean(stretches.sum(axis=1)))
        tail = _tail(stretches)

        def capacity(share: float) -> Estimate:
            # An extrapolation may be wrong by its own size.
            return Estimate(share, math.hypot(error, tail, share * variance_error / variance))

        return {
            "memory_capacity": capacity(area + tail),
            "network_memory_capacity": capacity(area + tail - self.sigma**2 / variance),
            "memory_by_stretch": Estimate(np.append(stretches.mean(axis=0), tail), math.nan),
        }
