"""The two limits between a short run of a map and the paper: long times, and a small leak."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import sympy as sp
from scipy.interpolate import barycentric_interpolate
from scipy.linalg import solve_banded

from drivennet.derivations.language.means import SLOPE, VALUE
from drivennet.derivations.model.errors import MultipleSolutionsError, NoSolutionError
from drivennet.derivations.model.transfer import Transfer
from drivennet.numerics import theory
from drivennet.numerics.doubles.two_times import OVERLAP, TwoTimes
from drivennet.numerics.doubles.unequal_means import PairMeans
from drivennet.verification.harness.evidence import NotApplicable, Undecided, expect_close
from drivennet.verification.harness.options import options
from drivennet.verification.points.sites import CRITICAL, RESTING
from drivennet.verification.witness import short_runs
from drivennet.verification.witness.experiment import Experiment, Point, Samples

_LONG_RUNS = (50, 75, 100, 150)  # steps; twice as many in the full audit
# These settle only as 1/t, since no gap parts their mode from the next.
_SLOW = {(CRITICAL, "replica_overlap"), (RESTING, "lyapunov_exponent")}
_LEAKS = (1 / 5, 1 / 10, 1 / 20, 1 / 40)
_BOX = 80.0  # time constants, which is ten times the longest decay time of a site
# In units of the variance, or per unit time: for the means and quadratures on both sides.
_SMOOTH, _KINKED = 1e-4, 1e-3


@dataclass(frozen=True)
class Limit:
    """An extrapolated quantity. Indexing picks a lag."""

    mean: np.ndarray
    tolerance: np.ndarray
    reason: str
    at: dict[str, np.ndarray]

    def __getitem__(self, index: Any) -> "Limit":
        at = {name: value[index] for name, value in self.at.items()}
        return replace(self, mean=self.mean[index], tolerance=self.tolerance[index], at=at)

    def expect(self, predicted: Any) -> None:
        expect_close(self.mean, predicted, tolerance=self.tolerance, reason=self.reason, at=self.at)


@cache
def stationary(
    point: Point, lags: tuple[float, ...], transfer: Transfer, leak: float, slowness: float = 0.0
) -> Samples:
    """The stationary theory of a map, whose input has the correlation time ``slowness``."""
    model: dict[str, Any] = {"transfer": transfer, "leak": leak, "correlation_time": slowness}
    try:
        variance = theory.variance(*point, **model)
    except (NoSolutionError, MultipleSolutionsError):
        raise NotApplicable(f"the map of leak {leak:g} has no single stationary state") from None
    recursion = TwoTimes(*point, leak, slowness, transfer, variance, round(_BOX / leak))
    return {
        "variance": np.array(variance),
        "autocorrelation": np.array(theory.autocorrelation(lags, *point, **model)),
        "replica_overlap": np.array(_overlap(recursion, theory.static_variance(*point, **model))),
        "lyapunov_exponent": np.array(theory.lyapunov_exponent(*point, **model)),
    }


def _overlap(recursion: TwoTimes, static: float) -> float:
    """Of the smallest solution of the replicas' recursion that depends on the lag alone.

    The two-point mean is convex, so Newton's method rises to it from the static variance.
    """
    variance, rule, size = recursion.initial_variance, recursion.rule(OVERLAP), recursion.steps + 1
    outputs, slopes = (PairMeans(recursion.transfer, order, 1) for order in (VALUE, SLOPE))
    outputs.add(variance)
    slopes.add(variance)
    # The rule is linear in its arguments.
    own, shorter, longer, recurrent, _ = rule(*np.eye(5))
    bands = np.outer([-longer, 1 - own, -shorter], np.ones(size))
    bands[0, 1] -= shorter
    bands[1, -1] -= longer
    lags, only = np.full(size, static), np.zeros(size, int)
    for _ in range(40):
        if lags[0] >= variance * (1 - 1e-9):
            return variance
        mirrored = np.r_[lags[1], lags, lags[-1]]
        means = outputs.between(0, only, lags)
        excess = rule(lags, mirrored[:-2], mirrored[2:], means, recursion.input) - lags
        gains = np.outer([0, recurrent, 0], slopes.between(0, only, lags))
        rise = solve_banded((1, 1), bands - gains, excess)
        # At the transition the root is double, and rounding ends the rise.
        if rise[0] <= 1e-7 * variance:
            return float(lags[0])
        lags += rise
    raise Undecided(f"the stationary overlap of the map of leak {recursion.leak:g} was not found")


def _extrapolated(small: Sequence[float], values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The polynomial through all values but the first, which is the coarsest, at 0; and a bound on
    its error, from the cruder one that leaves out the finest."""
    fine, crude = (
        barycentric_interpolate(small[part], values[part], 0.0)
        for part in (slice(1, None), slice(-1))
    )
    return fine, 2 * abs(fine - crude)


def _limit(
    run: Experiment, quantity: str, value: np.ndarray, error: np.ndarray, variance: Any, why: str
) -> Limit:
    floor = _KINKED if run.transfer.kinks else _SMOOTH
    tolerance = error + floor * (1.0 if quantity == "lyapunov_exponent" else variance)
    where = run.points[0]._asdict() | ({"lag": run.lags or ()} if value.ndim > 1 else {})
    at = {name: np.broadcast_to(place, value.shape) for name, place in where.items()}
    return Limit(value, tolerance, f"{why}, plus {floor:g} for the quadratures", at)


def at_long_times(regime: str, run: Experiment, quantity: str, **statements: sp.Basic) -> Limit:
    """The recursion of a short run, continued."""
    lengths = [steps * options.size(1, 2) for steps in _LONG_RUNS]
    course = short_runs.course(run, lengths[-1], **statements)
    ends = (replace(run, transient=(steps - 1) * run.dt, duration=run.dt) for steps in lengths)
    summaries = [end.summary(course) for end in ends]
    values, variance = np.array([[each[quantity]] for each in summaries]), summaries[-1]["variance"]
    if (regime, quantity) not in _SLOW:
        # That bounds the rest of any approach that is at least as fast as 1/t.
        error = 2 * abs(values[1:] - values[-1]).max(axis=0)
        why = "twice the change over the second half of the run"
        return _limit(run, quantity, values[-1], error, variance, why)
    value, error = _extrapolated([1 / steps for steps in lengths], values)
    # Terms in log(t)/t^2 escape a polynomial.
    error += abs(value - values[-1]) / 10
    why = "twice the change with shorter runs, and a tenth of the distance extrapolated in 1/t"
    return _limit(run, quantity, value, error, variance, why)


def at_zero_leak(experiment: Experiment, quantity: str) -> Limit:
    """The stationary theory of the map, at the one point of an experiment in continuous time."""
    (point,) = experiment.points
    states = [stationary(point, experiment.lags, experiment.transfer, leak) for leak in _LEAKS]
    value, error = _extrapolated(_LEAKS, np.array([[state[quantity]] for state in states]))
    why = "twice the change with leaks twice as large"
    return _limit(experiment, quantity, value, error, states[-1]["variance"], why)
