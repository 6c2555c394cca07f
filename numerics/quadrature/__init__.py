"""The Gaussian means by ``mpmath.quad``: slow, plain, and independent of the other engines.

The mathematics is in ``gaussians``. This module repeats it with more digits and other nodes until
two passes agree. An order counts derivatives of phi, and -1 is the primitive that vanishes at 0.
"""

import math
import threading
from functools import lru_cache

import mpmath

from drivennet.derivations.model.errors import ConvergenceError, ParameterError
from drivennet.derivations.model.transfer import Transfer
from drivennet.numerics.quadrature import gaussians
from drivennet.numerics.quadrature.panels import Panels, Real
from drivennet.numerics.quadrature.symmetry import vanishes

_EXTRA_DIGITS = (1, 3, 10, 20, 40, 60, 80)  # of successive passes, until two agree
_LOCK = threading.Lock()  # quad changes the precision of its context as it works
_panels = lru_cache(maxsize=8)(Panels)  # the means of a formula share their mesh and primitive


def mean(order: int, variance: Real, transfer: Transfer) -> Real:
    """The mean of phi^(order)(x), to mpmath's current precision."""
    return _mean((int(order),), *_moments(0, variance), transfer, mpmath.mp.prec)


def pair_mean(left: int, right: int, covariance: Real, variance: Real, transfer: Transfer) -> Real:
    """The mean of phi^(left)(x) phi^(right)(y), to mpmath's current precision."""
    c, c0 = _moments(covariance, variance)
    if c == 0 < c0:
        return mean(left, c0, transfer) * mean(right, c0, transfer)
    return _mean((int(left), int(right)), c, c0, transfer, mpmath.mp.prec)


def _moments(covariance: Real, variance: Real) -> tuple[Real, Real]:
    c, c0 = mpmath.mpmathify(covariance), mpmath.mpmathify(variance)
    # abs() would round to the caller's precision.
    if c.imag or c0.imag or not mpmath.fneg(c0.real, exact=True) <= c.real <= c0.real < math.inf:
        raise ParameterError(f"no Gaussians have c0={c0} and c={c}; use a finite c0 >= |c|")
    return c.real, c0.real


@lru_cache(maxsize=1024)
def _mean(orders: tuple[int, ...], c: Real, c0: Real, transfer: Transfer, bits: int) -> Real:
    what = f"the mean of orders {orders} of {transfer.text!r} at c={c}, c0={c0}"
    gap = min(c0 - c, c0 + c)
    if min(orders) < -1:
        raise ParameterError(f"{what} is not defined; the lowest order is -1")
    if max(orders) > 1 and gap == 0 and (transfer.kinks if c0 else 0 in transfer.kinks):
        raise ParameterError(f"{what} can meet a delta function at a kink; use |c| < c0")
    if vanishes(orders, transfer):
        return mpmath.mpf(0)
    # Far from 1, a moment makes formulas cancel, as exp(x) - 1 does. A bit is 0.3 digits.
    guard = 5 + sum(abs(mpmath.mag(moment)) for moment in (c, c0, gap) if moment) // 10 * 3
    # An integrand that is 0 at every node proves nothing if a kink lies beyond 4 deviations.
    may_be_zero = c0 == 0 or all(float(kink) ** 2 < 16 * c0 for kink in transfer.kinks)
    digits, value, change = math.ceil(bits * math.log10(2)), mpmath.inf, mpmath.inf
    for extra in _EXTRA_DIGITS:
        with _LOCK:
            panels = _panels(transfer, c0, digits + extra, guard)
            before, value = value, gaussians.mean(panels, orders, c)
            change = abs(value - before) / abs(value) if value else mpmath.inf
        if change < mpmath.ldexp(1, -bits) or (value == before == 0 and may_be_zero):
            return mpmath.mpf(value)
    raise ConvergenceError(
        f"{what} did not settle with {extra} more digits: it cancels, or lies in a far tail",
        mpmath.ldexp(1, -bits),
        change,
    )
