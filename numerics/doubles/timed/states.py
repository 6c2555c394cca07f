"""Stationary states of a map or with correlated input, from the fall of their autocorrelation."""

from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from drivennet.derivations.model.errors import ConvergenceError
from drivennet.numerics.doubles import rules
from drivennet.numerics.doubles.compiled import formulas
from drivennet.numerics.doubles.kernels import fall, lag_mesh
from drivennet.numerics.doubles.kernels.layout import DEGREE, MOST_PANELS, ORDER
from drivennet.numerics.doubles.rules import Array
from drivennet.numerics.doubles.states import States, Tables
from drivennet.numerics.doubles.timed.elements import elements
from drivennet.numerics.doubles.timed.timing import Timing

_MOST_PIECES = 64  # of the well's table; a sheet has at most 51 panels
_NOISE = 1e-5  # of the well; with more, its sheet is too rough to solve on


class Fall(NamedTuple):
    """What ``kernels.fall`` finds at each point."""

    share: Array
    squared_coupling: Array
    squared_rate: Array
    rim: Array  # D(q), to the sheet's absolute accuracy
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
        self.rows = np.empty((lag_mesh.WELL + 1, MOST_PANELS + 1, DEGREE + 1))

    def solve(self, states: "TimedStates", thorough: bool) -> Fall:
        timing, sheets, at = states.timing, states.tables.sheets, states.moments
        points = np.column_stack(
            [
                states.c0,
                states.sigma**2,
                at.mean,
                at.slope,
                states.share,
                states.g,
                states.is_resolved,
            ]
        )
        out = np.full((len(points), len(Fall._fields)), np.nan)
        space = (
            tuple(sheets.stack), _rule(), np.empty(2 * ORDER), np.empty((_MOST_PIECES, 2, ORDER)),
            self.rows, np.zeros((DEGREE, DEGREE + 4)),
        )  # fmt: skip
        mesh = self.edges, self.levels, *elements()
        fall.solve_falls((*timing, timing.load), thorough, points, mesh, space, out)
        found = Fall(*out.T)
        failed = (found.error != 0) | (thorough & np.isnan(found.binding))
        if failed.any():
            k = failed.argmax()
            raise ConvergenceError(
                f"the autocorrelation of {states.tables.transfer.text!r} with {timing} was not "
                f"resolved at the variance {states.c0[k]:.6g}; change one of the numbers a little",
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

    @property
    def is_resolved(self) -> np.ndarray:
        """A bend that is lost in its sheet's noise is left out; ``bends`` guards what needs it."""
        return self.tables.sheets.errors(self.c0).covariance <= _NOISE * self.moments.slope_variance

    @cached_property
    def fall(self) -> Fall:
        return _Workspace().solve(self, thorough=True)

    @cached_property
    def rate(self) -> Array:
        """gamma, which in a map is not the inverse of the decay time."""
        return np.sqrt(self.fall.squared_rate)

    @cached_property
    def balanced_margin(self) -> Array:
        return self.fall.squared_rate + self.g**2 * self.fall.rim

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
        f, found, at = formulas(), self.fall, self.moments
        excess = f.margin(g, at.base, at.shift) - g**2 * found.rim - found.squared_rate
        by_margins = excess / (f.gain(1.0, at.slope, found.rim) ** 2 + 1e-300)
        return np.where(found.squared_rate < 0.5, by_margins, found.squared_coupling - g**2)

    def height(self, lag: Array) -> Array:
        """For a single state, the autocorrelation's height at lags from 0 up."""
        space = _Workspace()
        count = int(space.solve(self, thorough=False).panels[0])
        edges, heights = space.edges[: count + 1], space.rows[lag_mesh.HEIGHT, :count]
        series = np.vecdot(elements().series[space.levels[:count]], heights[:, None])
        panel = np.searchsorted(edges[1:-1], lag)
        place = 2 * (np.minimum(lag, edges[-1]) - edges[panel]) / np.diff(edges)[panel] - 1
        values = legendre.legval(place, series[panel].T, tensor=False)
        return np.where(lag < edges[-1], values.clip(0, 1), 0)


def states_at(tables: Tables, c0: Array, sigma: Array, thorough: bool = True) -> TimedStates:
    """The state that has this variance at this input. Only if ``thorough`` has it an exponent."""
    unknown = np.full(c0.size, np.nan)
    states = TimedStates(tables, unknown, sigma, c0, np.ones(c0.size) if tables.odd else unknown)
    states.fall = found = _Workspace().solve(states, thorough)
    states.g, states.share = np.sqrt(found.squared_coupling), found.share
    return states
