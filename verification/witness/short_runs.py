"""Short runs of very large maps, and what the recursion in two times predicts for them."""

from dataclasses import replace
from functools import cache

import numpy as np
import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.model.transfer import Transfer
from drivennet.numerics import theory
from drivennet.numerics.doubles.two_times import TwoTimes
from drivennet.simulation.time_course import TimeCourse
from drivennet.verification.harness.evidence import NotApplicable
from drivennet.verification.harness.options import options
from drivennet.verification.points import sites
from drivennet.verification.points.sites import LEAK
from drivennet.verification.witness.experiment import Experiment, Point, Samples
from drivennet.verification.witness.faults import Fault

QUANTITIES = "variance", "autocorrelation", "replica_overlap", "lyapunov_exponent"
# With this input the map has another leak, so that the formulas meet two.
CORRELATED, CORRELATED_LEAK, CORRELATION_TIME = "driven by correlated input", 0.4, 0.7
# In steps. The cost grows with their square, and the scatter falls only with their root.
_TRANSIENT, _DURATION, _LAGS = 8, 16, (1, 2, 4, 8)
# For tanh, the smallest error that must be rejected is then over ten standard errors.
_UNITS = {
    sites.CONTRACTING: 20_000,
    sites.EXPANSIVE: 24_000,
    sites.CRITICAL: 24_000,
    sites.CHAOTIC: 30_000,
    sites.RESTING: 18_000,
    sites.AUTONOMOUS: 64_000,
    CORRELATED: 10_000,
}


@cache
def variance_at(point: Point, transfer: Transfer) -> float:
    return float(theory.variance(*point, transfer=transfer, leak=LEAK))


def short_run(regime: str, transfer: Transfer) -> Experiment:
    """It starts at the stationary variance, and so is close to its regime within a few steps."""
    found = sites.sites(transfer, LEAK)
    driven = [point for name, point in found.items() if name in sites.REGIMES[:4]]
    if not (driven if regime == CORRELATED else regime in found):
        raise NotApplicable(f"no single stationary state of the map was found that is {regime}")
    point = driven[-1] if regime == CORRELATED else found[regime]
    start = float(f"{variance_at(point, transfer):.3g}") or sites.input_strength(transfer) ** 2
    model = (CORRELATED_LEAK, CORRELATION_TIME) if regime == CORRELATED else (LEAK, 0.0)
    return _run(regime, transfer, point, _UNITS[regime], start, *model)


def _run(
    name: str, transfer: Transfer, point: Point, n: int, start: float, leak: float, slowness: float
) -> Experiment:
    n *= options.size(1, 7)
    return Experiment(
        f"short run, {name}",
        options.seed_for(f"short run {name} of {n} units with {transfer.text}"),
        transfer,
        (point,),
        n,
        networks=options.size(32, 96),
        duration=_DURATION * leak,
        transient=_TRANSIENT * leak,
        dt=leak,
        initial_variance=start,
        lags=tuple(round(lag * leak, 12) for lag in _LAGS),
        engine="matrix-free",
        leak=leak,
        correlation_time=slowness,
        is_short=True,
    )


def regimes(transfer: Transfer, *more: str) -> dict[str, Experiment]:
    """One run in each regime that the map has."""
    return {regime: short_run(regime, transfer) for regime in (*sites.sites(transfer, LEAK), *more)}


def from_small_start(transfer: Transfer) -> Experiment:
    """A run that begins far from any stationary state."""
    return _run("from a small start", transfer, Point(1.3, 0.5), 5000, 0.01, LEAK, 0.0)


def smaller(regime: str, fault: Fault | None, transfer: Transfer) -> Experiment:
    """A more forgiving run, in which to plant a fault."""
    return replace(short_run(regime, transfer), n=4000, networks=24, fault=fault)


def course(experiment: Experiment, steps: int, **statements: sp.Basic) -> TimeCourse:
    """The recursion's counterpart of a run's time course."""
    changed = {step: new for step, new in statements.items() if new != ledger.statement(step)}
    return _course(experiment, steps, *changed.items())


@cache
def _course(experiment: Experiment, steps: int, *changed: tuple[str, sp.Basic]) -> TimeCourse:
    ((g, sigma),), leak = experiment.points, experiment.dt
    model = leak, experiment.correlation_time, experiment.transfer
    recursion = TwoTimes(g, sigma, *model, experiment.initial_variance, steps, dict(changed))
    growth = np.diff(np.log(recursion.tangent.diagonal())) / (2 * leak)
    return TimeCourse(recursion.covariance, recursion.overlap.diagonal(), growth)


def predicted(experiment: Experiment, **statements: sp.Basic) -> Samples:
    return experiment.summary(course(experiment, experiment.steps, **statements))
