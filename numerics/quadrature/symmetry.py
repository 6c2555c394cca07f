"""Which means are exactly zero, and the values of phi on both sides of 0."""

import math
from functools import lru_cache

import sympy as sp

from drivennet.derivations.model.transfer import Transfer, X


def vanishes(orders: tuple[int, ...], transfer: Transfer) -> bool:
    """Whether the integrand is zero or odd. Quadrature would return noise, with no digit right."""
    if not transfer.kinks and transfer.pieces[0].diff(X, max(0, *orders)) == 0:
        return True
    return math.prod(_parity(order, transfer) for order in orders) == -1


@lru_cache(maxsize=256)
def _parity(order: int, transfer: Transfer) -> int:
    """1 if phi^(order) is even, -1 if it is odd, else 0."""
    if order > 0 and not transfer.is_linear:
        # A derivative forgets the first terms of phi, which may be all that breaks a symmetry.
        start = sum(sum(beside_zero(k, transfer)) / 2 * X**k for k in range(min(order, 2)))
        return (-1) ** order * next((s for s in (1, -1) if transfer.has_parity(s, start)), 0)
    return (-1) ** (order % 2) * (1 if transfer.is_even else -1 if transfer.is_odd else 0)


def beside_zero(order: int, transfer: Transfer) -> list[sp.Expr]:
    """phi^(order) just left and just right of 0."""
    return list(transfer.beside_zero(order)) if order >= 0 else [sp.S.Zero] * 2
