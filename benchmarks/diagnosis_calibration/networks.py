"""Draws a network from a seed, simulates it, and records it as an experimenter might."""

import math
import os
from pathlib import Path
from typing import NamedTuple

import numpy as np

import drivennet as dn

TRANSFERS = ("tanh", "erf", "sin", "hard_tanh", "tanh(x + 1/2)", "tanh", "relu", "tanh")
UNITS, DURATION = 100, 500
# The first seed of each set. Estimators are developed on "tuning" alone.
SETS = {"tuning": 0, "held-out": 100_000}
# g over the critical coupling, with each range's share of the networks.
_RANGES = {(0.3, 0.8): 0.25, (0.8, 1.25): 0.45, (1.25, 2.0): 0.3}
# A relu network has no chaotic state: its activity runs away at g = sqrt(2).
_RELU_COUPLINGS = 0.4, 1.25
_LONGEST_SAMPLING = 0.3


class Network(NamedTuple):
    """Times are in time constants. The last six fields are measured on all its units."""

    seed: int
    transfer: str
    g: float
    sigma: float
    n: int
    step: float
    trajectory: np.ndarray
    lyapunov_exponent: float
    lyapunov_exponent_stderr: float
    curvature: float
    curvature_stderr: float
    variance: float
    variance_stderr: float


class Observation(NamedTuple):
    """``dt`` and ``time_constant`` are in the recording's own unit of time."""

    activity: np.ndarray
    dt: float
    time_constant: float
    noise: float  # its standard deviation, over that of the units' fluctuations
    has_offsets: bool


def _log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def _simulated(seed: int, size: int | None) -> Network:
    rng, transfer = np.random.default_rng([seed, 0]), TRANSFERS[seed % len(TRANSFERS)]
    sigma = _log_uniform(rng, *((0.1, 0.2) if rng.random() < 0.15 else (0.2, 2.0)))
    if transfer == "relu":
        g = rng.uniform(*_RELU_COUPLINGS)
    else:
        low, high = rng.choice(list(_RANGES), p=list(_RANGES.values()))
        g = rng.uniform(low, high) * dn.critical_coupling(sigma, transfer=transfer)
    # Strong input needs the shorter step, and then fewer units keep the cost the same.
    step, largest = (0.05, 1400) if sigma > 0.6 or rng.random() < 0.3 else (0.1, 2000)
    n = size or int(rng.integers(1000, largest, endpoint=True))
    measures = ("lyapunov_exponent", "curvature", "variance")
    run = dn.simulate(
        g, sigma, n=n, duration=DURATION, dt=step, transfer=transfer, measure=measures,
        record=UNITS, rng=seed, threads=1, progress=False,
    )  # fmt: skip
    truth = [float(run[name + suffix]) for name in measures for suffix in ("", "_stderr")]
    trajectory = run.trajectory.values.astype(np.float32)
    return Network(seed, transfer, float(g), sigma, n, step, trajectory, *truth)


def network(seed: int, folder: Path | None = None, size: int | None = None) -> Network:
    """The network of a seed, simulated only if ``folder`` does not hold it yet."""
    if folder is None:
        return _simulated(seed, size)
    path = folder / (f"{seed}-of-{size}.npz" if size else f"{seed}.npz")
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        unfinished = path.with_suffix(f".{os.getpid()}")
        with unfinished.open("wb") as file:
            np.savez(file, **_simulated(seed, size)._asdict())
        unfinished.replace(path)
    with np.load(path) as stored:
        return Network(**{key: a if a.ndim else a.item() for key, a in stored.items()})


def observed(of: Network) -> Observation:
    """The trajectory with a drawn sampling rate, unit of time, offsets and measurement noise."""
    rng = np.random.default_rng([of.seed, 1])
    every = int(rng.integers(1, round(_LONGEST_SAMPLING / of.step), endpoint=True))
    time_constant = _log_uniform(rng, 1e-3, 1e2)
    noise = rng.uniform(0.05, 0.3) if rng.random() < 0.5 else 0.0
    has_offsets = bool(rng.random() < 0.5)
    activity = of.trajectory[::every].astype(float)
    spread = math.sqrt(activity.var(axis=0).mean())
    activity += noise * spread * rng.standard_normal(activity.shape)
    if has_offsets:
        activity += spread * rng.normal(5, 3, UNITS)
    return Observation(activity, every * of.step * time_constant, time_constant, noise, has_offsets)
