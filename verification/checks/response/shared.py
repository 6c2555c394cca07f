"""What this chapter's checks share, among themselves and with later chapters."""

from functools import cache

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.language.fields.notation import x, xi
from drivennet.derivations.language.notation import i, s, t, t0
from drivennet.verification.oracles.lattice import Lattice, cells, field_of
from drivennet.verification.oracles.lattice.comparisons import with_signal
from drivennet.verification.oracles.lattice.gaussians import Process, network

_STATE, LINEAR, EVEN, CUBED = sp.symbols("u a_1 a_2 a_3")
CUBIC = sp.Lambda(_STATE, LINEAR * _STATE + EVEN * _STATE**2 + CUBED * _STATE**3)
LATE = {i: 1, t: 2, s: 2, t0: 0}, {i: 2, t: 1, s: 2, t0: 0}, {i: 1, t: 2, s: 2, t0: 1}


@cache
def solved_networks(transfer):
    """Exact means in a network of two units with given couplings, and in two replicas of it.

    Means with response fields or a shared kick come from the action, the others from the
    equations of motion.
    """
    lattice = with_signal(Lattice(slices=3, transfer=transfer))
    single, pair = network(lattice), network(lattice, "independent")
    kicked = pair.exponent() + lattice(ledger.statement("response_source")[0].rhs)
    single_action, pair_action = Process.of_action(single.exponent()), Process.of_action(kicked)

    def mean(observable):
        is_pair = bool(field_of(cells(observable, x)[0]).replicas)
        if cells(observable, xi):
            return (pair if is_pair else single).mean(observable)
        return (pair_action if is_pair else single_action).mean(observable)

    return lattice.changed(mean=mean)
