"""The transition to chaos: where the ground state has zero energy, and what lies beyond."""

import sympy as sp

from drivennet.derivations.chapters.potential.particle import acceleration, position, velocity
from drivennet.derivations.language.algebra import (
    away_from_origin,
    equation,
    in_coordinates,
    residual,
    solved_for,
    substituted,
)
from drivennet.derivations.language.means import SLOPE, VALUE, f
from drivennet.derivations.language.notation import (
    E0,
    E,
    T,
    c0,
    c12,
    g,
    just_after_zero,
    k_inf,
    psi,
    s,
    t,
    tau,
)
from drivennet.derivations.step import Chapter, Finding, Worksheet

chapter = Chapter("transition")

NO_NODE = (
    "An eigenfunction is the ground state exactly if it has no node (Sturm's oscillation theorem)."
)
FLUCTUATES = "The activity fluctuates. In a silent network both sides vanish for every $g$."
MONOTONE = "$c(\\tau)$ decreases for $\\tau > 0$."


@chapter.step("The zero mode", conditions=("$\\tau \\neq 0$.",), rests_on=("price_theorem",))
def zero_mode(work: Worksheet, stationary_equation: sp.Eq, quantum_potential: sp.Eq) -> sp.Eq:
    """Away from the kick, a solution of the equation of motion can be shifted in the lag. The
    change under a small shift is the velocity, so the velocity solves the linearised equation,
    which is the Schrödinger equation at zero energy.
    """
    sides = [away_from_origin(side).diff(tau) for side in stationary_equation.args]
    jerk = work.line("Differentiate the stationary equation by the lag.", equation(*sides))
    gain = solved_for(quantum_potential, f(SLOPE, position, c0))
    return equation(sp.expand(-residual(jerk).subs(*gain.args)), 0)


@chapter.step(
    "The matching condition",
    conditions=(NO_NODE, MONOTONE, "There is input, $\\sigma > 0$."),
    printed=lambda: equation(just_after_zero(2), 0),
    call="dn.ground_state([0, 1, 5], dn.critical_coupling(0.5), 0.5)",
)
def matching_condition(work: Worksheet, zero_mode: sp.Eq, schroedinger_equation: sp.Eq) -> sp.Eq:
    """The velocity is odd, and with input it jumps at zero lag. Its magnitude is even, continuous
    and nowhere zero, and solves the zero-energy equation on either side. It is the ground state if
    the two halves also join smoothly.
    """
    work.line("Try the magnitude of the velocity.", equation(psi(tau), sp.Abs(velocity)))
    one_side = substituted(
        residual(schroedinger_equation).subs(E, 0), equation(psi(tau), -velocity)
    )
    remainder = sp.expand(one_side + residual(zero_mode))
    speed, bend = sp.symbols("b_1 b_2", real=True)
    near_zero = equation(psi(tau), -speed - bend * sp.Abs(tau))
    kick = sp.DiracDelta(tau)
    weight = sp.expand(substituted(schroedinger_equation.lhs, near_zero)).coeff(kick)
    leftover = weight.subs(bend, just_after_zero(2))
    work.line(
        "Both sides are solved, but a corner at zero lag leaves a delta function.",
        equation(schroedinger_equation.lhs, remainder + leftover * kick),
    )
    return solved_for(equation(leftover + remainder, 0), just_after_zero(2))


@chapter.step("The curvature at zero lag")
def zero_lag_curvature(work: Worksheet, stationary_equation: sp.Eq) -> sp.Eq:
    """Just after the kick the two activities still coincide. The curvature of the autocorrelation
    is then the variance of a unit less the variance of its recurrent input.
    """
    smooth = equation(*map(away_from_origin, stationary_equation.args))
    work.line("At positive lags the delta function is gone.", smooth)
    return equation(just_after_zero(2), smooth.rhs.subs(position, c0))


@chapter.step(
    "The transition criterion",
    equations=("20",),
    rests_on=("lyapunov_exponent",),
    conditions=(
        "$c_0$ is the stationary variance at this coupling and input.",
        FLUCTUATES,
        NO_NODE,
    ),
    printed=lambda: equation(g**2 * f(VALUE, c0, c0) - c0, 0),
    call="dn.critical_coupling(0.5)",
)
def transition_criterion(
    work: Worksheet, matching_condition: sp.Eq, zero_lag_curvature: sp.Eq
) -> sp.Eq:
    """Chaos sets in at the coupling $g = g_c$ where a unit's recurrent input has the same variance
    as the unit itself. Both can be observed without perturbing the network, and no eigenvalue
    problem has to be solved.
    """
    matched = equation(
        matching_condition.lhs.subs(*zero_lag_curvature.args), matching_condition.rhs
    )
    work.line("Insert the curvature into the matching condition.", matched)
    return equation(-residual(matched), 0)


@chapter.step(
    "The sign of the exponent, everywhere",
    conditions=(
        FLUCTUATES,
        NO_NODE,
        MONOTONE,
        "$\\psi$ is the ground state, which is even and decays.",
    ),
    finding=Finding(
        "addition",
        "An identity that gives $E_0$ the sign of $c_0 - g^2\\langle\\phi^2\\rangle$ wherever "
        "the activity fluctuates. So the criterion is necessary as well as sufficient, and decides "
        "the regime away from the transition too, with or without input.",
    ),
    call="dn.regime(1.7, 0.5)",
)
def ground_state_sign(
    work: Worksheet, zero_mode: sp.Eq, schroedinger_equation: sp.Eq, zero_lag_curvature: sp.Eq
) -> sp.Eq:
    """The matching condition finds one curve on which $E_0 = 0$, but does not say which side is
    chaotic. Green's identity for the ground state and the zero mode does. Since $\\psi > 0$ and
    $\\dot c < 0$, the exponent is positive exactly where $g^2\\langle\\phi^2\\rangle > c_0$.
    """
    ground = residual(schroedinger_equation).subs(E, E0)
    crossed = sp.expand(velocity * ground - psi(tau) * residual(zero_mode))
    work.line(
        "Multiply each equation by the other's solution and subtract. The potential cancels.",
        equation(crossed, 0),
    )
    wronskian = psi(tau) * acceleration - psi(tau).diff(tau) * velocity
    source = sp.expand(wronskian.diff(tau) - crossed)
    work.line("The rest is a total derivative.", equation(sp.Derivative(wronskian, tau), source))
    # It vanishes at infinite lag; at zero lag an even psi has no slope.
    at_zero = wronskian.subs(psi(tau).diff(tau), 0).subs(acceleration, zero_lag_curvature.rhs)
    overlap = sp.Integral(source / E0, (tau, 0, sp.oo))
    return equation(E0, -at_zero.subs(psi(tau), psi(0)) / overlap)


@chapter.step(
    "The overlap of two replicas",
    scope="odd",
    conditions=(
        "Both replicas get the same input, and their covariance has become stationary.",
        "$k_\\infty = c_0$ is always a root. In the chaotic regime it is unstable, and the "
        "overlap is the smaller root, which is positive if there is input.",
    ),
    rests_on=("ground_state_sign", "stationarity"),
    printed=lambda: equation(k_inf, 0),
    finding=Finding(
        "conclusion",
        "The text after C7 expects the correlation of the replicas to vanish in the chaotic state. "
        "That holds without input only. A shared input keeps the replicas partly aligned, at the "
        "smaller positive root of $\\sigma^4/2 + V(k; c_0) = 0$. The Lyapunov exponent is not "
        "affected.",
    ),
    call="dn.replica_overlap(2.0, 0.5)",
)
def replica_overlap(
    work: Worksheet,
    replica_covariance: sp.Eq,
    energy_conservation: sp.Eq,
    zero_lag_kink: sp.Eq,
    potential: sp.Eq,
) -> sp.Eq:
    """The stationary covariance $k(\\tau)$ of two replicas moves in the same potential as
    $c(\\tau)$, gets the same kick from the shared input, and also ends at rest at zero. Only its
    starting point $k_\\infty = k(0)$ may differ. A particle that starts at zero with a kick has too
    much energy to stop there, so with input the overlap cannot vanish. At the smaller root the
    potential falls, so the curvature is positive, and by the previous step that root is stable.
    """
    covariance = sp.Function("k", real=True)(tau)
    coordinates = {T: t + s, tau: t - s}
    sides = (
        in_coordinates(side, c12(t, s), covariance, coordinates) for side in replica_covariance.args
    )
    work.line(
        "A stationary covariance obeys the equation of the autocorrelation.",
        solved_for(equation(*sides), covariance.diff(tau, 2)),
    )
    energy = energy_conservation.lhs.subs(velocity, zero_lag_kink.rhs).subs(position, k_inf)
    balance = work.line("So it has the same energy.", equation(energy, energy_conservation.rhs))
    return substituted(balance, potential)
