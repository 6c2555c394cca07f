"""The reasons to withhold a verdict, each with its threshold and with what would help."""

from typing import NamedTuple

import numpy as np
from scipy import special

from drivennet.diagnosis import rivals, signs
from drivennet.diagnosis.bands import Bands
from drivennet.diagnosis.fit import Fit
from drivennet.diagnosis.statistics import Statistics, sampling_variance

FEWEST_SAMPLES = 200
#: A verdict needs the curvature this many standard errors from zero. "Chaotic" also needs every
#: filtered stable network to fit worse, by this much in chi-square.
ERRORS, BEATEN_BY = 2.0, 3.0
# A finite network stays stable until its curvature is up to this many times its smallness below
# zero, relative to the largest curvature. Measured on networks of 200 to 2,000 units.
_LATE_ONSET = 13
# What an uncoupled unit's autocorrelation loses in 0.6 time constants.
_MOST_LOST = 0.45
_MOST_STRAIGHT = 0.03  # share of the samples


class Doubt(NamedTuple):
    cause: str
    reason: str


def of_amount(statistics: Statistics) -> Doubt | None:
    """What leaves nothing to fit."""
    if statistics.samples < FEWEST_SAMPLES:
        return Doubt(
            "short",
            f"There is too little data: the recording is too short, with {statistics.samples} "
            f"samples. Record at least {FEWEST_SAMPLES}, five in each time "
            "constant, and over 150 time constants or more.",
        )
    if len(statistics.fall) < 9 or statistics.pairs[..., 1].any(1).sum() < 6:
        return Doubt(
            "gaps",
            "The gaps leave too little data: too few samples have a neighbour. Give an unbroken "
            "stretch, or leave out the missing rows if they are evenly spaced.",
        )
    if not 1e-140 < statistics.variance < 1e140:
        return Doubt(
            "scale",
            "The values are constant, or too large or small to compute with. Record units that "
            "fluctuate, and scale them to about 1.",
        )
    return None


def of_values(statistics: Statistics) -> Doubt | None:
    if signs.are_counts(statistics):
        return Doubt(
            "counts",
            "The values look like spike counts, or take only a few levels. The test needs each "
            "unit's continuous activity before the transfer function, such as its potential.",
        )
    # Up to this share, the error of rounding is white noise.
    if (repeats := signs.repeats(statistics)) > 0.45:
        return Doubt(
            "counts",
            f"{repeats:.0%} of the samples repeat the one before, as with spike counts, coarse "
            "rounding, clipping or held values. Record continuous activity with more digits, or "
            "keep only every few samples.",
        )
    # Outliers and saturation also make most bends look like none, and are then the cause to name.
    straight = signs.straight_share(statistics)
    misshapen = straight > _MOST_STRAIGHT and _of_distribution(statistics)
    if straight > _MOST_STRAIGHT and not misshapen:
        return _filled(straight, repeats)
    # Noise with Laplace's tails gives 4.5.
    if (kurtosis := signs.step_kurtosis(statistics)) > 6:
        return Doubt(
            "outliers",
            f"The recording has jumps, spikes or outliers: its changes have a kurtosis of "
            f"{kurtosis:.3g}, where the model's have 3. Set artefacts to NaN, and give the "
            "activity before the transfer function, not rates.",
        )
    return misshapen or None


def _filled(straight: float, repeats: float) -> Doubt:
    if repeats > straight / 2:
        return Doubt(
            "not Gaussian",
            f"{repeats:.0%} of the samples repeat the one before, as with clipping, held values or "
            "a channel that went dead. Give only the measured samples, with NaN for the others.",
        )
    return Doubt(
        "smooth",
        f"About {straight:.0%} of the samples lie on the line between their neighbours, as after "
        "interpolation, which acts as a low-pass filter. Give only the measured samples, with NaN "
        "in the gaps.",
    )


def _of_distribution(statistics: Statistics) -> Doubt | None:
    kurtosis, chance = signs.kurtosis(statistics)
    if 2.4 - chance < kurtosis < 4.2 + chance:
        return None
    return Doubt(
        "not Gaussian",
        f"The model does not fit the values, whose kurtosis is {kurtosis:.3g} where a Gaussian has "
        "3. They may be rates, clipped, or from channels that went dead. Record the activity "
        "before the transfer function, with NaN for what was not measured.",
    )


def of_course(statistics: Statistics, fit: Fit, smallness: float, dt: float) -> Doubt | None:
    """What is wrong with the course of the activity over time."""
    fall = statistics.fall / statistics.variance
    scatter = np.sqrt(sampling_variance(statistics.shares[..., 1])) / statistics.variance
    decay = min(fit.decay, len(fall))
    period = signs.rhythm_period(statistics, decay, smallness)
    if not period and fall[1] > 0.98 - min(3 * float(scatter), 0.3):
        return Doubt(
            "coarse",
            "A sample is not correlated with the next: the sampling is too coarse, or the "
            "recording is only noise. Sample five times in a time constant or more.",
        )
    # Otherwise the blocks of time are shorter than the correlation, and their errors too small.
    noise = np.clip(fit.noise, 0, fall[1])
    if fall.max() - noise < 0.6 * (1 - noise):
        return Doubt(
            "short",
            "There is too little data, or a drift: the activity is still correlated after a "
            "sixteenth of the recording, which is too short for it. Record for at least 20 times "
            "as long as the correlation lasts, and remove any drift at its source.",
        )
    slowest = signs.slowest_power(statistics, decay, smallness)
    if slowest > 1:
        return Doubt(
            "drift",
            "The recording is not stationary: it has a drift, a step or a very slow change. Give "
            "a steady stretch without the transient, or record for longer.",
        )
    if period:
        return Doubt(
            "rhythm",
            f"The recording has a rhythm, an oscillation with a period of about {period * dt:.3g} "
            f"({period:.3g} samples), which the model lacks. If it is hum or a stimulus, subtract "
            "that sine wave. If it is the network's own, the test does not apply.",
        )
    if slowest < -1:
        return Doubt(
            "high-pass",
            "The slowest fluctuations are missing, as after a high-pass filter or in an "
            "oscillation, so the model does not fit. Give the recording without the filter.",
        )
    return None


def of_independence(statistics: Statistics, slow: signs.Sharing) -> Doubt | None:
    # Second differences keep the input and the noise, and little of what the network adds.
    fast = signs.sharing(np.diff(statistics.excerpt, 2, axis=0))
    if fast.twins > 0.2:
        return Doubt(
            "common",
            f"{fast.twins:.0%} of the channels nearly duplicate another, where the model's units "
            "each have their own input. Keep one channel of each kind.",
        )
    if fast.exceeds(0.05, 0.02, 0.001) or slow.exceeds(0.05, 0.14, signs.USUAL_SMALLNESS):
        return Doubt(
            "common",
            "The units move together, as with a common input or drift, mixed channels or "
            "activity of few dimensions. The test needs a large network whose units each have "
            "their own input. Record separate units, and subtract any signal that they share.",
        )
    # The leading components of a stable network are its slowest modes, and look chaotic.
    if slow.are_orthogonal:
        return Doubt(
            "components",
            "The channels are less correlated than chance allows, as principal components are. "
            "The model describes single units, so give those.",
        )
    return None


_SMOOTH = Doubt(
    "smooth",
    "The recording is smooth at short lags, without the kink that white input leaves. Correlated "
    "input, a low-pass filter, interpolation and chaos without input all look like this, so the "
    "curvature says nothing. Give the unfiltered recording of a network with white input; if it "
    "is one, sample faster or with less measurement noise.",
)


def _coarse(lost: float) -> Doubt:
    return Doubt(
        "coarse",
        f"The sampling is too coarse: the autocorrelation falls by {min(lost, 1):.0%} from one "
        "sample to the next. Sample five times in a time constant or more.",
    )


def of_shape(statistics: Statistics, bands: Bands, fit: Fit) -> Doubt | None:
    """Where the autocorrelation is not one that a network with white input can have."""
    most_slope = (fit.slope + 3 * fit.slope_stderr) * fit.decay / fit.variance
    # A kink so slight could also be the tail of a filter that no rival has, so it must be plain.
    if fit.slope < 7 * fit.slope_stderr and most_slope < 0.25:
        return _SMOOTH
    # A filter shorter than a sample acts like measurement noise of negative variance.
    if fit.noise < -max(5 * fit.noise_stderr, 0.03 * statistics.fall[1] / statistics.variance):
        return _SMOOTH
    limit = special.chdtri(len(bands.power) - 4, 1e-3)
    better = min(fit.misfit - 12, max(limit, fit.misfit / 3))
    if better > 0 and rivals.misfit_with_filter(bands, fit) < better:
        return _SMOOTH
    if fit.misfit > limit and fit.curvature < 0 and rivals.fits_if_stable(bands, fit, better):
        return _SMOOTH
    if fit.misfit > limit:
        return Doubt(
            "misfit",
            f"The model does not fit the autocorrelation (chi-square {fit.misfit:,.0f}, where up "
            f"to {limit:.0f} is chance). A filter, correlated input, a broad rhythm, units of "
            "several kinds or a very small network can do that. The test applies only to the "
            "unfiltered activity of a large random network with white input.",
        )
    if doubt := _of_distribution(statistics):
        return doubt
    first = statistics.fall[1] / statistics.variance - fit.noise
    if (lost := first / (1 - fit.noise)) > _MOST_LOST:
        return _coarse(lost)
    return None


def of_sign(statistics: Statistics, bands: Bands, fit: Fit, smallness: float) -> Doubt | None:
    """Where the model fits, but the other verdict might be right too."""
    size, largest = abs(fit.curvature), fit.largest_curvature
    onset = _LATE_ONSET * smallness * largest if fit.curvature < 0 else 0
    # Where the error spans all curvatures, most results that pass the threshold would be chance.
    errors = ERRORS + 2 * max(fit.curvature_stderr / largest - 0.4, 0)
    if size < np.hypot(errors * fit.curvature_stderr, onset):
        return _too_close(statistics, fit, onset)
    if fit.slope < 4 * fit.slope_stderr or (
        fit.curvature < 0 and rivals.fits_if_stable(bands, fit, fit.misfit + BEATEN_BY)
    ):
        # The fit may have taken the first step's fall for noise, which the second one is free of.
        first, second = statistics.variance - statistics.fall[1:3]
        if (lost := 1 - second / first) > _MOST_LOST:
            return _coarse(lost)
        return Doubt(
            "filter",
            "A stable network with correlated input or behind a low-pass filter would fit as "
            "well. If there is neither, the sampling is too coarse, the measurement noise too "
            "strong or the data too little to show it: sample faster, or record more.",
        )
    return None


def _too_close(statistics: Statistics, fit: Fit, onset: float) -> Doubt:
    size, error = abs(fit.curvature), fit.curvature_stderr
    if np.mean((statistics.variances / statistics.variance) ** 2) > 3:
        return Doubt(
            "imprecise",
            "A few channels are so much larger than the rest that the others hardly count, which "
            "leaves too little data. Divide each channel by its standard deviation.",
        )
    if ERRORS * error < onset:
        return Doubt(
            "edge",
            "The network is too near the edge of chaos: the curvature is slightly negative, but "
            "a network whose activity has so few dimensions can still be stable there. It would "
            "take a larger network, or a measurement of how a perturbation grows.",
        )
    # Aim at three standard errors, for the measured curvature or else for one at the error's end.
    factor = max((3 * error / min(max(size, error), fit.largest_curvature)) ** 2, 2)
    remedy = (
        f"It would take {'at least' if size < error else 'about'} {float(f'{factor:.1g}'):,.0f} "
        "times as much data, from more units or a longer recording."
    )
    if fit.decay < 8:
        remedy += " The sampling is coarse, so a faster one would help more."
    if fit.noise > 3 * fit.slope:
        remedy += " Less measurement noise would help too."
    if size + 2 * error < 0.3 * fit.largest_curvature:
        return Doubt(
            "edge", f"The network is too near the edge of chaos to tell on which side. {remedy}"
        )
    return Doubt("imprecise", f"There is too little data to tell the curvature's sign. {remedy}")
