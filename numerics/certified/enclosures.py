"""Proofs by interval arithmetic about expressions in c0 and the one-point means of tanh.

Each ball returned contains the true value: Arb bounds the error of the quadrature, and the tails
beyond its range are bounded here.
"""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from itertools import product

import sympy as sp
from flint import acb, acb_poly, arb, arb_poly, ctx, fmpz_poly

from drivennet.derivations.language.means import PRIMITIVE, VALUE, Mean, PairMean
from drivennet.derivations.language.notation import c0
from drivennet.derivations.model.errors import DrivennetError
from drivennet.numerics.precise.arithmetic import working_bits
from drivennet.numerics.precise.functions import evaluate

COVER_BITS = 34
_MAX_CELLS = 3000

Orders = tuple[int, ...]


class Unproved(DrivennetError):
    """Interval arithmetic did not establish a claim, which may be false."""


@cache
def _polynomial(order: int) -> fmpz_poly:
    """A derivative of tanh, as a polynomial in tanh."""
    if order == VALUE:
        return fmpz_poly([0, 1])
    return _polynomial(order - 1).derivative() * fmpz_poly([1, 0, -1])


@cache
def _majorants(order: int) -> list[tuple[arb, int]]:
    """Pairs (B, k) with |phi^(order)(x)| <= B |x|^k at every x."""
    if order == PRIMITIVE:
        return [(arb(1), 1), (arb(0.5), 2)]
    if order == VALUE:
        return [(arb(1), 0), (arb(1), 1)]
    cells = (arb((2 * index + 1) / 512, 1 / 512) for index in range(256))
    return [(max(arb_poly(_polynomial(order))(cell).abs_upper() for cell in cells), 0)]


def _norm(orders: Orders, variance: arb) -> arb:
    """A bound on the integrand's root mean square, for any variance in the ball."""
    bounds = []
    for factors in product(*map(_majorants, orders)):
        degree = sum(degree for _, degree in factors)
        moment = math.prod(range(1, 2 * degree, 2)) * variance.upper() ** degree
        bounds.append((math.prod(bound for bound, _ in factors) * moment.sqrt()).upper())
    return min(bounds)


@lru_cache(maxsize=20_000)
def _mean_at(orders: Orders, variance: arb, bits: int) -> arb:
    if sum(order + 1 for order in orders) % 2:
        return arb(0)
    polynomial = acb_poly(math.prod((_polynomial(n) for n in orders if n >= 0), start=fmpz_poly(1)))
    primitives, width = orders.count(PRIMITIVE), variance.sqrt()

    def integrand(z: acb, analytic: bool) -> acb:
        x = width * z
        value = polynomial(x.tanh()) * (z * z / -2).exp()
        return value * x.cosh().log(analytic=analytic) ** primitives if primitives else value

    reach = arb(math.ceil(math.sqrt(4 * math.log(2) * bits)))
    goal = arb(2) ** (8 - bits)
    centre = acb.integral(integrand, 0, reach, rel_tol=goal, abs_tol=goal * _norm(orders, variance))
    # Cauchy-Schwarz, with the probability of lying beyond the reach.
    tails = _norm(orders, variance) * (reach / arb(2).sqrt()).erfc().sqrt()
    return centre.real * (2 / arb.pi()).sqrt() + tails * arb(0, 1)


def mean(orders: Orders, variance: arb) -> arb:
    """The mean of a product of tanh's derivatives, for every variance in a ball."""
    # d<F>/dc0 = <F (z^2 - 1)> / (2 c0), and z^2 - 1 has the root mean square sqrt(2).
    slope = (_norm(orders, variance) / (arb(2).sqrt() * variance)).upper()
    # It is also <F''> / 2, which is the better bound at a small variance.
    bends = (
        tuple(order + pair.count(place) for place, order in enumerate(orders))
        for pair in product(range(len(orders)), repeat=2)
    )
    slope = min(slope, (sum((_norm(bend, variance) for bend in bends), arb(0)) / 2).upper())
    return _mean_at(orders, variance.mid(), ctx.prec) + slope * arb(0, variance.rad())


@cache
def _means_in(expression: sp.Expr) -> dict[sp.Expr, Orders]:
    found = {}
    for node in expression.atoms(Mean, PairMean):
        half = len(node.args) // 2
        if set(node.args[half:]) != {c0}:
            raise ValueError(f"{node} is not a one-point mean at the variance c0")
        found[node] = tuple(map(int, node.args[:half]))
    return found


def _naively(expression: sp.Expr, variance: arb) -> arb:
    means = {node: mean(orders, variance) for node, orders in _means_in(expression).items()}
    return evaluate(expression, means | {c0: variance})


@cache
def _derivative(expression: sp.Expr) -> sp.Expr:
    return expression.diff(c0)


def value_of(expression: sp.Expr, variance: arb) -> arb:
    """The value for every variance in a ball.

    The mean value theorem keeps a cancellation between terms from widening the result.
    """
    if variance.is_exact():
        return _naively(expression, variance)
    slope = _naively(_derivative(expression), variance)
    return _naively(expression, variance.mid()) + slope * arb(0, variance.rad())


def slope_of(expression: sp.Expr, variance: arb) -> arb:
    """The derivative by c0, for every variance in a ball."""
    return value_of(_derivative(expression), variance)


def cover(low: arb, high: arb, holds: Callable[[arb], bool], claim: str) -> list[arb]:
    """Balls, ascending, that cover [low, high] and on each of which ``holds``."""
    cells: list[arb] = []
    with working_bits(COVER_BITS):
        # Halving from a power of two lets different proofs share their cells, and so their means.
        pending = [(arb(0), arb(2) ** math.ceil(math.log2(float(high.upper())) + 1e-9))]
        for _ in range(_MAX_CELLS):
            if not pending:
                return cells
            start, end = pending.pop()
            left, right = max(start, low.lower()), min(end, high.upper())
            if left >= right:
                continue
            if right < 1.5 * left and holds(cell := left.union(right)):
                cells.append(cell)
            elif right - left > 1e-7 * left:
                middle = ((start + end) / 2).mid()
                pending += [(middle, end), (start, middle)]
            else:
                break
        raise Unproved(f"could not prove that {claim} near c0 = {float(left):.6g}")


def only_root(expression: sp.Expr, low: arb, high: arb, digits: int) -> arb:
    """Enclose the root in [low, high], and prove that there is no other.

    Wherever the expression could vanish it is shown to rise, which it can do through zero only
    once. A change of sign across the ball then shows that the root is there.
    """
    suspects = []

    def cannot_fall_through_zero(cell: arb) -> bool:
        if value_of(expression, cell) != 0:
            return True
        if rises := slope_of(expression, cell) > 0:
            suspects.append(cell)
        return rises

    cover(low, high, cannot_fall_through_zero, "every root is a rising one")
    if not suspects:
        raise Unproved("there is no root")
    root, radius = suspects[len(suspects) // 2].mid(), arb(10) ** -digits
    with working_bits(COVER_BITS + math.ceil(digits * math.log2(10))):
        for _ in range(12):
            step = value_of(expression, root) / slope_of(expression, root)
            root = (root - step).mid()
            if abs(step) < (radius * root).sqrt() / 1000:
                break
        left, right = ((root * (1 + sign * radius)).mid() for sign in (-1, 1))
        inside = low <= left and right <= high
        if not (inside and _naively(expression, left) < 0 < _naively(expression, right)):
            raise Unproved(f"found no change of sign near c0 = {float(root):.6g}")
        return left.union(right)
