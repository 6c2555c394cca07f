"""What this chapter's checks share, among themselves and with later chapters."""

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.schroedinger.equation import PERTURBED, k1
from drivennet.derivations.language.algebra import equation, residual, solved_for
from drivennet.derivations.language.notation import (
    E0,
    E,
    W,
    c12,
    epsilon,
    kappa,
    lambda_max,
    psi,
    s,
    t,
    tau,
)
from drivennet.verification.checks.potential.shared import ANY_PATH
from drivennet.verification.comparisons.symbolic import expect_equal, right_side_of
from drivennet.verification.harness.evidence import expect_true
from drivennet.verification.harness.footprints import cache
from drivennet.verification.oracles.exact_models import model

# A linear differential operator is fixed by what it does to exponentials.
alpha, beta = sp.symbols("alpha beta", real=True)
ANY_SHAPE = equation(psi(tau), sp.exp(beta * tau))
ANY_MODE = equation(k1(t, s), sp.exp(kappa * (t + s) / 2 + beta * (t - s)))
PERTURBATION = equation(c12(t, s), PERTURBED)


@cache
def _orders(replicas):
    explicit = model(PERTURBATION, ANY_MODE, ANY_PATH)(residual(replicas))
    return [part.xreplace({epsilon: 0}) for part in (explicit, explicit.diff(epsilon))]


def replica_orders():
    """What ``ANY_MODE`` leaves in the replicas' equation, at the orders 0 and 1 of its size."""
    return _orders(ledger.statement("replica_covariance"))


@cache
def _without_growth(first_order):
    return sp.expand(first_order.xreplace({t: tau, s: 0}) * sp.exp(-kappa * tau / 2))


def residual_of_shape():
    """The first order for ``ANY_SHAPE`` at the rate kappa, as a function of the lag."""
    return _without_growth(replica_orders()[1])


@cache
def _steady(shape):
    return shape.xreplace({kappa: 0, beta: 0})


def replica_well():
    """What multiplies a perturbation of the replicas that neither grows nor depends on the lag."""
    return _steady(residual_of_shape())


@cache
def _energy(shape, eigenvalue_problem, well):
    left_over = model(ANY_SHAPE, ANY_PATH, well)(residual(eigenvalue_problem))
    return solved_for(equation((shape - left_over) / ANY_SHAPE.rhs, 0), E).rhs


def energy_of(rate):
    """The energy of an eigenfunction that solves the replicas' equation with this rate."""
    known = map(ledger.statement, ("schroedinger_equation", "quantum_potential"))
    return _energy(residual_of_shape(), *known).xreplace({kappa: rate})


def expect_well(relation):
    expect_equal(model(ANY_PATH)(right_side_of(relation, W(tau))), replica_well(), "the well")


def expect_exponent(relation):
    """The distance must grow at this rate in the ground state's faster mode."""
    exponent = right_side_of(relation, lambda_max)
    expect_equal(energy_of(2 * exponent), E0, "the energy of the mode")
    # The two rates of an energy have the mean -2.
    expect_equal(energy_of(-4 - kappa), energy_of(kappa), "the energy of the other rate")
    above = (exponent + 1).subs(E0, 1 - sp.Dummy(positive=True) ** 2)
    expect_true(above.is_positive, "it is the faster mode")
    squared = model(ANY_MODE)(ledger.statement("distance_growth").rhs)
    expect_equal(squared, squared.subs(t, 0) * sp.exp(kappa * t), "the squared distance of a mode")
