"""The exact models read every argument of what they write out."""

import numpy as np
import pytest
import sympy as sp

from drivennet.derivations.language.algebra import equation
from drivennet.derivations.language.means import Mean, PairMean
from drivennet.derivations.language.notation import V, c, c0, c_of, tau, x
from drivennet.verification.oracles.exact_models import Model, any_function, any_solution
from drivennet.verification.oracles.exponential_sums import SINE, Exponentials, averaged

EXAMPLE = Exponentials((sp.S(2), -sp.S.Half), (sp.Rational(1, 3), sp.Rational(-3, 4)))
PRIMITIVE = 2 * sp.exp(x / 3) - sp.exp(-3 * x / 4) / 2
NODES, WEIGHTS = np.polynomial.hermite_e.hermegauss(40)
WEIGHTS = WEIGHTS / WEIGHTS.sum()


@pytest.mark.parametrize(("left", "right"), [(-1, -1), (-1, 1), (0, 0), (1, 2)])
@pytest.mark.parametrize(("transfer", "primitive"), [(EXAMPLE, PRIMITIVE), (SINE, -sp.cos(x))])
def test_means_match_gauss_hermite_quadrature(transfer, primitive, left, right):
    first, second = (sp.lambdify(x, primitive.diff(x, order + 1)) for order in (left, right))
    covariance, variance = -0.6, 1.5
    one = np.sqrt(variance) * NODES[:, None]
    other = covariance / variance * one + np.sqrt(variance - covariance**2 / variance) * NODES
    explicit = Model(transfer=transfer)
    pair = explicit(PairMean(left, right, covariance, variance))
    assert float(pair) == pytest.approx(WEIGHTS @ (first(one) * second(other)) @ WEIGHTS, abs=1e-13)
    single = explicit(Mean(left, variance))
    assert float(single) == pytest.approx(WEIGHTS @ first(one[:, 0]), abs=1e-13)


def test_the_average_of_a_product_matches_quadrature():
    expected = WEIGHTS @ sp.lambdify(x, PRIMITIVE**2)(np.sqrt(2) * NODES)
    assert float(averaged(PRIMITIVE**2, x, 2)) == pytest.approx(expected, rel=1e-13)


def test_a_function_is_defined_at_every_argument_and_differentiated_by_the_path():
    explicit = Model(equation(V(c, c0), c**3 * c0), equation(c_of(tau), sp.exp(-tau)))
    assert explicit(V(c0, c)) == c0**3 * c
    assert explicit(V(c_of(tau), 2).diff(c_of(tau))) == 6 * sp.exp(-2 * tau)


@pytest.mark.parametrize(
    ("order", "point", "side", "expected"),
    [
        (1, 0, "+", -2),
        (1, 0, "-", 2),
        (2, 0, "-", 4),
        (1, 1, "-", -2 / sp.E**2),
        (0, sp.oo, "-", 0),
    ],
)
def test_a_limit_reads_its_point_and_its_side(order, point, side, expected):
    explicit = Model(equation(c_of(tau), sp.exp(-2 * tau)))
    assert explicit(sp.Limit(c_of(tau).diff(tau, order), tau, point, side)) == expected


def test_a_solution_is_differentiated_by_its_equation():
    value, slope = any_solution("y", lambda place, time: time * place)
    assert value(tau).diff(tau, 3) == value(tau) + tau * slope(tau)


def test_unknown_functions_keep_their_derivatives_and_arguments_apart():
    unknown = any_function("u")
    found = {unknown(at).diff(tau, order) for at in (tau, tau + 1) for order in range(3)}
    assert len(found) == 6
