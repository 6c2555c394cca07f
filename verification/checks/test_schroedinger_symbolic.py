"""The Schrödinger reduction, exactly."""

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.schroedinger.equation import PERTURBED, k, k1
from drivennet.derivations.language.algebra import equation, residual, substituted
from drivennet.derivations.language.means import SLOPE, VALUE, Mean, f
from drivennet.derivations.language.notation import (
    E0,
    E,
    T,
    W,
    c,
    c0,
    c12,
    c_of,
    epsilon,
    g,
    kappa,
    lambda_max,
    psi,
    rho,
    s,
    t,
    tau,
)
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero
from drivennet.verification.harness.checks import check
from drivennet.verification.harness.evidence import expect_true
from drivennet.verification.harness.variants import in_part, replacing, right_side, scaled
from drivennet.verification.oracles.polynomial_means import for_polynomial

position = c_of(tau)
# A linear differential operator is fixed by what it does to exponentials.
alpha, beta = sp.symbols("alpha beta", real=True)
SQUARED_MEAN = {
    "the squared mean slope for the mean square": replacing(f(SLOPE, c0, c0), Mean(SLOPE, c0) ** 2)
}
PHI_FOR_SLOPE = {"phi for phi'": replacing(f(SLOPE, c_of(t - s), c0), f(VALUE, c_of(t - s), c0))}


def perturbed_replicas():
    parent = residual(ledger.statement("replica_covariance"))
    return substituted(parent, equation(c12(t, s), PERTURBED))


@check("variational_equation", "symbolic", shows="proof", rejects=PHI_FOR_SLOPE)
def test_the_variational_equation_is_the_first_order(statement):
    """At order zero the replicas obey the stationary equation, and at order one this one."""
    replicas = perturbed_replicas()
    background = replicas.subs({epsilon: 0, s: 0, t: tau}).doit()
    expect_zero(background + residual(ledger.statement("stationary_equation")), "order zero")
    rest = replicas - epsilon * residual(statement)
    expect_zero(rest.diff(epsilon).subs(epsilon, 0), "order one")


@check("variational_equation", "symbolic", rejects={"a factor 2": scaled(2)})
def test_the_variational_equation_of_a_cubic(statement):
    """For a general odd cubic it is the coefficient of epsilon, by exact moments."""
    first_order = sp.expand(for_polynomial(perturbed_replicas())).coeff(epsilon)
    expect_equal(for_polynomial(residual(statement)), first_order, "the first order")


@check(
    "distance_growth",
    "symbolic",
    shows="proof",
    rejects={"the opposite sign": scaled(-1), "a lost factor 2": scaled(sp.S.Half)},
)
def test_the_distance_is_the_variance_of_the_difference(statement):
    """It is the variance of the difference of two variables with these covariances."""
    between = PERTURBED.subs(s, t)
    covariance, difference = sp.Matrix([[c_of(0), between], [between, c_of(0)]]), sp.Matrix([1, -1])
    expect_equal(statement.rhs, difference.dot(covariance * difference), "the squared distance")


def in_old_times(expression):
    return expression.subs({T: t + s, tau: t - s})


@check(
    "mean_time_coordinates",
    "symbolic",
    shows="proof",
    rejects={
        "the wrong sign of the lag's derivative": replacing(
            k(T, tau).diff(tau, 2), -k(T, tau).diff(tau, 2)
        )
    },
)
def test_both_coordinates_give_the_same_operator(statement):
    """The operator acts alike on every exponential in either coordinates."""
    wave = sp.exp(alpha * T + beta * tau)
    new = substituted(residual(statement), equation(k(T, tau), wave))
    parent = residual(ledger.statement("variational_equation"))
    old = substituted(parent, equation(k1(t, s), in_old_times(wave)))
    expect_equal(in_old_times(new), old, "the operator")


@check("potential_curvature", "symbolic", shows="proof", rejects={"the opposite sign": scaled(-1)})
def test_the_curvature_is_the_slope_of_the_force(statement):
    """It is minus the slope of the force, in general and by exact moments for a cubic."""
    force = ledger.statement("stationary_equation").rhs.subs(position, c)
    expect_zero(statement.rhs + force.diff(c), "the curvature")
    expect_zero(for_polynomial(statement.rhs) + for_polynomial(force).diff(c), "that of a cubic")


def variational_residual_of_mode(rate):
    """What a perturbation of shape psi and rate ``rate`` leaves, in the original times."""
    mode = equation(k1(t, s), sp.exp(rate * (t + s) / 2) * psi(t - s))
    left_over = substituted(residual(ledger.statement("variational_equation")), mode)
    return sp.expand(left_over.subs({s: 0, t: tau}).doit() * sp.exp(-rate * tau / 2))


@check(
    "separated_equation",
    "symbolic",
    shows="proof",
    rejects={"kappa for kappa/2": replacing(kappa, 2 * kappa)},
)
def test_a_separated_mode_solves_the_variational_equation(statement):
    """A solution, times its exponential, solves the variational equation in t and s."""
    explicit = substituted(residual(statement), ledger.statement("potential"))
    expect_equal(explicit, variational_residual_of_mode(kappa), "the two equations")


@check(
    "quantum_potential",
    "symbolic",
    shows="proof",
    rejects={"V'' for -V''": scaled(-1), "a lost leak": right_side(lambda side: side - 1)},
)
def test_the_well_is_the_coefficient_of_a_steady_mode(statement):
    """It is what multiplies psi in the variational equation when nothing grows."""
    expect_equal(statement.rhs, variational_residual_of_mode(0).coeff(psi(tau)), "the well")


def schroedinger_residual(statement, energy):
    return substituted(residual(statement), ledger.statement("quantum_potential")).subs(E, energy)


@check(
    "schroedinger_equation",
    "symbolic",
    shows="proof",
    rejects={"a barrier for the well": replacing(W(tau), -W(tau)), "-E for E": scaled(-1)},
)
def test_an_eigenfunction_solves_the_variational_equation(statement):
    """An eigenfunction of energy 1 - (kappa/2 + 1)^2 solves the variational equation."""
    left_over = schroedinger_residual(statement, 1 - (kappa / 2 + 1) ** 2)
    expect_equal(left_over, variational_residual_of_mode(kappa), "the two equations")


@check(
    "growth_rates",
    "symbolic",
    shows="proof",
    rejects={
        "a lost factor 2": in_part(0, scaled(sp.S.Half)),
        "1 + E under the root": replacing(E, -E),
    },
)
def test_both_rates_belong_to_the_energy(statement):
    """With either rate an eigenfunction of energy E solves the variational equation."""
    eigenvalue_problem = schroedinger_residual(ledger.statement("schroedinger_equation"), E)
    mode = variational_residual_of_mode(kappa)
    for rate in statement:
        expect_equal(mode.subs(kappa, rate.rhs), eigenvalue_problem, f"the mode of {rate.lhs}")
    upper, lower = (rate.rhs.subs(E, 1 - rho**2) for rate in statement)
    expect_true((upper - lower).is_nonnegative, "the first rate is the larger")


@check(
    "lyapunov_exponent",
    "symbolic",
    shows="proof",
    rejects={
        "the rate of the squared distance": scaled(2),
        "the lower root": right_side(lambda side: -2 - side),
    },
)
def test_the_ground_state_grows_at_twice_the_exponent(statement):
    """The ground state's squared distance grows at twice this rate, the faster of its two."""
    eigenvalue_problem = schroedinger_residual(ledger.statement("schroedinger_equation"), E0)
    mode = variational_residual_of_mode(kappa).subs(kappa, 2 * statement.rhs)
    expect_equal(mode, eigenvalue_problem, "the mode")
    slope = statement.rhs.diff(E0).subs(E0, 1 - alpha**2).subs(alpha, sp.Dummy(positive=True))
    expect_true(slope.is_negative, "a lower energy grows faster")


@check("spectral_radius", "symbolic", shows="proof", rejects=SQUARED_MEAN)
def test_the_radius_gives_the_bottom_of_the_well(statement):
    """1 - rho^2 is minus the curvature of the classical potential at c0."""
    curvature = ledger.statement("potential").rhs.diff(c, 2).subs(c, c0)
    expect_zero(1 - statement.rhs**2 + curvature, "the bottom of the well")


@check("exponent_bound", "symbolic", shows="proof", rejects=SQUARED_MEAN)
def test_the_bound_belongs_to_the_bottom_of_the_well(statement):
    """The well exceeds the bound's energy by a mean square, so it is nowhere lower."""
    energy = sp.solve(ledger.statement("lyapunov_exponent").rhs - alpha, E0)[0]
    excess = ledger.statement("quantum_potential").rhs.subs(position, c) - energy.subs(
        alpha, statement.gts
    )
    # <(phi'(x) - phi'(y))^2>, which cannot be negative.
    mean_square = 2 * f(SLOPE, c0, c0) - 2 * f(SLOPE, c, c0)
    expect_equal(excess, g**2 * mean_square / 2, "the height above the bottom")
    expect_true(statement.lts == lambda_max, "it is an upper bound")


@check(
    "local_instability",
    "symbolic",
    shows="proof",
    rejects=SQUARED_MEAN | {"the reverse inequality": lambda bound: sp.Le(*bound.args)},
)
def test_a_network_below_the_condition_has_a_negative_exponent(statement):
    """Its margin is at least the exponent, so a negative margin rules chaos out."""
    expect_equal(
        statement.gts - statement.lts, ledger.statement("exponent_bound").gts, "the margin"
    )
