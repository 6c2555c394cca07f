"""Gaussian means to any number of digits. Orders are those of ``derivations.language.means``."""

from typing import Any

import mpmath
import sympy as sp
from flint import arb

from drivennet.derivations.language.means import PRIMITIVE
from drivennet.derivations.model.errors import ParameterError
from drivennet.derivations.model.transfer import Transfer
from drivennet.numerics.precise.arithmetic import Precision, exact, refine, to_arb
from drivennet.numerics.precise.means.gaussians import gaussians

# A mean can vanish without a symmetry that shows it. Below this share of the integrand's root mean
# square, the digits are counted from that share.
_FLOOR = 1e-10


def mean(order: int, variance: Any, transfer: Transfer, digits: int) -> mpmath.mpf:
    """The mean of phi^(order)(x), for a centred Gaussian x."""
    variance = _checked(0, variance)[1]
    if variance == 0:
        return _without_spread((order,), transfer, digits)
    return refine(
        lambda precision: gaussians(transfer, precision).mean(order, to_arb(variance)),
        digits,
        "the mean",
        transfer,
        scale=lambda precision: _FLOOR * _size(order, variance, transfer, precision),
    )


def pair_mean(
    left: int, right: int, covariance: Any, variance: Any, transfer: Transfer, digits: int
) -> mpmath.mpf:
    """The mean of phi^(left)(x) phi^(right)(y), for centred Gaussians x and y."""
    covariance, variance = _checked(covariance, variance)
    if variance == 0:
        return _without_spread((left, right), transfer, digits)

    def compute(precision: Precision) -> arb:
        moments = to_arb(covariance), to_arb(variance)
        return gaussians(transfer, precision).pair_mean(left, right, *moments, once=True)

    def scale(precision: Precision) -> arb:
        first, second = (_size(order, variance, transfer, precision) for order in (left, right))
        return _FLOOR * first * second

    two_point = covariance not in (0, variance)
    return refine(compute, digits, "the pair mean", transfer, two_point=two_point, scale=scale)


def _checked(covariance: Any, variance: Any) -> tuple[sp.Expr, sp.Expr]:
    covariance, variance = exact(covariance), exact(variance)
    if not abs(covariance) <= variance:
        raise ParameterError(
            f"no Gaussians have the variance {variance.evalf(17)} and the covariance "
            f"{covariance.evalf(17)}; use |c| <= c0"
        )
    return covariance, variance


def _size(order: int, variance: sp.Expr, transfer: Transfer, precision: Precision) -> arb:
    order, moment = min(order, 1) if transfer.kinks else order, to_arb(variance)
    return gaussians(transfer, precision).pair_mean(order, order, moment, moment).mid().sqrt()


def _without_spread(orders: tuple[int, ...], transfer: Transfer, digits: int) -> mpmath.mpf:
    """The limit of a small variance, with x = y: each side of zero has half the weight."""
    sides = [(0, 0) if order == PRIMITIVE else transfer.beside_zero(order) for order in orders]
    value = sp.Add(*(sp.Mul(*side) for side in zip(*sides, strict=True))) / 2
    return refine(lambda _: to_arb(value), digits, "the mean", transfer)
