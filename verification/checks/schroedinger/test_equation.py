"""The checks of ``derivations/chapters/schroedinger/equation.py``."""

import numpy as np
import sympy as sp
from hypothesis import strategies as st
from scipy import linalg

from drivennet.derivations import ledger
from drivennet.derivations.chapters.schroedinger.equation import PERTURBED, d, k, k1
from drivennet.derivations.language.algebra import equation, residual, substituted
from drivennet.derivations.language.means import SLOPE, VALUE, f
from drivennet.derivations.language.notation import (
    E0,
    E,
    T,
    W,
    c,
    c0,
    c_of,
    epsilon,
    kappa,
    psi,
    s,
    t,
    tau,
)
from drivennet.verification.checks.potential.shared import ANY_PATH, in_lag
from drivennet.verification.checks.schroedinger.shared import (
    ANY_MODE,
    ANY_SHAPE,
    PERTURBATION,
    alpha,
    beta,
    expect_well,
    replica_orders,
    residual_of_shape,
)
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.comparisons.residuals import expect_holds, expect_vanishing
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero, right_side_of
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import expect_at_most, expect_close, expect_true
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.properties import for_all
from drivennet.verification.harness.variants import replacing, right_side
from drivennet.verification.oracles.exact_models import model
from drivennet.verification.oracles.polynomial_means import for_polynomial
from drivennet.verification.points import regimes
from drivennet.verification.points.regimes import EVERY_KIND, MOVING, examples, places
from drivennet.verification.witness import designs, predictions
from drivennet.verification.witness.declaration import witnessed
from drivennet.verification.witness.measurement import measured

PHI_FOR_SLOPE = {"phi for phi'": replacing(f(SLOPE, c_of(t - s), c0), f(VALUE, c_of(t - s), c0))}
CURVATURE = psi(tau).diff(tau, 2)
HALF_THE_KINETIC_TERM = {"half the kinetic term": replacing(CURVATURE, CURVATURE / 2)}


@proof("variational_equation", rejects=PHI_FOR_SLOPE)
def test_the_variational_equation_is_the_first_order(statement):
    """With the means written out, the replicas obey the covariance equation at order zero, and
    at order one this one."""
    background, first = replica_orders()
    expect_equal(model(ANY_MODE, ANY_PATH)(residual(statement)), first, "order one")
    expect_equal(background.xreplace({t: tau, s: 0}), in_lag(), "order zero")


@check("variational_equation", "symbolic")
def test_the_variational_equation_of_a_cubic(statement):
    """For a general odd cubic it is the coefficient of epsilon, by exact moments."""
    replicas = substituted(residual(ledger.statement("replica_covariance")), PERTURBATION)
    first_order = sp.expand(for_polynomial(replicas)).coeff(epsilon)
    expect_equal(for_polynomial(residual(statement)), first_order, "the first order")


@proof("distance_growth")
def test_the_distance_is_the_variance_of_the_difference(statement):
    """It is the variance of the difference of two variables with these covariances."""
    between = PERTURBED.subs(s, t)
    covariance, difference = sp.Matrix([[c_of(0), between], [between, c_of(0)]]), sp.Matrix([1, -1])
    variance = difference.dot(covariance * difference)
    expect_equal(right_side_of(statement, d(t, t)), variance, "the squared distance")


@cache
def in_old_times(variational_equation, wave):
    """The residual for the same function of t and s, as a function of T and tau again."""
    old = model(equation(k1(t, s), wave.subs({T: t + s, tau: t - s})), ANY_PATH)
    return old(residual(variational_equation)).subs({t: (T + tau) / 2, s: (T - tau) / 2})


@proof("mean_time_coordinates")
def test_both_coordinates_give_the_same_operator(statement):
    """The operator acts alike on every exponential in either coordinates."""
    wave = sp.exp(alpha * T + beta * tau)
    new = model(equation(k(T, tau), wave), ANY_PATH)(residual(statement))
    expect_equal(new, in_old_times(ledger.statement("variational_equation"), wave), "the operator")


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


@proof("potential_curvature")
def test_the_curvature_needs_no_theorem_for_exponentials(statement):
    """It holds with the means written out, so that the potential is an elementary function."""
    expect_zero(model(ledger.statement("potential"))(residual(statement)), "the curvature")


@proof("separated_equation", rejects={"kappa for kappa/2": replacing(kappa, 2 * kappa)})
def test_a_separated_mode_solves_the_variational_equation(statement):
    """A solution, times its exponential, solves the replicas' equation to first order."""
    explicit = model(ANY_SHAPE, ANY_PATH, ledger.statement("potential"))
    expect_equal(explicit(residual(statement)), residual_of_shape(), "the two equations")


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


@proof("quantum_potential")
def test_the_well_is_the_coefficient_of_a_steady_mode(statement):
    """It multiplies a steady perturbation in the replicas' equation, with the means written out."""
    expect_well(statement)


@witnessed(
    "quantum_potential",
    designs.survey,
    rejects={
        "a well as deep at every lag as at zero": replacing(c_of(tau), c0),
        "no well at all": replacing(c_of(tau), 0),
    },
)
def test_simulated_well(statement, transfer):
    """The ground state of this well, by finite differences, gives the simulated exponent."""
    survey = designs.survey(transfer)
    energies = predictions.ground_state_energy(statement.rhs, survey)
    exponents = value_of(ledger.statement("lyapunov_exponent").rhs, {E0: np.minimum(energies, 1)})
    measured(survey, "lyapunov_exponent").expect(exponents)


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


@proof("schroedinger_equation", rejects=HALF_THE_KINETIC_TERM)
def test_an_eigenfunction_solves_the_variational_equation(statement):
    """An eigenfunction of energy 1 - (kappa/2 + 1)^2 solves the replicas' equation to first
    order."""
    energy = equation(E, 1 - (kappa / 2 + 1) ** 2)
    explicit = model(ANY_SHAPE, ANY_PATH, energy, ledger.statement("quantum_potential"))
    expect_equal(explicit(residual(statement)), residual_of_shape(), "the two equations")
