"""Rules for panels that span whole steps: polynomial elements whose integrals are sums.

A panel of M steps has the Lobatto nodes of the trapezoid sum over its steps. With M = DEGREE these
are the steps themselves and the rule is the map's own equation. As M grows it becomes the usual
spectral element, so one solver serves maps and continuous time, and a small leak costs no more.
"""

from functools import cache
from math import factorial
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from drivennet.numerics.doubles.kernels.layout import DEGREE, LEVELS
from drivennet.numerics.doubles.rules import Array


class Elements(NamedTuple):
    """For a panel of unit width with DEGREE * 2**level steps; the last level is continuous."""

    nodes: Array
    weights: Array
    stiffness: Array  # the sum over the steps of the product of two nodes' difference quotients
    series: Array  # takes values at the nodes to Legendre coefficients


def _gauss(recurrence: Array) -> tuple[Array, Array]:
    """The rule of a symmetric measure of unit mass, from its polynomials' recurrence."""
    nodes, vectors = np.linalg.eigh(np.diag(np.sqrt(recurrence), -1))
    return nodes, vectors[0] ** 2


def _element(step: float) -> tuple[Array, ...]:
    """``step`` is 1/M. The work is done on [-1, 1], where that is half a step."""
    n = np.arange(1.0, DEGREE)
    # Hahn's polynomials give the inner nodes, and Gram's the sum over the middles of the steps.
    hahn = n * (n + 2) / ((2 * n + 1) * (2 * n + 3)) * (1 - ((n + 1) * step) ** 2)
    inner, weights = _gauss(hahn[:-1])
    weights *= 2 / 3 * (1 - step**2) / (1 - inner**2)
    nodes, weights = np.r_[-1, inner, 1], np.pad(weights, 1, constant_values=(1 - sum(weights)) / 2)
    middles, measure = _gauss(n**2 / (4 * n**2 - 1) * (1 - (n * step) ** 2))
    series = np.linalg.inv(legendre.legvander(nodes, DEGREE))
    # A polynomial's difference quotient is a finite Taylor sum, in which nothing cancels.
    quotients = 2 * sum(
        legendre.legval(middles, legendre.legder(series, k)) * step ** (k - 1) / factorial(k)
        for k in range(1, DEGREE + 1, 2)
    )
    return (nodes + 1) / 2, weights, quotients * measure @ np.transpose(quotients), series


@cache
def elements() -> Elements:
    steps = [*(2.0 ** -np.arange(LEVELS - 1) / DEGREE), 0.0]
    return Elements(*map(np.array, zip(*map(_element, steps), strict=True)))
