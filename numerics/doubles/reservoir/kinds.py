"""The kinds of unit in a reservoir: the distinct rows of input weights and bias, with their shares.

Where they are too many, a sample stands for them. A plain sample of K rows would be off by some
1/sqrt(K) in the exponent, alike at all times. So its shares are tilted until it has the right
averages over time of waves in the offsets, at one time and at two. What is left averages out.
"""

import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from drivennet.numerics.doubles.rules import Array

_SEED = 1  # a prediction is a function of its arguments
_TIMES = 256  # at which the waves are averaged
_LAGS = 1, 4, 16
_SPANS = 4, 16  # of running means, which a leaky unit feels
_MOST_DRAWS = 2**22  # entries


class Kinds(NamedTuple):
    rows: Array  # (kind, features + 1); the last column is the bias
    shares: Array
    is_exact: bool

    def offsets(self, signal: Array) -> Array:
        """(time, kind)."""
        return signal @ self.rows[:, :-1].T + self.rows[:, -1]


class Units(ABC):
    """The rows of a reservoir under a signal. With an odd function, a row is like its negative."""

    def __init__(self, signal: Array, is_odd: bool) -> None:
        self.signal, self._is_odd = signal, is_odd
        self._known: dict[int, Kinds] = {}
        self._lock = threading.Lock()

    @abstractmethod
    def _all(self, most: int) -> Kinds | None:
        """Every kind, or None if there are far more than ``most``."""

    @abstractmethod
    def _draw(self, count: int, generator: np.random.Generator) -> Array:
        """Rows, as evenly spread as is cheap."""

    @abstractmethod
    def _mean_waves(self, vectors: Array) -> np.ndarray:
        """The exact mean of exp(i row . vector) over the rows, for each vector."""

    def kinds(self, most: int) -> Kinds:
        """At most so many."""
        with self._lock:
            if most not in self._known:
                exact = self._all(most)
                is_few = exact is not None and len(exact.rows) <= most
                self._known[most] = exact if exact and is_few else self._sample(most)
            return self._known[most]

    def _merged(self, rows: Array, shares: Array, is_exact: bool) -> Kinds:
        rows, shares = rows[shares > 0], shares[shares > 0]
        if self._is_odd:
            rows = rows * np.sign(rows[np.arange(len(rows)), (rows != 0).argmax(axis=1), None])
        rows = np.ascontiguousarray(rows + 0.0)
        whole = rows.view(np.dtype((np.void, rows[0].nbytes))).ravel()
        _, first, owner = np.unique(whole, return_index=True, return_inverse=True)
        return Kinds(rows[first], np.bincount(owner, shares) / shares.sum(), is_exact)

    def _sample(self, most: int) -> Kinds:
        generator, count = np.random.default_rng([_SEED, most]), most
        best = self._merged(self._draw(count, generator), np.ones(count), False)
        # Rows that repeat cost nothing, so draw as many as leave few enough distinct ones.
        while (count := count * 3 // 2) <= min(64 * most, _MOST_DRAWS / best.rows.shape[1]):
            drawn = self._merged(self._draw(count, generator), np.ones(count), False)
            if len(drawn.rows) > most:
                break
            best = drawn
        misses = []
        for vectors, wanted in zip(self._waves(), self._targets, strict=True):
            phases = (vectors @ best.rows.T).astype(np.float32)
            misses.append(np.cos(phases).mean(axis=0, dtype=float) - wanted.real)
            if not self._is_odd:
                misses.append(np.sin(phases).mean(axis=0, dtype=float) - wanted.imag)
        return best._replace(shares=_tilted(best.shares, np.array(misses)))

    @cached_property
    def _targets(self) -> list[complex]:
        return [self._mean_waves(vectors).mean() for vectors in self._waves()]

    def _waves(self) -> Iterator[Array]:
        """For each average, its wave vectors as (time, features + 1)."""
        generator, samples = np.random.default_rng(_SEED), len(self.signal)
        times = ((np.arange(_TIMES) + generator.random(_TIMES)) * samples / _TIMES).astype(int)

        def at(lag: int) -> Array:
            return np.column_stack([self.signal[(times - lag) % samples], np.ones(_TIMES)])

        rows = self._draw(256, generator)

        def numbers(vectors: Array) -> Array:
            """From waves that see only the mean square to those that tell which units saturate."""
            size = max(np.sqrt(np.mean((vectors @ rows.T) ** 2)), 1)
            return np.geomspace(0.4 / size, min(2.0, 8 / size), 4)

        now, mean = at(0), np.tile(np.append(self.signal.mean(axis=0), 1), (_TIMES, 1))
        slow = [sum(map(at, range(1, span)), now) / span for span in _SPANS]
        # Wave numbers spread as a Gaussian make a bump of a wave.
        spread = abs(generator.standard_normal((_TIMES, 1)))
        for single in (now, *slow, mean):
            yield from (number * spread * single for number in numbers(single))
        for number, lag, sign in product(numbers(now)[1:3], _LAGS, (-1, 1)):
            yield number * spread * (now + sign * at(lag))


def _tilted(shares: Array, misses: Array) -> Array:
    """The nearest shares, in relative entropy, at which the misses (average, kind) cancel."""
    misses = misses / (np.sqrt(misses**2 @ shares) + 1e-6)[:, None]
    ridge, tilt = 1e-3 * np.eye(len(misses)), np.zeros(len(misses))
    tilted = shares
    for _ in range(30):
        miss = misses @ tilted
        covariance = (misses * tilted) @ misses.T - np.outer(miss, miss)
        step = np.linalg.solve(covariance + ridge, miss + ridge @ tilt)
        change = abs(step @ misses).max()
        tilt -= step / max(change, 1)
        tilted = shares * np.exp(tilt @ misses)
        tilted /= tilted.sum()
        if change < 1e-6:
            break
    return tilted


class RandomUnits(Units):
    """Each weight is plus or minus its feature's scaling with the chance ``connectivity``, else 0.

    The bias is one of ``biases``, independently of the weights.
    """

    def __init__(
        self, signal: Array, is_odd: bool, scalings: Array, connectivity: float, biases: Array
    ) -> None:
        super().__init__(signal, is_odd)
        self._scalings, self._connectivity, self._biases = scalings, connectivity, np.sort(biases)

    def _all(self, most: int) -> Kinds | None:
        chance = self._connectivity
        signs = {-1: chance / 2, 0: 1 - chance, 1: chance / 2}
        choices = [
            [(sign * scaling, share) for sign, share in signs.items() if share]
            if scaling
            else [(0.0, 1.0)]
            for scaling in self._scalings
        ]
        choices.append(list(zip(*np.unique(self._biases, return_counts=True), strict=True)))
        if math.prod(map(len, choices)) > 2 * most:
            return None
        table = np.array(list(product(*choices)))
        return self._merged(table[..., 0], table[..., 1].prod(axis=1), True)

    def _draw(self, count: int, generator: np.random.Generator) -> Array:
        even = np.tile((np.arange(count) + 0.5)[:, None], self._scalings.size + 1)
        even += generator.random(even.shape[1]) - 0.5
        places, chance = generator.permuted(even / count, axis=0), self._connectivity / 2
        signs = (places[:, :-1] > 1 - chance) * 1.0 - (places[:, :-1] < chance)
        biases = self._biases[(places[:, -1] * self._biases.size).astype(int) % self._biases.size]
        return np.column_stack([signs * self._scalings, biases])

    def _mean_waves(self, vectors: Array) -> np.ndarray:
        halves = np.sin((vectors[:, :-1] * self._scalings / 2).astype(np.float32)).astype(float)
        biases, counts = np.unique(self._biases, return_counts=True)
        of_bias = _mean_over_rows(vectors[:, -1:], biases[:, None], counts / counts.sum())
        return (1 - 2 * self._connectivity * halves**2).prod(axis=1) * of_bias


class GivenUnits(Units):
    """The rows of a matrix, each with its bias."""

    def __init__(self, signal: Array, is_odd: bool, weights: Array, biases: Array) -> None:
        super().__init__(signal, is_odd)
        rows = np.column_stack([weights, np.broadcast_to(biases, len(weights))])
        self._exact = self._merged(rows, np.ones(len(rows)), True)

    def _all(self, most: int) -> Kinds:
        return self._exact

    @cached_property
    def _by_strength(self) -> np.ndarray:
        some = self.signal[:: max(len(self.signal) // _TIMES, 1)]
        return np.argsort(sum(self._exact.offsets(sample) ** 2 for sample in some), kind="stable")

    def _draw(self, count: int, generator: np.random.Generator) -> Array:
        order = self._by_strength
        chosen = np.searchsorted(
            self._exact.shares[order].cumsum(), (np.arange(count) + 0.5) / count
        )
        return self._exact.rows[order[chosen]]

    def _mean_waves(self, vectors: Array) -> np.ndarray:
        return _mean_over_rows(vectors, self._exact.rows, self._exact.shares)


def _mean_over_rows(vectors: Array, rows: Array, shares: Array) -> np.ndarray:
    total: Any = 0
    for start in range(0, len(rows), 1024):
        part = slice(start, start + 1024)
        phases = (vectors @ rows[part].T).astype(np.float32)
        total += np.cos(phases) @ shares[part] + 1j * (np.sin(phases) @ shares[part])
    return total
