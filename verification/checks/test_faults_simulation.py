"""Faults planted in the simulator, each of which the comparison with the theory must catch."""

from functools import partial

from drivennet.derivations import ledger
from drivennet.verification.comparisons.simulated import expect_value, expect_variance
from drivennet.verification.harness.evidence import expect_rejected
from drivennet.verification.witness import designs, faults
from drivennet.verification.witness.declaration import witnessed


def agrees(experiment):
    if experiment.measure == ("variance",):
        expect_variance(ledger.statement("variance_condition"), experiment)
    else:
        expect_value(ledger.statement("lyapunov_exponent").rhs, experiment, "lyapunov_exponent")


def catching(fault, step, quantity):
    sound, faulty = (partial(designs.planted, planted, quantity) for planted in (None, fault))

    def test(transfer):
        # Failing on the faulty simulator means something only if the sound one passes.
        agrees(sound(transfer))
        expect_rejected(lambda: agrees(faulty(transfer)), fault.description)

    test.__doc__ = f"Catches a simulator with {fault.description}."
    return witnessed(step, sound, faulty, kind="mutation", scope="tanh")(test)


test_weak_noise = catching(faults.WEAK_NOISE, "variance_condition", "variance")
test_strong_coupling = catching(faults.STRONG_COUPLING, "variance_condition", "variance")
test_symmetric_couplings = catching(faults.SYMMETRIC, "variance_condition", "variance")
test_tangent_without_slope = catching(faults.UNIT_SLOPE, "lyapunov_exponent", "lyapunov_exponent")
