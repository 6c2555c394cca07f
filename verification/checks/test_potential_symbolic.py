"""The potential, exactly."""

import itertools

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.potential.gaussian_means import gaussian_pair, u, z1, z2
from drivennet.derivations.chapters.potential.particle import acceleration, position, velocity
from drivennet.derivations.language.algebra import away_from_origin, equation, residual, substituted
from drivennet.derivations.language.means import PRIMITIVE, SLOPE, VALUE, Mean, PairMean, f
from drivennet.derivations.language.notation import (
    C_phi,
    C_xx,
    c,
    c0,
    c_of,
    g,
    k_inf,
    s,
    sigma,
    t,
    tau,
    x,
)
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero
from drivennet.verification.harness.checks import check
from drivennet.verification.harness.evidence import expect_true
from drivennet.verification.harness.variants import in_part, replacing, right_side, scaled
from drivennet.verification.oracles.polynomial_means import for_polynomial

KICK = sp.DiracDelta(tau)
HALF_THE_KICK = {"a kick without its factor 2": replacing(KICK, KICK / 2)}
LOST_OFFSET = {"a potential without its constant term": replacing(Mean(PRIMITIVE, c0), 0)}


def force():
    return away_from_origin(ledger.statement("stationary_equation").rhs).subs(position, c)


@check(
    "two_point_mean",
    "symbolic",
    shows="proof",
    rejects={"a covariance of the wrong sign": right_side(lambda side: side.subs(c, -c))},
)
def test_the_two_activities_have_the_right_covariance(statement):
    """The weight is standard normal, and the two arguments have variance c0 and covariance c."""
    weight = statement.rhs.function.replace(u, lambda _: sp.S.One)
    expect_equal(weight, sp.exp(-(z1**2) / 2) * sp.exp(-(z2**2) / 2) / (2 * sp.pi), "the weight")
    mixing = sp.Matrix(gaussian_pair(statement)).jacobian([z1, z2])
    expect_zero(mixing * mixing.T - sp.Matrix([[c0, c], [c, c0]]), "the covariance matrix")


@check(
    "price_theorem",
    "symbolic",
    shows="proof",
    rejects={"a factor 2": in_part(0, scaled(2)), "a factor 1/2": in_part(2, scaled(sp.S.Half))},
)
def test_price_theorem_is_an_identity_of_the_density(statement):
    """After integration by parts, each rule is an identity of the bivariate normal density."""
    y = sp.Symbol("y", real=True)
    determinant = c0**2 - c**2
    density = sp.exp(-(c0 * (x**2 + y**2) - 2 * c * x * y) / (2 * determinant)) / sp.sqrt(
        determinant
    )
    for rule in statement:
        order, (moment,) = rule.lhs.expr.args[0], rule.lhs.variables

        def moved_to_density(left, right, *_, order=order):
            m, n = left - order, right - order
            return (-1) ** (m + n) * (density.diff(x, m, y, n) + density.diff(x, n, y, m)) / 2

        difference = density.diff(moment) - rule.rhs.replace(PairMean, moved_to_density)
        expect_zero(sp.cancel(difference / density), f"the rule for {rule.lhs}")


@check("price_theorem", "symbolic")
def test_the_means_differentiate_as_their_moments_do():
    """The derivatives that all later steps use agree with exact moments of a general quartic."""
    quartic = sum(weight * x**n for n, weight in enumerate(sp.symbols("b_:5")))
    pairs = itertools.combinations_with_replacement((PRIMITIVE, VALUE, SLOPE), 2)
    for mean in [*(PairMean(*orders, c, c0) for orders in pairs), Mean(PRIMITIVE, c0)]:
        for moment in (c, c0):
            exact = for_polynomial(mean, quartic).diff(moment)
            expect_equal(for_polynomial(mean.diff(moment), quartic), exact, f"d{mean}/d{moment}")


@check(
    "stationary_equation",
    "symbolic",
    shows="proof",
    rejects=HALF_THE_KICK | {"a recurrent term of the wrong sign": replacing(g**2, -(g**2))},
)
def test_the_stationary_equation_is_the_covariance_equation(statement):
    """Any function of t - s that solves it solves the equation for the covariance."""
    outputs = equation(C_phi(t, s), f(VALUE, c_of(t - s), c0))
    parent = residual(ledger.statement("covariance_equation"))
    in_lag = substituted(parent, outputs, equation(C_xx(t, s), c_of(t - s))).subs({s: 0, t: tau})
    expect_zero(in_lag.doit() + residual(statement), "the two equations")


@check("stationary_equation", "symbolic", rejects=HALF_THE_KICK)
def test_uncoupled_units_are_ornstein_uhlenbeck_processes(statement):
    """Without coupling, the Ornstein-Uhlenbeck autocorrelation solves it, kick included."""
    known = equation(position, sigma**2 * sp.exp(-sp.Abs(tau)))
    left_over = sp.expand(substituted(residual(statement).subs(g, 0), known))
    expect_zero(left_over.coeff(KICK).subs(tau, 0), "the weight of the delta function")
    expect_zero(away_from_origin(left_over).subs(sp.sign(tau) ** 2, 1), "the smooth part")


@check(
    "potential",
    "symbolic",
    shows="proof",
    rejects=LOST_OFFSET
    | {"c^2 for c^2/2": replacing(c**2, 2 * c**2), "the opposite sign": scaled(-1)},
)
def test_the_potential_gives_the_force(statement):
    """Its slope is minus the force, and it vanishes at c = 0."""
    expect_zero(statement.rhs.diff(c) + force(), "the slope")
    expect_zero(statement.rhs.subs(c, 0), "the value at c = 0")


@check("potential", "symbolic", rejects={"g for g^2": replacing(g**2, g)})
def test_the_potential_of_a_cubic(statement):
    """For a general odd cubic it is the integral of the force, by exact moments."""
    work_done = sp.integrate(sp.expand(for_polynomial(force())), (c, 0, c))
    expect_zero(for_polynomial(statement.rhs) + work_done, "the potential")


@check("equation_of_motion", "symbolic", shows="proof", rejects=HALF_THE_KICK)
def test_newtons_law_is_the_stationary_equation(statement):
    """With the potential written out it is the stationary equation."""
    explicit = substituted(residual(statement), ledger.statement("potential"))
    expect_equal(explicit, residual(ledger.statement("stationary_equation")), "the two equations")


@check(
    "zero_lag_kink",
    "symbolic",
    shows="proof",
    rejects={"the whole kick on one side": scaled(2), "the opposite sign": scaled(-1)},
)
def test_the_kink_takes_up_the_kick(statement):
    """The jump of the velocity is the integral of the kick."""
    kick = ledger.statement("stationary_equation").rhs - force().subs(c, position)
    before = -statement.rhs  # the velocity of an even function is odd
    expect_equal(statement.rhs - before, sp.integrate(sp.expand(kick), (tau, -1, 1)), "the jump")


@check(
    "energy_conservation",
    "symbolic",
    shows="proof",
    rejects={"a kinetic energy without its 1/2": replacing(velocity**2, 2 * velocity**2)},
)
def test_the_energy_is_constant(statement):
    """It is constant along the motion, and holds at rest at c = 0."""
    energy = substituted(residual(statement), ledger.statement("potential"))
    expect_zero(energy.diff(tau).subs(acceleration, force().subs(c, position)), "the change")
    expect_zero(energy.subs(velocity, 0).subs(position, 0), "the energy at rest")


def expect_kick_spent_on_the_way_to_zero(balance):
    """``balance(c)`` must be the kinetic energy of the kick less the work from c to 0."""
    expect_zero(balance.diff(c) + force(), "the slope in the starting point")
    kinetic = ledger.statement("zero_lag_kink").rhs ** 2 / 2
    expect_equal(balance.subs(c, 0), kinetic, "the value for a start at zero")


@check(
    "variance_condition",
    "symbolic",
    shows="proof",
    rejects=LOST_OFFSET | {"sigma^4 for sigma^4/2": replacing(sigma**4, 2 * sigma**4)},
)
def test_the_variance_balances_the_kick(statement):
    """It equates the kick's kinetic energy with the work of the force from c0 to 0."""
    as_position = {f(PRIMITIVE, c0, c0): f(PRIMITIVE, c, c0), c0**2: c**2}
    expect_kick_spent_on_the_way_to_zero(residual(statement).xreplace(as_position))


@check(
    "variance_condition", "symbolic", rejects={"sigma^2 for sigma^4": replacing(sigma**4, sigma**2)}
)
def test_the_variance_of_a_linear_network(statement):
    """For phi(x) = x it is solved by the integral of the linear network's power spectrum."""
    frequency, gap = sp.Symbol("omega", real=True), sp.Symbol("gap", positive=True)
    spectrum = 2 * sigma**2 / (frequency**2 + gap**2)  # gap^2 = 1 - g^2
    variance = sp.integrate(spectrum, (frequency, -sp.oo, sp.oo)) / (2 * sp.pi)
    balance = for_polynomial(residual(statement), x)
    expect_zero(balance.subs(c0, variance).subs(g**2, 1 - gap**2), "the balance")


@check(
    "replica_overlap",
    "symbolic",
    shows="proof",
    rejects={"sigma^4 for sigma^4/2": replacing(sigma**4, 2 * sigma**4)},
    refutes_print=True,
)
def test_the_overlap_balances_the_kick(statement):
    """It equates the kick's kinetic energy with the work of the force from the overlap to 0."""
    expect_kick_spent_on_the_way_to_zero(residual(statement).subs(k_inf, c))


@check(
    "lag_velocity",
    "symbolic",
    shows="proof",
    rejects={"the rising branch": scaled(-1), "a lost factor sqrt(2)": scaled(1 / sp.sqrt(2))},
)
def test_the_first_order_equation_solves_the_second(statement):
    """It implies the equation of motion, falls, and stops at c = 0."""
    field = statement.rhs.subs(position, c)
    expect_equal((field**2).diff(c) / 2, force(), "the acceleration")
    expect_zero(field.subs(c, 0), "the velocity at c = 0")
    expect_true(field.subs({g: 0, c: 1}) < 0, "the autocorrelation falls")


@check(
    "decay_time",
    "symbolic",
    shows="proof",
    rejects={
        "the mean square slope for the squared mean": replacing(
            Mean(SLOPE, c0) ** 2, f(SLOPE, c0, c0)
        )
    },
)
def test_the_decay_time_is_the_rate_of_the_tail(statement):
    """Near c = 0 the squared velocity from energy conservation is (c / tau_inf)^2."""
    squared = ledger.statement("lag_velocity").rhs.subs(position, c) ** 2
    expect_equal(squared.diff(c, 2).subs(c, 0) / 2, statement.rhs**-2, "the squared rate")
