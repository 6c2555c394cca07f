"""Fits the family of autocorrelations to the bands, and reads the curvature at zero lag from it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from drivennet.diagnosis.bands import Bands
from drivennet.diagnosis.family import relative_fall, weights_of
from drivennet.diagnosis.statistics import Floats, sampling_variance

#: The parameters: log c(0), the log of the rate sqrt(slope^2 + bend), the slope's share of that
#: rate, the family's order and sharpness, and the variance of the measurement noise.
VARIANCE, RATE, SHARE, ORDER, SHARPNESS, NOISE = range(6)
#: The share at which the curvature vanishes.
EDGE = np.sqrt(0.5)
LOWER = np.array([-12, -14, 0, -1, -3, -np.inf])
UPPER = np.array([8, 2, 1, 7, 3, np.inf])
#: The mean and the standard deviation of order and sharpness, near the edge of chaos, for
#: the usual transfer functions.
USUAL_SHAPE, SHAPE_SCATTER = np.array([2.15, 0.2]), np.array([0.6, 0.35])
# The leeway for what the network adds to the power, and more for its slowest part. Both were
# measured on simulations whose activity fills this many dimensions.
_SHAPE, _SLOW, _DIMENSIONS = 0.01, 0.04, 70
# A simulator's time step alters the power by about this fraction, however much data there is.
_FINEST = 0.0015
# The relative error that the family leaves in the curvature of the theory's own curves.
_FAMILY = 0.01


def fall_of(parameters: Floats, lags: Floats) -> Floats:
    """c(0) - c(lag) of the network, without the measurement noise."""
    rate, share = np.exp(parameters[RATE]), parameters[SHARE]
    weights = weights_of(*parameters[ORDER:NOISE])
    shape = relative_fall(lags, rate * share, rate**2 * (1 - share**2), weights)
    return np.exp(parameters[VARIANCE]) * shape


def slope_of(parameters: Floats) -> float:
    return float(np.exp(parameters[VARIANCE] + parameters[RATE]) * parameters[SHARE])


def curvature_of(parameters: Floats) -> float:
    scale = np.exp(parameters[VARIANCE] + 2 * parameters[RATE])
    return float(scale * (2 * parameters[SHARE] ** 2 - 1))


def network_power(parameters: Floats, bands: Bands) -> Floats:
    return bands.weights @ fall_of(parameters, bands.lags)


def total_power(parameters: Floats, bands: Bands) -> Floats:
    return network_power(parameters, bands) + parameters[NOISE] * bands.of_noise


def residuals(parameters: Floats, power: Floats, bands: Bands, tolerance: Floats) -> Floats:
    """Each band's deviation in units of its relative tolerance, and last those of the shape."""
    # Twice the tanh of half the log ratio, which stays finite for a trial with no power.
    deviation = 2 * (bands.power - power) / (np.abs(bands.power) + np.abs(power))
    unusual = (parameters[ORDER:NOISE] - USUAL_SHAPE) / SHAPE_SCATTER
    # Very strong coupling has a shape far from the usual, so that counts for less than its square.
    return np.append(deviation / tolerance, 2.5 * np.arcsinh(unusual / 2.5))


def minimise(
    function: Callable[[Floats], Floats], start: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, Floats, Floats]:
    """The best parameters, with the residuals and their Jacobian there."""
    start = np.clip(start, lower + 1e-4, upper - 1e-4)
    best = least_squares(
        function, start, bounds=(lower, upper), x_scale="jac", ftol=1e-4, max_nfev=40
    )
    return best.x, best.fun, best.jac


@dataclass(frozen=True)
class Fit:
    """Time is in samples, and variances are in units of the recording's."""

    parameters: Floats
    #: For each band, the relative deviation that is to be expected.
    tolerance: Floats
    #: Chi-square.
    misfit: float
    curvature: float
    curvature_stderr: float
    slope_stderr: float
    noise_stderr: float

    @property
    def slope(self) -> float:
        return slope_of(self.parameters)

    @property
    def noise(self) -> float:
        return float(self.parameters[NOISE])

    @property
    def variance(self) -> float:
        return float(np.exp(self.parameters[VARIANCE]))

    @property
    def decay(self) -> float:
        """Roughly the lag over which the autocorrelation falls."""
        return float(np.exp(-self.parameters[RATE]))

    @property
    def largest_curvature(self) -> float:
        """The size of the curvature far from the edge, on either side."""
        return self.variance / self.decay**2


def _leeway(parameters: Floats, bands: Bands, units: int, smallness: float) -> Floats:
    """How far, as a fraction, the power of some units of a finite network may be from the family's.

    The white input is exact. What the network adds to it is not, least of all its slowest part.
    """
    network = np.maximum(network_power(parameters, bands), 1e-100)
    white = 2 * slope_of(parameters)
    shaped = np.abs(network - white) / np.maximum(network, white)
    shaped = np.maximum.accumulate(shaped[::-1])[::-1]
    variances = network / bands.of_noise * bands.widths
    faster = np.cumsum(variances[::-1])[::-1] / variances.sum()
    leeway = _SHAPE * shaped + _SLOW * faster**2
    total = network + max(parameters[NOISE], 0) * bands.of_noise
    # A tenth remains for the family itself, and few units add their own differences.
    size = 0.1 + smallness * _DIMENSIONS * (1 + 20 / units)
    return leeway * np.sqrt(size) * network / total


def fit_family(bands: Bands, fall: Floats, units: int, smallness: float) -> Fit:
    def fitted(start: Floats, tolerance: Floats) -> tuple[Floats, Floats, Floats]:
        def function(trial: Floats) -> Floats:
            return residuals(trial, total_power(trial, bands), bands, tolerance)

        return minimise(function, start, LOWER, UPPER)

    noise = np.clip(2 * fall[1] - fall[2], 0, 0.99)
    lag = np.argmax(np.append(fall, np.inf) > noise + (1 - noise) / 2)
    start = np.array([np.log(1 - noise), -np.log(lag), 0.6, *USUAL_SHAPE, noise])
    # The leeway depends on the fit, so a loose one comes first.
    parameters = fitted(start, np.hypot(bands.scatter, 0.1))[0]
    for _ in range(2):
        leeway = _leeway(parameters, bands, units, smallness)
        tolerance = np.sqrt(bands.scatter**2 + leeway**2 + _FINEST**2)
        parameters, found, jacobian = fitted(parameters, tolerance)

    return _with_errors(parameters, found, jacobian, bands, tolerance, leeway)


def _with_errors(
    parameters: Floats,
    found: Floats,
    jacobian: Floats,
    bands: Bands,
    tolerance: Floats,
    leeway: Floats,
) -> Fit:
    # Linear responses to each residual: of the parameters, and of what the fit leaves over.
    norms = np.maximum(np.linalg.norm(jacobian, axis=0), 1e-100)
    response = -np.linalg.pinv(jacobian / norms, 1e-12) / norms[:, None]
    left_over = np.eye(len(found)) + jacobian @ response

    def gradient(function: Callable[[Floats], float]) -> Floats:
        steps = 1e-6 * np.eye(len(parameters))
        return np.array([function(parameters + h) - function(parameters - h) for h in steps]) / 2e-6

    # The curvature is minus the integral of the power above that of the white input. So the part
    # of a band's deviation that is the network's own, and not chance, is added to the family's.
    power = np.abs(total_power(parameters, bands))
    area = -bands.widths / np.pi * power
    own = np.append(area * leeway**2 / tolerance, [0, 0])
    influence = gradient(curvature_of) @ response + own @ left_over
    per_band = influence[:-2] / tolerance
    sampling = float(sampling_variance(bands.shares @ (per_band / power)))
    expected = float(((per_band * bands.scatter) ** 2).sum())
    # So few blocks may agree by luck, so a low scatter is only half believed.
    sampling = max(sampling, (sampling + expected) / 2)
    unknown = (((per_band - area) * leeway) ** 2).sum() + (influence[-2:] ** 2).sum()
    curvature = curvature_of(parameters) + float(own @ found)
    unknown += (_FAMILY * curvature) ** 2
    return Fit(
        parameters=parameters,
        tolerance=tolerance,
        misfit=float(found @ found),
        curvature=curvature,
        curvature_stderr=float(np.sqrt(sampling + unknown)),
        slope_stderr=float(np.linalg.norm(gradient(slope_of) @ response)),
        noise_stderr=float(np.linalg.norm(response[NOISE])),
    )
