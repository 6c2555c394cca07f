"""Small networks in plain NumPy, for models and observations that the simulator lacks.

Every result has one row per network.
"""

from functools import cache

import numpy as np
from scipy import linalg, special

from drivennet.verification.harness.options import options

NETWORKS, UNITS, DT = 16, 200, 0.1


def _networks(
    purpose: str, g: float, units: int, count: int = NETWORKS
) -> tuple[np.random.Generator, np.ndarray]:
    """A generator and couplings. The same purpose gives the same draws."""
    generator = np.random.default_rng(options.seed_for(f"{purpose} of {units} units"))
    couplings = generator.normal(0, g / np.sqrt(units), (count, units, units))
    return generator, (couplings * (1 - np.eye(units))).astype(np.float32)


def _times(couplings: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """Each network's product with one vector, or with several as columns."""
    columns = vectors.reshape(*couplings.shape[:2], -1).astype(np.float32)
    return np.asarray(couplings @ columns, dtype=float).reshape(vectors.shape)


def slope(x: np.ndarray) -> np.ndarray:
    return 1 - np.tanh(x) ** 2


@cache
def spiking(g: float, lag: float) -> tuple[np.ndarray, np.ndarray]:
    """Poisson units with a logistic rate: their mean rate, and c(0) - c(lag)."""
    generator, couplings = _networks("spiking", g, UNITS)
    x, states, counts = np.zeros((NETWORKS, UNITS)), [], []
    for _ in range(round(45 / DT)):
        spikes = generator.poisson(special.expit(x) * DT)
        # On average a spike arrives in the middle of a step.
        x = np.exp(-DT) * x + np.exp(-DT / 2) * _times(couplings, spikes)
        states.append(x)
        counts.append(spikes.mean(axis=1))
    start, shift = round(15 / DT), round(lag / DT)
    changes = np.array(states[start + shift :]) - np.array(states[start:-shift])
    return np.mean(counts[start:], axis=0) / DT, (changes**2).mean(axis=(0, 2)) / 2


@cache
def resting(g: float, variance: float) -> tuple[np.ndarray, np.ndarray]:
    """The static input that gives tanh units this variance at rest, and their Jacobian's radius."""
    generator, couplings = _networks("static input", g, UNITS)
    # Each network gets 16 patterns of input, which averages their chance alignment with it.
    pattern, probe = generator.normal(size=(2, NETWORKS, UNITS, 16))
    pattern /= np.sqrt((pattern**2).mean(axis=1, keepdims=True))
    x = np.sqrt(variance) * pattern
    for _ in range(30):
        recurrent = _times(couplings, np.tanh(x))
        shared, own = ((recurrent * y).mean(axis=1, keepdims=True) for y in (pattern, recurrent))
        amplitude = np.sqrt(shared**2 + variance - own) - shared
        x = recurrent + amplitude * pattern
    image = probe
    for _ in range(6):
        image = _times(couplings, slope(x) * image)
    gain = np.linalg.norm(image, axis=(1, 2)) / np.linalg.norm(probe, axis=(1, 2))
    return np.sqrt((amplitude**2).mean(axis=(1, 2))), gain ** (1 / 6)


@cache
def mapped(g: float, sigma: float) -> tuple[np.ndarray, np.ndarray]:
    """The variance and the exponent of the map x <- J tanh(x) + input."""
    generator, couplings = _networks("map", g, UNITS)
    x, tangent = generator.normal(size=(2, NETWORKS, UNITS))
    rows = []
    for _ in range(200):
        tangent = _times(couplings, slope(x) * tangent)
        x = _times(couplings, np.tanh(x)) + generator.normal(0, sigma, x.shape)
        growth = np.linalg.norm(tangent, axis=1)
        tangent /= growth[:, None]
        rows.append([(x**2).mean(axis=1), np.log(growth)])
    variance, exponent = np.mean(rows[40:], axis=0)
    return variance, exponent


@cache
def driven(
    g: float, sigma: float, units: int = UNITS, count: int = NETWORKS
) -> tuple[np.ndarray, np.ndarray]:
    """The paper's network, by Heun's method: its couplings, and its slopes by step and unit."""
    generator, couplings = _networks("driven", g, units, count)
    x, slopes = generator.normal(0, g, (count, units)), []
    for _ in range(round(45 / DT)):
        kick = generator.normal(0, sigma * np.sqrt(2 * DT), x.shape)
        drift = _times(couplings, np.tanh(x)) - x
        trial = x + DT * drift + kick
        x = x + DT / 2 * (drift + _times(couplings, np.tanh(trial)) - trial) + kick
        slopes.append(slope(x))
    return couplings, np.stack(slopes[round(15 / DT) :], axis=1)


@cache
def jacobian_product(g: float, sigma: float, shift: int) -> np.ndarray:
    """The mean product of an entry of J phi' with itself ``shift`` steps later."""
    couplings, slopes = driven(g, sigma)
    pairs = slopes[:, shift:] * slopes[:, : slopes.shape[1] - shift]
    return np.asarray(((couplings**2).mean(axis=1) * pairs.mean(axis=1)).mean(axis=1))


@cache
def unstable_directions(g: float, sigma: float, step: int) -> list[np.ndarray]:
    """Orthonormal columns that span the Jacobian's unstable eigenvectors at this step."""
    couplings, slopes = driven(g, sigma)
    jacobians = couplings * slopes[:, step, None, :] - np.eye(UNITS)
    forms = (linalg.schur(jacobian, sort="rhp") for jacobian in jacobians)
    return [basis[:, :count] for _, basis, count in forms]


@cache
def spectrum_scatter(g: float, sigma: float, units: int) -> dict[str, np.ndarray]:
    """How much the Jacobian's radius, and its share of unstable eigenvalues, vary over time."""
    # Networks this small differ so much that it takes many of them.
    couplings, slopes = driven(g, sigma, units, 5 * NETWORKS)
    eigenvalues = np.linalg.eigvals(couplings[:, None] * slopes[:, ::30, None, :])
    return {
        "radius": np.abs(eigenvalues).max(axis=-1).std(axis=1),
        "unstable_share": (eigenvalues.real > 1).mean(axis=-1).std(axis=1),
    }
