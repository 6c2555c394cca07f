"""The edges of the plane for tanh, against limits that are known in closed form."""

import math

import numpy as np
import pytest
from scipy import integrate, special

import drivennet as dn

SCALARS = [
    "variance",
    "static_variance",
    "decay_time",
    "spectral_radius",
    "ground_state_energy",
    "lyapunov_exponent",
    "memory_capacity",
    "network_memory_capacity",
    "replica_overlap",
]
CURVES = [
    "autocorrelation",
    "quantum_potential",
    "ground_state",
    "memory_curve",
    "network_memory_curve",
]


def close(expected, rel=1e-12):
    return pytest.approx(expected, rel=rel, abs=0)


@pytest.mark.parametrize("name", SCALARS + CURVES)
def test_the_whole_plane_is_finite_and_raises_no_floating_point_error(name):
    g = [0, 5e-324, 1e-160, 1e-8, 0.5, 1 - 2**-53, 1, 1 + 2**-52, 1 + 1e-8, 2, 100, 1e4]
    sigma = [0, 5e-324, 1e-300, 1e-20, 1e-8, 0.5, 100, 1e4]
    lags = np.array([-1e6, 0, 1e-300, 1, 1e6, 1e308])[:, None, None]
    with np.errstate(all="raise"):
        values = getattr(dn, name)(*[lags][: name in CURVES], np.array(g)[:, None], sigma)
    infinite = np.argwhere(~np.isfinite(values)).tolist()
    assert infinite == ([[g.index(1), 0]] if name == "decay_time" else [])


@pytest.mark.parametrize("g", [0, 1e-300])
@pytest.mark.parametrize("sigma", [1e-100, 0.3, 100])
def test_uncoupled_units_are_ornstein_uhlenbeck_processes(g, sigma):
    lags = np.array([0, 0.5, 30])
    assert dn.autocorrelation(-lags, g, sigma) == close(sigma**2 * np.exp(-lags))
    assert dn.memory_curve(lags, g, sigma) == close(2 * np.exp(-2 * lags))
    assert dn.lyapunov_exponent(g, sigma) == close(-1)
    assert dn.quantum_potential(lags, g, sigma) == close(1)
    assert dn.network_memory_capacity(g, sigma) == dn.ground_state(1, g, sigma) == 0


@pytest.mark.parametrize("g", [1e-7, 0.5, 1 - 1e-8])
@pytest.mark.parametrize("sigma", [0, 1e-150, 1e-300])
def test_a_quiet_network_is_linear(g, sigma):
    rate = math.sqrt((1 - g) * (1 + g))
    assert dn.variance(g, sigma) == close(sigma**2 / rate)
    assert dn.decay_time(g, sigma) == close(1 / rate)
    assert dn.lyapunov_exponent(g, sigma) == close(g - 1)
    assert dn.memory_capacity(g, sigma) == close(1)
    assert dn.network_memory_capacity(g, sigma) == close(g**2 / (1 + rate))
    assert dn.memory_curve(2, g, sigma) == close(2 * rate * math.exp(-4) * special.i0(4 * g))
    assert dn.replica_overlap(g, sigma) == dn.variance(g, sigma)
    assert dn.regime(g, sigma) == "contracting"


def test_the_onset_without_input():
    assert [getattr(dn, name)(1, 0) for name in SCALARS] == [0, 0, math.inf, 1, 0, 0, 1, 1, 0]
    assert [getattr(dn, name)(3, 1, 0) for name in CURVES] == [0] * 5
    assert dn.regime(1, 0) == "contracting"
    assert dn.critical_coupling(0) == dn.instability_coupling(0) == 1
    assert dn.optimal_coupling(0) == close(1)
    assert dn.critical_noise(1) == 0
    with pytest.raises(dn.NoSolutionError, match=r"no transition to chaos at g=0\.99"):
        dn.critical_noise([2, 0.99])


@pytest.mark.parametrize("sigma", [1e-15, 1e-100, 1e-300])
def test_vanishing_input_at_the_onset(sigma):
    # With <phi'> = 1 - c0 the condition on the variance becomes sigma^4 = 2 c0^3.
    amplitude = np.cbrt(sigma) ** 2 / 2 ** (1 / 6)
    assert dn.variance(1, sigma) == close(amplitude**2)
    assert dn.decay_time(1, sigma) == close(1 / (math.sqrt(2) * amplitude))


def test_just_above_the_onset_the_well_is_a_squared_hyperbolic_secant():
    excess = 2.0**-40  # the corrections are of this relative size, times a few
    g, rate = 1 + excess, excess / math.sqrt(3)
    lags = np.array([0, 0.3, 1, 8]) / rate
    shape = 1 / np.cosh(rate * lags)
    assert dn.autocorrelation(lags, g, 0) == close(excess * shape, 1e-10)
    assert dn.quantum_potential(lags, g, 0) == close(rate**2 * (1 - 6 * shape**2), 1e-10)
    assert dn.ground_state(lags, g, 0) == close(math.sqrt(3 * rate / 4) * shape**2, 1e-10)
    assert dn.lyapunov_exponent(g, 0) == close(excess**2 / 2, 1e-10)
    assert dn.potential(excess / 2, g, 0) == close(-(excess**4) / 32, 1e-10)
    assert dn.regime(g, 0) == "chaotic"


def test_chaos_without_input_recalls_nothing():
    assert dn.memory_capacity(2, 0) == dn.memory_curve(1, 2, 0) == dn.replica_overlap(2, 0) == 0
    # The replicas' equation is linear in a small overlap.
    assert dn.replica_overlap(2, 1e-100) == close(1e-200 * dn.decay_time(2, 0), 1e-9)


@pytest.mark.parametrize("sigma", [1e-3, 0.5, 10, 70])
def test_on_the_transition_the_ground_state_is_the_velocity(sigma):
    g = dn.critical_coupling(sigma)
    assert abs(dn.lyapunov_exponent(g, sigma)) < 1e-13
    assert dn.replica_overlap(g, sigma) == close(dn.variance(g, sigma), 1e-9)
    assert dn.regime([g * (1 - 1e-12), g * (1 + 1e-12)], sigma).tolist() == ["expansive", "chaotic"]
    lags = np.array([0, 0.1, 1, 4]) * dn.decay_time(g, sigma)
    speed = np.sqrt(-2 * dn.potential(dn.autocorrelation(lags, g, sigma), g, sigma))
    wave = dn.ground_state(lags, g, sigma)
    assert wave / wave[0] == close(speed / sigma**2, 1e-9)


@pytest.mark.parametrize("g, sigma", [(1e-3, 0.5), (0.5, 0.5), (2, 0), (100, 1), (1, 1e-8)])
def test_the_ground_state_has_unit_norm(g, sigma):
    logs = np.linspace(-45, 45, 901)  # the trapezoid rule in log(lag) converges geometrically
    density = dn.ground_state(np.exp(logs), g, sigma) ** 2 * np.exp(logs)
    assert 2 * integrate.trapezoid(density, logs) == close(1, 1e-9)


def test_network_memory_at_tiny_arguments_is_its_first_term():
    start, gain = dn.memory_curve(0, 2, 0.5), math.sqrt(1 - dn.decay_time(2, 0.5) ** -2)
    assert dn.network_memory_curve(1e-20, 2, 0.5) == close(start * (gain * 1e-20) ** 2)
    assert dn.memory_curve(-1e-300, 2, 0.5) == dn.network_memory_curve(-1, 2, 0.5) == 0


def test_the_potential_is_even_and_ends_at_the_variance():
    c0 = dn.variance(2, 0.5)
    assert dn.potential([-c0, c0], 2, 0.5) == close(-(0.5**4) / 2)
    assert dn.potential(-1e-100, 2, 0.5) == close(-((1e-100 / dn.decay_time(2, 0.5)) ** 2) / 2)
    assert dn.potential(0, 0.5, 0) == 0
    with pytest.raises(dn.ParameterError, match=r"c=-2\.0 .* variance 1\.9699"):
        dn.potential([0, -2], 2, 0.5)


@pytest.mark.parametrize("sigma", [1e-3, 0.5, 100])
def test_the_optimum_is_a_maximum(sigma):
    g = dn.optimal_coupling(sigma)
    step = 1e-4 * (g - 1)
    below, top, above = dn.network_memory_capacity([g - step, g, g + step], sigma)
    # A parabola's vertex, which the cubic term shifts by about 1e-4 of the step.
    assert abs(above - below) < 1e-3 * (2 * top - above - below)
