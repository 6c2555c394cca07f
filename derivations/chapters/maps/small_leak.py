"""Continuous time as the limit of a small leak."""

import sympy as sp

from drivennet.derivations.chapters.maps.memory import GAIN, WHITE_INPUT, n
from drivennet.derivations.language.algebra import equation, residual, solved_for
from drivennet.derivations.language.notation import L, M, c_of, ell, g, k, m, psi, tau, tau_inf
from drivennet.derivations.step import Chapter, Worksheet

chapter = Chapter("maps")

FIXED_LAG = "$\\ell \\to 0$ at a fixed lag $\\tau = k\\ell$."
SMOOTH = "The solution converges with its differences. The audit tests that by extrapolation."


def second_order(difference: sp.Expr) -> sp.Expr:
    """The coefficient of the squared leak, with c and psi as smooth functions of tau = k ell."""
    for function in (c_of, psi):
        terms = (
            function(tau).diff(tau, order) * (ell * n) ** order / sp.factorial(order)
            for order in range(3)
        )
        taylor = sp.Add(*terms)
        difference = difference.xreplace(
            {function(k + shift): taylor.subs(n, shift) for shift in (-1, 0, 1)}
        )
    return sp.expand(difference.diff(ell, 2).subs(ell, 0) / 2)


@chapter.step(
    "The paper's autocorrelation is the limit of a small leak",
    conditions=(FIXED_LAG, SMOOTH, WHITE_INPUT),
)
def small_leak_autocorrelation(
    work: Worksheet,
    map_autocorrelation: sp.Eq,
    map_white_input: sp.Eq,
    map_decay_time: sp.Tuple,
    map_equation: sp.Tuple,
) -> sp.Tuple:
    r"""Every term is of second order in the leak. The second difference becomes the acceleration,
    and the input of one step, spread over the time $\ell$, becomes the kick."""
    kick = map_white_input.rhs.subs(sp.KroneckerDelta(k, 0), ell * sp.DiracDelta(tau))
    work.line("As a function of the lag,", equation(map_white_input.lhs, kick))
    difference = residual(map_autocorrelation).subs(map_white_input.lhs, kick)
    motion = second_order(difference.subs(*map_equation[1].args))
    # The time's numerator and denominator both vanish with the leak.
    above, below = sp.fraction(map_decay_time[0].rhs.subs(*map_equation[1].args))
    time = (above.diff(ell) / below.diff(ell)).subs(ell, 0)
    return sp.Tuple(
        solved_for(equation(motion, 0), c_of(tau).diff(tau, 2)), equation(tau_inf, time)
    )


@chapter.step("The paper's exponent is the limit of a small leak", conditions=(FIXED_LAG, SMOOTH))
def small_leak_exponent(work: Worksheet, map_exponent: sp.Tuple, map_equation: sp.Tuple) -> sp.Eq:
    r"""Hold the exponent per unit time fixed. The chain becomes a line, and the result is the
    Schrödinger equation at the energy $1 - (1 + \lambda_\mathrm{max})^2$."""
    (growth,) = sp.solve(residual(map_exponent[1]), L)
    work.line("A step multiplies a displacement by", equation(L, growth))
    difference = residual(map_exponent[0]).subs(L, growth).subs(*map_equation[1].args)
    own, driven = second_order(difference).as_independent(g, as_Add=True)
    level, bend = own.as_independent(sp.Derivative, as_Add=True)
    return equation(sp.factor(level) + bend, -driven)


@chapter.step(
    "The paper's memory is the limit of a small leak",
    conditions=(FIXED_LAG, "$\\tau \\ge 0$.", GAIN),
)
def small_leak_memory(
    work: Worksheet, map_memory_curve: sp.Eq, map_memory_capacity: sp.Eq, map_equation: sp.Tuple
) -> sp.Tuple:
    r"""Among many steps, the binomial coefficient tends to $k^n/n!$, and the part that a unit keeps
    to an exponential. The sum is then the power series of the Bessel function."""
    kept, lag = map_equation[1].rhs, sp.Dummy(positive=True)
    (paths,) = map_memory_curve.atoms(sp.Sum)
    waiting, passing = paths.function.as_independent(map_equation[1].lhs)[::-1]
    fading = sp.exp(
        (sp.log(kept).diff(ell) * ell * waiting.exp.subs(k, tau / ell)).expand().subs(ell, 0)
    )
    term = sp.expand(passing.subs(sp.binomial(k, n), (lag / ell) ** n / sp.factorial(n)))
    series = sp.Sum(term, (n, 0, sp.oo))
    work.line("The sum tends to", fading * series.subs(lag, tau))
    height = sp.cancel((map_memory_curve.rhs / paths).subs(*map_equation[1].args)).subs(ell, 0)
    squared = sp.cancel((map_memory_capacity.rhs**2).subs(*map_equation[1].args)).subs(ell, 0)
    own = height / 2
    return sp.Tuple(
        equation(m(tau), height * fading * series.doit().subs(lag, tau)),
        equation(M, own / sp.sqrt(sp.cancel(own**2 / squared))),
    )
