"""What the theory says of a large reservoir under a signal, before any matrix is drawn."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from drivennet.derivations.model.errors import ParameterError
from drivennet.derivations.model.transfer import TransferLike
from drivennet.numerics.doubles.reservoir import edge
from drivennet.numerics.doubles.reservoir.run import Reservoir
from drivennet.numerics.doubles.reservoir.solve import Prediction, estimate, judged, saturation
from drivennet.reservoir._parameters import Grid, Index, grid_of

_MOST_LOCAL_VALUES = 2**25  # 256 MB
# Each variable's field of a Prediction, and what it is.
_VARIABLES = {
    "lyapunov_exponent": ("exponent", "Lyapunov exponent per step"),
    "lyapunov_exponent_stderr": ("stderr", "standard error of the exponent, from blocks of time"),
    "forgetting_time": ("forgetting_time", "steps in which a displacement shrinks by the factor e"),
    "solver_error": ("error", "change of the exponent at half the solver's resolution"),
    "mean_square_state": ("mean_square_state", "mean square state"),
    "mean_square_slope": ("mean_square_slope", "mean square slope of the transfer function"),
}


def predict(
    signal: Any,
    *,
    sr: Any,
    lr: Any = 1,
    input_scaling: Any = 1,
    input_connectivity: float = 0.1,
    bias: Any = 0,
    input_weights: Any = None,
    transfer: TransferLike = "tanh",
    warmup: int = 100,
    feature_scaling: Any = 1,
    local_exponent: bool | None = None,
    unsolved: str = "raise",
) -> xr.Dataset:
    """The Lyapunov exponent of a large echo state network under your signal.

    The reservoir is ``r <- (1 - lr) r + lr phi(W r + W_in u + bias)``, from ``r = 0``, with a
    random W. The parameters and their defaults are ReservoirPy's. Below an exponent of zero the
    reservoir forgets its initial state.

    Parameters
    ----------
    signal
        One series, of the shape (time,) or (time, features).
    sr, lr, input_scaling
        The spectral radius of W, the leak rate, and the factor on all input weights. Each is a
        number, or a list that becomes a dimension of the result.
    input_connectivity
        The chance that an input weight is plus or minus ``input_scaling``, and not 0.
    bias
        One number for all units, or an array with one for each.
    input_weights
        Your own W_in, dense or sparse, of the shape (units, features). It is multiplied by
        ``input_scaling``, and ``input_connectivity`` is ignored.
    transfer
        The units' function phi: a name, a formula in ``x``, or a callable.
    warmup
        The number of first samples that the averages leave out.
    feature_scaling
        A further factor on the input weights of each feature. Put here what ReservoirPy takes as
        an array of ``input_scaling``.
    local_exponent
        Whether to return it. By default it is left out, with a warning, beyond 256 MB.
    unsolved
        With ``"nan"``, a point at which the state diverges or the solver fails is NaN.

    Returns
    -------
    xarray.Dataset
        ``lyapunov_exponent`` is per step. It is the mean after the warm-up of ``local_exponent``,
        which has the dimension ``time``. ``lyapunov_exponent_stderr`` comes from its scatter
        between ten blocks of time, and ``solver_error`` estimates the numerical error.
        ``forgetting_time`` is in steps, and infinite unless the exponent is negative.
        ``mean_square_state`` and ``mean_square_slope`` are those of r and phi'. ``saturation`` is
        the share of the time for which input and bias alone put a driven unit where a function such
        as tanh has under a tenth of its slope. ``settled`` is false, with a warning, if the signal
        is too short or the start still shows after the warm-up.

    Examples
    --------
    >>> import numpy as np
    >>> import drivennet as dn
    >>> signal = np.sin(0.2 * np.arange(600))
    >>> result = dn.reservoir.predict(signal, sr=[0.9, 1.5])
    >>> result.lyapunov_exponent.values.round(3)
    array([-0.19 ,  0.047])
    """
    if local_exponent is not None and not isinstance(local_exponent, bool | np.bool_):
        raise ParameterError(f"local_exponent={local_exponent!r}; give True, False or None")
    grid = grid_of(
        signal, {"sr": sr, "lr": lr, "input_scaling": input_scaling}, input_connectivity, bias,
        input_weights, feature_scaling, transfer, warmup, unsolved,
    )  # fmt: skip
    values = np.prod(grid.size, dtype=float) * len(grid.signal)
    if local_exponent is None:
        local_exponent = not grid.size or values <= _MOST_LOCAL_VALUES
        if not local_exponent:
            warnings.warn(
                f"local_exponent is left out, since it would take {8e-9 * values:.2g} GB; pass "
                "local_exponent=True to get it, or False to do without",
                stacklevel=2,
            )
    dataset, predictions = _dataset(grid, bool(local_exponent))
    _warn(grid, predictions)
    return dataset


def predict_for_units(
    signal: Any, *, g: float, lr: float, input_weights: Any, bias: Any, transfer: Any, warmup: int
) -> xr.Dataset:
    """For couplings of the variance g^2 / N and these very units. It does not warn."""
    axes = {"sr": g, "lr": lr, "input_scaling": 1}
    grid = grid_of(signal, axes, 1, bias, input_weights, 1, transfer, warmup, "raise")
    dataset, found = _dataset(grid, True)
    return dataset.drop_vars(list(axes)).assign_attrs(
        doubt=found[()].doubt, bound=found[()].is_bound
    )


def critical_radius(
    signal: Any,
    *,
    lr: Any = 1,
    input_scaling: Any = 1,
    input_connectivity: float = 0.1,
    bias: Any = 0,
    input_weights: Any = None,
    transfer: TransferLike = "tanh",
    warmup: int = 100,
    feature_scaling: Any = 1,
    unsolved: str = "raise",
) -> Any:
    """The spectral radius at which a large reservoir stops forgetting its initial state.

    That is the smallest ``sr`` at which the exponent of ``predict`` crosses zero, and the arguments
    are those of ``predict``. The search goes upward in steps of at most 50%, which shrink as the
    exponent nears zero. If it crosses several times you get the first crossing, unless the exponent
    is back below zero within one step.

    Returns
    -------
    float or xarray.DataArray
        Labelled if ``lr`` or ``input_scaling`` is a list. It comes with a warning if the average
        has not settled at that radius.

    Raises
    ------
    NoSolutionError
        If the state diverges first, or the exponent is still negative at ``sr=100``.

    Examples
    --------
    >>> import numpy as np
    >>> import drivennet as dn
    >>> round(dn.reservoir.critical_radius(np.sin(0.2 * np.arange(600))), 2)
    1.31
    >>> round(dn.reservoir.critical_radius(np.zeros(600), lr=0.3), 6)
    1.0
    """
    grid = grid_of(
        signal, {"lr": lr, "input_scaling": input_scaling}, input_connectivity, bias,
        input_weights, feature_scaling, transfer, warmup, unsolved,
    )  # fmt: skip
    radii, predictions = np.full(grid.size, np.nan), {}
    for index, found in grid.solve(lambda reservoir, _: edge.critical_radius(reservoir)):
        radii[index], predictions[index] = found
    _warn(grid, predictions)
    if not grid.size:
        return float(radii)
    return xr.DataArray(radii, _coordinates(grid), tuple(grid.dimensions), "critical_radius")


def _coordinates(grid: Grid) -> dict[str, Any]:
    return {name: ((name,) * values.ndim, values.copy()) for name, values in grid.axes.items()}


def _dataset(grid: Grid, with_local: bool) -> tuple[xr.Dataset, dict[Index, Prediction]]:
    samples, dimensions = len(grid.signal), tuple(grid.dimensions)
    local = np.empty((*grid.size, samples)) if with_local else None

    def work(reservoir: Reservoir, index: Index) -> Prediction:
        return judged(estimate(reservoir, None if local is None else local[index]))

    predictions = dict(grid.solve(work))
    tables = {name: np.full(grid.size, np.nan) for name in _VARIABLES}
    solved, settled = np.zeros(grid.size, bool), np.zeros(grid.size, bool)
    for index, prediction in predictions.items():
        solved[index], settled[index] = True, not prediction.doubt
        for name, (field, _) in _VARIABLES.items():
            tables[name][index] = getattr(prediction, field)
    shares = {key: saturation(units, grid.shape, grid.warmup) for key, units in grid.units.items()}
    saturated = [shares[grid.point(index)["input_scaling"]] for index in np.ndindex(grid.size)]

    variables: dict[str, Any] = {
        name: (dimensions, tables[name], {"long_name": words})
        for name, (_, words) in _VARIABLES.items()
    }
    words = "share of the time that the input saturates a driven unit"
    variables["saturation"] = dimensions, np.reshape(saturated, grid.size), {"long_name": words}
    variables["settled"] = dimensions, settled, {"long_name": "whether the average has settled"}
    coordinates = _coordinates(grid)
    if local is not None:
        local[~solved] = np.nan
        variables["local_exponent"] = (*dimensions, "time"), local, {"long_name": "local exponent"}
        coordinates["time"] = pd.Index(np.arange(samples), copy=False)  # xarray would copy an array
    attributes = {"transfer": grid.shape.transfer.text, "warmup": grid.warmup}
    return xr.Dataset(variables, coordinates, attributes), predictions


def _warn(grid: Grid, predictions: dict[Index, Prediction]) -> None:
    """One warning of each kind, for the caller of a public function."""
    bound = "at some samples no unit has a slope to speak of; scale the signal down"
    for subject, reasons in [
        ("the average has not settled", {i: p.doubt for i, p in predictions.items() if p.doubt}),
        (
            "the exponent is an upper bound",
            {i: bound for i, p in predictions.items() if p.is_bound},
        ),
    ]:
        if reasons:
            index, reason = next(iter(reasons.items()))
            where = f" at {len(reasons)} of {np.prod(grid.size)} points, as at {grid.label(index)}"
            warnings.warn(f"{subject}{where if index else ''}: {reason}", stacklevel=3)
