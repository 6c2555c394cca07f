"""Refuses a run that cannot give its measures, and warns of one that may mislead."""

import inspect
import warnings
from typing import TYPE_CHECKING

import numpy as np

from drivennet.derivations.model.errors import ParameterError
from drivennet.simulation.measures.catalogue import MEASURES, MEMORY_MEASURES
from drivennet.simulation.validation import refusal

if TYPE_CHECKING:
    from drivennet.simulation.settings import Settings

LARGEST_DT = 100.0
_FEWEST_CORRELATION_TIMES = 8
_FEWEST_STEPS, _FEWEST_MEMORY_STEPS, _MOST_STEPS = 8, 64, 10**12
_NOT_WITH_A_SIGNAL = {
    "curvature": "its estimator holds only if all input is the model's own noise",
    "static_variance": "its estimator needs a stationary state",
} | dict.fromkeys(MEMORY_MEASURES, "it is the memory of white input in a stationary state")


def check_needs(settings: "Settings") -> None:
    duration, dt = settings.duration, settings.dt
    step = "leak" if settings.is_map else "dt"
    if dt > LARGEST_DT:
        raise refusal("dt", dt, f"at most {LARGEST_DT:g}")
    if settings.steps + settings.transient_steps > _MOST_STEPS:
        raise ParameterError(
            f"duration={duration:g} and transient={settings.transient:g} at {step}={dt:g} make "
            f"over {_MOST_STEPS:.0e} steps; shorten the run or raise {step}"
        )
    for name in settings.measure:
        _check_model(settings, name)
        fewest = _FEWEST_MEMORY_STEPS if name in MEMORY_MEASURES else _FEWEST_STEPS
        needs = {f"{name}": MEASURES[name].shortest, f"{name} at {step}={dt:g}": fewest * dt}
        if name == "static_variance":
            # Input that outlasts a quarter of the run would count as static.
            slow = settings.correlation_time
            needs[f"{name} at correlation_time={slow:g}"] = MEASURES[name].shortest * slow
        if MEASURES[name].by_lag:
            lags = _checked_lags(settings, name)
            longest = (np.abs(lags) if name == "autocorrelation" else lags).max()
            needs[f"{name} at lags up to {longest:g}"] = 2 * longest
        reason = max(needs, key=needs.__getitem__)
        if duration < needs[reason] * (1 - 1e-9):
            samples = "" if settings.signal is None else f", with a sample for each {dt:g} of it"
            raise ParameterError(
                f"duration={duration:g} is too short for {reason}; use at least "
                f"{needs[reason]:g}{samples}"
            )


def warn_of_doubts(settings: "Settings") -> None:
    if settings.lags is not None and not any(MEASURES[name].by_lag for name in settings.measure):
        curves = ", ".join(name for name, measure in MEASURES.items() if measure.by_lag)
        _warn(f"lags= has no effect, since measure= names no curve; add one of {curves}")
    needed = _FEWEST_CORRELATION_TIMES * settings.correlation_time
    if settings.measure and settings.networks == 1 and settings.duration < needed:
        _warn(
            f"duration={settings.duration:g} is too short for one network's standard errors to "
            f"cover input of correlation_time={settings.correlation_time:g}; use at least "
            f"{needed:g}, or networks=8"
        )


def _warn(message: str) -> None:
    """Blame the first caller outside this package."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith("drivennet."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, stacklevel=level)


def _check_model(settings: "Settings", name: str) -> None:
    if settings.signal is not None and name in _NOT_WITH_A_SIGNAL:
        raise ParameterError(
            f"{name} cannot be measured under a signal: {_NOT_WITH_A_SIGNAL[name]}; leave out "
            "this measure, and use record= to work on the states yourself"
        )
    if name == "curvature" and settings.is_map:
        raise ParameterError(
            "a map has no curvature, since its autocorrelation exists only at whole steps; "
            "measure 'autocorrelation' at the first of those, or leave out leak"
        )
    if name in MEMORY_MEASURES and settings.correlation_time:
        raise ParameterError(
            f"{name} needs white input: correlated input tells of its own past, which is no "
            "memory of the network's; leave out correlation_time, or this measure"
        )


def _checked_lags(settings: "Settings", name: str) -> np.ndarray:
    if settings.lags is None:
        example = [0, 1, 2, 4] if settings.leak is None else settings.leak * np.arange(3)
        shown = ", ".join(f"{lag:.12g}" for lag in example)
        raise ParameterError(f"{name} needs lags, such as lags=[{shown}]")
    if settings.leak is not None:
        for lag in settings.lags:
            steps = lag / settings.leak
            # Wide enough for lags in single precision.
            if abs(steps - np.rint(steps)) > 1e-6 * max(abs(steps), 1):
                below, above = np.floor(steps) * settings.leak, np.ceil(steps) * settings.leak
                raise ParameterError(
                    f"the lag {lag:.12g} is not a whole number of steps of leak="
                    f"{settings.leak:.12g}; the nearest are {below:.12g} and {above:.12g}"
                )
    return settings.lags
