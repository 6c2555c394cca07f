"""Interpolation and quadrature rules on [-1, 1], and meshes of panels made from them."""

from functools import cache

import numpy as np
from numpy.polynomial import chebyshev, legendre
from numpy.typing import NDArray

Array = NDArray[np.floating]


@cache
def chebyshev_nodes(count: int) -> Array:
    """The zeros of a Chebyshev polynomial, ascending."""
    return np.sin(np.pi * (np.arange(count) - (count - 1) / 2) / count)


@cache
def chebyshev_transform(count: int) -> Array:
    """The matrix that takes values at ``chebyshev_nodes`` to Chebyshev coefficients."""
    # Reducing the angle in integers keeps the high coefficients free of rounding noise.
    multiples = np.outer(np.arange(count), 2 * np.arange(count)[::-1] + 1) % (4 * count)
    matrix = np.cos(np.pi * multiples / (2 * count)) * 2 / count
    matrix[0] /= 2
    return matrix


def interpolation(points: Array, count: int) -> Array:
    """The weights, along a new last axis, that interpolate from ``chebyshev_nodes``."""
    return chebyshev.chebvander(points, count - 1) @ chebyshev_transform(count)


def truncation(coefficients: Array) -> float:
    """The size of the last Chebyshev coefficients, which run along the first axis."""
    return float(np.abs(coefficients[-3:]).max())


@cache
def gauss(count: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights."""
    return legendre.leggauss(count)


@cache
def gauss_transform(count: int) -> Array:
    """The matrix that takes values at the Gauss nodes to Chebyshev coefficients."""
    return np.linalg.inv(chebyshev.chebvander(gauss(count)[0], count - 1)).astype(float)


@cache
def gauss_integration(count: int) -> Array:
    """The matrix that takes values at the Gauss nodes to their integral from -1 to each node."""
    primitives = chebyshev.chebint(gauss_transform(count), lbnd=-1)
    return chebyshev.chebvander(gauss(count)[0], count) @ primitives


def spread(lower: Array | float, upper: Array | float, nodes: Array) -> Array:
    """The nodes of a rule on each panel, along a new last axis."""
    return np.asarray(lower)[..., None] + np.asarray(upper - lower)[..., None] * (nodes + 1) / 2


def panels(edges: Array, count: int) -> tuple[Array, Array]:
    """Gauss nodes and weights between successive edges, a row for each panel."""
    nodes, weights = gauss(count)
    return spread(edges[:-1], edges[1:], nodes), np.diff(edges)[:, None] * weights / 2


def running_integral(values: Array, widths: Array) -> Array:
    """The integral from the start to each Gauss node; the last axes are panel and node."""
    count = values.shape[-1]
    scaled = values * (widths[..., None] / 2)
    totals = scaled @ gauss(count)[1]
    result = scaled @ gauss_integration(count).T
    result[..., 1:, :] += np.cumsum(totals[..., :-1], axis=-1)[..., None]
    return result


def remaining_integral(values: Array, widths: Array) -> Array:
    """The integral from each Gauss node to the end, summed from that end."""
    return running_integral(values[..., ::-1, ::-1], widths[..., ::-1])[..., ::-1, ::-1]


def hermite(z: Array, factor: Array, count: int) -> Array:
    """The first orthonormal Hermite polynomials at ``z``, times a factor, a row for each."""
    values = np.zeros((count + 2, z.size))
    values[1] = factor
    for n in range(1, count):
        values[n + 1] = (z * values[n] - np.sqrt(n - 1) * values[n - 1]) / np.sqrt(n)
    return values[1:-1]


def normal_density(points: Array, variances: Array, least: float = -300) -> Array:
    """The centred Gaussian density of each variance (first axes) at each point (last axes)."""
    density = np.multiply.outer(-0.5 / variances, points**2)
    # The exponent stops at ``least``, because denormal numbers are slow.
    np.exp(np.maximum(density, least, out=density), out=density)
    density /= np.sqrt(2 * np.pi * variances).reshape(variances.shape + (1,) * points.ndim)
    return density
