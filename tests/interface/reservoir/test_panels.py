"""The panels draw the numbers that they are given."""

import numpy as np
import pytest
import xarray as xr

import drivennet as dn


def plane(radii, scalings):
    """An exponent with a sharp bend at its edge, which is at sr = 1 + input_scaling."""
    beyond = np.subtract.outer(radii, scalings) - 1
    axes = {"sr": radii, "input_scaling": scalings}
    exponent = xr.DataArray(np.minimum(beyond, beyond / 10), axes)
    return exponent.to_dataset(name="lyapunov_exponent"), 1 + exponent.input_scaling


def test_the_edge_parts_the_colours():
    ax = dn.figures.reservoir_edge(*plane([3, 0.5, 1.7], [0.1, 1.5, 0.6, 0.1]), mark=(0.9, 0.3))
    assert ax.lines[0].get_xydata() == pytest.approx(np.array([[0.1, 1.1], [0.6, 1.6], [1.5, 2.5]]))
    assert ax.lines[-1].get_xydata().tolist() == [[0.3, 0.9]]
    (shading,) = ax.collections
    first_above_zero = shading.get_paths()[list(shading.levels).index(0)].vertices
    lowest = [first_above_zero[first_above_zero[:, 0] == x, 1].min() for x in (0.1, 0.6, 1.5)]
    assert lowest == pytest.approx([1.1, 1.6, 2.5], abs=2.5 / 199)  # one step of the shading


@pytest.mark.parametrize("value", [-0.5, 0.5, np.nan, -np.inf])
def test_one_sign_or_no_result_has_no_edge(value):
    prediction, edges = plane([0.5, 2.0], [0, 1.0])
    ax = dn.figures.reservoir_edge(xr.full_like(prediction, value), edges * np.nan)
    labels = ax.get_legend_handles_labels()[1]
    assert "edge of chaos" not in labels
    assert ("no result" in labels) == (not np.isfinite(value))
    if np.isfinite(value):
        assert (ax.collections[0].levels * value >= 0).all()


def test_the_local_exponent_is_shaded_by_its_sign():
    local = xr.Dataset({"local_exponent": ("time", [-1.0, -2, 3, 1])}, {"time": range(4)})
    above, below = (
        shade.get_paths()[0].vertices[:, 1]
        for shade in dn.figures.local_exponent(local).collections
    )
    assert (above.max(), below.min()) == (3, -2)
    assert (above.min(), below.max()) == pytest.approx((0, 0))


def test_a_prediction_of_another_shape_is_refused():
    with pytest.raises(
        dn.ParameterError, match="varies over sr, and this panel needs input_scaling and sr"
    ):
        dn.figures.reservoir_edge(*plane([0.5, 2], [1]))
    with pytest.raises(dn.ParameterError, match="critical_radius must run over"):
        dn.figures.reservoir_edge(plane([0.5, 2], [1, 2])[0], 1.3)
    with pytest.raises(dn.ParameterError, match="holds local_exponent"):
        dn.figures.local_exponent(plane([0.5, 2], [1])[0])
