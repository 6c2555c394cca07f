"""Refuses results that depend on a bend of phi which only a Gaussian's tail reaches.

The sheets lose their relative accuracy there. Each ``*_error`` estimates what that costs one kind
of result, relative to its size.
"""

from collections.abc import Callable

import numpy as np

from drivennet.derivations.model.errors import ConvergenceError
from drivennet.numerics.doubles.rules import Array
from drivennet.numerics.doubles.states import States

Error = Callable[[States], Array]

_ACCURACY = 1e-8  # what docs/accuracy.md states for kinked functions
_LOG_STEP = 1e-3  # of a difference quotient in log(c0), over which a tail changes by a few percent


class FaintBendError(ConvergenceError):
    """The result depends on a bend of phi that lies too far out for the two-point tables."""


def require_small(errors: Array, states: States, sigma: Array | None = None) -> None:
    """``sigma`` is the input that was asked for, unless it is the result."""
    refused = errors > _ACCURACY
    if refused.any():
        k = refused.argmax()
        where, advice = f"g={states.g[k]!s}", "raise g"
        if sigma is not None:
            where, advice = f"{where}, sigma={sigma[k]!s}", "raise sigma, change g"
        raise FaintBendError(
            f"the result at {where} is beyond doubles: units almost never reach the bend of "
            f"{states.tables.transfer.text!r}, and yet it decides the result; {advice}, "
            "or try digits=",
            _ACCURACY,
            float(min(errors[k], 1)),
        )


def _relative(error: Array, size: Array) -> Array:
    with np.errstate(divide="ignore", over="ignore"):
        return np.divide(error, size, out=np.zeros(error.size), where=error > 0)


def _of_average(states: States) -> Array:
    return states.g**2 * states.tables.sheets.errors(states.c0).second_average


def _of_covariance(states: States) -> Array:
    return states.g**2 * states.tables.sheets.errors(states.c0).covariance


def rate_error(states: States) -> Array:
    """Of the rate at which c falls, at any lag. With a static part it reads the covariance at q."""
    error = _of_average(states) + _of_covariance(states) * (1 - states.share)
    return _relative(error, states.rate**2)


def variance_error(states: States) -> Array:
    """A tail grows so fast with c0 that the balance of energy fixes c0 better than the rate."""

    def balance(log_change: float) -> Array:
        moved = States(
            states.tables, states.g, states.sigma, states.c0 * np.exp(log_change), states.share
        )
        return moved.margin - moved.g**2 * moved.moments.second_average - moved.drive**2

    slope = np.abs(balance(0) - balance(-_LOG_STEP)) / _LOG_STEP
    return _relative(_of_average(states), np.maximum(slope, states.rate**2))


def regime_error(states: States) -> Array:
    """0 where the error cannot change a sign."""
    distance = np.minimum(np.abs(states.stability), np.abs(states.expansion))
    return np.where(_of_covariance(states) > distance, rate_error(states), 0)


def overlap_error(states: States) -> Array:
    """Without chaos the overlap is the variance."""
    return np.maximum(variance_error(states), regime_error(states))


def no_error(states: States) -> Array:
    return np.zeros(states.c0.size)


def quantum_potential_error(states: States) -> Array:
    rim, depth = states.rate**2, states.g**2 * states.moments.slope_variance
    return _relative(_of_covariance(states), np.maximum(rim, depth - rim))


def ground_state_error(states: States) -> Array:
    """In so shallow a well the state's height follows from the well's area."""
    return _relative(_of_average(states), states.g**2 * states.moments.second_average)


def critical_noise_error(states: States, drive: Array) -> Array:
    """Sigma is the fourth root of a difference of two averages."""
    return _relative(_of_covariance(states), 4 * drive**2)
