"""What a sweep has simulated so far, and its form as a dataset."""

import hashlib
import reprlib
from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from drivennet.derivations.model.errors import DrivennetError, ParameterError
from drivennet.derivations.model.transfer import as_transfer
from drivennet.simulation.attributes import format_of, read_list, stored_list
from drivennet.simulation.dataset import build_dataset
from drivennet.simulation.machine.free_memory import available_bytes
from drivennet.simulation.machine.memory_budget import weights_bytes
from drivennet.simulation.measures.catalogue import MEASURES
from drivennet.simulation.settings import ATTRIBUTES, FIRST_ATTRIBUTES, Settings

PENDING, FINISHED, FAILED = 0, 1, 2
_STATUS = {"flag_values": np.arange(3, dtype=np.int8), "flag_meanings": "pending finished failed"}
# The results, the dataset, its pooling and the file's bytes are in memory together.
_COPIES, _BYTES_PER_RUN = 5, 400

Outcome = dict[str, np.ndarray] | DrivennetError


class Batch(NamedTuple):
    """Points of the flattened grid that run together on one network."""

    network: int
    points: tuple[int, ...]


class SweepResults:
    """Each point's outcome on each network. Arrays run over (point, network, ...)."""

    def __init__(self, settings: Settings, g: np.ndarray, sigma: np.ndarray) -> None:
        self.settings, self._axes = settings, {"g": g, "sigma": sigma}
        self._grid = [name for name, axis in self._axes.items() if axis.ndim]
        self._grid_shape = (*g.shape, *sigma.shape)
        runs, shapes = (g.size * sigma.size, settings.networks), _shapes(settings)
        numbers = sum(np.prod(shape, dtype=float) for shape in shapes.values())
        needed = float(runs[0]) * runs[1] * (8 * _COPIES * numbers + _BYTES_PER_RUN)
        needed += (_COPIES - 1) * weights_bytes(settings)
        if needed > (available := available_bytes()):
            raise ParameterError(
                f"the results of {runs[0]} points on {runs[1]} networks would need "
                f"{needed / 1e9:.3g} GB, and {available / 1e9:.3g} GB are available; "
                "split the grid, or take fewer networks or lags, or record less"
            )
        self.points = list(product(g.ravel().tolist(), sigma.ravel().tolist()))
        self.status = np.full(runs, PENDING, np.int8)
        self._values = {key: np.full(runs + shape, np.nan) for key, shape in shapes.items()}
        self._notes = np.full(runs[0], "", object)

    @property
    def done(self) -> int:
        return int(np.count_nonzero(self.status))

    def batches(self, size: int) -> list[Batch]:
        """What is still to run, network by network, in batches of even size."""
        return [
            Batch(network, tuple(part.tolist()))
            for network, column in enumerate(self.status.T)
            if (pending := np.flatnonzero(column == PENDING)).size
            for part in np.array_split(pending, -(-pending.size // size))
        ]

    def add(self, batch: Batch, outcomes: Sequence[Outcome]) -> None:
        for point, outcome in zip(batch.points, outcomes, strict=True):
            if isinstance(outcome, DrivennetError):
                # The first network's message stands, in whatever order the networks finish.
                if FAILED not in self.status[point, : batch.network]:
                    self._notes[point] = str(outcome)
                self.status[point, batch.network] = FAILED
            else:
                for key, array in self._values.items():
                    array[point, batch.network] = outcome[key]
                self.status[point, batch.network] = FINISHED

    def dataset(self) -> xr.Dataset:
        """What ``simulate`` returns, NaN where a network is missing, and each network's values."""
        settings = self.settings
        outcomes = [
            [
                {key: array[point, network] for key, array in self._values.items()}
                for point in range(len(self.points))
            ]
            for network in range(settings.networks)
        ]
        dataset = build_dataset(settings, self._axes["g"], self._axes["sigma"], outcomes)
        dataset.coords["network"] = np.arange(settings.networks)
        per_network = [*self._grid, "network"]
        for name, suffix in product(settings.measure, ("", "_stderr")):
            dimensions = [*per_network, "lag"] if MEASURES[name].by_lag else per_network
            values = self._on_grid(self._values[name + suffix])
            dataset[f"{name}{suffix}_by_network"] = (dimensions, values)
        dataset["status"] = (per_network, self._on_grid(self.status), _STATUS)
        dataset["simulation_note"] = (self._grid, self._on_grid(self._notes).astype(str))
        return dataset.assign_attrs(finished=0)

    def _on_grid(self, array: np.ndarray) -> np.ndarray:
        return array.reshape(self._grid_shape + array.shape[1:])

    def differences(self, stored: xr.Dataset) -> list[str]:
        """The parameters in which a stored sweep differs from this one, in words."""
        ours = self.settings.attributes()
        pairs = {name: (stored[name].values, axis) for name, axis in self._axes.items()}
        unequal: dict[str, Any] = {
            name: pair for name, pair in pairs.items() if not np.array_equal(*pair)
        }
        for name in ATTRIBUTES.values():
            pair = stored.attrs.get(name), ours.get(name)
            if _meaning(name, pair[0]) != _meaning(name, pair[1]):
                unequal[name] = pair
        return [
            f"{name} is {_show(a)} there and {_show(b)} here" for name, (a, b) in unequal.items()
        ]

    def absorb(self, stored: xr.Dataset) -> None:
        """Take over what a stored sweep of the same parameters has done."""
        status = (
            stored["status"].transpose(*self._grid, "network").values.reshape(self.status.shape)
        )
        is_done = status != PENDING
        self.status[is_done] = status[is_done]
        for key, array in self._values.items():
            variable = stored.get(f"{key}_by_network", stored[key])
            values = variable.transpose(*self._grid, "network", ..., missing_dims="ignore").values
            array[is_done] = values.reshape(array.shape)[is_done]
        notes = stored["simulation_note"].transpose(*self._grid).values.ravel()
        self._notes[notes != ""] = notes[notes != ""]


def migrated(stored: xr.Dataset, settings: Settings) -> xr.Dataset:
    """A stored sweep with the labels and attributes that it would be given today.

    Format 1 reads a list of one unit back as a count, and may label a time 0.1 * 3.
    """
    if "time" in stored.coords:
        stored = stored.assign_coords(time=settings.record_times)
    units = {} if settings.record is None else {"record": stored_list(settings.record)}
    return stored.assign_attrs(units, format=format_of(stored.attrs | units))


def identity(dataset: xr.Dataset) -> str:
    """A digest of a sweep's parameters."""
    # It names rescued sweeps, which must still be found once there are more options.
    names = [key for key in ATTRIBUTES.values() if key in FIRST_ATTRIBUTES or key in dataset.attrs]
    parameters: list[Any] = [read_list(dataset.attrs.get(name)) for name in names]
    parameters += [dataset["g"].values, dataset["sigma"].values]
    spelled = repr([np.ravel(parameter).tolist() for parameter in parameters])
    return hashlib.sha256(spelled.encode()).hexdigest()


def _shapes(settings: Settings) -> dict[str, tuple[int, ...]]:
    shapes: dict[str, tuple[int, ...]] = {}
    for name in settings.measure:
        shape = np.shape(settings.lags) if MEASURES[name].by_lag else ()  # type: ignore[arg-type]
        shapes |= {name: shape, f"{name}_stderr": shape}
    return shapes | {name: (*sizes.values(),) for name, sizes in settings.recordings.items()}


def _meaning(name: str, value: Any) -> Any:
    if name == "transfer":
        return as_transfer(value)
    # In format 1, a list of one number is stored as that number.
    return set(value.split()) if name == "measure" else np.ravel(read_list(value)).tolist()


def _show(value: Any) -> str:
    printer = reprlib.Repr()
    printer.maxstring = 70
    return printer.repr(np.asarray(read_list(value)).tolist())
