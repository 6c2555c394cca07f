"""How a model treats time: the leak of a map, and the correlation time of the input."""

from typing import NamedTuple

import numpy as np

from drivennet.derivations.model.errors import ParameterError
from drivennet.numerics.doubles.compiled import formulas
from drivennet.numerics.doubles.rules import Array

_WHOLE = 1e-6  # of a number of steps; wide enough for a lag or a leak in single precision


class Timing(NamedTuple):
    leak: float  # 0 in continuous time
    correlation_time: float  # 0 for white input

    def __str__(self) -> str:
        return ", ".join(f"{name}={value}" for name, value in self._asdict().items() if value)

    @property
    def load(self) -> float:
        """The input's strength in the step ``input_loads``."""
        f = formulas()
        if not self.correlation_time:
            return float(f.white_load(self.leak))
        return float(f.map_load(*self) if self.leak else f.flow_load(self.correlation_time))

    def steps(self, lag: Array) -> Array:
        """The number of steps of a map in each lag."""
        steps = np.clip(lag, -1e200, 1e200) / self.leak
        whole = np.rint(steps)
        between = np.abs(steps - whole) > _WHOLE * np.maximum(np.abs(whole), 1)
        if between.any():
            k = between.argmax()
            below, above = (self.leak * near(steps[k]) for near in (np.floor, np.ceil))
            raise ParameterError(
                f"lag={lag[k]!s} falls between two steps of a map with leak={self.leak}; give a "
                f"whole multiple of the leak, such as {below:.12g} or {above:.12g}"
            )
        return whole
