"""The theory with a static part, exactly: each step against its premises, and against q = 0."""

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.general.chaos import cubic_at_zero, slope_at_zero
from drivennet.derivations.chapters.memory.results import AFTER
from drivennet.derivations.chapters.potential.particle import acceleration, position, velocity
from drivennet.derivations.language.algebra import away_from_origin, equation, residual, substituted
from drivennet.derivations.language.means import SLOPE, VALUE, Mean
from drivennet.derivations.language.notation import (
    E0,
    V,
    a,
    c,
    c0,
    c12,
    epsilon,
    g,
    k_inf,
    q,
    s,
    sigma,
    t,
    t0,
    tau,
    x,
)
from drivennet.verification.comparisons.symbolic import (
    expect_equal,
    expect_same_statement,
    expect_zero,
)
from drivennet.verification.harness.checks import check
from drivennet.verification.harness.variants import in_part, replacing, scaled
from drivennet.verification.oracles.polynomial_means import for_polynomial
from drivennet.verification.wrong_variants import (
    FACTORISED,
    NO_HILL,
    SHIFTED_ZERO,
    UNCENTRED,
    WITHOUT_OFFSETS,
    last_term_scaled,
)

HALF_KICK = {"a kinetic energy without its 1/2": replacing(sigma**4, 2 * sigma**4)}


def force(at):
    return away_from_origin(ledger.statement("stationary_equation").rhs).subs(position, at)


def expect_reduces(statement, paper):
    """With q = 0 and a mean output of zero, it is the statement for an odd function."""
    odd = replacing(Mean(VALUE, c0), 0)(replacing(q, 0)(statement))
    # Only the square of the mean slope matters, so its sign is free.
    odd = replacing(sp.Abs(Mean(SLOPE, c0)), Mean(SLOPE, c0))(odd)
    expect_same_statement(odd, paper, "at q = 0")


def expect_work_done(statement, start):
    """The force's work from ``start`` to q uses up the kinetic energy of the kick."""
    kinetic = ledger.statement("zero_lag_kink").rhs ** 2 / 2
    balance = residual(statement)
    expect_equal(balance.diff(q), force(q), "the dependence on the end point")
    expect_equal(balance.subs(q, start), kinetic, "the balance over no distance")


@check("static_variance", "symbolic", shows="proof", rejects={"a factor 2": scaled(2)})
def test_the_static_variance_is_at_rest(statement):
    """The force vanishes at q, and zero is a solution if the mean output vanishes."""
    expect_equal(residual(statement), force(q), "the force at q")
    expect_reduces(statement, equation(0, 0))


@check(
    "general_potential", "symbolic", shows="proof", rejects={"a factor 2": scaled(2)} | SHIFTED_ZERO
)
def test_the_potential_needs_no_symmetry(statement):
    """It gives the force and vanishes at zero, also with the exact moments of a cubic that is
    not odd."""
    expect_equal(statement.rhs.diff(c), -force(c), "the slope")
    expect_zero(statement.rhs.subs(c, 0), "the value at zero")
    cubic = sum(weight * x**n for n, weight in enumerate(sp.symbols("b_:4")))
    expect_zero(
        for_polynomial(statement.rhs, cubic).diff(c) + for_polynomial(force(c), cubic), "the slope"
    )


@check("general_energy_conservation", "symbolic", shows="proof", rejects=NO_HILL)
def test_the_energy_is_that_of_the_hilltop(statement):
    """The energy is constant along the motion, holds at rest at q, and is the paper's at q = 0."""
    balance = substituted(residual(statement), ledger.statement("potential"))
    expect_zero(balance.diff(tau).subs(acceleration, force(position)), "the change of the energy")
    expect_zero(balance.subs(velocity, 0).subs(position, q), "the balance at rest")
    expect_reduces(replacing(V(q, c0), 0)(statement), ledger.statement("energy_conservation"))


@check("general_variance_condition", "symbolic", shows="proof", rejects=NO_HILL | HALF_KICK)
def test_the_kick_pays_for_the_way_to_the_hilltop(statement):
    """The work from c0 to q equals the kinetic energy, and q = 0 gives equation 11."""
    expect_work_done(statement, c0)
    expect_reduces(statement, ledger.statement("variance_condition"))


@check("general_replica_overlap", "symbolic", shows="proof", rejects=NO_HILL | HALF_KICK)
def test_the_overlap_starts_a_path_to_the_hilltop(statement):
    """The work from the overlap to q equals the kinetic energy, and q = 0 gives the odd case."""
    expect_work_done(statement, k_inf)
    expect_reduces(statement, ledger.statement("replica_overlap"))


@check(
    "general_lag_velocity",
    "symbolic",
    shows="proof",
    rejects={"a path that ends at zero": replacing(q, 0), "the rising branch": scaled(-1)},
)
def test_the_velocity_solves_the_stationary_equation(statement):
    """It gives the right acceleration, vanishes at q, and is the odd case at q = 0."""
    expect_equal((statement.rhs**2).diff(position) / 2, force(position), "the acceleration")
    expect_zero(statement.rhs.subs(position, q), "the velocity at q")
    expect_reduces(statement, ledger.statement("lag_velocity"))


@check("general_decay_time", "symbolic", shows="proof", rejects=FACTORISED)
def test_the_decay_time_is_the_curvature_of_the_hilltop(statement):
    """The squared rate is the potential's negative curvature at q, and the paper's at q = 0."""
    curvature = ledger.statement("potential").rhs.diff(c, 2).subs(c, q)
    expect_equal(statement.rhs**-2, -curvature, "the squared rate")
    expect_reduces(statement, ledger.statement("decay_time"))


@check(
    "general_lyapunov_exponent",
    "symbolic",
    shows="proof",
    rejects=FACTORISED | {"the rate of the squared distance": in_part(2, scaled(2))},
)
def test_the_well_is_the_linearised_force(statement):
    """The well is the derivative of the force, its rim is the value at q, and the rate solves
    C10."""
    well, rim, exponent = statement
    expect_equal(well.rhs, force(c).diff(c).subs(c, position), "the well")
    expect_equal(rim.rhs, well.rhs.subs(position, q), "the rim")
    expect_equal(1 - (exponent.rhs + 1) ** 2, E0, "the energy of the rate")
    expect_reduces(exponent, ledger.statement("lyapunov_exponent"))


@check("general_transition_criterion", "symbolic", shows="proof", rejects=WITHOUT_OFFSETS)
def test_the_criterion_has_no_static_part(statement):
    """It says that the force vanishes at c0, and is equation 20 for every q."""
    expect_equal(residual(statement), -force(c0), "the force at zero lag")
    expect_same_statement(statement, ledger.statement("transition_criterion"), "equation 20")


@check("general_effective_coupling", "symbolic", shows="proof", rejects=FACTORISED)
def test_the_effective_coupling_linearises_the_replicas(statement):
    """Its square is the gain of a small change of the replicas' covariance from q."""
    recurrent = away_from_origin(ledger.statement("replica_covariance").rhs)
    gain = recurrent.subs(c12(t, s), q + epsilon).diff(epsilon).subs(epsilon, 0)
    expect_equal(statement.rhs**2, gain, "the gain")
    expect_equal(gain, 1 - ledger.statement("general_decay_time").rhs ** -2, "the decay rate")
    expect_reduces(equation(a**2, statement.rhs**2), ledger.statement("effective_coupling")[0])


@check("general_memory_curve", "symbolic", shows="proof", rejects=FACTORISED | UNCENTRED)
def test_the_curve_is_the_diagonal_of_the_response(statement):
    """It is the Klein-Gordon solution at equal times over the centred variance, and 22 at q = 0."""
    lag = sp.Symbol("lag", positive=True)
    shape = ledger.statement("klein_gordon_solution").rhs.subs({t: lag, s: lag, t0: 0})
    response = 4 * sigma**4 * substituted(shape, ledger.statement("general_effective_coupling"))
    expect_equal(statement.rhs.subs(tau, lag), response / (2 * sigma**2 * (c0 - q)), "the curve")
    expect_reduces(statement, ledger.statement("memory_curve"))


@check("general_network_memory_curve", "symbolic", shows="proof", rejects=FACTORISED | UNCENTRED)
def test_the_network_curve_lacks_the_leak(statement):
    """It differs from the whole curve by that of a leaky integrator, and is 23 at q = 0."""
    local = ledger.statement("general_memory_curve").rhs - statement.rhs
    expect_equal(local, 2 * sigma**2 * sp.exp(-2 * tau) * AFTER / (c0 - q), "the units' own part")
    expect_reduces(statement, ledger.statement("network_memory_curve"))


def expect_area(capacity, curve_id):
    """The curve is exp(-2 tau) times a linear function of I0, so its area is a Laplace
    transform."""
    lag, p, value = sp.symbols("lag p I", positive=True)
    curve = ledger.statement(curve_id).rhs.subs(AFTER, 1)
    (bessel,) = curve.atoms(sp.besseli)
    linear = sp.powsimp(curve.subs(bessel, value) * sp.exp(2 * tau))
    transform = sp.laplace_transform(sp.besseli(0, a * lag), lag, p, noconds=True)
    area = linear.diff(value) * transform.subs(a, bessel.args[1] / tau) + linear.subs(value, 0) / p
    expect_equal(capacity.rhs, sp.factor_terms(area.subs(p, 2)), "the area under the curve")


@check("general_memory_capacity", "symbolic", shows="proof", rejects=FACTORISED | UNCENTRED)
def test_the_capacity_is_the_area(statement):
    """It is the integral of the curve, and equation 24 at q = 0."""
    expect_area(statement, "general_memory_curve")
    expect_reduces(statement, ledger.statement("memory_capacity"))


@check("general_network_memory_capacity", "symbolic", shows="proof", rejects=FACTORISED | UNCENTRED)
def test_the_network_capacity_is_the_area(statement):
    """It is the integral of the network's curve, and the paper's at q = 0."""
    expect_area(statement, "general_network_memory_curve")
    expect_reduces(statement, ledger.statement("network_memory_capacity"))


@check(
    "coexisting_states",
    "symbolic",
    shows="proof",
    rejects={"a branch that leaves the other way": last_term_scaled(-1)},
)
def test_the_branch_solves_the_variance_condition(statement):
    """With the exact moments of an odd quintic, the variance condition holds through third
    order."""
    quintic = slope_at_zero * x + cubic_at_zero * x**3 / 6 + sp.Symbol("b_5") * x**5
    balance = for_polynomial(residual(ledger.statement("variance_condition")), quintic)
    series = sp.expand(balance.subs({sigma: 0, g: statement.rhs.removeO()}))
    for power in range(4):
        expect_zero(series.coeff(c0, power), f"the order {power} in c0")
