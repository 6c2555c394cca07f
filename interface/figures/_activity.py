"""Panels about the stationary state: figures 1 and 2."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from drivennet.derivations.model.errors import ParameterError
from drivennet.derivations.model.transfer import TransferLike, as_transfer
from drivennet.figures._axes import panel
from drivennet.figures._drawing import (
    BLACK,
    GUIDE,
    LAG,
    ORANGE,
    add_legend,
    coupling_curves,
    curve_over_lags,
    draw_simulated,
    labelled,
    model_of,
    where_defined,
)
from drivennet.numerics import theory


@panel
def trajectories(ax: Axes, simulated: xr.Dataset) -> Axes:
    """The recorded units of a run of ``simulate(..., record=)`` at one point, on one network."""
    if "trajectory" not in simulated or simulated.trajectory.dims != ("time", "unit"):
        raise ParameterError(
            "simulated must hold the trajectory of one g, sigma and network; "
            "run simulate with record= and choose with .sel()"
        )
    for index, unit in enumerate(simulated.trajectory.values.T):
        ax.plot(simulated.time.values, unit, color=(BLACK, ORANGE)[index % 2], linewidth=0.9)
    ax.margins(x=0)
    return labelled(ax, "time $t$", "$x_i$")


@panel
def potential(
    ax: Axes, couplings: Sequence[float], sigma: float, *, transfer: TransferLike = "tanh"
) -> Axes:
    """The potential up to its variance (a dot), and minus the initial kinetic energy (dashed)."""
    model = model_of(transfer)
    for g, colour, label in coupling_curves(couplings, sigma, model):
        ends = (f(g, sigma, **model) for f in (theory.static_variance, theory.variance))
        c = np.linspace(next(ends), next(ends), 200)
        values = where_defined(theory.potential, c, g, sigma, model=model)
        values -= values[0]
        ax.plot(c, values, color=colour, label=label, marker="o", markersize=4, markevery=[-1])
    ax.axhline(-(sigma**4) / 2, linestyle="--", **GUIDE | {"linewidth": 1.0})
    is_odd = as_transfer(transfer).is_odd
    return labelled(ax, "$c$", "potential $V(c; c_0)$" if is_odd else "$V(c; c_0) - V(q; c_0)$")


@panel
def autocorrelation(
    ax: Axes,
    couplings: Sequence[float],
    sigma: float,
    *,
    transfer: TransferLike = "tanh",
    simulated: xr.Dataset | None = None,
    lag_max: float = 20.0,
    leak: float | None = None,
    correlation_time: float = 0,
) -> Axes:
    """The autocorrelation for each coupling, with the points of a run of ``simulate``."""
    model = model_of(transfer, leak, correlation_time)
    lags, style = curve_over_lags(lag_max, model)
    for g, colour, label in coupling_curves(couplings, sigma, model):
        values = where_defined(theory.autocorrelation, lags, g, sigma, model=model)
        ax.plot(lags, values, color=colour, label=label, **style)
        draw_simulated(
            ax, simulated, "autocorrelation", "lag", {"g": g, "sigma": sigma}, model, colour
        )
    add_legend(ax, loc="upper right" if as_transfer(transfer).is_odd else "best")
    return labelled(ax, LAG, r"autocorrelation $c(\tau)$")


@panel
def quantum_potential(
    ax: Axes,
    couplings: Sequence[float],
    sigma: float,
    *,
    transfer: TransferLike = "tanh",
    lag_max: float = 20.0,
) -> Axes:
    """The quantum potential for each coupling, and its ground-state energy (dashed)."""
    model = model_of(transfer)
    lags = np.linspace(-lag_max, lag_max, 601)
    for g, colour, label in coupling_curves(couplings, sigma, model):
        values = where_defined(theory.quantum_potential, lags, g, sigma, model=model)
        energy = where_defined(theory.ground_state_energy, g, sigma, model=model)
        ax.plot(lags, values, color=colour, label=label)
        ax.plot(lags[[0, -1]], [energy, energy], color=colour, linestyle="--", linewidth=0.9)
    ax.margins(x=0)
    return labelled(ax, LAG, r"$W(\tau)$ and $E_0$")


@panel
def ground_state(
    ax: Axes,
    couplings: Sequence[float],
    sigma: float,
    *,
    transfer: TransferLike = "tanh",
    lag_max: float = 20.0,
) -> Axes:
    """The squared ground state for each coupling; it is zero where nothing is bound."""
    model = model_of(transfer)
    lags = np.linspace(-lag_max, lag_max, 601)
    for g, colour, label in coupling_curves(couplings, sigma, model):
        values = where_defined(theory.ground_state, lags, g, sigma, model=model)
        ax.plot(lags, values**2, color=colour, label=label)
    ax.margins(x=0)
    add_legend(ax, loc="upper right")
    return labelled(ax, LAG, r"ground state $\psi(\tau)^2$")
