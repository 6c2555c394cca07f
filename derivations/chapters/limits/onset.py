"""Limits near the transition and near g = 1, and the exactly solvable linear network."""

import sympy as sp

from drivennet.derivations.chapters.claims.optimum import g_opt
from drivennet.derivations.chapters.potential.particle import position, velocity
from drivennet.derivations.language.algebra import equation, solved_for
from drivennet.derivations.language.mean_forms import (
    inverted,
    polynomial_mean,
    power_series,
    tanh_series,
    truncated,
)
from drivennet.derivations.language.means import PRIMITIVE, SLOPE, VALUE, Mean, PairMean, f
from drivennet.derivations.language.notation import (
    E0,
    M_net,
    W,
    c,
    c0,
    epsilon,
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

Delta = sp.Symbol("Delta", real=True)  # the left side of the transition criterion
SPREAD = f(PRIMITIVE, c0, c0) - Mean(PRIMITIVE, c0) ** 2  # the variance of Phi(x)


@chapter.step(
    "The exponent near the transition",
    scope="odd",
    conditions=("$\\sigma > 0$. The factor of $\\Delta$ is taken at the transition.",),
    rests_on=("matching_condition",),
    finding=Finding(
        "addition",
        "The constant in $\\lambda_\\mathrm{max} \\propto g^2\\langle\\phi^2\\rangle - c_0$, "
        "which the paper leaves open.",
    ),
    call="dn.lyapunov_exponent(1.01 * dn.critical_coupling(0.5), 0.5)",
)
def exponent_near_transition(
    work: Worksheet,
    ground_state_sign: sp.Eq,
    lyapunov_exponent: sp.Eq,
    transition_criterion: sp.Eq,
    zero_lag_kink: sp.Eq,
    lag_velocity: sp.Eq,
) -> sp.Tuple:
    r"""The exact expression for $E_0$ already holds the factor $\Delta$ that vanishes at the
    transition. To first order the ground state in it may be replaced by the zero mode $-\dot c$.
    What is left is the action of the particle on its way from $c_0$ to zero."""
    weight = sp.cancel(ground_state_sign.rhs / transition_criterion.lhs)
    (overlap,) = weight.atoms(sp.Integral)
    speed = -overlap.function.subs(psi(tau), -velocity) / velocity
    action = sp.Integral(-speed.subs(*lag_velocity.args).subs(position, c), (c, 0, c0))
    work.line(
        "Take $c$ as the variable of integration.",
        equation(sp.Integral(speed * velocity, *overlap.limits), action),
    )
    energy = Delta * weight.xreplace({overlap: -action, psi(0): -zero_lag_kink.rhs})
    work.line("The zero mode has $\\psi(0) = \\sigma^2$.", equation(E0, energy + sp.O(Delta**2)))
    exponent = lyapunov_exponent.rhs.diff(E0).subs(E0, 0) * energy
    return sp.Tuple(
        equation(Delta, transition_criterion.lhs), equation(lambda_max, exponent + sp.O(Delta**2))
    )


@chapter.step("The means at weak activity", scope="tanh", rests_on=("price_theorem",))
def weak_activity(work: Worksheet) -> sp.Tuple:
    r"""Near $g = 1$ and with weak input the activity is small. The Taylor series of $\tanh$ and the
    moments of a Gaussian then turn every mean into a series in $c_0$. The series diverge, but they
    are asymptotic. Five or six terms are needed because the first ones will cancel."""
    work.line("The transfer function is", equation(sp.tanh(x), sp.tanh(x).series(x, 0, 6)))
    orders = {Mean(SLOPE, c0): 4, f(SLOPE, c0, c0): 4, f(VALUE, c0, c0): 5, SPREAD: 6}
    return sp.Tuple(
        *(
            equation(mean, truncated(tanh_series(mean, order), c0, order) + sp.O(c0**order))
            for mean, order in orders.items()
        )
    )


def _weak(expression: sp.Expr, weak_activity: sp.Tuple) -> sp.Expr:
    """Put the series for the means."""
    series = {relation.lhs: relation.rhs.removeO() for relation in weak_activity}
    series[f(PRIMITIVE, c0, c0)] = series.pop(SPREAD) + Mean(PRIMITIVE, c0) ** 2
    return expression.xreplace(series)


@chapter.step(
    "The boundaries at weak input",
    scope="tanh",
    finding=Finding(
        "addition",
        "Both boundaries leave $g = 1$ in proportion to $\\sigma$, with the slopes $3^{1/4}$ and "
        "$(3/5)^{1/4}$. So the expansive regime is a wedge that reaches down to zero input.",
    ),
    call="(dn.critical_coupling(1e-6) - 1) / 1e-6",
)
def weak_input_boundaries(
    work: Worksheet,
    weak_activity: sp.Tuple,
    variance_condition: sp.Eq,
    transition_criterion: sp.Eq,
    local_instability: sp.Rel,
) -> sp.Tuple:
    r"""Each boundary gives $g^2$ as a series in $c_0$. In the variance condition the orders $c_0^2$
    and $c_0^3$ then cancel, and $\sigma^4$ starts at $c_0^4$. So the variance on a boundary is of
    order $\sigma$, far above the $\sigma^2$ of an uncoupled unit."""
    kick = sp.expand(_weak(solved_for(variance_condition, sigma**4).rhs, weak_activity))
    boundaries = {
        g_c: ("At the transition,", transition_criterion),
        g_nec: (
            "At local instability,",
            equation(local_instability.lhs**2, local_instability.rhs**2),
        ),
    }
    results = []
    for coupling, (remark, condition) in boundaries.items():
        inverse = _weak(1 / solved_for(condition, g**2).rhs, weak_activity)
        gain = power_series(inverse, sp.S.NegativeOne, c0, terms=4)
        fourth = truncated(kick.subs(g**2, gain), c0, 6)
        work.line(remark, equation(sigma**4, fourth + sp.O(c0**6)))
        variance = inverted(power_series(fourth, sp.Rational(1, 4), c0), c0, sigma)
        series = truncated(power_series(gain, sp.S.Half, c0, terms=3).subs(c0, variance), sigma, 3)
        results.append(equation(coupling, series + sp.O(sigma**3)))
    return sp.Tuple(*results)


@chapter.step(
    "The best coupling at weak input",
    scope="tanh",
    rests_on=("weak_input_boundaries",),
    finding=Finding(
        "remark",
        "The paper says that with weak input the memory is best right below the transition. The "
        "distance does vanish with $\\sigma$. But $g_\\mathrm{opt} - 1$ vanishes faster than "
        "$g_\\mathrm{nec} - 1$, so the peak lies at the edge of the autonomous network, well "
        "inside the contracting regime.",
    ),
    call="dn.optimal_coupling(0.01)",
)
def weak_input_memory(
    work: Worksheet,
    weak_activity: sp.Tuple,
    network_memory_capacity: sp.Eq,
    memory_capacity: sp.Eq,
    variance_condition: sp.Eq,
    decay_time: sp.Eq,
) -> sp.Eq:
    r"""For $\sigma^2 \ll c_0 \ll \sigma$ nearly all the capacity is the network's. It loses a
    little to the nonlinearity, which grows with $c_0$, and a little to the units' own part, which
    falls with $c_0$. The two losses balance at $c_0 \sim \sigma^{6/5}$, and there
    $g - 1 \approx c_0$."""
    kick = sp.expand(_weak(solved_for(variance_condition, sigma**4).rhs, weak_activity))
    spread = -kick.coeff(g**2)
    harmonic = sp.expand(c0**2 * _weak(decay_time.rhs**-2, weak_activity))
    excess = (harmonic - kick).subs(g, 1).as_leading_term(c0)
    work.line("The decay time obeys", equation(c0**2 / tau_inf**2, sigma**4 + excess + sp.O(c0**5)))
    loss = sp.Dummy()
    capacity = memory_capacity.rhs.subs(decay_time.rhs, c0 / sp.sqrt(sigma**4 + loss))
    local = sp.expand(memory_capacity.rhs - network_memory_capacity.rhs)
    network = capacity.subs(loss, 0) + capacity.diff(loss).subs(loss, 0) * excess - local
    work.line("To first order in the two losses,", equation(M_net, network))
    fifth = solved_for(equation(sp.expand(c0**2 * network.diff(c0)), 0), c0**5)
    work.line("The derivative vanishes where", fifth)
    coupling = power_series(spread / c0**2, -sp.S.Half, c0).subs(c0, sp.root(fifth.rhs, 5))
    # The first term left out is sigma^4 / c0^2, from the variance condition.
    return equation(g_opt, coupling + sp.O(sigma**4 / sp.root(fifth.rhs, 5) ** 2))


@chapter.step(
    "The onset of chaos without input",
    scope="tanh",
    conditions=("$\\sigma = 0$, and $\\epsilon > 0$.", "The ground state has no node."),
    finding=Finding(
        "addition",
        "The state just above $g = 1$ in closed form. The exponent grows as the square of the "
        "distance from the transition, so it has a kink there.",
    ),
    call="dn.lyapunov_exponent(1.01, 0.0)",
)
def autonomous_onset(
    work: Worksheet,
    weak_activity: sp.Tuple,
    variance_condition: sp.Eq,
    decay_time: sp.Eq,
    lag_velocity: sp.Eq,
    quantum_potential: sp.Eq,
    schroedinger_equation: sp.Eq,
    lyapunov_exponent: sp.Eq,
) -> sp.Tuple:
    """Just above $g = 1$ the potential is a quartic double well, and the path on its separatrix is
    a hyperbolic secant. The quantum potential is then a Pöschl-Teller well, whose ground state is
    a power of the same function."""
    balance = sp.expand(_weak(variance_condition.lhs.subs(sigma, 0), weak_activity) / c0**2)
    gain = power_series(-balance.coeff(g**2) / balance.subs(g, 0), sp.S.NegativeOne, c0, terms=3)
    work.line("The variance condition gives", equation(g**2, gain + sp.O(c0**3)))
    variance = inverted(power_series(gain, sp.S.Half, c0, terms=3) - 1, c0, epsilon)
    ratio = sp.Dummy(positive=True)

    def leading(expression: sp.Expr, order: int) -> sp.Expr:
        series = tanh_series(expression.subs(position, ratio * c0), order + 1)
        return truncated(series.subs(g**2, gain), c0, order + 1)

    rate = sp.sqrt(leading(decay_time.rhs**-2, 2))
    square, well = leading(lag_velocity.rhs**2, 4), leading(quantum_potential.rhs, 2)
    work.line("To leading order,", equation(velocity**2, square.subs(ratio, position / c0)))
    work.line("and", equation(W(tau), well.subs(ratio, position / c0)))
    # Along the path the second derivative of ratio^n follows from the squared velocity.
    n, speed = sp.Dummy(positive=True), square / c0**2
    bend = speed * (ratio**n).diff(ratio, 2) + speed.diff(ratio) / 2 * (ratio**n).diff(ratio)
    parts = {psi(tau).diff(tau, 2): sp.expand(bend / ratio**n), psi(tau): 1, W(tau): well}
    energy = sp.expand(sp.powsimp(schroedinger_equation.lhs.xreplace(parts)))
    power = max(sp.roots(energy.coeff(ratio, 2), n))
    shape = 1 / sp.cosh(rate * tau)
    work.line("The ground state is", equation(psi(tau), shape**power))
    lowest = work.line("with the energy", equation(E0, energy.subs(n, power))).rhs
    first = {c0: variance.coeff(epsilon) * epsilon}
    exponent = lyapunov_exponent.rhs.diff(E0).subs(E0, 0) * lowest
    return sp.Tuple(
        equation(g, 1 + epsilon),
        equation(c0, variance + sp.O(epsilon**3)),
        equation(1 / tau_inf, rate.subs(first) + sp.O(epsilon**2)),
        equation(position, (c0 * shape).subs(first) + sp.O(epsilon**2)),
        equation(lambda_max, exponent.subs(first) + sp.O(epsilon**3)),
    )


def _for_linear_units(expression: sp.Expr) -> sp.Expr:
    def single(order: int, _: sp.Expr) -> sp.Expr:
        return polynomial_mean((x**2 / 2).diff(x, order + 1))

    def pair(left: int, right: int, covariance: sp.Expr, _: sp.Expr) -> sp.Expr:
        # The Taylor series in the covariance, by Price's theorem; it ends.
        return sum(
            single(left + n, c0) * single(right + n, c0) * covariance**n / sp.factorial(n)
            for n in range(3)
        )

    return expression.replace(PairMean, pair).replace(Mean, single)


@chapter.step(
    "The linear network",
    conditions=("$\\phi(x) = x$ and $g < 1$. At $g \\ge 1$ there is no stationary state.",),
    finding=Finding(
        "addition", "The whole theory in closed form for linear units, which attain $M = 1$."
    ),
    call='dn.variance(0.8, 0.5, transfer="linear")',
)
def linear_network(
    work: Worksheet,
    variance_condition: sp.Eq,
    lag_velocity: sp.Eq,
    quantum_potential: sp.Eq,
    lyapunov_exponent: sp.Eq,
    memory_curve: sp.Eq,
    memory_capacity: sp.Eq,
    network_memory_capacity: sp.Eq,
) -> sp.Tuple:
    """With linear units the potential is a parabola and the path an exponential. The quantum
    potential is flat, so the input has no effect on stability. All the activity is filtered input,
    and the capacity is one at every coupling. A network can be solved exactly with its matrix,
    which makes this case a test of the whole mean-field argument."""
    balance = sp.collect(sp.expand(_for_linear_units(variance_condition.lhs)), c0)
    work.line("The variance condition is", equation(balance, 0))
    variance = sp.sqrt(2 * balance.subs(c0, 0)) / sp.sqrt(-2 * balance.coeff(c0, 2))
    rate = sp.sqrt(sp.expand(_for_linear_units(lag_velocity.rhs**2) / position**2))
    work.line("The autocorrelation obeys", equation(velocity, -rate * position))
    level = work.line(
        "The quantum potential is", equation(W(tau), _for_linear_units(quantum_potential.rhs))
    )
    memories = (memory_curve, memory_capacity, network_memory_capacity)
    return sp.Tuple(
        equation(c0, variance),
        equation(position, variance * sp.exp(-rate * sp.Abs(tau))),
        equation(lambda_max, lyapunov_exponent.rhs.subs(E0, level.rhs)),
        *(
            equation(one.lhs, sp.expand_mul(_for_linear_units(one.rhs).subs(c0, variance)))
            for one in memories
        ),
    )
