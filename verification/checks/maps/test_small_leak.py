"""The checks of ``derivations/chapters/maps/small_leak.py``."""

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.language.algebra import residual
from drivennet.derivations.language.notation import (
    E0,
    E,
    M,
    W,
    a,
    lambda_max,
    m,
    sigma,
    tau,
    tau_inf,
)
from drivennet.numerics import theory
from drivennet.verification.checks.maps.shared import EXTRAPOLATED, STEPS, state
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero, right_side_of
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import expect_close
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import UNCENTRED, replacing
from drivennet.verification.oracles.plain_map import at_zero_leak

KICK = sp.DiracDelta(tau)


def with_gain(expression):
    return expression.xreplace({a: ledger.statement("general_effective_coupling").rhs})


def expect_limit(name):
    found = at_zero_leak(lambda leak: getattr(state(2, 0.5, leak), name), STEPS)
    expect_close(found, getattr(theory, name)(2, 0.5), **EXTRAPOLATED)


@proof("small_leak_autocorrelation", rejects={"half the kick": replacing(sigma**2, sigma**2 / 2)})
def test_it_is_the_equation_of_continuous_time(statement):
    """It is the equation and the decay time that the field theory gave in continuous time."""
    known = ledger.statement("stationary_equation")
    difference = residual(statement[0]) - residual(known)
    expect_zero(difference.replace(sp.DiracDelta, sp.Function("delta")), "the equation of motion")
    time = with_gain(right_side_of(statement[1], tau_inf))
    expect_equal(time, ledger.statement("general_decay_time").rhs, "the decay time")


@check("small_leak_autocorrelation", "numeric")
def test_the_variance_converges():
    """Extrapolated from leaks between 1/4 and 1/16, a map's variance is the paper's."""
    expect_limit("variance")


@cache
def schroedinger():
    well = {W(tau): ledger.statement("quantum_potential").rhs, E: E0}
    return residual(ledger.statement("schroedinger_equation")).xreplace(well)


@proof("small_leak_exponent", rejects={"twice the rate": replacing(lambda_max, 2 * lambda_max)})
def test_it_is_the_schroedinger_equation(statement):
    """With the paper's exponent, it is the Schrödinger equation at the lowest energy."""
    rate = ledger.statement("lyapunov_exponent").rhs
    expect_zero(residual(statement).xreplace({lambda_max: rate}) - schroedinger(), "the equation")


@check("small_leak_exponent", "numeric")
def test_the_exponent_converges():
    """Extrapolated from leaks between 1/4 and 1/16, a map's exponent is the paper's."""
    expect_limit("lyapunov_exponent")


@proof("small_leak_memory", rejects=UNCENTRED)
def test_it_is_the_memory_of_continuous_time(statement):
    """It is the curve and the capacity that the wave equation gave."""
    curve = ledger.statement("general_memory_curve").rhs.replace(sp.Heaviside, lambda *_: 1)
    expect_equal(with_gain(right_side_of(statement[0], m(tau))), curve, "the curve")
    capacity = ledger.statement("general_memory_capacity").rhs
    expect_equal(with_gain(right_side_of(statement[1], M)), capacity, "the capacity")


@check("small_leak_memory", "numeric")
def test_the_capacity_converges():
    """Extrapolated from leaks between 1/4 and 1/16, a map's capacity is the paper's."""
    expect_limit("memory_capacity")
