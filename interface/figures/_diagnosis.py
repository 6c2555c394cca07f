"""Panels about a result of ``diagnose``."""

import textwrap
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from drivennet.derivations.model.errors import ParameterError
from drivennet.derivations.model.transfer import TransferLike
from drivennet.figures._axes import Drawing, panel
from drivennet.figures._drawing import BLACK, BLUE, GREY, TRANSITION, add_legend, labelled
from drivennet.figures._phases import CHAOTIC, CONTRACTING, phase_diagram

_MOST_POINTS = 40
_TANGENT: dict[str, Any] = {"color": GREY, "linestyle": "--", "linewidth": 1}
_MEASURED: dict[str, Any] = {
    "fmt": "o",
    "color": BLACK,
    "markersize": 3.5,
    "markerfacecolor": "white",
    "markeredgewidth": 0.9,
    "elinewidth": 0.8,
}


def diagnosis(
    result: xr.Dataset, *, transfer: TransferLike | None = None, figure: Figure | None = None
) -> Figure:
    """The three panels of a result of ``diagnose`` under its verdict, as ``--plot`` draws them.

    ``transfer`` is needed only if ``diagnose`` got a callable that has no formula.
    """
    _check(result)
    if figure is None:
        figure = Drawing(figsize=(10.5, 3.8), layout="constrained")
    verdict, reason = result["verdict"].item(), result["reason"].item()
    title = (
        textwrap.fill(f"{verdict}: {reason}", 120)
        if verdict == "undecided"
        else f"verdict: {verdict}"
    )
    figure.suptitle(title, fontsize="medium", parse_math=False, usetex=False)
    left, middle, right = figure.subplots(1, 3)
    recorded_autocorrelation(left, result)
    recorded_bend(middle, result)
    recorded_phase(right, result, transfer=transfer)
    return figure


@panel
def recorded_autocorrelation(ax: Axes, result: xr.Dataset) -> Axes:
    """A diagnosis's autocorrelation near zero lag, with the fit and its tangent at zero lag.

    Measurement noise lifts the point at lag 0 above the fit.
    """
    _check(result)
    if not result["lag"].size:
        return _blank(ax, "no autocorrelation\nwas measured")
    _draw_measured(ax, result, 0, first=0)
    if result["model_fits"]:
        ax.set_ylim(ax.get_ylim())
        ax.plot(result["lag"], _tangent(result), label="tangent", **_TANGENT)
    add_legend(ax, loc="upper right" if result["model_fits"] else "best")
    return _over_lags(ax, result, "autocorrelation")


@panel
def recorded_bend(ax: Axes, result: xr.Dataset) -> Axes:
    """A diagnosis's autocorrelation less its tangent at zero lag. In chaos it starts downward."""
    _check(result)
    if not result["model_fits"]:
        return _blank(ax, "no curvature\nthat tells of chaos")
    lags = result["lag"].values
    near = result.isel(lag=slice(max(lags.size // 2 + 1, 5)))
    _draw_measured(ax, near, _tangent(near), first=1)
    ax.axhline(0, **_TANGENT)
    return _over_lags(ax, result, "autocorrelation − tangent")


@panel
def recorded_phase(ax: Axes, result: xr.Dataset, *, transfer: TransferLike | None = None) -> Axes:
    """A diagnosis's g and sigma on the phase diagram, within two standard errors.

    Without them it shows the curvature beside the onset of chaos. ``transfer`` is needed only if
    ``diagnose`` got a callable that has no formula.
    """
    _check(result)
    if "g" not in result or not np.isfinite(result["g"] + result["sigma"]):
        return _curvature_alone(ax, result)
    g, sigma = result["g"].item(), result["sigma"].item()
    outline = result["sigma_outline"].values, result["g_outline"].values
    phase_diagram(
        ax,
        transfer=result.attrs["transfer"] if transfer is None else transfer,
        sigma_max=max(1.0, 2 * sigma),
        g_max=max(3.0, 1.4 * np.max(outline[1], initial=g)),
        ridge=False,
        legend=False,
    )
    ax.fill(*outline, facecolor=(BLUE, 0.3), edgecolor=BLUE, linewidth=1.2, zorder=5)
    ax.plot(sigma, g, "o", color=BLUE, markersize=3, zorder=6, label="estimate")
    add_legend(ax, loc="upper left")
    return ax


def _curvature_alone(ax: Axes, result: xr.Dataset) -> Axes:
    curvature, error = result["curvature"].item(), 2 * result["curvature_stderr"].item()
    if not result["model_fits"] or not np.isfinite(curvature + error):
        return _blank(ax, "no place on\nthe phase diagram")
    reach = 1.6 * (abs(curvature) + error)
    for side, colour, name in ((-1, CHAOTIC, "chaotic"), (1, CONTRACTING, "not chaotic")):
        ax.axhspan(0, side * reach, color=colour, linewidth=0, zorder=0)
        ax.text(0, 0.85 * side * reach, name, ha="center", va="center", fontsize="small")
    ax.axhline(0, **TRANSITION)
    ax.errorbar(0, curvature, error, fmt="o", color=BLUE, capsize=4)
    ax.set(xlim=(-1, 1), xticks=[], ylim=(reach, -reach))  # chaos lies above, as in the diagram
    return labelled(ax, "", "curvature $c''(0^+)$")


def _check(result: Any) -> None:
    if not isinstance(result, xr.Dataset) or "verdict" not in result:
        raise ParameterError("result must be the Dataset that diagnose returns")


def _tangent(result: xr.Dataset) -> np.ndarray:
    return result["autocorrelation_fit"].values[0] + result["slope"].item() * result["lag"].values


def _draw_measured(ax: Axes, result: xr.Dataset, less: Any, first: int) -> None:
    lags = result["lag"].values
    shown = slice(first, None, -(-lags.size // _MOST_POINTS))
    values, errors = (
        result["autocorrelation"].values - less,
        result["autocorrelation_stderr"].values,
    )
    ax.errorbar(lags[shown], values[shown], 2 * errors[shown], label="measured", **_MEASURED)
    if not result["model_fits"]:  # a fit that failed may lie far from the data
        ax.set_ylim(ax.get_ylim())
    if np.isfinite(fit := result["autocorrelation_fit"].values).any():
        ax.plot(lags, fit - less, color=BLUE, label="fit")


def _over_lags(ax: Axes, result: xr.Dataset, up: str) -> Axes:
    unit = "".join(filter(str.isprintable, result.attrs.get("time_unit", "")))
    labelled(ax, f"lag ({unit})" if unit else "lag", up)
    ax.xaxis.label.set(parse_math=False, usetex=False)  # the unit is the user's text
    return ax


def _blank(ax: Axes, remark: str) -> Axes:
    ax.text(0.5, 0.5, remark, transform=ax.transAxes, ha="center", va="center", color=GREY)
    ax.set_axis_off()
    return ax
