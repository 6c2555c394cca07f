"""Panels about the transition to chaos: figure 3."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from numpy.typing import ArrayLike

from drivennet.derivations.model.transfer import TransferLike
from drivennet.figures._axes import panel
from drivennet.figures._drawing import (
    BLACK,
    BLUE,
    COUPLING,
    GREY,
    GUIDE,
    INSTABILITY,
    VERMILION,
    Model,
    add_legend,
    boundaries,
    coloured,
    draw_simulated,
    labelled,
    model_of,
    where_defined,
)
from drivennet.numerics import theory
from drivennet.numerics.doubles.compiled import formulas


def _draw_curves(
    ax: Axes,
    function: Callable[..., Any],
    sigmas: Sequence[float],
    g_max: float,
    model: Model,
) -> Iterator[tuple[float, str, float]]:
    """Draw a curve over g for each amplitude; yield the amplitude, its colour and its g_c."""
    for sigma, colour in coloured(sigmas):
        transition = float(where_defined(theory.critical_coupling, sigma, model=model))
        g = np.linspace(0, g_max, 120)
        if transition < g_max:  # without input, the curves have a corner or a pole there
            g = np.union1d(g, transition * np.linspace(0.96, 1.04, 16))
        values = where_defined(function, g, sigma, model=model)
        ax.plot(g, values, color=colour, label=rf"$\sigma = {sigma:.3g}$")
        yield sigma, colour, transition
    ax.set_xlim(0, g_max)


@panel
def lyapunov_exponent(
    ax: Axes,
    sigmas: Sequence[float],
    *,
    transfer: TransferLike = "tanh",
    simulated: xr.Dataset | None = None,
    g_max: float = 3.0,
    leak: float | None = None,
    correlation_time: float = 0,
) -> Axes:
    """The largest Lyapunov exponent for each amplitude, its zero (a dot) and simulated points."""
    model = model_of(transfer, leak, correlation_time)
    curves = _draw_curves(ax, theory.lyapunov_exponent, sigmas, g_max, model)
    for sigma, colour, transition in curves:
        ax.plot(transition, 0, "o", color=colour, markersize=5, zorder=3)
        draw_simulated(
            ax, simulated, "lyapunov_exponent", "g", {"sigma": sigma}, model, colour, "D"
        )
    ax.axhline(0, **GUIDE)
    ax.set_ylim(top=max(ax.get_ylim()[1], 0.45))  # room for the legend
    add_legend(ax, loc="upper left", ncols=2, columnspacing=1.0)
    return labelled(ax, COUPLING, r"Lyapunov exponent $\lambda_\mathrm{max}$")


@panel
def exponent_bound(
    ax: Axes,
    sigma: float,
    *,
    transfer: TransferLike = "tanh",
    g_max: float = 3.0,
    leak: float | None = None,
    correlation_time: float = 0,
) -> Axes:
    """The exponent and its bound, the spectral radius minus one (dashed), with their zeros.

    In a map the bound is the growth rate of the step's largest eigenvalue.
    """
    model = model_of(transfer, leak, correlation_time)
    g = np.linspace(0, g_max, 120)
    ax.plot(g, where_defined(theory.lyapunov_exponent, g, sigma, model=model), color=BLACK)
    radius = where_defined(theory.spectral_radius, g, sigma, model=model)
    bound = radius - 1
    if step := model.get("leak"):
        with np.errstate(divide="ignore"):
            bound = formulas().map_exponent(step, radius, 0.0)  # frozen slopes bind nothing
    ax.plot(g, bound, **INSTABILITY)
    for zero, colour in zip(boundaries(sigma, model), (GREY, VERMILION), strict=True):
        ax.plot(zero, 0, "o", color=colour, markersize=5)
    ax.axhline(0, **GUIDE)
    ax.set_xlim(0, g_max)
    return labelled(
        ax, COUPLING, r"$\lambda_\mathrm{max}$ and " + ("its bound" if step else r"$\rho - 1$")
    )


@panel
def ground_state_energy(
    ax: Axes, sigmas: Sequence[float], *, transfer: TransferLike = "tanh", g_max: float = 3.0
) -> Axes:
    """The ground-state energy for each amplitude, and its zero (a dot)."""
    model = model_of(transfer)
    curves = _draw_curves(ax, theory.ground_state_energy, sigmas, g_max, model)
    for _, colour, transition in curves:
        ax.plot(transition, 0, "o", color=colour, markersize=5, zorder=3)
    ax.axhline(0, **GUIDE)
    return labelled(ax, COUPLING, "ground-state energy $E_0$")


@panel
def decay_time(
    ax: Axes,
    sigmas: Sequence[float],
    *,
    transfer: TransferLike = "tanh",
    g_max: float = 3.0,
    leak: float | None = None,
    correlation_time: float = 0,
) -> Axes:
    """The decay time of the autocorrelation for each amplitude, and the transition (dashed)."""
    model = model_of(transfer, leak, correlation_time)
    for _, colour, transition in _draw_curves(ax, theory.decay_time, sigmas, g_max, model):
        if np.isfinite(transition):
            ax.axvline(transition, color=colour, linestyle="--", linewidth=0.9)
    ax.set_ylim(0, min(ax.get_ylim()[1], 14.0))  # without input it diverges
    return labelled(ax, COUPLING, r"decay time $\tau_\infty$")


@panel
def jacobian_spectrum(
    ax: Axes,
    eigenvalues: ArrayLike,
    g: float,
    sigma: float,
    *,
    transfer: TransferLike = "tanh",
    leak: float | None = None,
    correlation_time: float = 0,
) -> Axes:
    """Eigenvalues of a network's Jacobian in the complex plane, and the theory's circle.

    With ``leak`` it is the Jacobian of one step, which is stable inside the unit circle (dashed).
    """
    model = model_of(transfer, leak, correlation_time)
    points = np.asarray(eigenvalues)
    size = float(np.clip(1200 / max(points.size, 1), 0.3, 4))
    ax.scatter(points.real, points.imag, s=size, color=BLUE, linewidths=0, alpha=0.7)
    radius = float(where_defined(theory.spectral_radius, g, sigma, model=model))
    centre = -1.0
    if step := model.get("leak"):
        centre, radius = 1 - step, step * radius
        ax.add_patch(Circle((0, 0), 1, fill=False, color=BLACK, linewidth=0.7, linestyle="--"))
    else:
        ax.axvline(0, color=BLACK, linewidth=0.7)
    if np.isfinite(radius):
        ax.add_patch(Circle((centre, 0), radius, fill=False, color=BLACK, linewidth=1.0))
    ax.autoscale_view()
    ax.set_aspect("equal")
    return labelled(ax, "real part", "imaginary part")
