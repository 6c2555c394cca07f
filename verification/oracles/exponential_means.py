"""Exact Gaussian means for phi = sinh(k x), and for phi = exp(k x), without Price's theorem.

Their f_Phi are multiples of cosh(k^2 c) and of exp(k^2 c). Expanded in k, these yield every even
power of c, and every power. So a relation that is linear in f_Phi holds for every odd function if
it holds for the first at all k, and for every function if it holds for the second.
"""

from functools import cache
from itertools import product

import sympy as sp

from drivennet.derivations.language.means import Mean, PairMean

k = sp.Symbol("k", positive=True)


def for_exponential(expression: sp.Expr, odd: bool = True) -> sp.Expr:
    """Write out the means in ``expression``, and the integrals over them."""
    nodes = expression.atoms(Mean, PairMean, sp.Integral)
    return expression.xreplace({node: _written_out(node, odd) for node in nodes})


@cache
def _written_out(node: sp.Expr, odd: bool) -> sp.Expr:
    if isinstance(node, sp.Integral):
        variable, start, end = node.limits[0]
        terms = sp.Add.make_args(sp.expand_mul(for_exponential(node.function, odd)))
        parts = (term.as_independent(variable, as_Add=False) for term in terms)
        return sp.Add(*(factor * _integral(rest, variable, start, end) for factor, rest in parts))
    # By its rate, the weight of each exponential in phi. The mean of exp(y) is exp(<y^2>/2).
    modes = {k: sp.S.Half, -k: -sp.S.Half} if odd else {k: sp.S.One}
    if isinstance(node, Mean):
        order, variance = node.args
        return sum(w * rate**order for rate, w in modes.items()) * sp.exp(k**2 * variance / 2)
    left, right, covariance, variance = node.args
    return sp.exp(k**2 * variance) * sum(
        modes[one] * modes[other] * one**left * other**right * sp.exp(one * other * covariance)
        for one, other in product(modes, repeat=2)
    )


@cache
def _integral(term: sp.Expr, variable: sp.Symbol, start: sp.Expr, end: sp.Expr) -> sp.Expr:
    parts = (one.as_independent(variable, as_Add=False) for one in sp.Add.make_args(term.expand()))
    primitive = sp.Add(*(factor * _primitive(rest, variable) for factor, rest in parts))
    return primitive.xreplace({variable: end}) - primitive.xreplace({variable: start})


@cache
def _primitive(term: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    return sp.integrate(term, variable)
