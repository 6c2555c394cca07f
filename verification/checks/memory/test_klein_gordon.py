"""The checks of ``derivations/chapters/memory/klein_gordon.py``."""

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.memory.equations import h1
from drivennet.derivations.chapters.memory.klein_gordon import COORDINATES, k, p, u, u_hat, u_tilde
from drivennet.derivations.language.algebra import away_from_origin, equation, residual
from drivennet.derivations.language.notation import T, a, s, t, tau
from drivennet.verification.checks.memory.shared import LOST_FACTOR, laplace_transform, width
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero, right_side_of
from drivennet.verification.harness.checks import proof
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import replacing, right_side, scaled
from drivennet.verification.oracles.distributions import (
    after_the_pulse,
    expect_causal,
    expect_green_function,
    inserted,
    wave,
    with_pulses,
)

EVERYWHERE = (-sp.oo, sp.oo)
PACKET = sp.exp(-(tau**2) / 2)
SPECTRUM = sp.exp(-(k**2) / 2) * sp.sqrt(2 * sp.pi)
BEYOND_A = {p: sp.sqrt(width**2 + a**2)}


@proof(
    "klein_gordon", rejects={"a lost Jacobian": replacing(sp.DiracDelta(T), sp.DiracDelta(T) / 2)}
)
def test_klein_gordon_is_the_shape_equation(statement):
    """Back in the two times, it acts like D17 on every exponential, and has the same pulse."""
    undamped = wave("A", T, tau)
    terms = sp.Add.make_args(inserted(residual(statement), equation(u(T, tau), undamped)))
    claimed = sp.Add(*(sp.exp(-T) * term for term in terms)).xreplace(COORDINATES)
    shape = equation(h1(t, s), (sp.exp(-T) * undamped).xreplace(COORDINATES))
    expected = inserted(residual(ledger.statement("shape_equation")), shape)
    expect_equal(with_pulses(claimed, t, s), with_pulses(expected, t, s), "the two equations")


@cache
def transformed_on_packet(motion):
    """The Fourier integral of what a Gaussian packet leaves of an equation."""
    left_over = inserted(residual(motion), equation(u(T, tau), wave("A", T) * PACKET))
    pulse = left_over - away_from_origin(left_over)
    source = sp.integrate(pulse * sp.exp(-sp.I * k * tau), (tau, *EVERYWHERE))
    # A factor tau under the Fourier integral is i d/dk outside it.
    powers = sp.Poly(sp.expand(away_from_origin(left_over) / PACKET), tau).terms()
    return source + sum(factor * sp.I**n * SPECTRUM.diff(k, n) for (n,), factor in powers)


@proof("fourier_modes", rejects=LOST_FACTOR)
def test_the_modes_are_the_fourier_transform(statement):
    """It is the Fourier integral of the Klein-Gordon equation on a packet that has every mode."""
    claimed = inserted(residual(statement), equation(u_hat(T, k), wave("A", T) * SPECTRUM))
    expected = transformed_on_packet(ledger.statement("klein_gordon"))
    expect_equal(with_pulses(claimed, T), with_pulses(expected, T), "the transform")


@proof("fourier_laplace_solution", rejects=LOST_FACTOR)
def test_the_transform_is_that_of_a_struck_oscillator(statement):
    """It is the Laplace transform of the oscillator that starts with the pulse's velocity."""
    modes = ledger.statement("fourier_modes")
    motion = modes.rhs.coeff(sp.DiracDelta(T)) * sp.sin(width * T) / width
    # The motion is analytic in the squared frequency, which is negative for the growing modes.
    frequency = {width: sp.sqrt(k**2 - a**2)}
    transform = laplace_transform(motion, T, p).xreplace(frequency)
    expect_equal(right_side_of(statement, u_tilde(p, k)), transform, "the transform")
    expect_zero(
        inserted(modes.lhs, equation(u_hat(T, k), motion.xreplace(frequency))), "the motion"
    )


@cache
def over_wave_numbers(modes):
    return sp.integrate(modes.xreplace(BEYOND_A), (k, *EVERYWHERE)) / (2 * sp.pi)


@proof("diagonal_transform", rejects=LOST_FACTOR)
def test_the_diagonal_is_the_integral_over_modes(statement):
    """It is the integral over the wave number, done with the arctangent."""
    integral = over_wave_numbers(ledger.statement("fourier_laplace_solution").rhs)
    expect_equal(right_side_of(statement, u_tilde(p)).xreplace(BEYOND_A), integral, "the integral")


@cache
def initial_values(transform):
    """A function's first three derivatives at zero are its transform's coefficients of 1/p."""
    series = sp.series(transform.subs(p, 1 / width), width, 0, 4).removeO()
    return [series.coeff(width, order + 1) for order in range(3)]


@proof(
    "bessel_response",
    rejects={
        "J0 for I0": right_side(lambda side: side.replace(sp.besseli, sp.besselj)),
        "twice the argument": replacing(a, 2 * a),
    },
)
def test_the_bessel_function_has_this_transform(statement):
    """It is causal, and its forward Laplace transform is D20."""
    response, transform = (
        right_side_of(statement, h1(T)),
        ledger.statement("diagonal_transform").rhs,
    )
    expect_causal(response, (T,), sp.S.Zero)
    undamped = sp.exp(T) * after_the_pulse(response)
    for order, value in enumerate(initial_values(transform)):
        expect_equal(undamped.diff(T, order).xreplace({T: 0}), value, "a derivative at zero")
    expect_equal(laplace_transform(undamped, T, p), transform, "the transform")


@proof(
    "klein_gordon_solution",
    rejects={"half the argument": replacing(a, a / 2), "a lost Jacobian": scaled(sp.S.Half)},
)
def test_the_bessel_solution_is_a_green_function(statement):
    """It is causal, and solves D17 inside, on the light cone and at the pulse."""
    motion = ledger.statement("shape_equation")
    expect_green_function(right_side_of(statement, h1(t, s)), h1(t, s), motion)
