"""Runs a sweep's batches on this machine's threads, or on a Dask cluster."""

import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from typing import Any

from drivennet.derivations.model.errors import DrivennetError, ParameterError
from drivennet.simulation.machine import memory_budget
from drivennet.simulation.machine.memory_budget import networks_at_once
from drivennet.simulation.machine.team import map_on_threads
from drivennet.simulation.network import run_network
from drivennet.simulation.settings import Point, Settings
from drivennet.simulation.sweep.results import Batch, Outcome, SweepResults
from drivennet.simulation.validation import refusal

Keep = Callable[[Batch, Sequence[Outcome]], None]
Report = Callable[[float], None] | None

_CONNECT_SECONDS = 10
# Dask gives a batch up after a few deaths of workers, which the end of one job can bring about.
_RESUBMISSIONS = 4
_PAUSE_SECONDS = 1.0  # for the rest of that job's workers to go
_RESUME = "finished points are kept, and the same sweep resumes"


def run_points(
    settings: Settings,
    network: int,
    points: Sequence[Point],
    threads: int,
    stop: threading.Event | None = None,
    report: Report = None,
) -> Sequence[Outcome]:
    """Like ``run_network``, but a point that cannot be measured does not take others with it."""
    try:
        return run_network(settings, network, points, threads, stop, report)
    except DrivennetError as error:
        if len(points) == 1:
            return [error]
    return [run_points(settings, network, [point], threads, stop)[0] for point in points]


def _plan(results: SweepResults, batch: int | None, workers: int) -> list[Batch]:
    """Large batches are fastest, but every worker should have one."""
    pending = results.status.size - results.done
    size = batch or min(memory_budget.batch_size(results.settings), -(-pending // workers))
    return results.batches(size)


def run_locally(
    results: SweepResults, keep: Keep, batch: int | None, threads: int, report: Report
) -> None:
    settings = results.settings
    # Batches of one network can run side by side too.
    at_once = networks_at_once(settings, len(results.points), threads)
    batches = _plan(results, batch, at_once)
    at_once = min(at_once, len(batches))

    def work(task: Batch, stop: threading.Event) -> None:
        points = [results.points[index] for index in task.points]
        keep(task, run_points(settings, task.network, points, threads // at_once, stop, report))

    map_on_threads(work, batches, at_once)


@contextmanager
def connected(client: Any) -> Iterator[Any]:
    """A Dask client: the one given, or one of our own for an address or a cluster."""
    try:
        import distributed
    except ImportError:
        raise ParameterError(
            "a sweep on a cluster needs Dask: pip install 'drivennet[dask]'"
        ) from None
    if isinstance(client, distributed.Client):
        if client.status != "running" or client.asynchronous:
            raise ParameterError("client is closed or asynchronous; give a running, blocking one")
        yield client
        return
    address = getattr(client, "scheduler_address", client)
    if not isinstance(address, str) or not address.strip():
        raise refusal("client", client, "a Dask client, a running cluster or a scheduler's address")
    if getattr(client, "asynchronous", False):
        raise ParameterError("client is an asynchronous cluster; give a blocking one")
    # A cluster brings its certificates, which its address does not.
    target = client.strip() if isinstance(client, str) else client
    try:
        own = distributed.Client(target, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, RuntimeError, TypeError, ValueError) as error:
        remedy = "give a running cluster, or its address as tcp://HOST:PORT"
        if isinstance(target, str) and target.startswith(("tls:", "wss:")):
            remedy = "for TLS give the cluster or a client, or set Dask's distributed.comm.tls"
        raise ParameterError(
            f"no Dask scheduler answers at {address!r} ({error}); {remedy}"
        ) from error
    with own:
        yield own


def _release(settings: Settings) -> str:
    return str(settings.attributes()["drivennet_version"])


def _on_worker(
    settings: Settings, release: str, network: int, points: Sequence[Point], threads: int
) -> Sequence[Outcome]:
    if (installed := _release(settings)) != release:
        raise ParameterError(
            f"a worker has drivennet {installed} and this process {release}; install the same"
        )
    try:
        memory_budget.check_memory(settings, len(points))
    except ParameterError as error:
        raise ParameterError(
            f"on a worker, {error}. Or give the workers more memory, or lower batch=; {_RESUME}"
        ) from None
    return run_points(settings, network, points, threads)


def _identity(value: Any) -> Any:
    return value


def run_on_dask(
    results: SweepResults, keep: Keep, batch: int | None, threads: int, client: Any
) -> None:
    import distributed

    futures: dict[Any, Batch] = {}
    losses: Counter[Batch] = Counter()
    release = _release(results.settings)
    ending = distributed.as_completed(loop=client.loop)

    def submit(tasks: Sequence[Batch]) -> None:
        # A task, unlike scattered data, is made again when the worker that held it dies. Dask can
        # give this one up too, so each round has its own.
        settings = client.submit(partial(_identity, results.settings), pure=False)
        for task in tasks:
            points = [results.points[index] for index in task.points]
            arguments = (settings, release, task.network, points, threads)
            # Lost batches go first, so that one that kills its workers is found out early.
            future = client.submit(_on_worker, *arguments, pure=False, priority=losses[task])
            futures[future] = task
            ending.add(future)

    try:
        submit(_plan(results, batch, max(sum(client.nthreads().values()), 1)))
        for ended in ending.batches():
            lost = []
            for future in ended:
                task = futures.pop(future)
                try:
                    keep(task, future.result())
                except distributed.KilledWorker:
                    lost.append(task)
                future.release()
            losses.update(lost)
            if any(losses[task] > _RESUBMISSIONS for task in lost):
                raise DrivennetError(
                    f"workers died under one batch each of the {_RESUBMISSIONS + 1} times that it "
                    "was submitted. Their jobs may have reached the walltime or been pre-empted, "
                    "or their memory may have run out; give them more time or memory, or lower "
                    f"batch=; {_RESUME}"
                )
            if lost:
                time.sleep(_PAUSE_SECONDS)
                submit(lost)
    except (CancelledError, distributed.comm.CommClosedError) as error:
        raise DrivennetError(
            f"the Dask cluster was lost, or cancelled the work; {_RESUME}"
        ) from error
    except ImportError as error:
        raise ParameterError(f"the workers need drivennet installed too ({error})") from error
    finally:
        for future in futures:
            future.release()
