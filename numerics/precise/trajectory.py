"""The autocorrelation and the quantum potential along it, in the coordinate u.

With c = c0 - (c0 - q) u^2 the lags from 0 to infinity become 0 <= u < 1, and the square roots that
a kink of phi or a start from rest would leave at c0 are smooth.
"""

from functools import lru_cache

import sympy as sp
from flint import arb, arb_poly

from drivennet.derivations import ledger
from drivennet.derivations.language.means import SLOPE, PairMean
from drivennet.derivations.language.notation import g
from drivennet.numerics.precise.arithmetic import Unresolved
from drivennet.numerics.precise.branch import State
from drivennet.numerics.precise.functions import Function, evaluate
from drivennet.numerics.precise.means.two_point import PairTable
from drivennet.numerics.precise.panels import Curve, Segment, approximate
from drivennet.numerics.precise.roots import root_near


class Trajectory:
    """The motion of a state that is not at rest."""

    def __init__(self, state: State) -> None:
        self.state, self.precision = state, state.means.precision
        self.span = (state.variance - state.static_variance).mid()
        self._gain = self._interpolated_gain()
        self.well = self._along(ledger.statement("quantum_potential").rhs)
        self.squared_speed = self._squared_speed()
        if not self.well(arb(1)) > 0:
            raise Unresolved("the decay time is lost in cancellation")
        # From the interpolant itself, so that taking out the pole at u = 1 leaves no trace of it.
        self.decay_time = self.well(arb(1)).rsqrt().mid()
        self._regular_pace = self._interpolated_pace()
        self.edges = self._regular_pace.edges
        self._regular_lag = self._regular_pace.integral(arb(0))

    def _approximate(self, function: Function, edges: list[arb], scale: arb) -> Curve:
        # An error counts by the width of its panel, as all that follows is integrated over u.
        allowed = scale * self.precision.tolerance
        size = self.precision.interpolation_nodes
        return approximate(function, edges, size, lambda low, high: allowed / (high - low))

    def _interpolated_gain(self) -> Curve:
        """f_phi'(c), which is the only two-point mean needed."""
        means, variance = self.state.means, self.state.variance
        least = variance + self.state.static_variance
        table = PairTable(means.window(variance), (SLOPE, SLOPE), least, 2 * variance)

        def gain(u: arb) -> arb:
            gap = (self.span * u * u).mid()
            return table(2 * variance - gap, gap)

        self.gain = gain
        peak = means.pair_mean(SLOPE, SLOPE, variance, variance)
        return self._approximate(gain, [arb(0), arb(0.5), arb(1)], peak)

    def _along(self, expression: sp.Expr) -> Curve:
        (mean,) = expression.atoms(PairMean)
        return Curve(
            Segment(
                part.low,
                part.high,
                evaluate(expression, {g: self.state.g, mean: part.polynomial}),
            )
            for part in self._gain.segments
        )

    def _squared_speed(self) -> Curve:
        """Each half is integrated from its own end, where the speed is known and may vanish."""
        curvature, start = ledger.statement("squared_velocity")
        jacobian = arb_poly([0, -2 * self.span])
        slope = self._along(curvature.rhs).times(jacobian).integral(arb(1)).times(jacobian)
        self._start = self.state.value(start.rhs).mid()
        outward, inward = (slope.integral(arb(end)).segments for end in (0, 1))
        return Curve(
            Segment(first.low, first.high, first.polynomial + self._start)
            if first.high <= 0.5
            else second
            for first, second in zip(outward, inward, strict=True)
        )

    def pace(self, u: arb) -> arb:
        """The derivative of the lag by u."""
        if not (squared := self.squared_speed(u)) > 0:
            raise Unresolved("the velocity of the autocorrelation is lost in cancellation")
        return (2 * self.span * u / squared.sqrt()).mid()

    def _interpolated_pace(self) -> Curve:
        edges = self.squared_speed.edges
        # A weak input acts only in a thin layer at u = 0, which no node would otherwise see.
        while self._start > 0 and edges[1] > self.precision.tolerance:
            if abs(self.squared_speed(edges[1]) - self._start) < self._start:
                break
            edges.insert(1, edges[1] / 2)
        return self._approximate(
            lambda u: self.pace(u) - self.decay_time / (1 - u), edges, self.decay_time
        )

    def folds_at(self, lag: arb) -> arb:
        """The value of -log(1 - u) at a positive lag. It keeps its digits where 1 - u is tiny."""

        def overshoot(folds: arb) -> arb:
            return folds + (self._regular_lag(-(-folds).expm1()) - lag) / self.decay_time

        guess = (lag / self.decay_time).mid()
        tolerance = self.precision.tolerance * (1 + guess * self.precision.tolerance.sqrt())
        limits = (0, float("inf"))
        return root_near(overshoot, guess, 1 + float(tolerance), tolerance, limits)

    def covariance(self, folds: arb) -> arb:
        remaining = (-folds).exp()
        return self.state.static_variance + self.span * remaining * (2 - remaining)

    def folds_at_initial_speed(self) -> arb:
        """Where a chaotic state has slowed down again to the speed that the input gave it."""

        def excess(log_folds: arb) -> arb:
            u = -(-log_folds.exp()).expm1()
            squared = self.squared_speed(u)
            return (squared - self._start) / (abs(squared) + self._start) / (u * u)

        limits = (float(self.precision.tolerance.log()), 6.0)
        return root_near(excess, 0, 0.25, self.precision.tolerance, limits, rising=False).exp()


trajectory = lru_cache(maxsize=32)(Trajectory)
