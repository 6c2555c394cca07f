"""The growth of a small distance between replicas, as a Schrödinger problem."""

import sympy as sp

from drivennet.derivations.language.algebra import (
    equation,
    in_coordinates,
    residual,
    solved_for,
    substituted,
)
from drivennet.derivations.language.means import SLOPE, f
from drivennet.derivations.language.notation import (
    E,
    T,
    V,
    W,
    c,
    c0,
    c12,
    c_of,
    epsilon,
    g,
    kappa,
    leak,
    psi,
    s,
    t,
    tau,
)
from drivennet.derivations.step import Chapter, Finding, Worksheet

chapter = Chapter("schroedinger")

k1 = sp.Function("k__(1)", real=True)  # first-order change of the replicas' covariance
PERTURBED = c_of(t - s) + epsilon * k1(t, s)
d, c11, c22, c21 = (sp.Function(name, real=True) for name in ("d", "c__11", "c__22", "c__21"))
k = sp.Function("k", real=True)  # the same, as a function of T and tau


@chapter.step(
    "The variational equation",
    equations=("16",),
    rests_on=("stationary_equation", "price_theorem"),
    printed=lambda: equation(leak(k1(t, s), t, s), g**2 * f(SLOPE, c_of(t - s), c0) * k1(t, s)),
)
def variational_equation(work: Worksheet, replica_covariance: sp.Eq) -> sp.Eq:
    """Two replicas that start in the same state stay together, and their covariance is the
    autocorrelation $c(t - s)$. Chaos is the instability of this solution. The input is the same in
    both replicas, so it drops out of the first order: it acts only through the shape of $c$.
    """
    ansatz = work.line("Perturb the synchronous solution.", equation(c12(t, s), PERTURBED))
    perturbed = substituted(replica_covariance, ansatz)
    work.line("The recurrent term becomes", f(0, PERTURBED, c0) * g**2)
    return equation(*(side.diff(epsilon).subs(epsilon, 0) for side in perturbed.args))


@chapter.step(
    "The distance from the covariance",
    equations=("C7",),
    printed=lambda: equation(d(t, t), -2 * epsilon * k1(t, t)),
    finding=Finding(
        "remark",
        "The first line of C7 gives $c^{22}$ the arguments $(s, s)$ where $(t, t)$ is meant. Both "
        "equal $c_0$, so the result stands.",
    ),
)
def distance_growth(work: Worksheet, replica_distance: sp.Eq) -> sp.Eq:
    """Each replica alone keeps the variance $c_0$. Their squared distance therefore grows exactly
    as their covariance falls below $c_0$.
    """
    parts = [
        equation(c11(t, s), c_of(t - s)),
        equation(c22(t, s), c_of(t - s)),
        equation(c21(t, s), c12(s, t)),
    ]
    expanded = substituted(replica_distance.rhs, *parts)
    work.line("Each replica is stationary by itself.", equation(d(t, s), expanded))
    return equation(d(t, t), substituted(expanded, equation(c12(t, s), PERTURBED)).subs(s, t))


@chapter.step(
    "Sum and difference of the times",
    printed=lambda: equation(
        leak(k(T, tau), T, T) - k(T, tau).diff(tau, 2), g**2 * f(SLOPE, c_of(tau), c0) * k(T, tau)
    ),
)
def mean_time_coordinates(work: Worksheet, variational_equation: sp.Eq) -> sp.Eq:
    """The coefficient in the variational equation depends on the lag only. With the lag as one
    coordinate and the sum of the times as the other, nothing depends on the second, and the
    variables separate.
    """
    coordinates = {T: t + s, tau: t - s}
    work.line(
        "The new coordinates are", sp.Tuple(*(equation(*pair) for pair in coordinates.items()))
    )
    sides = variational_equation.args
    return equation(*(in_coordinates(side, k1(t, s), k(T, tau), coordinates) for side in sides))


@chapter.step(
    "The curvature of the potential",
    equations=("C8",),
    rests_on=("price_theorem",),
    printed=lambda: equation(V(c, c0).diff(c, 2), -1 + g**2 * f(SLOPE, c, c0)),
)
def potential_curvature(work: Worksheet, potential: sp.Eq) -> sp.Eq:
    """Price's theorem, used twice, turns the mean of the primitive into the mean of the slope.
    That is the coefficient of the variational equation.
    """
    slope = work.line("Differentiate once.", equation(*(side.diff(c) for side in potential.args)))
    return equation(*(side.diff(c) for side in slope.args))


@chapter.step(
    "Separation of variables",
    equations=("C9",),
    printed=lambda: equation(
        -psi(tau).diff(tau, 2) - V(c_of(tau), c0).diff(c_of(tau), 2) * psi(tau),
        (1 - (kappa / 2 + 1) ** 2) * psi(tau),
    ),
)
def separated_equation(
    work: Worksheet, mean_time_coordinates: sp.Eq, potential_curvature: sp.Eq
) -> sp.Eq:
    """Look for a perturbation that keeps its shape $\\psi(\\tau)$ and grows at the rate $\\kappa$.
    On the diagonal $T = 2t$, which is why the exponent holds $\\kappa/2$.
    """
    growth = sp.exp(kappa * T / 2)
    ansatz = work.line("Separate.", equation(k(T, tau), growth * psi(tau)))
    sides = [sp.expand(side / growth) for side in substituted(mean_time_coordinates, ansatz).args]
    shape = work.line("The exponential cancels.", equation(*sides))
    gain = solved_for(potential_curvature, f(SLOPE, c, c0))
    balance = sp.expand(residual(shape).subs(*(side.subs(c, c_of(tau)) for side in gain.args)))
    operator, growing = balance.as_independent(kappa, as_Add=True)
    return equation(operator, sp.collect(-growing, psi(tau)))


@chapter.step(
    "The quantum potential",
    printed=lambda: equation(W(tau), 1 - g**2 * f(SLOPE, c_of(tau), c0)),
    call="dn.quantum_potential([0, 1, 5], 1.7, 0.5)",
)
def quantum_potential(work: Worksheet, separated_equation: sp.Eq, potential: sp.Eq) -> sp.Eq:
    """What multiplies $\\psi$ on the left is minus the curvature of the classical potential, taken
    along the classical path. It is a well around zero lag, as wide as the autocorrelation. Input
    sharpens $c(\\tau)$, and so narrows the well.
    """
    well = work.line("Read it off.", equation(W(tau), separated_equation.lhs.coeff(psi(tau))))
    return substituted(well, potential)


@chapter.step(
    "The Schrödinger equation",
    equations=("17",),
    printed=lambda: equation(-psi(tau).diff(tau, 2) + W(tau) * psi(tau), E * psi(tau)),
    call="dn.ground_state_energy(1.7, 0.5)",
)
def schroedinger_equation(
    work: Worksheet, separated_equation: sp.Eq, quantum_potential: sp.Eq, potential: sp.Eq
) -> sp.Eq:
    """This is a quantum particle on a line, with the lag as its position. A perturbation has to
    stay bounded at long lags, so below the rim of the well only certain energies, and with them
    only certain growth rates, are allowed. If the well is flat, $E_0$ is the energy of the rim.
    """
    energy = separated_equation.rhs.coeff(psi(tau))
    work.line("Call the factor on the right the energy.", equation(E, energy))
    gain = solved_for(quantum_potential, f(SLOPE, c_of(tau), c0))
    operator = sp.expand(substituted(separated_equation.lhs, potential).subs(*gain.args))
    return equation(operator, separated_equation.rhs.subs(energy, E))
