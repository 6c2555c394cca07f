"""The plain solver for maps, against published values and exact cases."""

import numpy as np
import pytest

import drivennet as dn
from drivennet.verification.oracles.plain_map import at_zero_leak, coupling_where, solve


# David Clark, github.com/davidclark1/rnn-lyapunov, data/max_exponent_operator.json at 41ba738.
@pytest.mark.parametrize(
    ("g", "leak", "exponent"),
    [(2, 1, 0.15472422983134979), (2, 0.5, 0.10778861324801278), (3, 0.25, 0.2254014581468722)],
)
def test_exponent_without_input(g, leak, exponent):
    assert solve(g, 0, leak).lyapunov_exponent == pytest.approx(exponent, abs=1e-9)


@pytest.mark.parametrize("correlation_time", [0, 3])
def test_an_uncoupled_unit_has_the_variance_of_the_convention(correlation_time):
    assert solve(0, 0.7, 0.3, correlation_time).variance == pytest.approx(0.49)


def test_a_linear_network_remembers_everything():
    state = solve(0.6, 0.5, 0.4, 0, "linear")
    assert state.memory_capacity == pytest.approx(1)
    assert 0.4 * state.memory_curve(np.arange(200)).sum() == pytest.approx(1)


def test_a_linear_network_in_continuous_time():
    variance = at_zero_leak(lambda leak: solve(0.6, 0.5, leak, 0, "linear", 20).variance)
    assert variance == pytest.approx(0.25 / np.sqrt(1 - 0.36), rel=1e-8)


def test_the_radius_of_a_linear_network_is_its_coupling():
    def excess(g):
        return solve(g, 0.5, 0.5, 0, "linear", 20).spectral_radius - 0.5

    assert coupling_where(excess, 0.1, 0.8) == pytest.approx(0.5)


@pytest.mark.parametrize("sigma", [0.3, 0.5, 1])
@pytest.mark.parametrize("time", [0, 2])
def test_the_boundary_at_full_leak_is_solved_however_it_rounds(sigma, time):
    # At some of these couplings the gain at lag 0 rounds to exactly 1.
    edge = dn.instability_coupling(sigma, leak=1, correlation_time=time)
    for g in edge + np.spacing(edge) * np.arange(-12, 13):
        assert solve(g, sigma, 1, time).lyapunov_exponent == pytest.approx(0, abs=1e-9)
