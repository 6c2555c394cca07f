"""The forms in which the autocorrelation and the ground state are computed to many digits."""

import sympy as sp

from drivennet.derivations.language.algebra import (
    away_from_origin,
    equation,
    residual,
    solved_for,
    substituted,
)
from drivennet.derivations.language.notation import E, W, c, c0, c_of, psi, tau
from drivennet.derivations.step import Chapter, Worksheet

chapter = Chapter("evaluation")

Y = sp.Function("Y", real=True)  # the squared velocity, as a function of c
Psi = sp.Function("Psi", real=True)  # the ground state without its exponential tail
zeta = sp.Symbol("zeta", positive=True)  # the rate of that tail
W_inf = sp.Symbol("W_inf", real=True)


@chapter.step(
    "The squared velocity",
    conditions=("$\\tau > 0$. Both $Y$ and its slope vanish where $c(\\tau)$ comes to rest.",),
    rests_on=("price_theorem",),
    call="dn.autocorrelation(2, '1.7', '0.5', digits=20)",
)
def squared_velocity(work: Worksheet, stationary_equation: sp.Eq, zero_lag_kink: sp.Eq) -> sp.Tuple:
    """As a function of $c$, the squared velocity $Y = \\dot c^2$ has a curvature that holds the
    two-point mean of the slope and nothing else. Integrating it twice gives the motion from the
    same mean as the quantum potential, and with no difference of nearly equal potentials.
    """
    position = c_of(tau)
    velocity = position.diff(tau)
    definition = work.line("Define", equation(Y(position), velocity**2))
    slope = definition.rhs.diff(tau) / velocity
    slope = slope.subs(stationary_equation.lhs, away_from_origin(stationary_equation.rhs))
    first = work.line(
        "Its slope is twice the force.", equation(Y(c).diff(c), slope.subs(position, c))
    )
    start = definition.rhs.subs(velocity, zero_lag_kink.rhs)
    return sp.Tuple(equation(*(side.diff(c) for side in first.args)), equation(Y(c0), start))


@chapter.step(
    "The ground state without its tail",
    conditions=("$\\tau > 0$, and $W$ tends to $W_\\infty > E$.",),
    call="dn.ground_state_energy('1.7', '0.5', digits=20)",
)
def ground_state_envelope(work: Worksheet, schroedinger_equation: sp.Eq) -> sp.Tuple:
    """A bound state falls off as $e^{-\\zeta\\tau}$, however slowly. What remains when this factor
    is taken out tends to a constant, so it can be integrated inwards from an infinite lag, with no
    box. The rate $\\zeta$ is the one for which $\\psi$ arrives at zero lag without a slope.
    """
    tail = sp.exp(-zeta * tau)
    ansatz = work.line("Put", equation(psi(tau), tail * Psi(tau)))
    balance = sp.expand(substituted(residual(schroedinger_equation), ansatz) / tail)
    far_away = balance.subs({Psi(tau).diff(tau, 2): 0, Psi(tau).diff(tau): 0, W(tau): W_inf})
    work.line("At long lags the derivatives of $\\Psi$ vanish.", equation(far_away, 0))
    energy = solved_for(equation(far_away, 0), E)
    envelope = solved_for(equation(balance.subs(*energy.args), 0), Psi(tau).diff(tau, 2))
    return sp.Tuple(equation(envelope.lhs, sp.collect(envelope.rhs, Psi(tau))), energy)
