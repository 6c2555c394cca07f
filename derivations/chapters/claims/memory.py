"""What the paper's text says about the memory curve and the bound on its area."""

import sympy as sp

from drivennet.derivations.chapters.claims.chaos import CONVEX, along_coupling
from drivennet.derivations.chapters.memory.results import AFTER
from drivennet.derivations.language.algebra import equation, solved_for
from drivennet.derivations.language.mean_forms import by_parts
from drivennet.derivations.language.means import PRIMITIVE, SLOPE, Mean, f
from drivennet.derivations.language.notation import M, a, c, c0, g, m, m_net, sigma, tau
from drivennet.derivations.step import Chapter, Finding, Worksheet

chapter = Chapter("claims")

DRIVEN = "$\\sigma > 0$."
# The effective coupling and the variance at g_nec and at g_c.
a_nec, a_c, c_nec, c_c = sp.symbols("a_nec a_c c_nec c_c", positive=True)


def capacity_deficit(
    work: Worksheet, capacity: sp.Eq, variance_condition: sp.Eq, rest: sp.Expr, *known: sp.Eq
) -> sp.Tuple:
    """Write the squared capacity as one less a positive integral, for c tending to ``rest``."""
    parts, remainder = by_parts(work, (c0 - c) ** 2, rest)
    (integral,) = remainder
    kick = solved_for(variance_condition, sigma**4).rhs
    for relation in (solved_for(parts, f(PRIMITIVE, c0, c0)), *known):
        kick = sp.expand(kick.subs(*relation.args))
    harmonic, anharmonic = kick.subs(integral, 0), kick.coeff(integral) * remainder[integral]
    work.line(
        "The variance condition becomes", equation(sigma**4, sp.factor(harmonic) + anharmonic)
    )
    per_kick = capacity.rhs**2 / sigma**4
    bound = sp.cancel(per_kick * harmonic)
    return sp.Tuple(equation(M**2, bound + per_kick * anharmonic), sp.Le(M, sp.sqrt(bound)))


@chapter.step(
    "The capacity is at most one",
    scope="odd",
    conditions=(CONVEX, DRIVEN),
    rests_on=("price_theorem",),
    finding=Finding(
        "addition", "A proof of $M \\le 1$, which the paper takes from a general argument."
    ),
    call="dn.memory_capacity([0, 1, 2], 0.5)",
)
def capacity_bound(work: Worksheet, memory_capacity: sp.Eq, variance_condition: sp.Eq) -> sp.Tuple:
    r"""In a harmonic potential the kick would carry the particle a distance $\sigma^2\tau_\infty$,
    and $M$ is that distance over $c_0$. The true potential is softer than harmonic, so $c_0$ is
    larger. The deficit is the part of the activity that is a nonlinear function of the input, or
    does not depend on it. It vanishes only without coupling, or if $\phi$ is linear."""
    return capacity_deficit(work, memory_capacity, variance_condition, sp.S.Zero)


def _in_effective_coupling(expression: sp.Expr) -> sp.Expr:
    return expression.subs(AFTER, 1).subs(Mean(SLOPE, c0), a / g)


@chapter.step("The first falloff of the memory", scope="odd", conditions=("$\\tau > 0$.",))
def memory_falloff(work: Worksheet, memory_curve: sp.Eq) -> sp.Tuple:
    r"""The paper says that the curve first falls as $e^{-2\tau}$ whatever the coupling, and that at
    a given variance it grows with $a = g\langle\phi'\rangle$ at every lag. The Bessel function
    starts flat, and its derivative $I_1$ is positive."""
    curve = work.line(
        "The curve is", equation(m(tau), _in_effective_coupling(memory_curve.rhs))
    ).rhs
    return sp.Tuple(
        equation(m(tau).diff(tau) / m(tau), sp.expand(curve.diff(tau) / curve)),
        equation(sp.Derivative(m(tau), a), curve.diff(a)),
    )


@chapter.step(
    "Late memory is the network's",
    scope="tanh",
    conditions=("$\\tau > 0$.",),
    finding=Finding(
        "remark",
        "The paper says that the network holds all the memory from lag 4 on. Both curves are "
        "tiny there at weak coupling, but their ratio is close to one only if "
        "$g\\langle\\phi'\\rangle$ is.",
    ),
    call="dn.network_memory_curve(4, 1.7, 0.5) / dn.memory_curve(4, 1.7, 0.5)",
)
def late_memory(work: Worksheet, memory_curve: sp.Eq, network_memory_curve: sp.Eq) -> sp.Eq:
    """The leak and the variance cancel in the network's share of the curve. It depends on the
    product of the lag and the effective coupling alone."""
    ratio = work.line("Divide the curves.", network_memory_curve.rhs / memory_curve.rhs)
    return equation(m_net(tau) / m(tau), sp.expand(ratio))


@chapter.step(
    "Where the two memory curves cross",
    scope="tanh",
    conditions=("The subscripts mark the values at $g_\\mathrm{nec}$ and at $g_c$.", DRIVEN),
    rests_on=("local_instability", "transition_criterion"),
    finding=Finding(
        "remark",
        "The network's memory at the transition overtakes that at local instability at lag 5 for "
        "one input amplitude only, which the paper does not state. The crossing moves to much "
        "longer lags at weak input, and at strong input there is none.",
    ),
    call="dn.network_memory_curve([1, 5, 10], dn.critical_coupling(0.7), 0.7)",
)
def memory_crossing(work: Worksheet, network_memory_curve: sp.Eq) -> sp.Eq:
    """At the transition the curve decays more slowly than at local instability, but the variance
    is larger. The lag at which the first effect makes up for the second solves this equation."""
    curve = _in_effective_coupling(network_memory_curve.rhs)
    common = work.line("Both curves have the factor", 2 * sigma**2 * sp.exp(-2 * tau))
    states = ({a: a_nec, c0: c_nec}, {a: a_c, c0: c_c})
    return equation(*((curve / common).subs(state) for state in states))


@chapter.step(
    "The best coupling for one lag",
    scope="tanh",
    conditions=("$\\tau > 0$.", DRIVEN),
    rests_on=("variance_growth",),
    finding=Finding(
        "remark",
        "The best coupling rises with the lag, as the paper says, but it lies between "
        "$g_\\mathrm{nec}$ and $g_c$ only for a band of lags that depends on the input. The "
        "shortest lags are best kept with no coupling, and the longest in the chaotic regime.",
    ),
)
def lag_peaks(work: Worksheet, memory_curve: sp.Eq, effective_coupling_peak: sp.Eq) -> sp.Eq:
    r"""A stronger coupling slows the decay, which counts for more the longer the lag, and raises
    the variance, which costs the same at every lag. As the lag grows, the best coupling moves up to
    where the decay time peaks."""
    curve = _in_effective_coupling(memory_curve.rhs)
    gain = work.line("The gain per unit of $a$ is", curve.diff(a) / curve)
    slope = gain * effective_coupling_peak.rhs + along_coupling(curve) / curve
    return equation(sp.Derivative(sp.log(m(tau)), g), slope)
