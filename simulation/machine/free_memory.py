"""How much memory this process may still take."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

_MEMBERSHIP = Path("/proc/self/cgroup")
_GROUPS = Path("/sys/fs/cgroup")


class _Layout(NamedTuple):
    """Where one version of Linux's control groups keeps its figures."""

    mount: str
    limit: str
    usage: str
    # Cached files count as used, but the kernel drops them before it runs out.
    reclaimable: tuple[str, ...]


_V1 = _Layout(
    "memory",
    "memory.limit_in_bytes",
    "memory.usage_in_bytes",
    ("total_active_file", "total_inactive_file"),
)
_V2 = _Layout(
    "", "memory.max", "memory.current", ("active_file", "inactive_file", "slab_reclaimable")
)


def available_bytes() -> float:
    """The least of what the machine, a container or SLURM job, and a Dask worker have left."""
    rooms = [psutil.virtual_memory().available, *_room_in_groups(), *_room_in_worker()]
    return float(max(min(rooms), 0))


def _room_in_groups() -> Iterator[int]:
    try:
        lines = _MEMBERSHIP.read_text().splitlines()
    except (OSError, ValueError):
        return
    for line in lines:
        controllers, _, name = line.partition(":")[2].partition(":")
        if controllers and "memory" not in controllers.split(","):
            continue
        layout, group = _V1 if controllers else _V2, Path(name.lstrip("/"))
        # The limit may be on the job, above this process's step. A container sees only its root.
        for folder in (group, *group.parents):
            with suppress(OSError, ValueError):  # no such group, or its limit is "max"
                yield _room_in(_GROUPS / layout.mount / folder, layout)


def _room_in(group: Path, layout: _Layout) -> int:
    limit = int((group / layout.limit).read_text())
    used = psutil.Process().memory_info().rss
    # Some sandboxes show only the limit.
    with suppress(OSError, ValueError):
        used = int((group / layout.usage).read_text())
        figures = dict(map(str.split, (group / "memory.stat").read_text().splitlines()))
        used -= sum(int(figures.get(name, 0)) for name in layout.reclaimable)
    return int(limit - used)


def _room_in_worker() -> Iterator[float]:
    """Dask's nanny ends a worker that passes a share of its limit."""
    if (distributed := sys.modules.get("distributed")) is None:
        return
    import dask.config

    try:
        worker = distributed.get_worker()
    except ValueError:  # this is no task of a worker's
        return
    if limit := worker.memory_manager.memory_limit:
        share = dask.config.get("distributed.worker.memory.terminate")
        # Without a nanny nobody ends the worker, and its process may hold others and the client.
        is_enforced = worker.nanny and share
        yield share * limit - psutil.Process().memory_info().rss if is_enforced else limit
