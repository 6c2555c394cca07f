"""The streaming sums, against their definitions."""

import numpy as np
import pytest

from drivennet.diagnosis import statistics
from drivennet.diagnosis.bands import bands_of
from drivennet.diagnosis.statistics import gather, sampling_variance

ROUNDING = 1e-9  # of sums by FFT, on values that span a few digits


def walks(samples=403, units=37):
    return np.random.default_rng(0).normal(size=(samples, units)).cumsum(0)


def with_gaps(values):
    values = values.copy()
    values[np.random.default_rng(1).random(values.shape) < 0.002] = np.nan
    values[:60, 3] = values[200:230] = np.nan
    return values


def assert_as_defined(found, values):
    values = values.astype(float)
    lags = range(1, len(found.fall))
    fall = [np.nanmean((values[lag:] - values[:-lag]) ** 2) / 2 for lag in lags]
    steps = np.diff(values, axis=0)
    assert found.fall == pytest.approx([0, *fall], rel=ROUNDING)
    assert found.means == pytest.approx(np.nanmean(values, 0), rel=ROUNDING)
    assert found.variances == pytest.approx(np.nanvar(values, 0), rel=ROUNDING)
    assert found.step_squares == pytest.approx(np.nanmean(steps**2, 0), rel=ROUNDING)
    assert found.step_fourths == pytest.approx(np.nanmean(steps**4, 0), rel=ROUNDING)


@pytest.mark.parametrize(
    "values",
    [
        walks(),
        walks(units=1),
        walks() + 1e9,
        with_gaps(walks()),
        walks().astype(np.float32),
        (walks() * 3 + 128).clip(0, 255).astype(np.uint8),
    ],
    ids=["plain", "one unit", "offset", "gaps", "float32", "uint8"],
)
def test_the_sums_are_as_defined(values):
    assert_as_defined(gather(values), values)


def test_a_large_file_is_read_in_pieces(tmp_path, monkeypatch):
    monkeypatch.setattr(statistics, "LONGEST_LAG", 10)
    monkeypatch.setattr(statistics, "_VALUES_AT_ONCE", 16)
    monkeypatch.setattr(statistics, "KEPT_SAMPLES", 100)
    values, columns, done = with_gaps(walks()), [0, *range(2, 37)], []
    np.save(tmp_path / "x.npy", values)
    found = gather(np.load(tmp_path / "x.npy", mmap_mode="r"), columns, done.append)
    assert_as_defined(found, values[:, columns])
    assert sum(done) == 403 * 36
    assert found.outline[0, 0] == pytest.approx(values[:5, 0].mean())


@pytest.mark.parametrize(("in_time", "of_units"), [(0, 0), (1, 0), (0, 1), (1, 1)])
def test_the_error_allows_for_shared_fluctuations_and_unequal_units(in_time, of_units):
    rng, shape = np.random.default_rng(2), (16, 16, 2000)
    cells = rng.normal(size=shape) + in_time * rng.normal(size=(16, 1, 2000))
    cells += of_units * rng.normal(size=(1, 16, 2000))
    found = sampling_variance((cells - cells.mean((0, 1))) / 256).mean()
    exact = 1 / 256 + (in_time + of_units) / 16
    # 2,000 draws give it to 1%. Dropping negative differences between units adds up to 0.15 / 256.
    assert 0.97 * exact < found < 1.03 * exact + 0.15 / 256


def test_the_bands_hold_the_spectrum_of_the_changes():
    """A walk's steps are white, and those of white noise have the power 4 sin^2(frequency / 2)."""
    found = gather(walks(4000, 20) + np.random.default_rng(3).normal(size=(4000, 20)))
    bands = bands_of(found)
    of_noise = 2 - 2 * np.diff(np.sin(bands.edges)) / bands.widths
    # The window smooths over about a third of a band.
    assert bands.of_noise == pytest.approx(of_noise, abs=0.01)
    deviations = (bands.power * found.variance / (1 + of_noise) - 1) / bands.scatter
    assert np.abs(deviations).max() < 3.5  # standard errors, for 23 bands
