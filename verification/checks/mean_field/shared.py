"""What this chapter's checks share, among themselves and with later chapters."""

from functools import partial

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.language.notation import g, sigma
from drivennet.verification.harness.variants import replacing
from drivennet.verification.oracles.lattice import Lattice, unknown_mean
from drivennet.verification.witness import faults
from drivennet.verification.witness.declaration import witnessed
from drivennet.verification.witness.designs import control_ladder
from drivennet.verification.witness.shrinking import expect_shrinking

control = partial(witnessed, kind="mutation", scope="tanh")
# More networks, as the scatter would be small if nearly all happened to draw the same gain.
random_gain = partial(control_ladder, fault=faults.RANDOM_GAIN, networks=36)
HALF_THE_NOISE = replacing(sigma, sigma / sp.sqrt(2))
TWICE_THE_GAIN = replacing(g, sp.sqrt(2) * g)
full = partial(witnessed, scope="tanh", full_only=True)


def shrinks(quantity, what, experiments):
    expect_shrinking(experiments, lambda _, samples: samples[quantity], what)


def one_unit():
    """Three slices of the effective unit, whose output correlation is arbitrary."""
    return Lattice(slices=3, mean=unknown_mean).defining(*ledger.statement("correlation_functions"))
