"""Diagnoses recordings, and puts the results beside the truth, in units of the time constant."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

import drivennet as dn
from benchmarks.diagnosis_calibration.networks import DURATION, UNITS, Network, observed

# The power of the time constant that frees each quantity from the recording's unit of time.
QUANTITIES = {"curvature": 2, "g": 0, "sigma": 0, "time_constant": -1, "lyapunov_exponent": 1}
PIECE_UNITS, PIECE_DURATIONS = (1, 3, 10, 30, UNITS), (50, 150, DURATION)
Row = dict[str, Any]


def _row(network: Network, result: xr.Dataset, time_constant: float) -> Row:
    verdict = result.verdict.item()
    right = "chaotic" if network.lyapunov_exponent > 0 else "not chaotic"
    row = {
        "seed": network.seed,
        "transfer": network.transfer,
        "decided": verdict != "undecided",
        "wrong": verdict not in (right, "undecided"),
        "cause": result.cause.item(),
    }
    for name, power in QUANTITIES.items():
        truth = row[name] = getattr(network, name, 1.0)
        if name in result:
            stderr = row[f"{name}_stderr"] = result[f"{name}_stderr"].item() * time_constant**power
            # No estimate counts as a miss.
            deviation = abs(result[name].item() * time_constant**power - truth)
            row[f"{name}_covered"] = deviation <= 2 * stderr
    return row


def whole(network: Network, *, told_the_time_constant: bool) -> Row:
    seen = observed(network)
    known = seen.time_constant if told_the_time_constant else None
    result = dn.diagnose(
        seen.activity, dt=seen.dt, transfer=network.transfer, time_constant=known, progress=False
    )
    return _row(network, result, seen.time_constant)


def pieces(network: Network) -> Iterator[Row]:
    """The verdicts from the first units and the start of the recording."""
    seen = observed(network)
    for duration in PIECE_DURATIONS:
        start = seen.activity[: len(seen.activity) * duration // DURATION]
        for units in PIECE_UNITS:
            result = dn.diagnose(start[:, :units], dt=seen.dt, progress=False)
            yield _row(network, result, seen.time_constant) | {"units": units, "duration": duration}
