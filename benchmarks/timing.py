"""How the benchmarks take time and memory, and print their table."""

import timeit
import tracemalloc
from collections.abc import Callable, Iterable
from statistics import median
from typing import Any

Row = tuple[str, str, str, bool | None]  # what, result, target, met


def seconds(call: Callable[[], Any], number: int = 1, repeat: int = 5) -> float:
    return min(timeit.repeat(call, number=number, repeat=repeat)) / number


def cost(call: Callable[[], Any], against: Callable[[], Any]) -> float:
    """The median of ratios timed side by side: a shared machine changes speed within seconds."""
    return median(seconds(call, repeat=1) / seconds(against, repeat=1) for _ in range(7))


def working_memory(call: Callable[[], Any]) -> float:
    """Peak megabytes allocated, less the result."""
    tracemalloc.start()
    try:
        result = call()
        return (tracemalloc.get_traced_memory()[1] - result.nbytes) / 1e6
    finally:
        tracemalloc.stop()


def report(title: str, rows: Iterable[Row]) -> int:
    """Print the table. The status is 1 if a target was missed."""
    print(f"{title:<40}{'measured':<44}target")
    status = 0
    for what, result, target, met in rows:
        verdict = "" if met is None else "met" if met else "MISSED"
        print(f"{what:<40}{result:<44}{target:<9}{verdict}", flush=True)
        status |= verdict == "MISSED"
    return status
