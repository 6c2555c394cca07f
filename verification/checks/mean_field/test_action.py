"""The checks of ``derivations/chapters/mean_field/action.py``."""

import numpy as np
import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.language.fields.algebra import terms_with
from drivennet.derivations.language.fields.notation import Q1, Average, Dot, J, x, x_tilde, xi
from drivennet.derivations.language.notation import N, i, j, sigma, t
from drivennet.numerics import theory
from drivennet.verification.checks.mean_field.shared import (
    HALF_THE_NOISE,
    TWICE_THE_GAIN,
    control,
    full,
    random_gain,
)
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import expect_rejected, note
from drivennet.verification.harness.variants import replacing, right_side, swapping
from drivennet.verification.oracles.lattice import Lattice, dt, expect_identity
from drivennet.verification.oracles.lattice.comparisons import (
    averaged_action,
    expect_coupling_average,
    expect_relative_order,
    source_terms,
)
from drivennet.verification.oracles.lattice.gaussians import (
    gaussian_transform,
    network,
    path_density,
)
from drivennet.verification.witness import faults
from drivennet.verification.witness.declaration import witnessed
from drivennet.verification.witness.designs import ladder, toward_a_million
from drivennet.verification.witness.laboratory import laboratory
from drivennet.verification.witness.shrinking import expect_shrinking


@proof("gaussian_exponential", rejects={"a lost factor 1/2": right_side(lambda side: side**2)})
def test_gaussian_exponential_by_integration(statement):
    """Integrating over the Gaussian density gives the stated mean."""
    variance = sp.Symbol("Delta", positive=True)
    (u,) = statement.free_symbols
    rate = -statement.lhs.args[0].exp / u
    mean = gaussian_transform()(rate, variance) / gaussian_transform()(0, variance)
    expect_identity(
        statement.rhs.subs(Average(u**2), variance), mean, "the mean of the exponential"
    )


def expect_euler_density(exponent, lattice, state, drift, sources=0):
    """The Euler-Maruyama chain moves by drift * dt and a Gaussian of variance 2 sigma^2 dt."""
    variance, expected, count = 2 * sigma**2 * dt, sources, 0
    for place in lattice.places(*state.units, t):
        step = lattice(state.subs(t, t + 1) - state - dt * drift, place)
        expected, count = expected - step**2 / (2 * variance), count + 1
    amplitude, found = path_density(exponent)
    expect_identity(found, expected, "the exponent of the paths' density")
    expect_identity(amplitude**2, (2 * sp.pi * variance) ** -count, "the normalisation")


@proof(
    "free_action",
    rejects={
        "noise without its factor 2": HALF_THE_NOISE,
        "a real response field": replacing(sigma**2, -(sigma**2)),
        "a lost leak": right_side(lambda side: side - Dot(x_tilde(), x())),
    },
)
def test_free_action_gives_the_path_density(statement):
    """Integrated over the response field, the action gives the density of a leaky unit's path."""
    lattice = Lattice(slices=3)
    expect_euler_density(lattice(statement.rhs), lattice, x(t), -x(t))


@proof(
    "generating_functional",
    rejects={
        "the sign of the coupling": swapping(J[i, j], -J[i, j]),
        "transposed couplings": swapping(J[i, j], J[j, i]),
    },
)
def test_generating_functional_gives_the_path_density(statement):
    """The weight is the normalised density of the network's paths, for any transfer function."""
    lattice = Lattice()
    drift = ledger.statement("network_equation").rhs.subs(xi(t, unit=i), 0)
    sources = source_terms(network(lattice))
    expect_euler_density(lattice(statement.rhs.exponent), lattice, x(t, unit=i), drift, sources)


def scatter_shrinks(experiments):
    def scatter(_, samples):
        covariance = samples["covariance"]
        return (covariance - covariance.mean(axis=0)) ** 2

    expect_shrinking(experiments, scatter, "the scatter between networks")


@witnessed("self_averaging", ladder)
def test_self_averaging(transfer):
    """The autocorrelation differs less and less between networks, as 1/sqrt(N)."""
    scatter_shrinks(ladder(transfer))


@control("self_averaging", random_gain)
def test_self_averaging_can_fail(transfer):
    """Rejects networks that each draw their own gain."""
    expect_rejected(lambda: scatter_shrinks(random_gain(transfer)), faults.RANDOM_GAIN.description)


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


@proof(
    "coupling_average", rejects={"a lost factor 1/2": TWICE_THE_GAIN, "a lost 1/N": replacing(N, 1)}
)
def test_coupling_average_by_integration(statement):
    """Integrating over the coupling's density gives the stated exponent."""
    expect_coupling_average(statement)


@proof(
    "regrouped_sum",
    rejects={
        "a lost diagonal term": right_side(lambda side: terms_with(side, j)),
        "the sign of the diagonal term": right_side(lambda side: 2 * terms_with(side, j) - side),
    },
)
def test_regrouped_sum_is_an_identity(statement):
    """Both sides are the same polynomial for one, two and three units."""
    for units in (1, 2, 3):
        Lattice(units=units).expect(statement)


@check("regrouped_sum", "symbolic")
def test_diagonal_term_is_of_relative_order(statement):
    """The diagonal term is smaller than the full sum by a factor N, but does not itself shrink."""
    expect_relative_order(statement)


@proof(
    "averaged_functional",
    rejects={
        "a lost factor 1/2": replacing(Q1(), 2 * Q1()),
        "the sign of the recurrent term": replacing(Q1(), -Q1()),
    },
)
def test_averaged_functional_is_the_mean_over_couplings(statement):
    """The exponent is that of the network's own equations, averaged over input and couplings."""
    lattice = Lattice().defining(ledger.statement("population_field"))
    expected = averaged_action(lattice) + source_terms(network(lattice))
    expect_identity(lattice(statement.rhs.exponent), expected, "the averaged exponent")
