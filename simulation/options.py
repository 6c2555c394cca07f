"""The options of a run, listed once: ``simulate``, ``sweep`` and the commands take them from here.

``simulate``'s docstring describes them, and ``settings.py`` checks them.
"""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass, field
from functools import update_wrapper
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from drivennet.derivations.model.transfer import TransferLike
from drivennet.simulation.keywords import unknown_keyword
from drivennet.simulation.measures.catalogue import MEASURES

Keywords = ParamSpec("Keywords")
Given = TypeVar("Given")
Result = TypeVar("Result")


def _flag(default: Any, help: str, **more: Any) -> Any:
    """An option that the commands offer too, with these arguments for argparse."""
    return field(default=default, metadata={"help": help, **more})


@dataclass(kw_only=True)
class Options:
    """What decides the numbers at a point, as the user gave it."""

    n: int | None = _flag(None, "the number of units", type=float)
    duration: float | None = _flag(None, "the measured time, after the transient", type=float)
    measure: str | Iterable[str] = _flag(
        ("variance",),
        f"{', '.join(MEASURES)} (default: variance)",
        nargs="+",
        action="extend",
        metavar="NAME",
    )
    lags: ArrayLike | None = _flag(
        None, "for the autocorrelation and memory curves, written like --g", nargs="+"
    )
    dt: float | None = _flag(None, "the time step; a map has none", type=float)
    transient: float | None = _flag(None, "the time before measuring starts", type=float)
    networks: int = _flag(1, "how many networks to draw (default: 1)", type=float)
    transfer: TransferLike = _flag(
        "tanh", "a name or a formula in x (default: tanh)", metavar="FORMULA"
    )
    engine: str = _flag("auto", "auto, dense, sparse or matrix-free")
    rng: int | np.random.Generator | None = _flag(
        None, "the seed (default: a fresh one, which is reported)", type=int, metavar="SEED"
    )
    precision: str = _flag("auto", "of the stored couplings: auto, int8, float32 or float64")
    weights: ArrayLike | None = None
    initial_state: ArrayLike | None = None
    initial_variance: float = _flag(1.0, "of the Gaussian initial state (default: 1)", type=float)
    record: ArrayLike | None = None
    record_every: int = 1
    record_input: bool = False
    directions: int = 64
    leak: float | None = _flag(
        None, "make the network a map, whose steps last this long (above 0, up to 1)", type=float
    )
    correlation_time: float = _flag(0.0, "of the input (default: 0, white)", type=float)
    record_weights: bool = False
    record_final_state: bool = False
    signal: ArrayLike | None = None
    input_weights: ArrayLike | None = None


@dataclass
class Run(Options):
    """The arguments of ``simulate``."""

    g: ArrayLike
    sigma: ArrayLike
    _: KW_ONLY
    threads: int | None = _flag(None, "use at most this many", type=int)
    progress: bool | None = None


def takes(
    arguments: Callable[Keywords, Given],
) -> Callable[[Callable[[Given], Result]], Callable[Keywords, Result]]:
    """Let a function of one of these dataclasses take its fields instead."""

    def decorate(function: Callable[[Given], Result]) -> Any:
        returned = inspect.signature(function).return_annotation
        signature = inspect.signature(arguments).replace(return_annotation=returned)

        def public(*values: Any, **keywords: Any) -> Result:
            for keyword in keywords:
                if keyword not in signature.parameters:
                    raise unknown_keyword(function.__name__, keyword, signature.parameters)
            try:
                signature.bind(*values, **keywords)
            except TypeError as error:
                raise TypeError(f"{function.__name__}() {error}") from None
            return function(arguments(*values, **keywords))

        update_wrapper(public, function)
        vars(public)["__signature__"] = signature
        public.__annotations__ = {
            key: each.annotation for key, each in signature.parameters.items()
        }
        public.__annotations__["return"] = returned
        return public

    return decorate
