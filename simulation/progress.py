"""The progress bar. For ``simulate`` and ``sweep``, a run is one network at one point."""

import sys
import threading
from typing import Self

from tqdm import tqdm

# Unless it is asked for, a bar appears only after this many seconds, and is erased at the end.
_PATIENCE = 2.0


class _Bar(tqdm):
    # tqdm's monitor is a thread that would outlive the run.
    monitor_interval = 0


# tqdm's own lock would fix the start method of the user's multiprocessing.
_Bar.set_lock(threading.RLock())


def is_watched() -> bool:
    """Whether stderr is a terminal or a notebook's cell."""
    try:
        return type(sys.stderr).__module__.startswith("ipykernel") or sys.stderr.isatty()
    except (AttributeError, ValueError):  # there is none, or it is closed
        return False


class Progress:
    def __init__(self, shown: bool | None, runs: int, done: int = 0, unit: str = "run") -> None:
        """With ``shown=None``, only a long wait gets a bar, and only where someone watches."""
        self._done, self._lock, self._bar = float(done), threading.Lock(), None
        if is_watched() if shown is None else shown:
            self._bar = _Bar(
                total=runs,
                initial=done,
                unit=unit,
                bar_format="{l_bar}{bar}| {n:.9g}/{total} [{elapsed}<{remaining}, {rate_fmt}]",
                delay=_PATIENCE if shown is None else 0,
                leave=shown is not None,
                mininterval=0.1 if is_watched() else 1,
                miniters=0,
                smoothing=0,
            )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def add(self, runs: float) -> None:
        """Count whole runs or parts of one, from any thread."""
        if self._bar is not None:
            with self._lock:
                self._done += runs
                self._bar.n = min(round(self._done, 3), self._bar.total)
                self._bar.update(0)
