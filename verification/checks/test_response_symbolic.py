"""Memory as a response, exactly, on a lattice of a few units and time slices."""

from functools import cache

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.language.algebra import equation, residual
from drivennet.derivations.language.fields.algebra import in_replica
from drivennet.derivations.language.fields.notation import (
    Dot,
    Remainder,
    alpha,
    beta,
    iota,
    n,
    pair_source,
    signal_source,
    source,
    x,
    x_tilde,
    xi,
    z,
)
from drivennet.derivations.language.means import SLOPE, Mean, f
from drivennet.derivations.language.notation import N, c0, g, h, i, j, phi, s, sigma, t, t0, v
from drivennet.verification.comparisons.symbolic import expect_zero
from drivennet.verification.harness.checks import check, printed_form
from drivennet.verification.harness.evidence import expect_rejected, expect_true
from drivennet.verification.harness.variants import in_part, replacing, right_side, scaled
from drivennet.verification.oracles.lattice import (
    Lattice,
    cell,
    cells,
    dt,
    expect_identity,
    field_of,
    unknown_mean,
)
from drivennet.verification.oracles.lattice.comparisons import (
    averaged_action,
    source_terms,
    swapping,
    two_mode_lattice,
    with_signal,
)
from drivennet.verification.oracles.lattice.gaussians import (
    Process,
    couplings,
    network,
    noises,
    zeroed,
)

_STATE, LINEAR, EVEN, CUBED = sp.symbols("u a_1 a_2 a_3")
CUBIC = sp.Lambda(_STATE, LINEAR * _STATE + EVEN * _STATE**2 + CUBED * _STATE**3)


def printed_with(repair):
    """The printed exponent of one unit, with one of its two faults mended."""

    def variant(_):
        printed = printed_form("signal_functional")
        summand = printed.rhs.exponent.function
        return printed.xreplace({summand: repair(summand)})

    return variant


@check(
    "signal_functional",
    "symbolic",
    shows="proof",
    refutes_print=True,
    rejects={
        "the printed form with only the response field restored": printed_with(
            lambda summand: summand.xreplace({phi(x(unit=j)): Dot(x_tilde(unit=i), phi(x(unit=j)))})
        ),
        "the printed form with only the signal's variance restored": printed_with(
            lambda summand: summand + sigma**2 * v[i] ** 2 * Dot(signal_source(), signal_source())
        ),
        "the sign of the mixed term": swapping(v[i], -v[i]),
    },
)
def test_signal_functional_is_the_mean_over_the_input(statement):
    """The exponent is that of the network's equations and both sources, averaged over the input."""
    lattice = with_signal(Lattice())
    process = network(lattice)
    expected = process.exponent(source_terms(process) + lattice(Dot(signal_source(), z())))
    # The printed coupling term is no scalar product, so it needs a time: any will do.
    expect_identity(lattice(statement.rhs.exponent, {t: 1}), expected, "the exponent")


RESPONSE_VARIANTS = {"the sign": scaled(-1), "a lost factor 2": scaled(sp.S.Half)}


@check("correlation_as_response", "symbolic", shows="proof", rejects=RESPONSE_VARIANTS)
def test_response_is_the_second_derivative(statement):
    """Differentiating the functional by both sources gives the right side."""
    lattice = Lattice()
    exponent = lattice(ledger.statement("signal_functional").rhs.exponent)
    for place in lattice.places(i, t, t0):
        state, signal = lattice(source(t, unit=i), place), lattice(signal_source(t0), place)
        factor = exponent.diff(state) * exponent.diff(signal) + exponent.diff(state, signal)
        derivative = zeroed(factor, cells(factor, source, signal_source)) / dt**2
        expect_identity(lattice(statement.rhs, place), derivative, f"the derivative at {place}")


@cache
def solved_networks(transfer):
    """Exact means in a network of two units with given couplings, and in two replicas of it.

    Means with response fields or a shared kick come from the action, the others from the
    equations of motion.
    """
    lattice = with_signal(Lattice(slices=3, transfer=transfer))
    single, pair = network(lattice), network(lattice, "independent")
    kicked = pair.exponent() + lattice(ledger.statement("response_source")[0].rhs)
    single_action, pair_action = Process.of_action(single.exponent()), Process.of_action(kicked)

    def mean(observable):
        is_pair = bool(field_of(cells(observable, x)[0]).replicas)
        if cells(observable, xi):
            return (pair if is_pair else single).mean(observable)
        return (pair_action if is_pair else single_action).mean(observable)

    return lattice.changed(mean=mean)


@check("correlation_as_response", "symbolic", rejects=RESPONSE_VARIANTS)
def test_correlation_is_response_in_a_solved_network(statement):
    """Both sides agree in a solved network of two units with any cubic transfer function."""
    solved_networks(CUBIC).expect(statement, i, t, t0)


LATE = {i: 1, t: 2, s: 2, t0: 0}, {i: 2, t: 1, s: 2, t0: 0}, {i: 1, t: 2, s: 2, t0: 1}
ONE_INPUT = right_side(lambda side: in_replica(side, 1))


@check("replica_product", "symbolic", rejects={"one input for both factors": ONE_INPUT})
def test_product_in_solved_replicas(statement):
    """Both sides agree in solved replicas of two units with any cubic transfer function."""
    for place in LATE[1:]:
        expect_zero(solved_networks(CUBIC)(residual(statement), place), f"at {place}")


@check(
    "replica_product", "symbolic", shows="proof", rejects={"one input for both factors": ONE_INPUT}
)
def test_independent_inputs_factorise(statement):
    """The mean factorises when states and signal are arbitrary functions of their own input."""
    first, second = sp.symbols("p_1 p_2")
    chances = (first, second, 1 - first - second)

    def mean(observable):
        values = [field_of(value) for value in cells(observable, x, z)]
        for replica in {value.replicas for value in values}:
            own = [value for value in values if value.replicas == replica]
            outcomes = (
                {cell(value): sp.Symbol(f"{value.changed(replicas=())}|{outcome}") for value in own}
                for outcome in range(len(chances))
            )
            observable = sum(
                p * observable.xreplace(o) for p, o in zip(chances, outcomes, strict=True)
            )
        return observable

    expect_zero(Lattice(mean=mean)(residual(statement), LATE[1]), "the product of the means")


SOURCE_VARIANTS = {
    "a factor 2 for the factor 4": in_part(0, scaled(sp.S.Half)),
    "only the diagonal of the weights": in_part(0, swapping(v[n], v[n] * sp.KroneckerDelta(j, n))),
}


@check("response_source", "symbolic", shows="proof", rejects=SOURCE_VARIANTS)
def test_source_generates_both_responses(statement):
    """The derivative of the source term is the product of the two replicas' responses."""
    term, derivative = statement
    lattice, response = Lattice(slices=3), ledger.statement("correlation_as_response")
    both = [in_replica(side, 1) * in_replica(side, 2).subs(t, s) for side in response.args]
    sourced = lattice.changed(mean=lambda states: states * sp.exp(lattice(term.rhs)))
    for place in LATE:
        expect_identity(lattice(derivative.lhs, place), lattice(both[0], place), "the left side")
        expect_identity(sourced(derivative.rhs, place), lattice(both[1], place), f"at {place}")


@check(
    "response_units",
    "symbolic",
    shows="proof",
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


LIMIT_VARIANTS = {
    "a lost division by the strength": in_part(
        0, right_side(lambda limit: limit.func(limit.args[0] * iota, *limit.args[1:]))
    ),
    "a kick one slice late": in_part(1, replacing(t0, t0 + 1)),
}


@check("response_limit", "symbolic", shows="proof", rejects=LIMIT_VARIANTS)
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


@check(
    "response_motion",
    "symbolic",
    shows="proof",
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


@check(
    "response_linearisation",
    "symbolic",
    shows="proof",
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


EQUATION_VARIANTS = {
    "a lost 1/N": replacing(g**2, N * g**2),
    "a factor 2 in the source": replacing(sigma**4, sigma**4 / 2),
}


@check(
    "response_equation", "symbolic", shows="proof", refutes_print=True, rejects=EQUATION_VARIANTS
)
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
