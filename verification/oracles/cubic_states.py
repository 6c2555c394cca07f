"""Stationary states of cubic transfer functions in closed form, with no solver.

Given phi, c0 and q, the condition on the static part is linear in g^2, and that on the variance in
sigma^4. The choice is a state if sigma^4 comes out positive.
"""

from itertools import product
from typing import Any

import numpy as np
import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.language.algebra import solved_for
from drivennet.derivations.language.means import Mean, PairMean
from drivennet.derivations.language.notation import c0, g, q, sigma, x
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.harness.footprints import cache
from drivennet.verification.oracles.polynomial_means import for_polynomial

_COEFFICIENTS = sp.symbols("b_0:4", real=True)
# From an output that is nearly odd to one that is nearly constant, and from linear to cubic.
_GRID = (0.01, 0.3, 3, 30), (0, 1), (-0.1, 0, 0.1, 1), (-0.3, 0, 0.1, 1)
_VARIANCES, _STATIC_SHARES = (0.05, 1, 8), (0.001, 0.03, 0.3, 0.7, 0.97)


@cache
def _written_out(mean: sp.Expr) -> sp.Expr:
    cubic = sum(factor * x**power for power, factor in enumerate(_COEFFICIENTS))
    return sp.S(for_polynomial(mean, cubic))


@cache
def _states() -> dict[sp.Expr, Any]:
    *factors, variance, share = np.array(list(product(*_GRID, _VARIANCES, _STATIC_SHARES))).T
    values = dict(zip(_COEFFICIENTS, factors, strict=True)) | {c0: variance, q: share * variance}

    def solution(step: str, unknown: sp.Expr) -> Any:
        expression = solved_for(ledger.statement(step), unknown).rhs
        means = {mean: _written_out(mean) for mean in expression.atoms(Mean, PairMean)}
        return value_of(expression.xreplace(means), values)

    values[g] = np.sqrt(solution("static_variance", g**2))
    kick = solution("general_variance_condition", sigma**4)
    return {name: value[kick > 0] for name, value in values.items()} | {
        sigma: kick[kick > 0] ** 0.25
    }


@cache
def _mean(node: sp.Expr) -> Any:
    return value_of(_written_out(node), _states())


def in_cubic_states(expression: sp.Expr) -> Any:
    """The values of an expression in g, sigma, c0, q and the means, in several hundred states."""
    means = {mean: _mean(mean) for mean in expression.atoms(Mean, PairMean)}
    return value_of(expression, _states() | means)
