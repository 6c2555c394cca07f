"""``drivennet reservoir``: where an echo state network's edge of chaos is, for a signal."""

import argparse
import json
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import drivennet
from drivennet.cli._files import add_matrix_flags, add_series_flags, optional_matrix, series_from
from drivennet.cli._output import plain
from drivennet.cli._pictures import picture_writer
from drivennet.cli._reservoir_text import Report, print_report
from drivennet.cli._wording import with_flags
from drivennet.derivations.model.errors import ConvergenceError, NoSolutionError, ParameterError

FORMAT = 1
_MODEL = ("lr", "input_scaling", "input_connectivity", "bias", "transfer", "warmup")
_AT_SR = (
    "lyapunov_exponent",
    "lyapunov_exponent_stderr",
    "forgetting_time",
    "mean_square_state",
    "saturation",
    "settled",
)
_SATURATED = 0.5  # share of the time
_AROUND_THE_EDGE = (0.9, 1, 1.1, 1.25)
_SCATTER_SAMPLES = 3000  # enough to average over, and a few seconds in all


def configure(parser: argparse.ArgumentParser) -> None:
    def number(flag: str, default: float | None, help: str, kind: type = float) -> None:
        shown = "" if default is None else f" (default: {default:g})"
        parser.add_argument(flag, type=kind, default=default, metavar="X", help=help + shown)

    add = parser.add_argument
    add("file", metavar="SIGNAL_FILE", help="a row for each time and a column for each feature")
    number("--sr", None, "the spectral radius that you have in mind (default: 1)")
    number("--lr", 1, "the leak rate")
    number("--input-scaling", 1, "the factor on the input weights")
    number("--input-connectivity", 0.1, "the share of the input weights that are not 0")
    number("--bias", 0, "added to the input of every unit")
    add("--transfer", default="tanh", metavar="F", help="the activation: a name or a formula in x")
    number("--warmup", 100, "how many first samples the averages leave out", int)
    add("--standardize", action="store_true", help="give each feature mean 0 and deviation 1")
    number("--units", None, "of the reservoirs drawn to show the scatter (default: 300)", int)
    number("--rc-connectivity", 0.1, "the share of their links that are not 0")
    number("--reservoirs", 16, "how many to draw; 0 for none", int)
    add("--plot", type=Path, metavar="FILE", help="draw the edge into a .png, .pdf or .svg file")
    add("--json", action="store_true", help="print JSON")
    add_series_flags(parser)
    add_matrix_flags(parser, "weights", "your own W, to measure it instead of drawn ones")
    add_matrix_flags(parser, "input_weights", "your own W_in, with a row for each unit")


def run(arguments: argparse.Namespace) -> int:
    write = arguments.plot and picture_writer("--plot", arguments.plot)
    if arguments.weights is not None and arguments.sr is not None:
        raise ParameterError("--weights brings its own spectral radius; leave out --sr")
    if arguments.weights is not None and arguments.input_weights is None:
        raise ParameterError("to measure your --weights, give your --input-weights too")
    signal = series_from(arguments.file, arguments).values
    if arguments.standardize:
        signal = _standardized(signal.astype(float))
    weights = optional_matrix("weights", arguments)
    settings = {name: getattr(arguments, name) for name in _MODEL}
    model = settings | {"input_weights": optional_matrix("input_weights", arguments)}
    report: Report = {"format": FORMAT, "samples": len(signal), "features": signal.shape[1]}
    report |= settings | {"standardize": arguments.standardize, "unavailable": {}}

    report["sr"] = 1.0 if arguments.sr is None else arguments.sr
    if weights is not None:
        report["measured"] = _measured(signal, weights, model)
        report["sr"] = report["measured"]["g"]
    status = 0
    for name, part in (
        ("lyapunov_exponent", lambda: _predicted(signal, report["sr"], model)),
        ("critical_radius", lambda: {"critical_radius": _edge(signal, model)}),
        ("scatter", lambda: {"scatter": _scatter(signal, report, model, arguments)}),
    ):
        # A reservoir that diverges at one radius still has an answer to the other questions.
        try:
            report.update(part())
        except (NoSolutionError, ConvergenceError) as error:
            report[name] = None
            report["unavailable"][name] = with_flags(str(error), arguments.flags)
            status |= isinstance(error, ConvergenceError)
    if arguments.json:
        print(json.dumps(report, indent=1, allow_nan=False))
    else:
        print_report(report)
    if write:
        sys.stdout.flush()  # the picture takes longer than the rest
        write(_picture(signal, report, model))
    return status


def _standardized(signal: np.ndarray) -> np.ndarray:
    varies = np.ptp(signal, axis=0) > 0
    return varies * (signal - signal.mean(axis=0)) / np.where(varies, signal.std(axis=0), 1)


def _measured(signal: np.ndarray, weights: Any, model: Report) -> Report:
    own = {name: model[name] for name in ("lr", "bias", "transfer", "warmup")}
    scaled = model["input_scaling"] * model["input_weights"]
    found = drivennet.reservoir.measure(weights, signal, input_weights=scaled, **own)
    names = ("lyapunov_exponent", "lyapunov_exponent_stderr", "mean_square_state", "g")
    return {name: plain(found[name].values) for name in (*names, "prediction_note")}


def _predicted(signal: np.ndarray, sr: float, model: Report) -> Report:
    found = drivennet.reservoir.predict(signal, sr=sr, local_exponent=False, **model)
    if (share := float(found.saturation)) > _SATURATED:
        warnings.warn(
            f"the input saturates the units that it reaches {share:.0%} of the time, so they "
            f"hardly follow the signal, which runs from {signal.min():.3g} to {signal.max():.3g}; "
            "use --standardize, or lower --input-scaling" + " or --bias" * bool(model["bias"]),
            stacklevel=1,
        )
    return {name: plain(found[name].values) for name in _AT_SR}


def _edge(signal: np.ndarray, model: Report) -> float:
    return float(drivennet.reservoir.critical_radius(signal, **model))


def _scatter(
    signal: np.ndarray, report: Report, model: Report, arguments: argparse.Namespace
) -> Report | None:
    if "measured" in report or not arguments.reservoirs:
        return None
    edge, start = report["critical_radius"], signal[: model["warmup"] + _SCATTER_SAMPLES]
    radii = {float(f"{edge * factor:.3g}") for factor in _AROUND_THE_EDGE} if edge else set()
    radii |= set() if report["lyapunov_exponent"] is None else {report["sr"]}
    if not radii:
        return None
    sizes = {name: getattr(arguments, name) for name in ("units", "reservoirs", "rc_connectivity")}
    found = drivennet.reservoir.scatter(start, sr=sorted(radii), **sizes, **model)
    predicted = _quietly(drivennet.reservoir.predict, start, sr=found.sr.values, **model)
    return {
        "units": found.attrs["unit_count"],
        "rc_connectivity": arguments.rc_connectivity,
        "samples": len(start),
        "sr": plain(found.sr.values),
        "predicted": plain(predicted.lyapunov_exponent.values),
        "measured": plain(found.values),
    }


def _quietly(function: Callable[..., Any], signal: np.ndarray, **keywords: Any) -> Any:
    """For points beside the user's own, at which any doubts have been voiced."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return function(signal, unsolved="nan", **keywords)


def _picture(signal: np.ndarray, report: Report, model: Report) -> Any:
    sr, scaling = report["sr"], abs(model["input_scaling"])
    # The weakest input lies where the units respond linearly, however large the signal is.
    middle, size = scaling or 1, np.linalg.norm(signal.astype(float)) / len(signal) ** 0.5
    scalings = np.r_[
        np.geomspace(middle / max(16, 10 * middle * size), middle, 5), 2 * middle, 4 * middle
    ]
    plane = model | {"input_scaling": scalings}
    edges = _quietly(drivennet.reservoir.critical_radius, signal, **plane)
    top = max(1.25 * np.nanmax(edges.values, initial=1.6), 1.1 * sr)
    radii = np.linspace(min(top / 8, 0.9 * sr or top / 8), top, 8)
    exponents = _quietly(
        drivennet.reservoir.predict, signal, sr=radii, local_exponent=False, **plane
    )
    ax = drivennet.figures.reservoir_edge(exponents, edges, mark=(sr, scaling) if scaling else None)
    ax.set_title(f"leak rate {model['lr']:g}", fontsize="medium")
    return ax.figure
