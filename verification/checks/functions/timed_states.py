"""States of maps and with correlated input, and the exponent that the ledger gives them."""

import functools
from dataclasses import dataclass

import numpy as np
import sympy as sp
from numpy.polynomial import Chebyshev
from numpy.polynomial.chebyshev import chebpts2
from scipy.linalg.lapack import dpttrf

from drivennet.derivations import ledger
from drivennet.derivations.language import notation as n
from drivennet.derivations.language.algebra import residual
from drivennet.derivations.language.means import PairMean
from drivennet.numerics import theory
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.harness.evidence import Undecided
from drivennet.verification.harness.footprints import cache
from drivennet.verification.points.states import State

_REACH = 24  # decay times, after which the well is below 1e-10 of its depth
_SMOOTH = 1e-9  # the last coefficients of the well's series, relative to its depth


@functools.cache
def result(name, *arguments, **keywords):
    """What a public function returns. With a static part each call is slow."""
    return getattr(theory, name)(*arguments, **keywords)


@dataclass(frozen=True)
class TimedState(State):
    leak: float | None
    time: float

    def __call__(self, name, *leading):
        return result(name, *leading, self.g, self.sigma, state=self.index, **self.model)

    @property
    def model(self):
        return {"transfer": self.transfer, "leak": self.leak, "correlation_time": self.time}

    @property
    def point(self):
        return super().point | {"leak": self.leak, "correlation_time": self.time}

    @property
    def values(self):
        values = super().values | {n.tau_s: self.time}
        if self.leak:
            kept = np.exp(-self.leak / self.time) if self.time else 0
            values |= {n.ell: self.leak, n.b: 1 - self.leak, n.r: kept}
        return values


def timed_states_at(g, sigma, transfer, leak, time):
    found = result(
        "stationary_states", g, sigma, transfer=transfer, leak=leak, correlation_time=time
    )
    return [TimedState(g, sigma, transfer, index, leak, time) for index in range(len(found))]


def timed_states_up_to(g, *others):
    """The states at this coupling, lowered until there are some."""
    for lowered in g * 0.7 ** np.arange(20):
        if found := timed_states_at(round(float(lowered), 6), *others):
            return found
    return []


@cache
def _along_the_fall(mean, transfer, variance, static):
    """A two-point mean as a series in the root of c0 - c, in which a kink leaves it smooth."""
    (position,) = mean.atoms(n.c_of)
    for degree in (16, 32, 64, 128):
        roots = (1 + chebpts2(degree + 1)) / 2 * np.sqrt(variance - static)
        means = value_of(mean, {position: variance - roots**2, n.c0: variance}, transfer)
        series = Chebyshev.fit(roots, means, degree)
        if np.abs(series.coef[-2:]).max() <= _SMOOTH * np.abs(means).max():
            return series
    raise Undecided(f"{mean} needs more than {degree} terms at the variance {variance}")


def _exponent_on_a_grid(state, wave, step, growth):
    """The least exponent at which the three-term equation's matrix is positive, by bisection."""
    (mean,) = wave.atoms(PairMean)
    lags = step * np.arange(int(_REACH * state("decay_time") / step) + 3)
    variance, static = state("variance"), state("static_variance")
    # The lags are many, so they are not kept.
    fall = theory.autocorrelation(lags, state.g, state.sigma, state=state.index, **state.model)
    roots = np.sqrt(np.maximum(variance - fall, 0))
    means = _along_the_fall(mean, state.transfer, variance, static)(roots)
    own, beside = (wave.diff(n.psi(lag)) for lag in (n.k, n.k + 1))

    def is_above(exponent):
        values = state.values | {mean: means, n.lambda_max: exponent, n.L: growth(exponent)}
        diagonal, hop = value_of(own, values), -value_of(beside, values)
        if diagonal[-1] <= 2 * hop:
            return False
        # Beyond the grid psi is geometric, and lag zero is shared with the negative lags.
        diagonal[-1] = (diagonal[-1] + np.sqrt(diagonal[-1] ** 2 - 4 * hop**2)) / 2
        diagonal[0] /= 2
        return dpttrf(diagonal, np.full(lags.size - 1, -hop))[2] == 0

    # From a bracket that misses, the result is one of its ends, and no comparison passes.
    low, high = state("lyapunov_exponent") + np.array([-2e-3, 2e-3])
    while high - low > 1e-11:
        middle = (low + high) / 2
        low, high = (low, middle) if is_above(middle) else (middle, high)
    return (low + high) / 2


def ledger_exponent(state, statement=None):
    """By ``map_exponent`` or ``correlated_exponent``, from the returned autocorrelation."""
    if state.leak:
        wave, rate = statement or ledger.statement("map_exponent")
        (factor,) = sp.solve(rate, n.L)
        factor = sp.lambdify([n.lambda_max, n.ell], factor, "math")
        return _exponent_on_a_grid(
            state, residual(wave), state.leak, lambda x: factor(x, state.leak)
        )
    wave = residual(ledger.statement("correlated_exponent") if statement is None else statement)
    found = []
    for step in np.array([0.08, 0.04, 0.02]) / max(1, state("spectral_radius")):
        bend = (n.psi(n.k + 1) - 2 * n.psi(n.k) + n.psi(n.k - 1)) / step**2
        stepped = wave.xreplace({n.psi(n.tau).diff(n.tau, 2): bend, n.psi(n.tau): n.psi(n.k)})
        found.append(_exponent_on_a_grid(state, stepped, step, np.exp))
    return np.dot(found, [1, -20, 64]) / 45  # Richardson's rule, which leaves the sixth order
