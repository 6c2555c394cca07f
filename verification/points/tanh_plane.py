"""The theory of tanh over the plane: its quantities by their symbols, and their derivatives."""

import math
from collections import UserDict
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import sympy as sp
from scipy.optimize import brentq

from drivennet.derivations.chapters.claims.dynamics import g_tau
from drivennet.derivations.chapters.claims.mechanisms import C_J
from drivennet.derivations.chapters.claims.optimum import g_opt
from drivennet.derivations.language import notation as n
from drivennet.numerics import theory
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.harness.options import options

STEP = 1e-5
DIFFERENCES = {
    "tolerance": 1e-6,
    "reason": "central differences of relative step 1e-5, on values good to 1e-12",
}


@cache
def slowest_coupling(sigma: float) -> float:
    """Where the decay time peaks."""
    slope = sp.Derivative(n.tau_inf, n.g)
    return float(brentq(lambda g: tanh_values(g, sigma)[slope], 0.5, 2000, rtol=1e-8))


def _jacobian_overlap(lag: Any, g: Any, sigma: Any) -> Any:
    return (1 - theory.quantum_potential(lag, g, sigma)) / theory.spectral_radius(g, sigma) ** 2


_OF_STATE: dict[sp.Expr, Callable[..., Any]] = {
    n.c0: theory.variance,
    n.tau_inf: theory.decay_time,
    n.a: lambda g, sigma: np.sqrt(1 - theory.decay_time(g, sigma) ** -2),
    n.rho: theory.spectral_radius,
    n.lambda_max: theory.lyapunov_exponent,
    n.M: theory.memory_capacity,
    n.M_net: theory.network_memory_capacity,
    n.g_nec: lambda _, sigma: theory.instability_coupling(sigma),
    n.g_c: lambda _, sigma: theory.critical_coupling(sigma),
    g_opt: lambda _, sigma: theory.optimal_coupling(sigma),
    g_tau: lambda _, sigma: np.vectorize(slowest_coupling, otypes=[float])(sigma),
}
_OF_LAG: dict[sp.FunctionClass, Callable[..., Any]] = {
    n.c_of: theory.autocorrelation,
    n.m: theory.memory_curve,
    n.m_net: theory.network_memory_curve,
    C_J: _jacobian_overlap,
}


class TanhValues(UserDict[sp.Expr, Any]):
    """Values for ``value_of`` at given g, sigma and tau, each computed when first asked for.

    A derivative may be of any expression and order, by any of these three. The others stay fixed.
    """

    def __contains__(self, key: Any) -> bool:
        is_operation = isinstance(key, sp.Derivative | sp.Limit)
        return key in self.data or key in _OF_STATE or key.func in _OF_LAG or is_operation

    def __missing__(self, key: sp.Expr) -> Any:
        if key not in self:
            raise KeyError(f"{key} was given no value")
        state = self[n.g], self[n.sigma]
        if key in _OF_STATE:
            self[key] = _OF_STATE[key](*state)
        elif key.func in _OF_LAG:
            self[key] = _OF_LAG[key.func](value_of(key.args[0], self), *state)
        else:
            self[key] = self._difference(key) if key.is_Derivative else self._limit(key)
        return self[key]

    def _moved(self, variable: sp.Symbol, value: Any) -> "TanhValues":
        place = {one: self[one] for one in (n.g, n.sigma, n.tau) if one in self}
        return TanhValues(place | {variable: value})

    def _difference(self, derivative: sp.Derivative) -> Any:
        (variable, count), *others = derivative.variable_count
        order = int(count)
        inner = sp.Derivative(derivative.expr, *others) if others else derivative.expr
        # Near the transition the theory changes over couplings of the size of the input.
        reach = 10 * self[n.sigma if variable == n.g else variable]
        if variable == n.g:
            reach = np.where(reach > 0, np.minimum(reach, self[n.g]), self[n.g])
        step = STEP ** (1 / order) * reach
        terms = (
            (-1) ** k
            * math.comb(order, k)
            * value_of(inner, self._moved(variable, self[variable] + (order - 2 * k) * step))
            for k in range(order + 1)
        )
        return sum(terms) / (2 * step) ** order

    def _limit(self, limit: sp.Limit) -> Any:
        """Of a continuous function of the lag. After 40 decay times nothing is left to decay."""
        body, variable, point, _ = limit.args
        end = 40 * self[n.tau_inf] if point is sp.oo else value_of(point, self)
        return value_of(body, self._moved(variable, end))


def tanh_values(g: Any, sigma: Any) -> TanhValues:
    """The theory's values for tanh at these points."""
    return TanhValues(zip((n.g, n.sigma), np.broadcast_arrays(g, sigma), strict=True))


def inputs() -> np.ndarray:
    """Input amplitudes from 0.05 to 10."""
    return np.geomspace(0.05, 10, options.size(12, 48))


@cache
def tanh_plane() -> TanhValues:
    """A grid of inputs and of couplings from 0.2 to 6 times g_c, jittered by the audit's seed."""
    generator = np.random.default_rng(options.seed_for("plane"))
    sigma = inputs()
    ratios = np.array([0.2, 0.4, 0.6, 0.8, 0.95, 1.05, 1.3, 2, 3.5, 6])[:, None]
    jitter = generator.uniform(0.97, 1.03, (len(ratios), len(sigma)))
    return tanh_values(ratios * jitter * theory.critical_coupling(sigma), sigma)


def _at_lags(place: TanhValues, lags: tuple[float, ...]) -> TanhValues:
    grid = np.broadcast_arrays(place[n.g][..., None], place[n.sigma][..., None], lags)
    return TanhValues(zip((n.g, n.sigma, n.tau), grid, strict=True))


@cache
def over_the_plane(*lags: float) -> tuple[TanhValues, ...]:
    """One point, then the corners, then the plane, so that a wrong relation fails cheaply."""
    plane = tanh_plane()
    corners = (plane[one][np.ix_([0, -1], [0, -1])] for one in (n.g, n.sigma))
    places = tanh_values(1.7, 0.6), tanh_values(*corners), plane
    return tuple(_at_lags(place, lags) for place in places) if lags else places


@cache
def along_transition(weakest: float, strongest: float, count: int) -> tuple[TanhValues, ...]:
    """The transition in the middle of a range of inputs, and then throughout it."""
    noise = np.geomspace(weakest, strongest, count)
    return tuple(
        tanh_values(theory.critical_coupling(one), one) for one in (noise[count // 2], noise)
    )
