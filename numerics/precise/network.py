"""One stationary state of one network, described exactly, and its values at any precision."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar

import mpmath
import sympy as sp
from flint import arb

from drivennet.derivations.language import notation
from drivennet.derivations.language.means import SLOPE, VALUE, Mean, PairMean
from drivennet.derivations.model.errors import (
    MultipleSolutionsError,
    NoSolutionError,
    ParameterError,
)
from drivennet.derivations.model.transfer import Transfer, X, as_transfer
from drivennet.numerics.precise.arithmetic import Precision, metered, refine, to_arb
from drivennet.numerics.precise.branch import State, formula
from drivennet.numerics.precise.crossings import (
    LARGEST_VARIANCE,
    SCAN,
    Crossing,
    Meeting,
    crossings,
    silent_gain,
)
from drivennet.numerics.precise.functions import evaluate_closely
from drivennet.numerics.precise.means.gaussians import gaussians

Solution = TypeVar("Solution")
_GAIN, _GAP = sp.symbols("gain gap", positive=True, cls=sp.Dummy)


@dataclass(frozen=True)
class StationaryState:
    variance: mpmath.mpf
    static_variance: mpmath.mpf


@dataclass(frozen=True)
class Network:
    """Without a ``crossing`` the state is silent, or the units are not coupled."""

    g: sp.Expr
    sigma: sp.Expr
    transfer: Transfer
    crossing: Crossing | None

    @property
    def is_silent(self) -> bool:
        return self.crossing is None and self.sigma == 0

    def at(self, precision: Precision) -> State:
        return _state(self, precision)

    def refine(
        self, compute: Callable[[State], arb], digits: int, what: str, two_point: bool = False
    ) -> mpmath.mpf:
        return refine(
            lambda precision: compute(self.at(precision)),
            digits,
            f"{what} at {describe(g=self.g, sigma=self.sigma)}",
            self.transfer,
            two_point=two_point or not self.transfer.is_odd,
        )

    def value(self, expression: sp.Expr, state: State, lag: sp.Expr = sp.S.Zero) -> arb:
        """An expression of the ledger, or its limit for small sigma in a state at rest."""
        if state.at_rest:
            expression = _at_rest(expression, self.transfer)
        # Exact numbers go in first where they can make a result vanish exactly.
        zeros = {notation.g: self.g, notation.sigma: self.sigma}
        expression = expression.xreplace({name: 0 * name for name in zeros if zeros[name] == 0})
        values = {notation.tau: to_arb(lag)}
        if self.is_silent:
            gain = self.transfer.beside_zero(SLOPE)[0] ** 2
            return evaluate_closely(expression.xreplace({notation.g: self.g, _GAIN: gain}), values)
        if state.at_rest:
            values[_GAIN] = state.means.pair_mean(SLOPE, SLOPE, state.variance, state.variance)
        return state.value(expression, values)

    @property
    def scale_free(self) -> "Network":
        """A network with the same rates and memory that is not silent on a kink.

        The limit of small sigma sees only the two slopes at zero, and then no scale at all.
        """
        left, right = self.transfer.beside_zero(SLOPE) if self.is_silent else (0, 0)
        if left == right or self.g == 0:
            return self
        corner = as_transfer(left * sp.Min(X, 0) + right * sp.Max(X, 0))
        return the_network(self.g, sp.S.One, corner, None, 1)

    def record(self, digits: int) -> StationaryState:
        return StationaryState(
            self.refine(lambda state: state.variance, digits, "the variance"),
            self.refine(lambda state: state.static_variance, digits, "the static variance"),
        )


@lru_cache(maxsize=64)
def _at_rest(expression: sp.Expr, transfer: Transfer) -> sp.Expr:
    """Near rest the motion is linear, so it starts at the speed sigma^2 = (c0 - q) / tau_inf."""

    def in_the_gain(part: sp.Expr) -> sp.Expr:
        means = {mean: sp.sqrt(_GAIN) for mean in part.atoms(Mean)}
        return part.xreplace(means | dict.fromkeys(part.atoms(PairMean), _GAIN))

    speed = _GAP / in_the_gain(formula("decay_time", transfer).rhs)
    moments = {notation.c0: _GAP, notation.q: sp.S.Zero}
    return sp.expand_mul(in_the_gain(expression).xreplace(moments).subs(notation.sigma**2, speed))


@lru_cache(maxsize=256)
def _state(network: Network, precision: Precision) -> State:
    means = gaussians(network.transfer, precision)
    g, sigma = to_arb(network.g).mid(), to_arb(network.sigma).mid()
    variance, static = (sigma * sigma).mid(), arb(0)
    if network.crossing is None:
        return State(means, g, sigma, variance, static)
    if network.crossing.bracket.from_the_start and sigma > 0:
        # The recurrent input bounds c0 - sigma^2, and can be too small to add to sigma^2.
        recurrent = g * g * means.pair_mean(VALUE, VALUE, variance, variance)
        if recurrent < precision.tolerance * variance:
            static = (g * g * means.pair_mean(VALUE, VALUE, static, variance)).mid()
            return State(means, g, sigma, variance, static)
    meeting = Meeting(network.transfer, network.sigma, network.g**2)
    found = meeting.state(network.crossing, precision)
    return State(means, g, sigma, found.variance, found.static_variance)


def networks(g: sp.Expr, sigma: sp.Expr, transfer: Transfer) -> list[Network]:
    """Every stationary state, ascending in variance. Without input: the limits of weak input."""
    if g == 0:
        return [Network(g, sigma, transfer, None)]
    gain = silent_gain(transfer) if sigma == 0 else None
    meeting = Meeting(transfer, sigma, g**2)
    with metered(f"the stationary state at {describe(g=g, sigma=sigma)}", SCAN.digits):
        margin = -1 if gain is None else sp.sign(1 - g**2 * gain) or meeting.first_sign()
        found = crossings(meeting)
    silent = [None] if margin > 0 else []
    return [Network(g, sigma, transfer, crossing) for crossing in (*silent, *found)]


def the_network(
    g: sp.Expr, sigma: sp.Expr, transfer: Transfer, state: int | None, digits: int
) -> Network:
    where = f"{describe(g=g, sigma=sigma)} for transfer={transfer.text!r}"
    if not (found := networks(g, sigma, transfer)):
        raise NoSolutionError(
            f"there is no stationary state at {where} (variances up to {LARGEST_VARIANCE:g} "
            "max(1, sigma^2) were searched): the activity grows without bound; use a smaller g"
        )

    def listed(network: Network) -> tuple[StationaryState, str]:
        record = network.record(min(digits, 15))
        return record, f"variance {mpmath.nstr(record.variance, 6)}"

    return choose(found, state, f"stationary states at {where}", listed)


def choose(
    found: Sequence[Solution],
    state: int | None,
    what: str,
    listed: Callable[[Solution], tuple[object, str]],
) -> Solution:
    """The solution that ``state`` names. ``listed`` gives one's value and wording for an error."""
    if state is None and len(found) > 1:
        values, words = zip(*map(listed, found), strict=True)
        options = "; ".join(f"state={index}: {word}" for index, word in enumerate(words))
        raise MultipleSolutionsError(
            f"there are {len(found)} {what}; choose one ({options})", values
        )
    if not -len(found) <= (state or 0) < len(found):
        raise ParameterError(
            f"state={state} is out of range: the number of {what} is {len(found)}; "
            f"use 0 to {len(found) - 1}"
        )
    return found[state or 0]


def describe(**parameters: sp.Expr) -> str:
    return ", ".join(
        f"{name}={mpmath.nstr(mpmath.make_mpf(value.evalf(20)._as_mpf_val(70)), 15)}"
        for name, value in parameters.items()
    )
