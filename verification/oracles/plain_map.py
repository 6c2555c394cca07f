"""The stationary state of a map, solved plainly: whole lags in a box, and Hermite series.

It reads neither the ledger nor the numerics. For tanh at variances up to 4 it is good to 1e-9, if
the box is long against the decay time and the width of the ground state; at a kink, to 1e-3.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.linalg import eigh_tridiagonal, solve_banded
from scipy.optimize import brentq

from drivennet.derivations.model.transfer import Transfer, TransferLike, as_transfer
from drivennet.verification.oracles.hermite_series import series_of

BOX = 150.0  # time constants


def _pair_means(transfer: Transfer, order: int, covariance: np.ndarray, c0: float) -> np.ndarray:
    terms = series_of(transfer, order, order, c0)
    return np.vander(covariance / c0, len(terms), increasing=True) @ terms


@dataclass(frozen=True)
class PlainMap:
    """``lags[k]`` is the autocorrelation at k steps. The box's far end reflects."""

    g: float
    sigma: float
    leak: float
    transfer: Transfer
    lags: np.ndarray

    @property
    def variance(self) -> float:
        return float(self.lags[0])

    @property
    def static_variance(self) -> float:
        return float(self.lags[-1])

    @cached_property
    def gains(self) -> np.ndarray:
        """g^2 times the two-point mean of the slope, at each lag."""
        return self.g**2 * _pair_means(self.transfer, 1, self.lags, self.variance)

    @cached_property
    def recurrent(self) -> np.ndarray:
        """The autocorrelation of the recurrent input."""
        return self.g**2 * _pair_means(self.transfer, 0, self.lags, self.variance)

    @property
    def spectral_radius(self) -> float:
        return float(np.sqrt(self.gains[0]))

    def _top_mode(self, growth: float) -> tuple[float, np.ndarray]:
        hop = (1 - self.leak) * growth
        diagonal, beside = self.leak**2 * self.gains, np.full(len(self.lags) - 1, hop)
        diagonal[-1] += hop
        beside[0] *= np.sqrt(2)  # lag zero has two equal neighbours
        last = len(beside)
        (value,), mode = eigh_tridiagonal(diagonal, beside, select="i", select_range=(last, last))
        mode[0] *= np.sqrt(2)
        return value - growth**2 - (1 - self.leak) ** 2, mode[:, 0] / mode[0, 0]

    @cached_property
    def growth(self) -> float:
        """The factor by which a displacement grows in a step."""
        kept, reach = 1 - self.leak, 2 * self.leak * self.spectral_radius
        return float(brentq(lambda L: self._top_mode(L)[0], kept, kept + reach, xtol=1e-14))

    @property
    def ground_state(self) -> np.ndarray:
        return self._top_mode(self.growth)[1]

    @property
    def lyapunov_exponent(self) -> float:
        return float(np.log(self.growth) / self.leak)

    def _squared_gains(self) -> np.ndarray:
        """Around the circle on which the mean response's Jacobian has its outer eigenvalues."""
        circle = np.exp(1j * np.pi * (np.arange(2048) + 0.5) / 2048)
        return np.abs(1 - self.leak + self.leak * np.sqrt(self.gains[-1]) * circle) ** 2

    @property
    def _own_capacity(self) -> float:
        return self.sigma**2 / (self.variance - self.static_variance)

    def memory_curve(self, steps: Sequence[int]) -> np.ndarray:
        """Per unit time, for white input."""
        powers = self._squared_gains() ** np.asarray(steps)[..., None]
        return self._own_capacity * (2 - self.leak) * powers.mean(axis=-1)

    @property
    def memory_capacity(self) -> float:
        total = np.mean(1 / (1 - self._squared_gains()))
        return float(self._own_capacity * self.leak * (2 - self.leak) * total)

    @property
    def network_memory_capacity(self) -> float:
        return self.memory_capacity - self._own_capacity


@cache
def solve(
    g: float,
    sigma: float,
    leak: float,
    correlation_time: float = 0.0,
    transfer: TransferLike = "tanh",
    box: float = BOX,
) -> PlainMap:
    """The fluctuating state that sweeps from weak activity lead to, polished by Newton's method."""
    function, kept, steps = as_transfer(transfer), 1 - leak, np.arange(round(box / leak) + 1)
    bands = np.outer([-kept, 1 + kept**2, -kept], np.ones(len(steps)))
    bands[0, 1] *= 2
    bands[1, -1] -= kept
    shape = np.exp(-steps * leak / correlation_time) if correlation_time else 1.0 * (steps == 0)
    uncoupled = solve_banded((1, 1), bands, shape)
    uncoupled /= uncoupled[0]

    def swept(lags: np.ndarray, c0: float) -> np.ndarray:
        outputs = _pair_means(function, 0, lags, c0)
        return sigma**2 * uncoupled + solve_banded((1, 1), bands, (leak * g) ** 2 * outputs)

    lags = (sigma**2 or 1.0) * uncoupled
    for _ in range(5000):
        lags, before = swept(lags, lags[0]), lags
        if np.abs(lags - before).max() < 1e-3 * lags[0]:
            break
    for _ in range(30):
        # The Jacobian is the filter's inverse times a banded matrix, plus a column for c0.
        c0, image = lags[0], swept(lags, lags[0])
        raised = np.r_[c0 * (1 + 1e-7), lags[1:]]
        by_variance = (swept(raised, raised[0]) - image) / (c0 * 1e-7)
        gains = (leak * g) ** 2 * _pair_means(function, 1, lags, c0)
        gains[0] = 0  # the column has it; with it the bands are singular at the transition
        sources = np.column_stack([image - lags, by_variance])
        banded = bands - np.outer([0, 1, 0], gains)
        change, column = (sources + solve_banded((1, 1), banded, gains[:, None] * sources)).T
        change += column * change[0] / (1 - column[0])
        lags = lags + change
        if np.abs(change).max() < 1e-11 * c0:
            return PlainMap(g, sigma, leak, function, lags)
    raise ArithmeticError(f"no state found at g = {g}, sigma = {sigma}, leak = {leak}")


def coupling_where(condition: Callable[[float], float], low: float, high: float) -> float:
    """The coupling between the two at which the condition changes its sign."""
    return float(brentq(condition, low, high, xtol=1e-11))


def at_zero_leak(
    quantity: Callable[[float], float], steps: Sequence[int] = (16, 24, 32, 48, 64)
) -> float:
    """A quantity extrapolated to continuous time, from these numbers of steps per unit time."""
    leaks = 1 / np.array(steps)
    values = [quantity(float(leak)) for leak in leaks]
    return float(np.polynomial.Polynomial.fit(leaks, values, len(leaks) - 1)(0))
