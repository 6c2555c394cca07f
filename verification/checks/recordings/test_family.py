"""The checks of ``derivations/chapters/recordings/family.py``."""

from functools import partial

import numpy as np
import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.potential.particle import acceleration, position, velocity
from drivennet.derivations.chapters.recordings.family import kappa, w
from drivennet.derivations.chapters.reservoirs.means import A, n, z
from drivennet.derivations.language.algebra import away_from_origin, solved_for
from drivennet.derivations.language.means import VALUE, f
from drivennet.derivations.language.notation import c0, c_of, g, just_after_zero, q
from drivennet.simulation.transfer_table import curve_of
from drivennet.verification.checks.reservoirs.shared import (
    AT_A_KINK,
    FINE,
    FINE_STEP,
    hermite_coefficient,
    mean_square,
    normal_grid,
    number,
    plain_pair_mean,
)
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero, right_side_of
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import expect_close, expect_true
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import in_part, replacing, swapping

STATE = {c0: 1.7, q: 0.4, position: 1.1}
TERMS = 20  # the height is 0.54, and its 20th power 4e-6
OFFSET_STEP = 0.5  # the coefficients are smooth in the offset, whatever the function
OFFSETS, _ = normal_grid(7, OFFSET_STEP)


@cache
def in_a_state(transfer):
    """The coupling at which this q is the static variance, and the force there."""
    values = dict(STATE)
    for covariance in (q, position):
        moments = STATE[covariance], STATE[c0], STATE[c0]
        mean = plain_pair_mean(curve_of(transfer, 0), *moments, 0, 0, grid=FINE)
        values[f(VALUE, covariance, c0)] = mean
    values[g] = np.sqrt(value_of(solved_for(ledger.statement("static_variance"), g**2).rhs, values))
    return values[g], value_of(
        away_from_origin(ledger.statement("stationary_equation").rhs), values
    )


@cache
def weights_of(definition, transfer):
    """For the orders from zero on."""
    (integral,) = definition.atoms(sp.Integral)
    expect_true(integral.limits == ((z, -sp.oo, sp.oo),), "the integral is over the line")
    named = partial(hermite_coefficient, ledger.statement("mehler_series")[1], transfer)
    place = STATE | {g: in_a_state(transfer)[0], n: np.arange(TERMS + 2)}
    body = number(integral.function, place | {z: OFFSETS[:, None]}, {A.name: named})
    weights = value_of(definition, place | {integral: OFFSET_STEP * body.sum(axis=0)})
    return np.broadcast_to(weights, TERMS + 2)


@check(
    "force_series",
    "numeric",
    transfers=("tanh(x + 1/2)", "relu"),
    rejects={"the whole variance for the fluctuating one": in_part(1, swapping(c0 - q, c0))},
)
def test_the_series_gives_the_force(statement, transfer):
    """In a state with a static part, 20 terms give the force that plain double sums do."""
    force, weight = map(right_side_of, statement, (acceleration, w[n]))
    weights, (coupling, expected) = weights_of(weight, transfer), in_a_state(transfer)
    finite = force.xreplace({sp.oo: TERMS})
    expect_true(force.atoms(c_of) == {position}, "the force depends on the position alone")
    expect_close(
        number(finite, STATE, {"w": lambda order: weights[order]}),
        expected,
        tolerance=FINE_STEP**2 * coupling**2 * mean_square(transfer),
        reason=AT_A_KINK,
    )


height, spread, strength = sp.symbols("y d W", positive=True)
SCALED = {position: q + spread * height, c0: q + spread}
ORDER = sp.Symbol("m", positive=True, integer=True)


@cache
def with_one_weight(expression, order, definition):
    """The only weight beyond the linear one is w at this order plus one."""

    def summed(summand, limits):
        # Only the terms next to that order can hold the weight.
        orders = (one for one in (order, order + 1) if not (one - limits[1]).is_negative)
        return sp.Add(*(summand.xreplace({n: one}) for one in orders))

    def entry(base, index):
        if base == kappa:
            return definition.xreplace({n: index}).replace(sp.Indexed, entry)
        return strength if index == order + 1 else sp.S.Zero

    return expression.replace(sp.Sum, summed).replace(sp.Indexed, entry).xreplace(SCALED)


@proof(
    "autocorrelation_family",
    rejects={"weights that are not integrated": in_part(1, replacing(n + 2, 1))},
)
def test_each_weight_gives_this_orbit(statement):
    """For a force with any one power beyond the linear term, and so for every sum of them, the
    orbit has that force, starts with the kink, and has this curvature."""
    subjects = (velocity / (position - q)) ** 2, kappa[n], just_after_zero(2)
    rate, weight, curvature = map(right_side_of, statement, subjects)
    expect_true(not weight.has(kappa), "the weights are given by those of the force")
    kink, force = ledger.statement("zero_lag_kink").rhs, ledger.statement("force_series")[0].rhs
    # Numbers come first, since a wrong statement is refuted far sooner with them.
    for order in (sp.Integer(3), sp.S.One, ORDER + 1):
        rates, bend, pull = (
            with_one_weight(one, order, weight) for one in (rate, curvature, force)
        )
        squared = (spread * height) ** 2 * rates
        expect_equal(squared.xreplace({height: 1}), kink**2, "the start")
        own = squared.diff(height) / (2 * spread)
        # The linear weight is the one that lets the orbit come to rest at q.
        expect_zero(((own - pull) / height).diff(height), "the force beyond its linear term")
        expect_equal(own.xreplace({height: 1}), bend, "the curvature")
