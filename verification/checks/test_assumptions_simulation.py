"""Evidence for the named assumptions: what they neglect shrinks as the network grows.

Each check also runs on a model for which its assumption is false, and must then fail.
"""

from functools import partial

import numpy as np

from drivennet.derivations import ledger
from drivennet.derivations.language.means import VALUE, f
from drivennet.derivations.language.notation import C_phi, c0, s, t
from drivennet.verification.harness.evidence import expect_rejected
from drivennet.verification.witness import faults, predictions
from drivennet.verification.witness.declaration import witnessed
from drivennet.verification.witness.designs import control_ladder, ladder
from drivennet.verification.witness.shrinking import expect_shrinking

control = partial(witnessed, kind="mutation", scope="tanh")
# More networks, as the scatter would be small if nearly all happened to draw the same gain.
random_gain = partial(control_ladder, fault=faults.RANDOM_GAIN, networks=36)
one_input = partial(control_ladder, fault=faults.ONE_INPUT)
shared_input = partial(control_ladder, fault=faults.SHARED_INPUT)
unsettled = partial(control_ladder, transient=0.0, initial_variance=400.0)


def scatter_shrinks(experiments):
    def scatter(_, samples):
        covariance = samples["covariance"]
        return (covariance - covariance.mean(axis=0)) ** 2

    expect_shrinking(experiments, scatter, "the scatter between networks")


def field_closes_in(experiments):
    field, _ = ledger.statement("saddle_point_solution")
    saddle = field.rhs.subs(C_phi(t, s), f(VALUE, c0, c0))

    def distance(experiment, samples):
        expected = predictions.evaluated(saddle, experiment)[:, None]
        return np.mean((samples["auxiliary_field"] - expected) ** 2, axis=-1)

    expect_shrinking(experiments, distance, "the field's distance from the saddle point")


def shrinks(quantity, what, experiments):
    expect_shrinking(experiments, lambda _, samples: samples[quantity], what)


kurtosis_shrinks = partial(shrinks, "excess_kurtosis", "the excess kurtosis of the recurrent input")
drift_shrinks = partial(shrinks, "covariance_drift", "the variation of C(t + 1, t) with t")
correlation_shrinks = partial(shrinks, "cross_correlation", "the correlation of two units")


@witnessed("self_averaging", ladder)
def test_self_averaging(transfer):
    """The autocorrelation differs less and less between networks, as 1/sqrt(N)."""
    scatter_shrinks(ladder(transfer))


@control("self_averaging", random_gain)
def test_self_averaging_can_fail(transfer):
    """Rejects networks that each draw their own gain."""
    expect_rejected(lambda: scatter_shrinks(random_gain(transfer)), faults.RANDOM_GAIN.description)


@witnessed("saddle_point", ladder)
def test_saddle_point(transfer):
    """The auxiliary field of a simulated network closes in on the saddle point as 1/sqrt(N)."""
    field_closes_in(ladder(transfer))


@control("saddle_point", random_gain)
def test_saddle_point_can_fail(transfer):
    """Rejects networks that each draw their own gain."""
    expect_rejected(lambda: field_closes_in(random_gain(transfer)), faults.RANDOM_GAIN.description)


@witnessed("gaussian_input", ladder)
def test_gaussian_input(transfer):
    """The kurtosis of the recurrent input across units tends to a Gaussian's as 1/sqrt(N)."""
    kurtosis_shrinks(ladder(transfer))


@control("gaussian_input", one_input)
def test_gaussian_input_can_fail(transfer):
    """Rejects units that have one input each."""
    expect_rejected(lambda: kurtosis_shrinks(one_input(transfer)), faults.ONE_INPUT.description)


@witnessed("stationarity", ladder)
def test_stationarity(transfer):
    """The covariance at a fixed lag varies less and less over time, as 1/sqrt(N)."""
    drift_shrinks(ladder(transfer))


@control("stationarity", unsettled)
def test_stationarity_can_fail(transfer):
    """Rejects networks that are measured before they have settled."""
    expect_rejected(lambda: drift_shrinks(unsettled(transfer)), "networks without a transient")


# Without the symmetry, the units' static parts would have to be taken out first.
@witnessed("sparse_readout", ladder, scope="odd")
def test_sparse_readout(transfer):
    """The correlation between two units falls as 1/sqrt(N)."""
    correlation_shrinks(ladder(transfer))


@control("sparse_readout", shared_input)
def test_sparse_readout_can_fail(transfer):
    """Rejects units that share their recurrent input."""
    description = faults.SHARED_INPUT.description
    expect_rejected(lambda: correlation_shrinks(shared_input(transfer)), description)
