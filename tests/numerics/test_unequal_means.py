"""Two-point means at unequal variances, against closed forms and plain quadrature."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import ndtr

from drivennet.derivations.model.errors import ConvergenceError, ParameterError
from drivennet.derivations.model.transfer import as_transfer
from drivennet.numerics.doubles.unequal_means import PairMeans

RHO = np.array([-1, -0.9999, -0.99, -0.3, 0, 0.5, 0.99, 0.9995, 1 - 1e-9, 1])
VARIANCES = [(0.3, 0.5), (16, 0.01), (16, 15), (4, 4)]


def means(text, order, first, second, rho=RHO):
    pair = PairMeans(as_transfer(text), order, 2)
    pair.add(first)
    pair.add(second)
    return pair.between(1, np.zeros(len(rho), int), rho * np.sqrt(first * second))


@pytest.mark.parametrize(("u", "v"), VARIANCES)
def test_sine(u, v):
    c, damping = RHO * np.sqrt(u * v), np.exp(-(u + v) / 2)
    assert means("sin", 0, u, v) == pytest.approx(damping * np.sinh(c), abs=1e-10)
    assert means("sin", 1, u, v) == pytest.approx(damping * np.cosh(c), abs=1e-10)


@pytest.mark.parametrize(("u", "v"), VARIANCES)
def test_relu_has_the_arc_cosine_kernels(u, v):
    angle = np.arccos(RHO)
    kernel = (np.sin(angle) + (np.pi - angle) * RHO) / (2 * np.pi)
    error = abs(means("relu", 0, u, v) / np.sqrt(u * v) - kernel)
    assert np.all(error < np.where(abs(RHO) <= 0.99, 1e-10, 1e-5))
    # At rho = 1 the root of the rounding of rho remains.
    assert means("relu", 1, u, v) == pytest.approx((np.pi - angle) / (2 * np.pi), abs=1e-8)


@pytest.mark.parametrize("rho", [-0.9, 0.4, 0.9999])
def test_jumps_away_from_the_origin(rho):
    first, second, width = 1.5, 1.6, np.sqrt(1 - rho**2)

    def both_inside(z):
        below, above = ((edge / second - rho * z) / width for edge in (-1, 2))
        return np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi) * (ndtr(above) - ndtr(below))

    expected = quad(both_inside, -1 / first, 2 / first, epsabs=1e-13, limit=200)[0]
    found = means("clip(x, -1, 2)", 1, first**2, second**2, np.array([rho]))
    assert found == pytest.approx(expected, abs=1e-10)


def test_a_silent_unit_has_the_value_at_zero():
    assert means("tanh(x + 1/2)", 0, 0, 0, np.zeros(1)) == pytest.approx(np.tanh(0.5) ** 2)


def test_what_the_series_cannot_follow_is_refused():
    with pytest.raises(ConvergenceError, match="too steep"):
        PairMeans(as_transfer("tanh"), 1, 1).add(1e4)
    with pytest.raises(ParameterError, match="too large"):
        PairMeans(as_transfer("tanh"), 0, 1).add(np.inf)
