"""Chaos with a static part, and states that coexist."""

import sympy as sp

from drivennet.derivations.chapters.general.autocorrelation import EXAMPLE, energy_after_kick
from drivennet.derivations.chapters.potential.particle import acceleration, position
from drivennet.derivations.language.algebra import equation, solved_for, substituted
from drivennet.derivations.language.mean_forms import polynomial_mean
from drivennet.derivations.language.means import PRIMITIVE, Mean, f
from drivennet.derivations.language.notation import W, c0, g, k_inf, phi, q, sigma, tau, tau_inf, x
from drivennet.derivations.step import Chapter, Finding, Worksheet

chapter = Chapter("general")

FLUCTUATES = "The state fluctuates: $q < c_0$, as it always does with input."
slope_at_zero, cubic_at_zero = sp.symbols("phi_1 phi_3", real=True)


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
    balance = energy_after_kick(work, k_inf, general_energy_conservation, zero_lag_kink)
    return substituted(balance, general_potential)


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
