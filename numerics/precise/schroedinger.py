"""The ground state, by shooting inwards from an infinite lag with Gauss collocation."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

from flint import arb, arb_mat

from drivennet.derivations import ledger
from drivennet.derivations.chapters.evaluation.precise import Psi, W_inf, zeta
from drivennet.derivations.language.notation import W, tau
from drivennet.numerics.precise.arithmetic import Unresolved, spend
from drivennet.numerics.precise.functions import Function, evaluate
from drivennet.numerics.precise.panels import Curve, column, dot, interpolant, rule
from drivennet.numerics.precise.roots import root_near
from drivennet.numerics.precise.trajectory import Trajectory


def _diagonal(entries: list[arb]) -> arb_mat:
    matrix = arb_mat(len(entries), len(entries))
    for index, entry in enumerate(entries):
        matrix[index, index] = entry
    return matrix


class _Stretch:
    """One panel of Psi'' = drift Psi' + depth Psi, as integral equations from its far end.

    On the last panel the lag is infinite, and collocation picks the solution that stays finite.
    """

    def __init__(self, path: Trajectory, low: arb, high: arb, depth_at: Function) -> None:
        gauss = rule(path.precision.interpolation_nodes)
        spend(gauss.size**3)
        nodes = gauss.nodes_on(low, high)
        paces = [path.pace(u) * (high - low) / 2 for u in nodes]
        self.low, self.high = low, high
        self.depths = list(map(depth_at, nodes))
        self.weights = [weight * pace for weight, pace in zip(gauss.weights, paces, strict=True)]
        self.inward = (gauss.integrals_to_the_end * _diagonal([-pace for pace in paces])).mid()
        forcing = self.inward * _diagonal(self.depths)
        self.ones = column([arb(1)] * gauss.size)
        self.response = (forcing * self.ones).mid()
        self.system = (_diagonal(self.ones.entries()) - forcing * self.inward).mid()

    def cross(self, drift: arb, value: arb, slope: arb) -> tuple[list[arb], arb, arb]:
        """Psi at the nodes, then Psi and Psi' at the near end."""
        spend(len(self.depths) ** 3 / 6)
        known = self.ones * slope + self.response * value
        slopes = (self.system - self.inward * drift).solve(known, algorithm="approx")
        values = (self.ones * value + self.inward * slopes).mid().entries()
        rise = dot(self.weights, slopes.entries())
        bend = drift * rise + dot(self.weights, map(arb.__mul__, self.depths, values))
        return values, (value - rise).mid(), (slope - bend).mid()


@dataclass(frozen=True)
class _Shot:
    values: list[list[arb]]  # Psi at each stretch's nodes
    start: arb  # psi(0)
    descent: arb  # -psi'(0), which is positive above the ground state's rate

    @property
    def has_node(self) -> bool:
        return self.start <= 0 or any(value <= 0 for row in self.values for value in row)


class GroundState:
    """The lowest state of a well that is not flat."""

    def __init__(self, path: Trajectory) -> None:
        self.path = path
        envelope, energy = ledger.statement("ground_state_envelope")
        self._drift = envelope.rhs.coeff(Psi(tau).diff(tau))
        depth, rim = envelope.rhs.coeff(Psi(tau)), path.well(arb(1))

        def depth_at(u: arb) -> arb:
            return evaluate(depth, {W(tau): path.well(u), W_inf: rim}).mid()

        if not depth_at(arb(0)) < 0:
            raise Unresolved("the well is too shallow to tell from a flat one")
        self._stretches = [_Stretch(path, *panel, depth_at) for panel in pairwise(path.edges)]
        self.rate = self._find_rate((-depth_at(arb(0))).sqrt())
        self.energy = evaluate(energy.rhs, {W_inf: rim, zeta: self.rate})

    def _shoot(self, rate: arb) -> _Shot:
        drift = evaluate(self._drift, {zeta: rate}).mid()
        rows, value, slope = [], arb(1), arb(0)
        for stretch in reversed(self._stretches):
            values, value, slope = stretch.cross(drift, value, slope)
            rows.append(values)
        return _Shot(rows[::-1], value, rate * value - slope)

    def _find_rate(self, highest: arb) -> arb:
        """The largest rate with a smooth arrival. ``highest`` belongs to the well's bottom."""
        # The ground state's rate is also below the well's area over half of the line.
        area = -sum((dot(part.weights, part.depths) for part in self._stretches), arb(0))
        highest = min(highest.mid(), area.mid())

        def descent(share: arb) -> arb:
            shot = self._shoot(share * highest)
            # A node means too high an energy, even where the slope has changed its sign again.
            return -abs(shot.descent) if shot.has_node else shot.descent

        tolerance = self.path.precision.tolerance
        rate = (root_near(descent, 0.75, 0.25, tolerance, (0, 2)) * highest).mid()
        if not rate > 0 or self._shoot(rate).has_node:
            raise Unresolved("the state found has a node")
        return rate

    @cached_property
    def _envelope(self) -> Curve:
        """Psi, scaled so that psi^2 integrates to 1 over the whole line."""
        # Green's identity gives the norm from the change of -psi'(0) with the energy.
        step = self.rate * self.path.precision.tolerance.sqrt()
        below, shot, above = (self._shoot(self.rate + k * step) for k in (-1, 0, 1))
        scale = (shot.start * (above.descent - below.descent) / (2 * step * self.rate)).rsqrt()
        return Curve(
            interpolant(stretch.low, stretch.high, [scale * value for value in values])
            for stretch, values in zip(self._stretches, shot.values, strict=True)
        )

    def __call__(self, lag: arb) -> arb:
        u = -(-self.path.folds_at(lag)).expm1() if lag > 0 else arb(0)
        return (-self.rate * lag).exp() * self._envelope(u)


ground_state = lru_cache(maxsize=16)(GroundState)
