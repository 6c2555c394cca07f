"""Panels about a result of ``reservoir.predict``."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import TwoSlopeNorm
from matplotlib.ticker import LogLocator, NullFormatter
from numpy.typing import NDArray

from drivennet.derivations.model.errors import ParameterError
from drivennet.figures._axes import panel
from drivennet.figures._drawing import BLACK, BLUE, GUIDE, VERMILION, add_legend, labelled

_EXPONENT = "Lyapunov exponent per step"
_NO_RESULT = "0.75"


@panel
def reservoir_edge(
    ax: Axes,
    prediction: xr.Dataset,
    critical_radius: xr.DataArray,
    *,
    mark: tuple[float, float] | None = None,
) -> Axes:
    """A reservoir's exponent over input scaling and spectral radius, with its edge of chaos.

    ``prediction`` is that of ``reservoir.predict`` for lists of ``sr`` and ``input_scaling``, and
    ``critical_radius`` that of ``reservoir.critical_radius`` for the same scalings. Points without
    a result are grey. ``mark`` is a pair ``(sr, input_scaling)`` to show as a dot.
    """
    exponent = _variable(prediction, "lyapunov_exponent", "input_scaling", "sr")
    if mark is not None and np.shape(mark) != (2,):
        raise ParameterError(f"mark={mark!r} must be a pair (sr, input_scaling)")
    exponent = exponent.drop_duplicates(...).sortby(["sr", "input_scaling"])
    exponent = exponent.where(np.isfinite(exponent))
    scalings, given = exponent.input_scaling.values, exponent.sr.values
    along = getattr(critical_radius, "dims", None) == ("input_scaling",)
    if not along or set(critical_radius.input_scaling.values) != set(scalings):
        raise ParameterError("critical_radius must run over the prediction's input_scaling alone")
    edges = critical_radius.drop_duplicates(...).sel(input_scaling=scalings).values
    radii = np.linspace(given[0], given[-1], 200)
    columns = zip(exponent.values, edges, strict=True)
    values = np.transpose([_through_zero(radii, given, *column) for column in columns])
    # Each sign gets its own range of colours, since the exponent falls much further than it rises.
    low, high = np.nanmin(values, initial=-1e-9), np.nanmax(values, initial=1e-9)
    sides = [np.linspace(0, end, 9) for end in (low, high) if abs(end) > 1e-9]
    levels = np.unique(sides or [np.linspace(low, high, 3)])
    colours: dict[str, Any] = {"cmap": "RdBu_r", "norm": TwoSlopeNorm(0, 1.6 * low, 1.6 * high)}
    shading = ax.contourf(scalings, radii, values, levels, **colours)
    ax.figure.colorbar(shading, ax=ax, label=_EXPONENT, ticks=levels[::4], format="{x:.2g}")
    if np.isnan(values).any():
        ax.set_facecolor(_NO_RESULT)
        ax.fill([], [], facecolor=_NO_RESULT, edgecolor=BLACK, label="no result")
    if np.isfinite(edges).any():
        ax.plot(scalings, edges, color=BLACK, linewidth=1.8, label="edge of chaos")
    if given[0] <= 1 <= given[-1]:
        ax.axhline(1, color=BLACK, linewidth=0.8, linestyle=":", label="spectral radius 1")
    if mark is not None:
        ax.plot(*mark[::-1], "o", color=BLACK, markerfacecolor="white", label="your setting")
    if scalings[0] > 0:
        ax.set_xscale("log")
        ticks = LogLocator(subs=(1, 3) if scalings[-1] < 1000 * scalings[0] else (1,), numticks=6)
        ax.xaxis.set(major_locator=ticks, minor_formatter=NullFormatter())
        ax.xaxis.set_major_formatter("{x:g}")
    ax.set(xlim=scalings[[0, -1]], ylim=given[[0, -1]])
    add_legend(ax, loc="upper left")
    return labelled(ax, "input scaling", "spectral radius")


def _through_zero(radii: NDArray, given: NDArray, exponents: NDArray, edge: float) -> NDArray:
    """The exponent bends sharply at the edge, so a line between two radii would miss its zero."""
    if np.isfinite(edge):
        place = np.searchsorted(given, edge)
        given, exponents = (
            np.insert(given.astype(float), place, edge),
            np.insert(exponents, place, 0),
        )
    return np.interp(radii, given, exponents)


@panel
def local_exponent(ax: Axes, prediction: xr.Dataset) -> Axes:
    """A reservoir's local exponent over time. Where it is positive, a perturbation grows.

    ``prediction`` is a result of ``reservoir.predict`` at one point, or of ``reservoir.measure``.
    """
    local = _variable(prediction, "local_exponent", "time")
    for side, colour in ((local > 0, VERMILION), (local <= 0, BLUE)):
        ax.fill_between(local.time, local, where=side, color=colour, linewidth=0, interpolate=True)
    ax.axhline(0, **GUIDE)
    return labelled(ax, "sample", "local exponent")


def _variable(prediction: xr.Dataset, name: str, *dimensions: str) -> xr.DataArray:
    if not isinstance(prediction, xr.Dataset) or name not in prediction:
        raise ParameterError(f"prediction must be a Dataset of reservoir.predict that holds {name}")
    variable = prediction[name].squeeze()
    if set(variable.dims) != set(dimensions):
        raise ParameterError(
            f"prediction varies over {', '.join(map(str, variable.dims)) or 'nothing'}, and this "
            f"panel needs {' and '.join(dimensions)} alone; choose the rest with .sel()"
        )
    return variable.transpose(*dimensions)
