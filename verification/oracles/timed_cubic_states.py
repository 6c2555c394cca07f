"""Stationary states of cubic transfer functions, in maps and with correlated input.

Given phi, c0 and q, the static part fixes g. The autocorrelation is then what a linear network
makes of its own nonlinear force and of the input, which fills the rest of the variance. That is
iterated with Fourier transforms, and the choice is a state if some input is needed.
"""

from functools import cache
from itertools import product
from typing import Any

import numpy as np
import sympy as sp
from scipy.fft import dct, idct

from drivennet.derivations.language.means import Mean, PairMean
from drivennet.derivations.language.notation import c0, ell, g, q, sigma, tau_s, x
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.oracles.polynomial_means import for_polynomial

COEFFICIENTS = sp.symbols("b_0:4", real=True)
CUBIC = sum(factor * x**power for power, factor in enumerate(COEFFICIENTS))
# The means of phi and of its slope, then b_2 and b_3: from an output that is nearly odd to one that
# is nearly constant, and from linear to cubic.
_GRID = (0.01, 0.1, -0.3, 10), (0.5,), (0, 0.06, 0.3), (-0.2, 0, 0.03)
_VARIANCES, _STATIC_SHARES = (0.05, 1, 8), (0.003, 0.03, 0.3, 0.9)
_SCALES = (1, 1), (0.01, 100), (100, 0.1)  # of the output and the activity; a state stays one
_TIMINGS = (1, 0), (0.7, 0), (0.25, 0), (1, 3), (0.5, 0.5), (0, 0.3), (0, 4)  # leak, time
_LAGS, _SWEEPS = 193, 50
_BOX = 30  # decay times, in continuous time


def _linear_network(rate: Any, leak: float, time: float) -> tuple[Any, Any]:
    """Its transfer function by frequency, and its autocorrelation at sigma = 1."""
    angle, kept = np.linspace(0, np.pi, _LAGS), 1 - leak
    if not leak:
        step = _BOX * np.maximum(1 / rate, time) / (_LAGS - 1)
        lag = step * np.arange(_LAGS)
        modes = np.exp(-rate * lag) / rate - time * np.exp(-lag / time)
        return 1 / (rate**2 + (angle / step) ** 2), modes * (1 + time) / (1 - (rate * time) ** 2)

    def response(rate: Any) -> Any:
        return 1 / (rate**2 + kept * (2 * np.sin(angle / 2) / leak) ** 2)

    spectrum = 1 / np.abs(1 - (np.exp(-leak / time) if time else 0) * np.exp(1j * angle)) ** 2
    uncoupled = idct(spectrum * response(1), 1)[0]
    return response(rate), idct(spectrum * response(rate), 1) / uncoupled


def _states_with(leak: float, time: float) -> Any:
    """Rows of the four coefficients, c0, q, g, sigma, the leak and the correlation time."""
    choices = np.array(list(product(*_GRID, _VARIANCES, _STATIC_SHARES)))
    mean, slope, b2, b3, variance, share = choices.T
    static, dynamic = share * variance, (1 - share) * variance
    # Mehler's series of f_phi, and the same in powers of the height above q.
    series = mean**2, slope**2, 2 * b2**2, 6 * b3**2
    coupling = static / sum(term * static**power for power, term in enumerate(series))
    gain = coupling * (series[1] + 2 * series[2] * static + 3 * series[3] * static**2)
    square = coupling * (series[2] + 3 * series[3] * static) * dynamic
    cube = coupling * series[3] * dynamic**2
    # A force that is several times the restoring one leaves no room for input.
    chosen = (gain < 1) & (square + cube < 2 * (1 - gain))
    response, driven = _linear_network(np.sqrt(1 - gain[chosen, None]), leak, time)
    square, cube = square[chosen, None], cube[chosen, None]
    height = driven / driven[:, :1]
    for _ in range(_SWEEPS):
        forced = idct(response * dct((square + cube * height) * height**2, 1), 1)
        drive = (1 - forced[:, :1]) / driven[:, :1]
        height, before = np.clip(forced + drive * driven, 0, 1), height
    is_state = (np.abs(height - before).max(1) < 1e-12) & (height[:, -1] < 1e-10) & (drive.T[0] > 0)
    factors = mean - b2 * variance, slope - 3 * b3 * variance, b2, b3
    rows = np.column_stack([*factors, variance, static, np.sqrt(coupling)])[chosen][is_state]
    noise = np.sqrt(drive[is_state, 0] * dynamic[chosen][is_state])
    return np.column_stack([rows, noise, leak + 0 * noise, time + 0 * noise])


@cache
def timed_states() -> dict[sp.Expr, Any]:
    """Good to 1e-10 in maps. In continuous time the grid errs by 1e-4 of the force's part."""
    rows = np.concatenate([_states_with(*timing) for timing in _TIMINGS])
    dimensions = [[1, 1, 1, 1, 0, 0, -1, 0, 0, 0], [0, -1, -2, -3, 2, 2, 1, 1, 0, 0]]
    rows = np.concatenate([rows * units for units in np.exp(np.log(_SCALES) @ dimensions)])
    return dict(zip((*COEFFICIENTS, c0, q, g, sigma, ell, tau_s), rows.T, strict=True))


@cache
def _mean(node: sp.Expr) -> Any:
    return value_of(sp.S(for_polynomial(node, CUBIC)), timed_states())


def in_timed_states(expression: sp.Expr) -> Any:
    """The values of an expression in g, sigma, c0, q and the means, in some thousand states."""
    means = {mean: _mean(mean) for mean in expression.atoms(Mean, PairMean)}
    values = timed_states() | means
    larger = {
        node: np.maximum(*(value_of(side, values) for side in node.args))
        for node in expression.atoms(sp.Max)
    }
    return value_of(expression, values | larger)
