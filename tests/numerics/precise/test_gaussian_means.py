"""The quadratures against closed forms."""

from fractions import Fraction

import pytest

from drivennet.derivations.model.errors import ParameterError
from drivennet.derivations.model.transfer import as_transfer
from drivennet.numerics.precise.means import mean, pair_mean

SHARES = [Fraction(-9, 10), Fraction(1, 10**40), Fraction(1, 2), 1 - Fraction(1, 10**12), 1]


@pytest.mark.parametrize("variance", [Fraction(1, 10**16), 2, 10**4])
def test_one_point_means_of_erf(variance, mp, agrees):
    spread = 1 + mp.pi * mp.convert(variance) / 2
    erf = as_transfer("erf")
    agrees(mean(1, variance, erf, 40), 1 / mp.sqrt(spread), 40)
    agrees(mean(-1, variance, erf, 40), 2 / mp.pi * (mp.sqrt(spread) - 1), 40)
    assert mean(0, variance, erf, 40) == 0


@pytest.mark.parametrize("share", SHARES, ids=float)
def test_two_point_means_across_a_kink(share, mp, agrees):
    angle, relu = mp.acos(mp.convert(share)), as_transfer("relu")
    rest = mp.pi - angle
    agrees(pair_mean(1, 1, 3 * share, 3, relu, 15), rest / (2 * mp.pi), 15)
    expected = 3 * (mp.sin(angle) + rest * mp.cos(angle)) / (2 * mp.pi)
    agrees(pair_mean(0, 0, 3 * share, 3, relu, 15), expected, 15)


@pytest.mark.parametrize("share", SHARES[::2], ids=float)
def test_two_point_means_of_different_orders(share, mp, agrees):
    # The primitive of sin is 1 - cos.
    expected = mp.exp(-1) - mp.exp(-2) * mp.cosh(2 * mp.convert(share))
    agrees(pair_mean(-1, 1, 2 * share, 2, as_transfer("sin"), 12), expected, 12)


def test_higher_derivatives_include_the_delta_functions_at_kinks(mp, agrees):
    hard_tanh = as_transfer("hard_tanh")
    agrees(mean(2, 2, as_transfer("relu"), 30), mp.npdf(0, 0, mp.sqrt(2)), 30)
    agrees(mean(3, 2, hard_tanh, 30), -mp.npdf(1, 0, mp.sqrt(2)), 30)
    with pytest.raises(ParameterError, match="kinks"):
        pair_mean(2, 2, 1, 2, hard_tanh, 10)


def test_a_step_too_narrow_for_any_node_is_found(mp, agrees):
    width = mp.mpf(10) ** -4 / mp.sqrt(2)
    expected = 2 * mp.npdf(mp.mpf(1) / 3, 0, mp.sqrt(1 + width**2))
    agrees(mean(1, 1, as_transfer("erf(10000*(x - 1/3))"), 15), expected, 15)


def test_growth_moves_the_range_of_the_quadrature(mp, agrees):
    agrees(pair_mean(0, 0, 400, 400, as_transfer("exp(x)"), 20), mp.exp(800), 20)


def test_zero_variance_is_a_limit():
    assert mean(1, 0, as_transfer("tanh"), 20) == 1
    assert pair_mean(1, 1, 0, 0, as_transfer("relu"), 20) == 0.5


@pytest.mark.parametrize(("covariance", "variance"), [(2, 1), (-2, 1), (0, -1)])
def test_impossible_moments_are_refused(covariance, variance):
    with pytest.raises(ParameterError, match="c0"):
        pair_mean(0, 0, covariance, variance, as_transfer("tanh"), 10)
