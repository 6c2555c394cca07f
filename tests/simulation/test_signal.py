"""A signal of the user's, against plain transcriptions of the equations."""

import numpy as np
import pytest
import xarray as xr
from scipy import sparse
from scipy.integrate import solve_ivp

import drivennet as dn

N = 12
RANDOM = np.random.default_rng(0)
W = RANDOM.normal(size=(N, N)) / N**0.5
W_IN = RANDOM.normal(size=(N, 2)) * (RANDOM.random((N, 2)) < 0.5)
U = RANDOM.normal(size=(600, 2))
START = RANDOM.normal(size=N)
RUN = {"weights": W, "input_weights": W_IN, "initial_state": START, "record": N, "rng": 1}


@pytest.mark.parametrize("engine", ["dense", "sparse"])
def test_a_map_and_its_exponent(engine):
    run = dn.simulate(
        0.9, 0, signal=U, leak=0.3, transient=90, measure="lyapunov_exponent", engine=engine,
        record_final_state=True, **RUN,
    )  # fmt: skip
    states, tangent, growth = [START], np.ones(N), []
    for sample in U:
        x = states[-1]
        tangent = 0.7 * tangent + 0.3 * 0.9 * W @ (tangent / np.cosh(x) ** 2)
        growth.append(np.log(np.linalg.norm(tangent)) / 0.3)
        tangent /= np.linalg.norm(tangent)
        states.append(0.7 * x + 0.3 * (0.9 * W @ np.tanh(x) + W_IN @ sample))
    # The table of tanh is good to 1e-13.
    np.testing.assert_allclose(run.trajectory, states[300:-1], rtol=0, atol=1e-12)
    np.testing.assert_allclose(run.final_state, states[-1], rtol=0, atol=1e-12)
    # The two tangents start apart. A complex pair of modes leaves a factor of order 1 in 90.
    assert run.lyapunov_exponent == pytest.approx(np.mean(growth[300:]), abs=1 / 90)
    assert run.duration == pytest.approx(90)


def test_continuous_time_holds_each_sample_and_converges_at_second_order():
    exact = [START]
    for sample in U[:10]:
        step = solve_ivp(
            lambda _, x, u=sample: -x + W @ np.tanh(x) + W_IN @ u, (0, 0.2), exact[-1], rtol=1e-10,
            atol=1e-10,
        )  # fmt: skip
        exact.append(step.y[:, -1])

    def error(parts):
        signal = np.repeat(U[:10], parts, axis=0)
        run = dn.simulate(1, 0, signal=signal, dt=0.2 / parts, record_every=parts, **RUN)
        return np.abs(run.trajectory - exact[:-1]).max()

    # The next order is smaller by about the step, 0.025.
    assert error(8) / error(16) == pytest.approx(4, rel=0.1)


@pytest.mark.parametrize("model", [{}, {"leak": 0.5}, {"correlation_time": 1}], ids=str)
def test_the_noise_and_the_signal_add_up_in_a_linear_network(model):
    keywords = RUN | model | {"transfer": "linear", "transient": 1, "duration": 20}
    both = dn.simulate(0.5, [0, 0.4], signal=U, **keywords).trajectory
    noise = dn.simulate(0.5, [0, 0.4], **keywords | {"input_weights": None}).trajectory
    np.testing.assert_allclose(both[1] - both[0], noise[1] - noise[0], rtol=0, atol=1e-12)
    assert abs(both[0] - noise[0]).max() > 0.1


@pytest.mark.parametrize("engine", ["dense", "matrix-free"])
def test_a_constant_signal_brings_uncoupled_units_to_its_value(engine):
    run = dn.simulate(0, 0, n=3, signal=[True] * 50, initial_state=0, record=3, engine=engine)
    np.testing.assert_allclose(run.trajectory[:, 2], -np.expm1(-0.1 * np.arange(50)), atol=1e-14)


def test_the_autocorrelation_under_a_period_of_four_steps():
    signal = np.tile([3.0, 0, 0, -1], 200)
    run = dn.simulate(
        0, 0, signal=signal, input_weights=[1, 2], leak=0.1, transient=20, record=2, lags=[0.1],
        measure="autocorrelation",
    )  # fmt: skip
    x = run.trajectory.values
    # One pair of 600 is missing at the end.
    assert run.autocorrelation == pytest.approx(np.mean(x * np.roll(x, 1, axis=0)), rel=1 / 600)


def test_a_signal_that_swells_is_no_divergence():
    swelling = np.geomspace(1, 1e6, 200)
    assert dn.simulate(0.5, 0, n=5, signal=swelling, rng=1).variance > 1e9
    with pytest.raises(dn.NoSolutionError, match="diverges"):
        dn.simulate(2, 0, weights=np.eye(2), signal=swelling, transfer="linear", rng=1)


def test_a_sweep_has_no_theory_and_resumes_only_with_its_signal(tmp_path):
    keywords = RUN | {"signal": U, "out": tmp_path / "driven.nc", "progress": False}
    grid = dn.sweep([0, 1], 0.5, **keywords)
    assert grid.variance.equals(dn.simulate([0, 1], 0.5, signal=U, **RUN).variance)
    assert grid.variance_theory.isnull().all() and "under a signal" in grid.theory_note[0].item()
    assert "format 3" in xr.load_dataset(keywords["out"]).checksum
    same = {"signal": np.asfortranarray(U), "input_weights": sparse.coo_matrix(W_IN)}
    assert dn.sweep([0, 1], 0.5, **keywords | same).identical(grid)
    for name, other in ("signal", U[::-1]), ("input_weights", W_IN[::-1]), ("input_weights", -W_IN):
        with pytest.raises(dn.ParameterError, match=f"{name}_sha256 is"):
            dn.sweep([0, 1], 0.5, **keywords | {name: other})
