"""The checks of ``derivations/chapters/evaluation/precise.py``."""

import numpy as np
import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.evaluation.precise import Psi, W_inf, Y, zeta
from drivennet.derivations.language.algebra import equation, residual, substituted
from drivennet.derivations.language.notation import E, W, c, c0, c_of, psi, tau
from drivennet.numerics import theory
from drivennet.verification.checks.evaluation.shared import CHAOS, CHAOS_DIGITS
from drivennet.verification.comparisons.calculus import along
from drivennet.verification.comparisons.relations import expect_equation
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero, right_side_of
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.variants import in_part, replacing, scaled


@proof("squared_velocity", rejects={"a lost factor 2": in_part(0, scaled(sp.S.Half))})
def test_the_squared_velocity_is_that_of_energy_conservation(statement):
    """The square of the velocity from energy conservation has this curvature and this start."""
    curvature, start = map(right_side_of, statement, (Y(c).diff(c, 2), Y(c0)))
    squared = ledger.statement("general_lag_velocity").rhs.subs(c_of(tau), c) ** 2
    expect_equal(squared.diff(c, 2), curvature, "the curvature")
    condition = residual(ledger.statement("general_variance_condition"))
    expect_zero(squared.subs(c, c0) - start + 2 * condition, "the value at zero lag")


@proof("ground_state_envelope")
def test_the_envelope_gives_back_the_schroedinger_equation(statement):
    """With the tail put back this is the Schrödinger equation; far out a constant solves it."""
    envelope, energy = statement
    growth = sp.exp(zeta * tau)
    restored = substituted(residual(envelope), equation(Psi(tau), growth * psi(tau))) / growth
    original = residual(ledger.statement("schroedinger_equation")).subs(E, right_side_of(energy, E))
    expect_zero(restored + original, "the equation for psi")
    far_out = substituted(envelope.rhs, equation(Psi(tau), 1), equation(W(tau), W_inf))
    expect_zero(far_out, "a constant envelope at long lags")


@check(
    "ground_state_envelope",
    "numeric",
    rejects={"a growing tail": in_part(0, replacing(zeta, -zeta))},
)
def test_the_precise_ground_state_has_this_envelope(statement):
    """The ground state that digits= returns, without its tail, solves the equation."""
    envelope, energy = statement
    lag, rim = 0.8, theory.decay_time(*CHAOS) ** -2
    lowest = float(theory.ground_state_energy(*CHAOS, digits=CHAOS_DIGITS))
    rate = np.sqrt(rim - lowest)

    def without_tail(lag):
        return float(theory.ground_state(lag, *CHAOS, digits=CHAOS_DIGITS)) * np.exp(rate * lag)

    values = {E: lowest, W_inf: rim, zeta: rate, W(tau): theory.quantum_potential(lag, *CHAOS)}
    for node in (Psi(tau), *envelope.atoms(sp.Derivative)):
        values[node] = along(node, without_tail, lag, 0.01)
    for relation in (envelope, energy):
        reason = "central differences of step 0.01, on values good to 1e-9"
        expect_equation(relation, values, tolerance=1e-4, reason=reason)
