"""The comparison of the simulator's standard errors with its scatter."""

import numpy as np
import pytest

from drivennet.simulation.measures import statistics
from drivennet.simulation.measures.catalogue import MEASURES
from drivennet.verification.harness.evidence import Mismatch, collecting
from drivennet.verification.witness import repeats
from drivennet.verification.witness.laboratory import Laboratory


def gaussian_runs():
    """Three networks a run, with Student's factor for two degrees of freedom from a table."""
    draws = np.random.default_rng(0).standard_normal((3, 400, len(MEASURES)))
    return draws.mean(axis=0), 4.527 / 2 * draws.std(axis=0, ddof=1) / np.sqrt(3)


@pytest.mark.parametrize("factor", [3**-0.5, 3**0.5])
def test_one_wrong_error_among_right_ones_is_named(factor):
    values, stderrs = gaussian_runs()
    with collecting():
        repeats.expect_matching_scatter(repeats.SEVERAL_NETWORKS, values, stderrs)
        stderrs[:, list(MEASURES).index("curvature")] *= factor
        with pytest.raises(Mismatch, match="measure = curvature"):
            repeats.expect_matching_scatter(repeats.SEVERAL_NETWORKS, values, stderrs)


@pytest.mark.parametrize("call", [repeats.ONE_NETWORK, repeats.SEVERAL_NETWORKS])
def test_a_fault_in_the_simulators_statistics_reaches_every_error(call, monkeypatch):
    """So the audit's wrong variants, which scale the errors, stand for such a simulator."""
    right, factor = Laboratory().samples(call.experiment(2)), statistics.student_factor
    monkeypatch.setattr(statistics, "student_factor", lambda freedom: factor(freedom) / 2)
    wrong = Laboratory().samples(call.experiment(2))
    assert np.array_equal(wrong["values"], right["values"])
    assert wrong["stderrs"] == pytest.approx(right["stderrs"] / 2)
    assert np.all(right["values"][0] != right["values"][1])
