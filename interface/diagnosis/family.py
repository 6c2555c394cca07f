"""The autocorrelations that a network with white input can have, whatever its transfer function.

This is the step ``autocorrelation_family``, which the tests hold it to, with kappa[m] = bend *
weight_m. The ledger is too slow to load for a verdict.

The equation of motion gives c'' = (c - a power series in c with no negative coefficient) / tau^2.
For the depth v = -log(c / c(0)) of the fluctuating part, its energy is

    v'^2 = slope^2 + 2 bend * sum_m weight_m (1 - exp(-m v)) / m,

with weights that are not negative and sum to one. So c'(0+) = -c(0) slope, and
c''(0+) = c(0) (slope^2 - bend). Only the weights depend on the form of the transfer function.
"""

import numpy as np

from drivennet.diagnosis.statistics import Floats

ORDERS = 2.0 ** np.arange(10)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(2)


def weights_of(order: float, sharpness: float) -> Floats:
    """A power of m that is cut off near m = exp(order), as for erf and other saturating functions.

    Each weight stands for an octave of m. An odd function has none at m = 1, so that one is small.
    """
    logs = np.exp(sharpness) * (np.log(ORDERS) - ORDERS / np.exp(order)) - 1.2 * np.log(ORDERS)
    weights = np.exp(logs - logs.max()) * np.where(ORDERS == 1, 0.3, 1)
    return weights / weights.sum()


def relative_fall(lags: Floats, slope: float, bend: float, weights: Floats) -> Floats:
    """1 - c(lag) / c(0), for a weight at each m of `ORDERS`.

    The lags start at 0 and are also the mesh of the integration, so they must lie close.
    """

    # With v = slope u + bend u^2 / 2, the lag is smooth in u even where the slope vanishes.
    def depth(u: Floats) -> Floats:
        return u * (slope + bend * u / 2)

    def pace(u: Floats) -> Floats:
        gained = -np.expm1(-depth(u)[..., None] * ORDERS) @ (weights / ORDERS)
        return (slope + bend * u) / np.sqrt(slope**2 + 2 * bend * gained)

    widths = np.diff(lags)
    inner = lags[:-1, None] + widths[:, None] * (1 + _NODES) / 2
    reached = np.append(0, np.cumsum(pace(inner) @ _WEIGHTS * widths / 2))
    rates = np.append(1, 1 / pace(lags[1:]))
    # Cubic Hermite interpolation of u(lag), written out because a fit calls it thousands of times.
    left = np.minimum(np.searchsorted(reached, lags, "right"), len(widths)) - 1
    span = reached[left + 1] - reached[left]
    part = (lags - reached[left]) / span
    u = lags[left] + widths[left] * part**2 * (3 - 2 * part)
    u += span * part * (1 - part) * (rates[left] * (1 - part) - rates[left + 1] * part)
    return -np.expm1(-depth(u))
