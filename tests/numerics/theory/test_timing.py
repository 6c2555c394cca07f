"""``leak=`` and ``correlation_time=``: reference values, limits, edges and refusals."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import drivennet as dn

REFERENCES = json.loads(Path(__file__).with_name("timed_references.json").read_text())
SHIFTED, BISTABLE = "tanh(x + 1/2)", "tanh(x) + 2*tanh(x)**3"
TIMINGS = [{"leak": 0.3}, {"correlation_time": 2}, {"leak": 0.3, "correlation_time": 2}]


@pytest.mark.parametrize("row", REFERENCES["points"], ids=str)
def test_reference_points(row):
    row = dict(row)
    model = {key: row.pop(key) for key in ("g", "sigma", "leak", "correlation_time", "transfer")}
    for name, expected in row.items():
        function, _, lag = name.partition("_at_")
        found = getattr(dn, function)(*[4 * model["leak"]] if lag else [], **model)
        assert found == pytest.approx(expected, abs=1e-9 if model["leak"] else 1e-6), name


@pytest.mark.parametrize("row", REFERENCES["boundaries"], ids=str)
def test_reference_boundaries(row):
    timing = {key: row[key] for key in ("leak", "correlation_time")}
    for name in "instability_coupling", "critical_coupling":
        assert getattr(dn, name)(row["sigma"], **timing) == pytest.approx(row[name], abs=1e-8)
    noise = dn.critical_noise(row["critical_coupling"], **timing)
    assert noise == pytest.approx(row["sigma"], abs=1e-8)


def test_published_exponents_without_input():
    for leak, row in REFERENCES["without_input"]["exponents"].items():
        found = dn.lyapunov_exponent(list(row), 0, leak=leak)
        assert found == pytest.approx(list(row.values()), abs=3e-12)  # as the table was confirmed


@pytest.mark.parametrize(
    ("transfer", "g", "sigma"),
    [
        ("tanh", 2, 0.5),
        ("tanh", 1.0001, 0),
        ("tanh", 1, 1e-6),
        (SHIFTED, 3, 0),
        (SHIFTED, 0.5, 0),
        (SHIFTED, 2, 1e-4),
        ("relu", 1.4, 3),
        ("relu(x - 1)", 0.9, 1e-3),
    ],
)
@pytest.mark.parametrize("keyword", ["leak", "correlation_time"])
def test_the_limit_is_the_papers_model(transfer, g, sigma, keyword):
    """The paper's model is solved by another method, through its energy."""
    for function in dn.variance, dn.static_variance, dn.lyapunov_exponent, dn.decay_time:
        expected = function(g, sigma, transfer=transfer)
        found = function(g, sigma, transfer=transfer, **{keyword: 1e-13})
        assert found == pytest.approx(expected, rel=1e-9), function.__name__


@pytest.mark.parametrize("timing", TIMINGS, ids=str)
def test_sigma_is_the_deviation_of_an_uncoupled_unit(timing):
    assert dn.variance(0, 0.7, **timing) == pytest.approx(0.49, rel=1e-13)


@pytest.mark.parametrize("leak", [0.01, 0.6, 1])
def test_a_linear_map_by_its_sums_over_paths(leak):
    g, sigma, kept, steps = 0.5, 0.7, 1 - leak, np.array([0, 1, 2, 17, 120, 400])
    model = {"g": g, "sigma": sigma, "leak": leak, "transfer": "linear"}
    response = np.zeros((4000, 400))  # by step, and by the number of synapses passed
    response[0, 0] = 1
    for step in range(1, len(response)):
        response[step] = kept * response[step - 1]
        response[step, 1:] += leak * g * response[step - 1, :-1]
    power = sigma**2 * (1 - kept**2)
    covariance = [power * np.sum(response[k:] * response[: len(response) - k]) for k in steps]
    assert dn.autocorrelation(steps * leak, **model) == pytest.approx(covariance, abs=1e-11)
    squares = power * response[steps] ** 2 / (leak * covariance[0])
    few = steps < response.shape[1]
    for function, first in (dn.memory_curve, 0), (dn.network_memory_curve, 1):
        expected = squares[few, first:].sum(axis=1)
        assert function(steps[few] * leak, **model) == pytest.approx(expected, rel=1e-10, abs=0)
    assert dn.memory_capacity(**model) == pytest.approx(1, rel=1e-12)
    assert dn.lyapunov_exponent(**model) == pytest.approx(math.log(kept + leak * g) / leak)


def test_a_small_network_memory_keeps_its_digits():
    """To second order in g only the paths through one synapse count."""
    g, leak, kept = 1e-7, 0.5, 0.5
    model = {"g": g, "sigma": 1, "leak": leak, "transfer": "linear"}
    curve = (1 - kept**2) * leak * g**2 * np.arange(200) ** 2 * kept ** (2 * np.arange(200.0) - 2)
    assert dn.network_memory_curve(3 * leak, **model) == pytest.approx(curve[3], rel=1e-12, abs=0)
    capacity = dn.network_memory_capacity(**model)
    assert capacity == pytest.approx(leak * curve.sum(), rel=1e-12, abs=0)


def test_edges():
    assert dn.lyapunov_exponent(0, 0.5, leak=1) == -math.inf
    assert dn.lyapunov_exponent(1e-12, 0, leak=1) == pytest.approx(math.log(1e-12))
    assert dn.memory_curve([-1, 0, 1], 0, 0.5, leak=1) == pytest.approx([0, 1, 0])
    assert dn.network_memory_curve([0, 1], 0, 0.5, leak=1) == pytest.approx([0, 0])
    assert dn.decay_time(2, 0.5, leak=1) == 0
    assert dn.decay_time(1, 0, leak=0.5) == math.inf
    assert dn.decay_time(0.5, [0, 0.1], correlation_time=50) == pytest.approx([0.75**-0.5, 50])
    assert dn.variance(0.9, 0, leak=0.5) == 0
    assert dn.critical_noise(1, leak=0.5) == 0
    assert dn.autocorrelation(1e300, 2, 0.5, leak=0.5) == 0
    assert "expansive" not in dn.regime(np.linspace(1.5496, 1.5497, 9), 0.5, leak=1)


def test_the_onset_without_input_at_a_leak_of_one():
    assert dn.variance(1, 0, leak=1) == dn.lyapunov_exponent(1, 0, leak=1) == 0
    assert dn.critical_coupling(0, leak=1, correlation_time=1) == pytest.approx(1, abs=1e-12)
    assert dn.memory_capacity(0, 0, leak=0.5) == 1


def test_a_distant_bend_decides_the_exponent_at_a_leak_of_one():
    model = {"g": 0.5, "sigma": 0.1, "transfer": "relu(x - 1)", "state": 0}
    beyond_threshold = math.erfc(10 / math.sqrt(2)) / 2
    expected = math.log(0.5 * math.sqrt(beyond_threshold))
    assert dn.lyapunov_exponent(leak=1, **model) == pytest.approx(expected, rel=1e-9)
    with pytest.raises(dn.ConvergenceError, match=r"almost never reach.*change g \("):
        dn.lyapunov_exponent(leak=1 - 1e-12, **model)


def test_a_transition_that_no_bound_confines():
    """At leak 1, sin has the radius g^2 (1 + exp(-2 c0))/2, and c0 = sigma^2 + g^2 - 1 there."""
    c0 = -math.log(2 / 1.3**2 - 1) / 2
    noise = dn.critical_noise([1.3, 1.5], leak=1, transfer="sin", unsolved="nan")
    assert noise == pytest.approx([math.sqrt(c0 - 1.3**2 + 1), math.nan], rel=1e-9, nan_ok=True)


def test_a_transition_at_a_large_variance_that_no_bound_confines():
    model = {"correlation_time": 100, "transfer": "sin"}
    noise = dn.critical_noise(2, **model)
    assert dn.variance(2, noise, **model) > 64
    assert dn.lyapunov_exponent(2, noise, **model) == pytest.approx(0, abs=1e-7)


def test_a_function_that_is_straight_around_zero_turns_chaotic_at_one():
    model = {"leak": 0.5, "transfer": "hard_tanh"}
    assert dn.variance(1, 0, **model) == 0
    for boundary in dn.instability_coupling, dn.critical_coupling, dn.optimal_coupling:
        assert boundary(0, **model) == pytest.approx(1, abs=1e-9)


def test_states_that_are_about_to_merge_are_both_found():
    """At leak 1 the variance solves c0 = sigma^2 + g^2 <phi^2>, here by Gauss-Hermite."""
    x, weights = np.polynomial.hermite_e.hermegauss(300)
    c0 = np.linspace(0.2, 1.5, 2000)
    rate = np.tanh(np.sqrt(c0)[:, None] * x)
    fold = np.sqrt(((c0 - 0.01) * weights.sum() / ((rate + 2 * rate**3) ** 2 @ weights)).min())
    for factor, count in (1 - 1e-5, 1), (1 + 1e-5, 3):
        assert len(dn.stationary_states(fold * factor, 0.1, leak=1, transfer=BISTABLE)) == count
    with pytest.raises(dn.MultipleSolutionsError, match=r"leak=1\.0"):
        dn.variance(fold * 1.01, 0.1, leak=1, transfer=BISTABLE)


def test_a_runaway_is_named_or_filled():
    with pytest.raises(dn.NoSolutionError, match="without bound"):
        dn.variance(1.5, 0.5, leak=0.5, transfer="relu")
    found = dn.variance([1, 1.5], 0.5, leak=1, transfer="relu", unsolved="nan")
    assert found == pytest.approx([0.5, math.nan], nan_ok=True)  # sigma^2 / (1 - g^2/2)


def test_both_keywords_broadcast():
    leaks, times = xr.DataArray([0.5, 1], dims="leak"), xr.DataArray([0, 1, 3], dims="time")
    grid = dn.variance(2, 0.5, leak=leaks, correlation_time=times)
    assert grid.dims == ("leak", "time")
    assert grid[0, 2] == dn.variance(2, 0.5, leak=0.5, correlation_time=3)
    assert dn.variance(2, 0.5, correlation_time=[1, 0])[1] == dn.variance(2, 0.5)
    assert dn.potential(0.3, 2, 0.5, correlation_time=[0]) == dn.potential(0.3, 2, 0.5)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: dn.variance(2, 0.5, leak=0), "not in \\(0, 1\\]"),
        (lambda: dn.variance(2, 0.5, leak=[0.5, 1.5]), "leak=1.5"),
        (lambda: dn.variance(2, 0.5, leak=-1), "not in"),
        (lambda: dn.variance(2e4, 0.5, leak=0.5), "lower it$"),
        (lambda: dn.variance(2, 0.5, correlation_time=-1), "negative"),
        (lambda: dn.variance(2, 0.5, correlation_time=1e5), "from 0 to 10000$"),
        (lambda: dn.variance(2, 0.5, leak=0.5, digits=20), "digits= does not cover leak"),
        (lambda: dn.potential(0.1, 2, 0.5, leak=0.5), "potential does not cover leak"),
        (lambda: dn.replica_overlap(2, 0.5, correlation_time=1), "does not cover"),
        (lambda: dn.memory_capacity(2, 0.5, correlation_time=1), "white input"),
        (lambda: dn.optimal_coupling(0.5, correlation_time=1), "white input"),
        (lambda: dn.autocorrelation(0.7, 2, 0.5, leak=0.5), "such as 0.5 or 1"),
        (lambda: dn.memory_curve(0.7, 2, 0.5, leak=0.5), "between two steps"),
        (lambda: dn.stationary_states(2, 0.5, leak=[0.5, 1]), "single number"),
    ],
)
def test_refusals_name_their_cause(call, cause):
    with pytest.raises(dn.ParameterError, match=cause):
        call()
