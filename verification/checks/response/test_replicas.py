"""The checks of ``derivations/chapters/response/replicas.py``."""

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.language.algebra import residual
from drivennet.derivations.language.fields.algebra import in_replica
from drivennet.derivations.language.fields.notation import (
    Dot,
    n,
    signal_source,
    source,
    x,
    x_tilde,
    z,
)
from drivennet.derivations.language.notation import i, j, phi, s, sigma, t, t0, v
from drivennet.verification.checks.response.shared import CUBIC, LATE, solved_networks
from drivennet.verification.comparisons.symbolic import expect_zero
from drivennet.verification.harness.checks import check, printed_form, proof
from drivennet.verification.harness.variants import in_part, right_side, scaled, swapping
from drivennet.verification.oracles.lattice import (
    Lattice,
    cell,
    cells,
    dt,
    expect_identity,
    field_of,
)
from drivennet.verification.oracles.lattice.comparisons import source_terms, with_signal
from drivennet.verification.oracles.lattice.gaussians import network, zeroed

RESPONSE_VARIANTS = {"the sign": scaled(-1), "a lost factor 2": scaled(sp.S.Half)}
ONE_INPUT = right_side(lambda side: in_replica(side, 1))
SOURCE_VARIANTS = {
    "a factor 2 for the factor 4": in_part(0, scaled(sp.S.Half)),
    "only the diagonal of the weights": in_part(0, swapping(v[n], v[n] * sp.KroneckerDelta(j, n))),
}


def printed_with(repair):
    """The printed exponent of one unit, with one of its two faults mended."""

    def variant(_):
        printed = printed_form("signal_functional")
        summand = printed.rhs.exponent.function
        return printed.xreplace({summand: repair(summand)})

    return variant


@proof(
    "signal_functional",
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


@proof("correlation_as_response", rejects=RESPONSE_VARIANTS)
def test_response_is_the_second_derivative(statement):
    """Differentiating the functional by both sources gives the right side."""
    lattice = Lattice()
    exponent = lattice(ledger.statement("signal_functional").rhs.exponent)
    for place in lattice.places(i, t, t0):
        state, signal = lattice(source(t, unit=i), place), lattice(signal_source(t0), place)
        factor = exponent.diff(state) * exponent.diff(signal) + exponent.diff(state, signal)
        derivative = zeroed(factor, cells(factor, source, signal_source)) / dt**2
        expect_identity(lattice(statement.rhs, place), derivative, f"the derivative at {place}")


@check("correlation_as_response", "symbolic", rejects=RESPONSE_VARIANTS)
def test_correlation_is_response_in_a_solved_network(statement):
    """Both sides agree in a solved network of two units with any cubic transfer function."""
    solved_networks(CUBIC).expect(statement, i, t, t0)


@check("replica_product", "symbolic", rejects={"one input for both factors": ONE_INPUT})
def test_product_in_solved_replicas(statement):
    """Both sides agree in solved replicas of two units with any cubic transfer function."""
    for place in LATE[1:]:
        expect_zero(solved_networks(CUBIC)(residual(statement), place), f"at {place}")


@proof("replica_product", rejects={"one input for both factors": ONE_INPUT})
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


@proof("response_source", rejects=SOURCE_VARIANTS)
def test_source_generates_both_responses(statement):
    """The derivative of the source term is the product of the two replicas' responses."""
    term, derivative = statement
    lattice, response = Lattice(slices=3), ledger.statement("correlation_as_response")
    both = [in_replica(side, 1) * in_replica(side, 2).subs(t, s) for side in response.args]
    sourced = lattice.changed(mean=lambda states: states * sp.exp(lattice(term.rhs)))
    for place in LATE:
        expect_identity(lattice(derivative.lhs, place), lattice(both[0], place), "the left side")
        expect_identity(sourced(derivative.rhs, place), lattice(both[1], place), f"at {place}")
