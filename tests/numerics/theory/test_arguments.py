"""What the theory's functions take, what they give back, and what they refuse."""

import inspect
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
import xarray as xr

import drivennet as dn
from drivennet.numerics import theory

FUNCTIONS = [name for name in dn.__all__ if name.islower() and hasattr(theory, name)]
FUNCTIONS.remove("stationary_states")
VALUES = {"lag": 1.0, "c": 0.25, "g": 2.0, "sigma": 0.5}
VARIANCE = "1.969910503357313663859176"  # at g = 2, sigma = 1/2; see tanh_values.json


def point_of(name):
    parameters = inspect.signature(getattr(dn, name)).parameters
    return {key: VALUES[key] for key in parameters if key in VALUES}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_function_broadcasts(name):
    function, point = getattr(dn, name), point_of(name)
    alone = function(**point)
    assert type(alone) is (str if name == "regime" else float)
    for key, value in point.items():
        grid = function(**point | {key: np.array([[1.5, 1, 1], [2, 1, 1.25]], "f4").T * value})
        assert grid.shape == (3, 2)
        # Batches sum in another order than single points.
        assert grid[1, 1] == (alone if name == "regime" else pytest.approx(alone, rel=1e-14))
        assert function(**point | {key: np.array(value)}) == alone
        assert function(**point | {key: np.empty((0, 2))}).shape == (0, 2)


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf, 1j, None, "x"])
def test_every_argument_is_checked(name, bad):
    for key, value in point_of(name).items():
        with pytest.raises(dn.ParameterError, match=rf"^{key}\[1\]="):
            getattr(dn, name)(**point_of(name) | {key: [value, bad]})


@pytest.mark.parametrize(
    "g", [2, np.uint8(2), np.float16(2), np.longdouble(2), "2", " 4/2 ", Fraction(2), Decimal(2),
          sp.Integer(2), sp.Float(2), mpmath.mpf(2)],
)  # fmt: skip
def test_any_real_number_will_do(g):
    assert dn.variance(g, 0.5) == pytest.approx(float(VARIANCE), rel=1e-12)
    with mpmath.workdps(30):
        assert abs(dn.variance(g, "0.5", digits=20) / mpmath.mpf(VARIANCE) - 1) < 1e-20


def test_text_and_sympy_numbers_are_exact_with_digits():
    found = dn.variance(0, ["0.1", "1e-400", "1/3", sp.sqrt(2), 0.1], digits=30)
    with mpmath.workdps(40):
        squares = [*map(mpmath.mpf, ("0.01", "1e-800", "1/9", 2)), mpmath.mpf(0.1) ** 2]
        assert all(abs(a / b - 1) < 1e-30 for a, b in zip(found, squares, strict=True))


@pytest.mark.parametrize(
    "arguments, message",
    [
        ({"g": -1}, "g=-1 is negative"),
        ({"sigma": [[0, 1], [-0.5, 1]]}, r"sigma\[1, 0\]=-0.5 is negative"),
        ({"g": 2e4}, "limit of 10000"),
        ({"g": 10**400}, "g=.*not finite"),
        ({"g": 2 + 0j}, "complex"),
        ({"g": [1, 2], "sigma": [1, 2, 3]}, r"g of shape \(2,\) and sigma of shape \(3,\)"),
        ({"g": [[1], [1, 2]]}, "not a regular array"),
        ({"g": np.ma.array([1, 2], mask=[0, 1])}, "masked"),
        ({"g": np.datetime64("2020")}, "type datetime64"),
        ({"digits": 0}, "digits=0"),
        ({"digits": 20.0}, "digits=20.0"),
        ({"digits": True}, "digits=True"),
        ({"digits": 10**6}, "digits"),
        ({"state": "low"}, "state='low'"),
        ({"state": 1}, "state=1 is not available"),
        ({"g": "-1", "digits": 20}, "negative"),
        ({"g": "1/0", "digits": 20}, "divides by zero"),
        ({"g": "9**9**9", "digits": 20}, "not a finite number"),
        ({"g": "__import__('os')", "digits": 20}, "not a finite number"),
        ({"g": "1e999999999", "digits": 20}, "beyond 5000"),
        ({"g": "1" * 10**6, "digits": 20}, "limit of 5000"),
        ({"g": sp.Symbol("g"), "digits": 20}, "not a real, finite number"),
        ({"g": sp.oo, "digits": 20}, "not a real, finite number"),
        ({"g": mpmath.inf, "digits": 20}, "not a real, finite number"),
        ({"g": mpmath.nan, "digits": 20}, "not a real, finite number"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(dn.ParameterError, match=message):
        dn.variance(**{"g": 2, "sigma": 0.5} | arguments)


def test_the_list_of_states_is_for_one_point():
    assert dn.stationary_states(0, 2) == (theory.StationaryState(pytest.approx(4), 0),)
    with pytest.raises(dn.ParameterError, match="single number"):
        dn.stationary_states([1, 2], 0.5)


def test_labels_are_kept_and_matched():
    g = xr.DataArray([1.5, 2], coords={"g": [1.5, 2]})
    sigma = xr.DataArray([0.5, 1, 2], coords={"sigma": [0.5, 1, 2]})
    result = dn.variance(g, sigma)
    assert (result.name, result.dims) == ("variance", ("g", "sigma"))
    assert result.sel(g=2, sigma=0.5) == pytest.approx(float(VARIANCE), rel=1e-12)
    assert dn.regime(g, 0.5).sel(g=2) == "chaotic"
    assert dn.autocorrelation(g.rename(g="lag"), g.chunk(), 0.5).dims == ("lag", "g")
    with pytest.raises(dn.ParameterError, match="labels of g and sigma"):
        dn.variance(g, sigma.rename(sigma="g"))


def test_long_arrays_span_batches_and_leave_their_input_alone():
    g = np.linspace(0, 3, 20001)[::-1]
    g.flags.writeable = False
    picked = [0, 8191, 8192, 20000]
    assert dn.variance(g, 0.5)[picked].tolist() == [dn.variance(g[k], 0.5) for k in picked]
    assert dn.autocorrelation(g, 2, 0.5)[picked] == pytest.approx(
        dn.autocorrelation(g[picked], 2, 0.5), rel=1e-14
    )


def test_threads_build_and_share_the_tables():
    couplings, precision = np.geomspace(0.2, 5, 24), mpmath.mp.prec

    def work(g):
        return dn.lyapunov_exponent(g, 0.3, transfer="tanh(x + 1/7)")

    with ThreadPoolExecutor(8) as pool:
        together = list(pool.map(work, couplings))
    # The mirror image has the same theory, and tables of its own.
    alone = dn.lyapunov_exponent(couplings, 0.3, transfer="tanh(x - 1/7)")
    assert together == pytest.approx(alone, rel=1e-11)
    assert mpmath.mp.prec == precision
