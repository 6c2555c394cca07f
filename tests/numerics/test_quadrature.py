"""The means by mpmath's quadrature, against closed forms."""

import ast
from pathlib import Path

import mpmath
import pytest

import drivennet as dn
from drivennet.derivations.model.transfer import as_transfer
from drivennet.numerics import quadrature


@pytest.fixture
def right(agrees):
    """Require all the digits asked for, and the caller's precision as it was."""

    def check(expected, transfer, *arguments, digits=15):
        function = quadrature.mean if len(arguments) == 2 else quadrature.pair_mean
        with mpmath.workdps(digits):
            found = function(*arguments, as_transfer(transfer))
            assert mpmath.mp.dps == digits
        agrees(found, expected, digits)

    return check


@pytest.mark.parametrize("c0", [1e-40, 0.7, 60])
def test_every_order_of_sin(right, mp, c0):
    damping = mp.exp(-mp.mpf(c0) / 2)
    for order, expected in enumerate([-mp.expm1(-mp.mpf(c0) / 2), 0, damping, 0, -damping], -1):
        right(expected, "sin", order, c0)


@pytest.mark.parametrize("c0", [1e-300, 2, 1e12])
def test_every_order_of_relu_with_its_delta_functions(right, mp, c0):
    density = 1 / mp.sqrt(2 * mp.pi * c0)
    values = [mp.mpf(c0) / 4, c0 * density, 0.5, density, 0, -density / c0]
    for order, expected in enumerate(values, -1):
        right(expected, "relu", order, c0)


def test_kinks_away_from_zero(right, mp):
    right(mp.erf(1 / mp.sqrt(4)), "hard_tanh", 1, 2, digits=40)
    right(-mp.npdf(1, 0, mp.sqrt(2)), "hard_tanh", 3, 2)
    right(mp.ncdf(-10), "Max(x - 10, 0)", 1, 1)


@pytest.mark.parametrize("c0", [1e-20, 1.5, 1e10])
def test_erf_at_full_correlation(right, mp, c0):
    total = c0 + 2 / mp.pi
    for c in (c0, -c0):
        right(2 / mp.pi * mp.asin(c / total), "erf", 0, 0, c, c0)
        right(2 / mp.pi / mp.sqrt((total - c) * (total + c)), "erf", 1, 1, c, c0)


def test_a_narrow_step_far_from_zero_is_seen(right, mp):
    width = mp.sqrt(100 + mp.mpf(1) / (2 * 500**2))
    right(2 * mp.npdf(7, 0, width), "erf(500*(x - 7))", 1, 100)


def test_growth_roots_and_cancellation(right, mp):
    right(mp.exp(20), "exp(x)", 0, 40)
    right(mp.expm1(mp.mpf(1e-60) / 2), "exp(x) - 1", 0, 1e-60)
    right(mp.mpf(2) ** 0.75 * mp.gamma(1.25) / (2 * mp.sqrt(mp.pi)), "Max(x, 0)^(3/2)", 0, 1)


def test_two_distinct_points(right, mp):
    right(mp.exp(-1) * mp.sinh(-0.5), "sin", 0, 0, -0.5, 1, digits=9)
    # <(1 - cos x) cos y>
    right(mp.exp(-0.5) - mp.exp(-1) * mp.cosh(0.25), "sin", -1, 1, 0.25, 1, digits=6)
    right(mp.mpf(1e-9), "linear", 0, 0, 1e-9, 1, digits=6)


@pytest.mark.parametrize("c", [-0.5, 1 - 2.0**-30])
def test_two_points_with_a_kink(right, mp, c):
    right(0.25 + mp.asin(c) / (2 * mp.pi), "relu", 1, 1, c, 1, digits=6)
    right(1 / (2 * mp.pi * mp.sqrt(1 - mp.mpf(c) ** 2)), "relu", 2, 2, c, 1, digits=6)


def test_the_edges(right, mp):
    right(mp.exp(-2), "sin", 1, 1, 0, 2)
    right(0, "relu", 0, 0, -1, 1)
    right(0, "logistic", 2, 1)
    right(0, "linear", 2, 2, 0.5, 1)
    right(0.5, "relu", 1, 1, 0, 0)
    right(-2, "tanh", 3, 0)
    right(0, "hard_tanh", 3, 0)
    right(0, "logistic", -1, 0)


@pytest.mark.parametrize(
    ("arguments", "transfer", "error", "words"),
    [
        ((2, 2, 1, 1), "relu", dn.ParameterError, "delta function"),
        ((0, 2, 0, 0), "relu", dn.ParameterError, "delta function"),
        ((0, 0, 1.5, 1), "tanh", dn.ParameterError, "no Gaussians"),
        ((0, 0, 0, -1), "tanh", dn.ParameterError, "no Gaussians"),
        ((0, 0, 0, float("nan")), "tanh", dn.ParameterError, "no Gaussians"),
        ((0, 0, 1, float("inf")), "tanh", dn.ParameterError, "no Gaussians"),
        ((-2, 0, 1, 1), "tanh", dn.ParameterError, "lowest order"),
        ((0, 0, 1, 1), "Max(x - 100, 0)", dn.ConvergenceError, "far tail"),
        ((0, 0, 1e12, 1e12), "sin", dn.ConvergenceError, "panels"),
    ],
)
def test_what_cannot_be_right_is_refused(arguments, transfer, error, words):
    with pytest.raises(error, match=words):
        quadrature.pair_mean(*arguments, as_transfer(transfer))


def test_it_shares_nothing_with_the_engines():
    files = Path(quadrature.__file__).parent.glob("*.py")
    nodes = [node for file in files for node in ast.walk(ast.parse(file.read_text()))]
    imports = [ast.unparse(node) for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]
    ours = [line for line in imports if "numerics" in line]
    assert ours and all("numerics.quadrature" in line for line in ours)
