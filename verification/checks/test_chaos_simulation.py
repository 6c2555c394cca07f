"""The Lyapunov exponent, the Jacobian and the transition against simulated networks."""

import numpy as np

from drivennet.derivations import ledger
from drivennet.derivations.language.algebra import equation
from drivennet.derivations.language.means import SLOPE, Mean, f
from drivennet.derivations.language.notation import E0, c0, c_of, g, sigma, tau
from drivennet.numerics import theory
from drivennet.verification.comparisons.evaluation import stationary_values, value_of
from drivennet.verification.comparisons.simulated import (
    across_transition,
    expect_overlap,
    expect_sign_of,
    expect_transition,
    expect_value,
    in_regime,
)
from drivennet.verification.harness.evidence import note
from drivennet.verification.harness.variants import in_part, replacing, scaled
from drivennet.verification.points.sites import CHAOTIC, CRITICAL, EXPANSIVE, points_in
from drivennet.verification.witness import designs, predictions
from drivennet.verification.witness.declaration import off_by, witnessed
from drivennet.verification.witness.measurement import measured

MEAN_SLOPE = {
    "the mean slope for its root mean square": replacing(f(SLOPE, c0, c0), Mean(SLOPE, c0) ** 2)
}


@witnessed("lyapunov_exponent", designs.survey, rejects=off_by("0.03", "an exponent"))
def test_exponent(statement, transfer):
    """Tangent vectors grow at this rate in every regime, with and without input."""
    expect_value(statement.rhs, designs.survey(transfer), "lyapunov_exponent")


@witnessed(
    "quantum_potential",
    designs.survey,
    rejects={
        "a well as deep at every lag as at zero": replacing(c_of(tau), c0),
        "no well at all": replacing(c_of(tau), 0),
    },
)
def test_well(statement, transfer):
    """The ground state of this well, by finite differences, gives the simulated exponent."""
    survey = designs.survey(transfer)
    energies = predictions.ground_state_energy(statement.rhs, survey)
    exponents = value_of(ledger.statement("lyapunov_exponent").rhs, {E0: np.minimum(energies, 1)})
    measured(survey, "lyapunov_exponent").expect(exponents)


@witnessed("exponent_bound", designs.survey, rejects=MEAN_SLOPE)
def test_bound(statement, transfer):
    """No simulated exponent exceeds the bound."""
    survey = designs.survey(transfer)
    bounds = predictions.evaluated(statement.rhs, survey)
    measured(survey, "lyapunov_exponent").expect_at_most(bounds)


@witnessed("spectral_radius", designs.spectrum, rejects=MEAN_SLOPE)
def test_radius(statement, transfer):
    """The eigenvalues of simulated Jacobians fill a disk of this radius."""
    expect_value(statement.rhs, designs.spectrum(transfer), "spectral_radius")


@witnessed("jacobian_spectrum", designs.spectrum, rejects=MEAN_SLOPE)
def test_eigenvalues(statement, transfer):
    """The eigenvalues of simulated Jacobians reach this far to the right."""
    expect_value(statement.rhs, designs.spectrum(transfer), "jacobian_edge")


@witnessed("expansive_regime", designs.spectrum)
def test_expanding_but_not_chaotic(transfer):
    """In the same runs the Jacobian has unstable eigenvalues and the exponent is negative."""
    (point,) = points_in(transfer, EXPANSIVE)
    edge = in_regime(designs.spectrum(transfer), "jacobian_edge", EXPANSIVE)
    exponent = in_regime(designs.spectrum(transfer), "lyapunov_exponent", EXPANSIVE)
    expect_sign_of(theory.spectral_radius(*point, transfer=transfer) - 1, edge)
    expect_sign_of(theory.lyapunov_exponent(*point, transfer=transfer), exponent)
    both = np.sum((edge.values > 0) & (exponent.values < 0))
    note(
        f"At g = {point.g:g}, sigma = {point.sigma:g} the eigenvalues reach {edge.mean:+.3f} and "
        f"the exponent is {exponent.mean:+.3f}; {both} of {len(edge.values)} networks show both.",
        jacobian_edge=edge.mean,
        exponent=exponent.mean,
    )


@witnessed(
    "transition_criterion",
    designs.survey,
    rejects={
        "local instability as the criterion": lambda _: equation(g**2 * f(SLOPE, c0, c0), 1),
        "a recurrent variance 10% too high": replacing(g**2, 1.1 * g**2),
        "a recurrent variance 10% too low": replacing(g**2, 0.9 * g**2),
    },
)
def test_transition(statement, transfer):
    """The simulated exponent crosses zero at the coupling that solves the criterion."""
    expect_transition(statement, transfer)


@witnessed("curvature_sign", designs.survey, rejects={"the opposite sign": in_part(0, scaled(-1))})
def test_curvature(statement, transfer):
    """The simulated autocorrelation has this curvature at zero lag in every regime."""
    expect_value(statement[0].rhs, designs.survey(transfer), "curvature")


@witnessed("curvature_sign", designs.survey)
def test_curvature_changes_sign(statement, transfer):
    """Simulated curvature and exponent vanish together, and have opposite signs on each side."""
    (critical,) = points_in(transfer, CRITICAL)
    for quantity in ("curvature", "lyapunov_exponent"):
        across_transition(transfer, quantity, critical.g).expect(0.0)
    for regime in (EXPANSIVE, CHAOTIC):
        (point,) = points_in(transfer, regime)
        exponent = theory.lyapunov_exponent(*point, transfer=transfer)
        expect_sign_of(exponent, in_regime(designs.survey(transfer), "lyapunov_exponent", regime))
        curvature = in_regime(designs.survey(transfer), "curvature", regime)
        size = abs(value_of(statement[0].rhs, stationary_values(*point, transfer), transfer))
        expect_sign_of(-np.sign(exponent) * size, curvature)


@witnessed(
    "replica_overlap",
    designs.replicas,
    rejects={"half the kinetic energy": replacing(sigma**4, sigma**4 / 2)},
    refutes_print=True,
)
def test_overlap(statement, transfer):
    """Two simulated copies with the same input settle at this overlap."""
    expect_overlap(statement, designs.replicas(transfer))
