"""Alters a statement in one place at a time: its sides, terms, symbols, indices and arguments."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.symbol import Str

from drivennet.derivations.language.fields import notation as fields
from drivennet.derivations.language.means import Mean, PairMean
from drivennet.derivations.language.notation import K, N, T, g, i, j, s, sigma, t, t0, tau

UNITS, REPLICAS, TIMES = {i, j, fields.n}, {fields.alpha, fields.beta}, {t, s, t0, tau, T}
_SIZES = {N, K}
_SWITCHES = (sp.Heaviside, sp.DiracDelta, sp.KroneckerDelta)
_BINDERS = (sp.Sum, sp.Integral)

# A node's replacement, and the smallest part that shows the change, before and after.
Change = tuple[sp.Basic, sp.Basic, sp.Basic]


@dataclass(frozen=True)
class Altered:
    """A statement whose relation number ``index`` has ``new`` in one place where it had ``old``."""

    statement: sp.Basic
    index: int
    old: sp.Basic
    new: sp.Basic

    def __str__(self) -> str:
        where = f" in relation {self.index + 1}" if isinstance(self.statement, sp.Tuple) else ""
        # A side can be long, so it is not written twice.
        short = self.new.xreplace({self.old: sp.Symbol("X")})
        if short != self.new and len(str(self.old)) > 60:
            return f"{short} for X = {self.old}{where}"
        return f"{self.new} for {self.old}{where}"


def relations_of(statement: sp.Basic) -> tuple[sp.Rel, ...]:
    return tuple(statement) if isinstance(statement, sp.Tuple) else (statement,)


def alterations_of(statement: sp.Basic) -> Iterator[Altered]:
    """Each distinct alteration of each relation."""
    relations = relations_of(statement)
    for index, relation in enumerate(relations):
        seen = {relation}
        for altered, old, new in _of_relation(relation):
            if altered not in seen and not altered.has(sp.nan, sp.zoo):
                seen.add(altered)
                parts = (*relations[:index], altered, *relations[index + 1 :])
                whole = sp.Tuple(*parts) if isinstance(statement, sp.Tuple) else altered
                yield Altered(whole, index, old, new)


def _of_relation(relation: sp.Rel) -> Iterator[Change]:
    is_inequality = not isinstance(relation, sp.Eq)
    if is_inequality:
        turned = relation.reversed.func(*relation.args, evaluate=False)
        yield turned, relation, turned
    scope = _Scope(
        frozenset(symbol for symbol in relation.free_symbols if type(symbol) is sp.Symbol)
        - {base.label for base in relation.atoms(sp.IndexedBase)},
        tuple(sp.ordered(relation.atoms(AppliedUndef))),
    )
    for position, side in enumerate(relation.args):
        # Only one direction makes an inequality say more.
        wholes = [side + 1, 2 * side, -side] + ([side - 1, side / 2] if is_inequality else [])
        for altered, old, new in [*((whole, side, whole) for whole in wholes), *_in(side, scope)]:
            yield _with_argument(relation, position, altered), old, new


@dataclass(frozen=True)
class _Scope:
    """The symbols that have a meaning at some place of a relation, and its named functions."""

    symbols: frozenset[sp.Symbol]
    named: tuple[sp.Expr, ...]

    def partner(self, symbol: sp.Symbol) -> sp.Symbol | None:
        """The next symbol of the same kind."""

        def kind(one: sp.Symbol) -> list[bool]:
            return [one in group for group in (UNITS, REPLICAS, TIMES, _SIZES)]

        alike = [other for other in self.symbols - {symbol} if kind(other) == kind(symbol)]
        return min(alike, key=lambda other: (other.name < symbol.name, other.name), default=None)

    def renamed(self, node: sp.Expr) -> sp.Expr | None:
        """Another named function of the relation, at the arguments of this one."""
        for other in self.named:
            if other.name == node.name or len(other.args) != len(node.args):
                continue
            if not isinstance(node, fields.Notation) and not isinstance(other, fields.Notation):
                return other.func(*node.args)
            if isinstance(node, fields.Field) and type(other) is type(node):
                return node.func(other.args[0], *node.args[1:])
        return None


def _with_argument(node: sp.Basic, position: int, argument: sp.Basic) -> sp.Basic:
    arguments = (*node.args[:position], argument, *node.args[position + 1 :])
    return node.func(*arguments, **({"evaluate": False} if node.is_Relational else {}))


def _in(node: sp.Basic, scope: _Scope) -> Iterator[Change]:
    """The changes of a node itself, and then those within its arguments."""
    for new in _of_node(node, scope):
        yield new, node, new
    if isinstance(node, _BINDERS):
        scope = _Scope(scope.symbols | set(node.variables), scope.named)
    elif isinstance(node, sp.Limit):
        scope = _Scope(scope.symbols | {node.args[1]}, scope.named)
    for position in _open_positions(node):
        for argument, old, new in _in(node.args[position], scope):
            # SymPy refuses some results, such as a derivative by a sum, or a mean beside its O.
            with suppress(ValueError, NotImplementedError):
                altered = _with_argument(node, position, argument)
                shows_little = old.is_Atom or isinstance(old, sp.Tuple)
                yield (altered, node, altered) if shows_little else (altered, old, new)


def _open_positions(node: sp.Basic) -> list[int]:
    """The arguments that are expressions. The others have their changes in ``_of_node``."""
    if isinstance(node, (*_BINDERS, sp.Limit, sp.Derivative)):
        return [0]
    if isinstance(node, sp.Order | fields.Remainder):
        return []
    closed = sp.Atom if isinstance(node, Mean | PairMean) else sp.IndexedBase | Str
    return [place for place, argument in enumerate(node.args) if not isinstance(argument, closed)]


def _of_node(node: sp.Basic, scope: _Scope) -> Iterator[sp.Basic]:
    if node.is_Symbol and not node.args:
        partner = scope.partner(node)
        yield node + 1 if partner is None else partner
        if node in _SIZES:
            yield node**2 / 2  # the same for two units
    elif node.is_Add:
        for position, term in enumerate(node.args):
            yield _with_argument(node, position, sp.S.Zero)
            yield _with_argument(node, position, -term)
    elif node.is_Mul:
        yield from (node / factor for factor in node.args if isinstance(factor, _SWITCHES))
    elif isinstance(node, sp.Order):
        ((variable, point),) = node.args[1:]
        yield sp.Order(node.expr * variable ** (1 if point == 0 else -1), (variable, point))
    elif isinstance(node, fields.Remainder):
        yield node.func(node.args[0] * sp.Mul(*node.free_symbols))
    elif isinstance(node, sp.Derivative):
        yield from _of_derivative(node, scope)
    elif isinstance(node, _BINDERS):
        yield from _of_range(node, scope)
    elif isinstance(node, sp.Limit):
        body, variable, point, side = node.args
        yield sp.Limit(body, variable, point / 2 if point.is_Symbol else 1, side)
        if point.is_zero and side.name in ("+", "-"):
            yield sp.Limit(body, variable, point, "-" if side.name == "+" else "+")
    elif isinstance(node, Mean | PairMean):
        yield from _of_mean(node)
    elif isinstance(node, sp.Function | sp.Indexed):
        yield from _of_call(node, scope)


def _of_derivative(node: sp.Derivative, scope: _Scope) -> Iterator[sp.Basic]:
    for position, (variable, order) in enumerate(node.variable_count, start=1):
        yield _with_argument(node, position, sp.Tuple(variable, order + 1))
        partner = {g: sigma, sigma: g}.get(variable)
        if partner is None and variable.is_Symbol:
            partner = _Scope(scope.symbols & node.expr.free_symbols, ()).partner(variable)
        if partner is not None:
            yield _with_argument(node, position, sp.Tuple(partner, order))


def _of_range(node: sp.Sum | sp.Integral, scope: _Scope) -> Iterator[sp.Basic]:
    """Shorten a range at each end, so that the summand stays defined."""
    for position, (variable, *ends) in enumerate(node.limits, start=1):
        if not ends:
            continue
        low, high = ends
        if isinstance(node, sp.Sum):
            shorter = [(low + 1, high), (low, high - 1)]
            shorter += [(low, size) for size in scope.symbols & _SIZES if high in _SIZES]
        else:
            finite = [end for end in ends if not end.is_infinite]
            middle = (low + high) / 2 if len(finite) == 2 else sum(finite) + len(finite)
            shorter = [(middle, high), (low, middle)]
        yield from (_with_argument(node, position, sp.Tuple(variable, *new)) for new in shorter)


def _of_mean(node: Mean | PairMean) -> Iterator[sp.Basic]:
    """Raise an order, and change the moments so that they remain those of a Gaussian."""
    last = len(node.args) - 1
    for position in range(len(node.args) // 2):
        yield _with_argument(node, position, node.args[position] + 1)
    yield _with_argument(node, last, 2 * node.args[last])
    if isinstance(node, PairMean):
        covariance, variance = node.args[2:]
        yield _with_argument(node, 2, variance / 2 if covariance == variance else variance)


def _of_call(node: sp.Expr, scope: _Scope) -> Iterator[sp.Basic]:
    if isinstance(node, AppliedUndef) and (renamed := scope.renamed(node)) is not None:
        yield renamed
    if isinstance(node, fields.PathIntegral):
        yield from (node.func(*(arg for arg in node.args if arg != path)) for path in node.paths)
    elif isinstance(node, fields.Field):
        if node.replicas and node.replicas[0].is_Integer:
            yield node.changed(replicas=[3 - node.replicas[0]])
        if len(node.times) == 2:
            yield node.changed(times=node.times[::-1])
    elif not isinstance(node, fields.Notation):
        for position, argument in enumerate(node.args):
            # A step function's value at zero is a half unless a statement gives it.
            if argument.is_Number and argument != sp.S.Half:
                yield _with_argument(node, position, sp.Integer(argument == 0))
        last_two = set(node.args[-2:])
        if len(last_two) == 2 and (last_two <= UNITS or last_two <= TIMES):
            yield node.func(*node.args[:-2], *node.args[:-3:-1])
