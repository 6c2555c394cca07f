"""Finds every stationary state at a point, and continues it to vanishing input."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from drivennet.derivations.model.errors import (
    ConvergenceError,
    MultipleSolutionsError,
    NoSolutionError,
    ParameterError,
)
from drivennet.numerics.doubles import bends
from drivennet.numerics.doubles.compiled import formulas
from drivennet.numerics.doubles.kernels import layout, search
from drivennet.numerics.doubles.rules import Array
from drivennet.numerics.doubles.states import States, Tables, states_at
from drivennet.numerics.doubles.timed import search as timed_search
from drivennet.numerics.doubles.timed.states import TimedStates

# Below this input every result is a power of sigma to the last digit, even at the double next to
# g = 1. Continuing that power reaches sigma = 1e-300 without underflow, and sigma = 0 as a limit.
QUIET = 2.0**-80
_QUIETER = QUIET / 8
_SMALL_MARGIN = 1e-2  # of the terms that it is the difference of


@dataclass(frozen=True)
class StationaryState:
    """One of the stationary states at some (g, sigma)."""

    variance: float
    static_variance: float


class Solution:
    """The chosen state at each point, for any sigma down to 0.

    If phi is not odd, or with a timing, the state itself rests on the sheets, and is refused if
    ``error`` is large.
    """

    def __init__(
        self,
        tables: Tables,
        g: Array,
        sigma: Array,
        state: int | None,
        error: bends.Error = bends.rate_error,
    ) -> None:
        self.sigma, self.quiet = sigma, np.flatnonzero(sigma < QUIET)
        self.states = _choose(tables, g, np.maximum(sigma, QUIET), sigma, state)
        self.quieter = None
        if self.quiet.size:
            g, sigma = g[self.quiet], sigma[self.quiet]
            self.quieter = _choose(tables, g, np.full(g.size, _QUIETER), sigma, state)
        on_sheets = tables.timing or not tables.odd
        if on_sheets and tables.sheets.errors(self.states.c0).second_average.any():
            self._require_small(error, np.where(self.variance > 0, 1.0, 0.0))

    def require_resolved(self, error: bends.Error, weight: np.ndarray | None = None) -> None:
        """Refuse a two-point result for which the sheets are too coarse.

        ``weight`` is the part of the ``error`` that reaches the result, for each state.
        """
        # Asking for an error builds its sheet, so states that need none are left out.
        points = slice(None) if weight is None else np.flatnonzero(weight)
        if self.states.tables.sheets.errors(self.states.c0[points]).second_average.any():
            # In the limit where nothing fluctuates, no result depends on the well.
            self._require_small(error, (1.0 if weight is None else weight) * (self.dynamic > 0))

    def _require_small(self, error: bends.Error, weight: np.ndarray) -> None:
        points = np.flatnonzero(weight)
        states = self.states[points]
        bends.require_small(error(states) * weight[points], states, self.sigma[points])

    def __call__(self, quantity: Callable[[Any], Array], *, exact: bool = True) -> Array:
        """A quantity, continued below QUIET as the power of sigma that it has become.

        Without ``exact`` the power need not be clean, for a quantity that is negligible there.
        """
        values = quantity(self.states)
        if self.quieter is None:
            return values
        values, sigma = values.copy(), self.sigma[self.quiet]
        near, nearer = values[self.quiet], quantity(self.quieter)
        with np.errstate(all="ignore"):
            measured = np.log(np.abs(near / nearer)) / np.log(QUIET / _QUIETER)
            measured[~np.isfinite(measured)] = 0
            power = np.round(measured * 840) / 840  # a fraction, set by the order of phi's bend
            error = np.where((sigma > 0) & exact, np.abs(power - measured), 0)
            power[power < 0] = 0
            # What has already underflowed at the quieter input has no power left to measure.
            values[self.quiet] = np.where(nearer == 0, nearer, near * (sigma / QUIET) ** power)
        if error.max() > 1e-9:
            worst = error.argmax()
            raise ConvergenceError(
                f"at g={self.quieter.g[worst]!s} the state is no power of so small an input as "
                f"sigma={sigma[worst]!s}; use sigma=0, sigma above {QUIET:.1e}, or digits=",
                1e-12,
                float(error[worst]),
            )
        return values

    @property
    def dynamic(self) -> Array:
        return self(lambda states: states.dynamic)

    @property
    def static(self) -> Array:
        return self(lambda states: states.static)

    @property
    def variance(self) -> Array:
        values = self.states.c0.copy()
        if self.quiet.size:
            values[self.quiet] = (self.static + self.dynamic)[self.quiet]
        return values


def all_states(
    tables: Tables, g: float, sigma: float, *, error: bends.Error = bends.rate_error
) -> tuple[StationaryState, ...]:
    """Every stationary state, ascending in variance."""
    point = np.array([g]), np.array([sigma])
    count = _search(tables, point[0], np.maximum(point[1], QUIET), np.zeros(1, np.int64))[0]
    if not count[0] and not tables.moments.runs_away(g):
        raise ParameterError(
            f"at g={g}, sigma={sigma} the variance exceeds {tables.moments.ceiling:.3g}, the limit "
            f"in doubles for {tables}; lower g or sigma"
        )
    solutions = (Solution(tables, *point, index, error) for index in range(count[0]))
    return tuple(StationaryState(float(s.variance[0]), float(s.static[0])) for s in solutions)


def stateless(tables: Tables, g: Array, sigma: Array) -> np.ndarray:
    """The points at which ``Solution`` would raise ``NoSolutionError``."""
    none = _search(tables, g, np.maximum(sigma, QUIET), np.zeros(g.size, np.int64))[0] == 0
    couplings, owner = np.unique(g[none], return_inverse=True)
    none[none] = np.array([tables.moments.runs_away(value) for value in couplings], bool)[owner]
    return none


def _search(tables: Tables, g: Array, sigma: Array, index: np.ndarray) -> tuple[np.ndarray, Array]:
    if tables.timing:
        return timed_search.solve_states(tables, g, sigma, index)
    moments = tables.moments
    count, found = np.empty(g.size, np.int64), np.empty((2, g.size))
    missing, rows = np.zeros(layout.OCTAVES, np.int64), np.empty((3, moments.scan.shape[1]))
    while True:
        search.solve_states(
            g, sigma, index, tables.odd, moments.coefficients, moments.scan,
            *tables.sheets.stack, missing, rows, count, found,
        )  # fmt: skip
        if tables.odd or not missing.any():
            return count, found
        tables.sheets.require(np.flatnonzero(missing))
        missing[:] = 0


def _choose(tables: Tables, g: Array, sigma: Array, asked: Array, state: int | None) -> States:
    index = np.full(g.size, state or 0, np.int64)
    count, found = _search(tables, g, sigma, index)
    refused = count != 1 if state is None else (count <= state) | (count < -state)
    if tables.moments.explosive and (state is None or state < 0):
        # States come in pairs, so the partner of an odd one out lies beyond the search.
        refused |= (count % 2 == 1) & (g > 0)
    if refused.any():
        point = refused.argmax()
        raise _refusal(tables, float(g[point]), float(asked[point]), state)
    if state is not None and state < 0:
        index += count
        found = _search(tables, g, sigma, index)[1]
    if tables.timing:
        return TimedStates(tables, g, sigma, found[0], found[1])
    states = States(tables, g, sigma, found[0], found[1])
    return states if tables.odd else _with_accurate_share(states)


def _with_accurate_share(states: States) -> States:
    """Near the onset or a runaway the margin can be a small difference of large terms.

    The search then still finds c0, but not its share, which follows from c0 without the margin.
    """
    term = formulas().margin(states.g, states.moments.base, 0.0)
    lost = np.abs(states.margin) < _SMALL_MARGIN * np.abs(term)
    if not lost.any():
        return states
    share = states.share.copy()
    share[lost] = states_at(states.tables, states.c0[lost], states.sigma[lost]).share
    return States(states.tables, states.g, states.sigma, states.c0, share)


def _refusal(tables: Tables, g: float, sigma: float, state: int | None) -> Exception:
    states = all_states(tables, g, sigma, error=bends.variance_error)
    where = f"at g={g}, sigma={sigma} for {tables}"
    if not states:
        return NoSolutionError(
            f"there is no stationary state {where}: the activity grows without bound "
            f"(variances up to {tables.moments.ceiling:.3g} were searched); lower g or sigma"
        )
    listing = ", ".join(f"state={k} has variance {s.variance:.9g}" for k, s in enumerate(states))
    if tables.moments.explosive and len(states) % 2 and g > 0:
        listing += f", and another lies beyond the limit of {tables.moments.ceiling:.3g} in doubles"
    if state is not None:
        return ParameterError(f"state={state} is not available {where}: {listing}")
    return MultipleSolutionsError(
        f"several stationary states coexist {where}: {listing}; choose one with state=, "
        "or get them all from stationary_states",
        states,
    )
