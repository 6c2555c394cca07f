"""The reservoir, the map that it is, and the unit that stands for it in a large network."""

import sympy as sp

from drivennet.derivations.language.algebra import equation, solved_for
from drivennet.derivations.language.fields.algebra import at, over_units, relabelled
from drivennet.derivations.language.fields.notation import (
    Average,
    J,
    Kind,
    eta,
    phi_prime,
    x,
    xi,
    y,
)
from drivennet.derivations.language.notation import C_phi, C_y, N, b, ell, g, i, j, phi, s, t
from drivennet.derivations.step import Chapter, Worksheet

chapter = Chapter("reservoirs")

r, mu, u = Kind("r"), Kind("mu"), Kind("u")  # the state, a unit's offset, the signal
W_in, theta = sp.IndexedBase("W__in", real=True), sp.IndexedBase("theta", real=True)
N_u = sp.Symbol("N_u", positive=True, integer=True)  # features of the signal
R, C_slope = sp.Function("R", real=True), sp.Function("C_phiprime", real=True)
rho_J = sp.Symbol("rho_J", positive=True)  # the spectral radius of the couplings

LARGE = (
    "$N \\to \\infty$, with many links to each unit. The couplings are centred, and independent of "
    "each other, of the input weights and of the bias."
)


@chapter.step("The reservoir", role="definition", rests_on=("map_equation",))
def reservoir_equation(work: Worksheet) -> sp.Tuple:
    r"""An echo state network keeps the part $b = 1 - \ell$ of its state $r$, and adds the transfer
    function of an argument $x$. The signal $u$, which has $N_u$ features, and the bias $\theta$
    give each unit its own offset $\mu$. Samples count from $t = 0$, so $r(t + 1)$ is the state
    after sample $t$. In ReservoirPy the couplings $J$ are called W, and the leak $\ell$ is lr."""
    state, argument, offset = (kind(t, unit=i) for kind in (r, x, mu))
    return sp.Tuple(
        equation(at(state, t + 1), b * state + ell * phi(argument)),
        equation(argument, over_units(J[i, j] * r(t, unit=j), j) + offset),
        equation(offset, sp.Sum(W_in[i, j] * u(t, unit=j), (j, 1, N_u)) + theta[i]),
        equation(at(state, 0), 0),
    )


@chapter.step("A reservoir is a map", conditions=("Any couplings, and any number of units.",))
def reservoir_as_map(
    work: Worksheet, reservoir_equation: sp.Tuple, map_equation: sp.Tuple
) -> sp.Tuple:
    r"""The leak acts on all units alike, so it commutes with the couplings. The arguments $x$
    therefore obey the equation of our map, exactly, with this input and from this start. The
    states follow from the arguments by the first equation of the reservoir."""
    update, argument, _, start = reservoir_equation
    (recurrent,) = argument.atoms(sp.Sum)

    def with_states(time: sp.Expr, states: sp.Expr) -> sp.Expr:
        summand = recurrent.function.subs(r(t, unit=j), relabelled(states, units=(j,)))
        terms = (over_units(term, j) for term in sp.Add.make_args(sp.expand(summand)) if term != 0)
        return sp.Add(*terms) + at(argument.rhs - recurrent, time)

    following = equation(at(argument.lhs, t + 1), with_states(t + 1, update.rhs))
    work.line("Insert the next state into the next argument.", following)
    closed = following.rhs.subs(*solved_for(argument, recurrent).args)
    work.line("The first sum is known from the present argument.", equation(following.lhs, closed))
    return sp.Tuple(
        solved_for(equation(map_equation[0].rhs, closed), xi(t, unit=i)),
        equation(at(argument.lhs, 0), with_states(sp.S.Zero, start.rhs)),
    )


@chapter.step(
    "The spectral radius of the couplings",
    role="assumption",
    conditions=(LARGE,),
    rests_on=("coupling_statistics",),
)
def reservoir_radius(work: Worksheet) -> sp.Eq:
    r"""A reservoir is specified by the spectral radius $\rho_J$ of its couplings, ReservoirPy's sr,
    and the theory by their variance $g^2/N$. By the circular law the eigenvalues fill a disc of
    radius $g$. We take that law, and that no eigenvalue stays outside the disc, from random matrix
    theory without proof. A finite matrix mostly reaches a little beyond the disc, so one that is
    scaled to a given radius has a $g$ a few percent below it."""
    return equation(sp.Limit(rho_J, N, sp.oo), g)


@chapter.step("The second moments of a reservoir", role="definition", rests_on=("self_averaging",))
def reservoir_moments(work: Worksheet) -> sp.Tuple:
    r"""The units differ by their offsets, but the couplings mix all of them. What matters is the
    product of two states, averaged over all units and not centred. $R(t, t)$ is the mean square
    state. $C_y$ is the same for a small displacement $y$ of the states, $C_\phi$ for the outputs
    and $C_{\phi'}$ for the slopes."""
    argument = x(t, unit=j)
    values = {
        R: r(t, unit=j),
        C_y: y(t, unit=j),
        C_phi: phi(argument),
        C_slope: phi_prime(argument),
    }
    return sp.Tuple(
        *(
            equation(moment(t, s), over_units(value * at(value, s), j) / N)
            for moment, value in values.items()
        )
    )


@chapter.step(
    "The effective unit of a reservoir",
    rests_on=("map_effective_units", "reservoir_as_map"),
    conditions=(LARGE, r"$\eta_i$ is a centred Gaussian process, the same in law for every unit."),
)
def reservoir_effective_unit(
    work: Worksheet,
    reservoir_equation: sp.Tuple,
    coupling_statistics: sp.Eq,
    reservoir_moments: sp.Tuple,
) -> sp.Tuple:
    r"""In a map, the recurrent input is a Gaussian noise with the covariance that it would have if
    the states did not depend on the couplings. That took no property of the external input, so it
    holds here. The signal is the same in every run, and it is not averaged over: a unit's argument
    is Gaussian around that unit's own offset, with a covariance that all units share."""
    argument, moment = reservoir_equation[1], reservoir_moments[0]
    (recurrent,) = argument.atoms(sp.Sum)
    noise, sender = eta(t, unit=i), recurrent.function / J[i, j]
    work.line("Name the recurrent input.", equation(noise, recurrent))
    variance = coupling_statistics.rhs.subs(sp.KroneckerDelta(i, j), 0)
    covariance = equation(
        Average(noise * at(noise, s)), over_units(variance * sender * at(sender, s), j)
    )
    work.line(
        "Different couplings are independent, and one term more or less is negligible.", covariance
    )
    (total,) = moment.atoms(sp.Sum)
    return sp.Tuple(
        equation(argument.lhs, argument.rhs.subs(recurrent, noise)),
        equation(covariance.lhs, covariance.rhs.subs(*solved_for(moment, total).args)),
    )
