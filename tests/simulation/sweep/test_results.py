"""A sweep gives the simulator's numbers and the theory's, in a file that xarray opens."""

import numpy as np
import pytest
import xarray as xr

import drivennet as dn
from drivennet.derivations.model.errors import DrivennetError
from drivennet.simulation.sweep import workers


@pytest.mark.parametrize(
    "changes",
    [
        {"measure": ["autocorrelation", "lyapunov_exponent"], "lags": [0, 1.5], "threads": 2},
        {"g": 1.5, "sigma": 0.5, "networks": 1, "record": [3], "record_input": True},
        {"g": [1.5], "sigma": 0.5, "record": 2, "measure": "autocorrelation", "lags": [1]},
        {"weights": np.eye(40)[::-1] / 4, "initial_state": np.arange(40) / 40, "networks": 1},
    ],
)
def test_the_file_holds_what_simulate_gives(small, out, changes, arguments_of):
    result = small(out=out, **changes)
    stored = xr.load_dataset(out)
    xr.testing.assert_equal(stored, result)
    direct = dn.simulate(**arguments_of(stored, changes.get("weights")))
    xr.testing.assert_equal(stored[list(direct.data_vars)], direct)
    xr.testing.assert_equal(small(out=out, **changes), result)
    has_list_of_one = np.shape(changes.get("record")) == (1,)
    assert (stored.format, stored.rng, stored.finished) == (1 + has_list_of_one, 5, 1)
    assert list(out.parent.iterdir()) == [out]


def test_theory_stands_beside_each_measure(small):
    measure = ["variance", "autocorrelation", "curvature", "mean_square_slope"]
    result = small(g=[0.0, 0.6], transfer="linear", measure=measure, lags=[0, 2])
    # A linear network is an Ornstein-Uhlenbeck process of rate sqrt(1 - g^2).
    rate = np.sqrt(1 - result.g**2)
    variance = result.sigma**2 / rate
    expected = [variance, variance * np.exp(-rate * result.lag), variance * rate**2, 1]
    for name, value in zip(measure, expected, strict=True):
        # The accuracy that the theory promises for curves in doubles, with room to spare.
        assert abs(result[f"{name}_theory"] / value - 1).max() < 1e-8
    assert (result.theory_note == "").all()


def test_a_diverged_point_is_noted_and_the_rest_are_kept(small, out):
    small(out=out, g=[0.5, 3.0], sigma=0.5, transfer="linear", duration=30)
    stored = xr.load_dataset(out)
    assert stored.status.values.tolist() == [[1, 1], [2, 2]]
    assert stored.variance.notnull().values.tolist() == [True, False]
    assert stored.variance_theory.notnull().values.tolist() == [True, False]
    assert "diverges" in stored.simulation_note.values[1]
    assert "stationary state" in stored.theory_note.values[1]


def test_coexisting_states_leave_the_simulation_and_a_note(small):
    arguments = {"g": 0.9, "sigma": 0.02, "transfer": "tanh(x) + 2*tanh(x)^3"}
    result = small(**arguments)
    assert np.isfinite(result.variance) and np.isnan(result.variance_theory)
    variances = [f"{state.variance:.6g}" for state in dn.stationary_states(**arguments)]
    assert len(variances) > 1 and ", ".join(variances) in result.theory_note.item()


def test_a_silent_network_has_no_curvature(small):
    assert small(g=0.5, sigma=0, measure="curvature").curvature_theory == 0


def test_a_point_that_cannot_be_measured_spares_its_batch(small, monkeypatch):
    expected, original = small(), workers.run_network

    def run_network(settings, network, points, *rest):
        if (1.0, 0.3) in points:
            raise DrivennetError("lost in rounding")
        return original(settings, network, points, *rest)

    monkeypatch.setattr(workers, "run_network", run_network)
    result = small()
    assert result.simulation_note.sel(g=1.0, sigma=0.3) == "lost in rounding"
    assert (result.variance == expected.variance).sum() == 5


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"g": [1, -1]}, "zero or positive"),
        ({"g": 50}, "too large"),
        ({"batch": 0}, "batch=0"),
        ({"n": 10**7, "engine": "dense"}, "would need"),
        ({"networks": 10**12}, "would need"),
        ({"client": 3}, "client=3"),
        ({"transfer": "sign(x)"}, "jumps"),
    ],
)
def test_bad_input_leaves_no_file(small, out, changes, cause):
    with pytest.raises(dn.ParameterError, match=cause):
        small(out=out, **changes)
    assert not list(out.parent.iterdir())


def test_a_bad_path_is_found_before_any_work(small, out, batches):
    for path, cause in ((out / "a.nc", "does not exist"), (out.parent, "ordinary"), (3, "path")):
        with pytest.raises(dn.ParameterError, match=cause):
            small(out=path)
    assert not batches
