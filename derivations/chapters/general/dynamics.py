"""The theory for a transfer function that need not be odd, and so leaves a static part q."""

import sympy as sp

from drivennet.derivations.chapters.claims.chaos import CONVEX
from drivennet.derivations.chapters.potential.particle import acceleration, position, velocity
from drivennet.derivations.language.algebra import (
    away_from_origin,
    equation,
    solved_for,
    substituted,
)
from drivennet.derivations.language.mean_forms import polynomial_mean
from drivennet.derivations.language.means import PRIMITIVE, Mean, f
from drivennet.derivations.language.notation import (
    V,
    W,
    c,
    c0,
    epsilon,
    g,
    k_inf,
    phi,
    q,
    sigma,
    tau,
    tau_inf,
    x,
)
from drivennet.derivations.step import Chapter, Finding, Worksheet

chapter = Chapter("general")

EXAMPLE = '2.0, 0.5, transfer="tanh(x + 1/2)"'
FLUCTUATES = "The state fluctuates: $q < c_0$, as it always does with input."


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


def _energy_after_kick(work: Worksheet, start: sp.Symbol, energy: sp.Eq, kink: sp.Eq) -> sp.Eq:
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
    balance = _energy_after_kick(work, c0, general_energy_conservation, zero_lag_kink)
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


@chapter.step(
    "The Lyapunov exponent, with a static part",
    rests_on=("schroedinger_equation",),
    call=f"dn.lyapunov_exponent({EXAMPLE})",
)
def general_lyapunov_exponent(
    work: Worksheet, quantum_potential: sp.Eq, general_decay_time: sp.Eq, lyapunov_exponent: sp.Eq
) -> sp.Tuple:
    r"""The reduction to a Schrödinger problem holds for any $\phi$. The static part enters through
    the path $c(\tau)$, and lowers the rim of the well to $1/\tau_\infty^2$. In a state at rest the
    well is flat, and $E_0$ is its level."""
    rim = quantum_potential.rhs.subs(position, q)
    work.line(
        "The rim is the squared decay rate.", equation(tau_inf**-2, general_decay_time.rhs**-2)
    )
    far = equation(sp.Limit(W(tau), tau, sp.oo), rim)
    return sp.Tuple(quantum_potential, far, lyapunov_exponent)


@chapter.step(
    "The transition, with a static part",
    conditions=(FLUCTUATES,),
    rests_on=("general_lyapunov_exponent", "ground_state_sign"),
    call='dn.critical_coupling(0.5, transfer="tanh(x + 1/2)")',
)
def general_transition_criterion(
    work: Worksheet, matching_condition: sp.Eq, general_lag_velocity: sp.Eq
) -> sp.Eq:
    r"""The zero mode $|\dot c|$ decays whether $c$ tends to zero or to $q$, so the matching
    condition stands. The static part drops out of the curvature, and the criterion keeps its form,
    with $c_0$ the total variance. A state at rest, which needs $\sigma = 0$, meets it trivially.
    That state becomes chaotic where $\rho = 1$."""
    bend = sp.expand((general_lag_velocity.rhs**2).diff(position) / 2)
    work.line("Differentiate half the squared velocity.", equation(acceleration, bend))
    return equation(-bend.subs(position, c0), matching_condition.rhs)


@chapter.step(
    "The overlap of two replicas, with a static part",
    conditions=("$k_\\infty$ is the smaller root in $[q, c_0]$, which is $c_0$ unless chaotic.",),
    rests_on=("replica_covariance", "ground_state_sign"),
    call='dn.replica_overlap(3.0, 0.5, transfer="tanh(x + 1/2)")',
)
def general_replica_overlap(
    work: Worksheet,
    general_energy_conservation: sp.Eq,
    zero_lag_kink: sp.Eq,
    general_potential: sp.Eq,
) -> sp.Eq:
    """Two replicas have the same couplings, and so the same static offsets. Their covariance gets
    the same kick as the autocorrelation and ends on the same hilltop. Without input, chaotic
    replicas share the offsets and nothing else."""
    balance = _energy_after_kick(work, k_inf, general_energy_conservation, zero_lag_kink)
    return substituted(balance, general_potential)


slope_at_zero, cubic_at_zero = sp.symbols("phi_1 phi_3", real=True)


@chapter.step(
    "Coexisting states",
    scope="odd",
    conditions=(
        "$\\sigma = 0$, and $\\phi$ is odd and smooth, with $\\phi_1 > 0$.",
        "The branch folds back if $\\phi$ is bounded, because $c_0$ then grows with $g$ in the "
        "end.",
    ),
    finding=Finding(
        "addition",
        "If $\\phi'''(0) > 0$ the fluctuating states branch off toward weaker coupling. A bounded "
        "function then has several stationary states at one coupling, and weak input keeps them.",
    ),
    call='dn.stationary_states(0.75, 0.1, transfer="tanh(x) + 2*tanh(x)**3")',
)
def coexisting_states(work: Worksheet, variance_condition: sp.Eq) -> sp.Eq:
    r"""The variance condition gives the coupling as an explicit function of $c_0$. The quiet state
    loses its stability at $g = 1/\phi_1$. If the slope of $\phi$ grows away from the origin, a
    little activity raises the gain, so it sustains itself at a smaller coupling than that. The
    onset of chaos is then a jump, with hysteresis."""
    taylor = slope_at_zero * x + cubic_at_zero * x**3 / 6
    work.line("Expand the transfer function.", equation(phi(x), taylor + sp.O(x**5)))
    primitive = sp.integrate(taylor, x)
    spread = sp.expand(polynomial_mean(primitive**2) - polynomial_mean(primitive) ** 2)
    spread -= spread.coeff(c0, 4) * c0**4
    variance = f(PRIMITIVE, c0, c0) - Mean(PRIMITIVE, c0) ** 2
    work.line("Gaussian moments give", equation(variance, spread + sp.O(c0**4)))
    closed = variance_condition.lhs.subs(f(PRIMITIVE, c0, c0), spread + Mean(PRIMITIVE, c0) ** 2)
    gain = sp.cancel(1 / solved_for(equation(closed.subs(sigma, 0), 0), g**2).rhs)
    # The first two terms of gain^(-1/2).
    onset = sp.powdenest(gain.subs(c0, 0) ** sp.Rational(-1, 2)).replace(sp.Abs, sp.Id)
    return equation(g, onset - onset**3 * gain.diff(c0) * c0 / 2 + sp.O(c0**2))
