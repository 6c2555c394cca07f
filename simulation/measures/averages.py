"""The variance, the curvature, the overlap, the mean square slope and the Lyapunov exponent."""

import numpy as np

from drivennet.simulation import stepping
from drivennet.simulation.measures.blocks import Chunk, block_edges
from drivennet.simulation.measures.statistics import Estimate, mean_and_residuals, time_average
from drivennet.simulation.settings import Settings


class Averages:
    """The measures that are plain time averages of what the steps log."""

    def __init__(self, settings: Settings, sigma: float) -> None:
        # Correlated input is part of the state's velocity, whose mean square is -c''(0).
        slow = settings.correlation_time
        self._input_variance = sigma**2 * (1 + slow) / slow if slow else 0.0
        self.counts = np.diff(block_edges(settings))
        self.totals = np.zeros((stepping.LOGGED, self.counts.size))

    def update(self, chunk: Chunk) -> None:
        self.totals[:, chunk.block] += chunk.log.sum(axis=1)

    def results(self) -> dict[str, Estimate]:
        totals = {
            "variance": self.totals[stepping.SQUARE],
            "curvature": self.totals[stepping.SQUARE] - self.totals[stepping.SQUARED_INPUT],
            "replica_overlap": self.totals[stepping.OVERLAP],
            "mean_square_slope": self.totals[stepping.SQUARED_SLOPE],
            "lyapunov_exponent": self.totals[stepping.GROWTH],
        }
        results = {name: time_average(total, self.counts) for name, total in totals.items()}
        curvature, stderr = results["curvature"]
        results["curvature"] = Estimate(curvature - self._input_variance, stderr)
        if results["lyapunov_exponent"].value == -np.inf:
            results["lyapunov_exponent"] = Estimate(-np.inf, 0.0)
        return results

    def variance(self) -> tuple[float, np.ndarray]:
        return mean_and_residuals(self.totals[stepping.SQUARE], self.counts)
