"""Finds the values that are missing or infinite, and fills them or leaves them out."""

import numpy as np

from drivennet.derivations.model.errors import ParameterError
from drivennet.files._table import Table

_BLOCK = 2**20  # numbers at a time, so that a large array is never copied


def incomplete_rows(values: np.ndarray) -> np.ndarray:
    if values.dtype.kind != "f":
        return np.empty(0, int)
    size = max(_BLOCK // values.shape[1], 1)
    blocks = (values[first : first + size] for first in range(0, len(values), size))
    return np.flatnonzero(np.concatenate([~np.isfinite(block).all(axis=1) for block in blocks]))


def first_gap(table: Table, columns: list[int], rows: np.ndarray) -> str:
    numbers = table.values[rows[0], columns]
    first = int(np.argmin(np.isfinite(numbers)))
    cause = "has no value" if np.isnan(numbers[first]) else f"is {numbers[first]}"
    more = f" ({len(rows):,} rows have gaps)" if len(rows) > 1 else ""
    return f"{table.place(rows[0], columns[first])} {cause}{more}"


def interpolated(values: np.ndarray, times: np.ndarray | None, names: list[str]) -> np.ndarray:
    """By straight lines. A gap at either end takes the nearest value."""
    filled = np.array(values)
    places = np.arange(len(values)) if times is None else times
    for name, column in zip(names, filled.T, strict=True):
        known = np.isfinite(column)
        if not known.any():
            raise ParameterError(f"column {name} has no values; leave it out with columns=")
        column[~known] = np.interp(places[~known], places[known], column[known])
    return filled
