"""Each estimator against a network that linear algebra solves, or against its own recording."""

import numpy as np
import pytest
from scipy import linalg

from drivennet.simulation.jacobian import coupling_matrix, jacobian_eigenvalues
from drivennet.simulation.run import simulate

N, G, SIGMA = 48, 0.7, 0.6
WEIGHTS = coupling_matrix(N, 7)
DRIFT = G * WEIGHTS - np.eye(N)
COVARIANCE = linalg.solve_continuous_lyapunov(DRIFT, -2 * SIGMA**2 * np.eye(N))
VARIANCE = np.trace(COVARIANCE) / N
LAGS = np.array([-1.0, 0.0, 0.03, 0.1, 0.77, 2.0, 3.0])
LINEAR = {"n": N, "rng": 7, "duration": 20_000, "lags": LAGS}


def assert_measured(run, name, expected, resolution):
    """Within four standard errors, which in turn are small enough to mean something."""
    stderr = run[f"{name}_stderr"].values
    assert np.all(np.abs(run[name].values - expected) <= 4 * stderr)
    assert np.all(stderr <= resolution)


def response_power(lag):
    return np.sum(linalg.expm(DRIFT * lag) ** 2) / N


def exact_memory(power):
    return np.array([2 * SIGMA**2 / VARIANCE * power(lag) if lag >= 0 else 0 for lag in LAGS])


@pytest.fixture(scope="module")
def linear():
    measure = "variance static_variance autocorrelation curvature lyapunov_exponent "
    measure += "memory_curve network_memory_curve replica_overlap"
    return simulate(G, SIGMA, transfer="linear", measure=measure, **LINEAR)


def test_variance(linear):
    assert_measured(linear, "variance", VARIANCE, 0.005 * VARIANCE)
    assert_measured(linear, "static_variance", 0, 0.001 * VARIANCE)


def test_autocorrelation_on_and_off_the_grid_and_at_negative_lags(linear):
    expected = [np.trace(linalg.expm(DRIFT * abs(lag)) @ COVARIANCE) / N for lag in LAGS]
    assert_measured(linear, "autocorrelation", expected, 0.005 * VARIANCE)
    assert linear.autocorrelation.sel(lag=0) == linear.variance
    # The drop over a third of a step is known far better than c itself: to 1 / sqrt(samples).
    drop = float(linear.variance - linear.autocorrelation.sel(lag=0.03))
    assert drop == pytest.approx(VARIANCE - expected[2], rel=0.01)


def test_curvature(linear):
    recurrent = G**2 * np.trace(WEIGHTS @ COVARIANCE @ WEIGHTS.T) / N
    assert_measured(linear, "curvature", VARIANCE - recurrent, 0.005 * VARIANCE)


def test_lyapunov_exponent(linear):
    # No noise reaches a linear network's tangent; the step's error is about dt^2 / 12.
    largest = linalg.eigvals(DRIFT).real.max()
    assert float(linear.lyapunov_exponent) == pytest.approx(largest, abs=1e-3)


def test_memory_curves(linear):
    assert_measured(linear, "memory_curve", exact_memory(response_power), 0.02)
    network_part = exact_memory(lambda lag: response_power(lag) - np.exp(-2 * lag))
    assert_measured(linear, "network_memory_curve", network_part, 0.02)
    assert linear.network_memory_curve_stderr.sel(lag=2) < 0.1 * network_part[-2]


def test_replicas_of_a_stable_network_merge_and_those_of_a_chaotic_one_do_not(linear):
    assert float(linear.replica_overlap) == pytest.approx(float(linear.variance), rel=1e-9)
    measure = ["variance", "replica_overlap"]
    chaotic = simulate(4, 0, n=300, duration=50, networks=24, measure=measure, rng=1)
    assert_measured(chaotic, "replica_overlap", 0, 0.1 * float(chaotic.variance))


def test_a_bias_gives_a_static_part_that_a_centred_readout_does_not_see():
    measure = ["static_variance", "memory_curve"]
    run = simulate(G, SIGMA, transfer="x + 1000", measure=measure, **LINEAR)
    means = linalg.solve(-DRIFT, G * WEIGHTS @ np.full(N, 1000))
    assert_measured(run, "static_variance", np.mean(means**2), 1e-5 * np.mean(means**2))
    assert_measured(run, "memory_curve", exact_memory(response_power), 0.02)


def test_memory_is_exact_for_uncoupled_units_at_a_coarse_step():
    lags = np.array([0, 0.2, 0.5, 1.3])
    run = simulate(0, 1, n=32, duration=20_000, dt=1, measure="memory_curve", lags=lags, rng=1)
    assert_measured(run, "memory_curve", 2 * np.exp(-2 * lags), 0.02)


def test_memory_has_no_upward_bias_in_short_runs():
    # Squaring the sample correlation would give n / duration = 2 here, in place of e^-16.
    keywords = {"n": 60, "duration": 30, "transient": 5, "networks": 100, "rng": 1}
    run = simulate(0, 1, measure="memory_curve", lags=[8], **keywords)
    assert_measured(run, "memory_curve", 0, 0.01)


def test_only_negative_lags_give_a_memory_of_zero():
    run = simulate(1, 1, n=8, duration=20, measure="memory_curve", lags=[-100, -0.01], rng=1)
    assert run.memory_curve.values.tolist() == [0, 0]


def test_the_spectral_radius_and_the_slope_follow_from_the_recorded_states():
    measure = ["spectral_radius", "mean_square_slope", "variance"]
    run = simulate(2, 0.5, n=150, duration=32, measure=measure, record=150, rng=2)
    states = run.trajectory.values
    slopes = np.cosh(states) ** -2
    radii = [
        np.abs(linalg.eigvals(2 * coupling_matrix(150, 2) * row)).max() for row in slopes[::40]
    ]
    # Power iteration cannot tell apart eigenvalues within 1 / 200 of the largest.
    assert float(run.spectral_radius) == pytest.approx(np.mean(radii), rel=0.005)
    assert float(run.mean_square_slope) == pytest.approx(np.mean(slopes**2), rel=1e-12)
    assert float(run.variance) == pytest.approx(np.mean(states**2), rel=1e-12)
    eigenvalues = jacobian_eigenvalues(2, 0.5, n=150, rng=2)
    assert np.abs(eigenvalues + 1).max() == pytest.approx(radii[0], rel=1e-9)


def test_the_recorded_input_is_what_drove_the_units():
    dt = 0.01
    keywords = {"n": 30, "duration": 100, "dt": dt, "transient": 1, "measure": (), "rng": 1}
    run = simulate(0, 0.5, record=30, record_input=True, **keywords)
    summed = run.trajectory.sum("unit").values / 30**0.5
    drive = (summed[1:] - np.exp(-dt) * summed[:-1]) / -np.expm1(-dt)
    # The leak weighs a step's input unevenly, which shows at order dt^2.
    np.testing.assert_allclose(run.input[:-1], drive, rtol=dt**2, atol=1e-9)

    sparse = simulate(0, 0.5, record=[29, 3], record_input=True, record_every=7, **keywords)
    assert sparse.trajectory.equals(run.trajectory.sel(unit=[29, 3])[::7])
    averaged = run.input.coarsen(time=7, boundary="pad").mean()
    np.testing.assert_allclose(sparse.input, averaged, atol=1e-12)
