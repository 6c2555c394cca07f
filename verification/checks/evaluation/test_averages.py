"""The checks of ``derivations/chapters/evaluation/averages.py``."""

import numpy as np
import sympy as sp

from drivennet.derivations.chapters.evaluation.averages import (
    A1,
    A2,
    B1,
    B2,
    D,
    base,
    shift,
    slope,
    u,
)
from drivennet.derivations.language.algebra import residual
from drivennet.derivations.language.means import Mean, PairMean
from drivennet.derivations.language.notation import Phi, c, c0, phi, q, x
from drivennet.derivations.model.transfer import as_transfer
from drivennet.numerics.doubles.kernels import layout
from drivennet.numerics.doubles.states import tables_of
from drivennet.verification.checks.evaluation.shared import (
    SHIFTED,
    TABLES,
    expect_vanishing,
    unfolded,
)
from drivennet.verification.comparisons.calculus import with_integrals
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.comparisons.relations import expect_equation
from drivennet.verification.comparisons.symbolic import expect_zero
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import expect_close, expect_true
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import in_part, replacing, scaled

LOST_FACTOR = {"a lost factor 2": in_part(1, scaled(sp.S.Half))}
VARIANCE = 1.3


def from_sheet(channel, covariances):
    distances = np.sqrt(1 - covariances / VARIANCE)
    variances = np.full(distances.shape, VARIANCE)
    return tables_of(as_transfer(SHIFTED)).sheets(channel, variances, distances)


def tabulated(name, places):
    """A sheet holds the A's from a place up to c0, and the rest from zero up to the place."""
    channel = {
        D: layout.COVARIANCE,
        A1: layout.FIRST_ABOVE,
        A2: layout.SECOND_ABOVE,
        B1: layout.FIRST_BELOW,
        B2: layout.SECOND_BELOW,
    }[name]
    ends = {q: places, c: VARIANCE} if name in (A1, A2) else {c: places}
    return ends | {c0: VARIANCE, name(c): from_sheet(channel, places)}


@check("slope_covariance", "numeric")
def test_the_tables_hold_the_definitions(statement):
    """The tables in doubles hold these five functions, and at a vanishing covariance the means of
    digits= leave no B_1."""
    for relation in statement:
        values = tabulated(relation.lhs.func, np.array([0.4, 1.1]))
        expect_equation(relation, values, SHIFTED, **TABLES)
    moments = tables_of(as_transfer(SHIFTED)).moments(np.array([VARIANCE]))
    values = {c0: VARIANCE, c: VARIANCE, D(c): moments.slope_variance}
    expect_equation(statement[0], values, SHIFTED, **TABLES)
    rest = value_of(statement[3].rhs.subs(Mean(0, c0), 0) + 1, {c0: 2, c: 1e-60}, digits=12)
    expect_close(float(rest), 1, tolerance=1e-11, reason="12 digits")


RATE = sp.Symbol("k", positive=True)


@cache
def for_mean(expression, model):
    """With ``model`` for f_Phi(c). By Price's theorem the other means are its derivatives."""

    def pair(order, _, place=0, __=c0):
        return model.diff(c, order + 1).xreplace({c: place})

    expression = unfolded(expression)
    values = {node: pair(*node.args) for node in expression.atoms(PairMean)}
    return expression.xreplace(values | {one**2: pair(*one.args) for one in expression.atoms(Mean)})


primitive_of = cache(sp.integrate)


@cache
def integrated(integral, model):
    ((variable, low, high),) = integral.limits
    body = for_mean(integral.function, model)
    if model.is_polynomial(c):
        primitive = sp.Poly(sp.cancel(body), variable).integrate().as_expr()
    else:
        terms = (term.as_independent(variable) for term in sp.expand(body).as_ordered_terms())
        primitive = sum(factor * primitive_of(part, variable) for factor, part in terms)
    return primitive.xreplace({variable: high}) - primitive.xreplace({variable: low})


@proof("covariance_averages", rejects=LOST_FACTOR)
def test_remainders_are_integrals(statement):
    """The integrals, carried out for a power and for any exponential, are the remainders. Both
    sides are linear in f_Phi, and exponentials span all smooth functions."""
    for model in (c**4, sp.exp(RATE * c)):
        for relation in statement:
            areas = {one: integrated(one, model) for one in relation.atoms(sp.Integral)}
            difference = for_mean(relation.lhs, model) - relation.rhs.xreplace(areas)
            expect_vanishing(difference, "the remainder is the integral")


@check("covariance_averages", "numeric", rejects=LOST_FACTOR)
def test_the_tables_hold_the_integrals(statement):
    """The averages that doubles tabulate are these integrals of the tabulated covariance."""
    for relation in statement:
        values = with_integrals(
            relation,
            tabulated(relation.lhs.func, np.array([0.1, 0.7, 1.1, 1.29])),
            24,
            inside=lambda places: {D(u): from_sheet(layout.COVARIANCE, places)},
        )
        expect_equation(relation, values, **TABLES)


# Phi(x) is a sum of two exponentials, each with its size and its rate.
WAVES = list(zip((1, sp.Symbol("b", real=True)), sp.symbols("k_1 k_2", real=True), strict=True))
DENSITY = sp.exp(-(x**2) / (2 * c0)) / sp.sqrt(2 * sp.pi * c0)


@cache
def mean_of_waves(orders, variance, power=0):
    """Of x^power times derivatives of phi, from the generating function of a Gaussian."""
    source, terms = sp.Dummy(), [(1, 0)]
    for order in orders:
        terms = [
            (size * other * rate ** (order + 1), total + rate)
            for size, total in terms
            for other, rate in WAVES
        ]
    generating = sp.exp(source**2 * variance / 2).diff(source, power)
    return sp.Add(*(size * generating.xreplace({source: total}) for size, total in terms))


@cache
def pair_of_waves(left, right, covariance, variance):
    return sp.Add(
        *(
            one * other * first ** (left + 1) * second ** (right + 1)
            * sp.exp((first**2 + second**2) * variance / 2 + first * second * covariance)
            for one, first in WAVES
            for other, second in WAVES
        )
    )  # fmt: skip


@cache
def gaussian_mean(integral):
    """None unless it is the Gaussian mean of a polynomial in x, phi(x) and Phi(x)."""
    names = sp.symbols("x phi Phi", cls=sp.Dummy)
    body = (integral.function / DENSITY).xreplace(
        dict(zip((x, phi(x), Phi(x)), names, strict=True))
    )
    if integral.limits != ((x, -sp.oo, sp.oo),) or not body.is_polynomial(*names):
        return None
    others = {node: sp.Dummy() for node in body.atoms(sp.Function)}
    ring = sp.ring([*names, *others.values(), *body.free_symbols - {*names}], sp.EX)[0]
    back = {name: node for node, name in others.items()}
    return sp.Add(
        *(
            sp.Mul(factor.ex, *map(sp.Pow, ring.symbols[3:], rest)).xreplace(back)
            * mean_of_waves((0,) * values + (-1,) * primitives, c0, power)
            for (power, values, primitives, *rest), factor in ring(body.xreplace(others)).terms()
        )
    )


@cache
def for_waves(relation):
    difference = residual(relation)
    difference = difference.xreplace(
        {one: gaussian_mean(one) for one in relation.atoms(sp.Integral)}
    )
    difference = unfolded(difference)
    means = {one: mean_of_waves(one.args[:1], one.args[1]) for one in difference.atoms(Mean)}
    pairs = {one: pair_of_waves(*one.args) for one in difference.atoms(PairMean)}
    return difference.xreplace(means | pairs)


@proof("hermite_remainders", rejects=LOST_FACTOR | {"no slope": replacing(slope, 0)})
def test_mean_squares_on_exponentials(statement):
    """The mean squares equal the remainders for any sum of two exponentials. Both sides are
    quadratic in phi, and exponentials span all functions."""
    for relation in statement:
        for integral in relation.atoms(sp.Integral):
            expect_true(gaussian_mean(integral) is not None, "the integral is a Gaussian mean")
        expect_zero(for_waves(relation), "the remainder is the mean square")


@check("hermite_remainders", "numeric", rejects=LOST_FACTOR)
def test_the_tables_hold_the_mean_squares(statement):
    """The one-point averages that doubles tabulate are these integrals, by the trapezoidal rule."""
    for variance in (0.05, VARIANCE, 7.0):
        # The rule's error falls as exp(-pi^2/step), since tanh has its poles at a distance pi/2.
        points, step = np.linspace(-10, 10, 401, retstep=True)
        points, step = points * np.sqrt(variance), step * np.sqrt(variance)
        moments = tables_of(as_transfer(SHIFTED)).moments(np.array([variance]))
        values = {
            c0: variance,
            x: points,
            phi(x): np.tanh(points + 0.5),
            Phi(x): np.log(np.cosh(points + 0.5) / np.cosh(0.5)),
            B1(c0): moments.first_average,
            B2(c0): moments.second_average,
        }
        for relation in statement:
            (integral,) = relation.atoms(sp.Integral)
            values[integral] = step * value_of(integral.function, values, SHIFTED).sum()
            expect_equation(relation, values, SHIFTED, **TABLES)


@proof("margin_near_onset", rejects={"a sign": replacing(shift, -shift)})
def test_margin(statement):
    """The form keeps its value as slope moves from one part to the other, and with all of the
    slope in either part it is the margin."""
    difference = residual(statement)
    for parts in ({base: slope, shift: 0}, {base: 0, shift: slope}):
        expect_zero(unfolded(difference.xreplace(parts)), "the margin")
    expect_zero(difference.diff(base) - difference.diff(shift), "only the sum counts")
