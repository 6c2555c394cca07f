"""How much memory a run takes, and whether it fits."""

import math
from bisect import bisect_left
from dataclasses import replace

import numpy as np
from scipy import sparse

from drivennet.derivations.model.errors import ParameterError
from drivennet.simulation.engines.product import padded
from drivennet.simulation.machine.free_memory import available_bytes
from drivennet.simulation.measures.autocorrelation import origin_spacing
from drivennet.simulation.measures.blocks import BLOCKS
from drivennet.simulation.measures.catalogue import (
    CAPACITY_LAGS,
    MEASURES,
    MEMORY_CAPACITIES,
    MEMORY_CURVES,
    MEMORY_MEASURES,
)
from drivennet.simulation.settings import Settings, dense_only

# Beyond this many points a product gets no cheaper per point.
_LARGEST_BATCH = 32
_BATCH_BYTES = 400e6
# Networks that take less than this run side by side; larger ones share out each product.
_SIDE_BY_SIDE_BYTES = 200e6
# At the peak, while the links are sorted; a fifth of it stays.
_BYTES_PER_LINK = 110.0


def _point_bytes(settings: Settings) -> float:
    """The working arrays of one (g, sigma) point."""
    vectors = 6.0 * settings.copies + settings.keeps_history * settings.chunk_steps
    if settings.wants("static_variance", *MEMORY_MEASURES):
        vectors += 2 * BLOCKS
    vectors += sum(MEASURES[name].vectors for name in settings.measure)
    if settings.lags is not None:
        longest = np.abs(settings.lags).max() / settings.dt
        if settings.wants("autocorrelation"):
            vectors += longest / origin_spacing(settings)
        if settings.wants(*MEMORY_CURVES):
            vectors += 2 * settings.lags.size * settings.directions + 2 * settings.chunk_steps
    if settings.wants(*MEMORY_CAPACITIES):
        vectors += 2 * CAPACITY_LAGS * settings.directions + 2 * settings.chunk_steps
    return 8.0 * vectors * padded(settings.n)


def batch_size(settings: Settings) -> int:
    """How many points run together. It changes the speed, and never the numbers."""
    if settings.engine == "matrix-free":
        return 1
    return int(min(max(_BATCH_BYTES // _point_bytes(settings), 1), _LARGEST_BATCH))


def network_bytes(settings: Settings, points: int) -> float:
    """What one network needs while it runs."""
    n = float(padded(settings.n))
    if settings.engine == "dense":
        matrix = n * n * np.dtype(settings.precision).itemsize + 2048 * n
    elif settings.engine == "sparse":
        matrix = _BYTES_PER_LINK * settings.links.nnz + 40 * n
    else:
        visited = min(n, settings.products * settings.copies)
        matrix = 6 * visited * n + 8 * visited**2
    noise = 8 * n * (settings.chunk_steps + 2) * (3 if settings.correlation_time else 1)
    if settings.signal is not None:
        noise += 16 * (n + settings.signal.shape[1]) * settings.chunk_steps
    return matrix + noise + min(points, batch_size(settings)) * _point_bytes(settings)


def recorded_bytes(settings: Settings, points: int) -> float:
    """Recordings are held twice while the dataset is put together."""
    numbers = sum(math.prod(sizes.values()) for sizes in settings.recordings.values())
    return 16.0 * numbers * points * settings.networks


def weights_bytes(settings: Settings) -> float:
    """The matrices that are kept, and two copies of the one being unpacked."""
    if settings.engine == "sparse":
        return 24.0 * settings.links.nnz * settings.record_weights
    kept = settings.networks if settings.weights is None else 1
    return 8.0 * settings.n**2 * (kept + 2) if settings.record_weights else 0.0


def networks_at_once(settings: Settings, points: int, threads: int) -> int:
    """How many networks may run side by side."""
    each = network_bytes(settings, points)
    if each > _SIDE_BY_SIDE_BYTES:
        return 1
    room = available_bytes() - recorded_bytes(settings, points)
    return max(min(threads, int(room / each)), 1)


def check_memory(settings: Settings, points: int) -> None:
    """Refuse a run that cannot fit, and say what would."""
    available, recorded = available_bytes(), recorded_bytes(settings, points)

    def fits(candidate: Settings) -> bool:
        return network_bytes(candidate, points) + weights_bytes(candidate) + recorded <= available

    if fits(settings):
        return
    needed = network_bytes(settings, points) + weights_bytes(settings) + recorded
    remedies = ["no record_weights"] if weights_bytes(settings) > needed / 2 else []
    if recorded > needed / 2:
        every = settings.record_every * int(2 * recorded / max(available, 1) + 1)
        remedies.append(f"fewer recorded units, or record_every={every}")
    if settings.engine == "dense" and sparse.issparse(settings.weights):
        remedies += ["engine='sparse'"] * fits(replace(settings, engine="sparse"))
    sizes = range(2, min(settings.n, 2**60))
    fitting = bisect_left(sizes, True, key=lambda n: not fits(replace(settings, n=n)))
    if fitting:
        largest = sizes[fitting - 1]
        remedies.append(f"n={largest - largest % 10 ** max(len(str(largest)) - 2, 0)}")
    if not dense_only(settings):
        free = replace(settings, engine="matrix-free", transient=0.0)
        counts = range(1, settings.steps + settings.transient_steps + 1)
        steps = bisect_left(
            counts, True, key=lambda k: not fits(replace(free, duration=k * free.dt))
        )
        if steps >= 20:
            step = "" if free.is_map else f" at dt={free.dt:g}"
            remedies.append(
                f"engine='matrix-free' for {steps * free.dt:g} time units{step}, transient included"
            )
    raise ParameterError(
        f"n={settings.n} with the {settings.engine} engine would need {needed / 1e9:.3g} GB, and "
        f"{available / 1e9:.3g} GB are available; what would fit: "
        + ("; or ".join(remedies) or "fewer lags or measures")
    )
