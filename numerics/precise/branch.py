"""The stationary states at one input amplitude, ordered by their variance.

Every variance above sigma^2 is stationary at exactly one coupling. So the states form one branch,
whatever the transfer function, and coexistence is a fold of g along it. Its coordinate is
z = log(c0 - sigma^2).
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import sympy as sp
from flint import arb

from drivennet.derivations import ledger
from drivennet.derivations.language.algebra import residual, solved_for
from drivennet.derivations.language.means import SLOPE, VALUE
from drivennet.derivations.language.notation import c0, g, q, sigma
from drivennet.derivations.model.transfer import Transfer
from drivennet.numerics.precise.arithmetic import Unresolved, to_arb
from drivennet.numerics.precise.functions import Function, evaluate_closely
from drivennet.numerics.precise.means.gaussians import Gaussians
from drivennet.numerics.precise.roots import root_near


def formula(step: str, transfer: Transfer) -> sp.Eq:
    """The paper's statement if phi is odd, and otherwise the one with a static part."""
    return ledger.statement(step if transfer.is_odd else f"general_{step}")


@cache
def squared_coupling(step: str) -> sp.Expr:
    """The g^2 at which a step's two sides are equal."""
    sides = ledger.statement(step).args
    if step == "local_instability":
        sides = tuple(side**2 for side in sides)
    return sp.together(solved_for(sp.Eq(*sides, evaluate=False), g**2).rhs)


@dataclass(frozen=True, eq=False)
class State:
    """A stationary state at the precision of ``means``."""

    means: Gaussians
    g: arb
    sigma: arb
    variance: arb
    static_variance: arb

    @property
    def at_rest(self) -> bool:
        return bool(self.static_variance == self.variance)

    def value(
        self, expression: sp.Expr, more: Mapping[sp.Expr, arb] | None = None, once: bool = False
    ) -> arb:
        values = {g: self.g, sigma: self.sigma, c0: self.variance, q: self.static_variance}
        found = self.means.bind(expression, {**values, **(more or {})}, once)
        return evaluate_closely(expression, found)


def static_part(means: Gaussians, variance: arb, function: Function, odds: float) -> arb:
    """The q at which ``function(q)`` rises through zero, sought by the log of q / (c0 - q)."""

    def part(odds: arb) -> arb:
        return (variance / (1 + (-odds).exp())).mid()

    # Nearer to c0 than this, a difference of potentials is noise.
    limits = (-1e4, -float(means.precision.noise.log()) / 2)
    # Finer than the tolerance, so that a state can be differentiated along the branch.
    tolerance = means.precision.tolerance**1.5
    return part(root_near(lambda odds: function(part(odds)), odds, 1e-3, tolerance, limits))


class Branch:
    """``odds`` is a guess at log(q / (c0 - q)), and follows the states that are asked for."""

    def __init__(self, means: Gaussians, noise: sp.Expr, odds: float = 0.0) -> None:
        self.means, self.sigma, self.odds = means, to_arb(noise).mid(), odds

    def variance(self, z: arb) -> arb:
        return (self.sigma * self.sigma + z.exp()).mid()

    def _state(self, step: str, variance: arb, static: arb) -> State:
        values = {sigma: self.sigma, c0: variance, q: static}
        coupling = self.means.evaluate(squared_coupling(step), values).sqrt()
        return State(self.means, coupling, self.sigma, variance, static)

    def at(self, z: arb) -> State:
        variance = self.variance(z)
        if self.means.transfer.is_odd:
            return self._state("variance_condition", variance, arb(0))
        if self.sigma == 0:
            fixed_point = self._state("static_variance", variance, variance)
            radius = fixed_point.value(ledger.statement("spectral_radius").rhs)
            if radius < 1 + self.means.precision.noise:
                return fixed_point
        energy = residual(ledger.statement("general_variance_condition"))

        def surplus(static: arb) -> arb:
            return self._state("static_variance", variance, static).value(energy)

        def levelled(static: arb) -> arb:
            return surplus(static) / (self.sigma * self.sigma + variance - static) ** 2

        static = static_part(self.means, variance, levelled, self.odds)
        nearby = surplus(static + (variance - static) / 50)
        if not nearby > self.means.precision.noise * variance * variance / 25:
            raise Unresolved("the fluctuations are too small beside the static part")
        self.odds = float((static / (variance - static)).log())
        return self._state("static_variance", variance, static)

    def side_by_bounds(self, z: arb, trial: arb) -> int:
        """The sign of g^2 - ``trial`` at z, if one-point means decide it, and otherwise 0.

        f_phi is a power series in c with no negative coefficient. So it lies above its tangents at
        0 and at c0, and below the parabola that shares the first tangent and the value at c0. More
        coupling lowers the potential's fall from q to c0, which has to be sigma^4 / 2.
        """
        variance, means = self.variance(z), self.means
        constant, linear = (means.pair_mean(n, n, arb(0), variance) for n in (VALUE, SLOPE))
        last, slope = (means.pair_mean(n, n, variance, variance) for n in (VALUE, SLOPE))
        constant, last = constant / variance, last / variance
        needed = (self.sigma * self.sigma / variance) ** 2 / 2 if self.sigma > 0 else arb(0)
        more, less = (trial * (1 + sign * means.precision.noise) for sign in (1, -1))
        if _fall(more * constant, more * linear, more * (last - constant - linear)) > needed:
            return 1
        tangents = ((constant, linear), (last - slope, slope))
        if any(_fall(less * start, less * rise, arb(0)) <= needed for start, rise in tangents):
            return -1
        return 0


def _fall(constant: arb, linear: arb, quadratic: arb) -> arb:
    """The largest integral over [r, 1], for r in [0, 1], of r less this convex polynomial."""
    starts = [arb(0)]
    discriminant = (1 - linear) * (1 - linear) - 4 * constant * quadratic
    if discriminant > 0 and linear < 1:
        starts.append((2 * constant / (1 - linear + discriminant.sqrt())).mid())

    def primitive(r: arb) -> arb:
        return r * (r * ((1 - linear) / 2 - r * quadratic / 3) - constant)

    return max([arb(0), *((primitive(arb(1)) - primitive(r)).mid() for r in starts if 0 <= r < 1)])


def log_of(number: sp.Expr) -> float:
    """The logarithm of an exact number, which may lie outside the range of doubles."""
    return float(sp.log(number).evalf()) if number > 0 else -math.inf
