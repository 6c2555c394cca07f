"""Where the branch of states meets a given coupling, or a boundary between regimes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import sympy as sp
from flint import arb

from drivennet.derivations.language.means import SLOPE, VALUE
from drivennet.derivations.language.notation import c0
from drivennet.derivations.model.transfer import Transfer
from drivennet.numerics.precise.arithmetic import (
    Exhausted,
    Precision,
    Unresolved,
    to_arb,
    working_bits,
)
from drivennet.numerics.precise.branch import Branch, State, log_of
from drivennet.numerics.precise.means.gaussians import gaussians
from drivennet.numerics.precise.roots import FARTHEST, Bracket, Sample, brackets, root_near

# The search ends at this multiple of max(1, sigma^2).
LARGEST_VARIANCE = 1e8
SCAN = Precision(12)
_FINE_STEP, _COARSE_STEP = math.log(2) / 4, math.log(4)
_FINE_FROM, _FINE_TO, _LEAST_WITHOUT_INPUT = math.log(1e-6), math.log(1e4), math.log(1e-12)


@dataclass(frozen=True)
class Crossing:
    """A root's bracket, with a starting guess and its uncertainty."""

    bracket: Bracket
    z: float
    step: float
    odds: float = 0.0


def silent_gain(transfer: Transfer) -> sp.Expr | None:
    """The mean squared slope at x = 0, if the network can rest there."""
    if not transfer.beside_zero(VALUE)[0].equals(0):
        return None
    return sp.Add(*(slope**2 for slope in transfer.beside_zero(SLOPE))) / 2


def grid(noise: sp.Expr, fine: float = _FINE_STEP) -> Iterator[float]:
    """Values of z. Below the first, g^2 is close to linear in c0 - sigma^2."""
    floor = 2 * log_of(noise)
    z = floor - math.log(8) if noise > 0 else _LEAST_WITHOUT_INPUT
    last = max(floor, 0) + math.log(LARGEST_VARIANCE)
    while z < last:
        yield z
        z += fine if _FINE_FROM < z < max(floor, 0) + _FINE_TO else _COARSE_STEP
    yield last


@dataclass(frozen=True)
class Meeting:
    """The equation g^2 = ``target``, an expression in c0.

    g^2 is that of the branch at this ``noise``, or ``other``, a second such expression.
    """

    transfer: Transfer
    noise: sp.Expr
    target: sp.Expr
    other: sp.Expr | None = None

    def _branch(self, precision: Precision, odds: float = 0.0) -> Branch:
        return Branch(gaussians(self.transfer, precision), self.noise, odds)

    def _mismatch(self, branch: Branch, z: arb) -> arb:
        values = {c0: branch.variance(z)}
        own = (
            branch.at(z).g ** 2 if self.other is None else branch.means.evaluate(self.other, values)
        )
        return (own / branch.means.evaluate(self.target, values)).log()

    @cached_property
    def _envelope(self) -> list[tuple[float, arb]]:
        """The largest phi^2 seen in each octave of |x|, with the octave's lower end."""
        pieces = gaussians(self.transfer, SCAN).pieces
        octaves: list[tuple[float, arb]] = []
        for octave in range(-8, 20):
            points = [arb(sign * 2 ** (octave + k / 16)) for k in range(17) for sign in (-1, 1)]
            peak = max(pieces.around(x, VALUE)(x).abs_upper() for x in points)
            octaves.append((2.0**octave if octaves else 0.0, peak * peak))
        return octaves

    def _out_of_reach(self, z: float) -> bool:
        """Whether c0 - sigma^2 is far above g^2 <phi^2>, which bounds it. This needs no mesh."""
        if self.target.has(c0) or z < 0:
            return False
        with working_bits(SCAN.bits):
            variance = self._branch(SCAN).variance(arb(z))
            bound = sum(peak * (-(x**2) / (2 * variance)).exp() for x, peak in self._envelope)
            return bool(arb(z).exp() > 2 * to_arb(self.target) * bound)

    def _sample(self, z: float) -> Sample:
        if self._out_of_reach(z):
            return Sample(z, 1)
        two_point = self.other is None and not self.transfer.is_odd
        for precision in map(Precision, (SCAN.digits, 24) if two_point else (SCAN.digits, 30, 70)):
            with working_bits(precision.bits):
                branch = self._branch(precision)
                try:
                    if two_point:
                        trial = branch.means.evaluate(self.target, {c0: branch.variance(arb(z))})
                        if side := branch.side_by_bounds(arb(z), trial):
                            return Sample(z, side)
                    value = self._mismatch(branch, arb(z))
                except Unresolved:
                    continue
                if abs(value) > precision.noise:
                    return Sample(z, 1 if value > 0 else -1, float(value))
        return Sample(z, 0)

    def _sign_at_the_start(self) -> int:
        if self.noise > 0:
            return -1
        if self.target.has(c0):
            return 0
        gain = silent_gain(self.transfer)
        return -1 if gain is None else int(sp.sign(1 - gain * self.target))

    def first_sign(self) -> int:
        """The sign of g^2 - ``target`` at the smallest variance that shows one, or else 0."""
        signs = (self._sample(z).sign for z in grid(self.noise, _COARSE_STEP))
        return next(filter(None, signs), 0)

    def _scan(self) -> list[Bracket]:
        samples = [Sample(-FARTHEST, self._sign_at_the_start())]
        last_sign, enough = samples[0].sign, math.inf
        for z in grid(self.noise):
            if z > enough and self.target.has(c0):
                break
            try:
                samples.append(self._sample(z))
            except Exhausted:
                # A function that oscillates for ever has no mesh at a large variance.
                if z < enough:
                    raise
                break
            if samples[-1].sign * last_sign < 0:
                enough = max(z, 2 * log_of(self.noise), 0) + math.log(100)
            last_sign = samples[-1].sign or last_sign
        return brackets(samples, self._sample)

    def _located(self, bracket: Bracket) -> Crossing:
        start = min(bracket.high, 2 * log_of(self.noise) if self.noise > 0 else 0)
        rough = Crossing(bracket, max(start, bracket.low), _FINE_STEP)
        with working_bits(SCAN.bits):
            try:
                branch = self._branch(SCAN)
                return Crossing(bracket, float(self._root(branch, rough)), 1e-8, branch.odds)
            except Unresolved:
                return rough

    def _root(self, branch: Branch, crossing: Crossing) -> arb:
        bracket = crossing.bracket
        return root_near(
            lambda z: self._mismatch(branch, z),
            crossing.z,
            crossing.step,
            branch.means.precision.tolerance,
            (bracket.low, bracket.high),
            bracket.rising,
        )

    def variance(self, crossing: Crossing, precision: Precision) -> arb:
        branch = self._branch(precision, crossing.odds)
        return branch.variance(self._root(branch, crossing))

    def state(self, crossing: Crossing, precision: Precision) -> State:
        branch = self._branch(precision, crossing.odds)
        return branch.at(self._root(branch, crossing))


@lru_cache(maxsize=256)
def crossings(meeting: Meeting) -> tuple[Crossing, ...]:
    """Every solution, ascending in variance."""
    if meeting.transfer.is_tanh:
        # The coupling rises along the whole branch, and passes each boundary once.
        exists = meeting._sign_at_the_start() < 0
        found = [Bracket(-FARTHEST, FARTHEST, True)] if exists else []
    else:
        found = meeting._scan()
    return tuple(map(meeting._located, found))
