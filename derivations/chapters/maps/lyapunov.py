"""The exponent of a map, its transition, and the regime that is expansive but not chaotic."""

import sympy as sp

from drivennet.derivations.chapters.maps.lags import stationary, with_gain_on_the_right
from drivennet.derivations.language.algebra import equation, residual, solved_for
from drivennet.derivations.language.means import SLOPE, VALUE, f
from drivennet.derivations.language.notation import (
    C_y,
    L,
    b,
    c0,
    c_of,
    ell,
    g,
    k,
    lambda_max,
    psi,
    rho,
    s,
    t,
)
from drivennet.derivations.step import Chapter, Finding, Worksheet

chapter = Chapter("maps")

LARGEST = "$L$ is the largest value for which there is a bounded solution. Its $\\psi$ is positive."
BOUND_STATE = (
    "The activity fluctuates, $\\phi$ is not linear, and $c(k) \\ge q$. The well is then deeper at "
    "zero lag than at its rim, and on a chain every such well has a ground state that decays."
)
AT_TRANSITION = "$g = g_c$ and $\\sigma > 0$. The inequality is numerical, and not proved."
L_J = sp.Symbol("L_J", positive=True)  # the largest modulus of the Jacobian's eigenvalues


@chapter.step(
    "The Lyapunov exponent of a map",
    call="dn.lyapunov_exponent(2.0, 0.5, leak=0.5)",
    conditions=(LARGEST,),
    rests_on=("map_autocorrelation",),
)
def map_exponent(
    work: Worksheet, map_tangent_covariance: sp.Tuple, stationarity: sp.Eq
) -> sp.Tuple:
    r"""In the stationary state the coefficients of the tangent's equation depend on the lag alone,
    so its solutions grow by a fixed factor $L$ in each of the two times. What is left is a
    Schrödinger equation on a chain, in which the eigenvalue also sets the hopping. The length of a
    displacement grows by $L$ in a step, and a step lasts $\ell$."""
    mode = sp.Lambda((t, s), L ** (t + s) * psi(t - s))
    work.line("Separate the growth from the lag.", equation(C_y(t, s), mode(t, s)))
    growing = residual(map_tangent_covariance[0]).replace(C_y, mode) / L ** (t + s)
    difference = stationary(sp.expand(growing), stationarity)
    growth = sp.sqrt(sp.simplify(mode(t + 1, t + 1) / mode(t, t)))
    return sp.Tuple(
        with_gain_on_the_right(difference, psi(k)), equation(lambda_max, sp.log(growth) / ell)
    )


@chapter.step(
    "Local instability of a map",
    call="dn.instability_coupling(0.5, leak=0.5)",
    conditions=("$N \\to \\infty$.",),
)
def map_local_instability(
    work: Worksheet, jacobian_spectrum: sp.Eq, map_equation: sp.Tuple
) -> sp.Eq:
    r"""The Jacobian of an Euler step is the identity plus $\ell$ times that of continuous time. Its
    eigenvalues fill a disc of radius $\ell\rho$ around $b$. Since $b \ge 0$, the rightmost one has
    the largest modulus, $L_J$. It exceeds one where $\rho > 1$, so equation 18 marks
    local instability at every leak."""
    centre = 1 + ell * jacobian_spectrum.rhs.subs(g, 0)
    work.line("The disc has the centre", equation(map_equation[1].lhs, centre))
    return equation(L_J, 1 + ell * jacobian_spectrum.rhs)


@chapter.step(
    "The exponent of a map is below the local one", conditions=("$\\ell < 1$.", BOUND_STATE)
)
def map_exponent_bound(work: Worksheet, map_exponent: sp.Tuple, spectral_radius: sp.Eq) -> sp.Rel:
    r"""Multiply the eigenvalue equation by $\psi(k)$ and sum by parts. The correlation of the
    slopes is at most their mean square, by the Cauchy-Schwarz inequality. And a $\psi$ that decays
    cannot be constant, so with $b > 0$ the sum of its squared differences costs something. The
    inequality is therefore strict."""
    own, driven = map_exponent[0].args
    hop = -sp.expand(own).coeff(psi(k + 1))
    level = sp.factor(own.replace(psi, lambda _: sp.S.One))
    squares = level * psi(k) ** 2 + hop * (psi(k + 1) - psi(k)) ** 2
    lags = (k, -sp.oo, sp.oo)
    work.line("Summed by parts,", equation(sp.Sum(squares, lags), sp.Sum(driven * psi(k), lags)))
    deepest = (driven / psi(k)).subs(c_of(k), c0)
    squared = equation(*(side**2 for side in spectral_radius.args))
    deepest = deepest.subs(*solved_for(squared, f(SLOPE, c0, c0)).args)
    work.line("So", sp.Lt(level, deepest, evaluate=False))
    return sp.Lt(L, max(sp.solve(level - deepest, L), key=lambda root: root.coeff(ell * rho)))


@chapter.step(
    "A map has an expansive regime",
    call="dn.regime(1.6, 0.5, leak=[0.1, 0.75, 1])",
    conditions=("$\\rho = 1$, $\\sigma > 0$ and $\\ell < 1$.", BOUND_STATE),
    rests_on=("map_local_instability",),
    printed=lambda: equation(lambda_max, 0),
    finding=Finding(
        "conclusion",
        "The paper's discussion says that the regime between local instability and chaos is "
        "absent in discrete time, in words that amount to $\\lambda_\\mathrm{max} = 0$ at $\\rho "
        "= 1$. That holds for the map that it cites, whose leak is 1. For every smaller leak the "
        "regime exists. For tanh at $\\sigma = 0.5$ it is $1.3715 < g < 1.6745$ with a leak of "
        "0.1, and still $1.4067 < g < 1.7122$ with 0.75. It comes from the state that a unit "
        "keeps, and not from continuous time.",
    ),
)
def map_expansive_regime(
    work: Worksheet, map_exponent_bound: sp.Rel, map_exponent: sp.Tuple, map_equation: sp.Tuple
) -> sp.Rel:
    r"""Where the map becomes locally unstable, the bound is $L < 1$. So the exponent is still
    negative there, and by continuity it stays negative over a range of stronger couplings."""
    bound = map_exponent_bound.rhs.subs(rho, 1).subs(*map_equation[1].args)
    work.line("At $\\rho = 1$,", sp.Lt(L, bound))
    return sp.Lt(map_exponent[1].lhs, map_exponent[1].rhs.subs(L, bound))


@chapter.step(
    "At a leak of one, local instability is chaos",
    call="dn.lyapunov_exponent(2.0, 0.5, leak=1)",
    conditions=("$\\ell = 1$. The input is white or correlated.",),
    rests_on=("map_local_instability",),
)
def full_leak_exponent(work: Worksheet, map_exponent: sp.Tuple, map_equation: sp.Tuple) -> sp.Eq:
    r"""With $b = 0$ nothing hops, and each lag has an eigenvalue of its own. The largest is at zero
    lag, where $L = \rho$. The expansive regime closes, and equation 18 is sufficient as well as
    necessary. This is the case that the paper cites, here for any transfer function and also for
    correlated input."""
    full = {ell: 1, b: map_equation[1].rhs.subs(ell, 1)}
    apart = equation(*(side.subs(full) / psi(k) for side in map_exponent[0].args))
    work.line("Each lag by itself gives", apart)
    growth = sp.sqrt(solved_for(apart, L**2).rhs.subs(c_of(k), c0))
    return equation(lambda_max, map_exponent[1].rhs.subs(full).subs(L, growth))


@chapter.step(
    "The transition of a map",
    call="dn.critical_coupling(0.5, leak=0.5)",
    conditions=("$g = g_c$, and $\\psi$ is bounded and positive.",),
)
def map_transition(work: Worksheet, map_exponent: sp.Tuple) -> sp.Eq:
    r"""Chaos begins where a displacement neither grows nor shrinks. In continuous time, a shift of
    the lag gave the solution $|\dot c|$. Whole lags cannot be shifted by a little, so here the
    equation has to be solved."""
    (growth,) = sp.solve(map_exponent[1].rhs, L)
    work.line("The exponent vanishes at", equation(L, growth))
    return equation(*(side.subs(L, growth) for side in map_exponent[0].args))


@chapter.step(
    "Equation 20 does not hold in a map",
    scope="tanh",
    conditions=(AT_TRANSITION,),
    rests_on=("map_transition", "transition_criterion"),
    finding=Finding(
        "addition",
        "A map is chaotic before its recurrent input has the variance of a unit. At $\\sigma = "
        "0.5$ equation 20 would put the transition 0.5% too high for a leak of 0.5, and 19% for "
        "0.9. At a leak of 1 it has no solution.",
    ),
)
def map_variance_excess(work: Worksheet, map_autocorrelation: sp.Eq) -> sp.Tuple:
    r"""At zero lag, the stationary equation gives the amount by which the variance of a unit
    exceeds that of its recurrent input. Equation 20 says that this vanishes at the transition. At
    $\ell = 1$ it is the input's variance, at every coupling."""
    even = {c_of(-1): c_of(1), c_of(0): c0}
    at_zero = equation(*(side.subs(k, 0).subs(even) for side in map_autocorrelation.args))
    work.line("At zero lag,", at_zero)
    recurrent = g**2 * f(VALUE, c0, c0)
    # (1 - b)^2 is the square of the leak.
    fall = sp.factor(at_zero.lhs - (1 - b) ** 2 * c0)
    weight = at_zero.rhs.coeff(recurrent)
    excess = (at_zero.rhs - weight * recurrent - fall) / weight
    return sp.Tuple(equation(c0 - recurrent, excess), sp.Lt(recurrent, c0))


@chapter.step(
    "The curvature does not mark the transition of a map",
    scope="tanh",
    conditions=("The input is white, and $\\ell < 1$.", AT_TRANSITION),
    rests_on=("map_transition", "zero_lag_curvature"),
    finding=Finding(
        "addition",
        "In a map, the curvature of the autocorrelation next to zero lag is still positive at the "
        "transition. At $\\sigma = 0.5$ it changes its sign at a coupling 1.3% above $g_c$ for a "
        "leak of 0.1, and 11% above for 0.5. With a leak of 0.9 it is positive at every coupling "
        "tested, up to 10.",
    ),
)
def map_curvature(work: Worksheet, map_autocorrelation: sp.Eq, map_white_input: sp.Eq) -> sp.Tuple:
    r"""The second difference at zero lag is always negative, because $c_0$ is the maximum. What
    corresponds to $\ddot c(0^+)$ is the first one that the kick does not enter, at $k = 1$. It
    compares unit and recurrent input one step apart, where equation 20 needs equal times."""
    sides = (side.subs(*map_white_input.args).subs(k, 1) for side in map_autocorrelation.args)
    first = work.line("One step from the kick,", equation(*sides))
    level = sp.factor(first.lhs.replace(c_of, lambda _: sp.S.One))
    bend = sp.factor((level * c_of(1) - first.lhs) / b)
    force = sp.factor_terms(level.subs(b, 1 - ell) * c_of(1) - first.rhs) / b
    return sp.Tuple(equation(bend, force), sp.Gt(bend, 0))
