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
        for code, scale, out in zip(*self.operands[:3], strict=True):
            if scale != 0:
                coordinates = scale * self._coordinates(code)
                self._run(_add_images, self._images, coordinates, out)

    def _coordinates(self, code: np.ndarray) -> np.ndarray:
        """The q_k . code, after adding a direction if ``code`` leaves the known ones."""
        rank = self._rank
        coordinates = np.zeros(rank + 1)
        self._run(_inner_products, self._visited[:rank], code, coordinates)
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
    visited: np.ndarray, code: np.ndarray, out: np.ndarray, tickets: np.ndarray
) -> None:
    while True:
        k = take_ticket(tickets)
        if k >= visited.shape[0]:
            return
        out[k] = _inner_product(visited[k], code)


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
    images: np.ndarray, coordinates: np.ndarray, out: np.ndarray, tickets: np.ndarray
) -> None:
    n = images.shape[1]
    while True:
        start = take_ticket(tickets) * _SLICE
        if start >= n:
            return
        stop = min(start + _SLICE, n)
        target = out[start:stop]
        for k in range(coordinates.size):
            image, coordinate = images[k, start:stop], coordinates[k]
            for i in range(target.size):
                target[i] += coordinate * image[i]
