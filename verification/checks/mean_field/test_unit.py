"""The checks of ``derivations/chapters/mean_field/unit.py``."""

from functools import partial

from drivennet.derivations import ledger
from drivennet.derivations.language.fields.notation import eta, eta_tilde, xi
from drivennet.derivations.language.notation import C_phi, C_xx, g, s, sigma, t
from drivennet.verification.checks.mean_field.shared import (
    HALF_THE_NOISE,
    control,
    exchanged_times,
    shrinks,
    with_solved_units,
    with_unknown_means,
)
from drivennet.verification.harness.alterations.excuses import excuses
from drivennet.verification.harness.checks import proof
from drivennet.verification.harness.evidence import expect_rejected
from drivennet.verification.harness.variants import replacing
from drivennet.verification.oracles.lattice import expect_identity, lattices
from drivennet.verification.oracles.lattice.gaussians import Process
from drivennet.verification.witness import faults
from drivennet.verification.witness.declaration import witnessed
from drivennet.verification.witness.designs import control_ladder, ladder
from drivennet.verification.witness.reading import expect_in_the_limit, over_time, over_units

drift_shrinks = partial(shrinks, "covariance_drift", "the variation of C(t + 1, t) with t")
unsettled = partial(control_ladder, transient=0.0, initial_variance=400.0)
kurtosis_shrinks = partial(shrinks, "excess_kurtosis", "the excess kurtosis of the recurrent input")
one_input = partial(control_ladder, fault=faults.ONE_INPUT)


def expect_effective_weight(statement):
    weight = ledger.statement("effective_functional").rhs.exponent
    for lattice in map(with_unknown_means, lattices()):
        stated = Process.of_equations(lattice, *statement).exponent()
        expect_identity(stated, lattice(weight), "the action")


@excuses("effective_unit")
@excuses("combined_noise")
def symmetric_outputs(statement):
    """The output correlation is symmetric in its two times."""
    return exchanged_times(C_phi)


@excuses("covariance_equation")
@excuses("stationarity")
@excuses("gaussian_input")
def symmetric_correlations(statement):
    """A unit's correlations with itself are symmetric in their two times."""
    return exchanged_times(*filter(statement.has, (C_xx, C_phi)))


@excuses("effective_unit")
@excuses("combined_noise")
def sign_of_a_noise(statement):
    """A centred Gaussian noise and its negative are the same process."""
    drive = statement[0].rhs
    noises = filter(drive.has, (eta(t), xi(t), eta_tilde(t)))
    return [(drive, drive - 2 * noise) for noise in noises]


@proof(
    "effective_unit",
    rejects={
        "a recurrent noise without g^2": replacing(g, 1),
        "noise without its factor 2": HALF_THE_NOISE,
    },
)
def test_effective_unit_has_the_effective_weight(statement):
    """Averaged over its two noises, the equation gives the functional of one unit."""
    expect_effective_weight(statement)


@proof("combined_noise", rejects={"a lost white part": replacing(sigma, 0)})
def test_combined_noise_has_the_effective_weight(statement):
    """One noise with the summed correlation gives the same weight of paths."""
    expect_effective_weight(statement)


@proof(
    "covariance_equation",
    rejects={"noise without its factor 2": HALF_THE_NOISE, "g for g^2": replacing(g**2, g)},
)
def test_covariance_of_the_solved_unit(statement):
    """The covariance of the solved unit obeys the equation, for any output correlation."""
    for lattice in lattices():
        with_solved_units(lattice, "effective_unit").expect(statement, t, s)


@witnessed("stationarity", ladder)
def test_correlation_depends_on_the_lag(statement, transfer):
    """A network's correlation at two times closes in on its mean at that lag, as 1/sqrt(N)."""
    expect_in_the_limit(statement, ladder(transfer), over_units)


@witnessed("stationarity", ladder)
def test_stationarity(transfer):
    """The covariance at a fixed lag varies less and less over time, as 1/sqrt(N)."""
    drift_shrinks(ladder(transfer))


@control("stationarity", unsettled)
def test_stationarity_can_fail(transfer):
    """Rejects networks that are measured before they have settled."""
    statement, networks = ledger.statement("stationarity"), unsettled(transfer)
    what = "networks without a transient"
    expect_rejected(lambda: drift_shrinks(networks), what)
    expect_rejected(lambda: expect_in_the_limit(statement, networks, over_units), what)


@witnessed("gaussian_input", ladder)
def test_outputs_are_those_of_gaussian_states(statement, transfer):
    """A network's output correlation closes in on the Gaussian mean at its own covariance."""
    expect_in_the_limit(statement, ladder(transfer), over_time)


@witnessed("gaussian_input", ladder)
def test_gaussian_input(transfer):
    """The kurtosis of the recurrent input across units tends to a Gaussian's as 1/sqrt(N)."""
    kurtosis_shrinks(ladder(transfer))


@control("gaussian_input", one_input)
def test_gaussian_input_can_fail(transfer):
    """Rejects units that have one input each."""
    statement, networks = ledger.statement("gaussian_input"), one_input(transfer)
    what = faults.ONE_INPUT.description
    expect_rejected(lambda: kurtosis_shrinks(networks), what)
    expect_rejected(lambda: expect_in_the_limit(statement, networks, over_time), what)
