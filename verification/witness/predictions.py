"""What a statement of the ledger, or a wrong variant of it, predicts for an experiment.

Each function gives one entry per point. Whatever the statement does not itself determine, such as
c0 in the memory curve, comes from ``numerics.theory``.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp
from numpy.polynomial import Chebyshev
from scipy.linalg import eigvalsh_tridiagonal
from scipy.optimize import brentq

from drivennet.derivations.language.algebra import residual
from drivennet.derivations.language.notation import E0, c, c0, c_of, q, tau
from drivennet.derivations.model.transfer import Transfer
from drivennet.numerics import theory
from drivennet.verification.comparisons.evaluation import stationary_values, value_of
from drivennet.verification.harness.evidence import Mismatch
from drivennet.verification.witness.experiment import Experiment, Point

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)


def evaluated(expression: sp.Expr, experiment: Experiment) -> np.ndarray:
    """An expression in g, sigma, c0, q and E0; if it holds tau, at each lag as well."""
    transfer, results = experiment.transfer, []
    for point in experiment.points:
        values = stationary_values(*point, transfer)
        if expression.has(E0):
            values[E0] = theory.ground_state_energy(*point, transfer=transfer)
        if expression.has(tau):
            values[tau] = np.array(experiment.lags)
        results.append(value_of(expression, values, transfer))
    return np.array(results, dtype=float)


def nearest_root(function: Callable[[float], Any], start: float, low: float, high: float) -> float:
    """The zero in [low, high] that is closest to ``start``."""
    sign = np.sign(function(start))
    if sign == 0 or low == high:
        return start
    for reach in np.geomspace(1e-3, 1, 11):
        for end in (start + reach * (high - start), start - reach * (start - low)):
            if np.sign(function(end)) != sign:
                return float(brentq(function, start, end, xtol=1e-10 * high))
    raise Mismatch(f"the statement has no solution between {low:.4g} and {high:.4g}")


def _is_at_rest(values: dict[sp.Expr, Any]) -> bool:
    return bool(values[c0] - values[q] <= 1e-9 * values[c0])


def _solution(
    statement: sp.Eq, unknown: sp.Symbol, values: dict[sp.Expr, Any], transfer: Transfer
) -> float:
    """Solve for c0 or the replica overlap, starting from its entry in ``values``."""
    if unknown == c0 and _is_at_rest(values):
        # A network at rest: the energy balance reads 0 = 0, and only q has an equation.
        return float(values[q])
    low, high = (values[q], 4 * values[c0]) if unknown == c0 else (0.0, values[c0])

    def imbalance(value: float) -> Any:
        return value_of(residual(statement), values | {unknown: value}, transfer)

    # A double root, as for the overlap without input, shows no change of sign.
    if abs(imbalance(values[unknown])) <= 1e-12 * min(values[c0], values[c0] ** 2):
        return float(values[unknown])
    return nearest_root(imbalance, values[unknown], low, high)


def solutions(
    statement: sp.Eq, unknown: sp.Symbol, experiment: Experiment, guess: Callable[..., Any]
) -> np.ndarray:
    """The statement's solution that is nearest to what the theory function ``guess`` gives."""
    transfer, results = experiment.transfer, []
    for point in experiment.points:
        values = stationary_values(*point, transfer) | {unknown: guess(*point, transfer=transfer)}
        results.append(_solution(statement, unknown, values, transfer))
    return np.array(results)


def _along_decay(
    expression: sp.Expr, lags: np.ndarray, point: Point, transfer: Transfer
) -> np.ndarray:
    """An expression in c(tau) at these lags, interpolated because two-point means are costly."""
    values = stationary_values(*point, transfer)
    expression, height = expression.subs(c_of(tau), c), values[c0] - values[q]
    if _is_at_rest(values):
        return np.full(lags.shape, value_of(expression, values | {c: values[c0]}, transfer))

    # The means are smooth in the root of c0 - c, also if the function has a kink.
    def at_depth(depth: np.ndarray) -> np.ndarray:
        positions = {c: values[c0] - height * depth**2}
        return np.broadcast_to(value_of(expression, values | positions, transfer), depth.shape)

    fallen = values[c0] - theory.autocorrelation(lags, *point, transfer=transfer)
    return Chebyshev.interpolate(at_depth, 9, domain=(0, 1))(np.sqrt(abs(fallen) / height))


def autocorrelation(velocity: sp.Expr, experiment: Experiment) -> np.ndarray:
    """c0 plus the integral of a velocity in c(tau), taken along the theory's c(tau).

    That returns c(tau) only if the velocity is right. Unlike solving the differential equation,
    it also works without input, where the motion starts from rest.
    """
    transfer, results = experiment.transfer, []
    edges = np.array([0.0, *(experiment.lags or ())])
    half_widths = np.diff(edges)[:, None] / 2
    lags = edges[:-1, None] + half_widths * (1 + _NODES)
    for point in experiment.points:
        values = stationary_values(*point, transfer)
        is_moving = not _is_at_rest(values)
        speeds = _along_decay(velocity, lags, point, transfer) if is_moving else 0 * lags
        results.append(values[c0] + np.cumsum((half_widths * speeds) @ _WEIGHTS))
    return np.array(results)


def ground_state_energy(well: sp.Expr, experiment: Experiment) -> np.ndarray:
    """The lowest energy in a well W(c(tau)), by finite differences, to about 1e-3."""
    step = 0.04
    lags = step * (np.arange(750) + 0.5)
    # Free ends: the state is even, and a barely bound one is not squeezed.
    kinetic = np.r_[1.0, np.full(lags.size - 2, 2.0), 1.0] / step**2
    hopping = np.full(lags.size - 1, -1 / step**2)
    transfer, results = experiment.transfer, []
    for point in experiment.points:
        diagonal = kinetic + _along_decay(well, lags, point, transfer)
        results.append(eigvalsh_tridiagonal(diagonal, hopping, select="i", select_range=(0, 0))[0])
    return np.array(results)


def coupling_where(criterion: sp.Eq, near: Point, transfer: Transfer) -> float:
    """The g at which a relation between g and the stationary state holds, at this sigma."""

    def imbalance(coupling: float) -> Any:
        values = stationary_values(coupling, near.sigma, transfer)
        return value_of(residual(criterion), values, transfer)

    return nearest_root(imbalance, near.g, 0.5 * near.g, 1.5 * near.g)
