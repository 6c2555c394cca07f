"""The potential, in numbers: residuals at two precisions, properties, doubles against digits."""

from functools import cache

import mpmath
import numpy as np
import sympy as sp
from hypothesis import strategies as st

from drivennet.derivations.language.algebra import equation
from drivennet.derivations.language.means import PRIMITIVE, SLOPE, Mean, PairMean, f
from drivennet.derivations.language.notation import c, c0, c_of, g, sigma, tau, tau_inf
from drivennet.derivations.model.transfer import as_transfer
from drivennet.numerics import theory
from drivennet.numerics.precise.arithmetic import exact
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.comparisons.residuals import (
    expect_engines_agree,
    expect_holds,
    expect_vanishing,
    number,
)
from drivennet.verification.harness.checks import check
from drivennet.verification.harness.evidence import expect_at_most, expect_close, expect_true
from drivennet.verification.harness.options import options
from drivennet.verification.harness.properties import for_all
from drivennet.verification.harness.variants import in_part, replacing, scaled
from drivennet.verification.points import regimes
from drivennet.verification.points.regimes import DRIVEN, EVERY_KIND, MOVING, examples, places

SLIGHTLY_STRONGER = {"a coupling too strong by 1e-4": replacing(g, g * sp.Rational(10001, 10000))}
LAGS = st.floats(0.3, 6)


def at_places(found):
    return [{"place": place, "lag": 1.0} for place in found]


@check("price_theorem", "numeric", rejects={"a factor 2": in_part(1, scaled(2))})
@for_all(examples=2, full_examples=20, variance=st.floats(0.2, 6), share=st.floats(-0.8, 0.8))
def test_differences_of_the_means_obey_price(statement, transfer, variance, share):
    """Central differences of the two-point means, by c and by c0, give the stated derivatives."""
    values, step = {c: share * variance, c0: variance}, 1e-4 * variance
    for rule in statement:
        (moment,) = rule.lhs.variables
        around = values | {moment: values[moment] + np.array([-step, step])}
        (slope,) = np.diff(value_of(rule.lhs.expr, around, transfer)) / (2 * step)
        expected = value_of(rule.rhs, values, transfer)
        reason = "a central difference of relative step 1e-4"
        at = {"c": values[c], "c0": variance}
        expect_close(slope, expected, tolerance=1e-6 * max(1, abs(expected)), reason=reason, at=at)


@check("stationary_equation", "numeric", rejects=SLIGHTLY_STRONGER)
def test_the_autocorrelation_solves_its_equation(statement, transfer):
    """In each regime the residual of the equation for c shrinks with the precision."""
    for state in regimes.costly_states(transfer):
        expect_vanishing(statement, state)


@check("stationary_equation", "numeric")
@for_all(examples=12, always=at_places(EVERY_KIND), place=places, lag=LAGS)
def test_the_autocorrelation_is_even_falls_and_solves_its_equation(statement, transfer, place, lag):
    """Anywhere in the plane c is even, falls from c0 towards q, and solves its equation."""
    for state in place.states(transfer):
        expect_holds(statement, state, lag)
        values = state("autocorrelation", lag * np.array([0, 0.5, 1, 2, 10]))
        expect_true(values[2] == state("autocorrelation", -lag), "c is even", state.point)
        ladder = np.array([state("variance"), *values, state("static_variance")])
        reason = "the stated accuracy of the autocorrelation"
        expect_at_most(
            ladder[1:], ladder[:-1], tolerance=1e-9 * ladder[0], reason=reason, at=state.point
        )


@check("potential", "numeric", rejects={"a lost constant": replacing(Mean(PRIMITIVE, c0), 0)})
@for_all(
    examples=8,
    always=[{"place": place, "share": 0.6} for place in MOVING],
    place=places,
    share=st.floats(-1, 1),
)
def test_the_potential_is_its_formula(statement, transfer, place, share):
    """Anywhere in the plane the potential is the statement, with its means by direct quadrature."""
    for state in place.moving_states(transfer):
        expect_holds(replacing(c, exact(share) * c0)(statement), state)


@check("equation_of_motion", "numeric", rejects={"a force of the wrong sign": scaled(-1)})
@for_all(examples=8, always=at_places(MOVING), place=places, lag=st.floats(1, 4))
def test_the_acceleration_is_the_force(statement, transfer, place, lag):
    """Differences of the autocorrelation by the lag match those of the potential by c."""
    for state in place.moving_states(transfer):
        # The differences of the potential need room on both sides, in the part of c that moves.
        top, static = state("variance"), state("static_variance")
        if state("autocorrelation", lag) - static < 0.95 * (top - static):
            expect_holds(statement, state, lag)


@check("zero_lag_kink", "numeric", rejects={"twice the slope": scaled(2)})
def test_the_autocorrelation_starts_with_a_kink(statement, transfer):
    """In each regime the slope of c just after zero lag tends to -sigma^2 with the precision."""
    for state in regimes.costly_states(transfer):
        expect_vanishing(statement, state)


@check(
    "energy_conservation",
    "numeric",
    rejects={
        "twice the kinetic energy": replacing(c_of(tau).diff(tau), sp.sqrt(2) * c_of(tau).diff(tau))
    },
)
@for_all(examples=12, always=at_places(MOVING), place=places, lag=LAGS)
def test_the_energy_is_zero_along_the_motion(statement, transfer, place, lag):
    """Anywhere in the plane the kinetic and the potential energy cancel at every lag."""
    for state in place.moving_states(transfer):
        expect_holds(statement, state, lag)


@check("lag_velocity", "numeric", rejects=SLIGHTLY_STRONGER)
def test_the_velocity_follows_from_the_primitive(statement, transfer):
    """The velocity from the mean of Phi, which the solver never uses, is the slope of c."""
    for place in options.size(MOVING[2:3], MOVING):
        for state in place.moving_states(transfer):
            expect_vanishing(statement, state)


@cache
def means_by_mpmath(coupling, noise, digits):
    """c0, and the means of log cosh and its square by mpmath's own quadrature."""
    context = mpmath.MPContext()
    context.dps = digits + 3
    variance = theory.variance(coupling, noise, digits=digits)
    width = context.sqrt(variance)

    @cache
    def factors(z):
        return context.log(context.cosh(width * z)), 2 * context.npdf(z)

    first, second = (
        context.quad(
            lambda z, k=k: factors(z)[0] ** k * factors(z)[1],
            [0, 1, 4, 8, 16 + digits // 10],
            method="gauss-legendre",
        )
        for k in (1, 2)
    )
    found = {c0: variance, Mean(PRIMITIVE, c0): first, f(PRIMITIVE, c0, c0): second}
    return {part: exact(value) for part, value in found.items()}


@check(
    "variance_condition",
    "numeric",
    scope="tanh",
    rejects={"sigma^2 for sigma^4": replacing(sigma, sp.sqrt(sigma))},
)
def test_the_variance_solves_the_condition_to_any_digits(statement):
    """With means by mpmath's quadrature, the residual shrinks with the digits of the variance."""
    for place in MOVING:
        (state,) = place.states(as_transfer("tanh"))
        for digits in options.size((15, 30), (40, 80)):
            values = means_by_mpmath(state.g, state.sigma, digits)
            parameters = {g: exact(state.g), sigma: exact(state.sigma)}
            expect_close(
                float((statement.lhs - statement.rhs).xreplace(values | parameters)),
                0,
                tolerance=10.0 ** (1 - digits) * float(values[c0]) ** 2,
                reason="c0 is right to the digits asked for, and the terms are of the size c0^2",
                at=state.point | {"digits": digits},
            )


@check("variance_condition", "numeric")
@for_all(examples=20, always=examples(EVERY_KIND), place=places)
def test_the_variance_solves_the_condition_within_its_bounds(statement, transfer, place):
    """Anywhere in the plane c0 solves the condition, and 0 <= c0 - sigma^2 <= g^2 <phi^2>."""
    for state in place.states(transfer):
        expect_holds(statement, state)
        ladder = [
            float(number(part, state, None))
            for part in (sigma**2, c0, sigma**2 + g**2 * f(0, c0, c0))
        ]
        expect_at_most(
            ladder[:-1], ladder[1:], reason="the leak only smooths its input", at=state.point
        )


@check(
    "decay_time",
    "numeric",
    rejects={
        "the mean square of the slope": replacing(
            Mean(SLOPE, c0), sp.sqrt(PairMean(SLOPE, SLOPE, c0, c0))
        )
    },
)
def test_the_tail_falls_in_the_decay_time(statement, transfer):
    """In each regime the far tail of c gives the decay time, to the digits asked for."""
    # After 80 decay times the tail's correction is below any of the precisions used.
    measured = tau_inf / sp.log(c_of(80 * tau_inf) / c_of(81 * tau_inf))
    for state in regimes.costly_states(transfer):
        expect_vanishing(equation(measured, statement.rhs), state)


EDGES = [
    (0, 0),
    (0, 1),
    (1, 0),
    (1, 1e-8),
    (1 + 1e-8, 0),
    (1 - 1e-8, 1e-8),
    (1e-8, 1),
    (100, 0),
    (100, 100),
]


@check("variance_condition", "numeric")
@for_all(
    examples=8,
    full_examples=120,
    always=[{"g": g, "sigma": sigma} for g, sigma in EDGES],
    g=regimes.whole_range_g,
    sigma=regimes.whole_range_sigma,
)
def test_one_point_quantities_in_doubles_have_their_accuracy(transfer, g, sigma):
    """Over the whole range, doubles match the precise c0, decay time, radius and capacities."""
    names = (
        "variance",
        "decay_time",
        "spectral_radius",
        "memory_capacity",
        "network_memory_capacity",
    )
    for state in regimes.states_in_range(g, sigma, transfer):
        for name in names:
            expect_engines_agree(state, name, accuracy=1e-12)


@check(
    "general_variance_condition",
    "numeric",
    transfers=options.size(("relu",), ("relu", "hard_tanh", "tanh(x + 1/2)")),
)
def test_doubles_have_their_accuracy_with_a_static_part(transfer):
    """With a kink or a static part, doubles match the precise state, exponent and c(tau)."""
    for place in DRIVEN[:1] if not options.full else MOVING[::2]:
        for state in place.states(transfer):
            for name in ("variance", "static_variance", "decay_time", "memory_capacity"):
                expect_engines_agree(state, name, accuracy=1e-12)
            expect_engines_agree(state, "lyapunov_exponent", accuracy=1e-9, floor=1e-13)
            expect_engines_agree(state, "autocorrelation", 1.0, accuracy=1e-9)
