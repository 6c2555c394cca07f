"""The step's order and, separately, its limit; and that 8-bit weights change neither."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from drivennet.simulation.jacobian import coupling_matrix, jacobian_eigenvalues
from drivennet.simulation.measures.statistics import independent_mean
from drivennet.simulation.network import run_network
from drivennet.simulation.run import simulate
from drivennet.simulation.settings import make_settings

N = 40
WEIGHTS = np.random.default_rng(0).standard_normal((N, N)) / N**0.5
START = np.random.default_rng(1).standard_normal(N)


def state_after(time, dt, g=2.0, start=START, **network):
    run = simulate(
        g, 0, transient=time, duration=dt, dt=dt, measure=(), record=N, initial_state=start,
        **(network or {"weights": WEIGHTS}),
    )  # fmt: skip
    return run.trajectory.values[0]


def reference_state(time, couplings, start=START, phi=np.tanh):
    def drift(_, x):
        return couplings @ phi(x) - x

    return solve_ivp(drift, (0, time), start, "DOP853", rtol=1e-12, atol=1e-300).y[:, -1]


def test_the_order_is_two():
    states = [state_after(4, 2.0**-power) for power in (7, 8, 9)]
    coarse, fine = np.linalg.norm(np.diff(states, axis=0), axis=1)
    # The next term of the error moves the observed order by a few times dt.
    assert np.log2(coarse / fine) == pytest.approx(2, abs=0.03)


@pytest.mark.parametrize(
    ("transfer", "phi"), [("tanh", np.tanh), ("softplus", lambda x: np.logaddexp(0, x))]
)
def test_the_limit_solves_the_equation(transfer, phi):
    state = state_after(4, 1e-3, g=1.2, weights=WEIGHTS, transfer=transfer)
    # An error of about dt^2.
    np.testing.assert_allclose(state, reference_state(4, 1.2 * WEIGHTS, phi=phi), atol=2e-6)


def test_with_noise_the_variance_converges_at_second_order_or_better():
    # Linear units that inhibit themselves have the variance sigma^2 / (1 + g).
    def bias(dt):
        keywords = {"weights": -np.eye(64, dtype="f4"), "transfer": "linear", "dt": dt, "rng": 1}
        run = simulate(1, 1, duration=40_000, **keywords)
        return abs(2 * float(run.variance) - 1), 2 * float(run.variance_stderr)

    (coarse, _), (fine, stderr) = bias(0.4), bias(0.2)
    assert coarse > 20 * stderr
    assert fine < coarse / 4 + 4 * stderr


@pytest.mark.parametrize("dt", [0.01, 0.3, 5.0])
def test_uncoupled_units_are_exact_at_any_step(dt):
    measure = ["variance", "lyapunov_exponent"]
    run = simulate(0, 0.7, n=200, duration=5000 * dt, transient=10, dt=dt, measure=measure, rng=1)
    assert float(run.lyapunov_exponent) == pytest.approx(-1, abs=1e-12)
    assert abs(run.variance - 0.49) < 4 * run.variance_stderr < 0.49 * 0.08


def test_the_tangent_grows_as_the_distance_to_a_neighbouring_trajectory():
    keywords = {"n": 100, "rng": 3, "precision": "float64", "transient": 60, "duration": 40}
    keywords |= {"measure": "lyapunov_exponent", "record": 100}
    start = np.random.default_rng(2).standard_normal(100)
    run, neighbour = (simulate(3, 0.3, initial_state=start + e, **keywords) for e in (0, 1e-12))
    distance = np.linalg.norm(run.trajectory - neighbour.trajectory, axis=1)
    assert 1e-13 < distance.min() < distance.max() < 1e-3
    rate = np.log(distance[-1] / distance[0]) / float(run.time[-1])
    # The two start in different directions, and the record ends one step before the run.
    assert float(run.lyapunov_exponent) == pytest.approx(rate, abs=0.01)


@pytest.mark.parametrize("transfer", ["tanh", "relu"])
def test_a_dying_state_keeps_its_digits_in_the_integer_product(transfer):
    same = {"weights": coupling_matrix(N, 5)}
    rounded, exact = (
        state_after(400, 0.1, g=0.5, transfer=transfer, **network)
        for network in ({"n": N, "rng": 5}, same)
    )
    assert 0 < np.abs(exact).max() < 1e-80
    # Sixteen bits of each change, for 8,000 products whose errors mostly cancel.
    assert np.linalg.norm(rounded - exact) < 1e-3 * np.linalg.norm(exact)


def test_a_state_that_underflows_is_silent_with_the_exponent_of_its_linearisation():
    measure = ["variance", "lyapunov_exponent"]
    run = simulate(0.5, 0, n=N, transient=2000, duration=2000, measure=measure, rng=5)
    largest = jacobian_eigenvalues(0.5, 0, n=N, rng=5).real.max()
    assert run.variance == 0
    # The step's error is about dt^2 / 12 of the rate.
    assert float(run.lyapunov_exponent) == pytest.approx(largest, abs=1e-3)


def test_a_small_fluctuation_survives_beside_a_large_static_part():
    keywords = {"duration": 20, "transfer": "logistic", "record": N, "rng": 5}
    rounded = simulate(2, 1e-8, n=N, transient=100, **keywords).trajectory.values
    exact = simulate(2, 1e-8, weights=coupling_matrix(N, 5), transient=100, **keywords).trajectory
    assert np.abs(rounded - exact).max() < 1e-3 * exact.std("time").min()


@pytest.mark.parametrize(("transfer", "g"), [("tanh", 1.5), ("relu", 1.0)])
def test_rounding_the_weights_leaves_the_measures_where_they_are(transfer, g):
    # Below the transition shared noise pins the trajectories, so each network can be compared.
    measure = "variance autocorrelation lyapunov_exponent memory_curve curvature"
    keywords = {"n": 200, "duration": 100, "lags": [2], "networks": 6, "rng": 1}
    rounded, full = (
        simulate(g, 1, measure=measure, transfer=transfer, precision=precision, **keywords)
        for precision in ("int8", "float64")
    )
    for name in measure.split():
        # The weights move by 1% of their size, so the measures by about 1% of their scatter.
        assert np.all(abs(rounded[name] - full[name]) < 0.1 * full[f"{name}_stderr"]), name


def test_rounding_the_weights_leaves_chaos_where_it_is():
    measure = ["variance", "lyapunov_exponent"]
    keywords = {"n": 320, "duration": 400, "dt": 0.2, "measure": measure, "rng": 4}
    rounded, full = (
        [
            run_network(make_settings(precision=name, **keywords), k, [(3, 0.3)])[0]
            for k in range(16)
        ]
        for name in ("int8", "float32")
    )
    for name, resolution in zip(measure, (0.01, 0.03), strict=True):
        first, second = (np.array([run[name] for run in runs]) for runs in (rounded, full))
        difference, stderr = independent_mean(first - second)
        assert abs(difference) < 4 * stderr
        assert stderr < resolution * second.mean()


def test_given_weights_are_not_rounded():
    # A difference far below 8 bits, and below float32 too, still reaches the state.
    nudged = state_after(1, 0.1, weights=WEIGHTS * (1 + 1e-10))
    np.testing.assert_allclose(nudged, state_after(1, 0.1, g=2 + 2e-10), rtol=0, atol=1e-13)
    assert np.abs(nudged - state_after(1, 0.1)).max() > 1e-11
