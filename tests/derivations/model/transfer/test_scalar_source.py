"""The printed functions keep their digits, far into the tails."""

import math

import mpmath
import numba
import pytest
import sympy as sp

from drivennet.derivations.model.transfer import NAMES, X, as_transfer
from drivennet.derivations.model.transfer.scalar_source import function_source

POINTS = [sign * size for size in (1e-9, 0.3, 1.7, 12.0, 40.0, 300.0, 1000.0) for sign in (1, -1)]


def printed(text, order):
    namespace = {"math": math}
    exec(function_source("f", as_transfer(text), order), namespace)
    return namespace["f"]


def exact(expression, at):
    # 1 - tanh(1000)^2 loses 870 digits.
    with mpmath.workdps(950):
        return float(sp.lambdify(X, expression, "mpmath")(mpmath.mpf(at)))


def assert_close(text, order, absolute):
    expression = as_transfer(text).derivative(order)
    function = printed(text, order)
    for at in POINTS:
        # exp(-x^2) magnifies the rounding of its argument by up to 700.
        assert function(at) == pytest.approx(exact(expression, at), rel=2e-13, abs=absolute), at


@pytest.mark.parametrize("order", [0, 1, 2])
@pytest.mark.parametrize(
    "text",
    [
        *NAMES,
        "2*logistic(x) - 1",
        "1 + tanh(x)",
        "1 + erf(x)",
        "exp(x)/(1 + exp(x))",
        "sinh(x)/cosh(x)",
        "log(cosh(x))",
        "1 - cos(x)",
        "sqrt(1 + x^2) - 1",
        "x/(1 + abs(x))",
        "x/sqrt(1 + x^2)",
        "where(x > 0, x, exp(x) - 1)",
        "max(0, x)^2.5",
    ],
)
def test_relative_accuracy(text, order):
    assert_close(text, order, absolute=1e-300)


@pytest.mark.parametrize("order", [0, 1, 2])
@pytest.mark.parametrize(
    "text",
    [
        "(e^x - e^-x)/(e^x + e^-x)",
        "sinh(x)/(2 + cosh(x))",
        "x*tanh(softplus(x))",
        "x/(1 + exp(-x))",
        "exp(x)/(1 + exp(x))^2",
        "log(1 + exp(x) + exp(2*x))",
        "(exp(x) - 1)/(exp(x) + 3)",
        "1/(1 + 2^-x)",
    ],
)
def test_ratios_of_huge_numbers_do_not_overflow(text, order):
    # Terms of order one may cancel, and exponents up to 2000 are rounded.
    assert_close(text, order, absolute=1e-12)


@pytest.mark.parametrize(
    ("text", "left", "right"),
    [("tanh(exp(x))", 0, 1), ("exp(-exp(-x))", 0, 1), ("atan(sinh(x))", -math.pi / 2, math.pi / 2)],
)
def test_an_inner_overflow_gives_the_limit(text, left, right):
    compiled = [numba.njit(printed(text, order), error_model="numpy") for order in (0, 1, 2)]
    assert [function(-1e3) for function in compiled] == [left, 0, 0]
    assert [function(1e3) for function in compiled] == [right, 0, 0]


def test_numba_compiles_a_function_with_kinks():
    compiled = numba.njit(printed("hard_tanh", 0), error_model="numpy")
    assert [compiled(at) for at in (-3.0, 0.5, 3.0)] == [-1.0, 0.5, 1.0]
