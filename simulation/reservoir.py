"""Runs a reservoir, r <- (1 - leak) r + leak phi(W r + W_in u + bias), from r = 0."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from drivennet.derivations.model.errors import ParameterError
from drivennet.derivations.model.transfer import Transfer
from drivennet.simulation import stepping
from drivennet.simulation.given_network import Matrix
from drivennet.simulation.machine.free_memory import available_bytes
from drivennet.simulation.machine.memory_budget import check_memory, network_bytes
from drivennet.simulation.machine.team import Team
from drivennet.simulation.measures.divergence import HOPELESS
from drivennet.simulation.network import Network
from drivennet.simulation.options import Options
from drivennet.simulation.settings import SPARSE_ENOUGH, DivergenceError, Settings, read_options


class Reservoir(NamedTuple):
    weights: Matrix
    input_weights: sparse.csr_array
    bias: np.ndarray  # for each unit
    lr: np.ndarray  # likewise
    transfer: Transfer


class ReservoirRun(NamedTuple):
    """Entry t belongs to the step that takes in sample t, and to the state that it leaves."""

    squares: np.ndarray  # the mean over the units
    growth: np.ndarray  # the logarithm of the factor by which the tangent grows
    states: np.ndarray | None


def run_reservoir(
    reservoir: Reservoir, signal: np.ndarray, keeps_states: bool, seed: int, threads: int
) -> ReservoirRun:
    """``seed`` draws the tangent's first direction."""
    settings = replace(_settings(reservoir, signal), rng=seed)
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
            leaks=reservoir.lr,
            biases=reservoir.bias,
            history=np.zeros((1, settings.chunk_steps * keeps_states, n)),
        )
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


def _settings(reservoir: Reservoir, signal: np.ndarray) -> Settings:
    weights = reservoir.weights
    is_mostly_empty = isinstance(weights, np.ndarray) and (
        np.count_nonzero(weights) <= SPARSE_ENOUGH * weights.size
    )
    options = Options(
        weights=weights,
        signal=signal,
        input_weights=reservoir.input_weights,
        transfer=reservoir.transfer,
        initial_state=0,
        leak=1,  # a whole sample enters each step; the units' own leaks are in the batch
        measure="lyapunov_exponent",
        precision="float64",
        engine="sparse" if is_mostly_empty else "auto",
    )
    return read_options(options)
