"""The engine that draws the coupling matrix only along the directions that the run visits.

For orthonormal q_k the vectors W q_k of a Gaussian W are independent and Gaussian, also when each
q_k depends on the earlier products. So W v = sum_k (q_k . v) W q_k needs one fresh Gaussian vector
for the part of v that is new. The q_k are never formed: the operands are 16-bit integers, whose
inner products are exact, and the q_k . v are the next row of their Gram matrix's Cholesky factor.

This W has self-couplings like any other entry, which changes the results at order 1/n.
"""

from collections.abc import Callable

import numpy as np

from drivennet.simulation.engines.product import Operands, padded
from drivennet.simulation.machine.compiled import kernel
from drivennet.simulation.machine.intrinsics import take_ticket
from drivennet.simulation.machine.team import Team
from drivennet.simulation.measures.sums import mean_product

# A new part below this share of the squared length is the rounding of the factorisation.
_DEPENDENT = 1e-12
# Units per task: their sums stay in the first-level cache.
_SLICE = 4096
_DIRECTIONS = 4  # per task of inner products
_WORTH_SHARING = 2_000_000


class MatrixFreeEngine:
    def __init__(
        self, n: int, vectors: int, products: int, rng: np.random.Generator, team: Team
    ) -> None:
        capacity = min(n, vectors * products)
        self.operands = Operands.make(vectors, n, np.int16, n**-0.5)
        self._visited = np.empty((capacity, padded(n)), np.int16)
        self._images = np.empty((capacity, n), np.float32)
        self._factor = np.zeros((capacity, capacity))
        self._rank = 0
        self._rng = rng
        self._team = team

    def multiply(self) -> None:
        """Bring ``operands.out`` up to date with the vectors encoded last."""
        codes, scales, out, *_ = self.operands
        rows = np.flatnonzero(scales)
        # What is stored far exceeds the caches, so all vectors share each pass over it.
        known = self._rank
        products = np.zeros((len(codes), known), np.int64)
        self._run(_inner_products, self._visited[:known], codes, rows, products)
        coordinates = np.zeros((len(codes), known + rows.size))
        for row in rows:
            later = [_inner_product(each, codes[row]) for each in self._visited[known : self._rank]]
            own = self._coordinates(codes[row], np.concatenate([products[row], later, [0.0]]))
            coordinates[row, : own.size] = scales[row] * own
        self._run(_add_images, self._images[: self._rank], coordinates, rows, out)

    def _coordinates(self, code: np.ndarray, coordinates: np.ndarray) -> np.ndarray:
        """The q_k . code, after adding a direction if ``code`` leaves the known ones.

        ``coordinates`` comes with the products of ``code`` and the visited vectors, and a zero.
        """
        rank = self._rank
        squared_length = float(_inner_product(code, code))
        new = squared_length - _forward_substitute(self._factor, coordinates[:rank])
        if rank == len(self._factor) or new <= _DEPENDENT * squared_length:
            return coordinates[:rank]
        coordinates[rank] = np.sqrt(new)
        self._factor[rank, : rank + 1] = coordinates
        self._visited[rank] = code
        self._rng.standard_normal(dtype=np.float32, out=self._images[rank])
        self._rank += 1
        return coordinates

    def _run(self, work: Callable[..., None], *arrays: np.ndarray) -> None:
        tickets = np.zeros(1, np.int64)
        if self._rank * self._images.shape[1] < _WORTH_SHARING:
            work(*arrays, tickets)
        else:
            self._team.share(work, *arrays, tickets)


@kernel
def _inner_product(left: np.ndarray, right: np.ndarray) -> np.int64:
    total = np.int64(0)
    for i in range(left.size):
        total += np.int32(left[i] * right[i])
    return total


@kernel
def _inner_products(
    visited: np.ndarray, codes: np.ndarray, rows: np.ndarray, out: np.ndarray, tickets: np.ndarray
) -> None:
    while True:
        first = take_ticket(tickets) * _DIRECTIONS
        if first >= visited.shape[0]:
            return
        for start in range(0, visited.shape[1], _SLICE):
            for k in range(first, min(first + _DIRECTIONS, visited.shape[0])):
                part = visited[k, start : start + _SLICE]
                for row in rows:
                    out[row, k] += _inner_product(part, codes[row, start : start + _SLICE])


@kernel
def _forward_substitute(factor: np.ndarray, values: np.ndarray) -> float:
    """Solve in place, and return the solution's squared length."""
    squared_length = 0.0
    for k in range(values.size):
        known = k * mean_product(factor[k], values, k) if k > 0 else 0.0
        values[k] = (values[k] - known) / factor[k, k]
        squared_length += values[k] ** 2
    return squared_length


@kernel
def _add_images(
    images: np.ndarray,
    coordinates: np.ndarray,
    rows: np.ndarray,
    out: np.ndarray,
    tickets: np.ndarray,
) -> None:
    rank, n = images.shape
    while True:
        start = take_ticket(tickets) * _SLICE
        if start >= n:
            return
        stop = min(start + _SLICE, n)
        # Four images at a time, in the order of one at a time, save loading and storing the sums.
        for k in range(0, rank - 3, 4):
            a, b = images[k, start:stop], images[k + 1, start:stop]
            c, d = images[k + 2, start:stop], images[k + 3, start:stop]
            for row in rows:
                target = out[row, start:stop]
                p, q = coordinates[row, k], coordinates[row, k + 1]
                r, s = coordinates[row, k + 2], coordinates[row, k + 3]
                for i in range(target.size):
                    target[i] = target[i] + p * a[i] + q * b[i] + r * c[i] + s * d[i]
        for k in range(rank - rank % 4, rank):
            for row in rows:
                target, a, p = out[row, start:stop], images[k, start:stop], coordinates[row, k]
                for i in range(target.size):
                    target[i] += p * a[i]
