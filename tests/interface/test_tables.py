import pytest

from drivennet._tables import cells, typeset


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("error 2.5e-12, tolerance 1e-08", "error 2.5 × 10⁻¹², tolerance 10⁻⁸"),
        ("-0.46 +- 0.04 at sigma^2 = 1/8, g = 10^9", "−0.46 ± 0.04 at σ² = 1/8, g = 10⁹"),
        ("[-1.2e+03, 2]", "[−1.2 × 10³, 2]"),
        ("tau_inf, x - 1, a2e5, D1-3, --seed, graphic", None),
    ],
)
def test_numbers_are_typeset_and_words_left_alone(text, expected):
    assert typeset(text) == (expected or text)


@pytest.mark.parametrize(
    ("value", "stderr", "expected"),
    [
        (3.51694, 0.0601, "3.517 +- 0.060"),
        (3.51694, 0.0999, "3.52 +- 0.10"),
        (-0.00001, 0.02, "0.000 +- 0.020"),
        (12345.6, 234.0, "12350 +- 230"),
        (3.14159e-20, 1.2e-21, "3.14e-20 +- 1.2e-21"),
        (-1.0, 0.0, "-1 +- 0"),
        (None, None, "not finite +- not finite"),
    ],
)
def test_digits_follow_the_standard_error(value, stderr, expected):
    row = {"at": [], "simulated": value, "stderr": stderr, "expected": 0.0, "tolerance": 1.0}
    assert cells({"at": [], "is_bound": False, "rows": [row]})[1][0] == expected
