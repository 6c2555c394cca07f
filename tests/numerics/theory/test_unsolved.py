"""``unsolved="nan"`` fills the points without a solution, and hides nothing else."""

import inspect

import mpmath
import numpy as np
import pytest
import xarray as xr

import drivennet as dn
from drivennet.numerics import theory

OF_STATES = [
    name
    for name in dn.__all__
    if name.islower()
    and hasattr(theory, name)
    and {"g", "sigma", "state"} <= set(inspect.signature(getattr(dn, name)).parameters)
]
LINEAR = {"transfer": "linear", "unsolved": "nan"}  # has the variance sigma^2 / sqrt(1 - g^2)
BISTABLE = {"transfer": "tanh(x) + 2*tanh(x)**3", "unsolved": "nan"}


def test_the_default_is_an_error_that_names_the_keyword():
    with pytest.raises(dn.NoSolutionError, match=r"g=1\.5.*unsolved='nan'"):
        dn.variance([1, 1.5], 0.5, transfer="relu")


@pytest.mark.parametrize("name", OF_STATES)
def test_solved_points_keep_their_values(name):
    function = getattr(dn, name)
    first = [0.1] * (next(iter(inspect.signature(function).parameters)) != "g")
    found = function(*first, [1.5, 1, 2], 0.5, transfer="relu", unsolved="nan")
    assert found[1] == function(*first, 1, 0.5, transfer="relu")
    assert [str(value) for value in found[::2]] == ["nan", "nan"]
    assert str(function(*first, 2, 0.5, transfer="relu", unsolved="nan")) == "nan"


def test_a_labelled_grid_of_several_batches():
    g = xr.DataArray(np.arange(0.005, 2, 0.01), dims="g")
    sigma = xr.DataArray(np.linspace(0, 1, 50), dims="sigma")
    expected = sigma**2 / np.sqrt((1 - g**2).where(g < 1))
    xr.testing.assert_allclose(dn.variance(g, sigma, **LINEAR), expected.T, rtol=1e-12)


def test_boundaries():
    found = dn.critical_noise([0.5, 1], unsolved="nan")
    assert np.isnan(found[0]) and found[1] == 0
    for boundary in dn.critical_coupling, dn.instability_coupling, dn.optimal_coupling:
        assert np.isnan(boundary(0.5, **LINEAR))


def test_with_digits():
    solved, missing = dn.variance(["0.6", 2], 2, digits=20, **LINEAR)
    assert abs(solved - 5) < 1e-19
    assert isinstance(missing, mpmath.mpf) and mpmath.isnan(missing)
    assert dn.regime(2, 1, digits=20, **LINEAR) == "nan"


def test_every_other_refusal_stays():
    with pytest.raises(dn.ParameterError, match="negative"):
        dn.variance([2, -1], 0.5, **LINEAR)
    with pytest.raises(dn.ParameterError, match="no covariance"):
        dn.potential(9, [2, 0.5], 0.5, **LINEAR)
    with pytest.raises(dn.ParameterError, match="state=1 is not available"):
        dn.variance([2, 0.5], 0.5, state=1, **LINEAR)
    with pytest.raises(dn.MultipleSolutionsError):
        dn.variance(0.75, 0.1, **BISTABLE)


@pytest.mark.parametrize("choice", ["NaN", np.nan, None, True, np.array(["nan"])])
def test_the_keyword_is_checked(choice):
    with pytest.raises(dn.ParameterError, match="'raise' or 'nan'"):
        dn.variance(2, 0.5, unsolved=choice)
