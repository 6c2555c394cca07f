"""Computes each part of the report of ``drivennet reservoir``."""

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

import drivennet
from drivennet.cli._output import plain
from drivennet.derivations.model.errors import NoSolutionError
from drivennet.numerics.doubles.compiled import formulas
from drivennet.numerics.doubles.reservoir.solve import TOLERANCE, unit

Report = dict[str, Any]  # as --json prints it
_OF_THE_EXPONENT = ("lyapunov_exponent", "lyapunov_exponent_stderr", "verdict", "forgetting_time")
PREDICTED = (*_OF_THE_EXPONENT, "mean_square_state", "settled")
_SATURATED = 0.5  # share of the time
_AROUND_THE_EDGE = (0.9, 1, 1.1, 1.25)
_SCATTER_SAMPLES = 3000  # enough to average over, and a few seconds in all


def saturation(signal: np.ndarray, model: Report, is_standardized: bool) -> float:
    """It depends on the input alone, so the cheapest reservoir gives it."""
    found = _quietly(drivennet.reservoir.predict, signal, sr=0, **model | {"lr": 1})
    if (share := float(found.saturation)) > _SATURATED:
        warnings.warn(
            f"the input saturates the units that it reaches {share:.0%} of the time, so they "
            f"hardly follow the signal, which runs from {signal.min():.3g} to {signal.max():.3g}; "
            + "use --standardize, or " * (not is_standardized)
            + "lower --input-scaling"
            + " or --bias" * bool(model["bias"]),
            stacklevel=1,
        )
    return share


def _judged(found: Any, lr: float) -> Report:
    """No error is below the solver's tolerance, or rounding would decide at the edge itself."""
    exponent = float(found.lyapunov_exponent)
    stderr = float(np.maximum(found.lyapunov_exponent_stderr, TOLERANCE * unit(lr)))
    verdict, forgetting = "chaotic" if exponent > 2 * stderr else "at the edge", None
    if exponent < -2 * stderr or exponent == -math.inf:
        verdict, forgetting = "stable", formulas("reservoir").forgetting_time(exponent)
    elif math.isnan(stderr):
        verdict = "undecided"
    values = plain([exponent, stderr, verdict, forgetting])
    return dict(zip(_OF_THE_EXPONENT, values, strict=True))


def measured(signal: np.ndarray, weights: Any, model: Report) -> Report:
    own = {name: model[name] for name in ("lr", "bias", "transfer", "warmup")}
    scaled = model["input_scaling"] * model["input_weights"]
    found = drivennet.reservoir.measure(weights, signal, input_weights=scaled, **own)
    is_predicted = not np.isnan(found.predicted_lyapunov_exponent)
    return _judged(found, model["lr"]) | {
        "mean_square_state": plain(found.mean_square_state.values),
        "g": plain(found.g.values),
        "obstacle": None if is_predicted else found.prediction_note.item(),
    }


def _radius(report: Report) -> float:
    """In the theory, the coupling of the user's own matrix stands for the spectral radius."""
    return float(report["measured"]["g"] if report["measured"] else report["sr"])


def predicted(signal: np.ndarray, report: Report, model: Report) -> Report:
    if report["measured"] and (obstacle := report["measured"]["obstacle"]):
        raise NoSolutionError(obstacle)
    found = drivennet.reservoir.predict(signal, sr=_radius(report), local_exponent=False, **model)
    others = {name: plain(found[name].values) for name in ("mean_square_state", "settled")}
    return _judged(found, model["lr"]) | others


def edge(signal: np.ndarray, report: Report, model: Report) -> Report:
    return {"critical_radius": float(drivennet.reservoir.critical_radius(signal, **model))}


def scatter(signal: np.ndarray, report: Report, model: Report, sizes: Report) -> Report:
    critical = report["critical_radius"]
    radii = {float(f"{critical * each:.3g}") for each in _AROUND_THE_EDGE} if critical else set()
    radii |= set() if report["lyapunov_exponent"] is None else {report["sr"]}
    if not (sizes["reservoirs"] and radii):
        return {}
    start = _typical_start(signal, critical or report["sr"], model)
    stretch = signal[start : start + model["warmup"] + _SCATTER_SAMPLES]
    found = _quietly(drivennet.reservoir.scatter, stretch, sr=sorted(radii), **sizes, **model)
    expected = _quietly(drivennet.reservoir.predict, stretch, sr=found.sr.values, **model)
    table = {
        "units": found.attrs["unit_count"],
        "rc_connectivity": sizes["rc_connectivity"],
        "first_sample": start,
        "samples": len(stretch),
        "sr": plain(found.sr.values),
        "predicted": plain(expected.lyapunov_exponent.values),
        "measured": plain(found.values),
    }
    return {"scatter": table}


def _typical_start(signal: np.ndarray, sr: float, model: Report) -> int:
    """Of the stretch whose exponent is nearest the whole signal's, which may begin at rest."""
    if len(signal) <= model["warmup"] + _SCATTER_SAMPLES:
        return 0
    found = _quietly(drivennet.reservoir.predict, signal, sr=sr, **model)
    local = np.nan_to_num(found.local_exponent.values[model["warmup"] :], neginf=0)
    sums = np.cumsum(np.r_[0, local - local.mean()])
    misses = abs(sums[_SCATTER_SAMPLES:] - sums[:-_SCATTER_SAMPLES]) / _SCATTER_SAMPLES
    # The first that is near enough, so that rounding cannot choose among many.
    return int(np.argmax(misses <= misses.min() + TOLERANCE * unit(model["lr"])))


def _quietly(function: Callable[..., Any], signal: np.ndarray, **keywords: Any) -> Any:
    """For points beside the user's own, at which any doubts have been voiced."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return function(signal, unsolved="nan", **keywords)


def picture(signal: np.ndarray, report: Report, model: Report) -> Any:
    sr, scaling = _radius(report), abs(model["input_scaling"])
    # The weakest input lies where the units respond linearly, however large the signal is.
    middle, size = scaling or 1, np.linalg.norm(signal.astype(float)) / len(signal) ** 0.5
    span = max(16, 10 * middle * size)
    count = int(np.clip(1 + 2 * np.log10(span), 5, 12))
    scalings = np.r_[np.geomspace(middle / span, middle, count), 2 * middle, 4 * middle]
    plane = model | {"input_scaling": scalings}
    if model["input_scaling"] < 0 and model["input_weights"] is not None:
        plane["input_weights"] = -model["input_weights"]
    edges = _quietly(drivennet.reservoir.critical_radius, signal, **plane)
    top = max(1.25 * np.nanmax(edges.values, initial=1.6), 1.1 * sr)
    bottom = min(top / 8, 0.9 * np.nanmin(edges.values, initial=sr or top))
    radii = np.linspace(bottom, top, 8)
    exponents = _quietly(
        drivennet.reservoir.predict, signal, sr=radii, local_exponent=False, **plane
    )
    is_described = not report["measured"] or report["lyapunov_exponent"] is not None
    mark = (sr, scaling) if sr and scaling and is_described else None
    ax = drivennet.figures.reservoir_edge(exponents, edges, mark=mark)
    ax.set_title(f"leak rate {model['lr']:g}", fontsize="medium")
    return ax.figure
