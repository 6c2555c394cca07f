"""The audit's experiments, each a function of the transfer function."""

import math
from dataclasses import replace
from functools import cache
from typing import Any

from drivennet.derivations.model.transfer import Transfer
from drivennet.numerics import theory
from drivennet.simulation.settings import largest_dt
from drivennet.verification.harness.evidence import NotApplicable, Undecided
from drivennet.verification.harness.options import options
from drivennet.verification.points.sites import (
    AUTONOMOUS,
    CHAOTIC,
    CONTRACTING,
    CRITICAL,
    EXPANSIVE,
    LEAK,
    RESTING,
    input_strength,
    is_observable,
    points_in,
    points_where_large,
    resolves_slope,
    sites,
)
from drivennet.verification.witness import faults, observers
from drivennet.verification.witness.experiment import Experiment, Point

NOT_ODD = "tanh(x + 1/2)"
BISTABLE = "tanh(x) + 2*tanh(x)**3"
LAGS = (0.4, 1.0, 2.0, 4.0, 7.0)
# Each pair of intervals is evenly spaced, for Simpson's rule.
MEMORY_LAGS = (0.0, 0.4, 0.8, 1.6, 2.4, 4.0, 5.6)

_CORRELATED: dict[str, Any] = {"correlation_time": 0.5}
_MOST_STEPS = 100  # within the reference step of 0.2

size = options.size


def _follows_tangent(dt: float, point: Point, transfer: Transfer) -> bool:
    variance, after_step = theory.autocorrelation([0, dt], *point, transfer=transfer)
    return resolves_slope(variance, after_step, transfer)


@cache
def _step(transfer: Transfer, points: tuple[Point, ...], has_tangent: bool, halved: bool) -> float:
    radius = max(theory.spectral_radius(*point, transfer=transfer, state=-1) for point in points)
    # At a kink the tangent converges more slowly in dt, and a steep network changes faster.
    steps = math.ceil(max(radius / 1.6, 2 if transfer.kinks or halved else 1))
    strongest = max(point.g for point in points)
    steps = max(steps, math.ceil(0.2 / largest_dt(strongest, transfer)))
    while has_tangent and not all(_follows_tangent(0.2 / steps, at, transfer) for at in points):
        steps += 1
        if steps > _MOST_STEPS:
            raise Undecided(f"no affordable step lets the tangent follow {transfer.text}")
    return 0.2 / steps


def experiment(
    name: str, transfer: Transfer, points: tuple[Point, ...], n: int, **details: Any
) -> Experiment:
    """Fill in what the experiments have in common. The name and N choose the networks."""
    has_tangent = "lyapunov_exponent" in details.get("measure", ())
    shared: dict[str, Any] = {
        "networks": 24,
        "transient": 40.0,
        "dt": _step(transfer, points, has_tangent, options.full),
        "initial_variance": input_strength(transfer) ** 2,
    }
    seed = options.seed_for(f"{name} of {n} units with {transfer.text}")
    return Experiment(name, seed, transfer, points, n, **shared | details)


def _enlarged(n: int, transfer: Transfer) -> int:
    """A large static part saturates most units, so a user's function may need more of them."""
    return n if options.transfer is None or transfer.is_odd else max(n, 800)


def survey(transfer: Transfer) -> Experiment:
    """The stationary state and its exponent in every regime."""
    measure = ("variance", "static_variance", "autocorrelation", "curvature", "lyapunov_exponent")
    # The allowances were measured for the audit's own functions, so a user's gets more units.
    n = size(1000, 5000 if transfer.is_tanh else 2500)
    n = n if options.transfer is None else size(2000, 5000)
    points = tuple(sites(transfer).values())
    duration = 80.0 if transfer.is_odd else 100.0
    return experiment("survey", transfer, points, n, duration=duration, measure=measure, lags=LAGS)


def paper_figure(transfer: Transfer) -> Experiment:
    """The size and parameters of the paper's figure of the autocorrelation."""
    points = (Point(0.5, 0.125**0.5), Point(1.7, 0.125**0.5), Point(1.7, 0.0))
    measure = ("variance", "autocorrelation")
    details = {"duration": 30.0, "transient": 60.0, "measure": measure, "lags": LAGS}
    return experiment("paper's figure", transfer, points, 10_000, networks=16, **details)


def toward_a_million(transfer: Transfer) -> tuple[Experiment, ...]:
    """Matrix-free networks, whose cost grows with the square of the number of steps.

    The point relaxes quickly. There the step and the transient leave a bias under 0.1% of c0, and
    six networks of a million units a standard error of about 0.06%.
    """
    details = {"engine": "matrix-free", "dt": 0.125, "transient": 15.0, "duration": 11.0}
    details |= {"measure": ("variance", "autocorrelation"), "lags": (0.5, 1.0, 2.0)}
    return tuple(
        experiment("matrix-free", transfer, (Point(2.0, 1.0),), n, networks=networks, **details)
        for n, networks in ((10**3, 64), (10**4, 24), (10**5, 16), (10**6, 6))
    )


def drawn(transfer: Transfer, point: Point) -> Experiment:
    """A small run at a point that Hypothesis chose."""
    measure = ("variance", "autocorrelation", "lyapunov_exponent")
    details = {"networks": 16, "duration": 30.0, "measure": measure, "lags": LAGS[:3]}
    return experiment(
        f"drawn {tuple(point)}", transfer, (point,), _enlarged(500, transfer), **details
    )


def memory(transfer: Transfer) -> Experiment:
    """Small networks and long runs, since the estimate's noise grows with N."""
    points = points_in(transfer, CONTRACTING, EXPANSIVE, CHAOTIC)
    if transfer.is_odd and RESTING in sites(transfer):
        # Without input there is no signal to recall, so a faint one stands in.
        points += (Point(sites(transfer)[RESTING].g, input_strength(transfer) / 100),)
    measure = ("memory_curve", "network_memory_curve")
    details = {"networks": 16, "duration": size(600.0, 1600.0), "lags": MEMORY_LAGS}
    n = _enlarged(size(256, 512), transfer)
    return experiment("memory", transfer, points, n, measure=measure, **details)


def replicas(transfer: Transfer) -> Experiment:
    """Two copies of a network that start apart and receive the same input."""
    is_ever_chaotic = CHAOTIC in sites(transfer)
    more = [AUTONOMOUS] if options.full or options.transfer is not None else []
    points = points_in(transfer, CHAOTIC if is_ever_chaotic else CONTRACTING, *more)
    if transfer.is_tanh and options.full:
        points += (Point(2.0, 0.5),)
    details = {"duration": 80.0, "transient": 80.0, "measure": ("variance", "replica_overlap")}
    return experiment("replicas", transfer, points, size(1000, 2500), **details)


def spectrum(transfer: Transfer) -> Experiment:
    """The outer eigenvalues of one Jacobian per network, and the exponent of the same run."""
    points = points_in(transfer, CONTRACTING, EXPANSIVE, CHAOTIC)
    details = {"networks": 16, "duration": 60.0, "measure": ("lyapunov_exponent",)}
    details |= {"observer": observers.outer_eigenvalues, "record_interval": 20.0}
    return experiment("spectrum", transfer, points, size(1000, 2500), **details)


def correlated(fault: faults.Fault | None, transfer: Transfer) -> Experiment:
    """Correlated input in continuous time, at the weakest and the strongest coupling with input."""
    driven = points_in(transfer, CONTRACTING, EXPANSIVE, CRITICAL, CHAOTIC)
    ends = dict.fromkeys([driven[0], driven[-1]] if fault is None else driven[:1])
    points = tuple(at for at in ends if is_observable(at, transfer, **_CORRELATED))
    if not points:
        raise NotApplicable("no single stationary state was found under correlated input")
    measure = ("variance", "autocorrelation", "lyapunov_exponent")
    details = {"duration": 50.0, "measure": measure, "lags": LAGS[:4]}
    details |= {"fault": fault, **_CORRELATED}
    return experiment(
        "correlated", transfer, points, _enlarged(size(500, 2500), transfer), **details
    )


def map_memory(transfer: Transfer) -> Experiment:
    points = points_in(transfer, CONTRACTING, EXPANSIVE, CHAOTIC, leak=LEAK)
    lags = tuple(round(LEAK * steps, 12) for steps in (0, 1, 2, 4, 8))
    details = {"networks": 16, "duration": size(1200.0, 2400.0), "leak": LEAK, "dt": LEAK}
    n, measure = _enlarged(size(256, 512), transfer), ("memory_curve",)
    return experiment("map's memory", transfer, points, n, measure=measure, lags=lags, **details)


def readout(transfer: Transfer) -> Experiment:
    details = {"networks": 24, "duration": size(4000.0, 8000.0), "measure": ()}
    details |= {"observer": observers.readout, "record_interval": observers.READOUT_WINDOW}
    return experiment("readout", transfer, (Point(1.5, 1.0),), size(128, 256), **details)


def linear(transfer: Transfer) -> Experiment:
    measure = ("variance", "autocorrelation", "lyapunov_exponent", "memory_curve")
    details = {"networks": 16, "duration": 400.0, "measure": measure, "lags": MEMORY_LAGS[:5]}
    points = (Point(0.4, 0.5), Point(0.75, 2.0))
    return experiment("linear", transfer, points, size(256, 1000), **details)


def two_starts(transfer: Transfer) -> tuple[Experiment, ...]:
    """The same networks, started small and large, where the theory has three states."""
    details = {"networks": 16, "duration": 40.0}
    start = experiment("two starts", transfer, (Point(0.75, 0.1),), size(1000, 2500), **details)
    return replace(start, initial_variance=0.002), replace(start, initial_variance=4.0)


def planted(fault: faults.Fault | None, quantity: str, transfer: Transfer) -> Experiment:
    """A smaller, and so more forgiving, run at one of the survey's points."""
    details = {"networks": 32, "duration": 40.0, "measure": (quantity,), "fault": fault}
    n = 800 if quantity == "variance" else 400
    return experiment("faults", transfer, points_in(transfer, EXPANSIVE), n, **details)


def ladder(transfer: Transfer) -> tuple[Experiment, ...]:
    """One experiment at several N."""
    details = {"networks": size(48, 64), "duration": 60.0, "transient": 30.0, "measure": ()}
    details |= {"observer": observers.fluctuations, "record_interval": observers.FINE_INTERVAL}
    sizes = size((50, 250, 1250), (100, 500, 2500))
    points = points_where_large(sizes[0], transfer)
    return tuple(experiment("ladder", transfer, points, n, **details) for n in sizes)


def control_ladder(transfer: Transfer, **changes: Any) -> tuple[Experiment, ...]:
    """The ends of the ladder at its last point, changed so that an assumption is false."""
    smallest, *_, largest = ladder(transfer)
    changes.setdefault("networks", 24)
    changes["points"] = smallest.points[-1:]
    return replace(smallest, **changes), replace(largest, **changes)
