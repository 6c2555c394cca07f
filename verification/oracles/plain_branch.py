"""The paper's one-point equations for a smooth odd function, solved by the trapezoidal rule.

The variance is the parameter, since equation 11 gives the coupling from it. Nothing here comes
from the ledger or from ``numerics``.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize_scalar

Curve = Callable[[np.ndarray], np.ndarray]

# The rule converges exponentially: for tanh, to rounding at variances up to 100.
_NODES = np.linspace(-10, 10, 2001)
_WEIGHTS = np.exp(-(_NODES**2) / 2) / np.exp(-(_NODES**2) / 2).sum()


@dataclass(frozen=True)
class PlainBranch:
    """The stationary states at one input. Landmarks are variances, sought up to ``largest``."""

    primitive: Curve
    phi: Curve
    slope: Curve
    sigma: float
    largest: float

    def _mean(self, curve: Curve, c0: float, power: int = 1) -> float:
        return float(_WEIGHTS @ curve(np.sqrt(c0) * _NODES) ** power)

    def coupling(self, c0: float) -> float:
        spread = self._mean(self.primitive, c0, 2) - self._mean(self.primitive, c0) ** 2
        return float(np.sqrt(max(c0**2 - self.sigma**4, 0) / (2 * spread)))

    def radius(self, c0: float) -> float:
        return self.coupling(c0) * self._mean(self.slope, c0, 2) ** 0.5

    def network_memory(self, c0: float) -> float:
        gain = self.coupling(c0) * self._mean(self.slope, c0)
        return float(self.sigma**2 / c0 * ((1 - gain**2) ** -0.5 - 1))

    def _root(self, function: Callable[[float], float]) -> float:
        return float(brentq(function, self.sigma**2, self.largest, xtol=1e-14))

    def instability(self) -> float:
        return self._root(lambda c0: self.radius(c0) - 1)

    def transition(self) -> float:
        return self._root(lambda c0: self.coupling(c0) ** 2 * self._mean(self.phi, c0, 2) - c0)

    def memory_peak(self) -> float:
        bounds, accuracy = (self.sigma**2, self.largest), {"xatol": 1e-9}
        found = minimize_scalar(
            lambda c0: -self.network_memory(c0), bounds=bounds, options=accuracy
        )
        return float(found.x)


def tanh_branch(sigma: float, largest: float, cubic: float = 0.0) -> PlainBranch:
    """For tanh(x) + cubic tanh(x)^3."""
    return PlainBranch(
        lambda x: (1 + cubic) * np.log(np.cosh(x)) - cubic * np.tanh(x) ** 2 / 2,
        lambda x: np.tanh(x) + cubic * np.tanh(x) ** 3,
        lambda x: (1 + 3 * cubic * np.tanh(x) ** 2) / np.cosh(x) ** 2,
        sigma,
        largest,
    )
