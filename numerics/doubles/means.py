"""Gaussian means of a transfer function in doubles, by direct quadrature.

Orders count derivatives, and -1 is the primitive. Errors are about 1e-14 of the mean magnitude.
"""

from functools import lru_cache

import numpy as np
from numpy.polynomial import hermite_e

from drivennet.derivations.language.means import PRIMITIVE, SLOPE
from drivennet.derivations.model.errors import ParameterError
from drivennet.derivations.model.transfer import Transfer
from drivennet.numerics.doubles import rules
from drivennet.numerics.doubles.rules import Array
from drivennet.numerics.doubles.tables import quadrature
from drivennet.numerics.doubles.tables.curve import TERMS, Curve, curve

_SMALLEST_VARIANCE = 1e-300  # stands for 0, so that a kink at 0 gives the limit


def mean(order: int, c0: float, transfer: Transfer) -> float:
    """The mean of a derivative for a centred Gaussian of variance ``c0``."""
    # At a kink the higher derivatives are distributions: integrate by parts.
    moved = max(0, order - SLOPE) if transfer.kinks else 0
    function, c0 = _covered(transfer, order - moved, c0)
    x, weights = _rule(quadrature.line(function, c0), c0)
    hermite = hermite_e.hermeval(x / np.sqrt(c0), [0] * moved + [1]) / np.sqrt(c0) ** moved
    return _settled((function(x) * hermite * weights).sum(), c0)


def pair_mean(left: int, right: int, c: float, c0: float, transfer: Transfer) -> float:
    """The mean of the product of two derivatives, at variance ``c0`` and covariance ``c``."""
    return _pair_mean(int(left), int(right), float(c), float(c0), transfer)


@lru_cache(maxsize=8192)  # the audit asks again for each wrong variant of a formula
def _pair_mean(left: int, right: int, c: float, c0: float, transfer: Transfer) -> float:
    if not abs(c) <= c0 * (1 + 1e-12):
        raise ParameterError(f"the covariance c={c} must lie within the variance c0={c0} of 0")
    if transfer.kinks and max(left, right) > SLOPE:
        raise ParameterError(
            f"transfer={transfer.text!r} has a kink, so two-point means end at the first derivative"
        )
    (first, _), (second, variance) = _covered(transfer, left, c0), _covered(transfer, right, c0)
    if abs(c) >= c0:
        edges = np.union1d(quadrature.line(first, variance), quadrature.line(second, variance))
        x, weights = _rule(edges, variance)
        return _settled((first(x) * second(-x if c < 0 else x) * weights).sum(), variance)
    pair = quadrature.Pair(first, second, np.array(transfer.kinks, float), mirrored=c < 0)
    of_sum, of_difference = (variance + abs(c)) / 2, (variance - abs(c)) / 2
    profile = pair.profile(np.array([of_sum]), of_difference)
    return float(profile.means(np.array([of_difference]))[0, 0])


def _settled(value: float, variance: float) -> float:
    """What is left of a mean that vanishes with the variance is 0."""
    return 0.0 if variance == _SMALLEST_VARIANCE and abs(value) < 1e-100 else float(value)


def _rule(edges: Array, variance: float) -> tuple[Array, Array]:
    x, weights = rules.panels(edges, TERMS)
    return x, weights * rules.normal_density(x, np.array(variance))


def _covered(transfer: Transfer, order: int, c0: float) -> tuple[Curve, float]:
    if order < PRIMITIVE or not 0 <= c0 < np.inf:
        raise ParameterError(f"a mean needs order >= -1 and a variance >= 0, not {order} and {c0}")
    function, variance = curve(transfer, int(order)), max(float(c0), _SMALLEST_VARIANCE)
    if not quadrature.covers(function, variance):
        raise ParameterError(
            f"the variance c0={c0:g} is too large for means of {transfer.text!r} in doubles"
        )
    return function, variance
