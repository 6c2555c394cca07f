"""The time step of dx = (-x + g W phi(x)) dt + sigma sqrt(2) dB.

The leak and the noise are integrated exactly, and the recurrent input h = g W phi(x) is taken to
be linear within a step. With w = 1 - (1 - e^-dt) / dt, and a guess at the step's final input:

    guess     = 2 h(x) - h(x one step before)
    predict:  y = e^-dt x + (1 - e^-dt) h(x) + w (guess - h(x)) + noise
    correct:  x = y + w (h(y) - guess)

The rule is of second order. Extrapolating the guess costs no product, and takes the dt^2 term out
of the stationary variance. Each half ends by encoding the rates for the product with W that the
next half needs. The tangent vector takes the derivative of this very map.

A network with a ``leak`` is a map already, and its step is the first half alone:

    x <- (1 - leak) x + leak h(x) + noise

A signal is held for the length of a step, and what it leaves in a unit is added with the noise.
A reservoir is a map whose leak acts on the rates, and may differ from unit to unit:

    r <- (1 - leak) r + leak phi(W r + signal + bias)
"""

from typing import NamedTuple

import numpy as np

from drivennet.simulation.engines.product import Operands, add_products, encode
from drivennet.simulation.machine.compiled import kernel
from drivennet.simulation.measures.sums import mean_product
from drivennet.simulation.transfer_table import Curve, evaluate

# What is logged for every point and step; the state is taken at the start of the step.
SQUARE, SQUARED_INPUT, OVERLAP, SQUARED_SLOPE, GROWTH = range(5)
LOGGED = 5
# The stage before the first, which only encodes the initial rates.
PRIMING = -1
# Saturated units can shrink a tangent so far in one step that its square would underflow.
_LIFT = 2.0**400


class Batch(NamedTuple):
    """The (g, sigma) points that share a network.

    Stage 2k predicts step k, and 2k + 1 corrects. A map has only the even stages.
    """

    states: np.ndarray  # (point, copy, unit): the state, its replica if any, the tangent if any
    inputs: np.ndarray  # h(x) at the start of the latest step
    guesses: np.ndarray
    couplings: np.ndarray
    amplitudes: np.ndarray
    replicas: int
    logs_slope: bool
    dt: float
    is_map: bool
    rate: Curve
    slope: Curve
    scratch: np.ndarray
    noise: np.ndarray  # (step, unit), from ``inputs.py``
    signal: np.ndarray  # likewise; no steps if there is none
    leaks: np.ndarray  # of a reservoir's units; empty for any other network
    biases: np.ndarray  # likewise
    log: np.ndarray  # (point, quantity, step)
    history: np.ndarray  # (point, step, unit); no steps if no estimator needs the states


@kernel
def take_stage(batch: Batch, operands: Operands, stage: int) -> None:
    if batch.leaks.size:
        _take_reservoir_stage(batch, operands, stage)
        return
    points, copies, n = batch.states.shape
    step, predicts = stage // 2, stage % 2 == 0
    ends_step = stage != PRIMING and (batch.is_map or not predicts)
    decay, gain = np.exp(-batch.dt), -np.expm1(-batch.dt)
    correction = 1.0 - gain / batch.dt
    scratch, log = batch.scratch, batch.log
    for point in range(points):
        g, state = batch.couplings[point], batch.states[point, 0]
        if predicts:
            drive = operands.out[point * copies]
            log[point, SQUARE, step] = mean_product(state, state, n)
            log[point, SQUARED_INPUT, step] = g * g * mean_product(drive, drive, n)
            if batch.replicas == 2:
                log[point, OVERLAP, step] = mean_product(state, batch.states[point, 1], n)
            if batch.logs_slope:
                evaluate(batch.slope, state, scratch)
                log[point, SQUARED_SLOPE, step] = mean_product(scratch, scratch, n)
            if batch.history.shape[1] > 0:
                for i in range(n):
                    batch.history[point, step, i] = state[i]
        for copy in range(copies):
            row, is_tangent = point * copies + copy, copy == batch.replicas
            x, drive = batch.states[point, copy], operands.out[row]
            latest, guess = batch.inputs[point, copy], batch.guesses[point, copy]
            amplitude, noise = 0.0 if is_tangent else batch.amplitudes[point], batch.noise[step]
            if predicts and batch.is_map:
                for i in range(n):
                    x[i] = (1.0 - batch.dt) * x[i] + batch.dt * g * drive[i] + amplitude * noise[i]
            elif predicts:
                for i in range(n):
                    h = g * drive[i]
                    rise = h - latest[i]
                    latest[i], guess[i] = h, h + rise
                    x[i] = decay * x[i] + gain * h + correction * rise + amplitude * noise[i]
            elif stage != PRIMING:
                for i in range(n):
                    x[i] += correction * (g * drive[i] - guess[i])
            if predicts and batch.signal.shape[0] and not is_tangent:
                for i in range(n):
                    x[i] += batch.signal[step, i]
            if is_tangent and ends_step:
                length = np.sqrt(mean_product(x, x, n))
                log[point, GROWTH, step] = np.log(length) / batch.dt
                # At leak = 1 nothing may be left of the tangent: the exponent is then -inf.
                shrink = 1.0 / length if length else 0.0
                for i in range(n):
                    x[i] *= shrink
                    latest[i] *= shrink
            if is_tangent:
                evaluate(batch.slope, state, scratch)
                for i in range(n):
                    scratch[i] *= x[i]
            else:
                evaluate(batch.rate, x, scratch)
            encode(scratch, operands, row)


@kernel
def _take_reservoir_stage(batch: Batch, operands: Operands, stage: int) -> None:
    """One state and its tangent. The state is logged at the end of the step."""
    state, tangent = batch.states[0, 0], batch.states[0, 1]
    if stage != PRIMING:
        step, n = stage // 2, state.size
        argument, values, leaks = batch.guesses[0, 0], batch.scratch, batch.leaks
        drive, tangent_drive, signal = operands.out[0], operands.out[1], batch.signal[step]
        for i in range(n):
            argument[i] = drive[i] + signal[i] + batch.biases[i]
        evaluate(batch.rate, argument, values)
        for i in range(n):
            state[i] = (1.0 - leaks[i]) * state[i] + leaks[i] * values[i]
        batch.log[0, SQUARE, step] = mean_product(state, state, n)
        if batch.history.shape[1] > 0:
            for i in range(n):
                batch.history[0, step, i] = state[i]
        evaluate(batch.slope, argument, values)
        for i in range(n):
            values[i] = (1.0 - leaks[i]) * tangent[i] + leaks[i] * values[i] * tangent_drive[i]
        length, lift = np.sqrt(mean_product(values, values, n)), 0.0
        if length < 1 / _LIFT:
            for i in range(n):
                values[i] *= _LIFT**2
            length, lift = np.sqrt(mean_product(values, values, n)), 2 * np.log(_LIFT)
        batch.log[0, GROWTH, step] = np.log(length) - lift
        # A step that wipes out the tangent counts -inf, and the next one starts from the old.
        if length:
            shrink = 1.0 / length
            for i in range(n):
                tangent[i] = values[i] * shrink
    encode(state, operands, 0)
    encode(tangent, operands, 1)


@kernel
def take_steps(
    batch: Batch, operands: Operands, weights: np.ndarray, tickets: np.ndarray, steps: int
) -> None:
    """Whole steps on one thread, for networks so small that a return to Python would show."""
    n = batch.states.shape[2]
    stride = 2 if batch.is_map else 1
    for stage in range(0, 2 * steps, stride):
        take_stage(batch, operands, stage)
        tickets[0] = 0
        backward = stage // stride % 2 == 0
        add_products(weights, n, operands.codes, operands.scales, operands.out, tickets, backward)
