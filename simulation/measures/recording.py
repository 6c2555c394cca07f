"""Keeps the trajectories of chosen units, and the input that all units share."""

import math

import numpy as np

from drivennet.simulation.measures.blocks import Chunk
from drivennet.simulation.settings import Settings


class Recorder:
    def __init__(self, settings: Settings, noise_amplitude: float) -> None:
        self._units, self._every = settings.record, settings.record_every
        self.recordings = {
            name: np.zeros([*sizes.values()])
            for name, sizes in settings.recordings.items()
            if "time" in sizes
        }
        self._steps = settings.steps
        if settings.is_map:
            power = 1 / settings.n
        elif settings.correlation_time:
            # A constant input leaves 1 - e^-dt of itself in a step.
            power = 1 / (math.expm1(-settings.dt) ** 2 * settings.n)
        else:
            # Scaled to the variance 2 sigma^2 / dt of white input averaged over a step.
            power = 2 / (-math.expm1(-2 * settings.dt) * settings.dt * settings.n)
        self._input_scale = noise_amplitude * math.sqrt(power)

    def update(self, chunk: Chunk) -> None:
        if self._units is not None:
            rows = chunk.states[-chunk.start % self._every :: self._every, self._units]
            first = -(-chunk.start // self._every)
            self.recordings["trajectory"][first : first + len(rows)] = rows
        if "input" in self.recordings:
            samples = np.arange(chunk.start, chunk.stop) // self._every
            lengths = np.minimum(self._every, self._steps - samples * self._every)
            shares = self._input_scale * chunk.noise.sum(axis=1) / lengths
            np.add.at(self.recordings["input"], samples, shares)
