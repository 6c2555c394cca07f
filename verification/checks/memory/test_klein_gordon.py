"""The checks of ``derivations/chapters/memory/klein_gordon.py``."""

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.memory.equations import PULSE, h1
from drivennet.derivations.chapters.memory.klein_gordon import COORDINATES, k, p, u, u_hat
from drivennet.derivations.language.algebra import away_from_origin, equation, residual, substituted
from drivennet.derivations.language.notation import T, a, s, t, t0, tau
from drivennet.verification.checks.memory.shared import (
    LOST_FACTOR,
    after_the_pulse,
    expect_green_function,
    laplace_transform,
    width,
)
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero
from drivennet.verification.harness.checks import proof
from drivennet.verification.harness.variants import replacing, right_side, scaled

EVERYWHERE = (-sp.oo, sp.oo)
TRUE_MASS = {"the wrong sign of the squared mass": replacing(a**2, -(a**2))}


@proof(
    "klein_gordon",
    rejects=TRUE_MASS | {"a lost Jacobian": replacing(sp.DiracDelta(T), sp.DiracDelta(T) / 2)},
)
def test_klein_gordon_is_the_shape_equation(statement):
    """The operator acts alike on every exponential, and a smoothed pulse has the same weight."""
    parent = ledger.statement("shape_equation")
    wave = sp.exp(sp.Symbol("alpha") * T + sp.Symbol("beta") * tau)
    new = sp.exp(-T) * substituted(away_from_origin(residual(statement)), equation(u(T, tau), wave))
    shape = equation(h1(t, s), (sp.exp(-T) * wave).subs(COORDINATES))
    old = substituted(away_from_origin(residual(parent)), shape)
    expect_equal(new.subs(COORDINATES), old, "the operator")

    times = sp.solve([name - rule for name, rule in COORDINATES.items()], [t, s])
    exponent = sp.expand((-((t - t0) ** 2) - (s - t0) ** 2).subs(times) / width**2)
    along = [sp.integrate(sp.exp(exponent.coeff(z, 2) * z**2), (z, *EVERYWHERE)) for z in (T, tau)]
    expect_zero(exponent.diff(T, tau), "the cross term of the smoothed pulse")
    weight = parent.rhs.coeff(PULSE) * sp.Mul(*along) / (sp.pi * width**2)
    expect_equal(statement.rhs.coeff(sp.DiracDelta(T) * sp.DiracDelta(tau)), weight, "the pulse")


@proof("fourier_modes", rejects=LOST_FACTOR | TRUE_MASS)
def test_the_modes_are_the_fourier_transform(statement):
    """Each side is the Fourier integral of the Klein-Gordon equation's, on a Gaussian packet."""
    parent, amplitude = ledger.statement("klein_gordon"), sp.Function("A")(T)
    packet = sp.exp(-(tau**2) / 2)
    left_over = substituted(residual(parent), equation(u(T, tau), amplitude * packet))
    source = sp.integrate(
        left_over.coeff(sp.DiracDelta(tau)) * sp.DiracDelta(tau), (tau, *EVERYWHERE)
    )
    spectrum = sp.exp(-(k**2) / 2) * sp.sqrt(2 * sp.pi)
    # A factor tau under the Fourier integral is i d/dk outside it.
    powers = sp.Poly(sp.expand(away_from_origin(left_over) / packet), tau).terms()
    smooth = sum(factor * sp.I**n * spectrum.diff(k, n) for (n,), factor in powers)
    claimed = substituted(residual(statement), equation(u_hat(T, k), amplitude * spectrum))
    expect_equal(claimed, smooth + source, "the transform")


@proof("fourier_laplace_solution", rejects=LOST_FACTOR | TRUE_MASS)
def test_the_transform_is_that_of_a_struck_oscillator(statement):
    """It is the Laplace transform of the oscillator that starts with the pulse's velocity."""
    parent = ledger.statement("fourier_modes")
    motion = parent.rhs.coeff(sp.DiracDelta(T)) * sp.sin(width * T) / width
    frequency = (k**2, width**2 + a**2)
    expect_zero(
        substituted(parent.lhs.subs(*frequency), equation(u_hat(T, k), motion)), "the motion"
    )
    expect_equal(statement.rhs.subs(*frequency), laplace_transform(motion, T, p), "the transform")


@proof("diagonal_transform", rejects=LOST_FACTOR | TRUE_MASS)
def test_the_diagonal_is_the_integral_over_modes(statement):
    """It is the integral over the wave number, done with the arctangent."""
    beyond_a = (p, sp.sqrt(width**2 + a**2))
    modes = ledger.statement("fourier_laplace_solution").rhs.subs(*beyond_a)
    integral = sp.integrate(modes, (k, *EVERYWHERE)) / (2 * sp.pi)
    expect_equal(statement.rhs.subs(*beyond_a), integral, "the integral")


@proof(
    "bessel_response",
    rejects={
        "J0 for I0": right_side(lambda side: side.replace(sp.besseli, sp.besselj)),
        "twice the argument": replacing(a, 2 * a),
    },
)
def test_the_bessel_function_has_this_transform(statement):
    """Its forward Laplace transform is D20."""
    transform = laplace_transform(sp.exp(T) * after_the_pulse(statement.rhs), T, p)
    expect_equal(transform, ledger.statement("diagonal_transform").rhs, "the transform")


@proof(
    "klein_gordon_solution",
    rejects={"half the argument": replacing(a, a / 2), "a lost Jacobian": scaled(sp.S.Half)},
)
def test_the_bessel_solution_is_a_green_function(statement):
    """It solves D17 as a distribution: inside, on the light cone and at the pulse."""
    expect_green_function(statement, ledger.statement("shape_equation"))
