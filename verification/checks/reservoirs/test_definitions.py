"""The checks of ``derivations/chapters/reservoirs/definitions.py``."""

import numpy as np
import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.reservoirs.definitions import R, mu, rho_J
from drivennet.derivations.language.algebra import residual, solved_for
from drivennet.derivations.language.fields.notation import x, xi
from drivennet.derivations.language.notation import N, b, g, i, s, t
from drivennet.simulation.transfer_table import curve_of
from drivennet.verification.checks.reservoirs.shared import (
    COUPLING,
    STATISTICAL,
    from_rest,
    number,
    stepped_back,
)
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.comparisons.symbolic import right_side_of
from drivennet.verification.harness.alterations.excuses import excuses
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import expect_close, expect_true, note
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import in_part, replacing, right_side, scaled
from drivennet.verification.oracles import plain_reservoirs
from drivennet.verification.oracles.lattice import expect_identity, lattices
from drivennet.verification.oracles.plain_reservoirs import KINDS, NETWORKS, OFFSETS, UNITS


@cache
def needed_input(lattice, unit, time):
    """What the map's equation leaves for the input, on the path of a reservoir in any state."""
    noise = solved_for(ledger.statement("map_equation")[0], xi(t, unit=i)).rhs
    needed = with_arguments(lattice)(noise, {i: unit, t: time})
    # The update holds the arguments as cells, which have to be written out in turn.
    arguments = {
        lattice(x(time, unit=i), place): with_arguments(lattice)(x(time, unit=i), place)
        for place in lattice.places(i)
    }
    return sp.expand(stepped_back(lattice, needed, until=time).xreplace(arguments))


def with_arguments(lattice):
    return lattice.defining(ledger.statement("reservoir_equation")[1])


@proof("reservoir_as_map", rejects={"an input that is not filtered": replacing(b, 0)})
def test_the_arguments_obey_the_map(statement):
    """With this input and this start, the arguments of a reservoir obey the map's equation, for
    any couplings, offsets and transfer function."""
    noise, start = map(right_side_of, statement, (xi(t, unit=i), x(0, unit=i)))
    for lattice in lattices():
        for place in lattice.places(i, t):
            needed = needed_input(lattice, place[i], place[t])
            expect_identity(lattice(noise, place), needed, "the input")
            first = from_rest(lattice, with_arguments(lattice)(x(0, unit=i), place))
            expect_identity(lattice(start, place), first, "the start")


SIZES = (100, 200)


@check("reservoir_radius", "numeric", rejects={"the radius of a symmetric matrix": scaled(2)})
def test_finite_matrices_have_about_this_radius(statement):
    """Matrices with a tenth of all links, as ReservoirPy's are, have this spectral radius, up to
    a term of the order 1/sqrt(N)."""
    limit = right_side_of(statement, sp.Limit(rho_J, N, sp.oo))
    expect_true(limit.free_symbols <= {g}, "the limit depends on the variance alone")
    for units in SIZES:
        radii = COUPLING * plain_reservoirs.radii(units)
        expect_close(
            radii.mean(),
            value_of(limit, {g: COUPLING}),
            tolerance=6.5 * radii.std(ddof=1) / np.sqrt(len(radii))
            + 0.75 * COUPLING / np.sqrt(units),
            reason="6.5 standard errors, and 0.75 g/sqrt(N) for the width of the disc's edge",
            at={"N": units},
        )
        note(f"At N = {units}, g is {COUPLING / radii.mean():.3f} of the radius.")


@cache
def tame_coupling(transfer):
    """Weaker for a function that grows faster than its argument, lest the states run away."""
    reach = np.linspace(-6, 6, 25)
    return COUPLING / max(1.0, np.abs(curve_of(transfer, 0)(reach)).max() / reach[-1])


def expect_no_mean(samples, size, **at):
    """``samples`` has a value for each network, of a quantity of this size."""
    stderr = samples.std(ddof=1) / np.sqrt(NETWORKS)
    tolerance = 6 * stderr + 4 / UNITS * size
    expect_close(samples.mean(), 0, tolerance=tolerance, reason=STATISTICAL, at=at)


@cache
def moments_of_noise(transfer, kind):
    """The mean, the skewness and the excess kurtosis over 3 of the last recurrent input."""
    noise = plain_reservoirs.paths(transfer, tame_coupling(transfer))["eta"][-1][:, kind == KINDS]
    noise = noise / np.sqrt(np.mean(noise * noise))
    square = noise * noise
    return [one.mean(axis=-1) for one in (noise, noise * square, square * (square / 3 - 2) + 1)]


@check(
    "reservoir_effective_unit",
    "simulation",
    rejects={
        "a covariance 3% too high": in_part(1, scaled(1.03)),
        "no offset": in_part(0, right_side(lambda side: side - mu(t, unit=i))),
    },
)
def test_the_recurrent_input_is_this_noise(statement, transfer):
    """In reservoirs of which a fifth is driven, the recurrent input of each kind of unit has this
    covariance, and no mean, skewness or excess kurtosis."""
    coupling = tame_coupling(transfer)
    paths = plain_reservoirs.paths(transfer, coupling)
    moments = plain_reservoirs.moments(transfer, coupling, "r")
    size = coupling**2 * np.abs(moments).max()
    # The rare kinds come first, since they are the cheapest.
    for kind in reversed(range(KINDS.max() + 1)):
        units = np.flatnonzero(kind == KINDS)

        def of_units(path, units=units):
            return lambda unit, time: path[time].take(units - unit, axis=-1)

        meanings = {name: of_units(path) for name, path in paths.items()} | {
            mu.name: of_units(OFFSETS[:, KINDS]),
            R.name: lambda first, second: moments[int(first), int(second)],
            "average": lambda product: product.mean(axis=-1),
        }
        for earlier in (3, 6):
            place = {g: coupling, i: 0, t: 6, s: earlier}
            argument, statistics = (number(residual(one), place, meanings) for one in statement)
            largest = 1e-6 * (np.abs(OFFSETS).max() + 6 * np.sqrt(size))
            expect_close(np.abs(argument).max(), 0, tolerance=largest, reason="single precision")
            expect_no_mean(statistics, size, kind=kind + 1, s=earlier)
        for order, samples in zip((1, 3, 4), moments_of_noise(transfer, kind), strict=True):
            expect_no_mean(samples, 1, kind=kind + 1, cumulant=order)


@excuses("reservoir_effective_unit")
def symmetry(statement):
    """A second moment is symmetric in its two times."""
    return [(R(t, s), R(s, t))]
