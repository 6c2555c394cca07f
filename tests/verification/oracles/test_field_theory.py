"""The lattice's meanings and the Gaussian means, against values worked out by hand."""

import numpy as np
import pytest
import sympy as sp

from drivennet.derivations.language.algebra import equation
from drivennet.derivations.language.fields.notation import PathIntegral, functional, x, x_tilde
from drivennet.derivations.language.notation import phi, sigma
from drivennet.derivations.model.transfer import as_transfer
from drivennet.verification.harness.evidence import Mismatch, collecting
from drivennet.verification.oracles.hermite_series import pair_means
from drivennet.verification.oracles.lattice import Lattice, cell, dt
from drivennet.verification.oracles.lattice.comparisons import exponent_of
from drivennet.verification.oracles.lattice.gaussians import derivative, integrated_mean

u, w = sp.Symbol("u", real=True), sp.Symbol("w", positive=True)


def test_the_free_action_reads_both_of_its_arguments():
    value = Lattice(slices=1)(functional("S_0", x(unit=1), x_tilde(unit=2)))
    now, later, response = map(cell, (x(0, unit=1), x(1, unit=1), x_tilde(0, unit=2)))
    expected = response * (later - now + dt * now) + dt * sigma**2 * response**2
    assert sp.expand(value - expected) == 0


def test_other_functionals_differ_by_their_arguments():
    assert Lattice()(functional("F", x())) != Lattice()(functional("F", x_tilde()))


def test_a_path_integral_needs_its_subject_and_its_whole_measure():
    name, integral = functional("Z"), PathIntegral(u, x(), x_tilde())
    with collecting():
        assert exponent_of(equation(name, integral), name, x_tilde(), x()) == u
        for sides in ((2 * name, integral), (name, 2 * integral), (name, PathIntegral(u, x()))):
            with pytest.raises(Mismatch):
                exponent_of(equation(*sides), name, x(), x_tilde())


def test_the_remembering_derivative_is_sympys():
    expression = w * u**3 * phi(u) * (u + w) + sp.log(sp.exp(w * u) + u)
    assert sp.expand(derivative(expression, u) - expression.diff(u)) == 0


@pytest.mark.parametrize(
    "body, mean",
    [((u + 1) ** 4, 3 * w**2 + 6 * w + 1), (u * sp.exp(2 * u + 1), 2 * w * sp.exp(2 * w + 1))],
)
def test_integrated_means(body, mean):
    with collecting():
        assert sp.simplify(integrated_mean(body, u, w) - mean) == 0


CORRELATION, VARIANCE = np.array([-0.5, 0, 0.3, 0.9, 1]), np.array([[0.1], [2.0], [30.0]])


def test_series_gives_the_arcsine_law():
    exact = 2 / np.pi * np.arcsin(2 * CORRELATION * VARIANCE / (1 + 2 * VARIANCE))
    found = pair_means(as_transfer("erf(x)"), 0, 0, CORRELATION * VARIANCE, VARIANCE)
    # The grid resolves the function, and the terms left out are below 0.9^255 = 2e-12.
    assert found == pytest.approx(exact, abs=1e-9)


def test_series_gives_the_arc_cosine_kernel():
    angle = np.arccos(CORRELATION)
    exact = (np.sin(angle) + (np.pi - angle) * CORRELATION) / (2 * np.pi)
    found = pair_means(as_transfer("Max(x, 0)"), 0, 0, CORRELATION * VARIANCE, VARIANCE)
    # The trapezoidal rule at a kink: the squared step over 12.
    assert found / VARIANCE == pytest.approx(np.tile(exact, (3, 1)), abs=1e-4 / 12)
