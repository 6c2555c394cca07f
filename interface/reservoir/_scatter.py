"""Draws finite reservoirs as ReservoirPy does, and measures how their exponents scatter."""

from functools import partial
from threading import Event
from typing import Any

import numpy as np
import xarray as xr
from scipy import sparse

from drivennet.derivations.model.errors import NoSolutionError, ParameterError
from drivennet.derivations.model.transfer import TransferLike, as_transfer
from drivennet.numerics.theory.arguments import fills_unsolved
from drivennet.reservoir._measure import measure
from drivennet.reservoir._signal import checked_signal
from drivennet.simulation.given_signal import read_input_weights
from drivennet.simulation.machine.team import available_cores, map_on_threads
from drivennet.simulation.validation import (
    parameter_axis,
    real_array,
    real_number,
    refusal,
    seed_of,
    whole_number,
)

# Each matrix is scaled by its exact spectral radius, whose cost grows as the cube of the units.
_MOST_UNITS = 2000
_INSTEAD = "measure a larger reservoir by itself"


def scatter(
    signal: Any,
    *,
    sr: Any,
    units: int | None = None,
    reservoirs: int = 16,
    lr: float = 1,
    input_scaling: float = 1,
    input_connectivity: float = 0.1,
    rc_connectivity: float = 0.1,
    bias: Any = 0,
    input_weights: Any = None,
    transfer: TransferLike = "tanh",
    warmup: int = 100,
    rng: int | np.random.Generator | None = 0,
    unsolved: str = "raise",
) -> xr.DataArray:
    """The measured exponents of small random reservoirs, which scatter around ``predict``.

    They are drawn by ReservoirPy's default rules. W has Gaussian entries, and is scaled to the
    spectral radius ``sr``. The arguments not listed here mean what they do in ``predict``, but
    ``lr`` and ``input_scaling`` are one number each.

    Parameters
    ----------
    sr
        A number, or a list that becomes a dimension. Each matrix is scaled to every one of them.
    units
        Up to 2,000. By default as many as ``input_weights`` or ``bias`` has rows, or else 300.
    reservoirs
        How many to draw.
    rc_connectivity
        The share of the entries of W that are not 0.
    rng
        The seed, or a generator to draw one from.

    Returns
    -------
    xarray.DataArray
        The exponent per step of each ``reservoir``.

    Examples
    --------
    >>> import numpy as np
    >>> import drivennet as dn
    >>> found = dn.reservoir.scatter(np.sin(np.arange(600) / 5), sr=[0.9, 2], reservoirs=4)
    >>> (found > 0).sum("reservoir").values
    array([0, 4])
    """
    radii, samples = parameter_axis("sr", sr), checked_signal(signal, warmup)
    given = read_input_weights(input_weights)
    biases = real_array("bias", bias, "a number, or one for each unit").size
    if units is None:
        units = given.shape[0] if given is not None else biases if biases > 1 else 300
        if units > _MOST_UNITS:
            raise ParameterError(f"your {units} units are too many to draw; {_INSTEAD}")
    units, count, links = checked_sizes(units, reservoirs, rc_connectivity)
    scaling, _ = _one_number("input_scaling", input_scaling), _one_number("lr", lr)
    driven, fills = _share("input_connectivity", input_connectivity), fills_unsolved(unsolved)
    shared = {"bias": bias, "lr": lr, "transfer": as_transfer(transfer)}
    run = partial(measure, signal=samples, warmup=warmup, predict=False, threads=1)

    def exponent(parts: dict[str, Any]) -> float:
        try:
            return float(run(parts).lyapunov_exponent)
        except NoSolutionError:
            if fills:
                return np.nan
            raise

    def exponents(generator: np.random.Generator, stop: Event) -> list[float]:
        weights = _of_unit_radius(units, links, generator)
        signs = _drawn_signs(units, samples.shape[1], driven, generator) if given is None else given
        parts = shared | {"Win": scaling * signs}
        return [exponent(parts | {"W": each * weights}) for each in radii.flat if not stop.is_set()]

    seed = seed_of(rng)
    generators = np.random.default_rng(seed).spawn(count)
    found = np.transpose(map_on_threads(exponents, generators, available_cores()))
    along = ("sr",) * radii.ndim
    return xr.DataArray(
        found.reshape(*radii.shape, -1),
        {"sr": (along, radii), "reservoir": range(count)},
        (*along, "reservoir"),
        "lyapunov_exponent",
        {"units": "per step", "unit_count": units, "rng": seed},
    )


def checked_sizes(units: Any, reservoirs: Any, rc_connectivity: Any) -> tuple[int, int, float]:
    if (size := whole_number("units", units, 2)) > _MOST_UNITS:
        raise refusal("units", units, f"at most {_MOST_UNITS}; {_INSTEAD}")
    if not (links := _share("rc_connectivity", rc_connectivity)):
        raise refusal("rc_connectivity", rc_connectivity, "above 0")
    return size, whole_number("reservoirs", reservoirs, 1), links


def _one_number(name: str, value: Any) -> float:
    if (number := real_array(name, value, "one number")).ndim:
        raise refusal(name, value, "one number")
    return float(number)


def _share(name: str, value: Any) -> float:
    if (share := real_number(name, value, may_be_zero=True)) > 1:
        raise refusal(name, value, "from 0 to 1")
    return share


def _of_unit_radius(units: int, share: float, rng: np.random.Generator) -> sparse.csr_array:
    weights = sparse.random_array(
        (units, units), density=share, format="csr", rng=rng, data_sampler=rng.standard_normal
    )
    if (radius := abs(np.linalg.eigvals(weights.toarray())).max()) < 1e-8:
        raise ParameterError(
            f"with units={units} and rc_connectivity={share:g} a drawn W has no loop, and so no "
            "spectral radius; raise either"
        )
    return weights / radius


def _drawn_signs(units: int, features: int, share: float, rng: np.random.Generator) -> Any:
    return sparse.random_array(
        (units, features),
        density=share,
        format="csr",
        rng=rng,
        data_sampler=lambda size: rng.choice([-1.0, 1.0], size),
    )
