"""The time and memory of a diagnosis of 1,000 units by 100,000 samples, against their targets.

python -m benchmarks.diagnosis
"""

import sys
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import drivennet as dn
from benchmarks.timing import Row, report, seconds, working_memory

_MOST_TIME, _MOST_MEGABYTES = 30, 1000
_DT = 0.1


def _uncoupled(samples: int, units: int) -> np.ndarray:
    """The model at g = 0, which passes every guard and so takes the whole way to a verdict."""
    rng, kept = np.random.default_rng(0), np.exp(-_DT)
    activity = np.empty((samples, units))
    for block in np.array_split(activity, 20, axis=1):
        kicks = rng.normal(size=block.shape[::-1])
        kicks[:, 1:] *= np.sqrt(1 - kept**2)
        block[:] = lfilter([1], [1, -kept], kicks).T
    return activity


def rows(samples: int = 100_000, units: int = 1000) -> Iterator[Row]:
    activity = _uncoupled(samples, units)

    def measured(what: str, recording: object, timed: bool, **keywords: object) -> Iterator[Row]:
        call = partial(dn.diagnose, recording, dt=_DT, progress=False, **keywords)
        verdict = call()["verdict"].item()  # this also loads the compiled code
        # The best of runs in a row: a single numpy.var can wait five times as long for fresh pages.
        ratio = seconds(call, repeat=3) / seconds(partial(np.var, activity))
        size = working_memory(call)
        met = ratio < _MOST_TIME and verdict == "not chaotic"
        target = (f"{_MOST_TIME}", met) if timed else ("none", None)
        yield what, f"{ratio:.1f} times numpy.var ({verdict})", *target
        yield "  memory beyond the array", f"{size:.0f} MB", "1 GB", size < _MOST_MEGABYTES

    yield from measured(f"{units:,} units x {samples:,} samples", activity, timed=True)
    yield from measured("with a transfer function", activity, timed=True, transfer="tanh")
    gaps = np.random.default_rng(1).integers(activity.size, size=activity.size // 100)
    activity.flat[gaps] = np.nan
    frame = pd.DataFrame(activity, _DT * np.arange(samples), copy=False)
    # Gaps that differ between the units triple the number of Fourier transforms.
    yield from measured("a DataFrame with 1% of gaps", frame, timed=False)


if __name__ == "__main__":
    sys.exit(report("diagnosis", rows()))
