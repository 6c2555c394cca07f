"""The matrix-free engine acts as one Gaussian matrix, and agrees with the dense engine."""

import numpy as np
import pytest
from scipy import stats

from drivennet.simulation.engines.matrix_free import MatrixFreeEngine
from drivennet.simulation.engines.product import encode
from drivennet.simulation.machine.team import Team
from drivennet.simulation.network import run_network
from drivennet.simulation.run import simulate
from drivennet.simulation.settings import make_settings


def multiply(engine, vector):
    encode(vector, engine.operands, 0)
    engine.multiply()
    return engine.operands.out[0, : vector.size].copy()


@pytest.mark.parametrize("change", [1.0, 1e-2, 0.0], ids=["rough", "smooth", "at rest"])
def test_its_products_are_those_of_one_gaussian_matrix(change):
    # Each vector depends on the last product, and smooth ones are all but linearly dependent.
    n = 120
    engine = MatrixFreeEngine(n, 1, 1000, np.random.default_rng(1), Team(1))
    x, pairs = np.random.default_rng(2).standard_normal(n), []
    for _ in range(300):
        pairs.append((np.tanh(x), multiply(engine, np.tanh(x))))
        x += change * (3 * pairs[-1][1] - x)
    matrix = np.transpose([multiply(engine, column) for column in np.eye(n)])
    vectors, products = np.transpose(pairs, (1, 0, 2))
    # Sixteen bits in each of the n columns that were read out.
    assert np.abs(vectors @ matrix.T - products).max() < 1e-3
    assert stats.kstest(matrix.ravel() * n**0.5, "norm").pvalue > 1e-4
    # The Marchenko-Pastur edge is 2; a direction drawn too large would stand out beyond it.
    assert np.linalg.norm(matrix, 2) == pytest.approx(2, abs=0.15)


def samples(runs, name):
    return np.ravel([run[name] for run in runs])


def test_it_matches_a_stored_matrix_in_distribution_at_a_size_where_networks_differ():
    # Sixteen units, so the distribution is far from a large network's; self-couplings included.
    measure = ["variance", "lyapunov_exponent"]
    keywords = {"n": 16, "duration": 10, "transient": 2, "dt": 0.25, "measure": measure}
    free = make_settings(engine="matrix-free", rng=1, **keywords)
    matrices = np.random.default_rng(2).standard_normal((300, 16, 16)) / 4
    stored = [make_settings(weights=matrix, rng=2, **keywords) for matrix in matrices]
    first, second = (
        [run_network(settings, index, [(2.5, 0.3)])[0] for index, settings in enumerate(group)]
        for group in ([free] * 300, stored)
    )
    for name in measure:
        assert stats.ks_2samp(samples(first, name), samples(second, name)).pvalue > 1e-4


def test_it_matches_the_dense_engine_with_fewer_products_than_units():
    measure = ["variance", "autocorrelation", "replica_overlap"]
    keywords = {"n": 500, "duration": 10, "transient": 6, "dt": 0.2, "lags": [2], "networks": 60}
    dense, free = (
        simulate(2, 0.5, engine=engine, measure=measure, rng=seed, **keywords)
        for seed, engine in enumerate(["dense", "matrix-free"])
    )
    # In so short a run the overlap scatters twice as much between networks as the variance does.
    for name, resolution in zip(measure, (0.02, 0.02, 0.04), strict=True):
        stderr = np.hypot(dense[f"{name}_stderr"], free[f"{name}_stderr"])
        assert np.all(abs(dense[name] - free[name]) < 4 * stderr)
        assert np.all(stderr < resolution * dense.variance)


def test_a_large_network_meets_the_mean_field_variance():
    # Equation 11 at g = 2, sigma = 1, by Hermite series in 60-digit arithmetic.
    run = simulate(2, 1, n=60_000, duration=8, transient=12, initial_variance=2.5, rng=1)
    assert run.engine == "matrix-free"
    # The step's bias is 0.24%, and one network scatters by about sqrt(2 / n) = 0.6%.
    assert float(run.variance) == pytest.approx(2.468623089, rel=0.02)


@pytest.mark.parametrize(
    ("keywords", "engine"),
    [
        ({"n": 10**6, "duration": 10}, "matrix-free"),
        ({"n": 10**4, "duration": 10}, "dense"),
        ({"n": 60_000, "duration": 5000}, "dense"),
        ({"n": 60_000, "duration": 10, "precision": "float32"}, "dense"),
    ],
)
def test_auto_takes_it_only_for_short_runs_of_very_large_networks(keywords, engine):
    assert make_settings(**keywords).engine == engine
