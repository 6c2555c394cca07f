"""The checks of ``derivations/chapters/schroedinger/exponent.py``."""

import numpy as np
import sympy as sp

from drivennet.derivations.chapters.potential.particle import position
from drivennet.derivations.chapters.schroedinger.exponent import kappa_minus, kappa_plus
from drivennet.derivations.language.means import SLOPE, Mean, f
from drivennet.derivations.language.notation import E0, E, W, c0, g, lambda_max, rho, tau, x
from drivennet.numerics import theory
from drivennet.verification.checks.potential.shared import (
    ANY_PATH,
    any_path,
    at_drawn_points,
    catching,
    expect_root,
    expect_sign,
)
from drivennet.verification.checks.schroedinger.shared import (
    energy_of,
    expect_exponent,
    replica_well,
)
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.comparisons.residuals import expect_holds, number
from drivennet.verification.comparisons.simulated import expect_value
from drivennet.verification.comparisons.symbolic import expect_equal, right_side_of
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import (
    expect_at_most,
    expect_relatively_close,
    expect_true,
)
from drivennet.verification.harness.properties import for_all
from drivennet.verification.harness.variants import MEAN_SLOPE, in_part, off_by, replacing, scaled
from drivennet.verification.oracles.exact_models import model
from drivennet.verification.oracles.exponential_sums import ANY_FUNCTION, averaged
from drivennet.verification.points.regimes import EVERY_KIND, MOVING, examples, places
from drivennet.verification.witness import designs, faults, predictions
from drivennet.verification.witness.declaration import witnessed
from drivennet.verification.witness.measurement import measured

# For tanh without input, by g. D. Clark, github.com/davidclark1/rnn-lyapunov (MIT licence),
# data/max_exponent_operator.json at 41ba738; computed there on a grid.
PUBLISHED_EXPONENTS = {1.5: 0.0467462, 2.0: 0.11245801, 10.0: 0.77343477}
# <(phi'(x) - phi'(y))^2> for the activities at two times, which cannot be negative.
MEAN_SQUARE = 2 * f(SLOPE, c0, c0) - 2 * f(SLOPE, position, c0)


@proof("growth_rates", rejects={"a lost factor 2": in_part(0, scaled(sp.S.Half))})
def test_both_rates_belong_to_the_energy(statement):
    """With either rate an eigenfunction of energy E solves the replicas' equation to first
    order."""
    upper, lower = map(right_side_of, statement, (kappa_plus, kappa_minus))
    for rate in (upper, lower):
        expect_equal(energy_of(rate), E, "the energy of the mode")
    gap = (upper - lower).subs(E, 1 - sp.Dummy(positive=True) ** 2)
    expect_true(gap.is_positive, "the first rate is the larger")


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


@proof("lyapunov_exponent")
def test_the_ground_state_grows_at_twice_the_exponent(statement):
    """The ground state's squared distance grows at twice this rate, the faster of its two."""
    expect_exponent(statement)


@witnessed("lyapunov_exponent", designs.survey, rejects=off_by("0.05", "an exponent"))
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


@proof("spectral_radius", rejects=MEAN_SLOPE)
def test_the_radius_gives_the_bottom_of_the_well(statement):
    """It is the positive root of the summed variance of a row of the Jacobian, and a perturbation
    of the replicas meets the well 1 - rho^2 at zero lag."""
    radius = right_side_of(statement, rho)
    expect_root(radius, 1 - replica_well().xreplace({any_path(tau): c0}), "the radius")
    row = g**2 * averaged(ANY_FUNCTION.derivative(SLOPE, x) ** 2, x, c0)
    expect_root(radius, row, "the radius")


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


def expect_floor_of_the_well(energy):
    """No eigenvalue lies below an energy that the well exceeds by a mean square."""
    expect_equal(model(ANY_PATH)(energy + g**2 * MEAN_SQUARE / 2), replica_well(), "the well")


@proof("exponent_bound", rejects=MEAN_SLOPE)
def test_the_bound_belongs_to_the_bottom_of_the_well(statement):
    """A mode that grew faster would need an energy below the whole well."""
    expect_true(statement.lts == lambda_max, "it is an upper bound on the exponent")
    expect_floor_of_the_well(energy_of(2 * statement.gts))
    height, more = sp.symbols("height more", positive=True)
    expect_sign(statement.gts + 1, 1, "the bound's height above -1")
    drop = energy_of(2 * (height - 1)) - energy_of(2 * (height + more - 1))
    expect_true(sp.expand(drop).is_positive, "above -1 a larger exponent has a lower energy")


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


@proof("local_instability", rejects=MEAN_SLOPE)
def test_a_network_below_the_condition_has_a_negative_exponent(statement):
    """Where it fails the whole well is positive, and no mode of positive energy grows."""
    expect_floor_of_the_well(statement.lts**2 - statement.gts**2)
    for side in statement.args:
        expect_sign(side, 1, "each side")
    growing = energy_of(sp.Dummy(nonnegative=True))
    expect_true(growing.is_nonpositive, "a mode that does not decay has no positive energy")
