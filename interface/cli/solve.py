"""``drivennet solve``."""

import argparse
import json
import math
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import mpmath

from drivennet.cli._wording import with_flags
from drivennet.derivations.model.errors import (
    ConvergenceError,
    MultipleSolutionsError,
    NoSolutionError,
    ParameterError,
)
from drivennet.derivations.model.transfer import as_transfer
from drivennet.numerics import theory
from drivennet.numerics.theory import timing
from drivennet.numerics.theory.dispatch import UNSOLVED_ADVICE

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
    add("--leak", help="make the network a map, whose steps last this long (above 0, up to 1)")
    add("--correlation-time", metavar="TIME", help="of the input (default: 0, white)")
    add("--state", type=int, help="which of several coexisting states, from 0 by variance")
    add(
        "--unsolved",
        choices=("raise", "nan"),
        default="raise",
        help="without a stationary state, stop (the default), or print nan and the other results",
    )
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
    model = {
        keyword: _number(keyword.replace("_", "-"), text, None)
        for keyword in timing.KEYWORDS
        if (text := getattr(arguments, keyword)) is not None
    }
    settings: dict[str, Any] = {"transfer": transfer, "digits": digits, **model}
    calls: dict[str, Callable[..., Any]] = {
        each.__name__: partial(each, g, sigma, state=arguments.state, **settings)
        for each in _OF_THE_STATE
    }
    calls |= {each.__name__: partial(each, sigma, **settings) for each in _OF_THE_INPUT}
    calls["critical_noise"] = partial(theory.critical_noise, g, **settings)

    # Without a state there is nothing to print; after that, one missing result spoils no other.
    calls["variance"](unsolved=arguments.unsolved)
    results: dict[str, str | float | None] = {}
    missing: dict[str, str] = {}
    unsolved: set[str] = set()
    status = 0
    for name, call in calls.items():
        lacking = [key for key, value in model.items() if value and not timing.covers(name, key)]
        if lacking:
            results[name] = None
            missing[name] = f"the theory does not cover it with {arguments.flags[lacking[0]]}"
            continue
        try:
            results[name] = _written(call(), digits)
        except (NoSolutionError, MultipleSolutionsError, ParameterError, ConvergenceError) as error:
            flags = dict(arguments.flags)
            if getattr(theory, name) not in _OF_THE_STATE:
                del flags["state"]  # it chooses among states, and not among boundaries
            results[name] = None
            missing[name] = with_flags(str(error).removesuffix(UNSOLVED_ADVICE), flags)
            if isinstance(error, NoSolutionError) and arguments.unsolved == "nan":
                unsolved.add(name)
            if isinstance(error, ConvergenceError):
                print(f"drivennet: {name}: {missing[name]}", file=sys.stderr)
                status = 1

    point = {"g": g, "sigma": sigma, "transfer": transfer.text, **model}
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
            if name in missing:
                text = "nan" if name in unsolved else f"none: {missing[name]}"
            print(f"{name:<{width}}  {text}")
    return status
