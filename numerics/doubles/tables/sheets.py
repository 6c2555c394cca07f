"""Two-point means: the covariance of the slope and its averages, tabulated on demand.

A sheet covers one octave of c0 and all 0 <= c <= c0. Its second coordinate is the distance
sqrt(1 - c/c0), in which a kink's square root is smooth. Panel n holds the distances from 2**-(n+1)
to 2**-n, and the last one reaches 0: a large variance has its structure close to c = c0.
"""

import threading
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebgrid2d

from drivennet.derivations.model.errors import ConvergenceError
from drivennet.numerics.doubles import rules
from drivennet.numerics.doubles.kernels.layout import (
    CHANNELS,
    COVARIANCE,
    LOWEST_OCTAVE,
    OCTAVES,
    ORDER,
    SECOND_ABOVE,
)
from drivennet.numerics.doubles.kernels.look_up import look_up_sheets
from drivennet.numerics.doubles.rules import Array
from drivennet.numerics.doubles.tables.moments import STEEP, MomentTable, octave_nodes
from drivennet.numerics.doubles.tables.quadrature import NEGLIGIBLE, Pair

_SMALLEST_DISTANCE = 2.0**-50
_TOLERANCE = 3e-14  # on the last coefficients; a few times their rounding noise
_ROUGHEST = 1e-11  # a sheet with larger last coefficients anywhere is refused
_NEARLY_CONSTANT = 100  # a slope's squared mean over its typical covariance


class Stack(NamedTuple):
    """The sheets built so far, as the kernels read them. Never changed, only replaced."""

    blocks: Array  # by panel of any sheet, channel, term in c0, and term in the distance
    first: np.ndarray  # each octave's first block
    panels: np.ndarray  # each octave's number of blocks; 0 until it is built


def octave_of(c0: Array) -> np.ndarray:
    return np.frexp(c0)[1] - 1 - LOWEST_OCTAVE


class Errors(NamedTuple):
    covariance: Array
    second_average: Array


class Sheets:
    """The sheets of one transfer function; if mirrored, those for negative c."""

    def __init__(self, moments: MomentTable, *, mirrored: bool) -> None:
        self._moments, self._mirrored, self._lock = moments, mirrored, threading.Lock()
        counts = np.zeros(OCTAVES, np.int64)
        self.stack = Stack(np.empty((0, CHANNELS, ORDER, ORDER)), counts, counts)
        self._errors = np.zeros((2, OCTAVES))

    def require(self, octaves: Iterable[int]) -> Stack:
        """Build the sheets that are missing."""
        with self._lock:
            for octave in octaves:
                if not self.stack.panels[octave]:
                    sheet = self._build(octave)
                    if not self._mirrored:
                        self._errors[:, octave] = self._errors_of(sheet, octave)
                    blocks, first, panels = self.stack
                    first, panels = first.copy(), panels.copy()
                    first[octave], panels[octave] = len(blocks), len(sheet)
                    self.stack = Stack(np.concatenate([blocks, sheet]), first, panels)
            return self.stack

    def panels(self, c0: Array) -> np.ndarray:
        """How many panels the sheet of each variance has."""
        octaves = octave_of(c0)
        return self.require(np.flatnonzero(np.bincount(octaves.ravel()))).panels[octaves]

    def errors(self, c0: Array) -> Errors:
        """The absolute errors in octaves where the covariance is steep, and 0 in the others.

        A sheet is right relative to its largest value. If only a Gaussian's tail reaches the bend
        of phi, the covariance is smaller by many powers of ten at the octave's other end.
        """
        self.panels(c0)
        return Errors(*self._errors[:, octave_of(c0)])

    def __call__(self, channel: int, c0: Array, distance: Array, derivative: bool = False) -> Array:
        """A channel's values; ``distance`` has the shape of ``c0``, or further axes after it."""
        if not distance.size:
            return np.empty(distance.shape)
        self.panels(c0)
        rows = np.array(distance, float, order="C").reshape(c0.size, -1)
        values = np.empty_like(rows)
        work = np.empty(ORDER * 2)
        look_up_sheets(*self.stack, channel, derivative, np.array(c0).ravel(), rows, work, values)
        return values.reshape(distance.shape)

    def change(self, channel: int, c0: Array, start: float, step: Array) -> Array:
        """How a channel changes over a step in the distance too short for a difference."""
        nodes, weights = rules.gauss(2)
        slopes = self(channel, c0, start + step[..., None] * (nodes + 1) / 2, derivative=True)
        return slopes @ weights * step / 2

    def _errors_of(self, sheet: Array, octave: int) -> Array:
        """Measured against the one-point table, which keeps its relative accuracy."""
        places = np.linspace(-1, 1, 8 * ORDER, endpoint=False)
        known = self._moments(2.0 ** (octave + LOWEST_OCTAVE) * (places + 3) / 2)
        if known.slope_variance.max() <= STEEP * known.slope_variance.min():
            return np.zeros(2)
        at_variance = chebgrid2d(places, -1.0, sheet[-1, COVARIANCE])
        over_all = chebgrid2d(places, 1.0, sheet[0, SECOND_ABOVE])
        return np.abs([at_variance - known.slope_variance, over_all - known.second_average]).max(1)

    def _build(self, octave: int) -> Array:
        c0, start = octave_nodes(octave)[:, None], 2.0 ** (octave + LOWEST_OCTAVE)
        slope, known = self._moments.slope_curve(octave), self._moments(c0)
        shift = known.shift
        if (shift**2 > _NEARLY_CONSTANT * known.second_average).all():
            # The covariance would be lost in the difference of two large means.
            slope = replace(slope, offset=float(shift.mean()))
            shift = shift - slope.offset
        pair = Pair(slope, slope, np.array(self._moments.transfer.kinks, float), self._mirrored)
        # The half sum's variance lies between start/2 and 2 start; interpolate in its logarithm.
        profile = pair.profile(start * 2.0 ** rules.chebyshev_nodes(ORDER), start)

        def covariance(lower: float, upper: float) -> Array:
            distance = rules.spread(lower, upper, rules.chebyshev_nodes(ORDER))
            of_difference = c0 * distance**2 / 2
            weights = rules.interpolation(np.log2((c0 - of_difference) / start), ORDER)
            return np.vecdot(profile.means(of_difference), weights) - shift**2

        panels, upper = [covariance(0.5, 1.0)], 0.5
        visible = max(slope.narrowest, 2.0**-12) / np.sqrt(start)
        transform = rules.chebyshev_transform(ORDER)
        while True:
            if upper <= visible:
                last = covariance(0.0, upper)
                size = (np.abs(last) + shift**2).max()
                error = rules.truncation(transform @ last.T)
                negligible = NEGLIGIBLE if upper < min(visible, 1) / 32 else 1e-120
                if error <= _TOLERANCE * size + negligible or upper < _SMALLEST_DISTANCE:
                    break
            panels.append(covariance(upper / 2, upper))
            upper /= 2
        blocks = transform @ _channels(np.array([*panels, last])) @ transform.T
        error = max(np.abs(blocks[..., -2:]).max(), np.abs(blocks[..., -2:, :]).max())
        if not error <= _ROUGHEST * size + 1e-16:
            raise ConvergenceError(
                f"the two-point means of {self._moments.transfer.text!r} do not converge near "
                f"c0 = {start:.3g} in doubles; use digits=",
                _ROUGHEST,
                error / size,
            )
        return blocks


def _channels(covariance: Array) -> Array:
    """Add the averages of the step ``covariance_averages``, given values by panel, c0 and node."""
    upper = 2.0 ** -np.arange(len(covariance))
    lower = np.append(upper[1:], 0.0)
    nodes, (points, weights) = rules.chebyshev_nodes(ORDER), rules.gauss(ORDER)
    here, ends = rules.spread(lower, upper, nodes), np.ones(ORDER)

    def integral(start: Array, stop: Array) -> tuple[Array, Array, Array]:
        """1 - c/c0, the covariance, and the measure dc/c0, between two places in each panel."""
        local = rules.spread(start, stop, points)
        distance = rules.spread(lower[:, None], upper[:, None], local)
        values = np.einsum("pcn,kgn->pckg", covariance, rules.interpolation(local, ORDER))
        measure = distance * np.outer(stop - start, weights) * (upper - lower)[:, None, None] / 2
        return distance[:, None] ** 2, values, measure[:, None]

    def moments(start: Array, stop: Array) -> tuple[Array, Array]:
        gap, values, measure = integral(start, stop)
        return (values * measure).sum(axis=-1), (values * measure * gap).sum(axis=-1)

    whole, gap = moments(-ends[:1], ends[:1]), here[:, None] ** 2
    inner = np.tri(len(upper), k=-1).T  # row n sums the panels after n, which lie nearer to c0
    above = [
        part + np.tensordot(inner, total, 1)
        for part, total in zip(moments(-ends, nodes), whole, strict=True)
    ]
    outer = [np.tensordot(inner.T, total, 1) for total in whole]
    far, values, measure = integral(nodes, ends)
    first_below = outer[0] + (values * measure).sum(axis=-1)
    second_below = outer[1] - gap * outer[0] + (values * measure * (far - gap[..., None])).sum(-1)
    averages = above[0] / gap, 2 * above[1] / gap**2
    below = first_below / (1 - gap), 2 * second_below / (1 - gap) ** 2
    return np.stack([covariance, *averages, *below], axis=1)
