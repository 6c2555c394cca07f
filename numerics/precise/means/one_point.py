"""One-point Gaussian means, on a mesh that serves an octave of variances."""

import math
from bisect import bisect_right
from collections.abc import Callable
from functools import cached_property
from itertools import pairwise
from operator import mul

from flint import arb

from drivennet.derivations.language.means import PRIMITIVE, SLOPE, VALUE
from drivennet.derivations.model.transfer import X
from drivennet.numerics.precise.arithmetic import Exhausted, Precision, Unresolved, spend
from drivennet.numerics.precise.functions import Function, Pieces
from drivennet.numerics.precise.panels import Curve, approximate, dot, largest, require_few, rule

_MAX_DOUBLINGS = 40
# Positions among a panel's test integrands, under the wide Gaussian.
_SIZE_OF = {VALUE: 2, SLOPE: 1}


class _Panel:
    """An interval without a kink, and how well the rule integrates over it."""

    def __init__(self, low: arb, high: arb, window: "Window") -> None:
        self.low, self.high, self.middle = low, high, ((low + high) / 2).mid()
        gauss = rule(window.precision.quadrature_nodes)
        spend(80 * gauss.size)
        self.nodes, self.weights = gauss.nodes_on(low, high), gauss.weights_on(low, high)
        phi, slope = (window.pieces.around(self.middle, order) for order in (VALUE, SLOPE))
        self.values = {VALUE: list(map(phi, self.nodes)), SLOPE: list(map(slope, self.nodes))}
        if not all(value.is_finite() for values in self.values.values() for value in values):
            raise Unresolved(f"the transfer function has no value near x = {float(low):.3g}")

        rate = -1 / (2 * window.top)
        wide = [(rate * x * x).exp() for x in self.nodes]
        narrow = [(square := weight * weight) * square for weight in wide]
        squares = {order: list(map(mul, values, values)) for order, values in self.values.items()}
        factors = (self.values[SLOPE], self.values[VALUE], squares[SLOPE], squares[VALUE])
        self.sizes, self.errors = [], []
        for gaussian in (wide, narrow):
            for integrand in (gaussian, *(list(map(mul, gaussian, each)) for each in factors)):
                self.sizes.append(dot(self.weights, map(abs, integrand)).abs_upper())
                self.errors.append(gauss.quadrature_error(integrand) * (high - low))
        # A step of phi too narrow for any node to see still shows between the panel's ends. It is
        # held to less than the tolerance, since this is a true error and the others are estimates.
        first, last = (phi(x) * (rate * x * x).exp() for x in (low, high))
        pairs = zip(self.nodes, self.values[VALUE], self.values[SLOPE], strict=True)
        change = map(mul, wide, (slope + 2 * rate * x * value for x, value, slope in pairs))
        missed = last - first - dot(self.weights, change)
        if missed.is_finite():
            self.errors[_SIZE_OF[VALUE]] += missed.abs_lower() * window.top.sqrt() / 100


class Window:
    """The mesh for variances between 2^(level - 1) and 2^level, split at the kinks."""

    def __init__(self, pieces: Pieces, precision: Precision, level: int) -> None:
        self.pieces, self.precision = pieces, precision
        self.top = arb(2) ** level
        self._panels = self._resolved(self._first_edges(level))
        self.edges = [self._panels[0].low, *(panel.high for panel in self._panels)]
        self._nodes = [x for panel in self._panels for x in panel.nodes]
        self._weights = [weight for panel in self._panels for weight in panel.weights]
        self._values: dict[int, list[arb]] = {}
        self._last_density: tuple[arb, list[arb]] = (arb(0), [])

    def _first_edges(self, level: int) -> list[arb]:
        first = (level + 1) // 2
        last = math.ceil(level / 2 + math.log2(self.precision.reach))
        if any(kink != 0 for kink in self.pieces.kinks):
            # All of the mean may lie beyond a distant kink.
            last = max(last, math.ceil(math.log2(float(largest(self.pieces.kinks)))) + 1)
        if not all(piece.is_polynomial(X) for piece in self.pieces.transfer.pieces):
            first = min(first, 1)
        powers = [sign * arb(2) ** power for power in range(first, last + 1) for sign in (-1, 1)]
        return sorted({arb(0), *powers, *self.pieces.kinks})

    def _resolved(self, edges: list[arb]) -> list[_Panel]:
        panels = [_Panel(low, high, self) for low, high in pairwise(edges)]
        doublings = 0
        while True:
            totals = [sum(sizes) for sizes in zip(*(p.sizes for p in panels), strict=True)]
            allowed = [total * self.precision.tolerance for total in totals]

            def matters(amounts: list[arb], allowed: list[arb] = allowed) -> bool:
                return any(map(arb.__gt__, amounts, allowed))

            finer: list[_Panel] = []
            for panel in panels:
                if matters(panel.errors):
                    finer += [
                        _Panel(panel.low, panel.middle, self),
                        _Panel(panel.middle, panel.high, self),
                    ]
                else:
                    finer.append(panel)
            if matters(panels[0].sizes) or matters(panels[-1].sizes):
                doublings += 1
                low, high = panels[0].low, panels[-1].high
                finer = [_Panel(2 * low, low, self), *finer, _Panel(high, 2 * high, self)]
            if doublings > _MAX_DOUBLINGS:
                raise Exhausted("the Gaussian means of the transfer function diverge")
            if len(finer) == len(panels):
                kept = [index for index, panel in enumerate(panels) if matters(panel.sizes)]
                return panels[kept[0] : kept[-1] + 1]
            panels = finer
            require_few(panels)

    def support(self, order: int) -> tuple[arb, arb]:
        """The interval outside which a derivative's part in any mean is negligible."""
        index = _SIZE_OF.get(order, 0)
        least = sum(panel.sizes[index] for panel in self._panels) * self.precision.tolerance
        kept = [panel for panel in self._panels if panel.sizes[index] > least]
        return (kept[0].low, kept[-1].high) if kept and index else (self.edges[0], self.edges[-1])

    @cached_property
    def _primitive(self) -> Curve:
        """Phi, integrated numerically: a closed form can be missing, or cancel near zero."""
        sizes = [largest(panel.values[VALUE]) for panel in self._panels]
        mass = sum(panel.sizes[0] for panel in self._panels)
        typical = sum(panel.sizes[_SIZE_OF[VALUE]] for panel in self._panels) / mass

        def allowance(low: arb, high: arb) -> arb:
            nearest = min(abs(low), abs(high))
            rarity = (nearest * nearest / (2 * self.top)).exp()
            local = sizes[bisect_right(self.edges, low) - 1]
            narrowness = 1 + nearest.min(self.top.sqrt()) / (high - low)
            return self.precision.tolerance * (local + typical * rarity) * narrowness

        def phi(x: arb) -> arb:
            return self.pieces.around(x, VALUE)(x)

        size = self.precision.interpolation_nodes
        return approximate(phi, self.edges, size, allowance).integral(arb(0))

    def function(self, order: int, point: arb) -> Function:
        """The derivative of this order, valid between the kinks around ``point``."""
        return self._primitive if order == PRIMITIVE else self.pieces.around(point, order)

    def values(self, order: int) -> list[arb]:
        if order not in self._values:
            spend((self.precision.interpolation_nodes + 20) * len(self._nodes))
            self._values[order] = [
                value
                for panel in self._panels
                for value in panel.values.get(order)
                or map(self.function(order, panel.middle), panel.nodes)
            ]
        return self._values[order]

    def average(self, values: list[arb], variance: arb, factor: Callable | None = None) -> arb:
        """The Gaussian mean of a function with these values at the nodes, times ``factor(x)``."""
        spend(3 * len(values))
        if self._last_density[0] != variance:
            spend(10 * len(values))
            rate, norm = -1 / (2 * variance), (2 * arb.pi() * variance).rsqrt()
            density = [norm * (rate * x * x).exp() for x in self._nodes]
            self._last_density = variance, list(map(mul, density, self._weights))
        weighted = values if factor is None else map(mul, values, map(factor, self._nodes))
        return dot(weighted, self._last_density[1])
