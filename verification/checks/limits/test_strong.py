"""The checks of ``derivations/chapters/limits/strong.py``."""

import numpy as np
import sympy as sp
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from sympy.core.function import AppliedUndef

from drivennet.derivations.chapters.limits.strong import A
from drivennet.derivations.language.notation import c, c0, g, g_c, g_nec, lambda_max, sigma, tau_inf
from drivennet.numerics import theory
from drivennet.verification.comparisons.calculus import along
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.comparisons.expansions import HALVING, expect_expansion, expect_rate
from drivennet.verification.comparisons.symbolic import right_side_of
from drivennet.verification.harness.alterations.excuses import excuses
from drivennet.verification.harness.checks import check
from drivennet.verification.harness.evidence import expect_close, note
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import in_part, scaled, wrong_terms
from drivennet.verification.oracles.shooting import binding_rate


@check(
    "strong_activity", "numeric", rejects={"a jump of one": in_part(0, scaled(sp.Rational(1, 4)))}
)
def test_the_means_of_a_saturated_unit(statement):
    """At the correlation 1/2, the relative error of each mean falls as 1/c0."""
    values = {c0: 100 * HALVING, c: 50 * HALVING}
    for relation, name in zip(statement, ("f_phi'", "f_phi", "f_Phi"), strict=True):
        ratio = value_of(relation.lhs, values) / value_of(relation.rhs, values)
        expect_rate(ratio - 1, values[c0], -1, name)


@excuses("strong_activity")
def leading_order(statement):
    """The third mean grows as c0, so a constant is beyond the leading order that is stated."""
    return [(side, side + 1) for side in statement[2].args]


STRONG = 25 * HALVING


@cache
def at_strong_coupling(noise):
    variance, decay = theory.variance(STRONG, noise), theory.decay_time(STRONG, noise)
    return {g: STRONG, c0: variance, tau_inf: decay}


@cache
def normalised(node, noise):
    """The value at lag 3 of c/c0, or of its derivative."""
    curve = along(node, lambda lag: theory.autocorrelation(lag, STRONG, noise), 3.0, 1e-3)
    return curve / at_strong_coupling(noise)[c0]


@check(
    "strong_coupling", "numeric", rejects=wrong_terms("the variance", "the decay rate", "the path")
)
def test_the_state_at_strong_coupling(statement):
    """With and without input, the variance, the decay time and the path converge as 1/g^2."""
    names = "the variance", "the decay rate", "the path"
    for noise in (0, 0.5):
        path = {
            node: normalised(node, noise)
            for node in statement[2].atoms(AppliedUndef, sp.Derivative)
        }
        for relation, name in zip(statement, names, strict=True):
            expect_expansion(relation, at_strong_coupling(noise) | path, name)


@cache
def erf_exponent(coupling):
    """The exponent for erf without input, from its closed-form means, which hold at any coupling.

    Lengths are in units of g^2, and ``drop`` is c0 - c, so that nothing cancels near zero lag.
    """
    width = 2 / (np.pi * coupling**2)

    def recurrent(drop, top):
        return 1 - 4 / np.pi * np.arcsin(np.sqrt((drop + width) / (2 * (top + width))))

    def energy(top):
        spread = top * recurrent(0, top) + 2 / np.pi * (
            np.sqrt(width * (2 * top + width)) - top - width
        )
        return spread - top**2 / 2

    top, reach = brentq(energy, 0.1, 1, xtol=1e-15), min(6, 30 / np.log(coupling))
    path = solve_ivp(
        lambda _, now: [now[1], recurrent(now[0], top) - top + now[0]],
        (0, reach),
        [0, 0],
        method="DOP853",
        rtol=1e-9,
        atol=1e-9 * width,
        dense_output=True,
    ).sol
    logs = np.linspace(np.log(1e-7 / coupling), np.log(reach), 5000)
    drop = path(np.exp(logs))[0]
    table = np.log(2 / np.pi / np.sqrt((drop + width) * (2 * top + width - drop)))

    def depth(lag):
        return np.exp(np.interp(np.log(lag), logs, table))

    return binding_rate(depth, reach, 1e-7 / coupling, 3 * np.log(coupling)) - 1


def strength_of(statement):
    return value_of(right_side_of(statement[0], A), {})


@check(
    "strong_coupling_exponent",
    "numeric",
    rejects={
        "a well 2% stronger": in_part(0, scaled(sp.Rational(102, 100))),
        "no correction for the width of the state": in_part(
            1, lambda old: sp.Eq(lambda_max, old.rhs)
        ),
    },
)
def test_the_exponent_grows_as_a_logarithm(statement):
    """For erf, which has the same limit and can be followed to g = 10^15, the remainder settles
    to a constant."""
    strength, law = strength_of(statement), statement[1]
    coupling = np.array([1e9, 1e12, 1e15])
    exponents = np.array([erf_exponent(one) for one in coupling])
    values = {A: strength, g: coupling, lambda_max: exponents}
    if law.rhs.getO() != sp.O(1, (g, sp.oo)):
        expect_expansion(law, values, "the exponent")
    # No rate tells a bounded remainder from a logarithm, so its drift is held against that of g.
    remainder = value_of(law.lhs - law.rhs.removeO(), values) + 0 * coupling
    expect_close(
        np.diff(remainder) / np.diff(strength * np.log(coupling)),
        0,
        tolerance=5 / exponents[:-1] ** 2,
        reason="the remainder still changes as a few times 1/lambda",
    )
    expect_close(
        erf_exponent(100),
        theory.lyapunov_exponent(100, 0, transfer="erf"),
        tolerance=1e-4,
        reason="a well tabulated at 5,000 lags",
    )
    note(
        f"A = {strength:.4f}. For erf the exponent is {exponents[0]:.2f} at g = 10^9 "
        f"and {exponents[-1]:.2f} at 10^15.",
        g=coupling,
        exponent=exponents,
    )


@cache
def short_lags():
    """Lags of 1/sqrt(g), and the quantum potential of tanh there."""
    coupling = 2500 * HALVING
    return coupling**-0.5, theory.quantum_potential(coupling**-0.5, coupling, 0)


@check("strong_coupling_exponent", "numeric")
def test_the_well_of_tanh_becomes_a_coulomb_well(statement):
    """For tanh, the well at the lag 1/sqrt(g) approaches the Coulomb form as fast as that lag
    shrinks."""
    lags, well = short_lags()
    expect_rate(-lags * well / strength_of(statement) - 1, lags, 1, "the well")


@cache
def at_strong_input():
    return {
        sigma: STRONG,
        g_c: theory.critical_coupling(STRONG),
        g_nec: theory.instability_coupling(STRONG),
    }


@check("strong_input_boundaries", "numeric", rejects=wrong_terms("g_c", "g_nec"))
def test_the_boundaries_at_strong_input(statement):
    """Both boundaries approach their limits as 1/sigma."""
    for relation, name in zip(statement, ("g_c", "g_nec"), strict=True):
        expect_expansion(relation, at_strong_input(), name)
