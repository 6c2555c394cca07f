"""The checks of ``derivations/chapters/general/autocorrelation.py``."""

import numpy as np
import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.potential.particle import position
from drivennet.derivations.language.algebra import equation, residual
from drivennet.derivations.language.means import VALUE, Mean, f
from drivennet.derivations.language.notation import V, c, c0, g, q
from drivennet.verification.checks.general.shared import (
    ACCURACY,
    GENERAL,
    HALF_KICK,
    expect_agrees,
    expect_reduces,
    general,
    known_check,
    value,
)
from drivennet.verification.checks.potential.shared import (
    expect_conserved,
    expect_falling,
    expect_holds_for_a_filter,
    expect_kick_spent,
    expect_potential,
    expect_tail,
)
from drivennet.verification.comparisons import simulated
from drivennet.verification.comparisons.relations import expect_equation
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import expect_at_most, expect_close
from drivennet.verification.harness.variants import (
    FACTORISED,
    NO_HILL,
    SHIFTED_ZERO,
    off_by_percent,
    replacing,
    scaled,
)
from drivennet.verification.points.states import sample_states
from drivennet.verification.witness.designs import survey

QUADRATURE = {"tolerance": 1e-6, "reason": "a Gauss rule of 32 nodes on a smooth integrand"}


@check(
    "static_variance",
    "numeric",
    transfers=GENERAL,
    rejects={"the mean output alone": replacing(f(VALUE, q, c0), Mean(VALUE, c0) ** 2)},
)
def test_the_autocorrelation_ends_at_the_static_variance(statement, transfer):
    """The far end of the autocorrelation solves the condition, and is its smaller root."""
    for state in sample_states(transfer):
        end = state("autocorrelation", 60 * state("decay_time"))
        expect_agrees(value(statement.rhs, state, {q: end}), end, state, **ACCURACY)
        expect_at_most(
            value(statement.rhs.diff(q), state),
            1,
            reason="a convex function has slope below 1 only at its smaller root",
            at=state.point,
        )


test_known_static_variance = known_check("static_variance", "static_variance")


@proof("static_variance")
def test_filtered_input_keeps_its_static_part(statement):
    """The exact autocorrelation of a unit tends to this value, whatever its recurrent input, and
    zero is a solution if the mean output vanishes."""
    expect_holds_for_a_filter(statement)
    expect_reduces(statement, equation(0, 0))


@general("static_variance", survey, rejects=off_by_percent(30, "a static part"))
def test_simulated_static_part(statement, transfer):
    """The time averages of simulated units have this mean square."""
    simulated.expect_value(statement.rhs, survey(transfer), "static_variance")


@check("general_potential", "numeric", transfers=GENERAL, rejects=SHIFTED_ZERO)
def test_the_potential_matches_direct_quadrature(statement, transfer):
    """The potential of the theory is the statement, with the means by direct quadrature."""
    for state in sample_states(transfer):
        places = state("variance") * np.array([-0.5, 0.3, 1])
        expect_agrees(
            value(statement.rhs, state, {c: places}), state("potential", places), state, **ACCURACY
        )


@proof("general_potential", rejects=SHIFTED_ZERO)
def test_the_potential_needs_no_symmetry(statement):
    """With the means of a function of no symmetry, it gives the force and vanishes at zero."""
    expect_potential(statement)


@proof("general_energy_conservation", rejects=NO_HILL)
def test_the_energy_is_that_of_the_hilltop(statement):
    """The energy is constant along the motion, holds at rest at q, and is the paper's at q = 0."""
    expect_conserved(residual(statement), end=q)
    expect_reduces(replacing(V(q, c0), 0)(statement), ledger.statement("energy_conservation"))


@check("general_variance_condition", "numeric", transfers=GENERAL, rejects=NO_HILL)
def test_the_states_solve_the_variance_condition(statement, transfer):
    """Each stationary state solves the condition, with the means by direct quadrature."""
    for state in sample_states(transfer):
        expect_equation(statement, state.values, transfer, **ACCURACY)


@check("general_variance_condition", "numeric", transfers=GENERAL)
def test_the_variance_is_the_filtered_input(transfer):
    """Without any potential: the leak filters the input and the recurrent noise into this
    variance."""
    # In the root of the lag, the cusp that a kink leaves at zero lag is smooth.
    roots, weights = np.polynomial.legendre.leggauss(32)
    roots, weights = 2.5 * (roots + 1), 2.5 * weights
    for state in sample_states(transfer):
        recurrent = value(g**2 * f(VALUE, c, c0), state, {c: state("autocorrelation", roots**2)})
        filtered = state.sigma**2 + weights @ (2 * roots * np.exp(-(roots**2)) * recurrent)
        expect_agrees(filtered, state("variance"), state, **QUADRATURE)


test_known_variance = known_check("general_variance_condition", "variance")


@proof("general_variance_condition", rejects=NO_HILL | HALF_KICK)
def test_the_kick_pays_for_the_way_to_the_hilltop(statement):
    """The work from c0 to q equals the kinetic energy, and q = 0 gives equation 11."""
    expect_kick_spent(statement, start=c0, end=q)
    expect_reduces(statement, ledger.statement("variance_condition"))


@general("general_variance_condition", survey, rejects=off_by_percent(5, "a variance", c0))
def test_simulated_variance(statement, transfer):
    """Simulated networks have this variance in every regime, with and without input."""
    simulated.expect_variance(statement, survey(transfer))


@check(
    "general_lag_velocity",
    "numeric",
    transfers=GENERAL,
    rejects={"a velocity 1% too high": scaled(sp.Rational(101, 100))},
)
def test_the_velocity_is_the_slope_of_the_autocorrelation(statement, transfer):
    """Differences of the autocorrelation give the velocity, at short and at long lags."""
    lags, step = np.array([0.2, 1, 3]), 1e-3
    for state in sample_states(transfer):
        before, here, after = (state("autocorrelation", lags + shift) for shift in (-step, 0, step))
        expect_close(
            value(statement.rhs, state, {position: here}),
            (after - before) / (2 * step),
            tolerance=1e-5 * state("variance"),
            reason="central differences of step 1e-3, on values good to 1e-8",
            at=state.point,
        )


@proof("general_lag_velocity", rejects={"a path that ends at zero": replacing(q, 0)})
def test_the_velocity_solves_the_stationary_equation(statement):
    """It stays true along the motion, falls, stops at q, and is the odd case at q = 0."""
    expect_falling(statement, end=q)
    expect_reduces(statement, ledger.statement("lag_velocity"))


@general("general_lag_velocity", survey, rejects=off_by_percent(20, "a velocity"))
def test_simulated_autocorrelation(statement, transfer):
    """The simulated autocorrelation falls to its static part at this rate."""
    simulated.expect_autocorrelation(statement.rhs, survey(transfer))


@check("general_decay_time", "numeric", transfers=GENERAL, rejects=FACTORISED)
def test_the_tail_decays_in_the_decay_time(statement, transfer):
    """Far out, the autocorrelation approaches q by a factor e in each decay time."""
    for state in sample_states(transfer):
        time = value(statement.rhs, state)
        expect_agrees(time, state("decay_time"), state, **ACCURACY)
        near, far = state("autocorrelation", [8 * time, 9 * time]) - state("static_variance")
        expect_agrees(
            np.log(near / far),
            1,
            state,
            5e-3,
            "the quadratic term of the force is about exp(-8) of the linear one",
        )


test_known_decay_time = known_check("general_decay_time", "decay_time")


@proof("general_decay_time", rejects=FACTORISED)
def test_the_decay_time_is_the_rate_of_the_tail(statement):
    """Near q the squared velocity from energy conservation is ((c - q) / tau_inf)^2, and q = 0
    gives the paper's time."""
    expect_tail(statement, ledger.statement("general_lag_velocity"), end=q)
    expect_reduces(statement, ledger.statement("decay_time"))
