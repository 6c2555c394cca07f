"""The printed functions keep their digits, far into the tails."""

import math

import mpmath
import numba
import pytest
import sympy as sp

from drivennet.derivations.model.transfer import NAMES, X, as_transfer
from drivennet.derivations.model.transfer.scalar_source import function_source

POINTS = [sign * size for size in (1e-9, 0.3, 1.7, 12.0, 40.0, 300.0, 1000.0) for sign in (1, -1)]


def printed(text, orders, **options):
    namespace = {"math": math, "twice_exp": lambda u: 2 * math.exp(u)}
    exec(function_source("f", as_transfer(text), orders, **options), namespace)
    return namespace["f"]


def exact(expression, at):
    # 1 - tanh(1000)^2 loses 870 digits.
    with mpmath.workdps(950):
        return float(sp.lambdify(X, expression, "mpmath")(mpmath.mpf(at)))


def assert_close(text, order, absolute):
    transfer = as_transfer(text)
    expression = transfer.primitive if order < 0 else transfer.derivative(order)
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
        "x/(1 + abs(x))",
        "x/sqrt(1 + x^2)",
        "where(x > 0, x, exp(x) - 1)",
        "max(0, x)^2.5",
    ],
)
def test_relative_accuracy(text, order):
    assert_close(text, order, absolute=1e-300)


@pytest.mark.parametrize("text", ["tanh", "erf", "sin", "hard_tanh", "x/sqrt(1 + x^2)"])
def test_relative_accuracy_of_primitives(text):
    assert_close(text, -1, absolute=1e-300)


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
    compiled = numba.njit(printed(text, (0, 1, 2)), error_model="numpy")
    assert [compiled(at) for at in (-1e3, 1e3)] == [(left, 0, 0), (right, 0, 0)]


def test_numba_compiles_several_orders_at_once():
    compiled = numba.njit(printed("hard_tanh", (-1, 0, 1)), error_model="numpy")
    assert [compiled(at) for at in (-3.0, 0.5)] == [(2.5, -1.0, 0.0), (0.125, 0.5, 1.0)]


def test_calls_can_be_replaced():
    assert printed("exp(x)", 0, calls={"exp": "twice_exp"})(0.0) == 2.0


def test_a_missing_primitive_is_an_error():
    with pytest.raises(ValueError, match="no primitive"):
        printed("softplus", -1)
