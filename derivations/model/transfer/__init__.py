"""A transfer function, and what follows from its expression."""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, ClassVar, TypeAlias

import sympy as sp
from sympy.printing.str import StrPrinter

from drivennet.derivations.model.errors import ParameterError
from drivennet.derivations.model.transfer.parser import parse
from drivennet.derivations.model.transfer.pieces import Piece, smooth_pieces
from drivennet.derivations.model.transfer.probe import (
    MP,
    inner_points,
    probe,
    scan_points,
    value_of,
)
from drivennet.derivations.model.transfer.vocabulary import UnsuitableError, X, checked_nodes

NAMES = {
    "tanh": "tanh(x)",
    "erf": "erf(sqrt(pi)*x/2)",
    "hard_tanh": "Max(-1, Min(1, x))",
    "linear": "x",
    "sin": "sin(x)",
    "relu": "Max(0, x)",
    "softplus": "log(1 + exp(x))",
    "logistic": "1/(1 + exp(-x))",
}
_TANH = sp.tanh(X)


@dataclass(frozen=True)
class Transfer:
    """A continuous function phi of ``X``. Hashable, picklable, equal when the expressions are."""

    expression: sp.Expr

    def __reduce__(self) -> tuple[Any, ...]:
        # SymPy simplifies an expression as it unpickles it, which would make it another Transfer.
        return as_transfer, (self.text,)

    @cached_property
    def text(self) -> str:
        """A formula that ``as_transfer`` reads back as this function."""
        return _spell(self.expression)

    @cached_property
    def is_tanh(self) -> bool:
        return bool(self.expression == _TANH)

    @cached_property
    def is_linear(self) -> bool:
        """Whether phi is a + b x."""
        return not self.kinks and self.pieces[0].diff(X, 2) == 0

    @cached_property
    def is_odd(self) -> bool:
        return self.is_tanh or self._has_parity(-1)

    @cached_property
    def is_even(self) -> bool:
        return self._has_parity(1)

    @cached_property
    def kinks(self) -> tuple[sp.Expr, ...]:
        """The exact points, ascending, at which some derivative jumps."""
        return tuple(piece.high for piece in self._intervals[:-1])

    @cached_property
    def pieces(self) -> tuple[sp.Expr, ...]:
        """The smooth expression between each pair of kinks, left to right."""
        return tuple(piece.value for piece in self._intervals)

    def derivative(self, order: int = 1) -> sp.Expr:
        """A derivative away from the kinks (Piecewise if there are any); order 0 is phi."""
        parts = [piece.diff(X, order) for piece in self.pieces]
        if not self.kinks:
            return parts[0]
        conditions = [*(sp.Lt(X, kink, evaluate=False) for kink in self.kinks), sp.true]
        return sp.Piecewise(*zip(parts, conditions, strict=True), evaluate=False)

    @cached_property
    def _intervals(self) -> list[Piece]:
        return [Piece(-sp.oo, sp.oo, _TANH)] if self.is_tanh else smooth_pieces(self.expression)

    def _has_parity(self, sign: int) -> bool:
        """Whether phi(-x) = sign phi(x), to 40 digits, on a fine scan and inside every piece.

        The pieces are analytic, so they cannot agree there by accident; and unlike ``simplify``
        this takes a bounded time and is not misled by the way the formula is written.
        """
        kinks = [value_of(kink) for kink in self.kinks]
        parts = [probe(piece) for piece in self.pieces]

        def phi(x: Any) -> Any:
            return parts[bisect_right(kinks, x)](x)

        points = [x for p in self._intervals for x in inner_points(*map(value_of, p[:2]))]
        floor = 1e-40 * max(abs(phi(x)) for x in points)
        return all(
            MP.almosteq(phi(-x), sign * phi(x), 1e-40, floor)
            for x in points + scan_points(-MP.inf, MP.inf, *self.pieces)
        )


TransferLike: TypeAlias = str | sp.Expr | Transfer


def as_transfer(transfer: TransferLike) -> Transfer:
    """Read a name, a formula in ``x`` or a SymPy expression in one variable."""
    if isinstance(transfer, Transfer):
        return transfer
    if not isinstance(transfer, str | sp.Expr):
        raise ParameterError(
            f"transfer is of type {type(transfer).__name__}; give a name ({', '.join(NAMES)}), "
            "a formula such as 'tanh(x + 1/2)', or a SymPy expression in one variable"
        )
    try:
        return _from_text(transfer) if isinstance(transfer, str) else _from_sympy(transfer)
    except UnsuitableError as error:
        raise ParameterError(f"{_label(transfer)} cannot be used: {error}") from None


def _label(transfer: str | sp.Expr) -> str:
    if not isinstance(transfer, str):
        return "the SymPy expression given as transfer"
    return f"transfer={transfer if len(transfer) <= 60 else transfer[:57] + '...'!r}"


class _Speller(StrPrinter):
    """Writes an expression for our parser, whatever the user's printer settings."""

    _global_settings: ClassVar[dict[str, Any]] = {}

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return "x"

    _print_Dummy = _print_Symbol

    def _print_Float(self, number: sp.Float) -> str:
        # A double stands for its shortest decimal: 0.1 is 1/10.
        return repr(float(number)) if number._prec <= 53 else str(number)


@lru_cache(maxsize=256)
def _spell(expression: sp.Expr) -> str:
    return str(_Speller().doprint(expression))


@lru_cache(maxsize=256)
def _from_text(text: str) -> Transfer:
    name = text.strip().lower().replace("-", "_").replace(" ", "_")
    if name == "tanh":
        return _admitted(_TANH)
    if text.strip().isascii() and text.strip().isidentifier() and name not in (*NAMES, "x"):
        raise UnsuitableError(f"give a formula in x, or one of the names {', '.join(NAMES)}")
    expression = parse(NAMES.get(name, text))
    # SymPy may regroup what it reads back. Settle on a form that survives being written down.
    for _ in range(5):
        if (again := parse(_spell(expression))) == expression:
            return _admitted(expression)
        expression = again
    raise UnsuitableError("SymPy keeps rewriting it; write it in a simpler form")


def _from_sympy(expression: sp.Expr) -> Transfer:
    if isinstance(expression, sp.Lambda):
        expression = expression.expr
    # Before anything recursive, hashing included, since the expression may be of any depth.
    variables = {node for node in checked_nodes(expression) if node.is_Symbol}
    if len(variables) > 1:
        names = ", ".join(sorted(str(variable) for variable in variables))
        raise UnsuitableError(f"it has several variables ({names}); substitute all but one")
    return _from_text(_spell(expression))


@lru_cache(maxsize=256)
def _admitted(expression: sp.Expr) -> Transfer:
    transfer = Transfer(expression)
    transfer.pieces  # noqa: B018 - splitting is what finds jumps and poles
    return transfer
