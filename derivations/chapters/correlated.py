"""Input with a correlation time, in continuous time."""

import sympy as sp

from drivennet.derivations.chapters.maps.definitions import D
from drivennet.derivations.chapters.potential.particle import acceleration, position, velocity
from drivennet.derivations.chapters.transition import MONOTONE
from drivennet.derivations.language.algebra import equation, residual, substituted
from drivennet.derivations.language.fields.notation import Average, eta, x, xi
from drivennet.derivations.language.notation import (
    E0,
    C_xi,
    E,
    c0,
    g,
    k,
    lambda_max,
    psi,
    r,
    sigma,
    t,
    tau,
    tau_inf,
    tau_net,
    tau_s,
)
from drivennet.derivations.step import Chapter, Finding, Worksheet

chapter = Chapter("correlated")

KICK = sp.DiracDelta(tau)
CURVATURE = sp.Subs(acceleration, tau, 0)


def for_any_input(autocorrelation: sp.Eq, correlated_input: sp.Eq) -> sp.Eq:
    """The equation of motion, with the input's autocorrelation by its name."""
    return equation(autocorrelation.lhs, autocorrelation.rhs - residual(correlated_input))


@chapter.step("Input with a correlation time", role="definition")
def correlated_input_statistics(work: Worksheet) -> sp.Tuple:
    r"""Every unit has its own Ornstein-Uhlenbeck process: a stationary centred Gaussian input of
    variance $D$, whose correlation decays with the time constant $\tau_s$."""
    return sp.Tuple(
        equation(C_xi(tau), Average(xi(t + tau) * xi(t))),
        equation(C_xi(tau), D * sp.exp(-sp.Abs(tau) / tau_s)),
    )


@chapter.step(
    "The strength of correlated input",
    conditions=("$\\sigma$ is the standard deviation of a unit without couplings.",),
)
def correlated_input(
    work: Worksheet, effective_unit: sp.Tuple, correlated_input_statistics: sp.Tuple
) -> sp.Eq:
    r"""A unit averages fast input away, so that has to be stronger to give the same variance
    $\sigma^2$. In the stationary state neither the variance changes, nor the covariance of the
    state with its input."""
    law, lag = correlated_input_statistics[1].rhs, sp.Dummy(positive=True)
    velocity = effective_unit[0].rhs.subs(eta(t), 0)
    drift = sp.log(law.subs(tau, lag)).diff(lag) * xi(t)
    shared = Average(x(t) * xi(t))
    moments = {x(t) ** 2: sigma**2, xi(t) ** 2: law.subs(tau, 0), x(t) * xi(t): shared}
    changes = (velocity * x(t), velocity * xi(t) + x(t) * drift)
    balances = sp.Tuple(
        *(equation(sp.expand(change).subs(moments, simultaneous=True), 0) for change in changes)
    )
    work.line("Without couplings, the two rates of change are", balances)
    strength = sp.solve(list(balances), [shared, D], dict=True)[0][D]
    return equation(C_xi(tau), law.subs(D, sp.factor(strength)))


@chapter.step(
    "The autocorrelation, with correlated input",
    call="dn.autocorrelation([0, 1, 5], 2.0, 0.5, correlation_time=1)",
    conditions=("$c(0) = c_0$.",),
)
def correlated_autocorrelation(
    work: Worksheet, stationary_equation: sp.Eq, correlated_input: sp.Eq
) -> sp.Eq:
    r"""The mean field takes the input's autocorrelation as it comes, so this one stands in the
    place of the delta function. There is no kick: $c$ is smooth at zero lag, and starts with
    $\dot c(0) = 0$. The force depends on the lag, so energy is not conserved, and $c_0$ is the
    value from which the particle comes to rest at $q$."""
    white = -stationary_equation.rhs.coeff(KICK) * KICK
    general = equation(stationary_equation.lhs, stationary_equation.rhs + white - C_xi(tau))
    work.line("For any input,", general)
    return equation(general.lhs, general.rhs.subs(*correlated_input.args))


@chapter.step(
    "The decay time, with correlated input",
    call="dn.decay_time(2.0, 0.5, correlation_time=[1, 20])",
    conditions=("$\\sigma > 0$.",),
    rests_on=("correlated_autocorrelation",),
)
def correlated_decay_time(
    work: Worksheet, general_decay_time: sp.Eq, correlated_input: sp.Eq
) -> sp.Tuple:
    r"""The input's correlation vanishes at long lags, so $q$ and the motion near it obey the same
    equations as with white input. The input adds a tail of its own, and the slower of the two is
    left in the end."""
    lag = sp.Dummy(positive=True)
    rate = -sp.log(correlated_input.rhs.subs(tau, lag)).diff(lag)
    work.line("The input's tail decays at the rate", rate)
    return sp.Tuple(
        equation(tau_net, general_decay_time.rhs), equation(tau_inf, sp.Max(tau_net, 1 / rate))
    )


@chapter.step(
    "The Lyapunov exponent, with correlated input",
    call="dn.lyapunov_exponent(2.0, 0.5, correlation_time=1)",
    conditions=("$\\psi$ is the ground state.",),
    rests_on=("correlated_autocorrelation", "variational_equation"),
)
def correlated_exponent(
    work: Worksheet,
    schroedinger_equation: sp.Eq,
    quantum_potential: sp.Eq,
    lyapunov_exponent: sp.Eq,
) -> sp.Eq:
    r"""Both replicas get the same input, so it cancels in their difference whatever its
    correlation. The Schrödinger equation stands, and the input enters through the path $c(\tau)$
    alone. The well is smooth at zero lag if $\phi$ is."""
    (energy,) = sp.solve(residual(lyapunov_exponent), E0, check=False)
    work.line("The lowest energy belongs to the exponent.", equation(E0, energy))
    difference = sp.expand(substituted(residual(schroedinger_equation), quantum_potential))
    own, driven = difference.subs(E, energy).as_independent(g, as_Add=True)
    bend, level = own.as_independent(sp.Derivative, as_Add=True)[::-1]
    return equation(sp.factor(level) + bend, -driven)


@chapter.step(
    "The transition, with correlated input",
    call="dn.critical_coupling(0.5, correlation_time=[0.5, 2, 10])",
    conditions=(
        "$g = g_c$ and $\\sigma > 0$. $\\psi$ is the ground state, which is even and positive.",
        MONOTONE + " The well then rises on either side of zero lag, so that $\\psi$ falls.",
    ),
    rests_on=("price_theorem", "transition_criterion"),
    finding=Finding(
        "addition",
        "With correlated input, neither equation 20 nor the curvature at zero lag marks the "
        "transition. The autocorrelation is concave there already, and chaos begins before the "
        "recurrent input has the variance of a unit.",
    ),
)
def correlated_transition(
    work: Worksheet,
    correlated_autocorrelation: sp.Eq,
    correlated_input: sp.Eq,
    correlated_exponent: sp.Eq,
) -> sp.Tuple:
    r"""The force depends on the lag, so the velocity is not a zero mode: the slope of the
    input's autocorrelation drives it. Green's identity says what takes the place of the paper's
    criterion. Both integrals are negative. As $\tau_s \to 0$ the second one vanishes, since
    $\dot\psi(0) = 0$, and equation 20 returns."""
    motion = for_any_input(correlated_autocorrelation, correlated_input)
    jerk = equation(*(side.diff(tau) for side in motion.args))
    work.line("Differentiate the equation of motion.", jerk)
    ground = residual(correlated_exponent).subs(lambda_max, 0)
    wronskian = psi(tau) * acceleration - psi(tau).diff(tau) * velocity
    source = sp.expand(wronskian.diff(tau) - psi(tau) * residual(jerk) - velocity * ground)
    work.line(
        "With the ground state at zero exponent,", equation(sp.Derivative(wronskian, tau), source)
    )
    # The Wronskian vanishes at infinite lag, and at zero lag an even psi has no slope.
    curvature = sp.Integral(-source, (tau, 0, sp.oo)) / psi(0)
    weight = -source / C_xi(tau).diff(tau)
    by_parts = -(weight * C_xi(tau)).subs(tau, 0) - sp.Integral(
        weight.diff(tau) * C_xi(tau), (tau, 0, sp.oo)
    )
    work.line("Integrate over all lags, and then by parts.", equation(psi(0) * CURVATURE, by_parts))
    excess, pushed = motion.rhs.subs(position, c0).subs(tau, 0).as_independent(C_xi, as_Add=True)
    return sp.Tuple(
        equation(CURVATURE, curvature),
        equation(excess, sp.expand(by_parts / psi(0) - pushed)),
        sp.Lt(CURVATURE, 0, evaluate=False),
        sp.Gt(excess, 0),
    )


@chapter.step("White input is the limit of a short correlation time")
def short_correlation_limit(work: Worksheet, correlated_input: sp.Eq) -> sp.Eq:
    r"""The input's autocorrelation shrinks to zero lag and keeps a finite area. So the kick
    returns, and with it all results for white input."""
    lag = sp.Dummy(positive=True)
    area = 2 * sp.integrate(correlated_input.rhs.subs(tau, lag), (lag, 0, sp.oo))
    work.line("The area is", equation(sp.Integral(C_xi(tau), (tau, -sp.oo, sp.oo)), area))
    return equation(sp.Limit(C_xi(tau), tau_s, 0, "+"), sp.limit(area, tau_s, 0) * KICK)


@chapter.step(
    "Static input is the limit of a long correlation time",
    conditions=(
        "The lags $\\tau$ and $k$ stay fixed. The first limit is for continuous time, and the "
        "second for a map.",
        "The last equation needs $\\rho < 1$, so that the network with static input comes to rest.",
    ),
)
def long_correlation_limit(
    work: Worksheet,
    correlated_input: sp.Eq,
    correlated_autocorrelation: sp.Eq,
    map_correlated_input: sp.Eq,
    map_input_statistics: sp.Tuple,
    map_equation: sp.Tuple,
) -> sp.Tuple:
    r"""Each unit gets a constant input of standard deviation $\sigma$, of which a map receives the
    part $\ell$ in each step. A network that is not chaotic follows its input at rest. Its variance
    is then that for static input, at every leak."""
    constant = sp.limit(correlated_input.rhs, tau_s, sp.oo)
    kept = sp.limit(map_input_statistics[2].rhs, tau_s, sp.oo)
    stepped = sp.cancel(map_correlated_input.rhs.subs(r, kept).subs(*map_equation[1].args))
    motion = for_any_input(correlated_autocorrelation, correlated_input)
    static = equation(motion.lhs, motion.rhs.subs(C_xi(tau), constant))
    work.line("The equation of motion becomes", static)
    return sp.Tuple(
        equation(sp.Limit(C_xi(tau), tau_s, sp.oo), constant),
        equation(sp.Limit(C_xi(k), tau_s, sp.oo), stepped),
        equation(c0, c0 - static.rhs.subs(position, c0)),
    )
