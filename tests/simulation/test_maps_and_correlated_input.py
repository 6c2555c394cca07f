"""``leak`` and ``correlation_time``, against exact results, a plain loop and the mean field."""

import re

import mpmath
import numpy as np
import pytest

from drivennet.derivations.model.errors import ParameterError
from drivennet.simulation.inputs import continuous_step
from drivennet.simulation.run import simulate
from drivennet.simulation.settings import make_settings
from drivennet.simulation.streams import Stream, generator
from drivennet.simulation.time_course import time_course


def agrees(run, name, expected, bias=0.0):
    """Four standard errors, which are small enough to tell."""
    error = run[f"{name}_stderr"].values
    assert np.all(abs(run[name].values - expected) <= 4 * error + bias), (run[name], expected)
    assert np.all(error < 0.03 * max(np.max(np.abs(expected)), 0.5))


@pytest.mark.parametrize(("leak", "slow"), [(1, 0), (0.3, 0), (0.3, 2), (1, 0.5)])
def test_a_map_is_the_plain_loop(leak, slow):
    n, steps, g, sigma = 30, 25, 1.8, 0.5
    weights = np.random.default_rng(0).standard_normal((n, n)) / n**0.5
    model = {"leak": leak, "correlation_time": slow, "weights": weights, "rng": 3}
    course = time_course(make_settings(duration=steps * leak, **model), 0, (g, sigma))
    run = simulate(
        g, sigma, duration=steps * leak, transient=0, measure=(), record=n, record_input=True,
        **model,
    )  # fmt: skip
    x, y, v = (
        generator(3, 0, stream).standard_normal(n)
        for stream in (Stream.STATE, Stream.REPLICA, Stream.TANGENT)
    )
    normal = generator(3, 0, Stream.NOISE).standard_normal((steps + 1, n))
    b, r = 1 - leak, np.exp(-leak / slow) if slow else 0
    deviation = sigma * np.sqrt((1 - b**2) * (1 - b * r) / (1 + b * r))
    xi, rows = deviation * normal[0], []
    for fresh in normal[1:]:
        grown = b * v + leak * g * weights @ (v / np.cosh(x) ** 2)
        growth = np.log(np.linalg.norm(grown) / np.linalg.norm(v)) / leak
        rows.append((x, x @ y / n, growth, xi.sum() / n**0.5))
        x, y = (b * z + leak * g * weights @ np.tanh(z) + xi for z in (x, y))
        v, xi = grown, r * xi + deviation * np.sqrt(1 - r**2) * fresh
    states, overlap, growth, signal = map(np.array, zip(*rows, strict=True))
    expected = states, signal, states @ states.T / n, overlap, growth
    for found, wanted in zip((run.trajectory, run.input, *course), expected, strict=True):
        np.testing.assert_allclose(found, wanted, atol=1e-9)  # the tables' 1e-13, amplified


@pytest.mark.parametrize("slow", [1e-9, 0.004, 0.5, 1, 1 + 1e-15, 7, 1e12])
@pytest.mark.parametrize("dt", [1e-5, 0.1, 3])
def test_the_step_of_correlated_input_has_the_moments_of_its_integrals(dt, slow):
    mp = mpmath.mp.clone()
    mp.dps = 45
    rate = 1 / mp.mpf(slow)

    def left_by_kick(s):
        filtered = s if rate == 1 else mp.expm1((1 - rate) * s) / (1 - rate)
        return mp.sqrt((1 + rate) / -mp.expm1(-2 * dt)) * mp.exp(-s) * filtered

    def over_kicks(f):
        edges = [0, *(k * slow for k in (1, 4, 12, 30, 64) if k * slow < dt), dt]
        return 2 * rate * mp.quad(f, edges, method="gauss-legendre", maxdegree=3)

    step = continuous_step(dt, slow)
    found = step.held, step.shared * step.renewed, step.shared**2 + step.own**2
    shared = over_kicks(lambda s: left_by_kick(s) * mp.exp(-rate * s))
    wanted = left_by_kick(mp.mpf(dt)), shared, over_kicks(lambda s: left_by_kick(s) ** 2)
    assert found == pytest.approx([*map(float, wanted)], rel=1e-9, abs=0)  # the quadrature's


@pytest.mark.parametrize(("slow", "dt"), [(1, 0.5), (4, 0.25), (0.01, 1)])
def test_uncoupled_units_filter_correlated_input_exactly_at_any_step(slow, dt):
    lags = np.array([0, 1, 3.0])
    run = simulate(
        0, 0.5, n=200, duration=600, dt=dt, correlation_time=slow, rng=1, lags=lags,
        measure=["autocorrelation", "curvature"],
    )  # fmt: skip
    if slow == 1:
        shape = (1 + lags) * np.exp(-lags)
    else:
        shape = (slow * np.exp(-lags / slow) - np.exp(-lags)) / (slow - 1)
    agrees(run, "autocorrelation", 0.25 * shape)
    agrees(run, "curvature", -0.25 / slow)


def test_correlated_input_is_stationary_from_the_start_and_recorded():
    keywords = {"transient": 0, "initial_state": 0, "measure": (), "record_input": True, "rng": 1}
    run = simulate(0, 1, n=4000, duration=0.2, correlation_time=1e6, record=4000, **keywords)
    constant = run.trajectory[1] / -np.expm1(-0.1)
    assert constant.var() == pytest.approx(1, abs=4 * (2 / 4000) ** 0.5)
    assert float(run.input[0]) == pytest.approx(float(constant.sum()) / 4000**0.5)


# Mean-field values from an independent solver, at g = 2: the variance, the exponent, and the
# autocorrelation at four steps.
@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ({"sigma": 0.5, "leak": 1}, (2.479710, 0.120385, 0)),
        ({"sigma": 0.5, "leak": 0.5}, (1.976838, 0.051470, 1.123321)),
        ({"sigma": 1, "leak": 0.2, "correlation_time": 2}, (3.015084, -0.065572, 2.767696)),
        ({"sigma": 0.5, "correlation_time": 1, "dt": 0.25}, (2.080962, 0.053291)),
    ],
    ids=str,
)
def test_networks_meet_the_mean_field(model, expected):
    names = ["variance", "lyapunov_exponent", "autocorrelation"]
    lags = [4 * model.get("leak", 1)]
    run = simulate(2, n=1000, duration=150, networks=12, measure=names, lags=lags, rng=1, **model)
    for name, value in zip(names, expected, strict=False):
        agrees(run, name, value, bias=0.01)  # of order 1 / n


def test_a_large_matrix_free_map_follows_the_recursion_of_a_linear_network():
    n, g, leak, steps = 50_000, 0.9, 0.5, 10
    settings = make_settings(
        n=n, duration=steps * leak, leak=leak, transfer="linear", engine="matrix-free", rng=1
    )
    course = time_course(settings, 0, (g, 0.5))
    # (b + leak J)^t keeps the sum over k of binomial(t, k)^2 (leak g)^2k b^2(t - k) of a square.
    kept = np.array(
        [
            np.sum((np.polynomial.Polynomial([1 - leak, leak * g]) ** t).coef ** 2)
            for t in range(steps + 1)
        ]
    )
    driven = 0.25 * (1 - (1 - leak) ** 2) * np.cumsum([0, *kept[: steps - 1]])
    scatter = 4 * (2 / n) ** 0.5
    np.testing.assert_allclose(np.diag(course.covariance), kept[:-1] + driven, atol=scatter)
    np.testing.assert_allclose(course.overlap, driven, atol=scatter)
    np.testing.assert_allclose(course.growth, np.diff(np.log(kept)) / 2 / leak, atol=scatter)


@pytest.mark.parametrize("leak", [1, 0.4])
def test_the_memory_curve_of_a_linear_map(leak):
    n, b = 40, 1 - leak
    weights = 0.7 * np.random.default_rng(0).standard_normal((n, n)) / n**0.5
    run = simulate(
        1, 0.5, weights=weights, leak=leak, transfer="linear", duration=20_000, rng=1,
        measure=["memory_curve", "network_memory_curve"], lags=leak * np.array([-1, 0, 1, 3]),
    )  # fmt: skip
    step = b * np.eye(n) + leak * weights
    squares = np.array([np.sum(np.linalg.matrix_power(step, k) ** 2) for k in range(200)]) / n
    lags, scale = np.array([0, 1, 3]), leak * squares.sum()
    agrees(run, "memory_curve", [0, *squares[lags] / scale])
    agrees(run, "network_memory_curve", [0, *(squares[lags] - b ** (2 * lags)) / scale])


def test_a_map_that_forgets_at_once_has_the_exponent_minus_infinity():
    run = simulate([0, 1], 0.5, n=20, duration=20, leak=1, networks=2, measure="lyapunov_exponent")
    assert run.lyapunov_exponent[0] == -np.inf and run.lyapunov_exponent_stderr[0] == 0
    assert np.isfinite(run.lyapunov_exponent[1])


def test_a_map_takes_one_product_a_step_and_any_coupling(arguments_of):
    assert make_settings(n=20, duration=10, transient=5, leak=0.5).products == 31
    run = simulate(50, 0.5, n=20, duration=10, leak=0.5, correlation_time=1)
    assert "dt" not in run.attrs and simulate(**arguments_of(run)).identical(run)


@pytest.mark.parametrize(("slow", "transient"), [(2, 50), (40, 200), (1e6, 500)])
def test_the_default_transient_allows_for_slow_input(slow, transient):
    assert (
        make_settings(n=20, duration=10, networks=2, correlation_time=slow).transient == transient
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"leak": 0}, "leak=0 must be a number above 0 and at most 1"),
        ({"leak": 1.5}, "leak=1.5"),
        ({"leak": [0.2, 0.5]}, "leak=[0.2, 0.5] must be a number"),
        ({"leak": 0.5, "dt": 0.5}, "a map has no dt"),
        ({"leak": 0.5, "measure": "curvature"}, "a map has no curvature"),
        ({"leak": 0.3, "measure": "autocorrelation", "lags": [1]}, "nearest are 0.9 and 1.2"),
        ({"leak": 0.3, "measure": "autocorrelation"}, "lags=[0, 0.3, 0.6]"),
        ({"leak": 1, "duration": 4}, "variance at leak=1; use at least 8"),
        ({"correlation_time": -1}, "correlation_time=-1 must be zero or"),
        ({"correlation_time": 1, "measure": "memory_curve", "lags": 1}, "needs white input"),
        ({"correlation_time": 3, "measure": "static_variance"}, "use at least 60"),
    ],
)
def test_refused(change, message):
    with pytest.raises(ParameterError, match=re.escape(message)):
        simulate(1.5, 0.5, **{"n": 20, "duration": 30} | change)
