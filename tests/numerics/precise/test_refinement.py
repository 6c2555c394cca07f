"""Digits are established or refused, and the caller's settings are left alone."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import flint
import mpmath
import pytest
from flint import arb

import drivennet as dn
from drivennet.derivations.model.errors import ConvergenceError, ParameterError
from drivennet.derivations.model.transfer import as_transfer
from drivennet.numerics.precise import arithmetic


def refined(compute, digits=20):
    return arithmetic.refine(compute, digits, "the quantity", as_transfer("tanh"))


def test_lost_digits_are_made_up(mp, agrees):
    agrees(refined(lambda precision: arb(1) / 3 + 10**30 * precision.tolerance), mp.mpf(1) / 3, 20)


def test_a_value_that_never_settles_is_an_error():
    with pytest.raises(ConvergenceError, match="working digits") as caught:
        refined(lambda precision: 1 + arb(10) ** -8 / precision.digits)
    assert caught.value.asked == 1e-20
    assert 1e-12 < caught.value.reached < 1e-8


def test_a_difference_that_rounds_to_zero_is_not_taken_for_zero(mp, agrees):
    agrees(refined(lambda _: (arb(10) ** -100).exp() - 1), mp.mpf(10) ** -100, 20)


def test_the_limit_on_work_ends_a_call_and_spoils_no_later_one(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(arithmetic, "MAX_WORK", 20_000)
        with pytest.raises(ConvergenceError, match="limit on work"):
            dn.lyapunov_exponent("1.25", "0.75", digits=10)
    expected = dn.lyapunov_exponent(1.25, 0.75)
    assert float(dn.lyapunov_exponent("1.25", "0.75", digits=10)) == pytest.approx(
        expected, rel=1e-9
    )


@pytest.mark.parametrize(
    ("name", "transfer", "limit"),
    [
        ("variance", "tanh", arithmetic.MAX_DIGITS),
        ("lyapunov_exponent", "tanh", arithmetic.MAX_TWO_POINT_DIGITS),
        ("variance", "relu", arithmetic.MAX_STATIC_DIGITS),
        ("variance", "Max(x, 0)^(3/2)", arithmetic.MAX_FRACTIONAL_DIGITS),
    ],
)
def test_too_many_digits_are_refused_with_the_limit(name, transfer, limit):
    with pytest.raises(ParameterError, match=rf"digits.*\b{limit}\b"):
        getattr(dn, name)(1, 1, transfer=transfer, digits=limit + 1)


def test_the_callers_precision_neither_matters_nor_changes(monkeypatch, mp, agrees):
    monkeypatch.setattr(mpmath.mp, "dps", 5)
    monkeypatch.setattr(flint.ctx, "prec", 17)
    value = dn.variance("0.6", "0.7", transfer="linear", digits=50)
    with pytest.raises(ParameterError):
        dn.potential(9, 2, 1, digits=10)
    assert (mpmath.mp.dps, flint.ctx.prec) == (5, 17)
    agrees(pickle.loads(pickle.dumps(value)), mp.mpf("0.6125"), 50)


def test_threads_with_different_digits_do_not_disturb_each_other(mp, agrees):
    def solve(digits):
        return dn.variance("0.6", digits, transfer="linear", digits=digits)

    before, asked = flint.ctx.prec, range(5, 50, 4)
    with ThreadPoolExecutor(6) as pool:
        for digits, value in zip(asked, pool.map(solve, asked), strict=True):
            agrees(value, digits**2 / mp.mpf("0.8"), digits)
    assert flint.ctx.prec == before
