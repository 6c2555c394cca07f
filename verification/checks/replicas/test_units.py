"""The checks of ``derivations/chapters/replicas/units.py``."""

from functools import cache

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.replicas.units import c11, c21, c22
from drivennet.derivations.language.algebra import equation, residual
from drivennet.derivations.language.fields.notation import (
    Average,
    alpha,
    beta,
    replica_kernel,
    x,
    xi,
)
from drivennet.derivations.language.means import SLOPE, VALUE, f
from drivennet.derivations.language.notation import c0, c12, g, phi, s, sigma, t
from drivennet.verification.checks.replicas.shared import INDEPENDENT_INPUTS, at_the_saddle
from drivennet.verification.harness.checks import proof
from drivennet.verification.harness.variants import in_part, replacing, scaled
from drivennet.verification.oracles.lattice import Lattice, expect_identity, field_of, unknown_mean
from drivennet.verification.oracles.lattice.comparisons import two_mode_lattice
from drivennet.verification.oracles.lattice.gaussians import Process


@proof(
    "replica_units",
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


def states(first, second):
    return Average(x(t, replica=first) * x(s, replica=second))


@proof(
    "replica_distance",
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


@proof(
    "replica_moments",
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


@proof(
    "replica_covariance",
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
