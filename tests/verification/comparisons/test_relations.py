"""Relations are held against numbers, and the plane gives whichever derivative they contain."""

import numpy as np
import pytest
import sympy as sp

from drivennet.derivations.language.algebra import equation
from drivennet.derivations.language.means import Mean, PairMean
from drivennet.derivations.language.notation import c0, c_of, g, m, sigma, tau
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.comparisons.relations import expect_relations
from drivennet.verification.harness.evidence import Mismatch, collecting
from drivennet.verification.oracles.exponential_means import for_exponential, k
from drivennet.verification.points.tanh_plane import tanh_values


def test_every_relation_is_required_at_every_place():
    statement = sp.Tuple(equation(g, 2 * sigma), sp.Lt(sigma, 1))
    with collecting():
        expect_relations(statement, {g: 1, sigma: 0.5})
        for wrong in ({g: 1, sigma: 0.4}, {g: 4, sigma: 2}):
            with pytest.raises(Mismatch):
                expect_relations(statement, {g: 1, sigma: 0.5}, wrong)


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_an_equation_without_a_finite_value_fails(value):
    with collecting(), pytest.raises(Mismatch):
        expect_relations(equation(g, sigma), {g: value, sigma: value}, tolerance=1e-9)


@pytest.mark.parametrize(
    "operation",
    [
        sp.Derivative(c0, sigma),
        sp.Derivative(c0, (sigma, 2)),
        sp.Derivative(sp.log(m(tau)), tau),
        sp.Derivative(c_of(tau + 1), sigma, tau),
        sp.Limit(c_of(tau) + c0, tau, sp.oo),
    ],
    ids=str,
)
def test_operations_on_an_uncoupled_unit(operation):
    """Its curves are those of an Ornstein-Uhlenbeck process."""
    explicit = (
        operation.replace(c_of, lambda lag: c0 * sp.exp(-lag))
        .replace(m, lambda lag: 2 * sp.exp(-2 * lag))
        .xreplace({c0: sigma**2})
        .doit()
    )
    place = tanh_values(0, 0.7) | {tau: 0.4}
    # A mixed difference divides the rounding by two small steps.
    assert value_of(operation, place) == pytest.approx(value_of(explicit, place), rel=1e-5)


@pytest.mark.parametrize(
    "mean", [Mean(3, 2), PairMean(0, 2, 1, 2), PairMean(-1, -1, 2, 2)], ids=str
)
@pytest.mark.parametrize(("odd", "transfer"), [(True, "sinh(x)"), (False, "exp(x)")])
def test_exponential_means_agree_with_quadrature(mean, odd, transfer):
    # The two primitives may differ by a constant, which the variance of Phi does not feel.
    mean -= Mean(-1, 2) ** 2 if mean.args[0] == -1 else 0
    exact = for_exponential(mean, odd).subs(k, 1)
    assert float(exact) == pytest.approx(value_of(mean, {}, transfer), rel=1e-12)
