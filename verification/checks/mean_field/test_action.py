"""The checks of ``derivations/chapters/mean_field/action.py``."""

import numpy as np
import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.language.fields.algebra import terms_with
from drivennet.derivations.language.fields.notation import (
    Q1,
    Average,
    Dot,
    J,
    Leaky,
    free,
    functional,
    source,
    x,
    x_tilde,
    xi,
)
from drivennet.derivations.language.notation import C_xx, N, i, j, sigma, t
from drivennet.numerics import theory
from drivennet.verification.checks.mean_field.shared import (
    HALF_THE_NOISE,
    TWICE_THE_GAIN,
    control,
    exchanged_times,
    full,
    random_gain,
    transposed_coupling,
)
from drivennet.verification.comparisons.symbolic import expect_equal, right_side_of
from drivennet.verification.harness.alterations.excuses import excuses
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import expect_rejected, note
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import replacing, right_side, swapping
from drivennet.verification.oracles.lattice import dt, expect_identity, lattices
from drivennet.verification.oracles.lattice.comparisons import (
    averaged_action,
    expect_coupling_average,
    expect_relative_order,
    exponent_of,
    source_terms,
)
from drivennet.verification.oracles.lattice.gaussians import integrated_mean, network, path_density
from drivennet.verification.witness import faults
from drivennet.verification.witness.declaration import witnessed
from drivennet.verification.witness.designs import ladder, toward_a_million
from drivennet.verification.witness.laboratory import laboratory
from drivennet.verification.witness.reading import expect_in_the_limit, over_networks
from drivennet.verification.witness.shrinking import expect_shrinking


@proof("gaussian_exponential", rejects={"a lost factor 1/2": right_side(lambda side: side**2)})
def test_gaussian_exponential_by_integration(statement):
    """Integrating over the Gaussian density gives the stated mean."""
    variance = sp.Symbol("Delta", positive=True)
    (u,) = statement.free_symbols
    sides = (
        side.replace(Average, lambda body: integrated_mean(body, u, variance))
        for side in statement.args
    )
    expect_equal(*sides, "the mean of the exponential")


@cache
def euler_density(lattice, state, drift):
    """The Euler-Maruyama chain moves by drift * dt and a Gaussian of variance 2 sigma^2 dt."""
    variance, move = 2 * sigma**2 * dt, state.subs(t, t + 1) - state - dt * drift
    steps = [lattice(move, place) for place in lattice.places(*state.units, t)]
    exponent = -sp.Add(*(step**2 for step in steps)) / (2 * variance)
    return sp.sqrt(2 * sp.pi * variance) ** -len(steps), exponent


def expect_euler_density(exponent, lattice, state, drift, sources=0):
    amplitude, found = path_density(lattice(exponent))
    normalisation, expected = euler_density(lattice, state, drift)
    expect_identity(found, expected + sources, "the exponent of the paths' density")
    expect_identity(amplitude, normalisation, "the normalisation")


@cache
def sources_of(lattice):
    return source_terms(network(lattice))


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
    for lattice in lattices():
        expect_euler_density(right_side_of(statement, free()), lattice, x(t), -x(t))


@excuses("free_action")
def sign_of_the_response_field(statement):
    """The response field runs over the whole imaginary axis, so its sign is a convention. The
    proof of the generating functional holds the couplings' term to the same one."""
    return [(statement.rhs, statement.rhs - 2 * Dot(x_tilde(), Leaky(x(), t)))]


@proof("generating_functional", rejects={"transposed couplings": swapping(J[i, j], J[j, i])})
def test_generating_functional_gives_the_path_density(statement):
    """The weight is the normalised density of the network's paths, for any transfer function."""
    exponent = exponent_of(statement, functional("Z", source()), x(), x_tilde())
    drift = ledger.statement("network_equation").rhs.xreplace({xi(t, unit=i): 0})
    for lattice in lattices():
        expect_euler_density(exponent, lattice, x(t, unit=i), drift, sources_of(lattice))


@witnessed("self_averaging", ladder, rejects={"1/N^2 for 1/N": swapping(1 / N, 1 / N**2)})
def test_population_mean_tends_to_the_correlation(statement, transfer):
    """Both sides, the left in one network and the right over all, close in as 1/sqrt(N)."""
    expect_in_the_limit(statement, ladder(transfer), over_networks)


@excuses("self_averaging")
def one_unit_more_or_less(statement):
    """One unit more or less changes a mean over N units by 1/N, which vanishes in the limit."""
    (total,) = statement.atoms(sp.Sum)
    shorter = [(total, sp.Sum(total.function, (i, *ends))) for ends in ((2, N), (1, N - 1))]
    return [*shorter, (1 / N, 1 / (N + 1))]


@excuses("self_averaging")
def symmetric_correlation(statement):
    """A unit's correlation with itself is symmetric in its two times."""
    return exchanged_times(C_xx)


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
    statement, networks = ledger.statement("self_averaging"), random_gain(transfer)
    what = faults.RANDOM_GAIN.description
    expect_rejected(lambda: scatter_shrinks(networks), what)
    expect_rejected(lambda: expect_in_the_limit(statement, networks, over_networks), what)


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


@excuses("coupling_average")
def either_direction(statement):
    """The couplings from j to i and from i to j have the same distribution."""
    return transposed_coupling(statement)


@proof(
    "regrouped_sum", rejects={"a lost diagonal term": right_side(lambda side: terms_with(side, j))}
)
def test_regrouped_sum_is_an_identity(statement):
    """Both sides are the same polynomial in the values of the paths."""
    for lattice in lattices():
        lattice.expect(statement)


@check("regrouped_sum", "symbolic")
def test_diagonal_term_is_of_relative_order(statement):
    """The diagonal term is smaller than the full sum by a factor N, but does not itself shrink."""
    expect_relative_order(statement)


@proof("averaged_functional", rejects={"a lost factor 1/2": replacing(Q1(), 2 * Q1())})
def test_averaged_functional_is_the_mean_over_couplings(statement):
    """The exponent is that of the network's own equations, averaged over input and couplings."""
    exponent = exponent_of(statement, ledger.statement("disorder_average").lhs, x(), x_tilde())
    for lattice in lattices():
        stated = lattice.defining(ledger.statement("population_field"))(exponent)
        expected = averaged_action(lattice) + sources_of(lattice)
        expect_identity(stated, expected, "the averaged exponent")
