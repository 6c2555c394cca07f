"""The checks of ``derivations/chapters/evaluation/averages.py``."""

import sympy as sp

from drivennet.derivations.chapters.evaluation.averages import AVERAGES, base, shift, slope
from drivennet.derivations.language.algebra import residual
from drivennet.derivations.language.means import PRIMITIVE, SLOPE, VALUE, Mean, PairMean
from drivennet.derivations.language.notation import Phi, c, c0, phi, x
from drivennet.verification.checks.evaluation.shared import unfolded
from drivennet.verification.comparisons.symbolic import expect_zero
from drivennet.verification.harness.checks import proof
from drivennet.verification.harness.evidence import expect_true
from drivennet.verification.harness.variants import in_part, replacing, scaled


@proof(
    "covariance_averages",
    rejects={"a lost factor 2": in_part(1, scaled(sp.S.Half)), "a sign": in_part(2, scaled(-1))},
)
def test_remainders_are_integrals(statement):
    """Each remainder and its integral start alike and have the same derivative, for any mean."""
    generic = sp.Function("F")(c)  # f_Phi; by Price's theorem the other means are its derivatives

    def derivative(order, place):
        return generic.diff(c, order + 1).subs(c, place)

    for relation, (_, start, times) in zip(statement, AVERAGES, strict=True):
        difference = sp.Add(
            *(unfolded(side) * (c - start) ** times for side in residual(relation).args)
        )
        difference = difference.xreplace(
            {Mean(order, c0) ** 2: derivative(order, 0) for order in (PRIMITIVE, VALUE, SLOPE)}
        ).replace(PairMean, lambda order, _, place, __: derivative(order, place))
        difference = sp.cancel(difference)
        for _ in range(times):
            expect_zero(difference.subs(c, start).doit(), f"{relation.lhs} at its start")
            difference = difference.diff(c)
        expect_zero(difference, f"the derivative of {relation.lhs}")


@proof(
    "hermite_remainders",
    rejects={"a lost factor 2": in_part(1, scaled(sp.S.Half)), "no slope": replacing(slope, 0)},
)
def test_mean_squares_on_exponentials(statement):
    """The mean squares equal the remainders for any two exponentials, which span all functions."""
    rates = sp.symbols("k_1 k_2", real=True)
    weight, source = sp.symbols("b j", real=True)
    waves = list(zip((1, weight), rates, strict=True))

    def generating(rate):
        return sp.exp(rate**2 * c0 / 2)

    def single(order, _):
        return sum(size * rate ** (order + 1) * generating(rate) for size, rate in waves)

    def pair(order, *_):
        return sum(
            one * other * (first * second) ** (order + 1) * generating(first + second)
            for one, first in waves
            for other, second in waves
        )

    def gaussian(integrand, _):
        primitive = sum(size * sp.exp(rate * x) for size, rate in waves)
        integrand = integrand.subs({Phi(x): primitive, phi(x): primitive.diff(x)})
        body = sp.expand(integrand * sp.sqrt(2 * sp.pi * c0) * sp.exp(x**2 / (2 * c0)))
        polynomial = sp.Poly(body, x, *(sp.exp(rate * x) for rate in rates))
        return sum(
            factor
            * generating(source).diff(source, power).subs(source, m * rates[0] + n * rates[1])
            for (power, m, n), factor in polynomial.terms()
        )

    for relation in statement:
        difference = unfolded(residual(relation)).replace(sp.Integral, gaussian)
        difference = difference.replace(PairMean, pair).replace(Mean, single)
        expect_true(sp.expand(difference) == 0, f"{relation.lhs} is the mean square")


@proof("margin_near_onset", rejects={"a sign": replacing(shift, -shift)})
def test_margin(statement):
    """The split form is the margin."""
    expect_zero(unfolded(residual(statement)).subs(slope, base + shift), "the margin")
