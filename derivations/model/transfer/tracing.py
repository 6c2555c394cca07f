"""Finds a callable's formula, by calling it with a stand-in for x that records what is done to it.

NumPy, PyTorch and SymPy each hand an object of a foreign class back to that class, so the stand-in
needs none of them imported.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NoReturn

import numpy as np
import sympy as sp

from drivennet.derivations.model.transfer.calls import MIXES, call, is_known, refuse_if_unfit
from drivennet.derivations.model.transfer.functions import as_condition, as_value, where
from drivennet.derivations.model.transfer.parser import parse
from drivennet.derivations.model.transfer.spelling import spell
from drivennet.derivations.model.transfer.vocabulary import (
    MAX_DEPTH,
    MAX_ROOT,
    UnsuitableError,
    X,
    build,
    checked_nodes,
)

_MOST_PATHS = 64
_CONVERSIONS: tuple[str, ...] = ("copy", "clone", "detach", "contiguous", "cpu", "float", "double")
_CONVERSIONS += ("astype", "to", "atleast_1d", "nan_to_num")  # the last can only guard a 0/0
_CONSTANTS = {math.pi: sp.pi, math.e: sp.E, math.inf: sp.oo, -math.inf: -sp.oo}


def trace(function: Callable[..., Any]) -> sp.Expr:
    """The expression in ``X``. The callable runs once for each way through its ``if``s."""
    paths = iter(range(_MOST_PATHS))

    def follow(answers: list[bool]) -> sp.Expr:
        if next(paths, None) is None or len(answers) > MAX_DEPTH:
            raise UnsuitableError("it has too many branches that depend on x, or a loop that does")
        try:
            return as_value(exact(function(Tracer(X, _Path(answers)))))
        except _Fork as fork:
            return where(fork.args[0], follow([*answers, True]), follow([*answers, False]))

    return follow([])


def exact(value: Any) -> Any:
    """What a callable computes with, as an expression or a condition."""
    if isinstance(value, Tracer):
        return value.node
    if isinstance(value, str | None):
        return value
    if isinstance(value, sp.Basic):
        if value.free_symbols - {X}:
            raise UnsuitableError("it holds a SymPy symbol besides its argument; substitute it")
        checked_nodes(value)
        return parse(spell(value)) if isinstance(value, sp.Expr) else value
    if hasattr(value, "tolist"):  # an array, a tensor or a NumPy number
        first, *others = np.array(value.tolist(), dtype=object).ravel()
        if any(exact(other) != exact(first) for other in others):
            raise UnsuitableError("it has a parameter for each unit, and all units must be alike")
        return exact(first)
    if isinstance(value, bool):
        return sp.true if value else sp.false
    if not isinstance(value, int | float) and not hasattr(value, "as_integer_ratio"):
        raise UnsuitableError(f"it has a {type(value).__name__} where a real number is expected")
    if value != value:
        return sp.nan
    if value in _CONSTANTS or not isinstance(value, float):
        return _CONSTANTS.get(value) or sp.Rational(value)
    # A double stands for the fraction that was typed, as 4/3, or else for its shortest decimal.
    fraction = Fraction(value).limit_denominator(MAX_ROOT)
    return sp.Rational(fraction if float(fraction) == value else repr(value))


def apply(name: str, *arguments: Any) -> Any:
    """A library's function, by its name, of expressions."""
    _require_known(name)
    return call(name, arguments)


def _require_known(name: str) -> None:
    refuse_if_unfit(name)
    if not is_known(name):
        raise UnsuitableError(f"it calls {name}, for which drivennet has no formula")


class _Fork(BaseException):
    """An ``if`` has asked about a condition. The callable's own ``except`` must not catch this."""


class _Path:
    """The answers that one run gives to the callable's ``if``s, in order."""

    def __init__(self, answers: list[bool]) -> None:
        self._answers = iter(answers)
        self._given: dict[Any, bool] = {sp.true: True, sp.false: False}

    def decide(self, condition: Any) -> bool:
        if condition not in self._given:
            if (answer := next(self._answers, None)) is None:
                raise _Fork(condition)
            self._given[condition] = answer
        return self._given[condition]


class Tracer:
    """Stands for a number, an array or a tensor, and holds its expression."""

    _op_priority = 100.0  # SymPy leaves mixed arithmetic to us

    def __init__(self, node: Any, path: _Path) -> None:
        self.node, self._path = node, path

    def apply(self, name: str, /, *arguments: Any, **keywords: Any) -> "Tracer":
        _require_known(name)
        given = {k: exact(v) for k, v in keywords.items() if k not in ("dtype", "device")}
        return Tracer(call(name, list(map(exact, arguments)), given), self._path)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **keywords: Any) -> "Tracer":
        if method != "__call__":
            raise UnsuitableError(f"{ufunc.__name__}.{method} {MIXES}")
        target, mask = keywords.pop("out", (None,))[0], keywords.pop("where", True)
        result = self.apply(ufunc.__name__, *inputs, **keywords)
        if target is None:
            return result
        target[mask] = result
        return target

    def __array_function__(self, function: Any, _: Any, arguments: Any, keywords: Any) -> "Tracer":
        if function is np.select:
            return self._select(*arguments, **keywords)
        if function is np.piecewise:
            x, conditions, parts = arguments
            conditions = conditions if isinstance(conditions, list | tuple) else [conditions]
            values = [part(x) if callable(part) else part for part in parts]
            # Here the last condition that holds decides.
            count = len(conditions)
            return self._select(conditions[::-1], values[:count][::-1], *values[count:])
        return self._by_name(function.__name__, *arguments, **keywords)

    def _select(self, condlist: Any, choicelist: Any, default: Any = 0) -> "Tracer":
        branches = [*zip(choicelist, condlist, strict=True), (default, True)]
        cases = ((as_value(exact(value)), as_condition(exact(holds))) for value, holds in branches)
        return Tracer(build(sp.Piecewise, *cases), self._path)

    @classmethod
    def __torch_function__(
        cls, function: Any, _: Any, arguments: Any = (), keywords: Any = None
    ) -> "Tracer":
        keywords = dict(keywords or {})
        if "input" in keywords:
            arguments = (keywords.pop("input"), *arguments)
        tracer = next((a for a in (*arguments, *keywords.values()) if isinstance(a, cls)), None)
        if tracer is None:  # it is inside a list, as for torch.stack
            raise UnsuitableError(f"it calls {function.__name__} on a list of tensors")
        return tracer._by_name(function.__name__.removeprefix("special_"), *arguments, **keywords)

    def _by_name(self, name: str, /, *arguments: Any, **keywords: Any) -> "Tracer":
        if name in ("max", "min") and len(arguments) == 1:
            raise UnsuitableError(f"{name} of one array {MIXES}")
        if name in _CONVERSIONS:
            return Tracer(exact(arguments[0]), self._path)
        return self.apply(name, *arguments, **keywords)

    def __getattr__(self, name: str) -> Callable[..., "Tracer"]:
        """Methods, as in x.clamp(min=0)."""
        if name in _CONVERSIONS:
            return lambda *_, **__: Tracer(self.node, self._path)
        if name == "where":
            return lambda condition, other: self.apply(name, condition, self, other)
        if not name.startswith("_"):
            refuse_if_unfit(name)
        if name.startswith("_") or not is_known(name):
            raise AttributeError(f"it asks for x.{name}, which a formula does not have")
        return lambda *arguments, **keywords: self._by_name(name, self, *arguments, **keywords)

    def __getitem__(self, mask: Any) -> "Tracer":
        self._condition(mask)
        return Tracer(self.node, self._path)

    def __setitem__(self, mask: Any, value: Any) -> None:
        self.node = where(self._condition(mask), exact(value), self.node)

    @staticmethod
    def _condition(mask: Any) -> Any:
        if mask is True or (isinstance(mask, Tracer) and not isinstance(mask.node, sp.Expr)):
            return exact(mask)
        raise UnsuitableError("it picks units by position, and all units must be alike")

    def __bool__(self) -> bool:
        is_number = isinstance(self.node, sp.Expr)
        return self._path.decide(call("ne", [self.node, sp.S.Zero]) if is_number else self.node)

    def __float__(self) -> NoReturn:
        raise TypeError(
            "it turns x into a plain number or array, as float(x), np.asarray(x, float) and "
            "compiled code do"
        )

    def _sympy_(self) -> Any:
        return self.node


def _method(name: str, reflected: bool = False) -> Callable[..., Tracer]:
    if reflected:
        return lambda self, other: self.apply(name, other, self)
    return lambda self, *other: self.apply(name, self, *other)


for _name in ("add", "sub", "mul", "truediv", "pow", "and", "or", "mod", "floordiv", "matmul"):
    setattr(Tracer, f"__{_name}__", _method(_name))
    setattr(Tracer, f"__r{_name}__", _method(_name, reflected=True))
for _name in (
    "neg",
    "pos",
    "abs",
    "invert",
    "lt",
    "le",
    "gt",
    "ge",
    "eq",
    "ne",
    "round",
    "floor",
    "ceil",
):
    setattr(Tracer, f"__{_name}__", _method(_name))
