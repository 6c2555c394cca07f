"""Binary files, written by the libraries that people write them with."""

import pickle
import struct
import tracemalloc
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
import xarray as xr
from scipy import sparse

import drivennet as dn
from drivennet.files import _limits, read_matrix, read_series

X = np.random.default_rng(0).normal(size=(9, 3)).astype(np.float32)
T = np.arange(9) / 4
W = np.array([[0, 1.5, 0], [0, 0, -2], [0.25, 4, 0]])


@pytest.fixture
def path(tmp_path):
    """An ending that tells nothing."""
    return tmp_path / "data.dat"


def npy(path, array):
    with open(path, "wb") as file:
        np.save(file, array)


def npz(path, **arrays):
    with open(path, "wb") as file:
        np.savez_compressed(file, **arrays)


def mat(path, **arrays):
    scipy.io.savemat(path, arrays, do_compression=True)


def hdf5(path, **arrays):
    with h5py.File(path, "w") as file:
        for name, array in arrays.items():
            file[f"run/{name}"] = array


def mat73(path, **arrays):
    """As MATLAB lays it out: behind a header, by columns, and sparse ones as groups."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, array in arrays.items():
            if sparse.issparse(array):
                array, item = array.tocsc(), file.create_group(name)
                item.update(
                    data=array.data, ir=array.indices.astype("u8"), jc=array.indptr.astype("u8")
                )
                item.attrs["MATLAB_sparse"] = np.uint64(array.shape[0])
            else:
                item = file.create_dataset(name, data=np.atleast_2d(array).T)
            item.attrs["MATLAB_class"] = np.bytes_("single" if array.dtype == "f4" else "double")
        file.create_dataset("note", data=np.uint16([[104], [105]])).attrs["MATLAB_class"] = "char"
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def netcdf(engine):
    def write(path, x, t):
        dimensions = ("time", "unit") if len(x) == len(t) else ("unit", "time")
        xr.Dataset({"x": (dimensions, x)}, {"time": t}).to_netcdf(path, engine=engine)

    return write


WRITERS = {"npz": npz, "mat": mat, "mat73": mat73, "hdf5": hdf5}
WITH_TIMES = WRITERS | {"netcdf3": netcdf("scipy"), "netcdf4": netcdf("h5netcdf")}


@pytest.mark.parametrize("kind", WITH_TIMES)
@pytest.mark.parametrize("stored", [X, X.T], ids=["down", "across"])
def test_the_times_beside_an_array_orient_it(path, kind, stored):
    WITH_TIMES[kind](path, x=stored, t=T)
    series = read_series(path)
    np.testing.assert_array_equal(series.values, X, strict=True)
    np.testing.assert_array_equal(series.times, T)


@pytest.mark.parametrize("kind", WITH_TIMES)
def test_a_file_cut_short_is_called_so(path, kind):
    WITH_TIMES[kind](path, x=X, t=T)
    whole = path.read_bytes()
    for size in (len(whole) - 20, len(whole) * 3 // 4, 140):
        path.write_bytes(whole[:size])
        with pytest.raises(dn.ParameterError, match="cut short or damaged"):
            read_series(path)


@pytest.mark.parametrize("kind", WRITERS)
def test_one_of_several_arrays_is_chosen_by_name(path, kind):
    WRITERS[kind](path, x=X, w=W, a=X[:, 0], b=X[:, 1], cube=np.stack([X, -X]))
    with pytest.raises(dn.ParameterError, match=r"5 arrays.*x' \(9 x 3\).*variable="):
        read_series(path)
    with pytest.raises(dn.ParameterError, match=r"2 x 9 x 3.*variable='.*cube\[0,:,:\]'"):
        read_series(path, variable="cube")
    np.testing.assert_array_equal(read_series(path, variable="cube[1]").values, -X)
    np.testing.assert_array_equal(read_series(path, variable="x", columns="3").values, X[:, 2:])
    np.testing.assert_array_equal(read_series(path, columns=["b", "a"]).values, X[:, [1, 0]])
    np.testing.assert_array_equal(read_matrix(path, variable="w"), W)


@pytest.mark.parametrize("kind", ["csr", "csc", "coo", "dia", "bsr", "mat", "mat73", "struct"])
def test_a_sparse_matrix_stays_sparse(tmp_path, kind):
    path, matrix = tmp_path / "w.npz", sparse.csc_array(W[:, :2])
    if kind in WRITERS:
        WRITERS[kind](path, w=matrix)
    elif kind == "struct":
        mat(path, net={"w": matrix, "name": "mine", "leak": 0.3})
    else:
        sparse.save_npz(path, matrix.asformat(kind))
    assert read_matrix(path).toarray().tolist() == W[:, :2].tolist()


def test_a_sparse_matrix_with_a_wrong_index_is_damaged(path):
    npz(path, format="csr", shape=(2, 2), data=[1.0], indices=[7], indptr=[0, 1, 1])
    with pytest.raises(dn.ParameterError, match="damaged"):
        read_matrix(path)


def test_files_that_matlab_itself_wrote():
    """SciPy ships them. Its tests give their contents."""
    folder = Path(scipy.io.matlab.__file__).parent / "tests/data"
    if not folder.exists():
        pytest.skip("this SciPy comes without its test files")
    for name in ("testdouble_4.2c_SOL2", "testdouble_7.4_GLNX86", "testhdf5_7.4_GLNX86"):
        values = read_series(folder / f"{name}.mat").values
        np.testing.assert_allclose(values[:, 0], np.pi / 4 * np.arange(9), rtol=1e-15)
    for name in ("testsparse_4.2c_SOL2", "testsparse_7.4_GLNX86"):
        matrix = read_matrix(folder / f"{name}.mat").toarray()
        assert matrix.tolist() == [[1, 2, 3, 4, 5], [2, 0, 0, 0, 0], [3, 0, 0, 0, 0]]


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])
def test_netcdf_s_gaps_packing_and_dates(path, engine):
    values = [[10.5, 11], [np.nan, 9.5], [12, 10]]
    times = pd.date_range("2024-01-01", periods=3, freq="6h")
    data = xr.Dataset({"x": (("time", "site"), values)}, {"time": times, "site": [17, 5]})
    packing = {"dtype": "int16", "scale_factor": 0.5, "add_offset": 10, "_FillValue": -99}
    data.to_netcdf(path, engine=engine, encoding={"x": packing})
    series = read_series(path, keep_missing=True)
    np.testing.assert_array_equal(series.values, values)
    assert series.times.tolist() == [0, 21600, 43200] and series.columns == ("17", "5")
    assert series.time_unit == "s"
    assert read_series(path, columns=5).values.tolist() == [[11], [9.5], [10]]
    with pytest.raises(dn.ParameterError, match="row 2, column '17' has no value"):
        read_series(path)


def test_a_saved_run_reads_as_its_trajectory_and_its_weights(path):
    run = dn.simulate(
        1.5, 0.5, n=20, duration=2, record=range(20), record_input=True, record_weights=True, rng=1
    )
    run.isel(time=slice(5)).to_netcdf(path, engine="h5netcdf")
    series = read_series(path)
    np.testing.assert_array_equal(series.values, run.trajectory[:5])
    np.testing.assert_array_equal(series.times, run.time[:5])
    np.testing.assert_array_equal(read_matrix(path), run.weights)


def test_a_record_array_gives_its_fields(path):
    npy(path, np.rec.fromarrays([T, X[:, 0]], names="time,x"))
    series = read_series(path)
    assert (series.values[:, 0].tolist(), series.times.tolist()) == (X[:, 0].tolist(), T.tolist())


@pytest.mark.parametrize("across", [False, True])
def test_a_large_npy_is_not_copied(path, across):
    values = np.random.default_rng(0).random((400_000, 20), np.float32)
    values[:, 0] = np.arange(len(values)) / 8
    npy(path, values.T.copy() if across else values)
    tracemalloc.start()
    series = read_series(path, orientation="time-across" if across else None)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < values.nbytes / 2  # a few vectors of times, at 1/10 each
    np.testing.assert_array_equal(series.values, values[:, 1:], strict=True)


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_nothing_is_unpickled(path):
    trap = Trap(path.with_name("sprung"))

    def torch():
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("model/data.pkl", pickle.dumps(trap))

    for write in (
        lambda: npy(path, np.array([trap, trap])),
        lambda: npz(path, x=np.array([trap, trap])),
        lambda: path.write_bytes(pickle.dumps(trap)),
        torch,
    ):
        write()
        for read in (read_series, read_matrix):
            with pytest.raises(dn.ParameterError, match=r"pickle.*numpy\.save"):
                read(path)
    assert not trap.path.exists()


@pytest.mark.parametrize("name", ["link", "virtual", "raw"])
def test_no_other_file_is_opened(path, name):
    other = path.with_name("other.h5")
    hdf5(other, x=X)
    with h5py.File(path, "w") as file:
        file["link"] = h5py.ExternalLink(other, "run/x")
        layout = h5py.VirtualLayout(X.shape, X.dtype)
        layout[:] = h5py.VirtualSource(other, "run/x", X.shape)
        file.create_virtual_dataset("virtual", layout)
        file.create_dataset("raw", (8,), "u1", external=[(str(other), 0, 8)])
    with pytest.raises(dn.ParameterError, match="link to another file"):
        read_series(path, variable=name)


def test_a_size_beyond_the_limit_is_refused_from_the_header(path, monkeypatch):
    def header(stream):
        details = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**4)}
        np.lib.format.write_array_header_1_0(stream, details)

    def refused():
        with pytest.raises(dn.ParameterError, match=r"10,000,000,000 numbers.* 2,000,000,000"):
            read_series(path)

    with open(path, "wb") as file:
        header(file)
    refused()
    with zipfile.ZipFile(path, "w") as archive, archive.open("x.npy", "w") as member:
        header(member)
    refused()
    with h5py.File(path, "w") as file:
        file.create_dataset("x", (10**6, 10**4), "f8", compression="gzip")
    refused()
    scipy.io.savemat(path, {"x": X})
    path.write_bytes(
        path.read_bytes().replace(struct.pack("ii", 9, 3), struct.pack("ii", 10**6, 10**4))
    )
    refused()
    monkeypatch.setattr(_limits, "MOST_TEXT_BYTES", 10)
    path.write_text("1\n2\n" * 10)
    with pytest.raises(dn.ParameterError, match="of text, and the limit"):
        read_series(path)


def test_what_is_no_file_of_numbers_is_named(path):
    def workbook():
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("[Content_Types].xml", "")

    for write, message in (
        (lambda: None, "No such file"),
        (path.touch, "it is empty"),
        (workbook, "save the sheet as CSV"),
        (lambda: path.write_bytes(b"\x1f\x8b\x08"), "unpack it"),
        (lambda: path.write_text("<!DOCTYPE html>\n1\n2\n"), "web page"),
        (lambda: X.tofile(path), "no format that is read"),
        (lambda: npy(path, X * 1j), "complex numbers"),
        (lambda: mat(path, x=X * 1j), "complex numbers"),
        (lambda: npy(path, X[:0]), "no numbers"),
        (lambda: npy(path, X.T), "orientation='time-across'"),
        (lambda: (npy(path, X), path.write_bytes(path.read_bytes()[:-4])), "4 bytes are missing"),
        (lambda: (path.unlink(), path.mkdir()), "it is a folder"),
    ):
        write()
        with pytest.raises(dn.ParameterError, match=message):
            read_series(path)
