"""The parameters, from Gaussian units with a known autocorrelation and from simulated networks."""

import numpy as np
import pytest
from matplotlib.path import Path
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import drivennet as dn
from drivennet.derivations.model.transfer import as_transfer
from drivennet.diagnosis.parameters import NAMES, estimate
from drivennet.diagnosis.parameters.theory import states_with
from drivennet.diagnosis.statistics import gather
from drivennet.numerics.doubles.states import tables_of

STEP, SAMPLES = 0.2, 2500
LAGS = STEP * np.arange(SAMPLES + 1)


def units_with(autocorrelation, units=100):
    """Independent Gaussian units, by embedding their covariance in a circulant matrix."""
    spectrum = np.maximum(np.fft.hfft(autocorrelation)[: SAMPLES + 1], 0)
    white = np.random.default_rng(0).standard_normal((units, 2 * SAMPLES))
    return np.fft.irfft(np.fft.rfft(white) * np.sqrt(spectrum))[:, :SAMPLES].T


def sine_network(g, sigma):
    """The paper's equations 7 and 11 by hand, with <sin x sin y> = exp(-c0) sinh(c)."""

    def squared_speed(c, c0):
        return c**2 - 4 * g**2 * np.exp(-c0) * np.sinh(c / 2) ** 2

    c0 = brentq(lambda c: squared_speed(c, c) - sigma**4, sigma**2, 20)
    return solve_ivp(
        lambda _, c: -np.sqrt(np.abs(squared_speed(c, c0))) * np.sign(c),
        LAGS[[0, -1]], [c0], t_eval=LAGS, rtol=1e-9, atol=1e-12,
    ).y[0]  # fmt: skip


def linear_network(g, sigma):
    rate = np.sqrt(1 - g**2)
    return sigma**2 / rate * np.exp(-rate * LAGS)


@pytest.fixture(scope="module")
def chaotic():
    return units_with(sine_network(1.9, 0.5))


def expect_covered(found, **truth):
    """Three standard errors, so that all of this file's comparisons pass together by design."""
    for name, value in truth.items():
        assert abs(getattr(found, name).value - value) < 3 * getattr(found, name).stderr, name


def test_the_parameters_survive_noise_offsets_gaps_and_a_unit_of_time(chaotic):
    rng = np.random.default_rng(1)
    seen = chaotic + 0.3 * rng.standard_normal(chaotic.shape) + rng.normal(50, 10, 100)
    seen[700:760] = np.nan
    found = estimate(gather(seen), as_transfer("sin"), dt=STEP * 0.02)
    exponent = dn.lyapunov_exponent(1.9, 0.5, transfer="sin") / 0.02
    expect_covered(found, g=1.9, sigma=0.5, time_constant=0.02, lyapunov_exponent=exponent)
    for name in NAMES:  # or any estimate would pass
        assert getattr(found, name).stderr < 0.1 * getattr(found, name).value
    assert "wide" not in found.remark


def test_the_outline_spans_two_standard_errors(chaotic):
    found = estimate(gather(chaotic), as_transfer("sin"), STEP)
    centre = found.g.value, found.sigma.value
    assert Path(found.region).contains_point(centre)
    reach = np.abs(found.region - centre).max(0)
    assert reach == pytest.approx([2 * found.g.stderr, 2 * found.sigma.stderr])


@pytest.mark.parametrize("g", [0.3, 0.95])
def test_a_linear_network_needs_its_time_constant(g):
    statistics = gather(units_with(linear_network(g, 0.4)))
    alone = estimate(statistics, as_transfer("linear"), STEP)
    # Every g from 0 to 1 has the same autocorrelation, at some time constant.
    assert alone.region[:, 0].min() < 0.05 and alone.region[:, 0].max() > 0.99
    assert "Give the time constant" in alone.remark
    expect_covered(alone, g=g, sigma=0.4, time_constant=1, lyapunov_exponent=g - 1)
    told = estimate(statistics, as_transfer("linear"), STEP, time_constant=1)
    expect_covered(told, g=g, sigma=0.4, lyapunov_exponent=g - 1)
    assert told.g.stderr < alone.g.stderr / 3
    assert told.time_constant == (1, 0)


def test_a_rectifier_has_no_scale():
    activity = units_with(linear_network(0.8, 0.4), units=20)
    small, large = (estimate(gather(k * activity), as_transfer("relu"), STEP, 1) for k in (1, 4))
    # The two fits start from other places, and stop within a tenth of a standard error.
    assert large.g.value == pytest.approx(small.g.value, abs=small.g.stderr / 5)
    assert large.sigma.value / 4 == pytest.approx(small.sigma.value, abs=small.sigma.stderr / 5)


def test_a_static_part_is_taken_from_the_theory_and_not_from_the_means():
    transfer = "tanh(x + 1/2)"
    run = dn.simulate(
        3, 0.5, n=1000, duration=300, record=100, transfer=transfer, measure="lyapunov_exponent",
        rng=1,
    )  # fmt: skip
    activity = run.trajectory.values
    found, centred = (
        estimate(gather(a), as_transfer(transfer), 0.1)
        for a in (activity, activity - activity.mean(0))
    )
    exponent = run.lyapunov_exponent.item()
    expect_covered(found, g=3, sigma=0.5, time_constant=1, lyapunov_exponent=exponent)
    assert found.g.stderr < 0.2
    assert centred.g == pytest.approx(found.g)


@pytest.mark.parametrize(("transfer", "g"), [("relu", 1.2), ("tanh(x + 1/2)", 3), ("sin", 2)])
def test_the_states_are_those_that_the_theory_finds_from_g_and_sigma(transfer, g):
    (state,) = dn.stationary_states(g, 0.5, transfer=transfer)
    dynamic = np.array([state.variance - state.static_variance])
    found, exists = states_with(tables_of(as_transfer(transfer)), dynamic, 0.5**2 / dynamic)
    assert exists.all()
    # The share of the variance that fluctuates is sought to 1e-9.
    assert [*found.g, *found.sigma, *found.c0] == pytest.approx([g, 0.5, state.variance], rel=1e-7)


@pytest.mark.parametrize("state", [0, 2])
def test_each_of_two_coexisting_states_gives_the_one_network(state):
    model = {"transfer": "tanh(x) + 2*tanh(x)**3", "state": state}
    activity = units_with(dn.autocorrelation(LAGS, 0.75, 0.1, **model))
    found = estimate(gather(activity), as_transfer(model["transfer"]), STEP, 1)
    exponent = dn.lyapunov_exponent(0.75, 0.1, **model)
    expect_covered(found, g=0.75, sigma=0.1, lyapunov_exponent=exponent)
    assert found.g.stderr < 0.03


@pytest.mark.parametrize(
    ("transfer", "scale", "time_constant"),
    [
        ("linear", 1, None),
        ("sin", 1, 3),
        ("sin", 0.1, 1),
        ("sin", 0.01, None),  # it fits, with a time constant far below the step
        ("linear", 1e-40, None),  # beyond the tables
        ("linear", 1e40, None),
        ("Max(0, x - 90) + Min(0, x + 90)", 1, None),  # flat wherever the activity goes
    ],
)
def test_a_wrong_function_scale_or_time_constant_gives_no_numbers(
    chaotic, transfer, scale, time_constant
):
    found = estimate(gather(scale * chaotic), as_transfer(transfer), STEP, time_constant)
    assert np.isnan([getattr(found, name) for name in NAMES]).all()
    assert found.remark.startswith("No parameters were estimated")
    assert not found.region.size
