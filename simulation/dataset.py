"""Puts the networks' outcomes into a labelled dataset."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from drivennet.simulation.measures.catalogue import MEASURES
from drivennet.simulation.measures.statistics import combine_networks
from drivennet.simulation.network import Outcome
from drivennet.simulation.settings import Settings


def build_dataset(
    settings: Settings, g: np.ndarray, sigma: np.ndarray, outcomes: Sequence[Sequence[Outcome]]
) -> xr.Dataset:
    """``outcomes[network][point]``, with g as the points' outer loop. Raises a point's error."""
    axes = {"g": g, "sigma": sigma}
    grid = [name for name, axis in axes.items() if axis.ndim]

    def gather(name: str) -> np.ndarray:
        stacked = np.array([[_succeeded(outcome)[name] for outcome in row] for row in outcomes])
        return stacked.reshape(len(outcomes), *g.shape, *sigma.shape, *stacked.shape[2:])

    coordinates: dict[str, Any] = dict(axes)
    variables: dict[str, Any] = {}
    if settings.networks > 1:
        covers = f"includes the scatter between {settings.networks} networks"
    else:
        covers = "of one network's time average; excludes the scatter between networks"
    for name in settings.measure:
        dimensions = [*grid, "lag"] if MEASURES[name].by_lag else grid
        value, stderr = combine_networks(gather(name), gather(f"{name}_stderr"))
        variables[name] = (dimensions, value)
        variables[f"{name}_stderr"] = (dimensions, stderr, {"comment": f"standard error, {covers}"})
    if settings.lags is not None:
        coordinates["lag"] = settings.lags
    recordings = {"input": ["time"]} if settings.record_input else {}
    if settings.record is not None:
        recordings["trajectory"] = ["time", "unit"]
        coordinates["unit"] = settings.record
    for name, dimensions in recordings.items():
        coordinates["time"] = settings.record_times
        if settings.networks > 1:
            coordinates["network"] = np.arange(settings.networks)
            values = np.moveaxis(gather(name), 0, len(grid))
            variables[name] = ([*grid, "network", *dimensions], values)
        else:
            variables[name] = ([*grid, *dimensions], gather(name)[0])
    if settings.initial_state is not None:
        variables["initial_state"] = ("every_unit", settings.initial_state.copy())
    attributes = settings.attributes() | {name: axis[()] for name, axis in axes.items()}
    return xr.Dataset(variables, coordinates, attributes)


def _succeeded(outcome: Outcome) -> dict[str, np.ndarray]:
    if isinstance(outcome, Exception):
        raise outcome
    return outcome
