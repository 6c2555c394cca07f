"""Reservoirs beside ReservoirPy, as ratios against their targets.

python -m benchmarks.reservoir
"""

import importlib.util
import sys
from collections.abc import Iterator
from functools import partial

import numpy as np

import drivennet as dn
from benchmarks.timing import Row, cost, report, seconds, working_memory

SAMPLES, UNITS, MODEL = 5000, 1000, {"sr": 1.25, "lr": 0.3}


def _rows(name: str, series: np.ndarray, with_scaling: bool) -> Iterator[Row]:
    from reservoirpy.nodes import Reservoir

    signal = (series[:SAMPLES] - series.mean(axis=0)) / series.std(axis=0)
    node = Reservoir(UNITS, seed=0, **MODEL)
    theirs = partial(node.run, signal)
    theirs()  # draws the matrices, which is not timed
    yield f"{name}: ReservoirPy's run", f"{seconds(theirs, repeat=3):.2f} s", "", None
    works = {
        "predict": (partial(dn.reservoir.predict, **MODEL), 3),
        "measure": (partial(dn.reservoir.measure, node), 1),
    }
    for work, (ours, target) in works.items():
        ours(signal)  # nor is compiling
        ratio = 1 / cost(partial(ours, signal), theirs)
        yield f"  {work}", f"{ratio:.1f} times faster", f"{target}", ratio >= target
        if with_scaling:
            tenfold, thirtyfold = (partial(ours, np.tile(signal, (n, 1))) for n in (10, 30))
            ratio = cost(tenfold, partial(ours, signal))
            yield "    time for ten times the samples", f"{ratio:.1f} times", "linear", ratio < 13
            sizes = [working_memory(call) for call in (tenfold, thirtyfold)]
            result, met = f"{sizes[0]:.1f}, {sizes[1]:.1f} MB", sizes[1] < 1.5 * sizes[0]
            yield "    working memory at 10, 30 times", result, "bounded", met


def main() -> int:
    if not importlib.util.find_spec("reservoirpy"):
        print("reservoirs: not run, since the baseline is missing; pip install reservoirpy")
        return 1
    from reservoirpy import datasets

    signals = {
        "Santa Fe laser": datasets.santafe_laser(),
        "Mackey-Glass": datasets.mackey_glass(SAMPLES),
        "Lorenz": datasets.lorenz(SAMPLES),
    }
    rows = (_rows(*entry, with_scaling=not place) for place, entry in enumerate(signals.items()))
    return report("reservoirs", (row for group in rows for row in group))


if __name__ == "__main__":
    sys.exit(main())
