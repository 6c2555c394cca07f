"""The memory of a map with white input."""

import sympy as sp

from drivennet.derivations.chapters.claims.optimum import g_opt
from drivennet.derivations.chapters.general.memory import CENTRED
from drivennet.derivations.chapters.maps.lags import in_terms_of_a, stationary
from drivennet.derivations.chapters.memory.equations import h_K
from drivennet.derivations.chapters.replicas.units import c11, c22
from drivennet.derivations.language.algebra import equation, residual
from drivennet.derivations.language.notation import (
    C_xi,
    M,
    M_net,
    a,
    c0,
    c12,
    ell,
    epsilon,
    g,
    g_c,
    g_nec,
    k,
    m,
    m_net,
    q,
    s,
    sigma,
    t,
)
from drivennet.derivations.step import Chapter, Finding, Worksheet

chapter = Chapter("maps")

H = sp.Function("H", real=True)  # the product of the mean responses at two times, over all units
n = sp.Symbol("n", integer=True, nonnegative=True)  # how many synapses the signal has passed
GAIN = "$a = g\\sqrt{f_{\\phi'}(q, c_0)} < 1$."
WHITE_INPUT = "The input is white."


@chapter.step(
    "The response of a map",
    conditions=(
        GAIN,
        "$t, s \\ge 0$ count the steps since the pulse entered the state. A term with $n > s$ is "
        "zero.",
    ),
    rests_on=("response_products", "map_static_variance", "price_theorem"),
)
def map_response(
    work: Worksheet,
    map_replica_covariance: sp.Tuple,
    stationarity: sp.Eq,
    general_effective_coupling: sp.Eq,
) -> sp.Eq:
    r"""As in continuous time, give two replicas independent input and one common pulse. To first
    order their covariance rises above $q$ by $H(t, s)$, the product of the mean responses, summed
    over the units. The term $n$ of the solution belongs to the paths that pass $n$ synapses and
    spend their other steps waiting in a unit."""
    pair = residual(map_replica_covariance[0]).subs({c11(t, t): c0, c22(s, s): c0, C_xi(t - s): 0})
    pair = stationary(pair, stationarity).subs(k, t - s)
    pair = pair.replace(c12, lambda *times: q + epsilon * H(*times))
    linear = in_terms_of_a(pair.diff(epsilon).subs(epsilon, 0), general_effective_coupling)
    work.line("After the pulse, to first order,", equation(linear, 0))
    u, w = sp.symbols("u w", positive=True)
    symbol = linear.replace(H, lambda late, early: u ** (t + 1 - late) * w ** (s + 1 - early))
    waiting, passing = sp.factor(symbol.subs(a, 0)), -symbol.coeff(a, 2) * a**2
    series = sp.Sum(H(t, s) * u**t * w**s, (t, 0, sp.oo), (s, 0, sp.oo))
    work.line(
        "With $H(0, 0) = 1$, and nothing before, the generating function is a geometric series.",
        equation(series, sp.Sum(passing**n / waiting ** (n + 1), (n, 0, sp.oo))),
    )
    # The coefficient of u^t in u^n / (1 - b u)^(n + 1), by the binomial series.
    ways = (
        sp.binomial(time, n) * (-waiting.diff(variable).subs({u: 0, w: 0})) ** (time - n)
        for time, variable in [(t, u), (s, w)]
    )
    term = sp.powsimp(sp.Mul(*ways)) * sp.sqrt(passing / (u * w)) ** (2 * n)
    return equation(H(t, s), sp.Sum(term, (n, 0, t)))


@chapter.step(
    "The memory curve of a map",
    call="dn.memory_curve([0, 0.5, 2], 2.0, 0.5, leak=0.5)",
    conditions=(
        WHITE_INPUT,
        GAIN,
        CENTRED,
        "$k \\ge 0$, and $k = 0$ is the first state that the input has reached. The curve is per "
        "unit time, at the lag $\\tau = k\\ell$, and in units of $K/N$.",
    ),
    rests_on=("correlation_as_response", "general_memory_curve"),
)
def map_memory_curve(
    work: Worksheet, sparse_memory: sp.Eq, map_response: sp.Eq, map_white_input: sp.Eq
) -> sp.Eq:
    r"""The covariance of a unit with a Gaussian signal is its mean response times the signal's
    variance. A sparse readout adds up the squared correlations. The sum is a Legendre polynomial,
    $(b^2 - \ell^2 a^2)^k P_k\bigl((b^2 + \ell^2 a^2)/(b^2 - \ell^2 a^2)\bigr)$, where continuous
    time has a Bessel function."""
    power = map_white_input.rhs.subs(k, 0)
    # The signal's variance in one step takes the place of its power, 2 sigma^2.
    readout = sparse_memory.rhs.subs({sigma**2: power / 2, c0: c0 - q}, simultaneous=True)
    per_step = readout.replace(h_K, lambda *_: power**2 * H(t, t))
    work.line("The step $t = k$ holds the memory", equation(ell * m(k), per_step))
    return equation(m(k), per_step.subs(H(t, t), map_response.rhs.subs({t: k, s: k})) / ell)


@chapter.step(
    "The network's part of a map's memory",
    call="dn.network_memory_curve([0, 0.5, 2], 2.0, 0.5, leak=0.5)",
    conditions=(WHITE_INPUT, GAIN),
)
def map_network_memory_curve(work: Worksheet, map_memory_curve: sp.Eq) -> sp.Eq:
    """The term $n = 0$ has passed no synapse. It is what a unit holds through its own leak."""
    (paths,) = map_memory_curve.atoms(sp.Sum)
    local = map_memory_curve.rhs.subs(paths, paths.function.subs(n, 0))
    work.line("The units' own part is", local)
    return equation(m_net(k), map_memory_curve.rhs.subs(paths, sp.Sum(paths.function, (n, 1, k))))


@chapter.step(
    "The memory capacity of a map",
    call="dn.memory_capacity(2.0, 0.5, leak=0.5)",
    conditions=(WHITE_INPUT, GAIN),
)
def map_memory_capacity(work: Worksheet, map_memory_curve: sp.Eq) -> sp.Eq:
    r"""Sum the curve over all lags, each of which lasts $\ell$. The Legendre polynomials have the
    generating function $\sum_k P_k(x) z^k = (1 - 2xz + z^2)^{-1/2}$, and here the radicand splits
    into two factors."""
    (paths,) = map_memory_curve.atoms(sp.Sum)
    work.line("The capacity is", equation(M, sp.Sum(ell * m(k), (k, 0, sp.oo))))
    waits, passes = (paths.function.subs({k: 1, n: count}) for count in (0, 1))
    radicand = 1 - 2 * (waits + passes) + (waits - passes) ** 2
    height = ell * map_memory_curve.rhs / paths
    work.line("The generating function gives", equation(M, height / sp.sqrt(radicand)))
    edges = (sp.sqrt(waits) + sign * sp.sqrt(passes) for sign in (1, -1))
    return equation(M, height / sp.sqrt(sp.Mul(*(1 - edge**2 for edge in edges))))


@chapter.step(
    "The network's memory capacity in a map",
    call="dn.network_memory_capacity(2.0, 0.5, leak=0.5)",
    conditions=(WHITE_INPUT, GAIN),
)
def map_network_memory_capacity(
    work: Worksheet, map_memory_capacity: sp.Eq, map_memory_curve: sp.Eq
) -> sp.Eq:
    """Take away the units' own part, which is a geometric series. Its sum does not depend on the
    leak, but for the variance."""
    (paths,) = map_memory_curve.atoms(sp.Sum)
    ratio = paths.function.subs({k: 1, n: 0})
    local = work.line("The units hold", ell * map_memory_curve.rhs / paths / (1 - ratio))
    return equation(M_net, local * (map_memory_capacity.rhs / local - 1))


@chapter.step(
    "Where the memory of a map peaks",
    call="dn.optimal_coupling(0.5, leak=[0.1, 0.75, 1])",
    scope="tanh",
    conditions=(
        WHITE_INPUT,
        "The two inequalities hold for $\\ell < 1$ and $\\sigma$ inside a window, which the "
        "finding gives. They are numerical, and not proved.",
    ),
    rests_on=("memory_peak", "map_expansive_regime"),
    finding=Finding(
        "addition",
        "The peak hardly moves until the leak is large. At $\\sigma = 0.5$ it is at $g = 1.471$ "
        "for a leak of 0.1, at 1.478 for 0.75, and at 1.321 for 1. The window of $\\sigma$ in "
        "which it is expansive shrinks: it is 0.29 to 1.42 for a leak of 0.5, and 0.58 to 1.06 "
        "for 0.9. With weaker input the peak is contracting, and with stronger input chaotic. So "
        "at a leak of 1, memory peaks at the edge of chaos for one input alone, $\\sigma = 1.06$.",
    ),
)
def map_memory_peak(
    work: Worksheet, map_network_memory_capacity: sp.Eq, map_memory_capacity: sp.Eq
) -> sp.Tuple:
    r"""The peak is where the gain from a larger effective coupling $a$ balances the growth of the
    variance. It depends on the mean slope, and the two boundaries on the mean square slope, so
    nothing ties it to the regime between them."""
    total, part = (one.rhs.subs(q, 0) for one in (map_memory_capacity, map_network_memory_capacity))
    # The capacities differ by the units' own part, which does not depend on a.
    work.line("The units' own part is", equation(M - M_net, sp.expand(total - part)))
    (root,) = (power for power in total.atoms(sp.Pow) if power.exp == -sp.S.Half)
    gain = sp.Add(*(sp.factor_terms(root.exp * one.diff(a)) / one for one in root.base.args))
    by_variance = sp.cancel(part.diff(c0) / part)
    slope = M / M_net * gain * sp.Derivative(a, g) + by_variance * sp.Derivative(c0, g)
    return sp.Tuple(
        equation(sp.Derivative(sp.log(M_net), g), slope), sp.Lt(g_nec, g_opt), sp.Lt(g_opt, g_c)
    )
