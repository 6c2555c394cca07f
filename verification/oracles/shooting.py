"""The ground state of an even well by shooting, independently of the theory's solvers."""

from collections.abc import Callable

import numpy as np
from scipy.integrate import odeint
from scipy.optimize import brentq


def binding_rate(
    depth: Callable[[float], float], reach: float, nearest: float, largest: float
) -> float:
    """The rate k at which the ground state decays; its energy lies k^2 below the rim.

    ``depth`` is that of the well below its rim. It is neglected at lags beyond ``reach`` and below
    ``nearest``. ``largest`` is a bound on k.
    """

    def angle_at_origin(rate: float) -> float:
        # tan(angle) = psi'/psi has no pole to cross, and the logarithm of the lag resolves a cusp.
        def turning(angle: np.ndarray, log_lag: float) -> float:
            lag = np.exp(log_lag)
            return lag * ((rate**2 - depth(lag)) * np.cos(angle[0]) ** 2 - np.sin(angle[0]) ** 2)

        ends = np.log([reach, nearest])
        path = odeint(
            turning, -np.arctan(rate), ends, rtol=1e-8, atol=1e-10, hmax=0.5, mxstep=10**5
        )
        return float(path[-1, 0])

    if angle_at_origin(0.0) <= 0:
        return 0.0
    return float(brentq(angle_at_origin, 0, largest, xtol=1e-7))
