"""The checks of ``derivations/chapters/general/memory.py``."""

import numpy as np
import sympy as sp
from scipy import integrate

from drivennet.derivations import ledger
from drivennet.derivations.chapters.memory.results import AFTER
from drivennet.derivations.language.algebra import away_from_origin, equation, substituted
from drivennet.derivations.language.means import SLOPE
from drivennet.derivations.language.notation import (
    M,
    M_net,
    a,
    c0,
    c12,
    g,
    m,
    m_net,
    q,
    s,
    sigma,
    t,
    t0,
    tau,
)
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
from drivennet.verification.checks.potential.shared import expect_root
from drivennet.verification.comparisons import simulated
from drivennet.verification.comparisons.relations import expect_inequality
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero, right_side_of
from drivennet.verification.harness.alterations.excuses import excuses
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import (
    FACTORISED,
    UNCENTRED,
    in_part,
    off_by_percent,
    replacing,
    scaled,
)
from drivennet.verification.oracles.exact_models import model
from drivennet.verification.oracles.exponential_sums import ANY_FUNCTION, averaged
from drivennet.verification.points.states import sample_states
from drivennet.verification.witness.designs import memory

NO_STATIC_PART = {"the formula without the static part": replacing(q, 0)}
lag = sp.Symbol("lag", positive=True)


@cache
def gain_of_units():
    """Average a unit's slope over its fluctuations, and the square of that over its offset."""
    offset, fluctuation = sp.symbols("offset fluctuation", real=True)
    slope = averaged(ANY_FUNCTION.derivative(SLOPE, offset + fluctuation), fluctuation, c0 - q)
    return sp.expand(g**2 * averaged(slope**2, offset, q))


@proof("general_effective_coupling", rejects=FACTORISED)
def test_the_effective_coupling_sums_the_units_slopes(statement):
    """It is g times the root mean square of the units' time-averaged slopes, and the integral of
    its square is the recurrent term of the replicas."""
    expect_root(right_side_of(statement, a), gain_of_units(), "the coupling")
    recurrent = away_from_origin(ledger.statement("replica_covariance").rhs).subs(c12(t, s), q)
    integral = sum(sp.integrate(sp.powsimp(term), q) for term in sp.Add.make_args(gain_of_units()))
    rest = model()(recurrent) - integral
    expect_equal(rest, rest.subs(q, 0), "the recurrent term less the integral")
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


@cache
def _diagonal(solution, coupling):
    return substituted(solution.rhs.subs({t: lag, s: lag, t0: 0}), coupling)


def response():
    """The product of a unit's responses at equal times, for a pulse of unit size."""
    return _diagonal(
        *map(ledger.statement, ("klein_gordon_solution", "general_effective_coupling"))
    )


def expect_curve(curve, squared_response):
    """From zero lag on it must be the signal's share of the variance around the offset."""
    share = 2 * sigma**2 * squared_response / (c0 - q)
    expect_equal(curve.xreplace({tau: lag}), share, "the curve")
    expect_equal(curve.subs(tau, 0), share.subs(lag, 0), "the curve at zero lag")
    for future in (sp.S.Half, lag):
        expect_zero(curve.subs(tau, -future), "the memory of the future")


@proof("general_memory_curve", rejects=FACTORISED)
def test_the_curve_is_the_diagonal_of_the_response(statement):
    """It is the Klein-Gordon solution at equal times over the centred variance, and 22 at q = 0."""
    expect_curve(right_side_of(statement, m(tau)), response())
    expect_reduces(statement, ledger.statement("memory_curve"))


@general("general_memory_curve", memory, rejects=off_by_percent(15, "a curve") | NO_STATIC_PART)
def test_simulated_memory_curve(statement, transfer):
    """A centred readout of simulated networks recalls their input along this curve."""
    simulated.expect_value(statement.rhs, memory(transfer), "memory_curve")


test_network_memory_curve = curve_check("general_network_memory_curve", "network_memory_curve")


@proof("general_network_memory_curve", rejects=FACTORISED)
def test_the_network_curve_lacks_the_leak(statement):
    """It comes from the Klein-Gordon solution less the squared response of a leaky integrator,
    and is 23 at q = 0."""
    expect_curve(right_side_of(statement, m_net(tau)), response() - sp.exp(-lag) ** 2)
    expect_reduces(statement, ledger.statement("network_memory_curve"))


@excuses("general_network_memory_curve")
def nothing_has_passed_a_synapse_at_zero_lag(statement):
    """The factor I0 - 1 vanishes at zero lag, whatever the step function's value there."""
    return [(AFTER, sp.Heaviside(tau, 0))]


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


@cache
def area_under(relation):
    """The curve is exp(-2 tau) times a linear function of I0, so its area is a Laplace
    transform."""
    p, value = sp.symbols("p I", positive=True)
    curve = relation.rhs.subs(AFTER, 1)
    (bessel,) = curve.atoms(sp.besseli)
    linear = sp.powsimp(curve.subs(bessel, value) * sp.exp(2 * tau))
    transform = sp.laplace_transform(sp.besseli(0, a * lag), lag, p, noconds=True)
    area = linear.diff(value) * transform.subs(a, bessel.args[1] / tau) + linear.subs(value, 0) / p
    return sp.factor_terms(area.subs(p, 2))


@proof("general_memory_capacity", rejects=FACTORISED)
def test_the_capacity_is_the_area(statement):
    """It is the integral of the curve, and equation 24 at q = 0."""
    area = area_under(ledger.statement("general_memory_curve"))
    expect_equal(right_side_of(statement, M), area, "the area under the curve")
    expect_reduces(statement, ledger.statement("memory_capacity"))


@general("general_memory_capacity", memory, rejects=off_by_percent(25, "a capacity"))
def test_simulated_memory_capacity(statement, transfer):
    """The area under the simulated memory curve is this capacity."""
    simulated.expect_capacity(statement.rhs, memory(transfer), "memory_curve")


test_network_memory_capacity = area_check("general_network_memory_capacity", "network_memory_curve")


@proof("general_network_memory_capacity", rejects=FACTORISED)
def test_the_network_capacity_is_the_area(statement):
    """It is the integral of the network's curve, and the paper's at q = 0."""
    area = area_under(ledger.statement("general_network_memory_curve"))
    expect_equal(right_side_of(statement, M_net), area, "the area under the curve")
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
