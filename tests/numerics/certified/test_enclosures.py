"""Balls hold the true value, and a false claim is never proved."""

import pytest
import sympy as sp
from flint import arb

from drivennet.derivations.language.means import Mean, f
from drivennet.derivations.language.notation import c0
from drivennet.numerics.certified import enclosures
from drivennet.numerics.certified.branch import CertifiedBranch
from drivennet.numerics.precise.arithmetic import working_bits


def by_mpmath(mp, orders, variance):
    mp.dps = 25

    def integrand(x):
        t = mp.tanh(x)
        factors = {-1: mp.log(mp.cosh(x)), 0: t, 1: 1 - t**2, 2: 2 * t * (t**2 - 1)}
        return mp.fprod(factors[order] for order in orders) * mp.npdf(x, 0, mp.sqrt(variance))

    return 2 * mp.quad(integrand, [k * mp.sqrt(variance) for k in (0, 1, 3, 12)])


@pytest.mark.parametrize("orders", [(-1,), (-1, -1), (0, 0), (1,), (0, 2)], ids=str)
@pytest.mark.parametrize("variance", [1 / 64, 16])
def test_a_ball_holds_the_mean_at_each_of_its_variances(orders, variance, mp):
    with working_bits(50):
        point = enclosures.mean(orders, arb(variance))
        assert point.contains(arb(mp.nstr(by_mpmath(mp, orders, variance), 20)))
        assert point.rel_accuracy_bits() > 30
        wide = enclosures.mean(orders, arb(variance, variance / 8))
        for end in (7 / 8, 9 / 8):
            assert wide.contains(arb(mp.nstr(by_mpmath(mp, orders, end * variance), 20)))


def test_a_root_is_enclosed():
    ball = enclosures.only_root(c0**2 - 2, arb(1), arb(5), 30)
    with working_bits(200):
        assert ball.contains(arb(2).sqrt())
    assert ball.rad() < 2e-30


@pytest.mark.parametrize(
    "expression",
    [(c0 - 2) * (c0 - 3) * (c0 - 4), (c0 - 2) * (c0 - 2 - sp.Rational(1, 10**9)), Mean(1, c0) + 1],
    ids=["three roots", "two close roots", "no root"],
)
def test_uniqueness_is_not_proved_where_it_fails(expression):
    with pytest.raises(enclosures.Unproved):
        enclosures.only_root(expression, arb(1), arb(5), 10)


def test_a_two_point_mean_is_refused():
    with pytest.raises(ValueError, match="one-point"):
        enclosures.value_of(f(0, c0 / 2, c0), arb(1))


@pytest.mark.parametrize(("g", "why"), [(4, "not outside"), (6, "could not prove")])
def test_a_false_counterexample_is_not_proved(g, why):
    # At sigma = 3 the regime ends at g = 5.10, and by g = 6 the memory is lower again than there.
    with pytest.raises(enclosures.Unproved, match=why):
        CertifiedBranch(sp.Integer(3), 8).memory_counterexample(sp.Integer(g))
