"""The checks of ``derivations/chapters/limits/onset.py``."""

from dataclasses import replace

import numpy as np
import sympy as sp
from hypothesis import strategies as st

from drivennet.derivations import ledger
from drivennet.derivations.chapters.claims.optimum import g_opt
from drivennet.derivations.chapters.limits.onset import Delta
from drivennet.derivations.chapters.potential.particle import position
from drivennet.derivations.language.algebra import away_from_origin
from drivennet.derivations.language.notation import (
    M,
    M_net,
    c,
    c0,
    c_of,
    epsilon,
    g,
    g_c,
    g_nec,
    lambda_max,
    m,
    sigma,
    tau,
    tau_inf,
    x,
)
from drivennet.derivations.model.transfer import as_transfer
from drivennet.numerics import theory
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.comparisons.relations import (
    HALVING,
    expect_equation,
    expect_expansion,
    expect_rate,
)
from drivennet.verification.comparisons.simulated import expect_capacity, expect_value
from drivennet.verification.comparisons.symbolic import expect_equal
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import NotApplicable, expect_relatively_close, note
from drivennet.verification.harness.properties import for_all
from drivennet.verification.harness.variants import (
    in_part,
    last_term_scaled,
    replacing,
    scaled,
    wrong_terms,
)
from drivennet.verification.oracles.polynomial_means import for_polynomial
from drivennet.verification.points.states import ACCURACY, at_transition
from drivennet.verification.points.tanh_plane import STEP, tanh_values
from drivennet.verification.witness import designs
from drivennet.verification.witness.declaration import witnessed


def constant_at_transition(factor, state):
    """Gauss nodes stay clear of c = 0, where the terms under the root cancel."""
    values, (integral,) = state.values, factor.atoms(sp.Integral)
    # In the angle whose cosine is c/c0 the integrand is smooth at c0, even with a kink.
    nodes, weights = np.polynomial.legendre.leggauss(16)
    angles = np.pi / 4 * (nodes + 1)
    speeds = value_of(integral.function, values | {c: values[c0] * np.cos(angles)}, state.transfer)
    area = np.pi / 4 * values[c0] * weights @ (speeds * np.sin(angles))
    return value_of(factor, values | {integral: area}, state.transfer)


@check("exponent_near_transition", "numeric", rejects=wrong_terms(None, "the exponent"))
def test_the_exponent_is_proportional_to_the_criterion(statement, transfer):
    """For weak and strong input, the slope of the exponent across the transition is the
    constant."""
    criterion, exponent = statement
    states = [state for noise in (0.1, 0.5, 2.0) for state in at_transition(transfer, noise)]
    if not states:
        raise NotApplicable("there is no transition at sigma = 0.1, 0.5 or 2")
    constants = [constant_at_transition(exponent.rhs.removeO().coeff(Delta), one) for one in states]
    for state, constant in zip(states, constants, strict=True):
        sides = [replace(state, g=state.g * (1 + step)) for step in (-STEP, STEP)]
        excess = [value_of(criterion.rhs, side.values, transfer) for side in sides]
        slope = np.diff([side("lyapunov_exponent") for side in sides]) / np.diff(excess)
        reason = "central differences of relative step 1e-5, on values good to 1e-9"
        expect_relatively_close(slope, constant, tolerance=1e-4, reason=reason, at=state.point)
    noises = [state.sigma for state in states]
    listed = ", ".join(
        f"{constant:.4g} at sigma = {noise}"
        for noise, constant in zip(noises, constants, strict=True)
    )
    note(f"For {transfer.text} the constant is {listed}.", sigma=noises, constant=constants)


@check("exponent_near_transition", "numeric", scope="tanh")
def test_the_remainder_is_of_second_order(statement, transfer):
    """On both sides of the transition at sigma = 0.5, the error falls as the square of the
    distance."""
    criterion, exponent = statement
    (state,) = at_transition(transfer, 0.5)
    constant = constant_at_transition(exponent.rhs.removeO().coeff(Delta), state)
    for side in (-1, 1):
        coupling = state.g + side * 1e-3 * HALVING
        excess = value_of(criterion.rhs, tanh_values(coupling, state.sigma))
        errors = theory.lyapunov_exponent(coupling, state.sigma) - constant * excess
        expect_rate(errors, abs(excess), 2, "the exponent")


@check(
    "weak_activity",
    "numeric",
    rejects=wrong_terms("the mean slope", None, None, "the variance of Phi"),
)
def test_the_series_of_the_means(statement):
    """Each series differs from the quadrature by the first order that it leaves out."""
    for relation in statement:
        expect_expansion(relation, {c0: 2e-3 * HALVING})


@check("weak_input_boundaries", "numeric", rejects=wrong_terms("g_c", "g_nec"))
def test_the_boundaries_at_weak_input(statement):
    """Both series differ from the boundaries at third order in sigma."""
    noise = 5e-4 * HALVING
    values = {
        sigma: noise,
        g_c: theory.critical_coupling(noise),
        g_nec: theory.instability_coupling(noise),
    }
    for relation in statement:
        expect_expansion(relation, values)
    slopes = [float(relation.rhs.coeff(sigma)) for relation in statement]
    note(f"The slopes are {slopes[0]:.6f} and {slopes[1]:.6f}.", slopes=slopes)


@check(
    "weak_input_memory",
    "numeric",
    rejects={"10% in the constant": last_term_scaled(sp.Rational(11, 10))},
)
def test_the_best_coupling_at_weak_input(statement):
    """The peak approaches one with the power 6/5, and the error has the power 8/5."""
    noise = 1e-5 * HALVING
    expect_expansion(statement, {sigma: noise, g_opt: theory.optimal_coupling(noise)})


@check(
    "autonomous_onset",
    "numeric",
    rejects=wrong_terms(None, "the variance", "the decay rate", None, "the exponent")
    | {
        "a secant twice as wide": in_part(
            3, lambda old: sp.Eq(old.lhs, old.rhs.removeO().subs(tau, tau / 2) + old.rhs.getO())
        )
    },
)
def test_the_state_just_above_the_onset(statement):
    """The variance, the decay time, the autocorrelation and the exponent converge at the stated
    orders."""
    distance = 2e-3 * HALVING
    coupling = value_of(statement[0].rhs, {epsilon: distance})
    values = {
        epsilon: distance,
        c0: theory.variance(coupling, 0),
        tau_inf: theory.decay_time(coupling, 0),
        lambda_max: theory.lyapunov_exponent(coupling, 0),
    }
    lags = 3 / distance
    for relation in statement[1:]:
        expect_expansion(
            relation, values | {tau: lags, position: theory.autocorrelation(lags, coupling, 0)}
        )


@proof(
    "linear_network",
    rejects={
        "a variance without its root": in_part(
            0, lambda old: sp.Eq(old.lhs, old.rhs**2 / sigma**2)
        ),
        "a capacity of 1/2": in_part(4, scaled(sp.S.Half)),
    },
)
def test_the_linear_network_solves_its_equations(statement):
    """The exponential solves equation 7 with its kink, and the other results follow by exact
    moments."""
    solution = {part.lhs: part.rhs for part in statement}
    lag = sp.Symbol("lag", positive=True)
    path = solution[position].subs(tau, lag)
    force = for_polynomial(away_from_origin(ledger.statement("stationary_equation").rhs), x)
    expect_equal(path.diff(lag, 2), force.subs(position, path), "the equation of motion")
    expect_equal(path.diff(lag).subs(lag, 0), ledger.statement("zero_lag_kink").rhs, "the kink")
    expect_equal(path.subs(lag, 0), solution[c0], "the variance")
    expect_equal(
        solution[lambda_max],
        for_polynomial(ledger.statement("exponent_bound").rhs, x),
        "a flat well attains the bound",
    )
    for name in ("memory_curve", "memory_capacity", "network_memory_capacity"):
        relation = ledger.statement(name)
        expect_equal(
            solution[relation.lhs], for_polynomial(relation.rhs, x).subs(c0, solution[c0]), name
        )


@check(
    "linear_network",
    "numeric",
    rejects={"a coupling 1% too weak": replacing(g, sp.Rational(99, 100) * g)},
)
@for_all(
    examples=6,
    always=[{"coupling": 0.99, "noise": 0.5, "lag": 20.0}],
    coupling=st.floats(0.01, 0.99),
    noise=st.floats(0.01, 10),
    lag=st.floats(0, 20),
)
def test_the_general_solvers_find_the_linear_network(statement, coupling, noise, lag):
    """The theory functions, which know nothing of this solution, reproduce it."""
    point = {"g": coupling, "sigma": noise, "transfer": "linear"}
    values = {
        g: coupling,
        sigma: noise,
        tau: lag,
        c0: theory.variance(**point),
        position: theory.autocorrelation(lag, **point),
        lambda_max: theory.lyapunov_exponent(**point),
        m(tau): theory.memory_curve(lag, **point),
        M: theory.memory_capacity(**point),
        M_net: theory.network_memory_capacity(**point),
    }
    for relation in statement:
        expect_equation(relation, values, **ACCURACY)


@witnessed(
    "linear_network",
    designs.linear,
    transfer="linear",
    rejects={
        "a variance 10% too high": in_part(0, scaled(1.1)),
        "a memory curve 20% too low": in_part(3, scaled(0.8)),
    },
)
def test_simulated_linear_network(statement):
    """Simulated linear networks have this variance, autocorrelation, exponent and memory."""
    experiment = designs.linear(as_transfer("linear"))
    results = {relation.lhs: relation.rhs for relation in statement}
    expect_value(results[c0], experiment, "variance")
    expect_value(results[c_of(tau)], experiment, "autocorrelation")
    expect_value(results[lambda_max], experiment, "lyapunov_exponent")
    expect_value(results[m(tau)], experiment, "memory_curve")
    expect_capacity(results[M], experiment, "memory_curve")
