"""Panels about memory: figures 4 and 5. Memory is in units of the readout's share K/N."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from drivennet.derivations.model.transfer import TransferLike
from drivennet.figures._axes import panel
from drivennet.figures._drawing import (
    AMPLITUDE,
    BLACK,
    BLUE,
    COUPLING,
    INSTABILITY,
    LAG,
    TRANSITION,
    Model,
    add_legend,
    boundaries,
    coloured,
    coupling_curves,
    curve_over_lags,
    draw_simulated,
    labelled,
    model_of,
    where_defined,
)
from drivennet.figures._phases import amplitudes, draw_boundaries
from drivennet.numerics import theory


@panel
def memory_curve(
    ax: Axes,
    couplings: Sequence[float],
    sigma: float,
    *,
    network: bool = False,
    transfer: TransferLike = "tanh",
    simulated: xr.Dataset | None = None,
    lag_max: float = 10.0,
    leak: float | None = None,
) -> Axes:
    """The memory curve, or with ``network`` its network part, with simulated points."""
    model = model_of(transfer, leak)
    name = "network_memory_curve" if network else "memory_curve"
    lags, style = curve_over_lags(lag_max, model)
    for g, colour, label in coupling_curves(couplings, sigma, model):
        values = where_defined(getattr(theory, name), lags, g, sigma, model=model)
        ax.plot(lags, values, color=colour, label=label, **style)
        draw_simulated(ax, simulated, name, "lag", {"g": g, "sigma": sigma}, model, colour)
    add_legend(ax, loc="upper right")
    title = r"network memory $m_\mathrm{net}(\tau)$" if network else r"memory $m(\tau)$"
    return labelled(ax, LAG, title)


def _mark_boundaries(ax: Axes, sigma: float, g_max: float, model: Model) -> None:
    for g, style in zip(boundaries(sigma, model), (INSTABILITY, TRANSITION), strict=True):
        if np.isfinite(g):
            ax.axvline(float(g), **style | {"linewidth": 1.0, "zorder": 0.5})
    ax.set_xlim(0, g_max)


@panel
def memory_at_lags(
    ax: Axes,
    lags: Sequence[float],
    sigma: float,
    *,
    transfer: TransferLike = "tanh",
    simulated: xr.Dataset | None = None,
    g_max: float = 3.0,
    leak: float | None = None,
) -> Axes:
    """The memory at each lag over the coupling, its network part (dashed) and the boundaries."""
    model = model_of(transfer, leak)
    g = np.linspace(0, g_max, 150)
    for lag, colour in coloured(lags):
        network = where_defined(theory.network_memory_curve, lag, g, sigma, model=model)
        ax.plot(g, network, color="#CCCCCC", linewidth=3.5, linestyle=(0, (2, 1)), zorder=1)
        total = where_defined(theory.memory_curve, lag, g, sigma, model=model)
        ax.plot(g, total, color=colour, label=rf"$\tau = {lag:g}$")
        draw_simulated(
            ax, simulated, "memory_curve", "g", {"lag": lag, "sigma": sigma}, model, colour
        )
    _mark_boundaries(ax, sigma, g_max, model)
    add_legend(ax, loc="upper right")
    return labelled(ax, COUPLING, r"memory $m(\tau)$")


@panel
def memory_capacity(
    ax: Axes,
    sigma: float,
    *,
    transfer: TransferLike = "tanh",
    g_max: float = 3.0,
    leak: float | None = None,
) -> Axes:
    """The memory capacity and its network part over the coupling, and the two boundaries."""
    model = model_of(transfer, leak)
    g = np.linspace(0, g_max, 150)
    for function, colour, label in (
        (theory.memory_capacity, BLACK, "$M$"),
        (theory.network_memory_capacity, BLUE, r"$M_\mathrm{net}$"),
    ):
        ax.plot(g, where_defined(function, g, sigma, model=model), color=colour, label=label)
    _mark_boundaries(ax, sigma, g_max, model)
    add_legend(ax, loc="upper right")
    return labelled(ax, COUPLING, "memory capacity")


@panel
def memory_map(
    ax: Axes,
    *,
    network: bool = False,
    transfer: TransferLike = "tanh",
    sigma_max: float = 2.0,
    g_max: float = 4.0,
    leak: float | None = None,
) -> Axes:
    """The memory capacity, or its network part, in colour over the phase diagram."""
    model = model_of(transfer, leak)
    sigma, g = amplitudes(sigma_max), np.linspace(0, g_max, 110)
    function = theory.network_memory_capacity if network else theory.memory_capacity
    values = where_defined(function, g[:, None], sigma, model=model)
    if np.isfinite(values).any():
        levels = MaxNLocator(10).tick_values(0, max(np.nanmax(values) * (1 - 1e-9), 1e-3))
        values = np.clip(values, levels[0], levels[-1])  # rounding would leave holes at 0 and 1
        filled = ax.contourf(sigma, g, values, levels=levels, cmap="cividis")
        ax.contour(sigma, g, values, levels=levels[1:-1], colors=BLACK, linewidths=0.4)
        label = r"network memory capacity $M_\mathrm{net}$" if network else "memory capacity $M$"
        ax.figure.colorbar(filled, ax=ax, label=label, location="top")
    earlier = len(ax.lines)
    draw_boundaries(ax, sigma, model)
    for line in ax.lines[earlier:]:
        line.set_path_effects([withStroke(linewidth=3.2, foreground="white")])
    ax.set(xlim=(0, sigma_max), ylim=(0, g_max))
    return labelled(ax, AMPLITUDE, COUPLING)
