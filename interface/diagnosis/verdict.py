"""Decides from a recording's statistics whether its network is chaotic."""

from dataclasses import dataclass, field

import numpy as np

from drivennet.diagnosis.bands import bands_of
from drivennet.diagnosis.fit import NOISE, VARIANCE, fall_of, fit_family, slope_of
from drivennet.diagnosis.statistics import Floats, Statistics, sampling_variance

ASSUMES = (
    "This assumes a large random network whose units each get their own white input and no slow "
    "input besides, recorded before the transfer function and without a filter."
)


def _nothing() -> Floats:
    return np.empty(0)


@dataclass(frozen=True)
class Judgement:
    """In the recording's units, and those of ``dt``. What could not be estimated is NaN or empty."""

    #: "chaotic", "not chaotic" or "undecided".
    verdict: str
    #: Why, and what a verdict assumes or what would help to reach one.
    reason: str
    #: A word for what left it undecided, or "" with a verdict.
    cause: str
    #: c''(0+), which is negative in a chaotic network.
    curvature: float = np.nan
    curvature_stderr: float = np.nan
    #: -c'(0+), which is sigma^2 over the time constant.
    slope: float = np.nan
    #: The variance of white measurement noise, averaged over the units.
    noise_variance: float = np.nan
    #: The autocorrelation near zero lag. At lag 0 the measured one includes the noise, and the
    #: fitted one does not. The error is that of the fall from lag 0.
    lags: Floats = field(default_factory=_nothing)
    measured: Floats = field(default_factory=_nothing)
    measured_stderr: Floats = field(default_factory=_nothing)
    fitted: Floats = field(default_factory=_nothing)

    @property
    def model_fits(self) -> bool:
        """Whether nothing speaks against the model, so that its parameters have a meaning."""
        return self.cause in ("", "edge", "imprecise")


def judge(statistics: Statistics, dt: float = 1.0) -> Judgement:
    scale = statistics.variance
    if len(statistics.fall) < 9:
        return Judgement("undecided", "The recording is too short. Record for longer.", "short")
    bands = bands_of(statistics)
    fit = fit_family(bands, statistics.fall / scale, statistics.units)
    noise = fit.parameters[NOISE]
    fall = fall_of(fit.parameters, bands.lags)
    half = bands.lags[
        np.argmax(np.append(fall[:-1], np.inf) > 0.6 * np.exp(fit.parameters[VARIANCE]))
    ]
    shown = (bands.lags % 1 == 0) & (bands.lags <= max(half, 8))
    lags = bands.lags[shown].astype(int)
    verdict, reason, cause = "chaotic" if fit.curvature < 0 else "not chaotic", ASSUMES, ""
    if abs(fit.curvature) < 3 * fit.curvature_stderr:
        verdict, reason, cause = "undecided", "The curvature is too near zero.", "edge"
    return Judgement(
        verdict,
        reason,
        cause,
        curvature=fit.curvature * scale / dt**2,
        curvature_stderr=fit.curvature_stderr * scale / dt**2,
        slope=slope_of(fit.parameters) * scale / dt,
        noise_variance=max(noise, 0) * scale,
        lags=lags * dt,
        measured=scale - statistics.fall[lags],
        measured_stderr=np.sqrt(sampling_variance(statistics.shares[..., lags])),
        fitted=scale * (1 - noise - fall[shown]),
    )
