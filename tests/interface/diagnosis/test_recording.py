"""What the estimators get to see of an array, a table or a run."""

import datetime
import tracemalloc

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.signal import lfilter

import drivennet as dn
from drivennet.diagnosis.recording import recording_of

ACTIVITY = lfilter([1], [1, -0.9], np.random.default_rng(0).normal(size=(600, 24)), axis=0)
TIMES = 3 + 0.25 * np.arange(600)
DATES = pd.date_range("2016-03-06", periods=600, freq="250ms")


def seen(recording):
    return recording[:, :]


def frame(**columns):
    return pd.DataFrame(ACTIVITY).assign(**columns)


def labelled(*dims, **coordinates):
    return xr.DataArray(ACTIVITY, coordinates, dims)


LABELLED = {
    "numeric index": (lambda: pd.DataFrame(ACTIVITY, TIMES), ""),
    "dates": (lambda: pd.DataFrame(ACTIVITY, DATES), "s"),
    "dates in a zone": (lambda: pd.DataFrame(ACTIVITY, DATES.tz_localize("UTC")), "s"),
    "dates as text": (lambda: pd.DataFrame(ACTIVITY, DATES.astype(str)), "s"),
    "timedeltas": (lambda: pd.DataFrame(ACTIVITY, DATES - DATES[0]), "s"),
    "column": (lambda: frame(t=TIMES), ""),
    "column with a unit": (lambda: frame(**{"Time (ms)": TIMES}), "ms"),
    "column of dates": (lambda: frame(when=DATES), "s"),
    "newest first": (lambda: frame(time_s=TIMES)[::-1], "s"),
    "dictionary": (lambda: {"time": TIMES, **dict(enumerate(ACTIVITY.T))}, ""),
    "records": (lambda: frame(time=TIMES).to_records(index=False), ""),
    "time first": (lambda: labelled("time", "cell", time=TIMES), ""),
    "time last": (lambda: labelled("time", "x", time=("time", TIMES, {"units": "ms"})).T, "ms"),
    "time under another name": (lambda: labelled("frame", "x", stamp=("frame", DATES)).T, "s"),
    "units first": (lambda: labelled("step", "neuron", step=TIMES).T, ""),
    "named units first": (lambda: labelled("s", "x", s=TIMES, x=[*map(str, range(24))]).T, ""),
    "one trial": (lambda: labelled("t", "x", t=TIMES).expand_dims("trial"), ""),
    "one variable": (lambda: labelled("t", "x", t=TIMES).to_dataset(name="rate"), ""),
    "a variable a unit": (lambda: frame(time=TIMES).set_index("time").to_xarray(), ""),
}


@pytest.mark.parametrize("name", LABELLED)
def test_time_labels_give_the_step(name):
    make, unit = LABELLED[name]
    recording = recording_of(make())
    assert (recording.dt, recording.time_unit) == (pytest.approx(0.25, rel=1e-12), unit)
    assert (recording.notes, recording.obstacle) == ((), None)
    np.testing.assert_array_equal(seen(recording), ACTIVITY)
    assert recording_of(make(), 0.25).dt == 0.25
    with pytest.raises(dn.ParameterError, match=r"dt=0.26 contradicts .* step is 0.25"):
        recording_of(make(), 0.26)


@pytest.mark.parametrize("given", [ACTIVITY, ACTIVITY.tolist(), frame(), xr.DataArray(ACTIVITY)])
def test_without_labels_time_is_in_samples_or_as_given(given):
    recording = recording_of(given)
    assert (recording.dt, recording.time_unit) == (1, "samples")
    assert "counted in samples" in recording.notes[0]
    assert (recording_of(given, 0.1).dt, recording_of(given, 0.1).notes) == (0.1, ())
    timed = recording_of(given, datetime.timedelta(milliseconds=2))
    assert (timed.dt, timed.time_unit) == (0.002, "s")


@pytest.mark.parametrize("kind", [np.float16, np.float32, np.int16, np.uint8, ">f8", bool])
def test_any_real_type_and_one_unit(kind):
    values = np.abs(3 * ACTIVITY[:, 0]).round().astype(kind)
    for given in (values, xr.DataArray(values), values[None, :, None]):
        np.testing.assert_array_equal(seen(recording_of(given)), values[:, None].astype(float))


def test_a_series_is_one_unit_whatever_its_name():
    recording = recording_of(pd.Series(ACTIVITY[:, 0], TIMES, name="t"))
    assert (recording.shape, recording.dt) == ((600, 1), 0.25)


def test_a_run_is_its_trajectory():
    run = dn.simulate([1, 2], 0.5, n=20, duration=20, record=3, record_every=2, rng=0)
    recording = recording_of(run.sel(g=2))
    assert recording.dt == pytest.approx(0.2)
    np.testing.assert_array_equal(seen(recording), run.trajectory.values[1])
    with pytest.raises(dn.ParameterError, match=r"isel\(\{'g': 0\}\)"):
        recording_of(run)
    with pytest.raises(dn.ParameterError, match="record=100"):
        recording_of(run.drop_vars("trajectory"))
    assert "is a map" in recording_of(run.sel(g=2).assign_attrs(leak=0.2)).obstacle.reason
    assert "white" in recording_of(run.sel(g=2).assign_attrs(correlation_time=1)).obstacle.reason


def test_gaps_of_every_kind_keep_their_place():
    lost = np.zeros(600, dtype=bool)
    lost[[5, 17, 18, *range(200, 330)]] = True
    expected = np.where(lost[:, None], np.nan, ACTIVITY)
    infinite = np.where(lost[:, None], np.inf, ACTIVITY)
    for given in (
        expected,
        infinite,
        np.ma.masked_array(ACTIVITY, np.isnan(expected)),
        pd.DataFrame(expected).astype("Float64"),
        pd.DataFrame(expected).fillna(-1).astype(object).replace(-1, "n/a"),
        pd.DataFrame(expected).dropna(),
        frame(time=TIMES)[~lost],
        frame(time=np.where(lost, np.nan, TIMES)),
    ):
        recording = recording_of(given, 0.25)
        np.testing.assert_array_equal(seen(recording), expected)
        np.testing.assert_array_equal(recording[150:][:400][:, [7, 2]], expected[150:550, [7, 2]])
        assert np.isnan(recording[210:220][:, :2]).sum() == 20
        assert f"gaps: {133 if 'row' in recording.notes[-1] else '3,192'} of" in recording.notes[-1]
    assert (
        np.isinf(infinite[5]).all() and "3,192 of them infinite" in recording_of(infinite).notes[0]
    )


def test_a_long_pause_takes_no_memory_and_joins_nothing():
    recording = recording_of(frame(time=TIMES + 1e9 * (np.arange(600) >= 300)))
    assert recording.dt == pytest.approx(0.25) and recording.samples < 2000
    assert np.isnan(seen(recording)[300:900]).all()


def test_channels_that_are_no_activity_are_named():
    given = frame(dead=2.0, blank=np.nan, counter=np.arange(600), animal="mouse")
    recording = recording_of(given, 1)
    np.testing.assert_array_equal(seen(recording), ACTIVITY)
    assert recording.notes == (
        "Left out as holding no numbers: column 'animal'.",
        "Left out as empty: column 'blank'.",
        "Left out as constant: column 'dead'.",
        "Left out as counting like a clock: column 'counter'.",
    )
    assert "clock: column 0." in recording_of(np.column_stack([TIMES, ACTIVITY])).notes[0]
    assert "No unit fluctuates" in recording_of(np.ones((600, 3))).obstacle.reason


@pytest.mark.parametrize("missing", [[], [300], [7, 100, 101, 400]])
@pytest.mark.parametrize(
    ("dt", "labels"),
    [
        (1 / 30, lambda times: times.round(2)),
        (0.025, lambda times: times.round(2)),
        (0.01, lambda times: (times + 9000).astype(np.float32)),
        (0.1, lambda times: times + np.random.default_rng(1).uniform(-0.015, 0.015, times.size)),
    ],
)
def test_rounded_or_jittered_labels_are_even(dt, labels, missing):
    given = frame(time=labels(dt * np.arange(600))).drop(index=missing)
    recording = recording_of(given)
    assert recording.obstacle is None and "taken as even" in recording.notes[-1]
    # Each of at most four stretches is known to a third of a step, out of 600.
    assert recording.dt == pytest.approx(dt, rel=3e-3) and recording_of(given, dt).dt == dt
    assert np.flatnonzero(np.isnan(seen(recording)[:, 0])).tolist() == missing


@pytest.mark.parametrize(
    "intervals",
    [
        np.random.default_rng(2).exponential(size=600),
        np.random.default_rng(2).uniform(0.5, 1.5, 600),
        np.repeat([0.1, 0.25], 300),
        np.geomspace(0.01, 10, 600),
    ],
)
def test_uneven_sampling_is_named(intervals):
    recording = recording_of(frame(time=intervals.cumsum()))
    assert "uneven" in recording.obstacle.reason
    assert (recording.samples, recording.dt) == (600, pytest.approx(intervals[1:].mean()))


def test_a_transposed_array_is_named_and_a_wide_one_is_not():
    offsets = 100 * np.arange(24)
    for given in (ACTIVITY.T, (ACTIVITY + offsets).T, ACTIVITY.T[:1], ACTIVITY.T[:3]):
        assert "transposed" in recording_of(given).obstacle.reason
    rng = np.random.default_rng(3)
    wide = lfilter([1], [1, -0.9], rng.normal(size=(50, 900)), axis=0)
    assert recording_of(wide).obstacle is None
    copies, sparse = np.tile(ACTIVITY[:, :1], 50), np.where(wide > 0, wide, np.nan)
    for given in (rng.normal(size=(50, 900)), copies, sparse, 1e200 * wide):
        assert recording_of(given).obstacle is None


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("activity.csv", "drivennet diagnose"),
        (None, "NoneType"),
        (3.0, "is a float"),
        ([], "no samples"),
        ([[1, 2], [3]], "unequal length"),
        (np.zeros((4, 5, 6)), "join trials"),
        (ACTIVITY * 1j, "complex"),
        (pd.DataFrame({"time": TIMES}), "no column of numbers"),
        (frame(time=np.tile(TIMES[:300], 2)), "goes back at row 300"),
        (frame(time=np.repeat(TIMES[:300], 2)), "repeats at row 1 "),
        (frame(time="noon"), "neither numbers nor dates"),
        (frame(time=TIMES, trial=1).set_index(["trial", "time"]), "several levels"),
        (xr.Dataset({"a": labelled("t", "x"), "b": labelled("t", "x")}), "'a', 'b'"),
    ],
)
def test_refusals(given, message):
    with pytest.raises(dn.ParameterError, match=message):
        recording_of(given)


@pytest.mark.parametrize("dt", [0, -1, 1e-200, np.nan, "1 ms", [1, 2]])
def test_a_bad_step(dt):
    with pytest.raises(dn.ParameterError, match="dt="):
        recording_of(ACTIVITY, dt)


def test_a_large_recording_is_not_copied(tmp_path, monkeypatch):
    monkeypatch.setattr("drivennet.diagnosis.recording._ENTRIES_AT_ONCE", 2**14)
    np.save(tmp_path / "large.npy", np.tile(ACTIVITY, (4, 20)))
    large = np.load(tmp_path / "large.npy", mmap_mode="r")
    for given in (
        large,
        np.ma.masked_greater(large, 5, copy=False),
        pd.DataFrame(large, copy=False).assign(time=np.arange(2400) / 4),
        xr.DataArray(large.T, dims=("unit", "time")),
    ):
        tracemalloc.start()
        recording_of(given)[:, :4]
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < large.nbytes / 4
