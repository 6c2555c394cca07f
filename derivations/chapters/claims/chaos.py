"""What the paper's text says about the variance, the transition and the exponent."""

import sympy as sp

from drivennet.derivations.language.algebra import equation, residual, solved_for
from drivennet.derivations.language.mean_forms import by_parts
from drivennet.derivations.language.means import PRIMITIVE, VALUE, Mean, f
from drivennet.derivations.language.notation import E0, c, c0, c_of, g, g_c, lambda_max, sigma, tau
from drivennet.derivations.step import Chapter, Worksheet

chapter = Chapter("claims")

# How the variance of the stationary state changes with the coupling, at fixed input.
VARIANCE_SLOPE = sp.Derivative(c0, g)
CONVEX = (
    "For $0 \\le c \\le c_0$ every $f_u$ is the mean of a square, so $f_\\phi$ and all its "
    "derivatives by $c$ are nonnegative."
)
NONLINEAR = "$\\phi$ is not linear."


@chapter.step("With input the variance is never zero", scope="odd", call="dn.variance(0.0, 0.5)")
def variance_floor(work: Worksheet, variance_condition: sp.Eq) -> sp.Rel:
    r"""The paper says that the driven network always fluctuates. In the variance condition the
    coupling multiplies the variance of $\Phi(x)$, which cannot be negative. So a unit varies at
    least as much as it would alone."""
    square = solved_for(variance_condition, c0**2).rhs
    work.line("Solve for the squared variance.", equation(c0**2, sp.collect(square, 2 * g**2)))
    return sp.Ge(c0, sp.sqrt(square.subs(f(PRIMITIVE, c0, c0), Mean(PRIMITIVE, c0) ** 2)))


def along_coupling(expression: sp.Expr) -> sp.Expr:
    """The derivative by g at fixed input, with the variance following."""
    return expression.diff(g) + expression.diff(c0) * VARIANCE_SLOPE


@chapter.step("The variance grows with the coupling", scope="tanh", rests_on=("price_theorem",))
def variance_growth(work: Worksheet, variance_condition: sp.Eq) -> sp.Tuple:
    r"""The paper uses this to explain why $m(0) = 2\sigma^2/c_0$ falls with $g$. Differentiating
    the variance condition gives the rate, which the later steps need to locate peaks."""
    balance = residual(variance_condition)
    work.line("The condition holds at every coupling.", equation(along_coupling(balance), 0))
    slope = sp.factor_terms(balance.diff(g)) / sp.collect(-balance.diff(c0), g**2)
    return sp.Tuple(equation(VARIANCE_SLOPE, slope), sp.Gt(VARIANCE_SLOPE, 0, evaluate=False))


@chapter.step(
    "Input delays the transition",
    scope="tanh",
    call="dn.critical_coupling([0, 0.5, 1])",
)
def input_delays_chaos(
    work: Worksheet, transition_criterion: sp.Eq, variance_condition: sp.Eq
) -> sp.Tuple:
    r"""The paper says that any input moves the transition above $g = 1$, and stronger input moves
    it further. The criterion and the variance condition give the transition as an explicit curve,
    with the variance as its parameter. Both coordinates rise along it."""
    gain = solved_for(transition_criterion, g**2).rhs
    kick = solved_for(variance_condition, sigma**4).rhs
    work.line(
        "The variance condition gives the input", equation(sigma**4, sp.collect(kick, 2 * g**2))
    )
    return sp.Tuple(
        equation(g_c**2, gain),
        equation(sigma**4, sp.collect(kick, 2 * g**2).subs(g**2, gain)),
        sp.Gt(sp.Derivative(g_c, sigma), 0, evaluate=False),
    )


@chapter.step(
    "The critical coupling of the first figure",
    scope="tanh",
    conditions=("$\\sigma^2 = 1/8$.",),
    call="dn.critical_coupling(0.125**0.5)",
)
def critical_coupling_value(work: Worksheet, input_delays_chaos: sp.Tuple) -> sp.Rel:
    """The paper quotes one number for the transition. The claim is that the exact value rounds
    to it."""
    coupling, kick, _ = input_delays_chaos
    work.line("Find the variance from", equation(kick.rhs, sp.Rational(1, 8) ** 2))
    work.line("and insert it into", coupling)
    return sp.Lt(sp.Abs(g_c - sp.Float("1.48")), sp.Float("0.005"))


@chapter.step(
    "Input lowers the exponent",
    scope="tanh",
    conditions=("$g > 0$.",),
    rests_on=("quantum_potential", "zero_lag_kink"),
    call="dn.lyapunov_exponent(2.0, [0, 0.5, 1])",
)
def input_lowers_exponent(work: Worksheet, lyapunov_exponent: sp.Eq) -> sp.Rel:
    """The paper names two ways in which input suppresses chaos. A larger variance makes the well
    shallower, and a sharper autocorrelation makes it narrower. Both raise the ground state. We
    know no proof that this holds at every point, so the audit tests it over the plane."""
    change = sp.Derivative(lambda_max, sigma)
    chain = lyapunov_exponent.rhs.diff(E0) * sp.Derivative(E0, sigma)
    work.line("The exponent falls where the energy rises.", equation(change, chain))
    return sp.Lt(change, 0, evaluate=False)


@chapter.step(
    "Without input, every fluctuating state is chaotic",
    scope="odd",
    conditions=("$\\sigma = 0$ and $c_0 > 0$.", CONVEX, NONLINEAR),
    rests_on=("ground_state_sign",),
    call="dn.lyapunov_exponent(1.1, 0.0)",
)
def autonomous_chaos(
    work: Worksheet, transition_criterion: sp.Eq, variance_condition: sp.Eq
) -> sp.Tuple:
    r"""The paper argues from the node of $\dot c$. The same follows from convexity: the variance of
    $\Phi$ is the area under $f_\phi$, which lies below its chord. So the recurrent input varies
    more than the unit does, and that is the chaotic side of the criterion."""
    chord, remainder = by_parts(work, c * (c0 - c))
    spread = solved_for(equation(variance_condition.lhs.subs(sigma, 0), 0), f(PRIMITIVE, c0, c0))
    outputs = solved_for(equation(chord.lhs, chord.rhs.subs(*spread.args)), f(VALUE, c0, c0))
    excess = sp.expand(transition_criterion.lhs.subs(*outputs.args))
    return sp.Tuple(
        equation(transition_criterion.lhs, excess.xreplace(remainder)), sp.Gt(lambda_max, 0)
    )


@chapter.step(
    "How good the upper bound is",
    scope="tanh",
    conditions=("The ground state lies no higher than the rim of the well.",),
    rests_on=("decay_time",),
)
def exponent_bound_gap(
    work: Worksheet, exponent_bound: sp.Rel, lyapunov_exponent: sp.Eq, quantum_potential: sp.Eq
) -> sp.Rel:
    r"""The paper finds its bound good only at small $g$. The rim of the well gives a bound from the
    other side, so the error is at most $g$ times the excess of the root mean square slope over the
    mean slope. That is small at weak coupling, where the error reaches it, and also wherever the
    activity is weak."""
    rim = work.line(
        "The rim bounds the energy.", sp.Le(E0, quantum_potential.rhs.subs(c_of(tau), 0))
    )
    lower = lyapunov_exponent.rhs.subs(E0, rim.rhs).replace(sp.Abs, sp.Id)
    work.line("So the exponent has a lower bound.", sp.Ge(lambda_max, lower))
    return sp.Le(exponent_bound.rhs - lambda_max, sp.factor_terms(exponent_bound.rhs - lower))
