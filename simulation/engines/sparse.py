"""The engine that holds only the links of a matrix.

It adds up a row as the dense engine does, column by column and one block of columns at a time, so
the two give the same bits. The links of one row in one block are a *strand*. A strand's sum is a
chain in which each term waits for the last, so several strands of like length run side by side.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from drivennet.simulation.engines.product import Operands, aligned_zeros
from drivennet.simulation.machine.compiled import kernel
from drivennet.simulation.machine.intrinsics import (
    BLOCK_COLUMNS,
    STRANDS,
    add_bundle_1,
    add_bundle_2,
    add_bundle_4,
    take_ticket,
)
from drivennet.simulation.machine.team import Team
from drivennet.simulation.stepping import Batch, take_stage

_TASK_ROWS = 256
# Links times vectors; see SMALL_PRODUCT of the dense engine.
_SMALL_PRODUCT = 500_000


class PackedLinks(NamedTuple):
    """Bundles of ``STRANDS`` strands, interleaved, and filled up with zeros to the longest."""

    weights: np.ndarray
    sources: np.ndarray  # the column of each weight
    targets: np.ndarray  # the row of each strand
    bundles: np.ndarray  # where each starts among the weights, and the last ends
    tasks: np.ndarray  # likewise among the bundles. All strands of a row are in one task.
    n: int


def pack_links(matrix: sparse.csr_array, precision: str) -> PackedLinks:
    """``matrix`` has sorted columns and no duplicates."""
    n, links = matrix.shape[0], matrix.nnz
    opens = np.ones(links + 1, bool)
    opens[1:links] = np.diff(matrix.indices // BLOCK_COLUMNS) != 0
    opens[matrix.indptr] = True
    edges = np.flatnonzero(opens)
    firsts, lengths = edges[:-1], np.diff(edges)
    counts = np.diff(np.searchsorted(firsts, matrix.indptr))
    rows = np.repeat(np.arange(n), counts)
    ranks = np.arange(rows.size) - (np.cumsum(counts) - counts)[rows]
    # By task, then by rank, which keeps a row's strands in their order, and then by length.
    keys = rows // _TASK_ROWS * (counts.max() + 1) + ranks
    order = np.argsort(keys * (BLOCK_COLUMNS + 1) + lengths, kind="stable")

    strands = np.add.reduceat(counts, np.arange(0, n, _TASK_ROWS))
    tasks = np.concatenate([[0], np.cumsum(-(-strands // STRANDS))])
    places = np.empty_like(order)
    places[order] = np.arange(order.size)
    places += np.repeat(STRANDS * tasks[:-1] - (np.cumsum(strands) - strands), strands)
    # An empty place adds zero to its own task's first row, which no other thread writes.
    targets = np.repeat(np.arange(0, n, _TASK_ROWS, dtype=np.uint32), STRANDS * np.diff(tasks))
    targets[places] = rows
    placed = np.zeros(targets.size, np.int64)
    placed[places] = lengths
    bundles = np.concatenate([[0], np.cumsum(STRANDS * placed.reshape(-1, STRANDS).max(axis=1))])

    slots = np.repeat(bundles[places // STRANDS] + places % STRANDS - STRANDS * firsts, lengths)
    slots += STRANDS * np.arange(links)
    weights, sources = aligned_zeros((bundles[-1],), precision), np.zeros(bundles[-1], np.uint32)
    weights[slots], sources[slots] = matrix.data, matrix.indices
    return PackedLinks(weights, sources, targets, bundles, tasks, n)


class SparseEngine:
    def __init__(self, matrix: PackedLinks, vectors: int, team: Team) -> None:
        self.matrix = matrix
        self.operands = Operands.make(vectors, matrix.n, matrix.weights.dtype, 1.0)
        self.is_small = (matrix.weights.size + matrix.n) * vectors < _SMALL_PRODUCT
        self._woven = aligned_zeros((vectors * matrix.n,), matrix.weights.dtype)
        self._team = team

    def multiply(self) -> None:
        """Bring ``operands.out`` up to date with the vectors encoded last."""
        _weave(self.operands.codes, self.matrix.n, self._woven)
        arguments = self.matrix, self._woven, self.operands, np.zeros(1, np.int64)
        if self.is_small:
            _add_products(*arguments)
        else:
            self._team.share(_add_products, *arguments)

    def take_small_steps(self, batch: Batch, steps: int) -> None:
        _take_steps(batch, self.operands, self.matrix, self._woven, np.zeros(1, np.int64), steps)


@kernel
def _weave(codes: np.ndarray, n: int, woven: np.ndarray) -> None:
    """Interleave the vectors by fours, a pair and a single one, so that one load serves a link."""
    first, vectors = 0, codes.shape[0]
    while first < vectors:
        width = 4 if first + 4 <= vectors else 2 if first + 2 <= vectors else 1
        for vector in range(width):
            source, target = codes[first + vector], woven[first * n + vector :: width]
            for i in range(n):
                target[i] = source[i]
        first += width


@kernel
def _add_products(
    matrix: PackedLinks, woven: np.ndarray, operands: Operands, tickets: np.ndarray
) -> None:
    """``out[v] += scales[v] * (W @ codes[v])``. Threads draw tasks from ``tickets``."""
    weights, sources, targets, bundles, tasks, n = matrix
    arrays = weights, sources, targets, woven, operands.scales, operands.out
    vectors = operands.scales.size
    while True:
        task = take_ticket(tickets)
        if task >= tasks.size - 1:
            return
        for bundle in range(tasks[task], tasks[task + 1]):
            start, stop, first = bundles[bundle], bundles[bundle + 1], 0
            while first + 4 <= vectors:
                add_bundle_4(arrays, n, bundle, start, stop, first)
                first += 4
            if first + 2 <= vectors:
                add_bundle_2(arrays, n, bundle, start, stop, first)
                first += 2
            if first < vectors:
                add_bundle_1(arrays, n, bundle, start, stop, first)


@kernel
def _take_steps(
    batch: Batch,
    operands: Operands,
    matrix: PackedLinks,
    woven: np.ndarray,
    tickets: np.ndarray,
    steps: int,
) -> None:
    """As ``stepping.take_steps``."""
    for stage in range(0, 2 * steps, 2 if batch.is_map else 1):
        take_stage(batch, operands, stage)
        tickets[0] = 0
        _weave(operands.codes, matrix.n, woven)
        _add_products(matrix, woven, operands, tickets)
