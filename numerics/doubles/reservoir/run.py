"""One pass of the recursions over a signal, at one resolution, in bounded memory."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from drivennet.derivations.model.errors import ConvergenceError, NoSolutionError, ParameterError
from drivennet.numerics.doubles.reservoir import series, steps
from drivennet.numerics.doubles.reservoir.cubics import Shape
from drivennet.numerics.doubles.reservoir.kinds import Units
from drivennet.numerics.doubles.rules import Array

BLOCKS = 40
EXPONENT, STATE, SLOPE = range(3)
_CHUNK_COST = 2e8  # operations between two chances for Ctrl-C
_CHUNK_OFFSETS = 2**16


@dataclass(frozen=True)
class Reservoir:
    """A large reservoir with its signal. ``check`` is called now and then, and may raise."""

    units: Units
    shape: Shape
    g: float
    leak: float
    warmup: int
    check: Callable[[], None] = lambda: None

    def __str__(self) -> str:
        return f"sr={self.g:.6g}, lr={self.leak:g}, transfer={self.shape.transfer.text!r}"


class Resolution(NamedTuple):
    slots: int  # of the window of times
    terms: int  # of the Hermite series
    kinds: int  # of unit, at most


class Run:
    """Goes through the first ``samples`` of the signal, and keeps means over blocks of time."""

    def __init__(self, reservoir: Reservoir, resolution: Resolution, samples: int) -> None:
        self.reservoir, self.samples = reservoir, samples
        self.kinds = reservoir.units.kinds(resolution.kinds)
        slots, terms, _ = resolution
        count, spots = len(self.kinds.shares), reservoir.shape.cubics.spots.size
        self._rule, self._time = series.rule_for(terms), 0
        self._window = steps.window_for(count, spots, terms, slots)
        cost = (count + 4) * (terms + 16) * (slots + 256)
        self._chunk = max(int(min(_CHUNK_COST / cost, _CHUNK_OFFSETS / count, 2048)), 1)
        averaged = samples - reservoir.warmup
        blocks = min(BLOCKS, averaged)
        self.edges = reservoir.warmup + np.arange(blocks + 1) * averaged // blocks
        self.weights = np.diff(self.edges) / averaged
        self.faint_samples = 0  # after the warm-up, with slopes too small to resolve

    def block_means(self, start: int, stop: int, local: Array | None = None) -> Array:
        """Go on with these samples. Returns what they add to the means, as (quantity, block)."""
        reservoir, blocks = self.reservoir, self.weights.size
        sums = np.zeros((3, blocks + 1))
        for first in range(start, stop, self._chunk):
            reservoir.check()
            last = min(first + self._chunk, stop)
            out = self._advance(self.kinds.offsets(reservoir.units.signal[first:last]))
            block = np.searchsorted(self.edges, np.arange(first, last), "right")
            sums += [np.bincount(block, row, blocks + 1) for row in out]
            self.faint_samples += int((out[SLOPE, block > 0] < steps.LEAST_SLOPE).sum())
            if local is not None:
                local[first:last] = out[EXPONENT]
        return sums[:, 1:] / np.diff(self.edges)

    def _advance(self, offsets: Array) -> Array:
        reservoir, cubics = self.reservoir, self.reservoir.shape.cubics
        out = np.empty((3, len(offsets)))
        outcome = steps.advance(
            cubics, self._rule, self._window, reservoir.leak, reservoir.g, self.kinds.shares,
            self._time, offsets, out,
        )  # fmt: skip
        self._time += len(offsets)
        if outcome == steps.DONE:
            return out
        if outcome == steps.TOO_STEEP:
            raise ConvergenceError(
                f"at {reservoir} the recurrent input spreads by more than "
                f"{cubics.largest_deviation:.3g}, too widely to resolve the function; lower sr",
                1e-3,
                1.0,
            )
        reach = f"{min(-cubics.lowest, cubics.highest):.3g}"
        if reservoir.shape.is_bounded or not (
            cubics.lowest < offsets.min() <= offsets.max() < cubics.highest
        ):
            raise ParameterError(
                f"with inputs up to {abs(offsets).max():.3g} at {reservoir}, the units' arguments "
                f"pass {reach}, where the function's table ends; scale the signal down"
            )
        raise NoSolutionError(
            f"the state diverges at {reservoir}: the units' arguments pass {reach}; "
            "lower sr, or take a bounded function such as tanh"
        )
