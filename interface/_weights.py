"""Whether the theory describes a user's matrix, and at which coupling.

The theory is for many independent entries of mean 0 and one variance. Each limit below is the
larger of two amounts: what moves the edge of the spectrum, and so the coupling, by about 2%, and
five standard deviations of what independent entries show by chance. docs/sweeps.md lists them.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from drivennet.simulation.given_network import square_matrix

_FEWEST_UNITS = 32  # below this, chance hides every structure that is looked for
_FEWEST_INPUTS = 8  # a Gaussian row of n entries counts as n / 3
_SHIFT = 0.02
_CHANCE = 5
_BLOCK = 2**20  # entries at a time, so that a large matrix is never copied
_PROBES, _POWERS = 64, 30


class Coupling(NamedTuple):
    """``gain`` is sqrt(n) times the deviation of the entries. No ``obstacle``: the theory holds."""

    gain: float
    obstacle: str


def coupling_of(weights: Any, *, is_odd: bool, fewest_inputs: float = _FEWEST_INPUTS) -> Coupling:
    """``weights`` is a matrix that the simulator has accepted, and ``is_odd`` concerns phi."""
    matrix = square_matrix(weights)
    n = matrix.shape[0]
    largest = max(float(abs(rows).max()) for _, rows in _blocks(matrix, 1.0))
    if not largest:
        return Coupling(0.0, "")
    squares = sum(float((rows * rows).sum()) for _, rows in _blocks(matrix, largest))
    # The theory's own networks have no diagonal, and n - 1 entries of variance 1/n in a row.
    gain = largest * (squares / (n - (not matrix.diagonal().any()))) ** 0.5
    return Coupling(gain, next(_obstacles(matrix, gain, is_odd, fewest_inputs), ""))


def _blocks(matrix: Any, scale: float) -> Iterator[tuple[slice, Any]]:
    """The rows over ``scale``, as doubles. A sparse matrix comes whole, and stays sparse."""
    if not isinstance(matrix, np.ndarray):
        yield slice(None), matrix.astype(float) / scale
        return
    for first in range(0, len(matrix), size := max(_BLOCK // len(matrix), 1)):
        yield slice(first, first + size), matrix[first : first + size].astype(float) / scale


def _times(matrix: Any, gain: float, vectors: np.ndarray) -> np.ndarray:
    if not isinstance(matrix, np.ndarray) or matrix.dtype == np.float64:
        return matrix @ vectors / gain
    return np.concatenate([rows @ vectors for _, rows in _blocks(matrix, gain)])


def _obstacles(matrix: Any, gain: float, is_odd: bool, fewest_inputs: float) -> Iterator[str]:
    """What sets the matrix apart from a random one, the plainest cause first."""
    n = matrix.shape[0]
    if n < _FEWEST_UNITS:
        yield f"it has only {n} units, and the theory is for many (at least {_FEWEST_UNITS})"
    sums, by_row, by_column = np.zeros((3, n))
    fourth = mirrored = 0.0
    for (where, rows), (_, columns) in zip(
        _blocks(matrix, gain), _blocks(matrix.T, gain), strict=True
    ):
        squares = rows * rows
        sums[where], by_row[where] = rows.sum(axis=1), squares.sum(axis=1)
        by_column += squares.sum(axis=0)
        fourth += float((squares * squares).sum())
        mirrored += float((rows * columns).sum())
    diagonal = matrix.diagonal().astype(float) / gain
    spread = float(np.sqrt(np.mean(diagonal**2)))
    excess = diagonal.mean() - sums.mean() / n  # over the mean of all entries
    if abs(excess) > max(_SHIFT, _CHANCE / n) or spread**2 > max(_SHIFT, 10 / n):
        yield f"its diagonal is large ({spread:.2g} of its coupling, in root mean square)"
    inputs = n / fourth
    if inputs < fewest_inputs:
        yield (
            f"few entries carry its weight, as in a very sparse or heavy-tailed matrix (in effect "
            f"{inputs:.2g} for a unit, and the theory needs {fewest_inputs:g})"
        )
    # Rows that sum to m give an eigenvalue m, and every unit the input m <phi>.
    if abs(sums.mean()) > max(_SHIFT, _CHANCE / n**0.5):
        yield f"its entries have a mean (a row sums to {sums.mean() * gain:.3g} on average)"
    symmetry = (mirrored - np.sum(diagonal**2)) / n
    if abs(symmetry) > max(_SHIFT, _CHANCE * 2**0.5 / n):
        kind = "symmetric" if symmetry > 0 else "antisymmetric"
        yield f"it is {kind}, wholly or in part (W[i, j] and W[j, i] correlate by {symmetry:.2g})"
    for name, variances in ("rows", by_row), ("columns", by_column):
        # Independent entries give this variance 1/inputs - 1/n. Its excess acts at first order.
        excess = variances.var() - (1 / inputs - 1 / n)
        if excess > max(2 * _SHIFT, _CHANCE * 2 / (inputs * n**0.5)):
            yield f"its {name} differ in variance (by {variances.std():.0%})"
    # The sums of the rows turn the mean of phi into the static variance.
    if not is_odd and abs(np.mean(sums**2) - 1) > max(2 * _SHIFT, _CHANCE * (2 / n) ** 0.5):
        yield (
            f"the sums of its rows scatter {np.sqrt(np.mean(sums**2)):.2g} times as much as those "
            "of independent entries, which matters for a transfer function that is not odd"
        )
    yield from _spectral_obstacles(matrix, gain, inputs)


def _spectral_obstacles(matrix: Any, gain: float, inputs: float) -> Iterator[str]:
    """Structure that no single entry shows, found with fixed random vectors."""
    n = matrix.shape[0]
    probes = np.random.default_rng(0).choice([-1.0, 1.0], (n, _PROBES))
    # The singular values have the mean fourth power 2, and about 1/inputs more in a sparse matrix.
    power = float(np.mean(_times(matrix.T, gain, _times(matrix, gain, probes)) ** 2))
    if abs(power - 2) > 2 / inputs + max(4 * _SHIFT, _CHANCE * 0.7 / n**0.5):
        kind = "has a part of low rank" if power > 2 else "is close to orthogonal"
        yield f"it {kind} (its singular values' mean fourth power is {power:.3g}, and not 2)"
    vectors, logarithms = probes[:, :4], []
    for _ in range(2 * _POWERS):
        vectors = _times(matrix, gain, vectors)
        size = max(float(np.linalg.norm(vectors)), 1e-300)
        vectors /= size
        logarithms.append(np.log(size))
    radius = float(np.exp(np.mean(logarithms[_POWERS:])))
    if abs(radius - 1) > max(_SHIFT, _CHANCE * 0.8 / n**0.5):
        yield (
            f"its largest eigenvalue is about {radius:.3g} times its coupling and not 1, "
            "as with a part of low rank or a feed-forward structure"
        )
