"""Arguments with units, masks and indices are read rightly or refused."""

import numpy as np
import pandas as pd
import pint
import pytest
import xarray as xr

import drivennet as dn


def test_a_ratio_of_times_is_its_number():
    units = pint.UnitRegistry()
    two = 20 * units.ms / (0.01 * units.s)
    for lag in two, [two], xr.DataArray(np.ones(1) * two):
        found = np.asarray(dn.autocorrelation(lag, 1.5, 0.5))
        assert found == pytest.approx(dn.autocorrelation(2, 1.5, 0.5), rel=1e-14)
    assert float(dn.variance(0, two, digits=15)) == pytest.approx(4, rel=1e-14)
    with pytest.raises(dn.ParameterError, match="lag has the unit millisecond"):
        dn.autocorrelation(20 * units.ms, 1.5, 0.5)


@pytest.mark.parametrize("digits", [None, 15])
def test_a_mask_inside_a_list_is_refused(digits):
    with pytest.raises(dn.ParameterError, match="g has masked entries"):
        dn.variance([np.ma.array([1, 2], mask=[0, 1])], 0.5, digits=digits)


def test_pandas_objects_must_share_their_labels():
    g, sigma = pd.Series([0, 0], ["a", "b"]), pd.Series([1, 2], ["a", "b"])
    frame = pd.DataFrame([sigma, sigma], ["x", "y"])
    assert dn.variance(g, sigma) == pytest.approx(np.array([1, 4]))
    assert dn.variance(g, frame) == pytest.approx(np.array([[1, 4], [1, 4]]))
    for pair in (g, sigma[::-1]), (g[::-1], frame), (frame, frame[::-1]), (g[:1], sigma):
        with pytest.raises(dn.ParameterError, match="the indices of g and sigma differ"):
            dn.variance(*pair)
