"""The input: what it adds to each unit in each step, in units of ``seams.noise_amplitude``.

White input adds standard normal numbers. Correlated input has a state of its own, of variance 1.
That is stepped exactly, together with what it leaves in a leaky unit. A signal of the user's
comes on top, in the state's own units.
"""

import decimal
import math
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from drivennet.simulation.machine.compiled import kernel
from drivennet.simulation.settings import Settings


class InputStep(NamedTuple):
    """With the input's state u and standard normal z and w, a step is

    added = held u + shared z + own w,    u <- kept u + renewed z.
    """

    held: float
    shared: float
    own: float
    kept: float
    renewed: float


def map_step(leak: float, correlation_time: float) -> InputStep:
    """An autoregressive process, scaled so that an uncoupled unit has the variance sigma^2."""
    ratio = leak / correlation_time
    # 1 - b r, which would cancel if both are near 1.
    gap = leak - (1 - leak) * math.expm1(-ratio)
    renewed = math.sqrt(-math.expm1(-2 * ratio))
    return InputStep(math.sqrt(gap / (2 - gap)), 0.0, 0.0, math.exp(-ratio), renewed)


def continuous_step(dt: float, correlation_time: float) -> InputStep:
    """An Ornstein-Uhlenbeck process, seen through the leak.

    The fresh noise of a step is what keeps the joint law of an uncoupled unit and its input
    stationary. Those differences cancel deeply, so they are taken with enough digits.
    """
    digits = 80 + 3 * round(abs(math.log10(dt)) + abs(math.log10(correlation_time)))
    with decimal.localcontext(decimal.Context(digits, traps=[])):
        step, rate = Decimal(dt), 1 / Decimal(correlation_time)
        decay, kept, size = (-step).exp(), (-rate * step).exp(), (1 + rate).sqrt()
        held = size * (step * decay if rate == 1 else (kept - decay) / (1 - rate))
        # In the stationary law both have the variance 1, and their covariance is 1 / size.
        renewed, white = (1 - kept**2).sqrt(), (1 - decay**2).sqrt()
        shared = (1 / size - kept * (decay / size + held)) / renewed
        own = (white**2 - 2 * decay * held / size - held**2 - shared**2).sqrt()
        return InputStep(*map(float, (held / white, shared / white, own / white, kept, renewed)))


class Input:
    """One network's input, which its points and replicas share."""

    def __init__(self, settings: Settings, rng: np.random.Generator) -> None:
        self._rng, self._step = rng, None
        if settings.correlation_time:
            step_of = map_step if settings.is_map else continuous_step
            self._step = step_of(settings.dt, settings.correlation_time)
            self._state = rng.standard_normal(settings.n)

    def fill(self, added: np.ndarray) -> None:
        """Take the next steps, one for each row."""
        if self._step is None:
            self._rng.standard_normal(out=added)
        else:
            steps, n = added.shape
            normal = self._rng.standard_normal((steps, 2 if self._step.own else 1, n))
            _take_steps(self._step, self._state, normal, added)


def fill_signal(settings: Settings, first: int, added: np.ndarray) -> None:
    """What the samples from number ``first`` on leave in each unit, each held for its step."""
    assert settings.signal is not None and settings.input_weights is not None
    share = settings.leak or -math.expm1(-settings.dt)
    samples = settings.signal[first : first + len(added)].astype(np.float64)
    added[:] = (settings.input_weights @ (share * samples.T)).T


@kernel
def _take_steps(rule: InputStep, state: np.ndarray, normal: np.ndarray, added: np.ndarray) -> None:
    for step in range(added.shape[0]):
        z, w, out = normal[step, 0], normal[step, -1], added[step]
        for i in range(state.size):
            out[i] = rule.held * state[i] + rule.shared * z[i] + rule.own * w[i]
            state[i] = rule.kept * state[i] + rule.renewed * z[i]
