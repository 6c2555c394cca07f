"""The Lyapunov exponent from the ground state, and its bound from the depth of the well."""

import sympy as sp

from drivennet.derivations.chapters.schroedinger.equation import k1
from drivennet.derivations.language.algebra import equation, residual, substituted
from drivennet.derivations.language.means import SLOPE, f
from drivennet.derivations.language.notation import (
    E0,
    E,
    W,
    c0,
    c_of,
    g,
    kappa,
    lambda_max,
    psi,
    rho,
    s,
    t,
    tau,
)
from drivennet.derivations.step import Chapter, Worksheet

chapter = Chapter("schroedinger")

kappa_plus, kappa_minus = sp.symbols("kappa__+ kappa__-", real=True)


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
    conditions=("The state is chaotic or on the transition: $\\lambda_\\mathrm{max} \\ge 0$.",),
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
