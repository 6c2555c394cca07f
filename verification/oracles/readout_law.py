"""The memory of a readout of any size, from the linear network with the same covariances.

To leading order in 1/N a unit's output is <phi'> x plus a residual that is independent from unit
to unit. The covariance matrix and the mean response are then those of a linear network, driven by
the input and by the residuals through the couplings.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import sympy as sp
from scipy import integrate, linalg, optimize

from drivennet.derivations.chapters.claims.optimum import m_K, omega, signal, spectrum
from drivennet.derivations.language.algebra import residual
from drivennet.derivations.language.means import SLOPE, VALUE
from drivennet.derivations.language.notation import K, N, i
from drivennet.derivations.model.transfer import as_transfer
from drivennet.numerics import theory
from drivennet.numerics.doubles import means
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.comparisons.symbolic import right_side_of
from drivennet.verification.harness.evidence import Undecided, expect_true
from drivennet.verification.harness.options import options

_LAG_STEP = 0.25


@dataclass(frozen=True)
class LinearNetwork:
    sigma: float
    drift: np.ndarray
    covariance: np.ndarray

    def signal_covariance(self, lag: float) -> np.ndarray:
        """The outer product of <x z> with itself, per unit of <z^2>, averaged over input
        weights."""
        response = linalg.expm(self.drift * lag)
        return np.asarray(2 * self.sigma**2 * response @ response.T / len(response))


@cache
def equivalent_network(g: float, sigma: float) -> LinearNetwork:
    """One linear network that stands for the tanh network at this point."""
    tanh, size = as_transfer("tanh"), options.size(300, 800)
    c0 = theory.variance(g, sigma)
    slope = means.mean(SLOPE, c0, tanh)
    generator = np.random.default_rng(options.seed_for("equivalent network"))
    # A matrix this small has an eigenvalue well outside its disk now and then, which no large one
    # has.
    for _ in range(20):
        couplings = generator.normal(0, g / np.sqrt(size), (size, size))
        if linalg.eigvals(couplings).real.max() < g:
            break
    else:
        raise Undecided("no coupling matrix had its eigenvalues to the left of its disk's edge")
    drift = slope * couplings - np.eye(size)

    # The residual's autocorrelation is cubic in c, so it has decayed after three decay times.
    lags = _LAG_STEP * np.arange(2 * int(1.5 * theory.decay_time(g, sigma) / _LAG_STEP) + 1)
    covariances = theory.autocorrelation(lags, g, sigma)
    nonlinear = [means.pair_mean(VALUE, VALUE, c, c0, tanh) - slope**2 * c for c in covariances]
    weights = integrate.simpson(np.diag(nonlinear), x=lags)
    step, filtered = linalg.expm(drift * _LAG_STEP), np.zeros((size, size))
    for weight in weights[::-1]:
        filtered = step @ filtered + weight * np.eye(size)
    source = filtered @ couplings @ couplings.T + sigma**2 * np.eye(size)
    return LinearNetwork(sigma, drift, linalg.solve_continuous_lyapunov(drift, -source - source.T))


@cache
def _components(g: float, sigma: float, lags: tuple[float, ...]) -> tuple[np.ndarray, np.ndarray]:
    network = equivalent_network(g, sigma)
    variances, axes = linalg.eigh(network.covariance)
    signals = [(axes * (network.signal_covariance(lag) @ axes)).sum(axis=0) for lag in lags]
    return variances, np.array(signals)


def _summed(expression: sp.Expr, values: dict, tables: dict[sp.IndexedBase, np.ndarray]) -> Any:
    """Carry out the sums over the components, along the last axis. Their index is cyclic."""
    sums = {}
    for node in expression.atoms(sp.Sum):
        _, first, last = node.limits[0]
        # Beyond one turn a range only repeats itself.
        turns, rest = divmod(round(value_of(last - first + 1, values)), values[N])
        index = {i: value_of(first, values) + np.arange(values[N])}
        entries = {
            entry: tables[entry.base].take(
                value_of(entry.indices[0], values | index).astype(int) - 1, axis=-1, mode="wrap"
            )
            for entry in node.atoms(sp.Indexed)
        }
        counts = turns + (np.arange(values[N]) < rest)
        sums[node] = (counts * value_of(node.function, values | entries)).sum(axis=-1)
    return value_of(expression, values | sums)


def ridge_memory(
    statement: sp.Tuple, g: float, sigma: float, fractions: Sequence[float], lags: Sequence[float]
) -> np.ndarray:
    """The step ``readout_size`` on that network, by fraction K/N and lag, in units of K/N."""
    variances, signals = _components(g, sigma, tuple(lags))
    tables, size = {spectrum: variances, signal: signals}, len(variances)
    memory, balance = right_side_of(statement[0], m_K), residual(statement[1])

    def spare(ridge: float, units: float) -> float:
        return float(_summed(balance, {N: size, K: units, omega: ridge}, tables))

    rows = []
    for fraction in fractions:
        units, widest, ridge = fraction * size, 4 * variances.mean() / fraction, 0.0
        if not abs(start := spare(0, units)) < 1e-9:  # all units need no ridge, up to rounding
            is_solved = start * spare(widest, units) < 0
            expect_true(is_solved, "some ridge gives this number of units", {"K/N": fraction})
            ridge = optimize.brentq(spare, 0, widest, (units,), rtol=1e-8)
        rows.append(_summed(memory, {N: size, K: units, omega: ridge}, tables) / fraction)
    return np.array(rows)


def predicted_memory(
    statement: sp.Tuple, g: float, sigma: float, fractions: Sequence[float], lags: Sequence[float]
) -> np.ndarray:
    """The same for a large network: the memory curve times the change that the ridge makes.

    Most of the scatter between matrices is common to all readouts, and cancels in that ratio.
    """
    variances, signals = _components(g, sigma, tuple(lags))
    sparse = signals.sum(axis=1) / variances.mean()
    change = ridge_memory(statement, g, sigma, fractions, lags) / sparse
    return np.asarray(change * theory.memory_curve(list(lags), g, sigma))
