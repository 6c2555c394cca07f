"""What this chapter's checks share, among themselves and with later chapters."""

from dataclasses import replace

import numpy as np
import sympy as sp

from drivennet.derivations.chapters.memory.equations import PULSE
from drivennet.derivations.language.algebra import equation, residual, substituted
from drivennet.derivations.language.notation import s, t, t0, tau
from drivennet.verification.comparisons.evaluation import stationary_values, value_of
from drivennet.verification.comparisons.symbolic import expect_zero
from drivennet.verification.harness.variants import scaled
from drivennet.verification.witness import designs
from drivennet.verification.witness.measurement import measured
from drivennet.verification.witness.observers import READOUT_FRACTIONS, READOUT_LAGS

LOST_FACTOR = {"a lost factor 2": scaled(sp.S.Half)}
late, width = sp.symbols("t_1 w", positive=True)


def expect_green_function(solution, parent):
    """``solution`` is a smooth F times two steps. Each kind of term must cancel by itself."""
    first, second = sp.symbols("t_1 t_2", positive=True)
    steps = sp.Heaviside(t - t0) * sp.Heaviside(s - t0)
    smooth = sp.Function("F")(t, s)
    terms = sp.expand(substituted(residual(parent), equation(solution.lhs, smooth * steps)))
    explicit = equation(smooth, solution.rhs / steps)

    def factor_of(singular):
        factor = substituted(terms.coeff(singular), explicit)
        return sp.expand(factor.subs({t: t0 + first, s: t0 + second}))

    def at_zero(expression, time):
        # Near zero the leading term of each Bessel function's series is all that counts.
        leading = expression.replace(sp.besseli, lambda n, z: (z / 2) ** n / sp.factorial(n))
        return sp.expand(leading).subs(time, 0)

    expect_zero(factor_of(steps), "the interior")
    for edge, time, other in [(t, first, s), (s, second, t)]:
        factor = factor_of(sp.DiracDelta(edge - t0) * sp.Heaviside(other - t0))
        expect_zero(at_zero(factor, time), f"the edge {edge} = t_0")
    expect_zero(at_zero(at_zero(factor_of(PULSE), first), second), "the pulse")


def after_the_pulse(expression):
    return expression.replace(sp.Heaviside, lambda *_: sp.S.One)


def laplace_transform(expression, time, rate):
    return sp.laplace_transform(sp.expand(expression.subs(time, late)), late, rate, noconds=True)


def readout_memory(transfer):
    """By fraction of the units and lag."""
    memory = measured(designs.readout(transfer), "readout_memory")[0]
    fractions, lags = np.meshgrid(READOUT_FRACTIONS, READOUT_LAGS, indexing="ij")
    return replace(memory, at=memory.at | {"fraction": fractions, "lag": lags})


def sparse_limit(statement, transfer):
    values = stationary_values(*designs.readout(transfer).points[0])
    return value_of(statement.rhs, values | {tau: np.array(READOUT_LAGS)})
