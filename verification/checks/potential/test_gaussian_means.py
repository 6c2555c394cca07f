"""The checks of ``derivations/chapters/potential/gaussian_means.py``."""

import itertools

import numpy as np
import sympy as sp
from hypothesis import strategies as st

from drivennet.derivations.chapters.potential.gaussian_means import gaussian_pair, u, z1, z2
from drivennet.derivations.language.means import PRIMITIVE, SLOPE, VALUE, Mean, PairMean
from drivennet.derivations.language.notation import c, c0, x
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import expect_close
from drivennet.verification.harness.properties import for_all
from drivennet.verification.harness.variants import in_part, right_side, scaled
from drivennet.verification.oracles.polynomial_means import for_polynomial


@proof(
    "two_point_mean",
    rejects={"a covariance of the wrong sign": right_side(lambda side: side.subs(c, -c))},
)
def test_the_two_activities_have_the_right_covariance(statement):
    """The weight is standard normal, and the two arguments have variance c0 and covariance c."""
    weight = statement.rhs.function.replace(u, lambda _: sp.S.One)
    expect_equal(weight, sp.exp(-(z1**2) / 2) * sp.exp(-(z2**2) / 2) / (2 * sp.pi), "the weight")
    mixing = sp.Matrix(gaussian_pair(statement)).jacobian([z1, z2])
    expect_zero(mixing * mixing.T - sp.Matrix([[c0, c], [c, c0]]), "the covariance matrix")


@check("price_theorem", "numeric", rejects={"a factor 2": in_part(1, scaled(2))})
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


@proof(
    "price_theorem",
    rejects={"a factor 2": in_part(0, scaled(2)), "a factor 1/2": in_part(2, scaled(sp.S.Half))},
)
def test_price_theorem_is_an_identity_of_the_density(statement):
    """After integration by parts, each rule is an identity of the bivariate normal density."""
    y = sp.Symbol("y", real=True)
    determinant = c0**2 - c**2
    density = sp.exp(-(c0 * (x**2 + y**2) - 2 * c * x * y) / (2 * determinant)) / sp.sqrt(
        determinant
    )
    for rule in statement:
        order, (moment,) = rule.lhs.expr.args[0], rule.lhs.variables

        def moved_to_density(left, right, *_, order=order):
            m, n = left - order, right - order
            return (-1) ** (m + n) * (density.diff(x, m, y, n) + density.diff(x, n, y, m)) / 2

        difference = density.diff(moment) - rule.rhs.replace(PairMean, moved_to_density)
        expect_zero(sp.cancel(difference / density), f"the rule for {rule.lhs}")


@check("price_theorem", "symbolic")
def test_the_means_differentiate_as_their_moments_do():
    """The derivatives that all later steps use agree with exact moments of a general quartic."""
    quartic = sum(weight * x**n for n, weight in enumerate(sp.symbols("b_:5")))
    pairs = itertools.combinations_with_replacement((PRIMITIVE, VALUE, SLOPE), 2)
    for mean in [*(PairMean(*orders, c, c0) for orders in pairs), Mean(PRIMITIVE, c0)]:
        for moment in (c, c0):
            exact = for_polynomial(mean, quartic).diff(moment)
            expect_equal(for_polynomial(mean.diff(moment), quartic), exact, f"d{mean}/d{moment}")
