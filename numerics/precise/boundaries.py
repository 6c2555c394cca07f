"""The boundaries between the regimes, and the peak of the network memory."""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import mpmath
import sympy as sp
from flint import arb

from drivennet.derivations import ledger
from drivennet.derivations.language import notation
from drivennet.derivations.language.algebra import residual, solved_for
from drivennet.derivations.model.errors import NoSolutionError
from drivennet.derivations.model.transfer import Transfer
from drivennet.numerics.precise.arithmetic import (
    Precision,
    Unresolved,
    exact,
    metered,
    refine,
    require_digits,
    to_arb,
    working_bits,
)
from drivennet.numerics.precise.branch import (
    Branch,
    State,
    formula,
    log_of,
    squared_coupling,
    static_part,
)
from drivennet.numerics.precise.crossings import (
    SCAN,
    Crossing,
    Meeting,
    crossings,
    grid,
    silent_gain,
)
from drivennet.numerics.precise.means.gaussians import gaussians
from drivennet.numerics.precise.network import choose, describe
from drivennet.numerics.precise.roots import Bracket, root_near

Candidate = Callable[[Precision], arb]


def _solve(
    find: Callable[[], list[Candidate]],
    what: str,
    transfer: Transfer,
    digits: int,
    state: int | None,
) -> mpmath.mpf:
    two_point, what = not transfer.is_odd, f"{what} for transfer={transfer.text!r}"
    require_digits(digits, f"the {what}", transfer, two_point)
    with metered(f"the {what}", digits):
        candidates = find()
    if not candidates:
        raise NoSolutionError(f"there is no {what}: no stationary state lies on it")

    def listed(candidate: Candidate) -> tuple[mpmath.mpf, str]:
        value = refine(candidate, digits, f"the {what}", transfer, two_point=two_point)
        return value, mpmath.nstr(value, 6)

    return listed(choose(candidates, state, f"solutions for the {what}", listed))[0]


def _fixed_points_turn(transfer: Transfer) -> Meeting:
    """Without input both boundaries lie where a fixed point loses its stability."""
    steps = ("local_instability", "transition_criterion")
    return Meeting(transfer, sp.S.Zero, *map(squared_coupling, steps))


def _silence_turns_chaotic(transfer: Transfer) -> sp.Expr | None:
    """The coupling at which the silent state gives way to chaos, if it does."""
    gain = silent_gain(transfer)
    if gain is None or gain == 0 or transfer.is_linear:
        return None
    # Poincaré's inequality makes every fixed point unstable if phi has no mean.
    chaotic = transfer.is_odd or _fixed_points_turn(transfer).first_sign() > 0
    return 1 / sp.sqrt(gain) if chaotic else None


def _onsets(transfer: Transfer) -> list[Candidate]:
    onset, meeting = _silence_turns_chaotic(transfer), _fixed_points_turn(transfer)

    def coupling(crossing: Crossing, precision: Precision) -> arb:
        values = {notation.c0: meeting.variance(crossing, precision)}
        return gaussians(transfer, precision).evaluate(meeting.target, values).sqrt()

    silent: list[Candidate] = [] if onset is None else [lambda _: to_arb(onset)]
    return silent + [
        partial(coupling, each) for each in (() if transfer.is_odd else crossings(meeting))
    ]


def _couplings(step: str, sigma: sp.Expr, transfer: Transfer) -> list[Candidate]:
    if sigma == 0:
        return _onsets(transfer)
    meeting = Meeting(transfer, sigma, squared_coupling(step))

    def coupling(crossing: Crossing, precision: Precision) -> arb:
        return meeting.state(crossing, precision).g

    return [partial(coupling, crossing) for crossing in crossings(meeting)]


def critical_coupling(
    sigma: Any, *, transfer: Transfer, digits: int, state: int | None = None
) -> mpmath.mpf:
    find = partial(_couplings, "transition_criterion", exact(sigma), transfer)
    what = f"transition to chaos at {describe(sigma=exact(sigma))}"
    return _solve(find, what, transfer, digits, state)


def instability_coupling(
    sigma: Any, *, transfer: Transfer, digits: int, state: int | None = None
) -> mpmath.mpf:
    find = partial(_couplings, "local_instability", exact(sigma), transfer)
    what = f"onset of local instability at {describe(sigma=exact(sigma))}"
    return _solve(find, what, transfer, digits, state)


def _noises(g: sp.Expr, transfer: Transfer) -> list[Candidate]:
    if g == 0 or transfer.is_linear:
        return []
    meeting = Meeting(transfer, sp.S.Zero, g**2, squared_coupling("transition_criterion"))
    kick = solved_for(formula("variance_condition", transfer), notation.sigma**4).rhs

    def fixed_point(crossing: Crossing, precision: Precision) -> State:
        variance = meeting.variance(crossing, precision)
        return State(gaussians(transfer, precision), to_arb(g), arb(0), variance, variance)

    def has_chaos_to_suppress(crossing: Crossing) -> bool:
        bound = ledger.statement("exponent_bound").rhs
        return (
            refine(lambda p: fixed_point(crossing, p).value(bound), 6, "the stability", transfer)
            > 0
        )

    def noise(crossing: Crossing, precision: Precision) -> arb:
        state, static = fixed_point(crossing, precision), arb(0)
        if not transfer.is_odd:
            force = residual(ledger.statement("static_variance"))

            def deflated(static: arb) -> arb:
                return state.value(force, {notation.q: static}) / (state.variance - static)

            static = static_part(state.means, state.variance, deflated, 0.0)
        return state.value(kick, {notation.q: static}).sqrt().sqrt()

    gain = silent_gain(transfer)
    at_onset = gain is not None and g**2 * gain == 1 and _silence_turns_chaotic(transfer)
    silent: list[Candidate] = [lambda _: arb(0)] if at_onset else []
    found = [each for each in crossings(meeting) if transfer.is_odd or has_chaos_to_suppress(each)]
    return silent + [partial(noise, crossing) for crossing in found]


def critical_noise(
    g: Any, *, transfer: Transfer, digits: int, state: int | None = None
) -> mpmath.mpf:
    what = f"transition to chaos at {describe(g=exact(g))}"
    return _solve(partial(_noises, exact(g), transfer), what, transfer, digits, state)


def _network_memory(branch: Branch, z: arb) -> arb:
    return branch.at(z).value(formula("network_memory_capacity", branch.means.transfer).rhs)


def _sampled_memory(
    sigma: sp.Expr, transfer: Transfer, z: float, odds: float, digits: int
) -> tuple[arb, float]:
    precision = Precision(digits)
    with working_bits(precision.bits):
        branch = Branch(gaussians(transfer, precision), sigma, odds)
        if (memory := _network_memory(branch, arb(z)).mid()).is_nan():
            raise Unresolved("the network memory is lost in cancellation")
        return memory, branch.odds


@lru_cache(maxsize=64)
def _highest_sample(sigma: sp.Expr, transfer: Transfer) -> Crossing | None:
    """Follow the branch until the memory has faded. None if it is largest at the end."""
    # The memory's denominator is of the order of sigma^4 at worst.
    digits = SCAN.digits + math.ceil(4 * max(0, -log_of(sigma)) / math.log(10))
    far = max(0, 2 * log_of(sigma)) + math.log(1000)
    best, last, odds, found = arb(0), arb(0), 0.0, None
    for z in grid(sigma, math.log(4)):
        try:
            last, odds = _sampled_memory(sigma, transfer, z, odds, digits)
        except Unresolved:
            if z > far:
                break
            digits += SCAN.digits
            last, odds = _sampled_memory(sigma, transfer, z, odds, digits)
        if last > best:
            best, found = last, Crossing(Bracket(z - 30, z + 2, False), z, 0.2, odds)
        elif last < best / 4:
            break
    # A memory that only levels off has no peak.
    with working_bits(SCAN.bits):
        return found if last < 0.99 * best else None


def _optima(sigma: sp.Expr, transfer: Transfer) -> list[Candidate]:
    if sigma == 0:
        # The limit of weak input: the memory rises until the state at rest is lost.
        return _onsets(transfer)
    if transfer.is_linear or (crossing := _highest_sample(sigma, transfer)) is None:
        return []

    starts = [crossing]

    def coupling(precision: Precision) -> arb:
        start = starts[-1]
        branch = Branch(gaussians(transfer, precision), sigma, start.odds)
        # The quadrature's error is smooth in z, so the difference does not magnify it.
        step = precision.tolerance.sqrt()

        def slope(z: arb) -> arb:
            return _network_memory(branch, z + step) - _network_memory(branch, z - step)

        limits = start.bracket.low, start.bracket.high
        peak = root_near(slope, start.z, start.step, precision.tolerance, limits, False)
        starts.append(Crossing(start.bracket, float(peak), 1e-6, branch.odds))
        return branch.at(peak).g

    return [coupling]


def optimal_coupling(
    sigma: Any, *, transfer: Transfer, digits: int, state: int | None = None
) -> mpmath.mpf:
    what = f"peak of the network memory at {describe(sigma=exact(sigma))}"
    return _solve(partial(_optima, exact(sigma), transfer), what, transfer, digits, state)
