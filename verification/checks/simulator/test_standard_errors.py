"""The standard errors that ``simulate`` reports, against the scatter of independent repeats."""

from functools import partial

from drivennet.verification.harness.evidence import expect_rejected
from drivennet.verification.harness.options import options
from drivennet.verification.witness.declaration import witnessed
from drivennet.verification.witness.laboratory import laboratory
from drivennet.verification.witness.repeats import (
    ONE_NETWORK,
    SEVERAL_NETWORKS,
    expect_matching_scatter,
)

on_repeats = partial(witnessed, "self_averaging", scope="tanh")


def one_network(_=None):
    return ONE_NETWORK.experiment(options.size(100, 600))


def several_networks(_=None):
    return SEVERAL_NETWORKS.experiment(options.size(70, 600))


def errors_match(experiment, factor=1.0):
    """With a factor, these are the runs of a simulator whose errors are off by it."""
    samples = laboratory.samples(experiment)
    values, stderrs = samples["values"][:, 0], samples["stderrs"][:, 0]
    expect_matching_scatter(experiment.observer, values, factor * stderrs)


def rejects(factor):
    for experiment in (one_network(), several_networks()):
        expect_rejected(partial(errors_match, experiment, factor), f"errors {factor} times as long")


@on_repeats(one_network)
def test_errors_of_one_network():
    """Every standard error of one network matches the scatter of its runs with other input."""
    errors_match(one_network())


@on_repeats(several_networks)
def test_errors_of_several_networks():
    """Every standard error of several networks matches the scatter of runs with other networks."""
    errors_match(several_networks())


@on_repeats(one_network, several_networks, kind="mutation")
def test_short_errors_are_noticed():
    """Rejects a simulator that halves its standard errors."""
    rejects(0.5)


@on_repeats(one_network, several_networks, kind="mutation")
def test_long_errors_are_noticed():
    """Rejects a simulator that doubles its standard errors."""
    rejects(2)
