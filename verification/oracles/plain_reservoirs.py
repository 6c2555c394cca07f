"""Reservoirs in plain NumPy, large and short-lived, of which a fifth of the units get a signal."""

from functools import cache

import numpy as np

from drivennet.derivations.model.transfer import Transfer
from drivennet.simulation.transfer_table import curve_of
from drivennet.verification.harness.options import options

NETWORKS, UNITS, SAMPLES, LEAK = 48, 8000, 8, 0.6
# By the kind of unit. The bias gives the states a mean, so that centring them would show.
SHARES, WEIGHTS, BIASES = np.array([[0.8, 0.15, 0.05], [0, 2, -2], [0.3, 0.3, -0.5]])
KINDS = np.repeat(np.arange(len(SHARES)), np.round(SHARES * UNITS).astype(int))
OFFSETS = np.outer(np.sin(0.9 * np.arange(SAMPLES) + 1), WEIGHTS) + BIASES


class GaussianMatrix:
    """A dense matrix of variance 1/size, drawn only along the directions that it is applied to.

    Its columns are independent in any orthonormal basis, so this is exact.
    """

    def __init__(self, size: int, generator: np.random.Generator, products: int) -> None:
        self._generator, self._used = generator, 0
        self._basis, self._images = np.empty((2, products, size))

    def __matmul__(self, vector: np.ndarray) -> np.ndarray:
        basis, images = self._basis[: self._used], self._images[: self._used]
        known = basis @ vector
        rest, product = vector - known @ basis, known @ images
        if (length := np.linalg.norm(rest)) > 1e-7 * np.linalg.norm(vector):
            image = self._generator.normal(0, vector.size**-0.5, vector.size)
            self._basis[self._used], self._images[self._used] = rest / length, image
            self._used += 1
            product += length * image
        return np.asarray(product)


@cache
def paths(transfer: Transfer, g: float) -> dict[str, np.ndarray]:
    """States, displacements, arguments and recurrent input, by sample, network and unit."""
    generator = np.random.default_rng(options.seed_for("reservoirs"))
    output, slope = curve_of(transfer, 0), curve_of(transfer, 1)
    kept = np.empty((4, SAMPLES, NETWORKS, UNITS), np.float32)
    for network in range(NETWORKS):
        couplings = GaussianMatrix(UNITS, generator, 2 * SAMPLES)
        r, y = np.zeros(UNITS), generator.choice([-1.0, 1.0], UNITS)
        for sample, offsets in enumerate(OFFSETS):
            recurrent = g * (couplings @ r)
            x = recurrent + offsets[KINDS]
            kept[:, sample, network] = r, y, x, recurrent
            r = (1 - LEAK) * r + LEAK * output(x)
            y = (1 - LEAK) * y + LEAK * slope(x) * g * (couplings @ y)
    return dict(zip(("r", "y", "x", "eta"), kept, strict=True))


@cache
def moments(transfer: Transfer, g: float, name: str) -> np.ndarray:
    """The product of a path at two times, averaged over the units, by both times and network."""
    path = np.swapaxes(paths(transfer, g)[name], 0, 1).astype(float)
    return np.moveaxis(path @ np.swapaxes(path, 1, 2), 0, -1) / UNITS


@cache
def radii(units: int) -> np.ndarray:
    """The spectral radii of Gaussian matrices of variance 1/units with a tenth of all links."""
    generator = np.random.default_rng(options.seed_for(f"radii of {units} units"))
    shape = (16, units, units)
    links = generator.normal(0, (0.1 * units) ** -0.5, shape) * (generator.random(shape) < 0.1)
    return np.asarray(np.abs(np.linalg.eigvals(links)).max(axis=-1))
