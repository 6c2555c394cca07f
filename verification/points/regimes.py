"""Hypothesis strategies for points of the plane: by regime, and over the whole stated range."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from hypothesis import strategies as st

from drivennet.derivations.model.transfer import Transfer
from drivennet.verification.harness.evidence import NotApplicable
from drivennet.verification.harness.options import options
from drivennet.verification.points.states import (
    BOUNDARIES,
    State,
    boundary,
    mean_square_slope,
    states_at,
    states_up_to,
)

REGIMES = ("contracting", "expansive", "chaotic")


@dataclass(frozen=True)
class Place:
    """A point, by its input, its regime and how far through that regime it lies."""

    regime: str
    sigma: float
    depth: float = 0.5

    def states(self, transfer: Transfer) -> list[State]:
        """Where a function lacks the regime, a weaker coupling that has a state stands in."""
        first, second = _boundaries(transfer, self.sigma)
        low, high = [(0, first), (first, second), (second, 3 * second)][REGIMES.index(self.regime)]
        return states_up_to(low + self.depth * (high - low), self.sigma, transfer, decimals=6)

    def moving_states(self, transfer: Transfer) -> Iterator[State]:
        """The states whose autocorrelation is not constant."""
        return (
            each for each in self.states(transfer) if each("variance") > each("static_variance")
        )


@cache
def _boundaries(transfer: Transfer, sigma: float) -> tuple[float, float]:
    first, second = (boundary(function, sigma, transfer) for function in BOUNDARIES)
    if np.isnan(first + second):
        first = second = mean_square_slope(1.0, transfer) ** -0.5
    return first, second


DRIVEN = [Place("contracting", 0.5), Place("expansive", 0.5), Place("chaotic", 0.5, 0.1)]
# Without input there is no expansive regime, and a contracting state is at rest.
MOVING = [*DRIVEN, Place("chaotic", 0.0, 0.25)]
EVERY_KIND = [*MOVING, Place("contracting", 0.0)]

_DEPTHS = st.floats(0.1, 0.9)
driven_places = st.builds(Place, st.sampled_from(REGIMES), st.floats(0.05, 3), _DEPTHS)
places = driven_places | st.builds(Place, st.sampled_from(REGIMES[::2]), st.just(0.0), _DEPTHS)


def costly_states(transfer: Transfer) -> list[State]:
    """States for residuals at many digits. A static part makes each of them ten times dearer."""
    found = MOVING if transfer.is_odd or options.full else DRIVEN[-1:]
    return [state for place in found for state in place.moving_states(transfer)]


def require_a_well(transfer: Transfer) -> None:
    if transfer.is_linear:
        raise NotApplicable("the well of a linear network is flat, and binds nothing")


def has_a_well(state: State) -> bool:
    """Whether the quantum potential is deep enough for doubles to show its shape."""
    return bool(state("decay_time") ** -2 - state("quantum_potential", 0) > 1e-10)


def examples(found: list[Place]) -> list[dict[str, Place]]:
    """For ``for_all(always=...)``."""
    return [{"place": place} for place in found]


_LOGARITHMIC = st.floats(-8, 2).map(lambda exponent: 10.0**exponent)
_NEAR_ONE = st.builds(
    lambda sign, power: 1 + sign * 10.0**power, st.sampled_from([-1, 1]), st.floats(-8, -1)
)
whole_range_sigma = st.one_of(_LOGARITHMIC, st.floats(0.01, 3), st.floats(1, 100), st.just(0.0))
whole_range_g = st.one_of(_LOGARITHMIC, _NEAR_ONE, st.floats(0.01, 5), st.floats(1, 100))


def in_range(value: float, transfer: Transfer) -> float:
    """Other functions than tanh promise accuracy up to 10, so a larger value is scaled down."""
    return value / 10 if value > 10 and not transfer.is_tanh else value


def states_in_range(g: float, sigma: float, transfer: Transfer) -> list[State]:
    return states_at(in_range(g, transfer), in_range(sigma, transfer), transfer)
