"""The recursion in two times, against models that can be solved in another way."""

import numpy as np
import pytest
from scipy.linalg import toeplitz
from scipy.special import comb

from drivennet.derivations.model.transfer import as_transfer
from drivennet.numerics.doubles.two_times import TwoTimes


@pytest.mark.parametrize("slowness", [0, 1.5])
def test_linear_units_sum_the_paths_through_the_couplings(slowness):
    g, sigma, leak, start, steps = 0.9, 0.7, 0.3, 2.0, 12
    b, r = 1 - leak, np.exp(-leak / slowness) if slowness else 0.0
    times = np.arange(steps + 1)
    # (b + leak J)^t by powers of J, which are orthogonal and have the norms g^n.
    paths = comb(times[:, None], times) * b ** (times[:, None] - times) * (leak * g) ** times
    noise = sigma**2 * (1 - b**2) * (1 - b * r) / (1 + b * r) * toeplitz(r**times)
    delays = times[:, None] - 1 - times
    responses = np.where(delays[..., None] >= 0, paths[delays], 0)
    driven = np.einsum("tun,uv,svn->ts", responses, noise, responses)
    found = TwoTimes(g, sigma, leak, slowness, as_transfer("linear"), start, steps)
    assert found.tangent == pytest.approx(paths @ paths.T, abs=1e-11)
    assert found.overlap == pytest.approx(driven, abs=1e-11)
    assert found.covariance == pytest.approx(driven + start * paths @ paths.T, abs=1e-11)


def test_sine_units_that_keep_nothing_follow_three_numbers():
    g, sigma, variance, overlap, length = 2.0, 0.4, 0.05, 0.0, 1.0
    found = TwoTimes(g, sigma, 1.0, 0.0, as_transfer("sin"), variance, 10)
    for time in range(11):
        entries = [each[time, time] for each in (found.covariance, found.overlap, found.tangent)]
        assert entries == pytest.approx([variance, overlap, length], rel=1e-9)
        gain = g**2 * np.exp(-variance)
        length *= gain * np.cosh(variance)
        variance, overlap = gain * np.sinh([variance, overlap]) + sigma**2
