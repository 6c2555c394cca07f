"""The static part of the variance."""

import numpy as np

from drivennet.simulation import stepping
from drivennet.simulation.measures.averages import Averages
from drivennet.simulation.measures.blocks import Chunk, block_edges
from drivennet.simulation.measures.statistics import Estimate, mean_and_residuals, series_stderr
from drivennet.simulation.measures.sums import mean_product
from drivennet.simulation.settings import Settings


class StaticVariance:
    """The mean square of the units' time averages.

    Squaring an average would add its own variance, so averages over blocks that lie more than a
    quarter of the run apart are multiplied instead.
    """

    def __init__(self, settings: Settings) -> None:
        self._counts = np.diff(block_edges(settings))
        self._totals = np.zeros((self._counts.size, settings.n))

    def update(self, chunk: Chunk) -> None:
        self._totals[chunk.block] += chunk.states.sum(axis=0)

    def results(self) -> dict[str, Estimate]:
        value, residuals = self._pair_mean(self._products())
        return {"static_variance": Estimate(value, series_stderr(residuals))}

    def fluctuating_variance(self, averages: Averages) -> tuple[float, np.ndarray]:
        """The variance less its static part, and its residuals.

        Taken pair by pair, as half a squared difference, so that a large static part drops out.
        """
        squares = averages.totals[stepping.SQUARE] / self._counts
        return self._pair_mean(np.add.outer(squares, squares) / 2 - self._products())

    def _products(self) -> np.ndarray:
        means = self._totals / self._counts[:, None]
        return np.array([[mean_product(a, b, a.size) for a in means] for b in means])

    def _pair_mean(self, values: np.ndarray) -> tuple[float, np.ndarray]:
        blocks = np.arange(self._counts.size)
        are_far = np.abs(np.subtract.outer(blocks, blocks)) > blocks.size // 4
        mean, residuals = mean_and_residuals((values * are_far).sum(axis=1), are_far.sum(axis=1))
        # A block pulls on the estimate through both members of a pair.
        return mean, 2 * residuals
