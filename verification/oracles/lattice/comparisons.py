"""The comparisons that one network and two replicas have in common."""

from collections.abc import Callable, Sequence

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.language.algebra import equation, residual
from drivennet.derivations.language.fields.algebra import in_replica, relabelled, terms_with
from drivennet.derivations.language.fields.notation import (
    Q1,
    Q2,
    T1,
    T2,
    Field,
    PathIntegral,
    alpha,
    functional,
    source,
    x,
    x_tilde,
)
from drivennet.derivations.language.means import Mean, PairMean
from drivennet.derivations.language.notation import c0, i, j, s, t
from drivennet.verification.comparisons.symbolic import expect_zero, right_side_of
from drivennet.verification.harness.evidence import expect_true, note
from drivennet.verification.harness.footprints import cache
from drivennet.verification.oracles.lattice import (
    Lattice,
    Place,
    cell,
    cells,
    dt,
    expect_identity,
    field_of,
    lattices,
)
from drivennet.verification.oracles.lattice.gaussians import (
    COUPLING,
    Gaussian,
    Process,
    couplings,
    derivative,
    gaussian_moments,
    integrated_mean,
    mean_of_exponentials,
    network,
    zeroed,
)


def with_signal(lattice: Lattice) -> Lattice:
    """Define the signal, in one network and in each replica."""
    signal = ledger.statement("input_signal")[0]
    return lattice.defining(signal, equation(*(in_replica(side, alpha) for side in signal.args)))


def exponent_of(relation: sp.Eq, subject: sp.Expr, *paths: Field) -> sp.Expr:
    """The exponent, if the relation gives ``subject`` as an integral over just these paths."""
    integral = right_side_of(relation, subject)
    expect_true(isinstance(integral, PathIntegral), "the right side is a path integral")
    expect_true(set(integral.paths) == set(paths), "the measure runs over the model's fields")
    return integral.exponent


@cache
def in_unit(term: sp.Expr, unit: int) -> sp.Expr:
    """Give this index to the cells of the unit that has none."""
    own = (value for value in cells(term, x, x_tilde) if not field_of(value).units)
    return term.xreplace({value: cell(field_of(value).changed(units=[unit])) for value in own})


def for_each_unit(lattice: Lattice, value: sp.Expr) -> sp.Expr:
    """The sum over the network of an expression in the cells of a unit without an index."""
    units = range(1, lattice.units + 1)
    return sp.Add(*(in_unit(term, unit) for term in sp.Add.make_args(value) for unit in units))


@cache
def _as_population(lattice: Lattice) -> Lattice:
    return lattice.changed(mean=lambda value: for_each_unit(lattice, value) / lattice.units)


def source_terms(process: Process) -> sp.Expr:
    """A source for the state in each cell of a process."""
    labels = (
        (field.times[0], {"unit": field.units, "replica": field.replicas})
        for field in map(field_of, process.constraints)
    )
    return dt * sp.Add(
        *(cell(source(time, **rest)) * cell(x(time, **rest)) for time, rest in labels)
    )


@cache
def averaged_action(lattice: Lattice, replicas: str | None = None) -> sp.Expr:
    """The model's action, averaged over the input and all couplings, the diagonal included."""
    exponent = network(lattice, replicas).exponent()
    return couplings(lattice, self_coupled=True).log_mean_exp(exponent)


def expect_share_of_averaged_action(
    exponent: sp.Expr, replicas: str | None, *definitions: sp.Eq
) -> None:
    """Require that one unit's exponent, summed over a network, is that network's own action.

    The means in the ``definitions`` are taken over the network's units.
    """
    for lattice in lattices():
        share = _as_population(lattice).defining(*definitions)(exponent)
        expected = averaged_action(lattice, replicas)
        expect_identity(for_each_unit(lattice, share), expected, "the averaged action")


@cache
def _with_coupling_density(lattice: Lattice) -> Lattice:
    variances = couplings(lattice, self_coupled=False).covariance

    def mean(value: sp.Expr) -> sp.Expr:
        for coupling in cells(value, COUPLING):
            value = integrated_mean(value, coupling, variances[coupling**2])
        return value

    return lattice.changed(disorder_mean=mean)


def expect_coupling_average(statement: sp.Eq) -> None:
    """Evaluate both sides, the mean as an integral over the coupling's density."""
    for lattice in map(_with_coupling_density, lattices()):
        for place in ({i: 1, j: 2}, {i: lattice.units, j: 1}):
            left, right = (lattice(side, place) for side in statement.args)
            if isinstance(left, sp.exp) and isinstance(right, sp.exp):
                left, right = left.exp, right.exp
            expect_identity(left, right, "the mean over the coupling")


def expect_relative_order(statement: sp.Eq) -> None:
    """With all units alike, the full sum grows as N and the diagonal term does not change."""
    full = terms_with(statement.rhs, j)

    def value(part: sp.Expr, units: int) -> sp.Expr:
        return Lattice(units=units)(relabelled(part, units=(1,)))

    for units in (2, 3, 4):
        expect_identity(value(full, units), units * value(full, 1), "the sum over all pairs")
        expect_identity(value(statement.rhs - full, units), -value(full, 1), "the diagonal term")
    note("The diagonal term is 1/N of the full sum, and by itself independent of N.")


def _network_action(lattice: Lattice, auxiliary: sp.Tuple) -> sp.Expr:
    """The exponent with auxiliary fields, each factor of the one-unit integral written out."""
    _, action, unit = auxiliary
    whole, logarithm = lattice(action.rhs), sp.log(lattice(unit.lhs))
    expect_identity(whole.coeff(logarithm), lattice.units, "the number of one-unit integrals")
    return whole - lattice.units * logarithm + for_each_unit(lattice, lattice(unit.rhs.exponent))


def expect_auxiliary_fields_integrate_out(statement: sp.Tuple, replicas: str | None) -> None:
    """Each conjugate field stands linearly, so its integral is a delta function for its partner.

    It holds the partner at its definition, since there the conjugate drops out of the exponent.
    """
    whole, action, unit = statement
    own = {"replica": alpha} if replicas else {}
    fields, definitions = [Q1(**own), Q2(**own)], [ledger.statement("population_field")]
    if replicas:
        fields += [T1(), T2()]
        definitions = [_for_each_replica(*definitions), ledger.statement("replica_field")]
    right_side_of(action, exponent_of(whole, functional("Zbar"), *fields))
    exponent_of(unit, unit.lhs, x(**own), x_tilde(**own))
    for lattice in lattices():
        defined = _network_action(lattice.defining(*definitions), statement)
        expect_identity(defined, averaged_action(lattice, replicas), "the averaged action")
        exponent = _network_action(lattice, statement)
        held = [_held_by(derivative(exponent, value))[0] for value in cells(exponent, Q2, T2)]
        once = sorted(held, key=str) == sorted(cells(exponent, Q1, T1), key=str)
        expect_true(once, "each value of a field has one delta function")


@cache
def _for_each_replica(definition: sp.Eq) -> sp.Eq:
    return equation(*(in_replica(side, alpha) for side in definition.args))


def _held_by(constraint: sp.Expr) -> tuple[sp.Symbol, sp.Expr]:
    """The one value of an auxiliary field that a linear constraint fixes, and where."""
    values = cells(constraint, Q1, Q2, T1, T2)
    expect_true(len(values) == 1, "a constraint holds one value of one field")
    slope = derivative(constraint, values[0])
    expect_true(slope != 0 and not cells(slope, Q1, T1, x, x_tilde), "its Jacobian is constant")
    return values[0], -zeroed(constraint, values) / slope


def _action_gradient(lattice: Lattice, auxiliary: sp.Tuple) -> dict[sp.Symbol, sp.Expr]:
    """The action's derivative by each value of each field, before the mean over paths is taken."""
    _, action, unit = auxiliary
    whole = lattice(action.rhs.subs(sp.log(unit.lhs), unit.rhs.exponent))
    return {value: derivative(whole, value) for value in cells(whole, Q1, Q2, T1, T2)}


def linear_weight(lattice: Lattice, auxiliary: sp.Tuple) -> sp.Expr:
    """The exponent of the one-unit integral for phi(x) = x, with paths that start at zero."""
    exponent = lattice.changed(transfer=lambda state: state)(auxiliary[2].rhs.exponent)
    start = [state for state in cells(exponent, x) if field_of(state).times[0] == 0]
    return zeroed(exponent, start)


@cache
def _stationary_point(lattice: Lattice, auxiliary: sp.Tuple) -> dict[sp.Symbol, sp.Expr]:
    """The fields at which the action's gradient vanishes, the conjugate ones being zero.

    Without them the weight is Gaussian whatever phi is, so inverting its quadratic form gives the
    means of response fields.
    """
    gradient = _action_gradient(lattice, auxiliary)
    conjugates = cells(sp.Tuple(*gradient), Q2, T2)
    values = dict.fromkeys(conjugates, sp.S.Zero)
    values |= dict(_held_by(gradient[conjugate]) for conjugate in conjugates)
    moments = gaussian_moments(zeroed(linear_weight(lattice, auxiliary), conjugates))
    responses = {pair: mean for pair, mean in moments.items() if not cells(pair, x)}
    for slope in gradient.values():
        terms = (
            term.as_independent(*cells(slope, x_tilde), as_Add=False)
            for term in sp.Add.make_args(sp.expand(slope))
        )
        averaged = sp.Add(*(weight * responses.get(pair, pair) for weight, pair in terms))
        expect_zero(averaged.xreplace(values), "the action's derivative")
    return values


def expect_stationary(auxiliary: sp.Tuple, solution: Sequence[sp.Eq], *names: sp.Eq) -> None:
    """Require that the equations hold where the action is stationary, and fix every field."""
    for lattice in lattices():
        values, fixed = _stationary_point(lattice, auxiliary), set()
        for part in solution:
            difference = residual(part)
            for place in lattice.places(*([alpha] if part.has(alpha) else []), t, s):
                value = lattice.defining(*names)(difference, place)
                expect_identity(value.xreplace(values), 0, "at the stationary point")
                fixed |= value.free_symbols
        expect_true(fixed >= values.keys(), "the equations give every value of every field")


def two_mode_lattice(odd: bool, covariance: Callable[[sp.Symbol, sp.Symbol], sp.Expr]) -> Lattice:
    """Gaussian states of variance c0, and a transfer function of two exponential modes.

    A mean of two outputs is quadratic in phi. What holds for any two modes, with any complex
    rates, therefore holds for every superposition of modes.
    """
    weights, rates = sp.symbols("A B"), sp.symbols("a b")
    first, second, each, between = sp.symbols("u_1 u_2 u_11 u_12")

    def transfer(state: sp.Expr, order: int = 0) -> sp.Expr:
        modes = zip(weights, rates, strict=True)
        terms = (
            w * (r**order * sp.exp(r * state) - int(odd) * (-r) ** order * sp.exp(-r * state))
            for w, r in modes
        )
        return sp.Add(*terms)

    @cache
    def for_any_moments(expression: sp.Expr) -> sp.Expr:
        moments = {first**2: each, second**2: each, first * second: between}
        return mean_of_exponentials(expression, Gaussian(moments))

    def mean(
        expression: sp.Expr, one: sp.Symbol, other: sp.Symbol, shared: sp.Expr, variance: sp.Expr
    ) -> sp.Expr:
        general = for_any_moments(expression.xreplace({one: first, other: second}))
        return general.xreplace({each: variance, between: sp.S(shared)})

    def of_states(expression: sp.Expr) -> sp.Expr:
        one, other = sorted(cells(expression, x), key=lambda state: tuple(field_of(state).replicas))
        return mean(expression, one, other, covariance(one, other), c0)

    def single(on: Lattice, node: Mean, place: Place) -> sp.Expr:
        return mean(transfer(first, node.args[0]), first, second, 0, on(node.args[1], place))

    def pair(on: Lattice, node: PairMean, place: Place) -> sp.Expr:
        left, right, *moments = (on(argument, place) for argument in node.args)
        return mean(transfer(first, left) * transfer(second, right), first, second, *moments)

    return Lattice(transfer=transfer, mean=of_states, meanings={Mean: single, PairMean: pair})
