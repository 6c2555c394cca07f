"""What this chapter's checks share, among themselves and with later chapters."""

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.language.fields.notation import Kind, x, xi
from drivennet.derivations.language.notation import i, s, t, t0, v
from drivennet.verification.comparisons.generic import is_surely_nonzero
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import swapping
from drivennet.verification.oracles.input_modes import input_modes
from drivennet.verification.oracles.lattice import Lattice, cell, cells, expect_identity, field_of
from drivennet.verification.oracles.lattice.comparisons import with_signal
from drivennet.verification.oracles.lattice.gaussians import Process, network

_STATE, LINEAR, EVEN, CUBED = sp.symbols("u a_1 a_2 a_3")
CUBIC = sp.Lambda(_STATE, LINEAR * _STATE + EVEN * _STATE**2 + CUBED * _STATE**3)
LATE = {i: 1, t: 2, s: 2, t0: 0}, {i: 2, t: 1, s: 2, t0: 0}, {i: 1, t: 2, s: 2, t0: 1}
READOUTS = Lattice(units=3, slices=3, readout=2), Lattice(units=5, slices=2, readout=3)
# The excuse below also fits this false alteration, so it would hide a check that lets it pass.
ONE_TIME_ONLY = {"a pulse in one time only": swapping(sp.DiracDelta(s - t0), sp.DiracDelta(0))}


def pulse_written_otherwise(statement):
    """Where one delta function holds s at t_0, the other may as well hold t at s."""
    return [(-t0, -s)]


def expect_all_zero(differences):
    """Look for a refutation among all of them before the first is proved, which takes longer."""
    pending = {}
    for difference in differences:
        if is_surely_nonzero(difference):
            expect_identity(difference, 0, "on the lattice")
        pending[difference] = None
    for difference in pending:
        expect_identity(difference, 0, "on the lattice")


def expect_everywhere(lattice, left, right, *indices):
    places = reversed(list(lattice.places(*indices)))
    expect_all_zero(lattice(left, place) - lattice(right, place) for place in places)


@cache
def with_unit_norm(lattice):
    """The signal's direction is any unit vector. An identity holds for both signs of the root."""

    def entry(on, node, place):
        units = [on(index, place) for index in node.indices]
        if node.base == v and units == [on.units]:
            return sp.sqrt(1 - sum(on(v[unit]) ** 2 for unit in range(1, on.units)))
        return cell(Kind(str(node.base))(unit=units))

    return lattice.changed(meanings={**lattice.meanings, sp.Indexed: entry})


@cache
def any_network(lattice):
    """Exact means for states that are arbitrary functions of the input."""
    return with_signal(lattice).changed(mean=input_modes(lattice).mean)


def afterwards(lattice):
    """The signal in each slice, and two later times. In any_network they only name the states."""
    later = {i: 1, t: lattice.slices, s: lattice.slices + 1}
    return [later | {t0: time} for time in reversed(range(lattice.slices))]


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
