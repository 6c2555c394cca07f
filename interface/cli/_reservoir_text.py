"""The report of ``drivennet reservoir``, in words."""

import textwrap
from collections.abc import Iterator

import numpy as np

from drivennet.cli._output import aligned, print_rows, with_error
from drivennet.cli._reservoir_parts import Report

_WITHOUT_FORGETTING = {
    "chaotic": "none: a difference between two starts does not fade",
    "at the edge": "unknown: within the error, a difference between two starts may fade or grow",
    "undecided": "unknown, since the signal is too short",
}


def print_report(report: Report) -> None:
    print_rows(_rows(report))
    for line in _scatter_lines(report):
        print(line)


def _rows(report: Report) -> Iterator[tuple[str, str]]:
    missing, own = report["unavailable"], report["measured"]
    if own:
        yield "measured exponent", _exponent(own)
        yield "forgetting time", _forgetting(own)
        yield "coupling g", f"{own['g']:.4g}: a large random W as strong has that spectral radius"
    if (edge := report["critical_radius"]) is None:
        yield "critical radius", f"none: {missing['critical_radius']}"
    else:
        kind = "large random" if own else "large"
        yield "critical radius", f"{edge:.3g}: above it a {kind} reservoir never forgets its start"
    if not own:
        yield "spectral radius", f"{report['sr']:.4g}"
    name = "predicted exponent" if own else "Lyapunov exponent"
    if report["lyapunov_exponent"] is None:
        yield name, f"none: {missing['lyapunov_exponent']}"
    else:
        yield name, _exponent(report)
        if not own:
            yield "forgetting time", _forgetting(report)
    if "scatter" in missing:
        yield "scatter", f"none: {missing['scatter']}"


def _exponent(of: Report) -> str:
    exponent, stderr = float(of["lyapunov_exponent"]), of["lyapunov_exponent_stderr"]
    has_error = stderr is not None and np.isfinite(exponent)
    number = with_error(exponent, stderr) if has_error else f"{exponent:.3g}"
    doubt = "" if of.get("settled", True) else ", but the average has not settled"
    return f"{number} per step: {of['verdict']}{doubt}"


def _forgetting(of: Report) -> str:
    if (steps := of["forgetting_time"]) is None:
        return _WITHOUT_FORGETTING[of["verdict"]]
    return f"{float(f'{steps:.3g}'):g} steps, for a difference between two starts to fall to 37%"


def _scatter_lines(report: Report) -> Iterator[str]:
    if not (drawn := report["scatter"]):
        return
    measured, start = np.array(drawn["measured"], float), drawn["first_sample"]
    count, stretch = measured.shape[1], ""
    if drawn["samples"] < report["samples"]:
        stretch = f", on a typical stretch, samples {start + 1:,} to {start + drawn['samples']:,}"
    yield ""
    yield from textwrap.wrap(
        f"A small reservoir scatters around that. These are the exponents of {count} random "
        f"one{'s' * (count > 1)} of {drawn['units']} units{stretch}:",
        100,
    )
    rows = [["spectral radius", "predicted", "mean", "deviation", "stable"]]
    predictions = np.array(drawn["predicted"], float)
    for sr, predicted, row in zip(drawn["sr"], predictions, measured, strict=True):
        cells = [_cell(predicted, "none"), _cell(row.mean(), "diverges")]
        deviation = f"{row.std(ddof=1):.4f}" if count > 1 and np.isfinite(row).all() else "-"
        rows.append([f"{sr:g}", *cells, deviation, f"{(row < 0).sum()} of {count}"])
    yield from aligned(rows)


def _cell(exponent: float, otherwise: str) -> str:
    return otherwise if np.isnan(exponent) else f"{exponent:+.4f}"
