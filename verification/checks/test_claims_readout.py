"""A readout of many units, on the linear network that has the covariances of the real one."""

from functools import cache

import numpy as np
from scipy import linalg

from drivennet.derivations.chapters.claims.optimum import omega
from drivennet.numerics import theory
from drivennet.verification.harness.checks import check
from drivennet.verification.harness.evidence import expect_at_most, expect_relatively_close, note
from drivennet.verification.harness.variants import in_part, replacing
from drivennet.verification.oracles.readout_law import (
    equivalent_network,
    predicted_memory,
    ridge_memory,
)

POINT, LAGS, FRACTIONS = (1.2, 0.7), (0.25, 1, 3), (0.1, 0.25, 0.5, 1.0)


@cache
def inverted_directly(fraction):
    """Equation 21 as it stands, averaged over disjoint readouts, in units of K/N."""
    network = equivalent_network(*POINT)
    signals = [network.signal_covariance(lag) for lag in LAGS]
    memory = np.zeros(len(LAGS))
    for units in np.split(np.arange(len(network.drift)), round(1 / fraction)):
        block = np.ix_(units, units)
        inverse = linalg.inv(network.covariance[block])
        memory += [(inverse * signal[block]).sum() for signal in signals]
    return memory


@check(
    "readout_size",
    "numeric",
    scope="tanh",
    rejects={"a ridge twice as large": in_part(0, replacing(omega, 2 * omega))},
)
def test_a_subset_of_units_acts_as_a_ridge(statement):
    """For a tenth of the units up to all of them, the ridge gives what inverting their
    covariance does."""
    direct = np.array([inverted_directly(fraction) for fraction in FRACTIONS])
    expect_relatively_close(
        ridge_memory(statement, *POINT, FRACTIONS, LAGS),
        direct,
        tolerance=0.015,
        reason="the law is exact as N grows; at 300 units its bias is 0.003 and its scatter 0.002",
        at={"K/N": np.broadcast_to(np.c_[list(FRACTIONS)], direct.shape)},
    )


@check("readout_size", "numeric", scope="tanh", shows="counterexample")
def test_the_memory_curve_holds_for_few_units_only(statement):
    """The law tends to equation 22 for few units; with all units, lag 3 keeps less than half of
    it."""
    sparse = theory.memory_curve(LAGS, *POINT)
    expect_relatively_close(
        ridge_memory(statement, *POINT, [1e-6], LAGS[:2])[0],
        sparse[:2],
        tolerance=0.04,
        reason="five times the scatter of 0.007 between matrices of 300 units, and the bias",
    )
    fractions = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0]
    ratios = predicted_memory(statement, *POINT, fractions, LAGS) / sparse
    expect_at_most(ratios[-1, -1], 0.5, reason="an inequality")
    expect_at_most(1, ratios[-1, 0], reason="an inequality")
    note(
        f"At g = {POINT[0]} and sigma = {POINT[1]}, the memory at lag 3 is {ratios[0, -1]:.0%} of "
        f"equation 22 for K/N = 0.01, {ratios[3, -1]:.0%} for 0.1 and {ratios[-1, -1]:.0%} for K "
        f"= N. At lag 0.25, K = N gives {ratios[-1, 0]:.0%}.",
        fractions=fractions,
        lags=LAGS,
        ratios=ratios,
    )
