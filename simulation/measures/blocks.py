"""What all estimators share. Each serves one (g, sigma) point, in memory that does not grow."""

from typing import NamedTuple, Protocol

import numpy as np

from drivennet.simulation.measures.statistics import Estimate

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
