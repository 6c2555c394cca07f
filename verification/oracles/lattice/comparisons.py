"""The comparisons that one network and two replicas have in common."""

from collections.abc import Callable, Sequence

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.language.algebra import equation
from drivennet.derivations.language.fields.algebra import in_replica, relabelled, terms_with
from drivennet.derivations.language.fields.notation import Q1, Q2, T1, T2, alpha, source, x, x_tilde
from drivennet.derivations.language.means import Mean, PairMean
from drivennet.derivations.language.notation import c0, i, j, s, t
from drivennet.verification.comparisons.symbolic import expect_zero
from drivennet.verification.harness.evidence import note
from drivennet.verification.oracles.lattice import (
    Lattice,
    Place,
    cell,
    cells,
    dt,
    expect_identity,
    field_of,
)
from drivennet.verification.oracles.lattice.gaussians import (
    COUPLING,
    Gaussian,
    Process,
    couplings,
    gaussian_moments,
    gaussian_transform,
    mean_of_exponentials,
    network,
    zeroed,
)


def with_signal(lattice: Lattice) -> Lattice:
    """Define the signal, in one network and in each replica."""
    signal = ledger.statement("input_signal")[0]
    return lattice.defining(signal, equation(*(in_replica(side, alpha) for side in signal.args)))


def source_terms(process: Process) -> sp.Expr:
    """A source for the state in each cell of a process."""
    labels = (
        (field.times[0], {"unit": field.units, "replica": field.replicas})
        for field in map(field_of, process.constraints)
    )
    return dt * sp.Add(
        *(cell(source(time, **rest)) * cell(x(time, **rest)) for time, rest in labels)
    )


def averaged_action(lattice: Lattice, replicas: str | None = None) -> sp.Expr:
    """The model's action, averaged over the input and all couplings, the diagonal included."""
    exponent = network(lattice, replicas).exponent()
    return couplings(lattice, self_coupled=True).log_mean_exp(exponent)


def expect_coupling_average(statement: sp.Eq) -> None:
    """Integrate the left side over the Gaussian density of its coupling."""
    lattice, place = Lattice(units=3), {i: 1, j: 2}
    exponent = lattice(statement.lhs.args[0].exp, place)
    (coupling,) = cells(exponent, COUPLING)
    variance = couplings(lattice, self_coupled=False).covariance[coupling**2]
    integral = gaussian_transform()(-exponent.diff(coupling), variance)
    amplitude, exponential = integral.as_independent(sp.exp, as_Add=False)
    expect_identity(amplitude**2, 2 * sp.pi * variance, "the density's normalisation")
    expect_identity(lattice(statement.rhs.exp, place), exponential.exp, "the averaged exponent")


def expect_relative_order(statement: sp.Eq) -> None:
    """With all units alike, the full sum grows as N and the diagonal term does not change."""
    full = terms_with(statement.rhs, j)

    def value(part: sp.Expr, units: int) -> sp.Expr:
        return Lattice(units=units)(relabelled(part, units=(1,)))

    for units in (2, 3, 4):
        expect_identity(value(full, units), units * value(full, 1), "the sum over all pairs")
        expect_identity(value(statement.rhs - full, units), -value(full, 1), "the diagonal term")
    note("The diagonal term is 1/N of the full sum, and by itself independent of N.")


def network_action(lattice: Lattice, auxiliary: sp.Tuple) -> sp.Expr:
    """The exponent with auxiliary fields, each factor of the one-unit integral written out."""
    _, action, unit = auxiliary
    copies = lattice(action.rhs.coeff(sp.log(unit.lhs)))
    own = relabelled(unit.rhs.exponent, (x, x_tilde), units=(i,))
    common = lattice(action.rhs - terms_with(action.rhs, unit.lhs))
    return common + sp.Add(*(lattice(own, {i: copy}) for copy in range(1, copies + 1)))


def expect_auxiliary_fields_integrate_out(statement: sp.Tuple, replicas: str | None) -> None:
    """Each conjugate field stands linearly, so its integral is a delta function for its partner."""
    lattice = Lattice()
    expect_identity(statement[0].rhs.exponent, statement[1].lhs, "the exponent is the action")
    exponent = network_action(lattice, statement)
    conjugates, values = cells(exponent, Q2, T2), {}
    for conjugate in conjugates:
        constraint = exponent.diff(conjugate)
        (partner,) = cells(constraint, Q1, T1)
        values[partner] = -zeroed(constraint, [partner]) / constraint.diff(partner)
    integrated = zeroed(exponent, conjugates).xreplace(values)
    expect_identity(integrated, averaged_action(lattice, replicas), "the averaged action")


def action_gradient(lattice: Lattice, auxiliary: sp.Tuple) -> dict[sp.Symbol, sp.Expr]:
    """The action's derivative by each value of each field, before the mean over paths is taken."""
    _, action, unit = auxiliary
    whole = lattice(action.rhs.subs(sp.log(unit.lhs), unit.rhs.exponent))
    return {value: whole.diff(value) for value in cells(whole, Q1, Q2, T1, T2)}


def linear_weight(lattice: Lattice, auxiliary: sp.Tuple) -> sp.Expr:
    """The exponent of the one-unit integral for phi(x) = x, with paths that start at zero."""
    exponent = lattice.changed(transfer=lambda state: state)(auxiliary[2].rhs.exponent)
    start = [state for state in cells(exponent, x) if field_of(state).times[0] == 0]
    return zeroed(exponent, start)


def expect_stationary(lattice: Lattice, auxiliary: sp.Tuple, solution: Sequence[sp.Eq]) -> None:
    """Require that the action's gradient vanishes where the fields have the stated values.

    Without the conjugate fields the weight is Gaussian whatever phi is, so inverting its quadratic
    form gives the means of response fields.
    """
    values = {
        lattice(part.lhs, place): lattice(part.rhs, place)
        for part in solution
        for place in lattice.places(alpha, t, s)
    }
    exponent = linear_weight(lattice, auxiliary)
    conjugates = {value: values[value] for value in cells(exponent, Q2, T2)}
    moments = gaussian_moments(exponent.xreplace(conjugates))
    responses = {pair: mean for pair, mean in moments.items() if not cells(pair, x)}
    for value, slope in action_gradient(lattice, auxiliary).items():
        terms = (
            term.as_independent(*cells(slope, x_tilde), as_Add=False)
            for term in sp.Add.make_args(sp.expand(slope))
        )
        averaged = sp.Add(*(weight * responses.get(pair, pair) for weight, pair in terms))
        expect_zero(averaged.xreplace(values), f"the action's derivative by {value}")


def two_mode_lattice(odd: bool, covariance: Callable[[sp.Symbol, sp.Symbol], sp.Expr]) -> Lattice:
    """Gaussian states of variance c0, and a transfer function of two exponential modes.

    A mean of two outputs is quadratic in phi. What holds for any two modes, with any complex
    rates, therefore holds for every superposition of modes.
    """
    weights, rates = sp.symbols("A B"), sp.symbols("a b")
    first, second = sp.symbols("u_1 u_2")

    def transfer(state: sp.Expr, order: int = 0) -> sp.Expr:
        modes = zip(weights, rates, strict=True)
        terms = (
            w * (r**order * sp.exp(r * state) - int(odd) * (-r) ** order * sp.exp(-r * state))
            for w, r in modes
        )
        return sp.Add(*terms)

    def mean(
        expression: sp.Expr, one: sp.Symbol, other: sp.Symbol, shared: sp.Expr, variance: sp.Expr
    ) -> sp.Expr:
        return mean_of_exponentials(
            expression, Gaussian({one**2: variance, other**2: variance, one * other: shared})
        )

    def of_states(expression: sp.Expr) -> sp.Expr:
        one, other = sorted(cells(expression, x), key=lambda state: tuple(field_of(state).replicas))
        return mean(expression, one, other, covariance(one, other), c0)

    def single(on: Lattice, node: Mean, place: Place) -> sp.Expr:
        return mean(transfer(first, node.args[0]), first, second, 0, on(node.args[1], place))

    def pair(on: Lattice, node: PairMean, place: Place) -> sp.Expr:
        left, right, *moments = (on(argument, place) for argument in node.args)
        return mean(transfer(first, left) * transfer(second, right), first, second, *moments)

    return Lattice(transfer=transfer, mean=of_states, meanings={Mean: single, PairMean: pair})
