"""The prediction against reservoirs that ReservoirPy draws, on its own data. -s prints a table.

They run on our simulator, which test_measure.py holds to ReservoirPy's states.
"""

from functools import cache, partial

import numpy as np
import pytest
from scipy import stats

import drivennet as dn

datasets = pytest.importorskip("reservoirpy.datasets")
nodes = pytest.importorskip("reservoirpy.nodes")
measure_only = partial(dn.reservoir.measure, predict=False)

UNITS, SEEDS, SAMPLES = 1000, 10, 700
NAMES = ("lyapunov_exponent", "mean_square_state")
# The defaults get the data as it comes, and the others get it standardized.
SETTINGS = {
    "defaults": {"sr": 1.0},
    "leaky": {"sr": 1.6, "lr": 0.3, "input_scaling": 0.5},
    "all driven": {"sr": 2.5, "lr": 0.7, "input_connectivity": 1, "bias": 0.3},
}
# "Within the scatter" is the range in which one more seed falls 19 times in 20.
DEVIATIONS = stats.t.ppf(0.975, SEEDS - 1) * (1 + 1 / SEEDS) ** 0.5

# Both sides average over the same stretch.
pytestmark = pytest.mark.filterwarnings("ignore:the average has not settled")


@cache
def signal_of(data, setting):
    series = getattr(datasets, data)(*[SAMPLES] * (data != "santafe_laser"))[:SAMPLES]
    return series if setting == "defaults" else (series - series.mean(0)) / series.std(0)


@cache
def matrix(seed):
    """Drawn once for all settings, since ReservoirPy is slow to find its spectral radius."""
    node = nodes.Reservoir(UNITS, sr=1.0, seed=seed)
    node.initialize(np.zeros((2, 1)))
    return node.W


@cache
def measured(data, setting):
    given = dict(SETTINGS[setting])
    sr = given.pop("sr")
    runs = [
        measure_only(
            nodes.Reservoir(W=sr * matrix(seed), seed=seed, **given), signal_of(data, setting)
        )
        for seed in range(SEEDS)
    ]
    return {name: np.array([float(run[name]) for run in runs]) for name in NAMES}


def deviations(prediction, runs, name):
    return abs(float(prediction[name]) - runs[name].mean()) / runs[name].std(ddof=1)


@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize("data", ["mackey_glass", "lorenz", "santafe_laser"])
def test_the_prediction_lies_within_the_scatter_between_seeds(data, setting):
    runs = measured(data, setting)
    prediction = dn.reservoir.predict(signal_of(data, setting), **SETTINGS[setting])
    for name, values in runs.items():
        print(
            f"\n{data}, {setting}, {name}: predicted {float(prediction[name]):.4f}, measured "
            f"{values.mean():.4f} with the deviation {values.std(ddof=1):.4f}"
        )
    assert max(deviations(prediction, runs, name) for name in NAMES) < DEVIATIONS


@pytest.mark.parametrize(
    ("setting", "mistake"),
    [
        # The same power, spread evenly. Only input strong enough to saturate shows the difference.
        ("defaults", {"input_connectivity": 1, "input_scaling": 0.1**0.5}),
        ("leaky", {"sr": 1.6 * 0.85}),
        ("leaky", {"lr": 0.6}),
    ],
    ids=["all units alike", "radius", "leak"],
)
def test_a_wrong_prediction_does_not(setting, mistake):
    wrong = dn.reservoir.predict(signal_of("lorenz", setting), **SETTINGS[setting] | mistake)
    assert max(deviations(wrong, measured("lorenz", setting), name) for name in NAMES) > DEVIATIONS


def test_drawn_reservoirs_are_like_reservoirpys():
    given = {"sr": 1.3, "lr": 0.5, "input_scaling": 2, "input_connectivity": 0.2, "bias": 0.1}
    signal, count = signal_of("lorenz", "leaky")[:300], 40
    ours = dn.reservoir.scatter(signal, units=100, reservoirs=count, **given).values
    theirs = [
        float(measure_only(nodes.Reservoir(100, seed=seed, **given), signal).lyapunov_exponent)
        for seed in range(count)
    ]
    # Equal laws fail either test once in a thousand seeds.
    assert stats.ttest_ind(ours, theirs).pvalue > 1e-3
    assert stats.levene(ours, theirs).pvalue > 1e-3
