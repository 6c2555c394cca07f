"""The checks of ``derivations/chapters/maps/definitions.py``."""

import numpy as np
import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.maps.definitions import D
from drivennet.derivations.language.fields.notation import Average, Field, alpha, beta
from drivennet.derivations.language.notation import C_xi, b, ell, g, k, phi, r, s, sigma, t
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.comparisons.symbolic import expect_equal, right_side_of
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import expect_close
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import in_part, replacing, scaled
from drivennet.verification.oracles import stepped_networks

APART = sp.Symbol("d", positive=True, integer=True)


def expect_input(statement, kept):
    """It has the defined shape, and gives an uncoupled unit the variance sigma^2."""
    law = right_side_of(statement, C_xi(k))
    shape = ledger.statement("map_input_statistics")[1].rhs.subs(D, 1)
    variance = law.xreplace({k: sp.S.Zero})
    # The state is the sum of b^n times the input n steps ago. Pairs of terms that lie d steps
    # apart form a geometric series in b^2, and those sums one in b r.
    ratio = b * shape.subs(k, 1).subs(r, kept)
    expect_equal(variance * (1 + 2 * ratio / (1 - ratio)) / (1 - b**2), sigma**2, "the variance")
    for lag in (sp.S.One, APART, -APART):
        expected = variance * shape.subs(k, lag).subs(r, kept)
        expect_equal(law.xreplace({k: lag}), expected, "the correlation")


@proof("map_correlated_input", rejects={"the variance of white input": replacing(b * r, 0)})
def test_correlated_input_gives_the_variance(statement):
    """Summed over all earlier steps, this input gives an uncoupled unit the variance sigma^2."""
    expect_input(statement, r)


@proof("map_white_input", rejects={"Euler's noise": replacing(1 - b**2, 2 * (1 - b))})
def test_white_input_gives_the_variance(statement):
    """Summed over all earlier steps, this input gives an uncoupled unit the variance sigma^2."""
    expect_input(statement, 0)


COUPLING, LEAK = 2.0, 0.7
PLACES = [{alpha: 0, beta: other, t: 4, s: time} for other in (0, 1) for time in (4, 2)]


@cache
def paths():
    return stepped_networks.replica_paths(COUPLING, LEAK)


def in_networks(expression, place):
    """Its value in each network, and for each unit unless it is an average."""
    values = {g: COUPLING, ell: LEAK, b: 1 - LEAK}
    for node in sp.postorder_traversal(expression):
        if isinstance(node, Field):
            replica, time = (sum(part.xreplace(place)) for part in (node.replicas, node.times))
            values[node] = paths()[node.name][int(time), int(replica)] if time >= 0 else np.nan
        elif isinstance(node, Average):
            values[node] = value_of(node.args[0], values).mean(axis=-1, keepdims=True)
        elif isinstance(node, phi):
            values[node] = np.tanh(value_of(node.args[0], values))
    return value_of(expression, values)


def expect_no_mean(samples, what):
    """``samples`` has a row for each network, and is of order one."""
    means = samples.mean(axis=-1)
    expect_close(
        means.mean(),
        0,
        tolerance=6 * means.std(ddof=1) / np.sqrt(len(means)) + 4 / stepped_networks.UNITS,
        reason="six standard errors, and 4/N for the finite size",
        at={"mean": what},
    )


@check("map_effective_units", "simulation", rejects={"half the noise": in_part(1, scaled(0.5))})
def test_the_recurrent_input_is_this_noise(statement):
    """In dense maps with correlated input, the recurrent input of two replicas has this covariance.
    It has no excess kurtosis, and no correlation with the input or the start."""
    for place in PLACES:
        dynamics, statistics = (in_networks(part.lhs - part.rhs, place) for part in statement)
        expect_close(np.abs(dynamics).max(), 0, tolerance=1e-12, reason="rounding")
        expect_no_mean(statistics, "the covariance")
    noise = paths()["eta"][-1, 0]
    noise = noise / np.sqrt((noise**2).mean(axis=-1, keepdims=True))
    expect_no_mean(noise**4 / 3 - 1, "the kurtosis")
    expect_no_mean(noise * paths()["xi"][-2, 0], "the correlation with the input")
    expect_no_mean(noise * paths()["x"][0, 0], "the correlation with the start")
