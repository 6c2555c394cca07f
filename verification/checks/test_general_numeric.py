"""The general steps against the theory functions, for the transfer function under audit."""

import json
from functools import cache
from importlib import resources

import numpy as np
import sympy as sp
from scipy import integrate

from drivennet.derivations.chapters.general.chaos import cubic_at_zero, slope_at_zero
from drivennet.derivations.chapters.potential.particle import position
from drivennet.derivations.language.means import VALUE, Mean, f
from drivennet.derivations.language.notation import E0, M, c, c0, g, k_inf, q, tau
from drivennet.derivations.model.transfer import X, as_transfer
from drivennet.numerics import theory
from drivennet.verification.comparisons.relations import (
    evaluate,
    expect_equation,
    expect_inequality,
    expect_rate,
)
from drivennet.verification.harness.checks import check
from drivennet.verification.harness.evidence import (
    NotApplicable,
    expect_at_most,
    expect_close,
    expect_true,
    note,
)
from drivennet.verification.harness.variants import in_part, replacing, scaled
from drivennet.verification.oracles.shooting import binding_rate
from drivennet.verification.points.states import at_transition, sample_states
from drivennet.verification.wrong_variants import (
    FACTORISED,
    NO_HILL,
    SHIFTED_ZERO,
    UNCENTRED,
    WITHOUT_OFFSETS,
    last_term_scaled,
)

# One function that is smooth and has a static part, and one with a kink as well.
GENERAL = ("tanh(x + 1/2)", "relu")
ACCURACY = {"tolerance": 1e-8, "reason": "the stated accuracy for a function with kinks"}
QUADRATURE = {"tolerance": 1e-6, "reason": "a Gauss rule of 32 nodes on a smooth integrand"}
FOLDING = "tanh(x) + 2*tanh(x)**3"


def value(expression, state, more=None):
    return evaluate(expression, state.values | (more or {}), state.transfer)


def expect_agrees(found, expected, state, tolerance, reason):
    allowed = tolerance * np.maximum(1, np.abs(expected))
    expect_close(found, expected, tolerance=allowed, reason=reason, at=state.point)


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


@check("general_potential", "numeric", transfers=GENERAL, rejects=SHIFTED_ZERO)
def test_the_potential_matches_direct_quadrature(statement, transfer):
    """The potential of the theory is the statement, with the means by direct quadrature."""
    for state in sample_states(transfer):
        places = state("variance") * np.array([-0.5, 0.3, 1])
        expect_agrees(
            value(statement.rhs, state, {c: places}), state("potential", places), state, **ACCURACY
        )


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


@cache
def ground_energy(well, rim, state):
    """By shooting, in a well that is interpolated in the angle whose cosine is c/c0."""
    top, time, variance = value(rim, state), state("decay_time"), state("variance")

    def angles(lags):
        return np.arccos(np.minimum(state("autocorrelation", lags) / variance, 1))

    def depths(angle):
        return top - value(well, state, {position: variance * np.cos(angle)})

    # A kink makes the well a square root of c0 - c, which is smooth in that angle.
    widest = np.arccos(state("static_variance") / variance)
    by_angle = np.polynomial.Chebyshev.interpolate(lambda u: depths(u**2), 17, [0, np.sqrt(widest)])
    roots = np.linspace(0, np.sqrt(20 * time), 8000)
    table = by_angle(np.sqrt(angles(roots**2)))
    rate = binding_rate(
        lambda lag: np.interp(np.sqrt(lag), roots, table),
        20 * time,
        1e-9,
        1 + np.sqrt(abs(table).max()),
    )
    return top - rate**2


SHOOTING = {
    "tolerance": 1e-5,
    "reason": "the well is interpolated from 18 means, linearly between 8,000 lags",
}


@check(
    "general_lyapunov_exponent",
    "numeric",
    transfers=GENERAL,
    rejects={"the rate of the squared distance": in_part(2, scaled(2))},
)
def test_the_exponent_matches_shooting(statement, transfer):
    """Shooting in the stated well, with means by direct quadrature, gives the theory's exponent."""
    well, rim, exponent = (part.rhs for part in statement)
    for state in sample_states(transfer):
        found = value(exponent, state, {E0: ground_energy(well, rim, state)})
        expect_agrees(found, state("lyapunov_exponent"), state, **SHOOTING)


@check(
    "general_transition_criterion",
    "numeric",
    transfers=("tanh(x + 1/2)", "hard_tanh"),
    rejects=WITHOUT_OFFSETS,
)
def test_the_exponent_vanishes_on_the_criterion(statement, transfer):
    """The criterion holds at the critical coupling, and the exponent vanishes there."""
    states = [state for noise in (0.1, 0.5, 1.5) for state in at_transition(transfer, noise)]
    if not states:
        raise NotApplicable("there is no transition at sigma = 0.1, 0.5 or 1.5")
    for state in states:
        expect_equation(statement, state.values, transfer, **ACCURACY)
        expect_agrees(state("lyapunov_exponent"), 0, state, **ACCURACY)


@check("general_replica_overlap", "numeric", transfers=GENERAL, rejects=NO_HILL)
def test_the_overlap_is_the_smaller_root(statement, transfer):
    """The overlap solves the condition, exceeds q, and is below c0 exactly in a chaotic state."""
    for state in sample_states(transfer):
        overlap = state("replica_overlap")
        expect_equation(statement, state.values | {k_inf: overlap}, transfer, **ACCURACY)
        expect_at_most(state("static_variance"), overlap, reason="an inequality", at=state.point)
        apart, chaotic = overlap < state("variance"), state("lyapunov_exponent") > 0
        expect_true(apart == chaotic, "the replicas part exactly if chaotic", state.point)


def curve_check(step, name):
    @check(step, "numeric", transfers=GENERAL, rejects=FACTORISED | UNCENTRED)
    def test(statement, transfer):
        """The curve of the theory is the statement, with the means by direct quadrature."""
        lags = np.array([-1, 0, 0.5, 2, 8])
        for state in sample_states(transfer):
            expect_agrees(
                value(statement.rhs, state, {tau: lags}), state(name, lags), state, **ACCURACY
            )

    return test


def area_check(step, name):
    @check(step, "numeric", transfers=GENERAL, rejects=FACTORISED | UNCENTRED)
    def test(statement, transfer):
        """The capacity is the numerical integral of the curve."""
        # The trapezoid rule in the logarithm of the lag converges geometrically, however slow the
        # tail.
        logs = np.arange(-25, 25, 0.2)
        for state in sample_states(transfer):
            area = integrate.trapezoid(np.exp(logs) * state(name, np.exp(logs)), logs)
            expect_agrees(value(statement.rhs, state), area, state, **ACCURACY)
            expect_agrees(state(name.replace("curve", "capacity")), area, state, **ACCURACY)

    return test


test_memory_curve = curve_check("general_memory_curve", "memory_curve")
test_network_memory_curve = curve_check("general_network_memory_curve", "network_memory_curve")
test_memory_capacity = area_check("general_memory_capacity", "memory_curve")
test_network_memory_capacity = area_check("general_network_memory_capacity", "network_memory_curve")


@check(
    "general_capacity_bound",
    "numeric",
    transfers=(*GENERAL, "linear"),
    rejects={"a bound of 0.99": in_part(1, scaled(sp.Rational(99, 100)))},
)
def test_the_capacity_stays_below_one(statement, transfer):
    """No sampled state has a capacity above one."""
    for state in sample_states(transfer):
        expect_inequality(statement[1], state.values | {M: state("memory_capacity")}, rounding=1e-8)


@check("coexisting_states", "numeric", rejects={"a factor 2": last_term_scaled(2)})
def test_a_steepening_function_has_three_states(statement):
    """For tanh x + 2 tanh^3 x, the middle one of three states lies on the stated branch."""
    folding = as_transfer(FOLDING)
    taylor = {
        symbol: float(folding.derivative(order).subs(X, 0))
        for symbol, order in [(slope_at_zero, 1), (cubic_at_zero, 3)]
    }
    couplings = 1 - np.array([4e-3, 2e-3, 1e-3])
    found = [theory.stationary_states(coupling, 1e-9, transfer=folding) for coupling in couplings]
    expect_true(all(len(states) == 3 for states in found), "three states coexist just below g = 1")
    middle = np.array([states[1].variance for states in found])
    expect_rate(
        evaluate(statement.rhs.removeO(), taylor | {c0: middle}) - couplings, middle, 2, "g"
    )
    variances = [state.variance for state in theory.stationary_states(0.75, 0.1, transfer=folding)]
    expect_true(len(variances) == 3, "three states coexist with input too")
    listed = ", ".join(f"{variance:.4g}" for variance in variances)
    note(
        f"For {FOLDING} at g = 0.75 and sigma = 0.1 the variances are {listed}.",
        variances=variances,
    )


def known_check(step, name, tolerance=2e-9):
    @check(step, "numeric")
    def test():
        """The theory matches values from a separate implementation, for erf, hard tanh, a
        shifted tanh and relu."""
        known = json.loads(
            resources.files("drivennet.verification.oracles")
            .joinpath("transfer_values.json")
            .read_bytes()
        )
        for row in known["points"] + known["boundaries"]:
            if name in row:
                point = {key: row[key] for key in ("transfer", "g", "sigma") if key in row}
                expect_close(
                    getattr(theory, name)(**point),
                    row[name],
                    tolerance=tolerance * max(1, row[name]),
                    reason="twice the accuracy of those values",
                    at=point,
                )

    return test


test_known_variance = known_check("general_variance_condition", "variance")
test_known_static_variance = known_check("static_variance", "static_variance")
test_known_decay_time = known_check("general_decay_time", "decay_time")
test_known_capacity = known_check("general_memory_capacity", "memory_capacity")
test_known_exponent = known_check("general_lyapunov_exponent", "lyapunov_exponent", 2e-7)
test_known_transition = known_check("general_transition_criterion", "critical_coupling")
