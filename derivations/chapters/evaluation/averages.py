"""The covariance of the slope and its averages: the means in which nothing cancels."""

import sympy as sp

from drivennet.derivations.language.algebra import equation, residual, solved_for
from drivennet.derivations.language.means import PRIMITIVE, SLOPE, VALUE, Mean, PairMean, f
from drivennet.derivations.language.notation import Phi, c, c0, g, phi, q, sigma, tau_inf, x
from drivennet.derivations.step import Chapter, Worksheet

chapter = Chapter("evaluation")

D = sp.Function("D", real=True)
A1, A2, B1, B2 = (sp.Function(name, real=True) for name in ("A_1", "A_2", "B_1", "B_2"))
r, gamma = sp.symbols("r gamma", positive=True)
eta, u = sp.symbols("eta u", real=True)
mean, slope = Mean(VALUE, c0), Mean(SLOPE, c0)
# Each average: its function, where it starts, and how often D is integrated.
AVERAGES = ((A1, q, 1), (A2, q, 2), (B1, 0, 1), (B2, 0, 2))


def at(definition: sp.Eq, place: sp.Expr) -> sp.Eq:
    """A definition in terms of $c$, at another covariance."""
    return equation(*(side.subs(c, place) for side in definition.args))


def eliminated(expression: sp.Expr, *pairs: tuple[sp.Expr, sp.Eq]) -> sp.Expr:
    """Remove each unknown in turn, by the equation that comes with it and is linear in it."""
    for unknown, relation in pairs:
        stand_in = sp.Dummy()
        linear = residual(relation).subs(unknown, stand_in)
        value = -linear.subs(stand_in, 0) / sp.cancel(linear.diff(stand_in))
        expression = expression.subs(unknown, value)
    return expression


@chapter.step("The slope's covariance and its averages", role="definition")
def slope_covariance(work: Worksheet) -> sp.Tuple:
    """Close to $g = 1$ with little input, the terms of the theory's equations agree to many
    digits, and their difference is what we need. So we name the differences and compute them
    directly. $D$ is the covariance of the slopes at two times. $A_1$ and $A_2$ are what remains
    of $f_\\phi$ and $f_\\Phi$ beyond their leading terms around the static part $q$, and $B_1$
    and $B_2$ the same around zero. All five vanish for a linear network.
    """

    def remainder(start: sp.Expr, times: int) -> sp.Expr:
        order, step = SLOPE - times, c - start
        leading = sum(f(order + n, start, c0) * step**n for n in range(times))
        return sp.factorial(times) * (f(order, c, c0) - leading) / step**times

    averages = (equation(name(c), remainder(*rest) - slope**2) for name, *rest in AVERAGES)
    return sp.Tuple(equation(D(c), f(SLOPE, c, c0) - slope**2), *averages)


@chapter.step("Three rates", role="definition")
def computing_rates(work: Worksheet) -> sp.Tuple:
    """The autocorrelation starts to fall at the relative rate $r$, and ends at the rate $\\gamma$.
    The margin $\\eta$ says how far the linear part of the network is from instability.
    """
    return sp.Tuple(
        equation(r, sigma**2 / (c0 - q)),
        equation(eta, 1 - g**2 * slope**2),
        equation(gamma, 1 / tau_inf),
    )


@chapter.step("The remainders are averages", rests_on=("price_theorem",))
def covariance_averages(work: Worksheet, slope_covariance: sp.Tuple) -> sp.Tuple:
    """By Price's theorem each remainder is a single or double integral of $D$. So one table of
    two-point means gives them all, and a primitive of $\\phi$ is never needed. For $c \\ge 0$ the
    covariance is positive and rises with $c$, so these sums have no terms of opposite sign.
    """
    results = []
    for definition, (_, start, times) in zip(slope_covariance[1:], AVERAGES, strict=True):
        measure = (c - start) ** times / sp.factorial(times)
        derivative = sp.cancel(definition.rhs * measure).diff(c, times)
        integrand = sp.expand(eliminated(derivative, (f(SLOPE, c, c0), slope_covariance[0])))
        work.line(
            "This vanishes at its start, with the lower derivatives.",
            equation(sp.Derivative(definition.lhs * measure, (c, times)), integrand),
        )
        repeated = sp.Integral((c - u) ** (times - 1) * integrand.subs(c, u), (u, start, c))
        results.append(equation(definition.lhs, repeated / measure))
    return sp.Tuple(*results)


def _gaussian_mean(polynomial: sp.Expr) -> sp.Expr:
    """The mean of a polynomial in x, phi(x) and Phi(x), of degree at most 2 in the last two."""
    total = sp.S.Zero
    for (power, values, primitives), factor in sp.Poly(polynomial, x, phi(x), Phi(x)).terms():
        orders = [VALUE] * values + [PRIMITIVE] * primitives
        total += factor * (
            PairMean(*orders, c0, c0) if len(orders) == 2 else _by_parts(power, orders)
        )
    return sp.expand(total)


def _by_parts(power: int, orders: list[int]) -> sp.Expr:
    """The mean of x^power times at most one derivative of phi, from <x F> = c0 <F'>."""
    if power == 0:
        return sp.prod(Mean(order, c0) for order in orders)
    lowered = (power - 1) * _by_parts(power - 2, orders) if power > 1 else 0
    return c0 * (lowered + (_by_parts(power - 1, [orders[0] + 1]) if orders else 0))


@chapter.step("The remainders as mean squares")
def hermite_remainders(work: Worksheet, slope_covariance: sp.Tuple) -> sp.Tuple:
    """At $c = c_0$ the averages from zero are one-dimensional. Take the first Hermite terms out
    of $\\phi$ or $\\Phi$ before squaring, and not afterwards: then no digits are lost, however
    small the variance. For an odd $\\phi$ the stationary state needs nothing else.
    """
    density = sp.exp(-(x**2) / (2 * c0)) / sp.sqrt(2 * sp.pi * c0)
    results = []
    for function, times, definition in (phi, 1, slope_covariance[3]), (Phi, 2, slope_covariance[4]):
        order = SLOPE - times
        rest = function(x) - sum(
            Mean(order + n, c0) * hermite / sp.factorial(n)
            for n, hermite in enumerate([1, x, x**2 - c0][: times + 1])
        )
        square = sp.Integral(rest**2 * density, (x, -sp.oo, sp.oo))
        value = work.line(
            "Expand, and integrate by parts.", equation(square, _gaussian_mean(rest**2))
        )
        named = sp.cancel(eliminated(value.rhs, (f(order, c0, c0), at(definition, c0))))
        average = at(definition, c0).lhs
        results.append(
            equation(average, solved_for(equation(u, named), average).rhs.subs(u, square))
        )
    return sp.Tuple(*results)


base, shift = sp.symbols("b d", real=True)


@chapter.step("The margin near the onset")
def margin_near_onset(work: Worksheet, computing_rates: sp.Tuple) -> sp.Eq:
    """Split the mean slope as $\\langle\\phi'\\rangle = b + d$, with $b = \\phi'(0)$ when the
    variance is small. The factor $1 - gb$ is then exact in floating point, and $d$ is the mean of
    a small function.
    """
    split = work.line(
        "Insert the two parts.", equation(eta, computing_rates[1].rhs.subs(slope, base + shift))
    )
    leading = split.rhs.subs(shift, 0)
    return equation(eta, sp.factor(leading) + sp.factor(split.rhs - leading))
