"""Every public theory function in doubles against ``digits=``, over the whole stated range."""

import math

import pytest
from hypothesis import strategies as st

from drivennet.derivations.model.errors import (
    MultipleSolutionsError,
    NoSolutionError,
    ParameterError,
)
from drivennet.numerics import theory
from drivennet.numerics.doubles.bends import FaintBendError
from drivennet.numerics.precise.arithmetic import MAX_FRACTIONAL_DIGITS, require_digits
from drivennet.verification.checks.functions.shared import (
    ALL_EDGES,
    CHAOS,
    EDGES,
    FEW_EDGES,
    NOT_ODD,
    OF_INPUT,
    ONE_POINT,
    SIMPLE_EDGES,
    TWO_POINT,
    returned,
)
from drivennet.verification.comparisons.residuals import stated_accuracy
from drivennet.verification.harness.checks import check
from drivennet.verification.harness.evidence import (
    NotApplicable,
    expect_close,
    expect_relatively_close,
    expect_true,
    note,
)
from drivennet.verification.harness.options import options
from drivennet.verification.harness.properties import for_all
from drivennet.verification.points import regimes
from drivennet.verification.points.regimes import DRIVEN, MOVING, states_in_range
from drivennet.verification.points.states import states_at

pytestmark = pytest.mark.errand

ALL_DIGITS = 14
# Where each digit is dear, the default audit compares fewer than are stated.
FEW_DIGITS = options.size(6, ALL_DIGITS)
WHOLE_RANGE = {"g": regimes.whole_range_g, "sigma": regimes.whole_range_sigma}


def available(digits, transfer, two_point):
    try:
        require_digits(digits, "the audit", transfer, two_point or not transfer.is_odd)
    except ParameterError:
        return MAX_FRACTIONAL_DIGITS
    return digits


def expect_agreement(found, precise, error, floor, most, at):
    """``precise(digits)`` is within the relative ``error``, or the absolute ``floor`` if more."""
    reason = "the stated accuracy of the doubles"
    if 10.0 ** (1 - most) > error:
        error, reason = 10.0 ** (1 - most), f"{most} digits were asked of the precise engine"
    allowed = max(error * abs(found), floor)
    # One digit beyond the tolerance is enough, and a result near zero is dear in digits.
    needed = round(math.log10(abs(found) / allowed) + 0.49) if 0 < abs(found) < math.inf else 0
    expected = float(precise(min(most, max(3, needed + 1))))
    if allowed > floor:
        expect_relatively_close(found, expected, tolerance=error, reason=reason, at=at)
    else:
        expect_close(found, expected, tolerance=floor, reason=reason, at=at)


def expect_function_agrees(state, name, accuracy, most, **places):
    leading = [places[accuracy.first_argument]] if accuracy.first_argument else []
    error = stated_accuracy(state.transfer, accuracy.error)
    expect_agreement(
        returned(state, name, *leading),
        lambda digits: returned(state, name, *leading, digits=digits),
        error,
        max(accuracy.floor, error * accuracy.scale(state) if accuracy.scale else 0),
        available(most, state.transfer, name in TWO_POINT),
        state.point | {"function": name} | ({"first argument": leading[0]} if leading else {}),
    )


def expect_same_states(state, most):
    def states(digits):
        return theory.stationary_states(
            state.g, state.sigma, transfer=state.transfer, digits=digits
        )

    most, error = available(most, state.transfer, False), stated_accuracy(state.transfer, 1e-12)
    found, precise = states(None), states(min(most, 1 - round(math.log10(error))))
    expect_true(len(found) == len(precise), "both precisions find as many states", state.point)
    for field in ("variance", "static_variance"):
        value, expected = (getattr(each[state.index], field) for each in (found, precise))
        at = state.point | {"function": "stationary_states", "field": field}
        expect_agreement(value, lambda _, expected=expected: expected, error, 1e-300, most, at)


def expect_one_point_accuracy(state, lag=1.5, most=ALL_DIGITS):
    expect_same_states(state, most)
    for name, accuracy in ONE_POINT.items():
        expect_function_agrees(state, name, accuracy, most, lag=lag)
    found, precise = (returned(state, "regime", digits=digits) for digits in (None, 3))
    expect_true(found == precise, f"{found} in doubles is {precise} with digits", state.point)


def expect_two_point_accuracy(state, fraction=1.0, most=ALL_DIGITS):
    """At ``fraction`` decay times, and half that share of c0. At -c0 and c0 a mean is quick."""
    places = {
        "lag": fraction * min(state("decay_time"), 1e6),
        "c": max(-1, min(fraction / 2, 1)) * state("variance"),
    }
    for name, accuracy in TWO_POINT.items():
        if name == "ground_state" and is_nearly_flat(state):
            note(f"The well is too shallow to compare the ground states at {state.point}.")
            continue
        try:
            expect_function_agrees(state, name, accuracy, most, **places)
        except FaintBendError as refusal:
            # A limit that the manual states, which the audit's own functions do not reach.
            if options.transfer is None:
                raise
            note(f"Not compared, since {refusal}.")


def is_nearly_flat(state):
    """Whether the well is shallow but not flat. The precise ground state is then very slow."""
    if state.g == 0 or state.transfer.is_linear or state("variance") == state("static_variance"):
        return False
    rim = state("decay_time") ** -2
    return rim - state("quantum_potential", 0) < options.size(1e-10, 1e-14) * rim


def at_edges(edges, **others):
    return [{"g": g, "sigma": sigma} | others for g, sigma in edges]


@check("variance_condition", "numeric")
@for_all(
    examples=8,
    full_examples=120,
    always=[
        *at_edges(options.size(EDGES, ALL_EDGES), lag=1.5),
        *at_edges([(1, 1e-8)], lag=1e6),
        *at_edges([(0.5, 0.5)], lag=100.0),
    ],
    lag=st.floats(-6, 3).map(lambda power: 10.0**power),
    **WHOLE_RANGE,
)
def test_one_point_functions_over_the_whole_range(transfer, g, sigma, lag):
    """Over the whole range, doubles match the precise states, regime, radius and memory."""
    for state in states_in_range(g, sigma, transfer):
        expect_one_point_accuracy(state, lag)


@check("lyapunov_exponent", "numeric", scope="odd")
@for_all(
    examples=1,
    full_examples=20,
    always=at_edges(options.size(FEW_EDGES, ALL_EDGES), fraction=options.size(-2.0, 1.0)),
    fraction=st.floats(-5, 5),
    **WHOLE_RANGE,
)
def test_two_point_functions_over_the_whole_range(transfer, g, sigma, fraction):
    """Over the whole range, doubles match the precise exponent, overlap, curves and potentials."""
    for state in states_in_range(g, sigma, transfer):
        expect_two_point_accuracy(state, fraction)


@check("lyapunov_exponent", "numeric", scope="odd")
def test_every_function_in_each_regime(transfer):
    """In each regime, every function of the state in doubles matches the precise one."""
    for place, fraction in zip(DRIVEN, (2.0, -1.0, 0.5), strict=True):
        for state in place.states(transfer):
            expect_one_point_accuracy(state)
            expect_two_point_accuracy(state, fraction)


@check("transition_criterion", "numeric", scope="tanh", full_only=True)
@for_all(examples=5, full_examples=5, sigma=st.floats(1e-3, 100))
def test_the_exponent_on_the_transition(transfer, sigma):
    """Exactly on the transition, the exponent in doubles has its absolute accuracy."""
    for state in states_at(float(theory.critical_coupling(sigma)), sigma, transfer):
        name = "lyapunov_exponent"
        expect_function_agrees(state, name, TWO_POINT[name], ALL_DIGITS)


@check(
    "general_variance_condition",
    "numeric",
    transfers=options.size(("relu", NOT_ODD), ("relu", "hard_tanh", NOT_ODD)),
)
def test_every_function_with_a_kink_or_a_static_part(transfer):
    """With a kink or a static part, every function of the state matches the precise one."""
    if options.transfer is not None and transfer.is_odd:
        raise NotApplicable("an odd function has no static part")
    if options.full or options.transfer is not None:
        states = [
            state for place in options.size(DRIVEN, MOVING) for state in place.states(transfer)
        ]
        # Not sigma = 1e-8: the precise engine takes minutes over a nearly frozen state.
        for g, sigma in SIMPLE_EDGES + options.size([], [(3, 1e-3)]):
            states += states_in_range(g, sigma, transfer)
    else:
        states = (DRIVEN[0] if transfer.kinks else CHAOS).states(transfer)
    for index, state in enumerate(dict.fromkeys(states)):
        is_cheap = index == 0 and (transfer.kinks or options.transfer is not None)
        most = ALL_DIGITS if is_cheap else FEW_DIGITS
        expect_one_point_accuracy(state, most=most)
        expect_two_point_accuracy(state, most=most)


def expect_boundary_accuracy(name, argument, transfer, most=ALL_DIGITS):
    def value(digits):
        return getattr(theory, name)(argument, transfer=transfer, digits=digits)

    at = {"function": name, "argument": argument, "transfer": transfer.text}
    try:
        found = value(None)
    except (NoSolutionError, MultipleSolutionsError) as error:
        note(f"No single value of {name}({argument}) to compare: {type(error).__name__}.")
        return False
    most = available(most, transfer, False)
    expect_agreement(found, value, stated_accuracy(transfer, 1e-12), 1e-300, most, at)
    return True


def require_a_boundary(transfer, names=OF_INPUT):
    for name in names:
        try:
            return getattr(theory, name)(0.5, transfer=transfer)
        except (NoSolutionError, MultipleSolutionsError):
            continue
    raise NotApplicable(f"the function has no single {' or '.join(names)}")


@check("transition_criterion", "numeric", scope="odd")
@for_all(
    examples=2,
    full_examples=20,
    always=at_edges([(2.0, 0.5), (1 + 1e-8, 1e-8), (100.0, 100.0), (1.0, 0.0)]),
    **WHOLE_RANGE,
)
def test_the_boundaries_over_the_whole_range(transfer, g, sigma):
    """Over the whole range, doubles match the precise boundaries and the peak of the memory."""
    require_a_boundary(transfer)
    for name in OF_INPUT:
        expect_boundary_accuracy(name, regimes.in_range(sigma, transfer), transfer)
    expect_boundary_accuracy("critical_noise", regimes.in_range(g, transfer), transfer)


@check("general_transition_criterion", "numeric", transfers=(NOT_ODD,))
def test_the_boundaries_with_a_static_part(transfer):
    """With a static part, doubles match the precise boundaries and the peak of the memory."""
    if transfer.is_odd:
        raise NotApplicable("an odd function has no static part")
    # For some functions, such as logistic, the precise transition and peak are very slow.
    names = OF_INPUT if options.full or options.transfer is None else ["instability_coupling"]
    require_a_boundary(transfer, names)
    for sigma in options.size([0.5], [0.5, 2.0]):
        for name in names:
            if expect_boundary_accuracy(name, sigma, transfer, FEW_DIGITS) and name == OF_INPUT[0]:
                g = theory.critical_coupling(sigma, transfer=transfer)
                expect_boundary_accuracy("critical_noise", g, transfer, FEW_DIGITS)
