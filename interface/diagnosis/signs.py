"""Measures of what the model's activity never shows: counts, bursts, drift, lines, shared input."""

from typing import Any, NamedTuple

import numpy as np
from scipy import fft, ndimage, special

from drivennet.diagnosis.statistics import Floats, Statistics

#: The chance that a sound recording trips one of the tests here.
_FALSE_ALARM = 1e-4
#: That of 1,000 units near the edge of chaos.
USUAL_SMALLNESS = 0.015


def standardised(series: Floats) -> Floats:
    """The (time, unit) columns that vary, with zero mean and unit variance, and zeros in gaps."""
    present = np.isfinite(series)
    counts = np.maximum(present.sum(0), 1)
    centred = np.where(present, series - series.sum(0, where=present) / counts, 0)
    spread = np.sqrt((centred**2).sum(0) / counts)
    return centred[:, spread > 0] / spread[spread > 0]


def repeats(statistics: Statistics) -> float:
    """The share of samples that equal the one before."""
    steps = np.diff(statistics.excerpt, axis=0)
    return float((steps == 0).sum() / max(np.isfinite(steps).sum(), 1))


def are_counts(statistics: Statistics) -> bool:
    """Whether the values are few, or are whole numbers whose white noise is Poisson's."""
    steps = np.diff(np.sort(statistics.excerpt, axis=0), axis=0)
    levels, values = (steps > 0).sum(0) + 1, np.isfinite(steps).sum(0) + 1
    if np.mean(levels < np.minimum(12, values / 4)) > 0.5:
        return True
    found = statistics.excerpt[np.isfinite(statistics.excerpt)]
    if (found < 0).any() or (found % 1).any():
        return False
    mean, noise = statistics.means.mean(), 2 * statistics.fall[1] - statistics.fall[2]
    return bool(mean < 1000 and 0.7 * mean < noise < 1.4 * mean)


def straight_share(statistics: Statistics) -> float:
    """The share of samples on the line between their neighbours, beyond chance and rounding."""
    bends = np.diff(statistics.excerpt, 2, axis=0)
    counts = np.isfinite(bends).sum(0)
    sizes = np.sqrt(np.nansum(bends**2, 0) / np.maximum(counts, 1))
    gaps = np.diff(np.sort(statistics.excerpt, axis=0), axis=0)
    quantum = gaps.min(0, where=gaps > 0, initial=np.inf)
    # Twice what a Gaussian puts within a hundredth of its size of zero, or rounds to zero.
    with np.errstate(divide="ignore"):
        chance = np.minimum(0.8 * (0.02 + quantum / sizes), 1)
    straight = (np.abs(bends) < 0.01 * sizes).sum(0)
    return float((straight - chance * counts).sum() / max(counts.sum(), 1))


def step_kurtosis(statistics: Statistics) -> float:
    """That of the one-step changes, which is 3 for Gaussian ones."""
    return float(statistics.step_fourths.sum() / (statistics.step_squares**2).sum())


def kurtosis(statistics: Statistics) -> tuple[float, float]:
    """That of the values in the excerpt, and how far from 3 chance could take it."""
    values = standardised(statistics.excerpt)
    if not values.size:
        return 3, 0
    remaining = np.clip(1 - statistics.fall / statistics.variance, 0, 1)
    stretches = np.isfinite(statistics.excerpt).sum(0).mean() / (2 * (remaining**4).sum())
    # Taking each unit's own mean and variance also lowers it.
    chance = 3 * np.sqrt(24 / stretches / values.shape[1]) + 6 / stretches
    return float((values**4).sum() / (values**2).sum()), float(chance)


def _independent(units: int, most: Floats | float) -> Any:
    """The slow activity of a network has few dimensions, however many units are recorded."""
    return 1 / (1 / units + 1 / most)


def slowest_power(statistics: Statistics, decay: float, smallness: float) -> float:
    """The log of the power in the two slowest cosines, over that which the next ones suggest.

    It is in units of what a sound recording reaches, whose correlation lasts ``decay`` samples.
    """
    values = standardised(statistics.outline)
    if not values.size:
        return 0
    frequencies = np.pi * np.arange(1, 25) / statistics.samples
    power = (fft.dct(values, axis=0)[1:25] ** 2).mean(1) * (1 + (frequencies * decay) ** 2) + 1e-100
    ratio, count = power[:2].mean() / power[4:].mean(), _independent(values.shape[1], 40)
    chance = special.fdtri(2 * count, 20 * count, 1 - _FALSE_ALARM if ratio > 1 else _FALSE_ALARM)
    # The slowest modes of a finite network add to chance.
    return float(np.log(ratio) / (abs(np.log(chance)) + np.log(1.4 + 50 * smallness)))


def _echoes(power: Floats, presence: Floats) -> Floats:
    """The power that regular gaps, as between trials, copy to other frequencies."""
    pattern = np.abs(fft.rfft(presence) / presence.sum()) ** 2
    pattern[:4] = 0
    count = len(presence)
    return fft.rfft(fft.irfft(power, count) * fft.irfft(pattern, count)).real * count


def rhythm_period(statistics: Statistics, decay: float, smallness: float) -> float | None:
    """The period of the strongest line in the spectrum, in samples, if there is one.

    The outline resolves slow rhythms, and the excerpt fast ones.
    """
    slow_modes = max(1 / (0.03 + 6 * smallness), 4)
    for series, stride in (statistics.excerpt, 1), (statistics.outline, statistics.stride):
        values = standardised(series)
        if not values.size:
            continue
        taper = np.hanning(len(values))[:, None]
        power = (np.abs(fft.rfft(values * taper, axis=0)) ** 2).mean(1)
        power, echoes = power[1:], _echoes(power, np.isfinite(series).mean(1))[1:]
        periods = len(values) * stride / np.arange(1, len(power) + 1)
        # The floor is that of rounding, above which a line must also stand.
        around = ndimage.median_filter(power, 25, mode="reflect") + 1e-13 * power.max()
        # A finite network has weak lines of its own, but only slow ones.
        count = _independent(values.shape[1], np.clip(16 * decay / periods, slow_modes, 100))
        # The median of 25 tapered neighbours is as steady as the mean of about 9 independent ones.
        chance = special.fdtri(2 * count, 18 * count, 1 - _FALSE_ALARM / len(power))
        lines = power - echoes > around * chance * count / special.gammaincinv(count, 0.5)
        # Within a dozen cycles the median is one-sided, so a line must also be a peak.
        lines[:12] &= (power > 3 * np.minimum.accumulate(power))[:12]
        if lines.any():
            return float(periods[np.argmax(power * lines)])
    return None


class Sharing(NamedTuple):
    """How the units are correlated with one another."""

    pairs: int
    #: The mean correlation of a pair, the mean of its square beyond chance, and that chance.
    mean: float = 0
    square: float = 0
    chance: float = 0
    #: The share of the units that nearly equal another.
    twins: float = 0

    @property
    def are_orthogonal(self) -> bool:
        """Whether they are less correlated than independent units ever are."""
        least = special.chdtri(self.pairs, 0.99) / max(self.pairs, 1) / 4
        return bool(self.square + self.chance < least * self.chance)

    def exceeds(self, mean: float, square: float, usual: float) -> bool:
        """Whether either is surely above its limit. ``usual`` is the square in a network."""
        scatter = (self.chance + usual) / np.sqrt(max(self.pairs, 1))
        mean_scatter = np.sqrt(scatter / np.sqrt(max(self.pairs, 1)))
        return bool(self.mean > mean + 4 * mean_scatter or self.square > square + 15 * scatter)


def sharing(series: Floats) -> Sharing:
    values = standardised(series)
    samples, units = values.shape
    if units < 2:
        return Sharing(0)
    values = values / np.linalg.norm(values, axis=0)
    correlations = values.T @ values - np.eye(units)
    # Bartlett's formula for independent units, from the products of their spectra.
    spectra = np.abs(fft.fft(values, axis=0)) ** 2
    pairs = units * (units - 1) // 2
    chance = ((spectra.sum(1) ** 2).sum() - (spectra**2).sum()) / samples**2 / (2 * pairs)
    return Sharing(
        pairs=pairs,
        mean=float(correlations.sum() / (2 * pairs)),
        square=float((correlations**2).sum() / (2 * pairs) - chance),
        chance=float(chance),
        twins=float(np.mean(np.abs(correlations).max(0) > 0.95)),
    )


def smallness(slow: Sharing) -> float:
    """One over the number of dimensions that the activity fills. An infinite network has 0.

    That is the mean squared correlation of two units. With few pairs, the usual value stands in.
    """
    weight = 20 * (1 + slow.chance / USUAL_SMALLNESS) ** 2
    measured = (slow.pairs * slow.square + weight * USUAL_SMALLNESS) / (slow.pairs + weight)
    return float(np.clip(measured, 0, 0.05))
