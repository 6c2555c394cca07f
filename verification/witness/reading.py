"""Evaluates both sides of an assumption on simulated networks, and lets N grow.

Values have the axes network, point and pair of times, and a sum over units adds one in front.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from drivennet.derivations.language.algebra import residual
from drivennet.derivations.language.fields.notation import Q1, Q2, Average, Field, x, x_tilde
from drivennet.derivations.language.means import VALUE, PairMean
from drivennet.derivations.language.notation import C_phi, C_xx, N, c0, c_of, g, phi, s, sigma, t
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.harness.alterations.generate import relations_of
from drivennet.verification.harness.evidence import Mismatch
from drivennet.verification.oracles.hermite_series import pair_means
from drivennet.verification.witness.experiment import Experiment, Samples
from drivennet.verification.witness.observers import KEPT_TIMES
from drivennet.verification.witness.shrinking import expect_shrinking

# A deviation under this share of the sides' sampling error, 1/sqrt(N) of their size, counts as that
# much. Otherwise the rounding error of an identity, as for a linear unit, would have to shrink.
RESOLUTION = 0.01

Place = Mapping[sp.Symbol, Any]


@dataclass(frozen=True)
class Reading:
    """What the names in a statement stand for in one experiment, and the times to look at."""

    experiment: Experiment
    place: Place
    # By name, from the values of a function's arguments, or of a field's units and times.
    functions: Mapping[str, Callable[..., Any]]
    mean: Callable[[sp.Expr, Callable[[sp.Expr], Any]], Any] | None = None

    def __call__(self, node: sp.Expr, bound: Place | None = None) -> Any:
        couplings, noises = np.array(self.experiment.points).T[..., None]
        place = bound or {N: self.experiment.n, g: couplings, sigma: noises, **self.place}
        if node.is_Atom and (node in place or node.is_number):
            return place[node] if node in place else float(node)
        if isinstance(node, sp.Limit):
            body, variable, point, _ = node.args
            # It is the ladder of sizes that takes N to infinity.
            is_ladder = (variable, point) == (N, sp.oo)
            return self(body, place if is_ladder else {**place, variable: self(point, place)})
        if isinstance(node, sp.Sum) and len(node.limits) == 1:
            ((index, low, high),) = node.limits
            units = np.arange(self(low, place), self(high, place) + 1).reshape(-1, 1, 1, 1)
            terms = self(node.function, {**place, index: units})
            return np.broadcast_arrays(terms, units)[0].sum(axis=0, dtype=float)
        if isinstance(node, PairMean):
            left, right, *moments = (self(argument, place) for argument in node.args)
            return pair_means(self.experiment.transfer, int(left), int(right), *moments)
        if isinstance(node, Average) and self.mean is not None:
            return self.mean(node.args[0], lambda part: self(part, place))
        if node.is_Atom or isinstance(node, AppliedUndef):
            if node.name not in self.functions:
                raise Mismatch(f"{node.name} is nothing that these networks have")
            labels = (*node.units, *node.times) if isinstance(node, Field) else node.args
            indices = (np.asarray(self(label, place)).astype(int) for label in labels)
            return self.functions[node.name](*indices)
        parts = {part: self(part, place) for part in node.args}
        return value_of(node, parts, self.experiment.transfer)


def _entries(products: np.ndarray) -> Callable[..., np.ndarray]:
    return lambda first, second: products[:, :, first, second].astype(float)


def _by_lag(products: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    """The mean over the run of the products at a lag."""

    def at(lags: np.ndarray) -> np.ndarray:
        distinct, position = np.unique(lags, return_inverse=True)
        means = [np.diagonal(products, lag, 2, 3).mean(axis=-1, dtype=float) for lag in distinct]
        return np.stack(means, axis=-1)[..., position.ravel()]

    return at


def _pairs_of_times(times: np.ndarray) -> dict[sp.Symbol, np.ndarray]:
    """Lags of 0, 1 and 2 in turn: at longer ones little correlation is left to get wrong."""
    return {t: times, s: times - times % 3}


def over_networks(experiment: Experiment, samples: Samples) -> Reading:
    """The states are those of one network, and their correlation is the mean over all networks."""
    states = samples["states"]

    def state(units: np.ndarray, times: np.ndarray) -> np.ndarray:
        # Units have no order, so the one after the last may as well be the first.
        return np.moveaxis(states[:, :, times][..., (units.ravel() - 1) % experiment.n], -1, 0)

    correlation = _entries(samples["state_products"].mean(axis=0, keepdims=True, dtype=float))
    functions = {x.name: state, C_xx.name: correlation}
    return Reading(experiment, _pairs_of_times(np.arange(1, KEPT_TIMES)), functions)


def over_units(experiment: Experiment, samples: Samples) -> Reading:
    """A correlation is a mean over one network's units, and c is its mean over the run."""
    products = samples["state_products"]
    functions = {C_xx.name: _entries(products), c_of.name: _by_lag(products)}
    # In the first half of the run, so that a sum of two times is still a lag within it.
    return Reading(experiment, _pairs_of_times(np.arange(products.shape[-1] // 2)), functions)


def over_time(experiment: Experiment, samples: Samples) -> Reading:
    """A correlation is a mean over one network's units and, as it is stationary, over the run."""
    states, outputs = (_by_lag(samples[name]) for name in ("state_products", "output_products"))
    variance = states(np.array([0]))
    functions = {
        # The two means run over different times, so nothing else keeps one below the other.
        C_xx.name: lambda first, second: np.clip(states(first - second), -variance, variance),
        C_phi.name: lambda first, second: outputs(first - second),
    }
    return Reading(experiment, {t: np.array([1]), s: np.array([0]), c0: variance}, functions)


def in_own_field(experiment: Experiment, samples: Samples) -> Reading:
    """Q_1 is one network's field, Q_2 is zero, and a mean is that of a unit in this field."""
    outputs, driven = (_entries(samples[name]) for name in ("output_products", "driven_products"))
    couplings = np.array(experiment.points)[:, :1]

    def mean(product: sp.Expr, read: Callable[[sp.Expr], Any]) -> Any:
        if not x.fields_in(product) and x_tilde.fields_in(product):
            return 0.0  # without Q_2 the weight is normalised, whatever Q_1 is
        states = sorted(x.fields_in(product), key=str)
        if not states or product != phi(states[0]) * phi(states[-1]):
            raise Mismatch("the mean is not that of two outputs")
        first, second = (np.asarray(read(states[k].times[0])).astype(int) for k in (0, -1))
        # The variances differ as 1/sqrt(N), and taking their mean errs by the square of that.
        variance = (driven(first, first) + driven(second, second)) / 2
        return pair_means(experiment.transfer, VALUE, VALUE, driven(first, second), variance)

    functions = {Q1.name: lambda *times: couplings**2 * outputs(*times), Q2.name: lambda *_: 0.0}
    # Late enough for the unit to have forgotten its start, and far enough apart to be independent.
    times = np.array([20, 40, 58])
    return Reading(experiment, {t: times, s: times - 1}, functions, mean)


def expect_in_the_limit(
    statement: sp.Basic,
    ladder: Sequence[Experiment],
    reading: Callable[[Experiment, Samples], Reading],
) -> None:
    """Require that the two sides of each equation close in at least like 1/sqrt(N)."""

    def deviation(experiment: Experiment, samples: Samples) -> np.ndarray:
        read = reading(experiment, samples)
        products = samples["output_products" if statement.has(C_phi, phi) else "state_products"]
        size = np.diagonal(products, 0, 2, 3).mean(axis=(0, 2), dtype=float)
        floor = np.zeros((experiment.networks, 1, 1)) + (RESOLUTION * size[:, None]) ** 2
        squares = sum(read(residual(part)) ** 2 for part in relations_of(statement))
        return np.mean(squares + floor / experiment.n, axis=-1)

    expect_shrinking(ladder, deviation, "the difference of the two sides")
