"""The places where the model enters the simulator, one small function each.

The audit replaces them, one at a time, to show that it catches a faulty simulator.
"""

import math

from drivennet.simulation.engines.weights import PackedMatrix
from drivennet.simulation.transfer_table import Curve


def noise_amplitude(sigma: float, dt: float) -> float:
    """The deviation that input of autocorrelation 2 sigma^2 delta leaves in a leaky unit in dt.

    A map's step counts as the time in which a unit would decay as far.
    """
    return sigma * math.sqrt(-math.expm1(-2 * dt))


def coupling(g: float) -> float:
    return g


def couplings(matrix: PackedMatrix) -> PackedMatrix:
    return matrix


def tangent_slope(curve: Curve) -> Curve:
    return curve
