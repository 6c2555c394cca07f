"""Sets the theory beside a simulation's measures."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from drivennet._weights import coupling_of
from drivennet.derivations.model.errors import DrivennetError, MultipleSolutionsError
from drivennet.derivations.model.transfer import as_transfer
from drivennet.numerics import theory
from drivennet.numerics.doubles import means
from drivennet.numerics.doubles.compiled import formulas
from drivennet.numerics.theory import timing
from drivennet.numerics.theory.dispatch import UNSOLVED_ADVICE

_NOTE_ON_SIGNAL = (
    "the stationary theory is for independent noise, and does not describe a run under a signal; "
    "for a reservoir, see drivennet.reservoir.predict"
)


def _mean_square_slope(g: float, sigma: float, **model: Any) -> float:
    variance = theory.variance(g, sigma, **model)
    return means.pair_mean(1, 1, variance, variance, model["transfer"])


def _curvature(g: float, sigma: float, **model: Any) -> float:
    variance = theory.variance(g, sigma, **model)
    # Correlated input has a finite variance, which bends the autocorrelation as the network's does.
    time = model.get("correlation_time")
    external = sigma**2 * formulas().flow_load(time) if time else 0.0
    recurrent = variance and g**2 * means.pair_mean(0, 0, variance, variance, model["transfer"])
    return variance - recurrent - external


PREDICTIONS: dict[str, Callable[..., Any]] = {
    "variance": theory.variance,
    "static_variance": theory.static_variance,
    "autocorrelation": theory.autocorrelation,
    "spectral_radius": theory.spectral_radius,
    "lyapunov_exponent": theory.lyapunov_exponent,
    "replica_overlap": theory.replica_overlap,
    "memory_curve": theory.memory_curve,
    "network_memory_curve": theory.network_memory_curve,
    "memory_capacity": theory.memory_capacity,
    "network_memory_capacity": theory.network_memory_capacity,
    "curvature": _curvature,
    "mean_square_slope": _mean_square_slope,
}


def with_theory(dataset: xr.Dataset, weights: Any = None) -> xr.Dataset:
    """Add ``<name>_theory``. Where there is no single answer, it is NaN and a note says why.

    With the run's ``weights``, the theory is taken at their coupling, ``theory_coupling``.
    """
    model = {key: dataset.attrs[key] for key in timing.KEYWORDS if key in dataset.attrs}
    model["transfer"] = transfer = as_transfer(dataset.attrs["transfer"])
    g, sigma = xr.broadcast(dataset["g"], dataset["sigma"])
    notes: dict[tuple[int, ...], dict[str, None]] = {index: {} for index in np.ndindex(g.shape)}
    added: dict[str, Any] = {}
    if "signal_sha256" in dataset.attrs:
        for reasons in notes.values():
            reasons[_NOTE_ON_SIGNAL] = None
        g = xr.full_like(g, np.nan)
    elif weights is not None:
        gain, obstacle = coupling_of(weights, is_odd=transfer.is_odd)
        for index, reasons in notes.items():
            reasons[_note_on_weights(g.values[index], gain, obstacle)] = None
        # Uncoupled units are the theory's, whatever the matrix.
        g = (g * gain).where((g == 0) | (not obstacle))
    if weights is not None:
        added["theory_coupling"] = (g.dims, g.values)
    for name in dataset.attrs["measure"].split():
        lags = [dataset["lag"].values] if "lag" in dataset[name].dims else []
        values = np.full(dataset[name].shape, np.nan)
        for index, reasons in notes.items():
            point = g.values[index], sigma.values[index]
            if np.isnan(point[0]):
                continue
            try:
                values[index] = PREDICTIONS[name](*lags, *point, **model)
            except MultipleSolutionsError as error:
                # Its own message recommends state=, which a simulation does not take.
                variances = ", ".join(f"{state.variance:.6g}" for state in error.solutions)
                reasons[f"stationary states of variance {variances} coexist"] = None
            except DrivennetError as error:
                reasons[str(error).removesuffix(UNSOLVED_ADVICE)] = None
        added[f"{name}_theory"] = (dataset[name].dims, values)
    added["theory_note"] = (g.dims, np.reshape(["; ".join(r) for r in notes.values()], g.shape))
    return dataset.assign(added)


def _note_on_weights(g: float, gain: float, obstacle: str) -> str:
    if obstacle and g:
        return f"the theory does not describe the matrix of weights: {obstacle}"
    return (
        f"the theory is taken at the coupling {g * gain:.6g}: g={g:g} times {gain:.6g}, which is "
        "sqrt(n) times the root mean square of the weights"
    )
