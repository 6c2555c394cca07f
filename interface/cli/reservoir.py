"""``drivennet reservoir``: where an echo state network's edge of chaos is, for a signal."""

import argparse
import json
import sys
from functools import partial
from pathlib import Path

import numpy as np

from drivennet.cli import _reservoir_parts as parts
from drivennet.cli._files import add_matrix_flags, add_series_flags, optional_matrix, series_from
from drivennet.cli._pictures import picture_writer
from drivennet.cli._reservoir_text import print_report
from drivennet.cli._wording import with_flags
from drivennet.derivations.model.errors import (
    ConvergenceError,
    DrivennetError,
    NoSolutionError,
    ParameterError,
)
from drivennet.reservoir._scatter import checked_sizes

FORMAT = 1
_MODEL = ("lr", "input_scaling", "input_connectivity", "bias", "transfer", "warmup")
_SIZES = ("units", "reservoirs", "rc_connectivity")
# Each flag's default, which also gives its type, and its help.
_NUMBERS = {
    "sr": (1.0, "the spectral radius that you have in mind"),
    "lr": (1.0, "the leak rate"),
    "input_scaling": (1.0, "the factor on the input weights"),
    "input_connectivity": (0.1, "the share of the input weights that are not 0"),
    "bias": (0.0, "added to the input of every unit"),
    "warmup": (100, "how many first samples the averages leave out"),
    "units": (300, "of the reservoirs drawn to show the scatter"),
    "rc_connectivity": (0.1, "the share of their links that are not 0"),
    "reservoirs": (16, "how many to draw; 0 for none"),
}
_REPLACED_BY = {"weights": ("sr", *_SIZES), "input_weights": ("input_connectivity", "units")}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="SIGNAL_FILE", help="a row for each time and a column for each feature")
    for name, (default, words) in _NUMBERS.items():
        flag = f"--{name.replace('_', '-')}"
        add(flag, type=type(default), metavar="X", help=f"{words} (default: {default:g})")
    add("--transfer", default="tanh", metavar="F", help="the activation: a name or a formula in x")
    add("--standardize", action="store_true", help="give each feature mean 0 and deviation 1")
    add("--plot", type=Path, metavar="FILE", help="draw the edge into a .png, .pdf or .svg file")
    add("--json", action="store_true", help="print JSON")
    add_series_flags(parser)
    add_matrix_flags(parser, "weights", "your own W, to measure it instead of drawn ones")
    add_matrix_flags(parser, "input_weights", "your own W_in, with a row for each unit")


def run(arguments: argparse.Namespace) -> int:
    write = arguments.plot and picture_writer("--plot", arguments.plot)
    given, replaced = _settings(arguments)
    signal = series_from(arguments.file, arguments).values
    if arguments.standardize:
        signal = _standardized(signal.astype(float))
    weights = optional_matrix("weights", arguments)
    model = {name: given[name] for name in _MODEL}
    model["input_weights"] = optional_matrix("input_weights", arguments)
    shown = given | dict.fromkeys(replaced)
    report: parts.Report = {"format": FORMAT, "samples": len(signal), "features": signal.shape[1]}
    report |= {name: shown[name] for name in ("sr", *_MODEL, "standardize")}
    report |= dict.fromkeys((*parts.PREDICTED, "critical_radius", "measured", "scatter"))
    report["saturation"] = parts.saturation(signal, model, arguments.standardize)
    report["unavailable"], status = {}, 0
    if weights is not None:
        report["measured"] = parts.measured(signal, weights, model)
    sizes = {name: shown[name] for name in _SIZES}
    unsolved = NoSolutionError, ConvergenceError
    for name, part, excused in (
        ("lyapunov_exponent", parts.predicted, unsolved),
        ("critical_radius", parts.edge, unsolved),
        ("scatter", partial(parts.scatter, sizes=sizes), DrivennetError),
    ):
        # A reservoir that diverges at one radius still has an answer to the other questions.
        try:
            report.update(part(signal, report, model))
        except excused as error:
            report["unavailable"][name] = with_flags(str(error), arguments.flags)
            status |= isinstance(error, ConvergenceError)
    if arguments.json:
        print(json.dumps(report, indent=1, allow_nan=False))
    else:
        print_report(report)
    if write:
        sys.stdout.flush()  # the picture takes longer than the rest
        write(parts.picture(signal, report, model))
    return status


def _settings(arguments: argparse.Namespace) -> tuple[parts.Report, list[str]]:
    """The arguments with their defaults, and the names of those that a matrix replaces."""
    given, replaced = vars(arguments).copy(), []
    for matrix, names in _REPLACED_BY.items():
        for name in names if given[matrix] is not None else ():
            if given[name] is not None:
                flags = arguments.flags
                raise ParameterError(f"{flags[name]} has no use beside {flags[matrix]}; drop one")
            replaced.append(name)
    if arguments.weights is not None and arguments.input_weights is None:
        raise ParameterError("to measure your --weights, give your --input-weights too")
    given |= {name: default for name, (default, _) in _NUMBERS.items() if given[name] is None}
    if given["reservoirs"]:
        checked_sizes(*(given[name] for name in _SIZES))
    return given, replaced


def _standardized(signal: np.ndarray) -> np.ndarray:
    varies = np.ptp(signal, axis=0) > 0
    return varies * (signal - signal.mean(axis=0)) / np.where(varies, signal.std(axis=0), 1)
