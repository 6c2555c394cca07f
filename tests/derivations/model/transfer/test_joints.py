"""A jump the size of a rounding is closed, by moving whole pieces. A larger one is refused."""

import pytest
import sympy as sp

from drivennet.derivations.model.errors import ParameterError
from drivennet.derivations.model.transfer import X, as_transfer

x = X
TOP = sp.Rational(3, 10)
SOFTPLUS = sp.log(1 + sp.exp(x))


@pytest.mark.parametrize(
    ("text", "pieces"),
    [
        ("where(x < 0.1, 3*x, 0.30000000000000004)", (3 * x, TOP)),
        ("where(abs(x) < 0.1, 3*x, 0.30000001192*sign(x))", (-TOP, 3 * x, TOP)),
        ("where(x > 20, x, log(1 + exp(x)))", (SOFTPLUS, x - 20 + SOFTPLUS.subs(x, 20))),
        ("where(x < 0, 1e-17, x)", (0, x)),
        ("tanh(x) + 1e-12*sign(x)", (sp.tanh(x),)),
        ("x + 5e-8*heaviside(x - 1)", (x,)),
    ],
)
def test_a_rounding_is_closed(text, pieces):
    assert as_transfer(text).pieces == pieces


def test_a_jump_at_a_kink_without_closed_form_is_closed():
    transfer = as_transfer("where(x^3 + x > 1, 1 - x + 1e-12, x^3)")
    left, right = transfer.pieces
    assert abs((left - right).subs(x, transfer.kinks[0].evalf(250))) < 1e-240


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x + 2e-7*heaviside(x - 1)", "2.0e-7 at x = 1"),
        ("where(x < 0.1, 3*x, 0.30001)", "1.0e-5 at x = 0.1"),
        # Neither a small scale, nor an offset, nor steep growth nearby makes a step a rounding.
        ("1e-12*(x + sign(x))", "2.0e-12"),
        ("1e9 + x + sign(x)", "2.0"),
        ("heaviside(x) + exp(40x)", "1.0"),
    ],
)
def test_a_larger_jump_is_refused(text, cause):
    with pytest.raises(ParameterError, match=f"jumps by {cause}"):
        as_transfer(text)
