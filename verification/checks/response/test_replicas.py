"""The checks of ``derivations/chapters/response/replicas.py``."""

from functools import partial

import sympy as sp

from drivennet.derivations.language.algebra import residual
from drivennet.derivations.language.fields.algebra import in_replica
from drivennet.derivations.language.fields.notation import (
    Dot,
    Variation,
    functional,
    n,
    pair_source,
    signal_source,
    source,
    x,
    x_tilde,
    z,
)
from drivennet.derivations.language.notation import i, j, phi, sigma, t, t0, v
from drivennet.verification.checks.response.shared import (
    CUBIC,
    LATE,
    afterwards,
    any_network,
    expect_all_zero,
    solved_networks,
)
from drivennet.verification.comparisons.symbolic import expect_zero, right_side_of
from drivennet.verification.harness.checks import check, printed_form, proof
from drivennet.verification.harness.evidence import expect_true
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import in_part, right_side, scaled, swapping
from drivennet.verification.oracles.input_modes import input_modes
from drivennet.verification.oracles.lattice import expect_identity, lattices
from drivennet.verification.oracles.lattice.comparisons import (
    exponent_of,
    source_terms,
    with_signal,
)
from drivennet.verification.oracles.lattice.gaussians import network

RESPONSE_VARIANTS = {"a lost factor 2": scaled(sp.S.Half)}
ONE_INPUT = right_side(lambda side: in_replica(side, 1))
SOURCE_VARIANTS = {
    "a factor 2 for the factor 4": in_part(0, scaled(sp.S.Half)),
    "only the diagonal of the weights": in_part(0, swapping(v[n], v[n] * sp.KroneckerDelta(j, n))),
}


def printed_with(repair):
    """The printed exponent of one unit, with one of its two faults mended."""

    def variant(_):
        printed = printed_form("signal_functional")
        summand = printed.rhs.exponent.function
        return printed.xreplace({summand: repair(summand)})

    return variant


@cache
def averaged_with_sources(lattice):
    process = network(lattice)
    return process.exponent(source_terms(process) + with_signal(lattice)(Dot(signal_source(), z())))


@proof(
    "signal_functional",
    refutes_print=True,
    rejects={
        "the printed form with only the response field restored": printed_with(
            lambda summand: summand.xreplace({phi(x(unit=j)): Dot(x_tilde(unit=i), phi(x(unit=j)))})
        ),
        "the printed form with only the signal's variance restored": printed_with(
            lambda summand: summand + sigma**2 * v[i] ** 2 * Dot(signal_source(), signal_source())
        ),
        "the sign of the mixed term": swapping(v[i], -v[i]),
    },
)
def test_signal_functional_is_the_mean_over_the_input(statement):
    """The exponent is that of the network's equations and both sources, averaged over the input."""
    exponent = exponent_of(statement, functional("Z", source(), signal_source()), x(), x_tilde())
    for lattice in lattices():
        # The printed coupling term is no scalar product, so it needs a time: any will do.
        expect_identity(lattice(exponent, {t: 1}), averaged_with_sources(lattice), "the exponent")


def expect_in_any_network(relation):
    for lattice in map(any_network, lattices()):
        expect_all_zero(lattice(residual(relation), place) for place in afterwards(lattice))


@proof("correlation_as_response", rejects=RESPONSE_VARIANTS)
def test_correlation_is_response(statement):
    """Both sides agree for a state that is any exponential of the input, and so for every sum of
    those."""
    expect_in_any_network(statement)


@check("correlation_as_response", "symbolic", rejects=RESPONSE_VARIANTS)
def test_correlation_is_response_in_a_solved_network(statement):
    """Both sides agree in a solved network of two units with any cubic transfer function."""
    solved_networks(CUBIC).expect(statement, i, t, t0)


@check("replica_product", "symbolic", rejects={"one input for both factors": ONE_INPUT})
def test_product_in_solved_replicas(statement):
    """Both sides agree in solved replicas of two units with any cubic transfer function."""
    for place in LATE[1:]:
        expect_zero(solved_networks(CUBIC)(residual(statement), place), f"at {place}")


@proof("replica_product", rejects={"one input for both factors": ONE_INPUT})
def test_independent_inputs_factorise(statement):
    """Both sides agree for states that are any exponentials of their own replica's input, and so
    for all sums of those."""
    expect_in_any_network(statement)


@cache
def with_source(lattice, term):
    weight = sp.exp(lattice(term))
    return any_network(lattice).changed(mean=partial(input_modes(lattice).mean, weight=weight))


@proof("response_source", rejects=SOURCE_VARIANTS)
def test_source_generates_both_responses(statement):
    """With this term in the action, the derivative is the mean with both signals, for states that
    are any exponentials of the input, and so for all sums of those."""
    term, (mean, derivative) = (
        right_side_of(statement[0], functional("S_epsilon")),
        statement[1].args,
    )
    for variation in derivative.atoms(Variation):
        expect_true(pair_source.fields_in(variation.args[1]), "the derivative is by the source")
    for lattice in lattices():
        expect_all_zero(
            any_network(lattice)(mean, place) - with_source(lattice, term)(derivative, place)
            for place in afterwards(lattice)
        )
