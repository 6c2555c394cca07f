"""Reads ``leak`` and ``correlation_time``, and refuses them where the theory lacks them."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from drivennet.derivations.model.errors import ParameterError
from drivennet.numerics.doubles.states import Tables
from drivennet.numerics.doubles.timed.timing import Timing
from drivennet.numerics.theory import arguments

KEYWORDS = Timing._fields
_SHORTEST = 1e-20  # a shorter leak or correlation time changes no digit

_NEEDS_ENERGY = "potential quantum_potential ground_state ground_state_energy replica_overlap"
_NEEDS_WHITE_INPUT = (
    "memory_curve network_memory_curve memory_capacity network_memory_capacity optimal_coupling"
)


def covers(function: str, keyword: str) -> bool:
    """Whether a theory function has a value with ``leak``, or with ``correlation_time``."""
    lacking = _NEEDS_ENERGY if keyword == "leak" else f"{_NEEDS_ENERGY} {_NEEDS_WHITE_INPUT}"
    return function not in lacking.split()


def given(leak: Any, correlation_time: Any) -> dict[str, Any]:
    """The keywords that differ from their defaults."""
    found = {} if leak is None else {"leak": leak}
    if not (type(correlation_time) in (int, float) and correlation_time == 0):
        found["correlation_time"] = correlation_time
    return found


def read(function: str, digits: int | None, keyword: str, value: Any) -> np.ndarray:
    values = arguments.doubles(keyword, value)
    if keyword == "leak" and (outside := (values <= 0) | (values > 1)).any():
        raise ParameterError(
            f"leak={values[outside].flat[0]!s} is not in (0, 1]; for continuous time, leave it out"
        )
    if (outside := (values < 0) | (values > arguments.LARGEST_PARAMETER)).any():
        raise ParameterError(
            f"{keyword}={values[outside].flat[0]!s} is negative or too long; give a time from 0 to "
            f"{arguments.LARGEST_PARAMETER:g}"
        )
    if values.any() and not covers(function, keyword):
        reason = (
            "it recalls a white input"
            if covers(function, "leak")
            else "it rests on an energy that only continuous time with white input conserves"
        )
        raise ParameterError(f"{function} does not cover {keyword}=: {reason}; leave it out")
    if values.any() and digits is not None:
        raise ParameterError(f"digits= does not cover {keyword}=; leave out one of the two")
    return values


def withdraw_digits(error: Exception, call: dict[str, Any]) -> None:
    """Take ``digits=`` out of an error's remedies if the call has a keyword that excludes it."""
    if not call.keys().isdisjoint(KEYWORDS):
        error.args = (re.sub("[,;]( or)?( try| use)? digits=", "", error.args[0]), *error.args[1:])


def models(tables: Tables, points: dict[str, np.ndarray]) -> Iterator[tuple[Tables, Any]]:
    """Takes the keywords out of ``points``, and gives each distinct model with its points."""
    if points.keys().isdisjoint(KEYWORDS):
        yield tables, slice(None)
        return
    leak, time = (np.asarray(points.pop(keyword, 0), float) for keyword in KEYWORDS)
    pairs, owner = np.unique(np.atleast_1d(leak + 1j * time), return_inverse=True)
    for index, pair in enumerate(pairs):
        timing = Timing(*(float(value * (value > _SHORTEST)) for value in (pair.real, pair.imag)))
        yield replace(tables, timing=timing if any(timing) else None), owner == index
