"""The stationary state and the phase boundaries, in forms that keep their digits."""

import sympy as sp

from drivennet.derivations.chapters.evaluation.averages import (
    A1,
    A2,
    at,
    chapter,
    eliminated,
    eta,
    gamma,
    mean,
    r,
    slope,
)
from drivennet.derivations.language.algebra import equation, residual, solved_for
from drivennet.derivations.language.means import PRIMITIVE, SLOPE, VALUE, f
from drivennet.derivations.language.notation import a, c, c0, g, q, rho, sigma, tau_inf
from drivennet.derivations.step import Worksheet

chi = sp.Symbol("chi", real=True)


def in_rates(expression: sp.Expr, computing_rates: sp.Tuple) -> sp.Expr:
    """Trade the input for r and the mean slope for eta."""
    drive, margin, _ = computing_rates
    return sp.cancel(eliminated(sp.expand(expression), (sigma**2, drive), (slope**2, margin)))


@chapter.step("Energy conservation as a balance of rates", call="dn.variance(1 + 1e-8, 1e-8)")
def energy_balance(
    work: Worksheet,
    general_variance_condition: sp.Eq,
    static_variance: sp.Eq,
    slope_covariance: sp.Tuple,
    computing_rates: sp.Tuple,
) -> sp.Eq:
    """Divide the condition on the variance by $(c_0 - q)^2/2$. The margin is then a sum of two
    positive terms, one from the input and one from the nonlinearity. At a given $c_0$ the first
    rises and the second does too as $q$ grows, so at most one $q$ balances the energy.
    """
    energy = eliminated(
        residual(general_variance_condition),
        (f(PRIMITIVE, c0, c0), at(slope_covariance[2], c0)),
        (f(VALUE, q, c0), static_variance),
    )
    balance = equation(sp.factor(in_rates(energy, computing_rates)), 0)
    work.line("Express the means by $A_2$, and use that $q$ is at rest.", balance)
    return solved_for(equation(sp.cancel(balance.lhs / (c0 - q) ** 2), 0), eta)


@chapter.step("The static part", call="dn.static_variance(2, 0.5, transfer='tanh(x + 1/2)')")
def static_balance(
    work: Worksheet, static_variance: sp.Eq, slope_covariance: sp.Tuple, computing_rates: sp.Tuple
) -> sp.Eq:
    """The mean output is the source of the static part, and the network amplifies it. In this
    form a small $q$ keeps its relative accuracy, and an odd $\\phi$ gives $q = 0$.
    """
    rest = eliminated(residual(static_variance), (f(VALUE, q, c0), at(slope_covariance[3], q)))
    balance = work.line("Express the mean by $B_1$.", equation(in_rates(rest, computing_rates), 0))
    return equation(g**2 * mean**2, sp.factor(g**2 * eliminated(mean**2, (mean**2, balance))))


@chapter.step("The potential without cancellation", call="dn.potential(1e-9, 1 + 1e-8, 0)")
def stable_potential(
    work: Worksheet, general_potential: sp.Eq, slope_covariance: sp.Tuple, computing_rates: sp.Tuple
) -> sp.Eq:
    """At small $c$ the potential is the difference of two nearly equal means. With $B_2$ its
    linear and quadratic factors stand in front.
    """
    value = eliminated(general_potential.rhs, (f(PRIMITIVE, c, c0), slope_covariance[4]))
    return equation(
        general_potential.lhs, sp.collect(in_rates(value, computing_rates), c, sp.factor)
    )


@chapter.step("The decay rate as a sum", call="dn.decay_time(1.000001, 0)")
def stable_decay_rate(
    work: Worksheet,
    general_decay_time: sp.Eq,
    general_effective_coupling: sp.Eq,
    energy_balance: sp.Eq,
    slope_covariance: sp.Tuple,
    computing_rates: sp.Tuple,
) -> sp.Tuple:
    """Without input $\\gamma^2$ is of order $(g - 1)^2$, the difference of two numbers near 1.
    In a stationary state the balance of rates replaces that difference by positive terms.
    """
    covariance = (f(SLOPE, q, c0), at(slope_covariance[0], q))
    squared = computing_rates[2].rhs.subs(tau_inf, general_decay_time.rhs) ** 2
    by_margin = in_rates(eliminated(squared, covariance), computing_rates)
    work.line("In terms of the margin,", equation(gamma**2, by_margin))
    coupling = (f(SLOPE, q, c0), equation(a**2, general_effective_coupling.rhs**2))
    return sp.Tuple(
        equation(gamma, sp.sqrt(sp.collect(by_margin.subs(*energy_balance.args), g))),
        equation(a, eliminated(general_effective_coupling.rhs, covariance)),
        equation(gamma**2, sp.expand(eliminated(squared, coupling))),
    )


@chapter.step("Which regime", call="dn.regime(1 + 1e-8, 1e-8)")
def stability_margins(
    work: Worksheet,
    spectral_radius: sp.Eq,
    general_transition_criterion: sp.Eq,
    static_variance: sp.Eq,
    energy_balance: sp.Eq,
    slope_covariance: sp.Tuple,
    computing_rates: sp.Tuple,
) -> sp.Tuple:
    """Both boundaries compare the input's rate with a measure of the nonlinearity. The relative
    curvature at zero lag, $\\chi = (c_0 - g^2\\langle\\phi^2\\rangle)/(c_0 - q)$, is negative in
    the chaotic regime. Dividing by $c_0 - q$ removes the false root of the criterion that every
    frozen state has.
    """
    radius = eliminated(spectral_radius.rhs, (f(SLOPE, c0, c0), at(slope_covariance[0], c0)))
    criterion = residual(general_transition_criterion)
    curvature = criterion / criterion.coeff(c0) / (c0 - q)
    work.line("The criterion, relative to the dynamic variance:", equation(chi, curvature))
    curvature = eliminated(
        curvature,
        (f(VALUE, c0, c0), at(slope_covariance[1], c0)),
        (f(VALUE, q, c0), static_variance),
    )

    def balanced(expression: sp.Expr) -> sp.Expr:
        return sp.collect(in_rates(expression, computing_rates).subs(*energy_balance.args), g)

    return sp.Tuple(
        equation(rho, radius),
        equation(rho**2 - 1, balanced(radius**2 - 1)),
        equation(chi, balanced(curvature)),
    )


@chapter.step("The boundaries along the variance", call="dn.critical_noise(2.0)")
def boundaries_by_variance(
    work: Worksheet,
    energy_balance: sp.Eq,
    stability_margins: sp.Tuple,
    general_transition_criterion: sp.Eq,
    slope_covariance: sp.Tuple,
    computing_rates: sp.Tuple,
) -> sp.Tuple:
    """The means depend on $c_0$ and $q$ but not on $g$, so the coupling is explicit once these
    are given: first in any stationary state, then at the local instability and at the transition.
    The last three relations place the transition for a given $g$: one for $c_0$, one for $q$, and
    one for the input.
    """
    margin = computing_rates[1]
    balance = equation(margin.rhs, energy_balance.rhs)
    work.line("The balance of rates is linear in $g^2$.", balance)
    neutral, critical = (equation(part.rhs, 0) for part in stability_margins[1:])

    def coupling(relation: sp.Eq) -> sp.Expr:
        return sp.factor(eliminated(g**2, (g**2, relation)))

    def on(boundary: sp.Eq) -> sp.Expr:
        return coupling(equation(eliminated(residual(balance), (r**2, boundary)), 0))

    criterion = eliminated(
        residual(general_transition_criterion), (f(VALUE, c0, c0), at(slope_covariance[3], c0))
    )
    by_variance = solved_for(equation(in_rates(criterion, computing_rates), 0), eta)
    both = equation(eliminated(energy_balance.rhs, (r**2, critical)), by_variance.rhs)
    return sp.Tuple(
        equation(g**2, coupling(balance)),
        equation(g**2, on(neutral)),
        equation(g**2, on(critical)),
        by_variance,
        solved_for(both, A1(c0)),
        equation(r**2, sp.factor(eliminated(r**2, (r**2, critical)))),
    )


@chapter.step(
    "Where states can lie",
    rests_on=("covariance_averages",),
    conditions=(
        "Mehler's formula: $D$ is a power series in $c$ without negative coefficients, so "
        "$D(q) \\le A_2 \\le A_1$, $B_2 \\le B_1$ and $2 B_1 \\le D + B_2$.",
    ),
    call="dn.stationary_states(0.75, 0.1, transfer='tanh(x) + 2*tanh(x)**3')",
)
def state_bounds(
    work: Worksheet,
    general_variance_condition: sp.Eq,
    general_potential: sp.Eq,
    stable_potential: sp.Eq,
    static_balance: sp.Eq,
    stability_margins: sp.Tuple,
    slope_covariance: sp.Tuple,
) -> sp.Tuple:
    """To find every stationary state we scan the variance, and one-dimensional means rule out
    most of it. The height $V(q)$ of the hill lies between zero and $g^2\\langle\\phi\\rangle^2
    c_0/2$, the static part exceeds its source, and $r \\le 1$ keeps $\\chi$ below $r$. For an odd
    $\\phi$ the first two bounds meet, and are the condition on the variance.
    """
    hill = stable_potential.rhs.subs(c, q)
    source = static_balance.lhs
    work.line(
        "At the static part the potential is",
        equation(stable_potential.lhs.subs(c, q), sp.factor(hill.subs(*static_balance.args))),
    )
    start = residual(general_variance_condition) + general_potential.rhs.subs(c, q)
    start = sp.expand(start - general_potential.rhs.subs(c, c0) + stable_potential.rhs.subs(c, c0))
    shortfall = sp.expand(2 * (source * c0 - start) / c0**2)
    most = stability_margins[2].rhs.subs(A1(c0), A2(c0)) / r * (c0 - q)
    work.line("The curvature is at most", sp.LessThan(chi * (c0 - q), most, evaluate=False))
    square = eliminated(f(VALUE, c0, c0), (f(VALUE, c0, c0), at(slope_covariance[3], c0)))
    return sp.Tuple(
        sp.LessThan(source / c0, shortfall, evaluate=False),
        sp.LessThan(shortfall, 2 * source / c0, evaluate=False),
        sp.LessThan(source, c0, evaluate=False),
        sp.LessThan(
            c0, most.subs(r, sigma**2 / (c0 - q)) + g**2 * sp.expand(square), evaluate=False
        ),
    )
