"""Input with a correlation time, in continuous time."""

import sympy as sp

from drivennet.derivations.chapters.maps.definitions import D
from drivennet.derivations.language.algebra import equation
from drivennet.derivations.language.fields.notation import Average, eta, x, xi
from drivennet.derivations.language.notation import C_xi, sigma, t, tau, tau_s
from drivennet.derivations.step import Chapter, Worksheet

chapter = Chapter("correlated")

KICK = sp.DiracDelta(tau)


@chapter.step("Input with a correlation time", role="definition")
def correlated_input_statistics(work: Worksheet) -> sp.Tuple:
    r"""Every unit has its own Ornstein-Uhlenbeck process: a stationary centred Gaussian input of
    variance $D$, whose correlation decays with the time constant $\tau_s$."""
    return sp.Tuple(
        equation(C_xi(tau), Average(xi(t + tau) * xi(t))),
        equation(C_xi(tau), D * sp.exp(-sp.Abs(tau) / tau_s)),
    )


@chapter.step(
    "The strength of correlated input",
    conditions=("$\\sigma$ is the standard deviation of a unit without couplings.",),
)
def correlated_input(
    work: Worksheet, effective_unit: sp.Tuple, correlated_input_statistics: sp.Tuple
) -> sp.Eq:
    r"""A unit averages fast input away, so that has to be stronger to give the same variance
    $\sigma^2$. In the stationary state neither the variance changes, nor the covariance of the
    state with its input."""
    law, lag = correlated_input_statistics[1].rhs, sp.Dummy(positive=True)
    velocity = effective_unit[0].rhs.subs(eta(t), 0)
    drift = sp.log(law.subs(tau, lag)).diff(lag) * xi(t)
    shared = Average(x(t) * xi(t))
    moments = {x(t) ** 2: sigma**2, xi(t) ** 2: law.subs(tau, 0), x(t) * xi(t): shared}
    changes = (velocity * x(t), velocity * xi(t) + x(t) * drift)
    balances = sp.Tuple(
        *(equation(sp.expand(change).subs(moments, simultaneous=True), 0) for change in changes)
    )
    work.line("Without couplings, the two rates of change are", balances)
    strength = sp.solve(list(balances), [shared, D], dict=True)[0][D]
    return equation(C_xi(tau), law.subs(D, sp.factor(strength)))


@chapter.step("The autocorrelation, with correlated input", conditions=("$c(0) = c_0$.",))
def correlated_autocorrelation(
    work: Worksheet, stationary_equation: sp.Eq, correlated_input: sp.Eq
) -> sp.Eq:
    r"""The mean field takes the input's autocorrelation as it comes, so the new one stands in the
    place of the delta function. There is no kick: $c$ is smooth at zero lag, and starts with
    $\dot c(0) = 0$. The force now depends on the lag, so energy is not conserved, and $c_0$ is the
    value from which the particle comes to rest at $q$."""
    white = -stationary_equation.rhs.coeff(KICK) * KICK
    general = equation(stationary_equation.lhs, stationary_equation.rhs + white - C_xi(tau))
    work.line("For any input,", general)
    return equation(general.lhs, general.rhs.subs(*correlated_input.args))
