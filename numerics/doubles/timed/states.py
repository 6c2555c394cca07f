"""Stationary states of a map or with correlated input, from the fall of their autocorrelation."""

from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from drivennet.derivations.model.errors import ConvergenceError
from drivennet.numerics.doubles import rules
from drivennet.numerics.doubles.compiled import formulas
from drivennet.numerics.doubles.kernels import fall
from drivennet.numerics.doubles.kernels.layout import (
    COVARIANCE,
    DEGREE,
    FIRST_BELOW,
    MOST_PANELS,
    ORDER,
)
from drivennet.numerics.doubles.roots import bracketed_root
from drivennet.numerics.doubles.rules import Array
from drivennet.numerics.doubles.states import States, Tables
from drivennet.numerics.doubles.timed.elements import elements
from drivennet.numerics.doubles.timed.timing import Timing

_MOST_PIECES = 64  # of the well's table; a sheet has at most 51 panels


class Fall(NamedTuple):
    """What ``kernels.fall`` finds at each point."""

    squared_coupling: Array
    squared_rate: Array
    deepest: Array  # the well at zero lag
    error: Array
    panels: Array
    binding: Array
    forgotten: Array  # 1 less the memory capacity


@cache
def _rule() -> Array:
    nodes, weights = rules.gauss(ORDER)
    to_end = rules.gauss_integration(ORDER)[::-1, ::-1]
    return np.vstack([nodes, weights, to_end, rules.gauss_transform(ORDER)])


class _Workspace:
    """After a solve, it holds the last point's mesh and heights."""

    def __init__(self) -> None:
        self.edges, self.levels = np.empty(MOST_PANELS + 1), np.empty(MOST_PANELS, np.int64)
        self.rows = np.empty((fall.ROWS, MOST_PANELS + 1, DEGREE + 1))

    def solve(self, states: "TimedStates", thorough: bool) -> Fall:
        timing, sheets = states.timing, states.tables.sheets
        sheets.panels(states.c0)
        points = np.column_stack(
            [states.c0, states.share, states.drive, states.slopes, states.g**2]
        )
        out = np.full((len(points), len(Fall._fields)), np.nan)
        fall.solve_falls(
            *timing, timing.load, thorough, points,
            tuple(sheets.stack), _rule(), (self.edges, self.levels, *elements()),
            np.empty(2 * ORDER), np.empty((_MOST_PIECES, 2, ORDER)), self.rows,
            np.zeros((DEGREE, DEGREE + 4)), out,
        )  # fmt: skip
        found = Fall(*out.T)
        failed = (found.error != 0) | (thorough & np.isnan(found.binding))
        if failed.any():
            k = failed.argmax()
            raise ConvergenceError(
                f"the autocorrelation of {states.tables.transfer.text!r} with {timing} was not "
                f"resolved at sigma={states.sigma[k]:.6g} and the variance {states.c0[k]:.6g}; "
                "change g or sigma a little",
                1e-9,
                float(found.error[k]),
            )
        return found


class TimedStates(States):
    """Of the base class, all that rests on the energy of white input is replaced or unused."""

    @property
    def timing(self) -> Timing:
        assert self.tables.timing is not None
        return self.tables.timing

    @cached_property
    def fall(self) -> Fall:
        return _Workspace().solve(self, thorough=True)

    @cached_property
    def rim(self) -> Array:
        """D(q) from the share alone. ``covariance`` refines a small one, which takes the fall."""
        return 0 * self.c0 if self.tables.odd else self._at_static_part(COVARIANCE)

    @cached_property
    def slopes(self) -> Array:
        """f_phi'(q, c0), the squared gain at unit coupling."""
        return formulas().gain(1.0, self.moments.slope, self.rim) ** 2

    @cached_property
    def rate(self) -> Array:
        """gamma, which in a map is not the inverse of the decay time."""
        return np.sqrt(self.fall.squared_rate)

    @cached_property
    def balanced_margin(self) -> Array:
        return self.fall.squared_rate + self.g**2 * self.rim

    @cached_property
    def stability(self) -> Array:
        if self.timing.leak == 1:
            return -self.expansion
        return formulas().energy(self.rate, self.fall.binding)

    @cached_property
    def expansion(self) -> Array:
        return self.fall.deepest - self.fall.squared_rate

    @property
    def log_memory(self) -> Array:
        network = formulas().map_network_capacity(
            self.timing.leak, self.drive, self.rate, self.gain
        )
        # The units' own capacity is the drive.
        return np.where(network > 0.5, np.log1p(-self.fall.forgotten - self.drive), np.log(network))

    def excess_over(self, g: Array) -> Array:
        """By how much the square of these states' coupling exceeds g^2."""
        margin = formulas().margin(g, self.moments.base, self.moments.shift)
        by_margins = (margin - g**2 * self.rim - self.fall.squared_rate) / (self.slopes + 1e-300)
        return np.where(self.fall.squared_rate < 0.5, by_margins, self.g**2 - g**2)

    def height(self, lag: Array) -> Array:
        """For a single state, the autocorrelation's height at lags from 0 up."""
        space = _Workspace()
        count = int(space.solve(self, thorough=False).panels[0])
        edges, heights = space.edges[: count + 1], space.rows[fall.HEIGHT, :count]
        series = np.vecdot(elements().series[space.levels[:count]], heights[:, None])
        panel = np.searchsorted(edges[1:-1], lag)
        place = 2 * (np.minimum(lag, edges[-1]) - edges[panel]) / np.diff(edges)[panel] - 1
        values = legendre.legval(place, series[panel].T, tensor=False)
        return np.where(lag < edges[-1], values.clip(0, 1), 0)


def _with_share(
    tables: Tables, c0: Array, sigma: Array, share: Array, thorough: bool
) -> TimedStates:
    states = TimedStates(tables, np.full(c0.size, np.nan), sigma, c0, share)
    states.drive = np.minimum(states.drive, 1)
    states.fall = _Workspace().solve(states, thorough)
    states.g = np.sqrt(states.fall.squared_coupling)
    return states


def share_at(tables: Tables, c0: Array, sigma: Array) -> Array:
    """The share of the state that has this variance at this input."""
    if tables.odd:
        return np.ones(c0.size)

    def imbalance(log_share: Array, k: np.ndarray) -> Array:
        states = _with_share(tables, c0[k], sigma[k], np.exp(log_share), thorough=False)
        below = tables.sheets(FIRST_BELOW, c0[k], np.exp(log_share / 2))
        static, mean = -c0[k] * np.expm1(log_share), states.moments.mean
        balance = formulas().static_balance(static, states.g, mean, states.balanced_margin, below)
        return balance / c0[k]

    least = np.log(np.minimum(sigma**2 / c0, 1))
    return np.exp(bracketed_root(imbalance, least, 0 * least, absolute=1e-14))


def states_at(tables: Tables, c0: Array, sigma: Array, thorough: bool = True) -> TimedStates:
    """The state that has this variance at this input. Only if ``thorough`` has it an exponent."""
    return _with_share(tables, c0, sigma, share_at(tables, c0, sigma), thorough)
