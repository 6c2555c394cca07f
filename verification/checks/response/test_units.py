"""The checks of ``derivations/chapters/response/units.py``."""

from functools import cache

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.language.algebra import equation, residual
from drivennet.derivations.language.fields.notation import (
    Remainder,
    alpha,
    beta,
    iota,
    pair_source,
    x,
)
from drivennet.derivations.language.means import SLOPE, Mean, f
from drivennet.derivations.language.notation import N, c0, g, h, i, phi, s, sigma, t, t0, v
from drivennet.verification.checks.response.shared import CUBED, CUBIC, EVEN, LATE, solved_networks
from drivennet.verification.comparisons.symbolic import expect_zero
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import expect_rejected, expect_true
from drivennet.verification.harness.variants import in_part, replacing, right_side, scaled
from drivennet.verification.oracles.lattice import (
    Lattice,
    cell,
    cells,
    expect_identity,
    field_of,
    unknown_mean,
)
from drivennet.verification.oracles.lattice.comparisons import (
    averaged_action,
    two_mode_lattice,
    with_signal,
)
from drivennet.verification.oracles.lattice.gaussians import Process, couplings, network, noises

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


@proof(
    "response_units",
    rejects={
        "one input for both replicas": in_part(1, replacing(sp.KroneckerDelta(alpha, beta), 1)),
        "a lost 1/N": in_part(2, scaled(N)),
        "a kick within each replica too": in_part(3, replacing(sp.KroneckerDelta(alpha, beta), 0)),
    },
)
def test_units_have_the_averaged_weight(statement):
    """With the population's own output correlation, the noises give the averaged action exactly."""
    lattice = Lattice()
    expected = averaged_action(lattice, "independent")
    expected += lattice(ledger.statement("response_source")[0].rhs)
    expect_identity(Process.of_equations(lattice, *statement).exponent(), expected, "the action")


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


def kicked(lattice, kick, place):
    """The lattice whose means have the kick for their source."""

    def mean(observable):
        value = lattice.mean(observable)
        times = {source: field_of(source).times[0] for source in cells(value, pair_source)}
        return value.xreplace(
            {e: lattice(kick.rhs, {**place, t: time}) for e, time in times.items()}
        )

    return lattice.changed(mean=mean)


@proof("response_limit", rejects=LIMIT_VARIANTS)
def test_limit_is_the_functional_derivative(statement):
    """The limit is the functional derivative, for any correlation that vanishes without source."""
    limit, kick = statement
    sources = [cell(pair_source(time)) for time in range(3)]
    monomials = sorted(sp.itermonomials(sources, 2, 1), key=str)
    correlation = sum(sp.Symbol(f"b_{rank}") * monomial for rank, monomial in enumerate(monomials))
    lattice = Lattice(mean=lambda _: correlation)
    derivative = ledger.statement("response_source")[1].rhs
    for place in LATE:
        expect_identity(
            kicked(lattice, kick, place)(limit.rhs, place),
            lattice(derivative, place),
            f"at {place}",
        )


@check("response_limit", "symbolic", rejects=LIMIT_VARIANTS)
def test_limit_in_solved_replicas(statement):
    """In solved replicas the limit is the squared correlation, if the transfer function is odd."""
    limit, kick = statement
    products = ledger.statement("response_products")
    odd = solved_networks(CUBIC.subs(EVEN, 0)).defining(*products)
    for place in LATE:
        expect_zero(kicked(odd, kick, place)(residual(limit), place), f"at {place}")
    uneven = kicked(solved_networks(CUBIC.subs(CUBED, 0)), kick, LATE[0])
    expect_rejected(lambda: uneven(limit.rhs, LATE[0]), "a transfer function with an even part")


def weak_outputs(pair):
    """Unknown output correlations, which between the replicas are proportional to the kick."""
    replicas = {field_of(state).replicas for state in cells(pair, x)}
    return unknown_mean(pair) * iota ** (len(replicas) - 1)


@cache
def kicked_units():
    return Process.of_equations(Lattice(mean=weak_outputs), *ledger.statement("response_units"))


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
    process = kicked_units()
    lattice = Lattice(mean=lambda pair: weak_outputs(pair) if pair.has(phi) else process.mean(pair))
    for place in lattice.places(t0):
        kicked(lattice.defining(limit), kick, place).expect(statement.subs(place | {i: 1}), t, s)


@proof(
    "response_linearisation",
    refutes_print=True,
    rejects={"the mean of the squared slope": replacing(Mean(SLOPE, c0) ** 2, f(SLOPE, c0, c0))},
)
def test_outputs_to_first_order(statement):
    """Up to the remainder's order both sides agree, for any odd transfer function."""
    place = LATE[1]
    lattice = two_mode_lattice(odd=True, covariance=lambda *_: iota * h(i, t, s).subs(place))
    (remainder,) = statement.atoms(Remainder)
    difference = lattice(residual(statement).subs(remainder, 0), place)
    for order in reversed(range(sp.degree(remainder.args[0], iota))):
        expect_zero(difference.diff(iota, order).subs(iota, 0), f"order {order} of the kick")


@proof("response_equation", refutes_print=True, rejects=EQUATION_VARIANTS)
def test_response_equation_is_the_limit(statement):
    """The equation of motion with the expansion inserted has this limit, for three units."""
    expansion = ledger.statement("response_linearisation").rhs.replace(
        Remainder, lambda order: sp.Symbol("R") * order
    )

    def outputs(pair):
        first, second = sorted(
            map(field_of, cells(pair, x)), key=lambda state: tuple(state.replicas)
        )
        return expansion.xreplace({i: first.units[0], t: first.times[0], s: second.times[0]})

    motion = residual(ledger.statement("response_motion"))
    Lattice(units=3, mean=outputs).expect(
        equation(residual(statement), motion).subs(i, 2), t, s, t0
    )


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
