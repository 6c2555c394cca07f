"""The field theory of two replicas, exactly, on a lattice of a few units and time slices."""

from functools import cache

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.replicas.units import c11, c21, c22
from drivennet.derivations.language.algebra import equation, residual
from drivennet.derivations.language.fields.algebra import terms_with
from drivennet.derivations.language.fields.notation import (
    T1,
    Average,
    Bilinear,
    Dot,
    alpha,
    beta,
    replica_kernel,
    x,
    x_tilde,
    xi,
)
from drivennet.derivations.language.means import SLOPE, VALUE, f
from drivennet.derivations.language.notation import c0, c12, g, j, phi, s, sigma, t
from drivennet.verification.harness.checks import check
from drivennet.verification.harness.variants import in_part, replacing, right_side, scaled
from drivennet.verification.oracles.lattice import Lattice, expect_identity, field_of, unknown_mean
from drivennet.verification.oracles.lattice.comparisons import (
    expect_auxiliary_fields_integrate_out,
    expect_coupling_average,
    expect_relative_order,
    expect_stationary,
    source_terms,
    two_mode_lattice,
)
from drivennet.verification.oracles.lattice.gaussians import Process, network

INDEPENDENT_INPUTS = replacing(sigma, 0)
FIRST, SECOND = x_tilde(replica=1), x_tilde(replica=2)


def states(first, second):
    return Average(x(t, replica=first) * x(s, replica=second))


@check(
    "replica_functional",
    "symbolic",
    shows="proof",
    rejects={
        "independent inputs": INDEPENDENT_INPUTS,
        "a mixed term without its factor 2": replacing(sigma, sigma / sp.sqrt(2)),
    },
)
def test_replica_functional_is_the_mean_over_one_input(statement):
    """The exponent is that of two copies of the network's equations, averaged over one input."""
    lattice = Lattice()
    replicas = network(lattice, "shared")
    expected = replicas.exponent() + source_terms(replicas)
    expect_identity(lattice(statement.rhs.exponent), expected, "the exponent")


def mixed_term_scaled(factor):
    def change(side):
        (mixed,) = (term for term in side.exp.args if len(term.atoms(Dot)) == 2)
        return sp.exp(side.exp + (factor - 1) * mixed)

    return right_side(change)


@check(
    "replica_coupling_average",
    "symbolic",
    shows="proof",
    rejects={
        "independent couplings": mixed_term_scaled(0),
        "a factor 1/2 on the mixed term": mixed_term_scaled(sp.S.Half),
    },
)
def test_shared_coupling_by_integration(statement):
    """Integrating over the shared coupling's density gives the stated exponent."""
    expect_coupling_average(statement)


@check(
    "replica_regrouped_sum",
    "symbolic",
    shows="proof",
    rejects={
        "a lost diagonal term": right_side(lambda side: terms_with(side, j)),
        "outputs at exchanged times": right_side(
            lambda side: side.replace(phi, lambda state: phi(state.xreplace({t: s, s: t})))
        ),
    },
)
def test_mixed_sum_is_an_identity(statement):
    """Both sides are the same polynomial for one, two and three units."""
    for units in (1, 2, 3):
        Lattice(units=units).expect(statement)


@check("replica_regrouped_sum", "symbolic")
def test_mixed_diagonal_term_is_of_relative_order(statement):
    """The diagonal term is smaller than the full sum by a factor N, but does not itself shrink."""
    expect_relative_order(statement)


STATIC_INPUT = replacing(Dot(FIRST, SECOND), Bilinear(FIRST, sp.S.One, SECOND))


@check(
    "replica_auxiliary_functional",
    "symbolic",
    shows="proof",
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


@check(
    "replica_saddle_point",
    "symbolic",
    shows="proof",
    rejects={
        "uncorrelated recurrent inputs": in_part(2, scaled(0)),
        "a factor 1/2 within a replica": in_part(0, scaled(sp.S.Half)),
    },
)
def test_replica_saddle_point_is_stationary(statement):
    """The action's derivative by each value of each of the six fields vanishes there."""
    expect_stationary(Lattice(), ledger.statement("replica_auxiliary_functional"), statement)


def at_the_saddle():
    return Lattice(mean=unknown_mean).defining(*ledger.statement("replica_saddle_point"))


@check(
    "replica_effective_functional",
    "symbolic",
    shows="proof",
    rejects={
        "a lost mixed field": replacing(T1(), 0),
        "a constant kernel for the shared input": STATIC_INPUT,
    },
)
def test_pair_functional_is_one_factor(statement):
    """The exponent is that of one pair's integral, with the fields at the saddle point."""
    lattice = at_the_saddle()
    expected = lattice(ledger.statement("replica_auxiliary_functional")[2].rhs.exponent)
    expect_identity(lattice(statement.rhs.exponent), expected, "the exponent")


@check(
    "replica_units",
    "symbolic",
    shows="proof",
    rejects={
        "independent recurrent noises": in_part(1, scaled(sp.KroneckerDelta(alpha, beta))),
        "an input of opposite sign in one replica": in_part(
            0, replacing(xi(t), (-1) ** alpha * xi(t))
        ),
    },
)
def test_replica_units_have_the_pair_weight(statement):
    """Averaged over their noises, the two equations give the functional of the pair."""
    lattice = at_the_saddle()
    expected = lattice(ledger.statement("replica_effective_functional").rhs.exponent)
    expect_identity(Process.of_equations(lattice, *statement).exponent(), expected, "the action")


@check(
    "replica_distance",
    "symbolic",
    shows="proof",
    rejects={
        "a symmetric cross-correlation": replacing(c21(t, s), c12(t, s)),
        "the sign of a cross-correlation": replacing(c12(t, s), -c12(t, s)),
    },
)
def test_distance_is_the_correlation_of_the_difference(statement):
    """The four correlations add up to that of the difference, at equal and at unequal times."""
    named = {c11: (1, 1), c12: (1, 2), c21: (2, 1), c22: (2, 2)}
    gap = x(t, replica=1) - x(t, replica=2)
    lattice = Lattice().defining(
        *(equation(name(t, s), states(*replicas)) for name, replicas in named.items())
    )
    lattice.expect(equation(Average(gap * gap.subs(t, s)), statement.rhs), t, s)


@cache
def effective_pair():
    return Process.of_equations(Lattice(mean=unknown_mean), *ledger.statement("replica_units"))


@check(
    "replica_moments",
    "symbolic",
    shows="proof",
    rejects={
        "independent inputs": replacing(sigma**2, sigma**2 * sp.KroneckerDelta(alpha, beta)),
        "g for g^2": replacing(g**2, g),
    },
)
def test_covariances_of_the_solved_pair(statement):
    """All four covariances of the solved pair obey the equation, for any output correlations."""
    process = effective_pair()
    lattice = Lattice(mean=lambda pair: unknown_mean(pair) if pair.has(phi) else process.mean(pair))
    lattice.defining(ledger.statement("replica_correlations")).expect(statement, alpha, beta, t, s)


@check(
    "replica_covariance",
    "symbolic",
    shows="proof",
    rejects={
        "independent inputs": INDEPENDENT_INPUTS,
        "the mean of the slopes": replacing(f(VALUE, c12(t, s), c0), f(SLOPE, c12(t, s), c0)),
    },
)
def test_gaussian_pair_closes_the_equation(statement):
    """For stationary Gaussian states it is the general equation, for any transfer function."""
    lattice = two_mode_lattice(
        odd=False, covariance=lambda *pair: c12(*(field_of(state).times[0] for state in pair))
    ).defining(equation(replica_kernel(t, s, replica=(alpha, beta)), c12(t, s)))
    general = residual(ledger.statement("replica_moments")).xreplace({alpha: 1, beta: 2})
    lattice.expect(equation(residual(statement), general), t, s)
