"""What the panels share: colours, labels, error bars, and theory curves with gaps."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from itertools import cycle
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from numpy.typing import ArrayLike, NDArray

from drivennet.derivations.model.errors import (
    ConvergenceError,
    MultipleSolutionsError,
    NoSolutionError,
    ParameterError,
)
from drivennet.derivations.model.transfer import TransferLike
from drivennet.numerics import theory
from drivennet.numerics.theory import timing

Model = dict[str, Any]  # the keywords that every theory function of a panel gets

# The palette of Okabe and Ito, whose colours stay apart for colour-blind readers.
BLACK, SKY, GREEN, BLUE, PURPLE = "#000000", "#56B4E9", "#009E73", "#0072B2", "#CC79A7"
ORANGE, VERMILION, GREY = "#E69F00", "#D55E00", "#777777"
TRANSITION: dict[str, Any] = {"color": VERMILION, "linewidth": 1.8}
INSTABILITY: dict[str, Any] = {"color": GREY, "linewidth": 1.5, "linestyle": "--"}
GUIDE: dict[str, Any] = {"color": GREY, "linewidth": 0.6, "zorder": 0.5}

COUPLING, AMPLITUDE, LAG = "coupling $g$", r"input amplitude $\sigma$", r"lag $\tau$"


def model_of(
    transfer: TransferLike, leak: float | None = None, correlation_time: float = 0
) -> Model:
    model: Model = {"transfer": transfer}
    for keyword, value in timing.given(leak, correlation_time).items():
        number = timing.read("variance", None, keyword, value)
        if number.ndim:
            raise ParameterError(f"{keyword} must be one number; draw a panel for each value")
        if number:
            model[keyword] = float(number)
    return model


def curve_over_lags(lag_max: float, model: Model) -> tuple[NDArray, dict[str, Any]]:
    """The lags of a curve, and its style. A map has only whole steps, and a few get dots."""
    lags = np.linspace(0, lag_max, 300)
    if "leak" not in model:
        return lags, {}
    lags = np.unique(np.floor(lags / model["leak"] + 1e-9)) * model["leak"]
    return lags, {"marker": "."} if lags.size <= 50 else {}


def where_defined(
    function: Callable[..., Any],
    *arguments: ArrayLike,
    model: Model,
    instead: Callable[[Exception], float] = lambda error: np.nan,
) -> NDArray[np.float64]:
    """A theory function's values, with NaN, which is not drawn, where it has no single answer."""
    arrays = np.broadcast_arrays(*map(np.asarray, arguments))
    try:
        return np.asarray(function(*arguments, **model), dtype=float)
    except (NoSolutionError, MultipleSolutionsError, ConvergenceError) as error:
        if arrays[0].size == 1:
            return np.full(arrays[0].shape, instead(error))
    # A search that fails is slow, so a short array goes point by point at once.
    count = arrays[0].size if arrays[0].size <= 64 else 8
    parts = zip(*(np.array_split(array.ravel(), count) for array in arrays), strict=True)
    values = [where_defined(function, *part, model=model, instead=instead) for part in parts]
    return np.concatenate(values).reshape(arrays[0].shape)


def boundaries(sigma: ArrayLike, model: Model) -> tuple[NDArray, NDArray]:
    """The couplings at which local instability and chaos set in."""
    return (
        where_defined(theory.instability_coupling, sigma, model=model),
        where_defined(theory.critical_coupling, sigma, model=model),
    )


def has_state(g: float, sigma: float, model: Model) -> bool:
    return bool(np.isfinite(where_defined(theory.variance, g, sigma, model=model)))


def coupling_curves(
    couplings: Sequence[float], sigma: float, model: Model
) -> Iterator[tuple[float, str, str]]:
    """Each coupling with one stationary state, its colour and its label. Boundaries are named."""
    instability, transition = boundaries(sigma, model)
    colours = cycle((BLUE, GREEN, PURPLE, SKY, ORANGE))
    for g in np.atleast_1d(couplings):
        if np.isclose(g, transition, rtol=1e-9):
            colour, label = VERMILION, f"$g_c = {g:.2f}$"
        elif np.isclose(g, instability, rtol=1e-9):
            colour, label = GREY, rf"$g_\mathrm{{nec}} = {g:.2f}$"
        else:
            colour, label = next(colours) if g else BLACK, f"$g = {g:.3g}$"
        if has_state(g, sigma, model):
            yield g, colour, label


def coloured(values: Sequence[float]) -> Iterator[tuple[float, str]]:
    return zip(np.atleast_1d(values), cycle((BLACK, BLUE, GREEN, ORANGE, PURPLE, SKY)))


def draw_simulated(
    ax: Axes,
    simulated: xr.Dataset | None,
    name: str,
    along: str,
    at: dict[str, float],
    model: Model,
    colour: str,
    marker: str = "x",
) -> None:
    """Draw a measured quantity against one coordinate, if the run covers the point ``at``."""
    if simulated is None:
        return
    if name not in simulated:
        raise ParameterError(f"simulated= holds no {name}; add it to the run's measure=")
    for keyword in timing.KEYWORDS if simulated.attrs else ():
        if not np.isclose(ran := simulated.attrs.get(keyword, 0), model.get(keyword, 0)):
            raise ParameterError(
                f"simulated= ran with {f'{keyword}={ran:g}' if ran else f'no {keyword}'}; "
                f"give the panel the same {keyword}"
            )
    if "signal_sha256" in simulated.attrs:
        raise ParameterError("simulated= ran under a signal, which the curves do not describe")
    if "weights_sha256" in simulated.attrs:
        warnings.warn(
            "simulated= ran on weights=, and the curves are for random couplings of strength g; "
            "sweep gives the theory for that matrix, if there is one",
            stacklevel=4,
        )
    for coordinate, value in at.items():
        found = np.flatnonzero(np.isclose(simulated[coordinate], value, rtol=1e-9, atol=0))
        if not found.size:
            return
        if coordinate in simulated.dims:
            simulated = simulated.isel({coordinate: found[0]})
    ax.errorbar(
        simulated[along].values,
        simulated[name].values,
        2 * simulated[f"{name}_stderr"].values,
        fmt=marker,
        color=colour,
        markersize=4.5 if marker == "x" else 3.5,
        markerfacecolor="white",
        markeredgewidth=0.9,
        elinewidth=0.8,
    )


def add_legend(ax: Axes, **placement: Any) -> None:
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="small", frameon=False, handlelength=1.6, labelspacing=0.3, **placement)


def labelled(ax: Axes, across: str, up: str) -> Axes:
    ax.set(xlabel=across, ylabel=up)
    ax.spines[["top", "right"]].set_visible(False)
    return ax
