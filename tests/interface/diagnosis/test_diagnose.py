"""``diagnose``, its command and its picture, as a user meets them."""

import json

import matplotlib
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure

import drivennet as dn
from drivennet.cli import main

PARAMETERS = ("g", "sigma", "time_constant", "lyapunov_exponent")
G, SIGMA, TIME_CONSTANT = 2.5, 0.5, 20  # the theory's exponent is 0.14 per time constant


@pytest.fixture(scope="module")
def activity():
    """In milliseconds."""
    run = dn.simulate(G, SIGMA, n=500, duration=300, record=40, record_every=2, rng=1)
    return pd.DataFrame(run.trajectory, pd.Index(TIME_CONSTANT * run.time.values, name="time (ms)"))


@pytest.fixture(scope="module")
def result(activity):
    return dn.diagnose(activity, transfer="tanh")


@pytest.fixture
def file(activity, tmp_path):
    path = tmp_path / "activity.csv"
    activity.rename_axis("time").add_prefix("unit ").to_csv(path, float_format="%.6g")
    return str(path)


def test_a_chaotic_network_and_its_parameters_in_the_unit_of_the_labels(result):
    assert result.verdict == "chaotic" and type(result.reason.item()) is str
    assert "white input" in result.assumption.item() and result.cause == ""
    assert (result.attrs["dt"], result.attrs["time_unit"]) == (pytest.approx(4), "ms")
    truth = G, SIGMA, TIME_CONSTANT, dn.lyapunov_exponent(G, SIGMA) / TIME_CONSTANT
    for name, value in zip(PARAMETERS, truth, strict=True):
        assert abs(result[name] - value) < 4 * result[f"{name}_stderr"] < 2 * value, name


def test_the_measured_autocorrelation_is_that_of_the_data(activity, result):
    values, step = activity.to_numpy(), 3
    fall = np.mean((values[step:] - values[:-step]) ** 2) / 2
    measured = result.autocorrelation.sel(lag=4 * step, method="nearest")
    assert measured == pytest.approx(values.var(axis=0).mean() - fall, rel=1e-9)


def test_time_in_samples_changes_only_the_unit(activity, result):
    plain = dn.diagnose(activity.to_numpy())
    assert plain.verdict == "chaotic" and "counted in samples" in plain.notes.item()
    assert plain.curvature == pytest.approx(4**2 * result.curvature.item())
    assert not set(PARAMETERS) & set(plain)


def test_a_known_time_constant(activity):
    known = pd.Timedelta(seconds=0.02)
    assert "5 samples for each time" in dn.diagnose(activity, time_constant=known).notes.item()
    with pytest.raises(dn.ParameterError, match="no known unit"):
        dn.diagnose(activity.to_numpy(), dt=4, time_constant=known)
    fixed = dn.diagnose(activity, transfer="tanh", time_constant=20)
    assert (fixed.time_constant, fixed.time_constant_stderr) == (20, 0)
    in_seconds = dn.diagnose(activity, transfer="tanh", time_constant=0.02)
    assert in_seconds.verdict == "undecided" and "same unit" in in_seconds.reason.item()
    assert np.isnan(in_seconds.g)


@pytest.mark.parametrize("keywords", [{"time_constant": 0}, {"transfer": "x +"}, {"progress": "y"}])
def test_bad_arguments(activity, keywords):
    with pytest.raises(dn.ParameterError):
        dn.diagnose(activity, **keywords)


@pytest.mark.parametrize("samples", [1, 2, 3, 10, 40])
def test_a_very_short_recording_is_undecided(activity, samples):
    assert dn.diagnose(activity.iloc[:samples, :5]).verdict == "undecided"


def test_progress(activity, capsys):
    dn.diagnose(activity.iloc[:, :4], progress=True)
    assert "100%" in capsys.readouterr().err
    dn.diagnose(activity.iloc[:, :4])
    assert capsys.readouterr() == ("", "")


def test_a_result_is_saved_and_opens_again(result, tmp_path):
    for each in (result, dn.diagnose(np.ones(50), transfer="tanh")):
        each.to_netcdf(tmp_path / "result.nc")
        xr.testing.assert_identical(xr.load_dataset(tmp_path / "result.nc"), each)


def test_the_command_prints_what_the_function_returns(file, result, capsys):
    assert main(["diagnose", file, "--transfer", "tanh", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed.keys() == {*result.variables, *result.attrs}
    assert (printed["verdict"], printed["notes"]) == ("chaotic", [result.notes.item()])
    for name in ("curvature", *PARAMETERS):  # the file holds six digits
        assert abs(printed[name] - result[name]) < 0.05 * result[f"{name}_stderr"]
    assert main(["diagnose", file]) == 0
    lines = {line[:19].strip(): line[19:] for line in capsys.readouterr().out.splitlines()}
    assert lines["verdict"] == "chaotic" and lines["assumption"] in printed["assumption"]
    value, stderr = map(float, lines["curvature"].split()[:3:2])
    assert abs(value - result.curvature) < 0.1 * stderr
    assert stderr == pytest.approx(result.curvature_stderr.item(), rel=0.05)  # two digits


def test_undecided_is_no_failure_and_its_json_is_strict(tmp_path, capsys):
    np.save(path := tmp_path / "flat.npy", np.ones((50, 2)))
    words = ["diagnose", str(path), "--transfer", "tanh", "--plot", str(tmp_path / "flat.svg")]
    assert main([*words, "--json"]) == 0
    printed = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    assert (printed["verdict"], printed["curvature"], printed["g"]) == ("undecided", None, None)
    assert "no --dt" in printed["notes"][1] and "columns 1, 2" in printed["notes"][0]
    assert "No unit fluctuates" in (tmp_path / "flat.svg").read_text()


@pytest.mark.parametrize("engine", ["h5netcdf", "scipy"])
@pytest.mark.parametrize(
    ("model", "words"),
    [({"leak": 0.2}, "is a map"), ({"correlation_time": 0.01}, "had correlated")],
)
def test_a_saved_run_still_tells_its_model(model, words, engine, tmp_path, capsys):
    run = dn.simulate(G, SIGMA, n=50, duration=60, record=10, rng=1, **model)
    run.to_netcdf(tmp_path / "run.nc", engine=engine)
    assert main(["diagnose", str(tmp_path / "run.nc")]) == 0
    assert words in capsys.readouterr().out


def test_an_uneven_file_is_reported_without_a_step(activity, tmp_path, capsys):
    times = np.random.default_rng(0).exponential(size=len(activity)).cumsum()
    activity.set_axis(pd.Index(times, name="t")).add_prefix("unit ").to_csv(tmp_path / "uneven.csv")
    assert main(["diagnose", str(tmp_path / "uneven.csv")]) == 0
    assert f"40 x {len(activity):,}\n" in capsys.readouterr().out


def test_a_failed_fit_does_not_set_the_picture_s_range(result):
    failed = result.assign(model_fits=False, autocorrelation_fit=9 * result.autocorrelation_fit)
    top = dn.figures.recorded_autocorrelation(failed).get_ylim()[1]
    assert result.autocorrelation.max() < top < 1.2 * result.autocorrelation.max()


def test_the_command_s_refusals(file, tmp_path, capsys):
    assert main(["diagnose", file, "--dt", "1"]) == 2
    assert "--dt 1 contradicts" in capsys.readouterr().err
    assert main(["diagnose", file, "--missing", "interpolate"]) == 2
    assert main(["diagnose", "missing.csv", "--plot", str(tmp_path / "no" / "plot.png")]) == 2
    assert "cannot write --plot" in capsys.readouterr().err


def test_the_picture_shows_the_result(result):
    settings = repr(matplotlib.rcParams)
    figure = dn.figures.diagnosis(result.assign_attrs(time_unit=r"$\nonsense$"))
    figure.draw_without_rendering()  # as mathtext, that unit would raise
    whole, bend, phase = figure.axes
    np.testing.assert_array_equal(whole.lines[0].get_ydata(), result.autocorrelation)
    lags, heights = (np.array(axis, dtype=float) for axis in bend.lines[0].get_data())
    # Over the first lags the next power of the lag takes about a tenth off the parabola.
    np.testing.assert_allclose(heights[:2], result.curvature.item() * lags[:2] ** 2 / 2, rtol=0.3)
    assert phase.lines[-1].get_xydata().tolist() == [[result.sigma, result.g]]
    assert repr(matplotlib.rcParams) == settings and figure.canvas.manager is None


def test_without_parameters_the_picture_places_the_curvature(result):
    ax = dn.figures.recorded_phase(result.drop_vars("g"))
    assert ax.containers[0].lines[0].get_ydata() == [result.curvature]
    misfit = result.drop_vars("g").assign(verdict="undecided", model_fits=False)
    assert not dn.figures.recorded_phase(Figure().subplots(), misfit).has_data()
    with pytest.raises(dn.ParameterError, match="diagnose returns"):
        dn.figures.recorded_autocorrelation(xr.Dataset())
