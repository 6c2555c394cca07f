"""Reads and checks the signal that drives a reservoir."""

import numbers
from typing import Any

import numpy as np

from drivennet.derivations.model.arrays import plain
from drivennet.derivations.model.errors import ParameterError

_SHAPE = "give one series, of the shape (time,) or (time, features)"
_LARGEST = 1e100  # so that squares and their sums stay finite


def checked_signal(signal: Any, warmup: Any, features: int | None = None) -> np.ndarray:
    """Finite doubles of the shape (time, features), with samples left after ``warmup``.

    ``features`` is the number that the reservoir takes, if that is known. The result may share
    its memory with ``signal``, so do not write to it.
    """
    if isinstance(warmup, bool) or not isinstance(warmup, numbers.Integral) or int(warmup) < 0:
        raise ParameterError(f"warmup={warmup!r} is not a number of samples; give one from 0 up")
    array = _table(signal)
    samples, columns = array.shape
    if not array.size:
        raise ParameterError(f"signal is empty, with the shape {array.shape}; {_SHAPE}")
    turned = "; time runs along the first axis of one series, so you may have to pass signal.T"
    if features is not None and columns != features:
        raise ParameterError(
            f"signal has {columns} feature{'s' * (columns > 1)}, and the input weights take "
            f"{features}" + (turned if samples == features else "; give it one column for each")
        )
    if samples <= warmup:
        raise ParameterError(
            f"signal has {samples} samples of {columns} feature{'s' * (columns > 1)}, which leaves "
            f"none after warmup={warmup}"
            + (turned if columns > warmup else "; give a longer signal, or lower warmup")
        )
    if not -_LARGEST <= array.min() <= array.max() <= _LARGEST:
        unfit = ~(abs(array) <= _LARGEST)
        sample, feature = np.unravel_index(unfit.argmax(), array.shape)
        value = array[sample, feature]
        raise ParameterError(
            f"signal is {value:g} at sample {sample}"
            + (f" of feature {feature}" if columns > 1 else "")
            + f", counting from 0 ({unfit.sum()} of {array.size} values are unusable); "
            + ("rescale it" if np.isfinite(value) else "fill the gaps, or take a stretch with none")
        )
    return array


def _table(signal: Any) -> np.ndarray:
    if isinstance(signal, str | bytes) or hasattr(signal, "__fspath__"):
        raise ParameterError(
            "signal is text or a path; load the numbers first, or use 'drivennet reservoir FILE'"
        )
    signal = plain("signal", signal)
    if hasattr(signal, "data_vars"):
        raise ParameterError("signal is a Dataset; give one of its variables, or .to_dataarray()")
    if "time" in getattr(signal, "dims", ()):
        signal = signal.transpose("time", ...)
    if hasattr(signal, "columns") and hasattr(signal, "iloc"):
        columns = [real_array(f"signal[{name!r}]", column) for name, column in signal.items()]
        return np.column_stack(columns) if columns else np.empty((0, 0))
    array = real_array("signal", signal, "if they are several series, pass them one at a time")
    if array.ndim == 3 and len(array) == 1:  # a batch of one series
        array = array[0]
    if array.ndim == 3:
        raise ParameterError(
            f"signal has the shape {array.shape}, as {len(array)} series would; pass them one at "
            f"a time, each of the shape (time, features)"
        )
    if array.ndim not in (1, 2):
        raise ParameterError(f"signal has the shape {array.shape}; {_SHAPE}")
    return np.ascontiguousarray(array[:, None] if array.ndim == 1 else array)


def real_array(name: str, values: Any, remedy: str = _SHAPE) -> np.ndarray:
    """Doubles, with NaN for what is missing. The ``remedy`` is for a ragged list."""
    values = plain(name, values)
    try:
        if hasattr(values, "iloc") and values.dtype.kind in "biuf":
            values = values.to_numpy(float, na_value=np.nan)  # pandas has its own missing value
        array = np.asarray(values)
    except ValueError:
        raise ParameterError(f"{name} has parts of unequal length; {remedy}") from None
    if array.dtype.kind not in "biuf":
        for entry in array.flat:
            if array.dtype.kind != "O" or not (entry is None or isinstance(entry, numbers.Real)):
                kind = "text" if isinstance(entry, str) else f"a {type(entry).__name__}"
                raise ParameterError(f"{name} holds {kind}; give real numbers only")
    return array.real.astype(float, copy=False)
