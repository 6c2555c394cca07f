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
    E0,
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
    lambda_max,
    leak,
    psi,
    rho,
    s,
    t,
    tau,
)
from drivennet.derivations.step import Chapter, Finding, Worksheet

chapter = Chapter("schroedinger")

k1 = sp.Function("k__(1)", real=True)  # first-order change of the replicas' covariance
k = sp.Function("k", real=True)  # the same, as a function of T and tau
d, c11, c22, c21 = (sp.Function(name, real=True) for name in ("d", "c__11", "c__22", "c__21"))
kappa_plus, kappa_minus = sp.symbols("kappa__+ kappa__-", real=True)
PERTURBED = c_of(t - s) + epsilon * k1(t, s)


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


@chapter.step(
    "Growth rates from energies",
    equations=("C10",),
    rests_on=("schroedinger_equation",),
    printed=lambda: sp.Tuple(
        equation(kappa_plus, 2 * (-1 + sp.sqrt(1 - E))),
        equation(kappa_minus, 2 * (-1 - sp.sqrt(1 - E))),
    ),
)
def growth_rates(work: Worksheet, separated_equation: sp.Eq) -> sp.Tuple:
    """The energy is quadratic in the rate, so each energy gives two rates. The lower the energy,
    the larger the upper one.
    """
    energy = work.line("Solve for the rate.", equation(E, separated_equation.rhs.coeff(psi(tau))))
    lower, upper = sorted(sp.roots(residual(energy), kappa), key=lambda root: root.subs(E, 0))
    return sp.Tuple(equation(kappa_plus, upper), equation(kappa_minus, lower))


@chapter.step(
    "The largest Lyapunov exponent",
    equations=("C11",),
    rests_on=("self_averaging",),
    conditions=(
        "A generic perturbation overlaps with the ground state.",
        "The ground state has no node (Sturm's oscillation theorem), so it shows at zero lag.",
    ),
    printed=lambda: equation(lambda_max, -1 + sp.sqrt(1 - E0)),
    call="dn.lyapunov_exponent(1.7, 0.5)",
)
def lyapunov_exponent(work: Worksheet, growth_rates: sp.Tuple, distance_growth: sp.Eq) -> sp.Eq:
    """The mode of lowest energy $E_0$ outgrows all others. The Lyapunov exponent is the rate at
    which the distance grows, not its square. The network is chaotic exactly when $E_0 < 0$.
    """
    mode = equation(k1(t, s), sp.exp(kappa_plus * (t + s) / 2) * psi(t - s))
    squared = work.line("One mode gives the squared distance", substituted(distance_growth, mode))
    rate = work.line(
        "and the distance itself grows at the rate",
        equation(lambda_max, squared.rhs.diff(t) / squared.rhs / 2),
    )
    return equation(lambda_max, sp.expand(rate.rhs.subs(*growth_rates[0].args).subs(E, E0)))


@chapter.step(
    "The depth of the well",
    conditions=(
        "That $\\rho$ is also the Jacobian's spectral radius takes the circular law, and couplings "
        "that are nearly independent of the slopes. Simulation tests it as a claim of its own.",
    ),
    printed=lambda: equation(rho, g * sp.sqrt(f(SLOPE, c0, c0))),
    call="dn.spectral_radius(1.7, 0.5)",
)
def spectral_radius(work: Worksheet, quantum_potential: sp.Eq) -> sp.Eq:
    """Write the bottom of the well as $1 - \\rho^2$. The number $\\rho$ is the root of the summed
    variance of a row of $J_{ij}\\phi'(x_j)$, which random matrix theory makes the radius of the
    disk that the Jacobian's eigenvalues fill.
    """
    bottom = quantum_potential.rhs.subs(c_of(tau), c0)
    work.line("At zero lag the two activities coincide.", equation(W(0), bottom))
    return equation(rho, sp.sqrt(1 - bottom))


@chapter.step(
    "An upper bound on the exponent",
    conditions=(
        "No energy lies below the minimum of the potential (the Rayleigh-Ritz principle).",
        "The well is deepest at zero lag (the Cauchy-Schwarz inequality).",
    ),
    printed=lambda: sp.Le(lambda_max, -1 + g * sp.sqrt(f(SLOPE, c0, c0))),
)
def exponent_bound(work: Worksheet, lyapunov_exponent: sp.Eq, spectral_radius: sp.Eq) -> sp.Rel:
    """A particle in a well has kinetic energy, so $E_0$ lies above the bottom. The bound is what
    the exponent would be if the Jacobian stood still. The narrower the well, the further the true
    exponent falls below it.
    """
    bound = work.line("The ground state lies above the bottom.", sp.Ge(E0, 1 - rho**2))
    return sp.Le(lambda_max, lyapunov_exponent.rhs.subs(E0, bound.rhs).subs(*spectral_radius.args))


@chapter.step(
    "Local instability is necessary for chaos",
    equations=("18",),
    printed=lambda: sp.Ge(g * sp.sqrt(f(SLOPE, c0, c0)), 1),
    call="dn.instability_coupling(0.5)",
)
def local_instability(work: Worksheet, exponent_bound: sp.Rel) -> sp.Rel:
    """A positive exponent needs a positive bound: some eigenvalues of the Jacobian must have
    crossed the imaginary axis. Equality defines the coupling $g_\\mathrm{nec}$. With input this
    condition is necessary but not sufficient.
    """
    bound = work.line("Ask that the bound is not negative.", sp.Ge(exponent_bound.rhs, 0))
    constant, radius = bound.lhs.as_independent(g, as_Add=True)
    return sp.Ge(radius, -constant)
