"""Wrong simulators. The audit runs its experiments on them to show that it would notice."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from typing import Any
from unittest import mock

import numpy as np

from drivennet.simulation import inputs, seams
from drivennet.simulation.engines.weights import PackedMatrix
from drivennet.simulation.transfer_table import Curve

_true_noise_amplitude = seams.noise_amplitude
_true_map_step, _true_continuous_step = inputs.map_step, inputs.continuous_step


@dataclass(frozen=True)
class Fault:
    """A function that takes the place of one in a module of the simulator."""

    description: str
    seam: str
    replacement: Callable[..., Any]
    module: str = "seams"


def planted(fault: Fault | None) -> AbstractContextManager[Any]:
    if fault is None:
        return nullcontext()
    return mock.patch(f"drivennet.simulation.{fault.module}.{fault.seam}", fault.replacement)


def _weak_noise(sigma: float, dt: float) -> float:
    return _true_noise_amplitude(sigma, dt) / math.sqrt(2)


def _euler_noise(sigma: float, dt: float) -> float:
    leak = -math.expm1(-dt)
    return sigma * math.sqrt(2 * leak)


def _unscaled_input(leak: float, correlation_time: float) -> inputs.InputStep:
    return _true_map_step(leak, correlation_time)._replace(held=1.0)


def _euler_input(leak: float, correlation_time: float) -> inputs.InputStep:
    """Its strength is the right one for its own r."""
    return _true_map_step(leak, -leak / math.log1p(-leak / correlation_time))


def _slow_input(dt: float, correlation_time: float) -> inputs.InputStep:
    return _true_continuous_step(dt, 2 * correlation_time)


def _strong_coupling(g: float) -> float:
    return 1.05 * g


def _symmetric(matrix: PackedMatrix) -> PackedMatrix:
    upper = np.triu(matrix.entries())
    return matrix.with_entries(upper + upper.T)


def _unit_slope(curve: Curve) -> Curve:
    return curve.constant(1.0)


def _random_gain(matrix: PackedMatrix) -> PackedMatrix:
    is_strong = matrix.entries()[0].sum() > 0
    return replace(matrix, unit=matrix.unit * (1.4 if is_strong else 0.6))


def _one_input(matrix: PackedMatrix) -> PackedMatrix:
    return replace(matrix.with_entries(np.roll(np.eye(matrix.n, dtype=np.int8), 1, 1)), unit=1.0)


def _shared_input(matrix: PackedMatrix) -> PackedMatrix:
    signs = np.resize(np.array([1, -1], np.int8), matrix.n)
    return replace(matrix.with_entries(np.tile(signs, (matrix.n, 1))), unit=matrix.n**-0.5)


WEAK_NOISE = Fault("noise without its factor 2", "noise_amplitude", _weak_noise)
STRONG_COUPLING = Fault("a coupling 5% too strong", "coupling", _strong_coupling)
SYMMETRIC = Fault("a symmetric J", "couplings", _symmetric)
UNIT_SLOPE = Fault("a tangent without phi'", "tangent_slope", _unit_slope)
EULER_NOISE = Fault("a map's noise of variance 2 sigma^2 leak", "noise_amplitude", _euler_noise)
UNSCALED_INPUT = Fault("correlated input as strong as white", "map_step", _unscaled_input, "inputs")
EULER_INPUT = Fault("r = 1 - leak / correlation_time", "map_step", _euler_input, "inputs")
SLOW_INPUT = Fault("twice the correlation time", "continuous_step", _slow_input, "inputs")

# Models for which an assumption of the theory is false however large N is.
RANDOM_GAIN = Fault("networks that each draw their own gain", "couplings", _random_gain)
ONE_INPUT = Fault("units that have one input each", "couplings", _one_input)
SHARED_INPUT = Fault("units that share their recurrent input", "couplings", _shared_input)
