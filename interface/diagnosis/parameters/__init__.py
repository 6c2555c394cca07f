"""Estimates g, sigma, the time constant and the Lyapunov exponent, given the transfer function.

It fits the theory's autocorrelation to the recording's fluctuations. The units' means are not
used: offsets and the static part of a function that is not odd cannot be told apart, so the static
part is the one that the theory gives.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import chdtrc

from drivennet.derivations.model.errors import DrivennetError
from drivennet.derivations.model.transfer import Transfer
from drivennet.diagnosis.parameters.profile import SIZE, STEP, TIME, Fit, Profile, mesh
from drivennet.diagnosis.parameters.theory import exponents
from drivennet.diagnosis.statistics import Floats, Statistics
from drivennet.numerics.doubles.states import tables_of

NAMES = ("g", "sigma", "time_constant", "lyapunov_exponent")
_FALSE_REFUSALS = 1e-3
_TWO_ERRORS = 4  # in chi-squared


class Estimate(NamedTuple):
    value: float = math.nan
    stderr: float = math.nan


@dataclass(frozen=True)
class Parameters:
    """Times are in the unit of ``dt``, and the exponent is per that unit."""

    g: Estimate = field(default_factory=Estimate)
    sigma: Estimate = field(default_factory=Estimate)
    time_constant: Estimate = field(default_factory=Estimate)
    lyapunov_exponent: Estimate = field(default_factory=Estimate)
    #: (corner, 2): the outline of the (g, sigma) within two standard errors. Often a long arc.
    region: Floats = field(default_factory=lambda: np.empty((0, 2)))
    #: Why the estimates are NaN or wide, or what they take on trust. It may be empty.
    remark: str = ""


def estimate(
    statistics: Statistics, transfer: Transfer, dt: float = 1.0, time_constant: float | None = None
) -> Parameters:
    """For a recording whose ``Judgement.model_fits``, in the units of the transfer function."""
    function = f"the transfer function {transfer.text!r}"
    try:
        # A trial that overflows or has no state is left out of the profile.
        with np.errstate(all="ignore"):
            fit = Fit(tables_of(transfer), statistics, time_constant and time_constant / dt)
            profile = fit.profile()
            fits = chdtrc(profile.freedom, profile.misfit.min()) > _FALSE_REFUSALS
            if not fits or np.isfinite(profile.misfit).sum() < 2:
                also = f" and the time constant {time_constant:g}" if time_constant else ""
                return _refusal(f"no network with {function}{also} has this autocorrelation")
            found = _within_errors(fit, profile, dt, time_constant)
    except DrivennetError:
        variance = f"{statistics.variance:.3g}"
        return _refusal(f"the theory for {function} was not solved at a variance of {variance}")
    if found.time_constant.value + 2 * found.time_constant.stderr < dt:
        return _refusal(f"{function} fits only with a time constant below the sampling step")
    return found


def _refusal(cause: str) -> Parameters:
    return Parameters(
        remark=f"No parameters were estimated: {cause}. Check what you gave, and that the activity "
        "is the function's argument, unscaled."
    )


def _along(fit: Fit, profile: Profile, dt: float) -> tuple[Floats, Floats, Floats]:
    """On a fine mesh of places: the excess of chi-squared, and the four parameters with their
    errors at that place. An error has the sign of its parameter's change with the variance."""
    there = np.flatnonzero(np.isfinite(profile.misfit))
    states = profile.states[np.append(there, there + profile.places.size)]
    time = np.tile(dt * np.exp(profile.unknowns[there, TIME]), 2)
    both = np.array([states.g, states.sigma, time, exponents(states) / time])
    values, larger = np.split(both, 2, axis=1)
    slopes = np.zeros((*values.shape, 3))
    slopes[..., SIZE], slopes[..., TIME] = (larger - values) / STEP, values * [[0], [0], [1], [-1]]
    variances = np.einsum("vpi,pij,vpj->vp", slopes, profile.covariance[there], slopes)
    variances[0] += fit.errors.of_coupling(values[0]) ** 2
    spreads = np.copysign(np.sqrt(variances), slopes[..., SIZE])
    places = profile.places[there]
    rows = np.vstack([profile.misfit[there], values, spreads])
    rows = PchipInterpolator(places, rows, axis=1)(mesh(places[0], places[-1], 1000))
    return rows[0] - rows[0].min(), rows[1:5], rows[5:]


def _within_errors(
    fit: Fit, profile: Profile, dt: float, time_constant: float | None
) -> Parameters:
    excess, values, spreads = _along(fit, profile, dt)
    # Where the misfit is flat its minimum is chance, so the estimate is the likelihood's median
    # along the arc in the plane of g and sigma.
    arc = np.hypot(np.gradient(values[0]), np.gradient(values[1]) / values[1].max())
    mass = np.cumsum(np.exp(-excess / 2) * arc)
    centre = values[:, np.searchsorted(mass, mass[-1] / 2)]

    inside = excess < _TWO_ERRORS
    values, room = values[:, inside], spreads[:, inside] * np.sqrt(_TWO_ERRORS - excess[inside])
    stderrs = (np.abs(values - centre[:, None]) + np.abs(room)).max(1) / 2
    stderrs[3] = np.hypot(stderrs[3], fit.errors.of_exponent(centre[2], dt * fit.half_life))
    remark = (
        "The parameters rest on the transfer function and the scale, which a recording seldom "
        "refutes unless the time constant is given."
    )
    if time_constant is not None:
        centre[2], stderrs[2], remark = time_constant, 0, ""
    elif (stderrs[:3] > centre[:3] / 4).any():
        remark = (
            "The errors are wide, because a stronger coupling and a shorter time constant give "
            "nearly the same autocorrelation here. Give the time constant, if it is known."
        )
    g, sigma, time, exponent = map(Estimate, centre.tolist(), stderrs.tolist())
    region = np.hstack([values - room, (values + room)[:, ::-1]])[:2].T
    return Parameters(g, sigma, time, exponent, region, remark)
