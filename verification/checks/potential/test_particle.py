"""The checks of ``derivations/chapters/potential/particle.py``."""

import numpy as np
import sympy as sp
from hypothesis import strategies as st

from drivennet.derivations import ledger
from drivennet.derivations.chapters.potential.particle import position, velocity
from drivennet.derivations.language.algebra import away_from_origin, equation, residual, substituted
from drivennet.derivations.language.means import PRIMITIVE, SLOPE, Mean, PairMean, f
from drivennet.derivations.language.notation import c, c0, c_of, g, sigma, tau, tau_inf, x
from drivennet.numerics import theory
from drivennet.numerics.precise.arithmetic import exact
from drivennet.verification.checks.mean_field.shared import full
from drivennet.verification.checks.potential.shared import (
    ANY_PATH,
    at_drawn_points,
    catching,
    expect_conserved,
    expect_falling,
    expect_holds_for_a_filter,
    expect_kick_spent,
    expect_potential,
    expect_tail,
    force,
    in_lag,
)
from drivennet.verification.comparisons.certified import (
    DIGITS,
    PAPER_COUPLING,
    PAPER_INPUT,
    expect_encloses,
    interval,
    paper_branch,
    proving,
)
from drivennet.verification.comparisons.residuals import expect_holds, expect_vanishing, number
from drivennet.verification.comparisons.simulated import expect_autocorrelation, expect_variance
from drivennet.verification.comparisons.symbolic import expect_zero
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import expect_at_most, expect_close, expect_true, note
from drivennet.verification.harness.options import options
from drivennet.verification.harness.properties import for_all
from drivennet.verification.harness.variants import off_by_percent, replacing, scaled
from drivennet.verification.oracles.exact_models import model
from drivennet.verification.oracles.polynomial_means import for_polynomial
from drivennet.verification.points import regimes
from drivennet.verification.points.regimes import EVERY_KIND, MOVING, examples, places
from drivennet.verification.witness import designs, faults, predictions
from drivennet.verification.witness.declaration import witnessed
from drivennet.verification.witness.designs import toward_a_million
from drivennet.verification.witness.measurement import measured

SLIGHTLY_STRONGER = {"a coupling too strong by 1e-4": replacing(g, g * sp.Rational(10001, 10000))}
LAGS = st.floats(0.3, 6)
KICK = sp.DiracDelta(tau)
HALF_THE_KICK = {"a kick without its factor 2": replacing(KICK, KICK / 2)}


@check("stationary_equation", "numeric", rejects=SLIGHTLY_STRONGER)
def test_the_autocorrelation_solves_its_equation(statement, transfer):
    """In each regime the residual of the equation for c shrinks with the precision."""
    for state in regimes.costly_states(transfer):
        expect_vanishing(statement, state)


def at_places(found):
    return [{"place": place, "lag": 1.0} for place in found]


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


@proof("stationary_equation", rejects=HALF_THE_KICK)
def test_the_stationary_equation_is_the_covariance_equation(statement):
    """Any function of t - s that solves it solves the equation for the covariance."""
    expect_zero(model(ANY_PATH)(residual(statement)) + in_lag(), "the two equations")


@check("stationary_equation", "symbolic", rejects=HALF_THE_KICK)
def test_uncoupled_units_are_ornstein_uhlenbeck_processes(statement):
    """Without coupling, the Ornstein-Uhlenbeck autocorrelation solves it, kick included."""
    known = equation(position, sigma**2 * sp.exp(-sp.Abs(tau)))
    left_over = sp.expand(substituted(residual(statement).subs(g, 0), known))
    expect_zero(left_over.coeff(KICK).subs(tau, 0), "the weight of the delta function")
    expect_zero(away_from_origin(left_over).subs(sp.sign(tau) ** 2, 1), "the smooth part")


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


@proof("potential", rejects={"c^2 for c^2/2": replacing(c**2, 2 * c**2)})
def test_the_potential_gives_the_force(statement):
    """With the means written out, its slope is minus the force, and it vanishes at c = 0."""
    expect_potential(statement)


@check("potential", "symbolic", rejects={"g for g^2": replacing(g**2, g)})
def test_the_potential_of_a_cubic(statement):
    """For a general odd cubic it is the integral of the force, by exact moments."""
    work_done = sp.integrate(sp.expand(for_polynomial(force(c))), (c, 0, c))
    expect_zero(for_polynomial(statement.rhs) + work_done, "the potential")


@witnessed(
    "potential", designs.survey, scope="odd", rejects={"a potential twice as deep": scaled(2)}
)
def test_simulated_potential(statement, transfer):
    """The simulated autocorrelation falls like a particle of zero energy in this potential."""
    expect_autocorrelation(
        -sp.sqrt(-2 * statement.rhs.subs(c, c_of(tau))), designs.survey(transfer)
    )


@check("equation_of_motion", "numeric")
@for_all(examples=8, always=at_places(MOVING), place=places, lag=st.floats(1, 4))
def test_the_acceleration_is_the_force(statement, transfer, place, lag):
    """Differences of the autocorrelation by the lag match those of the potential by c."""
    for state in place.moving_states(transfer):
        # The differences of the potential need room on both sides, in the part of c that moves.
        top, static = state("variance"), state("static_variance")
        if state("autocorrelation", lag) - static < 0.95 * (top - static):
            expect_holds(statement, state, lag)


@proof("equation_of_motion", rejects=HALF_THE_KICK)
def test_newtons_law_is_the_covariance_equation(statement):
    """With the potential's means written out, it is the equation for a covariance of t - s."""
    explicit = model(ANY_PATH, ledger.statement("potential"))
    expect_zero(explicit(residual(statement)) + in_lag(), "the two equations")


@check("zero_lag_kink", "numeric")
def test_the_autocorrelation_starts_with_a_kink(statement, transfer):
    """In each regime the slope of c just after zero lag tends to -sigma^2 with the precision."""
    for state in regimes.costly_states(transfer):
        expect_vanishing(statement, state)


@proof("zero_lag_kink")
def test_filtered_input_has_the_kink(statement):
    """The exact autocorrelation of a unit has this slope, whatever its recurrent input."""
    expect_holds_for_a_filter(statement)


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


@proof(
    "energy_conservation",
    rejects={"a kinetic energy without its 1/2": replacing(velocity**2, 2 * velocity**2)},
)
def test_the_energy_is_constant(statement):
    """It is constant along the motion, and holds at rest at c = 0."""
    expect_conserved(residual(statement), end=0)


@check(
    "variance_condition",
    "certified",
    scope="tanh",
    rejects={"twice the kinetic energy": replacing(sigma**4, 2 * sigma**4)},
)
def test_the_variance_is_enclosed(statement):
    """At g = 1.7 and sigma^2 = 1/8 the one root is enclosed, and holds the theory's value."""
    with proving():
        ball = paper_branch(statement).state_at(PAPER_COUPLING).variance
    expect_encloses(ball, theory.variance(PAPER_COUPLING, PAPER_INPUT, digits=DIGITS + 5))
    note(f"The only root lies in {interval(ball, DIGITS - 2)}.", variance=float(ball))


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


@proof("variance_condition", rejects={"sigma^4 for sigma^4/2": replacing(sigma**4, 2 * sigma**4)})
def test_the_variance_balances_the_kick(statement):
    """It equates the kick's kinetic energy with the integral of the force from 0 to c0."""
    expect_kick_spent(statement, start=c0, end=0)


@check(
    "variance_condition", "symbolic", rejects={"sigma^2 for sigma^4": replacing(sigma**4, sigma**2)}
)
def test_the_variance_of_a_linear_network(statement):
    """For phi(x) = x it is solved by the integral of the linear network's power spectrum."""
    frequency, gap = sp.Symbol("omega", real=True), sp.Symbol("gap", positive=True)
    spectrum = 2 * sigma**2 / (frequency**2 + gap**2)  # gap^2 = 1 - g^2
    variance = sp.integrate(spectrum, (frequency, -sp.oo, sp.oo)) / (2 * sp.pi)
    balance = for_polynomial(residual(statement), x)
    expect_zero(balance.subs(c0, variance).subs(g**2, 1 - gap**2), "the balance")


@witnessed(
    "variance_condition", rejects={"noise of twice the power": replacing(sigma**4, 4 * sigma**4)}
)
def test_variance_at_drawn_points(statement, transfer):
    """Small networks have this variance at drawn values of g and sigma."""
    at_drawn_points(transfer, lambda run: expect_variance(statement, run))


test_weak_noise = catching(faults.WEAK_NOISE, "variance_condition", "variance")
test_strong_coupling = catching(faults.STRONG_COUPLING, "variance_condition", "variance")
test_symmetric_couplings = catching(faults.SYMMETRIC, "variance_condition", "variance")


def expect_within_three_per_mille(experiment, quantity, predicted):
    simulated = measured(experiment, quantity)
    variance = measured(experiment, "variance").mean.item()
    reason = "0.3% of c0: a bias under 0.1%, and over three standard errors"
    expect_close(
        simulated.mean, predicted, tolerance=0.003 * variance, reason=reason, at=simulated.at
    )
    deviation, stderr = abs(simulated.mean - predicted) / variance, simulated.stderr / variance
    note(
        f"{experiment.networks} networks of {experiment.n:,} units deviate by at most "
        f"{deviation.max():.3%} of c0, with a standard error of at most {stderr.max():.3%}.",
        deviation=deviation,
        stderr=stderr,
    )


@full("variance_condition", toward_a_million, rejects=off_by_percent(1, "a variance", c0))
def test_variance_of_a_million_units(statement, transfer):
    """Networks of a million units have this variance to 0.3%."""
    largest = toward_a_million(transfer)[-1]
    predicted = predictions.solutions(statement, c0, largest, theory.variance)
    expect_within_three_per_mille(largest, "variance", predicted)


@witnessed("variance_condition", designs.survey, rejects=off_by_percent(5, "a variance", c0))
def test_simulated_variance(statement, transfer):
    """Simulated networks have this variance in every regime, with and without input."""
    expect_variance(statement, designs.survey(transfer))


@check("lag_velocity", "numeric", rejects=SLIGHTLY_STRONGER)
def test_the_velocity_follows_from_the_primitive(statement, transfer):
    """The velocity from the mean of Phi, which the solver never uses, is the slope of c."""
    for place in options.size(MOVING[2:3], MOVING):
        for state in place.moving_states(transfer):
            expect_vanishing(statement, state)


@proof("lag_velocity", rejects={"a lost factor sqrt(2)": scaled(1 / sp.sqrt(2))})
def test_the_first_order_equation_solves_the_second(statement):
    """It stays true along the motion, falls, and stops at c = 0."""
    expect_falling(statement, end=0)


@witnessed("lag_velocity", rejects={"half the velocity": scaled(0.5)})
def test_autocorrelation_at_drawn_points(statement, transfer):
    """Small networks have this autocorrelation at drawn values of g and sigma."""
    at_drawn_points(transfer, lambda run: expect_autocorrelation(statement.rhs, run))


@full("lag_velocity", toward_a_million, rejects=off_by_percent(5, "a velocity"))
def test_autocorrelation_of_a_million_units(statement, transfer):
    """Networks of a million units have this autocorrelation to 0.3% of the variance."""
    largest = toward_a_million(transfer)[-1]
    predicted = predictions.autocorrelation(statement.rhs, largest)
    expect_within_three_per_mille(largest, "autocorrelation", predicted)


@witnessed("lag_velocity", designs.survey, rejects=off_by_percent(10, "a velocity"))
def test_simulated_autocorrelation(statement, transfer):
    """Simulated networks have this autocorrelation in every regime, with and without input."""
    expect_autocorrelation(statement.rhs, designs.survey(transfer))


@witnessed("lag_velocity", designs.paper_figure, scope="tanh", full_only=True)
def test_papers_figure(statement, transfer):
    """So do networks of 10,000 units at the parameters of the paper's figure."""
    expect_variance(ledger.statement("variance_condition"), designs.paper_figure(transfer))
    expect_autocorrelation(statement.rhs, designs.paper_figure(transfer))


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


@proof(
    "decay_time",
    rejects={
        "the mean square slope for the squared mean": replacing(
            Mean(SLOPE, c0) ** 2, f(SLOPE, c0, c0)
        )
    },
)
def test_the_decay_time_is_the_rate_of_the_tail(statement):
    """Near c = 0 the squared velocity from energy conservation is (c / tau_inf)^2."""
    expect_tail(statement, ledger.statement("lag_velocity"), end=sp.S.Zero)
