"""The memory curve and the memory capacity."""

import sympy as sp

from drivennet.derivations.chapters.memory.equations import JUMP, h0, h1, h_K, v_K
from drivennet.derivations.chapters.memory.klein_gordon import p
from drivennet.derivations.language.algebra import equation
from drivennet.derivations.language.means import SLOPE, Mean
from drivennet.derivations.language.notation import (
    K,
    M,
    M_net,
    N,
    T,
    a,
    c0,
    g,
    m,
    m_net,
    s,
    sigma,
    t,
    t0,
    tau,
)
from drivennet.derivations.step import Chapter, Finding, Worksheet

chapter = Chapter("memory")

# The curve is continuous from the right: at zero lag it has its largest value.
AFTER = sp.Heaviside(tau, 1)
_BESSEL = sp.besseli(0, 2 * g * Mean(SLOPE, c0) * tau)


@chapter.step(
    "The summed squared response",
    equations=("D22",),
    scope="odd",
    conditions=("$t_0 = 0$.", JUMP),
    printed=lambda: equation(
        h_K(t, t),
        4 * sigma**4 * K / N * sp.exp(-2 * t) * (sp.besseli(0, 2 * a * t) - 1) * sp.Heaviside(t)
        + 4 * sigma**4 * v_K**2 * sp.exp(-2 * t) * sp.Heaviside(t),
    ),
)
def summed_response(
    work: Worksheet, response_decomposition: sp.Eq, leak_response: sp.Eq, bessel_response: sp.Eq
) -> sp.Eq:
    """At equal times $T = 2t$. The response splits into what the read-out units received directly
    and hold through their own leak, and what reached them through the network.
    """
    step = sp.Heaviside(t)
    local = leak_response.rhs.subs({s: t, t0: 0}).subs(step**2, step)
    shape = bessel_response.rhs.subs(sp.Heaviside(T), step).subs(T, 2 * t)
    parts = work.line(
        "On the diagonal,", sp.Tuple(equation(h0(t, t), local), equation(h1(t, t), shape))
    )
    total = sp.expand(response_decomposition.rhs.subs(s, t).subs([part.args for part in parts]))
    recurrent, direct = total.as_independent(v_K, as_Add=True)
    return equation(h_K(t, t), sp.factor(recurrent) + direct)


@chapter.step(
    "The memory curve",
    equations=("22",),
    scope="odd",
    conditions=(
        "The signal enters all units with equal weight.",
        "$m$ is a density per unit lag, in units of $K/N$.",
        "At zero lag the curve has its limit from positive lags.",
    ),
    printed=lambda: equation(m(tau), 2 * sigma**2 / c0 * sp.exp(-2 * tau) * _BESSEL * AFTER),
    call="dn.memory_curve([0, 1, 5], 1.7, 0.5)",
)
def memory_curve(
    work: Worksheet, sparse_memory: sp.Eq, summed_response: sp.Eq, effective_coupling: sp.Tuple
) -> sp.Eq:
    """With equal input weights the readout gets exactly its share $K/N$ of the signal, and the
    whole curve is proportional to that share. The leak alone would forget at the rate 2. The
    Bessel function slows this to $2(1 - a)$, while a larger variance $c_0$ buries the signal.
    """
    equal_weights = work.line("Equal weights give", equation(v_K**2, K / N))
    response = sp.factor(summed_response.rhs.subs(*equal_weights.args))
    response = response.subs(sp.Heaviside(t), AFTER).subs(t, tau)
    curve = sparse_memory.rhs.subs(t0, 0).subs(h_K(tau, tau), response)
    work.line("Insert the response into the sparse readout.", equation(sparse_memory.lhs, curve))
    # I0 is even, so the sign of the root does not matter.
    coupling = sp.powdenest(sp.sqrt(effective_coupling[0].rhs), force=True).replace(sp.Abs, sp.Id)
    return equation(m(tau), (curve * N / K).subs(a, coupling))


@chapter.step(
    "The network's part of the memory",
    equations=("23",),
    scope="odd",
    printed=lambda: equation(
        m_net(tau),
        2 * sigma**2 / c0 * sp.exp(-2 * tau) * _BESSEL * AFTER
        - 2 * sigma**2 / c0 * sp.exp(-2 * tau) * AFTER,
    ),
    finding=Finding(
        "remark",
        "The text before equation 23 calls the single units' part the first term of D22. In the "
        "final form of D22 it is the second.",
    ),
    call="dn.network_memory_curve([0, 1, 5], 1.7, 0.5)",
)
def network_memory_curve(work: Worksheet, memory_curve: sp.Eq) -> sp.Eq:
    """Take away what each unit would hold with no signal arriving through its synapses, at the
    same variance. The rest is all that a readout sees if its own units get none of the signal.
    """
    local = work.line("The units' own part is", memory_curve.rhs.subs(g, 0))
    return equation(m_net(tau), local * sp.expand(memory_curve.rhs / local - 1))


@chapter.step(
    "The memory capacity",
    equations=("24",),
    scope="odd",
    rests_on=("bessel_response",),
    conditions=("$a < 1$, so that the integral converges.",),
    printed=lambda: equation(M, sigma**2 / c0 / sp.sqrt(1 - g**2 * Mean(SLOPE, c0) ** 2)),
    call="dn.memory_capacity(1.7, 0.5)",
)
def memory_capacity(work: Worksheet, memory_curve: sp.Eq, diagonal_transform: sp.Eq) -> sp.Eq:
    """The area under the curve is a Laplace transform of the Bessel function, which we already
    have. It equals $\\sigma^2 \\tau_\\infty / c_0$: the input's part of the variance, times the
    time for which the network keeps it.
    """
    curve = memory_curve.rhs.subs(AFTER, 1)
    work.line("Integrate over all lags.", equation(M, sp.Integral(curve, (tau, 0, sp.oo))))
    (bessel,) = curve.atoms(sp.besseli)
    envelope = curve / bessel
    rate = -envelope.diff(tau) / envelope
    # In the variable T = rate * tau the transform is taken at p = 1.
    transform = diagonal_transform.rhs.subs({p: 1, a: bessel.args[1] / (rate * tau)})
    return equation(M, envelope.subs(tau, 0) / rate * transform)


@chapter.step(
    "The network's memory capacity",
    scope="odd",
    call="dn.network_memory_capacity(1.7, 0.5)",
)
def network_memory_capacity(
    work: Worksheet, memory_capacity: sp.Eq, memory_curve: sp.Eq, network_memory_curve: sp.Eq
) -> sp.Eq:
    """The area under the network's part of the curve. It vanishes without coupling. If $\\phi$
    saturates, it vanishes again at strong coupling, where the network's own fluctuations swamp the
    input, and so it has a peak.
    """
    local = sp.expand(memory_curve.rhs - network_memory_curve.rhs).subs(AFTER, 1)
    area = local.subs(tau, 0) * local / -local.diff(tau)
    work.line(
        "The units' own part has the area", equation(sp.Integral(local, (tau, 0, sp.oo)), area)
    )
    return equation(M_net, area * (memory_capacity.rhs / area - 1))
