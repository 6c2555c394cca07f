"""How a small correlation between two replicas spreads through the network."""

import sympy as sp

from drivennet.derivations.language.algebra import equation
from drivennet.derivations.language.fields.algebra import (
    WHITE,
    opened,
    over_units,
    product_equation,
    relabelled,
)
from drivennet.derivations.language.fields.notation import (
    Average,
    Kind,
    Leaky,
    Remainder,
    alpha,
    beta,
    eta,
    iota,
    n,
    pair_source,
    rho,
    x,
    x_tilde,
    xi,
)
from drivennet.derivations.language.means import SLOPE, VALUE, Mean
from drivennet.derivations.language.notation import (
    C_xx,
    N,
    c,
    c0,
    g,
    h,
    i,
    j,
    leak,
    phi,
    s,
    sigma,
    t,
    t0,
    v,
)
from drivennet.derivations.step import Chapter, Finding, Worksheet

chapter = Chapter("response")

_FIRST, _SECOND = {"unit": i, "replica": alpha}, {"unit": j, "replica": beta}
_SAME_UNIT, _SAME_REPLICA = sp.KroneckerDelta(i, j), sp.KroneckerDelta(alpha, beta)
_KICK = equation(pair_source(t), iota * sp.DiracDelta(t - t0))
_UNCORRELATED = (
    "Without the kick the replicas are uncorrelated. That needs an odd transfer function and no "
    "static part, for otherwise the shared couplings give both the same offsets."
)


def _states(unit: sp.Symbol) -> sp.Expr:
    return Average(x(t, unit=unit, replica=1) * x(s, unit=unit, replica=2), iota)


def _outputs(unit: sp.Symbol) -> sp.Expr:
    return Average(phi(x(t, unit=unit, replica=1)) * phi(x(s, unit=unit, replica=2)), iota)


def _per_kick(mean: sp.Expr) -> sp.Expr:
    return sp.Limit(mean / iota, iota, 0, "+-")


def _correlation(noise: Kind) -> sp.Expr:
    return Average(noise(t, **_FIRST) * noise(s, **_SECOND))


def _printed_units() -> sp.Tuple:
    outputs = Average(phi(x(t, unit=n, replica=alpha)) * phi(x(s, unit=n, replica=beta)))
    shared = 4 * sigma**4 * (1 - _SAME_REPLICA) * v[i] * v[j] * pair_source(t) * WHITE
    return sp.Tuple(
        equation(Leaky(x(t, **_FIRST), t), xi(t, **_FIRST) + eta(t, **_FIRST) + rho(t, **_FIRST)),
        equation(_correlation(xi), 2 * sigma**2 * _SAME_REPLICA * _SAME_UNIT * WHITE),
        equation(_correlation(eta), g**2 / N * _SAME_UNIT * over_units(outputs, n)),
        equation(_correlation(rho), shared),
    )


@chapter.step(
    "The effective units with a shared kick",
    equations=("D7", "D8"),
    rests_on=("saddle_point", "replica_effective_functional"),
    conditions=(
        "The three noises are independent, and the means include that over the couplings.",
        "The diagonal terms of the sums over pairs are dropped, as for one network.",
    ),
    printed=_printed_units,
    finding=Finding(
        "remark",
        r"D8 and D10 write $\nu$ for $v$, and use $i$ both as a free index and to sum over. No "
        r"real noise has the correlation of $\rho$, which has a covariance but no variance. It "
        r"is a device for taking a derivative; $\xi + \rho$ is a real noise for small $\epsilon$.",
    ),
)
def response_units(
    work: Worksheet, replica_units: sp.Tuple, input_statistics: sp.Eq, response_source: sp.Tuple
) -> sp.Tuple:
    r"""The average over the couplings and the saddle point go as for the Lyapunov exponent. Three
    things differ. The inputs of the replicas are independent. The source term acts as a third
    noise $\rho$, which correlates the replicas and leaves each alone unchanged. And the weights
    $v_i$ tell the units apart, so we keep their index, and the recurrent noise has the mean
    correlation of all their outputs.
    """
    dynamics, recurrent, _ = replica_units
    left, drive = (relabelled(side, units=(i,), replicas=(alpha,)) for side in dynamics.args)
    population = over_units(relabelled(recurrent.rhs, units=(n,)), n) / N
    constant, total = response_source[0].rhs.as_independent(sp.Sum, as_Add=False)
    density = total.function.replace(sp.Integral, lambda integrand, _: integrand)
    strength = density.xreplace(dict.fromkeys(x_tilde.fields_in(density), sp.S.One))
    shared = constant * strength.xreplace({j: i, n: j}) * (1 - _SAME_REPLICA) * WHITE
    return sp.Tuple(
        equation(left, drive + rho(t, **_FIRST)),
        equation(_correlation(xi), _SAME_REPLICA * input_statistics.rhs),
        equation(_correlation(eta), _SAME_UNIT * population),
        equation(_correlation(rho), shared),
    )


@chapter.step(
    "The squared response as a limit",
    equations=("D9",),
    scope="odd",
    conditions=(_UNCORRELATED,),
    printed=lambda: sp.Tuple(equation(h(i, t, s), _per_kick(_states(i))), _KICK),
)
def response_limit(
    work: Worksheet, response_products: sp.Tuple, replica_product: sp.Eq, response_source: sp.Tuple
) -> sp.Tuple:
    r"""A functional derivative at $t_0$ is the effect of a kick at $t_0$, per unit of its
    strength $\iota$. The subscript $\iota$ marks a mean, over input and couplings, in the presence
    of that kick. There is nothing to subtract, because without the kick the correlation is zero.
    """
    name, product = response_products[0].args
    derivative = product.subs(*replica_product.args).subs(*response_source[1].args)
    work.line("Collect the last two steps.", equation(name, derivative))
    states = derivative.args[0].args[0]
    return sp.Tuple(equation(name, _per_kick(Average(*states.args, iota))), _KICK)


@chapter.step(
    "The equation of motion of the squared response",
    equations=("D10",),
    scope="odd",
    printed=lambda: equation(
        Leaky(Leaky(h(i, t, s), s), t),
        g**2 / N * _per_kick(over_units(_outputs(j), j))
        + 4 * sigma**4 * v[i] ** 2 * WHITE * sp.DiracDelta(t - t0),
    ),
)
def response_motion(work: Worksheet, response_units: sp.Tuple, response_limit: sp.Tuple) -> sp.Eq:
    r"""Multiply the equations of a unit and of its twin, average, and divide by $\iota$. The
    inputs drop out, being independent. The kick starts the correlation, in each unit by its own
    weight, and the recurrent noise feeds it back from all units to all.
    """
    dynamics, *statistics = response_units
    limit, kick = response_limit
    one, twin = (
        equation(*(side.subs(alpha, replica) for side in dynamics.args)) for replica in (1, 2)
    )
    product = product_equation(one, twin, statistics, mean=lambda states: Average(states, iota))
    drive = product.rhs.subs(*kick.args).xreplace({n: j})
    drive = drive.replace(Average, lambda outputs: Average(outputs, iota))
    work.line("Multiply and average.", equation(product.lhs, drive))
    recurrent, direct = drive.as_independent(t0, as_Add=True)
    gain, population = recurrent.as_independent(sp.Sum, as_Add=False)
    left = product.lhs.xreplace({limit.rhs.args[0] * iota: limit.lhs})
    return equation(left, gain * _per_kick(population) + direct / iota)


@chapter.step(
    "From the states' correlation to the outputs'",
    equations=("D11",),
    scope="odd",
    rests_on=("price_theorem",),
    conditions=(
        _UNCORRELATED,
        "Each replica is stationary, with the variance $c_0$ in every unit.",
    ),
    printed=lambda: equation(_outputs(i), Mean(SLOPE, c0) ** 2 * h(i, t, s) + Remainder(iota**2)),
    finding=Finding(
        "misprint",
        r"The last line of D11 has lost a factor $\iota$: the correlation of the replicas is "
        r"$\iota\,h_i$, not $h_i$. The paper also leaves out the $1/\iota$ of D10 when it inserts "
        "D11, so no result changes.",
    ),
)
def response_linearisation(
    work: Worksheet, gaussian_input: sp.Eq, response_limit: sp.Tuple
) -> sp.Eq:
    r"""The kick is weak, so the twins are nearly independent, and we expand their outputs'
    correlation around that. The zeroth order is $\langle\phi\rangle^2$, which vanishes for an odd
    transfer function. In the first order each twin passes the correlation on with its *mean*
    slope. The memory therefore depends on $\langle\phi'\rangle^2$, while local stability depends on
    the larger $\langle\phi'^2\rangle$.
    """
    pair_mean = gaussian_input.rhs.subs(C_xx(t, s), c)
    linear = pair_mean.subs(c, 0) + pair_mean.diff(c).subs(c, 0) * _states(i)
    work.line("Expand, by Price's theorem.", equation(_outputs(i), linear + Remainder(iota**2)))
    name, limit = response_limit[0].args
    small = linear.subs(Mean(VALUE, c0), 0).subs(limit.args[0] * iota, iota * name)
    return equation(_outputs(i), small + Remainder(iota**2))


@chapter.step(
    "The response equation",
    scope="odd",
    printed=lambda: equation(
        leak(h(i, t, s), t, s),
        Mean(SLOPE, c0) ** 2 * over_units(h(j, t, s), j)
        + 4 * sigma**4 * v[i] ** 2 * sp.DiracDelta(t - t0) * sp.DiracDelta(s - t0),
    ),
    finding=Finding(
        "misprint",
        "The unnumbered equation after D11 has lost the factor $g^2/N$ of its first term. D12 has "
        "it again, so no result changes.",
    ),
)
def response_equation(
    work: Worksheet, response_motion: sp.Eq, response_linearisation: sp.Eq
) -> sp.Eq:
    r"""Insert the expansion and take the limit. The result is linear and closed. As far as the
    recall of a faint signal goes, the network acts like a linear one with the coupling strength
    $g\langle\phi'\rangle$, even when it is chaotic. The rest of its activity matters only through
    the variance, which flattens the mean slope and is the noise that a readout has to face.
    """
    outputs, expansion = (side.subs(i, j) for side in response_linearisation.args)
    first_order = expansion.subs(Remainder(iota**2), 0)
    (limit,) = response_motion.rhs.atoms(sp.Limit)
    inserted = limit.args[0].replace(
        sp.Sum, lambda summand, _: over_units(summand.subs(outputs, first_order), j)
    )
    # Both delta functions together pin both times to the kick.
    drive = response_motion.rhs.xreplace({limit: inserted, WHITE: sp.DiracDelta(s - t0)})
    return equation(opened(response_motion.lhs), drive)
