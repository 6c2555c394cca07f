"""The checks of ``derivations/chapters/transition.py``."""

import numpy as np
import sympy as sp
from hypothesis import strategies as st

from drivennet.derivations import ledger
from drivennet.derivations.chapters.transition import acceleration, velocity
from drivennet.derivations.language.algebra import equation, residual, substituted
from drivennet.derivations.language.means import SLOPE, VALUE, f
from drivennet.derivations.language.notation import (
    E0,
    E,
    W,
    c0,
    c_of,
    g,
    just_after_zero,
    k_inf,
    psi,
    sigma,
    tau,
)
from drivennet.numerics import theory
from drivennet.numerics.precise.arithmetic import exact
from drivennet.verification.checks.potential.shared import (
    expect_holds_for_a_filter,
    expect_kick_spent,
)
from drivennet.verification.checks.transition.shared import (
    expect_holds_for_a_cubic,
    expect_sign_of_the_energy,
    in_the_well,
)
from drivennet.verification.comparisons.certified import (
    DIGITS,
    PAPER_INPUT,
    expect_encloses,
    interval,
    paper_transition,
    proving,
)
from drivennet.verification.comparisons.residuals import (
    expect_holds,
    expect_vanishing,
    number,
    precisions,
    stated_accuracy,
)
from drivennet.verification.comparisons.simulated import expect_overlap, expect_transition
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero, right_side_of
from drivennet.verification.harness.alterations.excuses import excuses
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import (
    NotApplicable,
    expect_at_most,
    expect_close,
    expect_relatively_close,
    expect_true,
    note,
)
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.options import options
from drivennet.verification.harness.properties import for_all
from drivennet.verification.harness.variants import replacing, right_side
from drivennet.verification.oracles.exact_models import Model, any_solution
from drivennet.verification.points import regimes
from drivennet.verification.points.regimes import DRIVEN, EVERY_KIND, MOVING, examples, places
from drivennet.verification.points.states import State, at_transition
from drivennet.verification.witness import designs
from drivennet.verification.witness.declaration import witnessed

INPUTS = st.floats(0.05, 3)
LOCAL_CRITERION = {"the local instability": replacing(f(VALUE, c0, c0), c0 * f(SLOPE, c0, c0))}


@check("zero_mode", "numeric", rejects={"twice the well": replacing(W(tau), 2 * W(tau))})
def test_the_velocity_is_a_zero_mode(statement, transfer):
    """In each regime the velocity's residual at zero energy shrinks with the precision."""
    for state in regimes.costly_states(transfer):
        expect_vanishing(statement, state, lag=2)


@proof("zero_mode")
def test_the_velocity_has_zero_energy(statement):
    """It holds on every solution of the covariance equation, with the means written out, and is
    equation 17 at E = 0."""
    expect_zero(in_the_well()(residual(statement)), "the residual on the path")
    at_zero_energy = residual(ledger.statement("schroedinger_equation")).subs(E, 0)
    expect_equal(
        substituted(at_zero_energy, equation(psi(tau), velocity)),
        residual(statement),
        "the equation",
    )


@check("zero_mode", "symbolic")
def test_the_zero_mode_of_a_cubic(statement):
    """It holds for the closed-form autocorrelation of an odd cubic."""
    expect_holds_for_a_cubic(statement, on_transition=False)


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


@excuses("matching_condition")
@excuses("zero_lag_curvature")
def either_side_of_zero(statement):
    """The autocorrelation is even, and so is its second derivative."""
    return [(statement.lhs, sp.Limit(acceleration, tau, 0, "-"))]


@proof(
    "matching_condition",
    rejects={
        "a vanishing slope for the curvature": replacing(just_after_zero(2), just_after_zero(1))
    },
)
def test_the_least_energy_vanishes_with_the_curvature(statement):
    """The least energy of all trial functions has the sign of this curvature."""
    expect_sign_of_the_energy(residual(statement))


@check("zero_lag_curvature", "numeric")
def test_the_curvature_just_after_zero_lag(statement, transfer):
    """In each regime one-sided differences of c tend to the stated curvature with the precision."""
    for state in regimes.costly_states(transfer):
        expect_vanishing(statement, state)


@proof("zero_lag_curvature")
def test_filtered_input_has_the_curvature(statement):
    """The exact autocorrelation of a unit has this curvature, whatever its recurrent input."""
    expect_holds_for_a_filter(statement)


@check("transition_criterion", "certified", scope="tanh", rejects=LOCAL_CRITERION)
def test_the_critical_coupling_is_enclosed(statement):
    """At sigma^2 = 1/8 one state meets the criterion, enclosed around the theory's g_c."""
    with proving():
        ball = paper_transition(statement).coupling
    expect_encloses(ball, theory.critical_coupling(PAPER_INPUT, digits=DIGITS + 5))
    note(f"The only solution has g in {interval(ball, DIGITS - 2)}.", critical_coupling=float(ball))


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


@proof("transition_criterion", rejects=LOCAL_CRITERION | {"g for g^2": replacing(g**2, g)})
def test_the_least_energy_vanishes_on_the_criterion(statement):
    """The least energy of all trial functions is negative, zero or positive as the left side is
    above, at or below the right."""
    expect_sign_of_the_energy(-residual(statement))


@check("transition_criterion", "symbolic", rejects=LOCAL_CRITERION)
def test_the_transition_of_a_cubic(statement):
    """It holds for an odd cubic whose closed-form ground state has zero energy."""
    expect_holds_for_a_cubic(statement, on_transition=True)


@witnessed(
    "transition_criterion",
    designs.survey,
    rejects={
        "local instability as the criterion": lambda _: equation(g**2 * f(SLOPE, c0, c0), 1),
        "a recurrent variance 10% too high": replacing(g**2, 1.1 * g**2),
        # Its coupling is the chaotic point's, so no interpolation widens the tolerance.
        "a recurrent variance 9% too low": replacing(g**2, 0.91 * g**2),
    },
)
def test_simulated_transition(statement, transfer):
    """The simulated exponent crosses zero at the coupling that solves the criterion."""
    expect_transition(statement, transfer)


@check("ground_state_sign", "numeric")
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


@cache
def with_a_ground_state(moving):
    """The model in which psi is any even solution of energy E0 that decays."""
    state, slope = any_solution("psi", lambda value, lag: (moving(W(lag)) - E0) * value)
    values = {psi(tau): state(tau), slope(0): 0, state(sp.oo): 0, slope(sp.oo): 0}
    return Model(*moving.definitions, *(equation(*pair) for pair in values.items()))


@proof("ground_state_sign")
def test_the_overlap_is_a_boundary_term(statement):
    """Reduction of order gives the integral, and trial functions give E0 the same sign."""
    energy, bound = right_side_of(statement, E0), with_a_ground_state(in_the_well())
    (overlap,) = energy.atoms(sp.Integral)
    # Dividing by one solution of a linear equation leaves one of first order.
    primitive = sp.expand(bound(-(velocity**2) * sp.Derivative(psi(tau) / velocity, tau) / E0))
    expect_equal(bound(overlap.function), bound(sp.Derivative(primitive, tau)), "the integrand")
    start, end = (bound.at(primitive, lag) for lag in overlap.limits[0][1:])
    expect_equal(bound(energy.xreplace({overlap: end - start})), E0, "the energy")
    expect_sign_of_the_energy(energy.xreplace({overlap: -1, psi(0): 1}))


@check("ground_state_sign", "symbolic", rejects=LOCAL_CRITERION)
def test_the_energy_of_a_cubic(statement):
    """For an odd cubic without input it gives the known energy of a Pöschl-Teller well."""
    expect_holds_for_a_cubic(statement, on_transition=False)


@proof(
    "replica_overlap",
    rejects={"sigma^4 for sigma^4/2": replacing(sigma**4, 2 * sigma**4)},
    refutes_print=True,
)
def test_the_overlap_balances_the_kick(statement):
    """In the replicas' equation, the force's work from the overlap to 0 uses up the kick."""
    expect_kick_spent(statement, start=k_inf, end=0, step="replica_covariance")


@check("replica_overlap", "numeric", rejects={"no shared input": replacing(sigma, 0)})
def test_the_overlap_solves_its_condition(statement, transfer):
    """In chaos with input, the residual of the overlap's condition shrinks with the precision."""
    for state in DRIVEN[-1].states(transfer):
        expect_vanishing(statement, state)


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


@witnessed(
    "replica_overlap",
    designs.replicas,
    rejects={"half the kinetic energy": replacing(sigma**4, sigma**4 / 2)},
    refutes_print=True,
)
def test_simulated_overlap(statement, transfer):
    """Two simulated copies with the same input settle at this overlap."""
    expect_overlap(statement, designs.replicas(transfer))
