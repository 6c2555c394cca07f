"""The checks of ``derivations/chapters/response/readout.py``."""

from functools import partial

import sympy as sp
from sympy.matrices.expressions.matexpr import MatrixElement

from drivennet.derivations import ledger
from drivennet.derivations.chapters.response.readout import covariance
from drivennet.derivations.language.algebra import equation
from drivennet.derivations.language.fields.notation import Average, Kind, d_tau, x, z
from drivennet.derivations.language.notation import N, c0, i, j, s, sigma, t, t0, tau
from drivennet.verification.checks.mean_field.shared import control, shrinks
from drivennet.verification.comparisons.symbolic import expect_zero
from drivennet.verification.harness.checks import proof
from drivennet.verification.harness.evidence import expect_rejected
from drivennet.verification.harness.variants import in_part, replacing, scaled, swapping
from drivennet.verification.oracles.lattice import Lattice, cell, cells, unknown_mean
from drivennet.verification.oracles.lattice.comparisons import with_signal
from drivennet.verification.oracles.lattice.gaussians import noises
from drivennet.verification.witness import faults
from drivennet.verification.witness.declaration import witnessed
from drivennet.verification.witness.designs import control_ladder, ladder

correlation_shrinks = partial(shrinks, "cross_correlation", "the correlation of two units")
shared_input = partial(control_ladder, fault=faults.SHARED_INPUT)


def directed(weights):
    return lambda value: value.xreplace(
        {cell(Kind("v")(unit=k + 1)): w for k, w in enumerate(weights)}
    )


def any_direction():
    """Every unit vector in the plane but one, by its stereographic coordinate."""
    p = sp.Symbol("p", real=True)
    return directed([(1 - p**2) / (1 + p**2), 2 * p / (1 + p**2)])


@proof(
    "input_decomposition",
    refutes_print=True,
    rejects={"a signal N times as strong": in_part(0, scaled(N))},
)
def test_rest_of_the_input_is_uncorrelated(statement):
    """Both means are as stated, for the paper's uniform weights and for any direction."""
    for units, direction in ((4, directed([sp.S.Half] * 4)), (2, any_direction())):
        lattice = with_signal(Lattice(units=units))
        lattice = lattice.changed(mean=noises(lattice, ledger.statement("input_statistics")).mean)
        lattice.expect(statement[0], t, s, then=direction)
        lattice.expect(statement[1], i, t, s, then=direction)


def with_covariance(lattice, definition):
    """Read the entries of the covariance matrix, and of its inverse, from an equation."""

    def entry(on, node, place):
        units = range(1, on.units + 1)
        matrix = sp.Matrix(
            [[on(definition.rhs, {**place, i: a, j: b}) for b in units] for a in units]
        )
        matrix = matrix if node.parent == covariance else matrix.adjugate() / matrix.det()
        return matrix[on(node.i, place) - 1, on(node.j, place) - 1]

    return lattice.changed(meanings={MatrixElement: entry})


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
    """Minimising the squared error of two weights, for arbitrary moments, gives the formula."""
    memory, moments = statement
    lattice, place = with_covariance(Lattice(mean=unknown_mean), moments), {t0: 0, tau: 1}
    weights = sp.symbols("w_1 w_2")
    estimate = sum(w * x(t0 + tau, unit=unit) for unit, w in enumerate(weights, start=1))
    square = sp.expand(lattice((z(t0) - estimate) ** 2, place))
    terms = (term.as_independent(*cells(square, x, z), as_Add=False) for term in square.args)
    error = sum(factor * unknown_mean(pair) for factor, pair in terms)
    (best,) = sp.linsolve([error.diff(w) for w in weights], weights)
    explained = 1 - error.subs(dict(zip(weights, best, strict=True))) / lattice(
        Average(z(t0) ** 2), place
    )
    expect_zero(sp.cancel(lattice(memory.rhs, place) - explained), "the explained share")


# Without the symmetry, the units' static parts would have to be taken out first.
@witnessed("sparse_readout", ladder, scope="odd")
def test_sparse_readout(transfer):
    """The correlation between two units falls as 1/sqrt(N)."""
    correlation_shrinks(ladder(transfer))


@control("sparse_readout", shared_input)
def test_sparse_readout_can_fail(transfer):
    """Rejects units that share their recurrent input."""
    description = faults.SHARED_INPUT.description
    expect_rejected(lambda: correlation_shrinks(shared_input(transfer)), description)


@proof(
    "sparse_memory",
    rejects={
        "a signal without its factor 2": replacing(sigma, sigma / sp.sqrt(2)),
        "a squared variance": scaled(1 / c0),
    },
)
def test_sparse_memory_is_the_diagonal_readout(statement):
    """With a diagonal covariance and the white signal's variance, the best readout gives this."""
    lattice = with_signal(Lattice()).defining(*ledger.statement("response_products"))
    inputs = noises(lattice, ledger.statement("input_statistics"))
    lattice = with_covariance(lattice, ledger.statement("sparse_readout")).changed(
        mean=lambda pair: unknown_mean(pair) if cells(pair, x) else inputs.mean(pair)
    )
    best = ledger.statement("optimal_readout")[0].rhs
    lattice.expect(equation(statement.rhs * d_tau, best), t0, tau, then=any_direction())
