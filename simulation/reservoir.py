"""Runs a reservoir, r <- (1 - leak) r + leak phi(W r + W_in u + bias), from r = 0."""

from typing import NamedTuple

import numpy as np

from drivennet.derivations.model.errors import ParameterError
from drivennet.simulation import stepping
from drivennet.simulation.machine.free_memory import available_bytes
from drivennet.simulation.machine.memory_budget import check_memory, network_bytes
from drivennet.simulation.machine.team import Team
from drivennet.simulation.measures.divergence import HOPELESS
from drivennet.simulation.network import Network
from drivennet.simulation.settings import DivergenceError, Settings


class ReservoirRun(NamedTuple):
    """Entry t belongs to the step that takes in sample t, and to the state that it leaves."""

    squares: np.ndarray  # the mean over the units
    growth: np.ndarray  # the logarithm of the factor by which the tangent grows
    states: np.ndarray | None


def run_reservoir(
    settings: Settings, leaks: np.ndarray, biases: np.ndarray, keeps_states: bool, threads: int
) -> ReservoirRun:
    """``settings`` are those of a map of leak 1 with a signal and a tangent, and no transient."""
    check_memory(settings, 1)
    n, length = settings.n, settings.steps
    needed = 8.0 * n * length
    if keeps_states and needed > available_bytes() - network_bytes(settings, 1):
        raise ParameterError(
            f"{length} states of {n} units would need {needed / 1e9:.3g} GB, which is more than "
            "is available; leave out record_states, or shorten the signal"
        )
    states = np.empty((length, n)) if keeps_states else None
    run = ReservoirRun(np.empty(length), np.empty(length), states)
    with Team(threads) as team, np.errstate(all="ignore"):
        network = Network(settings, 0, team)
        batch = network.batch([(1.0, 0.0)])._replace(
            leaks=np.full(n, leaks, float),
            biases=np.full(n, biases, float),
            history=np.zeros((1, settings.chunk_steps * keeps_states, n)),
        )
        batch.states[0, 0] = 0.0
        for _, start, steps in network.chunks(batch):
            squares, part = batch.log[0, stepping.SQUARE, :steps], slice(start, start + steps)
            if not squares.max() < HOPELESS:
                raise DivergenceError(
                    f"the reservoir's state diverges with transfer {settings.transfer.text}: its "
                    f"mean square passes {HOPELESS:g} at sample "
                    f"{start + np.argmin(squares < HOPELESS)}; lower the spectral radius, or use "
                    "a bounded function"
                )
            run.squares[part], run.growth[part] = squares, batch.log[0, stepping.GROWTH, :steps]
            if states is not None:
                states[part] = batch.history[0, :steps]
    return run
