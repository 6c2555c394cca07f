"""Reads the formula from the program that JAX records for a callable.

JAX takes no stand-in for an array. It is used only if the user has imported it.
"""

import sys
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np
import sympy as sp

from drivennet.derivations.model.transfer.functions import as_value
from drivennet.derivations.model.transfer.tracing import apply, exact
from drivennet.derivations.model.transfer.vocabulary import UnsuitableError, X

_UNCHANGED = ("convert_element_type", "broadcast_in_dim", "copy", "copy_p", "stop_gradient")
# JAX writes these with abs or where, which would give a smooth function a kink.
_WHOLE = ("softplus", "logaddexp", "sinc")


def doubles() -> AbstractContextManager[Any]:
    """Has JAX compute in doubles, in this thread and for the length of a ``with``."""
    for home in ("jax", "jax.experimental"):  # it has moved between releases
        if (switch := getattr(sys.modules.get(home), "enable_x64", None)) is not None:
            return switch(True)
    return nullcontext()


def trace(function: Callable[..., Any]) -> sp.Expr:
    """The expression in ``X``."""
    with doubles():
        # JAX remembers the program of a function that it has seen, even if its closure changes.
        program = sys.modules["jax"].make_jaxpr(lambda x: function(x))(np.zeros(2))
    result, *others = _run(program, [X])
    if others:
        raise UnsuitableError("it returns several values")
    return as_value(result)


def _run(closed: Any, inputs: Sequence[Any]) -> list[Any]:
    program = getattr(closed, "jaxpr", closed)
    values = dict(zip(program.invars, inputs, strict=True))
    values.update(zip(program.constvars, map(exact, getattr(closed, "consts", ())), strict=True))

    def read(variable: Any) -> Any:
        return exact(np.asarray(variable.val)) if hasattr(variable, "val") else values[variable]

    for step in program.eqns:
        results = _step(step.primitive.name, list(map(read, step.invars)), step.params)
        values.update(zip(step.outvars, results, strict=True))
    return list(map(read, program.outvars))


def _step(name: str, inputs: list[Any], parameters: dict[str, Any]) -> list[Any]:
    if parameters.get("name") in _WHOLE:
        return [apply(parameters["name"], *inputs)]
    if name in ("jit", "pjit", "custom_jvp_call", "custom_vjp_call", "closed_call"):
        return _run(parameters.get("jaxpr") or parameters["call_jaxpr"], inputs)
    if name in _UNCHANGED:
        return inputs
    if name == "select_n":
        condition, otherwise, chosen = inputs
        return [apply("where", condition, chosen, otherwise)]
    if name == "integer_pow":
        return [apply("pow", *inputs, sp.Integer(parameters["y"]))]
    if name == "clamp":
        low, value, high = inputs
        return [apply("clip", value, low, high)]
    if name in ("split", "slice", "rev"):
        raise UnsuitableError("it picks units by position, and all units must be alike")
    return [apply(name, *inputs)]
