"""Products of a packed matrix with several vectors at once.

A row's sum runs in one fixed order, whichever thread takes it and whichever vectors share the pass.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from drivennet.simulation.machine.compiled import kernel
from drivennet.simulation.machine.intrinsics import (
    BLOCK_COLUMNS,
    PANEL_ROWS,
    add_block_1,
    add_block_2,
    add_block_4,
    take_ticket,
)

_LARGEST_CODE = 32767.0
# Changes are summed in doubles, so a vector that has shrunk by this factor is sent afresh.
_RESTART_BELOW = 2.0**-16
# The reciprocal of anything smaller could overflow.
_NEGLIGIBLE = 1e-290


def padded(n: int) -> int:
    """``n`` rounded up to whole panels."""
    return -(-n // PANEL_ROWS) * PANEL_ROWS


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike = np.float64) -> np.ndarray:
    """Zeros that start on a cache line: a vector load across two lines costs double."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 64, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + size].view(dtype).reshape(shape)


class Operands(NamedTuple):
    """The vectors on their way through a matrix W. After a product, ``out`` is W times each."""

    codes: np.ndarray
    scales: np.ndarray
    out: np.ndarray
    sent: np.ndarray  # the vector that the integer codes so far add up to
    peaks: np.ndarray
    unit: float  # the weight that a stored 1 stands for

    @classmethod
    def make(cls, vectors: int, n: int, code_type: DTypeLike, unit: float) -> "Operands":
        shape = (vectors, padded(n))
        codes = aligned_zeros(shape, code_type)
        zeros = np.zeros(vectors)
        return cls(codes, zeros, aligned_zeros(shape), aligned_zeros(shape), zeros.copy(), unit)


@kernel
def encode(vector: np.ndarray, operands: Operands, row: int) -> None:
    """Make ``vector`` the operand in ``row`` of the next product.

    Integer codes hold the change since the last product, in 16 bits of the largest change. What
    rounding leaves out goes into the next change. So errors never add up, and a small fluctuation
    keeps its digits beside a large constant part.
    """
    codes, sent, out = operands.codes[row], operands.sent[row], operands.out[row]
    rounds = codes.itemsize == 2
    # Magnitudes order as their bit patterns do; integer maxima vectorise, and keep a NaN.
    size_bits = change_bits = np.int64(0)
    for i in range(vector.size):
        size_bits = max(size_bits, np.float64(abs(vector[i])).view(np.int64))
        change_bits = max(change_bits, np.float64(abs(vector[i] - sent[i])).view(np.int64))
    size = np.int64(size_bits).view(np.float64)
    change = np.int64(change_bits).view(np.float64)
    if not rounds or size < _RESTART_BELOW * operands.peaks[row]:
        for i in range(out.size):
            sent[i] = 0.0
            out[i] = 0.0
        operands.peaks[row] = 0.0
        change = size
    operands.peaks[row] = max(operands.peaks[row], size)
    if not _NEGLIGIBLE < change < np.inf:
        # An infinite or undefined entry spoils the product, where the run will notice it.
        operands.scales[row] = 0.0 * change
        return
    step = change / _LARGEST_CODE
    per_step = 1.0 / step
    operands.scales[row] = step * operands.unit
    if rounds:
        for i in range(vector.size):
            code = np.rint((vector[i] - sent[i]) * per_step)
            codes[i] = np.int32(code)
            sent[i] += code * step
    else:
        for i in range(vector.size):
            codes[i] = vector[i] * per_step


@kernel
def add_products(
    weights: np.ndarray,
    columns: int,
    codes: np.ndarray,
    scales: np.ndarray,
    out: np.ndarray,
    tickets: np.ndarray,
    backward: bool,
) -> None:
    """``out[v] += scales[v] * (W @ codes[v])`` over the first ``columns`` of the packed W.

    Threads share the panels by drawing from one ``tickets`` counter, which starts at zero. Going
    ``backward`` every other time starts on the panels that are still in the cache.
    """
    panels, vectors = weights.shape[0], codes.shape[0]
    while True:
        ticket = take_ticket(tickets)
        if ticket >= panels:
            return
        panel = panels - 1 - ticket if backward else ticket
        for start in range(0, columns, BLOCK_COLUMNS):
            stop = min(start + BLOCK_COLUMNS, columns)
            first = 0
            while first + 4 <= vectors:
                add_block_4(weights, codes, scales, out, panel, start, stop, first)
                first += 4
            if first + 2 <= vectors:
                add_block_2(weights, codes, scales, out, panel, start, stop, first)
                first += 2
            if first < vectors:
                add_block_1(weights, codes, scales, out, panel, start, stop, first)
