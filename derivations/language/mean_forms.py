"""Explicit forms of the Gaussian means: series at small variance, and integrals over c."""

from functools import cache

import sympy as sp

from drivennet.derivations.language.algebra import equation
from drivennet.derivations.language.means import PRIMITIVE, SLOPE, VALUE, Mean, PairMean, f
from drivennet.derivations.language.notation import c, c0, x
from drivennet.derivations.step import Worksheet

COVARIANCE = sp.Matrix([[c0, c], [c, c0]])
DENSITY_AT_ORIGIN = 1 / (2 * sp.pi * sp.sqrt(c0**2 - c**2))


def integrated(integrand: sp.Expr) -> sp.Expr:
    """The integral from 0 to c."""
    antiderivative = sp.integrate(integrand, c)
    return antiderivative - antiderivative.subs(c, 0)


def from_slopes(work: Worksheet, slopes: sp.Expr, mean: sp.Expr = sp.S.Zero) -> sp.Tuple:
    """Climb from f_phi' to f_phi and f_Phi by Price's theorem; ``mean`` is that of phi."""
    start = work.line(
        "At $c = 0$ the two points are independent.", equation(f(VALUE, 0, c0), mean**2)
    )
    values = start.rhs + integrated(slopes)
    return sp.Tuple(
        equation(f(SLOPE, c, c0), slopes),
        equation(f(VALUE, c, c0), values),
        equation(
            f(PRIMITIVE, c, c0) - Mean(PRIMITIVE, c0) ** 2, sp.factor_terms(integrated(values))
        ),
    )


def polynomial_mean(polynomial: sp.Expr) -> sp.Expr:
    """The mean of a polynomial in x, for a centred Gaussian x of variance c0."""
    terms = sp.Poly(polynomial, x).terms()
    return sp.Add(
        *(
            factor * sp.factorial2(power - 1) * c0 ** (power // 2)
            for (power,), factor in terms
            if power % 2 == 0
        )
    )


def truncated(polynomial: sp.Expr, small: sp.Symbol, order: int) -> sp.Expr:
    """Drop the powers of ``small`` from ``order`` on."""
    terms = sp.Add.make_args(sp.expand(polynomial))
    return sp.Add(*(term for term in terms if term.as_coeff_exponent(small)[1] < order))


@cache
def _tanh_taylor(order: int, degree: int) -> sp.Expr:
    """The Taylor polynomial of the primitive of tanh (order -1), or of one of its derivatives."""
    terms = (sp.tanh.taylor_term(power, x) for power in range(degree + order + 1))
    return sp.Poly(sp.Add(*terms), x).integrate().as_expr().diff(x, order + 1)


def tanh_series(expression: sp.Expr, order: int) -> sp.Expr:
    """Replace each mean of tanh by its series in c and c0, up to but without total degree
    ``order``."""

    def single(derivative: int, terms: int) -> sp.Expr:
        return polynomial_mean(_tanh_taylor(derivative, 2 * terms - 2))

    def pair(left: sp.Integer, right: sp.Integer, covariance: sp.Expr, _: sp.Expr) -> sp.Expr:
        # By Price's theorem this is the Taylor series in the covariance.
        series = sp.S.Zero
        for n in range(order):
            product = single(int(left) + n, order - n) * single(int(right) + n, order - n)
            series += covariance**n / sp.factorial(n) * truncated(product, c0, order - n)
        return series

    return expression.replace(PairMean, pair).replace(Mean, lambda n, _: single(int(n), order))


def by_parts(
    work: Worksheet, weight: sp.Expr, start: sp.Expr = sp.S.Zero
) -> tuple[sp.Eq, dict[sp.Expr, sp.Expr]]:
    """Integrate a polynomial ``weight`` times f_phi'' from ``start`` to c0, by parts.

    The integral is a symbol in the equation, which keeps it whole under algebra; the dictionary
    puts it back. A start of zero is for an odd phi, whose mean vanishes.
    """
    orders = range(sp.degree(weight, c) + 1)
    antiderivative = sp.Add(*((-1) ** n * weight.diff(c, n) * f(SLOPE - n, c, c0) for n in orders))
    ends = antiderivative.subs(c, c0) - antiderivative.subs(c, start).subs(Mean(VALUE, c0), 0)
    integral, name = sp.Integral(weight * f(2, c, c0), (c, start, c0)), sp.Dummy()
    work.line("Integrate by parts, with Price's theorem.", equation(integral, ends))
    return equation(name, ends), {name: integral}


def power_series(base: sp.Expr, exponent: sp.Expr, small: sp.Symbol, terms: int = 2) -> sp.Expr:
    """The first terms of a power of a polynomial, by the binomial theorem; ``small`` is
    positive."""
    coefficient, lowest = sp.expand(base).leadterm(small)
    rest = truncated(base / (coefficient * small**lowest) - 1, small, terms)
    binomial = sum(sp.binomial(exponent, n) * rest**n for n in range(terms))
    return sp.expand(
        coefficient**exponent * small ** (lowest * exponent) * truncated(binomial, small, terms)
    )


def inverted(series: sp.Expr, small: sp.Symbol, value: sp.Expr) -> sp.Expr:
    """Solve ``series = value`` for ``small`` to second order; the series starts at first order."""
    first, second = series.coeff(small, 1), series.coeff(small, 2)
    return value / first - second * value**2 / first**3
