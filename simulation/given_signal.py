"""Reads a signal of the user's, and the weights through which it reaches the units."""

from typing import Any

import numpy as np
from scipy import sparse

from drivennet.derivations.model.arrays import plain
from drivennet.derivations.model.errors import ParameterError
from drivennet.simulation.given_network import as_links, real_matrix
from drivennet.simulation.validation import real_array


def read_input_weights(input_weights: Any) -> sparse.csr_array | None:
    """A row for each unit and a column for each feature, however they were stored."""
    if input_weights is None:
        return None
    given = plain("input_weights", input_weights, keep_sparse=True)
    if sparse.issparse(given) and given.ndim == 1:
        given = given.reshape((-1, 1))
    wanted = "real numbers, of shape (units,) or (units, features)"
    matrix = real_matrix("input_weights", given, wanted)
    if matrix.ndim not in (1, 2):
        raise ParameterError(f"input_weights has shape {matrix.shape}, and must be {wanted}")
    return as_links(matrix if matrix.ndim == 2 else matrix[:, None]).astype(np.float64)


def read_signal(
    signal: Any, weights: sparse.csr_array | None, n: int
) -> tuple[np.ndarray | None, sparse.csr_array | None]:
    """The samples as (time, features), not copied, and their weights as (n, features)."""
    if signal is None:
        if weights is not None:
            raise ParameterError("input_weights is given without a signal; add signal=")
        return None, None
    wanted = "real numbers, of shape (time,) or (time, features)"
    samples = real_array("signal", plain("signal", signal), wanted, may_be_boolean=True)
    if samples.ndim not in (1, 2):
        raise ParameterError(f"signal has shape {samples.shape}, and must be {wanted}")
    shape, samples = samples.shape, samples.reshape(len(samples), -1)
    needed = (n, samples.shape[1])
    if weights is None and needed[1] == 1:
        weights = as_links(np.broadcast_to(1.0, needed))
    if weights is None or weights.shape != needed:
        found = "is missing" if weights is None else f"has shape {weights.shape}"
        advice = ""
        if weights is not None and weights.shape == needed[::-1]:
            advice = "; transpose input_weights"
        elif len(samples) == (1 if weights is None else weights.shape[1]):
            advice = "; time comes first, so transpose the signal"
        raise ParameterError(
            f"input_weights {found}; {n} units and a signal of shape {shape} need {needed}{advice}"
        )
    return samples, weights
