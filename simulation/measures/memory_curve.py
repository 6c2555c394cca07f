"""The memory curve, from the correlation of the states with the input that they received.

For a signal z, one direction of the input, m(lag) = sum_i <x_i(t + lag) z(t)>^2 / (c0 <z^2>). That
is the paper's equation 21 for a sparse readout, in units of K/N and per unit lag. Where phi is not
odd the readout is centred, and c0 less its static part takes the place of c0. In a map, lag 0
is the input of the step that made the state, and the curve is divided by the leak.

A squared sample correlation holds its own variance, so only correlations from different blocks of
time are multiplied. Several orthogonal directions are read at once; their scatter is the error.
"""

import math
from collections import deque

import numpy as np

from drivennet.simulation import stepping
from drivennet.simulation.engines.product import add_products, aligned_zeros, padded
from drivennet.simulation.machine.intrinsics import PANEL_ROWS
from drivennet.simulation.measures.averages import Averages
from drivennet.simulation.measures.blocks import Chunk, block_edges
from drivennet.simulation.measures.static_variance import StaticVariance
from drivennet.simulation.measures.statistics import Estimate, independent_mean, series_stderr
from drivennet.simulation.measures.sums import fold_block, pack_states, project_noise
from drivennet.simulation.settings import Settings

# Each block costs a pass over all the correlations, and 16 lose only a sixteenth of the pairs.
_BLOCKS_MERGED = 2


class Signals:
    """The input along each direction, delayed by each lag. All points of a batch share it.

    A direction gives random signs to every D-th unit, so all D cost one pass over the noise.
    """

    def __init__(self, settings: Settings, lags: np.ndarray, rng: np.random.Generator) -> None:
        if settings.is_map:
            lags = np.rint(lags / settings.dt) * settings.dt
        self.is_causal = lags >= 0
        self.lags = lags[self.is_causal]
        self.directions = settings.directions
        groups = np.arange(settings.n) % self.directions
        self._signs = rng.choice([-1.0, 1.0], settings.n) / np.sqrt(np.bincount(groups))[groups]
        self._taps = [_taps(lag, settings) for lag in self.lags]
        self.reach = max((delay + 1 for delay, _, _ in self._taps), default=0)
        self._recent = np.zeros((self.directions, self.reach), np.float32)
        self.delayed = np.empty((0, 0), np.float32)

    def update(self, noise: np.ndarray) -> None:
        """Afterwards ``delayed[lag and direction, step]`` pairs with the state at that step."""
        steps = len(noise)
        fresh = np.zeros((steps, self.directions))
        project_noise(noise, self._signs, fresh)
        series = np.hstack([self._recent, fresh.T], dtype=np.float32)
        delayed = np.empty((len(self._taps), self.directions, steps), np.float32)
        for row, (delay, weight, next_weight) in zip(delayed, self._taps, strict=True):
            first = self.reach - delay
            np.multiply(series[:, first : first + steps], weight, out=row)
            row += next_weight * series[:, first - 1 : first - 1 + steps]
        self.delayed = delayed.reshape(-1, steps)
        self._recent = series[:, steps:]


def _taps(lag: float, settings: Settings) -> tuple[int, float, float]:
    """The delay in steps, and the weights of the noise at it and one step before, for ``lag``.

    A step's noise belongs to its middle. Interpolation takes the leak's decay out first, so it is
    exact for uncoupled units; below half a step it extrapolates.
    """
    dt = settings.dt
    if settings.is_map:
        return round(lag / dt) + 1, 1.0, 0.0
    position = lag / dt - 0.5
    whole = max(math.floor(position), 0)
    part = position - whole
    decay = math.exp(whole * dt - lag)
    return whole + 1, (1 - part) * decay, part * decay * math.exp(dt)


class Memory:
    def __init__(
        self,
        settings: Settings,
        sigma: float,
        signals: Signals,
        averages: Averages,
        static: StaticVariance | None,
    ) -> None:
        self.settings, self.sigma = settings, sigma
        self.signals, self._averages, self._static = signals, averages, static
        self._edges = {*block_edges(settings)[::_BLOCKS_MERGED], settings.steps}
        shape = (signals.lags.size * signals.directions, padded(settings.n))
        self._block, self._earlier = aligned_zeros(shape), aligned_zeros(shape)
        self._cross_products = np.zeros(shape[0])
        self._block_steps = self._earlier_steps = self._pairs = 0
        self._centre = np.zeros(settings.n)
        self._centre_steps = 0
        self._too_recent: deque[tuple[int, int, np.ndarray]] = deque()

    def update(self, chunk: Chunk) -> None:
        if self._static is not None:
            self._move_centre(chunk)
        # A block's first step shares a noise value with the block before, so it is left out.
        skipped = max(self.signals.reach - chunk.start, int(chunk.start in self._edges))
        if (steps := len(chunk.states) - skipped) > 0:
            size = math.sqrt(chunk.log[stepping.SQUARE].max()) or 1.0
            shape = (self._block.shape[1] // PANEL_ROWS, steps * PANEL_ROWS)
            packed = aligned_zeros(shape, np.float32)
            pack_states(chunk.states[skipped:], self._centre, 1 / size, packed)
            delayed = np.ascontiguousarray(self.signals.delayed[:, skipped:])
            sizes, tickets = np.full(len(delayed), size), np.zeros(1, np.int64)
            add_products(packed, steps, delayed, sizes, self._block, tickets, False)
            self._block_steps += steps
        if chunk.stop in self._edges:
            fold_block(self._block, self._earlier, self._cross_products)
            self._pairs += self._block_steps * self._earlier_steps
            self._earlier_steps += self._block_steps
            self._block_steps = 0

    def _move_centre(self, chunk: Chunk) -> None:
        """Centre on the mean of states older than every signal in use, which cannot bias."""
        if chunk.start == 0:
            self._centre[:] = chunk.states[0]
        while self._too_recent and self._too_recent[0][0] + self.signals.reach <= chunk.start:
            _, steps, mean = self._too_recent.popleft()
            self._centre_steps += steps
            self._centre += (mean - self._centre) * (steps / self._centre_steps)
        self._too_recent.append((chunk.stop, len(chunk.states), chunk.states.mean(axis=0)))

    def variance(self) -> tuple[float, float]:
        """What the readout's input varies by, and its standard error."""
        if self._static is None:
            variance, residuals = self._averages.variance()
        else:
            variance, residuals = self._static.fluctuating_variance(self._averages)
        return variance, series_stderr(residuals)

    def powers(self) -> np.ndarray:
        """The variance that the input explains per unit lag, for each direction and lag."""
        powers, dt = self._cross_products / self._pairs, self.settings.dt
        # From unit noise per step to white input: a step leaves (1 - e^-2dt) / 2 of its power.
        powers = powers / dt if self.settings.is_map else powers * 2 / -math.expm1(-2 * dt)
        return powers.reshape(-1, self.signals.directions).T

    def results(self) -> dict[str, Estimate]:
        signals, leak = self.signals, self.settings.leak
        variance, variance_error = self.variance()
        power, power_error = independent_mean(self.powers())
        if leak is None:
            single_unit = 2 * self.sigma**2 * np.exp(-2 * signals.lags)
        else:
            steps = np.rint(signals.lags / leak)
            single_unit = (2 - leak) * self.sigma**2 * (1 - leak) ** (2 * steps)

        def curve(explained: np.ndarray | float) -> Estimate:
            value, stderr = np.zeros((2, signals.is_causal.size))
            value[signals.is_causal] = share = explained / variance
            stderr[signals.is_causal] = np.hypot(power_error, share * variance_error) / variance
            return Estimate(value, stderr)

        return {"memory_curve": curve(power), "network_memory_curve": curve(power - single_unit)}
