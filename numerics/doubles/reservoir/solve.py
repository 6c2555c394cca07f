"""A reservoir's exponent to a tolerance, and whether the signal is long enough for it.

Three things are cut off: the window of times, the Hermite series and, if they are many, the kinds
of unit. Each result is compared with a run at half of all three, and they double until both agree.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from drivennet.derivations.model.errors import ConvergenceError, NoSolutionError
from drivennet.numerics.doubles.compiled import formulas
from drivennet.numerics.doubles.reservoir.cubics import Shape
from drivennet.numerics.doubles.reservoir.kinds import Units
from drivennet.numerics.doubles.reservoir.run import (
    EXPONENT,
    SLOPE,
    STATE,
    Reservoir,
    Resolution,
    Run,
)
from drivennet.numerics.doubles.rules import Array

# Of the exponent in its ``unit``, and of the mean square state relative to itself.
TOLERANCE, SAMPLED_TOLERANCE = 1.5e-3, 3e-3
_SAMPLED_STATE = 0.3  # makes the tolerance of a sample's mean square state 1%
_GROUPS = 10  # of blocks, for the standard error and for comparing two runs
_FIRST_KINDS, _MOST_KINDS, _MOST_TERMS = 128, 4096, 1024
_FIRST_OF_ONE_FEATURE = 32  # rows that lie along a line are easy to sample
_MOST_ENTRIES = 2**24  # in the window: 128 MB
_REMEDIES = {
    "slots": "the memory is too long for the window of times; raise lr, or move sr off the edge",
    "terms": "the transfer function is too steep for the spread of its arguments; lower sr",
    "kinds": "too many kinds of unit matter; use fewer features, or a smaller input_scaling",
}


class Estimate(NamedTuple):
    run: Run
    means: Array  # (quantity, block)
    resolution: Resolution
    error: float  # of the exponent: how far the coarser run was from it

    def mean(self, quantity: int) -> float:
        return float(self.means[quantity] @ self.run.weights)


class Prediction(NamedTuple):
    exponent: float
    stderr: float  # from blocks of time
    forgetting_time: float
    error: float  # of the solver
    mean_square_state: float
    mean_square_slope: float
    runs_away: bool  # whether the state still grows when the signal is played once more
    is_bound: bool  # whether the true exponent may be lower
    doubt: str  # why the average has not settled, if it has not


def unit(leak: float) -> float:
    """Of an error in the exponent, which is proportional to the leak while that is small."""
    return min(leak, 1 / 3)


def first_resolution(reservoir: Reservoir) -> Resolution:
    units, most = reservoir.units, _FIRST_KINDS
    if units.signal.shape[1] == 1 and not units.kinds(most).is_exact:
        most = _FIRST_OF_ONE_FEATURE
    if reservoir.leak == 1:
        return Resolution(3, 0, most)
    kinds = units.kinds(most)
    span = (30 if kinds.is_exact else 15) / -math.log1p(-reservoir.leak)
    # With twice the signal, even half of the window cuts nothing off.
    span = min(span, 2 * len(units.signal) + 4, _MOST_ENTRIES / 64 / max(len(kinds.shares), 16))
    return Resolution(16 * math.ceil(span / 16), 16, most)


def _groups(values: Array, weights: Array) -> tuple[Array, Array]:
    """Means and weights of fewer, longer blocks."""
    starts = np.unique(np.arange(_GROUPS) * weights.size // _GROUPS)
    totals = np.add.reduceat(weights, starts)
    return np.add.reduceat(values * weights, starts) / totals, totals


def _distance(fine: Estimate, means: Array) -> tuple[float, float]:
    """In the exponent, and the larger of the two that ``TOLERANCE`` bounds."""
    run, scale = fine.run, unit(fine.run.reservoir.leak)

    def apart(quantity: int) -> float:
        changes, weights = _groups(means[quantity] - fine.means[quantity], run.weights)
        if run.kinds.is_exact:
            return float(abs(changes) @ weights)  # so that errors of either sign cannot cancel
        # A sample's error is partly a noise in time, which does average out.
        return max(abs(float(changes @ weights)), math.sqrt(changes**2 @ weights**2))

    exponent = apart(EXPONENT) if run.reservoir.g else 0.0  # which is exact, and may be infinite
    state = apart(STATE) / (fine.mean(STATE) + 1e-300)
    if not run.kinds.is_exact:  # it is off by a share of the mean square slope
        scale, state = max(scale, abs(fine.mean(EXPONENT))), state * _SAMPLED_STATE
    return float(exponent), float(max(exponent / scale, state))


def _refined(
    reservoir: Reservoir, resolution: Resolution, samples: int, care: float, local: Array | None
) -> Estimate:
    known: dict[Resolution, Array] = {}

    def distance(fine: Estimate, *axes: str, by: int = 2) -> tuple[float, float]:
        coarse = resolution._replace(**{axis: getattr(resolution, axis) // by for axis in axes})
        if coarse not in known:
            known[coarse] = Run(reservoir, coarse, samples).block_means(0, samples)
        return _distance(fine, known[coarse])

    while True:
        run = Run(reservoir, resolution, samples)
        fine = Estimate(run, run.block_means(0, samples, local), resolution, 0.0)
        known[resolution] = fine.means
        axes = ["slots", "terms"] * (reservoir.leak < 1) + ["kinds"] * (not run.kinds.is_exact)
        tolerance = care * TOLERANCE if run.kinds.is_exact else SAMPLED_TOLERANCE
        error, relative = distance(fine, *axes)
        if relative <= tolerance:
            # Far from convergence the error has a turning point, around which two runs agree.
            relative = distance(fine, "terms", by=4)[1] / 5 if _is_unresolved(fine) else 0
            if relative <= tolerance:
                return fine._replace(error=error)
            parts = {"terms": relative}
        else:
            # The window is to blame for what the others leave unexplained, which saves a run.
            parts = {axis: distance(fine, axis)[1] for axis in axes if axis != "slots"}
            if "slots" in axes:
                parts["slots"] = relative - sum(parts.values())
        worst = max(parts, key=parts.__getitem__)
        coarse = [axis for axis in parts if axis == worst or parts[axis] > tolerance / 2]
        resolution = resolution._replace(**{axis: 2 * getattr(resolution, axis) for axis in coarse})
        if not _is_affordable(reservoir, resolution):
            raise ConvergenceError(f"at {reservoir}, {_REMEDIES[worst]}", tolerance, relative)


def _is_unresolved(found: Estimate) -> bool:
    """Whether the slope has features narrower than the last Hermite polynomial can follow."""
    reservoir, terms = found.run.reservoir, found.resolution.terms
    variance = formulas("reservoir").argument_covariance(reservoir.g, found.means[STATE].max())
    return bool(terms and reservoir.shape.cubics.frequency**2 * variance > 25 * terms)


def _is_affordable(reservoir: Reservoir, resolution: Resolution) -> bool:
    slots, terms, kinds = resolution
    if terms > _MOST_TERMS or kinds > _MOST_KINDS:
        return False
    return slots * terms * max(len(reservoir.units.kinds(kinds).shares), 16) <= _MOST_ENTRIES


def estimate(
    reservoir: Reservoir,
    local: Array | None = None,
    resolution: Resolution | None = None,
    care: float = 1.0,
) -> Estimate:
    """Fills ``local`` with the local exponent. ``care`` multiplies the tolerance."""
    samples, resolution = len(reservoir.units.signal), resolution or first_resolution(reservoir)
    # A first stretch shows cheaply what resolution the whole will need.
    stretch = reservoir.warmup + max(400, math.ceil(min(20 / reservoir.leak, samples)))
    if 4 * stretch <= samples and reservoir.leak < 1:
        resolution = _refined(reservoir, resolution, stretch, 2 * care, None).resolution
    return _refined(reservoir, resolution, samples, care, local)


def _replayed(found: Estimate) -> Array:
    """The means when the signal is played again, from where it ended, and not from rest."""
    run, means = found.run, found.means.copy()
    run.block_means(0, run.edges[0])
    for block, (start, stop) in enumerate(pairwise(run.edges.tolist())):
        means[:, block] = run.block_means(start, stop)[:, block]
        if np.allclose(
            means[:, block], found.means[:, block], 1e-5, [1e-6 * run.reservoir.leak, 0, 1]
        ):
            break  # both have forgotten their start
    return means


def judged(found: Estimate, steepness: float | None = None) -> Prediction:
    """Adds how far the average over time can be trusted.

    At the critical radius, ``steepness`` is that of the exponent in the radius's logarithm.
    """
    run, reservoir = found.run, found.run.reservoir
    exponent, state, leak = found.mean(EXPONENT), found.mean(STATE), reservoir.leak
    is_bound = leak == 1 and reservoir.g > 0 and run.faint_samples > 0
    try:
        again = found._replace(means=_replayed(found))
        transient = abs(exponent - again.mean(EXPONENT)) if reservoir.g else 0.0
        growth = (again.mean(STATE) + 1e-300) / (state + 1e-300)
    except NoSolutionError:
        transient = growth = math.inf
    means, weights = _groups(found.means[EXPONENT], run.weights)
    spread = weights @ (means - exponent) ** 2 if reservoir.g else 0.0
    stderr = math.sqrt(spread / (weights.size - 1)) if weights.size > 1 else math.nan

    averaged, needed = run.samples - reservoir.warmup, max(50, 20 / leak)
    lasting = "the start still shows after the warm-up, by {}; raise warmup, or give more samples"
    runs_away, doubt = growth > 2 and not reservoir.shape.is_bounded, ""
    if runs_away:
        doubt = f"at sr={reservoir.g:.3g} the state is still growing at the end, and may diverge"
    elif averaged < needed:
        doubt = f"the signal is too short: give {needed:.0f} samples after warmup, not {averaged}"
    elif transient > max(3e-3 * unit(leak), stderr):
        doubt = lasting.format(f"{transient:.1g} in the exponent")
    elif abs(1 / growth - 1) > 0.02:
        doubt = lasting.format(f"{abs(1 / growth - 1):.0%} of the mean square state")
    elif steepness is not None:
        if (share := math.hypot(transient, stderr) / steepness) > 0.02:
            doubt = f"the radius is uncertain by about {share:.0%}; give a longer signal"
    elif stderr > max(0.01 * leak, 0.1 * abs(exponent)):
        doubt = f"the exponent {exponent:.2g} is uncertain by {stderr:.1g}; give a longer signal"
    forgetting = formulas("reservoir").forgetting_time(exponent) if exponent < 0 else math.inf
    return Prediction(
        exponent,
        stderr,
        forgetting,
        found.error,
        state,
        found.mean(SLOPE),
        runs_away,
        is_bound,
        doubt,
    )


def saturation(units: Units, shape: Shape, warmup: int) -> float:
    """The share of the time for which its offset alone saturates a unit that the signal reaches."""
    kinds, (low, high) = units.kinds(_FIRST_KINDS), shape.responsive
    shares, total = kinds.shares * kinds.rows[:, :-1].any(axis=1), 0.0
    for start in range(warmup, len(units.signal), 512):
        offsets = kinds.offsets(units.signal[start : start + 512])
        total += ((offsets < low) | (offsets > high)).sum(axis=0) @ shares
    return float(total and total / shares.sum() / (len(units.signal) - warmup))
