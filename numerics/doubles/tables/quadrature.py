"""Gaussian quadrature of curves, in one and two dimensions, on panels that end at their edges.

For two variables of variance c0 and covariance c, the half sum s and the half difference d are
independent, with the variances (c0 + c)/2 and (c0 - c)/2. The integral over s is done first, once
for many variances; what remains is a function of d that serves every covariance.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from drivennet.derivations.model.errors import ConvergenceError, ParameterError
from drivennet.numerics.doubles import rules
from drivennet.numerics.doubles.rules import Array
from drivennet.numerics.doubles.tables.curve import TERMS, Curve

SPAN = 14.0  # standard deviations
NEGLIGIBLE = 1e-24  # an error that refinement does not reduce is let be below this
_NODES = 20
_MOST_EDGES = 700  # the work grows with their square
# Panel edges, in units of the largest standard deviation, for variances within a factor of 4.
_GAUSSIAN_EDGES = np.array([0, 1.5, 3, 4.75, 7, 10, SPAN])
_TAIL_EDGES = np.arange(0, 38, 1.5)


def line(curve: Curve, variance: float, *, tails: bool = False) -> Array:
    """Edges for means of this variance or a somewhat smaller one, symmetric about 0.

    With ``tails``, a curve that does nothing within the bulk is followed as far as doubles allow.
    """
    gaussian = _GAUSSIAN_EDGES * np.sqrt(variance)
    if tails and gaussian[2] < curve.flat_radius < _TAIL_EDGES[-1] * np.sqrt(variance):
        gaussian = _TAIL_EDGES * np.sqrt(variance)
    half = np.union1d(np.abs(curve.edges), gaussian)
    half = half[half <= gaussian[-1]]
    return np.concatenate([-half[:0:-1], half])


def covers(curve: Curve, variance: float) -> bool:
    """Whether the curve is known as far as a Gaussian reaches, and is negligible beyond."""
    if SPAN * np.sqrt(variance) > curve.reach:
        return False
    x, weights = rules.panels(line(curve, variance), _NODES)
    squares = curve(x) ** 2
    typical = (squares * weights * rules.normal_density(x, np.array(variance))).sum()
    return bool(squares[[0, -1]].max() * np.exp(-(SPAN**2) / 2) < 1e-18 * (1 + typical))


@dataclass(frozen=True)
class Profile:
    """The mean over the half sum, as a piecewise Chebyshev series in the half difference."""

    edges: Array
    coefficients: Array  # by piece, term and variance of the half sum

    def means(self, variances: Array) -> Array:
        """The means for these variances of the half difference; the half sum's is a new axis."""
        widest, narrowest = np.sqrt(variances.max()), np.sqrt(variances.min())
        grading = 3 * widest / 2.0 ** np.arange(np.log2(widest / narrowest) + 1)
        edges = np.union1d(self.edges, np.union1d(grading, _GAUSSIAN_EDGES * widest))
        edges = edges[edges <= min(SPAN * widest, self.edges[-1])]
        d, weights = rules.panels(edges, _NODES)
        piece = np.searchsorted(self.edges[1:-1], d[:, _NODES // 2])
        lower, upper = self.edges[piece, None], self.edges[piece + 1, None]
        basis = np.polynomial.chebyshev.chebvander(2 * (d - lower) / (upper - lower) - 1, TERMS - 1)
        values = (basis @ self.coefficients[piece]) * weights[..., None]
        return 2 * rules.normal_density(d.ravel(), variances) @ values.reshape(d.size, -1)


@dataclass(frozen=True)
class Pair:
    """The product left(x) right(y), or left(x) right(-y) if mirrored."""

    left: Curve
    right: Curve
    kinks: Array
    mirrored: bool

    def profile(self, variances: Array, widest: float) -> Profile:
        """For half sums of these variances, and half differences of variance up to ``widest``."""
        reach = SPAN * np.sqrt(widest)
        finest = max(min(self.left.narrowest, self.right.narrowest), 2.0**-12)
        kinks = np.concatenate([self.kinks, -self.kinks])
        edges = np.concatenate(
            [
                np.array([0, 2, 5, SPAN]) * np.sqrt(widest),
                finest * 2.0 ** np.arange(max(0, np.log2(np.sqrt(widest) / finest))),
                np.abs(np.subtract.outer(kinks, kinks)).ravel() / 2,
            ]
        )
        marks = np.union1d(np.abs(self.left.edges), np.abs(self.right.edges))
        marks = marks[marks < reach + SPAN * np.sqrt(variances.max())]
        if marks.size > _MOST_EDGES:
            raise ParameterError(
                f"a variance near {variances.max():.3g} spans {marks.size} pieces of the "
                f"transfer function; the limit for two-point means is {_MOST_EDGES}, so lower it"
            )
        scale = self._over_half_sum(np.zeros(1), variances, marks)[1]
        noise = 2e-15 + 1e-16 * marks.size  # the nodes' rounding grows with their distance
        pending = [(*ends, noise) for ends in pairwise(np.unique(edges[edges <= reach]))][::-1]
        done, series = [0.0], []
        while pending:
            lower, upper, tolerance = pending.pop()
            d = rules.spread(lower, upper, rules.chebyshev_nodes(TERMS))
            values, size = self._over_half_sum(d, variances, marks)
            coefficients = rules.chebyshev_transform(TERMS) @ values
            # An error counts by its Gaussian weight, and by the width of its piece.
            error = rules.truncation(coefficients) * np.exp(-(lower**2) / (2 * widest))
            negligible = NEGLIGIBLE if tolerance > 8 * noise else 1e-120
            if error <= tolerance * max(size, scale) + negligible:
                done.append(upper)
                series.append(coefficients)
            elif len(done) + len(pending) < _MOST_EDGES:
                middle = (lower + upper) / 2
                pending += [(middle, upper, 2 * tolerance), (lower, middle, 2 * tolerance)]
            else:
                raise ConvergenceError(
                    f"a two-point mean at a variance near {variances.max():.3g} does not converge "
                    "in doubles; lower g or sigma, or use digits=",
                    tolerance,
                    error / max(size, scale),
                )
        return Profile(np.array(done), np.array(series))

    def _over_half_sum(self, d: Array, variances: Array, marks: Array) -> tuple[Array, float]:
        """The means by half difference and variance, and the size of what was summed."""
        gaussian = _GAUSSIAN_EDGES * np.sqrt(variances.max())
        shifted = [np.abs(marks - d[:, None]), marks + d[:, None], np.tile(gaussian, (d.size, 1))]
        edges = np.sort(np.minimum(np.hstack(shifted), gaussian[-1]), axis=1)
        row, column = np.nonzero(np.diff(edges, axis=1))
        lower, upper = edges[row, column], edges[row, column + 1]
        nodes, weights = rules.gauss(_NODES)
        s = rules.spread(lower, upper, nodes)
        x = np.array([s + d[row, None], s - d[row, None]])
        x = np.array([x, -x])
        first = self.left(x)
        second = first if self.right is self.left else self.right(x)
        products = first * (second[::-1, ::-1] if self.mirrored else second[:, ::-1])
        measure = (upper - lower)[:, None] * weights / 4
        terms = np.array([products.sum(axis=(0, 1)), np.abs(products).sum(axis=(0, 1))]) * measure
        by_panel = rules.normal_density(s, variances).transpose(1, 0, 2) @ terms.transpose(1, 2, 0)
        sums = np.add.reduceat(by_panel, np.searchsorted(row, np.arange(d.size)))
        return sums[..., 0], float(sums[..., 1].max())
