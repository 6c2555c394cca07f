"""Networks behind a low-pass filter: the rival accounts of a recording, and their least misfit."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from drivennet.diagnosis.bands import Bands
from drivennet.diagnosis.fit import (
    EDGE,
    LOWER,
    NOISE,
    ORDER,
    SHARE,
    UPPER,
    USUAL_SHAPE,
    Fit,
    minimise,
    network_power,
    residuals,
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


def _misfit_through(
    filters: dict[Filter, float], bands: Bands, fit: Fit, start: Floats, least_share: float
) -> float:
    """The filters act in a row, and their times are fitted from the ones given."""
    nodes = bands.centres + bands.widths * np.array([[-0.5], [0.5]]) / np.sqrt(3)
    frequencies = 2 * np.sin(nodes / 2)
    # Most trials change only a filter or the noise.
    unfiltered = lru_cache(8)(lambda network: network_power(np.array(network), bands))

    def function(trial: Floats) -> Floats:
        times = np.exp(trial[len(start) :])
        passed = np.prod([of(frequencies, t) for of, t in zip(filters, times, strict=True)], 0)
        power = unfiltered(tuple(trial[:NOISE])) * passed.mean(0) + trial[NOISE] * bands.of_noise
        return residuals(trial, power, bands, fit.tolerance)

    lower, upper = np.append(LOWER, [-4] * len(filters)), np.append(UPPER, [12] * len(filters))
    lower[SHARE], lower[NOISE] = least_share, min(fit.noise, 0)
    first = np.append(start, np.log(list(filters.values())))
    return float((minimise(function, first, lower, upper)[1] ** 2).sum())


def misfit_with_filter(bands: Bands, fit: Fit) -> float:
    """Much the same network, behind a short filter."""
    return min(
        _misfit_through({kind: 0.6}, bands, fit, fit.parameters, 0)
        for kind in (_before_sampling, _gaussian)
    )


def fits_if_stable(bands: Bands, fit: Fit, limit: float) -> bool:
    """Whether a network that is not chaotic has a misfit below the limit, behind some filter."""
    start = fit.parameters.copy()
    start[SHARE], start[ORDER:NOISE] = 0.85, USUAL_SHAPE
    short, long = max(0.05 * fit.decay, 0.3), 0.5 * fit.decay
    rivals: tuple[dict[Filter, float], ...] = (
        {_before_sampling: short},
        {_before_sampling: long},
        {_gaussian: short},
        {_before_sampling: short, _one_pole: long},  # the rise and decay of a calcium indicator
        {_gaussian: short, _one_pole: long},
        {_gaussian: long, _one_pole: short},
        {_butterworth: short, _one_pole: long},
        {_butterworth: long, _one_pole: short},
    )
    return any(_misfit_through(filters, bands, fit, start, EDGE) < limit for filters in rivals)
