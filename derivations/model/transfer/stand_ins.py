"""Lets a callable be traced although it uses ``math`` or ``np.asarray``, which insist on floats.

A copy of the function is given stand-ins for them. The function and its globals stay as they are.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from types import BuiltinFunctionType, CellType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from drivennet.derivations.model.transfer.tracing import Tracer

_CONVERSIONS = (np.array, np.asarray, np.asanyarray, np.ascontiguousarray)


def with_stand_ins(thing: Any, copies: dict[int, Any]) -> Any:
    """What a traced callable sees in place of ``thing``; ``copies`` holds those made so far."""
    if thing is math or thing is np:
        return _Module(thing)
    if isinstance(thing, BuiltinFunctionType):
        return _builtin(thing)
    if isinstance(thing, np.vectorize):
        return with_stand_ins(thing.pyfunc, copies)
    if isinstance(thing, partial):
        return partial(with_stand_ins(thing.func, copies), *thing.args, **thing.keywords)
    if isinstance(thing, MethodType):
        return MethodType(with_stand_ins(thing.__func__, copies), thing.__self__)
    if not isinstance(thing, FunctionType):
        return thing
    if id(thing) not in copies:
        copies[id(thing)] = thing  # ends a recursion
        copies[id(thing)] = _copy(thing, copies)
    return copies[id(thing)]


class _Module:
    def __init__(self, module: ModuleType) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        member = getattr(self._module, name)
        return _builtin(member) if isinstance(member, BuiltinFunctionType) else member


def _builtin(function: BuiltinFunctionType) -> Callable[..., Any]:
    is_conversion = function in _CONVERSIONS
    if not is_conversion and function.__self__ is not math:
        return function

    def stand_in(*arguments: Any, **keywords: Any) -> Any:
        tracer = next((each for each in arguments if isinstance(each, Tracer)), None)
        if tracer is None:
            return function(*arguments, **keywords)
        return tracer.copy() if is_conversion else tracer.apply(function.__name__, *arguments)

    return stand_in


def _copy(function: FunctionType, copies: dict[int, Any]) -> FunctionType:
    def replaced(value: Any) -> Any:
        # The user's own helpers are followed, but not the insides of a library.
        is_foreign = isinstance(value, FunctionType) and value.__globals__ is not names
        return value if is_foreign else with_stand_ins(value, copies)

    names = function.__globals__
    used = {name: replaced(names[name]) for name in function.__code__.co_names if name in names}
    cells = list(function.__closure__ or ())
    for index, cell in enumerate(cells):
        with suppress(ValueError):  # an empty cell
            if (value := replaced(cell.cell_contents)) is not cell.cell_contents:
                cells[index] = CellType(value)
    copy = FunctionType(function.__code__, names | used, None, function.__defaults__, tuple(cells))
    copy.__kwdefaults__ = function.__kwdefaults__
    return copy
