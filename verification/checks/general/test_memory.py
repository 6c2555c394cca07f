"""The checks of ``derivations/chapters/general/memory.py``."""

import numpy as np
import sympy as sp
from scipy import integrate

from drivennet.derivations import ledger
from drivennet.derivations.chapters.memory.results import AFTER
from drivennet.derivations.language.algebra import away_from_origin, equation, substituted
from drivennet.derivations.language.notation import M, a, c0, c12, epsilon, q, s, sigma, t, t0, tau
from drivennet.verification.checks.claims.shared import TWICE, expect_deficit
from drivennet.verification.checks.general.shared import (
    ACCURACY,
    GENERAL,
    expect_agrees,
    expect_reduces,
    general,
    known_check,
    value,
)
from drivennet.verification.comparisons import simulated
from drivennet.verification.comparisons.relations import expect_inequality
from drivennet.verification.comparisons.symbolic import expect_equal
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.variants import (
    FACTORISED,
    UNCENTRED,
    in_part,
    off_by_percent,
    replacing,
    scaled,
)
from drivennet.verification.points.states import sample_states
from drivennet.verification.witness.designs import memory

NO_STATIC_PART = {"the formula without the static part": replacing(q, 0)}


@proof("general_effective_coupling", rejects=FACTORISED)
def test_the_effective_coupling_linearises_the_replicas(statement):
    """Its square is the gain of a small change of the replicas' covariance from q."""
    recurrent = away_from_origin(ledger.statement("replica_covariance").rhs)
    gain = recurrent.subs(c12(t, s), q + epsilon).diff(epsilon).subs(epsilon, 0)
    expect_equal(statement.rhs**2, gain, "the gain")
    expect_equal(gain, 1 - ledger.statement("general_decay_time").rhs ** -2, "the decay rate")
    expect_reduces(equation(a**2, statement.rhs**2), ledger.statement("effective_coupling")[0])


def curve_check(step, name):
    @check(step, "numeric", transfers=GENERAL, rejects=FACTORISED | UNCENTRED)
    def test(statement, transfer):
        """The curve of the theory is the statement, with the means by direct quadrature."""
        lags = np.array([-1, 0, 0.5, 2, 8])
        for state in sample_states(transfer):
            expect_agrees(
                value(statement.rhs, state, {tau: lags}), state(name, lags), state, **ACCURACY
            )

    return test


test_memory_curve = curve_check("general_memory_curve", "memory_curve")


@proof("general_memory_curve", rejects=FACTORISED | UNCENTRED)
def test_the_curve_is_the_diagonal_of_the_response(statement):
    """It is the Klein-Gordon solution at equal times over the centred variance, and 22 at q = 0."""
    lag = sp.Symbol("lag", positive=True)
    shape = ledger.statement("klein_gordon_solution").rhs.subs({t: lag, s: lag, t0: 0})
    response = 4 * sigma**4 * substituted(shape, ledger.statement("general_effective_coupling"))
    expect_equal(statement.rhs.subs(tau, lag), response / (2 * sigma**2 * (c0 - q)), "the curve")
    expect_reduces(statement, ledger.statement("memory_curve"))


@general("general_memory_curve", memory, rejects=off_by_percent(15, "a curve") | NO_STATIC_PART)
def test_simulated_memory_curve(statement, transfer):
    """A centred readout of simulated networks recalls their input along this curve."""
    simulated.expect_value(statement.rhs, memory(transfer), "memory_curve")


test_network_memory_curve = curve_check("general_network_memory_curve", "network_memory_curve")


@proof("general_network_memory_curve", rejects=FACTORISED | UNCENTRED)
def test_the_network_curve_lacks_the_leak(statement):
    """It differs from the whole curve by that of a leaky integrator, and is 23 at q = 0."""
    local = ledger.statement("general_memory_curve").rhs - statement.rhs
    expect_equal(local, 2 * sigma**2 * sp.exp(-2 * tau) * AFTER / (c0 - q), "the units' own part")
    expect_reduces(statement, ledger.statement("network_memory_curve"))


@general("general_network_memory_curve", memory, rejects={"a factor 2": scaled(2)})
def test_simulated_network_memory_curve(statement, transfer):
    """What it recalls beyond a single unit's memory follows this curve."""
    simulated.expect_value(statement.rhs, memory(transfer), "network_memory_curve")


def area_check(step, name):
    @check(step, "numeric", transfers=GENERAL, rejects=FACTORISED | UNCENTRED)
    def test(statement, transfer):
        """The capacity is the numerical integral of the curve."""
        # The trapezoid rule in the logarithm of the lag converges geometrically, however slow the
        # tail.
        logs = np.arange(-25, 25, 0.2)
        for state in sample_states(transfer):
            area = integrate.trapezoid(np.exp(logs) * state(name, np.exp(logs)), logs)
            expect_agrees(value(statement.rhs, state), area, state, **ACCURACY)
            expect_agrees(state(name.replace("curve", "capacity")), area, state, **ACCURACY)

    return test


test_memory_capacity = area_check("general_memory_capacity", "memory_curve")
test_known_capacity = known_check("general_memory_capacity", "memory_capacity")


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


@proof("general_memory_capacity", rejects=FACTORISED | UNCENTRED)
def test_the_capacity_is_the_area(statement):
    """It is the integral of the curve, and equation 24 at q = 0."""
    expect_area(statement, "general_memory_curve")
    expect_reduces(statement, ledger.statement("memory_capacity"))


@general("general_memory_capacity", memory, rejects=off_by_percent(25, "a capacity"))
def test_simulated_memory_capacity(statement, transfer):
    """The area under the simulated memory curve is this capacity."""
    simulated.expect_capacity(statement.rhs, memory(transfer), "memory_curve")


test_network_memory_capacity = area_check("general_network_memory_capacity", "network_memory_curve")


@proof("general_network_memory_capacity", rejects=FACTORISED | UNCENTRED)
def test_the_network_capacity_is_the_area(statement):
    """It is the integral of the network's curve, and the paper's at q = 0."""
    expect_area(statement, "general_network_memory_curve")
    expect_reduces(statement, ledger.statement("network_memory_capacity"))


@proof("general_capacity_bound", rejects=TWICE)
def test_the_deficit_with_a_static_part(statement):
    """The squared capacity is one less a positive integral, which at q = 0 is that of an odd
    function."""
    expect_deficit(
        statement, "general_memory_capacity", "general_variance_condition", "general_decay_time", q
    )
    expect_equal(statement[0].rhs.subs(q, 0), ledger.statement("capacity_bound")[0].rhs, "at q = 0")


@check(
    "general_capacity_bound",
    "numeric",
    transfers=(*GENERAL, "linear"),
    rejects={"a bound of 0.99": in_part(1, scaled(sp.Rational(99, 100)))},
)
def test_the_capacity_stays_below_one(statement, transfer):
    """No sampled state has a capacity above one."""
    for state in sample_states(transfer):
        expect_inequality(statement[1], state.values | {M: state("memory_capacity")}, rounding=1e-8)
