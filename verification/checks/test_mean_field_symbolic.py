"""The field theory of one network, exactly, on a lattice of a few units and time slices."""

from functools import cache

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.language.algebra import equation, residual
from drivennet.derivations.language.fields.algebra import terms_with
from drivennet.derivations.language.fields.notation import (
    Q1,
    Q2,
    Average,
    Dot,
    J,
    phi_prime,
    x,
    x_tilde,
    xi,
    y,
)
from drivennet.derivations.language.notation import N, g, i, j, phi, s, sigma, t
from drivennet.verification.comparisons.symbolic import expect_zero
from drivennet.verification.harness.checks import check
from drivennet.verification.harness.variants import in_part, replacing, right_side, scaled
from drivennet.verification.oracles.lattice import (
    Lattice,
    cell,
    cells,
    dt,
    expect_identity,
    field_of,
    unknown_mean,
)
from drivennet.verification.oracles.lattice.comparisons import (
    action_gradient,
    averaged_action,
    expect_auxiliary_fields_integrate_out,
    expect_coupling_average,
    expect_relative_order,
    expect_stationary,
    linear_weight,
    source_terms,
    swapping,
)
from drivennet.verification.oracles.lattice.gaussians import (
    Process,
    gaussian_moments,
    gaussian_transform,
    network,
    path_density,
)

HALF_THE_NOISE = replacing(sigma, sigma / sp.sqrt(2))
TWICE_THE_GAIN = replacing(g, sp.sqrt(2) * g)


def one_unit():
    """Three slices of the effective unit, whose output correlation is arbitrary."""
    return Lattice(slices=3, mean=unknown_mean).defining(*ledger.statement("correlation_functions"))


@check(
    "tangent_dynamics",
    "symbolic",
    shows="proof",
    rejects={
        "a tangent without the slope": swapping(phi_prime(x(t, unit=j)), 1),
        "the slope of the receiving unit": swapping(x(t, unit=j), x(t, unit=i)),
        "transposed couplings": swapping(J[i, j], J[j, i]),
    },
)
def test_tangent_dynamics_is_the_jacobian(statement):
    """The equation is the Jacobian of the network's, for three units and any transfer function."""
    lattice = Lattice(units=3)
    for place in lattice.places(i):
        place = {**place, t: 0}
        motion = lattice(residual(ledger.statement("network_equation")), place)
        linear = sum(
            motion.diff(state) * cell(y(*field_of(state).times, unit=field_of(state).units))
            for state in cells(motion, x)
        )
        stated = lattice(residual(statement), place).replace(phi_prime, lambda u: phi(u).diff(u))
        expect_identity(stated, linear, f"unit {place[i]}")


@check(
    "gaussian_exponential",
    "symbolic",
    shows="proof",
    rejects={"a lost factor 1/2": right_side(lambda side: side**2)},
)
def test_gaussian_exponential_by_integration(statement):
    """Integrating over the Gaussian density gives the stated mean."""
    variance = sp.Symbol("Delta", positive=True)
    (u,) = statement.free_symbols
    rate = -statement.lhs.args[0].exp / u
    mean = gaussian_transform()(rate, variance) / gaussian_transform()(0, variance)
    expect_identity(
        statement.rhs.subs(Average(u**2), variance), mean, "the mean of the exponential"
    )


def expect_euler_density(exponent, lattice, state, drift, sources=0):
    """The Euler-Maruyama chain moves by drift * dt and a Gaussian of variance 2 sigma^2 dt."""
    variance, expected, count = 2 * sigma**2 * dt, sources, 0
    for place in lattice.places(*state.units, t):
        step = lattice(state.subs(t, t + 1) - state - dt * drift, place)
        expected, count = expected - step**2 / (2 * variance), count + 1
    amplitude, found = path_density(exponent)
    expect_identity(found, expected, "the exponent of the paths' density")
    expect_identity(amplitude**2, (2 * sp.pi * variance) ** -count, "the normalisation")


@check(
    "free_action",
    "symbolic",
    shows="proof",
    rejects={
        "noise without its factor 2": HALF_THE_NOISE,
        "a real response field": replacing(sigma**2, -(sigma**2)),
        "a lost leak": right_side(lambda side: side - Dot(x_tilde(), x())),
    },
)
def test_free_action_gives_the_path_density(statement):
    """Integrated over the response field, the action gives the density of a leaky unit's path."""
    lattice = Lattice(slices=3)
    expect_euler_density(lattice(statement.rhs), lattice, x(t), -x(t))


@check(
    "generating_functional",
    "symbolic",
    shows="proof",
    rejects={
        "the sign of the coupling": swapping(J[i, j], -J[i, j]),
        "transposed couplings": swapping(J[i, j], J[j, i]),
    },
)
def test_generating_functional_gives_the_path_density(statement):
    """The weight is the normalised density of the network's paths, for any transfer function."""
    lattice = Lattice()
    drift = ledger.statement("network_equation").rhs.subs(xi(t, unit=i), 0)
    sources = source_terms(network(lattice))
    expect_euler_density(lattice(statement.rhs.exponent), lattice, x(t, unit=i), drift, sources)


@check(
    "coupling_average",
    "symbolic",
    shows="proof",
    rejects={"a lost factor 1/2": TWICE_THE_GAIN, "a lost 1/N": replacing(N, 1)},
)
def test_coupling_average_by_integration(statement):
    """Integrating over the coupling's density gives the stated exponent."""
    expect_coupling_average(statement)


@check(
    "regrouped_sum",
    "symbolic",
    shows="proof",
    rejects={
        "a lost diagonal term": right_side(lambda side: terms_with(side, j)),
        "the sign of the diagonal term": right_side(lambda side: 2 * terms_with(side, j) - side),
    },
)
def test_regrouped_sum_is_an_identity(statement):
    """Both sides are the same polynomial for one, two and three units."""
    for units in (1, 2, 3):
        Lattice(units=units).expect(statement)


@check("regrouped_sum", "symbolic")
def test_diagonal_term_is_of_relative_order(statement):
    """The diagonal term is smaller than the full sum by a factor N, but does not itself shrink."""
    expect_relative_order(statement)


@check(
    "averaged_functional",
    "symbolic",
    shows="proof",
    rejects={
        "a lost factor 1/2": replacing(Q1(), 2 * Q1()),
        "the sign of the recurrent term": replacing(Q1(), -Q1()),
    },
)
def test_averaged_functional_is_the_mean_over_couplings(statement):
    """The exponent is that of the network's own equations, averaged over input and couplings."""
    lattice = Lattice().defining(ledger.statement("population_field"))
    expected = averaged_action(lattice) + source_terms(network(lattice))
    expect_identity(lattice(statement.rhs.exponent), expected, "the averaged exponent")


@check(
    "field_constraint",
    "symbolic",
    shows="proof",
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


@check(
    "auxiliary_functional",
    "symbolic",
    shows="proof",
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


def expect_gradient(statement, lattice, gradient, then=lambda value: value):
    """Each equation is the derivative by the other field, up to their common factor."""
    for part, varied in zip(statement, (Q2, Q1), strict=True):
        for place in lattice.places(t, s):
            stated = lattice(-N / g**2 * dt**2 * residual(part), place)
            derivative = gradient(lattice(varied(t, s), place))
            expect_zero(then(stated - derivative), f"the derivative by {varied(t, s)} at {place}")


SADDLE_VARIANTS = {
    "a lost factor 1/2": in_part(1, scaled(2)),
    "g for g^2": in_part(0, scaled(1 / g)),
}


@check("saddle_point_equations", "symbolic", shows="proof", rejects=SADDLE_VARIANTS)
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


@check(
    "saddle_point_solution",
    "symbolic",
    shows="proof",
    rejects={
        "a lost factor g^2": in_part(0, scaled(g**-2)),
        "a conjugate field that does not vanish": in_part(1, right_side(lambda _: sp.S.One)),
    },
)
def test_saddle_point_solution_is_stationary(statement):
    """The action is stationary there: the inverse of the quadratic form has no response block."""
    lattice = Lattice().defining(*ledger.statement("correlation_functions"))
    expect_stationary(lattice, ledger.statement("auxiliary_functional"), statement)


@check(
    "effective_functional",
    "symbolic",
    shows="proof",
    rejects={"a lost factor 1/2": TWICE_THE_GAIN, "a lost factor g^2": replacing(g, 1)},
)
def test_effective_functional_is_one_factor(statement):
    """The exponent is that of one unit's integral, with the fields at the saddle point."""
    lattice = one_unit().defining(*ledger.statement("saddle_point_solution"))
    expected = lattice(ledger.statement("auxiliary_functional")[2].rhs.exponent)
    expect_identity(lattice(statement.rhs.exponent), expected, "the exponent")


def expect_effective_weight(statement):
    lattice = one_unit()
    expected = lattice(ledger.statement("effective_functional").rhs.exponent)
    expect_identity(Process.of_equations(lattice, *statement).exponent(), expected, "the action")


@check(
    "effective_unit",
    "symbolic",
    shows="proof",
    rejects={
        "a recurrent noise without g^2": replacing(g, 1),
        "noise without its factor 2": HALF_THE_NOISE,
        "the sign of the leak": in_part(0, right_side(lambda side: side + 2 * x(t))),
    },
)
def test_effective_unit_has_the_effective_weight(statement):
    """Averaged over its two noises, the equation gives the functional of one unit."""
    expect_effective_weight(statement)


@check(
    "combined_noise",
    "symbolic",
    shows="proof",
    rejects={"a lost white part": replacing(sigma, 0), "a factor 2": in_part(1, scaled(2))},
)
def test_combined_noise_has_the_effective_weight(statement):
    """One noise with the summed correlation gives the same weight of paths."""
    expect_effective_weight(statement)


@cache
def effective_process():
    return Process.of_equations(one_unit(), *ledger.statement("effective_unit"))


@check(
    "covariance_equation",
    "symbolic",
    shows="proof",
    rejects={"noise without its factor 2": HALF_THE_NOISE, "g for g^2": replacing(g**2, g)},
)
def test_covariance_of_the_solved_unit(statement):
    """The covariance of the solved unit obeys the equation, for any output correlation."""
    process = effective_process()
    lattice = one_unit().changed(
        mean=lambda pair: unknown_mean(pair) if pair.has(phi) else process.mean(pair)
    )
    lattice.expect(statement, t, s)
