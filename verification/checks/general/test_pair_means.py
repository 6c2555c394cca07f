"""The checks of ``derivations/chapters/general/pair_means.py``."""

import sympy as sp
from hypothesis import strategies as st

from drivennet.derivations.language.mean_forms import COVARIANCE
from drivennet.derivations.language.notation import c, c0, x
from drivennet.derivations.model.transfer import as_transfer
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.comparisons.relations import expect_equation
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import expect_close
from drivennet.verification.harness.options import options
from drivennet.verification.harness.properties import for_all
from drivennet.verification.harness.variants import in_part, scaled
from drivennet.verification.oracles.polynomial_means import for_polynomial

DOUBLED = {"a factor 2": in_part(1, scaled(2))}
y = sp.Symbol("y", real=True)


@proof("linear_pair_mean", rejects=DOUBLED)
def test_linear_means_by_pairings(statement):
    """Counting pairings gives the same three means."""
    for part in statement:
        expect_equal(for_polynomial(part.lhs, x), part.rhs, str(part.lhs))


def doubles_check(name):
    @check(
        f"{name}_pair_mean",
        "numeric",
        rejects={"an error of 1e-9": in_part(1, scaled(1 + sp.Rational(1, 10**9)))},
    )
    @for_all(
        examples=8,
        always=[
            {"variance": 100.0, "correlation": 1.0},
            {"variance": 2.0, "correlation": 0.999999},
        ],
        variance=st.floats(1e-3, 30),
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
        digits, values = options.size(20, most), {c0: sp.Rational(1, 2), c: sp.Rational(1, 5)}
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


@proof("sin_pair_mean", rejects=DOUBLED)
def test_sine_means_by_the_characteristic_function(statement):
    """Plane waves, averaged with the Gaussian characteristic function, give the same three
    means."""
    for part, function in zip(statement, (sp.cos(x), sp.sin(x), -sp.cos(x)), strict=True):
        mean = 0
        for term in sp.Add.make_args(sp.expand((function * function.subs(x, y)).rewrite(sp.exp))):
            wave = sp.Matrix([term.diff(place) / (sp.I * term) for place in (x, y)])
            mean += term.subs({x: 0, y: 0}) * sp.exp(-(wave.T * COVARIANCE * wave)[0] / 2)
        offset = mean.subs(c, 0) if part is statement[-1] else 0
        expect_equal(part.rhs.rewrite(sp.exp), mean - offset, str(part.lhs))


test_sin_in_doubles, test_sin_to_digits = doubles_check("sin"), digits_check("sin")


def _one_root(power):
    above, below = sp.fraction(sp.together(power.base))
    return sp.expand(above) ** power.exp / sp.sqrt(sp.factor(below)) ** (2 * power.exp)


def expect_follows_from_slopes(statement, mean):
    """Each form is the integral over c of the one before, from the value for independent points."""
    slopes, values, primitives = (part.rhs for part in statement)
    for upper, lower, start in [(values, slopes, mean**2), (primitives, values, 0)]:
        expect_zero(upper.subs(c, 0) - start, "the value at c = 0")
        # Both sides are written with the same root, which SymPy does not find by itself.
        difference = (upper.diff(c) - lower).replace(
            lambda node: node.is_Pow and node.exp.q == 2, _one_root
        )
        expect_zero(difference, "Price's theorem")


@proof("erf_pair_mean", rejects=DOUBLED)
def test_erf_means_by_rotation(statement):
    """The slopes' mean factorises in the sum and the difference of the points; the rest follows."""
    slope, width = as_transfer("erf").derivative(1), sp.Symbol("w", positive=True)
    rotated = slope.subs(x, (x + y) / sp.sqrt(2)) * slope.subs(x, (x - y) / sp.sqrt(2))
    expect_equal(rotated, slope * slope.subs(x, y), "the product in rotated coordinates")
    density = sp.exp(-(x**2) / (2 * width)) / sp.sqrt(2 * sp.pi * width)
    square = sp.integrate(sp.powsimp(slope * density), (x, -sp.oo, sp.oo)) ** 2
    expect_equal(
        statement[0].rhs ** 2,
        square.subs(width, c0 + c) * square.subs(width, c0 - c),
        "the squared mean",
    )
    expect_equal(sp.sign(statement[0].rhs.subs(c, 0)), 1, "its sign")
    expect_follows_from_slopes(statement, mean=0)


test_erf_in_doubles, test_erf_to_digits = doubles_check("erf"), digits_check("erf")


@proof("relu_pair_mean", rejects=DOUBLED)
def test_relu_means_in_polar_coordinates(statement):
    """Both points are positive in a wedge of the plane, whose angle gives the slopes' mean; the
    rest follows."""
    # With x = r cos(theta) and y = r sin(theta + beta), the correlation is sin(beta).
    theta, beta = sp.symbols("theta beta", real=True)
    wedge = sp.integrate(1 / (2 * sp.pi), (theta, -beta, sp.pi / 2))
    expect_equal(statement[0].rhs, wedge.subs(beta, sp.asin(c / c0)), "the wedge's probability")
    mean = sp.integrate(x * sp.exp(-(x**2) / 2), (x, 0, sp.oo)) * sp.sqrt(c0 / (2 * sp.pi))
    expect_follows_from_slopes(statement, mean)


test_relu_in_doubles, test_relu_to_digits = doubles_check("relu"), digits_check("relu")
