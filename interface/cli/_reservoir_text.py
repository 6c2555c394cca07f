"""The report of ``drivennet reservoir``, in words."""

import math
import textwrap
from collections.abc import Iterator
from typing import Any

import numpy as np

from drivennet.cli._output import aligned, print_rows, with_error

Report = dict[str, Any]  # as --json prints it


def print_report(report: Report) -> None:
    print_rows(_rows(report))
    for line in _scatter_lines(report):
        print(line)


def _rows(report: Report) -> Iterator[tuple[str, str]]:
    missing, own = report["unavailable"], report.get("measured")
    if own:
        measured = with_error(float(own["lyapunov_exponent"]), own["lyapunov_exponent_stderr"])
        yield "your reservoir", f"exponent {measured} per step, as measured"
        if own["prediction_note"]:
            yield "note", f"{own['prediction_note']}. What follows is for a random W as strong."
    if (edge := report["critical_radius"]) is None:
        yield "critical radius", f"none: {missing['critical_radius']}"
    else:
        yield "critical radius", f"{edge:.3g}: above it a large reservoir never forgets its start"
    yield "spectral radius", f"{report['sr']:.4g}" + " (from the entries of your W)" * bool(own)
    if report["lyapunov_exponent"] is None:
        yield "Lyapunov exponent", f"none: {missing['lyapunov_exponent']}"
    else:
        exponent = float(report["lyapunov_exponent"])
        state = "stable" if exponent < 0 else "chaotic" if exponent else "at the edge"
        yield "Lyapunov exponent", f"{exponent:+.3g} per step: {state}"
        if (steps := report["forgetting_time"]) is None:
            yield "forgetting time", "none: a difference between two starts does not fade"
        else:
            steps = f"{float(f'{steps:.3g}'):g} steps"
            yield "forgetting time", f"{steps}, for a difference between two starts to fall to 37%"
    if "scatter" in missing:
        yield "scatter", f"none: {missing['scatter']}"


def _scatter_lines(report: Report) -> Iterator[str]:
    if not (drawn := report["scatter"]):
        return
    measured = np.array(drawn["measured"], float)
    count, stretch = measured.shape[1], f", on the first {drawn['samples']:,} samples"
    yield ""
    yield from textwrap.wrap(
        f"A small reservoir scatters around that. These are the exponents of {count} random ones "
        f"of {drawn['units']} units{stretch if drawn['samples'] < report['samples'] else ''}:",
        100,
    )
    rows = [["spectral radius", "predicted", "mean", "deviation", "stable"]]
    for sr, predicted, row in zip(drawn["sr"], drawn["predicted"], measured, strict=True):
        deviation = row.std(ddof=1) if count > 1 and np.isfinite(row).all() else math.nan
        numbers = (float(predicted if predicted is not None else "nan"), row.mean())
        cells = [f"{number:+.4f}" for number in numbers]
        rows.append([f"{sr:g}", *cells, f"{deviation:.4f}", f"{(row < 0).sum()} of {count}"])
    yield from aligned(rows)
