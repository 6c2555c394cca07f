"""The spectral radius of J phi'(x), by power iteration on states frozen along the run."""

import numpy as np

from drivennet.simulation.engines.dense import DenseEngine
from drivennet.simulation.engines.product import encode
from drivennet.simulation.engines.sparse import SparseEngine
from drivennet.simulation.measures.blocks import Chunk, block_edges
from drivennet.simulation.measures.statistics import Estimate, time_average
from drivennet.simulation.settings import Settings
from drivennet.simulation.transfer_table import curve_of

SNAPSHOTS = 8
# Growth is counted over the second half. By then a mode 1% below the largest has faded sevenfold,
# which leaves the estimate a few parts in a thousand low at most.
_ITERATIONS = 400


class SpectralRadius:
    def __init__(
        self,
        settings: Settings,
        g: float,
        engine: DenseEngine | SparseEngine,
        rng: np.random.Generator,
    ) -> None:
        self._slope = curve_of(settings.transfer, 1)
        self._g, self._engine, self._rng = g, engine, rng
        edges = block_edges(settings)
        self._times = {edges[(len(edges) - 1) * k // SNAPSHOTS] for k in range(SNAPSHOTS)}
        self._slopes: list[np.ndarray] = []

    def update(self, chunk: Chunk) -> None:
        if chunk.start in self._times:
            self._slopes.append(self._slope(chunk.states[0]))

    def results(self) -> dict[str, Estimate]:
        slopes, operands = np.array(self._slopes), self._engine.operands
        vectors = self._rng.standard_normal(slopes.shape)
        growth = np.zeros(SNAPSHOTS)
        for iteration in range(_ITERATIONS):
            for row, vector in enumerate(slopes * vectors):
                encode(vector, operands, row)
            self._engine.multiply()
            images = operands.out[:, : slopes.shape[1]]
            lengths = np.sqrt(np.einsum("ij,ij->i", images, images))
            vectors = images / np.where(lengths > 0, lengths, 1.0)[:, None]
            if iteration >= _ITERATIONS // 2:
                growth += np.log(lengths)
        radii = self._g * np.exp(growth / (_ITERATIONS // 2))
        return {"spectral_radius": time_average(radii, np.ones(SNAPSHOTS))}
