"""The autocorrelation as the motion of a particle in a potential."""

import sympy as sp

from drivennet.derivations.language.algebra import (
    away_from_origin,
    equation,
    in_coordinates,
    residual,
    solved_for,
    substituted,
)
from drivennet.derivations.language.means import PRIMITIVE, SLOPE, VALUE, Mean, f
from drivennet.derivations.language.notation import (
    C_xx,
    T,
    V,
    c,
    c0,
    c_of,
    g,
    just_after_zero,
    s,
    sigma,
    t,
    tau,
    tau_inf,
)
from drivennet.derivations.step import Chapter, Worksheet

chapter = Chapter("potential")

position = c_of(tau)
velocity, acceleration = position.diff(tau), position.diff(tau, 2)
DECAYS = (
    "The autocorrelation decays to zero. That needs $\\langle\\phi\\rangle = 0$, and without input "
    "it leaves out the static and the periodic solutions."
)


def _printed_potential(value: sp.Expr) -> sp.Expr:
    return -(value**2) / 2 + g**2 * f(PRIMITIVE, value, c0) - g**2 * f(PRIMITIVE, 0, c0)


@chapter.step(
    "The stationary autocorrelation",
    equations=("7", "B3"),
    rests_on=("stationarity", "two_point_mean"),
    printed=lambda: equation(
        acceleration, position - g**2 * f(VALUE, position, c0) - 2 * sigma**2 * sp.DiracDelta(tau)
    ),
    call="dn.autocorrelation([0, 1, 5], 1.7, 0.5)",
)
def stationary_equation(
    work: Worksheet, covariance_equation: sp.Eq, gaussian_input: sp.Eq
) -> sp.Eq:
    """In a stationary state the covariance depends on the lag $\\tau = t - s$ alone, and the two
    first-order operators combine into $1 - \\partial_\\tau^2$. The activity is Gaussian, so the
    correlation of the outputs is a function of $c(\\tau)$. That closes the equation.
    """
    outputs = work.line("The outputs' correlation is a two-point Gaussian mean.", gaussian_input)
    closed = substituted(covariance_equation, outputs)
    sides = (
        in_coordinates(side, C_xx(t, s), position, {T: t + s, tau: t - s}) for side in closed.args
    )
    in_lag = work.line("Put $C_{xx}(t, s) = c(t - s)$.", equation(*sides))
    return solved_for(in_lag, acceleration)


@chapter.step(
    "The potential",
    equations=("10",),
    printed=lambda: equation(V(c, c0), _printed_potential(c)),
    call="dn.potential(0.5, 1.7, 0.5)",
)
def potential(work: Worksheet, stationary_equation: sp.Eq, price_theorem: sp.Tuple) -> sp.Eq:
    """Read $c$ as a position and the lag as a time. Away from zero lag the acceleration depends
    on the position alone, so it comes from a potential, which we set to zero at $c = 0$. The
    variance $c_0$ is both the starting point of the motion and a parameter of the potential.
    """
    force = away_from_origin(stationary_equation.rhs).subs(position, c)
    work.line("The slope of the potential is minus the force.", equation(V(c, c0).diff(c), -force))
    derivative, mean = work.line("Price's theorem integrates the mean.", price_theorem[0]).args
    weight = force.coeff(mean)
    primitive = -weight * derivative.expr - sp.integrate(sp.expand(force - weight * mean), c)
    return equation(V(c, c0), primitive - primitive.subs(c, 0))


@chapter.step(
    "The equation of motion",
    equations=("9",),
    printed=lambda: equation(
        acceleration, -V(position, c0).diff(position) - 2 * sigma**2 * sp.DiracDelta(tau)
    ),
)
def equation_of_motion(work: Worksheet, stationary_equation: sp.Eq, potential: sp.Eq) -> sp.Eq:
    """With the potential, the equation for $c(\\tau)$ is Newton's law for a unit mass. The white
    input acts at zero lag only, as a kick.
    """
    slope = V(position, c0).diff(position)
    explicit = work.line(
        "Differentiate the potential.", equation(slope, substituted(slope, potential))
    )
    mean = solved_for(explicit, f(VALUE, position, c0))
    return equation(acceleration, sp.expand(stationary_equation.rhs.subs(*mean.args)))


@chapter.step(
    "The kink at zero lag",
    printed=lambda: equation(just_after_zero(1), -(sigma**2)),
)
def zero_lag_kink(work: Worksheet, equation_of_motion: sp.Eq) -> sp.Eq:
    """An autocorrelation is even, so the kick can only reverse the velocity. Its size then fixes
    the initial velocity: the input gives $c(\\tau)$ a kink, and the particle kinetic energy.
    """
    slope = sp.Symbol("b", real=True)
    near_zero = work.line(
        "To first order an even function with slope $b$ just after zero is",
        equation(position, c0 + slope * sp.Abs(tau)),
    )
    kick = sp.DiracDelta(tau)
    balance = work.line(
        "The delta functions on the two sides of the equation of motion must agree.",
        equation(
            substituted(equation_of_motion.lhs, near_zero),
            equation_of_motion.rhs.coeff(kick) * kick,
        ),
    )
    return equation(just_after_zero(1), solved_for(balance, slope).rhs)


@chapter.step("Energy conservation", conditions=("$\\tau > 0$.", DECAYS), scope="odd")
def energy_conservation(work: Worksheet, equation_of_motion: sp.Eq, potential: sp.Eq) -> sp.Eq:
    """After the kick no force but the potential's acts, so the energy is constant. The particle
    has to come to rest at $c = 0$, on top of a hill, and that tells us the constant. With
    input it has no choice: any other energy would carry it past $|c| = c_0$.
    """
    balance = away_from_origin(residual(equation_of_motion))
    power = sp.expand(balance * velocity)
    work.line("Multiply the equation of motion by the velocity.", equation(power, 0))
    inertia = balance.coeff(acceleration)
    stored = sp.integrate((balance - inertia * acceleration).subs(position, c), c)
    energy = inertia * velocity**2 / 2 + stored.subs(c, position)
    work.line("This is a total derivative.", equation(sp.Derivative(energy, tau), 0))
    at_rest = substituted(energy.subs(velocity, 0).subs(position, 0), potential)
    return equation(energy, at_rest)


@chapter.step(
    "The variance",
    equations=("11",),
    scope="odd",
    conditions=(DECAYS,),
    printed=lambda: equation(sigma**4 / 2 + _printed_potential(c0), 0),
    call="dn.variance(1.7, 0.5)",
)
def variance_condition(
    work: Worksheet, energy_conservation: sp.Eq, zero_lag_kink: sp.Eq, potential: sp.Eq
) -> sp.Eq:
    """At zero lag both the position and the velocity are known in terms of $c_0$ and $\\sigma$, so
    energy conservation becomes one equation for the variance. It needs no trajectory, only two
    one-dimensional Gaussian means.
    """
    at_start = energy_conservation.lhs.subs(velocity, zero_lag_kink.rhs).subs(position, c0)
    balance = work.line(
        "Take the energy just after the kick.", equation(at_start, energy_conservation.rhs)
    )
    return substituted(balance, potential)


@chapter.step(
    "The autocorrelation by one quadrature",
    scope="odd",
    conditions=("$\\tau > 0$, where $c(\\tau)$ decreases.",),
    call="dn.autocorrelation(2.0, 1.7, 0.5)",
)
def lag_velocity(work: Worksheet, energy_conservation: sp.Eq, potential: sp.Eq) -> sp.Eq:
    """The motion runs along a separatrix, which any error in the second-order equation leaves.
    Energy conservation gives a first-order equation that stays on it.
    """
    squared = solved_for(energy_conservation, velocity**2)
    falling = equation(velocity, -sp.sqrt(squared.rhs))
    work.line("Solve for the velocity, and take the falling branch.", falling)
    return equation(velocity, -sp.sqrt(sp.expand(substituted(squared.rhs, potential))))


@chapter.step(
    "The decay time",
    scope="odd",
    conditions=(DECAYS,),
    printed=lambda: equation(tau_inf, 1 / sp.sqrt(1 - g**2 * Mean(SLOPE, c0) ** 2)),
    rests_on=("price_theorem",),
    call="dn.decay_time(1.7, 0.5)",
)
def decay_time(work: Worksheet, stationary_equation: sp.Eq) -> sp.Eq:
    """At long lags $c$ is small and the force is linear in it, so the tail is an exponential
    $e^{-\\tau/\\tau_\\infty}$. The two activities are then nearly independent, and the two-point
    mean of the slope becomes the square of its mean.
    """
    force = away_from_origin(stationary_equation.rhs).subs(position, c)
    stiffness = force.diff(c).subs(c, 0)
    linear = work.line(
        "Expand the force around $c = 0$.", equation(acceleration, stiffness * position)
    )
    tail = sp.exp(-tau / tau_inf)
    rate = sp.expand(substituted(linear.lhs, equation(position, tail)) / tail)
    balance = work.line("Insert the exponential.", equation(rate, stiffness))
    return equation(tau_inf, 1 / sp.sqrt(solved_for(balance, tau_inf**-2).rhs))
