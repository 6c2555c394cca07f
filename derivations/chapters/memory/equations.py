"""From the responses of single units to one equation for the shape of the memory."""

import sympy as sp

from drivennet.derivations.language.algebra import equation, residual, solved_for, substituted
from drivennet.derivations.language.means import SLOPE, Mean
from drivennet.derivations.language.notation import (
    K,
    N,
    a,
    c0,
    g,
    h,
    i,
    j,
    leak,
    s,
    sigma,
    t,
    t0,
    tau_inf,
    v,
)
from drivennet.derivations.step import Chapter, Worksheet

chapter = Chapter("memory")

h_K, h_N, h0, h1 = (sp.Function(f"h__{label}", real=True) for label in ("K", "N", "(0)", "(1)"))
v_K = sp.Symbol("v_K", nonnegative=True)  # the norm of the input weights on the readout
PULSE = sp.DiracDelta(t - t0) * sp.DiracDelta(s - t0)
CAUSAL = "The response is causal: it vanishes until both times have passed $t_0$."
JUMP = "The response jumps when the input arrives, and nothing is said of its value just then."
_GAIN = g**2 * Mean(SLOPE, c0) ** 2


@chapter.step(
    "The response of the readout",
    equations=("D12",),
    scope="odd",
    printed=lambda: equation(
        leak(h_K(t, s), t, s), _GAIN * K / N * h_N(t, s) + 4 * sigma**4 * v_K**2 * PULSE
    ),
)
def readout_response(work: Worksheet, response_equation: sp.Eq) -> sp.Eq:
    """Add up the equations of the $K$ units that are read out. Each gets the same recurrent term,
    a sum over the whole network, but its own share of the signal.
    """
    everyone = equation(h_N(t, s), sp.Sum(h(j, t, s), (j, 1, N)))
    work.line(
        "Name the sums.",
        sp.Tuple(
            equation(h_K(t, s), sp.Sum(h(i, t, s), (i, 1, K))),
            everyone,
            equation(v_K**2, sp.Sum(v[i] ** 2, (i, 1, K))),
        ),
    )
    drive = response_equation.rhs.xreplace({everyone.rhs: everyone.lhs})
    shared, own = drive.as_independent(v[i], as_Add=True)
    summed = response_equation.lhs.subs(h(i, t, s), h_K(t, s))
    return equation(summed, K * shared + own.subs(v[i] ** 2, v_K**2))


@chapter.step(
    "The response of the whole network",
    equations=("D13",),
    scope="odd",
    conditions=("The input weights have unit norm.",),
    printed=lambda: equation(leak(h_N(t, s), t, s), _GAIN * h_N(t, s) + 4 * sigma**4 * PULSE),
)
def network_response(work: Worksheet, readout_response: sp.Eq) -> sp.Eq:
    """When every unit is read out, the equation closes."""
    whole = work.line(
        "Put", sp.Tuple(equation(h_K(t, s), h_N(t, s)), equation(K, N), equation(v_K, 1))
    )
    return substituted(readout_response, *whole)


@chapter.step(
    "The part without recurrence",
    equations=("D14",),
    scope="odd",
    printed=lambda: equation(leak(h0(t, s), t, s), PULSE),
)
def leak_response_equation(
    work: Worksheet, readout_response: sp.Eq, network_response: sp.Eq
) -> sp.Eq:
    """The readout gets the fraction $K/N$ of the network's recurrent term. Take that fraction of
    the network's response away, and what is left feels the leak and the pulse alone.
    """
    difference = sp.expand(residual(readout_response) - K / N * residual(network_response))
    strength = sp.factor(-difference.coeff(PULSE))
    split = work.line(
        "The recurrent term cancels in the difference, so write",
        equation(h_K(t, s), K / N * h_N(t, s) + strength * h0(t, s)),
    )
    reduced = sp.expand(sp.factor(substituted(difference, split)) / strength)
    source, operator = reduced.as_independent(h0(t, s), as_Add=True)
    return equation(operator, -source)


@chapter.step(
    "The memory of a single unit",
    equations=("D15",),
    scope="odd",
    conditions=(CAUSAL, JUMP),
    printed=lambda: equation(
        h0(t, s), sp.exp(t0 - t) * sp.Heaviside(t - t0) * sp.exp(t0 - s) * sp.Heaviside(s - t0)
    ),
)
def leak_response(work: Worksheet, leak_response_equation: sp.Eq) -> sp.Eq:
    """The operator and the pulse both factorise, so the solution is a product of two responses
    of a leaky integrator.
    """
    rates = sp.symbols("p_t p_s")
    wave = sp.exp(rates[0] * t + rates[1] * s)
    operator = substituted(leak_response_equation.lhs, equation(h0(t, s), wave))
    symbol = sp.factor(sp.expand(operator / wave))
    work.line("On $e^{p_t t + p_s s}$ the operator is the factor", symbol)
    (poles,) = zip(*(sp.roots(symbol, rate) for rate in rates), strict=True)
    responses = (
        sp.exp(pole * (time - t0)) * sp.Heaviside(time - t0)
        for pole, time in zip(poles, (t, s), strict=True)
    )
    return equation(h0(t, s), leak_response_equation.rhs.coeff(PULSE) * sp.Mul(*responses))


@chapter.step(
    "The effective coupling",
    scope="odd",
    printed=lambda: sp.Tuple(equation(a**2, _GAIN), equation(a**2, 1 - 1 / tau_inf**2)),
)
def effective_coupling(work: Worksheet, network_response: sp.Eq, decay_time: sp.Eq) -> sp.Tuple:
    """The network enters its response through one number, the coupling times the mean slope. The
    same number sets the decay of the autocorrelation, which decays only if $a < 1$.
    """
    named = equation(a**2, network_response.rhs.coeff(h_N(t, s)))
    rate = work.line("The decay rate is", equation(*(side**-2 for side in decay_time.args)))
    return sp.Tuple(named, solved_for(equation(rate.lhs, rate.rhs.subs(named.rhs, a**2)), a**2))


@chapter.step(
    "The shape of the network's response",
    equations=("D17",),
    scope="odd",
    printed=lambda: equation(leak(h1(t, s), t, s), a**2 * h1(t, s) + PULSE),
)
def shape_equation(work: Worksheet, network_response: sp.Eq, effective_coupling: sp.Tuple) -> sp.Eq:
    """The equation is linear, so the strength of the pulse only scales the solution."""
    strength = network_response.rhs.coeff(PULSE)
    scaling = work.line("Take it out.", equation(h_N(t, s), strength * h1(t, s)))
    sides = (sp.expand(side / strength) for side in substituted(network_response, scaling).args)
    return equation(*(side.subs(*effective_coupling[0].reversed.args) for side in sides))


@chapter.step(
    "The two parts of the readout's response",
    equations=("D16",),
    scope="odd",
    rests_on=("leak_response_equation", "shape_equation"),
    conditions=(CAUSAL,),
    printed=lambda: equation(
        h_K(t, s), 4 * sigma**4 * K / N * h1(t, s) + 4 * sigma**4 * (v_K**2 - K / N) * h0(t, s)
    ),
)
def response_decomposition(
    work: Worksheet, readout_response: sp.Eq, network_response: sp.Eq
) -> sp.Eq:
    """The readout sees its share of the network's response, and a correction if it gets more or
    less than its share of the signal.
    """
    share = readout_response.rhs.coeff(h_N(t, s)) / network_response.rhs.coeff(h_N(t, s))
    whole = network_response.rhs.coeff(PULSE)
    excess = readout_response.rhs.coeff(PULSE) - share * whole
    work.line("The pulse that the share $K/N$ does not account for has the strength", excess)
    return equation(
        h_K(t, s), share * whole * h1(t, s) + whole * sp.expand(excess / whole) * h0(t, s)
    )
