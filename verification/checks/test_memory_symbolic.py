"""The Klein-Gordon solution, the memory curve and the capacity, exactly."""

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.memory.equations import PULSE, h1, h_K, v_K
from drivennet.derivations.chapters.memory.klein_gordon import COORDINATES, k, p, u, u_hat
from drivennet.derivations.language.algebra import away_from_origin, equation, residual, substituted
from drivennet.derivations.language.means import SLOPE, Mean
from drivennet.derivations.language.notation import K, N, T, a, c0, g, s, sigma, t, t0, tau
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero
from drivennet.verification.harness.checks import check
from drivennet.verification.harness.variants import replacing, right_side, scaled

EVERYWHERE = (-sp.oo, sp.oo)
LOST_FACTOR = {"a lost factor 2": scaled(sp.S.Half)}
TRUE_MASS = {"the wrong sign of the squared mass": replacing(a**2, -(a**2))}
HALF_THE_ARGUMENT = {"half the Bessel function's argument": replacing(g, g / 2)}
late, width = sp.symbols("t_1 w", positive=True)


def after_the_pulse(expression):
    return expression.replace(sp.Heaviside, lambda *_: sp.S.One)


def in_terms_of_a(expression):
    return expression.subs(Mean(SLOPE, c0), a / g)


def laplace_transform(expression, time, rate):
    return sp.laplace_transform(sp.expand(expression.subs(time, late)), late, rate, noconds=True)


@check(
    "klein_gordon",
    "symbolic",
    shows="proof",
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


@check("fourier_modes", "symbolic", shows="proof", rejects=LOST_FACTOR | TRUE_MASS)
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


@check("fourier_laplace_solution", "symbolic", shows="proof", rejects=LOST_FACTOR | TRUE_MASS)
def test_the_transform_is_that_of_a_struck_oscillator(statement):
    """It is the Laplace transform of the oscillator that starts with the pulse's velocity."""
    parent = ledger.statement("fourier_modes")
    motion = parent.rhs.coeff(sp.DiracDelta(T)) * sp.sin(width * T) / width
    frequency = (k**2, width**2 + a**2)
    expect_zero(
        substituted(parent.lhs.subs(*frequency), equation(u_hat(T, k), motion)), "the motion"
    )
    expect_equal(statement.rhs.subs(*frequency), laplace_transform(motion, T, p), "the transform")


@check("diagonal_transform", "symbolic", shows="proof", rejects=LOST_FACTOR | TRUE_MASS)
def test_the_diagonal_is_the_integral_over_modes(statement):
    """It is the integral over the wave number, done with the arctangent."""
    beyond_a = (p, sp.sqrt(width**2 + a**2))
    modes = ledger.statement("fourier_laplace_solution").rhs.subs(*beyond_a)
    integral = sp.integrate(modes, (k, *EVERYWHERE)) / (2 * sp.pi)
    expect_equal(statement.rhs.subs(*beyond_a), integral, "the integral")


@check(
    "bessel_response",
    "symbolic",
    shows="proof",
    rejects={
        "J0 for I0": right_side(lambda side: side.replace(sp.besseli, sp.besselj)),
        "twice the argument": replacing(a, 2 * a),
    },
)
def test_the_bessel_function_has_this_transform(statement):
    """Its forward Laplace transform is D20."""
    transform = laplace_transform(sp.exp(T) * after_the_pulse(statement.rhs), T, p)
    expect_equal(transform, ledger.statement("diagonal_transform").rhs, "the transform")


def response_from_green_functions():
    """h^K(t, t) from the two-time solutions, which were verified without any transform."""
    solutions = map(ledger.statement, ("leak_response", "klein_gordon_solution"))
    response = substituted(ledger.statement("response_decomposition").rhs, *solutions)
    return after_the_pulse(response).subs({t0: 0, t: late, s: late})


@check(
    "summed_response",
    "symbolic",
    shows="proof",
    rejects={
        "t for T = 2t in the argument": replacing(a, a / 2),
        "a lost local part": replacing(v_K, 0),
    },
)
def test_the_summed_response_is_the_diagonal(statement):
    """It is the diagonal of the two-time Green functions."""
    claimed = after_the_pulse(statement.rhs).subs(t, late)
    expect_equal(claimed, response_from_green_functions(), "the diagonal")


def expect_curve_of_readout(statement, signal_share):
    curve = ledger.statement("sparse_memory").rhs.subs(t0, 0)
    response = response_from_green_functions().subs(v_K**2, signal_share)
    claimed = in_terms_of_a(after_the_pulse(statement.rhs)).subs(tau, late)
    expect_equal(claimed * K / N, curve.subs(h_K(tau, tau), response), "the curve")
    expect_zero(statement.rhs.subs(tau, -late), "the memory of the future")


@check("memory_curve", "symbolic", shows="proof", rejects=LOST_FACTOR | HALF_THE_ARGUMENT)
def test_the_curve_is_that_of_a_readout_with_its_share(statement):
    """It is the sparse readout of the Green functions, for units with their share of the signal."""
    expect_curve_of_readout(statement, K / N)


@check("network_memory_curve", "symbolic", shows="proof", rejects=LOST_FACTOR | HALF_THE_ARGUMENT)
def test_the_network_curve_is_that_of_a_readout_without_signal(statement):
    """It is the sparse readout of the Green functions, for units that get none of the signal."""
    expect_curve_of_readout(statement, 0)


def expect_area_under(statement, curve_id):
    curve = in_terms_of_a(after_the_pulse(ledger.statement(curve_id).rhs))
    area = laplace_transform(curve * sp.exp(2 * tau), tau, p).subs(p, 2)
    below_one = (a, sp.sqrt(1 - width**2))
    expect_equal(in_terms_of_a(statement.rhs).subs(*below_one), area.subs(*below_one), "the area")


@check(
    "memory_capacity",
    "symbolic",
    shows="proof",
    rejects={"a factor 2": scaled(2), "sigma for sigma^2": replacing(sigma**2, sigma)},
)
def test_the_capacity_is_the_area(statement):
    """It is the integral of the memory curve."""
    expect_area_under(statement, "memory_curve")


@check(
    "network_memory_capacity",
    "symbolic",
    shows="proof",
    rejects={"the local part taken off twice": right_side(lambda side: side - sigma**2 / c0)},
)
def test_the_network_capacity_is_the_area(statement):
    """It is the integral of the network's memory curve."""
    expect_area_under(statement, "network_memory_curve")
