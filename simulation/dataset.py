"""Puts the networks' outcomes into a labelled dataset."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from drivennet.simulation.attributes import format_of
from drivennet.simulation.measures.catalogue import MEASURES, MEMORY_CAPACITIES, STRETCHES
from drivennet.simulation.measures.memory_capacity import pool_capacities
from drivennet.simulation.measures.statistics import combine_networks
from drivennet.simulation.network import Outcome, matrix_of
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
    if settings.networks > 1 and settings.weights is not None:
        covers = f"from the scatter between {settings.networks} trials on one matrix"
    elif settings.networks > 1:
        covers = f"includes the scatter between {settings.networks} networks"
    else:
        covers = "of one network's time average; excludes the scatter between networks"
    for name in settings.measure:
        dimensions = [*grid, "lag"] if MEASURES[name].by_lag else grid
        if name in MEMORY_CAPACITIES and settings.networks > 1:
            value, stderr = pool_capacities(gather(name), gather("memory_by_stretch"))
        else:
            value, stderr = combine_networks(gather(name), gather(f"{name}_stderr"))
        variables[name] = (dimensions, value)
        variables[f"{name}_stderr"] = (dimensions, stderr, {"comment": f"standard error, {covers}"})
    if settings.lags is not None:
        coordinates["lag"] = settings.lags
    if settings.wants(*MEMORY_CAPACITIES):
        coordinates["stretch"] = list(STRETCHES)
    if settings.record is not None:
        coordinates["unit"] = settings.record
    for name, sizes in settings.recordings.items():
        if "time" in sizes:
            coordinates["time"] = settings.record_times
        if settings.networks > 1:
            coordinates["network"] = np.arange(settings.networks)
            values = np.moveaxis(gather(name), 0, len(grid))
            variables[name] = ([*grid, "network", *sizes], values)
        else:
            variables[name] = ([*grid, *sizes], gather(name)[0])
    if settings.initial_state is not None:
        variables["initial_state"] = ("every_unit", settings.initial_state.copy())
    attributes = settings.attributes() | {name: axis[()] for name, axis in axes.items()}
    return xr.Dataset(variables, coordinates, {"format": format_of(attributes)} | attributes)


def with_weights(dataset: xr.Dataset, settings: Settings) -> xr.Dataset:
    """Add the matrices at g = 1, if they are asked for. The seed draws them again."""
    if not settings.record_weights:
        return dataset
    if settings.engine == "sparse":
        links = settings.links.astype(settings.precision).tocoo()
        return dataset.assign(
            link_weight=("link", links.data.astype(np.float64)),
            link_target=("link", links.row.astype(np.int64)),
            link_source=("link", links.col.astype(np.int64)),
        )
    dimensions = ("every_unit", "source_unit")
    if settings.networks == 1 or settings.weights is not None:
        return dataset.assign(weights=(dimensions, matrix_of(settings, 0).to_array()))
    matrices = np.empty((settings.networks, settings.n, settings.n))
    for index, matrix in enumerate(matrices):
        matrix[:] = matrix_of(settings, index).to_array()
    dataset = dataset.assign_coords(network=np.arange(settings.networks))
    return dataset.assign(weights=(("network", *dimensions), matrices))


def _succeeded(outcome: Outcome) -> dict[str, np.ndarray]:
    if isinstance(outcome, Exception):
        raise outcome
    return outcome
