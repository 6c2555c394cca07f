"""The checks of ``derivations/chapters/reservoirs/means.py``."""

from functools import partial

import numpy as np
import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.potential.gaussian_means import u
from drivennet.derivations.chapters.reservoirs.definitions import C_slope, R, mu
from drivennet.derivations.chapters.reservoirs.means import (
    A,
    G_phi,
    G_slope,
    G_u,
    m,
    m1,
    m2,
    n,
    p,
    v,
    v1,
    v2,
    z as normal,
)
from drivennet.derivations.language.algebra import equation
from drivennet.derivations.language.fields.algebra import at
from drivennet.derivations.language.fields.notation import eta
from drivennet.derivations.language.notation import C_phi, C_y, K, c, i, j, s, t, x
from drivennet.simulation.transfer_table import curve_of
from drivennet.verification.checks.reservoirs.shared import (
    AT_A_KINK,
    FINE,
    FINE_STEP,
    expect_simulated,
    for_exponentials,
    hermite_coefficient,
    mean_square,
    number,
    plain_pair_mean,
    w,
    z,
)
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero, right_side_of
from drivennet.verification.harness.alterations.excuses import excuses
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import expect_close, expect_true
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import in_part, swapping
from drivennet.verification.oracles.lattice import lattices

DEGREE = 3
POLYNOMIAL = sum(factor * x**power for power, factor in enumerate(sp.symbols(f"b_:{DEGREE + 1}")))
DENSITY = sp.exp(-(normal**2) / 2) / sp.sqrt(2 * sp.pi)
y = sp.Symbol("y", real=True)


@cache
def pairings(left, right):
    """<x^left y^right> by Isserlis' theorem: pair one factor with each of the others."""
    if min(left, right) < 0 or (left + right) % 2:
        return sp.S.Zero
    if left == 0:
        return (right - 1) * v2 * pairings(0, right - 2) if right else sp.S.One
    return (left - 1) * v1 * pairings(left - 2, right) + right * c * pairings(left - 1, right - 1)


def by_pairings(polynomial):
    parts = (
        term.as_independent(x, y, as_Add=False) for term in sp.Add.make_args(polynomial.expand())
    )
    return sp.Add(
        *(
            factor * pairings(*(rest.as_coeff_exponent(one)[1] for one in (x, y)))
            for factor, rest in parts
        )
    )


def parts_of(statement):
    """The series with its sum, and the coefficient with its integral."""
    series, coefficient = map(right_side_of, statement, (G_u(c, v1, v2, m1, m2), A(n, m, v)))
    ((total,), (integral,)) = series.atoms(sp.Sum), coefficient.atoms(sp.Integral)
    expect_true(integral.limits == ((normal, -sp.oo, sp.oo),), "the integral is over the line")
    return series, total, coefficient, integral


EQUAL_VARIANCES = {"one variance for both": in_part(0, swapping(1 / sp.sqrt(v2), 1 / sp.sqrt(v1)))}
POINT = {c: -0.5, v1: 0.7, v2: 1.4, m1: 0.4, m2: -0.9}


@cache
def double_sum(transfer):
    return plain_pair_mean(curve_of(transfer, 0), *POINT.values(), grid=FINE)


@check("mehler_series", "numeric", rejects=EQUAL_VARIANCES, transfers=("tanh", "relu"))
def test_the_series_is_the_double_integral(statement, transfer):
    """At unequal variances and offsets, 24 terms give what a plain double sum does."""
    series, total, *_ = parts_of(statement)
    degrees = np.arange(int(total.limits[0][1]), 24)
    named = partial(hermite_coefficient, statement[1], transfer)
    terms = number(total.function, POINT | {n: degrees}, {A.name: named})
    expect_close(
        value_of(series, {total: terms.sum()}),
        double_sum(transfer),
        tolerance=FINE_STEP**2 * mean_square(transfer),
        reason=AT_A_KINK,
    )


@check("mehler_series", "symbolic")
def test_the_series_of_a_cubic():
    """For a general cubic the series ends, and gives the mean that counting pairings does."""
    series, total, coefficient, integral = parts_of(ledger.statement("mehler_series"))
    body = sp.powsimp(integral.function / DENSITY).replace(u, sp.Lambda(x, POLYNOMIAL))

    def named(degree, offset, variance):
        mean = by_pairings(body.xreplace({n: degree, normal: x})).xreplace({v1: 1})
        return coefficient.xreplace({integral: mean, n: degree}).xreplace({m: offset, v: variance})

    degrees = sp.Range(total.limits[0][1], DEGREE + 2)
    terms = [total.function.xreplace({n: degree}).replace(A, named) for degree in degrees]
    exact = by_pairings(POLYNOMIAL.subs(x, m1 + x) * POLYNOMIAL.subs(x, m2 + y))
    expect_equal(series.xreplace({total: sp.Add(*terms)}), exact, "the mean")
    expect_zero(terms[-1], "the term beyond the degree")


@excuses("mehler_series")
def either_sign(statement):
    """A coefficient may have either sign, since the series holds two of each degree."""
    (call,) = statement.atoms(u)
    return [
        (statement[1].rhs, -statement[1].rhs),
        (call.args[0], call.args[0].subs(normal, -normal)),
    ]


@cache
def mean_of_a_unit():
    """The mean of exp(z x(t) + w x(s)) and of its mirror image, for the effective unit."""
    argument, statistics = ledger.statement("reservoir_effective_unit")
    noise, covariance = eta(t, unit=i), sp.Lambda((t, s), statistics.rhs)
    pairs = [(t, s), (t, t), (s, s)]
    moments = {at(noise, one) * at(noise, other): covariance(one, other) for one, other in pairs}
    exponent = z * argument.rhs + w * at(argument.rhs, s)
    centre = exponent.xreplace({noise: 0, at(noise, s): 0})
    mean = sp.exp(centre + sp.expand((exponent - centre) ** 2 / 2).subs(moments))
    return mean + mean.xreplace({z: w, w: z})


def alike(statement):
    """Every unit gets a Gaussian input with the mean power of the offsets."""

    def pooled(mean):
        powers = (
            sp.Sum(p[j] * mu(one, unit=j) * mu(other, unit=j), (j, 1, K))
            for one, other in [(t, s), (t, t), (s, s)]
        )
        return mean.func(*(a + b for a, b in zip(mean.args, powers, strict=False)), 0, 0)

    means = {mean: pooled(mean) for mean in statement.atoms(G_phi, G_slope)}
    return sp.Tuple(*(equation(one.lhs, one.rhs.xreplace(means)) for one in statement))


ALIKE = {"treating all units alike": alike}


@proof("reservoir_outputs", rejects=ALIKE)
def test_the_outputs_are_those_of_the_effective_units(statement):
    """For any two exponentials, and so for any function, it is the mean over kinds of effective
    units."""
    outputs = sp.Sum(p[i] * mean_of_a_unit(), (i, 1, K))
    means = (equation(C_phi(t, s), outputs), equation(C_slope(t, s), z * w * outputs))
    for lattice in lattices():
        for relation in statement:
            lattice.defining(*means).expect(relation, t, s, then=for_exponentials)


@excuses("reservoir_outputs")
def symmetry(statement):
    """A second moment is symmetric in its two times."""
    return [(moment(t, s), moment(s, t)) for moment in (R, C_phi, C_slope)]


@check("reservoir_outputs", "simulation", scope="tanh", rejects=ALIKE)
def test_these_outputs_give_the_growth_of_reservoirs(statement):
    """With these means, the recursions follow a displacement in reservoirs of which a fifth is
    driven."""
    expect_simulated(C_y, "displacement's moment", reservoir_outputs=statement)
