"""Where to simulate: one point in each regime of a transfer function's own phase diagram."""

import math
from functools import cache, partial
from typing import Any

from drivennet.derivations.language.means import SLOPE
from drivennet.derivations.model.errors import (
    DrivennetError,
    MultipleSolutionsError,
    NoSolutionError,
)
from drivennet.derivations.model.transfer import Transfer
from drivennet.numerics import theory
from drivennet.numerics.doubles.means import pair_mean
from drivennet.verification.harness.evidence import NotApplicable
from drivennet.verification.points.states import boundary, mean_square_slope
from drivennet.verification.witness.allowances import REFERENCE_DT
from drivennet.verification.witness.experiment import Point

CONTRACTING, EXPANSIVE, CRITICAL, CHAOTIC = "contracting", "expansive", "critical", "chaotic"
RESTING, AUTONOMOUS = "at rest without input", "chaotic without input"
REGIMES = CONTRACTING, EXPANSIVE, CRITICAL, CHAOTIC, RESTING, AUTONOMOUS
# Of the maps. At 1/2, the leak could pass for the part that a unit keeps.
LEAK = 0.6

# The transient is several times this long, so a slower state would not have settled.
_LONGEST_DECAY = 8.0
_INTO_CHAOS = 1.3  # times the critical coupling


def resolves_slope(variance: float, after_step: float, transfer: Transfer) -> bool:
    """Whether a unit's slope stays correlated over a step, given its autocorrelation there.

    Strong input carries a unit across a narrow feature of phi within one step, which biases the
    tangent. The allowances were measured where the slope keeps two thirds of its mean square.
    """
    kept, whole = (pair_mean(SLOPE, SLOPE, c, variance, transfer) for c in (after_step, variance))
    return kept >= 0.65 * whole


@cache
def input_strength(transfer: Transfer) -> float:
    """The sigma at which the function begins to saturate, or less if a step cannot follow that."""
    sigma = _saturating_input(transfer)
    for _ in range(4):
        if resolves_slope(sigma**2, sigma**2 * math.exp(-REFERENCE_DT), transfer):
            break
        sigma /= 2
    return sigma


def _saturating_input(transfer: Transfer) -> float:
    """The sigma at which the function begins to saturate; 1 for tanh, and if it never does."""
    steepest = 0.0
    for power in range(-8, 9):
        try:
            slope = math.sqrt(mean_square_slope(4.0**power, transfer))
        except DrivennetError:  # it grows too fast for its means
            break
        if slope < 0.65 * steepest:
            return 2.0 ** (power - 1)
        steepest = max(steepest, slope)
    return 1.0


def is_observable(
    point: Point, transfer: Transfer, longest: float = _LONGEST_DECAY, **model: Any
) -> bool:
    """Whether there is exactly one stationary state, and a short run reaches it."""
    try:
        return bool(theory.decay_time(*point, transfer=transfer, **model) <= longest)
    except (NoSolutionError, MultipleSolutionsError):
        return False


def _coupling_within(radius: float, sigma: float, transfer: Transfer, leak: float | None) -> float:
    """A g at which the spectral radius is a little below this one."""
    slope = math.sqrt(mean_square_slope(sigma**2, transfer))
    points = (Point(0.9**step / slope, sigma) for step in range(30 if slope > 0 else 0))
    for point in filter(lambda point: is_observable(point, transfer, leak=leak), points):
        if theory.spectral_radius(*point, transfer=transfer, leak=leak) < radius:
            return point.g
    return math.nan


def _rounded(g: float, sigma: float) -> Point:
    """Keeps the runs the same when the theory's last digits change."""
    return Point(float(f"{g:.4g}"), sigma)


def sites(transfer: Transfer, leak: float | None = None) -> dict[str, Point]:
    """The regimes that this function has, each with its point. With a leak, those of the map."""
    return _sites(transfer, leak)


@cache
def _sites(transfer: Transfer, leak: float | None) -> dict[str, Point]:
    sigma = input_strength(transfer)
    unstable = boundary(partial(theory.instability_coupling, leak=leak), sigma, transfer)
    # With no expansive state to go to, a small network that is unstable by chance diverges.
    calm = _coupling_within(0.7 if unstable > 0 else 0.5, sigma, transfer, leak)
    transition = partial(theory.critical_coupling, leak=leak)
    critical, onset = (boundary(transition, noise, transfer) for noise in (sigma, 0.0))
    # At rest on a kink the theory gives the limit of faint input, which keeps the units crossing
    # it. With no input at all each stays on one side, and the exponent is another.
    at_rest = sigma / 100 if 0 in transfer.kinks else 0.0
    candidates = {
        CONTRACTING: (calm, sigma),
        EXPANSIVE: ((unstable + critical) / 2, sigma),
        CRITICAL: (critical, sigma),
        CHAOTIC: (_INTO_CHAOS * critical, sigma),
        RESTING: (0.7 * onset if onset > 0 else 0.7 * calm, at_rest),
        AUTONOMOUS: (2.5 * onset, 0.0),
    }
    points = {name: _rounded(g, noise) for name, (g, noise) in candidates.items()}
    found = {
        name: at
        for name, at in points.items()
        if at.g > 0 and is_observable(at, transfer, leak=leak)
    }
    if not found:
        raise NotApplicable("no point was found with a single stationary state to simulate")
    return found


def points_in(transfer: Transfer, *regimes: str, leak: float | None = None) -> tuple[Point, ...]:
    """The points of those of these regimes that the function has."""
    points = tuple(point for name, point in sites(transfer, leak).items() if name in regimes)
    if not points:
        raise NotApplicable(f"no single stationary state was found that is {' or '.join(regimes)}")
    return points


def points_where_large(n: int, transfer: Transfer) -> tuple[Point, ...]:
    """A contracting and a chaotic point at which a network of n units already counts as large.

    Slow collective modes make the mean squared correlation of two units about tau_inf^4 / (7 N).
    It cannot exceed 1, so it falls as a power of N only once N is comparable with tau_inf^4.
    Stronger input shortens the decay time; a regime for which none does is left out.
    """
    longest = (2 * n) ** 0.25
    # A contracting site has a radius under 0.7, and so decays within 1.4.
    points = tuple(point for name, point in sites(transfer).items() if name == CONTRACTING)
    for doublings in range(5):
        sigma = input_strength(transfer) * 2**doublings
        point = _rounded(_INTO_CHAOS * boundary(theory.critical_coupling, sigma, transfer), sigma)
        if point.g > 0 and is_observable(point, transfer, longest):
            return (*points, point)
    if not points:
        raise NotApplicable(f"no stationary state was found that decays within {longest:.2g}")
    return points
