"""A transfer function and its slope as cubics on even cells, for a look-up of a few operations.

They are fitted to the curves of ``tables/curve.py``, and are good to about 1e-5 of the slope.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from drivennet.derivations.language.means import SLOPE, VALUE
from drivennet.derivations.model.transfer import Transfer
from drivennet.numerics.doubles import rules
from drivennet.numerics.doubles.rules import Array
from drivennet.numerics.doubles.tables.curve import TERMS, Curve, curve

_CELLS, _MOST_CELLS = 64, 2048  # for a piece of the curve, and for pieces that are joined
_NODES = np.linspace(0, 1, 4)
_FLAT = 0.1  # of the steepest slope: below this a unit counts as saturated


class Cubics(NamedTuple):
    """Pieces of even cells. Each counts from its end nearer to 0, which keeps small x exact."""

    edges: Array
    pieces: Array  # for each: that end, cells per unit of x, its first cell, its number of cells
    cells: Array  # for each: four coefficients of the function, and four of its slope
    kinks: Array
    spots: Array  # where the slope jumps; if it never does, where it changes fastest
    jumps: Array  # the squares of those jumps
    frequency: float  # in x, which a quadrature must resolve
    faint: float  # a mean square slope below this may come from the Gaussian's far tails
    lowest: float  # the range of x that the cells cover
    highest: float
    largest_deviation: float  # of x, beyond which the quadrature would miss the slope


@dataclass(frozen=True, eq=False)
class Shape:
    """What the solver knows of a transfer function."""

    transfer: Transfer
    cubics: Cubics
    steepest: float  # the largest |slope|
    is_bounded: bool
    responsive: tuple[float, float]  # outside this range of x, a unit is saturated


def _at(function: Curve, x: Array) -> Array:
    values = function(x.reshape(-1, 1)).reshape(x.shape)
    return np.where(abs(values) < 1e-300, 0, values)


def _mesh(slope: Curve, edges: Array, kinks: Array) -> list[tuple[float, float, int]]:
    """The ends and the number of cells of each piece. Fewer pieces make a faster look-up."""
    mesh: list[tuple[float, float, int]] = []
    for lower, upper in pairwise(edges):
        series = slope.coefficients[place := np.searchsorted(slope.edges, lower, "right") - 1]
        count = (
            _CELLS if slope.powers[place] or abs(series[1:]).max() > 1e-15 * abs(series[0]) else 1
        )
        if mesh and lower != 0 and lower not in kinks:
            start, _, before = mesh[-1]
            joined = (upper - start) * max(before / (lower - start), count / (upper - lower))
            if joined <= _MOST_CELLS:
                mesh[-1] = start, upper, int(np.ceil(joined))
                continue
        mesh.append((lower, upper, count))
    return mesh


def _frequency(slope: Curve, scale: float) -> tuple[float, float]:
    """How fast the slope varies, judged by its sixth derivative, and where it is fastest."""
    nodes = rules.spread(slope.edges[:-1], slope.edges[1:], rules.chebyshev_nodes(TERMS))
    series = slope(nodes) @ rules.chebyshev_transform(TERMS).T  # without the power of x at 0
    sizes = np.maximum(abs(series).sum(axis=1), scale)
    series[abs(series) < 1e-11 * sizes[:, None]] = 0  # rounding, which derivatives would magnify
    t, halves = np.linspace(-1, 1, 17), np.diff(slope.edges)[:, None] / 2
    sixth = abs(chebyshev.chebval(t, chebyshev.chebder(series.T, 6)))
    rates = (sixth / sizes[:, None]) ** (1 / 6) / halves
    x = slope.edges[:-1, None] + halves * (t + 1)
    return float(rates.max()), float(x.flat[rates.argmax()]) if rates.any() else 0.0


@lru_cache(maxsize=16)
def shape_of(transfer: Transfer, finest_step: float) -> Shape:
    """``finest_step`` is that of the quadrature, in standard deviations."""
    value, slope = curve(transfer, VALUE), curve(transfer, SLOPE)
    ends = max(value.edges[0], slope.edges[0]), min(value.edges[-1], slope.edges[-1])
    kinks = np.array([x for x in map(float, transfer.kinks) if ends[0] < x < ends[1]])
    mesh = _mesh(slope, np.union1d(np.clip(slope.edges, *ends), [0, *kinks]), kinks)
    pieces, points, first = [], [], 0
    for lower, upper, count in mesh:
        inner, outer = (lower, upper) if lower >= 0 else (upper, lower)
        x = inner + (outer - inner) * (np.arange(count)[:, None] + _NODES) / count
        points.append(np.clip(x, np.nextafter(lower, upper), np.nextafter(upper, lower)))
        pieces.append((inner, count / (outer - inner), first, count))
        first += count
    x = np.concatenate(points)
    values, slopes = _at(value, x), _at(slope, x)
    fit = np.linalg.inv(np.vander(_NODES, increasing=True)).T
    cells = np.hstack([(part - part[:, :1]) @ fit for part in (values, slopes)])
    cells[:, 0], cells[:, 4] = values[:, 0], slopes[:, 0]

    steepest = float(abs(slopes).max())
    scale = float(abs(slopes[abs(x) <= 4]).max()) or steepest or 1.0
    frequency, fastest = _frequency(slope, scale)
    frequency = max(4 * frequency, 25 / np.diff(kinks).min(initial=np.inf))
    sides = _at(slope, np.nextafter(kinks[:, None], [-np.inf, np.inf]))
    jumps = np.diff(sides)[:, 0] ** 2
    sharp = jumps > 1e-12 * scale**2
    is_flat = abs(_at(slope, np.array(ends)) * ends) < 1e-6 * scale
    steep = x[abs(slopes) >= _FLAT * steepest]
    cubics = Cubics(
        np.array([*(piece[0] for piece in mesh), mesh[-1][1]]),
        np.array(pieces, float),
        cells,
        kinks,
        kinks[sharp] if sharp.any() else np.array([fastest]),
        jumps[sharp] if sharp.any() else np.ones(1),
        float(frequency),
        np.inf if steepest > 100 * scale else 1e-4 * scale**2,
        -np.inf if is_flat[0] else float(ends[0]),
        np.inf if is_flat[1] else float(ends[1]),
        np.inf,
    )
    is_bounded = bool(abs(values).max() < 1e3 * max(scale, abs(values[abs(x) <= 4]).max()))
    # To a wide Gaussian the bend of softplus is a kink, and that of tanh a spike.
    if is_bounded and frequency:
        cubics = cubics._replace(largest_deviation=float(2 * np.pi / finest_step / frequency))
    responsive = (float(steep.min()), float(steep.max())) if is_flat.all() else (-np.inf, np.inf)
    return Shape(transfer, cubics, steepest, is_bounded, responsive)
