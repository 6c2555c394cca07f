"""The checks of ``derivations/chapters/mean_field/saddle.py``."""

from functools import cache

import numpy as np
import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.language.algebra import equation, residual
from drivennet.derivations.language.fields.algebra import terms_with
from drivennet.derivations.language.fields.notation import Q1, Q2, x, x_tilde
from drivennet.derivations.language.means import VALUE, f
from drivennet.derivations.language.notation import C_phi, N, c0, g, s, sigma, t
from drivennet.verification.checks.mean_field.shared import (
    TWICE_THE_GAIN,
    control,
    one_unit,
    random_gain,
)
from drivennet.verification.comparisons.symbolic import expect_zero
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import expect_rejected
from drivennet.verification.harness.variants import in_part, replacing, right_side, scaled
from drivennet.verification.oracles.lattice import Lattice, cells, dt, expect_identity
from drivennet.verification.oracles.lattice.comparisons import (
    action_gradient,
    expect_auxiliary_fields_integrate_out,
    expect_stationary,
    linear_weight,
)
from drivennet.verification.oracles.lattice.gaussians import gaussian_moments
from drivennet.verification.witness import faults, predictions
from drivennet.verification.witness.declaration import witnessed
from drivennet.verification.witness.designs import ladder
from drivennet.verification.witness.shrinking import expect_shrinking

SADDLE_VARIANTS = {
    "a lost factor 1/2": in_part(1, scaled(2)),
    "g for g^2": in_part(0, scaled(1 / g)),
}


@proof(
    "field_constraint",
    rejects={
        "a lost factor N": replacing(N / g**2, 1 / g**2),
        "a sign in the exponent": right_side(lambda side: side.subs(Q1(), -Q1())),
    },
)
def test_constraint_is_a_fourier_integral(statement):
    """Each value of the conjugate field multiplies the constraint, which the definition solves."""
    lattice, constraint = Lattice(), statement.lhs.args[0]
    pairing = lattice.integral(lambda now: lattice(Q2(t, s) * constraint, now), t, s)
    expect_identity(lattice(statement.rhs.exponent), pairing, "the Fourier exponent")
    lattice.defining(ledger.statement("population_field")).expect(equation(constraint, 0), t, s)


@proof(
    "auxiliary_functional",
    rejects={
        "one unit for the network": in_part(1, right_side(lambda side: side.subs(N, 1))),
        "a factor 1/2 on the conjugate field": in_part(
            2, right_side(lambda side: side.subs(Q2(), Q2() / 2))
        ),
    },
)
def test_auxiliary_fields_integrate_out(statement):
    """Integrating out both fields restores the averaged action of the whole network."""
    expect_auxiliary_fields_integrate_out(statement, replicas=None)


def field_closes_in(experiments):
    field, _ = ledger.statement("saddle_point_solution")
    saddle = field.rhs.subs(C_phi(t, s), f(VALUE, c0, c0))

    def distance(experiment, samples):
        expected = predictions.evaluated(saddle, experiment)[:, None]
        return np.mean((samples["auxiliary_field"] - expected) ** 2, axis=-1)

    expect_shrinking(experiments, distance, "the field's distance from the saddle point")


@witnessed("saddle_point", ladder)
def test_saddle_point(transfer):
    """The auxiliary field of a simulated network closes in on the saddle point as 1/sqrt(N)."""
    field_closes_in(ladder(transfer))


@control("saddle_point", random_gain)
def test_saddle_point_can_fail(transfer):
    """Rejects networks that each draw their own gain."""
    expect_rejected(lambda: field_closes_in(random_gain(transfer)), faults.RANDOM_GAIN.description)


def expect_gradient(statement, lattice, gradient, then=lambda value: value):
    """Each equation is the derivative by the other field, up to their common factor."""
    for part, varied in zip(statement, (Q2, Q1), strict=True):
        for place in lattice.places(t, s):
            stated = lattice(-N / g**2 * dt**2 * residual(part), place)
            derivative = gradient(lattice(varied(t, s), place))
            expect_zero(then(stated - derivative), f"the derivative by {varied(t, s)} at {place}")


@proof("saddle_point_equations", rejects=SADDLE_VARIANTS)
def test_saddle_point_equations_are_the_gradient(statement):
    """The equations are the action's derivatives by each value of each field."""
    lattice = Lattice(slices=3)
    gradient = action_gradient(lattice, ledger.statement("auxiliary_functional"))
    expect_gradient(statement, lattice, gradient.get)


@cache
def linear_unit_off_the_saddle():
    """The action's gradient and the paths' moments at a generic point, from a determinant."""
    lattice, auxiliary = Lattice(slices=3), ledger.statement("auxiliary_functional")
    exponent = linear_weight(lattice, auxiliary)
    _, action, unit = auxiliary
    common = lattice(action.rhs - terms_with(action.rhs, unit.lhs))
    unknowns = [*cells(common, Q1, Q2), dt, sigma]
    point = {unknown: sp.Rational(1, rank + 2) for rank, unknown in enumerate(unknowns)}
    form, gradient = sp.hessian(exponent, cells(exponent, x, x_tilde)), {}
    for value in cells(common, Q1, Q2):
        matrix = form.xreplace(point | {value: value}).to_DM()
        logarithm = -sp.log(matrix.domain.to_sympy(matrix.det())) / 2
        copies = lattice(action.rhs.coeff(sp.log(unit.lhs)))
        gradient[value] = (common + copies * logarithm).diff(value)
    return gradient, gaussian_moments(exponent.xreplace(point)), point


@check("saddle_point_equations", "symbolic", rejects=SADDLE_VARIANTS)
def test_saddle_point_equations_of_a_linear_unit(statement):
    """For a linear unit the path integral is a determinant, whose gradient gives the equations."""
    gradient, moments, point = linear_unit_off_the_saddle()
    lattice = Lattice(
        slices=3, transfer=lambda state: state, mean=lambda pair: moments.get(pair, 0)
    )
    expect_gradient(statement, lattice, gradient.get, lambda value: value.xreplace(point))


@proof(
    "saddle_point_solution",
    rejects={
        "a lost factor g^2": in_part(0, scaled(g**-2)),
        "a conjugate field that does not vanish": in_part(1, right_side(lambda _: sp.S.One)),
    },
)
def test_saddle_point_solution_is_stationary(statement):
    """The action is stationary there: the inverse of the quadratic form has no response block."""
    lattice = Lattice().defining(*ledger.statement("correlation_functions"))
    expect_stationary(lattice, ledger.statement("auxiliary_functional"), statement)


@proof(
    "effective_functional",
    rejects={"a lost factor 1/2": TWICE_THE_GAIN, "a lost factor g^2": replacing(g, 1)},
)
def test_effective_functional_is_one_factor(statement):
    """The exponent is that of one unit's integral, with the fields at the saddle point."""
    lattice = one_unit().defining(*ledger.statement("saddle_point_solution"))
    expected = lattice(ledger.statement("auxiliary_functional")[2].rhs.exponent)
    expect_identity(lattice(statement.rhs.exponent), expected, "the exponent")
