"""The checks of ``derivations/chapters/limits/onset.py``."""

from dataclasses import replace

import numpy as np
import sympy as sp
from hypothesis import strategies as st

from drivennet.derivations import ledger
from drivennet.derivations.chapters.claims.optimum import g_opt
from drivennet.derivations.chapters.limits.onset import Delta
from drivennet.derivations.chapters.potential.particle import position
from drivennet.derivations.language.algebra import away_from_origin, residual
from drivennet.derivations.language.notation import (
    M,
    M_net,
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
from drivennet.verification.comparisons.calculus import along, with_integrals
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.comparisons.expansions import HALVING, expect_expansion
from drivennet.verification.comparisons.relations import expect_equation
from drivennet.verification.comparisons.simulated import expect_capacity, expect_value
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero, right_side_of
from drivennet.verification.harness.alterations.excuses import excuses
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import (
    NotApplicable,
    expect_relatively_close,
    expect_true,
    note,
)
from drivennet.verification.harness.footprints import cache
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
from drivennet.verification.points.tanh_plane import STEP
from drivennet.verification.witness import designs
from drivennet.verification.witness.declaration import witnessed


def constant_at_transition(factor, state):
    # Gauss nodes stay clear of c = 0, where the terms under the root cancel.
    values = with_integrals(factor, state.values, 16, state.transfer)
    return value_of(factor, values, state.transfer).item()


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


@cache
def beside_transition(side):
    """The state of tanh on the transition at sigma = 0.5, and three that approach it."""
    (state,) = at_transition(as_transfer("tanh"), 0.5)
    nearby = replace(state, g=state.g + side * 1e-3 * HALVING)
    return state.values | {lambda_max: nearby("lyapunov_exponent")}, nearby.values


@check("exponent_near_transition", "numeric", scope="tanh")
def test_the_remainder_is_of_second_order(statement):
    """On both sides of the transition at sigma = 0.5, the error falls as the square of the
    distance."""
    criterion, exponent = statement
    for side in (-1, 1):
        critical, nearby = beside_transition(side)
        excess = value_of(right_side_of(criterion, Delta), nearby | {Delta: 0})
        values = with_integrals(exponent, critical | {Delta: excess}, 6)
        expect_expansion(exponent, values, "the exponent")


@check(
    "weak_activity",
    "numeric",
    rejects=wrong_terms("the mean slope", None, None, "the variance of Phi"),
)
def test_the_series_of_the_means(statement):
    """Each series differs from the quadrature by the first order that it leaves out."""
    for name, relation in zip(("<phi'>", "<phi'^2>", "<phi^2>", "Var Phi"), statement, strict=True):
        expect_expansion(relation, {c0: 2e-3 * HALVING}, name)


@cache
def at_weak_input(name, solver, weakest):
    return {sigma: weakest * HALVING, name: solver(weakest * HALVING)}


@check("weak_input_boundaries", "numeric", rejects=wrong_terms("g_c", "g_nec"))
def test_the_boundaries_at_weak_input(statement):
    """Both series differ from the boundaries at third order in sigma."""
    boundaries = {g_c: theory.critical_coupling, g_nec: theory.instability_coupling}
    for relation, (name, solver) in zip(statement, boundaries.items(), strict=True):
        expect_expansion(relation, at_weak_input(name, solver, 5e-4), name.name)
    slopes = [float(relation.rhs.coeff(sigma)) for relation in statement]
    note(f"The slopes are {slopes[0]:.6f} and {slopes[1]:.6f}.", slopes=slopes)


@check(
    "weak_input_memory",
    "numeric",
    rejects={"10% in the constant": last_term_scaled(sp.Rational(11, 10))},
)
def test_the_best_coupling_at_weak_input(statement):
    """The peak approaches one with the power 6/5, and the error has the power 8/5."""
    expect_expansion(statement, at_weak_input(g_opt, theory.optimal_coupling, 1e-5), "g_opt")


ONSET = 1 + 2e-3 * HALVING


@cache
def above_onset(call):
    """The states without input, at lags of the order of their decay times."""
    lags = 3 / (ONSET - 1)
    return {
        g: ONSET,
        tau: lags,
        c0: theory.variance(ONSET, 0),
        tau_inf: theory.decay_time(ONSET, 0),
        lambda_max: theory.lyapunov_exponent(ONSET, 0),
        call: along(call, lambda lag: theory.autocorrelation(lag, ONSET, 0), lags, 0.0),
    }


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
    definition, *series = statement
    offset, slope = residual(definition).as_independent(epsilon, as_Add=True)
    expect_true((slope / epsilon).is_nonzero, "the first relation defines epsilon")
    (call,) = statement.atoms(c_of)
    values = above_onset(call) | {epsilon: value_of(-offset * epsilon / slope, {g: ONSET})}
    names = "the variance", "the decay rate", "the autocorrelation", "the exponent"
    for relation, name in zip(series, names, strict=True):
        expect_expansion(relation, values, name)


@excuses("autonomous_onset")
def slow_path(statement):
    """The autocorrelation changes by O(epsilon^2) in a unit of time, which the remainder holds."""
    (wave,) = statement.atoms(sp.cosh)
    return [(part, part.subs(tau, tau + 1)) for part in (position, wave.args[0])]


@excuses("autonomous_onset")
def variance_for_distance(statement):
    """c0 and epsilon agree to first order, so their squares differ within the remainder."""
    return [(epsilon**2, c0**2)]


LAG = sp.Symbol("lag", positive=True)


@cache
def for_linear_units(expression):
    return for_polynomial(away_from_origin(expression), x)


@cache
def at_each_sign(expression):
    """At a positive lag, at zero and at a negative lag."""
    return [expression.xreplace({tau: lag}) for lag in (LAG, sp.S.Zero, -LAG)]


@cache
def faults_of(path):
    """What keeps a path from being the even and decaying solution of equation 7."""
    after, _, before = at_each_sign(path)
    force = for_linear_units(ledger.statement("stationary_equation").rhs)
    # The force is linear, so the equation has a growing and a decaying exponential.
    speed = -sp.sqrt(force.diff(position)) * after
    return {
        "the symmetry": before - after,
        "the kink": speed.subs(LAG, 0) - ledger.statement("zero_lag_kink").rhs,
        "the decay": after.diff(LAG) - speed,
        "the equation of motion": speed.diff(LAG) - force.xreplace({position: after}),
    }


@proof(
    "linear_network",
    rejects={
        "a variance without its root": in_part(
            0, lambda old: sp.Eq(old.lhs, old.rhs**2 / sigma**2)
        ),
    },
)
def test_the_linear_network_solves_its_equations(statement):
    """The exponential solves equation 7 with its kink, and the other results follow by exact
    moments."""
    subjects = c0, position, lambda_max, m(tau), M, M_net
    variance, path, exponent, *memories = map(right_side_of, statement, subjects)
    expect_equal(at_each_sign(path)[1], variance, "the variance")
    for what, fault in faults_of(path).items():
        expect_zero(fault, what)
    bound = for_linear_units(ledger.statement("exponent_bound").rhs)
    expect_equal(exponent, bound, "a flat well attains the bound")
    steps = "memory_curve", "memory_capacity", "network_memory_capacity"
    for memory, step in zip(memories, steps, strict=True):
        expected = for_linear_units(ledger.statement(step).rhs).xreplace({c0: variance})
        for sides in zip(at_each_sign(memory), at_each_sign(expected), strict=True):
            expect_equal(*sides, step)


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
