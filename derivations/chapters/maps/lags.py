"""The stationary state of a map, on whole lags."""

import sympy as sp

from drivennet.derivations.chapters.general.autocorrelation import EXAMPLE
from drivennet.derivations.language.algebra import equation, residual, solved_for, substituted
from drivennet.derivations.language.means import SLOPE, VALUE, f
from drivennet.derivations.language.notation import (
    C_xi,
    C_xx,
    F_phi,
    F_slope,
    c0,
    c_of,
    ell,
    epsilon,
    g,
    k,
    q,
    s,
    t,
    tau_inf,
    tau_net,
)
from drivennet.derivations.step import Chapter, Worksheet

chapter = Chapter("maps")

EITHER_INPUT = "$C_\\xi$ is that of the white or of the correlated input."


def stationary(expression: sp.Expr, stationarity: sp.Eq) -> sp.Expr:
    """An expression in two times, in the stationary state and at the lag t - s = k."""
    by_lag = expression.replace(C_xx, sp.Lambda((t, s), stationarity.rhs)).subs(c_of(0), c0)
    for mean, order in [(F_phi, VALUE), (F_slope, SLOPE)]:
        by_lag = by_lag.replace(mean, lambda c, variance, _, order=order: f(order, c, variance))
    return by_lag.subs(t, s + k)


def with_gain_on_the_right(difference: sp.Expr, unknown: sp.Expr) -> sp.Eq:
    """``difference = 0``, with the recurrent and the external input on the right."""
    own, driven = sp.expand(difference).as_independent(g, C_xi, as_Add=True)
    neighbours = unknown.subs(k, k + 1) + unknown.subs(k, k - 1)
    here, hop = own.coeff(unknown), own.coeff(unknown.subs(k, k + 1))
    rest = sp.expand(own - here * unknown - hop * neighbours)
    return equation(here * unknown + hop * neighbours + rest, -driven)


def in_terms_of_a(expression: sp.Expr, effective_coupling: sp.Eq) -> sp.Expr:
    squared = equation(*(side**2 for side in effective_coupling.args))
    return expression.subs(*solved_for(squared, f(SLOPE, q, c0)).args)


@chapter.step(
    "The autocorrelation of a map",
    call="dn.autocorrelation([0, 0.5, 2], 2.0, 0.5, leak=0.5)",
    conditions=("$c(-k) = c(k)$ and $c(0) = c_0$.", EITHER_INPUT),
    rests_on=("map_correlated_input", "map_white_input"),
)
def map_autocorrelation(work: Worksheet, map_covariance: sp.Tuple, stationarity: sp.Eq) -> sp.Eq:
    r"""In the stationary state the covariance depends on the lag $k$ alone. The result is Newton's
    equation with a second difference for the acceleration. It conserves no energy, so the variance
    has no equation of its own: $c_0$ is the value from which the whole sequence comes to rest."""
    difference = stationary(residual(map_covariance[0]), stationarity)
    return with_gain_on_the_right(difference, c_of(k))


@chapter.step(
    "The static variance of a map",
    call=f"dn.static_variance({EXAMPLE}, leak=0.5)",
    conditions=("$q$ is the smaller root in $[0, c_0]$.",),
)
def map_static_variance(
    work: Worksheet, map_autocorrelation: sp.Eq, map_equation: sp.Tuple
) -> sp.Eq:
    """At long lags the input's correlation is gone, and the autocorrelation is constant. The leak
    cancels, so the condition is that of continuous time. It is met at another variance $c_0$."""
    sides = (side.replace(c_of, lambda _: q).subs(C_xi(k), 0) for side in map_autocorrelation.args)
    at_rest = work.line("At infinite lag,", equation(*sides))
    return equation(
        *(sp.expand(side.subs(*map_equation[1].args) / ell**2) for side in at_rest.args)
    )


@chapter.step(
    "The decay time of a map",
    call="dn.decay_time(2.0, 0.5, leak=0.5)",
    conditions=(
        "$a = g\\sqrt{f_{\\phi'}(q, c_0)} < 1$. At $b = 0$ the limit $\\tau_\\mathrm{net} = 0$ is "
        "meant.",
        "For white input, and for none, put $\\tau_s = 0$.",
    ),
    rests_on=("price_theorem", "map_static_variance", "map_correlated_input"),
)
def map_decay_time(
    work: Worksheet,
    map_autocorrelation: sp.Eq,
    map_equation: sp.Tuple,
    general_effective_coupling: sp.Eq,
    map_input_statistics: sp.Tuple,
) -> sp.Tuple:
    r"""Near $q$ the equation is linear. Its solution is a geometric tail of the network's own, plus
    one that follows the input's correlation, and the slower of the two is left in the end. With
    $\ell = 1$ and white input there is no tail: $c(k) = q$ from the first step on."""
    ratio = sp.Symbol("z", positive=True)
    tail = work.line("Try a small geometric tail.", equation(c_of(k), q + epsilon * ratio**k))
    linear = substituted(residual(map_autocorrelation), tail).diff(epsilon).subs(epsilon, 0)
    linear = sp.expand(in_terms_of_a(linear, general_effective_coupling).subs(k, 0))
    work.line("To first order, and without the input,", equation(linear, 0))
    # With z = exp(-ell / tau), z + 1/z - 2 is the square of 2 sinh(ell / (2 tau)).
    hop = -linear.coeff(ratio)
    gap = sp.expand(linear.subs(ratio, 1).subs(*map_equation[1].args) / ell**2)
    sine = ell * sp.sqrt(gap) / (2 * sp.sqrt(hop))
    work.line(
        "Put $z = e^{-\\ell/\\tau_\\mathrm{net}}$.", equation(sp.sinh(ell / (2 * tau_net)), sine)
    )
    forced = -ell / sp.log(map_input_statistics[2].rhs)
    return sp.Tuple(
        equation(tau_net, ell / (2 * sp.asinh(sine))), equation(tau_inf, sp.Max(tau_net, forced))
    )
