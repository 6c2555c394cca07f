"""The audit's comparisons pass what is right, and nothing else."""

import math

import mpmath
import pytest
import sympy as sp

from drivennet.verification.comparisons import symbolic
from drivennet.verification.harness import evidence
from drivennet.verification.harness.evidence import Mismatch, Undecided

x, y = sp.symbols("x y", real=True)
F = sp.Function("F")
NUMERIC = [evidence.expect_close, evidence.expect_relatively_close, evidence.expect_at_most]


def compared(comparison, *arguments, **settings):
    with evidence.collecting() as record:
        comparison(*arguments, **settings)
    return record


def test_the_worst_comparison_is_relative_to_its_tolerance():
    record = compared(
        evidence.expect_close,
        [1.5, 2.25],
        [1, 2],
        tolerance=[5, 0.5],
        reason="r",
        at={"lag": [7, 8]},
    )
    assert (record.comparisons, record.error, record.tolerance, record.at) == (
        2,
        0.25,
        0.5,
        "lag = 8",
    )


def test_a_mismatch_names_the_point_and_both_values():
    with pytest.raises(Mismatch, match=r"at g = 1.7: got 2.0, expected 1.0.*\(rounding\)"):
        compared(evidence.expect_close, 2.0, 1.0, tolerance=0.1, reason="rounding", at={"g": 1.7})


@pytest.mark.parametrize("comparison", NUMERIC)
@pytest.mark.parametrize("pair", [(math.nan, 1.0), (1.0, math.nan), (math.inf, 1.0), (1.2, 1.0)])
def test_nan_infinity_and_excess_never_pass(comparison, pair):
    with pytest.raises(Mismatch):
        compared(comparison, *pair, tolerance=0.1, reason="r")


@pytest.mark.parametrize("tolerance", [math.nan, math.inf, -1.0])
def test_a_meaningless_tolerance_decides_nothing(tolerance):
    with pytest.raises(Undecided):
        compared(evidence.expect_close, 1.0, 1.0, tolerance=tolerance, reason="r")


def test_high_precision_values_are_not_rounded_to_doubles():
    context = mpmath.mp.clone()
    context.dps = 50
    with pytest.raises(Mismatch):
        compared(
            evidence.expect_close,
            1 + context.mpf("1e-30"),
            context.one,
            tolerance=1e-40,
            reason="r",
        )


@pytest.mark.parametrize("condition", [None, x > 0])
def test_an_open_condition_is_undecided(condition):
    with pytest.raises(Undecided):
        compared(evidence.expect_true, condition, "it holds")


def test_an_identity_passes():
    assert (
        compared(symbolic.expect_zero, sp.sin(x) ** 2 + sp.cos(x) ** 2 - 1, "it").comparisons == 1
    )


@pytest.mark.parametrize("residual", [x - y, F(x).diff(x) - F(x), x / 10**30, sp.Matrix([0, x])])
def test_a_difference_fails(residual):
    with pytest.raises(Mismatch):
        compared(symbolic.expect_zero, residual, "it")


@pytest.mark.parametrize("residual", [sp.sin(sp.atan(x) + sp.atan(1 / x)) ** 2 - 1, sp.nan])
def test_what_sympy_cannot_reduce_is_undecided(residual, monkeypatch):
    monkeypatch.setattr(sp, "simplify", lambda expression: expression)
    with pytest.raises(Undecided):
        compared(symbolic.expect_zero, residual, "it")


def test_statements_agree_up_to_rearranging_only():
    assert compared(symbolic.expect_same_statement, sp.Eq(x, y), sp.Eq(y - x, 0), "it").comparisons
    assert compared(symbolic.expect_same_statement, x <= y, y >= x, "it").comparisons
    for other in (x >= y, x < y, sp.Eq(x, y)):
        with pytest.raises(Mismatch):
            compared(symbolic.expect_same_statement, x <= y, other, "it")


def test_only_a_mismatch_counts_as_a_rejection():
    with pytest.raises(Mismatch, match="accepted a fault"):
        compared(evidence.expect_rejected, lambda: None, "a fault")
    with pytest.raises(ZeroDivisionError):
        compared(evidence.expect_rejected, lambda: 1 / 0, "a fault")
    with pytest.raises(Undecided):
        compared(evidence.expect_rejected, lambda: evidence.expect_true(None, "it"), "a fault")
