"""Decides from a recording's statistics whether its network is chaotic."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from drivennet.diagnosis import doubts, signs
from drivennet.diagnosis.bands import Bands, bands_of
from drivennet.diagnosis.fit import Fit, fall_of, fit_family
from drivennet.diagnosis.statistics import Floats, Statistics, sampling_variance

ASSUMES = (
    "This assumes a large random network whose units each get their own white input and no slow "
    "input besides, recorded unit by unit, before the transfer function, without a filter and "
    "with measurement noise that is white."
)


def _nothing() -> Floats:
    return np.empty(0)


@dataclass(frozen=True)
class Judgement:
    """In the units of the recording and of ``dt``. What was not estimated is NaN or empty."""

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
    if doubt := doubts.of_amount(statistics):
        return Judgement("undecided", doubt.reason, doubt.cause)
    scale, bands, shared = (
        statistics.variance,
        bands_of(statistics),
        signs.sharing(statistics.outline),
    )
    smallness = signs.smallness(shared)
    fit = fit_family(bands, statistics.fall / scale, statistics.units, smallness)
    doubt = (
        doubts.of_values(statistics)
        or doubts.of_course(statistics, fit, smallness, dt)
        or doubts.of_independence(statistics, shared)
        or doubts.of_shape(statistics, bands, fit)
        or doubts.of_sign(statistics, bands, fit, smallness)
    )
    if doubt:
        verdict, (cause, reason) = "undecided", doubt
    else:
        verdict, side = ("chaotic", "below") if fit.curvature < 0 else ("not chaotic", "above")
        errors = abs(fit.curvature) / fit.curvature_stderr
        cause = ""
        reason = f"The curvature at zero lag is {errors:.1f} standard errors {side} zero. {ASSUMES}"
    return Judgement(
        verdict,
        reason,
        cause,
        curvature=fit.curvature * scale / dt**2,
        curvature_stderr=fit.curvature_stderr * scale / dt**2,
        slope=fit.slope * scale / dt,
        noise_variance=max(fit.noise, 0) * scale,
        **_near_zero_lag(statistics, bands, fit, dt),
    )


def _near_zero_lag(statistics: Statistics, bands: Bands, fit: Fit, dt: float) -> dict[str, Any]:
    fall = fall_of(fit.parameters, bands.lags)
    shown = (bands.lags % 1 == 0) & ((bands.lags <= 8) | (fall < 0.6 * fit.variance))
    lags = bands.lags[shown].astype(int)
    return {
        "lags": lags * dt,
        "measured": statistics.variance - statistics.fall[lags],
        "measured_stderr": np.sqrt(sampling_variance(statistics.shares[..., lags])),
        "fitted": statistics.variance * (1 - fit.noise - fall[shown]),
    }
