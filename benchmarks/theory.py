"""The theory's speed and memory beside plain NumPy and SciPy, as ratios against their targets.

python -m benchmarks.theory
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from itertools import chain

import numpy as np

import drivennet as dn
from benchmarks import theory_baseline as baseline
from benchmarks.timing import Row, cost, report, seconds, working_memory

# Each function, the side of its grid, its target, and how many points the baseline is timed at.
_WORK = (("variance", 200, 15, 400), ("lyapunov_exponent", 30, 100, 45))
_OTHER_TRANSFERS = ("erf", "sin", "tanh(x + 1/2)", "logistic", "hard_tanh")
_FIRST_RESULT = "import drivennet as dn; dn.{}(2.0, 0.5)"


def _grid(side: int, factor: int = 1) -> list[np.ndarray]:
    # The baseline has no answer at g = 0 or sigma = 0.
    return list(np.meshgrid(np.linspace(0.1, 3, side * factor), np.linspace(0.05, 2, side)))


def _against_baseline(name: str, side: int, target: int, sampled: int) -> Iterator[Row]:
    ours, theirs, grid = getattr(dn, name), getattr(baseline, name), _grid(side)
    sample = np.random.default_rng(0).permutation(np.reshape(grid, (2, -1)).T)[:sampled].tolist()
    slow = seconds(lambda: [theirs(*point) for point in sample], repeat=2) / sampled
    fast = seconds(partial(ours, *grid)) / side**2
    ratio = slow / fast
    result = f"{ratio:.0f} times faster ({fast * 1e6:.3g} us a point)"
    yield f"{name}, {side} x {side} grid", result, f"{target}", ratio >= target

    alone = seconds(partial(ours, 2.0, 0.5), 50)
    ratio = seconds(partial(theirs, 2.0, 0.5), max(1, sampled // 10)) / alone
    yield "  one scalar call", f"{ratio:.1f} times faster ({alone * 1e6:.0f} us)", "1", ratio >= 1

    ratio = cost(partial(ours, *_grid(side, 10)), partial(ours, *grid))
    yield "  time for ten times the points", f"{ratio:.1f} times", "linear", ratio < 13
    sizes = [working_memory(partial(ours, *_grid(side, factor))) for factor in (1, 10, 30)]
    result = ", ".join(f"{size:.1f}" for size in sizes) + " MB"
    yield "  working memory at 1, 10, 30 times", result, "bounded", sizes[2] < 1.5 * sizes[1]

    for transfer in _OTHER_TRANSFERS:
        call = partial(ours, *grid, transfer=transfer)
        first, later = seconds(call, repeat=1), seconds(call, repeat=3)
        ratio, smooth = cost(call, partial(ours, *grid)), transfer != "hard_tanh"
        result = f"{ratio:.1f} times tanh's cost (set-up {max(first - later, 0):.2f} s)"
        yield f"  {transfer}", result, "5" if smooth else "", ratio <= 5 if smooth else None


def _with_timing() -> Iterator[Row]:
    for transfer in ("tanh", "tanh(x + 1/2)"):
        plain = partial(dn.lyapunov_exponent, 2.0, 0.5, transfer=transfer)
        for keyword, value, target in ("leak", 0.25, 20), ("correlation_time", 1, None):
            call = partial(plain, **{keyword: value})
            call(), plain()
            ratio = cost(partial(seconds, call, 5, 1), partial(seconds, plain, 5, 1))
            result = f"{ratio:.1f} times the paper's model, {transfer}"
            met = ratio <= target if target else None
            yield f"scalar exponent, {keyword}={value}", result, f"{target or ''}", met


def _in_new_process(code: str, cache: str) -> float:
    start = time.perf_counter()
    environment = os.environ | {"DRIVENNET_CACHE_DIR": cache}
    subprocess.run([sys.executable, "-c", code], check=True, env=environment)
    return time.perf_counter() - start


def _start_up() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as cache:
        cold = _in_new_process(_FIRST_RESULT.format("lyapunov_exponent"), cache)
        yield "first exponent, nothing compiled", f"{cold:.1f} s", "", None
        for what, code, target in (
            ("import drivennet", "import drivennet", 0.3),
            *((f"first {name}, code cached", _FIRST_RESULT.format(name), 2) for name, *_ in _WORK),
        ):
            took = min(_in_new_process(code, cache) for _ in range(3))
            yield what, f"{took:.2f} s", f"{target} s", took < target


def main() -> int:
    sections = [*(_against_baseline(*work) for work in _WORK), _with_timing(), _start_up()]
    return report("theory", chain(*sections))


if __name__ == "__main__":
    sys.exit(main())
