"""A user's arrays go in as what they mean, and a run can be examined, stored and continued."""

import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import sparse

import drivennet as dn
from drivennet.derivations.model.errors import ParameterError
from drivennet.simulation.sweep import file
from drivennet.simulation.sweep.results import identity

W = np.array([[0, 0.9, 0], [0.5, 0, 0], [0, -0.4, 0]])
RUN = {"g": 1.0, "sigma": 0.5, "duration": 10, "transient": 1, "rng": 1, "progress": False}
NUMBERS = {
    "weights": W, "initial_state": [1, 2, 3], "lags": [0, 1], "record": [1], "dt": 0.1, "n": 3,
    "networks": 2, "initial_variance": 1, "record_every": 2, "directions": 2, "threads": 1,
    "correlation_time": 0.5, "g": 1, "sigma": 0.5, "duration": 10, "transient": 1, "rng": 1,
}  # fmt: skip


class Quantity:
    """Stands for pint's: NumPy reads a magnitude that is 1000 times too large."""

    __module__ = "pint"

    def __init__(self, value):
        self.value = np.asarray(value)

    def __array__(self, dtype=None, copy=None):
        return 1000 * self.value

    def m_as(self, unit):
        return self.value


@pytest.mark.parametrize("function", [dn.simulate, dn.sweep])
def test_every_number_is_read_with_its_mask_and_its_unit(function):
    rest = {"measure": "autocorrelation", "progress": False}
    quantities = {name: Quantity(value) for name, value in NUMBERS.items()}
    assert function(**quantities, **rest).identical(function(**NUMBERS, **rest))
    for name, value in (NUMBERS | {"leak": 0.5}).items():
        with pytest.raises(ParameterError, match=f"{name} has masked"):
            function(**NUMBERS | {name: np.ma.array(value, mask=True)}, **rest)


@pytest.mark.parametrize("kind", [sparse.csr_matrix, sparse.coo_array, sparse.lil_array])
@pytest.mark.parametrize("matrix", [W, W > 0], ids=["real", "adjacency"])
def test_a_sparse_matrix_is_its_dense_one(kind, matrix):
    dense = dn.simulate(weights=matrix.astype(float), precision="float64", **RUN)
    assert dn.simulate(weights=kind(matrix), precision="float64", **RUN).identical(dense)


def test_labelled_units_must_be_in_one_order():
    table = pd.DataFrame(W, [*"abc"], [*"abc"])
    assert dn.simulate(weights=table, **RUN).identical(dn.simulate(weights=W, **RUN))
    for change in ({"weights": table[[*"bac"]]}, {"initial_state": pd.Series(1, [*"cba"])}):
        with pytest.raises(ParameterError, match="different orders"):
            dn.simulate(**{"weights": table} | change, **RUN)


@pytest.mark.parametrize(
    ("change", "version"),
    [
        ({"record": [3]}, 2),
        ({"record": 1, "measure": ()}, 2),
        ({"record": 3, "measure": "autocorrelation", "lags": [1]}, 1),
        ({"leak": 1, "record_weights": True, "record_final_state": True}, 2),
    ],
    ids=str,
)
def test_saved_attributes_repeat_the_run(change, version, tmp_path, arguments_of):
    run = dn.simulate(n=5, **RUN | change)
    run.to_netcdf(tmp_path / "run.nc", engine="h5netcdf")
    saved = xr.load_dataset(tmp_path / "run.nc", engine="h5netcdf")
    assert dn.simulate(**arguments_of(saved)).identical(run) and saved.format == version


def test_lists_of_one_point_stay_numbers_and_repeat_the_values(tmp_path, arguments_of):
    run = dn.simulate(n=5, **RUN | {"g": [1e-7], "sigma": [2]})
    assert (run.attrs["g"][0], run.format) == (1e-7, 1)
    run.to_netcdf(tmp_path / "run.nc", engine="h5netcdf")
    saved = xr.load_dataset(tmp_path / "run.nc", engine="h5netcdf")
    point = {name: saved.attrs[name] for name in ("g", "sigma")}
    assert dn.simulate(**arguments_of(saved) | point).equals(run.squeeze(["g", "sigma"]))


@pytest.mark.parametrize("finished", [0, 1])
def test_a_sweep_of_format_1_with_lists_of_one_is_migrated(finished, tmp_path):
    keywords = RUN | {"g": [1.0], "n": 5, "record": [3], "out": tmp_path / "old.nc"}
    today = dn.sweep(**keywords | {"out": None})
    old = today.assign_coords(time=np.arange(100) * 0.1)
    old = old.assign_attrs(format=1, record=[3], g=[1.0], finished=finished)
    keywords["out"].write_bytes(file._encode(old))
    assert identity(old) == identity(today)
    with pytest.raises(ParameterError, match="record is 3 there"):
        dn.sweep(**keywords | {"record": 3})
    resumed = dn.sweep(**keywords)
    assert resumed.equals(today) and (resumed.attrs["record"], resumed.format) == ("[3]", 2)


@pytest.mark.parametrize(
    ("step", "times"),
    [
        ({"dt": 0.1}, [0.3, 0.7, 9.9]),
        ({"dt": 0.07, "record_every": 3}, [0.21, 0.63, 1.47]),
        ({"leak": 0.35}, [1.05, 2.45]),
        ({"leak": 1 / 3}, [1, 5 / 3, 7 / 3]),
    ],
    ids=str,
)
def test_times_are_labelled_as_one_types_them(step, times):
    assert set(times) <= set(dn.simulate(n=2, record=1, **step, **RUN).time.values)


@pytest.mark.parametrize("function", [dn.simulate, dn.sweep])
def test_doubtful_arguments_warn_at_the_callers_line(function):
    for change, message in ({"lags": [1]}, "no effect"), ({"correlation_time": 2}, "at least 16"):
        with pytest.warns(UserWarning, match=message) as caught:
            function(n=2, **change, **RUN)
        assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("function", [dn.simulate, dn.sweep])
@pytest.mark.parametrize(
    ("keyword", "advice"),
    [("seed", "use rng="), ("N", "use n="), ("mesures", "use measure="), ("zz", "it takes g, s")],
)
def test_an_unknown_keyword_names_the_one_that_was_meant(function, keyword, advice):
    message = f"{function.__name__}() got an unexpected keyword argument {keyword!r}; {advice}"
    with pytest.raises(TypeError, match=f"^{re.escape(message)}"):
        function(1, 1, **{keyword: 1})


def test_the_kept_matrix_and_state_continue_a_run():
    keywords = {"g": 2, "sigma": 0, "leak": 0.5, "n": 30, "transient": 0, "record": 30, "rng": 1}
    whole = dn.simulate(duration=10, **keywords).trajectory.values
    first = dn.simulate(duration=5, record_weights=True, record_final_state=True, **keywords)
    np.testing.assert_array_equal(first.final_state, whole[10])
    rest = dn.simulate(
        duration=5, weights=first.weights, initial_state=first.final_state, **keywords
    )
    by_hand = whole[10] / 2 + first.weights.values @ np.tanh(whole[10])
    np.testing.assert_allclose(rest.trajectory[1], by_hand, atol=1e-12)
    # The first run rounds each product's vector to 16 bits.
    np.testing.assert_allclose(rest.trajectory, whole[10:], atol=1e-3)


def test_a_sweep_keeps_what_simulate_keeps(tmp_path):
    keywords = RUN | {"g": [1, 2], "n": 4, "networks": 3, "duration": 20}
    keywords |= {"record_weights": True, "record_final_state": True, "measure": "memory_capacity"}
    run = dn.simulate(**keywords)
    assert run.final_state.dims == ("g", "network", "every_unit")
    assert not run.weights[0].equals(run.weights[1])
    for _ in ("written", "read"):
        grid = dn.sweep(out=tmp_path / "grid.nc", **keywords)
        assert all(grid[name].equals(run[name]) for name in run.data_vars)


def test_trials_on_one_matrix_differ_in_their_input_alone():
    keywords = RUN | {"duration": 200, "transient": 30, "transfer": "linear"}
    run = dn.simulate(weights=W, networks=16, record_final_state=True, **keywords)
    drift = W - np.eye(3)
    lyapunov = np.kron(drift, np.eye(3)) + np.kron(np.eye(3), drift)
    exact = np.linalg.solve(lyapunov, -0.5 * np.eye(3).ravel()).reshape(3, 3).trace() / 3
    assert abs(run.variance - exact) < 4 * run.variance_stderr < 0.25 * exact
    assert np.unique(run.final_state).size == 48 and run.stderr_includes_network_scatter == 0
