"""Gaussian means of a periodic function, from its Fourier series.

They fall exponentially with the variance, far below the rounding error of a direct quadrature.
"""

from dataclasses import dataclass

import numpy as np
import sympy as sp

from drivennet.derivations.model.transfer import Transfer, X
from drivennet.numerics.doubles import rules
from drivennet.numerics.doubles.rules import Array
from drivennet.numerics.doubles.tables.curve import TERMS, curve

_HARMONICS = 12  # where the series is used, the next is damped by exp(-288) or more
_NOISE = 1e-14


@dataclass(frozen=True)
class CosineSeries:
    frequencies: Array
    amplitudes: Array

    def converges(self, variance: float) -> bool:
        return bool(variance * self.frequencies[1] ** 2 >= 4)

    def mean(self, variances: Array) -> Array:
        return np.exp(-np.outer(variances, self.frequencies**2 / 2)) @ self.amplitudes


def _frequency(expression: sp.Expr) -> float | None:
    """The common frequency, if x occurs only in sines and cosines of commensurate multiples."""
    waves = [wave for wave in expression.atoms(sp.sin, sp.cos) if wave.args[0].diff(X).is_number]
    rates = [rate for wave in waves if (rate := wave.args[0].diff(X)) != 0]
    if not rates or expression.xreplace({wave: sp.Dummy() for wave in waves}).has(X):
        return None
    ratios = [rate / rates[0] for rate in rates]
    if not all(ratio.is_Rational for ratio in ratios):
        return None
    return abs(float(rates[0] * sp.gcd_list(ratios)))


def cosine_series(transfer: Transfer, order: int) -> CosineSeries | None:
    """The even part of a derivative, or None if the function is not plainly periodic."""
    frequency = _frequency(transfer.expression)
    if frequency is None:
        return None
    function, half = curve(transfer, order), np.pi / frequency
    if half > function.reach:
        return None
    inside = function.edges[np.abs(function.edges) < half]
    x, weights = rules.panels(np.union1d(inside, np.linspace(-half, half, _HARMONICS)), TERMS)
    terms = (function(x) * weights / half).ravel()
    frequencies = frequency * np.arange(_HARMONICS)
    amplitudes = np.cos(np.outer(frequencies, x)) @ terms
    amplitudes[0] /= 2
    amplitudes[np.abs(amplitudes) < _NOISE * np.abs(terms).sum()] = 0
    return CosineSeries(frequencies, amplitudes)
