"""The covariances of a map in two times, forward from a known start."""

import sympy as sp

from drivennet.derivations.chapters.replicas.units import c11, c22
from drivennet.derivations.language.algebra import equation, residual, solved_for
from drivennet.derivations.language.fields.notation import Average, alpha, eta, x, xi
from drivennet.derivations.language.notation import (
    C_xi,
    C_xx,
    C_y,
    F_phi,
    F_slope,
    c12,
    epsilon,
    s,
    t,
)
from drivennet.derivations.step import Chapter, Worksheet

chapter = Chapter("maps")

STEPS = "$t, s \\ge 0$."
START = "The start is centred and Gaussian, and independent of the couplings and of the input."


def filtered_moment(weights: dict[int, sp.Expr], moment: sp.FunctionClass) -> sp.Expr:
    """The second moment of a weighted sum over steps ahead, taken at t and at s."""
    return sp.Add(
        *(weights[a] * weights[b] * moment(t + a, s + b) for a in weights for b in weights)
    )


@chapter.step(
    "The covariance between two replicas of a map",
    conditions=(STEPS, START),
    rests_on=("map_input_statistics", "replica_correlations"),
)
def map_replica_covariance(
    work: Worksheet, map_effective_units: sp.Tuple, unequal_pair_mean: sp.Tuple
) -> sp.Tuple:
    r"""Bring both states to the left of the unit's equation, multiply that of one replica at $t$ by
    that of the other at $s$, and average. Only noises stand on the right, so the covariance of the
    state with a correlated input is never needed. The start is independent of the noises, and its
    trace fades by the factor $b$ in each step. That gives the first row and column, and each
    further entry follows from earlier ones."""
    dynamics, statistics = map_effective_units
    recurrent = eta(t, replica=alpha)
    drive = dynamics.rhs.subs(x(t, replica=alpha), 0)
    filtered = work.line("The noises alone are", equation(residual(dynamics) + drive, drive))
    weights = {step: filtered.lhs.coeff(x(t + step, replica=alpha)) for step in (0, 1)}
    product = filtered_moment(weights, c12)
    closure = unequal_pair_mean[0].lhs.func(c12(t, s), c11(t, t), c22(s, s))
    outputs = statistics.rhs.replace(Average, lambda _: closure)
    noises = drive.coeff(recurrent) ** 2 * outputs + drive.coeff(xi(t)) ** 2 * C_xi(t - s)
    moments = work.line("Multiply and average.", equation(product, noises))
    fading = -weights[0] / weights[1]
    return sp.Tuple(
        solved_for(moments, c12(t + 1, s + 1)),
        equation(c12(t + 1, 0), fading * c12(t, 0)),
        equation(c12(0, s + 1), fading * c12(0, s)),
    )


@chapter.step("The covariance of a map", conditions=(STEPS, START))
def map_covariance(work: Worksheet, map_replica_covariance: sp.Tuple) -> sp.Tuple:
    r"""Two replicas with the same start are one network. Given the variance $C_{xx}(0, 0)$ of the
    start, the symmetric matrix $C_{xx}$ grows by one row in each step, with no iteration. Nothing
    here is stationary, so a short simulation can test it."""

    def alone(side: sp.Expr) -> sp.Expr:
        return side.replace(c12, C_xx).replace(c11, C_xx).replace(c22, C_xx)

    return sp.Tuple(*(equation(*map(alone, part.args)) for part in map_replica_covariance[:2]))


@chapter.step(
    "The covariance of a map's tangent",
    conditions=(
        STEPS,
        START,
        "The first displacement $y(0)$ is centred and Gaussian, and independent of all else.",
    ),
    rests_on=("price_theorem", "replica_distance"),
)
def map_tangent_covariance(
    work: Worksheet, map_replica_covariance: sp.Tuple, map_covariance: sp.Tuple
) -> sp.Tuple:
    r"""Let the replicas differ by a small displacement $y$, whose covariance is $C_y$. Each has the
    covariance $C_{xx}$ by itself, and theirs with each other falls short of that by half their
    squared distance. The input drops out of the first order. It acts through the slopes alone."""
    nearby = sp.Lambda((t, s), C_xx(t, s) - epsilon**2 * C_y(t, s) / 2)
    work.line("For the difference $\\epsilon y$,", equation(c12(t, s), nearby(t, s)))

    def to_first_order(covariance: sp.Expr, *variances: sp.Expr) -> sp.Expr:
        own = covariance.subs(epsilon, 0)
        return F_phi(own, *variances) + F_slope(own, *variances) * (covariance - own)

    parts = []
    for between, within in zip(map_replica_covariance[:2], map_covariance, strict=True):
        pair = residual(between).replace(c11, C_xx).replace(c22, C_xx).replace(c12, nearby)
        rest = sp.expand(pair.replace(F_phi, to_first_order) - residual(within))
        parts.append(solved_for(equation(rest, 0), C_y(*within.lhs.args)))
    return sp.Tuple(*parts)
