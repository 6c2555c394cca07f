"""The autocorrelations that a network with white input can have, whatever its transfer function.

The equation of motion gives c'' = (c - a power series in c with no negative coefficient) / tau^2.
For the depth v = -log(c / c(0)) of the fluctuating part, its energy is

    v'^2 = slope^2 + 2 bend * sum_m weight_m (1 - exp(-m v)) / m,

with weights that are not negative and sum to one. So c'(0+) = -c(0) slope, and
c''(0+) = c(0) (slope^2 - bend). Only the weights depend on the form of the transfer function.
"""

import numpy as np

from drivennet.diagnosis.statistics import Floats

_ORDERS = 2.0 ** np.arange(7)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(2)
#: The standard deviation of log(m) under the weights.
_SPREAD = 0.95


def relative_fall(lags: Floats, slope: float, bend: float, order: float) -> Floats:
    """1 - c(lag) / c(0), where the weights gather round m = exp(order).

    The lags start at 0 and are also the mesh of the integration, so they must lie close.
    """
    weights = np.exp(-(((np.log(_ORDERS) - order) / _SPREAD) ** 2) / 2)
    weights /= weights.sum() * _ORDERS

    # With v = slope u + bend u^2 / 2, the lag is smooth in u even where the slope vanishes.
    def depth(u: Floats) -> Floats:
        return u * (slope + bend * u / 2)

    def pace(u: Floats) -> Floats:
        gained = -np.expm1(-depth(u)[..., None] * _ORDERS) @ weights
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
