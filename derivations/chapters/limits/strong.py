"""Strong coupling and strong input, where tanh acts as a sign function."""

import sympy as sp

from drivennet.derivations.chapters.potential.particle import position
from drivennet.derivations.language.algebra import equation, solved_for
from drivennet.derivations.language.mean_forms import DENSITY_AT_ORIGIN, from_slopes
from drivennet.derivations.language.means import PRIMITIVE, SLOPE, VALUE, Mean, PairMean, f
from drivennet.derivations.language.notation import (
    W,
    c,
    c0,
    g,
    g_c,
    g_nec,
    lambda_max,
    psi,
    sigma,
    tau,
    tau_inf,
    x,
)
from drivennet.derivations.step import Chapter, Finding, Worksheet

chapter = Chapter("limits")

A = sp.Symbol("A", positive=True)  # the strength of the Coulomb well
JUMP = sp.tanh(sp.oo) - sp.tanh(-sp.oo)


@chapter.step(
    "The means at strong activity",
    scope="tanh",
    conditions=("To leading order at large $c_0$, for $c_0 - |c| \\gg 1$.",),
    rests_on=("price_theorem",),
)
def strong_activity(work: Worksheet) -> sp.Tuple:
    r"""When the activity is much wider than the rise of $\tanh$, the slope acts as a delta function
    of weight two. Its two-point mean is then the density of the pair at the origin, times four.
    Price's theorem gives the other means, which stay finite up to $c = c_0$."""
    return from_slopes(work, JUMP**2 * DENSITY_AT_ORIGIN)


def _strong(expression: sp.Expr, strong_activity: sp.Tuple) -> sp.Expr:
    """Put the limiting forms for the means."""
    forms = {
        order: solved_for(relation, f(order, c, c0)).rhs
        for order, relation in zip((SLOPE, VALUE, PRIMITIVE), strong_activity, strict=True)
    }
    paired = expression.replace(PairMean, lambda order, _, value, __: forms[order].subs(c, value))
    return paired.subs(Mean(SLOPE, c0) ** 2, forms[SLOPE].subs(c, 0))


def _factored(positive: sp.Expr) -> sp.Expr:
    """Factorise a positive number, with each factor positive."""
    factors = sp.factor(positive).as_powers_dict()
    return sp.Mul(*(abs(base) ** power for base, power in factors.items()))


@chapter.step(
    "Strong coupling",
    scope="tanh",
    conditions=("$g \\to \\infty$ at fixed $\\sigma$, zero included.",),
    finding=Finding(
        "addition",
        "At strong coupling the variance grows as $g^2$, and $c(\\tau)/c_0$ tends to one fixed "
        "curve.",
    ),
    call="dn.decay_time(100, 0.0)",
)
def strong_coupling(
    work: Worksheet,
    strong_activity: sp.Tuple,
    variance_condition: sp.Eq,
    decay_time: sp.Eq,
    lag_velocity: sp.Eq,
) -> sp.Tuple:
    r"""With a sign function for $\phi$ the coupling only sets the scale of the activity, and the
    input becomes negligible. The normalised autocorrelation $r = c/c_0$ obeys an equation without
    any parameter, so the dynamics gets no faster as $g$ grows."""
    balance = sp.expand(_strong(variance_condition.lhs, strong_activity))
    work.line("The variance condition becomes", equation(sp.collect(balance, c0), 0))
    scale = sp.factor_terms(solved_for(equation(balance.subs(sigma, 0) / c0, 0), c0).rhs / g**2)
    r = sp.Function("r", real=True)(tau)
    square = sp.expand(_strong(lag_velocity.rhs**2, strong_activity).subs(position, c0 * r) / c0**2)
    square = square.replace(lambda node: node.is_Pow and node.exp.is_Rational, sp.factor_terms)
    harmonic, recurrent = sp.expand(square).as_independent(g, as_Add=True)
    curve = harmonic + sp.factor(recurrent.subs(c0, scale * g**2))
    rate = sp.factor(_strong(decay_time.rhs**-2, strong_activity).subs(c0, scale * g**2))
    error = sp.O(g**-2, (g, sp.oo))
    return sp.Tuple(
        equation(c0 / g**2, scale + error),
        equation(tau_inf**-2, rate + error),
        equation(r.diff(tau) ** 2, curve + error),
    )


@chapter.step(
    "The exponent at strong coupling",
    scope="tanh",
    conditions=("$g \\to \\infty$ at $\\sigma = 0$.",),
    rests_on=("schroedinger_equation", "lyapunov_exponent"),
    finding=Finding(
        "addition", "At strong coupling the exponent grows only as the logarithm of $g$."
    ),
    call="dn.lyapunov_exponent([10, 100], 0.0)",
)
def strong_coupling_exponent(
    work: Worksheet,
    strong_activity: sp.Tuple,
    strong_coupling: sp.Tuple,
    quantum_potential: sp.Eq,
    zero_lag_curvature: sp.Eq,
) -> sp.Tuple:
    r"""Near zero lag the quantum potential becomes a Coulomb well $-A/|\tau|$. The width of $\tanh$
    cuts it off at $|\tau| \sim 1/g$. The ground state $e^{-\lambda|\tau|}$ is much wider than that,
    so its decay rate is the area of the well from the cutoff to $1/\lambda$. Because of the
    $\ln\lambda$, the approach to $A \ln g$ is very slow."""
    variance = strong_coupling[0].rhs.removeO() * g**2
    curvature = _strong(zero_lag_curvature.rhs, strong_activity)
    top = work.line(
        "The autocorrelation starts as", equation(position, c0 + curvature * tau**2 / 2)
    )
    recurrent = _strong(quantum_potential.rhs, strong_activity).as_independent(g, as_Add=True)[1]
    inverse = sp.expand(recurrent.subs(*top.args) ** -2).coeff(tau, 2).subs(c0, variance)
    strength = sp.sqrt(_factored(1 / inverse))
    well = work.line("So at short lags", equation(W(tau), -A / sp.Abs(tau))).rhs
    lag = sp.Dummy(positive=True)
    area = sp.integrate(-well.subs(tau, lag), lag)
    matched = area.subs(lag, 1 / lambda_max) - area.subs(lag, 1 / g)
    work.line(
        "Integrate the Schrödinger equation across the well.",
        equation(-psi(tau).diff(tau) / psi(tau), sp.Integral(-well, (tau, 1 / g, 1 / lambda_max))),
    )
    growth, delay = sp.expand_log(matched, force=True).as_independent(lambda_max)
    return sp.Tuple(
        equation(A, strength), equation(lambda_max - delay, growth + sp.O(1, (g, sp.oo)))
    )


@chapter.step(
    "The boundaries at strong input",
    scope="tanh",
    finding=Finding(
        "addition",
        "With strong input the transition grows in proportion to $\\sigma$ and local instability "
        "only as $\\sqrt{\\sigma}$, so the expansive regime takes up nearly all of the stable "
        "region.",
    ),
    call="dn.critical_coupling(100) / 100",
)
def strong_input_boundaries(
    work: Worksheet,
    strong_activity: sp.Tuple,
    variance_condition: sp.Eq,
    transition_criterion: sp.Eq,
    local_instability: sp.Rel,
) -> sp.Tuple:
    r"""At the transition the saturated units give $c_0 = g^2$, and the variance condition fixes the
    ratio to $\sigma^2$. Local instability comes much earlier, while $c_0$ is still $\sigma^2$. It
    is the work of the few units on the steep part of $\tanh$."""
    variance = solved_for(_strong(transition_criterion, strong_activity), c0)
    kick = _strong(solved_for(variance_condition, sigma**4).rhs, strong_activity)
    ratio = _factored(sp.expand(kick).subs(*variance.args) / g**4)
    work.line("At the transition,", equation(sigma**4, ratio * g**4))
    # With y = tanh(x) the slope is 1 - y^2, and dx = dy / (1 - y^2).
    area = sp.integrate(1 - x**2, (x, -1, 1))
    slopes = work.line(
        "The squared slope is a narrow peak of known area.",
        equation(f(SLOPE, c0, c0), area / sp.sqrt(2 * sp.pi * c0)),
    )
    radius = local_instability.lhs.subs(*slopes.args).subs(c0, sp.sqrt(sigma**4))
    error = sp.O(1 / sigma, (sigma, sp.oo))
    return sp.Tuple(
        equation(g_c / sigma, ratio ** sp.Rational(-1, 4) + error),
        equation(
            g_nec / sp.sqrt(sigma), g * local_instability.rhs / radius / sp.sqrt(sigma) + error
        ),
    )
