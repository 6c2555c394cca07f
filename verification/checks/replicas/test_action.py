"""The checks of ``derivations/chapters/replicas/action.py``."""

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.language.fields.algebra import terms_with
from drivennet.derivations.language.fields.notation import (
    T1,
    Bilinear,
    Dot,
    alpha,
    functional,
    source,
    x,
    x_tilde,
)
from drivennet.derivations.language.notation import j, phi, s, sigma, t
from drivennet.verification.checks.mean_field.shared import transposed_coupling
from drivennet.verification.checks.replicas.shared import INDEPENDENT_INPUTS
from drivennet.verification.harness.alterations.excuses import excuses
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import in_part, replacing, right_side, scaled
from drivennet.verification.oracles.lattice import expect_identity, lattices
from drivennet.verification.oracles.lattice.comparisons import (
    expect_auxiliary_fields_integrate_out,
    expect_coupling_average,
    expect_relative_order,
    expect_share_of_averaged_action,
    expect_stationary,
    exponent_of,
    source_terms,
)
from drivennet.verification.oracles.lattice.gaussians import network

FIRST, SECOND = x_tilde(replica=1), x_tilde(replica=2)
STATIC_INPUT = replacing(Dot(FIRST, SECOND), Bilinear(FIRST, sp.S.One, SECOND))
PATHS = x(replica=alpha), x_tilde(replica=alpha)


@cache
def action_of_two_networks(lattice):
    replicas = network(lattice, "shared")
    return replicas.exponent() + source_terms(replicas)


@proof(
    "replica_functional",
    rejects={
        "independent inputs": INDEPENDENT_INPUTS,
        "a mixed term without its factor 2": replacing(sigma, sigma / sp.sqrt(2)),
    },
)
def test_replica_functional_is_the_mean_over_one_input(statement):
    """The exponent is that of two copies of the network's equations, averaged over one input."""
    subject = functional("Z", source(replica=1), source(replica=2))
    exponent = exponent_of(statement, subject, *PATHS)
    for lattice in lattices():
        expect_identity(lattice(exponent), action_of_two_networks(lattice), "the exponent")


def mixed_term_scaled(factor):
    def change(side):
        (mixed,) = (term for term in side.exp.args if len(term.atoms(Dot)) == 2)
        return sp.exp(side.exp + (factor - 1) * mixed)

    return right_side(change)


@proof(
    "replica_coupling_average",
    rejects={
        "independent couplings": mixed_term_scaled(0),
        "a factor 1/2 on the mixed term": mixed_term_scaled(sp.S.Half),
    },
)
def test_shared_coupling_by_integration(statement):
    """Integrating over the shared coupling's density gives the stated exponent."""
    expect_coupling_average(statement)


@excuses("replica_coupling_average")
def either_direction(statement):
    """The couplings from j to i and from i to j have the same distribution."""
    return transposed_coupling(statement)


@proof(
    "replica_regrouped_sum",
    rejects={
        "a lost diagonal term": right_side(lambda side: terms_with(side, j)),
        "outputs at exchanged times": right_side(
            lambda side: side.replace(phi, lambda state: phi(state.xreplace({t: s, s: t})))
        ),
    },
)
def test_mixed_sum_is_an_identity(statement):
    """Both sides are the same polynomial in the values of the paths."""
    for lattice in lattices():
        lattice.expect(statement)


@check("replica_regrouped_sum", "symbolic")
def test_mixed_diagonal_term_is_of_relative_order(statement):
    """The diagonal term is smaller than the full sum by a factor N, but does not itself shrink."""
    expect_relative_order(statement)


@proof(
    "replica_auxiliary_functional",
    rejects={
        "2N factors": in_part(1, right_side(lambda side: side + terms_with(side, sp.log))),
        "a constant kernel for the shared input": STATIC_INPUT,
        "a factor 1/2 on the mixed field": in_part(
            2, right_side(lambda side: side.subs(T1(), T1() / 2))
        ),
    },
)
def test_replica_fields_integrate_out(statement):
    """Integrating out all six fields restores the averaged action of the two networks."""
    expect_auxiliary_fields_integrate_out(statement, replicas="shared")


@proof(
    "replica_saddle_point",
    rejects={
        "uncorrelated recurrent inputs": in_part(2, scaled(0)),
        "a factor 1/2 within a replica": in_part(0, scaled(sp.S.Half)),
    },
)
def test_replica_saddle_point_is_stationary(statement):
    """The action's derivative by each value of each of the six fields vanishes there."""
    expect_stationary(ledger.statement("replica_auxiliary_functional"), statement)


@proof(
    "replica_effective_functional",
    rejects={
        "a lost mixed field": replacing(T1(), 0),
        "a constant kernel for the shared input": STATIC_INPUT,
    },
)
def test_pair_functional_is_one_share_of_the_networks(statement):
    """With the units' own output correlations, N such exponents are the two networks' action.

    That action comes from the equations of motion, without auxiliary fields.
    """
    exponent = exponent_of(statement, functional("Zbar__star"), *PATHS)
    expect_share_of_averaged_action(exponent, "shared", *ledger.statement("replica_saddle_point"))
