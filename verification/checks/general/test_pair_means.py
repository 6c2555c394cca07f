"""The checks of ``derivations/chapters/general/pair_means.py``."""

import sympy as sp
from hypothesis import strategies as st

from drivennet.derivations.language.algebra import residual
from drivennet.derivations.language.means import PRIMITIVE, SLOPE, VALUE, Mean, f
from drivennet.derivations.language.notation import c, c0, x
from drivennet.derivations.model.transfer import as_transfer
from drivennet.verification.checks.potential.shared import expect_root
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.comparisons.generic import is_surely_nonzero
from drivennet.verification.comparisons.relations import expect_equation
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero, right_side_of
from drivennet.verification.harness.alterations.excuses import excuses
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import expect_close
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.options import options
from drivennet.verification.harness.properties import for_all
from drivennet.verification.harness.variants import in_part, scaled
from drivennet.verification.oracles.exact_models import Model
from drivennet.verification.oracles.exponential_sums import SINE
from drivennet.verification.oracles.polynomial_means import for_polynomial

SUBJECTS = (f(SLOPE, c, c0), f(VALUE, c, c0), f(PRIMITIVE, c, c0) - Mean(PRIMITIVE, c0) ** 2)
y = sp.Symbol("y", real=True)


@cache
def by_pairings(relation):
    return for_polynomial(residual(relation), x)


@proof("linear_pair_mean")
def test_linear_means_by_pairings(statement):
    """Counting pairings gives the same three means."""
    for part in statement:
        expect_zero(by_pairings(part), "the mean")


@excuses("linear_pair_mean")
def moments_that_do_not_enter(statement):
    """The slopes' mean is 1 for any moments, and <x y> is the covariance at any variance."""
    slopes, values, _ = SUBJECTS
    return [
        (slopes, f(SLOPE, c0, c0)),
        (slopes, f(SLOPE, c, 2 * c0)),
        (values, f(VALUE, c, 2 * c0)),
    ]


def doubles_check(name):
    @check(
        f"{name}_pair_mean",
        "numeric",
        rejects={"an error of 1e-9": in_part(1, scaled(1 + sp.Rational(1, 10**9)))},
    )
    @for_all(
        examples=8,
        always=[
            {"variance": options.size(30.0, 100.0), "correlation": 1.0},
            {"variance": 2.0, "correlation": 0.999999},
        ],
        variance=st.floats(1e-3, options.size(10, 30)),
        correlation=st.floats(-0.999999, 0.999999),
    )
    def test(statement, variance, correlation):
        """The general quadrature gives the closed forms in doubles."""
        values = {c0: variance, c: correlation * variance}
        for part in statement:
            expect_equation(
                part, values, name, tolerance=1e-11, reason="rounding, in terms as large as c0^2"
            )

    return test


def digits_check(name):
    @check(f"{name}_pair_mean", "numeric")
    def test(statement):
        """The general quadrature gives the closed forms to many digits."""
        # Functions that are not odd are limited to 30 digits, and evalf adds guard digits.
        most = 24 if name == "relu" else 30
        digits, values = options.size(17, most), {c0: sp.Rational(1, 2), c: sp.Rational(1, 5)}
        for part in options.size(statement[1:2], statement):
            found = value_of(part.lhs, values, name, digits)
            expected = part.rhs.subs(values).evalf(digits + 5)
            expect_close(
                found,
                expected,
                tolerance=10.0**-digits,
                reason="the digits asked for, on values below one",
            )

    return test


test_linear_in_doubles, test_linear_to_digits = doubles_check("linear"), digits_check("linear")


@cache
def by_plane_waves(relation):
    explicit = Model(transfer=SINE)(residual(relation))
    return explicit.xreplace({one: one.rewrite(sp.exp) for one in explicit.atoms(sp.sinh, sp.cosh)})


@proof("sin_pair_mean")
def test_sine_means_by_the_characteristic_function(statement):
    """Plane waves, averaged with the Gaussian characteristic function, give the same three
    means."""
    for part in statement:
        expect_zero(by_plane_waves(part), "the mean")


test_sin_in_doubles, test_sin_to_digits = doubles_check("sin"), digits_check("sin")


def _one_root(power):
    above, below = sp.fraction(sp.together(power.base))
    return sp.expand(above) ** power.exp / sp.sqrt(sp.factor(below)) ** (2 * power.exp)


@cache
def slope_less(upper, lower):
    difference = upper.diff(c) - lower
    if is_surely_nonzero(difference):
        return difference
    # Both sides are written with the same root, which SymPy does not find by itself.
    return difference.replace(lambda node: node.is_Pow and node.exp.q == 2, _one_root)


def expect_follows_from_slopes(statement, mean):
    """Each form is the integral over c of the one before, from the value for independent points."""
    slopes, values, primitives = map(right_side_of, statement, SUBJECTS)
    for upper, lower, start in [(values, slopes, mean**2), (primitives, values, 0)]:
        expect_zero(upper.xreplace({c: 0}) - start, "the value at c = 0")
        expect_zero(slope_less(upper, lower), "Price's theorem")


@cache
def bell_curves():
    """What a rotation by 45 degrees changes in the product of two slopes, and its squared mean."""
    slope, width = as_transfer("erf").derivative(1), sp.Symbol("w", positive=True)
    rotated = slope.subs(x, (x + y) / sp.sqrt(2)) * slope.subs(x, (x - y) / sp.sqrt(2))
    density = sp.exp(-(x**2) / (2 * width)) / sp.sqrt(2 * sp.pi * width)
    square = sp.integrate(sp.powsimp(slope * density), (x, -sp.oo, sp.oo)) ** 2
    change = rotated - slope * slope.subs(x, y)
    return change, square.subs(width, c0 + c) * square.subs(width, c0 - c)


@proof("erf_pair_mean")
def test_erf_means_by_rotation(statement):
    """The slopes' mean factorises in the sum and the difference of the points; the rest follows."""
    change, square = bell_curves()
    expect_zero(change, "the product in rotated coordinates")
    expect_root(statement[0].rhs, square, "the slopes' mean")
    expect_follows_from_slopes(statement, mean=0)


test_erf_in_doubles, test_erf_to_digits = doubles_check("erf"), digits_check("erf")


@cache
def rectified():
    """The probability that both points are positive, and the mean output."""
    # With x = r cos(theta) and y = r sin(theta + beta), the correlation is sin(beta).
    theta, beta = sp.symbols("theta beta", real=True)
    wedge = sp.integrate(1 / (2 * sp.pi), (theta, -beta, sp.pi / 2))
    mean = sp.integrate(x * sp.exp(-(x**2) / 2), (x, 0, sp.oo)) * sp.sqrt(c0 / (2 * sp.pi))
    return wedge.subs(beta, sp.asin(c / c0)), mean


@proof("relu_pair_mean")
def test_relu_means_in_polar_coordinates(statement):
    """Both points are positive in a wedge of the plane, whose angle gives the slopes' mean; the
    rest follows."""
    wedge, mean = rectified()
    expect_equal(statement[0].rhs, wedge, "the wedge's probability")
    expect_follows_from_slopes(statement, mean)


test_relu_in_doubles, test_relu_to_digits = doubles_check("relu"), digits_check("relu")
