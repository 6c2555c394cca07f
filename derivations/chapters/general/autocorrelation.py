"""The stationary state for a function that need not be odd, and so leaves a static part q."""

import sympy as sp

from drivennet.derivations.chapters.claims.chaos import CONVEX
from drivennet.derivations.chapters.potential.particle import acceleration, position, velocity
from drivennet.derivations.language.algebra import (
    away_from_origin,
    equation,
    solved_for,
    substituted,
)
from drivennet.derivations.language.notation import V, c, c0, epsilon, q, tau, tau_inf
from drivennet.derivations.step import Chapter, Finding, Worksheet

chapter = Chapter("general")

EXAMPLE = '2.0, 0.5, transfer="tanh(x + 1/2)"'


@chapter.step(
    "The static variance",
    conditions=(
        CONVEX,
        "$q$ is the smaller root in $[0, c_0]$, where the potential has a maximum.",
    ),
    finding=Finding(
        "addition",
        "The theory for any transfer function. One that is not odd gives each unit a static "
        "offset, of variance $q$, and the paper's results are the case $q = 0$.",
    ),
    call=f"dn.static_variance({EXAMPLE})",
)
def static_variance(work: Worksheet, stationary_equation: sp.Eq) -> sp.Eq:
    r"""If $\phi$ is not odd the units have a mean output, which the random couplings turn into a
    constant input that differs from unit to unit. The autocorrelation then tends to the variance
    $q$ of the units' time averages, and it can only come to rest where the force vanishes. For an
    odd function that is at $q = 0$."""
    force = away_from_origin(stationary_equation.rhs).subs(position, q)
    at_rest = work.line("At infinite lag nothing accelerates.", equation(0, force))
    return equation(q, q - at_rest.rhs)


@chapter.step(
    "The potential, with a static part",
    rests_on=("static_variance",),
    call=f"dn.potential(1.5, {EXAMPLE})",
)
def general_potential(work: Worksheet, potential: sp.Eq) -> sp.Eq:
    r"""The potential used no symmetry of $\phi$, so it keeps its form, with $V(0) = 0$. What
    changes is its shape. It now rises from the origin, and the hilltop on which the particle has to
    stop lies at $c = q$."""
    slope = sp.Derivative(V(c, c0), c)
    work.line("Its slope is", equation(slope, potential.rhs.diff(c)))
    work.line("which at the origin is", potential.rhs.diff(c).subs(c, 0))
    return potential


@chapter.step(
    "Energy conservation, with a static part",
    conditions=("$\\tau > 0$.",),
    rests_on=("static_variance",),
)
def general_energy_conservation(work: Worksheet, equation_of_motion: sp.Eq) -> sp.Eq:
    """The energy is constant after the kick, as before. Its value is the height of the hilltop at
    $c = q$, which is no longer zero."""
    force = away_from_origin(equation_of_motion.rhs)
    power = work.line(
        "Multiply the equation of motion by the velocity.",
        equation(equation_of_motion.lhs * velocity, force * velocity),
    )
    kinetic = power.lhs.subs(acceleration, velocity) / 2
    energy = kinetic - sp.integrate(force.subs(position, c), c).subs(c, position)
    return equation(energy, energy.subs(velocity, 0).subs(position, q))


def energy_after_kick(work: Worksheet, start: sp.Symbol, energy: sp.Eq, kink: sp.Eq) -> sp.Eq:
    at_start = energy.lhs.subs(velocity, kink.rhs).subs(position, start)
    return work.line("Take the energy just after the kick.", equation(at_start, energy.rhs))


@chapter.step("The variance, with a static part", call=f"dn.variance({EXAMPLE})")
def general_variance_condition(
    work: Worksheet,
    general_energy_conservation: sp.Eq,
    zero_lag_kink: sp.Eq,
    general_potential: sp.Eq,
) -> sp.Eq:
    """The particle starts at $c_0$ with the kinetic energy of the kick and just reaches the
    hilltop. Together with the condition for $q$ this gives two equations for $c_0$ and $q$. They
    can have one solution, several or none."""
    balance = energy_after_kick(work, c0, general_energy_conservation, zero_lag_kink)
    return substituted(balance, general_potential)


@chapter.step(
    "The autocorrelation, with a static part",
    conditions=("$\\tau > 0$, where $c(\\tau)$ decreases.",),
    call=f"dn.autocorrelation([0, 1, 5], {EXAMPLE})",
)
def general_lag_velocity(
    work: Worksheet, general_energy_conservation: sp.Eq, general_potential: sp.Eq
) -> sp.Eq:
    """Energy conservation again leaves a first-order equation, which carries the autocorrelation
    from $c_0$ down to $q$."""
    squared = solved_for(general_energy_conservation, velocity**2).rhs
    work.line("Take the falling branch.", equation(velocity, -sp.sqrt(squared)))
    return equation(velocity, -sp.sqrt(sp.expand(substituted(squared, general_potential))))


@chapter.step(
    "The decay time, with a static part",
    rests_on=("price_theorem",),
    call=f"dn.decay_time({EXAMPLE})",
)
def general_decay_time(
    work: Worksheet, stationary_equation: sp.Eq, static_variance: sp.Eq
) -> sp.Eq:
    """Near the hilltop the force is linear in $c - q$, and the tail is an exponential. The two
    activities still share their static part, so the two-point mean of the slope does not
    factorise."""
    tail = epsilon * sp.exp(-tau / tau_inf)
    ansatz = work.line("Try a small exponential tail.", equation(position, q + tail))
    force = away_from_origin(stationary_equation.rhs).subs(position, c)
    at_rest = force.subs(c, q).subs(*static_variance.reversed.args)
    linear = work.line(
        "The constant term vanishes by the condition for $q$. To first order,",
        equation(substituted(acceleration, ansatz), at_rest + force.diff(c).subs(c, q) * tail),
    )
    return equation(tau_inf, 1 / sp.sqrt(solved_for(linear, tau_inf**-2).rhs))
