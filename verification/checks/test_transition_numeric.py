"""The transition and the replica overlap, in numbers."""

from functools import cache

import numpy as np
import sympy as sp
from hypothesis import strategies as st

from drivennet.derivations.language.algebra import equation
from drivennet.derivations.language.means import SLOPE, VALUE, f
from drivennet.derivations.language.notation import E0, W, c0, c_of, k_inf, psi, sigma, tau
from drivennet.derivations.model.errors import MultipleSolutionsError, NoSolutionError
from drivennet.numerics import theory
from drivennet.numerics.precise.arithmetic import exact
from drivennet.verification.comparisons.residuals import (
    expect_engines_agree,
    expect_holds,
    expect_vanishing,
    number,
    precisions,
    stated_accuracy,
)
from drivennet.verification.harness.checks import check
from drivennet.verification.harness.evidence import (
    NotApplicable,
    expect_at_most,
    expect_close,
    expect_relatively_close,
    expect_true,
)
from drivennet.verification.harness.options import options
from drivennet.verification.harness.properties import for_all
from drivennet.verification.harness.variants import replacing, right_side, scaled
from drivennet.verification.points import regimes
from drivennet.verification.points.regimes import DRIVEN, EVERY_KIND, MOVING, examples, places
from drivennet.verification.points.states import State, at_transition, states_at

LOCAL_CRITERION = {"the local instability": replacing(f(VALUE, c0, c0), c0 * f(SLOPE, c0, c0))}
INPUTS = st.floats(0.05, 3)


def on_transition(transfer, noise):
    if found := at_transition(transfer, noise):
        return found
    if not at_transition(transfer, 0.5):
        raise NotApplicable("this function has no transition to chaos")
    return []


@cache
def precisely_on_transition(transfer):
    """States at sigma = 1/2 whose coupling is critical beyond the precisions of the residuals."""
    digits, found = precisions(transfer)[1] + 2, on_transition(transfer, 0.5)
    couplings = (
        theory.critical_coupling(0.5, transfer=transfer, digits=digits, state=k)
        for k in range(len(found))
    )
    return [
        State(exact(g), 0.5, transfer, near.index) for g, near in zip(couplings, found, strict=True)
    ]


@check("zero_mode", "numeric", rejects={"twice the well": replacing(W(tau), 2 * W(tau))})
def test_the_velocity_is_a_zero_mode(statement, transfer):
    """In each regime the velocity's residual at zero energy shrinks with the precision."""
    for state in regimes.costly_states(transfer):
        expect_vanishing(statement, state, lag=2)


@check("zero_lag_curvature", "numeric", rejects={"the wrong sign": scaled(-1)})
def test_the_curvature_just_after_zero_lag(statement, transfer):
    """In each regime one-sided differences of c tend to the stated curvature with the precision."""
    for state in regimes.costly_states(transfer):
        expect_vanishing(statement, state)


@check(
    "matching_condition",
    "numeric",
    rejects={"a curvature of sigma^2": right_side(lambda _: sigma**2)},
    full_only=True,
)
def test_the_curvature_vanishes_on_the_transition(statement, transfer):
    """On the transition the curvature of c after zero lag shrinks with the precision."""
    for state in precisely_on_transition(transfer):
        expect_vanishing(statement, state)


@check("matching_condition", "numeric")
@for_all(examples=8, noise=INPUTS, lag=st.floats(0.5, 5))
def test_the_ground_state_on_the_transition_is_the_speed(transfer, noise, lag):
    """On the transition the ground state is proportional to the speed of the autocorrelation."""
    for state in on_transition(transfer, noise):
        expect_holds(equation(sigma**2 * psi(tau) / psi(0), -c_of(tau).diff(tau)), state, lag)


@check("transition_criterion", "numeric", rejects=LOCAL_CRITERION)
def test_the_energy_changes_sign_where_the_criterion_holds(statement, transfer):
    """The energy changes sign in an interval around g_c that shrinks with the precision."""
    for state in precisely_on_transition(transfer):
        expect_vanishing(statement, state)
        # With a static part the second precision is too dear for the default audit.
        for digits in precisions(transfer)[: 1 + (transfer.is_odd or options.full)]:
            shifts = (1 + sign * sp.Rational(1, 10 ** (digits - 5)) for sign in (-1, 1))
            below, above = (
                theory.ground_state_energy(
                    state.g * shift, 0.5, transfer=transfer, digits=2, state=state.index
                )
                for shift in shifts
            )
            claim = f"the energy changes sign within 1e-{digits - 5} of the critical coupling"
            expect_true((below > 0) != (above > 0), claim, state.point)


@check("transition_criterion", "numeric")
@for_all(examples=15, always=[{"noise": 0.125**0.5}], noise=INPUTS)
def test_the_exponent_vanishes_where_the_criterion_holds(statement, transfer, noise):
    """At any input the critical coupling meets the criterion, and the exponent vanishes there."""
    for state in on_transition(transfer, noise):
        expect_holds(statement, state)
        tolerance, reason = (
            stated_accuracy(transfer, 1e-12),
            "the accuracy of the critical coupling",
        )
        expect_close(
            state("lyapunov_exponent"), 0, tolerance=tolerance, reason=reason, at=state.point
        )


def expect_boundary_accuracy(name, argument, transfer):
    function = getattr(theory, name)
    try:
        found = function(argument, transfer=transfer)
    except (NoSolutionError, MultipleSolutionsError):
        return
    expect_relatively_close(
        found,
        float(function(argument, transfer=transfer, digits=13)),
        tolerance=stated_accuracy(transfer, 1e-12),
        reason="the stated accuracy of the doubles",
        at={"function": name, "argument": argument, "transfer": transfer.text},
    )


@check("transition_criterion", "numeric", scope="odd")
@for_all(
    examples=2,
    full_examples=20,
    always=[{"noise": 1e-8, "g": 1 + 1e-8}, {"noise": 100.0, "g": 100.0}, {"noise": 0.0, "g": 1.0}],
    noise=regimes.whole_range_sigma,
    g=regimes.whole_range_g,
)
def test_the_boundaries_in_doubles_have_their_accuracy(transfer, noise, g):
    """Over the whole range, doubles match the precise boundaries and the peak of the memory."""
    on_transition(transfer, 0.5)
    noise, g = (regimes.in_range(value, transfer) for value in (noise, g))
    for name in ("critical_coupling", "instability_coupling", "optimal_coupling"):
        expect_boundary_accuracy(name, noise, transfer)
    expect_boundary_accuracy("critical_noise", g, transfer)


@check("transition_criterion", "numeric", scope="tanh", full_only=True)
@for_all(examples=5, full_examples=5, noise=st.floats(1e-3, 100))
def test_the_exponent_in_doubles_is_right_on_the_transition(transfer, noise):
    """Exactly on the transition, the exponent in doubles has its absolute accuracy."""
    for state in states_at(float(theory.critical_coupling(noise)), noise, transfer):
        expect_engines_agree(state, "lyapunov_exponent", accuracy=1e-9, floor=1e-13)


@check("ground_state_sign", "numeric", rejects={"the wrong sign": scaled(-1)})
@for_all(examples=10, always=examples(MOVING), place=places)
def test_greens_identity_gives_the_energy(statement, transfer, place):
    """Anywhere in the plane the identity gives the ground-state energy, and so its sign."""
    regimes.require_a_well(transfer)
    (integral,) = statement.atoms(sp.Integral)
    weight = integral.function / (psi(tau) * c_of(tau).diff(tau))
    for state in filter(regimes.has_a_well, place.moving_states(transfer)):
        # A Stieltjes sum over c, on lags that crowd towards zero.
        lags = 25 * state("decay_time") * np.linspace(0, 1, 4001) ** 2
        heights = state("ground_state", lags)
        overlap = (heights[1:] + heights[:-1]) / 2 @ np.diff(state("autocorrelation", lags))
        found = float(number(statement.rhs.subs(integral, weight * exact(overlap)), state, None))
        expected, reason = float(number(E0, state, None)), "the trapezoid rule on 4,000 lags"
        expect_close(
            found, expected, tolerance=1e-5 * abs(expected) + 1e-9, reason=reason, at=state.point
        )


@check("replica_overlap", "numeric", rejects={"no shared input": replacing(sigma, 0)})
def test_the_overlap_solves_its_condition(statement, transfer):
    """In chaos with input, the residual of the overlap's condition shrinks with the precision."""
    for state in DRIVEN[-1].states(transfer):
        expect_vanishing(statement, state)
        expect_engines_agree(state, "replica_overlap", accuracy=1e-9)


@check("replica_overlap", "numeric")
@for_all(examples=12, always=examples(EVERY_KIND), place=places)
def test_the_overlap_is_the_smaller_root(statement, transfer, place):
    """The overlap is c0 unless the state is chaotic, and then the root between 0 and c0."""
    for state in place.states(transfer):
        expect_holds(statement, state)
        overlap, variance = state("replica_overlap"), state("variance")
        if state("regime") != "chaotic":
            expect_relatively_close(
                overlap, variance, tolerance=1e-12, reason="rounding", at=state.point
            )
            continue
        expect_true(
            (overlap > 0) == (state.sigma > 0), "input alone leaves an overlap", state.point
        )
        between = number(statement.lhs.subs(k_inf, (k_inf + c0) / 2), state, None)
        expect_at_most(
            float(between),
            -1e-12 * variance**2,
            reason="the potential dips between its two roots",
            at=state.point,
        )
