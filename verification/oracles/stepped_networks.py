"""Dense maps in plain NumPy, for what the simulator does not record."""

from functools import cache

import numpy as np

from drivennet.verification.harness.options import options

NETWORKS, UNITS = 32, 300


@cache
def _couplings(seed: int) -> np.ndarray:
    draws = np.random.default_rng(seed).standard_normal((NETWORKS, UNITS, UNITS), dtype=np.float32)
    return draws * (1 - np.eye(UNITS, dtype=np.float32)) / np.float32(np.sqrt(UNITS))


def _recurrent(g: float, outputs: np.ndarray) -> np.ndarray:
    """The product with the couplings. The last two axes are the network and the unit."""
    rows = np.moveaxis(outputs.reshape(-1, NETWORKS, UNITS), 1, 0).astype(np.float32)
    product = rows @ _couplings(options.seed_for("couplings of maps"))
    return g * np.moveaxis(product, 0, 1).reshape(outputs.shape).astype(float)


def replica_paths(g: float, leak: float, steps: int = 8) -> dict[str, np.ndarray]:
    """States, recurrent and external input of two tanh replicas, by step, replica, network and
    unit. They start apart, and share a correlated input."""
    generator = np.random.default_rng(options.seed_for("replicas of a map"))
    x, noise = generator.normal(size=(2, NETWORKS, UNITS)), np.zeros((NETWORKS, UNITS))
    rows = []
    for _ in range(steps):
        noise = 0.6 * noise + generator.normal(0, 0.3, noise.shape)
        recurrent = _recurrent(g, np.tanh(x))
        rows.append([x, recurrent, np.broadcast_to(noise, x.shape)])
        x = (1 - leak) * x + leak * recurrent + noise
    return dict(zip(("x", "eta", "xi"), np.swapaxes(rows, 0, 1), strict=True))


def response_products(g: float, sigma: float, leak: float, shift: float, steps: int) -> np.ndarray:
    """For tanh(x + shift), the product of the responses to one pulse of two replicas with
    independent white input, by the steps since the pulse and by network."""
    generator = np.random.default_rng(options.seed_for("responses of a map"))
    x = generator.normal(size=(2, NETWORKS, UNITS))
    pulses = generator.choice([-1.0, 1.0], size=(8, 1, NETWORKS, UNITS))
    responses, products = np.repeat(pulses, 2, axis=1), []
    for step in range(-round(25 / leak), steps + 1):
        outputs = np.tanh(x + shift)
        if step >= 0:
            products.append(responses.prod(axis=1).mean(axis=(0, 2)))
            responses = (1 - leak) * responses + leak * _recurrent(g, (1 - outputs**2) * responses)
        noise = generator.normal(0, sigma * np.sqrt(leak * (2 - leak)), x.shape)
        x = (1 - leak) * x + leak * _recurrent(g, outputs) + noise
    return np.array(products)
