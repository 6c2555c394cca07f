"""What this chapter's checks share, among themselves and with later chapters."""

from functools import partial

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.language.fields.notation import J
from drivennet.derivations.language.notation import g, i, j, phi, s, sigma, t
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import replacing
from drivennet.verification.oracles.lattice import unknown_mean
from drivennet.verification.oracles.lattice.gaussians import Process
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


def exchanged_times(*functions):
    """For ``excuses``: each of these functions of two times, with the times exchanged."""
    return [(function(t, s), function(s, t)) for function in functions]


def transposed_coupling(statement):
    """For ``excuses``: the exponent that is averaged, with the coupling the other way round."""
    exponent = statement.lhs.args[0].exp
    return [(exponent, exponent.xreplace({J[i, j]: J[j, i]}))]


@cache
def with_unknown_means(lattice):
    """The lattice of effective units, whose output correlations are arbitrary."""
    return lattice.changed(mean=unknown_mean).defining(*ledger.statement("correlation_functions"))


@cache
def with_solved_units(lattice, step):
    """The lattice whose states obey the equations of this step, for any output correlations."""
    # One slice more, so that a statement may look further ahead than it should.
    longer = with_unknown_means(lattice).changed(slices=lattice.slices + 1)
    process = Process.of_equations(longer, *ledger.statement(step))
    return with_unknown_means(lattice).changed(
        mean=lambda pair: unknown_mean(pair) if pair.has(phi) else process.mean(pair)
    )
