"""The memory of a network whose units have static offsets."""

import sympy as sp

from drivennet.derivations.chapters.claims.chaos import CONVEX
from drivennet.derivations.chapters.claims.memory import capacity_deficit
from drivennet.derivations.chapters.general.autocorrelation import EXAMPLE
from drivennet.derivations.chapters.general.chaos import FLUCTUATES
from drivennet.derivations.chapters.memory.equations import h_K, v_K
from drivennet.derivations.chapters.memory.results import AFTER
from drivennet.derivations.language.algebra import (
    away_from_origin,
    equation,
    solved_for,
    substituted,
)
from drivennet.derivations.language.means import VALUE, f
from drivennet.derivations.language.notation import (
    K,
    M,
    M_net,
    N,
    a,
    c0,
    c12,
    epsilon,
    g,
    m,
    m_net,
    q,
    s,
    t,
    t0,
    tau,
)
from drivennet.derivations.step import Chapter, Worksheet

chapter = Chapter("general")

CENTRED = (
    "The readout has an intercept, so it sees each unit's fluctuations around its time average."
)


@chapter.step(
    "The effective coupling, with a static part",
    conditions=("The two replicas get independent input.",),
    rests_on=("price_theorem",),
)
def general_effective_coupling(
    work: Worksheet, replica_covariance: sp.Eq, static_variance: sp.Eq
) -> sp.Eq:
    r"""The memory is the first-order effect of a common pulse on two replicas with independent
    input. With static offsets these are not uncorrelated before the pulse: their covariance is $q$.
    The expansion around it gives the same equation for the response with another coupling $a$. Each
    unit contributes the square of its own time-averaged slope."""
    response = sp.Function("h", real=True)(t, s)
    ansatz = work.line(
        "Expand around the static part.", equation(c12(t, s), q + epsilon * response)
    )
    sides = [substituted(away_from_origin(side), ansatz) for side in replica_covariance.args]
    resting = equation(*(side.subs(epsilon, 0) for side in sides))
    work.line("The zeroth order is the condition for $q$.", resting)
    gain = sides[1].diff(epsilon).subs(epsilon, 0)
    work.line("The first order is", equation(sides[0].diff(epsilon), gain))
    return equation(a, sp.sqrt(gain / response))


@chapter.step(
    "The memory curve, with a static part",
    conditions=(CENTRED, FLUCTUATES),
    call=f"dn.memory_curve([0, 1, 5], {EXAMPLE})",
)
def general_memory_curve(
    work: Worksheet, sparse_memory: sp.Eq, summed_response: sp.Eq, general_effective_coupling: sp.Eq
) -> sp.Eq:
    """The solution for the response holds for any value of $a$. A static offset carries no signal,
    but neither is it noise, since an intercept removes it. The signal therefore competes with the
    variance $c_0 - q$ alone."""
    centred = sparse_memory.rhs.subs(t0, 0).subs(c0, c0 - q)
    work.line("A centred readout gives", equation(sparse_memory.lhs, centred))
    response = summed_response.rhs.subs({v_K**2: K / N, sp.Heaviside(t): AFTER}).subs(t, tau)
    curve = centred.subs(h_K(tau, tau), sp.factor(response * N / K))
    work.line("With equal input weights, and in units of $K/N$,", equation(m(tau), curve))
    return equation(m(tau), substituted(curve, general_effective_coupling))


@chapter.step(
    "The network's part of the memory, with a static part",
    call=f"dn.network_memory_curve([0, 1, 5], {EXAMPLE})",
)
def general_network_memory_curve(work: Worksheet, general_memory_curve: sp.Eq) -> sp.Eq:
    """As before, take away what the units hold through their own leak."""
    local = work.line("The units' own part is", general_memory_curve.rhs.subs(g, 0))
    return equation(m_net(tau), local * (general_memory_curve.rhs / local - 1))


def _area(curve: sp.Expr, memory_curve: sp.Eq, memory_capacity: sp.Eq) -> sp.Expr:
    """The area under a curve of the paper's shape, with another height and coupling."""
    (known,) = memory_curve.rhs.atoms(sp.besseli)
    arguments = [bessel.args[1] for bessel in curve.atoms(sp.besseli)] or [sp.S.Zero]
    height = curve.subs(tau, 0) / memory_curve.rhs.subs(tau, 0)
    return height * memory_capacity.rhs.subs(g, g * arguments[0] / known.args[1])


@chapter.step("The memory capacity, with a static part", call=f"dn.memory_capacity({EXAMPLE})")
def general_memory_capacity(
    work: Worksheet, general_memory_curve: sp.Eq, memory_curve: sp.Eq, memory_capacity: sp.Eq
) -> sp.Eq:
    """The curve has the same shape as without a static part, with another height and another
    coupling. So its area follows from the one that we know."""
    curve = general_memory_curve.rhs
    work.line(
        "Integrate over all lags.", equation(M, sp.Integral(curve.subs(AFTER, 1), (tau, 0, sp.oo)))
    )
    return equation(M, _area(curve, memory_curve, memory_capacity))


@chapter.step(
    "The network's memory capacity, with a static part",
    call=f"dn.network_memory_capacity({EXAMPLE})",
)
def general_network_memory_capacity(
    work: Worksheet,
    general_memory_capacity: sp.Eq,
    general_memory_curve: sp.Eq,
    general_network_memory_curve: sp.Eq,
    memory_curve: sp.Eq,
    memory_capacity: sp.Eq,
) -> sp.Eq:
    """Take the area under the units' own part away from the capacity."""
    local = (general_memory_curve.rhs - general_network_memory_curve.rhs).replace(
        sp.besseli, lambda *_: 1
    )
    area = _area(local, memory_curve, memory_capacity)
    work.line("The units' own part has the area", area)
    return equation(M_net, area * (general_memory_capacity.rhs / area - 1))


@chapter.step(
    "The capacity is at most one, for any transfer function",
    conditions=(CONVEX, FLUCTUATES),
    rests_on=("price_theorem",),
)
def general_capacity_bound(
    work: Worksheet,
    general_memory_capacity: sp.Eq,
    general_variance_condition: sp.Eq,
    static_variance: sp.Eq,
) -> sp.Tuple:
    r"""The proof for an odd function carries over, with Taylor's theorem taken at the hilltop $q$
    in place of the origin. The remainder is positive because $f_{\phi'}$ grows with $c$, and it
    vanishes only if $\phi$ is linear."""
    at_rest = solved_for(static_variance, f(VALUE, q, c0))
    return capacity_deficit(work, general_memory_capacity, general_variance_condition, q, at_rest)
