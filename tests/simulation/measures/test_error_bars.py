"""Two standard errors cover the truth about 95% of the time."""

import numpy as np
import pytest
from scipy import signal, stats

from drivennet.simulation.jacobian import coupling_matrix
from drivennet.simulation.measures.statistics import combine_networks, time_average
from drivennet.simulation.network import run_network
from drivennet.simulation.run import simulate
from drivennet.simulation.settings import make_settings


def assert_calibrated(errors, stderrs):
    """The share covered is binomial about 93% to 98%, with a false alarm in 10,000."""
    covered, count = np.sum(np.abs(errors) <= 2 * np.asarray(stderrs)), np.size(errors)
    assert stats.binom.ppf(1e-4, count, 0.93) <= covered <= stats.binom.isf(1e-4, count, 0.98)


@pytest.mark.parametrize("networks", [2, 3, 8])
def test_few_networks(networks):
    values = np.random.default_rng(1).standard_normal((networks, 20_000))
    assert_calibrated(*combine_networks(values, np.zeros_like(values)))


@pytest.mark.parametrize("correlation", [0, 0.5, 0.8])
def test_correlated_blocks(correlation):
    noise = np.random.default_rng(1).standard_normal((3000, 132))
    series = signal.lfilter([1], [1, -correlation], noise)[:, 100:]
    assert_calibrated(*np.transpose([time_average(row, np.ones(32)) for row in series]))


@pytest.fixture(scope="module")
def one_network():
    """200 runs of one network, each with its own noise."""
    measure = "variance static_variance autocorrelation lyapunov_exponent memory_curve"
    weights = coupling_matrix(64, 3).astype("f4")
    keywords = {"duration": 300, "dt": 0.2, "lags": [2], "directions": 16, "rng": 1}
    settings = make_settings(weights=weights, measure=measure, transfer="tanh(x + 1/2)", **keywords)
    return [run_network(settings, index, [(1.8, 0.6)])[0] for index in range(200)]


@pytest.mark.parametrize(
    "name", ["variance", "static_variance", "autocorrelation", "lyapunov_exponent", "memory_curve"]
)
def test_one_networks_error_covers_its_own_long_time_average(one_network, name):
    values = np.ravel([run[name] for run in one_network])
    stderrs = np.ravel([run[f"{name}_stderr"] for run in one_network])
    assert_calibrated(values - values.mean(), stderrs)
    # Coverage alone would also pass bars that are far too long.
    assert np.median(stderrs) < 1.6 * values.std()


def test_several_networks_errors_include_their_scatter_and_the_result_says_so():
    keywords = {"n": 50, "duration": 2000, "dt": 0.2, "rng": 1}
    one, many = (simulate(1.5, 0.5, networks=networks, **keywords) for networks in (1, 16))
    assert many.variance_stderr * 16**0.5 > 3 * one.variance_stderr
    assert [run.stderr_includes_network_scatter for run in (one, many)] == [0, 1]
    assert "excludes the scatter" in one.variance_stderr.comment
