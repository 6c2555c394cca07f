"""Reads a reservoir: a node of ReservoirPy, which is never imported here, or plain arrays."""

import copy
from collections.abc import Mapping
from typing import Any

import numpy as np

from drivennet.derivations.model.errors import ParameterError
from drivennet.derivations.model.transfer import Transfer, as_transfer
from drivennet.reservoir._signal import checked_signal
from drivennet.simulation.given_network import square_matrix
from drivennet.simulation.given_signal import read_input_weights
from drivennet.simulation.reservoir import Reservoir
from drivennet.simulation.validation import real_array, refusal

# Each part's spellings, in the order of a tuple. The first is ReservoirPy's.
_SPELLINGS = {
    "W": ("W", "weights"),
    "input_weights": ("Win", "W_in", "input_weights"),
    "bias": ("bias",),
    "lr": ("lr", "leak"),
    "transfer": ("activation", "transfer"),
}
_ACTIVATIONS = {"identity": "linear", "sigmoid": "logistic"}
_STEPPING = {"_step", "step", "_run", "run", "__call__"}
_EQUATION = "r <- (1 - lr) r + lr f(W r + Win u + bias)"
_AS_ARRAYS = "give its arrays, as in measure(W, signal, input_weights=Win, bias=bias, lr=lr)"


def read_reservoir(
    reservoir: Any, signal: Any, warmup: Any, **keywords: Any
) -> tuple[Reservoir, np.ndarray, str]:
    """The checked reservoir and signal, and any note on them. ``keywords`` are parts, or None."""
    note = ""
    if any(_is_reservoirpys(kind) for kind in type(reservoir).__mro__):
        _check_equation(reservoir)
        if not reservoir.initialized:
            signal = checked_signal(signal, warmup, reservoir.input_dim)
            reservoir = _initialised_copy(reservoir, signal)
            note = (
                "the node was not initialised, so a copy was; its own first run draws the same "
                "matrices, unless it shares its generator or its initialisers ignore their seed"
            )
        parts = {part: getattr(reservoir, names[0]) for part, names in _SPELLINGS.items()}
    else:
        parts = _plain_parts(reservoir)
    for part, value in keywords.items():
        if value is not None and parts.setdefault(part, value) is not value:
            raise ParameterError(f"the reservoir has its own {part}; leave out {part}=")
    if parts.get("W") is None:
        raise ParameterError(f"the reservoir has no matrix W; {_AS_ARRAYS}")
    weights = square_matrix(parts["W"])
    n, input_weights = weights.shape[0], read_input_weights(parts.get("input_weights"))
    if input_weights is None:
        raise ParameterError("the reservoir has no input weights; add input_weights=")
    if input_weights.shape[0] != n:
        raise ParameterError(
            f"input_weights has shape {input_weights.shape}, and needs a row for each of the {n} "
            "units" + ("; transpose it" if input_weights.shape[1] == n else "")
        )
    bias, lr = _per_unit("bias", parts.get("bias", 0), n), _per_unit("lr", parts.get("lr", 1), n)
    if (wrong := lr[(lr <= 0) | (lr > 1)]).size:
        raise refusal("lr", wrong[0], "above 0 and at most 1")
    transfer = _transfer(parts.get("transfer", "tanh"))
    signal = checked_signal(signal, warmup, input_weights.shape[1])
    return Reservoir(weights, input_weights, bias, lr, transfer), signal, note


def _is_reservoirpys(thing: Any) -> bool:
    return str(getattr(thing, "__module__", "")).partition(".")[0] == "reservoirpy"


def _check_equation(node: Any) -> None:
    kinds = type(node).__mro__
    paths = [f"{kind.__module__}.{kind.__name__}" for kind in kinds]
    name = type(node).__name__
    if any(path.startswith("reservoirpy.") and path.endswith(".Model") for path in paths):
        raise ParameterError(
            f"the {name} is a whole model, whose other nodes and feedback are not simulated; "
            "give its Reservoir node, and the signal that reaches that node"
        )
    if (plain := "reservoirpy.nodes.reservoir.Reservoir") not in paths:
        raise ParameterError(
            f"{paths[0]} is not the node reservoirpy.nodes.Reservoir of ReservoirPy 0.4; if its "
            f"equation is {_EQUATION} all the same, {_AS_ARRAYS}"
        )
    for owner in (node, *kinds[: paths.index(plain)]):
        if replaced := sorted(_STEPPING & vars(owner).keys()):
            raise ParameterError(
                f"this {name} has its own {replaced[0]}; if its equation is still {_EQUATION}, "
                + _AS_ARRAYS
            )


def _initialised_copy(node: Any, signal: np.ndarray) -> Any:
    try:
        twin = copy.deepcopy(node)
        twin.initialize(signal)
    except Exception as error:  # the user's initialisers can raise anything
        raise ParameterError(
            f"a copy of the node could not be initialised ({error}); call its initialize(signal)"
        ) from error
    return twin


def _plain_parts(reservoir: Any) -> dict[str, Any]:
    if isinstance(reservoir, Mapping):
        return _named_parts(reservoir)
    if isinstance(reservoir, tuple | list) and reservoir and _is_matrix(reservoir[0]):
        if len(reservoir) > len(_SPELLINGS):
            raise ParameterError(f"the reservoir has too many parts; give {', '.join(_SPELLINGS)}")
        return _named_parts(dict(zip(_SPELLINGS, reservoir, strict=False)))
    if not (_is_matrix(reservoir) or hasattr(reservoir, "shape")):
        raise ParameterError(
            f"reservoir is of type {type(reservoir).__name__}; give a Reservoir node of "
            "ReservoirPy, a matrix W, a tuple (W, Win, bias, lr), or a mapping with those names"
        )
    return {"W": reservoir}


def _is_matrix(value: Any) -> bool:
    if isinstance(value, tuple | list):
        return bool(value) and isinstance(value[0], tuple | list | np.ndarray)
    return len(getattr(value, "shape", ())) == 2


def _named_parts(mapping: Mapping[Any, Any]) -> dict[str, Any]:
    meanings = {name: part for part, names in _SPELLINGS.items() for name in names}
    parts: dict[str, Any] = {}
    # SciPy's loadmat adds entries such as __header__.
    for name in (name for name in mapping if not str(name).startswith("__")):
        if name not in meanings:
            raise ParameterError(
                f"the reservoir has an entry {name!r}, which is no part of {_EQUATION}; "
                f"the names are {', '.join(meanings)}"
            )
        if meanings[name] in parts:
            raise ParameterError(f"the reservoir has {meanings[name]} twice; leave out {name!r}")
        parts[meanings[name]] = mapping[name]
    return {part: value for part, value in parts.items() if value is not None}


def _per_unit(name: str, value: Any, n: int) -> np.ndarray:
    wanted = f"a number, or one for each of the {n} units"
    array = real_array(name, value, wanted).squeeze()
    if array.shape not in ((), (n,)):
        raise ParameterError(f"{name} has shape {array.shape}, and must be {wanted}")
    return np.full(n, array, np.float64)


def _transfer(function: Any) -> Transfer:
    if getattr(function, "__module__", "") == "reservoirpy.activationsfunc":
        if function.__name__ == "softmax":
            raise ParameterError(
                "the activation softmax mixes the units; only a function of one unit's own input "
                "can be simulated"
            )
        function = _ACTIVATIONS.get(function.__name__, function.__name__)
    is_stored_text = isinstance(function, np.ndarray) and function.size == 1
    return as_transfer(function.item() if is_stored_text else function)
