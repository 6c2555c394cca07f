"""The checks of ``derivations/chapters/mean_field/unit.py``."""

from functools import cache, partial

from drivennet.derivations import ledger
from drivennet.derivations.language.fields.notation import x
from drivennet.derivations.language.notation import g, phi, s, sigma, t
from drivennet.verification.checks.mean_field.shared import (
    HALF_THE_NOISE,
    control,
    one_unit,
    shrinks,
)
from drivennet.verification.harness.checks import proof
from drivennet.verification.harness.evidence import expect_rejected
from drivennet.verification.harness.variants import in_part, replacing, right_side, scaled
from drivennet.verification.oracles.lattice import expect_identity, unknown_mean
from drivennet.verification.oracles.lattice.gaussians import Process
from drivennet.verification.witness import faults
from drivennet.verification.witness.declaration import witnessed
from drivennet.verification.witness.designs import control_ladder, ladder

drift_shrinks = partial(shrinks, "covariance_drift", "the variation of C(t + 1, t) with t")
unsettled = partial(control_ladder, transient=0.0, initial_variance=400.0)
kurtosis_shrinks = partial(shrinks, "excess_kurtosis", "the excess kurtosis of the recurrent input")
one_input = partial(control_ladder, fault=faults.ONE_INPUT)


def expect_effective_weight(statement):
    lattice = one_unit()
    expected = lattice(ledger.statement("effective_functional").rhs.exponent)
    expect_identity(Process.of_equations(lattice, *statement).exponent(), expected, "the action")


@proof(
    "effective_unit",
    rejects={
        "a recurrent noise without g^2": replacing(g, 1),
        "noise without its factor 2": HALF_THE_NOISE,
        "the sign of the leak": in_part(0, right_side(lambda side: side + 2 * x(t))),
    },
)
def test_effective_unit_has_the_effective_weight(statement):
    """Averaged over its two noises, the equation gives the functional of one unit."""
    expect_effective_weight(statement)


@proof(
    "combined_noise",
    rejects={"a lost white part": replacing(sigma, 0), "a factor 2": in_part(1, scaled(2))},
)
def test_combined_noise_has_the_effective_weight(statement):
    """One noise with the summed correlation gives the same weight of paths."""
    expect_effective_weight(statement)


@cache
def effective_process():
    return Process.of_equations(one_unit(), *ledger.statement("effective_unit"))


@proof(
    "covariance_equation",
    rejects={"noise without its factor 2": HALF_THE_NOISE, "g for g^2": replacing(g**2, g)},
)
def test_covariance_of_the_solved_unit(statement):
    """The covariance of the solved unit obeys the equation, for any output correlation."""
    process = effective_process()
    lattice = one_unit().changed(
        mean=lambda pair: unknown_mean(pair) if pair.has(phi) else process.mean(pair)
    )
    lattice.expect(statement, t, s)


@witnessed("stationarity", ladder)
def test_stationarity(transfer):
    """The covariance at a fixed lag varies less and less over time, as 1/sqrt(N)."""
    drift_shrinks(ladder(transfer))


@control("stationarity", unsettled)
def test_stationarity_can_fail(transfer):
    """Rejects networks that are measured before they have settled."""
    expect_rejected(lambda: drift_shrinks(unsettled(transfer)), "networks without a transient")


@witnessed("gaussian_input", ladder)
def test_gaussian_input(transfer):
    """The kurtosis of the recurrent input across units tends to a Gaussian's as 1/sqrt(N)."""
    kurtosis_shrinks(ladder(transfer))


@control("gaussian_input", one_input)
def test_gaussian_input_can_fail(transfer):
    """Rejects units that have one input each."""
    expect_rejected(lambda: kurtosis_shrinks(one_input(transfer)), faults.ONE_INPUT.description)
