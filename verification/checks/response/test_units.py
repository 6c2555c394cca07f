"""The checks of ``derivations/chapters/response/units.py``."""

from collections import defaultdict

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.language.algebra import residual
from drivennet.derivations.language.fields.notation import (
    Average,
    Remainder,
    alpha,
    beta,
    eta,
    iota,
    pair_source,
    rho,
    x,
    x_tilde,
    xi,
)
from drivennet.derivations.language.means import SLOPE, Mean, f
from drivennet.derivations.language.notation import N, c0, g, h, i, j, phi, s, sigma, t, t0, v
from drivennet.verification.checks.response.shared import (
    CUBED,
    CUBIC,
    EVEN,
    LATE,
    ONE_TIME_ONLY,
    afterwards,
    any_network,
    expect_all_zero,
    expect_everywhere,
    pulse_written_otherwise,
    solved_networks,
)
from drivennet.verification.comparisons.symbolic import expect_zero, right_side_of
from drivennet.verification.harness.alterations.excuses import excuses
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import expect_rejected, expect_true
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import in_part, replacing, right_side, scaled
from drivennet.verification.oracles.input_modes import input_modes
from drivennet.verification.oracles.lattice import (
    Lattice,
    cells,
    dt,
    expect_identity,
    field_of,
    lattices,
    unknown_mean,
)
from drivennet.verification.oracles.lattice.comparisons import (
    averaged_action,
    two_mode_lattice,
    with_signal,
)
from drivennet.verification.oracles.lattice.gaussians import (
    COUPLING,
    Process,
    couplings,
    network,
    noises,
    zeroed,
)

LIMIT_VARIANTS = {
    "a lost division by the strength": in_part(
        0, right_side(lambda limit: limit.func(limit.args[0] * iota, *limit.args[1:]))
    ),
    "a kick one slice late": in_part(1, replacing(t0, t0 + 1)),
}
EQUATION_VARIANTS = {
    "a lost 1/N": replacing(g**2, N * g**2),
    "a factor 2 in the source": replacing(sigma**4, sigma**4 / 2),
}
FIRST, SECOND = {"unit": i, "replica": alpha}, {"unit": j, "replica": beta}


def by_responses(action):
    """The factor of each product of response fields."""
    responses, factors = cells(action, x_tilde), defaultdict(lambda: sp.S.Zero)
    for term in sp.Add.make_args(sp.expand(action)):
        factor, product = term.as_independent(*responses, as_Add=False)
        factors[product] += factor
    return factors


@cache
def demands_of_action(lattice, source_term):
    """What the averaged action asks of the equation of motion and of each noise, by place.

    A term that is linear in the response fields is an equation, and a quadratic one a covariance.
    """
    uncoupled = network(lattice, "independent").exponent()
    uncoupled = zeroed(uncoupled, cells(uncoupled, COUPLING))
    recurrent = averaged_action(lattice, "independent") - uncoupled
    parts = [by_responses(part) for part in (uncoupled, recurrent, lattice(source_term))]
    noise = sum(kind(t, **FIRST) for kind in (xi, eta, rho))
    motion = []
    for place in lattice.places(alpha, i, t):
        response = lattice(x_tilde(t, **FIRST), place)
        motion.append((place, sum(part[response] for part in parts) / dt - lattice(noise, place)))
    covariances = [[], [], []]
    for place in lattice.places(t, s, i, j, alpha, beta):
        pair = lattice(x_tilde(t, **FIRST) * x_tilde(s, **SECOND), place)
        for entries, part in zip(covariances, parts, strict=True):
            entries.append((place, (2 if pair.is_Pow else 1) * part[pair] / dt**2))
    return motion, *covariances


@proof(
    "response_units",
    rejects={
        "a lost 1/N": in_part(2, scaled(N)),
        "a kick within each replica too": in_part(3, replacing(sp.KroneckerDelta(alpha, beta), 0)),
    },
)
def test_units_have_the_averaged_weight(statement):
    """With the population's own output correlation, the units give the averaged action exactly:
    one noise each for its terms from the input, from the couplings and from the source."""
    dynamics, *laws = statement
    stated = [residual(dynamics)] + [
        right_side_of(law, Average(kind(t, **FIRST) * kind(s, **SECOND)))
        for law, kind in zip(laws, (xi, eta, rho), strict=True)
    ]
    source_term = ledger.statement("response_source")[0].rhs
    expect_all_zero(
        lattice(part, place) - demand
        for lattice in lattices()
        for part, demands in zip(stated, demands_of_action(lattice, source_term), strict=True)
        for place, demand in demands
    )


@excuses("response_units")
def source_at_either_time(statement):
    """The delta function makes the two times equal."""
    return [(pair_source(t), pair_source(s))]


@check("response_units", "symbolic")
def test_third_noise_is_formal(statement):
    """The third noise's covariance matrix has a negative determinant, so it is no real noise."""
    noise = noises(Lattice(units=1, slices=1), statement[3])
    first, second = noise.variables
    determinant = noise.mean(first**2) * noise.mean(second**2) - noise.mean(first * second) ** 2
    generic = determinant.xreplace(
        dict.fromkeys(determinant.free_symbols, sp.Symbol("u", positive=True))
    )
    expect_identity(noise.mean(first**2), 0, "its variance")
    expect_true(generic.is_negative, "the determinant is negative")


@cache
def kicked(lattice, kick):
    """The lattice on which a mean's subscript is the strength of this kick, and no subscript 0."""
    shape = right_side_of(kick, pair_source(t))

    def mean(on, node, place):
        strength = {iota: on(node.args[1], place) if node.args[1:] else sp.S.Zero}
        value = lattice.mean(on(node.args[0], place))
        sources = {
            source: on(shape, {**place, **strength, t: field_of(source).times[0]})
            for source in cells(value, pair_source)
        }
        return value.xreplace(sources | strength)

    return lattice.changed(meanings={**lattice.meanings, Average: mean})


@cache
def centred_replicas(lattice, source_term):
    """Any states of mean zero, with the source's higher orders in the kick left unknown."""
    term = lattice(source_term)

    @cache
    def mean(observable):
        centred = observable.xreplace({state: state - 1 for state in cells(observable, x)})
        return input_modes(lattice).mean(centred, 1 + term * (1 + sp.Symbol("R") * iota))

    return any_network(lattice).changed(mean=mean)


@proof("response_limit", rejects=LIMIT_VARIANTS)
def test_limit_is_the_squared_correlation(statement):
    """The limit is the product of the correlations with the signal, for states that are any
    exponentials of the input less their means, and so for all states of mean zero."""
    limit, kick = statement
    source, products = map(ledger.statement, ("response_source", "response_products"))
    for lattice in lattices():
        replicas = kicked(centred_replicas(lattice, source[0].rhs).defining(*products), kick)
        expect_all_zero(replicas(residual(limit), place) for place in afterwards(lattice))


@excuses("response_limit")
def symmetric_product(statement):
    """h is a product of the same factor at two times, so it is symmetric in them."""
    return [(h(i, t, s), h(i, s, t))]


@check("response_limit", "symbolic", rejects=LIMIT_VARIANTS)
def test_limit_in_solved_replicas(statement):
    """In solved replicas the limit is the squared correlation, if the transfer function is odd."""
    limit, kick = statement
    products = ledger.statement("response_products")
    odd = kicked(solved_networks(CUBIC.subs(EVEN, 0)).defining(*products), kick)
    for place in LATE:
        expect_zero(odd(residual(limit), place), f"at {place}")
    uneven = kicked(solved_networks(CUBIC.subs(CUBED, 0)), kick)
    expect_rejected(lambda: uneven(limit.rhs, LATE[0]), "a transfer function with an even part")


def weak_outputs(pair):
    """Unknown output correlations, which between the replicas vanish with the kick."""
    if len({field_of(state).replicas for state in cells(pair, x)}) == 1:
        return unknown_mean(pair)
    return iota * unknown_mean(pair) + iota**2 * sp.Symbol(f"second order of <{pair}>")


@cache
def solved_units(lattice, units):
    process = Process.of_equations(lattice.changed(mean=weak_outputs), *units)
    return lattice.changed(
        mean=lambda pair: weak_outputs(pair) if pair.has(phi) else process.mean(pair)
    )


@proof(
    "response_motion",
    rejects={
        "a lost 1/N": replacing(g**2, N * g**2),
        "a weight without its square": replacing(v[i] ** 2, v[i]),
    },
)
def test_solved_units_obey_the_equation_of_motion(statement):
    """The correlation of the solved effective units obeys it, for any output correlations."""
    limit, kick = ledger.statement("response_limit")
    for lattice in lattices():
        units = kicked(
            solved_units(lattice, ledger.statement("response_units")).defining(limit), kick
        )
        # The units differ only in the names of their weights, so the first stands for all. From
        # there and the first slice, a shifted index or time still lies on the lattice.
        places = (place | {i: 1} for place in lattice.places(t0, t, s))
        expect_all_zero(units(residual(statement), place) for place in places)


@excuses("response_motion")
def equal_times(statement):
    """Either delta function lets the other have any of the two times that it makes equal."""
    return [(t - s, t0 - s)]


@cache
def gaussian_twins(lattice):
    """Gaussian states whose covariance between twins is iota h to first order, and else unknown."""

    def covariance(*states):
        one, other = map(field_of, states)
        unknown = sp.Symbol(f"covariance of {one} and {other}")
        if one.units != other.units or one.replicas == other.replicas:
            return unknown
        return iota * h(*one.units, *one.times, *other.times) + iota**2 * unknown

    modes = two_mode_lattice(odd=True, covariance=covariance)
    return modes.changed(units=lattice.units, slices=lattice.slices)


@cache
def at_no_kick(expression, order):
    return expression.diff(iota, order).xreplace({iota: 0})


@proof(
    "response_linearisation",
    refutes_print=True,
    rejects={"the mean of the squared slope": replacing(Mean(SLOPE, c0) ** 2, f(SLOPE, c0, c0))},
)
def test_outputs_to_first_order(statement):
    """Below the remainder's order both sides agree, for any odd transfer function."""
    remainders = statement.atoms(Remainder)
    for lattice in lattices():
        twins = kicked(gaussian_twins(lattice), ledger.statement("response_limit")[1])
        left, right = (
            twins(
                side.xreplace(dict.fromkeys(remainders, sp.S.Zero)),
                {i: 1, t: 0, s: lattice.slices - 1},
            )
            for side in statement.args
        )
        orders = range(min((sp.degree(rest.args[0], iota) for rest in remainders), default=0))
        differences = (at_no_kick(left, order) - at_no_kick(right, order) for order in orders)
        expect_all_zero(differences if remainders else [left - right])


@excuses("response_linearisation")
def sign_of_the_remainder(statement):
    """A remainder has no sign."""
    return [(statement.rhs, statement.rhs - 2 * Remainder(iota**2))]


@cache
def with_expansion(lattice, linearisation):
    expansion = linearisation.rhs.replace(Remainder, lambda order: sp.Symbol("R") * order)

    def outputs(pair):
        first, second = sorted(
            map(field_of, cells(pair, x)), key=lambda state: tuple(state.replicas)
        )
        return expansion.xreplace({i: first.units[0], t: first.times[0], s: second.times[0]})

    return lattice.changed(mean=outputs)


@proof("response_equation", refutes_print=True, rejects=EQUATION_VARIANTS | ONE_TIME_ONLY)
def test_response_equation_is_the_limit(statement):
    """Written out for every unit and slice, the equation of motion has this limit."""
    motion = residual(ledger.statement("response_motion"))
    for lattice in lattices():
        expanded = with_expansion(lattice, ledger.statement("response_linearisation"))
        expect_everywhere(expanded, residual(statement), motion, i, t, s, t0)


excuses("response_equation")(pulse_written_otherwise)


@cache
def linear_network():
    lattice = with_signal(Lattice(units=3, transfer=lambda state: state))
    return lattice.defining(*ledger.statement("response_products")).changed(
        mean=network(lattice).mean,
        disorder_mean=cache(couplings(lattice, self_coupled=True).mean),
        meanings={Mean: lambda *_: sp.S.One},
    )


@check("response_equation", "symbolic", refutes_print=True, rejects=EQUATION_VARIANTS)
def test_response_equation_in_a_linear_network(statement):
    """Without any field theory, three linear units obey it exactly for the first two slices."""
    linear_network().expect(statement.subs(i, 1), t, s, t0)
