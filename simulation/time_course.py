"""A run from its very start, step by step, with no average over time."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from drivennet.simulation import stepping
from drivennet.simulation.machine.memory_budget import check_memory
from drivennet.simulation.machine.team import Team
from drivennet.simulation.network import Network
from drivennet.simulation.settings import Point, Settings


class TimeCourse(NamedTuple):
    """Means over the units. Time t is the state after t steps, from 0 to ``settings.steps`` - 1."""

    covariance: np.ndarray  # <x(t) x(s)>
    overlap: np.ndarray  # of the two replicas at time t; they start independently
    growth: np.ndarray  # ln(|tangent(t + 1)| / |tangent(t)|), per unit time


def time_course(settings: Settings, index: int, point: Point, threads: int = 1) -> TimeCourse:
    """Follow network number ``index``. The settings' transient and measures are not used."""
    measure = ("replica_overlap", "lyapunov_exponent")
    units = np.arange(settings.n)
    settings = replace(settings, transient=0.0, measure=measure, record=units, record_every=1)
    check_memory(replace(settings, networks=1), 1)
    states = np.empty((settings.steps, settings.n))
    log = np.empty((stepping.LOGGED, settings.steps))
    with Team(threads) as team:
        network = Network(settings, index, team)
        batch = network.batch([point])
        for _, start, steps in network.chunks(batch):
            states[start : start + steps] = batch.history[0, :steps]
            log[:, start : start + steps] = batch.log[0, :, :steps]
    return TimeCourse(states @ states.T / settings.n, log[stepping.OVERLAP], log[stepping.GROWTH])
