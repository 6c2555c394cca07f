"""Reads a matrix and an initial state of the user's."""

import sys
from typing import Any

import numpy as np

from drivennet.derivations.model.arrays import plain
from drivennet.derivations.model.errors import ParameterError
from drivennet.simulation.machine.free_memory import available_bytes
from drivennet.simulation.validation import real_array, real_list, whole_number


def read_network(
    n: Any, weights: Any, initial_state: Any
) -> tuple[int, np.ndarray | None, np.ndarray | None]:
    """The number of units, and the matrix and the state if they are given."""
    _check_labels(weights, initial_state)
    matrix = None if weights is None else _matrix(weights)
    size = whole_number("n", len(matrix) if n is None and matrix is not None else n, 2)
    if matrix is not None and matrix.shape != (size, size):
        raise ParameterError(f"weights has shape {matrix.shape}; n={size} needs {(size, size)}")
    if initial_state is None:
        return size, matrix, None
    start = real_list("initial_state", initial_state)
    if start.shape not in ((), (size,)):
        raise ParameterError(f"initial_state has {start.size} entries; n={size} needs {size}")
    return size, matrix, np.broadcast_to(start, size)


def _matrix(weights: Any) -> np.ndarray:
    weights = plain("weights", weights, keep_sparse=True)
    if hasattr(weights, "toarray"):
        _check_shape(weights.shape)
        # Dense as it is given, and once more as the engine packs it.
        needed = 2.0 * max(weights.dtype.itemsize, 4) * weights.shape[0] * weights.shape[1]
        if needed > (available := available_bytes()):
            raise ParameterError(
                f"weights is a sparse matrix of shape {weights.shape}, which is simulated as a "
                f"dense one; that would need {needed / 1e9:.3g} GB, and {available / 1e9:.3g} GB "
                "are available; take fewer units"
            )
        weights = weights.toarray()
    if isinstance(weights, np.ndarray) and weights.dtype == bool:
        weights = weights.view(np.uint8)
    matrix = real_array("weights", weights, "a square real matrix")
    _check_shape(matrix.shape)
    return matrix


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
