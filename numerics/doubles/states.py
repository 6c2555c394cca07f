"""A transfer function's tables, and what they give at stationary states."""

import threading
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from drivennet.derivations.model.transfer import Transfer
from drivennet.numerics.doubles.compiled import formulas
from drivennet.numerics.doubles.kernels import layout
from drivennet.numerics.doubles.roots import bracketed_root
from drivennet.numerics.doubles.rules import Array
from drivennet.numerics.doubles.tables.moments import Moments, MomentTable, tabulate
from drivennet.numerics.doubles.tables.sheets import Sheets
from drivennet.numerics.doubles.timed.timing import Timing

_SHORT = 1e-3  # of a sheet's panel: over less, a change is taken from the derivative
_LOCK = threading.Lock()


@dataclass(frozen=True)
class Tables:
    """All that the engine knows of one model. The paper's has no ``timing``."""

    transfer: Transfer
    odd: bool
    moments: MomentTable
    sheets: Sheets
    mirrored_sheets: Sheets
    timing: Timing | None = None

    def __str__(self) -> str:
        return f"transfer={self.transfer.text!r}" + (f", {self.timing}" if self.timing else "")


@lru_cache(maxsize=16)
def _tables(transfer: Transfer) -> Tables:
    moments = tabulate(transfer)
    sheets = Sheets(moments, mirrored=False)
    mirrored = sheets if transfer.is_odd else Sheets(moments, mirrored=True)
    return Tables(transfer, bool(transfer.is_odd), moments, sheets, mirrored)


def tables_of(transfer: Transfer) -> Tables:
    with _LOCK:
        return _tables(transfer)


class Levels(NamedTuple):
    """D(q), A_2(c0), A_1(c0) and D(c0) of the step ``slope_covariance``, which ascend."""

    covariance: Array
    second: Array
    first: Array
    variance: Array


class States:
    """One stationary state for each of some points, all with some input.

    ``share`` is the part of c0 that fluctuates, (c0 - q)/c0.
    """

    def __init__(self, tables: Tables, g: Array, sigma: Array, c0: Array, share: Array) -> None:
        self.tables, self.g, self.sigma = tables, g, sigma
        self.c0, self.share = c0, share

    def __getitem__(self, points: np.ndarray) -> "States":
        fields = self.g, self.sigma, self.c0, self.share
        return type(self)(self.tables, *(field[points] for field in fields))

    @cached_property
    def moments(self) -> Moments:
        return self.tables.moments(self.c0)

    @cached_property
    def margin(self) -> Array:
        return formulas().margin(self.g, self.moments.base, self.moments.shift)

    @cached_property
    def balanced_margin(self) -> Array:
        """The margin in a form that keeps the digits which 1 - g^2 <phi'>^2 loses near g = 1."""
        return formulas().energy_balance(self.drive, self.g, 0.0, self.second_average)

    def _at_static_part(self, channel: int) -> Array:
        return np.maximum(self.tables.sheets(channel, self.c0, np.sqrt(self.share)), 0)

    @cached_property
    def covariance(self) -> Array:
        """The slope's covariance at c = q."""
        if self.tables.odd:
            return 0 * self.c0
        values, part = self._at_static_part(layout.COVARIANCE), self.static / self.c0
        small = part < _SHORT
        step = -part[small] / (1 + np.sqrt(self.share[small]))
        values[small] = self.tables.sheets.change(layout.COVARIANCE, self.c0[small], 1.0, step)
        return np.maximum(values, 0)

    @cached_property
    def first_average(self) -> Array:
        odd = self.tables.odd
        return self.moments.first_average if odd else self._at_static_part(layout.FIRST_ABOVE)

    @cached_property
    def second_average(self) -> Array:
        odd = self.tables.odd
        return self.moments.second_average if odd else self._at_static_part(layout.SECOND_ABOVE)

    @cached_property
    def frozen(self) -> np.ndarray:
        """Whether q is so close to c0 that the covariance barely changes between them."""
        if self.tables.odd:
            return np.zeros(self.c0.size, bool)
        return np.sqrt(self.share) < _SHORT / 2.0 ** self.tables.sheets.panels(self.c0)

    @cached_property
    def levels(self) -> Levels:
        """For formulas that take only differences; in a frozen state, measured from D(c0)."""
        fields = self.covariance, self.second_average, self.first_average
        levels, frozen = np.array([*fields, self.moments.slope_variance]), self.frozen
        if frozen.any():
            point = self.c0[frozen], 0.0, np.sqrt(self.share[frozen])
            channels = layout.COVARIANCE, layout.SECOND_ABOVE, layout.FIRST_ABOVE
            levels[:3, frozen] = [self.tables.sheets.change(k, *point) for k in channels]
            levels[3, frozen] = 0
        return Levels(*np.maximum.accumulate(levels))  # rounding must not upset their order

    @cached_property
    def dynamic(self) -> Array:
        """c0 - q, taken so that the two parts add up to c0."""
        return np.where(self.share > 0.5, self.c0 - self.static, self.c0 * self.share)

    @cached_property
    def static(self) -> Array:
        static = self.c0 * (1 - self.share)
        if self.tables.odd:
            return static
        # A small q is lost in that difference, but follows from its own equation. The average
        # vanishes at q = 0, so what the sheet holds there is its error.
        ends = np.column_stack([np.sqrt(self.share), np.ones(self.c0.size)])
        at_q, at_zero = self.tables.sheets(layout.FIRST_BELOW, self.c0, ends).T
        average = at_q - at_zero
        with np.errstate(all="ignore"):
            direct = formulas().static_variance(
                self.g, self.moments.mean, self.balanced_margin, average
            )
        return np.where(
            (self.share > 0.5) & (direct >= 0) & (direct < self.c0), direct + 0.0, static
        )

    @cached_property
    def drive(self) -> Array:
        """sigma^2/(c0 - q), the rate at which the autocorrelation starts to fall."""
        return formulas().drive(self.sigma**2, self.c0 * self.share)

    @cached_property
    def rate(self) -> Array:
        """The inverse of the decay time."""
        return formulas().decay_rate(self.drive, self.g, self.levels.second, self.levels.covariance)

    @cached_property
    def gain(self) -> Array:
        """The effective coupling a."""
        return formulas().gain(self.g, self.moments.slope, self.covariance)

    @cached_property
    def curvature(self) -> Array:
        """c''(0+)/(c0 - q), which is negative in the chaotic regime."""
        return formulas().curvature(self.drive, self.g, self.levels.first, self.levels.second)

    @property
    def stability(self) -> Array:
        """Negative in the chaotic regime, and smooth across the transition."""
        return self.curvature

    @cached_property
    def expansion(self) -> Array:
        """rho^2 - 1."""
        return formulas().expansion(self.drive, self.g, self.levels.variance, self.levels.second)

    @property
    def log_memory(self) -> Array:
        """Of the network memory capacity. It keeps its digits where that is close to 1."""
        f, (covariance, second, *_) = formulas(), self.levels
        near_one = f.log_network_capacity(self.drive, self.rate, self.g, second, covariance)
        plain = np.log(f.network_capacity(self.drive, self.rate, self.gain))
        return np.where(self.rate < 0.5, near_one, plain)


def states_at(tables: Tables, c0: Array, sigma: Array) -> States:
    """The state that has this variance at this input."""
    f, moments = formulas(), tables.moments(c0)
    least = np.minimum(sigma**2 / c0, 1)

    def coupling(share: Array, average: Array, point: np.ndarray | slice) -> tuple[Array, Array]:
        drive = np.minimum(f.drive(least[point], share), 1)
        return drive, f.coupling(drive, moments.slope[point], np.maximum(average, 1e-200))

    def imbalance(log_share: Array, point: np.ndarray) -> Array:
        share, distance = np.exp(log_share), np.exp(log_share / 2)
        channels = layout.SECOND_ABOVE, layout.FIRST_BELOW
        above, below = (tables.sheets(k, c0[point], distance) for k in channels)
        drive, g = coupling(share, above, point)
        margin = f.energy_balance(drive, g, 0.0, above)
        static = -c0[point] * np.expm1(log_share)
        return f.static_balance(static, g, moments.mean[point], margin, below) / c0[point]

    share, average = np.ones(c0.size), moments.second_average
    if not tables.odd:
        share = np.exp(bracketed_root(imbalance, np.log(least), 0 * least, absolute=2e-16))
        average = tables.sheets(layout.SECOND_ABOVE, c0, np.sqrt(share))
    g = coupling(share, average, slice(None))[1]
    return States(tables, g, sigma, c0, share)
