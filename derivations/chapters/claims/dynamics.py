"""What the paper's text says about the dynamics on either side of the transition."""

import sympy as sp

from drivennet.derivations.chapters.claims.chaos import CONVEX, NONLINEAR, along_coupling
from drivennet.derivations.language.algebra import equation, solved_for
from drivennet.derivations.language.mean_forms import by_parts
from drivennet.derivations.language.means import SLOPE, VALUE, f
from drivennet.derivations.language.notation import (
    E0,
    V,
    a,
    c,
    c0,
    g,
    g_c,
    g_nec,
    lambda_max,
    rho,
    tau_inf,
)
from drivennet.derivations.step import Chapter, Finding, Worksheet

chapter = Chapter("claims")

mu_max = sp.Symbol("mu_max", real=True)  # the largest real part of an eigenvalue of the Jacobian
g_tau = sp.Symbol("g_tau", positive=True)  # where the decay time peaks


@chapter.step(
    "The spectrum of the Jacobian",
    conditions=(
        "$N \\to \\infty$, where a random matrix with independent entries fills a disk whose "
        "squared radius is the summed variance of a row (the circular law).",
        "The slopes may be treated as independent of the couplings.",
    ),
    rests_on=("tangent_dynamics", "self_averaging"),
    call="dn.spectral_radius(2.0, 0.8) - 1",
)
def jacobian_spectrum(work: Worksheet, spectral_radius: sp.Eq) -> sp.Eq:
    r"""The paper identifies $\rho$ with the radius of the disk of the Jacobian's eigenvalues. The
    leak centres that disk at $-1$, so the largest real part $\mu_\mathrm{max}$ is $\rho - 1$ at
    every instant. In a large network the radius stays the same over time, and so does the share of
    unstable eigenvalues."""
    edge = work.line("The disk reaches to", equation(mu_max, rho - 1))
    return equation(mu_max, edge.rhs.subs(*spectral_radius.args))


@chapter.step(
    "Expanding, and yet not chaotic",
    scope="odd",
    conditions=("$g = g_c$, and $\\sigma > 0$.", CONVEX, NONLINEAR),
    finding=Finding(
        "addition",
        "A proof that the network is locally unstable at every transition with input. So the "
        "states just on the calm side of a transition are expansive, however weak the input is.",
    ),
    call="dn.regime(2.0, 1.0)",
)
def expansive_regime(
    work: Worksheet, spectral_radius: sp.Eq, transition_criterion: sp.Eq
) -> sp.Tuple:
    r"""The paper's new regime lies between local instability and chaos. The criterion asks that the
    average of $g^2 f_{\phi'}$ over $0 < c < c_0$ is one, while $\rho^2$ is its largest value. So
    $\rho$ exceeds one at the transition. Whether it got there at a weaker coupling is another
    question, which the next step takes up."""
    parts, remainder = by_parts(work, c)
    slopes = solved_for(parts, f(SLOPE, c0, c0))
    outputs = solved_for(transition_criterion, f(VALUE, c0, c0))
    square = (spectral_radius.rhs**2).subs(*slopes.args).subs(*outputs.args)
    square = sp.expand(square)
    floor = sp.sqrt(square.xreplace(dict.fromkeys(remainder, 0)))
    return sp.Tuple(equation(rho**2, square.xreplace(remainder)), sp.Gt(rho, floor))


@chapter.step(
    "Local instability comes before chaos",
    scope="odd",
    conditions=(
        "$\\sigma > 0$, and there is one stationary state at each coupling up to both boundaries, "
        "as there is for tanh.",
    ),
    rests_on=("variance_growth",),
    finding=Finding(
        "remark",
        "Local instability sets in at a weaker coupling than chaos for the paper's tanh, but not "
        "for every odd function. Where states coexist, both boundaries can lie on the state that "
        "divides the others. Its variance grows as the coupling falls, which reverses their order.",
    ),
    call="dn.instability_coupling(0.5), dn.critical_coupling(0.5)",
)
def boundary_order(work: Worksheet, spectral_radius: sp.Eq, expansive_regime: sp.Tuple) -> sp.Rel:
    r"""Follow the state from zero coupling to the transition. The radius changes continuously, so
    it passes one on the way. That is at a weaker coupling if the coupling rises all the way, and a
    single state at each coupling ensures this."""
    work.line("Without coupling,", equation(rho, spectral_radius.rhs.subs(g, 0)))
    work.line("At the transition,", expansive_regime[1])
    return sp.Lt(g_nec, g_c)


@chapter.step(
    "The curvature changes sign at the transition",
    conditions=("The state fluctuates.",),
    call="dn.autocorrelation([0, 0.1, 0.2], 2.0, 0.5)",
)
def curvature_sign(
    work: Worksheet, zero_lag_curvature: sp.Eq, ground_state_sign: sp.Eq, lyapunov_exponent: sp.Eq
) -> sp.Tuple:
    r"""The paper says that $c(\tau)$ turns from convex to concave at zero lag when chaos sets in.
    More is true: the curvature is $E_0$ times a positive number at every point of the plane, so a
    recording of the activity alone tells whether the network is chaotic."""
    curvature = zero_lag_curvature.lhs
    weight = sp.cancel(ground_state_sign.rhs / zero_lag_curvature.rhs)
    work.line("The factor is positive, since $c$ falls.", equation(E0, weight * curvature))
    direction = sp.sign(lyapunov_exponent.rhs.diff(E0).subs(E0, 0))
    signs = equation(sp.sign(lambda_max), direction * sp.sign(zero_lag_curvature.rhs))
    return sp.Tuple(zero_lag_curvature, signs)


@chapter.step(
    "A minimum of the potential emerges",
    scope="odd",
    conditions=(CONVEX,),
    rests_on=("curvature_sign",),
    call="dn.potential([0.5, 1.5, 1.9], 2.0, 0.5)",
)
def potential_minimum(work: Worksheet, potential: sp.Eq) -> sp.Tuple:
    r"""The paper says that $V$ ends flat at the transition and has a minimum beyond it. Its slope
    is convex, and starts from zero downward. So it crosses zero once inside $(0, c_0)$ if it ends
    positive, which is the chaotic case, and otherwise not at all."""
    slope = potential.rhs.diff(c)
    work.line("The slope is", equation(V(c, c0).diff(c), slope))
    end = sp.Limit(V(c, c0).diff(c), c, c0, "-")
    return sp.Tuple(
        equation(end, slope.subs(c, c0)), equation(V(c, c0).diff(c, 3), slope.diff(c, 2))
    )


@chapter.step(
    "The exponent bends down at the transition",
    scope="tanh",
    conditions=("$g = g_c$, and $\\sigma$ lies above a small threshold, which the audit gives.",),
    rests_on=("variance_growth", "lyapunov_exponent"),
    finding=Finding(
        "remark",
        "The exponent bends down at the transition, as the paper says, unless the input is very "
        "weak. Then it bends up there, toward the parabola of the autonomous network.",
    ),
)
def exponent_bends(work: Worksheet, transition_criterion: sp.Eq) -> sp.Rel:
    r"""The paper explains the flattening of $\lambda_\mathrm{max}(g)$ by the two variances in the
    criterion, which both grow with $g$. The audit tests the flattening itself, along the whole
    transition."""
    work.line("Their difference grows at the rate", along_coupling(transition_criterion.lhs))
    return sp.Lt(sp.Derivative(lambda_max, (g, 2)), 0, evaluate=False)


@chapter.step(
    "The effective coupling has a maximum",
    scope="tanh",
    conditions=("$\\sigma > 0$.",),
    rests_on=("variance_growth",),
)
def effective_coupling_peak(work: Worksheet, effective_coupling: sp.Tuple) -> sp.Eq:
    r"""The paper says that $a = g\langle\phi'\rangle$ has a maximum, because the fluctuations that
    come with a stronger coupling lower the mean slope. The derivative has these two terms, and
    changes sign once."""
    coupling = sp.sqrt(effective_coupling[0].rhs).replace(sp.Abs, sp.Id)
    work.line("The effective coupling is", equation(a, coupling))
    return equation(sp.Derivative(a, g), along_coupling(coupling))


@chapter.step(
    "Where the decay time peaks",
    scope="tanh",
    conditions=("$\\sigma > 0$.",),
    finding=Finding(
        "remark",
        "The decay time is finite and peaks in the chaotic regime at every input tested, as the "
        "paper says. But the peak lies only slightly above the transition at weak input alone. "
        "With strong input it is shallow, and lies at a multiple of $g_c$.",
    ),
    call="dn.decay_time([1.7, 2.0, 2.3], 0.5)",
)
def decay_time_peak(
    work: Worksheet, effective_coupling: sp.Tuple, effective_coupling_peak: sp.Eq
) -> sp.Tuple:
    r"""The decay time depends on the effective coupling alone, so both peak at the same coupling
    $g_\tau$. The claim is that this lies above the transition, and close to it."""
    rate = solved_for(effective_coupling[1], tau_inf**-2).rhs
    time = work.line("The decay time is", equation(tau_inf, 1 / sp.sqrt(rate))).rhs
    factor = time.diff(a).subs(rate, tau_inf**-2)
    slope = equation(sp.Derivative(tau_inf, g), factor * effective_coupling_peak.rhs)
    return sp.Tuple(slope, sp.Gt(g_tau, g_c))
