"""What this chapter's checks share, among themselves and with later chapters."""

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.potential.particle import acceleration, velocity
from drivennet.derivations.language.algebra import away_from_origin, residual
from drivennet.derivations.language.notation import W, psi, q, tau
from drivennet.verification.checks.potential.shared import motion
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero
from drivennet.verification.harness.footprints import cache
from drivennet.verification.oracles.exact_models import any_function
from drivennet.verification.oracles.soliton import Soliton

ratio = any_function("chi")(tau)


def in_the_well():
    """The model of the motion to any q, with the well that it makes."""
    return motion(q, ledger.statement("quantum_potential"))


@cache
def _completed_square(moving):
    trial, flux = moving(ratio * velocity), moving(ratio**2 * velocity * acceleration)
    density = trial.diff(tau) ** 2 + moving(W(tau)) * trial**2
    rest = density - (moving(velocity) * ratio.diff(tau)) ** 2 - flux.diff(tau)
    ends = moving.at(flux, sp.oo) - moving.at(flux, 0)
    return rest, ends / moving.at(ratio**2 * -velocity, 0)


def expect_sign_of_the_energy(expression):
    """Require the quantity whose sign E0 has, by the Rayleigh-Ritz principle.

    Write a trial function as chi times the velocity. Its energy is the integral of a square, which
    a constant chi removes, plus this quantity times chi(0)^2 and the initial speed. That
    speed must not vanish; without input the identity of ``ground_state_sign`` gives the sign.
    """
    moving = in_the_well()
    rest, weight = _completed_square(moving)
    expect_equal(moving(expression), weight, "the boundary term of the energy")
    expect_zero(rest, "the energy density less a square and a derivative")


def expect_holds_for_a_cubic(statement, on_transition):
    """Require it in a closed-form state, which is shown to solve the paper's equations first."""
    exact = Soliton(on_transition, ledger.statement("quantum_potential"))
    for step in ("stationary_equation", "schroedinger_equation"):
        expect_zero(exact(away_from_origin(residual(ledger.statement(step)))), step)
    expect_zero(exact(sp.Limit(psi(tau).diff(tau), tau, 0)), "the even state's slope at zero lag")
    expect_zero(exact(residual(statement)), "the relation")
