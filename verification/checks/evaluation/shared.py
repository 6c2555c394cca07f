"""What this chapter's checks share, among themselves and with later chapters."""

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.evaluation.averages import eta, gamma, r
from drivennet.derivations.language.algebra import solved_for
from drivennet.derivations.language.means import PRIMITIVE, VALUE, f
from drivennet.derivations.language.notation import a, c, c0, q, rho

known = ledger.statement


def unfolded(expression):
    """In terms of the theory's own symbols and means."""
    drive, margin, _ = known("computing_rates")
    expression = expression.xreplace(
        {
            r: drive.rhs,
            eta: margin.rhs,
            gamma: 1 / known("general_decay_time").rhs,
            a: known("general_effective_coupling").rhs,
            rho: known("spectral_radius").rhs,
        }
    )
    for definition in known("slope_covariance"):
        expression = expression.replace(definition.lhs.func, sp.Lambda(c, definition.rhs))
    return expression


def stationary(expression):
    """Unfolded, in a state that conserves the energy and whose static part is at rest."""
    energy = solved_for(known("general_variance_condition"), f(PRIMITIVE, c0, c0))
    rest = solved_for(known("static_variance"), f(VALUE, q, c0))
    return sp.cancel(unfolded(expression).xreplace(dict([energy.args, rest.args])))


def squared(relation):
    return relation.lhs**2 - relation.rhs**2
