"""The full audit's sharpest comparison: matrix-free networks of up to a million units."""

from functools import partial

import numpy as np

from drivennet.derivations.language.notation import c0
from drivennet.numerics import theory
from drivennet.verification.harness.evidence import expect_close, note
from drivennet.verification.witness import predictions
from drivennet.verification.witness.declaration import off_by_percent, witnessed
from drivennet.verification.witness.designs import toward_a_million
from drivennet.verification.witness.laboratory import laboratory
from drivennet.verification.witness.measurement import measured
from drivennet.verification.witness.shrinking import expect_shrinking

full = partial(witnessed, scope="tanh", full_only=True)


def expect_within_three_per_mille(experiment, quantity, predicted):
    simulated = measured(experiment, quantity)
    variance = measured(experiment, "variance").mean.item()
    reason = "0.3% of c0: a bias under 0.1%, and over three standard errors"
    expect_close(
        simulated.mean, predicted, tolerance=0.003 * variance, reason=reason, at=simulated.at
    )
    deviation, stderr = abs(simulated.mean - predicted) / variance, simulated.stderr / variance
    note(
        f"{experiment.networks} networks of {experiment.n:,} units deviate by at most "
        f"{deviation.max():.3%} of c0, with a standard error of at most {stderr.max():.3%}.",
        deviation=deviation,
        stderr=stderr,
    )


@full("variance_condition", toward_a_million, rejects=off_by_percent(1, "a variance", c0))
def test_variance_of_a_million_units(statement, transfer):
    """Networks of a million units have this variance to 0.3%."""
    largest = toward_a_million(transfer)[-1]
    predicted = predictions.solutions(statement, c0, largest, theory.variance)
    expect_within_three_per_mille(largest, "variance", predicted)


@full("lag_velocity", toward_a_million, rejects=off_by_percent(5, "a velocity"))
def test_autocorrelation_of_a_million_units(statement, transfer):
    """Networks of a million units have this autocorrelation to 0.3% of the variance."""
    largest = toward_a_million(transfer)[-1]
    predicted = predictions.autocorrelation(statement.rhs, largest)
    expect_within_three_per_mille(largest, "autocorrelation", predicted)


@full("self_averaging", toward_a_million)
def test_deviation_falls(transfer):
    """A single network's variance closes in on the theory as 1/sqrt(N), over two decades of N."""
    *ladder, largest = toward_a_million(transfer)

    def deviation(experiment, samples):
        return (samples["variance"] / theory.variance(*experiment.points[0]) - 1) ** 2

    # The largest networks are too few for an error bar on a mean square, so the fit omits them.
    expect_shrinking(ladder, deviation, "the relative deviation from the theory")
    last = np.sqrt(deviation(largest, laboratory.samples(largest)).mean())
    note(f"At N = {largest.n:,} it is {last:.3%}.", deviation_of_largest=last)
