"""Certificates for the stationary states of tanh at one input amplitude.

Interval arithmetic covers the variances from sigma^2 to a finite end. Four elementary facts cover
the rest:

* Var[Phi] >= 0, so no state has c0 < sigma^2.
* Phi is a function of |x| with slope below 1, so Var[Phi] <= Var|x| = (1 - 2/pi) c0. That bounds
  g^2 = (c0^2 - sigma^4) / (2 Var[Phi]) from below.
* <phi^2> = 1 - <phi'> >= 1 - sqrt(2 / (pi c0)), since phi' integrates to 2.
* c0 <phi'^2> >= <phi^2> (Poincaré's inequality), so a chaotic state is locally unstable.
"""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp
from flint import arb

from drivennet.derivations import ledger
from drivennet.derivations.language import notation
from drivennet.derivations.language.algebra import residual, solved_for
from drivennet.numerics.certified.enclosures import (
    COVER_BITS,
    Unproved,
    cover,
    only_root,
    slope_of,
    value_of,
)
from drivennet.numerics.precise.arithmetic import to_arb, working_bits
from drivennet.numerics.precise.functions import evaluate


def least_ratios(noise: arb, variance: arb) -> tuple[arb, arb]:
    """Lower bounds on g^2/c0 and on g^2 <phi^2>/c0 in the state that has this sigma^2 and c0."""
    coupling = (1 - (noise / variance) ** 2) / (2 - 4 / arb.pi())
    return coupling, coupling * (1 - (2 / (arb.pi() * variance)).sqrt())


@dataclass(frozen=True)
class Enclosure:
    """Balls around the coupling and the variance of one state."""

    coupling: arb
    variance: arb


@dataclass(frozen=True)
class MemoryCounterexample:
    """A state outside [g_nec, g_c] whose network memory exceeds that of every state inside."""

    state: Enclosure
    memory: arb
    instability: Enclosure
    transition: Enclosure
    bound_inside: arb


@dataclass(frozen=True)
class CertifiedBranch:
    """``digits`` is the relative width of the enclosures of c0. ``sigma`` is exact and positive."""

    sigma: sp.Expr
    digits: int
    condition: sp.Eq | None = None

    @cached_property
    def _squared_coupling(self) -> sp.Expr:
        condition = (
            ledger.statement("variance_condition") if self.condition is None else self.condition
        )
        return sp.together(solved_for(condition, notation.g**2).rhs).subs(
            notation.sigma, self.sigma
        )

    def _along(self, expression: sp.Expr) -> sp.Expr:
        return expression.subs({notation.g**2: self._squared_coupling, notation.sigma: self.sigma})

    @cached_property
    def _range(self) -> tuple[arb, arb, arb]:
        """Variances from sigma^2 to an end, beyond which all is chaos and g^2 exceeds the third.

        On the range itself g is proved to rise, so each coupling below that has just one state.
        """
        with working_bits(COVER_BITS):
            start = to_arb(self.sigma**2)
            end = (start + 1).mid()
            # Both factors grow with the variance, so what holds at the end holds beyond it.
            while True:
                least, recurrent = least_ratios(start, end)
                if recurrent > 1:
                    break
                end = (1.25 * end).mid()
            cover(
                start,
                end,
                lambda cell: slope_of(self._squared_coupling, cell) > 0,
                "g rises with c0",
            )
            return start, end, least * end

    def _state(self, balance: sp.Expr) -> Enclosure:
        start, end, beyond = self._range
        variance = only_root(balance, start, end, self.digits)
        with working_bits(COVER_BITS + 4 * self.digits):
            squared = value_of(self._squared_coupling, variance)
            if not squared < beyond:
                raise Unproved("the coupling is too large to rule out a second state")
            return Enclosure(squared.sqrt(), variance)

    def state_at(self, g: sp.Expr) -> Enclosure:
        """The only stationary state at an exact coupling."""
        return self._state(self._squared_coupling - g**2)

    def transition(self, criterion: sp.Eq | None = None) -> Enclosure:
        """The only state that meets the transition criterion."""
        criterion = ledger.statement("transition_criterion") if criterion is None else criterion
        return self._state(self._along(residual(criterion)))

    def instability(self) -> Enclosure:
        """The only state whose spectral radius is 1."""
        return self._state(self._along(ledger.statement("spectral_radius").rhs ** 2 - 1))

    def memory_counterexample(self, g: sp.Expr) -> MemoryCounterexample:
        """Prove that the network memory, as a function of g, is not largest in [g_nec, g_c]."""
        memory = self._along(ledger.statement("network_memory_capacity").rhs)
        state, first, last = self.state_at(g), self.instability(), self.transition()
        if not first.variance < last.variance:
            raise Unproved("the local instability does not come before the transition")
        if not (state.variance < first.variance or state.variance > last.variance):
            raise Unproved(f"g = {g} is not outside the expansive regime")
        # The radicand is small, and has to be enclosed as a whole to be seen to be positive.
        (radicand,) = (power.base for power in memory.atoms(sp.Pow) if not power.exp.is_Integer)

        def memory_on(cell: arb) -> arb:
            return evaluate(memory, {radicand: value_of(radicand, cell), notation.c0: cell})

        with working_bits(COVER_BITS):
            best = memory_on(state.variance)
            claim = f"the network memory is below that at g = {g}"
            cells = cover(first.variance, last.variance, lambda cell: memory_on(cell) < best, claim)
            bound = max(memory_on(cell).upper() for cell in cells)
        return MemoryCounterexample(state, best, first, last, bound)
