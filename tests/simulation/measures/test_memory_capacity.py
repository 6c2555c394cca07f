"""The memory capacities. A linear network's is 1, since its state is nothing but past input."""

import numpy as np
import pytest

from drivennet.simulation.measures.memory_capacity import capacity_lags, stretch_weights
from drivennet.simulation.run import simulate
from drivennet.simulation.settings import make_settings

BOTH = ["memory_capacity", "network_memory_capacity"]
# Every eigenvalue has the size 1, so in a map of leak 1 the curve is (1 - g^2) g^2k.
RING = {"weights": np.roll(np.eye(16), 1, 0), "transfer": "linear", "measure": BOTH, "rng": 1}


@pytest.mark.parametrize("leak", [None, 1, 0.3, 0.001])
@pytest.mark.parametrize("duration", [64, 10_000])
def test_the_lags_resolve_an_exponential_curve(leak, duration):
    lags = capacity_lags(make_settings(n=2, duration=duration, leak=leak))
    weights = stretch_weights(lags, leak).sum(axis=0)
    for rate in (2, 0.3, 0.02):
        if leak is None:
            area = -np.expm1(-rate * lags[-1]) / rate
        else:
            area = leak * np.exp(-rate * np.arange(0, lags[-1] + leak / 2, leak)).sum()
        # A tenth of the smallest standard errors that a day's run could reach.
        assert weights @ np.exp(-rate * lags) == pytest.approx(area, rel=3e-4)


@pytest.mark.parametrize("step", [{"dt": 0.2}, {"leak": 1}, {"leak": 0.4}], ids=str)
def test_a_linear_network_remembers_all_of_its_variance(step):
    run = simulate([0, 0.7], 0.5, duration=4000, **RING, **step)
    modes, leak = 0.7 * np.exp(2j * np.pi * np.arange(16) / 16), step.get("leak", 0)
    gain = np.mean((2 - leak) / (2 * (1 - modes.real) - leak * abs(1 - modes) ** 2))
    for name, expected in zip(BOTH, ([1, 1], [0, 1 - 1 / gain]), strict=True):
        error = run[f"{name}_stderr"]
        assert (abs(run[name] - expected) < 4 * error).all() and error.max() < 0.04
    np.testing.assert_allclose(run.memory_by_stretch.sum("stretch"), run.memory_capacity)


@pytest.mark.parametrize("networks", [1, 24])
def test_memory_beyond_the_horizon_is_extrapolated_and_counted_as_error(networks):
    # The horizon is 20 steps, and 0.97^42 = 28% of the memory lies beyond it.
    run = simulate(0.97, 0.5, leak=1, duration=400, transient=200, networks=networks, **RING)
    assert abs(run.memory_capacity - 1) < 2 * run.memory_capacity_stderr
    if networks > 1:
        measured = run.memory_by_stretch[:, :3].sum("stretch")
        assert abs(measured.mean() - (1 - 0.97**42)) < 4 * measured.std() / networks**0.5
        assert abs(run.memory_capacity - 1) < abs(measured.mean() - 1) / 2


def test_a_chaotic_map_meets_the_mean_field():
    run = simulate(2, 0.5, n=200, leak=1, duration=2000, networks=8, measure=BOTH, rng=1)
    # From an independent solver; the single unit holds sigma^2 / c0.
    for name, expected in zip(BOTH, (0.46563, 0.46563 - 0.25 / 2.47971), strict=True):
        assert abs(run[name] - expected) < 4 * run[f"{name}_stderr"] < 0.12


def test_the_capacity_leaves_the_curve_alone():
    keywords = {"n": 20, "duration": 30, "lags": [1], "rng": 1}
    alone = simulate(1, 1, measure="memory_curve", **keywords)
    both = simulate(1, 1, measure=["memory_curve", *BOTH], **keywords)
    assert both.memory_curve.equals(alone.memory_curve)
