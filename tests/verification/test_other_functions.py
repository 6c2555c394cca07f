"""Steps of the audit that ask more of a check for some functions than for tanh."""

import pytest

from drivennet.verification.harness.runner import run_audit


@pytest.mark.parametrize(
    ("transfer", "step", "status"),
    [
        ("logistic", "equation_of_motion", "proved"),  # nearly all of c0 is static
        ("x/(1+abs(x))", "sparse_readout", "assumed"),  # its chaos is slow
    ],
)
def test_the_step_passes(transfer, step, status):
    report = run_audit([step], transfer=transfer, fatal_warnings=True)
    assert report["passed"] and report["steps"][0]["status"] == status
