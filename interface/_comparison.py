"""Sets the theory beside a simulation's measures."""

from collections.abc import Callable
from inspect import signature
from typing import Any

import numpy as np
import xarray as xr

from drivennet.derivations.model.errors import DrivennetError, MultipleSolutionsError
from drivennet.derivations.model.transfer import Transfer, as_transfer
from drivennet.numerics import theory
from drivennet.numerics.doubles import means


def _mean_square_slope(g: float, sigma: float, transfer: Transfer) -> float:
    variance = theory.variance(g, sigma, transfer=transfer)
    return means.pair_mean(1, 1, variance, variance, transfer)


def _curvature(g: float, sigma: float, transfer: Transfer) -> float:
    variance = theory.variance(g, sigma, transfer=transfer)
    return variance and variance - g**2 * means.pair_mean(0, 0, variance, variance, transfer)


PREDICTIONS: dict[str, Callable[..., Any]] = {
    "variance": theory.variance,
    "static_variance": theory.static_variance,
    "autocorrelation": theory.autocorrelation,
    "spectral_radius": theory.spectral_radius,
    "lyapunov_exponent": theory.lyapunov_exponent,
    "replica_overlap": theory.replica_overlap,
    "memory_curve": theory.memory_curve,
    "network_memory_curve": theory.network_memory_curve,
    "curvature": _curvature,
    "mean_square_slope": _mean_square_slope,
}


def with_theory(dataset: xr.Dataset) -> xr.Dataset:
    """Add ``<name>_theory``. Where there is no single answer, it is NaN and a note says why."""
    transfer = as_transfer(dataset.attrs["transfer"])
    g, sigma = xr.broadcast(dataset["g"], dataset["sigma"])
    notes: dict[tuple[int, ...], dict[str, None]] = {index: {} for index in np.ndindex(g.shape)}
    added: dict[str, Any] = {}
    model = {
        key: dataset.attrs[key] for key in ("leak", "correlation_time") if key in dataset.attrs
    }
    for name in dataset.attrs["measure"].split():
        lags = [dataset["lag"].values] if "lag" in dataset[name].dims else []
        values = np.full(dataset[name].shape, np.nan)
        for index, reasons in notes.items():
            point = g.values[index], sigma.values[index]
            try:
                if lacking := sorted(model.keys() - signature(PREDICTIONS[name]).parameters.keys()):
                    raise DrivennetError(f"the theory of {name} takes no {' or '.join(lacking)}")
                values[index] = PREDICTIONS[name](*lags, *point, transfer=transfer, **model)
            except MultipleSolutionsError as error:
                # Its own message recommends state=, which a simulation does not take.
                variances = ", ".join(f"{state.variance:.6g}" for state in error.solutions)
                reasons[f"stationary states of variance {variances} coexist"] = None
            except DrivennetError as error:
                reasons[str(error)] = None
        added[f"{name}_theory"] = (dataset[name].dims, values)
    added["theory_note"] = (g.dims, np.reshape(["; ".join(r) for r in notes.values()], g.shape))
    return dataset.assign(added)
