"""Every mean as an average over one Gaussian, or two nested.

Two Gaussians of variance c0 and covariance c are x = u + a and y = sign(c) u + b, where u has the
variance |c|, a and b have the variance c0 - |c|, and all three are independent. So a pair mean is
an average over u of a product of two averages, and ``_average`` computes all of them.
"""

from functools import cache
from itertools import pairwise

import sympy as sp

from drivennet.numerics.quadrature.panels import Function, Panels, Real
from drivennet.numerics.quadrature.symmetry import beside_zero


def mean(panels: Panels, orders: tuple[int, ...], c: Real) -> Real:
    mp, c = panels.mp, panels.mp.convert(c)
    if panels.c0 == 0:  # the limit along x = y, in which each side of 0 has half the weight
        sides = zip(*(beside_zero(order, panels.transfer) for order in orders), strict=True)
        return panels.number(sum(sp.Mul(*side) for side in sides) / 2)
    own, sign = mp.sqrt(panels.c0 - abs(c)), mp.sign(c)
    smoothed = {order: _smoothed(panels, order, own) for order in set(orders)}
    if len(orders) == 1:
        return smoothed[orders[0]](mp.zero)
    left, right = (smoothed[order] for order in orders)
    # Smoothing turns a kink into a bend of the width ``own``.
    bends = [kink + k * panels.reach * own / 2 for kink in panels.kinks for k in range(-2, 3)]
    marks = [side * x for x in panels.mesh + bends for side in (1, sign)]
    return _average(panels, lambda u: left(u) * right(sign * u), 0, mp.sqrt(abs(c)), marks)


def _smoothed(panels: Panels, order: int, width: Real) -> Function:
    """The average of phi^(order)(u + a) over a Gaussian a of this width, as a function of u."""
    # Beyond the slope a kink gives delta functions, so those derivatives move to the Gaussian.
    moved = max(0, order - 1) if panels.kinks else 0
    function = panels.function(order - moved)
    if width == 0:
        return function
    typical = max(abs(function(x)) for x in panels.mesh if x * x <= 2 * panels.c0)
    return cache(lambda u: _average(panels, function, u, width, panels.mesh, moved, typical))


def _average(
    panels: Panels,
    f: Function,
    centre: Real,
    width: Real,
    marks: list,
    moved: int = 0,
    typical: Real = 0,
) -> Real:
    """The mean of the ``moved``-th derivative of f, for a Gaussian of this centre and width."""
    mp, step, rate = panels.mp, panels.reach * width / 2, -1 / (2 * width**2)

    def integrand(x: Real) -> Real:
        value = f(x) * mp.exp(rate * (x - centre) ** 2)
        return value * _hermite(moved, (x - centre) / width) if moved else value

    # Edges at multiples of the step let all centres share the values of f.
    first, last = int(mp.floor(centre / step)) - 2, int(mp.ceil(centre / step)) + 2
    edges = [k * step for k in range(first, last + 1)]
    edges = sorted({*edges, *(x for x in marks if edges[0] < x < edges[-1])})
    size = typical * width + sum(abs(integrand((a + b) / 2)) * (b - a) for a, b in pairwise(edges))
    total = mp.fsum(panels.integral(integrand, a, b, size) for a, b in pairwise(edges))
    return total / (mp.sqrt(2 * mp.pi) * width ** (moved + 1))


def _hermite(degree: int, z: Real) -> Real:
    """He_n(z). The n-th derivative of exp(-z^2/2) is (-1)^n He_n(z) exp(-z^2/2)."""
    lower, value = 0, 1
    for n in range(degree):
        lower, value = value, z * value - n * lower
    return value
