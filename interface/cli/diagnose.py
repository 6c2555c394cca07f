"""``drivennet diagnose``: tell from a recording whether its network is chaotic."""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import drivennet
from drivennet.cli._files import add_series_flags, series_from
from drivennet.cli._output import plain, print_rows, with_error
from drivennet.cli._pictures import picture_writer
from drivennet.cli._wording import with_flags

if TYPE_CHECKING:
    import xarray as xr

    from drivennet.files import Series

# Each estimate, and what its unit is in terms of the unit of time.
_UNITS = {
    "curvature": "per {}^2",
    "g": "",
    "sigma": "",
    "time_constant": "{}",
    "lyapunov_exponent": "per {}",
}


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a row for each time and a column for each unit")
    add("--dt", type=float, help="the time between samples (default: from a column of times)")
    add("--transfer", metavar="F", help="a name or a formula in x: estimate the parameters too")
    add("--time-constant", type=float, metavar="TIME", help="if known, in the unit of --dt")
    add("--plot", type=Path, metavar="FILE", help="draw the result into a .png, .pdf or .svg file")
    add("--json", action="store_true", help="print JSON")
    add("--quiet", action="store_true", help="show no progress")
    add_series_flags(parser, keep_missing=True)  # to fill or close a gap would bias the curvature


def run(arguments: argparse.Namespace) -> int:
    write = arguments.plot and picture_writer("--plot", arguments.plot)
    result = drivennet.diagnose(
        _labelled(series_from(arguments.file, arguments, keep_missing=True)),
        dt=arguments.dt,
        transfer=arguments.transfer,
        time_constant=arguments.time_constant,
        progress=False if arguments.quiet else None,
    )
    report = result.attrs | {name: plain(result[name].values) for name in result.variables}
    if report["cause"] == "transposed":
        report["reason"] += " See --orientation."
    report["reason"] = with_flags(report["reason"], arguments.flags)
    report["notes"] = [with_flags(note, arguments.flags) for note in report["notes"].splitlines()]
    if arguments.json:
        print(json.dumps(report, indent=1, allow_nan=False))
    else:
        print_rows(_lines(report))
    if write:
        write(drivennet.figures.diagnosis(result))
    return 0


def _labelled(series: "Series") -> "xr.DataArray":
    import xarray as xr

    from drivennet.diagnosis.containers import unit_in

    array = xr.DataArray(series.values, {"unit": list(series.columns)}, ("time", "unit"))
    if series.times is not None:
        unit = series.time_unit or unit_in(series.time_name)
        array["time"] = ("time", series.times, {"units": unit})
    # ``diagnose`` heeds these attributes only beside our version, since others may use the names.
    return array.assign_attrs(series.run, drivennet_version=drivennet.__version__)


def _lines(report: dict[Any, Any]) -> Iterator[tuple[str, str]]:
    # The unit comes from a file, and must not steer the terminal.
    unit = "".join(filter(str.isprintable, report["time_unit"]))
    yield "verdict", report["verdict"]
    if reason := report["reason"].removesuffix(report["assumption"]).strip():
        yield "reason", reason
    for name, pattern in _UNITS.items():
        if report["model_fits"] and report.get(name) is not None:
            named = pattern.format(unit).replace("per samples", "per sample") if unit else ""
            yield name, f"{with_error(report[name], report[f'{name}_stderr'])} {named}"
    if report["verdict"] != "undecided":
        yield "assumption", report["assumption"]
    sizes = f"{report['unit_count']:,} x {report['sample_count']:,}"
    has_step = unit != "samples" and report["cause"] != "uneven"
    step = f", every {report['dt']:.6g} {unit}" if has_step else ""
    yield "units x samples", sizes + step
    yield from (("note", note) for note in report["notes"])
