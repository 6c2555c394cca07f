"""The statistics behind the audit's comparisons with simulation."""

import numpy as np
import pytest
from scipy.signal import lfilter

from drivennet.verification.harness.evidence import Mismatch, collecting
from drivennet.verification.witness import observers
from drivennet.verification.witness.experiment import Recording
from drivennet.verification.witness.measurement import Measurement
from drivennet.verification.witness.shrinking import fitted_power


def measurement(values, allowance=0.0):
    shape = np.shape(values)[1:]
    at = {"g": np.arange(np.prod(shape)).reshape(shape), "N": np.full(shape, 100)}
    return Measurement("x", np.array(values, float), np.full(shape, allowance), at, "tanh(x)")


def test_scatter_alone_exceeds_the_tolerance_as_often_as_stated():
    noise = measurement(np.random.default_rng(0).standard_normal((4, 3_000_000)))
    # A Poisson count with mean 30. A Gaussian's multiple in place of Student's would give 65,000.
    assert 12 <= np.sum(abs(noise.mean) > noise.tolerance) <= 55


def test_the_report_names_the_function_and_both_sides():
    with collecting() as evidence:
        measurement([[1.0], [1.5]]).expect([1.2])
    (table,) = evidence.tables
    assert (table["source"], table["at"]) == ("2 networks with phi = tanh(x)", ["g", "N"])
    # Student's law for one degree of freedom is Cauchy's.
    tolerance = pytest.approx(0.25 / np.tan(np.pi * 1e-5 / 2))
    figures = {"simulated": 1.25, "stderr": 0.25, "expected": 1.2, "tolerance": tolerance}
    assert table["rows"] == [{"at": [0, 100], **figures}]
    assert evidence.measured["x_theory"] == [1.2]


def test_a_table_keeps_every_comparison_also_one_that_fails():
    exact = measurement([[1], [1]], allowance=0.1)
    with collecting() as evidence:
        exact.expect(1.05)
        exact.expect_at_most(3)
        with pytest.raises(Mismatch):
            exact.expect(np.inf)
    found = [(t["is_bound"], [row["expected"] for row in t["rows"]]) for t in evidence.tables]
    assert found == [(False, [1.05, None]), (True, [3])]


def test_a_mismatch_names_the_clearest_point():
    exact = measurement([[1, 1, 1], [1, 1, 1]], allowance=0.1)
    with collecting():
        exact.expect([1.05, 0.95, 1])
        with pytest.raises(Mismatch, match="at g = 2"):
            exact.expect([1.2, 1, 0.5])
        with pytest.raises(Mismatch, match="at g = 1"):
            exact.expect([1, np.nan, 1])


def test_a_sign_within_the_tolerance_is_not_accepted():
    with collecting():
        measurement([[-0.2], [-0.2]], allowance=0.1).expect_sign(-1)
        with pytest.raises(Mismatch):
            measurement([[-0.05], [-0.05]], allowance=0.1).expect_sign(-1)


def test_allowances_add_up_whatever_the_signs_of_the_weights():
    difference = measurement([[3, 1], [5, 1]], 0.1).weighted_sum(np.array([1, -1]), over="g")
    assert (difference.mean, difference.stderr, difference.allowance) == pytest.approx((3, 1, 0.2))


def test_fitted_powers_scatter_by_their_standard_error():
    sizes, rng = (50, 250, 1250), np.random.default_rng(0)
    _, powers, errors = fitted_power(sizes, [rng.chisquare(1, (48, 4000)) / n for n in sizes])
    assert powers.mean() == pytest.approx(-0.5, abs=4 * powers.std() / np.sqrt(4000))
    # The error is propagated to first order, which is good to a tenth at 48 samples.
    assert errors.mean() == pytest.approx(powers.std(), rel=0.1)


def test_readout_of_uncoupled_units_has_their_exact_memory():
    window, n, rng = observers.READOUT_WINDOW, 32, np.random.default_rng(0)
    decay = np.exp(-window)
    noise = rng.standard_normal((100_000, n))
    run = {"trajectory": lfilter([0, 1], [1, -decay], noise, axis=0), "input": noise.sum(axis=1)}
    memory = observers.readout(Recording(None, 0, None, run))["readout_memory"]
    exact = (1 - decay**2) * np.exp(window - 2 * np.array(observers.READOUT_LAGS)) / window
    # Four standard errors of a squared correlation from this many samples.
    tolerance = 4 * 2 * np.sqrt(exact * window / len(noise)) / window
    assert np.all(abs(memory - exact) < tolerance)
