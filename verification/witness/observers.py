"""Reduces one network's recorded states to the few numbers that a check needs."""

import numpy as np
from scipy.signal import lfilter
from scipy.sparse.linalg import eigs

from drivennet.simulation import seams
from drivennet.simulation.engines.weights import draw_matrix
from drivennet.simulation.transfer_table import curve_of
from drivennet.verification.witness.experiment import Recording, Samples

READOUT_FRACTIONS = (1 / 32, 1 / 4, 1.0)
# The input is averaged over a window, and a lag counts from the window's middle.
READOUT_WINDOW = 0.4
READOUT_LAGS = (0.2, 1.0, 2.2)
_FOLDS = 10
# The fluctuations are taken once per unit of time, but filtering the outputs needs more samples.
FINE_INTERVAL = 0.2
KEPT_TIMES = 8  # at which the state of every unit is kept


def _couplings(recording: Recording) -> np.ndarray:
    experiment = recording.experiment
    matrix = seams.couplings(draw_matrix(experiment.n, experiment.seed, recording.network, "int8"))
    return matrix.entries() * np.float32(recording.point.g * matrix.unit)


def outer_eigenvalues(recording: Recording) -> Samples:
    """The edge of the Jacobian's spectrum at the last recorded state, by Arnoldi iteration."""
    slopes = curve_of(recording.experiment.transfer, 1)(recording.run["trajectory"][-1])
    recurrent = _couplings(recording) * slopes.astype(np.float32)

    def outermost(which: str) -> np.ndarray:
        # Asking for several keeps the iteration from settling on a runner-up.
        start = np.ones(slopes.size, np.float32)
        return eigs(recurrent, 4, which=which, v0=start, ncv=40, tol=1e-3)[0].astype(complex)

    return {
        "jacobian_edge": outermost("LR").real.max() - 1,
        "spectral_radius": abs(outermost("LM")).max(),
    }


def fluctuations(recording: Recording) -> Samples:
    """What the assumptions of the theory take to vanish as N grows."""
    path, whole_times = recording.run["trajectory"], slice(None, None, round(1 / FINE_INTERVAL))
    outputs = curve_of(recording.experiment.transfer, 0)(path)
    states, rates = path[whole_times], outputs[whole_times]
    inputs = rates.astype(np.float32) @ _couplings(recording).T
    kurtosis = np.mean(inputs**4, axis=1) / np.mean(inputs**2, axis=1) ** 2
    covariance = np.mean(states[1:] * states[:-1], axis=1)
    return {
        "variance": np.mean(states**2),
        "covariance": covariance.mean(),
        "covariance_drift": covariance.var(),
        "auxiliary_field": recording.point.g**2 * np.mean(rates**2, axis=1),
        "excess_kurtosis": np.mean((kurtosis - 3.0) ** 2, dtype=float),
        "cross_correlation": _squared_cross_correlation(states),
        "states": states[:KEPT_TIMES].astype(np.float32),
        "state_products": _products(states),
        "output_products": _products(rates),
        "driven_products": driven_covariance(outputs, *recording.point),
    }


def _products(values: np.ndarray) -> np.ndarray:
    """The mean over the units of the product at two times."""
    return (values @ values.T / values.shape[1]).astype(np.float32)


def driven_covariance(outputs: np.ndarray, g: float, sigma: float) -> np.ndarray:
    """That of a leaky unit in white noise and in a noise with the correlation Q_1 of these outputs.

    It is given at whole times, and the unit takes some of them to forget the first sample. The
    filter is exact for outputs that are linear between their samples.
    """
    decay = np.exp(-FINE_INTERVAL)
    newest = 1 - (1 - decay) / FINE_INTERVAL
    filtered = lfilter([newest, 1 - decay - newest], [1, -decay], outputs, axis=0)
    recurrent = _products(filtered[:: round(1 / FINE_INTERVAL)])
    times = np.arange(len(recurrent))
    return (g**2 * recurrent + sigma**2 * np.exp(-abs(times[:, None] - times))).astype(np.float32)


def _squared_cross_correlation(states: np.ndarray) -> np.ndarray:
    """The mean of <x_i x_j>^2 / c0^2 over pairs of different units.

    Its two factors come from the first and last third of the run, so their errors are independent.
    """
    third, n = len(states) // 3, states.shape[1]
    early, late = states[:third], states[-third:]
    diagonal = np.mean(early**2, axis=0) @ np.mean(late**2, axis=0)
    return (np.mean((early @ late.T) ** 2) - diagonal) / (n * (n - 1) * np.mean(states**2) ** 2)


def readout(recording: Recording) -> Samples:
    """The memory of least-squares readouts, by fraction of the units and lag, in units of K/N."""
    states, signal = recording.run["trajectory"], recording.run["input"]
    shifts = [round(lag / READOUT_WINDOW + 0.5) for lag in READOUT_LAGS]
    first, n = max(shifts), states.shape[1]
    targets = np.stack([signal[first - shift : -shift] for shift in shifts], axis=1)
    folds = np.array_split(np.hstack([states[first:], targets]), _FOLDS)
    moments = np.stack([fold.T @ fold for fold in folds])
    training_samples = len(targets) * (1 - 1 / _FOLDS)
    scores, memories = [], []
    for fraction in READOUT_FRACTIONS:
        size = round(fraction * n)
        groups = np.arange(n).reshape(-1, size)
        error = np.mean([_held_out_error(moments, units, n) for units in groups], axis=0)
        # Fitting K weights to finitely many samples raises the error by a known factor.
        ideal_error = error / (1 + size / (training_samples - size - 1))
        scores.append((1 - error) / (fraction * READOUT_WINDOW))
        memories.append((1 - ideal_error) / (fraction * READOUT_WINDOW))
    return {"held_out_score": np.array(scores), "readout_memory": np.array(memories)}


def _held_out_error(moments: np.ndarray, units: np.ndarray, n: int) -> np.ndarray:
    """The relative squared error on each fold of the readout fitted to all the others."""
    gram, cross = moments[:, units[:, None], units], moments[:, units, n:]
    weights = np.linalg.solve(gram.sum(axis=0) - gram, cross.sum(axis=0) - cross)
    explained = np.sum(weights * (2 * cross - gram @ weights), axis=(0, 1))
    return 1 - explained / np.diagonal(moments.sum(axis=0))[n:]
