"""Reads a matrix and an initial state of the user's."""

import sys
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from drivennet.derivations.model.arrays import plain
from drivennet.derivations.model.errors import ParameterError
from drivennet.simulation.machine.free_memory import available_bytes
from drivennet.simulation.validation import check_links, real_array, real_list, whole_number

# A sparse one is in canonical form: sorted columns, no duplicates and no stored zeros.
Matrix: TypeAlias = np.ndarray | sparse.csr_array


def read_network(
    n: Any, weights: Any, initial_state: Any, driven: int | None = None
) -> tuple[int, Matrix | None, np.ndarray | None]:
    """The number of units, and the matrix and the state if they are given.

    Without ``n`` the matrix tells the number, or else ``driven``, the rows of the input weights.
    """
    _check_labels(weights, initial_state)
    matrix = None if weights is None else square_matrix(weights)
    if n is None:
        n = driven if matrix is None else matrix.shape[0]
    size = whole_number("n", n, 2)
    if matrix is not None and matrix.shape != (size, size):
        raise ParameterError(f"weights has shape {matrix.shape}; n={size} needs {(size, size)}")
    if initial_state is None:
        return size, matrix, None
    start = real_list("initial_state", initial_state)
    if start.shape not in ((), (size,)):
        raise ParameterError(f"initial_state has {start.size} entries; n={size} needs {size}")
    return size, matrix, np.broadcast_to(start, size)


def square_matrix(weights: Any) -> Matrix:
    matrix = real_matrix("weights", weights, "a square real matrix")
    _check_shape(matrix.shape)
    return matrix


def real_matrix(name: str, value: Any, wanted: str) -> Matrix:
    """``value`` with finite real entries. A sparse matrix stays sparse, and is copied."""
    value = plain(name, value, keep_sparse=True)
    if not sparse.issparse(value):
        return real_array(name, value, wanted, may_be_boolean=True)
    if value.ndim != 2:
        raise ParameterError(f"{name} has shape {value.shape}, and must be {wanted}")
    needed = 16.0 * value.shape[0] + 32.0 * value.nnz
    if needed > (available := available_bytes()):
        raise ParameterError(
            f"{name} has shape {value.shape} and {value.nnz} links; reading it would need "
            f"{needed / 1e9:.3g} GB, and {available / 1e9:.3g} GB are available; take fewer units"
        )
    matrix = sparse.csr_array(value, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    if matrix.dtype == bool:
        matrix = matrix.astype(np.uint8)
    check_links(name, matrix, wanted)
    return matrix


def as_links(matrix: Matrix) -> sparse.csr_array:
    if not isinstance(matrix, np.ndarray):
        return matrix
    # SciPy has no half precision, and no foreign byte order.
    return sparse.csr_array(matrix.astype(np.result_type(matrix.dtype, np.float32), copy=False))


def _check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) > 2 and shape[-1] == shape[-2]:
        first = ", ".join("0" * (len(shape) - 2))
        raise ParameterError(
            f"weights has shape {shape}, which is a stack of matrices; a call takes one, "
            f"such as weights[{first}]"
        )
    if len(shape) != 2 or shape[0] < 2:
        raise ParameterError(f"weights has shape {shape}; give a square matrix of 2 units or more")


def _check_labels(weights: Any, initial_state: Any) -> None:
    """Units are paired by position, which is wrong if pandas lists them in different orders."""
    pandas = sys.modules.get("pandas")
    if pandas is None or not isinstance(weights, pandas.DataFrame):
        return
    others = {"its columns": weights.columns}
    if isinstance(initial_state, pandas.Series):
        others["initial_state"] = initial_state.index
    for name, labels in others.items():
        if set(labels) == set(weights.index) and list(labels) != list(weights.index):
            raise ParameterError(
                f"the rows of weights and {name} list the units in different orders; reindex them"
            )
