"""The checks of ``derivations/chapters/replicas/units.py``."""

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.replicas.units import c11, c21, c22, d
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
from drivennet.derivations.language.notation import c0, c12, g, s, sigma, t
from drivennet.verification.checks.mean_field.shared import (
    exchanged_times,
    with_solved_units,
    with_unknown_means,
)
from drivennet.verification.checks.replicas.shared import INDEPENDENT_INPUTS
from drivennet.verification.harness.alterations.excuses import excuses
from drivennet.verification.harness.checks import proof
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import in_part, replacing, scaled
from drivennet.verification.oracles.lattice import expect_identity, field_of, lattices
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
    weight = ledger.statement("replica_effective_functional").rhs.exponent
    for lattice in map(with_unknown_means, lattices()):
        expected = lattice.defining(*ledger.statement("replica_saddle_point"))(weight)
        stated = Process.of_equations(lattice, *statement).exponent()
        expect_identity(stated, expected, "the action")


@excuses("replica_units")
def sign_of_a_noise(statement):
    """A centred Gaussian noise and its negative are the same process."""
    drive = statement[0].rhs
    return [(drive, drive - 2 * noise) for noise in (*drive.args, drive)]


@cache
def distance_and_correlations():
    """What each name means, in terms of the two replicas' states."""
    named = {c11: (1, 1), c12: (1, 2), c21: (2, 1), c22: (2, 2)}
    means = {name: x(t, replica=a) * x(s, replica=b) for name, (a, b) in named.items()}
    gap = x(t, replica=1) - x(t, replica=2)
    means[d] = gap * gap.subs(t, s)
    return [equation(name(t, s), Average(product)) for name, product in means.items()]


@proof(
    "replica_distance", rejects={"a symmetric cross-correlation": replacing(c21(t, s), c12(t, s))}
)
def test_distance_is_the_correlation_of_the_difference(statement):
    """The four correlations add up to that of the difference, at equal and at unequal times."""
    for lattice in lattices():
        lattice.defining(*distance_and_correlations()).expect(statement, t, s)


@excuses("replica_distance")
def symmetric_correlations(statement):
    """The correlation of a state, or of the difference, with itself is symmetric in its times."""
    return exchanged_times(d, c11, c22)


@proof(
    "replica_moments",
    rejects={
        "independent inputs": replacing(sigma**2, sigma**2 * sp.KroneckerDelta(alpha, beta)),
        "g for g^2": replacing(g**2, g),
    },
)
def test_covariances_of_the_solved_pair(statement):
    """All four covariances of the solved pair obey the equation, for any output correlations."""
    names = ledger.statement("replica_correlations")
    for lattice in lattices():
        solved = with_solved_units(lattice, "replica_units").defining(names)
        solved.expect(statement, t, s, alpha, beta)


@cache
def gaussian_pairs():
    pair = two_mode_lattice(
        odd=False, covariance=lambda *pair: c12(*(field_of(state).times[0] for state in pair))
    ).defining(equation(replica_kernel(t, s, replica=(alpha, beta)), c12(t, s)))
    return [pair.changed(units=size.units, slices=size.slices) for size in lattices()]


@proof(
    "replica_covariance",
    rejects={
        "independent inputs": INDEPENDENT_INPUTS,
        "the mean of the slopes": replacing(f(VALUE, c12(t, s), c0), f(SLOPE, c12(t, s), c0)),
    },
)
def test_gaussian_pair_closes_the_equation(statement):
    """For stationary Gaussian states it is the general equation, for any transfer function."""
    general = residual(ledger.statement("replica_moments")).xreplace({alpha: 1, beta: 2})
    for lattice in gaussian_pairs():
        lattice.expect(equation(residual(statement), general), t, s)
