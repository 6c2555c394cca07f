"""Reads a reservoir's parameters, and lays out the grid that lists of them span."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from threading import Event
from typing import Any, TypeVar

import numpy as np

from drivennet.derivations.model.arrays import plain
from drivennet.derivations.model.errors import ConvergenceError, NoSolutionError, ParameterError
from drivennet.derivations.model.transfer import TransferLike, as_transfer
from drivennet.numerics.doubles.reservoir.cubics import Shape, shape_of
from drivennet.numerics.doubles.reservoir.kinds import GivenUnits, RandomUnits, Units
from drivennet.numerics.doubles.reservoir.run import Reservoir
from drivennet.numerics.doubles.reservoir.series import STEP
from drivennet.numerics.theory.arguments import fills_unsolved
from drivennet.reservoir._signal import checked_signal, real_array
from drivennet.simulation.machine.team import Team, available_cores, map_on_threads

Result = TypeVar("Result")
Index = tuple[int, ...]

_LARGEST = 1e50  # of a weight, so that an offset's square is finite
_MOST_WEIGHTS = 2**26
_RANGES = {
    "sr": (0, 1e4, "from 0 to 10000"),
    "lr": (1e-6, 1, "from 1e-6 to 1"),
    "input_connectivity": (0, 1, "from 0 to 1"),
}


def _numbers(name: str, value: Any, dimensions: int, shape: str) -> np.ndarray:
    if callable(value) or value is None:
        raise ParameterError(f"{name} is {'a function' if value else 'None'}; give {shape}")
    array = real_array(name, value, f"give {shape}")
    if array.ndim > dimensions or not array.size:
        raise ParameterError(f"{name} has the shape {array.shape}; give {shape}")
    low, high, words = _RANGES.get(name, (-_LARGEST, _LARGEST, "of moderate size"))
    if not low <= array.min() <= array.max() <= high:
        unfit = array[~((low <= array) & (array <= high))][0]
        fault = f"{name} holds {unfit:g}" if array.ndim else f"{name}={unfit:g} is out of range"
        raise ParameterError(f"{fault}; give a number {words}")
    return array


def _matrix(input_weights: Any) -> np.ndarray:
    weights = plain("input_weights", input_weights, keep_sparse=True)
    if np.prod(getattr(weights, "shape", 0), dtype=float) > _MOST_WEIGHTS:
        raise ParameterError(
            f"input_weights has the shape {weights.shape}, over {_MOST_WEIGHTS} entries; give a "
            "random choice of its rows, which predicts the same"
        )
    matrix = _numbers("input_weights", weights, 2, "a matrix of the shape (units, features)")
    if not matrix.ndim:
        raise ParameterError("input_weights is one number; give a matrix, or use input_scaling")
    return matrix.reshape(len(matrix), -1)


@dataclass(frozen=True)
class Grid:
    """Reservoirs under one signal. ``axes`` holds a number or a list for each parameter."""

    axes: dict[str, np.ndarray]
    units: dict[float, Units]  # by the input scaling
    shape: Shape
    signal: np.ndarray
    warmup: int
    fills: bool

    @property
    def dimensions(self) -> dict[str, np.ndarray]:
        return {name: values for name, values in self.axes.items() if values.ndim}

    @property
    def size(self) -> Index:
        return tuple(map(len, self.dimensions.values()))

    def point(self, index: Index) -> dict[str, float]:
        places = dict(zip(self.dimensions, index, strict=True))
        return {name: float(values[places.get(name, ())]) for name, values in self.axes.items()}

    def label(self, index: Index) -> str:
        return ", ".join(f"{name}={self.point(index)[name]:g}" for name in self.dimensions)

    def solve(self, work: Callable[[Reservoir, Index], Result]) -> Iterator[tuple[Index, Result]]:
        """The work at every point that has a result, on all cores."""

        def at(index: Index, stop: Event) -> Result | None:
            point = self.point(index)
            with Team(1, stop) as team, np.errstate(under="ignore"):
                units, g = self.units[point["input_scaling"]], point.get("sr", 0.0)
                reservoir = Reservoir(
                    units, self.shape, g, point["lr"], self.warmup, team.check_stop
                )
                try:
                    return work(reservoir, index)
                except (NoSolutionError, ConvergenceError) as error:
                    if self.fills:
                        return None
                    if index:
                        advice = f"; or pass unsolved='nan' to get NaN at {self.label(index)}"
                        error.args = (error.args[0] + advice, *error.args[1:])
                    raise

        indices = list(np.ndindex(self.size))
        results = map_on_threads(at, indices, min(available_cores(), len(indices)))
        return ((i, found) for i, found in zip(indices, results, strict=True) if found is not None)


def grid_of(
    signal: Any,
    axes: dict[str, Any],
    input_connectivity: Any,
    bias: Any,
    input_weights: Any,
    feature_scaling: Any,
    transfer: TransferLike,
    warmup: int,
    unsolved: str,
) -> Grid:
    """Check everything, before any work is done."""
    fills = fills_unsolved(unsolved)
    axes = {name: _numbers(name, value, 1, "a number or a list") for name, value in axes.items()}
    connectivity = float(_numbers("input_connectivity", input_connectivity, 0, "one number"))
    weights = None if input_weights is None else _matrix(input_weights)
    biases = _numbers("bias", bias, 2, "one number, or one for each unit")
    if biases.size != max(biases.shape, default=1) or (
        weights is not None and biases.size not in (1, len(weights))
    ):
        count = "" if weights is None else f" of the {len(weights)} rows of input_weights"
        raise ParameterError(
            f"bias has the shape {biases.shape}; give one number, or one for each{count or ' unit'}"
        )
    signal = checked_signal(signal, warmup)
    features = signal.shape[1]
    if weights is not None and weights.shape[1] != features:
        raise ParameterError(
            f"input_weights has the shape {weights.shape}, and the signal has {features} "
            f"feature{'s' * (features > 1)}; give weights of the shape (units, {features})"
        )
    scalings = _numbers("feature_scaling", feature_scaling, 1, "one number for each feature")
    if scalings.ndim and scalings.size != features:
        raise ParameterError(
            f"feature_scaling has {scalings.size} numbers; give one for each of {features} features"
        )
    function, scalings = as_transfer(transfer), np.broadcast_to(scalings, features)

    def units(scaling: float) -> Units:
        if weights is None:
            return RandomUnits(
                signal, function.is_odd, scaling * scalings, connectivity, biases.ravel()
            )
        return GivenUnits(signal, function.is_odd, scaling * scalings * weights, biases.ravel())

    by_scaling = {float(scaling): units(scaling) for scaling in axes["input_scaling"].flat}
    return Grid(axes, by_scaling, shape_of(function, STEP), signal, int(warmup), fills)
