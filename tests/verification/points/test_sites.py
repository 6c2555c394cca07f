"""The audit simulates where its sizes and steps are good enough."""

from dataclasses import replace

import pytest

import drivennet as dn
from drivennet.derivations.model.transfer import as_transfer
from drivennet.verification.points import sites
from drivennet.verification.witness import designs
from drivennet.verification.witness.experiment import Point
from drivennet.verification.witness.measurement import measured


@pytest.mark.parametrize("text", ["tanh", "x/(1+abs(x))", "atan(x)"])
def test_the_smallest_network_is_large_for_its_decay_time(text):
    smallest, *_ = designs.ladder(as_transfer(text))
    g, sigma = zip(*smallest.points, strict=True)
    assert dn.regime(g, sigma, transfer=text).tolist() == ["contracting", "chaotic"]
    assert (dn.decay_time(g, sigma, transfer=text) ** 4).max() <= 2 * smallest.n


def test_a_regime_that_is_always_too_slow_is_left_out():
    (point,) = sites.points_where_large(2, as_transfer("tanh"))
    assert dn.regime(*point) == "contracting"


def test_the_step_follows_a_narrow_bump_under_strong_input():
    # At dt = 0.1 the exponent here is 0.13 too high.
    bump, point = as_transfer("exp(-x^2)"), Point(7.76, 4.0)
    simulated = measured(
        replace(designs.drawn(bump, point), n=300, networks=4), "lyapunov_exponent"
    )
    assert abs(simulated.mean - dn.lyapunov_exponent(*point, transfer=bump)) < 0.13 / 3
