"""Maps and correlated input, in forms that keep their digits and hold down to zero leak."""

import sympy as sp

from drivennet.derivations.chapters.evaluation.averages import (
    A1,
    B1,
    D,
    at,
    chapter,
    eliminated,
    eta,
    gamma,
    r,
    slope,
)
from drivennet.derivations.chapters.evaluation.states import in_rates
from drivennet.derivations.chapters.maps.memory import GAIN, WHITE_INPUT
from drivennet.derivations.language import notation
from drivennet.derivations.language.algebra import equation, residual, solved_for
from drivennet.derivations.language.means import SLOPE, VALUE, f
from drivennet.derivations.language.notation import (
    L,
    M_net,
    a,
    b,
    c0,
    c_of,
    ell,
    g,
    k,
    psi,
    q,
    rho,
    sigma,
    tau,
)
from drivennet.derivations.step import Worksheet

y, force, well = (sp.Function(name, real=True) for name in ("y", "n", "w"))
paths, network_paths = sp.Function("P", real=True), sp.Function("P_net", real=True)
binding, Y, p = sp.symbols("kappa_0 Y p", positive=True)
lambda_0 = sp.Symbol("lambda_0", real=True)
I_white, I_map, I_flow = sp.symbols("I_white I_map I_flow", positive=True)


def second_difference(function: sp.Function) -> sp.Expr:
    return (function(k + 1) - 2 * function(k) + function(k - 1)) / ell**2


@chapter.step(
    "The height at each lag",
    conditions=("$y(0) = 1$, $y(-k) = y(k)$, and $y$ falls to 0.",),
    call="dn.autocorrelation([0, 0.5, 1], 2, 0.5, leak=0.5)",
)
def height_equation(
    work: Worksheet,
    map_autocorrelation: sp.Eq,
    map_static_variance: sp.Eq,
    map_equation: sp.Tuple,
    general_decay_time: sp.Eq,
    slope_covariance: sp.Tuple,
    computing_rates: sp.Tuple,
) -> sp.Tuple:
    r"""Subtract the static part, and divide by $\ell^2 (c_0 - q)$. What is linear in the height
    $y$ goes to the left, and the force $n$ is the rest. A map then differs from continuous time
    in two places only: its inertia is $1 - \ell$, and its acceleration is a second difference.
    So one solver serves both.
    """
    height = equation(y(k), (c_of(k) - q) / (c0 - q))
    bend = equation(force(k), (A1(c_of(k)) - D(q)) * y(k))
    rest = eliminated(
        residual(map_autocorrelation),
        (f(VALUE, c_of(k), c0), at(slope_covariance[1], c_of(k))),
        (f(VALUE, q, c0), map_static_variance),
        (A1(c_of(k)), bend),
        (D(q), at(slope_covariance[0], q)),
        (f(SLOPE, q, c0), equation(gamma**2, general_decay_time.rhs**-2)),
    )
    rest = rest.replace(c_of, lambda lag: q + (c0 - q) * y(lag)).subs(*map_equation[1].args)
    rest = sp.expand(sp.cancel(rest / (ell**2 * (c0 - q))).subs(c0, q + sigma**2 / r))
    work.line("In terms of the height,", equation(sp.collect(sp.cancel(rest), y(k)), 0))
    inertia = -sp.cancel(rest.diff(y(k + 1)) * ell**2)
    left = gamma**2 * y(k) - inertia * second_difference(y)
    return sp.Tuple(height, bend, equation(left, sp.expand(sp.cancel(left - rest))))


@chapter.step("The input's loads", call="dn.variance(2, 0.5, leak=1e-6, correlation_time=100)")
def input_loads(
    work: Worksheet,
    map_white_input: sp.Eq,
    map_correlated_input: sp.Eq,
    map_input_statistics: sp.Tuple,
    map_equation: sp.Tuple,
    correlated_input: sp.Eq,
) -> sp.Tuple:
    r"""The input's term in the equation for the height, at zero lag and per unit of $r$. Correlated
    input has $I_\mathrm{map}$ in a map and $I_\mathrm{flow}$ in continuous time, and falls from
    there as $e^{-\tau/\tau_s}$. White input acts at zero lag alone. Half of that step, which lasts
    $\ell$, belongs to the positive lags, and $I_\mathrm{white}$ is the impulse on them.
    """

    def term(law: sp.Eq) -> sp.Expr:
        return law.rhs.subs(k, 0).subs(*map_equation[1].args) / (ell * sigma) ** 2

    # The correlation over a step is close to 1, so write it by half its logarithm's tangent.
    tangent = sp.Symbol("T", positive=True)
    half = -sp.log(map_input_statistics[2].rhs) / 2
    work.line("With", equation(tangent, sp.tanh(half)))
    stepped = sp.factor(term(map_correlated_input).subs(notation.r, (1 - tangent) / (1 + tangent)))
    stepped = sp.Mul(*(sp.collect(factor, tangent) for factor in stepped.args))
    return sp.Tuple(
        equation(I_white, sp.expand(term(map_white_input) * ell / 2)),
        equation(I_map, stepped.subs(tangent, sp.tanh(half))),
        equation(I_flow, correlated_input.rhs.subs(tau, 0) / sigma**2),
    )


@chapter.step(
    "The tangent of a map, without a box",
    conditions=(GAIN, "$\\psi$ is positive and even, and does not grow with the lag."),
    call="dn.lyapunov_exponent(0.01, 0.5, leak=0.5)",
)
def tangent_equation(
    work: Worksheet,
    map_exponent: sp.Tuple,
    map_equation: sp.Tuple,
    general_effective_coupling: sp.Eq,
    stable_decay_rate: sp.Tuple,
    slope_covariance: sp.Tuple,
) -> sp.Tuple:
    r"""Measure the well $w$ from its rim, and the growth $L$ by the binding $\kappa_0$. Where the
    well has ended, $\psi$ is geometric. All further lags then act as one load $Y\psi$, with
    $Y = bL\,(\psi(k - 1) - \psi(k + 1))/(2\ell\psi(k))$, however weakly the state is bound. The
    exponent is written so that it keeps its digits near zero.
    """
    depth = equation(well(k), g**2 * (D(c_of(k)) - D(q)))
    growth = equation(L, b + ell * sp.sqrt(a**2 + binding**2))
    rest = eliminated(
        residual(map_exponent[0]),
        (f(SLOPE, c_of(k), c0), at(slope_covariance[0], c_of(k))),
        (D(c_of(k)), depth),
        (D(q), at(slope_covariance[0], q)),
        (f(SLOPE, q, c0), equation(a**2, general_effective_coupling.rhs**2)),
    )
    rest = sp.expand(rest / ell**2)
    inertia = -sp.factor(rest.diff(psi(k + 1)) * ell**2)
    level = sp.expand(((rest + inertia * second_difference(psi)) / psi(k)).subs(*growth.args))
    # For psi = z^k the second difference gives z + 1/z, whose square exceeds (1/z - z)^2 by 4.
    total = work.line("In the tail, $z + 1/z$ is", 2 + ell**2 * level.subs(well(k), 0) / inertia)
    load = sp.sqrt(sp.factor((inertia / (2 * ell)) ** 2 * (total**2 - 4)))
    root = sp.cancel((growth.rhs - b) / ell)
    excess = sp.expand(root**2 - 1).subs(*solved_for(stable_decay_rate[2], a**2).args)
    marginal = sp.expand(growth.rhs - ell * (root - 1)).subs(*map_equation[1].args)
    factor = marginal + ell * excess / (root + 1)
    return sp.Tuple(
        depth,
        growth,
        equation(level * psi(k), inertia * second_difference(psi)),
        equation(Y, load),
        equation(map_exponent[1].lhs, map_exponent[1].rhs.subs(L, factor)),
    )


@chapter.step(
    "The decay and the capacities of a map, by their rates",
    conditions=(GAIN, "For the capacities, the input is white."),
    call="dn.network_memory_capacity(1e-9, 0.5, leak=0.5)",
)
def stable_map_capacities(
    work: Worksheet,
    map_decay_time: sp.Tuple,
    map_memory_capacity: sp.Eq,
    map_network_memory_capacity: sp.Eq,
    map_equation: sp.Tuple,
    stable_decay_rate: sp.Tuple,
    computing_rates: sp.Tuple,
) -> sp.Tuple:
    r"""Near the onset $1 - a^2$ cancels, and $\gamma$ does not. At small $g$ the network's part
    is a difference of two nearly equal capacities, and its factor $a^2$ is taken out.
    """
    complement = solved_for(stable_decay_rate[2], a**2)

    def by_rates(value: sp.Expr) -> sp.Expr:
        value = value.subs(*map_equation[1].args).subs(c0, q + sigma**2 / r)
        return sp.factor(sp.expand(value).subs(*complement.args))

    def in_positive_terms(polynomial: sp.Expr) -> sp.Expr:
        plain, rest = sp.expand(polynomial).as_independent(gamma, as_Add=True)
        return sp.factor(plain.subs(*solved_for(map_equation[1], ell).args)) + rest

    capacity = map_memory_capacity.rhs
    (radicand,) = (node.base for node in capacity.atoms(sp.Pow) if node.exp == -sp.S.Half)
    front = by_rates(capacity * sp.sqrt(radicand) / ell)
    root = gamma * sp.sqrt(in_positive_terms(by_rates(radicand / (ell * gamma) ** 2)))
    own = sp.cancel(sp.expand(capacity - map_network_memory_capacity.rhs))
    own = work.line("The units' own part is", by_rates(own))
    ratio = in_positive_terms(front / own)
    excess = in_positive_terms(sp.cancel(by_rates(ratio**2 - root**2) / complement.rhs))
    return sp.Tuple(
        equation(map_decay_time[0].lhs, map_decay_time[0].rhs.subs(*complement.args)),
        equation(map_memory_capacity.lhs, own * ratio / root),
        equation(M_net, own * a**2 * excess / (root * (ratio + root))),
    )


@chapter.step(
    "The memory curves of a map, without overflow",
    conditions=(WHITE_INPUT, GAIN, "$k \\ge 0$."),
    call="dn.network_memory_curve([0.5, 1e6], 1, 1e-6, leak=0.5)",
)
def stable_map_memory_curves(
    work: Worksheet,
    map_memory_curve: sp.Eq,
    map_network_memory_curve: sp.Eq,
    map_equation: sp.Tuple,
) -> sp.Tuple:
    r"""Take the growth $(b + \ell a)^{2k}$ out of the sums. What is left is the chance that two
    binomial counts agree, which lies between 0 and 1. The rate $\lambda_0$ is the exponent of a
    tangent that is not bound, $\kappa_0 = 0$.
    """
    growth = b + ell * a
    rate, chance = equation(lambda_0, sp.log(growth) / ell), equation(p, ell * a / growth)
    sums, curves = [], []
    for curve, name in (map_memory_curve, paths), (map_network_memory_curve, network_paths):
        (total,) = curve.rhs.atoms(sp.Sum)
        # Each term has the degree 2k in b and ell a together.
        term = total.function.subs(a, p / ell).subs(b, 1 - p)
        sums.append(equation(name(k, p), sp.Sum(term, *total.limits)))
        front = (curve.rhs / total).subs(*map_equation[1].args).subs(c0, q + sigma**2 / r)
        front = sp.expand(front / r) * r
        curves.append(equation(curve.lhs, front * sp.exp(2 * k * ell * lambda_0) * name(k, p)))
    return sp.Tuple(rate, chance, *sums, *curves)


@chapter.step(
    "Where states can lie, for any leak and input",
    rests_on=(
        "height_equation",
        "input_loads",
        "covariance_averages",
        "correlated_autocorrelation",
    ),
    conditions=(
        "Mehler's formula: $f_\\phi$ is a power series in $c$ without negative coefficients.",
    ),
    call="dn.stationary_states(0.75, 0.1, leak=0.5, transfer='tanh(x) + 2*tanh(x)**3')",
)
def timed_state_bounds(
    work: Worksheet,
    map_static_variance: sp.Eq,
    slope_covariance: sp.Tuple,
    computing_rates: sp.Tuple,
) -> sp.Tuple:
    r"""Each point of a scan costs a solution of the equation for the height, so one-dimensional
    means rule out most of it. A unit averages its recurrent input over time, which cannot raise
    its mean square. The force $n$ only adds variance, and without it a network amplifies the input
    by at least $1/\sqrt{\eta}$. And $c - g^2 f_\phi$ is concave, so its root $q$ lies below the
    tangents at 0 and at $c_0$.
    """
    square = eliminated(f(VALUE, c0, c0), (f(VALUE, c0, c0), at(slope_covariance[3], c0)))
    gap = sp.expand(in_rates(c0 - g**2 * square, computing_rates))
    work.line("At zero lag,", equation(c0 - g**2 * f(VALUE, c0, c0), gap))
    rest = eliminated(residual(map_static_variance), (f(VALUE, q, c0), at(slope_covariance[3], q)))
    least = solved_for(equation(in_rates(rest, computing_rates).subs(B1(q), 0), 0), q).rhs
    work.line("The tangent at 0 gives", sp.LessThan(least, q, evaluate=False))
    excess = in_rates(g**2 * (D(c0) + slope**2) - 1, computing_rates)
    work.line("The slope at $c_0$ is the negative of", equation(rho**2 - 1, excess))
    return sp.Tuple(
        sp.LessThan(gap, sigma**2, evaluate=False),
        sp.LessThan(sp.expand(eta * (least + sigma**2 / sp.sqrt(eta))), eta * c0, evaluate=False),
        sp.LessThan(-gap, sp.Max(excess, 0) * (c0 - least), evaluate=False),
    )
