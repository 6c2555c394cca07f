"""Streaming estimators. Each serves one (g, sigma) point, in memory that does not grow."""

from typing import NamedTuple, Protocol

import numpy as np

from drivennet.simulation import stepping
from drivennet.simulation.measures.statistics import (
    Estimate,
    mean_and_residuals,
    series_stderr,
    time_average,
)
from drivennet.simulation.measures.sums import add_displacements, mean_product
from drivennet.simulation.settings import Settings

# The measured time is cut into this many blocks, whose scatter gives the error bars.
BLOCKS = 32


class Chunk(NamedTuple):
    """Consecutive steps of one point, all within one block."""

    block: int
    start: int  # counted from the end of the transient
    log: np.ndarray  # (quantity, step)
    states: np.ndarray  # (step, unit), each at the start of its step
    noise: np.ndarray  # (step, unit), standard normal, acting during the step

    @property
    def stop(self) -> int:
        return self.start + len(self.noise)


class Estimator(Protocol):
    def update(self, chunk: Chunk) -> None: ...

    def results(self) -> dict[str, Estimate]: ...


def block_edges(steps: int) -> list[int]:
    blocks = min(BLOCKS, steps)
    return [steps * block // blocks for block in range(blocks + 1)]


def origin_spacing(dt: float) -> int:
    """States less than half a time constant apart tell nearly the same, so few need be kept."""
    return max(round(0.4 / dt), 1)


class Averages:
    """The measures that are plain time averages of what the steps log."""

    def __init__(self, settings: Settings) -> None:
        self.counts = np.diff(block_edges(settings.steps))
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
        return {name: time_average(total, self.counts) for name, total in totals.items()}

    def variance(self) -> tuple[float, np.ndarray]:
        return mean_and_residuals(self.totals[stepping.SQUARE], self.counts)


class StaticVariance:
    """The mean square of the units' time averages.

    Squaring an average would add its own variance, so averages over blocks that lie more than a
    quarter of the run apart are multiplied instead.
    """

    def __init__(self, settings: Settings) -> None:
        self._counts = np.diff(block_edges(settings.steps))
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


class Autocorrelation:
    """c(lag) = c0 - <(x(t + lag) - x(t))^2> / 2, which meets the measured c0 at lag 0.

    A lag between steps is interpolated by a cubic that stays on one side of the kink at 0.
    """

    def __init__(self, settings: Settings, averages: Averages) -> None:
        assert settings.lags is not None
        self._averages = averages
        self._stencils = [_stencil(abs(lag) / settings.dt) for lag in settings.lags]
        self._shifts = np.array(sorted(set().union(*self._stencils)), np.int64)
        self._spacing = origin_spacing(settings.dt)
        self._origins = np.zeros((self._shifts[-1] // self._spacing + 1, settings.n))
        self._totals = np.zeros((averages.counts.size, self._shifts.size))
        self._counts = np.zeros_like(self._totals)

    def update(self, chunk: Chunk) -> None:
        sums = self._totals[chunk.block], self._counts[chunk.block]
        add_displacements(
            chunk.states, chunk.start, self._origins, self._spacing, self._shifts, *sums
        )

    def results(self) -> dict[str, Estimate]:
        displacements = {
            shift: mean_and_residuals(self._totals[:, index], self._counts[:, index])
            for index, shift in enumerate(self._shifts)
        }
        values, stderrs = [], []
        for stencil in self._stencils:
            value, residuals = self._averages.variance()
            for shift, weight in stencil.items():
                value -= weight / 2 * displacements[shift][0]
                residuals -= weight / 2 * displacements[shift][1]
            values.append(value)
            stderrs.append(series_stderr(residuals))
        return {"autocorrelation": Estimate(np.array(values), np.array(stderrs))}


def _stencil(position: float) -> dict[int, float]:
    """Lagrange's weights for a value at ``position`` from those at whole numbers from 0 on."""
    if abs(position - round(position)) <= 1e-12 * position:
        return {round(position): 1.0}
    nodes = range(first := max(int(position) - 1, 0), first + 4)
    return {
        node: float(np.prod([(position - k) / (node - k) for k in nodes if k != node]))
        for node in nodes
    }
