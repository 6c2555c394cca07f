"""Bad input gets an error that names the argument and the remedy, before any work."""

import re
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

from drivennet.derivations.model.errors import NoSolutionError, ParameterError
from drivennet.simulation.machine import memory_budget
from drivennet.simulation.network import run_network
from drivennet.simulation.run import simulate
from drivennet.simulation.settings import DivergenceError, make_settings

GOOD = {"g": 1.5, "sigma": 0.5, "n": 20, "duration": 30, "rng": 1}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"g": -1}, "g=-1.0 must be zero or positive"),
        ({"g": [1, np.nan]}, "g[1]=nan must be finite"),
        ({"g": 1j}, "g=1j must be a real number"),
        ({"g": []}, "non-empty"),
        ({"g": [[1, 2], [3]]}, "flat"),
        ({"g": None}, "g=None"),
        ({"sigma": "0.5"}, "sigma='0.5'"),
        ({"sigma": 1e200}, "at most 1e+30"),
        ({"n": 1}, "n=1 must be a whole number, at least 2"),
        ({"n": 20.5}, "n=20.5"),
        ({"n": None}, "n=None"),
        ({"duration": 0}, "duration=0 must be a positive number"),
        ({"duration": 1e20}, "shorten the run"),
        ({"dt": -0.1}, "dt=-0.1"),
        ({"transient": np.inf}, "transient=inf"),
        ({"networks": 0}, "networks=0"),
        ({"threads": 0}, "threads=0"),
        ({"rng": -1}, "rng=-1 must be a seed"),
        ({"rng": 1.5}, "rng=1.5 must be a seed"),
        ({"engine": "gpu"}, "one of 'auto', 'dense', 'sparse', 'matrix-free'"),
        ({"measure": ["lyapunov"]}, "'lyapunov_exponent'"),
        ({"measure": 3}, "a list of names"),
        ({"measure": []}, "nothing is recorded"),
        ({"measure": "autocorrelation"}, "autocorrelation needs lags"),
        ({"measure": "autocorrelation", "lags": [-20]}, "lags up to 20; use at least 40"),
        ({"measure": "lyapunov_exponent", "duration": 3}, "use at least 10"),
        ({"g": 0, "dt": 10}, "variance at dt=10; use at least 80"),
        ({"measure": "memory_curve", "lags": [1], "sigma": [1, 0]}, "sigma=0 must be positive"),
        ({"measure": "replica_overlap", "initial_variance": 0}, "start as one"),
        ({"g": [1, 50]}, "dt=0.1 is too large for g=50"),
        ({"transfer": "20*x"}, "use dt=0.01"),
        ({"weights": np.ones((20, 20))}, "too large for g=1.5"),
        ({"weights": np.ones((20, 19))}, "needs (20, 20)"),
        ({"weights": np.diag([0] * 19 + [np.inf])}, "weights[19, 19]=inf"),
        ({"weights": np.eye(20), "precision": "int8"}, "never rounded"),
        ({"weights": np.ones((2, 20, 20)), "n": None}, "a stack of matrices; a call takes one"),
        ({"weights": np.ones(20)}, "shape (20,); give a square matrix"),
        ({"weights": sparse.eye(10**6), "n": None, "engine": "dense"}, "fit: engine='sparse'"),
        ({"weights": sparse.coo_array((10**13, 10**13)), "n": None}, "reading it would need"),
        ({"weights": sparse.diags([[1] * 18 + [np.nan]], [1])}, "weights[18, 19]=nan"),
        ({"weights": 1j * sparse.eye(20)}, "a square real matrix"),
        ({"weights": sparse.coo_array(np.ones((20, 20))), "engine": "sparse"}, "too large for g"),
        ({"engine": "sparse"}, "give yours as weights="),
        ({"duration": None}, "duration is missing"),
        ({"input_weights": np.ones(20)}, "add signal="),
        ({"signal": np.ones(299)}, "last 29.9, which is too short for transient=0 and duration=30"),
        ({"signal": np.ones(300), "transient": 30, "duration": None}, "short for transient=30;"),
        ({"signal": np.ones(5), "duration": None}, "at least 2, with a sample for each 0.1"),
        ({"signal": [0, np.nan]}, "signal[1]=nan must be finite"),
        ({"signal": np.ones((300, 1, 1))}, "(time,) or (time, features)"),
        ({"signal": np.ones((300, 2))}, "input_weights is missing"),
        ({"signal": np.ones((1, 300))}, "transpose the signal"),
        ({"signal": np.ones((300, 2)), "input_weights": np.ones((2, 20))}, "transpose input_w"),
        ({"signal": np.ones(300), "input_weights": np.ones(19)}, "need (20, 1)"),
        ({"signal": np.ones(300), "measure": "curvature"}, "under a signal"),
        ({"signal": np.ones(300), "measure": "static_variance"}, "under a signal"),
        ({"signal": np.ones(300), "measure": "memory_capacity"}, "under a signal"),
        ({"record_weights": True, "engine": "matrix-free"}, "cannot serve record_weights"),
        ({"record_weights": True, "n": 5000, "networks": 10**6}, "no record_weights"),
        ({"record_final_state": "yes"}, "True or False"),
        ({"g": np.ones((2, 2))}, "g has shape (2, 2)"),
        ({"weights": np.eye(20), "engine": "matrix-free"}, "cannot serve weights="),
        ({"measure": "spectral_radius", "engine": "matrix-free"}, "use engine='dense'"),
        ({"initial_state": [1, 2]}, "initial_state has 2 entries"),
        ({"record": 21}, "from 1 to 20"),
        ({"record": [20]}, "from 0 to 19"),
        ({"record_input": "yes"}, "True or False"),
        ({"n": 10**13}, "GB are available"),
        ({"record": 20, "duration": 1e10}, "record_every="),
    ],
)
def test_refused(change, message):
    with pytest.raises(ParameterError, match=re.escape(message)):
        simulate(**GOOD | change)


def test_numbers_are_taken_in_any_of_their_usual_types():
    loose = {"g": Fraction(3, 2), "sigma": np.float32(0.5), "n": 2e1, "rng": np.uint8(1)}
    assert simulate(**GOOD | loose).identical(simulate(**GOOD))


def test_what_is_said_to_fit_does_fit(monkeypatch):
    monkeypatch.setattr(memory_budget, "available_bytes", lambda: 2e9)
    with pytest.raises(ParameterError, match=r"would need 10\.\d GB, and 2 GB are") as caught:
        simulate(2, 0.5, n=100_000, duration=100, engine="dense")
    n, time = re.search(r"fit: n=(\d+); or .* for ([\d.]+) time", str(caught.value)).groups()
    assert 40_000 < int(n) < (2e9) ** 0.5
    memory_budget.check_memory(make_settings(n=int(n), duration=100, engine="dense"), 1)
    free = make_settings(n=100_000, duration=float(time), transient=0, dt=0.1, engine="matrix-free")
    memory_budget.check_memory(free, 1)


@pytest.mark.parametrize(
    ("transfer", "g", "duration"),
    [("linear", 3, 1e9), ("linear", 1.15, 20), ("relu", 3, 20), ("x^3", 1, 20), ("exp(x)", 2, 20)],
)
def test_a_diverging_state_is_an_error_whether_or_not_it_overflows(transfer, g, duration):
    with pytest.raises(NoSolutionError, match=f"diverges at g={g}, sigma=0.5"):
        simulate(g, 0.5, n=300, duration=duration, transfer=transfer, rng=1)


def test_a_large_stationary_state_is_no_divergence():
    run = simulate(3, 0.5, n=100, duration=100, transfer="1000*tanh(x/1000)", rng=1)
    assert run.variance > 1e6


def test_a_diverging_point_leaves_the_others_of_its_batch_untouched():
    measure = ["lyapunov_exponent", "autocorrelation"]
    settings = make_settings(n=50, duration=500, transfer="relu", measure=measure, lags=1, rng=1)
    wild, tame = run_network(settings, 0, [(6.0, 0.5), (0.5, 0.5)])
    assert isinstance(wild, DivergenceError)
    np.testing.assert_equal([tame], run_network(settings, 0, [(0.5, 0.5)]))
