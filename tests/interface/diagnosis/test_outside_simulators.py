"""Recordings from NEST and Brian 2 (PyPI: nest-simulator, brian2), which share no code with us.

With ``-s`` it prints the table of docs/recordings.md. NEST's rate networks take minutes.
"""

import importlib.util
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import drivennet as dn

N, SIGMA, TIME_CONSTANT = 300, 0.5, 10  # the last two are also in the programs


@pytest.fixture(params=["nest", "brian2"])
def run_outside(request, tmp_path, monkeypatch):
    """In a process of its own, since both keep a global state."""
    if not importlib.util.find_spec(request.param):
        pytest.skip(f"{request.param} is not installed")
    monkeypatch.chdir(tmp_path)
    program = Path(__file__).with_name("outside") / f"with_{request.param}.py"
    return lambda what: subprocess.run(
        [sys.executable, program, what], check=True, stdout=subprocess.DEVNULL
    )


@pytest.mark.parametrize("g", [1.2, 2.5])
def test_a_rate_network(run_outside, g):
    couplings = g * np.random.default_rng(1).normal(size=(N, N)) / N**0.5
    np.save("couplings.npy", couplings)
    run_outside("rates")
    result = dn.diagnose(np.load("rates.npy"), dt=1, transfer="tanh")
    measure = ["lyapunov_exponent", "curvature"]
    run = dn.simulate(1, SIGMA, weights=couplings, duration=5000, measure=measure, rng=1)
    truth = {"g": g, "sigma": SIGMA, "time_constant": TIME_CONSTANT}
    truth["curvature"] = run.curvature.item() / TIME_CONSTANT**2
    truth["lyapunov_exponent"] = exponent = run.lyapunov_exponent.item() / TIME_CONSTANT
    assert result.verdict == ("chaotic" if exponent > 0 else "not chaotic")
    for name, value in truth.items():
        print(f"{name} {value:.3g}: {result[name]:.3g} +- {result[f'{name}_stderr']:.2g}")
        assert abs(result[name] - value) < 4 * result[f"{name}_stderr"], name


def test_a_spiking_network_is_undecided(run_outside):
    run_outside("spikes")
    counts, potentials = np.load("counts.npy"), np.load("potentials.npy")
    assert 5 < 1000 * counts.mean() < 50  # spikes a second
    binned = counts.reshape(-1, 10, counts.shape[1]).sum(axis=1)
    smoothed = np.apply_along_axis(np.convolve, 0, counts, np.hanning(50), "valid")
    for recording in (counts, binned, smoothed, potentials):
        result = dn.diagnose(recording)
        print(result.verdict.item(), result.reason.item())
        assert result.verdict == "undecided"
