"""Other accounts of a recording, which a verdict must beat. Each gives its least misfit."""

from collections.abc import Callable

import numpy as np

from drivennet.diagnosis.bands import Bands
from drivennet.diagnosis.fit import (
    EDGE,
    LOWER,
    NOISE,
    ORDER,
    SHARE,
    UPPER,
    USUAL_ORDER,
    Fit,
    minimise,
    network_power,
    residuals,
    total_power,
)
from drivennet.diagnosis.statistics import Floats

#: The power that a filter lets pass, given 2 sin(frequency / 2) and its time in samples.
Filter = Callable[[Floats, float], Floats]


def _before_sampling(frequency: Floats, time: float) -> Floats:
    """One pole, with aliasing. Correlated input acts on a linear network in just this way."""
    kept = np.exp(-1 / time)
    return 1 - time * frequency**2 * (1 - kept**2) / 2 / ((1 - kept) ** 2 + kept * frequency**2)


def _one_pole(frequency: Floats, time: float) -> Floats:
    return 1 / (1 + (frequency * time) ** 2)


def _gaussian(frequency: Floats, time: float) -> Floats:
    """Also close to a moving average, and to several poles in a row."""
    return np.exp(-((frequency * time) ** 2))


def _butterworth(frequency: Floats, time: float) -> Floats:
    return 1 / (1 + (frequency * time) ** 4)


FILTERS = (_before_sampling, _one_pole, _gaussian, _butterworth)


def misfit_at_edge(bands: Bands, fit: Fit) -> float:
    """A network whose curvature is zero."""

    def function(others: Floats) -> Floats:
        trial = np.insert(others, SHARE, EDGE)
        return residuals(trial, total_power(trial, bands), bands, fit.tolerance)

    start, lower, upper = (np.delete(values, SHARE) for values in (fit.parameters, LOWER, UPPER))
    return float((minimise(function, start, lower, upper)[1] ** 2).sum())


def _misfit_through(
    passed: Filter, bands: Bands, fit: Fit, start: Floats, time: float, least_share: float
) -> float:
    nodes = bands.centres + bands.widths * np.array([[-0.5], [0.5]]) / np.sqrt(3)
    frequencies = 2 * np.sin(nodes / 2)

    def function(trial: Floats) -> Floats:
        power = network_power(trial, bands) * passed(frequencies, np.exp(trial[-1])).mean(0)
        return residuals(trial, power + trial[NOISE] * bands.of_noise, bands, fit.tolerance)

    lower, upper = np.append(LOWER, -4), np.append(UPPER, 12)
    lower[SHARE], lower[NOISE] = least_share, min(fit.parameters[NOISE], 0)
    return float((minimise(function, np.append(start, np.log(time)), lower, upper)[1] ** 2).sum())


def misfit_with_filter(bands: Bands, fit: Fit) -> float:
    """Much the same network, behind a short filter."""
    return min(
        _misfit_through(passed, bands, fit, fit.parameters, 0.6, 0)
        for passed in (_before_sampling, _gaussian)
    )


def misfit_if_stable(bands: Bands, fit: Fit) -> float:
    """A network that is not chaotic, behind any filter that makes it look so."""
    start = fit.parameters.copy()
    start[SHARE], start[ORDER] = 0.85, USUAL_ORDER
    return min(
        _misfit_through(passed, bands, fit, start, time, EDGE)
        for passed in FILTERS
        for time in (max(0.05 * fit.decay, 0.3), 0.4 * fit.decay)
    )
