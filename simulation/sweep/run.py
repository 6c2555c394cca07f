"""Runs a sweep, and keeps its file up to date so that it can resume."""

import os
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, replace
from queue import SimpleQueue
from typing import Any

import xarray as xr

from drivennet.derivations.model.errors import ParameterError
from drivennet.simulation.dataset import with_weights
from drivennet.simulation.machine import memory_budget
from drivennet.simulation.machine.team import available_cores
from drivennet.simulation.measures.needs import warn_of_doubts
from drivennet.simulation.options import Run
from drivennet.simulation.progress import Progress
from drivennet.simulation.settings import check_points, settings_of
from drivennet.simulation.sweep.file import LEFT_ALONE, SweepFile, read_rescued
from drivennet.simulation.sweep.results import Batch, Outcome, SweepResults, migrated
from drivennet.simulation.sweep.workers import connected, run_locally, run_on_dask
from drivennet.simulation.validation import parameter_axis, whole_number

# After each save we pause this many times as long, so that saving takes a fifth of a core at most.
_PAUSE_PER_SAVE = 4


@dataclass(kw_only=True)
class Sweep(Run):
    """The arguments of ``sweep``."""

    out: str | os.PathLike[str] | None = None
    client: Any = None
    batch: int | None = None
    progress: bool | None = True


def run_sweep(given: Sweep, complete: Callable[[xr.Dataset], xr.Dataset]) -> xr.Dataset:
    """Simulate what ``out`` still lacks. ``complete`` adds to the dataset before its last save."""
    axes = parameter_axis("g", given.g), parameter_axis("sigma", given.sigma)
    batch = None if given.batch is None else whole_number("batch", given.batch, 1)
    threads = None if given.threads is None else whole_number("threads", given.threads, 1)
    file = None if given.out is None else SweepFile(given.out)
    settings, client = settings_of(given), given.client
    warn_of_doubts(settings)
    with ExitStack() as stack:
        stored = None
        if file is not None:
            stack.enter_context(file.locked())
            stored = file.read()
        if stored is not None and given.rng is None:
            settings = replace(settings, rng=int(stored.attrs["rng"]))
        if stored is not None and given.engine == "auto" and settings.engine == "sparse":
            # Formats 1 and 2 hold sweeps of a sparse matrix on the dense engine.
            settings = replace(settings, engine="dense" if stored.engine == "dense" else "sparse")
        results = SweepResults(settings, *axes)
        if file is not None and stored is not None:
            _resume(results, stored, file)
            if stored.attrs.get("finished") == 1:
                return migrated(stored, settings)
        if not results.status.all():
            if client is None:
                memory_budget.check_memory(settings, len(results.points))
            check_points(settings, results.points)
            if client is not None:
                client = stack.enter_context(connected(client))
            # With a file, a run counts once it is on disk. With none, each step can count.
            by_step = file is None and client is None
            with _Scribe(results, file, given.progress, by_step) as scribe:
                if client is None:
                    cores = available_cores()
                    report = scribe.bar.add if by_step else None
                    run_locally(results, scribe.keep, batch, min(threads or cores, cores), report)
                else:
                    run_on_dask(results, scribe.keep, batch, threads or 1, client)
        dataset = complete(with_weights(results.dataset(), settings)).assign_attrs(finished=1)
        if file is not None:
            with ThreadPoolExecutor(1) as aside:
                aside.submit(file.write, dataset).result()
        return dataset


def _resume(results: SweepResults, stored: xr.Dataset, file: SweepFile) -> None:
    if differences := results.differences(stored):
        raise ParameterError(
            f"{file.label} holds a sweep with other parameters ({'; '.join(differences)}); "
            + LEFT_ALONE
        )
    results.absorb(stored)
    if (rescued := read_rescued(stored)) is not None:
        results.absorb(rescued)


class _Scribe:
    """Saves finished batches on a thread of its own, where Ctrl-C cannot interrupt HDF5."""

    def __init__(
        self, results: SweepResults, file: SweepFile | None, progress: bool | None, by_step: bool
    ) -> None:
        self._results, self._file = results, file
        self._progress, self._by_step = progress, by_step
        self._queue: SimpleQueue[tuple[Batch, Sequence[Outcome]] | None] = SimpleQueue()
        self._closing = threading.Event()
        self._thread = ThreadPoolExecutor(1, "drivennet-save")

    def __enter__(self) -> "_Scribe":
        # The seed goes on disk, and a file that cannot be written is found, before any work.
        self._thread.submit(self._save).result()
        self._counted = self._results.done
        self.bar = Progress(self._progress, self._results.status.size, self._counted)
        self._saving = self._thread.submit(self._keep_saving)
        return self

    def keep(self, batch: Batch, outcomes: Sequence[Outcome]) -> None:
        self._queue.put((batch, outcomes))
        if self._saving.done():
            self._saving.result()

    def __exit__(self, *exception: object) -> None:
        self._closing.set()
        self._queue.put(None)
        with self.bar, self._thread:
            if self._saving.exception() is not None:
                # Try once more, with what has finished since.
                self._queue.put(None)
                self._thread.submit(self._keep_saving, True).result()

    def _keep_saving(self, is_unsaved: bool = False) -> None:
        while True:
            items = [self._queue.get()]
            while not self._queue.empty():
                items.append(self._queue.get())
            for item in filter(None, items):
                self._results.add(*item)
            start = time.monotonic()
            if is_unsaved or any(items):
                self._save()
                if not self._by_step:
                    self.bar.add(self._results.done - self._counted)
                    self._counted = self._results.done
            if None in items:
                return
            self._closing.wait(_PAUSE_PER_SAVE * (time.monotonic() - start))

    def _save(self) -> None:
        if self._file is not None:
            self._file.write(self._results.dataset())
