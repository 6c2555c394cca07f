"""The paper's five figures: their parameters, their simulations and their layout."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from drivennet.derivations.model.errors import ParameterError
from drivennet.derivations.model.transfer import Transfer, TransferLike, as_transfer
from drivennet.figures import _activity, _memory, _phases, _stability
from drivennet.figures._drawing import BLACK, GREY, VERMILION, boundaries, has_state, model_of
from drivennet.numerics import theory
from drivennet.simulation.jacobian import jacobian_eigenvalues
from drivennet.simulation.run import simulate
from drivennet.simulation.settings import largest_dt

WIDTH = 7.5  # inches
DRIVEN = 0.125**0.5
# The paper gives no amplitude for figure 4. At this one its two curves cross near lag 5, as stated.
MEMORY_SIGMA = 0.7


@dataclass(frozen=True)
class Size:
    n: int
    duration: float
    networks: int
    dt: float


# Quick, then full. The paper gives N for figures 1 and 3; memory needs long runs more than units.
SIZES = {
    1: (Size(2000, 120, 6, 0.2), Size(10_000, 200, 4, 0.1)),
    3: (Size(800, 80, 5, 0.2), Size(5000, 200, 4, 0.1)),
    4: (Size(400, 1000, 8, 0.2), Size(1000, 4000, 8, 0.1)),
}


@dataclass(frozen=True)
class _Job:
    transfer: Transfer
    size: Size
    seed: int
    progress: bool

    def simulate(self, couplings: Sequence[float], sigma: float, **more: Any) -> xr.Dataset | None:
        """A run at those of the couplings where theory has a curve to compare with."""
        couplings = [g for g in couplings if has_state(g, sigma, model_of(self.transfer))]
        if not couplings:
            return None
        settings = vars(self.size) | more
        # A steep function needs a shorter step.
        settings["dt"] /= np.ceil(
            settings["dt"] / (0.6 * largest_dt(max(couplings), self.transfer))
        )
        self.announce(f"simulating {settings['n']:,} units at sigma = {sigma:.3g}")
        return simulate(couplings, sigma, transfer=self.transfer, rng=self.seed, **settings)

    def announce(self, activity: str) -> None:
        if self.progress:
            print(f"figure: {activity}", file=sys.stderr, flush=True)


def _letter(ax: Axes, letter: str, title: str = "") -> None:
    ax.set_title(f"({letter})", loc="left", fontweight="bold", fontsize="medium")
    ax.set_title(title, fontsize="medium")


def _stacked(upper: Axes, lower: Axes) -> None:
    upper.sharex(lower)
    upper.set_xlabel("")
    upper.tick_params(labelbottom=False)


def _columns(transfer: Transfer) -> list[tuple[float, list[float], str]]:
    """The amplitude, the couplings and the title of each column of figures 1 and 2."""
    transition = float(boundaries(DRIVEN, model_of(transfer))[1])
    driven = [0.0, 0.9, 1.3, *([transition] if np.isfinite(transition) else []), 1.7]
    return [
        (0.0, [0.9, 1.3, 1.7], r"autonomous, $\sigma = 0$"),
        (DRIVEN, driven, r"driven, $\sigma = \sqrt{0.125}$"),
    ]


def _activity_figure(figure: Figure, job: _Job) -> None:
    figure.set_size_inches(WIDTH, 8.2)
    grid = figure.subplots(4, 2, height_ratios=(1, 1, 2.4, 2.4))
    lags = np.array([0, 1, 2, 4, 6, 8, 11, 14, 17, 20.0])
    for side, (sigma, couplings, title) in enumerate(_columns(job.transfer)):
        weak, strong, middle, lower = grid[:, side]
        # With no transient, the decay to silence can be seen.
        recording = {"duration": 60, "transient": 0, "networks": 1, "dt": 0.05, "record": 2}
        for ax, g in ((weak, 0.5), (strong, 1.7)):
            if (run := job.simulate([g], sigma, measure=(), **recording)) is not None:
                _activity.trajectories(ax, run.isel(g=0)).set_ylabel(f"$x_i$, $g = {g}$")
        _stacked(weak, strong)
        run = job.simulate(couplings, sigma, measure="autocorrelation", lags=lags)
        _activity.potential(middle, couplings, sigma, transfer=job.transfer)
        _activity.autocorrelation(lower, couplings, sigma, transfer=job.transfer, simulated=run)
        if sigma and has_state(1.7, sigma, model_of(job.transfer)):
            variance = theory.variance(1.7, sigma, transfer=job.transfer)
            middle.axvline(variance, color=GREY, linestyle=":", linewidth=1)
            lower.plot([0, 8], [variance] * 2, color=GREY, linestyle=":", linewidth=1)
        for ax, letters in ((weak, "ab"), (middle, "cd"), (lower, "ef")):
            _letter(ax, letters[side], title if ax is weak else "")


def _ground_state_figure(figure: Figure, job: _Job) -> None:
    figure.set_size_inches(WIDTH, 5.0)
    grid = figure.subplots(2, 2, sharey="row", height_ratios=(3, 2))
    for side, (sigma, couplings, title) in enumerate(_columns(job.transfer)):
        upper, lower = grid[:, side]
        couplings = [g for g in couplings if g]
        _activity.quantum_potential(upper, couplings, sigma, transfer=job.transfer)
        _activity.ground_state(lower, couplings, sigma, transfer=job.transfer)
        _stacked(upper, lower)
        _letter(upper, "ab"[side], title)


def _transition_figure(figure: Figure, job: _Job) -> None:
    figure.set_size_inches(WIDTH, 7.2)
    left, right = figure.subfigures(1, 2, squeeze=False, width_ratios=(6, 5))[0]
    axes = left.subplot_mosaic("a\ne\nc", height_ratios=(5, 2, 3))
    axes |= right.subplot_mosaic("bb\nlu", height_ratios=(5, 2))
    sigmas, transfer = (0.0, 0.25, 0.5, 1.0), job.transfer

    couplings = np.linspace(0.4, 2.8, 7).tolist()
    runs = (job.simulate(couplings, sigma, measure="lyapunov_exponent") for sigma in sigmas)
    found = [run for run in runs if run is not None]
    joined = xr.concat(found, "sigma", join="outer") if found else None
    _stability.lyapunov_exponent(axes["a"], sigmas, transfer=transfer, simulated=joined)
    inset = axes["a"].inset_axes((0.62, 0.13, 0.36, 0.36))
    _stability.exponent_bound(inset, 0.5, transfer=transfer).tick_params(labelsize="x-small")
    inset.set_xlabel("$g$", fontsize="small", labelpad=0)
    inset.set_ylabel(inset.get_ylabel(), fontsize="small", labelpad=0)
    inset.text(0.95, 0.08, r"$\sigma = 0.5$", transform=inset.transAxes, ha="right", size="small")
    _stability.ground_state_energy(axes["e"], sigmas, transfer=transfer)
    axes["e"].set_ylabel("energy $E_0$")
    _stacked(axes["a"], axes["e"])
    _stability.decay_time(axes["c"], sigmas, transfer=transfer)

    _phases.phase_diagram(axes["b"], transfer=transfer, sigma_max=1.5, ridge=False)
    for onset, colour in zip(boundaries(0.5, model_of(transfer)), (GREY, VERMILION), strict=True):
        axes["b"].plot(0.5, onset, "o", color=colour, markersize=5)
    for name, g, marker in (("u", 2.0, "▲"), ("l", 1.25, "▼")):
        if has_state(g, 0.8, model_of(transfer)):
            job.announce(f"finding the eigenvalues of a Jacobian at g = {g}")
            values = jacobian_eigenvalues(g, 0.8, n=job.size.n, rng=job.seed, transfer=transfer)
            _stability.jacobian_spectrum(axes[name], values, g, 0.8, transfer=transfer)
            axes["b"].plot(0.8, g, "^" if name == "u" else "v", color=BLACK, markersize=5)
        axes[name].set_title(f"{marker} $g = {g}$", fontsize="small")
        axes[name].set(xlabel="Re", ylabel="Im")
    axes["u"].set_ylabel("")
    axes["u"].tick_params(labelleft=False)
    axes["u"].sharex(axes["l"])
    axes["u"].sharey(axes["l"])
    axes["l"].autoscale()
    for letter in "abc":
        _letter(axes[letter], letter)


def _memory_figure(figure: Figure, job: _Job) -> None:
    figure.set_size_inches(WIDTH, 7.4)
    axes = figure.subplot_mosaic("ab\ncc\nmm", height_ratios=(5, 4, 2.6))
    sigma, transfer = MEMORY_SIGMA, job.transfer
    onsets = [float(g) for g in boundaries(sigma, model_of(transfer)) if np.isfinite(g)]
    couplings = sorted({0.0, 0.8, *onsets, 2.6})
    run = job.simulate(
        sorted({*couplings, 0.4, 1.1, 2.2}),
        sigma,
        measure=("memory_curve", "network_memory_curve"),
        lags=[0.4, 1, 2, 3, 4, 6, 8, 10],
    )
    for letter in "ab":
        _memory.memory_curve(
            axes[letter], couplings, sigma, network=letter == "b", transfer=transfer, simulated=run
        )
    axes["a"].set(yscale="log", ylim=(6e-3, 3))
    if legend := axes["b"].get_legend():
        legend.remove()
    _memory.memory_at_lags(axes["c"], (1, 2, 4, 8), sigma, transfer=transfer, simulated=run)
    _memory.memory_capacity(axes["m"], sigma, transfer=transfer)
    _stacked(axes["c"], axes["m"])
    figure.suptitle(rf"$\sigma = {sigma}$", fontsize="medium")
    for letter in "abc":
        _letter(axes[letter], letter)


def _capacity_figure(figure: Figure, job: _Job) -> None:
    figure.set_size_inches(WIDTH, 4.4)
    for letter, ax in zip("ab", figure.subplots(1, 2, sharey=True), strict=True):
        _memory.memory_map(ax, network=letter == "b", transfer=job.transfer)
        patch = {"facecolor": "white", "linewidth": 0, "pad": 2}
        ax.text(
            0.03, 0.97, f"({letter})", transform=ax.transAxes, va="top", weight="bold", bbox=patch
        )
    if ax.lines:
        ax.legend(loc="lower right", fontsize="small", framealpha=0.95)


_LAYOUTS: dict[int, Callable[[Figure, _Job], None]] = {
    1: _activity_figure,
    2: _ground_state_figure,
    3: _transition_figure,
    4: _memory_figure,
    5: _capacity_figure,
}


def figure(
    number: int,
    *,
    full: bool = False,
    transfer: TransferLike = "tanh",
    seed: int = 0,
    progress: bool = False,
) -> Figure:
    """Draw one of the paper's five figures.

    Parameters
    ----------
    number
        1: activity, 2: the ground state, 3: the transition, 4: memory, 5: memory over the plane.
    full
        Simulate at the paper's sizes, which takes minutes. Figures 2 and 5 are theory alone.
    transfer
        The transfer function.
    seed
        The seed of the simulations.
    progress
        Name each simulation on the standard error as it starts.
    """
    if isinstance(number, bool) or not isinstance(number, Integral) or number not in _LAYOUTS:
        raise ParameterError(f"there is no figure {number!r}; the paper has figures 1 to 5")
    job = _Job(as_transfer(transfer), SIZES.get(number, SIZES[1])[bool(full)], seed, progress)
    drawing = Figure(layout="constrained")
    _LAYOUTS[number](drawing, job)
    for ax in drawing.axes:
        if not ax.has_data():
            blank = "no single\nstationary state"
            ax.text(0.5, 0.5, blank, transform=ax.transAxes, ha="center", va="center", size="small")
    remark = f"φ(x) = {job.transfer.text}."
    if number in SIZES:
        remark += (
            f" Simulations: {job.size.networks} networks of {job.size.n:,} units, "
            f"{job.size.duration:,g} time constants each; bars are ±2 standard errors."
        )
    drawing.supxlabel(remark, fontsize="x-small", color="#555555", parse_math=False, wrap=True)
    return drawing
