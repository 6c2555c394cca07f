"""The checks of ``derivations/chapters/potential/gaussian_means.py``."""

import itertools

import numpy as np
import sympy as sp
from hypothesis import strategies as st

from drivennet.derivations.chapters.potential.gaussian_means import f_u, u, z1, z2
from drivennet.derivations.language.algebra import residual
from drivennet.derivations.language.means import PRIMITIVE, SLOPE, VALUE, Mean, PairMean
from drivennet.derivations.language.notation import c, c0, x
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero, right_side_of
from drivennet.verification.harness.alterations.excuses import excuses
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import expect_close, expect_true
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.properties import for_all
from drivennet.verification.harness.variants import right_side
from drivennet.verification.oracles.exact_models import model
from drivennet.verification.oracles.polynomial_means import for_polynomial

y = sp.Symbol("y", real=True)


@proof(
    "two_point_mean",
    rejects={"a covariance of the wrong sign": right_side(lambda side: side.subs(c, -c))},
)
def test_the_two_activities_have_the_right_covariance(statement):
    """The weight is standard normal, and the two arguments have variance c0 and covariance c."""
    mean = right_side_of(statement, f_u(c, c0))
    plane = {(z, -sp.oo, sp.oo) for z in (z1, z2)}
    is_whole = isinstance(mean, sp.Integral) and set(map(tuple, mean.limits)) == plane
    expect_true(is_whole, "it is an integral over the plane")
    calls = list(sp.ordered(mean.atoms(u)))
    weight = sp.exp(-(z1**2) / 2) * sp.exp(-(z2**2) / 2) / (2 * sp.pi)
    expect_equal(mean.function / sp.Mul(*calls), weight, "the weight")
    pair = sp.Matrix([call.args[0] for call in calls])
    mixing = pair.jacobian([z1, z2])
    expect_zero(mixing * mixing.T - sp.Matrix([[c0, c], [c, c0]]), "the covariance matrix")
    expect_true(not mixing.has(z1, z2), "the arguments are linear, and so Gaussian")
    expect_zero(pair.subs({z1: 0, z2: 0}), "their means")


@excuses("two_point_mean")
def either_sign_of_a_normal(statement):
    """The weight is even in z1, which enters one argument only."""
    (mixed,) = (call.args[0] for call in statement.atoms(u) if call.has(z1))
    return [(mixed, mixed.subs(z1, -z1))]


@check("price_theorem", "numeric")
@for_all(examples=2, full_examples=20, variance=st.floats(0.2, 6), share=st.floats(-0.8, 0.8))
def test_differences_of_the_means_obey_price(statement, transfer, variance, share):
    """Central differences of the two-point means, by c and by c0, give the stated derivatives."""
    values, step = {c: share * variance, c0: variance}, 1e-4 * variance
    for rule in statement:
        (moment,) = rule.lhs.variables
        around = values | {moment: values[moment] + np.array([-step, step])}
        (slope,) = np.diff(value_of(rule.lhs.expr, around, transfer)) / (2 * step)
        expected = value_of(rule.rhs, values, transfer)
        reason = "a central difference of relative step 1e-4"
        at = {"c": values[c], "c0": variance}
        expect_close(slope, expected, tolerance=1e-6 * max(1, abs(expected)), reason=reason, at=at)


@cache
def on_the_density(rule):
    """The kernel that a rule's residual has under the integral over its lowest derivatives."""

    def kernel(left, right, covariance, variance):
        determinant = variance**2 - covariance**2
        form = (variance * (x**2 + y**2) - 2 * covariance * x * y) / determinant
        density = sp.exp(-form / 2) / sp.sqrt(determinant)
        m, n = left - lowest, right - lowest
        return (-1) ** (m + n) * (density.diff(x, m, y, n) + density.diff(x, n, y, m)) / 2

    lowest = min(mean.args[0] for mean in rule.atoms(PairMean))
    difference = residual(rule).replace(PairMean, kernel).doit()
    return sp.cancel(difference / kernel(lowest, lowest, c, c0))


@proof("price_theorem")
def test_price_theorem_is_an_identity_of_the_density(statement):
    """After integration by parts, each rule is an identity of the bivariate normal density."""
    # Exponentials come first, since a pair of covariance c0 has no density.
    for rule in statement:
        expect_zero(model()(residual(rule)), "the rule for exponentials")
    for rule in statement:
        expect_zero(on_the_density(rule), "the rule for the density")


@check("price_theorem", "symbolic")
def test_the_means_differentiate_as_their_moments_do():
    """The derivatives that all later steps use agree with exact moments of a general quartic."""
    quartic = sum(weight * x**n for n, weight in enumerate(sp.symbols("b_:5")))
    pairs = itertools.combinations_with_replacement((PRIMITIVE, VALUE, SLOPE), 2)
    for mean in [*(PairMean(*orders, c, c0) for orders in pairs), Mean(PRIMITIVE, c0)]:
        for moment in (c, c0):
            exact = for_polynomial(mean, quartic).diff(moment)
            expect_equal(for_polynomial(mean.diff(moment), quartic), exact, f"d{mean}/d{moment}")
