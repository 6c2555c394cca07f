"""What the paper's text says about the stationary state and the transition."""

import sympy as sp

from drivennet.derivations.language.algebra import equation, residual, solved_for
from drivennet.derivations.language.mean_forms import by_parts
from drivennet.derivations.language.means import PRIMITIVE, SLOPE, VALUE, Mean, f
from drivennet.derivations.language.notation import (
    E0,
    V,
    a,
    c,
    c0,
    c_of,
    g,
    g_c,
    g_nec,
    lambda_max,
    rho,
    sigma,
    tau,
    tau_inf,
)
from drivennet.derivations.step import Chapter, Finding, Worksheet

chapter = Chapter("claims")

CONVEX = (
    "For $0 \\le c \\le c_0$ every $f_u$ is the mean of a square, so $f_\\phi$ and all its "
    "derivatives by $c$ are nonnegative."
)
NONLINEAR = "$\\phi$ is not linear."
# How the variance of the stationary state changes with the coupling, at fixed input.
VARIANCE_SLOPE = sp.Derivative(c0, g)
g_tau = sp.Symbol("g_tau", positive=True)  # where the decay time peaks
mu_max = sp.Symbol("mu_max", real=True)  # the largest real part of an eigenvalue of the Jacobian


def along_coupling(expression: sp.Expr) -> sp.Expr:
    """The derivative by g at fixed input, with the variance following."""
    return expression.diff(g) + expression.diff(c0) * VARIANCE_SLOPE


@chapter.step("With input the variance is never zero", scope="odd", call="dn.variance(0.0, 0.5)")
def variance_floor(work: Worksheet, variance_condition: sp.Eq) -> sp.Rel:
    r"""The paper says that the driven network always fluctuates. In the variance condition the
    coupling multiplies the variance of $\Phi(x)$, which cannot be negative. So a unit varies at
    least as much as it would alone."""
    square = solved_for(variance_condition, c0**2).rhs
    work.line("Solve for the squared variance.", equation(c0**2, sp.collect(square, 2 * g**2)))
    return sp.Ge(c0, sp.sqrt(square.subs(f(PRIMITIVE, c0, c0), Mean(PRIMITIVE, c0) ** 2)))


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
    mean slope. That is small at weak coupling, and also wherever the activity is weak."""
    rim = work.line(
        "The rim bounds the energy.", sp.Le(E0, quantum_potential.rhs.subs(c_of(tau), 0))
    )
    lower = lyapunov_exponent.rhs.subs(E0, rim.rhs).replace(sp.Abs, sp.Id)
    work.line("So the exponent has a lower bound.", sp.Ge(lambda_max, lower))
    return sp.Le(exponent_bound.rhs - lambda_max, sp.factor_terms(exponent_bound.rhs - lower))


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
    every instant."""
    edge = work.line("The disk reaches to", equation(mu_max, rho - 1))
    return equation(mu_max, edge.rhs.subs(*spectral_radius.args))


@chapter.step(
    "Expanding, and yet not chaotic",
    scope="odd",
    conditions=("$g = g_c$, and $\\sigma > 0$.", CONVEX, NONLINEAR),
    finding=Finding(
        "addition",
        "A proof that the network is locally unstable at every transition with input, so that the "
        "expansive regime exists however weak the input is.",
    ),
    call="dn.regime(2.0, 1.0)",
)
def expansive_regime(
    work: Worksheet, spectral_radius: sp.Eq, transition_criterion: sp.Eq
) -> sp.Tuple:
    r"""The paper's new regime lies between local instability and chaos. The criterion asks that the
    average of $g^2 f_{\phi'}$ over $0 < c < c_0$ is one, while $\rho^2$ is its largest value. So
    $\rho$ has passed one before the transition is reached."""
    parts, remainder = by_parts(work, c)
    slopes = solved_for(parts, f(SLOPE, c0, c0))
    outputs = solved_for(transition_criterion, f(VALUE, c0, c0))
    square = (spectral_radius.rhs**2).subs(*slopes.args).subs(*outputs.args)
    return sp.Tuple(equation(rho**2, sp.expand(square).xreplace(remainder)), sp.Lt(g_nec, g_c))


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
