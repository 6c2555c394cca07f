"""The checks of ``derivations/chapters/model.py``."""

from drivennet.derivations import ledger
from drivennet.derivations.language.algebra import residual
from drivennet.derivations.language.fields.notation import J, phi_prime, x, y
from drivennet.derivations.language.notation import i, j, phi, t
from drivennet.verification.harness.checks import proof
from drivennet.verification.harness.variants import swapping
from drivennet.verification.oracles.lattice import Lattice, cell, cells, expect_identity, field_of


@proof(
    "tangent_dynamics",
    rejects={
        "a tangent without the slope": swapping(phi_prime(x(t, unit=j)), 1),
        "the slope of the receiving unit": swapping(x(t, unit=j), x(t, unit=i)),
        "transposed couplings": swapping(J[i, j], J[j, i]),
    },
)
def test_tangent_dynamics_is_the_jacobian(statement):
    """The equation is the Jacobian of the network's, for three units and any transfer function."""
    lattice = Lattice(units=3)
    for place in lattice.places(i):
        place = {**place, t: 0}
        motion = lattice(residual(ledger.statement("network_equation")), place)
        linear = sum(
            motion.diff(state) * cell(y(*field_of(state).times, unit=field_of(state).units))
            for state in cells(motion, x)
        )
        stated = lattice(residual(statement), place).replace(phi_prime, lambda u: phi(u).diff(u))
        expect_identity(stated, linear, f"unit {place[i]}")
