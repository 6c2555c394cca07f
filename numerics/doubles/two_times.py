"""The covariances of a map in two times, forward from a known start.

The recursions are the ledger's. They are exact for infinitely many units, so the only error is that
of the means in ``unequal_means.py``. Time and memory grow with the square of the number of steps.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from drivennet.derivations import ledger
from drivennet.derivations.chapters.replicas.units import c11, c22
from drivennet.derivations.language import notation
from drivennet.derivations.language.means import SLOPE, VALUE
from drivennet.derivations.language.notation import C_xi, C_xx, F_phi, F_slope, c12, k, s, t
from drivennet.derivations.model.transfer import Transfer
from drivennet.numerics.doubles.rules import Array
from drivennet.numerics.doubles.unequal_means import PairMeans

COVARIANCE, OVERLAP, TANGENT = "map_covariance", "map_replica_covariance", "map_tangent_covariance"
_MEANS = {
    COVARIANCE: F_phi(C_xx(t, s), C_xx(t, t), C_xx(s, s)),
    OVERLAP: F_phi(c12(t, s), c11(t, t), c22(s, s)),
    TANGENT: F_slope(C_xx(t, s), C_xx(t, t), C_xx(s, s)),
}
_PARAMETERS = notation.g, notation.sigma, notation.ell, notation.b, notation.r


@cache
def _compiled(expression: sp.Expr, *arguments: sp.Expr) -> Callable[..., float]:
    """A function of the parameters and of these parts of the expression."""
    plain = [sp.Dummy() for _ in arguments]
    body = expression.xreplace(dict(zip(arguments, plain, strict=True)))
    if unknown := body.atoms(AppliedUndef) | body.free_symbols - {*_PARAMETERS, *plain}:
        raise RuntimeError(f"the formula {expression} also depends on {unknown}")
    return sp.lambdify([*_PARAMETERS, *plain], body, "math")


@dataclass(frozen=True)
class TwoTimes:
    """A map over the times 0 to ``steps``, from a centred Gaussian start."""

    g: float
    sigma: float
    leak: float
    correlation_time: float
    transfer: Transfer
    initial_variance: float
    steps: int
    # By their step's id, statements to use in place of the ledger's. The audit plants errors here.
    statements: Mapping[str, sp.Basic] = field(default_factory=dict)

    @property
    def covariance(self) -> Array:
        """<x(t) x(s)>."""
        return self._states[0]

    @cached_property
    def overlap(self) -> Array:
        """The covariance between two replicas that start independently."""
        return self._matrix(OVERLAP, 0.0, partial(_with_earlier, self._states[1]))

    @cached_property
    def tangent(self) -> Array:
        """<y(t) y(s)>, for a displacement y that starts at the variance 1."""
        slopes = PairMeans(self.transfer, SLOPE, self.steps)
        for variance in self.covariance.diagonal()[:-1]:
            slopes.add(variance)
        return self._matrix(
            TANGENT, 1.0, lambda time, _: _with_earlier(slopes, time, self.covariance)
        )

    @cached_property
    def input(self) -> Array:
        """The input's autocorrelation, by the lag in steps."""
        step = "map_correlated_input" if self.correlation_time else "map_white_input"
        law = self._function(self._statement(step).rhs, k)
        return np.array([law(lag) for lag in range(self.steps + 1)], float)

    def rule(self, step: str) -> Callable[..., Any]:
        """The entry at (t + 1, s + 1), from those at (t, s), (t, s + 1) and (t + 1, s), the
        two-point mean at (t, s), and the input's autocorrelation at t - s."""
        recursion = self._statement(step)[0]
        own = recursion.lhs.func
        earlier = own(t, s), own(t, s + 1), own(t + 1, s)
        return self._function(recursion.rhs, *earlier, _MEANS[step], C_xi(t - s))

    @cached_property
    def _states(self) -> tuple[Array, PairMeans]:
        outputs = PairMeans(self.transfer, VALUE, self.steps)

        def means(time: int, covariance: Array) -> Array:
            outputs.add(covariance[time, time])
            return _with_earlier(outputs, time, covariance)

        return self._matrix(COVARIANCE, self.initial_variance, means), outputs

    def _matrix(self, step: str, start: float, means_at: Callable[[int, Array], Array]) -> Array:
        """Grow a symmetric matrix by rows. ``means_at`` gets a time and the rows up to it."""
        rule, border = self.rule(step), self._statement(step)[1]
        first_of_row = self._function(border.rhs, border.lhs.func(t, 0))
        matrix = np.zeros((self.steps + 1, self.steps + 1))
        matrix[0, 0], last = start, [start]
        for time in range(self.steps):
            means, inputs = means_at(time, matrix).tolist(), self.input[time::-1].tolist()
            row = [first_of_row(last[0])]
            for past in range(time + 1):
                beside = last[past + 1] if past < time else row[time]
                row.append(rule(last[past], beside, row[past], means[past], inputs[past]))
            matrix[time + 1, : time + 2] = matrix[: time + 2, time + 1] = last = row
        return matrix

    def _statement(self, step: str) -> Any:
        return self.statements[step] if step in self.statements else ledger.statement(step)

    def _function(self, expression: sp.Expr, *arguments: sp.Expr) -> Callable[..., Any]:
        given = {notation.ell: self.leak, notation.tau_s: self.correlation_time}
        kept = self._statement("map_equation")[1].rhs.subs(given)
        carried = self._statement("map_input_statistics")[2].rhs
        carried = carried.subs(given) if self.correlation_time else 0
        parameters = map(float, (self.g, self.sigma, self.leak, kept, carried))
        return partial(_compiled(expression, *arguments), *parameters)


def _with_earlier(means: PairMeans, time: int, covariance: Array) -> Array:
    return means.between(time, np.arange(time + 1), covariance[time, : time + 1])
