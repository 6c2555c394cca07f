"""The fall of the autocorrelation from c0 to q, and the ground state in the well that it makes.

The coordinate is the height y = (c - q)/(c0 - q), through the depth sqrt(1 - y), so the infinite
range of lags needs no box. Panels halve toward depth 0, which is lag 0; arrays run by state, panel
and Gauss node, from the tail toward lag 0.
"""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from drivennet.derivations.model.errors import ConvergenceError
from drivennet.numerics.doubles import rules
from drivennet.numerics.doubles.compiled import formulas
from drivennet.numerics.doubles.kernels import ground_state
from drivennet.numerics.doubles.kernels.layout import COVARIANCE
from drivennet.numerics.doubles.roots import bracketed_root
from drivennet.numerics.doubles.rules import Array
from drivennet.numerics.doubles.states import States

_NODES = 18
_PANELS_AT_ONCE = 4096
_NEGLIGIBLE_DRIVE = 2.0**-50
_UNBOUND = 1e-290  # a weaker binding is rounding noise of denormal numbers
_TAIL = 50.0  # beyond -log(y) of this size, y is below the rounding of 1


def orbits(states: States) -> Iterator[tuple[np.ndarray, "Orbit"]]:
    """Batches of states that need equally many panels, each with its positions among all."""
    of_sheet = states.tables.sheets.panels(states.c0) + np.log2(states.share) / 2
    # A weak input rounds off the start of the fall, down to a depth of about drive/rate.
    ratio = states.drive / states.rate
    of_drive = np.where(ratio > _NEGLIGIBLE_DRIVE, 1.5 - np.log2(ratio), 0)
    needed = np.ceil(np.maximum(np.maximum(of_sheet, of_drive), 2)).astype(int)
    for panels in np.unique(needed):
        points = np.flatnonzero(needed == panels)
        for batch in np.array_split(points, 1 + points.size * panels // _PANELS_AT_ONCE):
            yield batch, Orbit(states[batch], panels)


class Orbit:
    def __init__(self, states: States, panels: int) -> None:
        self.states = states
        self.edges = np.append(2.0 ** -np.arange(panels), 0.0)
        self.widths = -np.diff(self.edges)
        self.depth = depth = rules.panels(self.edges, _NODES)[0]
        self.height = height = (1 - depth) * (1 + depth)
        self.well = self.well_at(np.broadcast_to(depth, (states.g.size, *depth.shape)))

        # The step lag_rate, with its double integral summed from whichever end is nearer.
        once = rules.running_integral(self.well * 2 * depth, self.widths) * 2 * depth
        whole = self.total(once)[:, None, None]
        rest = rules.remaining_integral(once, self.widths)
        speedup = 2 * (rest / depth**2 - whole * (1 + height)) / height**2
        tail = rules.running_integral(once[:, :1], self.widths[:1])
        speedup[:, :1] = 2 * (whole - tail / height[0] ** 2) / depth[0] ** 2
        self.speedup = np.maximum(speedup, 0)
        self.rate = formulas().lag_rate(states.drive, 1.0, 2 * np.maximum(whole[:, 0, 0], 0))
        rates = formulas().lag_rate(states.drive[:, None, None], depth, self.speedup)
        self.pace = 2 * depth / (height * rates)  # lag per unit of depth

    def total(self, values: Array) -> Array:
        return values @ rules.gauss(_NODES)[1] @ self.widths / 2

    def well_at(self, depth: Array, rows: np.ndarray | slice = slice(None)) -> Array:
        """How far the quantum potential lies below its limit; the first axis is the state."""
        states, shape = self.states, (-1,) + (1,) * (depth.ndim - 1)
        sheets, c0 = states.tables.sheets, states.c0[rows]
        distance, frozen = np.sqrt(states.share[rows]).reshape(shape) * depth, states.frozen[rows]
        covariance = sheets(COVARIANCE, c0, distance)
        if frozen.any():
            covariance[frozen] = sheets.change(COVARIANCE, c0[frozen], 0.0, distance[frozen])
        g, at_static_part = (a[rows].reshape(shape) for a in (states.g, states.levels.covariance))
        return np.maximum(formulas().well(g, covariance, at_static_part), 0)

    def interpolant(self, values: Array) -> Callable[[Array, np.ndarray], Array]:
        """Values at the nodes, as a function of the depth and the state."""
        series = values @ rules.gauss_transform(_NODES).T

        def evaluate(depth: Array, rows: np.ndarray) -> Array:
            panel = np.searchsorted(-self.edges[1:-1], -depth)
            place = 2 * (self.edges[panel] - depth) / self.widths[panel] - 1
            return np.polynomial.chebyshev.chebval(place, series[rows, panel].T, tensor=False)

        return evaluate

    def fall(self, scaled_lag: Array, rows: np.ndarray) -> Array:
        """-log(y) at lags that are given in decay times."""
        # The lag in decay times is -log(y) plus a delay that stays finite in the tail.
        slowness = self.rate[:, None, None] * self.pace - 2 * self.depth / self.height
        delay = self.interpolant(rules.remaining_integral(slowness, self.widths))
        target = np.minimum(scaled_lag, delay(np.ones(rows.size), rows) + _TAIL)

        def excess(root: Array, point: np.ndarray) -> Array:
            return root**2 + delay(depth_at(root**2), rows[point]) - target[point]

        # Without input the fall starts as the square of the lag, so its root is the smooth unknown.
        root = bracketed_root(excess, np.zeros(rows.size), np.sqrt(target))
        return root**2 + (scaled_lag - target)

    def overlap(self) -> Array:
        """The height at which two replicas settle, for chaotic states."""
        speedup, drive = self.interpolant(self.speedup), self.states.drive

        def excess(height: Array, point: np.ndarray) -> Array:
            here = np.maximum(speedup(np.sqrt(1 - height), point), 0)
            return formulas().overlap_condition(height, drive[point], here)

        return bracketed_root(excess, np.zeros(drive.size), np.ones(drive.size))


def depth_at(fall: Array) -> Array:
    return np.sqrt(-np.expm1(-fall))


class GroundState:
    """psi'/psi = lift - binding, where the lift vanishes in the tail and psi' at lag 0.

    A finite lift means that psi has no node, so no excited state can be taken for this one.
    """

    def __init__(self, orbit: Orbit) -> None:
        self._orbit = orbit
        # Two upper bounds: a well that is as deep as this one everywhere, and a point well.
        deepest = np.sqrt(orbit.well[:, -1, -1])
        self.binding = np.minimum(deepest, orbit.total(orbit.well * orbit.pace))
        self.binding[self.binding < _UNBOUND] = 0
        self._lift = self.binding[:, None, None] * orbit.height
        self._refine()
        self.energy = formulas().energy(orbit.rate, self.binding)

    def _refine(self) -> Array:
        orbit, bound = self._orbit, self.binding > 0
        response, change = np.empty((2, self.binding.size))
        ground_state.bind(
            orbit.pace * orbit.widths[:, None] / 2, orbit.well * bound[:, None, None],
            rules.gauss_integration(_NODES), rules.gauss(_NODES)[1],
            np.empty((_NODES, _NODES + 2)), np.empty(orbit.depth.shape),
            self._lift, self.binding, response, change,
        )  # fmt: skip
        failed = ~((change < 1e-7) & (self.binding >= 0))
        if failed.any():
            point = failed.argmax()
            raise ConvergenceError(
                f"the ground state at g={orbit.states.g[point]!s}, "
                f"sigma={orbit.states.sigma[point]!s} was not found; try digits=",
                1e-9,
                float(change[point]),
            )
        return response

    @cached_property
    def peak(self) -> Array:
        """psi(0), for a unit integral of psi^2 (the step ``ground_state_norm``)."""
        response = self._refine()  # it belongs to the iterate before the last
        return formulas().peak(self.binding, response)

    def log_envelope(self, depth: Array, rows: np.ndarray) -> Array:
        """log(psi/psi(0)) + binding * lag."""
        orbit = self._orbit
        integral = rules.remaining_integral(self._lift * orbit.pace, orbit.widths)
        return orbit.interpolant(integral)(depth, rows)
