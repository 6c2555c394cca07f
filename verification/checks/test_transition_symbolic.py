"""The transition criterion, exactly."""

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.transition import acceleration, position, velocity
from drivennet.derivations.language.algebra import away_from_origin, equation, residual, substituted
from drivennet.derivations.language.means import SLOPE, VALUE, f
from drivennet.derivations.language.notation import (
    E0,
    E,
    W,
    c,
    c0,
    g,
    just_after_zero,
    psi,
    sigma,
    tau,
)
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero
from drivennet.verification.harness.checks import check
from drivennet.verification.harness.variants import replacing, right_side, scaled


def force():
    return away_from_origin(ledger.statement("stationary_equation").rhs)


def on_the_path(expression):
    """Eliminate all derivatives of c but the first, with the equation of motion."""
    explicit = substituted(expression, ledger.statement("quantum_potential"))
    return explicit.subs(position.diff(tau, 3), force().diff(tau)).subs(acceleration, force())


def corner_of_the_zero_mode():
    """The jump at zero lag of the slope of |dc/dtau|, in terms of the potential."""
    speed = sp.sqrt(-2 * ledger.statement("potential").rhs)
    # d|v|/dtau = (d|v|/dc) v with v = -|v|; the slope of an even function jumps by twice that.
    return 2 * sp.expand(-speed.diff(c) * speed).subs(c, c0)


@check(
    "zero_mode",
    "symbolic",
    shows="proof",
    rejects={"a barrier for the well": replacing(W(tau), -W(tau))},
)
def test_the_velocity_has_zero_energy(statement):
    """It holds on every solution of the equation of motion, and is equation 17 at E = 0."""
    expect_zero(on_the_path(residual(statement)), "the residual on the path")
    at_zero_energy = residual(ledger.statement("schroedinger_equation")).subs(E, 0)
    expect_equal(
        substituted(at_zero_energy, equation(psi(tau), velocity)),
        residual(statement),
        "the equation",
    )


@check(
    "matching_condition",
    "symbolic",
    shows="proof",
    rejects={
        "a vanishing slope for the curvature": replacing(just_after_zero(2), just_after_zero(1)),
        "a curvature of sigma^2": right_side(lambda _: sigma**2),
    },
)
def test_matching_removes_the_corner(statement):
    """It holds exactly when the zero mode's slope does not jump at zero lag."""
    known = [ledger.statement(name).args for name in ("zero_lag_curvature", "zero_lag_kink")]
    expect_equal(-2 * residual(statement).subs(known), corner_of_the_zero_mode(), "the jump")


@check("zero_lag_curvature", "symbolic", shows="proof", rejects={"the opposite sign": scaled(-1)})
def test_the_curvature_is_the_force_at_the_start(statement):
    """It is minus the slope of the potential at c0."""
    expect_zero(statement.rhs + ledger.statement("potential").rhs.diff(c).subs(c, c0), "the force")


@check(
    "transition_criterion",
    "symbolic",
    shows="proof",
    rejects={
        "local instability for chaos": replacing(f(VALUE, c0, c0), c0 * f(SLOPE, c0, c0)),
        "g for g^2": replacing(g**2, g),
    },
)
def test_the_criterion_removes_the_corner(statement):
    """It holds exactly when the nodeless zero mode is smooth at zero lag."""
    expect_equal(2 * residual(statement), corner_of_the_zero_mode(), "the jump")


@check(
    "ground_state_sign",
    "symbolic",
    shows="proof",
    rejects={"the opposite sign": scaled(-1), "a factor 2": scaled(2)},
)
def test_the_overlap_is_a_boundary_term(statement):
    """E0 times the integrand is a derivative, whose value at zero lag is minus the numerator."""
    (overlap,) = statement.rhs.atoms(sp.Integral)
    slope = psi(tau).diff(tau)
    wronskian = psi(tau) * force() - slope * velocity
    change = wronskian.diff(tau).subs(slope.diff(tau), (W(tau) - E0) * psi(tau))
    expect_equal(on_the_path(change), E0 * overlap.function, "the integrand")
    at_zero = wronskian.subs(slope, 0).subs({position: c0, psi(tau): psi(0)})
    expect_equal(statement.rhs * overlap, -at_zero, "the boundary term")
