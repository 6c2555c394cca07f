"""``measure`` against ReservoirPy itself, and against a plain transcription with its tangent."""

import pickle
import tracemalloc
from functools import partial

import numpy as np
import pytest
from scipy import sparse

import drivennet as dn
from drivennet._weights import coupling_of
from drivennet.reservoir._measure import _FEWEST_INPUTS

measure_only = partial(dn.reservoir.measure, predict=False)
N = 40
RANDOM = np.random.default_rng(0)
W = RANDOM.normal(size=(N, N)) / N**0.5
W_IN = RANDOM.choice([-1.0, 0, 1], (N, 2))
BIAS = RANDOM.choice([-0.2, 0.1], N)
U = RANDOM.normal(size=(400, 2))
# The activations' tables are good to 1e-13, and a stable reservoir adds up a few steps' worth.
ROUNDING = {"rtol": 1e-12, "atol": 1e-12}


@pytest.fixture
def nodes():
    return pytest.importorskip("reservoirpy.nodes")


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"lr": 0.3, "sr": 0.9, "input_scaling": [0.5, 2], "bias": 0.2},
        {"lr": np.linspace(0.1, 1, 100), "sr": 0.8, "bias": np.linspace(-1, 1, 100)},
        {"rc_connectivity": 1, "input_connectivity": 1, "dtype": np.float32},
        {"activation": "sigmoid", "sr": 2},
        {"activation": "relu", "sr": 0.8, "lr": 0.5},
        {"activation": "softplus", "sr": 0.5},
        {"activation": "identity", "sr": 0.5},
        {"activation": lambda x: x / (1 + np.abs(x))},
    ],
    ids=lambda settings: " ".join(settings) or "defaults",
)
def test_it_follows_the_states_of_reservoirpy(nodes, settings):
    node = nodes.Reservoir(100, seed=1, **settings)
    found = dn.reservoir.measure(node, U, record_states=True)
    states = node.run(U)
    np.testing.assert_allclose(found.states, states, **ROUNDING)
    assert found.mean_square_state == pytest.approx(np.mean(states[100:] ** 2), rel=1e-12)


@pytest.mark.parametrize("sr", [0.9, 3])
def test_the_exponent_is_that_of_two_nearby_runs_of_reservoirpy(nodes, sr):
    node, signal = nodes.Reservoir(100, sr=sr, lr=0.5, seed=2), U[:, :1]
    found = dn.reservoir.measure(node, signal, record_states=True)
    node.initialize(signal)

    def step(state, sample):
        node.state = {"out": state}
        return node.step(sample)

    # From each of our states, since chaos parts two programs' trajectories.
    offset, growth = np.full(100, 1e-8), []
    for state, sample in zip([np.zeros(100), *found.states.values], signal, strict=False):
        offset = step(state + offset, sample) - step(state, sample)
        growth.append(np.log(np.linalg.norm(offset) / 1e-7))
        offset *= np.exp(-growth[-1])
    # The perturbations start in different directions, which leaves a factor of order 1.
    assert found.lyapunov_exponent == pytest.approx(np.mean(growth[100:]), abs=1 / 300)
    assert (found.lyapunov_exponent > 0) == (sr == 3)


def test_each_step_of_the_tangent_is_the_jacobians():
    """One mode leads by far, so the tangent has forgotten its start after the warmup."""
    matrix, lr = 0.2 * W + 1.5 / N, np.linspace(0.5, 1, N)
    found = dn.reservoir.measure((matrix, W_IN, BIAS, lr), U)
    state, tangent, growth = np.zeros(N), np.ones(N), []
    for sample in U:
        rate = np.tanh(matrix @ state + W_IN @ sample + BIAS)
        state = (1 - lr) * state + lr * rate
        tangent = (1 - lr) * tangent + lr * (1 - rate**2) * (matrix @ tangent)
        growth.append(np.log(np.linalg.norm(tangent)))
        tangent /= np.linalg.norm(tangent)
    np.testing.assert_allclose(found.local_exponent[200:], growth[200:], atol=1e-10)


@pytest.mark.parametrize("seed", [3, None])
def test_a_node_is_left_as_it_is(nodes, seed):
    node = nodes.Reservoir(100, lr=0.5, sr=0.5, seed=seed)
    before = pickle.dumps(node)
    fresh = dn.reservoir.measure(node, U, record_states=True)
    assert pickle.dumps(node) == before and "a copy" in fresh.note
    # Even without a seed, a node has its own generator from the start.
    np.testing.assert_allclose(fresh.states, node.run(U), **ROUNDING)
    before = pickle.dumps(node)
    used = dn.reservoir.measure(node, U, record_states=True)
    assert pickle.dumps(node) == before and "note" not in used.attrs
    np.testing.assert_allclose(used.states, fresh.states, **ROUNDING)


def test_other_equations_are_refused_by_name(nodes):
    class Noisy(nodes.Reservoir):
        def _step(self, state, x):
            return super()._step(state, x + 1)

    class Named(nodes.Reservoir):
        pass

    for message, node in {
        "this Noisy has its own _step": Noisy(10),
        "ES2N is not the node": nodes.ES2N(10),
        "IPReservoir is not the node": nodes.IPReservoir(10),
        "Model is a whole model": nodes.Reservoir(10) >> nodes.Ridge(),
        "softmax mixes": nodes.Reservoir(W=W, activation="softmax"),
        "2 features, and the input weights take 3": nodes.Reservoir(10, input_dim=3),
    }.items():
        with pytest.raises(dn.ParameterError, match=message):
            dn.reservoir.measure(node, U)
    assert measure_only(Named(W=W, Win=W_IN), U).equals(measure_only((W, W_IN), U))


def test_the_ways_to_give_arrays_agree(tmp_path):
    first = dn.reservoir.measure(W, U, input_weights=W_IN, bias=BIAS, lr=0.5)
    np.savez(tmp_path / "saved.npz", W=W, Win=W_IN, bias=BIAS[:, None], lr=0.5, activation="tanh")
    with np.load(tmp_path / "saved.npz") as saved:
        for reservoir in (
            (W.tolist(), W_IN, BIAS, 0.5),
            {"W": sparse.coo_matrix(W), "W_in": sparse.csc_array(W_IN), "bias": BIAS, "leak": 0.5},
            saved,
        ):
            assert measure_only(reservoir, U).local_exponent.equals(first.local_exponent)


@pytest.mark.parametrize(
    ("reservoir", "keywords", "message"),
    [
        (W, {}, "add input_weights="),
        ("W.npy", {}, "is of type str"),
        ({"Win": W_IN}, {}, "no matrix W"),
        ({"W": W, "Win": W_IN, "Wfb": W_IN}, {}, "entry 'Wfb'"),
        ({"W": W, "Win": W_IN, "W_in": W_IN}, {}, "twice"),
        ((W, W_IN, 0, 0.5), {"lr": 0.3}, "its own lr"),
        ((W, W_IN.T), {}, "transpose it"),
        ((W[1:], W_IN), {}, "needs a row for each|square"),
        ((W, W_IN), {"lr": 0}, "lr=0.0 must be above 0"),
        ((W, W_IN), {"bias": [1, 2]}, "one for each of the 40 units"),
        ((W, W_IN), {"warmup": 400}, "none after warmup"),
        ((3 * W, W_IN), {"transfer": "linear"}, "diverges .* at sample"),
    ],
)
def test_refused(reservoir, keywords, message):
    with pytest.raises(dn.ParameterError, match=message):
        dn.reservoir.measure(reservoir, U, **keywords)


def test_without_coupling_only_the_leak_is_left():
    found = dn.reservoir.measure((0 * W, W_IN), U, lr=0.25, warmup=0)
    np.testing.assert_allclose(found.local_exponent, np.log(0.75), rtol=1e-13)
    assert measure_only((0 * W, W_IN), U).lyapunov_exponent == -np.inf


def test_a_step_that_wipes_out_the_perturbation_does_not_spoil_the_later_ones():
    reservoir = {"W": 0.5 * np.eye(2), "Win": [1, 1], "transfer": "relu"}
    found = measure_only(reservoir, [-1, 1, 1], warmup=1)
    assert found.local_exponent.values == pytest.approx([-np.inf, np.log(0.5), np.log(0.5)])


def test_deep_saturation_keeps_its_exponent():
    found = measure_only((1e-200 * np.eye(2), [0, 0]), np.zeros(10), warmup=0)
    assert found.lyapunov_exponent == pytest.approx(np.log(1e-200), rel=1e-12)


def test_the_error_bars_are_the_scatter_between_stretches_of_a_signal():
    """The signals are long: swings of the tangent's length cancel in the mean, not in a block."""
    signals = np.random.default_rng(1).normal(size=(40, 5100, 2))
    runs = [measure_only((W, W_IN, BIAS, 0.5), signal) for signal in signals]
    for name in "lyapunov_exponent", "mean_square_state":
        values, errors = np.array([[run[name], run[f"{name}_stderr"]] for run in runs]).T
        # The scatter of 40 is known to 11%, and Student's factor adds up to a quarter.
        assert 0.7 < errors.mean() / values.std(ddof=1) < 1.6


@pytest.mark.parametrize(
    ("cause", "matrix", "lr"),
    [
        ("very sparse", 0.9 * np.roll(np.eye(200), 1, axis=0), 1),
        (
            "orthogonal",
            np.linalg.qr(RANDOM.normal(size=(200, 200)))[0] * RANDOM.choice([-1, 1], 200),
            1,
        ),
        ("have a mean", np.abs(W), 1),
        ("symmetric", W + W.T, 1),
        ("lr differs", W, np.linspace(0.1, 1, N)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_there_is_no_prediction_for_another_kind_of_reservoir(cause, matrix, lr):
    found = dn.reservoir.measure(matrix, U[:, 0], input_weights=np.ones(len(matrix)), lr=lr)
    assert cause in found.prediction_note.item() and np.isfinite(found.lyapunov_exponent)
    assert found.predicted_lyapunov_exponent.isnull() and found.predicted_mean_square_state.isnull()


def test_the_prediction_is_for_this_reservoirs_coupling_and_rows():
    n, rng = 1000, np.random.default_rng(2)
    matrix = sparse.csr_array(rng.choice([-1, 0, 1], (n, n), p=[0.05, 0.9, 0.05]) * 0.15)
    rows = {"input_weights": rng.choice([0, 0, 0, 1.0], (n, 2)), "bias": rng.choice([0, 0.3], n)}
    found = dn.reservoir.measure(matrix, U, lr=0.5, **rows)
    assert found.g == pytest.approx(0.15 * (matrix.nnz / n) ** 0.5, rel=1e-12)
    # Twice the scatter between seeds: about 0.008 in the exponent, and 1/sqrt(n) in the state.
    assert found.predicted_lyapunov_exponent == pytest.approx(
        found.lyapunov_exponent.item(), abs=0.016
    )
    assert found.predicted_mean_square_state == pytest.approx(
        found.mean_square_state.item(), rel=0.06
    )
    assert found.predicted_local_exponent.dims == ("time",)


def test_a_prediction_that_is_only_a_bound_says_so():
    found = dn.reservoir.measure((W, np.ones(N)), 100 + U[:, 0])
    assert found.lyapunov_exponent < found.predicted_lyapunov_exponent
    assert "upper bound" in found.prediction_note.item()


def test_the_theory_describes_the_default_matrix_of_reservoirpy():
    normal = pytest.importorskip("reservoirpy.mat_gen").normal
    for seed in range(30):
        matrix = normal(100, 100, connectivity=0.1, seed=seed)
        assert not coupling_of(matrix, is_odd=False, fewest_inputs=_FEWEST_INPUTS).obstacle


def test_memory_grows_only_by_the_series_over_time():
    def peak(samples):
        signal = np.sin(np.arange(samples))
        tracemalloc.start()
        try:
            measure_only((W, W_IN[:, 0]), signal)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(200)
    # The growth, the mean square and the time; the states would be 40 doubles.
    assert peak(21_000) - peak(1000) < 20_000 * 8 * 5
