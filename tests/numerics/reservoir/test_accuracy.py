"""The stated accuracy of a prediction, against other solvers and closed forms."""

import numpy as np
import pytest
from scipy import stats

import drivennet as dn
from drivennet.numerics.doubles.reservoir import solve
from drivennet.numerics.doubles.reservoir.run import EXPONENT, Reservoir, Resolution, Run
from drivennet.reservoir._parameters import grid_of
from drivennet.verification.oracles import whole_reservoirs

pytestmark = pytest.mark.filterwarnings("ignore:the average has not settled")

TIME = np.arange(600)
SLOW, TWO_TONES = np.sin(0.2 * TIME), np.sin(0.3 * TIME) + 0.5 * np.sin(1.1 * TIME)
# Each function with its slope, and where the oracle's panels end.
TANH = (np.tanh, lambda x: 1 - np.tanh(x) ** 2)
FUNCTIONS = {
    "tanh": (TANH, []),
    "tanh(x)": (TANH, [-6, -2, 2, 6]),  # for a wide Gaussian
    "relu": ((lambda x: np.maximum(x, 0), lambda x: x > 0), [0]),
    "hard_tanh": ((lambda x: np.clip(x, -1, 1), lambda x: abs(x) < 1), [-1, 1]),
    "sin": ((np.sin, np.cos), []),
    "sigmoid": ((lambda x: (1 + np.tanh(x / 2)) / 2, lambda x: (1 - np.tanh(x / 2) ** 2) / 4), []),
}


def expect_accurate(result, exponent, state, lr, sampled=False):
    """The bounds of docs/accuracy.md."""
    bound = min(1e-3, 3e-3 * lr) * (2 if sampled else 1)
    assert result.lyapunov_exponent == pytest.approx(float(exponent), abs=bound)
    assert result.mean_square_state == pytest.approx(float(state), rel=1e-2 if sampled else 1e-3)


@pytest.mark.parametrize(
    ("signal", "sr", "lr", "scaling", "connectivity", "bias", "exponent", "state"),
    [  # From a separate solver over all pairs of times, with a random displacement; good to 1e-4.
        (SLOW, 1.5, 1, 1, 0.1, 0, 0.04657, 0.37092),
        (SLOW, 1.5, 1, 1, 1, 0, -0.07565, 0.47696),
        (TWO_TONES, 1.25, 0.3, 1, 0.1, 0, 0.00253, 0.1711),
        (TWO_TONES, 2, 0.5, 0.5, 1, 0.3, 0.02595, 0.47749),
    ],
)
def test_reference_values(signal, sr, lr, scaling, connectivity, bias, exponent, state):
    result = dn.reservoir.predict(
        signal, sr=sr, lr=lr, input_scaling=scaling, input_connectivity=connectivity, bias=bias
    )
    expect_accurate(result, exponent, state, lr)
    assert result.settled


@pytest.mark.parametrize(
    ("transfer", "signal", "sr", "lr", "connectivity", "bias"),
    [
        ("tanh", TWO_TONES[:64], 1.5, 0.7, 0.1, 0),  # twice the window
        ("tanh", SLOW[:30], 1.2, 0.01, 1, 0.5),
        ("tanh(x)", 8 * SLOW[:20], 6, 0.6, 1, 0),
        ("tanh(x)", SLOW[:15], 5, 1, 1, 0),
        ("relu", 100 + 100 * TWO_TONES[:30], 1.2, 0.3, 0.1, 0),
        ("hard_tanh", SLOW[:25], 1.6, 0.3, 1, 0.1),
        ("sin", TWO_TONES[:25], 2, 0.5, 1, 0.3),
        ("sigmoid", TWO_TONES[:25], 5, 0.1, 1, -1),
    ],
)
def test_against_all_pairs_of_times(transfer, signal, sr, lr, connectivity, bias):
    shares = np.trim_zeros(np.array([connectivity / 2, connectivity / 2, 1 - connectivity]))
    offsets = np.outer(signal, [1, -1, 0][: shares.size]) + bias
    local, states = whole_reservoirs.solve(*FUNCTIONS[transfer], offsets, shares, sr, lr)
    result = dn.reservoir.predict(
        signal,
        sr=sr,
        lr=lr,
        input_connectivity=connectivity,
        bias=bias,
        transfer=transfer,
        warmup=5,
    )
    expect_accurate(result, local[5:].mean(), states[5:].mean(), lr)
    # The manual's bound for single samples.
    assert abs(result.local_exponent - local).max() < (3e-2 if sr > 3 and lr < 1 else 2e-3)


def test_two_features_with_their_own_scalings_and_a_bias_for_each_unit():
    signal, chances = np.c_[SLOW, TWO_TONES][:16], {-1: 0.15, 0: 0.7, 1: 0.15}
    kinds = [(a, b, bias) for a in chances for b in chances for bias in (0.1, 0.6)]
    shares = [chances[a] * chances[b] * (0.75 if bias == 0.1 else 0.25) for a, b, bias in kinds]
    offsets = np.c_[signal * [2, 0.5], np.ones(16)] @ np.transpose(kinds)
    local, states = whole_reservoirs.solve(TANH, [], offsets, np.array(shares), 1.4, 0.5)
    result = dn.reservoir.predict(
        signal, sr=1.4, lr=0.5, input_scaling=0.5, feature_scaling=[4, 1], input_connectivity=0.3,
        bias=[0.1, 0.6, 0.1, 0.1], warmup=0,
    )  # fmt: skip
    expect_accurate(result, local.mean(), states.mean(), 0.5)


@pytest.mark.parametrize(("features", "lr", "bias"), [(50, 0.3, 0.3), (784, 1, 0)])
def test_many_copies_of_one_feature(features, lr, bias):
    """A sample's errors cannot average out here, and the sum of a row has a known distribution."""
    chances = np.ones(1)
    for _ in range(features):
        chances = np.convolve(chances, [0.05, 0.9, 0.05])
    sums = np.searchsorted(chances.cumsum(), (np.arange(50_000) + 0.5) / 50_000) - features
    common = {"sr": 1.5, "lr": lr, "input_scaling": 4 / np.sqrt(features), "bias": bias}
    exact = dn.reservoir.predict(SLOW[:250], input_weights=sums, **common)
    sampled = dn.reservoir.predict(np.tile(SLOW[:250, None], features), **common)
    expect_accurate(sampled, exact.lyapunov_exponent, exact.mean_square_state, lr, sampled=True)


def test_many_given_rows():
    """Without a leak a step needs one mean for each row, and so can take all of them."""
    generator = np.random.default_rng(0)
    weights, bias = generator.normal(size=(600, 3)), generator.uniform(0, 1, 600)
    signal = np.c_[SLOW, TWO_TONES, SLOW**2][:150]
    z = np.linspace(-6, 6, 49)
    chances, state, rows = stats.norm.pdf(z) / 4, 0, []
    for offsets in signal @ weights.T + bias:
        x = offsets[:, None] + 1.5 * np.sqrt(state) * z
        state, slope = ((u(x) ** 2 @ chances).mean() for u in TANH)
        rows.append((np.log(1.5 * np.sqrt(slope)), state))
    result = dn.reservoir.predict(signal, sr=1.5, input_weights=weights, bias=bias, warmup=0)
    expect_accurate(result, *np.mean(rows, axis=0), lr=1, sampled=True)


@pytest.mark.parametrize("lr", [1, 0.3, 0.01])
def test_without_a_signal_every_step_stretches_alike(lr):
    result = dn.reservoir.predict(np.zeros(150), sr=[0.5, 1, 1.5], lr=lr)
    assert abs(result.local_exponent - np.log(1 - lr + lr * result.sr)).max() < 1e-6 * lr
    assert not result.mean_square_state.any()


def test_without_couplings_a_unit_filters_its_input():
    states = np.convolve(np.tanh(SLOW), 0.3 * 0.7**TIME)[100:600]
    result = dn.reservoir.predict(SLOW, sr=0, lr=[0.3, 1])
    assert result.lyapunov_exponent.values.tolist() == pytest.approx([np.log(0.7), -np.inf])
    assert result.mean_square_state[0] == pytest.approx(0.1 * np.mean(states**2), rel=1e-6)


@pytest.mark.parametrize(("sr", "lr"), [(1.2, 0.3), (2.5, 0.3), (2.5, 1)])
def test_a_constant_signal_gives_the_stationary_state_of_a_map(sr, lr):
    """Its static part never decays with the lag. The map's time is in units of 1 / lr steps."""
    result = dn.reservoir.predict(
        np.ones(1500), sr=sr, lr=lr, input_weights=[0.5], transfer="tanh", warmup=1000
    )
    model = {"transfer": "tanh(x + 1/2)", "leak": lr}
    exponent, variance = dn.lyapunov_exponent(sr, 0, **model), dn.variance(sr, 0, **model)
    expect_accurate(result, lr * exponent, variance / sr**2, lr)


def reservoir_of(signal, sr, lr, connectivity):
    grid = grid_of(signal, {"input_scaling": 1}, connectivity, 0, None, 1, "tanh", 100, "raise")
    return Reservoir(grid.units[1], grid.shape, sr, lr, 100)


def test_a_window_that_ends_on_a_period_grows_no_mode_of_its_own():
    """Without the cap on the tangent before the window, such a mode would add 3e-3."""
    reservoir = reservoir_of(2 * np.sin(2 * np.pi * np.arange(1500) / 47) + 0.5, 1.5, 0.3, 1)
    cut, whole = (
        Run(reservoir, Resolution(slots, 16, 128), 1500).block_means(0, 1500)[EXPONENT, 20:].mean()
        for slots in (96, 1504)
    )
    assert cut == pytest.approx(whole, abs=5e-4)  # half the stated accuracy


def test_the_window_widens_near_the_edge():
    reservoir = reservoir_of(TWO_TONES, 1.25, 0.3, 0.1)
    narrow = Resolution(16, 16, 128)
    assert Run(reservoir, narrow, 600).block_means(0, 600)[EXPONENT].mean() > 0.01
    found = solve.estimate(reservoir, resolution=narrow)
    assert found.mean(EXPONENT) == pytest.approx(0.00253, abs=1e-3)  # the reference value above


def test_two_short_series_that_agree_by_chance_are_not_believed():
    """At 32 and at 64 terms this exponent is off alike, by twice the stated accuracy."""
    signal = pytest.importorskip("reservoirpy.datasets").mackey_glass(200)
    reservoir = reservoir_of(signal, 12.0, 0.3, 1)
    long = Run(reservoir, Resolution(96, 1024, 128), 200)
    expected = long.block_means(0, 200)[EXPONENT] @ long.weights
    assert solve.estimate(reservoir).mean(EXPONENT) == pytest.approx(expected, abs=9e-4)


def test_a_resolution_out_of_reach_is_an_error(monkeypatch):
    monkeypatch.setattr(solve, "_MOST_TERMS", 16)
    with pytest.raises(dn.ConvergenceError, match=r"too steep.*lower sr"):
        dn.reservoir.predict(SLOW, sr=8, lr=0.3)
    with pytest.raises(dn.ConvergenceError, match=r"too widely.*lower sr"):
        dn.reservoir.predict(SLOW, sr=500)
