"""``drivennet solve``."""

import argparse
import json
import math
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import mpmath

from drivennet.derivations.model.errors import (
    ConvergenceError,
    MultipleSolutionsError,
    NoSolutionError,
    ParameterError,
)
from drivennet.derivations.model.transfer import as_transfer
from drivennet.numerics import theory

_OF_THE_STATE: tuple[Any, ...] = (
    theory.regime,
    theory.variance,
    theory.static_variance,
    theory.decay_time,
    theory.spectral_radius,
    theory.ground_state_energy,
    theory.lyapunov_exponent,
    theory.memory_capacity,
    theory.network_memory_capacity,
    theory.replica_overlap,
)
_OF_THE_INPUT: tuple[Any, ...] = (
    theory.instability_coupling,
    theory.critical_coupling,
    theory.optimal_coupling,
)
# The Lyapunov exponent, the least accurate result in doubles, is good to 1e-9.
_DIGITS_SHOWN = 9


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--g", required=True, help="coupling strength")
    add("--sigma", required=True, help="input amplitude; the input's intensity is 2 sigma^2")
    add("--digits", type=int, help="compute to this many digits, taking g and sigma exactly")
    add("--transfer", default="tanh", metavar="FORMULA", help="a name or a formula in x")
    add("--state", type=int, help="which of several coexisting states, from 0 by variance")
    add("--json", action="store_true", help="print JSON; with --digits, numbers are strings")


def _number(name: str, text: str, digits: int | None) -> str | float:
    if digits is not None:
        return text
    try:
        return float(text)
    except ValueError:
        raise ParameterError(f"--{name} {text!r} is not a number; write it like 1.7") from None


def _written(value: Any, digits: int | None) -> str | float:
    if isinstance(value, str):
        return str(value)
    if digits is not None:
        return str(mpmath.nstr(value, digits, strip_zeros=False))
    # JSON has no infinity.
    return float(value) if math.isfinite(value) else str(float(value))


def run(arguments: argparse.Namespace) -> int:
    digits, transfer = arguments.digits, as_transfer(arguments.transfer)
    g, sigma = _number("g", arguments.g, digits), _number("sigma", arguments.sigma, digits)
    settings: dict[str, Any] = {"transfer": transfer, "digits": digits}
    calls: dict[str, Callable[[], Any]] = {
        each.__name__: partial(each, g, sigma, state=arguments.state, **settings)
        for each in _OF_THE_STATE
    }
    calls |= {each.__name__: partial(each, sigma, **settings) for each in _OF_THE_INPUT}
    calls["critical_noise"] = partial(theory.critical_noise, g, **settings)

    # Without a state there is nothing to print; after that, one missing result spoils no other.
    calls["variance"]()
    results: dict[str, str | float | None] = {}
    missing: dict[str, str] = {}
    status = 0
    for name, call in calls.items():
        try:
            results[name] = _written(call(), digits)
        except (NoSolutionError, MultipleSolutionsError, ParameterError, ConvergenceError) as error:
            results[name], missing[name] = None, str(error)
            if isinstance(error, ConvergenceError):
                print(f"drivennet: {name}: {error}", file=sys.stderr)
                status = 1

    point = {"g": g, "sigma": sigma, "transfer": transfer.text}
    if arguments.json:
        document = {"format": 1, **point, "digits": digits, **results, "unavailable": missing}
        print(json.dumps(document, indent=1))
    else:
        width = max(map(len, results))
        for name, value in (point | results).items():
            text = (
                f"{value:.{_DIGITS_SHOWN}g}"
                if isinstance(value, float) and name in results
                else value
            )
            print(f"{name:<{width}}  {f'none: {missing[name]}' if name in missing else text}")
    return status
