"""Arrays of other libraries. Those that drivennet's tests do not install are tried if present."""

import importlib
import warnings

import numpy as np
import pandas as pd
import pint
import pytest
import scipy.sparse
import xarray as xr

from drivennet.derivations.model.arrays import plain
from drivennet.derivations.model.errors import ParameterError

MATRIX = [[0.0, 0.5], [-2.0, 0.0]]


@pytest.fixture(scope="module")
def units():
    return pint.UnitRegistry()


def optional(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        pytest.importorskip(name.partition(".")[0])
        return importlib.import_module(name)


@pytest.mark.parametrize(
    "value",
    [1.5, "3/2", None, [1, 2.5], ((1, 2), [3, 4]), np.ones(3), np.array([1, "2"], object), range(3),
     xr.DataArray([1.0, 2.0]), pd.Series([1.0]), pd.DataFrame(MATRIX), {"a": 1}],
)  # fmt: skip
def test_other_values_pass_as_they_are(value):
    assert plain("g", value) is value


@pytest.mark.parametrize(
    "value",
    [np.ma.array(MATRIX, mask=True), np.ma.masked, [1, np.ma.masked],
     [[np.ma.array([1, 2], mask=[0, 1])]]],
)  # fmt: skip
def test_masked_entries_are_refused(value):
    with pytest.raises(ParameterError, match="weights has masked entries"):
        plain("weights", value)


def test_a_mask_that_hides_nothing_is_dropped():
    result = plain("weights", np.ma.array(MATRIX, mask=False))
    assert type(result) is np.ndarray and result.tolist() == MATRIX


def test_ratios_of_units_are_reduced_wherever_they_lie(units):
    two = 20 * units.ms / (0.01 * units.s)
    boxed = np.empty(1, object)
    boxed[0] = two
    labelled = xr.DataArray(np.ones(1) * two, coords={"k": [7]})
    for value in two, [two], [(two, two)], np.ones(2) * two, boxed, labelled, pd.Series(boxed):
        assert np.asarray(plain("lag", value), float) == pytest.approx(2, rel=1e-15)
    assert plain("lag", labelled).k == 7


def test_dimensions_are_refused_wherever_they_lie(units):
    time = 20 * units.ms
    for value in time, [1, [time]], xr.DataArray(np.ones(2) * time):
        with pytest.raises(ParameterError, match="lag has the unit millisecond"):
            plain("lag", value)


@pytest.mark.parametrize("library", ["astropy.units", "quantities", "unyt", "brian2"])
def test_other_libraries_of_units(library):
    module = optional(library)
    second = getattr(module, "second", None) or module.s
    assert plain("lag", [20 * module.ms / (0.01 * second)]) == pytest.approx([2], rel=1e-15)
    with pytest.raises(ParameterError, match=r"lag has the unit m?s"):
        plain("lag", np.ones(2) * module.ms)


@pytest.mark.parametrize("kind", ["csr_matrix", "coo_array", "dok_array", "lil_matrix"])
def test_sparse_matrices(kind):
    matrix = getattr(scipy.sparse, kind)(np.array(MATRIX))
    assert plain("weights", matrix).tolist() == MATRIX
    assert plain("weights", matrix, keep_sparse=True) is matrix


def test_a_list_that_holds_itself_is_refused():
    loop = []
    loop.append(loop)
    with pytest.raises(ParameterError, match="nested too deeply"):
        plain("g", loop)


def test_a_tensor_is_known_by_its_class_and_detached():
    class Tensor:
        """What PyTorch documents: NumPy gets no tensor that requires gradients."""

        __module__ = "torch"
        layout, is_quantized = "torch.strided", False

        def __array__(self, dtype=None, copy=None):
            raise RuntimeError("Can't call numpy() on Tensor that requires grad")

        def detach(self):
            return self

        cpu = detach

        def is_floating_point(self):
            return False

        def numpy(self, force):
            return np.array(MATRIX)

    class Parameter(Tensor):
        pass

    assert np.asarray(plain("weights", [Parameter()])).tolist() == [MATRIX]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_tensors_of_pytorch():
    torch = optional("torch")
    tensor = torch.nn.Parameter(torch.tensor(MATRIX))
    sparse = [tensor.to_sparse(), tensor.to_sparse_csr(), tensor.bfloat16().to_sparse()]
    for value in tensor, tensor.bfloat16(), list(tensor), *sparse:
        assert np.asarray(plain("weights", value)).tolist() == MATRIX
    for value in sparse:
        assert plain("weights", value, keep_sparse=True).toarray().tolist() == MATRIX
    with pytest.raises(ParameterError, match="holds data"):
        plain("weights", torch.empty(2, device="meta"))
    with pytest.raises(ParameterError, match="masked"):
        plain("weights", torch.masked.masked_tensor(tensor.detach(), tensor > 0))
