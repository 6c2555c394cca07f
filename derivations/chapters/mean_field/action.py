"""The network as a path integral, averaged over its input and then over its couplings."""

import sympy as sp

from drivennet.derivations.language.algebra import equation, residual
from drivennet.derivations.language.fields.algebra import (
    ON_A_LATTICE,
    as_paths,
    coupling_factor,
    gaussian_exponent,
    noise_averaged,
    over_units,
    regrouped,
    relabelled,
    terms_with,
    through_field,
    unit_exponent,
    with_free_action,
    with_leak,
)
from drivennet.derivations.language.fields.notation import (
    Q1,
    Average,
    Bilinear,
    DisorderAverage,
    Dot,
    J,
    Leaky,
    PathDelta,
    PathIntegral,
    free,
    functional,
    source,
    x,
    x_tilde,
)
from drivennet.derivations.language.notation import C_phi, C_xx, N, g, i, j, phi, s, sigma, t
from drivennet.derivations.step import Chapter, Finding, Worksheet

chapter = Chapter("mean_field")

_OVERLAP = Dot(x_tilde(unit=i), phi(x(unit=j)))
_SOURCE = Dot(source(unit=i), x(unit=i))


@chapter.step("The mean of a Gaussian exponential", conditions=("$u$ is a centred Gaussian.",))
def gaussian_exponential(work: Worksheet) -> sp.Eq:
    r"""One integral does all the averaging in this theory, over the input and over the couplings
    alike: whatever is Gaussian and stands linearly in an exponent leaves half its variance there.
    It can also be read backwards. An exponent that is quadratic in some field could have come
    from a Gaussian noise that is coupled to that field.
    """
    u, variance = sp.Symbol("u", real=True), sp.Symbol("Delta", positive=True)
    exponent = -(u**2) / (2 * variance) - u
    (peak,) = sp.solve(exponent.diff(u), u)
    height = exponent.subs(u, peak)
    work.line(
        r"With $\Delta = \langle u^2 \rangle$, complete the square. The shifted Gaussian still "
        "integrates to one.",
        equation(exponent, sp.factor(exponent - height) + height),
    )
    return equation(Average(sp.exp(-u)), sp.exp(height.subs(variance, Average(u**2))))


@chapter.step(
    "The action of a free unit",
    equations=("3",),
    conditions=(ON_A_LATTICE,),
    printed=lambda: equation(
        free(), Dot(x_tilde(), Leaky(x(), t)) + sigma**2 * Dot(x_tilde(), x_tilde())
    ),
)
def free_action(
    work: Worksheet, network_equation: sp.Eq, input_statistics: sp.Eq, gaussian_exponential: sp.Eq
) -> sp.Eq:
    r"""We cannot solve the network and average afterwards, so we ask instead how probable a given
    path is. For a known input only one path is possible, which a delta function at each time
    expresses. Written as Fourier integrals, over an imaginary *response field* $\tilde x(t)$,
    these put the equation of motion into an exponent. There the input stands linearly and can be
    averaged. What remains for one unit without couplings is the free action.

    A field without a time argument is a whole path, and
    $a^{\mathsf{T}} b = \int a(t)\,b(t)\,dt$.
    """
    constraint = as_paths(residual(with_leak(network_equation)))
    alone = relabelled(constraint - terms_with(constraint, J), units=())
    exponent = Dot(x_tilde(), alone)
    work.line(
        "Enforce the equation of motion at every time.",
        equation(PathDelta(alone), PathIntegral(exponent, x_tilde())),
    )
    return equation(free(), noise_averaged(exponent, input_statistics, gaussian_exponential))


@chapter.step(
    "The generating functional",
    equations=("2",),
    conditions=(ON_A_LATTICE, "The initial state is given."),
    printed=lambda: equation(
        functional("Z", source()),
        PathIntegral(
            over_units(free(unit=i) - over_units(J[i, j] * _OVERLAP, j) + _SOURCE, i),
            x(),
            x_tilde(),
        ),
    ),
)
def generating_functional(
    work: Worksheet,
    network_equation: sp.Eq,
    input_statistics: sp.Eq,
    gaussian_exponential: sp.Eq,
    free_action: sp.Eq,
) -> sp.Eq:
    r"""Do the same for every unit of one network, now with its couplings, and add a source $l_i$:
    $Z[l]$ is the mean of $\exp \sum_i l_i^{\mathsf{T}} x_i$, so its derivatives by $l$ are the
    moments of the activity. The measures run over the paths of all units.

    In Itô's convention each time slice depends on earlier ones only. The change of variables from
    the input to the path then has a constant Jacobian, and $Z[0] = 1$ whatever the couplings.
    """
    exponent = unit_exponent(network_equation)
    work.line(
        "Sum over all paths that obey the equation of motion, and average over the input.",
        equation(
            functional("Z", source()),
            Average(PathIntegral(over_units(exponent, i), x(), x_tilde())),
        ),
    )
    averaged = noise_averaged(exponent, input_statistics, gaussian_exponential)
    summand = with_free_action(averaged, free_action, unit=i)
    return equation(functional("Z", source()), PathIntegral(over_units(summand, i), x(), x_tilde()))


@chapter.step("The correlation functions", role="definition")
def correlation_functions(work: Worksheet) -> sp.Tuple:
    r"""The theory is about two functions, the correlation of a unit's state and that of its
    output. After the average over the couplings all units are alike, so we drop the index, and
    brackets around a unit without an index include that average.
    """
    return sp.Tuple(
        equation(C_xx(t, s), Average(x(t) * x(s))),
        equation(C_phi(t, s), Average(phi(x(t)) * phi(x(s)))),
    )


@chapter.step("Self-averaging", role="assumption", rests_on=("correlation_functions",))
def self_averaging(work: Worksheet) -> sp.Eq:
    r"""We can calculate a mean over all networks, but we care about one. We assume that the two
    agree for quantities that are averaged over the units of a large network: it contains, in
    effect, every kind of unit that other draws of the couplings would give. This says nothing of
    a single unit. Simulations test it by how the scatter between networks shrinks with $N$.
    """
    population = over_units(x(t, unit=i) * x(s, unit=i), i) / N
    return equation(sp.Limit(population, N, sp.oo), C_xx(t, s))


@chapter.step(
    "The average over networks",
    equations=("A1",),
    role="definition",
    rests_on=("coupling_statistics",),
)
def disorder_average(work: Worksheet, generating_functional: sp.Eq) -> sp.Eq:
    r"""In equilibrium physics one has to average $\ln Z$, because the normalisation depends on the
    disorder. Here $Z[0] = 1$ in every network, so the plain mean of $Z$ over the couplings already
    generates the averaged moments.
    """
    one_network = generating_functional.lhs
    return equation(functional("Zbar", *one_network.args[1:]), DisorderAverage(one_network))


@chapter.step(
    "The average over one coupling",
    equations=("A2",),
    conditions=(r"$i \ne j$.",),
    printed=lambda: equation(
        DisorderAverage(sp.exp(-J[i, j] * _OVERLAP)), sp.exp(g**2 / (2 * N) * _OVERLAP**2)
    ),
)
def coupling_average(
    work: Worksheet,
    generating_functional: sp.Eq,
    coupling_statistics: sp.Eq,
    gaussian_exponential: sp.Eq,
) -> sp.Eq:
    r"""Each coupling appears once in the exponent, and linearly, so it can be averaged by itself.
    It is the same number at all times. Its average therefore gives the square of an integral over
    time, which ties different times together; the white input gave the integral of a square,
    which does not.
    """
    factor = coupling_factor(generating_functional.rhs.exponent.function)
    variance = (factor**2).subs(
        J[i, j] ** 2, coupling_statistics.rhs.subs(sp.KroneckerDelta(i, j), 0)
    )
    work.line("The variance of the exponent is", equation(DisorderAverage(factor**2), variance))
    averaged = sp.exp(gaussian_exponent(gaussian_exponential, variance))
    return equation(DisorderAverage(sp.exp(factor)), averaged)


def _printed_regrouping() -> sp.Eq:
    def outputs(unit: sp.Symbol) -> sp.Expr:
        return phi(x(t, unit=unit)) * phi(x(s, unit=unit))

    def summed(kernel: sp.Expr) -> sp.Expr:
        integral = sp.Integral(x_tilde(t, unit=i) * x_tilde(s, unit=i) * kernel, t, s)
        return g**2 / (2 * N) * over_units(integral, i)

    return equation(
        g**2 / (2 * N) * over_units((1 - sp.KroneckerDelta(i, j)) * _OVERLAP**2, i, j),
        summed(over_units(outputs(j), j)) - summed(outputs(i)),
    )


@chapter.step(
    "Regrouping the sum over pairs",
    equations=("A3",),
    printed=_printed_regrouping,
    finding=Finding(
        "remark",
        "The paper calls the diagonal term a correction of order $1/N$. That is its size relative "
        "to the first term, or per unit. In the exponent it is a sum of $N$ terms of order $1/N$, "
        "which does not shrink as the network grows.",
    ),
)
def regrouped_sum(work: Worksheet, coupling_average: sp.Eq) -> sp.Eq:
    r"""Add up the exponents of all couplings, and write each square as a double integral. The
    receiving unit $i$ and the sending unit $j$ then stand in separate factors, and the sum over
    the senders can be done first. It must skip $j = i$; we sum over all $j$ and take the diagonal
    off again. Nothing has been approximated yet.
    """
    return regrouped(coupling_average.rhs.exp)


@chapter.step("The population's output correlation", equations=("A5",), role="definition")
def population_field(work: Worksheet) -> sp.Eq:
    r"""After the regrouping a unit sees the rest of the network through this one function of two
    times. It is still a random quantity, a functional of the paths of all units, but it is a mean
    over $N$ of them, so we expect it to vary little.
    """
    return equation(Q1(t, s), g**2 / N * over_units(phi(x(t, unit=j)) * phi(x(s, unit=j)), j))


@chapter.step(
    "The averaged generating functional",
    equations=("A4",),
    conditions=(
        ON_A_LATTICE,
        "It is exact if the self-couplings $J_{ii}$ are drawn like the others. Without them it "
        "leaves out one of the $N$ terms of the field $Q_1$ that each unit sees.",
    ),
    printed=lambda: equation(
        functional("Zbar", source()),
        PathIntegral(
            over_units(
                free(unit=i) + _SOURCE + Bilinear(x_tilde(unit=i), Q1(), x_tilde(unit=i)) / 2, i
            ),
            x(),
            x_tilde(),
        ),
    ),
)
def averaged_functional(
    work: Worksheet,
    disorder_average: sp.Eq,
    generating_functional: sp.Eq,
    regrouped_sum: sp.Eq,
    population_field: sp.Eq,
) -> sp.Eq:
    r"""Put the averaged couplings back into the exponent, and drop the diagonal. We write
    $a^{\mathsf{T}} Q\,b = \iint a(t)\,Q(t, s)\,b(s)\,dt\,ds$. The new term is quadratic in the
    response field, like the one that the input left: the network acts on each unit as a Gaussian
    noise with the correlation $Q_1$. The units are not independent yet, for $Q_1$ contains them
    all.
    """
    integral = generating_functional.rhs
    summand = integral.exponent.function
    summand += through_field(regrouped_sum, population_field) - terms_with(summand, J)
    return equation(disorder_average.lhs, PathIntegral(over_units(summand, i), *integral.paths))
