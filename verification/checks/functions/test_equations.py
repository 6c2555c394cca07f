"""The numbers that the public functions return, put into the ledger's equations.

The means come from mpmath's quadrature, by way of ``lambdify``, as they do for a user. Neither
engine behind the functions has a part in them.
"""

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy.integrate import simpson
from scipy.optimize import brentq

from drivennet.derivations import ledger
from drivennet.derivations.language import notation as n
from drivennet.derivations.language.means import PairMean
from drivennet.derivations.model.errors import MultipleSolutionsError, NoSolutionError
from drivennet.numerics import theory
from drivennet.numerics.expressions import with_numerical_means
from drivennet.verification.checks.functions.shared import ALL_EDGES, CHAOS, NOT_ODD, returned
from drivennet.verification.comparisons.residuals import stated_accuracy
from drivennet.verification.harness.checks import check
from drivennet.verification.harness.evidence import NotApplicable, expect_close, expect_true
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.options import options
from drivennet.verification.harness.variants import replacing
from drivennet.verification.points import regimes
from drivennet.verification.points.regimes import DRIVEN, MOVING, Place, states_in_range
from drivennet.verification.points.states import states_at

pytestmark = pytest.mark.errand

STRONGER = {"a coupling 0.1% too strong": replacing(n.g, n.g * sp.Rational(1001, 1000))}
# A mean of two distinct points takes seconds even so.
TWO_POINT_DIGITS = options.size(6, 10)
LAG = 1.5
POSITION = n.c_of(n.tau)
FUNCTIONS = {
    n.c0: "variance",
    n.q: "static_variance",
    n.tau_inf: "decay_time",
    n.rho: "spectral_radius",
    n.M: "memory_capacity",
    n.M_net: "network_memory_capacity",
    n.k_inf: "replica_overlap",
    n.E0: "ground_state_energy",
    n.lambda_max: "lyapunov_exponent",
}
CURVES = {
    POSITION: "autocorrelation",
    n.W(n.tau): "quantum_potential",
    n.m(n.tau): "memory_curve",
    n.m_net(n.tau): "network_memory_curve",
}


@cache
def lambdified(terms, unknowns, transfer):
    names = {unknown: sp.Symbol(f"given_{index}") for index, unknown in enumerate(unknowns)}
    plain = [with_numerical_means(term.xreplace(names), transfer) for term in terms]
    return sp.lambdify(list(names.values()), plain, "mpmath")


def terms_of(relation, state, dps, digits=None, lag=LAG, given=None):
    """The terms of the left side minus the right, with the functions' values put in."""
    terms = (*sp.Add.make_args(relation.lhs), *(-term for term in sp.Add.make_args(relation.rhs)))
    values = {n.g: state.g, n.sigma: state.sigma, n.tau: lag} | (given or {})
    for unknown, name in (FUNCTIONS | CURVES).items():
        if unknown not in values and relation.has(unknown):
            values[unknown] = returned(state, name, *[lag] * (unknown in CURVES), digits=digits)
    function = lambdified(terms, tuple(values), state.transfer)
    with mpmath.workdps(dps):
        found = function(*map(mpmath.mpf, values.values()))
        return mpmath.fsum(found), mpmath.fsum(found, absolute=True)


def cancelling_digits(relation, state):
    """What 1 - a^2 loses next to the onset, and I0 - 1 at weak coupling, in steps of 5."""
    lost = state("decay_time") ** 2
    if relation.has(n.m_net, n.M_net) and state("network_memory_capacity") > 0:
        lost *= state("memory_capacity") / state("network_memory_capacity")
    return 5 * round(np.log10(max(1, lost)) / 5 + 0.3)


def expect_solved(relation, state, digits=None, **details):
    """Require a residual that is small beside the terms. ``digits=None`` stands for doubles."""
    error = 10.0**-digits if digits else stated_accuracy(state.transfer, 1e-12)
    dps = (digits or 13) + 1 + cancelling_digits(relation, state)
    if relation.has(n.k_inf) or any(mean.args[2] != n.c0 for mean in relation.atoms(PairMean)):
        dps = min(dps, TWO_POINT_DIGITS)
        error = max(error, 10.0**-dps)
    residual, size = terms_of(relation, state, dps, digits, **details)
    expect_close(
        float(residual / (size or 1)),
        0,
        tolerance=20 * error,
        reason="the accuracy of the values and the means; a term multiplies several, to powers",
        at=state.point | {"digits": digits},
    )


def one_point_cases(transfer):
    """States with a precision: each regime, and the edges at which the equations are not 0/0."""
    for place in MOVING:
        for state in place.moving_states(transfer):
            for digits in options.size((None, 25) if place == CHAOS else (15,), (None, 40, 80)):
                yield state, digits
    for g, sigma in options.size([(1, 1e-8), (100, 100)], ALL_EDGES):
        for state in states_in_range(g, sigma, transfer):
            # Just above the onset without input, one rounding of c0 moves the decay time by 1e-8.
            if state("variance") > 0 and (sigma > 0 or g > 2):
                yield state, None


def general_cases(transfer):
    """A static part makes every mean one of two points, so the default audit has one state."""
    if transfer.is_odd:
        raise NotApplicable("an odd function has no static part")
    places = options.size([CHAOS], DRIVEN)
    return [(state, None) for place in places for state in place.moving_states(transfer)]


def equation_check(step, cases, **details):
    def test(statement, transfer):
        """The values that the functions return solve it, with means by mpmath's quadrature."""
        for state, digits in cases(transfer):
            expect_solved(statement, state, digits)

    test.__name__ = f"test_the_functions_solve_{step}"
    return check(step, "numeric", rejects=STRONGER, **details)(test)


test_variance = equation_check("variance_condition", one_point_cases)
test_decay_time = equation_check("decay_time", one_point_cases)
test_radius = equation_check("spectral_radius", one_point_cases, scope="odd")
test_memory = equation_check("memory_curve", one_point_cases)
test_network_memory = equation_check("network_memory_curve", one_point_cases)
test_capacity = equation_check("memory_capacity", one_point_cases)
test_network_capacity = equation_check("network_memory_capacity", one_point_cases)


def general_check(step):
    return equation_check(step, general_cases, transfers=(NOT_ODD,))


test_static_variance = general_check("static_variance")
test_general_variance = general_check("general_variance_condition")
test_general_decay_time = general_check("general_decay_time")
test_general_radius = general_check("spectral_radius")
test_general_memory = general_check("general_memory_curve")
test_general_network_memory = general_check("general_network_memory_curve")
test_general_capacity = general_check("general_memory_capacity")
test_general_network_capacity = general_check("general_network_memory_capacity")


@check("general_variance_condition", "numeric", transfers=("tanh(x) + 2*tanh(x)^3", NOT_ODD))
def test_the_listed_states_are_those_of_the_functions(transfer):
    """``stationary_states`` ascends, and ``state=`` chooses from it."""
    for state in [*states_at(0.75, 0.1, transfer), *CHAOS.states(transfer)]:
        listed = theory.stationary_states(state.g, state.sigma, transfer=transfer)
        variances = [each.variance for each in listed]
        expect_true(variances == sorted(set(variances)), "the variances ascend", state.point)
        for name in ("variance", "static_variance"):
            same = getattr(listed[state.index], name) == state(name)
            expect_true(same, f"the listed {name} is that of the function", state.point)


# The regimes and their boundaries: equations 18 and 20.


def excess(relation, state):
    """By what share of its terms the left side exceeds the right."""
    residual, size = terms_of(relation, state, 14)
    return float(residual / size)


@check("local_instability", "numeric", transfers=("tanh", NOT_ODD))
def test_the_regime_is_that_of_the_criteria(statement, transfer):
    """The regime is the one that equations 18 and 20 give, with means by mpmath's quadrature."""
    states = [state for place in DRIVEN for state in place.states(transfer)]
    for state in states + states_in_range(2, 1e-3, transfer):
        expected = "expansive" if excess(statement, state) > 0 else "contracting"
        if excess(ledger.statement("transition_criterion"), state) > 0:
            expected = "chaotic"
        found = returned(state, "regime")
        expect_true(found == expected, f"the regime {found} is {expected}", state.point)


def boundary_values(name, arguments, transfer):
    """Each argument at which the function has a single value, with that value."""
    found = []
    for argument in arguments:
        try:
            found.append((argument, getattr(theory, name)(argument, transfer=transfer)))
        except (NoSolutionError, MultipleSolutionsError):
            continue
    if not found:
        raise NotApplicable(f"{name} has no single value at {arguments}")
    return found


def inputs(transfer):
    return [1e-3, 0.5, regimes.in_range(100.0, transfer)] if transfer.is_odd else [0.5]


def expect_on_boundary(relation, g, sigma, transfer):
    # Where states coexist, the boundary belongs to one of them.
    nearest = min(abs(excess(relation, state)) for state in states_at(g, sigma, transfer))
    expect_close(
        nearest,
        0,
        tolerance=5 * stated_accuracy(transfer, 1e-12),
        reason="the accuracy of the coupling, which is squared, and of the variance",
        at={"g": g, "sigma": sigma, "transfer": transfer.text},
    )


@check("local_instability", "numeric", rejects=STRONGER, transfers=("tanh", NOT_ODD))
def test_the_instability_coupling_makes_it_an_equality(statement, transfer):
    """At ``instability_coupling`` it is an equality, with means by mpmath's quadrature."""
    for sigma, g in boundary_values("instability_coupling", inputs(transfer), transfer):
        expect_on_boundary(statement, g, sigma, transfer)


@check("transition_criterion", "numeric", rejects=STRONGER, transfers=("tanh", NOT_ODD))
def test_the_critical_values_meet_the_criterion(statement, transfer):
    """The critical coupling and the critical noise meet it, with means by mpmath's quadrature."""
    for sigma, g in boundary_values("critical_coupling", inputs(transfer), transfer):
        expect_on_boundary(statement, g, sigma, transfer)
        for _, noise in boundary_values("critical_noise", [g], transfer):
            expect_on_boundary(statement, g, noise, transfer)


@check("general_network_memory_capacity", "numeric", transfers=("tanh", NOT_ODD))
def test_the_optimal_coupling_is_a_peak(transfer):
    """The network memory is lower a little to either side of ``optimal_coupling``."""
    for sigma, g in boundary_values("optimal_coupling", inputs(transfer), transfer):
        # This lowers the memory by about 1e-8 of itself, far more than its error in practice.
        sides = [states_at(g * factor, sigma, transfer) for factor in (1 - 1e-4, 1, 1 + 1e-4)]
        below, peak, above = (
            max((state("network_memory_capacity") for state in side), default=0) for side in sides
        )
        expect_true(below < peak > above, "the memory peaks there", {"g": g, "sigma": sigma})


# Two points: equations 7, 9, 10 and 17, and the overlap.


def two_point_cases(transfer):
    """States, each with a lag. In chaos c is the overlap there, so that the checks share means."""
    for place in options.size([CHAOS], MOVING if transfer.is_odd else DRIVEN[::2]):
        for state in place.moving_states(transfer):
            k, longest = state("replica_overlap"), 50 * state("decay_time")
            lag = LAG
            if state("autocorrelation", longest) < k < state("variance") and state.sigma:
                lag = brentq(lambda t, s=state, k=k: s("autocorrelation", t) - k, 0, longest)
            yield state, lag


def stencil(state, lag):
    """The first two derivatives of the autocorrelation, with errors of about 1e-8 of c0."""
    step = 0.02 * min(lag, state("decay_time"))
    values = state("autocorrelation", lag + step * np.arange(-2, 3))
    return {
        POSITION.diff(n.tau): values @ [1, -8, 0, 8, -1] / (12 * step),
        POSITION.diff(n.tau, 2): values @ [-1, 16, -30, 16, -1] / (12 * step**2),
    }


# The default audit leaves out a static part: that takes as many slow means again.
TWO_POINT = {"rejects": STRONGER, "transfers": options.size(("tanh",), ("tanh", NOT_ODD))}


def expect_solved_at_a_lag(relation, transfer):
    for state, lag in two_point_cases(transfer):
        expect_solved(relation, state, lag=lag, given=stencil(state, lag))


def expect_velocity(relation, transfer):
    for state, lag in two_point_cases(transfer):
        given = stencil(state, lag)
        expect_true(given[POSITION.diff(n.tau)] < 0, "the autocorrelation falls", state.point)
        expect_true(relation.rhs.could_extract_minus_sign(), "the root is the negative one")
        # Under the root the terms cancel, so the tolerance has to follow their size.
        expect_solved(sp.Eq(relation.lhs**2, relation.rhs**2), state, lag=lag, given=given)


@check("lag_velocity", "numeric", rejects=STRONGER)
def test_the_autocorrelation_has_this_velocity(statement, transfer):
    """The returned autocorrelation falls at this speed, with means by mpmath's quadrature."""
    expect_velocity(statement, transfer)


@check("general_lag_velocity", "numeric", **TWO_POINT)
def test_the_autocorrelation_has_the_general_velocity(statement, transfer):
    """The returned autocorrelation falls at this speed, with means by mpmath's quadrature."""
    expect_velocity(statement, transfer)


@check("stationary_equation", "numeric", full_only=True, **TWO_POINT)
def test_the_autocorrelation_has_this_curvature(statement, transfer):
    """The returned autocorrelation solves it, with means by mpmath's quadrature."""
    expect_solved_at_a_lag(replacing(sp.DiracDelta(n.tau), 0)(statement), transfer)


@check("quantum_potential", "numeric", **TWO_POINT)
def test_the_quantum_potential_is_this_mean(statement, transfer):
    """The returned quantum potential equals it, with means by mpmath's quadrature."""
    expect_solved_at_a_lag(statement, transfer)


@check("potential", "numeric", **TWO_POINT)
def test_the_potential_is_this_mean(statement, transfer):
    """The returned potential equals it at c(tau) and at -c0, with means by mpmath's quadrature."""
    for state, lag in two_point_cases(transfer):
        for c in (state("autocorrelation", lag), -state("variance")):
            given = {n.c: c, n.V(n.c, n.c0): returned(state, "potential", c)}
            expect_solved(statement, state, given=given)


def expect_overlap(relation, transfer):
    for state, _ in two_point_cases(transfer):
        expect_solved(relation, state)
        is_below = state("replica_overlap") < state("variance")
        expect_true(is_below == (state("regime") == "chaotic"), "it is c0 just out of chaos")


@check("replica_overlap", "numeric", rejects=STRONGER)
def test_the_overlap_solves_its_condition(statement, transfer):
    """The returned overlap solves it, with means by mpmath's quadrature."""
    expect_overlap(statement, transfer)


@check("general_replica_overlap", "numeric", **TWO_POINT)
def test_the_overlap_solves_the_general_condition(statement, transfer):
    """The returned overlap solves it, with means by mpmath's quadrature."""
    expect_overlap(statement, transfer)


@check("replica_overlap", "numeric", rejects=STRONGER, scope="tanh")
def test_the_overlap_under_faint_input(statement, transfer):
    """Under faint input the returned overlap solves the condition's series in the overlap."""
    # The means cancel to sigma^4, so their series comes first. It is even, and k^4 is negligible.
    (mean,) = statement.atoms(PairMean)
    series = sum(
        mean.diff(n.k_inf, k).subs(n.k_inf, 0) * n.k_inf**k / sp.factorial(k) for k in range(3)
    )
    relation = sp.Eq(sp.expand((statement.lhs - statement.rhs).subs(mean, series)), 0)
    for sigma in (1e-3, 1e-8):
        (state,) = Place("chaotic", sigma, 0.5).states(transfer)
        expect_solved(relation, state)


@check("lyapunov_exponent", "numeric", transfers=("tanh", NOT_ODD))
def test_the_ground_state_and_its_energy(statement, transfer):
    """The returned ground state has unit norm and the energy that gives the returned exponent."""
    regimes.require_a_well(transfer)
    states = (state for place in DRIVEN for state in place.moving_states(transfer))
    for state in filter(regimes.has_a_well, states):
        energy = state("ground_state_energy")
        binding = state("decay_time") ** -2 - energy
        expect_true(binding > 0, "the energy lies below the rim of the well", state.point)
        longest = 30 / np.sqrt(binding)
        grid = np.linspace(0, 1, 2001)  # the lags crowd towards 0, where a kink leaves a root
        lags, weights = longest * grid**4, 8 * longest * grid**3
        psi, well = state("ground_state", lags), state("quantum_potential", lags)
        expect_true(psi.min() >= 0, "the state has no node", state.point)
        # Integrated over all lags, equation 17 says that the energy is the mean of W under psi.
        norm, area, moment = (simpson(f * weights, x=grid) for f in (psi**2, psi, psi * well))
        reason = "Simpson's rule on 2,000 lags"
        expect_close(
            [norm, moment / area], [1, energy], tolerance=1e-7, reason=reason, at=state.point
        )
        residual, _ = terms_of(statement, state, 15)
        reason = "the stated accuracy of both"
        tolerance = stated_accuracy(transfer, 1e-9) * (1 + abs(energy))
        expect_close(float(residual), 0, tolerance=tolerance, reason=reason, at=state.point)


# The edges at which the equations are 0/0.


@check("variance_condition", "numeric", scope="tanh")
def test_a_linear_network_is_the_limit(transfer):
    """Uncoupled, or below the onset with faint or no input, all is as for linear units."""
    for g, sigma in [(0, 0), (0, 100), (0.5, 0), (0.5, 1e-8), (1 - 2.0**-27, 0)]:
        (state,) = states_at(g, sigma, transfer)
        # An Ornstein-Uhlenbeck process of the rate gamma, which recalls through a Bessel function.
        gamma, bessel = np.sqrt((1 - g) * (1 + g)), float(mpmath.besseli(0, 2 * g * LAG))
        c0, leak = sigma**2 / gamma, 2 * gamma * np.exp(-2 * LAG)
        expected = {
            ("variance",): c0,
            ("static_variance",): 0,
            ("replica_overlap",): c0,
            ("decay_time",): 1 / gamma,
            ("spectral_radius",): g,
            ("ground_state_energy",): gamma**2,
            ("lyapunov_exponent",): g - 1,
            ("memory_capacity",): 1,
            ("network_memory_capacity",): 1 - gamma,
            ("memory_curve", LAG): leak * bessel,
            ("network_memory_curve", LAG): leak * (bessel - 1),
            ("autocorrelation", LAG): c0 * np.exp(-gamma * LAG),
            ("quantum_potential", LAG): gamma**2,
            ("potential", c0 / 2): -((gamma * c0) ** 2) / 8,
        }
        for call, value in expected.items():
            at = state.point | {"function": call[0]}
            reason = "the stated accuracy; tanh departs from a line by the variance, 1e-16"
            tolerance = 1e-9 * abs(value)
            expect_close(returned(state, *call), value, tolerance=tolerance, reason=reason, at=at)
        expect_true(returned(state, "regime") == "contracting", "it contracts", state.point)
