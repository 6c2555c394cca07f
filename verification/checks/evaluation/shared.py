"""What this chapter's checks share.

The derivations eliminate the means in favour of the rates and averages. The proofs go the other
way: they write out every name, and put in a solution of the conditions on a stationary state. The
means that remain are free, so an identity between them holds for every transfer function.
"""

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.evaluation.averages import AVERAGES, D, eta, gamma, r
from drivennet.derivations.language.algebra import equation, solved_for
from drivennet.derivations.language.means import PRIMITIVE, SLOPE, VALUE, f
from drivennet.derivations.language.notation import a, c, c0, q, rho
from drivennet.verification.comparisons.generic import is_surely_nonzero
from drivennet.verification.comparisons.symbolic import expect_zero
from drivennet.verification.harness.evidence import expect_true
from drivennet.verification.harness.footprints import cache

known = ledger.statement

# Where the engines' own code is held against a statement. The function is not odd, so q > 0.
SHIFTED = "tanh(x + 1/2)"
TABLES = {"tolerance": 1e-11, "reason": "means good to 1e-14, in differences that cancel 3 digits"}
# A chaotic state of tanh, by its g and sigma. One precision lets digits= solve it once.
CHAOS, CHAOS_DIGITS = (2.0, 0.5), 9

_STARTS = {name: start for name, start, _ in AVERAGES}
_DYNAMIC = sp.Symbol("delta", positive=True)


@cache
def _meanings():
    """Of each rate, and of each function of c."""
    drive, margin, _ = known("computing_rates")
    return {
        r: drive.rhs,
        eta: margin.rhs,
        gamma: 1 / known("general_decay_time").rhs,
        a: known("general_effective_coupling").rhs,
        rho: known("spectral_radius").rhs,
    } | {definition.lhs.func: definition.rhs for definition in known("slope_covariance")}


@cache
def unfolded(node):
    """In terms of the theory's own symbols and means."""
    if not node.args:
        return _meanings().get(node, node)
    arguments = tuple(map(unfolded, node.args))
    if node.func in _meanings():
        # An average over no distance is the value there.
        name = D if _STARTS.get(node.func) == arguments[0] else node.func
        return _meanings()[name].xreplace({c: arguments[0]})
    return node if arguments == node.args else node.func(*arguments)


@cache
def _stationary_means():
    decay = equation(gamma**2, known("general_decay_time").rhs ** -2)
    solutions = (
        solved_for(known("general_variance_condition"), f(PRIMITIVE, c0, c0)),
        solved_for(known("static_variance"), f(VALUE, q, c0)),
        solved_for(decay, f(SLOPE, q, c0)),
    )
    return {one.lhs: sp.together(one.rhs) for one in solutions}


@cache
def stationary(expression):
    """Unfolded, in a state that conserves the energy and comes to rest at a rate gamma > 0."""
    return unfolded(expression).xreplace(_stationary_means())


def is_root(node):
    return node.is_Pow and node.exp.is_Rational and not node.exp.is_Integer


@cache
def _reduced(difference):
    if is_surely_nonzero(difference):
        return difference
    # A square leaves a root only if its sign is known, and that of c0 - q is.
    positive = difference.xreplace({c0: q + _DYNAMIC})
    rooted = positive.replace(is_root, lambda root: sp.factor(sp.together(root.base)) ** root.exp)
    return sp.expand(sp.together(rooted).as_numer_denom()[0])


def expect_vanishing(difference, what):
    """Require that an algebraic expression in the means is zero wherever c0 > q."""
    expect_zero(_reduced(difference), what)


def expect_positive(product, what):
    """The sign that squaring loses. A root counts as positive: it is the principal one."""
    roots = {node: sp.Dummy(positive=True) for node in product.atoms(sp.Pow) if is_root(node)}
    expect_true(product.xreplace(roots).is_positive, f"{what} is positive")
