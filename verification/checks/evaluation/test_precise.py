"""The checks of ``derivations/chapters/evaluation/precise.py``."""

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.evaluation.precise import Psi, W_inf, zeta
from drivennet.derivations.language.algebra import equation, residual, substituted
from drivennet.derivations.language.notation import E, W, c, c0, c_of, psi, tau
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero
from drivennet.verification.harness.checks import proof
from drivennet.verification.harness.variants import in_part, replacing, scaled


@proof(
    "squared_velocity",
    rejects={
        "a lost factor 2": in_part(0, scaled(sp.S.Half)),
        "half the initial value": in_part(1, scaled(sp.S.Half)),
    },
)
def test_the_squared_velocity_is_that_of_energy_conservation(statement):
    """The square of the velocity from energy conservation has this curvature and this start."""
    curvature, start = statement
    squared = ledger.statement("general_lag_velocity").rhs.subs(c_of(tau), c) ** 2
    expect_equal(squared.diff(c, 2), curvature.rhs, "the curvature")
    condition = residual(ledger.statement("general_variance_condition"))
    expect_zero(squared.subs(c, c0) - start.rhs + 2 * condition, "the value at zero lag")


@proof(
    "ground_state_envelope",
    rejects={
        "a growing tail": in_part(0, replacing(zeta, -zeta)),
        "an energy above the rim": in_part(1, replacing(zeta**2, -(zeta**2))),
    },
)
def test_the_envelope_gives_back_the_schroedinger_equation(statement):
    """With the tail put back this is the Schrödinger equation; far out a constant solves it."""
    envelope, energy = statement
    growth = sp.exp(zeta * tau)
    restored = substituted(residual(envelope), equation(Psi(tau), growth * psi(tau))) / growth
    original = residual(ledger.statement("schroedinger_equation")).subs(E, energy.rhs)
    expect_zero(restored + original, "the equation for psi")
    far_out = substituted(envelope.rhs, equation(Psi(tau), 1), equation(W(tau), W_inf))
    expect_zero(far_out, "a constant envelope at long lags")
