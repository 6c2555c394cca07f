"""Wrong simulators. The audit runs its experiments on them to show that it would notice."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from typing import Any
from unittest import mock

import numpy as np

from drivennet.simulation import seams
from drivennet.simulation.engines.weights import PackedMatrix
from drivennet.simulation.transfer_table import Curve

_true_noise_amplitude = seams.noise_amplitude


@dataclass(frozen=True)
class Fault:
    """A function that takes the place of one in ``simulation.seams``."""

    description: str
    seam: str
    replacement: Callable[..., Any]


def planted(fault: Fault | None) -> AbstractContextManager[Any]:
    if fault is None:
        return nullcontext()
    return mock.patch.object(seams, fault.seam, fault.replacement)


def _weak_noise(sigma: float, dt: float) -> float:
    return _true_noise_amplitude(sigma, dt) / math.sqrt(2)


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

# Models for which an assumption of the theory is false however large N is.
RANDOM_GAIN = Fault("networks that each draw their own gain", "couplings", _random_gain)
ONE_INPUT = Fault("units that have one input each", "couplings", _one_input)
SHARED_INPUT = Fault("units that share their recurrent input", "couplings", _shared_input)
