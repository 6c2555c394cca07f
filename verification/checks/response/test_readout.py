"""The checks of ``derivations/chapters/response/readout.py``."""

from dataclasses import replace
from functools import partial

import numpy as np
import sympy as sp
from sympy.matrices.expressions.matexpr import MatrixElement

from drivennet.derivations import ledger
from drivennet.derivations.chapters.response.readout import covariance, m_K
from drivennet.derivations.language.fields.notation import Average, d_tau, x, xi, z
from drivennet.derivations.language.notation import N, c0, i, j, s, t, t0, tau
from drivennet.verification.checks.mean_field.shared import control
from drivennet.verification.checks.response.shared import (
    READOUTS,
    expect_everywhere,
    with_unit_norm,
)
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.comparisons.symbolic import expect_equal, right_side_of
from drivennet.verification.harness.checks import proof
from drivennet.verification.harness.evidence import expect_rejected, expect_true
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import in_part, off_by_percent, scaled, swapping
from drivennet.verification.oracles.lattice import Lattice, cells, lattices, unknown_mean
from drivennet.verification.oracles.lattice.comparisons import with_signal
from drivennet.verification.oracles.lattice.gaussians import noises
from drivennet.verification.witness import faults, predictions
from drivennet.verification.witness.declaration import witnessed
from drivennet.verification.witness.designs import control_ladder, ladder
from drivennet.verification.witness.measurement import measured
from drivennet.verification.witness.shrinking import expect_shrinking

OWN, SHARED = sp.symbols("C_own C_shared", real=True)
shared_input = partial(control_ladder, fault=faults.SHARED_INPUT)


@cache
def with_input(lattice):
    """The means of the input are the model's, and those with any other field are unknown."""
    inputs = noises(lattice, ledger.statement("input_statistics"))

    def mean(pair):
        is_input = set(cells(pair, x, xi, z)) <= inputs.variables
        return inputs.mean(pair) if is_input else unknown_mean(pair)

    return with_signal(lattice).changed(mean=mean)


UNIFORM = Lattice(units=4, meanings={sp.Indexed: lambda on, *_: 1 / sp.sqrt(on.units)})


@proof(
    "input_decomposition",
    refutes_print=True,
    rejects={"a signal N times as strong": in_part(0, scaled(N))},
)
def test_rest_of_the_input_is_uncorrelated(statement):
    """Both means are as stated, for the paper's uniform weights and for any direction."""
    for lattice in (UNIFORM, *map(with_unit_norm, lattices())):
        for relation in statement:
            expect_everywhere(with_input(lattice), *relation.args, i, t, s)


@cache
def with_covariance(lattice, entries):
    """Read the entries of the K x K covariance matrix, and of its inverse, from an expression."""

    @cache
    def matrices(on, place):
        units = range(1, on.readout + 1)
        matrix = sp.Matrix(
            [[on(entries, {**dict(place), i: a, j: b}) for b in units] for a in units]
        )
        determinant = sp.expand(matrix.det(method="laplace"))
        expect_true(determinant != 0, "the covariance matrix is invertible")
        return {covariance: matrix, covariance.I: matrix.adjugate("laplace") / determinant}

    def entry(on, node, place):
        expect_true(node.parent in (covariance, covariance.I), "the matrix is that of the K units")
        times = frozenset((name, value) for name, value in place.items() if name not in (i, j))
        return matrices(on, times)[node.parent][on(node.i, place) - 1, on(node.j, place) - 1]

    return lattice.changed(meanings={**lattice.meanings, MatrixElement: entry})


@cache
def least_squares(lattice):
    """A lattice of unknown moments, a place, and the share of the signal that is explained there.

    The squared distance of a vector from the span of others is a ratio of two Gram determinants.
    """
    lattice, place = lattice.changed(mean=unknown_mean), {t0: 1, tau: lattice.slices}
    vectors = [z(t0), *(x(t0 + tau, unit=unit + 1) for unit in range(lattice.readout))]
    gram = sp.Matrix([[lattice(Average(a * b), place) for b in vectors] for a in vectors])
    distance = gram.det(method="laplace") / gram[1:, 1:].det(method="laplace")
    return lattice, place, 1 - distance / gram[0, 0]


@proof(
    "optimal_readout",
    rejects={
        "the covariance for its inverse": in_part(
            0, swapping(covariance.I[i, j], covariance[i, j])
        ),
        "only the diagonal": in_part(1, scaled(sp.KroneckerDelta(i, j))),
    },
)
def test_readout_is_least_squares(statement):
    """For arbitrary moments it is what a projection of the signal on the K states explains."""
    memory = right_side_of(statement[0], m_K(tau) * d_tau)
    entries = right_side_of(statement[1], covariance[i, j])
    for lattice, place, explained in map(least_squares, READOUTS):
        expect_equal(with_covariance(lattice, entries)(memory, place), explained, "the share")


def at_units(statement, first, second):
    """Both sides for two units, with one variable for every variance and one for a covariance."""
    entries = {}
    for entry in statement.atoms(MatrixElement):
        expect_true(entry.parent == covariance, "the matrix is that of the K units")
        is_diagonal = entry.i == entry.j or first == second
        entries[entry] = OWN if is_diagonal else SHARED
    return [side.xreplace(entries).xreplace({i: first, j: second}) for side in statement.args]


def expect_off_diagonal(statement, experiments):
    """The sides' squared difference, in the mean over pairs of units, must fall as 1/N."""
    left, right = at_units(statement, sp.S(1), sp.S(2))
    # Flipping a unit's sign leaves an odd network as likely, so a covariance has the mean zero.
    square = sp.Poly((left - right) ** 2, SHARED)
    expect_true(square.degree() <= 2, "the statement is linear in the covariance")
    mean_square = square.nth(0) / OWN**2 + square.nth(2) * sp.Symbol("r")

    def deviation(experiment, samples):
        values = {OWN: samples["variance"], sp.Symbol("r"): samples["cross_correlation"]}
        value = value_of(mean_square, values | {c0: predictions.evaluated(c0, experiment)})
        return np.broadcast_to(value, values[OWN].shape)

    expect_shrinking(experiments, deviation, "the correlation of two units")


# Without the symmetry, the units' static parts would have to be taken out first.
@witnessed("sparse_readout", ladder, scope="odd")
def test_sparse_readout(statement, transfer):
    """For two different units the sides close in as 1/sqrt(N)."""
    expect_off_diagonal(statement, ladder(transfer))


@witnessed("sparse_readout", ladder, scope="odd", rejects=off_by_percent(5, "a variance"))
def test_sparse_readout_on_the_diagonal(statement, transfer):
    """For one and the same unit the sides agree, in the mean over the largest networks' units."""
    left, right = at_units(statement, sp.S(1), sp.S(1))
    largest = ladder(transfer)[-1]
    variance = measured(largest, "variance")
    stated = replace(variance, values=value_of(left, {OWN: variance.values}))
    stated.expect(predictions.evaluated(right, largest))


@control("sparse_readout", shared_input)
def test_sparse_readout_can_fail(transfer):
    """Rejects units that share their recurrent input."""
    statement, what = ledger.statement("sparse_readout"), faults.SHARED_INPUT.description
    expect_rejected(lambda: expect_off_diagonal(statement, shared_input(transfer)), what)


@proof(
    "sparse_memory",
    rejects={"a squared variance": scaled(1 / c0)},
)
def test_sparse_memory_is_the_diagonal_readout(statement):
    """With a diagonal covariance and the white signal's variance, the best readout gives this."""
    memory = right_side_of(statement, m_K(tau)) * d_tau
    best = ledger.statement("optimal_readout")[0].rhs
    for lattice in READOUTS:
        lattice = with_input(with_unit_norm(lattice)).defining(
            *ledger.statement("response_products")
        )
        diagonal = with_covariance(lattice, ledger.statement("sparse_readout").rhs)
        expect_everywhere(diagonal, memory, best, t0, tau)
