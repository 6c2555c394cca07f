"""The checks of ``derivations/chapters/schroedinger/exponent.py``."""

import numpy as np
import sympy as sp
from hypothesis import strategies as st

from drivennet.derivations import ledger
from drivennet.derivations.chapters.potential.particle import position
from drivennet.derivations.language.means import SLOPE, Mean, f
from drivennet.derivations.language.notation import E0, E, W, c, c0, g, kappa, lambda_max, rho
from drivennet.numerics import theory
from drivennet.verification.checks.potential.shared import at_drawn_points, catching
from drivennet.verification.checks.schroedinger.shared import (
    alpha,
    schroedinger_residual,
    variational_residual_of_mode,
)
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.comparisons.residuals import (
    expect_engines_agree,
    expect_holds,
    number,
    stated_accuracy,
)
from drivennet.verification.comparisons.simulated import expect_value
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import (
    expect_at_most,
    expect_relatively_close,
    expect_true,
)
from drivennet.verification.harness.options import options
from drivennet.verification.harness.properties import for_all
from drivennet.verification.harness.variants import (
    MEAN_SLOPE,
    in_part,
    off_by,
    replacing,
    right_side,
    scaled,
)
from drivennet.verification.points import regimes
from drivennet.verification.points.regimes import EVERY_KIND, MOVING, examples, places
from drivennet.verification.witness import designs, faults, predictions
from drivennet.verification.witness.declaration import witnessed
from drivennet.verification.witness.measurement import measured

# For tanh without input, by g. D. Clark, github.com/davidclark1/rnn-lyapunov (MIT licence),
# data/max_exponent_operator.json at 41ba738; computed there on a grid.
PUBLISHED_EXPONENTS = {1.5: 0.0467462, 2.0: 0.11245801, 10.0: 0.77343477}
EDGES = [(1 + 1e-8, 0), (1, 1e-8), (1e-3, 1), (100, 1e-8), (100, 100), (0, 1), (0.5, 0), (1, 0)]
SQUARED_MEAN = {
    "the squared mean slope for the mean square": replacing(f(SLOPE, c0, c0), Mean(SLOPE, c0) ** 2)
}


@proof(
    "growth_rates",
    rejects={
        "a lost factor 2": in_part(0, scaled(sp.S.Half)),
        "1 + E under the root": replacing(E, -E),
    },
)
def test_both_rates_belong_to_the_energy(statement):
    """With either rate an eigenfunction of energy E solves the variational equation."""
    eigenvalue_problem = schroedinger_residual(ledger.statement("schroedinger_equation"), E)
    mode = variational_residual_of_mode(kappa)
    for rate in statement:
        expect_equal(mode.subs(kappa, rate.rhs), eigenvalue_problem, f"the mode of {rate.lhs}")
    upper, lower = (rate.rhs.subs(E, 1 - rho**2) for rate in statement)
    expect_true((upper - lower).is_nonnegative, "the first rate is the larger")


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


@proof(
    "lyapunov_exponent",
    rejects={
        "the rate of the squared distance": scaled(2),
        "the lower root": right_side(lambda side: -2 - side),
    },
)
def test_the_ground_state_grows_at_twice_the_exponent(statement):
    """The ground state's squared distance grows at twice this rate, the faster of its two."""
    eigenvalue_problem = schroedinger_residual(ledger.statement("schroedinger_equation"), E0)
    mode = variational_residual_of_mode(kappa).subs(kappa, 2 * statement.rhs)
    expect_equal(mode, eigenvalue_problem, "the mode")
    slope = statement.rhs.diff(E0).subs(E0, 1 - alpha**2).subs(alpha, sp.Dummy(positive=True))
    expect_true(slope.is_negative, "a lower energy grows faster")


@witnessed("lyapunov_exponent", designs.survey, rejects=off_by("0.03", "an exponent"))
def test_simulated_exponent(statement, transfer):
    """Tangent vectors grow at this rate in every regime, with and without input."""
    expect_value(statement.rhs, designs.survey(transfer), "lyapunov_exponent")


@witnessed("lyapunov_exponent", rejects={"the sign of the energy": replacing(E0, -E0)})
def test_exponent_at_drawn_points(statement, transfer):
    """Small networks have this exponent at drawn values of g and sigma."""
    at_drawn_points(transfer, lambda run: expect_value(statement.rhs, run, "lyapunov_exponent"))


test_tangent_without_slope = catching(faults.UNIT_SLOPE, "lyapunov_exponent", "lyapunov_exponent")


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


@proof("spectral_radius", rejects=SQUARED_MEAN)
def test_the_radius_gives_the_bottom_of_the_well(statement):
    """1 - rho^2 is minus the curvature of the classical potential at c0."""
    curvature = ledger.statement("potential").rhs.diff(c, 2).subs(c, c0)
    expect_zero(1 - statement.rhs**2 + curvature, "the bottom of the well")


@witnessed("spectral_radius", designs.spectrum, rejects=MEAN_SLOPE)
def test_simulated_radius(statement, transfer):
    """The eigenvalues of simulated Jacobians fill a disk of this radius."""
    expect_value(statement.rhs, designs.spectrum(transfer), "spectral_radius")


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


@proof("exponent_bound", rejects=SQUARED_MEAN)
def test_the_bound_belongs_to_the_bottom_of_the_well(statement):
    """The well exceeds the bound's energy by a mean square, so it is nowhere lower."""
    energy = sp.solve(ledger.statement("lyapunov_exponent").rhs - alpha, E0)[0]
    excess = ledger.statement("quantum_potential").rhs.subs(position, c) - energy.subs(
        alpha, statement.gts
    )
    # <(phi'(x) - phi'(y))^2>, which cannot be negative.
    mean_square = 2 * f(SLOPE, c0, c0) - 2 * f(SLOPE, c, c0)
    expect_equal(excess, g**2 * mean_square / 2, "the height above the bottom")
    expect_true(statement.lts == lambda_max, "it is an upper bound")


@witnessed("exponent_bound", designs.survey, rejects=MEAN_SLOPE)
def test_simulated_bound(statement, transfer):
    """No simulated exponent exceeds the bound."""
    survey = designs.survey(transfer)
    bounds = predictions.evaluated(statement.rhs, survey)
    measured(survey, "lyapunov_exponent").expect_at_most(bounds)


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


@proof(
    "local_instability",
    rejects=SQUARED_MEAN | {"the reverse inequality": lambda bound: sp.Le(*bound.args)},
)
def test_a_network_below_the_condition_has_a_negative_exponent(statement):
    """Its margin is at least the exponent, so a negative margin rules chaos out."""
    expect_equal(
        statement.gts - statement.lts, ledger.statement("exponent_bound").gts, "the margin"
    )
