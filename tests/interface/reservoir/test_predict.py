"""What predict and critical_radius take, return and say. Their accuracy is tested in numerics."""

import _thread
import subprocess
import sys
import threading
import tracemalloc

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import optimize, sparse, stats

import drivennet as dn
from drivennet.numerics.doubles.reservoir.run import Run
from drivennet.reservoir import _predict, critical_radius, predict

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")

SINE = np.sin(0.2 * np.arange(600))
PAIR = np.c_[SINE, SINE**2]


def test_lists_become_dimensions():
    grid = predict(SINE, sr=[0.5, 0.9, 2], lr=0.5, input_scaling=[1, 2])
    assert grid.local_exponent.sizes == {"sr": 3, "input_scaling": 2, "time": 600}
    point = predict(SINE, sr=0.9, lr=0.5, input_scaling=2)
    xr.testing.assert_identical(grid.sel(sr=0.9, input_scaling=2), point)
    after_warmup = grid.local_exponent.isel(time=slice(100, None)).mean("time")
    xr.testing.assert_allclose(after_warmup, grid.lyapunov_exponent, rtol=1e-12)
    assert np.exp(point.lyapunov_exponent * point.forgetting_time) == pytest.approx(1 / np.e)
    assert grid.forgetting_time.sel(sr=2, input_scaling=1) == np.inf


def test_without_a_leak_the_slope_alone_sets_the_exponent():
    result = predict(np.ones(300), sr=1.2)
    assert np.exp(result.lyapunov_exponent) == pytest.approx(1.2 * result.mean_square_slope**0.5)


@pytest.mark.parametrize(
    "signal",
    [
        PAIR.tolist(),
        np.asfortranarray(PAIR),
        [PAIR],
        pd.DataFrame(PAIR).astype("Float64"),
        xr.DataArray(PAIR.T, dims=("feature", "time")),
    ],
)
def test_signals_as_people_hold_them(signal):
    xr.testing.assert_identical(predict(signal, sr=1), predict(PAIR, sr=1))


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, sparse.coo_matrix])
def test_given_weights_are_scaled_like_drawn_ones(form):
    weights = form(np.c_[[0.25, -0.25, *[0] * 18]])
    given = predict(SINE, sr=1, lr=0.5, bias=0.2, input_weights=weights, input_scaling=4)
    drawn = predict(SINE, sr=1, lr=0.5, bias=0.2)
    xr.testing.assert_allclose(given.drop_vars("input_scaling"), drawn.drop_vars("input_scaling"))


def test_saturation_counts_the_driven_units_only():
    result = predict(SINE, sr=1, input_scaling=[1, 3, 255])
    flat = np.arccosh(np.sqrt(10))  # where tanh has a tenth of its slope
    expected = [np.mean(abs(scaling * SINE[100:]) > flat) for scaling in (1, 3, 255)]
    assert result.saturation.values == pytest.approx(expected, abs=0.005)  # two samples
    assert predict(255 * SINE, sr=1, transfer="relu").saturation == 0


@pytest.mark.parametrize(
    ("signal", "keywords", "cause"),
    [
        (SINE[:120], {"sr": 1}, "too short: give 50 samples after warmup, not 20"),
        (SINE, {"sr": 1, "lr": 0.01}, "too short: give 2000"),
        (1e-9 * SINE, {"sr": 1.1}, "the start still shows"),
        (np.repeat([0.0, 1.0], 300), {"sr": 1, "input_connectivity": 1}, "is uncertain by"),
        (SINE, {"sr": 1.005, "transfer": "identity"}, "still growing"),
    ],
)
def test_an_average_that_has_not_settled(signal, keywords, cause):
    with pytest.warns(UserWarning, match=f"has not settled.*{cause}") as caught:
        assert not predict(signal, **keywords).settled
    assert [warning.filename for warning in caught] == [__file__]


def test_a_longer_warmup_cures_a_transient():
    assert predict(1e-9 * SINE, sr=1.1, warmup=400).settled


def test_total_saturation_gives_a_bound():
    with pytest.warns(UserWarning, match="upper bound"):
        assert -24 < predict(200 + SINE, sr=1, input_connectivity=1).lyapunov_exponent < -22


def test_a_state_that_diverges():
    with pytest.raises(dn.NoSolutionError, match=r"diverges at sr=2.*unsolved='nan'"):
        predict(SINE, sr=[1, 2], transfer="relu")
    result = predict(SINE, sr=[1, 2], transfer="relu", unsolved="nan")
    assert result.lyapunov_exponent[0] == pytest.approx(-np.log(2) / 2, abs=1e-4)  # half are on
    assert result.lyapunov_exponent[1].isnull() and result.local_exponent[1].isnull().all()
    assert result.settled.values.tolist() == [True, False]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"signal": np.r_[SINE, np.nan]}, "nan at sample 600"),
        ({"signal": pd.Series([1, None], dtype="Int64"), "warmup": 0}, "nan at sample 1"),
        ({"signal": np.ma.masked_greater(SINE, 0)}, "masked"),
        ({"signal": SINE[:100]}, "none after warmup=100; give a longer signal"),
        ({"signal": PAIR.T}, r"signal\.T"),
        ({"signal": [PAIR, PAIR]}, "one at a time"),
        ({"signal": [SINE, SINE[1:]]}, "one at a time"),
        ({"signal": pd.DataFrame({"day": ["a"], "x": [1]})}, "'day'.* holds text"),
        ({"signal": SINE + 1j}, "complex"),
        ({"signal": []}, "empty"),
        ({"signal": "laser.csv"}, "load the numbers"),
        ({"signal": 1e12 * SINE, "transfer": "relu"}, "scale the signal down"),
        ({"sr": -1}, "sr=-1 is out of range"),
        ({"sr": [[1, 2]]}, "a number or a list"),
        ({"lr": [0.5, 0]}, "lr holds 0"),
        ({"input_scaling": np.nan}, "input_scaling=nan"),
        ({"input_connectivity": 10}, "from 0 to 1"),
        ({"input_weights": np.ones((1, 50))}, r"shape \(units, 1\)"),
        ({"input_weights": np.ones(50), "bias": np.ones(40)}, "each of the 50 rows"),
        ({"bias": np.ones}, "bias is a function"),
        ({"feature_scaling": [1, 2]}, "one for each"),
        ({"warmup": 0.5}, "warmup=0.5"),
        ({"unsolved": "skip"}, "'raise' or 'nan'"),
    ],
)
def test_bad_arguments(keywords, message):
    with pytest.raises(dn.ParameterError, match=message):
        predict(**{"signal": SINE, "sr": 1} | keywords)


def test_a_large_grid_leaves_the_local_exponent_out(monkeypatch):
    monkeypatch.setattr(_predict, "_MOST_LOCAL_VALUES", 1000)
    with pytest.warns(UserWarning, match="local_exponent=True"):
        assert "local_exponent" not in predict(SINE, sr=[1, 2])
    assert "local_exponent" in predict(SINE, sr=[1, 2], local_exponent=True)


def test_the_working_memory_does_not_grow_with_the_signal():
    def peak(samples):
        signal = np.resize(SINE, samples)
        tracemalloc.start()
        try:
            predict(signal, sr=0.9, lr=0.9, local_exponent=False)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(5000)  # which loads the code
    assert peak(50_000) < peak(5000) + 45_000  # under a byte for each further sample


@pytest.mark.parametrize("sr", [1, [1, 2, 3]])
def test_ctrl_c_stops_a_long_run(ctrl_c, monkeypatch, sr):
    advance, chunks = Run._advance, []

    def counted(self, offsets):
        chunks.append(len(offsets))
        if len(chunks) == 3:
            _thread.interrupt_main()
        return advance(self, offsets)

    monkeypatch.setattr(Run, "_advance", counted)
    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt):
        predict(np.zeros(10**7), sr=sr, lr=0.3, local_exponent=False)
    # An interrupt that meets a thread as it starts leaves that one to stop by itself.
    for thread in set(threading.enumerate()) - before:
        thread.join()
    assert sum(chunks) < 10**7


def test_naming_the_module_loads_no_solver(tmp_path):
    program = "import sys, drivennet as dn; dn.reservoir; print('numba' in sys.modules)"
    assert (
        subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path).strip() == b"False"
    )


def test_the_critical_radius_under_a_constant_input():
    """The state is then a fixed point, which loses its stability at one radius for every leak."""
    z = np.linspace(-8, 8, 161)
    chances = stats.norm.pdf(z) / 10

    def conditions(unknowns):
        sr, state = unknowns
        squares = np.tanh(0.5 + sr * np.sqrt(state) * z) ** 2
        return squares @ chances - state, sr**2 * (1 - squares) ** 2 @ chances - 1

    expected = optimize.fsolve(conditions, [1.5, 0.4])[0]
    radii = critical_radius(np.zeros(3000), lr=[1, 0.6], bias=0.5, warmup=2000)
    assert radii.dims == ("lr",) and radii.name == "critical_radius"
    assert radii.values == pytest.approx(expected, rel=1e-3)  # the stated accuracy


@pytest.mark.parametrize("lr", [1, 0.3])
def test_the_exponent_changes_sign_at_the_critical_radius(lr):
    radius = critical_radius(SINE, lr=lr, input_connectivity=1)
    around = predict(SINE, sr=radius * np.array([0.999, 1.001]), lr=lr, input_connectivity=1)
    assert type(radius) is float and around.lyapunov_exponent[0] < 0 < around.lyapunov_exponent[1]


@pytest.mark.parametrize(("transfer", "radius"), [("tanh", 1), ("tanh(2*x)", 0.5), ("sin", 1)])
def test_without_a_signal_the_usual_rule_holds(transfer, radius):
    found = critical_radius(np.zeros(400), lr=[1, 0.3, 0.1], transfer=transfer)
    assert found.values == pytest.approx(radius, rel=1e-6)


def test_a_weak_signal_that_is_too_short_for_its_edge():
    with pytest.warns(UserWarning, match="has not settled"):
        critical_radius(0.01 * SINE, lr=0.3)


def test_where_there_is_no_critical_radius():
    with pytest.raises(dn.NoSolutionError, match=r"diverges from about sr=1\.41"):
        critical_radius(SINE, transfer="relu")
    with pytest.raises(dn.NoSolutionError, match=r"stays negative.*lower input_scaling"):
        critical_radius(1e4 + SINE, input_connectivity=1)
    radii = critical_radius(2 + SINE, input_scaling=[1, 1e4], input_connectivity=1, unsolved="nan")
    assert radii.isnull().values.tolist() == [False, True]
