"""The promise that an error is rejected holds for each regime, lag and sign by itself."""

import numpy as np
import pytest

from drivennet.verification.comparisons import sharpness
from drivennet.verification.harness.evidence import Mismatch, collecting
from drivennet.verification.witness.limits import Limit


def lags(regime, tolerances, deviation=0.0, variance=2.0):
    found = Limit(np.ones((1, 2)) + deviation, np.array([tolerances]), "a reason", {})
    return sharpness.Comparison(regime, "autocorrelation", found, np.ones(2), variance)


SHARP = lags("calm", [0.05, 0.05])


@pytest.mark.parametrize(
    ("blunt", "side"),
    [(lags("wild", [0.05, 0.07]), "high|low"), (lags("wild", [0.05, 0.05], -0.02), "low")],
)
def test_one_blunt_comparison_fails_the_mutation_and_is_named(blunt, side):
    with collecting() as evidence:
        sharpness.expect_agreement([SHARP, blunt])
        with pytest.raises(Mismatch, match=rf"too ({side}) by 3% of the variance .*\(wild\)"):
            sharpness.expect_errors_rejected([SHARP, blunt])
    assert "beyond 3.5%" in evidence.notes[0] and evidence.notes[0].endswith("missed in: wild.")


def test_a_silent_network_has_no_share_of_its_variance_to_resolve():
    with collecting() as evidence:
        sharpness.expect_errors_rejected([SHARP, lags("silent", [1, 1], variance=0.0)])
    assert evidence.comparisons == 1
