"""Gives the field theory's notation a meaning: a few units, and a few slices of time.

Derivatives are forward differences (Itô's convention), integrals are sums over the slices, and a
delta function is 1/dt on one slice. The width dt stays a symbol.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import product
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from drivennet.derivations import ledger
from drivennet.derivations.language.algebra import residual
from drivennet.derivations.language.fields import notation as fields
from drivennet.derivations.language.fields.notation import Field, Kernel, Kind, alpha, beta, d_tau
from drivennet.derivations.language.notation import K, N, phi, s, t
from drivennet.verification.comparisons.generic import is_surely_nonzero
from drivennet.verification.comparisons.symbolic import expect_zero
from drivennet.verification.harness.evidence import Mismatch, expect_true
from drivennet.verification.harness.footprints import cache, note_lattice

dt = sp.Symbol("dt", positive=True)

Place = Mapping[sp.Symbol, Any]
Meaning = Callable[["Lattice", Any, Place], sp.Expr]

_FIELD_OF: dict[sp.Symbol, Field] = {}


@cache
def cell(value: Field) -> sp.Symbol:
    """The variable for a field at one unit and slice."""
    symbol = sp.Symbol(str(value), real=True)
    _FIELD_OF[symbol] = value
    return symbol


def field_of(symbol: sp.Symbol) -> Field:
    return _FIELD_OF[symbol]


def cells(expression: sp.Basic, *kinds: Kind) -> list[sp.Symbol]:
    """The variables of these kinds in an expression, earliest first."""
    names = {kind.name for kind in kinds}
    found = (c for c in expression.free_symbols if c in _FIELD_OF and field_of(c).name in names)
    return sorted(found, key=lambda symbol: (tuple(field_of(symbol).times), symbol.name))


def unaveraged(expression: sp.Expr) -> sp.Expr:
    """A mean that does nothing. What holds with it holds for every mean, since means are linear."""
    return expression


@cache
def unknown_mean(expression: sp.Expr) -> sp.Expr:
    """A mean of which nothing is known."""
    return sp.Symbol(f"<{expression}>", real=True)


def expect_identity(left: sp.Expr, right: sp.Expr | int, what: str) -> None:
    """Require that two expressions on the lattice are identically equal."""
    difference = left - right
    expect_zero(difference if is_surely_nonzero(difference) else _deciding_part(difference), what)


@lru_cache(maxsize=4096)
def _deciding_part(difference: sp.Expr) -> sp.Expr:
    terms = sp.Add.make_args(sp.expand(difference))
    powers = {factor.as_base_exp() for term in terms for factor in sp.Mul.make_args(term)}
    # Distinct monomials cannot cancel, so one of them decides, and far sooner than their sum.
    is_polynomial = all(isinstance(b, sp.Atom | AppliedUndef) and p.is_Integer for b, p in powers)
    return terms[0] if is_polynomial else sp.Add(*terms)


def _signature(node: sp.Expr) -> tuple[tuple[Any, ...], tuple[sp.Expr, ...]]:
    """What identifies a field or a function, and its labels."""
    if not isinstance(node, Field):
        return (node.name, 0, 0), tuple(node.args)
    times = node.times or ((t, s) if isinstance(node, Kernel) else (t,))
    return (node.name, len(node.replicas), len(node.units)), (*node.replicas, *node.units, *times)


@dataclass(frozen=True, eq=False)
class Lattice:
    """Turns the ledger's expressions into ordinary ones, in a variable for each cell."""

    units: int = 2
    slices: int = 2
    readout: int | None = None  # K, which is all of the units unless it is given
    transfer: Callable[[sp.Expr], sp.Expr] = phi
    mean: Callable[[sp.Expr], sp.Expr] = unaveraged
    disorder_mean: Callable[[sp.Expr], sp.Expr] = unaveraged
    # Equations whose left sides stand for their right sides.
    definitions: tuple[sp.Eq, ...] = ()
    meanings: Mapping[type, Meaning] = field(default_factory=dict)
    # An alteration shares most of its parts with the statement.
    _extensions: dict[Any, Any] = field(default_factory=dict, init=False, repr=False)

    def changed(self, **changes: Any) -> "Lattice":
        return replace(self, **changes)

    def defining(self, *definitions: sp.Eq) -> "Lattice":
        if definitions not in self._extensions:
            self._extensions[definitions] = replace(
                self, definitions=self.definitions + definitions
            )
        return self._extensions[definitions]

    def places(self, *indices: sp.Symbol) -> Iterator[Place]:
        """Every combination of values of these replicas, units and times."""

        def values(index: sp.Symbol) -> range:
            if index in (alpha, beta):
                return range(1, 3)
            return range(1, self.units + 1) if index.is_integer else range(self.slices)

        for combination in product(*map(values, indices)):
            yield dict(zip(indices, map(sp.Integer, combination), strict=True))

    def expect(self, relation: sp.Eq, *indices: sp.Symbol, then: Callable = unaveraged) -> None:
        """Require an equation at every value of its free indices."""
        difference = residual(relation)
        for place in self.places(*indices):
            where = ", ".join(f"{index.name} = {int(value)}" for index, value in place.items())
            expect_identity(then(self(difference, place)), 0, f"on the lattice at {where}")

    def __call__(self, node: Any, place: Place | None = None) -> sp.Expr:
        place = place or {}
        if isinstance(node, sp.Atom):
            sizes = {N: self.units, K: self.readout or self.units, d_tau: dt}
            return sp.S(place.get(node, sizes.get(node, node)))
        note_lattice(self.units, self.slices)
        return self._value(node, frozenset(place.items()))

    @cached_property
    def _value(self) -> Callable[[Any, frozenset], sp.Expr]:
        return cache(lambda node, place: self._evaluated(node, dict(place)))

    def _evaluated(self, node: Any, place: Place) -> sp.Expr:
        for kind in type(node).__mro__:
            if meaning := self.meanings.get(kind) or _MEANINGS.get(kind):
                return meaning(self, node, place)
        return node.func(*(self(argument, place) for argument in node.args))

    def integral(self, integrand: Callable[[Place], sp.Expr], *times: sp.Symbol) -> sp.Expr:
        return dt ** len(times) * sp.Add(*map(integrand, self.places(*times)))


@cache
def lattices(slices: int = 2) -> tuple[Lattice, Lattice]:
    """Two sizes of at least so many slices, on which no power of N or of the slices can hide."""
    return Lattice(units=3, slices=slices), Lattice(units=2, slices=slices + 1)


def _named(lattice: Lattice, node: sp.Expr, place: Place) -> sp.Expr:
    key, labels = _signature(node)
    values = [lattice(label, place) for label in labels]
    if node.func == phi:
        return lattice.transfer(*values)
    for definition in lattice.definitions:
        defined, names = _signature(definition.lhs)
        if defined == key:
            return lattice(definition.rhs, {**place, **dict(zip(names, values, strict=True))})
    if not isinstance(node, Field):
        return node.func(*values)
    _, replicas, units = key
    return cell(
        node.changed(
            replicas=values[:replicas],
            units=values[replicas : replicas + units],
            times=values[replicas + units :],
        )
    )


def _difference(lattice: Lattice, node: sp.Expr, times: tuple, place: Place) -> sp.Expr:
    if not times:
        return lattice(node, place)
    later = {**place, times[0]: place[times[0]] + 1}
    ahead, here = (_difference(lattice, node, times[1:], where) for where in (later, place))
    return (ahead - here) / dt


def _leaky(lattice: Lattice, node: sp.Expr, place: Place) -> sp.Expr:
    operand, time = node.args
    if not time.is_Symbol:
        raise Mismatch("a derivative is taken by something that is no variable")
    return _difference(lattice, operand, (time,), place) + lattice(operand, place)


def _dot(lattice: Lattice, node: sp.Expr, place: Place) -> sp.Expr:
    times = (t, s) if node.has(Kernel) else (t,)
    return lattice.integral(lambda now: lattice(sp.Mul(*node.args), {**place, **now}), *times)


def _bilinear(lattice: Lattice, node: sp.Expr, place: Place) -> sp.Expr:
    left, kernel, right = node.args

    def integrand(now: Place) -> sp.Expr:
        return lattice(left * kernel, {**place, **now}) * lattice(right, {**place, t: now[s]})

    return lattice.integral(integrand, t, s)


def _integral(lattice: Lattice, node: sp.Integral, place: Place) -> sp.Expr:
    return lattice.integral(lambda now: lattice(node.function, {**place, **now}), *node.variables)


def _sum(lattice: Lattice, node: sp.Sum, place: Place) -> sp.Expr:
    ranges = (range(lattice(low), lattice(high) + 1) for _, low, high in node.limits)
    terms = (dict(zip(node.variables, values, strict=True)) for values in product(*ranges))
    return sp.Add(*(lattice(node.function, {**place, **term}) for term in terms))


def _indexed(lattice: Lattice, node: sp.Indexed, place: Place) -> sp.Expr:
    units = [lattice(index, place) for index in node.indices]
    return cell(Kind(str(node.base))(unit=units))


def _functional(lattice: Lattice, node: sp.Expr, place: Place) -> sp.Expr:
    """The free action of the given paths, or else a variable for this name and these arguments."""
    name, action = ledger.statement("free_action").args
    if node.name != name.name or len(node.args) != len(name.args):
        return sp.Symbol(str(node))
    return lattice(action.xreplace(dict(zip(name.args, node.args, strict=True))), place)


def _limit(lattice: Lattice, node: sp.Limit, place: Place) -> sp.Expr:
    """The limit at zero of a polynomial in the variable and its inverse."""
    body, variable, point, _ = node.args
    value = sp.expand(lattice(body, place)).subs(variable, point)
    expect_true(not value.has(sp.zoo, sp.nan), f"the limit {node} exists")
    return value


def _variation(lattice: Lattice, node: sp.Expr, place: Place) -> sp.Expr:
    """The derivative by a source, where that source vanishes."""
    body, source = (lattice(argument, place) for argument in node.args)
    sources = cells(body, Kind(field_of(source).name))
    return body.diff(source).xreplace(dict.fromkeys(sources, sp.S.Zero)) / dt


_MEANINGS: dict[type, Meaning] = {
    AppliedUndef: _named,
    sp.Indexed: _indexed,
    sp.Sum: _sum,
    sp.Integral: _integral,
    sp.Limit: _limit,
    sp.Derivative: lambda on, node, place: _difference(on, node.expr, node.variables, place),
    sp.DiracDelta: lambda on, node, place: sp.KroneckerDelta(on(node.args[0], place), 0) / dt,
    fields.Leaky: _leaky,
    fields.Dot: _dot,
    fields.Bilinear: _bilinear,
    fields.Functional: _functional,
    fields.Variation: _variation,
    fields.Average: lambda on, node, place: on.mean(on(node.args[0], place)),
    fields.DisorderAverage: lambda on, node, place: on.disorder_mean(on(node.args[0], place)),
}
