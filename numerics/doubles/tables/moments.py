"""One-dimensional means as functions of the variance: a Chebyshev series on each octave.

A Gaussian mean is analytic in the variance whatever the function, kinks included, so the same few
terms reach rounding error for every transfer function, and a lookup costs the same for all.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from drivennet.derivations.language.means import SLOPE, VALUE
from drivennet.derivations.model.errors import ParameterError
from drivennet.derivations.model.transfer import Transfer
from drivennet.numerics.doubles import rules
from drivennet.numerics.doubles.compiled import formulas
from drivennet.numerics.doubles.kernels.layout import LOWEST_OCTAVE, OCTAVES, ORDER, SCAN_DENSITY
from drivennet.numerics.doubles.kernels.look_up import look_up_moments
from drivennet.numerics.doubles.rules import Array
from drivennet.numerics.doubles.tables import quadrature
from drivennet.numerics.doubles.tables.curve import TERMS, Curve, at_origin, curve
from drivennet.numerics.doubles.tables.periodic import cosine_series

# A mean that changes by more across an octave is a Gaussian's tail, not a low power of c0.
STEEP = 40.0


class Moments(NamedTuple):
    """The means at some variances. The step ``slope_covariance`` defines the last three."""

    base: Array  # phi'(0) or 0, whichever is nearer to <phi'>
    shift: Array  # <phi'> - base
    mean: Array  # <phi>
    second_average: Array  # of the slope's covariance, over 0 < c < c0
    first_average: Array
    slope_variance: Array

    @property
    def slope(self) -> Array:
        return self.base + self.shift


def octave_nodes(octave: int) -> Array:
    """The variances at which an octave is sampled."""
    return 2.0 ** (octave + LOWEST_OCTAVE) * (rules.chebyshev_nodes(ORDER) + 3) / 2


@dataclass(frozen=True)
class MomentTable:
    transfer: Transfer
    coefficients: Array  # by octave, field of Moments, and term; see _series
    scan: Array  # rows: a geometric series of variances, their inverses, and means there

    @property
    def ceiling(self) -> float:
        """The largest variance at which states are looked for."""
        return float(self.scan[0, -2])

    @cached_property
    def at_nodes(self) -> Moments:
        """The means at the variances of the scan."""
        return self(self.scan[0])

    @cached_property
    def _growth(self) -> float:
        """The factor by which <phi^2>/c0 grows over the last octave."""
        ratios = self.scan[-1] * self.scan[1]
        return float(ratios[-1] / max(ratios[-1 - SCAN_DENSITY], 1e-300))

    @property
    def explosive(self) -> bool:
        """Whether phi grows faster than linearly, so that any coupling can run away."""
        return self._growth > 1.01

    def runs_away(self, g: float) -> bool:
        """Whether the recurrent input outgrows the variance at the ceiling and beyond."""
        gain = g**2 * self.scan[-1, -1] * self.scan[1, -1]
        return bool(self._growth > 0.99 and gain > 1 - 1e-15)

    def __call__(self, c0: Array) -> Moments:
        return _look_up(self.coefficients, c0)

    def slope_curve(self, octave: int) -> Curve:
        """The slope less this octave's base."""
        return curve(self.transfer, SLOPE, reduced=bool(self.coefficients[octave, 0, 0]))


def tabulate(transfer: Transfer) -> MomentTable:
    """Integrate on every octave, up to the last that the function's growth or detail allows."""
    value, base = at_origin(transfer, VALUE), at_origin(transfer, SLOPE)
    plain = curve(transfer, SLOPE, reduced=False)
    reduced = curve(transfer, SLOPE, reduced=True) if base else plain
    periodic = cosine_series(transfer, SLOPE), cosine_series(transfer, VALUE)
    octaves = []
    for octave in range(OCTAVES):
        variances = octave_nodes(octave)
        if variances[-1] > 2.0**-20 and not quadrature.covers(plain, variances[-1]):
            break
        rows, offset = _integrate(reduced, variances), base
        if base and np.abs(rows[0] + base).max() < np.abs(rows[0]).max():
            rows, offset = _integrate(plain, variances), 0.0
        rows[1] += value
        for row, cosines in enumerate(periodic):
            if cosines and cosines.converges(variances[0]) and not offset:
                rows[row] = cosines.mean(variances)
        rows[1] *= not transfer.is_odd
        series = np.vstack([np.zeros(ORDER + 1), _series(rows)])
        series[0, 0] = offset
        octaves.append(series)
    if len(octaves) < -LOWEST_OCTAVE - 16:
        raise ParameterError(f"transfer={transfer.text!r} grows too fast for doubles; rescale it")
    coefficients = np.array(octaves)
    variances = 2.0 ** (LOWEST_OCTAVE + np.arange(len(octaves) * SCAN_DENSITY) / SCAN_DENSITY)
    at = _look_up(coefficients, variances)
    square = formulas().mean_square(variances, at.mean, at.slope, at.first_average)
    scan = np.array(
        [variances, 1 / variances, at.base, at.shift, at.mean, at.second_average, square]
    )
    return MomentTable(transfer, coefficients, scan)


def _series(rows: Array) -> Array:
    """Each row's Chebyshev coefficients, and then 0; or its logarithm's, and then its sign.

    A mean that is exponentially small, as when only a Gaussian's tail reaches a threshold, keeps
    its relative accuracy only through its logarithm.
    """
    transform, sizes = rules.chebyshev_transform(ORDER).T, np.abs(rows)
    series = np.column_stack([rows @ transform, np.zeros(len(rows))])
    for row in np.flatnonzero(sizes.max(axis=1) > STEEP * sizes.min(axis=1)):
        signs = np.sign(rows[row])
        if sizes[row].min() < 1e-290:
            series[row] *= sizes[row].max() > 1e-140
        elif (signs == signs[0]).all():
            logarithm = np.log(sizes[row]) @ transform
            if rules.truncation(logarithm) < max(
                1e-14 * abs(logarithm[0]), rules.truncation(series[row, :-1]) / sizes[row].min()
            ):
                series[row] = *logarithm, signs[0]
    return series


def _look_up(coefficients: Array, c0: Array) -> Moments:
    values = np.empty((coefficients.shape[1], c0.size))
    look_up_moments(coefficients, np.array(c0, float).ravel(), np.empty(ORDER), values)
    np.maximum(values[3:], 0, out=values[3:])  # variances, which interpolation can take below 0
    return Moments(*values.reshape(len(values), *c0.shape))


def _integrate(slope: Curve, variances: Array) -> Array:
    """The fields of Moments after ``base``, with phi(0) left out of the mean.

    Each is a variance of what remains of phi or its primitive when the leading Hermite terms are
    taken out (the step ``hermite_remainders``), so nothing cancels after squaring.
    """
    unit = np.sqrt(variances[-1])
    edges = quadrature.line(slope, variances[-1], tails=True)
    x, weights = rules.panels(edges, TERMS)
    weights = (weights * rules.normal_density(x, variances, least=-700)).reshape(variances.size, -1)
    weights /= weights.sum(axis=1, keepdims=True)
    widths, origin = np.diff(edges) / unit, edges.size // 2

    def from_origin(values: Array) -> Array:
        left = -rules.remaining_integral(values[:origin], widths[:origin])
        return np.vstack([left, rules.running_integral(values[origin:], widths[origin:])])

    def variance_of(values: Array) -> Array:
        centred = values - np.vecdot(weights, values)[:, None]
        return np.vecdot(weights * centred, centred)

    second = slope(x)
    first = from_origin(second)
    z, zeroth, first, second = (a.ravel() for a in (x / unit, from_origin(first), first, second))
    shift, level, ratio = weights @ second, weights @ first, variances / variances[-1]
    return np.array(
        [
            shift,
            level * unit,
            2 * variance_of(zeroth - np.outer(level, z) - np.outer(shift, z**2 / 2)) / ratio**2,
            variance_of(first - np.outer(shift, z)) / ratio,
            variance_of(second),
        ]
    )
