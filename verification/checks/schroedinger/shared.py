"""What this chapter's checks share, among themselves and with later chapters."""

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.schroedinger.equation import k1
from drivennet.derivations.language.algebra import equation, residual, substituted
from drivennet.derivations.language.notation import E, psi, s, t, tau

# A linear differential operator is fixed by what it does to exponentials.
alpha, beta = sp.symbols("alpha beta", real=True)


def variational_residual_of_mode(rate):
    """What a perturbation of shape psi and rate ``rate`` leaves, in the original times."""
    mode = equation(k1(t, s), sp.exp(rate * (t + s) / 2) * psi(t - s))
    left_over = substituted(residual(ledger.statement("variational_equation")), mode)
    return sp.expand(left_over.subs({s: 0, t: tau}).doit() * sp.exp(-rate * tau / 2))


def schroedinger_residual(statement, energy):
    return substituted(residual(statement), ledger.statement("quantum_potential")).subs(E, energy)
