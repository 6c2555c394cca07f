"""What all estimators share. Each serves one (g, sigma) point, in memory that does not grow."""

from typing import NamedTuple, Protocol

import numpy as np

from drivennet.simulation.measures.statistics import Estimate
from drivennet.simulation.settings import Settings

# The measured time is cut into so many blocks, whose scatter gives the error bars.
BLOCKS, FEWEST_BLOCKS = 32, 8


class Chunk(NamedTuple):
    """Consecutive steps of one point, all within one block."""

    block: int
    start: int  # counted from the end of the transient
    log: np.ndarray  # (quantity, step)
    states: np.ndarray  # (step, unit), each at the start of its step
    noise: np.ndarray  # (step, unit), from ``inputs.py``, acting during the step

    @property
    def stop(self) -> int:
        return self.start + len(self.noise)


class Estimator(Protocol):
    def update(self, chunk: Chunk) -> None: ...

    def results(self) -> dict[str, Estimate]: ...


def block_edges(settings: Settings) -> list[int]:
    """Blocks last at least the input's correlation time, as far as the run allows."""
    steps, blocks = settings.steps, BLOCKS
    if settings.duration < BLOCKS * settings.correlation_time:
        blocks = max(int(settings.duration / settings.correlation_time), FEWEST_BLOCKS)
    blocks = min(blocks, steps)
    return [steps * block // blocks for block in range(blocks + 1)]
