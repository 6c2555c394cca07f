"""The autocorrelation."""

import numpy as np

from drivennet.simulation.measures.averages import Averages
from drivennet.simulation.measures.blocks import Chunk
from drivennet.simulation.measures.statistics import Estimate, mean_and_residuals, series_stderr
from drivennet.simulation.measures.sums import add_displacements
from drivennet.simulation.settings import Settings


def origin_spacing(settings: Settings) -> int:
    """States less than half a time constant apart tell nearly the same, so few need be kept."""
    # A signal's period could fall in step with any wider spacing.
    return max(round(0.4 / settings.dt), 1) if settings.signal is None else 1


def _stencil(position: float) -> dict[int, float]:
    """Lagrange's weights for a value at ``position`` from those at whole numbers from 0 on."""
    if abs(position - round(position)) <= 1e-12 * position:
        return {round(position): 1.0}
    nodes = range(first := max(int(position) - 1, 0), first + 4)
    return {
        node: float(np.prod([(position - k) / (node - k) for k in nodes if k != node]))
        for node in nodes
    }


class Autocorrelation:
    """c(lag) = c0 - <(x(t + lag) - x(t))^2> / 2, which meets the measured c0 at lag 0.

    A lag between steps is interpolated by a cubic that stays on one side of the kink at 0.
    """

    def __init__(self, settings: Settings, averages: Averages) -> None:
        assert settings.lags is not None
        self._averages = averages
        positions = np.abs(settings.lags) / settings.dt
        self._stencils = list(map(_stencil, np.rint(positions) if settings.is_map else positions))
        self._shifts = np.array(sorted(set().union(*self._stencils)), np.int64)
        self._spacing = origin_spacing(settings)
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
