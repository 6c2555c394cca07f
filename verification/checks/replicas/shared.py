"""What this chapter's checks share, among themselves and with later chapters."""

from drivennet.derivations import ledger
from drivennet.derivations.language.notation import sigma
from drivennet.verification.harness.variants import replacing
from drivennet.verification.oracles.lattice import Lattice, unknown_mean

INDEPENDENT_INPUTS = replacing(sigma, 0)


def at_the_saddle():
    return Lattice(mean=unknown_mean).defining(*ledger.statement("replica_saddle_point"))
