"""Draws the coupling matrix, and packs it in the order in which the product reads it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy.special import ndtri

from drivennet.derivations.model.arrays import plain
from drivennet.simulation.engines.product import aligned_zeros, padded
from drivennet.simulation.machine.compiled import kernel
from drivennet.simulation.machine.intrinsics import PANEL_ROWS
from drivennet.simulation.streams import Stream, generator

_QUANTILES = 2**16
# The outermost of the quantiles, at 4.32 standard deviations, still fits in 8 bits.
_LEVELS_PER_DEVIATION = 29


@dataclass(frozen=True)
class PackedMatrix:
    """W = ``unit`` times the stored entries, in panels of 64 rows, each stored column by column.

    Integer entries are interleaved in pairs of columns, as the processor multiplies them.
    """

    panels: np.ndarray
    n: int
    unit: float

    @classmethod
    def from_rows(
        cls, rows_from: Callable[[int], np.ndarray], n: int, precision: str, unit: float
    ) -> "PackedMatrix":
        """``rows_from(first)`` gives a panel's rows, so the matrix is never held twice."""
        shape = (padded(n) // PANEL_ROWS, (n + n % 2) * PANEL_ROWS)
        matrix = cls(aligned_zeros(shape, precision), n, unit)
        rows = np.zeros((PANEL_ROWS, n + n % 2), precision)
        for index, panel in enumerate(matrix.panels):
            given = rows_from(index * PANEL_ROWS)
            rows[: len(given), :n] = given
            rows[len(given) :] = 0
            panel.view(matrix.code_type).reshape(-1, PANEL_ROWS)[:] = rows.view(matrix.code_type).T
        return matrix

    @classmethod
    def from_array(cls, entries: Any, precision: str, unit: float = 1.0) -> "PackedMatrix":
        def rows_from(first: int) -> np.ndarray:
            return plain("weights", entries[first : first + PANEL_ROWS])

        return cls.from_rows(rows_from, entries.shape[0], precision, unit)

    @property
    def code_type(self) -> np.dtype:
        """The type of the vectors that it multiplies, and of the words in which it is packed."""
        return np.dtype(np.int16) if self.panels.dtype == np.int8 else self.panels.dtype

    def entries(self) -> np.ndarray:
        """The stored entries as an ordinary square array."""
        words = self.panels.view(self.code_type).reshape(len(self.panels), -1, PANEL_ROWS)
        rows = np.ascontiguousarray(words.transpose(0, 2, 1)).view(self.panels.dtype)
        return rows.reshape(padded(self.n), -1)[: self.n, : self.n]

    def with_entries(self, entries: np.ndarray) -> "PackedMatrix":
        return self.from_array(entries, self.panels.dtype.name, self.unit)

    def to_array(self) -> np.ndarray:
        return self.entries().astype(np.float64) * self.unit


@cache
def rounded_quantiles() -> np.ndarray:
    """The 8-bit weights, each listed as often as it is likely."""
    middles = ndtri((np.arange(_QUANTILES) + 0.5) / _QUANTILES)
    return np.rint(_LEVELS_PER_DEVIATION * middles).astype(np.int8)


@kernel
def _look_up(table: np.ndarray, indices: np.ndarray, out: np.ndarray) -> None:
    # Several times faster than NumPy's take, which first widens the indices.
    for i in range(indices.size):
        out[i] = table[indices[i]]


def draw_matrix(n: int, seed: int, network: int, precision: str) -> PackedMatrix:
    """Independent entries of mean 0 and variance exactly 1/n, and no self-coupling.

    Sixteen random bits choose each entry's quantile. Full precision adds the place within it from
    a second stream, so one seed gives the same network in every precision.
    """
    coarse = generator(seed, network, Stream.WEIGHTS).bit_generator
    fine = generator(seed, network, Stream.WEIGHT_DETAIL)

    def rows_from(first: int) -> np.ndarray:
        count = min(PANEL_ROWS, n - first)
        bits = coarse.random_raw(PANEL_ROWS * n // 4).astype("<u8", copy=False)
        quantiles = bits.view("<u2").reshape(PANEL_ROWS, n)[:count]
        if precision == "int8":
            rows = np.empty(quantiles.shape, np.int8)
            _look_up(rounded_quantiles(), quantiles.ravel(), rows.ravel())
        else:
            probabilities = (quantiles + fine.random(quantiles.shape)) / _QUANTILES
            rows = ndtri(np.clip(probabilities, 2.0**-53, 1 - 2.0**-53))
        np.fill_diagonal(rows[:, first:], 0)
        return rows

    variance = np.mean(rounded_quantiles().astype(float) ** 2) if precision == "int8" else 1.0
    return PackedMatrix.from_rows(rows_from, n, precision, float((variance * n) ** -0.5))
