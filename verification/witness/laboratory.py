"""Runs each experiment once, and in the background if it is announced early enough."""

import pickle
import subprocess
import sys
import tempfile
import threading
import warnings
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

import numpy as np

from drivennet.verification.witness.experiment import Experiment, Samples, attempt

# -P keeps the working folder, with any modules of the user's, off the path. The filters for
# warnings come with each job.
WORKER_COMMAND = (sys.executable, "-P", "-Wignore", "-m", "drivennet.verification.witness.worker")


class SimulationFailed(RuntimeError):
    """An experiment gave no result."""


class Laboratory:
    """A check that has to wait for an experiment shares its remaining jobs with the worker."""

    def __init__(self) -> None:
        self._waiting: list[Hashable] = []
        self._running: Hashable | None = None
        self._outcomes: dict[Hashable, Any] = {}
        self._changed = threading.Condition()

    def samples(self, experiment: Experiment) -> Samples:
        """Every measured quantity, with the axes network, point and, for a curve, lag."""
        jobs, networks = experiment.jobs(), []
        with self._changed:
            # The worker takes from the end, and this process from the start.
            others = [job for job in self._waiting if job not in jobs]
            self._waiting = others + [job for job in jobs if job in self._waiting]
        for job in jobs:
            if (outcome := self.done_ahead(job)) is None:
                outcome = self._outcomes[job] = attempt(job)
            if isinstance(outcome, str):
                raise SimulationFailed(f"the experiment '{experiment.name}' failed: {outcome}")
            networks += outcome
        return {name: np.stack([network[name] for network in networks]) for name in networks[0]}

    def done_ahead(self, job: Hashable) -> Any:
        """A job's outcome, or None if it has not been started. The worker then leaves it alone."""
        with self._changed:
            self._changed.wait_for(lambda: self._running != job)
            if job in self._waiting:
                self._waiting.remove(job)
            return self._outcomes.get(job)

    @contextmanager
    def working_ahead(
        self, experiments: Iterable[Experiment], errands: Iterable[Hashable] = ()
    ) -> Iterator[None]:
        """Meanwhile, let one other process run these experiments in their order, then errands."""
        jobs = dict.fromkeys([*(job for each in experiments for job in each.jobs()), *errands])
        self._waiting = [job for job in reversed(jobs) if job not in self._outcomes]
        if not self._waiting:
            yield
            return
        with tempfile.TemporaryFile() as log:
            pipe = subprocess.PIPE
            worker = subprocess.Popen(WORKER_COMMAND, stdin=pipe, stdout=pipe, stderr=log)
            arguments = worker, log, list(warnings.filters)
            feeder = threading.Thread(target=self._feed, args=arguments, daemon=True)
            feeder.start()
            try:
                yield
            finally:
                worker.kill()
                feeder.join()
                # The job that was cut short has not failed for good.
                outcomes = self._outcomes.items()
                self._outcomes = {job: got for job, got in outcomes if not isinstance(got, str)}

    def _feed(self, worker: subprocess.Popen, log: IO[bytes], filters: list) -> None:
        assert worker.stdin is not None and worker.stdout is not None
        # Leaving the block closes the pipes, which ends the worker and frees its memory.
        with suppress(BrokenPipeError), worker:
            while worker.returncode is None and (job := self._next_job()) is not None:
                try:
                    pickle.dump((job, filters), worker.stdin)
                    worker.stdin.flush()
                    outcome = pickle.load(worker.stdout)
                except Exception as error:
                    outcome = _obituary(worker, log, error)
                with self._changed:
                    self._outcomes[job], self._running = outcome, None
                    self._changed.notify_all()

    def _next_job(self) -> Hashable | None:
        with self._changed:
            self._running = self._waiting.pop() if self._waiting else None
            return self._running


def _obituary(worker: subprocess.Popen, log: IO[bytes], error: Exception) -> str:
    with suppress(subprocess.TimeoutExpired):
        worker.wait(1)
    worker.kill()
    status = worker.wait()
    log.seek(0)
    last_words = log.read().decode(errors="replace")[-1000:]
    return f"its worker process ended with status {status} ({error!r}). {last_words}"


laboratory = Laboratory()
