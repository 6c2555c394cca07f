"""Finds a function by any of the libraries' names for it, and calls it."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

import sympy as sp

from drivennet.derivations.model.transfer.activations import ACTIVATIONS
from drivennet.derivations.model.transfer.functions import FUNCTIONS, OPERATORS, as_value
from drivennet.derivations.model.transfer.vocabulary import UnsuitableError, build

_SYNONYMS = {
    "atan": "arctan",
    "asinh": "arcsinh",
    "log": "ln",
    "pow": "power floatpower",
    "abs": "fabs absolute",
    "sign": "sgn",
    "max": "maximum fmax",
    "min": "minimum fmin",
    "clip": "clamp",
    "logistic": "sigmoid expit",
    "logsigmoid": "logexpit",
    "silu": "swish",
    "hardswish": "hardsilu",
    "identity": "positive pos",
    "sub": "subtract",
    "mul": "multiply",
    "div": "divide truedivide truediv",
    "neg": "negative",
    "lt": "less",
    "le": "lessequal",
    "gt": "greater",
    "ge": "greaterequal",
    "eq": "equal",
    "ne": "notequal",
    "and": "logicaland bitwiseand",
    "or": "logicalor bitwiseor",
    "not": "logicalnot bitwisenot invert",
    "zeroslike": "emptylike",
}
_MEANT = {other: name for name, others in _SYNONYMS.items() for other in others.split()}
_KEYWORDS = {"a_min": "min", "a_max": "max", "init": "weight"}
_ON_CONDITIONS = ("where", "and", "or", "not")
_MIXING = (
    "softmax", "softmin", "logsoftmax", "softmax2d", "gumbelsoftmax", "logsumexp", "logmeanexp",
    "glu", "standardize", "normalize", "layernorm", "batchnorm", "groupnorm", "instancenorm",
    "rmsnorm", "onehot", "multiheadattention", "linear", "matmul", "dot", "dotgeneral", "sum",
    "mean", "std", "var", "norm", "cumsum", "amax", "amin", "sort", "roll", "flip", "any", "all",
    "reducesum", "reducemax", "reducemin",
)  # fmt: skip
_STEPPED: tuple[str, ...] = (
    "floor",
    "ceil",
    "round",
    "rint",
    "trunc",
    "mod",
    "remainder",
    "fmod",
    "floordiv",
)
_STEPPED += ("floordivide",)

MIXES = "mixes the units, and a transfer function acts on each unit alone"
#: The names that a formula may call, for messages.
CALLABLE = tuple(sorted({*FUNCTIONS, *ACTIVATIONS} - {"eq", "ne"}))


def canonical(name: str) -> str:
    """One spelling for LeakyReLU and leaky_relu, or for arctan and atan."""
    plain = name.lower().replace("_", "")
    return _MEANT.get(plain, plain)


_ALL = {canonical(name): f for name, f in (OPERATORS | FUNCTIONS | ACTIVATIONS).items()}


def is_known(name: str) -> bool:
    return canonical(name) in _ALL


def is_activation(name: str) -> bool:
    return canonical(name) in map(canonical, ACTIVATIONS)


def refuse_if_unfit(name: str) -> None:
    """Name the cause, for a function of the libraries that no transfer function can hold."""
    if canonical(name) in _MIXING:
        raise UnsuitableError(f"{name} {MIXES}")
    if canonical(name) in _STEPPED:
        raise UnsuitableError(f"{name} jumps, and the theory needs a continuous function")
    if "dropout" in canonical(name):
        raise UnsuitableError(f"{name} is random, and a transfer function depends on x alone")


@cache
def _signature(function: Callable[..., Any]) -> inspect.Signature:
    return inspect.signature(function)


def call(name: str, arguments: Sequence[Any], keywords: Mapping[str, Any] | None = None) -> Any:
    """Apply a known function to expressions and conditions. None stands for an absent bound."""
    function = _ALL[canonical(name)]
    keywords = {_KEYWORDS.get(k, k): v for k, v in (keywords or {}).items() if k != "inplace"}
    signature = _signature(function)
    for keyword in keywords.keys() - signature.parameters.keys():
        raise UnsuitableError(f"{name} takes no argument {keyword[:20]}=")
    try:
        bound = signature.bind(*arguments, **keywords)
    except TypeError:
        count, wanted = len(arguments) + len(keywords), ["x", *list(signature.parameters)[1:]]
        usage = "a condition and two values" if canonical(name) == "where" else ", ".join(wanted)
        raise UnsuitableError(f"{name} does not take {count} argument(s); give {usage}") from None
    if canonical(name) not in _ON_CONDITIONS:
        for key, given in bound.arguments.items():
            default = signature.parameters[key].default
            if isinstance(given, tuple):
                bound.arguments[key] = tuple(map(as_value, given))
            elif not (isinstance(given, str | None) and type(given) is type(default)):
                bound.arguments[key] = as_value(given)
    result = function(*bound.args, **bound.kwargs)
    return build(sp.Add, result) if isinstance(result, sp.Expr) else result
