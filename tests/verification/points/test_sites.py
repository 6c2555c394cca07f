"""Where the audit tests how deviations fall with N."""

import pytest

import drivennet as dn
from drivennet.derivations.model.transfer import as_transfer
from drivennet.verification.points import sites
from drivennet.verification.witness import designs


@pytest.mark.parametrize("text", ["tanh", "x/(1+abs(x))", "atan(x)"])
def test_the_smallest_network_is_large_for_its_decay_time(text):
    smallest, *_ = designs.ladder(as_transfer(text))
    g, sigma = zip(*smallest.points, strict=True)
    assert dn.regime(g, sigma, transfer=text).tolist() == ["contracting", "chaotic"]
    assert (dn.decay_time(g, sigma, transfer=text) ** 4).max() <= 2 * smallest.n


def test_a_regime_that_is_always_too_slow_is_left_out():
    (point,) = sites.points_where_large(2, as_transfer("tanh"))
    assert dn.regime(*point) == "contracting"
