"""The stationary states that have a given dynamic variance c0 - q and drive sigma^2/(c0 - q).

A recording shows the first directly, and the second in the shape of its autocorrelation. In these
coordinates g follows from the state, so states that coexist at one (g, sigma) are separate points.
"""

import numpy as np

from drivennet.numerics.doubles.compiled import formulas
from drivennet.numerics.doubles.kernels.layout import FIRST_BELOW, SECOND_ABOVE
from drivennet.numerics.doubles.orbit import GroundState, Orbit
from drivennet.numerics.doubles.roots import bracketed_root
from drivennet.numerics.doubles.rules import Array
from drivennet.numerics.doubles.states import States, Tables

# They resolve the start of the fall to a height of 1 - 4^-15, far below any recording's error.
_PANELS = 16
# The variance is sought up to this multiple of its dynamic part, and at least up to the second.
_MOST_STATIC, _LEAST_TOP = 1e4, 100.0


def dynamic_range(tables: Tables) -> tuple[float, float]:
    """The dynamic variances that the tables hold with room to spare."""
    return 1e-40, tables.moments.ceiling / 4


def states_with(tables: Tables, dynamic: Array, drive: Array) -> tuple[States, np.ndarray]:
    """The states, and whether each exists. The steps ``energy_balance`` and ``static_balance``."""
    f = formulas()

    def coupling(c0: Array, average: Array, point: np.ndarray | slice) -> Array:
        return f.coupling(drive[point], tables.moments(c0).slope, np.maximum(average, 1e-200))

    def imbalance(log_share: Array, point: np.ndarray) -> Array:
        c0, distance = dynamic[point] * np.exp(-log_share), np.exp(log_share / 2)
        above, below = (tables.sheets(k, c0, distance) for k in (SECOND_ABOVE, FIRST_BELOW))
        g = coupling(c0, above, point)
        margin = f.energy_balance(drive[point], g, 0.0, above)
        static = -c0 * np.expm1(log_share)
        return f.static_balance(static, g, tables.moments(c0).mean, margin, below) / c0

    share, exists = np.ones(drive.size), np.ones(drive.size, bool)
    if tables.odd:
        average = tables.moments(dynamic).second_average
    else:
        top = np.minimum(np.maximum(_MOST_STATIC * dynamic, _LEAST_TOP), tables.moments.ceiling / 2)
        least = np.log(dynamic / top)
        exists = imbalance(least, np.arange(drive.size)) < 0
        share = np.exp(bracketed_root(imbalance, least, 0 * least, absolute=1e-9))
        average = tables.sheets(SECOND_ABOVE, dynamic / share, np.sqrt(share))
    g, sigma = coupling(dynamic / share, average, slice(None)), np.sqrt(f.noise(drive, dynamic))
    return States(tables, g, sigma, dynamic / share, share), exists


def falls(states: States, lags: Array) -> Array:
    """c0 - c at ``lags`` (state, lag), which are in time constants."""
    scaled = lags * states.rate[:, None]
    rows = np.repeat(np.arange(len(lags)), lags.shape[1])
    log_heights = -Orbit(states, _PANELS).fall(scaled.ravel(), rows).reshape(lags.shape)
    return -(states.c0 * states.share)[:, None] * np.expm1(log_heights)


def exponents(states: States) -> Array:
    ground = GroundState(Orbit(states, _PANELS))
    return formulas().exponent(ground.energy, states.gain, ground.binding)
