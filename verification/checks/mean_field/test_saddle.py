"""The checks of ``derivations/chapters/mean_field/saddle.py``."""

import numpy as np
import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.language.algebra import equation, residual
from drivennet.derivations.language.fields.algebra import terms_with
from drivennet.derivations.language.fields.notation import (
    Q1,
    Q2,
    PathDelta,
    Variation,
    functional,
    x,
    x_tilde,
)
from drivennet.derivations.language.means import VALUE, f
from drivennet.derivations.language.notation import C_phi, N, c0, g, s, sigma, t
from drivennet.verification.checks.mean_field.shared import (
    TWICE_THE_GAIN,
    control,
    exchanged_times,
    random_gain,
)
from drivennet.verification.harness.alterations.excuses import excuses
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import expect_rejected, expect_true
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import in_part, replacing, right_side, scaled
from drivennet.verification.oracles.lattice import Lattice, cells, dt, expect_identity, lattices
from drivennet.verification.oracles.lattice.comparisons import (
    expect_auxiliary_fields_integrate_out,
    expect_share_of_averaged_action,
    expect_stationary,
    exponent_of,
    in_unit,
    linear_weight,
)
from drivennet.verification.oracles.lattice.gaussians import derivative, gaussian_moments, zeroed
from drivennet.verification.witness import faults, predictions
from drivennet.verification.witness.declaration import witnessed
from drivennet.verification.witness.designs import ladder
from drivennet.verification.witness.reading import expect_in_the_limit, in_own_field
from drivennet.verification.witness.shrinking import expect_shrinking

SADDLE_VARIANTS = {
    "a lost factor 1/2": in_part(1, scaled(2)),
    "g for g^2": in_part(0, scaled(1 / g)),
}


@proof("field_constraint", rejects={"a lost factor N": replacing(N / g**2, 1 / g**2)})
def test_constraint_is_a_fourier_integral(statement):
    """Each value of the conjugate field multiplies the constraint, which the definition solves."""
    expect_true(isinstance(statement.lhs, PathDelta), "the left side is a delta function")
    (constraint,), exponent = statement.lhs.args, exponent_of(statement, statement.lhs, Q2())
    for lattice in lattices():
        value = lattice(exponent)
        for place in lattice.places(t, s):
            slope = derivative(value, lattice(Q2(t, s), place))
            expect_identity(slope, dt**2 * lattice(constraint, place), "the Fourier exponent")
        expect_identity(zeroed(value, cells(value, Q2)), 0, "the exponent without the conjugate")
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


def expect_stationary_action(statement, experiments):
    """The action's variation per unit, at the field that each network makes, tends to zero."""
    integral = ledger.statement("auxiliary_functional")[0].rhs
    # These are the variations by the two fields, up to a factor that their proof shows.
    equations = dict(zip((Q2(), Q1()), ledger.statement("saddle_point_equations"), strict=True))
    varied = {}
    for node in statement.atoms(Variation):
        action, field = node.args
        expect_true(action == integral.exponent, "what is varied is the action")
        gradient = -N / g**2 * residual(equations[field.changed(times=())])
        varied[node] = gradient.xreplace(dict(zip((t, s), field.times, strict=True)))
    paths = {node.args[1].changed(times=()) for node in varied}
    expect_true(paths == set(integral.paths), "every field of the integral is varied")
    per_unit = (equation(*(side.xreplace(varied) / N for side in part.args)) for part in statement)
    expect_in_the_limit(sp.Tuple(*per_unit), experiments, in_own_field)


@witnessed(
    "saddle_point",
    ladder,
    rejects={
        "a variation of N/10 by the field": in_part(0, right_side(lambda _: N / 10)),
        "a variation of N/10 by its conjugate": in_part(1, right_side(lambda _: N / 10)),
    },
)
def test_action_is_stationary_at_the_simulated_field(statement, transfer):
    """At the field that a network makes, the action's variation per unit falls as 1/sqrt(N).

    A network has no conjugate field to measure. It is taken as zero, and there the variation by
    Q_1 vanishes exactly, so only that by Q_2 depends on the simulation.
    """
    expect_stationary_action(statement, ladder(transfer))


@excuses("saddle_point")
def constant_variation(statement):
    """The action is proportional to N, so a constant moves the stationary point by 1/N. That
    vanishes in the limit, and is less than the fields' scatter in any large network."""
    return [(side, side + 1) for part in statement for side in part.args]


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
    statement, networks = ledger.statement("saddle_point"), random_gain(transfer)
    what = faults.RANDOM_GAIN.description
    expect_rejected(lambda: field_closes_in(networks), what)
    expect_rejected(lambda: expect_stationary_action(statement, networks), what)


def expect_gradient(statement, lattice, gradient, then=lambda value: value):
    """Each equation is the derivative by the other field, up to their common factor."""
    for part, varied in zip(statement, (Q2, Q1), strict=True):
        stated = -N / g**2 * dt**2 * residual(part)
        for place in lattice.places(t, s):
            difference = lattice(stated, place) - gradient(lattice(varied(t, s), place))
            expect_identity(then(difference), 0, f"the derivative by {varied.name}")


@cache
def unit_with_two_paths(lattice):
    """The action's gradient, and the means, if the one-unit integral is a sum over two paths.

    Both are linear in the paths' shares of the weight, so what holds for any two holds for all.
    """
    _, action, unit = ledger.statement("auxiliary_functional")
    weights = [sp.exp(in_unit(lattice(unit.rhs.exponent), path)) for path in (1, 2)]
    whole = lattice(action.rhs).xreplace({lattice(unit.lhs): sp.Add(*weights)})
    share = sp.Symbol("w", positive=True)
    shares = dict(zip(weights, (share, 1 - share), strict=True))
    gradient = {value: derivative(whole, value).xreplace(shares) for value in cells(whole, Q1, Q2)}

    def mean(value):
        return share * in_unit(value, 1) + (1 - share) * in_unit(value, 2)

    return lattice.changed(mean=mean), gradient.get


@proof("saddle_point_equations", rejects=SADDLE_VARIANTS)
def test_saddle_point_equations_are_the_gradient(statement):
    """The equations are the action's derivatives by each value of each field."""
    for lattice in lattices():
        expect_gradient(statement, *unit_with_two_paths(lattice))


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


@proof("saddle_point_solution", rejects={"a lost factor g^2": in_part(0, scaled(g**-2))})
def test_saddle_point_solution_is_stationary(statement):
    """The action is stationary there: the inverse of the quadratic form has no response block."""
    names = ledger.statement("correlation_functions")
    expect_stationary(ledger.statement("auxiliary_functional"), statement, *names)


@excuses("saddle_point_solution")
def symmetric_kernels(statement):
    """The output correlation is symmetric in its two times, and so is the field that equals it."""
    return exchanged_times(C_phi, Q1)


@proof(
    "effective_functional",
    rejects={"a lost factor 1/2": TWICE_THE_GAIN, "a lost factor g^2": replacing(g, 1)},
)
def test_effective_functional_is_one_share_of_the_network(statement):
    """With the units' own output correlation, N such exponents are the network's averaged action.

    That action comes from the equations of motion, without auxiliary fields.
    """
    exponent = exponent_of(statement, functional("Zbar__star"), x(), x_tilde())
    expect_share_of_averaged_action(exponent, None, *ledger.statement("correlation_functions"))
