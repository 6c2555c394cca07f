"""Two-point Gaussian means, by quadrature in the midpoint m and the separation d of the points.

The density is exp(-m^2 / (c0 + c) - d^2 / (4 (c0 - c))), up to its norm. The first factor is
expanded in 1 / (c0 + c), so that one table of moments in m serves a range of c and c0. The second
can be arbitrarily narrow, and meets panels that halve towards d = 0.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate, combinations, pairwise, repeat
from operator import mul

from flint import arb, arb_mat, arb_poly

from drivennet.derivations.language.means import PRIMITIVE
from drivennet.numerics.precise.arithmetic import spend
from drivennet.numerics.precise.functions import Function
from drivennet.numerics.precise.means.one_point import Window
from drivennet.numerics.precise.panels import Segment, column, dot, require_few, rule

# The squared nodes, the weights and the moments (one row a node) of a panel in d.
_Panel = tuple[list[arb], list[arb], arb_mat]


class PairTable:
    """The mean of phi^(left)(x) phi^(right)(y), for c0 + |c| between ``least`` and ``most``.

    With ``mirrored`` the covariance is negative.
    """

    def __init__(
        self, window: Window, orders: tuple[int, int], least: arb, most: arb, mirrored: bool = False
    ) -> None:
        self.window, self.orders, self.precision = window, orders, window.precision
        self._rule = rule(self.precision.quadrature_nodes)
        self._signs = (1, -1 if mirrored else 1)
        self._symmetric = orders[0] == orders[1] and not mirrored
        self._even = math.prod(map(window.pieces.parity, orders)) == 1
        self._rate = ((1 / least + 1 / most) / 2).mid()

        self._kinks = self._both_ways(list(window.pieces.kinks))
        meshes = [sorted(sign * float(edge) for edge in window.edges) for sign in self._signs]
        self._meshes = [(mesh, [b - a for a, b in pairwise(mesh)]) for mesh in meshes]
        ends = self._both_ways([end for order in orders for end in window.support(order)])
        self._low, self._high = ends[0], ends[-1]
        self._terms = self._terms_needed(float((most - least) / (most + least)))
        self._octaves: list[list[_Panel]] = []

    def _both_ways(self, points: list[arb]) -> list[arb]:
        return sorted({sign * point for sign in self._signs for point in points})

    def _terms_needed(self, ratio: float) -> int:
        """Term k of the expansion is at most ratio^k, and less where the support is narrow."""
        if ratio <= 0:
            return 1
        reach = ratio * float(self._rate * max(-self._low, self._high) ** 2)
        terms, target = 1, -math.log(10) * self.precision.digits
        while (
            min(terms * math.log(ratio), terms * math.log(reach) - math.lgamma(terms + 1)) > target
        ):
            terms += 1
        return terms

    def _edges(self, half: arb) -> list[arb]:
        """A mesh in m that is as fine as the window's at both points, and breaks at their kinks."""
        low, high = arb(0) if self._even else (self._low + half).mid(), (self._high - half).mid()
        if not low < high:
            return []
        kinks = {(kink + shift).mid() for kink in self._kinks for shift in (half, -half)}
        edges = [low]
        for stop in sorted({high, *(kink for kink in kinks if low < kink < high)}):
            here, end = float(edges[-1]), float(stop)
            while (here := self._next_edge(here, float(half))) < end:
                edges.append(arb(here))
                require_few(edges)
            edges.append(stop)
        return edges

    def _next_edge(self, here: float, half: float) -> float:
        edge = math.inf
        for mesh, widths in self._meshes:
            for shift in (half, -half):
                for index in range(max(bisect_right(mesh, here + shift) - 1, 0), len(widths)):
                    if mesh[index] - shift >= edge:
                        break
                    edge = min(edge, max(mesh[index] - shift, here + widths[index]))
        return max(edge, math.nextafter(here, math.inf))

    def _factor(self, which: int, point: arb) -> Function:
        sign = self._signs[which]
        function = self.window.function(self.orders[which], sign * point)
        return function if sign > 0 else lambda x: function(-x)

    def _moments(self, separation: arb) -> tuple[list[arb], arb]:
        """The integrals over m with the weights m^2k exp(-rate m^2), and the integrand's size."""
        half, rate = separation / 2, -self._rate
        terms: list[arb] = []
        squares: list[arb] = []
        for low, high in pairwise(self._edges(half)):
            middle, nodes = (low + high) / 2, self._rule.nodes_on(low, high)
            products = [arb(0)] * len(nodes)
            for shift in (half,) if self._symmetric else (half, -half):
                first, second = self._factor(0, middle + shift), self._factor(1, middle - shift)
                products = [
                    total + first(m + shift) * second(m - shift)
                    for total, m in zip(products, nodes, strict=True)
                ]
            own = list(map(mul, nodes, nodes))
            weights = map(mul, self._rule.weights_on(low, high), products)
            terms += map(mul, weights, [(rate * square).exp() for square in own])
            squares += own
        evaluation = 30 + 2 * self.precision.digits * (PRIMITIVE in self.orders)
        spend(len(terms) * (evaluation * (2 - self._symmetric) + 5 * math.sqrt(self._terms)))
        return _power_sums(terms, squares, self._terms), sum(map(abs, terms), arb(0)).mid()

    @cached_property
    def _core(self) -> tuple[arb, arb_mat, arb]:
        """The panel [0, end] on which the moments are polynomials in d, and their size there."""
        gauss = rule(self.precision.interpolation_nodes)
        gaps = (b - a for a, b in (*pairwise(self._kinks), *pairwise(self.window.edges)))
        end = min(gap.mid() for gap in gaps)
        while True:
            rows, sizes = zip(*map(self._moments, gauss.nodes_on(arb(0), end)), strict=True)
            if not gauss.tail([row[0] for row in rows]) > self.precision.tolerance * max(sizes):
                return end, gauss.coefficients(arb_mat(list(rows))), max(sizes)
            end = end / 2

    def _octave(self, low: arb) -> list[_Panel]:
        """Panels for d from ``low`` to twice that, split where two kinks meet."""
        high = min(2 * low, (self._high - self._low).mid())
        meetings = {(b - a).mid() for a, b in combinations(self._kinks, 2)}
        pending = list(pairwise(sorted({low, high, *(d for d in meetings if low < d < high)})))
        rarity = (low * low / (4 * self.window.top)).exp()
        allowed, panels = self.precision.tolerance * self._core[2] * low * rarity, []
        while pending:
            start, end = pending.pop()
            nodes = self._rule.nodes_on(start, end)
            rows = [self._moments(node)[0] for node in nodes]
            if self._rule.quadrature_error([row[0] for row in rows]) * (end - start) > allowed:
                middle = ((start + end) / 2).mid()
                pending += [(start, middle), (middle, end)]
            else:
                weights = self._rule.weights_on(start, end)
                panels.append((list(map(mul, nodes, nodes)), weights, arb_mat(rows).mid()))
        return panels

    def _panels(self, reach: arb) -> Iterator[_Panel]:
        low, index = self._core[0], 0
        while low < reach and low < self._high - self._low:
            if index == len(self._octaves):
                self._octaves.append(self._octave(low))
            yield from self._octaves[index]
            low, index = 2 * low, index + 1

    def __call__(self, total: arb, gap: arb) -> arb:
        """The mean where c0 + |c| is ``total`` and c0 - |c| is ``gap``, which must be positive."""
        offset = self._rate - 1 / total
        series = column(
            list(accumulate((offset / k for k in range(1, self._terms)), mul, initial=arb(1)))
        )
        rate, width = -1 / (4 * gap), (2 * gap).sqrt().mid()
        reach = (self.precision.reach + 1) * width

        end, coefficients, _ = self._core
        core = Segment(arb(0), end, arb_poly((coefficients * series).entries()))
        integral, low, high = arb(0), arb(0), 2 * width
        while low < end and low < reach:
            high = min(high, end)
            values = [core(d) * (rate * d * d).exp() for d in self._rule.nodes_on(low, high)]
            integral += dot(self._rule.weights_on(low, high), values)
            low, high = high, 2 * high
        for squares, weights, moments in self._panels(reach):
            gaussian = [(rate * square).exp() for square in squares]
            integral += dot(map(mul, weights, gaussian), (moments * series).entries())
        spend(self._rule.size * (300 + 3 * self._terms))

        folds = (1 + self._even) * (1 + self._symmetric)
        integral *= self.precision.blur(*self.orders, 0)
        return (folds * integral / (2 * arb.pi() * (total * gap).sqrt())).mid()


def _power_sums(weights: list[arb], points: list[arb], count: int) -> list[arb]:
    """The sums of weights * points^k for k < count, as one product of two short matrices."""
    if count == 1 or not points:
        return [sum(weights, arb(0))] * count

    def times(row: list[arb], factors: list[arb]) -> list[arb]:
        return list(map(mul, row, factors))

    side = math.isqrt(count - 1) + 1
    *small, stride = accumulate(repeat(points, side), times, initial=[arb(1)] * len(points))
    large = list(accumulate(repeat(stride, (count - 1) // side), times, initial=weights))
    return (arb_mat(large) * arb_mat(small).transpose()).entries()[:count]
