"""What the paper's text says about the best coupling for memory, and the best readout."""

import sympy as sp

from drivennet.derivations.chapters.claims.chaos import along_coupling
from drivennet.derivations.chapters.claims.memory import DRIVEN
from drivennet.derivations.language.algebra import equation, solved_for
from drivennet.derivations.language.notation import (
    K,
    M,
    M_net,
    N,
    c0,
    g,
    g_c,
    g_nec,
    i,
    tau,
    tau_inf,
)
from drivennet.derivations.step import Chapter, Finding, Worksheet

chapter = Chapter("claims")

g_opt = sp.Symbol("g_opt", positive=True)  # where the network's memory capacity peaks
omega = sp.Symbol("omega", nonnegative=True)
spectrum, signal = sp.IndexedBase("s", positive=True), sp.IndexedBase("b", positive=True)
m_K = sp.Function("m_K", real=True)(tau)  # the memory curve of a readout of K units


@chapter.step(
    "Where the network's memory peaks",
    scope="tanh",
    conditions=(
        "The two inequalities hold only for $\\sigma$ inside a window, which the audit gives.",
    ),
    rests_on=("variance_growth", "boundary_order"),
    finding=Finding(
        "conclusion",
        "The paper's main claim is that the network's memory capacity peaks between local "
        "instability and chaos. That holds in a window of input amplitudes. With weaker input the "
        "peak lies in the contracting regime, and with stronger input in the chaotic one. The "
        "loss is small at the two proved counterexamples: the best expansive state keeps 97.6% of "
        "the peak at $\\sigma = 0.1$, and 99.2% at $\\sigma = 3$. The ends of the window are "
        "numerical, and not proved.",
    ),
    call="dn.optimal_coupling([0.1, 0.5, 3.0])",
)
def memory_peak(
    work: Worksheet, network_memory_capacity: sp.Eq, decay_time: sp.Eq, decay_time_peak: sp.Tuple
) -> sp.Tuple:
    r"""The capacity peaks at the coupling $g_\mathrm{opt}$ where the relative gain in
    $\tau_\infty - 1$ equals the relative growth of the variance. That is a third condition,
    unrelated to the two that set the boundaries, so nothing ties the peak to the regime between
    them."""
    capacity = network_memory_capacity.rhs.subs(*decay_time.reversed.args)
    work.line("In terms of the decay time,", equation(M_net, capacity))
    slope = (
        capacity.diff(tau_inf) / capacity * decay_time_peak[0].lhs
        + along_coupling(capacity) / capacity
    )
    return sp.Tuple(
        equation(sp.Derivative(sp.log(M_net), g), slope), sp.Lt(g_nec, g_opt), sp.Lt(g_opt, g_c)
    )


@chapter.step(
    "The network's share of the capacity",
    scope="tanh",
    finding=Finding(
        "remark",
        "The network's share is about one half near the peak of its capacity only if the input "
        "is strong enough. With weak input it approaches one there, and it vanishes with the "
        "coupling.",
    ),
    call="dn.network_memory_capacity(2.0, 1.0) / dn.memory_capacity(2.0, 1.0)",
)
def network_share(
    work: Worksheet, network_memory_capacity: sp.Eq, memory_capacity: sp.Eq, decay_time: sp.Eq
) -> sp.Eq:
    """The paper puts the network's contribution at about 50%. The share depends on the decay time
    alone, and is one half where that is twice the time constant of a unit."""
    ratio = work.line("Divide the capacities.", network_memory_capacity.rhs / memory_capacity.rhs)
    return equation(M_net / M, sp.expand(ratio).subs(1 / decay_time.rhs, 1 / tau_inf))


@chapter.step(
    "The capacity falls with the coupling",
    scope="tanh",
    conditions=("$g > 0$.", DRIVEN),
    rests_on=("variance_growth",),
    call="dn.memory_capacity([1, 1.5, 2, 2.5], 0.5)",
)
def capacity_decline(
    work: Worksheet, memory_capacity: sp.Eq, decay_time: sp.Eq, decay_time_peak: sp.Tuple
) -> sp.Tuple:
    """The paper says that the capacity falls steeply just above the transition, and that the
    network's part falls less steeply when the input is strong. The variance in fact outgrows the
    decay time at every coupling, so the fall begins well before chaos does."""
    capacity = memory_capacity.rhs.subs(*decay_time.reversed.args)
    work.line("In terms of the decay time,", equation(M, capacity))
    slope = capacity.diff(tau_inf) * decay_time_peak[0].lhs + along_coupling(capacity)
    change = sp.Derivative(M, g)
    return sp.Tuple(equation(change, sp.factor_terms(slope)), sp.Lt(change, 0, evaluate=False))


@chapter.step(
    "Contours of the capacity follow the transition",
    scope="tanh",
    conditions=("$g = g_c$.", DRIVEN),
    call="dn.memory_capacity(dn.critical_coupling([0.1, 1]), [0.1, 1])",
)
def capacity_contours(
    work: Worksheet, memory_capacity: sp.Eq, input_delays_chaos: sp.Tuple
) -> sp.Eq:
    """The paper finds the contours of $M$ nearly parallel to the transition. They would be exactly
    parallel if $M$ were constant along it. It is not, but it stays within a narrow band from the
    weakest input to the strongest."""
    coupling, kick, _ = input_delays_chaos
    square = work.line("The squared capacity is", equation(M**2, memory_capacity.rhs**2)).rhs
    return equation(M**2, sp.factor(square.subs(*kick.args).subs(g**2, coupling.rhs)))


@chapter.step(
    "A readout of many units",
    scope="tanh",
    conditions=(
        "$s_i$ are the eigenvalues of the covariance matrix of all $N$ units, and $b_i$ is the "
        "squared correlation of the $i$-th principal component with the past signal, per unit of "
        "the signal's variance.",
        "The $K$ units span a subspace in general position to the principal components, and $N$ "
        "is large. Inverting the covariance on such a subspace is the same as adding a ridge "
        "$\\omega$ to it on the whole space (subordination, in free probability).",
    ),
    rests_on=("sparse_readout", "memory_curve"),
    finding=Finding(
        "addition",
        "The memory of a readout of any size. Equation 22 is its limit for $K \\ll N$, as the "
        "paper says. A larger readout cannot count the same slow fluctuation many times, so per "
        "unit it holds less at long lags and more at short ones.",
    ),
)
def readout_size(work: Worksheet) -> sp.Tuple:
    r"""Equation 22 neglects the correlations between the units that are read out. Each is of order
    $1/\sqrt{N}$, so together they matter at order $K/N$. A readout of all units weighs each
    principal component by its inverse variance. One of $K$ units does the same with a ridge, whose
    size follows from the rule that it can use $K$ directions in all."""
    weight = 1 / (spectrum[i] + omega)

    def summed(term: sp.Expr) -> sp.Expr:
        return sp.Sum(term, (i, 1, N))

    work.line(
        "With all units,",
        equation(sp.Function("m_N")(tau), summed(signal[i] * weight.subs(omega, 0))),
    )
    flat = sp.limit(omega * weight.subs(spectrum[i], c0), omega, sp.oo) / omega
    ridge = solved_for(equation(K, N * c0 * flat), 1 / omega).rhs
    work.line(
        "For few units the ridge outweighs every eigenvalue, whose mean is $c_0$:",
        equation(omega, 1 / ridge),
    )
    work.line("That is the sparse readout.", equation(m_K, ridge * summed(signal[i])))
    return sp.Tuple(
        equation(m_K, summed(signal[i] * weight)), equation(K, summed(spectrum[i] * weight))
    )
