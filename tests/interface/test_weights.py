"""The theory beside a simulation on the user's own matrix."""

import numpy as np
import pytest
import scipy.sparse
import xarray as xr

import drivennet as dn
from drivennet._weights import coupling_of

N = 400
RANDOM = np.random.default_rng(1)
W = RANDOM.normal(size=(N, N)) / N**0.5
PATTERN = RANDOM.choice([-1.0, 1.0], N)
HALVES = np.repeat([0.6, 1.3], N // 2)
RUN = {"duration": 20, "transient": 10, "rng": 1, "progress": False}

DESCRIBED = {
    "gaussian": W,
    "no diagonal": W - np.diag(np.diag(W)),
    "whole numbers": np.sign(W).astype(np.int8),
    "uniform": RANDOM.uniform(-1e-30, 1e-30, (N, N)).astype(np.float32),
    "a tenth connected": scipy.sparse.coo_matrix(W * (RANDOM.random((N, N)) < 0.1)),
}
NOT_DESCRIBED = {
    "only 20 units": W[:20, :20],
    "it is symmetric": W + 0.1 * W.T,
    "antisymmetric": W - W.T,
    "have a mean": W + 1 / N,
    "diagonal is large": W + 0.2 * np.eye(N),
    "very sparse": W * (RANDOM.random((N, N)) < 0.01),
    "heavy-tailed": RANDOM.standard_cauchy((N, N)),
    "rows differ": HALVES[:, None] * W,
    "columns differ": HALVES * W,
    "has a part of low rank": W[:, : N // 2] @ W[N // 2 :],
    "its largest eigenvalue": W + 1.5 * np.outer(PATTERN, PATTERN) / N,
    "orthogonal": np.linalg.qr(W)[0] * PATTERN,
}


@pytest.mark.parametrize("kind", DESCRIBED)
def test_independent_entries_are_described(kind):
    matrix = DESCRIBED[kind]
    gain, obstacle = coupling_of(matrix, is_odd=False)
    entries = scipy.sparse.coo_array(matrix).toarray().astype(float)
    # Counting the diagonal or not makes 1 / (2 N), and so does the mean that std takes off.
    assert gain == pytest.approx(entries.std() * N**0.5, rel=1 / N, abs=0)
    assert not obstacle


@pytest.mark.parametrize("cause", NOT_DESCRIBED)
def test_structure_is_named(cause):
    assert cause in coupling_of(NOT_DESCRIBED[cause], is_odd=True).obstacle


def test_balanced_rows_matter_only_with_a_mean_rate():
    balanced = W - W.mean(axis=1, keepdims=True)
    assert not coupling_of(balanced, is_odd=True).obstacle
    assert "sums of its rows" in coupling_of(balanced, is_odd=False).obstacle


def test_the_theory_is_taken_at_the_matrix_s_own_coupling():
    grid = dn.sweep([0, 2], 0.5, weights=0.25 * W, transfer="linear", **RUN)
    # The deviation of N^2 entries scatters by 1 / (sqrt(2) N).
    assert grid.theory_coupling.values == pytest.approx([0, 0.5], rel=3 / N)
    expected = 0.25 / np.sqrt(1 - grid.theory_coupling.values**2)
    assert grid.variance_theory.values == pytest.approx(expected, rel=1e-12)
    assert abs(grid.variance - expected).max() < 4 * grid.variance_stderr.max()
    assert f"at the coupling {grid.theory_coupling[1]:.6g}" in grid.theory_note[1].item()


def test_there_is_no_theory_for_a_symmetric_matrix_unless_it_is_switched_off():
    grid = dn.sweep([0, 0.2], 0.5, weights=W + W.T, **RUN)
    assert grid.variance_theory[0] == pytest.approx(0.25)
    assert np.isnan(grid.variance_theory[1]) and np.isfinite(grid.variance[1])
    assert "symmetric" in grid.theory_note[1].item()


def test_a_matrix_of_zeros_leaves_uncoupled_units():
    assert dn.sweep(1, 0.5, weights=np.zeros((3, 3)), **RUN).variance_theory == pytest.approx(0.25)


def test_a_file_with_the_theory_at_g_is_corrected_when_read_and_left_alone(tmp_path, monkeypatch):
    from drivennet import _sweep

    out, real = tmp_path / "old.nc", _sweep.with_theory
    with monkeypatch.context() as patch:
        patch.setattr(_sweep, "with_theory", lambda dataset, weights: real(dataset))
        dn.sweep([1], 0.5, weights=1.5 * W, out=out, **RUN)
    before = out.read_bytes()
    again = dn.sweep([1], 0.5, weights=1.5 * W, out=out, **RUN)
    assert xr.load_dataset(out).variance_theory == pytest.approx(dn.variance(1, 0.5))
    assert again.variance_theory == pytest.approx(dn.variance(1.5, 0.5), rel=0.02)  # 3 / N in g
    assert out.read_bytes() == before
