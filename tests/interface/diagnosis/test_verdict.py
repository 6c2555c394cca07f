"""Verdicts and refusals, mostly on Gaussian processes with the theory's autocorrelation."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import ndimage, signal

import drivennet as dn
from drivennet.diagnosis.bands import bands_of
from drivennet.diagnosis.fit import fit_family
from drivennet.diagnosis.statistics import gather
from drivennet.diagnosis.verdict import ASSUMES, judge

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

SIGMA, DT, SAMPLES = 0.5, 0.1, 4000
STABLE, CHAOTIC = 1.2, 2.5
TIME = DT * np.arange(SAMPLES)[:, None]


@cache
def amplitudes(g, dt, samples):
    curve = dn.autocorrelation(dt * np.arange(samples + 1), g, SIGMA)
    return np.sqrt(np.fft.hfft(curve)[: samples + 1].clip(0))


def activity(g, units=24, dt=DT, samples=SAMPLES, seed=0):
    white = np.random.default_rng(seed).normal(size=(units, 2 * samples))
    return np.fft.irfft(np.fft.rfft(white) * amplitudes(g, dt, samples))[:, :samples].T


def true_curvature(g):
    return np.diff(dn.autocorrelation([0, 1e-3, 2e-3], g, SIGMA), 2)[0] / 1e-6


def noise(like, seed=100):
    return np.random.default_rng(seed).normal(size=like.shape)


def noisy(values, size, seed=100):
    return values + size * values.std() * noise(values, seed)


def judged(values, dt=DT):
    return judge(gather(values), dt)


def with_nan(values, where):
    return np.where(where, np.nan, values)


def one_pole(values, time):
    kept = np.exp(-DT / time)
    return signal.lfilter([1 - kept], [1, -kept], values, axis=0)[200:]


def butterworth(values, order, cutoff, kind="low"):
    return signal.sosfilt(signal.butter(order, cutoff, kind, output="sos"), values, axis=0)[200:]


SOUND = {
    "fine sampling": lambda g: (activity(g, 8, 0.005, 60_000), 0.005),
    "coarse sampling": lambda g: (activity(g, 100, 0.4, 2500), 0.4),
    "noise as large as the signal, unequal": lambda g: (
        noisy(activity(g, 24, 0.02, 20_000), np.linspace(0, 1.5, 24)),
        0.02,
    ),
    "one unit": lambda g: (activity(g, 1, samples=60_000), DT),
    "integers": lambda g: (np.rint(20 * activity(g) + 2000).astype(np.uint16), 20 * DT),
    "scattered gaps": lambda g: (with_nan(activity(g), noise(activity(g)) > 1.5), DT),
    "trials": lambda g: (with_nan(activity(g, 60), TIME % 20 >= 10), DT),
}


@pytest.mark.parametrize("kind", SOUND)
@pytest.mark.parametrize(("g", "verdict"), [(STABLE, "not chaotic"), (CHAOTIC, "chaotic")])
def test_a_sound_recording_gets_its_verdict(kind, g, verdict):
    found = judged(*SOUND[kind](g))
    assert found.verdict == verdict, found.reason
    assert found.reason.endswith(ASSUMES)
    # Fourteen cases all lie within 3.5 standard errors 99 times in 100.
    assert abs(found.curvature - true_curvature(g)) < 3.5 * found.curvature_stderr


def test_scale_offsets_and_the_unit_of_time_change_only_the_units():
    values = noisy(activity(CHAOTIC), 0.2)
    plain, other = judged(values), judged(-1e-6 * values + np.arange(24), 1e3 * DT)
    assert plain.verdict == other.verdict == "chaotic"
    # The offsets take seven digits, and the fit stops within a hundredth of an error.
    for name, factor in ("curvature", 1e18), ("curvature_stderr", 1e18), ("slope", 1e15):
        assert getattr(other, name) * factor == pytest.approx(getattr(plain, name), rel=1e-3)


def test_the_slope_the_noise_and_the_plotted_curves_are_the_theorys():
    values = activity(CHAOTIC, 100)
    found = judged(values + 0.3 * noise(values))
    # Each is measured to 1 or 2%.
    assert found.slope == pytest.approx(SIGMA**2, rel=0.05)
    assert found.noise_variance == pytest.approx(0.09, rel=0.05)
    theory = dn.autocorrelation(found.lags, CHAOTIC, SIGMA)
    assert found.fitted[0] - found.fitted == pytest.approx(theory[0] - theory, rel=0.05)
    assert (abs(found.fitted - found.measured) < 3 * found.measured_stderr)[1:].all()


def test_two_errors_cover_the_curvature():
    deviations = []
    for seed, g in enumerate([0.5, 1.5, 1.9, 3] * 8):
        found = gather(noisy(activity(g, 4, seed=seed), 0.1, 100 + seed))
        fit = fit_family(bands_of(found), found.fall / found.variance, 4, 0)
        truth = true_curvature(g) * DT**2 / found.variance
        deviations.append((fit.curvature - truth) / fit.curvature_stderr)
    # With exact errors, 32 cases have over four misses twice in 100, and their root mean square
    # is 1 +- 0.125. The allowance for other transfer functions lowers it by up to a fifth.
    assert np.sum(np.abs(deviations) > 2) <= 4
    assert 0.5 < np.sqrt(np.mean(np.square(deviations))) < 1.38


FILTERS = {
    "one pole, short": lambda x: one_pole(x, 0.15),
    "one pole, long": lambda x: one_pole(x, 2),
    "calcium": lambda x: one_pole(one_pole(x, 0.3), 3),
    "Butterworth": lambda x: butterworth(x, 4, 0.1),
    "moving average": lambda x: ndimage.uniform_filter1d(x, 10, axis=0),
    "Gaussian": lambda x: ndimage.gaussian_filter1d(x, 3, axis=0),
    "interpolated": lambda x: signal.resample_poly(x[::4], 4, 1, window=("kaiser", 2)),
}


@pytest.mark.parametrize(
    ("kind", "size"), [("one pole, short", 0), ("interpolated", 0), *((k, 0.15) for k in FILTERS)]
)
def test_a_filtered_stable_network_is_not_called_chaotic(kind, size):
    found = judged(noisy(FILTERS[kind](activity(STABLE)), size))
    assert found.verdict == "undecided"
    assert not found.model_fits
    assert "filter" in found.reason


def sine(period, phases=0):
    return np.sin(2 * np.pi * TIME / period + phases)


def logistic_map():
    values = [0.3]
    for _ in range(3000):
        values.append(3.9 * values[-1] * (1 - values[-1]))
    return np.array(values)[:, None]


SPOILED = {
    "white noise": ("coarse", noise),
    "coarse sampling": ("coarse", lambda x: activity(0, dt=1.0)),
    "logistic map": ("coarse", lambda x: logistic_map()),
    "few samples": ("short", lambda x: x[:100]),
    "few time constants": ("short", lambda x: activity(STABLE, dt=0.005)),
    "random walks": ("short", lambda x: noise(x).cumsum(0)),
    "every second row missing": ("gaps", lambda x: with_nan(x, np.arange(SAMPLES)[:, None] % 2)),
    "overflow": ("scale", lambda x: 1e200 * x),
    "common rhythm": ("rhythm", lambda x: x + 0.4 * sine(5)),
    "slow rhythm, own phases": ("rhythm", lambda x: x + 0.7 * sine(25, np.arange(24))),
    "weak hum": ("rhythm", lambda x: x + 0.02 * sine(0.37)),
    "drift": ("drift", lambda x: x + TIME / 250),
    "step": ("drift", lambda x: x + (TIME > 150)),
    "high-pass filter": ("high-pass", lambda x: butterworth(x, 2, 0.005, "high")),
    "binary": ("counts", lambda x: x > 0),
    "rates from few spikes": ("counts", lambda x: np.random.default_rng(0).poisson(x > 0) / DT),
    "many spikes": ("counts", lambda x: np.random.default_rng(0).poisson(50 + 30 * np.tanh(x))),
    "held values": ("counts", lambda x: x.repeat(2, axis=0)),
    "filled gaps": (
        "smooth",
        lambda x: pd.DataFrame(with_nan(x, noise(x) > -0.5)).interpolate().values,
    ),
    "artefacts": ("outliers", lambda x: x + 30 * (noise(x) > 3.7)),
    "a mark for gaps": ("outliers", lambda x: np.where(noise(x) > 3, -999, x)),
    "rates": ("not Gaussian", lambda x: np.tanh(x)),
    "saturated rates": ("not Gaussian", lambda x: np.tanh(2 * x)),
    "clipped": ("not Gaussian", lambda x: np.clip(x, -1.5 * x.std(), 1.5 * x.std())),
    "dead channels": (
        "not Gaussian",
        lambda x: np.where((TIME > 250) & (np.arange(24) < 4), 0, x),
    ),
    "common input": ("common", lambda x: x + 0.6 * activity(STABLE, 1, seed=1)),
    "duplicates": ("common", lambda x: np.tile(x, 2)),
    "components": ("components", lambda x: np.linalg.svd(x - x.mean(0), False)[0][:, :5]),
    "two kinds of unit": ("misfit", lambda x: np.hstack([x, activity(0, dt=0.8, seed=1)])),
    "damped oscillators": (
        "misfit",
        lambda x: signal.lfilter([1, -0.95], [1, -1.9, 0.9125], noise(x), axis=0),
    ),
}


@pytest.mark.parametrize("death", [50, 250])
def test_dead_channels_get_a_remedy_that_works(death):
    dead = (death < TIME) & (np.arange(24) < 4)
    assert "with NaN" in judged(np.where(dead, 0, activity(STABLE))).reason
    assert judged(np.where(dead, np.nan, activity(STABLE))).verdict == "not chaotic"


@pytest.mark.parametrize("kind", SPOILED)
def test_what_the_model_does_not_describe_is_named(kind):
    cause, spoil = SPOILED[kind]
    found = judged(spoil(activity(STABLE)))
    assert (found.verdict, found.cause) == ("undecided", cause)
    assert not found.model_fits


def test_a_rhythm_comes_with_its_period():
    assert "period of about 5 (50 samples)" in judged(activity(STABLE) + sine(5)).reason


def test_the_edge_is_named():
    found = judged(activity(dn.critical_coupling(SIGMA), 100))
    assert (found.verdict, found.cause) == ("undecided", "edge")


def test_the_data_that_is_asked_for_gives_a_verdict():
    found = judged(activity(1.5, 1))
    assert found.cause == "imprecise"
    factor = int(found.reason.split(" times as much")[0].split()[-1])
    # The factor comes from a rough estimate, and aims at three standard errors.
    enough = judged(activity(1.5, factor))
    assert enough.curvature_stderr < 1.5 * max(abs(found.curvature), found.curvature_stderr) / 3


def test_one_huge_channel_is_named():
    values = activity(1.5)
    values[:, 0] *= 1000
    assert "Divide each channel" in judged(values).reason


@pytest.mark.parametrize(
    ("g", "sigma", "correlation_time"), [(3, 0, 0), (1.2, 0.5, 0.05), (1.2, 0.5, 3)]
)
def test_a_network_without_white_input_is_smooth(g, sigma, correlation_time):
    run = dn.simulate(
        g, sigma, n=300, duration=300, dt=DT, correlation_time=correlation_time, record=30, rng=0
    )
    assert judged(run.trajectory.values).cause == "smooth"


@pytest.mark.parametrize("name", ["santafe_laser", "lorenz", "mackey_glass"])
def test_chaos_of_few_dimensions_is_not_the_models(name):
    make = getattr(pytest.importorskip("reservoirpy.datasets"), name)
    series = make() if name == "santafe_laser" else make(4000)
    assert not judged(series).model_fits
    assert not judged(noisy(series[:, :1], 0.1)).model_fits


@pytest.mark.parametrize(
    "values",
    [TIME, TIME**2, sine(7), np.exp(-TIME), TIME == 5, TIME % 9.7, 0 * TIME, np.nan * TIME],
    ids=["ramp", "parabola", "sine", "decay", "pulse", "saw", "constant", "empty"],
)
def test_a_signal_without_chance_is_undecided(values):
    assert judged(values).verdict == "undecided"
