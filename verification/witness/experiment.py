"""An experiment as plain data, and the running of a few of its networks."""

import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, singledispatch
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import ThreadpoolController

from drivennet.derivations.model.errors import DrivennetError
from drivennet.derivations.model.transfer import Transfer
from drivennet.simulation.machine.memory_budget import check_memory
from drivennet.simulation.network import run_network
from drivennet.simulation.settings import Settings, check_points, make_settings
from drivennet.simulation.time_course import TimeCourse, time_course
from drivennet.verification.witness.faults import Fault, planted

Samples = dict[str, np.ndarray]

_JOBS = 8


class Point(NamedTuple):
    g: float
    sigma: float


class Recording(NamedTuple):
    """What an observer gets: one network's run at one point."""

    experiment: "Experiment"
    network: int
    point: Point
    run: Samples


@dataclass(frozen=True)
class Experiment:
    """Independent networks, each run at every point. Equal experiments give equal numbers."""

    name: str
    seed: int
    transfer: Transfer
    points: tuple[Point, ...]
    n: int
    networks: int
    duration: float
    transient: float
    dt: float
    initial_variance: float
    measure: tuple[str, ...] = ("variance",)
    lags: tuple[float, ...] | None = None
    engine: str = "dense"
    # Reduces the recorded states and input, sampled at this interval, to a few numbers.
    observer: Callable[[Recording], Samples] | None = None
    record_interval: float = 1.0
    fault: Fault | None = None
    leak: float | None = None  # makes it a map, whose dt is the leak
    correlation_time: float = 0.0
    # A short run is followed from its start, and need not be stationary after its transient.
    is_short: bool = False

    @property
    def steps(self) -> int:
        return round((self.transient + self.duration) / self.dt)

    def summary(self, course: TimeCourse) -> Samples:
        """A short run's means over the times after its transient. A lag reaches back from those."""
        times = np.arange(round(self.transient / self.dt), self.steps)
        shifts = np.rint(np.divide(self.lags or (), self.dt)).astype(int)
        return {
            "variance": course.covariance[times, times].mean(),
            "autocorrelation": course.covariance[times, times - shifts[:, None]].mean(axis=1),
            "replica_overlap": course.overlap[times].mean(),
            "lyapunov_exponent": course.growth[times].mean(),
        }

    def jobs(self) -> list["Job"]:
        count = min(_JOBS, self.networks)
        return [Job(self, range(first, self.networks, count)) for first in range(count)]


class Job(NamedTuple):
    experiment: Experiment
    networks: range


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


@singledispatch
def attempt(job: Any) -> Any:
    """Run a job, in whichever process takes it. Other kinds of job register themselves.

    A ``Job`` gives one entry per network, or the text of its error, which always pickles.
    """
    try:
        with planted(job.experiment.fault), _libraries().limit(limits=1):
            return [_run(job.experiment, network) for network in job.networks]
    except DrivennetError as error:
        return f"{type(error).__name__}: {error}"
    except Exception:
        return traceback.format_exc(limit=-3)


def _settings(experiment: Experiment) -> Settings:
    observer = experiment.observer
    return make_settings(
        n=experiment.n,
        duration=experiment.steps * experiment.dt if experiment.is_short else experiment.duration,
        transient=experiment.transient,
        dt=experiment.dt if experiment.leak is None else None,
        leak=experiment.leak,
        correlation_time=experiment.correlation_time,
        measure=experiment.measure,
        lags=None if experiment.is_short else experiment.lags,
        networks=experiment.networks,
        transfer=experiment.transfer,
        engine=experiment.engine,
        rng=experiment.seed,
        initial_variance=experiment.initial_variance,
        record=experiment.n if observer else None,
        record_every=max(round(experiment.record_interval / experiment.dt), 1),
        record_input=observer is not None,
    )


def _run(experiment: Experiment, network: int) -> Samples:
    settings = _settings(experiment)
    check_points(settings, experiment.points)
    if experiment.is_short:
        courses = (time_course(settings, network, point) for point in experiment.points)
        results = list(map(experiment.summary, courses))
    else:
        results = list(_measures(experiment, settings, network))
    return {name: np.stack([result[name] for result in results]) for name in results[0]}


def _measures(experiment: Experiment, settings: Settings, network: int) -> Iterator[Samples]:
    check_memory(settings, len(experiment.points))
    runs, observer = run_network(settings, network, experiment.points), experiment.observer
    for point, run in zip(experiment.points, runs, strict=True):
        if isinstance(run, Exception):
            raise run
        observed = observer(Recording(experiment, network, point, run)) if observer else {}
        yield {name: run[name] for name in experiment.measure} | observed
