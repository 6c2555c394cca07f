"""The operations by which the chapters on the field theory derive their statements."""

from collections.abc import Callable, Iterable
from typing import Any

import sympy as sp

from drivennet.derivations.language.algebra import equation, residual
from drivennet.derivations.language.fields.notation import (
    Average,
    Bilinear,
    Contraction,
    Dot,
    Field,
    Functional,
    J,
    Kernel,
    Kind,
    Leaky,
    alpha,
    free,
    source,
    x,
    x_tilde,
)
from drivennet.derivations.language.notation import N, i, j, leak, s, t

WHITE = sp.DiracDelta(t - s)
ON_A_LATTICE = (
    "Path integrals mean their form on time slices, with Itô's convention. The audit checks the "
    "algebra exactly for a few units and slices; the limit of thin slices is formal."
)


def relabelled(expression: Any, only: Iterable[Kind] = (), **labels: Any) -> Any:
    """Give every field, or those of some kinds, other ``replicas``, ``units`` or ``times``."""
    kinds = {kind.name for kind in only}
    fields = (field for field in expression.atoms(Field) if not kinds or field.name in kinds)
    return expression.xreplace({field: field.changed(**labels) for field in fields})


def at(paths: sp.Expr, *times: sp.Expr) -> sp.Expr:
    return relabelled(paths, times=times)


def as_paths(values: sp.Expr) -> sp.Expr:
    return relabelled(values, times=())


def in_replica(expression: Any, replica: Any, *only: Kind) -> Any:
    return relabelled(expression, only, replicas=(replica,))


def over_units(summand: sp.Expr, *indices: sp.Symbol) -> sp.Expr:
    """The sum over the network, with its constant factors in front."""
    constant, varying = summand.as_independent(*indices, as_Add=False)
    return constant * sp.Sum(varying, *((index, 1, N) for index in reversed(indices)))


def by_replica(expression: sp.Expr) -> sp.Expr:
    """Write the terms that each replica has for itself as one sum over both."""

    def replicas_of(term: sp.Expr) -> set[sp.Expr]:
        return {replica for field in term.atoms(Field) for replica in field.replicas}

    def is_own(term: sp.Expr) -> bool:
        return replicas_of(term) == {1}

    own = in_replica(sp.Add(*filter(is_own, sp.Add.make_args(expression))), alpha)
    both = sp.Sum(own, (alpha, 1, 2))
    return expression - each_replica(both) + both


def each_replica(expression: sp.Expr) -> sp.Expr:
    """Write out the sums over replicas."""
    sums = (node for node in expression.atoms(sp.Sum) if node.variables == [alpha])
    copies = [{alpha: sp.Integer(replica)} for replica in (1, 2)]
    return expression.xreplace({node: sum(map(node.function.xreplace, copies)) for node in sums})


def terms_with(expression: sp.Expr, *patterns: Any) -> sp.Expr:
    return sp.Add(*(term for term in sp.Add.make_args(expression) if term.has(*patterns)))


def with_leak(dynamics: sp.Eq) -> sp.Eq:
    """Rearrange dx/dt = -x + drive as (d/dt + 1) x = drive."""
    state = dynamics.lhs.expr
    return equation(Leaky(state, t), dynamics.rhs + state)


def opened(expression: sp.Expr) -> sp.Expr:
    """Multiply out every (d/dt + 1)."""
    return expression.replace(Leaky, leak)


def contracted(integrand: sp.Expr) -> sp.Expr:
    """The integral over t and s, in the short notation."""
    if integrand.is_Add:
        return sp.Add(*map(contracted, integrand.args))
    constant, varying = integrand.as_independent(t, s, as_Add=False)
    if isinstance(varying, sp.Sum):
        return constant * sp.Sum(contracted(varying.function), *varying.limits)
    right, rest = varying.as_independent(t, as_Add=False)
    left, middle = rest.as_independent(s, as_Add=False)
    if middle == WHITE:
        return constant * Dot(as_paths(left), as_paths(right))
    if left == right == 1:
        return constant * Dot(*as_paths(middle).args)
    return constant * Bilinear(as_paths(left), as_paths(middle), as_paths(right))


def variation(expression: sp.Expr, field: Field) -> sp.Expr:
    """The functional derivative by a value of a field that stands alone in scalar products."""
    path, total = field.changed(times=()), sp.S.Zero
    for product in expression.atoms(Contraction):
        weight = expression.coeff(product)
        if isinstance(product, Bilinear) and product.args[1] == path:
            total += weight * sp.Mul(*map(at, product.args[::2], field.times))
        elif isinstance(product, Dot):
            for one, other in (product.args, product.args[::-1]):
                total += weight * at(other, *field.times) if one == path else 0
    return total


def noise_kernel(exponent: sp.Expr, first: Field, second: Field) -> sp.Expr:
    """The second variation by two response fields: the correlation of their units' drives."""
    total = exponent.coeff(Dot(first, second)) * WHITE
    for product in exponent.atoms(Bilinear):
        if product.args[::2] == (first, second):
            total += exponent.coeff(product) * at(product.args[1], t, s)
    return 2 * total if first == second else total


def unit_exponent(network: sp.Eq) -> sp.Expr:
    """What unit i contributes to the exponent before any average: its constraint and source."""
    constraint = as_paths(residual(with_leak(network)))
    return Dot(x_tilde(unit=i), constraint) + Dot(source(unit=i), x(unit=i))


def gaussian_exponent(lemma: sp.Eq, variance: sp.Expr) -> sp.Expr:
    """The logarithm of the mean of exp(-u), for a centred Gaussian u of this variance."""
    return lemma.rhs.exp.replace(Average, lambda _: variance)


def noise_averaged(exponent: sp.Expr, statistics: sp.Eq, lemma: sp.Eq) -> sp.Expr:
    """Average over the white noise of one unit, which enters the exponent linearly."""
    (kind,) = {Kind(field.name) for field in statistics.lhs.atoms(Field)}
    (noise,) = kind.fields_in(exponent)
    weight = variation(exponent, noise.changed(times=(t,)))
    variance = sp.expand(weight * statistics.rhs.subs(j, i) * at(weight, s))
    noiseless = exponent - terms_with(exponent, noise)
    return noiseless + gaussian_exponent(lemma, contracted(variance))


def coupling_factor(exponent: sp.Expr) -> sp.Expr:
    """The part of a unit's exponent that holds the one coupling J_ij."""
    coupled = sp.Add.make_args(terms_with(exponent, J))
    summands = (term.replace(sp.Sum, lambda summand, _: summand) for term in coupled)
    return sp.factor(sp.Add(*summands))


def _free_action_of(definition: sp.Eq, state: Field) -> sp.Expr:
    return relabelled(definition.rhs, replicas=state.replicas, units=state.units)


def with_free_action(exponent: sp.Expr, definition: sp.Eq, **labels: Any) -> sp.Expr:
    """Collect one unit's own terms into its free action."""
    return exponent - _free_action_of(definition, x(**labels)) + free(**labels)


def without_free_action(exponent: sp.Expr, definition: sp.Eq) -> sp.Expr:
    actions = (node for node in exponent.atoms(Functional) if node.name == definition.lhs.name)
    return exponent.xreplace({node: _free_action_of(definition, node.args[1]) for node in actions})


def regrouped(summand: sp.Expr) -> sp.Eq:
    """Sum a product of two scalar products over i != j, as all pairs less the diagonal."""
    constant, pair = summand.as_independent(Dot, as_Add=False)
    first, second = (pair.base, pair.base) if pair.is_Pow else sorted(pair.args, key=str)
    integrand = at(sp.Mul(*first.args), t) * at(sp.Mul(*second.args), s)
    receiving, sending = integrand.as_independent(j, as_Add=False)
    everyone = sp.Integral(receiving * over_units(sending, j), t, s)
    diagonal = sp.Integral(integrand.subs(j, i), t, s)
    return equation(
        constant * over_units((1 - sp.KroneckerDelta(i, j)) * pair, i, j),
        constant * over_units(everyone, i) - constant * over_units(diagonal, i),
    )


def through_field(regrouping: sp.Eq, definition: sp.Eq) -> sp.Expr:
    """Unit i's share of the sum over all pairs, with the population's mean given its name."""
    weight, population = definition.rhs.as_independent(sp.Sum, as_Add=False)
    constant, total = terms_with(regrouping.rhs, population).as_independent(sp.Sum, as_Add=False)
    integrand = total.function.function.xreplace({population: definition.lhs / weight})
    return constant * contracted(integrand)


def constraint_exponent(definition: sp.Eq, conjugate: Kernel) -> tuple[sp.Expr, sp.Expr]:
    """What vanishes when a field has its defining value, and the exponent that enforces it."""
    weight, population = definition.rhs.as_independent(sp.Sum, as_Add=False)
    own = -definition.lhs / weight
    units = sp.Sum(population.function * conjugate, *population.limits)
    return own + population, contracted(own * conjugate) + contracted(units)


def unit_share(exponent: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Split into the terms without a sum over the network, and what each unit adds to it."""
    sums = [term for term in sp.Add.make_args(exponent) if isinstance(term, sp.Sum)]
    share = sp.Add(*(term.function for term in sums))
    return exponent - sp.Add(*sums), relabelled(share, units=())


def stationary_value(action: sp.Eq, unit: sp.Eq, field: Kernel) -> sp.Eq:
    """Vary the action by one field, and solve for its conjugate.

    The variation of the logarithm of a path integral is the mean variation of its exponent.
    """
    whole, exponent = each_replica(action.rhs), each_replica(unit.rhs.exponent)
    constant, observable = variation(exponent, field).as_independent(Field, as_Add=False)
    weight, conjugate = variation(whole, field).as_independent(Field, as_Add=False)
    copies = whole.coeff(sp.log(unit.lhs))
    return equation(conjugate, -copies * constant * Average(observable) / weight)


def mean_product(first: sp.Expr, second: sp.Expr, statistics: Iterable[sp.Eq]) -> sp.Expr:
    """The mean of a sum of noises at t times one at s. Noises of two kinds are independent."""

    def labels(field: Field) -> tuple[sp.Expr, ...]:
        return (*field.replicas, *field.units, *field.times)

    def moment(law: sp.Eq, one: Field, other: Field) -> sp.Expr:
        early, late = sorted(law.lhs.atoms(Field), key=lambda field: field.has(s))
        if not one.name == other.name == early.name:
            return sp.S.Zero
        names = zip(labels(early) + labels(late), labels(one) + labels(other), strict=True)
        return law.rhs.xreplace(dict(names))

    pairs = [(a, b) for a in sp.Add.make_args(first) for b in sp.Add.make_args(second)]
    return sp.Add(*(moment(law, *pair) for law in statistics for pair in pairs))


def product_equation(
    first: sp.Eq, second: sp.Eq, statistics: Iterable[sp.Eq], mean: Callable[..., Any] = Average
) -> sp.Eq:
    """Multiply (d/dt + 1) x = noise by another such equation at the time s, and average."""
    product = mean(first.lhs.args[0] * at(second.lhs.args[0], s))
    drive = mean_product(first.rhs, at(second.rhs, s), statistics)
    return equation(Leaky(Leaky(product, s), t), drive)
