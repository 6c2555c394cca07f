"""Functions with a 0/0 or a closed jump, and gelu, against a solution that shares no code."""

import numpy as np
import pytest
from scipy import optimize, special

import drivennet as dn


def smooth_threshold(x):
    return 1 / special.exprel(-x)


def stationary_state(phi, g, sigma):
    """c0 and q of a smooth function, from its Hermite series.

    With f(c) the mean of phi phi at covariance c, q = g^2 f(q), and the input's energy,
    sigma^4 / 2, is the integral of c - g^2 f(c) from q to c0.
    """
    z, weights = special.roots_hermitenorm(150)
    orders = np.arange(50)[:, None]
    basis = special.eval_hermitenorm(orders, z) / np.sqrt(special.factorial(orders))

    def residuals(unknowns):
        c0, q = unknowns
        squares = (basis @ (weights / weights.sum() * phi(np.sqrt(c0) * z))) ** 2
        force = np.polynomial.Polynomial([0, c0]) - g**2 * np.polynomial.Polynomial(squares)
        work = force.integ()
        return force(q / c0), c0 * (work(1) - work(q / c0)) - sigma**4 / 2

    return optimize.root(residuals, [0.5, 0.1], tol=1e-14).x


@pytest.mark.parametrize(
    ("transfer", "phi", "g"),
    [
        ("x/(1 - exp(-x))", smooth_threshold, 0.5),
        ("gelu", lambda x: x * special.ndtr(x), 1.2),
        # Beyond x = 20, 18 deviations out, the threshold has no weight.
        ("where(x > 20, x, log(1 + exp(x)))", lambda x: np.logaddexp(0, x), 1),
    ],
)
def test_variance_and_static_part(transfer, phi, g):
    found = [f(g, 0.5, transfer=transfer) for f in (dn.variance, dn.static_variance)]
    # The Hermite series of softplus, the slowest, is cut at terms of 1e-16 or so.
    assert found == pytest.approx(stationary_state(phi, g, 0.5), rel=1e-12)


def test_digits_with_a_hole():
    found = dn.variance(0.5, 0.5, transfer="x/(1 - exp(-x))", digits=10)
    assert float(found) == pytest.approx(stationary_state(smooth_threshold, 0.5, 0.5)[0], rel=1e-10)


def test_the_slope_in_a_hole_sets_the_onset_of_chaos():
    # The Langevin function starts as x/3.
    assert dn.critical_coupling(0, transfer="coth(x) - 1/x", digits=30) == 3


def test_a_closed_jump_gives_the_continuous_functions_theory():
    rounded = dn.variance(0.3, 0.5, transfer="where(x < 0.1, 3*x, 0.30000000000000004)")
    assert rounded == dn.variance(0.3, 0.5, transfer="min(3*x, 0.3)")
