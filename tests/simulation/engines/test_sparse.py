"""The sparse engine gives the dense engine's numbers, at the cost of its links."""

import hashlib
import tracemalloc

import numpy as np
import pytest
import xarray as xr
from scipy import sparse

import drivennet as dn
from drivennet.simulation.engines import sparse as engine_module
from drivennet.simulation.engines.product import encode
from drivennet.simulation.engines.sparse import SparseEngine, pack_links
from drivennet.simulation.machine.team import Team

RUN = {"duration": 10, "transient": 1, "rng": 1, "progress": False}


def links(n, per_unit, seed=0):
    """Unsorted, and with duplicates."""
    rng = np.random.default_rng(seed)
    weights = rng.normal(size=n * per_unit) / per_unit**0.5
    return sparse.coo_array((weights, rng.integers(n, size=(2, n * per_unit))), (n, n))


def uneven(n):
    matrix = links(n, 3).toarray()
    matrix[5], matrix[:, -1], matrix[200:600], matrix[-1] = np.arange(n) / n, 0.5, 0, 0
    return matrix


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("matrix", [uneven(1100), np.zeros((3, 3)), np.eye(2)[::-1]], ids=len)
def test_the_product_is_numpys(matrix, threads):
    n = len(matrix)
    vectors = np.random.default_rng(1).normal(size=(7, n))
    with Team(threads) as team:
        engine = SparseEngine(pack_links(sparse.csr_array(matrix), "float64"), 7, team)
        engine.is_small = False
        for row, vector in enumerate(vectors):
            encode(vector, engine.operands, row)
        engine.multiply()
    # The rounding of up to 1100 terms of size 1.
    np.testing.assert_allclose(engine.operands.out[:, :n], vectors @ matrix.T, rtol=0, atol=1e-12)


@pytest.mark.parametrize(
    ("change", "small"),
    [({}, 10**9), ({"leak": 0.5, "threads": 2}, 0), ({"precision": "float32", "leak": 1}, 0)],
    ids=str,
)
def test_a_chaotic_run_has_the_bits_of_the_dense_engine(change, small, monkeypatch):
    monkeypatch.setattr(engine_module, "_SMALL_PRODUCT", small)
    keywords = RUN | {"weights": links(530, 12), "record_final_state": True} | change
    keywords["measure"] = "variance lyapunov_exponent replica_overlap"
    ours = dn.simulate([0.5, 3], 0.2, **keywords)
    assert (ours.engine, ours.format) == ("sparse", 3) and ours.lyapunov_exponent[1] > 0
    assert ours.equals(dn.simulate([0.5, 3], 0.2, engine="dense", **keywords | {"threads": 1}))


def test_the_spectral_radius_of_a_ring():
    ring = sparse.csr_array(np.roll(np.eye(30), 1, axis=0))
    run = dn.simulate(0.7, 0.5, weights=ring, transfer="linear", measure="spectral_radius", **RUN)
    assert run.engine == "sparse" and run.spectral_radius == pytest.approx(0.7, rel=1e-12)


def test_the_digest_is_of_the_matrix_and_the_matrix_is_left_alone():
    matrix = links(40, 4)
    messy = sparse.csr_array(([1.0, 2, 0, 3], [1, 0, 2, 1], [0, 4, 4, 4]), (3, 3))
    forms = matrix, matrix.tocsc(), matrix.toarray(), matrix.T, messy
    runs = [dn.simulate(1, 1, weights=form, engine="sparse", **RUN) for form in forms]
    assert runs[0].identical(runs[1]) and runs[0].identical(runs[2])
    assert runs[0].weights_sha256 != runs[3].weights_sha256
    assert messy.indices.tolist() == [1, 0, 2, 1]
    assert dn.simulate(1, 1, weights=messy.toarray(), engine="sparse", **RUN).identical(runs[4])
    assert dn.simulate(1, 1, weights=matrix, record_weights=True, **RUN).weights.shape == (40, 40)


def test_a_sweep_of_a_large_matrix_needs_memory_for_its_links_alone(tmp_path):
    n, keywords = 20_000, RUN | {"leak": 1, "record_weights": True}
    matrix = links(n, 10)
    dn.sweep(1, 0.5, weights=links(40, 4), leak=1, **RUN)  # compiles and imports
    tracemalloc.start()
    try:
        dn.sweep(0.5, 0.5, weights=matrix, out=tmp_path / "large.nc", **keywords)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < n**2 / 4  # a quarter of a byte for each entry
    stored = xr.load_dataset(tmp_path / "large.nc")
    kept = sparse.coo_array((stored.link_weight, (stored.link_target, stored.link_source)), (n, n))
    assert abs(kept - matrix).max() < 1e-15 and "very sparse" in stored.theory_note.item()


def test_a_sweep_of_format_1_on_a_sparse_matrix_resumes(tmp_path):
    matrix, out = links(40, 4), tmp_path / "old.nc"
    old = dn.sweep(1, 0.5, weights=matrix.toarray(), out=out, **RUN)
    assert (old.format, old.engine) == (1, "dense")
    assert old.weights_sha256 == hashlib.sha256(matrix.toarray().astype("<f8")).hexdigest()
    assert dn.sweep(1, 0.5, weights=matrix, out=out, **RUN).identical(old)
    with pytest.raises(dn.ParameterError, match="weights_sha256"):
        dn.sweep(1, 0.5, weights=matrix.T, out=out, **RUN)
