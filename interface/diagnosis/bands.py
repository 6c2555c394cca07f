"""The power of a recording's one-step changes in bands of frequency.

The fall at neighbouring lags has nearly the same error, but the power in different bands has
nearly independent errors. Each band is a weighted sum of the fall, and a model goes through the
same sums, so aliasing and leakage bias nothing.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import uniform_filter1d

from drivennet.diagnosis.statistics import Floats, Statistics

_RATIO = 1.3
_WIDEST = np.pi / 10


@dataclass(frozen=True)
class Bands:
    """Frequencies are in radians per sample, and powers in units of the recording's variance."""

    edges: Floats
    power: Floats
    #: (block, group, band), as `Statistics.shares`.
    shares: Floats
    #: The standard error of the power, as a fraction of it.
    scatter: Floats
    #: The lags at which a model is evaluated, and the (band, lag) weights of its fall there.
    lags: Floats
    weights: Floats
    #: The power of white measurement noise of unit variance.
    of_noise: Floats

    @property
    def widths(self) -> Floats:
        return np.diff(self.edges)

    @property
    def centres(self) -> Floats:
        return self.edges[:-1] + self.widths / 2


def bands_of(statistics: Statistics) -> Bands:
    reach = len(statistics.fall) - 1
    edges = _edges(reach)
    weights = np.array([_weights(*band, reach) for band in pairwise(edges)])
    power = weights @ statistics.fall / statistics.variance
    shares = statistics.shares @ weights.T / statistics.variance
    # Sixteen blocks give a rough error, so only its ratio to that of independent Gaussian units is
    # taken from them, and averaged over neighbouring bands.
    ideal = np.pi / np.diff(edges) / statistics.pairs[..., 1].sum() * 2
    blocks = len(shares)
    measured = (shares.sum(1) ** 2).sum(0) * blocks / (blocks - 1) / np.maximum(power, 1e-100) ** 2
    # The mean of a logarithm is 7% too low for 16 blocks.
    excess = 1.07 * np.exp(
        uniform_filter1d(np.log(np.maximum(measured / ideal, 1e-3)), 5, mode="reflect")
    )
    lags = _mesh(reach)
    spline = CubicSpline(lags, np.eye(len(lags)))(np.arange(reach + 1))
    return Bands(
        edges=edges,
        power=power,
        shares=shares,
        scatter=np.sqrt(ideal * np.maximum(excess, 1)),
        lags=lags,
        weights=weights @ spline,
        of_noise=weights[:, 1:].sum(1),
    )


def _edges(reach: int) -> Floats:
    narrowest = min(np.pi / reach, _WIDEST)
    edges = [0.0]
    while edges[-1] < np.pi:
        edges.append(edges[-1] + np.clip(edges[-1] * (_RATIO - 1), narrowest, _WIDEST))
    return np.array(edges) * np.pi / edges[-1]


def _weights(low: float, high: float, reach: int) -> Floats:
    """What the fall at lags 0 to ``reach`` adds to the mean power from ``low`` to ``high``."""
    lags = np.arange(reach + 1)
    part = np.minimum(lags / min(reach, 8 * np.pi / (high - low)), 1)
    # Parzen's window, which keeps a power positive and leaks little.
    window = np.where(part < 0.5, 1 - 6 * part**2 * (1 - part), 2 * (1 - part) ** 3)
    kernel = window * np.cos((low + high) / 2 * lags) * np.sinc((high - low) / 2 / np.pi * lags)
    # The autocovariance of the changes is the second difference of the fall.
    weights = 2 * np.diff(np.concatenate([kernel[1:2], kernel, [0]]), 2)
    weights[0] = 0
    return weights


def _mesh(reach: int) -> Floats:
    longer = np.rint(np.geomspace(1, reach, int(14 * np.log(reach)) + 2))
    return np.unique(np.concatenate([np.arange(0, 3, 0.25), np.arange(min(reach, 16)), longer]))
