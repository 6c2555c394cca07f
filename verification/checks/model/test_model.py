"""The checks of ``derivations/chapters/model.py``."""

from drivennet.derivations import ledger
from drivennet.derivations.language.algebra import residual
from drivennet.derivations.language.fields.notation import J, phi_prime, x, y
from drivennet.derivations.language.notation import i, j, phi, t
from drivennet.verification.harness.checks import proof
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import swapping
from drivennet.verification.oracles.lattice import cell, cells, expect_identity, field_of, lattices


@cache
def linearised(lattice, unit, time):
    """The network's equation, differentiated by each state and applied to the displacements."""
    motion = lattice(residual(ledger.statement("network_equation")), {i: unit, t: time})
    states = cells(motion, x)
    linear = sum(
        motion.diff(state) * cell(y(*field_of(state).times, unit=field_of(state).units))
        for state in states
    )
    return linear.xreplace({phi(state).diff(state): phi_prime(state) for state in states})


@proof(
    "tangent_dynamics",
    rejects={
        "a tangent without the slope": swapping(phi_prime(x(t, unit=j)), 1),
        "transposed couplings": swapping(J[i, j], J[j, i]),
    },
)
def test_tangent_dynamics_is_the_jacobian(statement):
    """The equation is the Jacobian of the network's, for any transfer function."""
    for lattice in lattices():
        for place in lattice.places(i, t):
            expected = linearised(lattice, place[i], place[t])
            expect_identity(lattice(residual(statement), place), expected, "the linearised motion")
