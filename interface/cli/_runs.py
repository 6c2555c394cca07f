"""The options and the output that ``simulate`` and ``sweep`` share."""

import argparse
import json
import math
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from decimal import Decimal, InvalidOperation
from itertools import product
from typing import TYPE_CHECKING, Any

from drivennet.cli import _files
from drivennet.cli._output import aligned, plain
from drivennet.cli._wording import with_flags
from drivennet.derivations.model.errors import ParameterError
from drivennet.simulation.attributes import read_list
from drivennet.simulation.options import Run

if TYPE_CHECKING:
    import xarray as xr

FORMAT = 1
_MOST_VALUES = 100_000
_GRID = "a number, a list (1,1.5,2 or 1 1.5 2) or START:STOP:COUNT"
_COLUMNS = {"simulation": "", "stderr": "_stderr", "theory": "_theory"}
_NOTES = ("simulation_note", "theory_note")
_FLAGS = {option.name: option.metadata for option in fields(Run) if option.metadata}
_MATRICES = {
    "weights": "a matrix of your own, which g multiplies; row i holds the inputs of unit i",
    "input_weights": "how strongly each unit (a row) receives each column of --signal",
}


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--g", nargs="+", required=True, help=f"the coupling strength: {_GRID}")
    add("--sigma", nargs="+", required=True, help="the input's amplitude, written like --g")
    for name, details in _FLAGS.items():
        alias = ["--seed"] if name == "rng" else []
        add(*alias, f"--{name.replace('_', '-')}", dest=name, **details)
    add("--json", action="store_true", help="print JSON instead of a table")
    add("--quiet", action="store_true", help="show no progress")
    add("--signal", metavar="FILE", help="an input of your own, with a row for each step")
    _files.add_series_flags(parser, "the file of --signal")
    for name, meaning in _MATRICES.items():
        _files.add_matrix_flags(parser, name, meaning)


def keywords_of(arguments: argparse.Namespace) -> dict[str, Any]:
    """The arguments of ``sweep``; what was not given keeps its default."""
    given = {name: getattr(arguments, name) for name in _FLAGS}
    given["measure"] = arguments.measure and " ".join(arguments.measure).replace("-", "_")
    for name in ("g", "sigma", "lags"):
        given[name] = (words := getattr(arguments, name)) and grid_of(f"--{name}", words)
    given |= {name: _files.optional_matrix(name, arguments) for name in _MATRICES}
    if all(given[name] is None for name in ("n", *_MATRICES)):
        raise ParameterError("--n is missing; give the number of units, or a matrix as --weights")
    if given["weights"] is not None and len(set(shape := given["weights"].shape)) > 1:
        raise ParameterError(
            f"--weights is {shape[0]} x {shape[1]}; give a square matrix, with a row and a column "
            "for each unit"
        )
    if signal := _files.optional_series("signal", arguments):
        given["signal"] = signal.values
    return {name: value for name, value in given.items() if value is not None}


def grid_of(option: str, words: Sequence[str]) -> float | list[float]:
    """The values that an option spells; a lone number stays a number."""
    text = " ".join(words).replace("−", "-").strip().strip("[]").strip()
    if re.search(r"\d,\d", text) and re.search(r"[^,\s]\s+[^,\s]|\d,\d+:", text):
        raise ParameterError(
            f"{option} {text} may hold decimal commas; write 1.5, and put spaces between values"
        )
    items = re.split(r"\s*,\s*|\s+", text.removesuffix(","))
    values = [value for item in items for value in _values_of(option, item)]
    if re.search(r"(?<![\d.])(?<!\d,)\d+,\d+(?![\d.]|,\d)", text):
        _say_how_read(
            f"{option} {text}", values, "a comma separates values; for a decimal, use a point"
        )
    return values[0] if len(values) == 1 and not re.search("[,:]", text) else values


def _values_of(option: str, item: str) -> list[float]:
    try:
        numbers = [Decimal(part) for part in item.split(":")]
    except InvalidOperation:
        numbers = []
    if len(numbers) not in (1, 3) or not all(n.is_finite() and math.isfinite(n) for n in numbers):
        raise ParameterError(f"{option} has {item!r}; give {_GRID}")
    if len(numbers) == 1:
        return [float(numbers[0])]
    start, stop, count = numbers
    if not 2 <= count <= _MOST_VALUES or count % 1:
        raise ParameterError(
            f"{option} has {item!r}; in START:STOP:COUNT the last is the number of values, "
            f"from 2 to {_MOST_VALUES}, and not a step"
        )
    # In decimals, so that 1:2:11 holds the same 1.7 that one types to select it.
    values = [float(start + (stop - start) * k / (count - 1)) for k in range(int(count))]
    # MATLAB and Julia would take the middle number as a step.
    if stop <= start or stop < 1 or (count >= start + 2 * stop and not (count - start) % stop):
        _say_how_read(f"{option} {item}", values, "the form is START:STOP:COUNT, with no step")
    return values


def _say_how_read(given: str, values: Sequence[float], rule: str) -> None:
    shown = [f"{value:g}" for value in values]
    listing = ", ".join(shown if len(shown) <= 6 else [*shown[:3], "...", shown[-1]])
    print(
        f"drivennet: {given} is read as {len(values)} values: {listing} ({rule})", file=sys.stderr
    )


def points_of(dataset: "xr.Dataset", flags: Mapping[str, str]) -> list[dict[str, Any]]:
    """One plain record for each (g, sigma), with None for a missing value."""
    grid = dataset["theory_note"].dims
    names = [name + end for name in dataset.attrs["measure"].split() for end in _COLUMNS.values()]
    arrays = {name: dataset[name].values for name in (*names, *_NOTES)}
    axes = [dataset[name].values.ravel().tolist() for name in ("g", "sigma")]
    indices = product(*(range(dataset.sizes[name]) for name in grid))
    points = []
    for (g, sigma), index in zip(product(*axes), indices, strict=True):
        point: dict[str, Any] = {"g": g, "sigma": sigma}
        for name in dataset.attrs["measure"].split():
            point[name] = {key: plain(arrays[name + end][index]) for key, end in _COLUMNS.items()}
        notes = {note: with_flags(str(arrays[note][index]), flags) or None for note in _NOTES}
        points.append(point | notes)
    return points


def report(dataset: "xr.Dataset", arguments: argparse.Namespace, **extra: str) -> str:
    points = points_of(dataset, arguments.flags)
    lags = dataset["lag"].values.tolist() if "lag" in dataset.coords else None
    if not arguments.json:
        return "\n".join(_table(dataset.attrs, points, lags))
    skipped = ("format", "finished", "lags")
    parameters = {
        key: plain(read_list(value)) for key, value in dataset.attrs.items() if key not in skipped
    }
    parameters |= {"measure": dataset.attrs["measure"].split(), "lags": lags}
    return json.dumps(
        {"format": FORMAT, **extra, "parameters": parameters, "points": points}, indent=1
    )


def _table(run: dict[Any, Any], points: list[dict[str, Any]], lags: Any) -> Iterator[str]:
    rows = [["g", "sigma", "measure", *_COLUMNS]]
    for point, name in product(points, run["measure"].split()):
        cells = list(point[name].values())
        lines = {name: cells}
        if isinstance(cells[0], list):
            lines = {f"{name}({lag:g})": rest for lag, *rest in zip(lags, *cells, strict=True)}
        for label, numbers in lines.items():
            shown = [
                "-" if number is None else f"{float(number):.{digits}g}"
                for number, digits in zip(numbers, (5, 2, 5), strict=True)
            ]
            rows.append([f"{point['g']:.10g}", f"{point['sigma']:.10g}", label, *shown])
    model = (f"{key} = {run[key]:g}" for key in ("dt", "leak", "correlation_time") if key in run)
    yield (
        f"{run['transfer']}: n = {run['n']}, networks = {run['networks']}, "
        f"duration = {run['duration']:g}, {', '.join(model)}, {run['engine']}, seed {run['rng']}\n"
    )
    yield from aligned(rows)
    if run["networks"] == 1:
        yield "\nOne network: stderr leaves out the scatter between networks (see --networks)."
    for point, note in product(points, _NOTES):
        if point[note]:
            # A stored note comes from a file, and must not steer the terminal.
            text = "".join(filter(str.isprintable, point[note]))
            where = f"g = {point['g']:g}, sigma = {point['sigma']:g}"
            column = note.removesuffix("_note")
            # With weights, the note may only say at which coupling the theory is taken.
            is_given = column == "theory" and _has_theory(point, run["measure"].split())
            yield f"At {where}: {text}" if is_given else f"No {column} at {where}: {text}"


def _has_theory(point: dict[str, Any], measures: list[str]) -> bool:
    cells = [point[name]["theory"] for name in measures]
    return not any(cell is None or (isinstance(cell, list) and None in cell) for cell in cells)
