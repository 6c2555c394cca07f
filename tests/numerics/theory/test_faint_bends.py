"""Where units almost never reach a kink, a result is right or refused.

The references are for hard_tanh, whose slope's covariance has a derivative in closed form (Price).
"""

import math

import numpy as np
import pytest
from scipy import integrate, optimize

import drivennet as dn
from drivennet.numerics.doubles.tables.sheets import Sheets

CLIPPED = {"transfer": "hard_tanh"}
# The second kink lies so far out that the well is half of hard_tanh's. q is negligible.
ONE_SIDED = {"transfer": "clip(x, -1, 2)", "state": 0}
STATED = 1e-8


def integral(function, lower, upper):
    return integrate.quad(function, lower, upper, epsabs=0, epsrel=1e-11, limit=200)[0]


def covariance(c, c0, times=0):
    """The covariance of the slope, integrated so many ``times`` from 0 to c."""

    def by_angle(angle):
        v = c0 * math.sin(angle)
        densities = math.exp(-1 / (c0 + v)) - math.exp(-1 / (c0 - v)) * (v < c0 * 0.999)
        return (c - v) ** times * densities / (math.pi * math.factorial(times))

    return integral(by_angle, 0, math.asin(c / c0))


def state(g, sigma, share=1):
    """The variance and the squared decay rate, from the balance of energy."""

    def rim(c0):
        missed = share * math.erfc((2 * c0) ** -0.5)
        return (1 - g) * (1 + g) + g**2 * missed * (2 - missed)

    def balance(c0):
        return (rim(c0) * c0**2 - 2 * g**2 * share * covariance(c0, c0, 2)) / sigma**4 - 1

    c0 = optimize.brentq(balance, 0.005, 0.1, xtol=1e-300, rtol=1e-14)
    return c0, rim(c0)


def lag_of(c, g, c0, rim):
    return integral(lambda u: (rim * u**2 - 2 * g**2 * covariance(u, c0, 2)) ** -0.5, c, c0)


@pytest.mark.parametrize("sigma", [1e-3, 3e-4, 1e-4])
@pytest.mark.parametrize("height", [0.99, 0.9, 0.3])
def test_the_autocorrelation_is_right_up_to_the_limit(sigma, height):
    c0, rim = state(1, sigma)
    found = dn.autocorrelation(lag_of(height * c0, 1, c0, rim), 1, sigma, **CLIPPED)
    assert found / c0 == pytest.approx(height, abs=STATED)


@pytest.mark.parametrize("sigma", [1e-3, 3e-4])
def test_the_quantum_potential_is_right_up_to_the_limit(sigma):
    c0, rim = state(1, sigma)
    found = dn.quantum_potential(lag_of(0.99 * c0, 1, c0, rim), 1, sigma, **CLIPPED)
    assert found / rim == pytest.approx(1 - covariance(0.99 * c0, c0) / rim, abs=STATED)


@pytest.mark.parametrize("sigma", [0.15, 0.145])
def test_the_ground_state_is_right_up_to_the_limit(sigma):
    # A well this shallow binds with its area over positive lags, which is also psi(0)^2.
    c0, rim = state(0.5, sigma)
    area = integral(lambda c: 0.5**2 * covariance(c, c0) / (c * rim**0.5), 0, c0)
    assert dn.ground_state(0, 0.5, sigma, **CLIPPED) == pytest.approx(area**0.5, rel=STATED, abs=0)


@pytest.mark.parametrize("sigma", [3e-4, 1e-4])
def test_a_state_that_is_not_odd_is_right_up_to_the_limit(sigma):
    c0, rim = state(1, sigma, share=1 / 2)
    assert dn.variance(1, sigma, **ONE_SIDED) == pytest.approx(c0, rel=STATED)
    assert dn.decay_time(1, sigma, **ONE_SIDED) == pytest.approx(rim**-0.5, rel=STATED)


@pytest.mark.parametrize("g", [1 + 1e-12, 1 + 1e-11, 1 + 3e-11])
def test_a_tiny_static_variance_keeps_its_digits(g):
    c0, rim = state(g, 1e-4, share=1 / 2)
    mean = integral(lambda x: (x - 1) * math.exp(-(x**2) / (2 * c0)), 1, 3) / (math.tau * c0) ** 0.5
    static = (g * mean) ** 2 / rim
    assert dn.static_variance(g, 1e-4, **ONE_SIDED) == pytest.approx(static, rel=STATED, abs=0)


def test_the_critical_noise_is_right_up_to_the_limit():
    g = 1 + 2**-32

    def rim(c0):
        missed = math.erfc((2 * c0) ** -0.5) / 2
        return (1 - g) * (1 + g) + g**2 * missed * (2 - missed)

    def curvature(c0):
        return rim(c0) * c0 - g**2 * covariance(c0, c0, 1) / 2

    c0 = optimize.brentq(curvature, 0.005, 0.1, xtol=1e-300, rtol=1e-14)
    sigma = (rim(c0) * c0**2 - g**2 * covariance(c0, c0, 2)) ** 0.25
    assert dn.critical_noise(g, **ONE_SIDED) == pytest.approx(sigma, rel=STATED, abs=0)


@pytest.mark.parametrize(
    ("function", "arguments", "keywords"),
    [
        (dn.ground_state, (0, 0.5, 0.14), CLIPPED),
        (dn.ground_state, (0, 1, 1e-6), CLIPPED),
        (dn.quantum_potential, (1e10, 1, 1e-6), CLIPPED),
        (dn.autocorrelation, (1e13, 1, 1e-8), CLIPPED),
        (dn.potential, (0.008, 1, 1e-8), CLIPPED),
        (dn.replica_overlap, (1 + 1e-15, 1e-12), CLIPPED),
        (dn.decay_time, (1, 1e-8), ONE_SIDED),
        (dn.variance, (1, 1e-8), ONE_SIDED),
        (dn.static_variance, (1, 1e-5), ONE_SIDED),
        (dn.memory_capacity, (1, 1e-7), ONE_SIDED),
        (dn.network_memory_capacity, (1, 1e-7), ONE_SIDED),
        (dn.memory_curve, (1, 1, 1e-7), ONE_SIDED),
        (dn.network_memory_curve, (1, 1, 1e-7), ONE_SIDED),
        (dn.autocorrelation, (1e8, 1, 1e-5), ONE_SIDED),
        (dn.autocorrelation, (0, 1, 1e-8), ONE_SIDED),
        (dn.replica_overlap, (1, 1e-8), ONE_SIDED),
        (dn.stationary_states, (1, 1e-5), {"transfer": ONE_SIDED["transfer"]}),
        (dn.decay_time, (1, 0), {"transfer": "clip(x, -1, 1) + 1e-7", "state": 0}),
        (dn.regime, (1, 1.6218100973589264e-08), ONE_SIDED),
        (dn.critical_noise, (1 + 2**-45,), ONE_SIDED),
    ],
)
def test_beyond_it_a_result_is_refused(function, arguments, keywords):
    with pytest.raises(dn.ConvergenceError, match="almost never reach the bend"):
        function(*arguments, **keywords)


def test_what_does_not_depend_on_the_well_is_still_given():
    c0, rim = state(1, 1e-8)
    assert dn.decay_time(1, 1e-8, **CLIPPED) == pytest.approx(rim**-0.5, rel=STATED)
    assert dn.replica_overlap(1, 1e-8, **CLIPPED) == pytest.approx(c0, rel=STATED)
    c0, rim = state(0.5, 0.1)
    linear = c0 * math.exp(-(rim**0.5))
    assert dn.autocorrelation(1, 0.5, 0.1, **CLIPPED) == pytest.approx(linear, rel=STATED)


def test_short_lags_are_still_given():
    # The decay time is over 1e8, so c falls with its initial slope, -sigma^2.
    c0, _ = state(1, 1e-5)
    found = dn.autocorrelation([0, 1, 100], 1, 1e-5, **CLIPPED)
    assert found == pytest.approx([c0, c0 - 1e-10, c0 - 1e-8], rel=STATED, abs=0)


@pytest.mark.parametrize("sigma", [7e-7, 3.5e-9])
def test_each_lag_is_right_until_the_first_is_refused(sigma):
    c0, rim = state(1, sigma)
    with pytest.raises(dn.ConvergenceError, match="almost never reach the bend"):
        for height in 1 - np.logspace(-9, -1, 33):
            found = dn.autocorrelation(lag_of(height * c0, 1, c0, rim), 1, sigma, **CLIPPED)
            assert found / c0 == pytest.approx(height, abs=STATED)


def test_no_state_is_made_up():
    # As |phi(x)| <= |x|, silence is the only state at g = 1 without input.
    assert dn.variance(1, 0, **ONE_SIDED) == 0
    with pytest.raises(dn.DrivennetError):
        dn.variance(1, 0, **ONE_SIDED | {"state": 2})
    with pytest.raises(dn.ParameterError, match="state=1 is not available"):
        dn.variance(1, 1e-5, **ONE_SIDED | {"state": 1})


def test_a_state_that_is_not_odd_gives_what_the_bend_hardly_changes():
    c0, _ = state(1, 1e-5, share=1 / 2)
    assert dn.variance(1, 1e-5, **ONE_SIDED) == pytest.approx(c0, rel=STATED)
    assert dn.replica_overlap(1, 1e-5, **ONE_SIDED) == pytest.approx(c0, rel=STATED)
    assert dn.autocorrelation(1, 1, 1e-5, **ONE_SIDED) == pytest.approx(c0 - 1e-10, rel=STATED)
    assert dn.regime(1, 1e-5, **ONE_SIDED) == "contracting"
    # The slope is 1 for all but a share of the units that is below 1e-20.
    assert dn.spectral_radius(1, 1e-8, **ONE_SIDED) == pytest.approx(1, rel=STATED)
    for function in dn.lyapunov_exponent, dn.ground_state_energy:
        assert function(1, 1e-8, **ONE_SIDED) == pytest.approx(0, abs=1e-13)


def test_the_overlap_without_chaos_needs_no_two_point_table(monkeypatch):
    monkeypatch.setattr(Sheets, "_build", lambda *_: pytest.fail("a sheet was built"))
    keywords = {"transfer": "tanh(x) + sin(5*x)/10"}
    assert dn.replica_overlap(0.5, 3, **keywords) == dn.variance(0.5, 3, **keywords)


@pytest.mark.parametrize("keywords", [CLIPPED, ONE_SIDED, {"transfer": "x^7", "state": 0}])
def test_a_silent_network_binds_nothing(keywords):
    assert dn.ground_state(0, 1, 0, **keywords) == 0


def test_rounding_does_not_split_the_onset_of_a_straight_function():
    assert dn.instability_coupling(0, transfer="clip(x, -1, 2)") == pytest.approx(1, abs=1e-12)
