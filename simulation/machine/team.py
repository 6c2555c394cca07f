"""Threads that live for one run only, so that a fork or a second caller never meets them."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from types import TracebackType
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Team:
    """The calling thread and ``size - 1`` more."""

    def __init__(self, size: int, stop: threading.Event | None = None) -> None:
        self.size = size
        self._stop = stop
        self._pool = ThreadPoolExecutor(max(size - 1, 1), "drivennet")

    def __enter__(self) -> "Team":
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._pool.shutdown(cancel_futures=True)

    def check_stop(self) -> None:
        """Ctrl-C reaches only the main thread, which passes it on through ``stop``."""
        if self._stop is not None and self._stop.is_set():
            raise CancelledError

    def share(self, work: Callable[..., None], *arguments: object) -> None:
        """Run on every thread a ``work`` that draws its tasks from a counter among its arguments.

        A thread that has not started when the tasks run out is not waited for: its core is busy.
        """
        self.check_stop()
        futures = [self._pool.submit(work, *arguments) for _ in range(self.size - 1)]
        work(*arguments)
        for future in futures:
            if not future.cancel():
                future.result()


def map_on_threads(
    work: Callable[[Item, threading.Event], Result], items: Sequence[Item], threads: int
) -> list[Result]:
    """``work(item, stop)`` for each item. After an error or Ctrl-C, ``stop`` is set."""
    stop = threading.Event()
    if threads == 1:
        return [work(item, stop) for item in items]
    pool = ThreadPoolExecutor(threads, "drivennet")
    try:
        results = []
        for future in [pool.submit(work, item, stop) for item in items]:
            # An endless wait would sleep through a Ctrl-C that another thread received.
            while wait([future], timeout=0.1).not_done:
                pass
            results.append(future.result())
        return results
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
