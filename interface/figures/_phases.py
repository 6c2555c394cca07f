"""The phase diagram, and where in it the network memory peaks."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from numpy.typing import NDArray
from scipy.optimize import brentq

from drivennet.derivations.model.errors import (
    MultipleSolutionsError,
    NoSolutionError,
    ParameterError,
)
from drivennet.derivations.model.transfer import TransferLike, as_transfer
from drivennet.figures._axes import panel
from drivennet.figures._drawing import (
    AMPLITUDE,
    BLUE,
    COUPLING,
    GREY,
    INSTABILITY,
    TRANSITION,
    Model,
    add_legend,
    boundaries,
    labelled,
    model_of,
    where_defined,
)
from drivennet.numerics import theory

CONTRACTING, EXPANSIVE, CHAOTIC = "#E8F3FA", "#FDF0C2", "#F6E3E6"
_REGIMES = {"contracting": CONTRACTING, "expansive": EXPANSIVE, "chaotic": CHAOTIC}
_GAPS = {"no stationary state": "#EDEDED", "several states": "#BDBDBD"}
_RIDGE: dict[str, Any] = {"color": BLUE, "linewidth": 1.6}
_CROSSING: dict[str, Any] = {"color": BLUE, "markerfacecolor": "white", "zorder": 4}


def amplitudes(sigma_max: float) -> NDArray:
    """Closer together at weak input, where the curves bend."""
    return sigma_max * np.linspace(0, 1, 41) ** 1.5


def draw_boundaries(ax: Axes, sigma: NDArray, model: Model) -> tuple[NDArray, NDArray]:
    instability, transition = boundaries(sigma, model)
    if np.isfinite(transition).any():
        ax.plot(sigma, transition, label="onset of chaos", **TRANSITION)
    if np.isfinite(instability).any():
        ax.plot(sigma, instability, label="local instability", **INSTABILITY)
    return instability, transition


def _crossings(
    sigma: NDArray, gap: NDArray, boundary: Callable[..., Any], model: Model
) -> list[float]:
    """The amplitudes at which the ridge meets a boundary; ``gap`` is their difference."""

    def difference(at: float) -> float:
        return theory.optimal_coupling(at, **model) - boundary(at, **model)

    # Without input the curves start from one point, which is no crossing.
    changes = np.flatnonzero((gap[:-1] * gap[1:] < 0) & (sigma[:-1] > 0))
    return [brentq(difference, sigma[index], sigma[index + 1], rtol=1e-5) for index in changes]


def _shade_by_points(ax: Axes, model: Model) -> list[str]:
    """Shade a coarse grid, for where the boundaries do not tell; return what it holds."""
    names = [*_REGIMES, *_GAPS]
    errors: dict[type, float] = {NoSolutionError: 3, MultipleSolutionsError: 4}

    def code(g: NDArray, sigma: NDArray, **model: Any) -> NDArray:
        return np.vectorize(names.index)(theory.regime(g, sigma, **model))

    edges = amplitudes(ax.get_xlim()[1])[::2], np.linspace(*ax.get_ylim(), 57)
    sigma, g = ((axis[1:] + axis[:-1]) / 2 for axis in edges)
    codes = where_defined(
        code, g[:, None], sigma, model=model, instead=lambda e: errors.get(type(e), np.nan)
    )
    colours = ListedColormap([*_REGIMES.values(), *_GAPS.values()])
    # The regimes lie under the smooth shading between the boundaries, and the gaps over it.
    for shown, layer in ((codes < 3, 0.2), (codes >= 3, 1.5)):
        cells = np.ma.masked_where(~shown, codes)
        ax.pcolormesh(*edges, cells, cmap=colours, vmin=-0.5, vmax=4.5, zorder=layer)
    return [name for name in names if names.index(name) in codes]


def _name_regimes(ax: Axes, sigma: NDArray, instability: NDArray, transition: NDArray) -> None:
    top, last = ax.get_ylim()[1], sigma.size - 2
    middle = sigma.size * 5 // 8
    places = {
        "contracting": (sigma[last - 8], 0.45 * instability[last - 8]),
        "chaotic": (sigma[middle - 9], 0.25 * top + 0.75 * transition[middle - 6]),
    }
    for name, place in places.items():
        if np.isfinite(place[1]):
            ax.text(*place, name, ha="center", va="center", fontsize="small")
    # The band is narrow, so its name follows its slope.
    width = transition - instability
    band = instability + np.clip(0.07 * top, 0.26 * width, 0.5 * width)
    if np.isfinite(band[[last - 1, last]]).all() and transition[last] > 1.1 * instability[last]:
        slope = np.arctan2(band[last] - band[last - 1], sigma[last] - sigma[last - 1])
        turned: dict[str, Any] = {
            "rotation": np.degrees(slope),
            "transform_rotates_text": True,
            "rotation_mode": "anchor",
        }
        ax.text(
            sigma[last], band[last], "expansive", ha="right", va="center", size="small", **turned
        )


@panel
def phase_diagram(
    ax: Axes,
    *,
    transfer: TransferLike = "tanh",
    sigma_max: float = 2.0,
    ridge: bool = True,
    legend: bool = True,
    g_max: float | None = None,
    leak: float | None = None,
    correlation_time: float = 0,
) -> Axes:
    """The three regimes over input amplitude and coupling, and the ridge of the network memory.

    Circles mark where the ridge crosses a boundary. Grey marks where there is no stationary state,
    or several. Correlated input has no ridge, since the memory is that of white input.
    """
    model = model_of(transfer, leak, correlation_time)
    sigma = amplitudes(sigma_max)
    instability, transition = draw_boundaries(ax, sigma, model)
    drawn = [instability, transition]
    if ridge and "correlation_time" not in model:
        drawn.append(optimum := where_defined(theory.optimal_coupling, sigma, model=model))
        if np.isfinite(optimum).any():
            ax.plot(sigma, optimum, label="peak of network memory", **_RIDGE)
        for curve, boundary in (
            (instability, theory.instability_coupling),
            (transition, theory.critical_coupling),
        ):
            for at in _crossings(sigma, optimum - curve, boundary, model):
                ax.plot(at, boundary(at, **model), "o", **_CROSSING)
    top = g_max or 1.12 * np.nanmax([*np.concatenate(drawn), 1.5])
    ax.set(xlim=(0, sigma_max), ylim=(0, top))
    found = [] if as_transfer(transfer).is_tanh else _shade_by_points(ax, model)
    layers = (0, instability, transition, top)
    for index, colour in enumerate(_REGIMES.values()):
        ax.fill_between(sigma, layers[index], layers[index + 1], color=colour, linewidth=0)
    _name_regimes(ax, sigma, instability, transition)
    for label in (name for name in found if name in _GAPS or np.isnan(instability).all()):
        ax.fill([], [], facecolor=(_REGIMES | _GAPS)[label], edgecolor=GREY, lw=0.4, label=label)
    if np.isnan(transition).all():
        remark = "no single onset of chaos"
        ax.text(0.5, 0.08, remark, transform=ax.transAxes, ha="center", fontsize="small")
    if legend:
        add_legend(ax, loc="upper left")
    return labelled(ax, AMPLITUDE, COUPLING)


@panel
def peak_position(
    ax: Axes, *, transfer: TransferLike = "tanh", sigma_max: float = 3.0, leak: float | None = None
) -> Axes:
    """Where the network memory peaks, from local instability (0) to the onset of chaos (1)."""
    model = model_of(transfer, leak)
    if model.get("leak") == 1:
        raise ParameterError(
            "at leak=1 the two boundaries are one, so nothing lies between them; "
            "phase_diagram shows the peak"
        )
    sigma = np.geomspace(sigma_max / 100, sigma_max, 41)
    instability, transition = boundaries(sigma, model)
    optimum = where_defined(theory.optimal_coupling, sigma, model=model)
    width = np.where(transition > (1 + 1e-9) * instability, transition - instability, np.nan)
    ax.plot(sigma, (optimum - instability) / width, **_RIDGE)
    for level, curve, boundary, style in (
        (0, instability, theory.instability_coupling, INSTABILITY),
        (1, transition, theory.critical_coupling, TRANSITION),
    ):
        ax.axhline(level, **style)
        for at in _crossings(sigma, optimum - curve, boundary, model):
            ax.plot(at, level, "o", **_CROSSING)
            offset: dict[str, Any] = {
                "xytext": (-6, 5),
                "textcoords": "offset points",
                "ha": "right",
            }
            ax.annotate(rf"$\sigma = {at:.3g}$", (at, level), fontsize="small", **offset)
    bottom, top = min(ax.get_ylim()[0], -0.4), max(ax.get_ylim()[1], 1.4)
    for low, high, colour, name in (
        (bottom, 0, CONTRACTING, "contracting"),
        (0, 1, EXPANSIVE, "expansive"),
        (1, top, CHAOTIC, "chaotic"),
    ):
        ax.axhspan(low, high, color=colour, linewidth=0, zorder=0)
        at, side = (0.97, "right") if high == 0 else (0.03, "left")
        place: dict[str, Any] = {"transform": ax.get_yaxis_transform(), "ha": side, "va": "center"}
        ax.text(at, (low + high) / 2, name, fontsize="small", **place)
    ax.set(xscale="log", xlim=sigma[[0, -1]], ylim=(bottom, top))
    ax.xaxis.set_major_formatter("{x:g}")
    position = r"$(g_\mathrm{opt} - g_\mathrm{nec})\,/\,(g_c - g_\mathrm{nec})$"
    return labelled(ax, AMPLITUDE, position)
