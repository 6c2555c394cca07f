"""What this chapter's checks share, among themselves and with later chapters."""

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.language.algebra import solved_for
from drivennet.derivations.language.means import Mean, PairMean, f
from drivennet.derivations.language.notation import M, c, c0, g, sigma, tau_inf
from drivennet.verification.comparisons.symbolic import (
    expect_equal,
    expect_same_statement,
    expect_zero,
)
from drivennet.verification.harness.evidence import expect_true
from drivennet.verification.harness.variants import changing, in_part, turned

REVERSED = {"the opposite inequality": turned}
TWICE = {"an integral twice as large": in_part(0, changing(sp.Integral, lambda part: 2 * part))}
k = sp.Symbol("k", positive=True)


def for_exponential(expression, rest=0):
    """Put exp(k c) for f_Phi, tilted so that c = ``rest`` is at rest, and integrate.

    An identity that is linear in f_Phi holds for every function if it holds for these.
    """
    shape = sp.exp(k * c) + (rest / g**2 - k * sp.exp(k * rest)) * c
    paired = expression.replace(
        PairMean, lambda order, _, value, __: shape.diff(c, order + 1).subs(c, value)
    )
    explicit = paired.replace(Mean, lambda order, _: sp.sqrt(shape.diff(c, order + 1).subs(c, 0)))
    return explicit.replace(
        sp.Integral, lambda integrand, limits: sp.integrate(sp.expand(integrand), limits)
    )


def sign_of_remainder(expression):
    """The sign with which the integral enters, once its integrand is shown to be positive."""
    (integral,) = expression.atoms(sp.Integral)
    _, start, end = integral.limits[0]
    above, below, size = sp.symbols("above below size", positive=True)
    weight = (integral.function / f(2, c, c0)).subs({c: start + above, end: start + above + below})
    expect_true(weight.is_positive, "the weight of f_phi'' is positive inside the interval")
    factor = expression.xreplace({integral: size}).diff(size)
    return sp.sign(factor.subs(c0 - start, above))


def expect_deficit(statement, capacity, condition, decay_time, rest):
    identity, bound = statement
    square = ledger.statement(capacity).rhs ** 2
    square = square.subs(*solved_for(ledger.statement(condition), sigma**4).args)
    scale = (c0 - rest) ** 2 / ledger.statement(decay_time).rhs ** 2
    cleared = sum(term * scale for term in sp.Add.make_args(identity.rhs)) - square * scale
    expect_zero(for_exponential(cleared, rest), "the squared capacity")
    direction = sign_of_remainder(
        identity.rhs.subs(ledger.statement(decay_time).rhs ** 2, tau_inf**2)
    )
    expect_equal(direction, -1, "the sign of the deficit")
    expect_same_statement(
        bound, sp.Le(M, sp.sqrt(identity.rhs.replace(sp.Integral, lambda *_: 0))), "the bound"
    )
