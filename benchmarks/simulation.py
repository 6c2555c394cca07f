"""The simulator's speed and memory beside plain NumPy, as ratios against their targets.

    python -m benchmarks.simulation [--quick]

``--quick`` takes a quarter of the units: it shows that all runs, and is no test of the targets.
"""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import threadpoolctl
from scipy import sparse

from benchmarks import simulation_baseline as baseline
from benchmarks.simulation_step_bias import euler_variance, exponential_variance
from benchmarks.timing import working_memory
from drivennet.simulation.machine.team import available_cores
from drivennet.simulation.run import simulate

G, SIGMA = 2.0, 0.5
_REPEATS = 3

# The peak is read inside the child: the operating system's own count starts at the parent's.
_MEASURED_RUN = """
import pathlib, resource, sys, time
from drivennet.simulation.run import simulate
start = time.perf_counter()
simulate({arguments})
seconds = time.perf_counter() - start
if (status := pathlib.Path("/proc/self/status")).exists():
    peak = 1024 * int(status.read_text().split("VmHWM:")[1].split()[0])
else:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(seconds, peak)
"""


class Row(NamedTuple):
    work: str
    value: float
    unit: str
    at_least: float | None = None
    at_most: float | None = None

    @property
    def is_met(self) -> bool:
        return (self.at_least or -np.inf) <= self.value <= (self.at_most or np.inf)


def seconds(work: Callable[[], object], repeats: int = _REPEATS) -> float:
    times = []
    for _ in range(repeats):
        # BLAS's threads spin for a while after their last product.
        time.sleep(0.2)
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def per_product(n: int, steps: int, g: Any = G, sigma: Any = SIGMA, **keywords: Any) -> float:
    """Seconds of ``simulate`` per product, all the rest of a step included, the set-up not."""

    def run(count: int) -> float:
        settings = {"n": n, "duration": 0.1 * count, "transient": 0, "dt": 0.1, "rng": 1}
        return seconds(lambda: simulate(g, sigma, engine="dense", **settings, **keywords))

    return (run(100 + steps) - run(100)) / (2 * steps)


def baseline_per_product(couplings: np.ndarray, steps: int) -> float:
    rng = np.random.default_rng(1)
    return seconds(lambda: baseline.euler_squares(couplings, SIGMA, steps, rng)) / steps


def draw(n: int) -> np.ndarray:
    return baseline.gaussian_couplings(G, n, np.random.default_rng(0))


def read_bandwidth(array: np.ndarray) -> float:
    """Bytes a second that all cores together read from an array far larger than the caches."""
    parts = np.array_split(array.view(np.int64).ravel(), available_cores())
    with ThreadPoolExecutor(len(parts)) as pool:
        return array.nbytes / seconds(lambda: list(pool.map(np.max, parts)))


@contextmanager
def other_cores_busy() -> Iterator[None]:
    spinners = [
        subprocess.Popen([sys.executable, "-c", "while True: pass"])
        for _ in range(max(available_cores() - 1, 1))
    ]
    try:
        yield
    finally:
        for spinner in spinners:
            spinner.kill()
            spinner.wait()


def one_trajectory(n: int) -> Iterator[Row]:
    couplings = draw(n)
    plain, ours = baseline_per_product(couplings, 20), per_product(n, 300)
    yield Row(f"one trajectory, N = {n}, per product", plain / ours, "x NumPy", at_least=5)
    if (loop := baseline.jax_euler(couplings, SIGMA, 40)) is None:
        print("JAX is not installed, so its row is left out.")
    else:
        yield Row("  against jitted JAX in float32", seconds(loop) / 40 / ours, "x JAX", at_least=1)
    with_tangent = per_product(n, 300, measure=["variance", "lyapunov_exponent"])
    yield Row("  time with a tangent vector", with_tangent / ours, "x without", at_most=1.4)
    bandwidth = max(read_bandwidth(couplings), couplings.nbytes / plain)
    yield Row("  the machine's read bandwidth", bandwidth / 1e9, "GB/s")
    yield Row(
        "  weights read (over 100: the cache helps)", 100 * n**2 / ours / bandwidth, "% of it"
    )


def many_points(n: int) -> Iterator[Row]:
    ours = per_product(n, 100, np.linspace(1, 3, 8), np.linspace(0.25, 1, 4)) / 32
    ratio = baseline_per_product(draw(n), 50) / ours
    yield Row(f"32 points, N = {n}, per trajectory and product", ratio, "x NumPy", at_least=12)


def time_to_variance(n: int, sigma: float, at_least: float | None) -> Iterator[Row]:
    """Both draw their matrix and cover 20 time constants; ours at the largest step as unbiased."""
    exact = exponential_variance(G, sigma, 0.01)  # within 1e-6 of the limit
    allowed = abs(euler_variance(G, sigma, baseline.EULER_DT) - exact)
    steps = (0.2, 0.15, 0.1, 0.09, 0.08, 0.06, 0.04)
    dt = next(dt for dt in steps if abs(exponential_variance(G, sigma, dt) - exact) <= allowed)
    count, rng = round(20 / baseline.EULER_DT), np.random.default_rng(1)
    plain = seconds(lambda: baseline.euler_squares(draw(n), sigma, count, rng), repeats=1)
    ours = seconds(lambda: simulate(G, sigma, n=n, transient=10, duration=10, dt=dt, rng=1))
    work = f"to the variance, N = {n}, sigma = {sigma}, dt = {dt} (bias {allowed / exact:.3%})"
    yield Row(work, plain / ours, "x NumPy", at_least=at_least)


def small_network(n: int) -> Iterator[Row]:
    def ratio(baseline_steps: int) -> float:
        return baseline_per_product(draw(n), baseline_steps) / per_product(n, 4000)

    yield Row(f"N = {n}, per product", ratio(1000), "x NumPy", at_least=1)
    with other_cores_busy():
        busy = ratio(200)
    yield Row("  while the other cores are busy", busy, "x NumPy", at_least=1)


def sparse_scaling(n: int) -> Iterator[Row]:
    """Whole calls: reading and packing the matrix, and 100 steps of a map with its tangent."""
    rng = np.random.default_rng(0)

    def cost(units: int, per_unit: int) -> tuple[float, float]:
        weights = rng.normal(0, per_unit**-0.5, units * per_unit)
        matrix = sparse.coo_array(
            (weights, rng.integers(units, size=(2, weights.size))), (units,) * 2
        )
        run = partial(
            simulate, G, SIGMA, weights=matrix, leak=1, duration=100, transient=0, rng=1,
            measure="lyapunov_exponent",
        )  # fmt: skip
        return seconds(run), 1e6 * working_memory(run) / weights.size

    (few, _), (denser, _), (larger, peak) = cost(n // 10, 10), cost(n // 10, 100), cost(n, 10)
    # Twice the linear 10 leaves room for the caches; a dense cost would be 100.
    work = f"sparse, N = {n // 10}, 10 links a unit; ten times the"
    yield Row(f"{work} links", denser / few, "x the time", at_most=20)
    yield Row("  ten times the units", larger / few, "x the time", at_most=20)
    yield Row("  the memory that those take at the peak", peak, "B a link", at_most=200)


def in_new_process(arguments: str) -> tuple[float, float]:
    """The seconds that ``simulate(arguments)`` takes, and the whole process's peak bytes."""
    script = _MEASURED_RUN.format(arguments=arguments)
    output = subprocess.run([sys.executable, "-Pc", script], check=True, stdout=subprocess.PIPE)
    elapsed, peak = map(float, output.stdout.split())
    return elapsed, peak


def large_runs(dense: int, matrix_free: int) -> Iterator[Row]:
    _, peak = in_new_process(f"{G}, {SIGMA}, n={dense}, duration=5, transient=0")
    yield Row(f"peak memory, N = {dense}, drawing included", peak / 1e6, "MB", at_most=600)
    elapsed, peak = in_new_process(
        f"{G}, {SIGMA}, n={matrix_free}, duration=10, transient=20, dt=0.2, engine='matrix-free'"
    )
    yield Row(f"matrix-free, N = {matrix_free}, 301 products", elapsed, "s", at_most=120)
    yield Row("  its peak memory", peak / 1e9, "GB", at_most=4)


def main(quick: bool = False) -> bool:
    """Print the table, and return whether every target is met."""
    kernels = {pool.get("architecture") for pool in threadpoolctl.threadpool_info()} - {None}
    print(
        f"Simulation on {available_cores()} cores; BLAS kernel: {', '.join(kernels) or 'unknown'}"
    )
    if "OPENBLAS_CORETYPE" in os.environ:
        print("OPENBLAS_CORETYPE may slow the baseline: unset it, and OPENBLAS_L2_SIZE with it.")
    simulate(G, SIGMA, n=64, duration=10)  # compilation is not timed
    shrink = 4 if quick else 1
    groups = (
        one_trajectory(10_000 // shrink),
        many_points(5_000 // shrink),
        # At the first input Euler's step bias cancels by chance, so only the second has a target.
        time_to_variance(5_000 // shrink, SIGMA, at_least=None),
        time_to_variance(5_000 // shrink, 1.0, at_least=30),
        small_network(1_000 // shrink),
        sparse_scaling(200_000 // shrink),
        large_runs(10_000 // shrink, 1_000_000 // shrink),
    )
    all_met = True
    for row in (row for group in groups for row in group):
        verdict = ""
        if row.at_least or row.at_most:
            bound = f">= {row.at_least}" if row.at_least else f"<= {row.at_most}"
            verdict = f"target {bound:7}" + ("" if quick else " met" if row.is_met else " MISSED")
        print(f"{row.work:64}{row.value:8.2f} {row.unit:11}{verdict}", flush=True)
        all_met &= quick or row.is_met
    return all_met


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    sys.exit(0 if main(parser.parse_args().quick) else 1)
