"""Kinks and symmetry are worked out, and unsuitable functions are refused."""

import mpmath
import pytest
import sympy as sp

from drivennet.derivations.model.errors import ParameterError
from drivennet.derivations.model.transfer import X, as_transfer

x = X


@pytest.mark.parametrize(
    ("text", "kinks", "pieces"),
    [
        ("hard_tanh", (-1, 1), (-1, x, 1)),
        ("abs(abs(x) - 1)", (-1, 0, 1), (-x - 1, x + 1, 1 - x, x - 1)),
        ("min(x^2, 2)", (-sp.sqrt(2), sp.sqrt(2)), (2, x**2, 2)),
        ("min(tanh(x), 1/2)", (sp.atanh(sp.S.Half),), (sp.tanh(x), sp.S.Half)),
        ("min(exp(x), 3)", (sp.log(3),), (sp.exp(x), 3)),
        ("sqrt(x^2)", (0,), (-x, x)),
        ("max(x, x - 1, 2*x - pi)", (sp.pi,), (x, 2 * x - sp.pi)),
        ("abs(x - tanh(x))", (0,), (sp.tanh(x) - x, x - sp.tanh(x))),
        ("max(tanh(x), erf(x))", (0,), (sp.tanh(x), sp.erf(x))),
        ("where(x > 0, abs(log(1 + x)), 0)", (0,), (0, sp.log(1 + x))),
        ("where(-pi/2 < x < pi/2, sin(x), sign(x))", (-sp.pi / 2, sp.pi / 2), (-1, sp.sin(x), 1)),
        ("max(0, x)^1.5", (0,), (0, x ** sp.Rational(3, 2))),
        ("abs(x^2)", (), (x**2,)),
        ("sign(x)*abs(x)", (), (x,)),
        ("max(tanh(x + 1000), 1) + x", (), (x + 1,)),
        ("tanh(10000*(x - 1/3))", (), (sp.tanh(10000 * x - sp.Rational(10000, 3)),)),
        ("max(tanh(x), -2)", (), (sp.tanh(x),)),
    ],
)
def test_kinks_are_exact(text, kinks, pieces):
    transfer = as_transfer(text)
    assert (transfer.kinks, transfer.pieces) == (kinks, pieces)


@pytest.mark.parametrize(
    ("text", "equation", "guess"),
    [
        ("max(tanh(x), x/2)", lambda u: mpmath.tanh(u) - u / 2, 2),
        ("abs(x^5 - x - 1)", lambda u: u**5 - u - 1, 1),
        ("max(0, exp(x) - x - 1.0001)", lambda u: mpmath.expm1(u) - u - mpmath.mpf("1e-4"), 0.02),
    ],
)
def test_kinks_without_a_closed_form_have_any_precision(text, equation, guess):
    kink = as_transfer(text).kinks[-1]
    with mpmath.workdps(110):
        assert abs(mpmath.mpf(kink.evalf(100)) / mpmath.findroot(equation, guess) - 1) < 1e-99


@pytest.mark.parametrize(
    "text", ["erf", "hard_tanh", "linear", "sin", "2*logistic(x) - 1", "softplus(x) - softplus(-x)"]
)
def test_odd_functions(text):
    assert as_transfer(text).is_odd and not as_transfer(text).is_even


@pytest.mark.parametrize(
    "text",
    [
        "relu",
        "logistic",
        "tanh(x + 1e-20)",
        "clip(x, -50, 51)",
        "1e-60*(1 + tanh(x))",
        "tanh(x) + exp(-(x - 50)^2)",
        "tanh(x) + exp(-1e8*(x + 1/3)^2)",
        "tanh(x) + max(0, 1e-4 - abs(x - 0.3))",
    ],
)
def test_functions_that_are_not_odd(text):
    assert not as_transfer(text).is_odd


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sign(x)", "jumps by 2.0 at x = 0"),
        ("x/abs(x)", "jumps"),
        ("atan(1/x)", "at x = 0"),
        ("1/(x - 3)^2", "pole.* at x = 3"),
        ("1/(exp(x) - x - 1)", "pole.* at x = 0"),
        ("1/(1 + sin(x))", "pole.* at x = -1.5708"),
        ("log(abs(x))", r"log\(0\), at x = 0"),
        ("tan(x)", "pole"),
        ("sqrt(x)", "not real for x < 0"),
        ("max(0, log(x))", "not real for x < 0"),
        ("sqrt(max(0, x))", "slope is infinite at x = 0"),
        ("abs(x - 1)^0.999", "slope is infinite at x = 1"),
        ("sqrt(x^2 + 2*x + 1)", "write a corner with abs"),
        ("abs(sin(x))", "infinitely many"),
        ("max(0, cos(x/10000))", "infinitely many"),
        ("piecewise((x, x > 0))", "covers x < 0"),
        ("3", "does not depend"),
        ("sin(x)^2 + cos(x)^2", "does not depend"),
        ("min(-2, tanh(x))", "does not depend"),
        ("exp(x^2)", "grows faster"),
        ("exp(exp(exp(x)))", "grows faster"),
    ],
)
def test_unsuitable_functions_are_refused(text, cause):
    with pytest.raises(ParameterError, match=cause):
        as_transfer(text)


def test_derivatives_hold_no_delta_function():
    second = as_transfer("max(0, x)^2").derivative(2)
    assert [second.subs(x, at) for at in (-1, 1)] == [0, 2]


def test_a_changed_function_is_another_transfer():
    texts = ["tanh", "tanh(x + 1e-30)", "tanh(x + 2e-30)", "-tanh(x)"]
    assert len({as_transfer(text) for text in texts}) == len(texts)
