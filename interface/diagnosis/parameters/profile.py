"""The best fit of the theory's autocorrelation at each of many drives.

The drive is what a recording may leave open. Once it is fixed, the size of the fluctuations, the
time constant and the measurement noise are well determined, and the misfit is nearly quadratic in
them. The drive is 1/cosh(place): in a linear network, g is then tanh(place).
"""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from drivennet.diagnosis.bands import bands_of
from drivennet.diagnosis.parameters.errors import Errors
from drivennet.diagnosis.parameters.theory import dynamic_range, falls, states_with
from drivennet.diagnosis.statistics import Floats, Statistics
from drivennet.numerics.doubles.states import States, Tables

#: The unknowns: the logs of the dynamic variance and of the time constant in samples, and the
#: variance of the measurement noise as a share of the recording's.
SIZE, TIME, NOISE = range(3)
#: Of ``SIZE``, for derivatives.
STEP = 1e-4
_PLACES, _KNOTS = 25, 32
_ITERATIONS, _ZOOMS = 10, 5
_WINDOW = 16  # in chi-squared: four standard errors
_FARTHEST = np.log(16)  # the dynamic variance from its first guess


def mesh(first: float, last: float, count: int) -> Floats:
    """Places that thin out towards weak drives, where the state changes less and less."""
    return np.geomspace(1 + first, 1 + last, count) - 1


@dataclass(frozen=True)
class Profile:
    """The first axis of each array is the place."""

    places: Floats
    unknowns: Floats
    covariance: Floats
    #: Chi-squared, or inf where there is no state, and its degrees of freedom.
    misfit: Floats
    freedom: int
    #: At each place, and then at each with ``SIZE`` larger by ``STEP``.
    states: States


class Fit:
    def __init__(self, tables: Tables, statistics: Statistics, time_constant: float | None) -> None:
        self._tables, self._time_constant = tables, time_constant
        self._free = [SIZE, TIME, NOISE] if time_constant is None else [SIZE, NOISE]
        self._variance, self._bands = statistics.variance, bands_of(statistics)
        self.errors = Errors(statistics)
        self._white = self.errors.whitening(self._bands)

        fall = statistics.fall / self._variance
        noise = np.clip(2 * fall[1] - fall[2], 0, 0.99)
        self.half_life = int(np.argmax(np.append(fall, np.inf) > (1 + noise) / 2))
        # A recording beyond the tables' range is held against its end, and so does not fit.
        lowest, highest = np.log(dynamic_range(tables))
        size = np.clip(np.log(self._variance * (1 - noise)), lowest, highest)
        self._start = np.array([size, 0, noise])
        self._sizes = np.clip([size - _FARTHEST, size + _FARTHEST], lowest, highest)

        # The log of the fall is so smooth in the log of the lag that few values give it all.
        used = self._bands.lags > 0
        logs, self._weights = np.log(self._bands.lags[used]), self._bands.weights[:, used].T
        self._knots = np.linspace(logs[0], logs[-1], _KNOTS)
        spline = CubicSpline(self._knots, np.eye(_KNOTS))
        self._values, self._slopes = spline(logs).T, spline(logs, 1).T

    def profile(self) -> Profile:
        """Over the places that the recording allows, and a little beyond."""
        # The weakest drive must be lost beside the curvature, which is small in a quiet network.
        places = mesh(0.01, 8 - min(self._start[SIZE], 0), _PLACES)
        unknowns = np.tile(self._start, (_PLACES, 1))
        rates = states_with(self._tables, np.exp(unknowns[:, SIZE]), 1 / np.cosh(places))[0].rate
        unknowns[:, TIME] = np.log(self._time_constant or self.half_life * rates)
        found = self._best(places, unknowns)
        for _ in range(_ZOOMS):
            near = np.flatnonzero(found.misfit < found.misfit.min() + _WINDOW)
            if not near.size or near[-1] - near[0] > 2 * _PLACES / 3:
                break
            ends = found.places[np.clip([near[0] - 1, near[-1] + 1], 0, _PLACES - 1)]
            places = mesh(ends[0], ends[1], _PLACES)
            start = [np.interp(places, found.places, column) for column in found.unknowns.T]
            found = self._best(places, np.column_stack(start))
        return found

    def _best(self, places: Floats, unknowns: Floats) -> Profile:
        """Gauss-Newton at all places at once."""
        free, drives = self._free, np.tile(1 / np.cosh(places), 2)
        for remaining in reversed(range(_ITERATIONS)):
            sizes = np.exp(np.append(unknowns[:, SIZE], unknowns[:, SIZE] + STEP))
            states, exists = states_with(self._tables, sizes, drives)
            residuals, slopes = self._residuals(states, unknowns)
            solved = exists.reshape(2, -1).all(0) & np.isfinite(slopes).all((1, 2))
            residuals[~solved], slopes[~solved] = 0, 0
            inverse = np.linalg.pinv(slopes[..., free])
            step = (inverse @ residuals[..., None])[..., 0]
            gain = np.square(slopes[..., free] @ step[..., None]).sum((1, 2))
            misfit = np.where(solved, np.square(residuals).sum(1), np.inf)
            if not remaining or (gain[misfit - gain < misfit.min() + 4 * _WINDOW] < 0.02).all():
                break
            unknowns[:, free] += step / np.maximum(np.abs(step).max(1, keepdims=True), 1)
            unknowns[:, SIZE] = unknowns[:, SIZE].clip(*self._sizes)
        covariance = np.zeros((_PLACES, 3, 3))
        covariance[np.ix_(range(_PLACES), free, free)] = inverse @ inverse.swapaxes(1, 2)
        freedom = residuals.shape[1] - len(free) - 1
        return Profile(places, unknowns, covariance, misfit, freedom, states)

    def _residuals(self, states: States, unknowns: Floats) -> tuple[Floats, Floats]:
        """The bands' deviations in units of their errors, and the model's slope in each unknown."""
        lags = np.tile(np.exp(self._knots - unknowns[:, [TIME]]), (2, 1))
        logs = np.log(falls(states, lags) / self._variance)
        fall = np.exp(logs @ self._values)
        network, larger = np.split(fall @ self._weights, 2)
        slower = -(fall * (logs @ self._slopes))[:_PLACES] @ self._weights
        measured, of_noise = self._bands.power, self._bands.of_noise
        power = network + unknowns[:, [NOISE]] * of_noise
        slopes = np.stack(np.broadcast_arrays((larger - network) / STEP, slower, of_noise), -1)
        # The log of the ratio, continued by its tangent so that a trial may have no power.
        scale = np.maximum(power, measured / 20)
        residuals = np.log(measured / scale) + 1 - power / scale
        return residuals @ self._white.T, self._white @ (slopes / scale[..., None])
