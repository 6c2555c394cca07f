from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import sympy as sp

from drivennet.verification.harness.evidence import Mismatch, collecting, expect_close, expect_true
from drivennet.verification.harness.readable import readable

LONG = (494118571125638432689, 295147905179352825856)  # 1.67413...


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.1 + 0.2, "0.3"),
        (np.float32(0.1), "0.1"),
        (np.array(2 / 3), "0.666667"),
        (np.int64(2000), "2000"),
        (1 + 2e-9, "1.000000002"),
        (-np.inf, "-inf"),
        (np.nan, "nan"),
        (sp.Rational(1, 8), "1/8"),
        (sp.Rational(*LONG), "1.67414"),
        (Fraction(*LONG), "1.67414"),
        (flint.fmpq(*LONG), "1.67414"),
        (sp.sqrt(2) * sp.Rational(*LONG), "2.36759"),
        (sp.Rational(*LONG) * sp.Symbol("x"), "1.67414*x"),
        (sp.pi.evalf(50), "3.14159"),
        (mpmath.mpf(10) ** -400 / 3, "3.33333e-401"),
        (flint.arb(1) / 3, "0.333333"),
        (flint.arb(1, 0.25), "1.0 +- 0.25"),
        ((0.1 + 0.2, [np.float64(1.5)]), "[0.3, [1.5]]"),
        (1 / 3 + 2j, "(0.333333 + 2.0i)"),
        ("tanh(x) + 2*tanh(x)**3", "tanh(x) + 2*tanh(x)**3"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_number_of_any_library_is_short(value, text):
    assert readable(value) == text


def failure(value, expected, at):
    with collecting() as evidence, pytest.raises(Mismatch) as caught:
        expect_close(value, expected, tolerance=0, reason="exact", at=at)
    return str(caught.value), evidence.at


def test_a_failure_gives_the_point_in_full_and_the_report_in_short():
    at = {"g": 1.3361550056843348, "sigma": 0.1 + 0.2}
    message, short = failure(1 / 3, 2 / 3, at)
    assert "at g = 1.3361550056843348, sigma = 0.3: got 0.333333, expected 0.666667" in message
    assert short == "g = 1.33616, sigma = 0.3"
    with collecting(), pytest.raises(Mismatch, match=r"at g = 1\.3361550056843348, sigma = 0\.3 "):
        expect_true(False, "it holds", at)


def test_a_failure_tells_its_two_values_apart():
    assert "got 0.30000000000000004, expected 0.3;" in failure(0.1 + 0.2, 0.3, {})[0]
    with mpmath.workdps(60):
        third = mpmath.mpf(1) / 3
        message, _ = failure(third + mpmath.mpf("1e-40"), third, {"g": third})
    assert f"at g = 0.{'3' * 42}: got 0.{'3' * 39}433, expected 0.{'3' * 42};" in message
