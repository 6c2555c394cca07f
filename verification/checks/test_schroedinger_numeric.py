"""The Schrödinger problem, in numbers: residuals, finite differences, and values from outside."""

from functools import cache

import numpy as np
import sympy as sp
from hypothesis import strategies as st
from scipy import linalg

from drivennet.derivations.language.means import SLOPE, Mean, f
from drivennet.derivations.language.notation import E0, E, W, c, c0, c_of, g, psi, rho, tau
from drivennet.numerics import theory
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.comparisons.residuals import (
    expect_engines_agree,
    expect_holds,
    expect_vanishing,
    number,
    stated_accuracy,
)
from drivennet.verification.harness.checks import check
from drivennet.verification.harness.evidence import (
    expect_at_most,
    expect_close,
    expect_relatively_close,
    expect_true,
)
from drivennet.verification.harness.options import options
from drivennet.verification.harness.properties import for_all
from drivennet.verification.harness.variants import replacing, right_side, scaled
from drivennet.verification.points import regimes
from drivennet.verification.points.regimes import EVERY_KIND, MOVING, examples, places

CURVATURE = psi(tau).diff(tau, 2)
HALF_THE_KINETIC_TERM = {"half the kinetic term": replacing(CURVATURE, CURVATURE / 2)}
# For tanh without input, by g. D. Clark, github.com/davidclark1/rnn-lyapunov (MIT licence),
# data/max_exponent_operator.json at 41ba738; computed there on a grid.
PUBLISHED_EXPONENTS = {1.5: 0.0467462, 2.0: 0.11245801, 10.0: 0.77343477}


@check("potential_curvature", "numeric", rejects={"a lost leak": right_side(lambda side: side + 1)})
@for_all(
    examples=6,
    always=[{"place": place, "share": 0.5} for place in MOVING],
    place=places,
    share=st.floats(-0.8, 0.8),
)
def test_differences_of_the_potential_give_its_curvature(statement, transfer, place, share):
    """Anywhere in the plane, second differences of the potential give the mean of the slopes."""
    for state in place.moving_states(transfer):
        step = 1e-3 * state("variance")
        middle = share * state("variance")
        (bend,) = np.diff(state("potential", middle + step * np.arange(-1, 2)), 2) / step**2
        expected = value_of(statement.rhs, state.values | {c: middle}, transfer)
        reason = "a second difference of relative step 1e-3"
        expect_close(bend, expected, tolerance=1e-5 * (2 + expected), reason=reason, at=state.point)


@check(
    "quantum_potential", "numeric", rejects={"the well at the variance": replacing(c_of(tau), c0)}
)
@for_all(
    examples=10,
    always=[{"place": place, "lag": 1.0} for place in EVERY_KIND],
    place=places,
    lag=st.floats(0.01, 10),
)
def test_the_well_is_its_formula_and_rises_with_the_lag(statement, transfer, place, lag):
    """Anywhere in the plane W is the statement, and rises from 1 - rho^2 to 1 / tau_inf^2."""
    for state in place.states(transfer):
        # On a kink, the limit of weak input is not the mean at zero variance.
        if state("variance") > 0 or not transfer.kinks:
            expect_holds(statement, state, lag)
        inside = state("quantum_potential", lag * np.array([0, 1, 3]))
        ladder = np.array([1 - state("spectral_radius") ** 2, *inside, state("decay_time") ** -2])
        reason = "the stated accuracy of the well"
        expect_at_most(
            ladder[:-1],
            ladder[1:],
            tolerance=1e-8 * abs(ladder).max(),
            reason=reason,
            at=state.point,
        )


@check("schroedinger_equation", "numeric", rejects=HALF_THE_KINETIC_TERM)
def test_the_ground_state_solves_the_equation(statement, transfer):
    """In each regime the residual of the Schrödinger equation shrinks with the precision."""
    regimes.require_a_well(transfer)
    for state in regimes.costly_states(transfer):
        expect_vanishing(statement, state)


@cache
def lowest_level(state, kinetic, step, box):
    """The lowest even level on a grid of cell centres, and its state with unit norm on the line."""
    lags = step * (np.arange(round(box / step)) + 0.5)
    hopping = kinetic / step**2
    diagonal = 2 * hopping + state("quantum_potential", lags)
    diagonal[0] -= hopping
    (energy,), vectors = linalg.eigh_tridiagonal(
        diagonal, np.full(lags.size - 1, -hopping), select="i", select_range=(0, 0)
    )
    return energy, lags, np.abs(vectors[:, 0]) / np.sqrt(2 * step)


@check("schroedinger_equation", "numeric", rejects=HALF_THE_KINETIC_TERM)
@for_all(examples=8, full_examples=60, always=examples(MOVING), place=places)
def test_the_ground_state_matches_finite_differences(statement, transfer, place):
    """The paper's method, finite differences in a box, gives the same energy and the same state."""
    balance = sp.expand(statement.lhs - statement.rhs)
    kinetic = float(balance.coeff(CURVATURE) / balance.coeff(E * psi(tau)))
    expect_true(balance.coeff(W(tau)) == -balance.coeff(E), "W and E enter as W - E")
    regimes.require_a_well(transfer)
    for state in filter(regimes.has_a_well, place.moving_states(transfer)):
        time, energy = state("decay_time"), state("ground_state_energy")
        depth, binding = time**-2 - state("quantum_potential", 0), time**-2 - energy
        step = min(time, depth**-0.5) / 50
        # A box that holds a barely bound state would need too many points.
        if binding < (16 / (50_000 * step)) ** 2:
            continue
        box = 16 * max(time, binding**-0.5)
        (coarse, _, _), (fine, lags, shape) = (
            lowest_level(state, kinetic, h, box) for h in (step, step / 2)
        )
        if transfer.kinks:
            tolerance, reason = 1e-3, "a kink of phi gives the well a cusp, and the order 3/2"
        else:
            tolerance, reason = (
                1e-6,
                "Richardson's extrapolation leaves the fourth power of the step",
            )
        expect_close(
            (4 * fine - coarse) / 3,
            energy,
            tolerance=tolerance * depth,
            reason=reason,
            at=state.point,
        )
        some = slice(None, None, lags.size // 20)
        expect_close(
            shape[some],
            state("ground_state", lags[some]),
            tolerance=1e-3 * shape[0],
            reason="the grid's own error, with 100 points in the shortest time scale",
            at=state.point,
        )


@check(
    "lyapunov_exponent",
    "numeric",
    scope="tanh",
    rejects={"the rate of the squared distance": scaled(2)},
)
def test_the_exponent_matches_published_values(statement):
    """Without input, the exponent matches D. Clark's values at g = 1.5, 2 and 10."""
    couplings, published = np.array(list(PUBLISHED_EXPONENTS.items())).T
    from_energy = value_of(statement.rhs, {E0: theory.ground_state_energy(couplings, 0)})
    for found in (from_energy, theory.lyapunov_exponent(couplings, 0)):
        reason = "the source's values are good to about 1e-5"
        expect_relatively_close(
            found, published, tolerance=1e-5, reason=reason, at={"g": couplings}
        )


@check("lyapunov_exponent", "numeric")
@for_all(examples=20, always=examples(EVERY_KIND), place=places)
def test_the_exponent_follows_from_the_energy(statement, transfer, place):
    """Anywhere in the plane the exponent is that of the energy, and positive in chaos alone."""
    for state in place.states(transfer):
        expect_holds(statement, state)
        agrees = (state("lyapunov_exponent") > 0) == (state("regime") == "chaotic")
        expect_true(agrees, "the exponent is positive exactly in the chaotic regime", state.point)


def expect_two_point_accuracy(state, fraction):
    expect_engines_agree(state, "lyapunov_exponent", accuracy=1e-9, floor=1e-13)
    lag = fraction * min(state("decay_time"), 1e6)
    for name in ("autocorrelation", "ground_state")[: 1 + regimes.has_a_well(state)]:
        floor = stated_accuracy(state.transfer, 1e-9) * state(name, 0) or 1e-300
        expect_engines_agree(state, name, lag, accuracy=1e-9, floor=floor)


EDGES = [(1 + 1e-8, 0), (1, 1e-8), (1e-3, 1), (100, 1e-8), (100, 100), (0, 1), (0.5, 0), (1, 0)]


@check("lyapunov_exponent", "numeric", scope="odd")
@for_all(
    examples=2,
    full_examples=20,
    always=[
        {"g": g, "sigma": sigma, "fraction": 1.0} for g, sigma in options.size(EDGES[4:], EDGES)
    ],
    g=regimes.whole_range_g,
    sigma=regimes.whole_range_sigma,
    fraction=st.floats(-5, 5),
)
def test_two_point_quantities_in_doubles_have_their_accuracy(transfer, g, sigma, fraction):
    """Over the whole range, doubles match the precise exponent, c(tau) and ground state."""
    for state in regimes.states_in_range(g, sigma, transfer):
        expect_two_point_accuracy(state, fraction)


@check(
    "spectral_radius",
    "numeric",
    rejects={"the mean slope": replacing(f(SLOPE, c0, c0), Mean(SLOPE, c0) ** 2)},
)
@for_all(examples=12, always=examples(MOVING), place=places)
def test_the_radius_is_the_bottom_of_the_well(statement, transfer, place):
    """Anywhere in the plane the radius is its formula, and W(0) = 1 - rho^2."""
    for state in place.moving_states(transfer):
        expect_holds(statement, state)
        expect_holds(sp.Eq(W(0), 1 - rho**2), state)


@check(
    "exponent_bound",
    "numeric",
    rejects={"the mean slope": replacing(f(SLOPE, c0, c0), Mean(SLOPE, c0) ** 2)},
)
@for_all(examples=20, always=examples(MOVING), place=places)
def test_the_exponent_stays_below_its_bound(statement, transfer, place):
    """Anywhere in the plane the exponent is at most the spectral radius less one."""
    for state in place.moving_states(transfer):
        less, more = (float(number(side, state, None)) for side in (statement.lts, statement.gts))
        expect_at_most(less, more, tolerance=1e-8, reason="the exponent's accuracy", at=state.point)


@check("local_instability", "numeric", rejects={"half the coupling": replacing(g, g / 2)})
@for_all(examples=20, always=examples(MOVING), place=places)
def test_the_condition_tells_the_contracting_regime(statement, transfer, place):
    """The condition holds in every chaotic state, and fails exactly in the contracting ones."""
    for state in place.moving_states(transfer):
        holds = number(statement.gts - statement.lts, state, None) > 0
        expect_true(
            holds or state("lyapunov_exponent") <= 0, "chaos needs the condition", state.point
        )
        expect_true(
            holds != (state("regime") == "contracting"), "the regime follows it", state.point
        )
