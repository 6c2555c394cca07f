"""Two-point means at unequal variances, by Mehler's formula.

If u(x) has the coefficients a_n in the Hermite polynomials of a Gaussian x, and v(y) has b_n, then
<u(x) v(y)> = sum_n a_n b_n rho^n, where rho is the correlation of x and y. So one quadrature for
each time serves every pair of times.

Relative to the root mean squares of u and v, the error is below 1e-10 up to |rho| = 0.99, and for
tanh at any rho up to a variance of 16. Otherwise it is at most twice the share of the mean square
that the series leave out: under 1e-4 for relu and hard_tanh there. A share over 1e-3 is refused.
"""

from functools import cache

import numpy as np
from numpy.polynomial import legendre, polynomial
from scipy.special import ndtr, owens_t

from drivennet.derivations.language.means import SLOPE
from drivennet.derivations.model.errors import ConvergenceError, ParameterError
from drivennet.derivations.model.transfer import Transfer
from drivennet.numerics.doubles import rules
from drivennet.numerics.doubles.rules import Array
from drivennet.numerics.doubles.tables import quadrature
from drivennet.numerics.doubles.tables.curve import curve

_TERMS, _BLOCK, _RUN = 2048, 64, 16
# In standard deviations. On such a panel, 20 Legendre polynomials follow the last term to 1e-9.
_EDGES, _NODES = np.linspace(-12, 12, 97), 20
# Shares of the mean square that a series leaves out: at which it stops, and at which it fails.
_NEGLIGIBLE, _TOO_MUCH = 1e-12, 1e-3
_SMALLEST_VARIANCE = 1e-200  # stands for 0


@cache
def _polynomials() -> Array:
    """The orthonormal Hermite polynomials at the nodes, times the root of the Gaussian density."""
    z = rules.panels(_EDGES, _NODES)[0].ravel()
    return rules.hermite(z, _root_density(z), _TERMS)


def _root_density(z: Array) -> Array:
    return np.exp(-(z**2) / 4) / (2 * np.pi) ** 0.25


def _series(z: Array, weights: Array, values: Array) -> Array:
    """The root of what the series leaves of the mean square, and then its coefficients.

    The function has these values on panels that subdivide those of the polynomials. Moving its
    weights to their nodes interpolates the polynomials, which are smooth, and not the function.
    """
    panel = np.searchsorted(_EDGES[1:-1], z[:, _NODES // 2])
    lower, width = _EDGES[panel, None], _EDGES[1] - _EDGES[0]
    weighted = values * _root_density(z)
    basis = legendre.legvander(2 * (z - lower) / width - 1, _NODES - 1)
    by_part = np.einsum("pj,pjk->pk", weights * weighted, basis)
    moments = np.add.reduceat(by_part, np.searchsorted(panel, np.arange(_EDGES.size - 1)))
    moved = (moments @ _from_moments()).ravel()
    square = left = float((weights * weighted**2).sum())
    series = np.zeros(_TERMS + 1)
    for first in range(0, _TERMS, _BLOCK):
        block = series[1 + first : 1 + first + _BLOCK]
        block[:] = _polynomials()[first : first + _BLOCK] @ moved
        left -= float(block @ block)
        if left <= _NEGLIGIBLE * square:
            return series
    series[0] = np.sqrt(left)
    return series


@cache
def _from_moments() -> Array:
    return np.linalg.inv(legendre.legvander(rules.gauss(_NODES)[0], _NODES - 1))


def _mehler(series: Array, one: int, others: np.ndarray, rho: Array) -> Array:
    """What the series leave out counts as one more term, which makes the mean square exact."""
    used = np.flatnonzero(series[one]).max(initial=1)
    terms = series[others, 1 : used + 1] * series[one, 1 : used + 1]
    # Horner's rule in two levels, which takes few calls and meets no long run of denormal powers.
    low = np.vander(np.where(abs(rho) < 1e-15, 0, rho), _RUN, increasing=True)
    runs = np.pad(terms, [(0, 0), (0, -used % _RUN)]).reshape(len(terms), -1, _RUN)
    sums = polynomial.polyval(rho**_RUN, np.einsum("prk,pk->rp", runs, low), tensor=False)
    return sums + series[one, 0] * series[others, 0] * rho ** (2 * _TERMS)


def _both_above(h: Array, k: Array, correlation: Array) -> Array:
    """The chance that two standard Gaussians exceed h and k, by Owen's T function."""
    h, k = (np.where(level == 0, 1e-100, level) for level in (h, k))
    rho = np.clip(correlation, -1 + 1e-16, 1 - 1e-16)
    width = np.sqrt((1 - rho) * (1 + rho))
    sectors = owens_t(h, (k / h - rho) / width) + owens_t(k, (h / k - rho) / width)
    return (ndtr(-h) + ndtr(-k) - (np.sign(h) != np.sign(k))) / 2 - sectors


class PairMeans:
    """The means of phi(x) phi(y), or of phi'(x) phi'(y), among the Gaussians added so far."""

    def __init__(self, transfer: Transfer, order: int, capacity: int) -> None:
        self._transfer, self._function, self._count = transfer, curve(transfer, order), 0
        # The series of a jump converges too slowly, so the jumps' part is taken in closed form.
        self._kinks = np.array(transfer.kinks if order == SLOPE else (), float)
        sides = self._kinks[:, None] + [-1e-12, 1e-12] * np.maximum(1, abs(self._kinks[:, None]))
        self._jumps = np.diff(self._function(sides.reshape(-1, 1)).reshape(-1, 2))[:, 0]
        self._deviations = np.zeros(capacity)
        self._whole, self._steps = np.zeros((2, capacity, _TERMS + 1))

    def add(self, variance: float) -> None:
        """Add a centred Gaussian of this variance."""
        variance = max(variance, _SMALLEST_VARIANCE)
        if not (variance < np.inf and quadrature.covers(self._function, variance)):
            raise ParameterError(
                f"the variance {variance:g} is too large for means of {self._transfer.text!r}"
            )
        latest, deviation = self._count - 1, np.sqrt(variance)
        # Once the variance has settled, so has the series.
        if abs(deviation - self._deviations[latest]) <= 1e-12 * deviation:
            series = self._whole[latest], self._steps[latest]
            deviation = self._deviations[latest]
        else:
            series = self._expanded(deviation)
        self._whole[self._count], self._steps[self._count] = series
        self._deviations[self._count] = deviation
        self._count += 1

    def _expanded(self, deviation: float) -> tuple[Array, Array]:
        """The series of the function, and that of its jumps."""
        own = self._function.edges / deviation
        z, weights = rules.panels(np.union1d(_EDGES, own[abs(own) < _EDGES[-1]]), _NODES)
        values = self._function(deviation * z)
        whole = continuous = _series(z, weights, values)
        steps = np.zeros_like(whole)
        if self._jumps.any():
            staircase = (deviation * z[..., None] > self._kinks) @ self._jumps
            steps, continuous = (_series(z, weights, u) for u in (staircase, values - staircase))
        if continuous[0] ** 2 > _TOO_MUCH * (whole @ whole):
            raise ConvergenceError(
                f"transfer={self._transfer.text!r} is too steep for means over two times at the "
                f"variance {deviation**2:.3g}; lower g or sigma",
                _TOO_MUCH,
                continuous[0] ** 2 / (whole @ whole),
            )
        return whole, steps

    def between(self, one: int, others: np.ndarray, covariances: Array) -> Array:
        """The means of one Gaussian with each of the others, which are numbered as added."""
        own, theirs = self._deviations[one], self._deviations[others]
        rho = np.clip(covariances / own / theirs, -1, 1)
        means = _mehler(self._whole, one, others, rho)
        if self._jumps.any():
            levels = self._kinks[:, None] / own, self._kinks / theirs[:, None, None]
            exact = _both_above(*levels, rho[:, None, None]) @ self._jumps @ self._jumps
            means += exact - _mehler(self._steps, one, others, rho)
        return means
