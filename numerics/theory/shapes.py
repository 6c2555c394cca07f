"""Gives a theory function its arguments, which all functions of one shape share.

A definition has the function's name and docstring. Told whether ``digits=`` was given, it returns
the solver to use.
"""

import inspect
from collections.abc import Callable
from functools import update_wrapper
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from drivennet.derivations.model.transfer import TransferLike
from drivennet.numerics.theory import timing
from drivennet.numerics.theory.dispatch import Definition, Numbers, evaluate

if TYPE_CHECKING:
    from drivennet.numerics.theory import signatures

Function = TypeVar("Function", bound=Callable[..., Any])

_DESCRIPTIONS = {
    "lag": "lag : array_like\n    Time lag, in units of the neuron's time constant.",
    "c": "c : array_like\n    A value of the autocorrelation, from -c0 to c0.",
    "g": "g : array_like\n    Coupling strength: the couplings have the variance g^2/N.",
    "sigma": "sigma : array_like\n    Input amplitude: the input's autocorrelation is "
    "2 sigma^2 delta.",
    "transfer": "transfer : str, sympy.Expr or callable, default 'tanh'\n    The transfer "
    "function: a name, a formula in ``x``, a SymPy expression, or a callable such as ``np.tanh``.",
    "digits": "digits : int, optional\n    Compute to this many digits, and return ``mpmath.mpf``. "
    "Strings, fractions and SymPy\n    numbers are then taken exactly.",
    "state": "state : int, optional\n    Which of several solutions, ascending in variance; -1 is "
    "the last. Without it, several\n    solutions raise ``MultipleSolutionsError``.",
    "unsolved": "unsolved : {'raise', 'nan'}, default 'raise'\n    What a point without a solution "
    "gives: ``NoSolutionError``, or NaN (from ``regime``, the\n    text ``'nan'``). NaN means that "
    "there is no solution: several solutions, a ``state``\n    beyond those that exist, and a "
    "result that misses its accuracy raise either way.",
    "leak": "leak : array_like, optional\n    A number in (0, 1] makes the network a map, whose "
    "step lasts ``leak``. Lags are then\n    whole multiples of it, and rates stay per unit time.",
    "correlation_time": "correlation_time : array_like, default 0\n    A positive time makes each "
    "unit's input an Ornstein-Uhlenbeck process. ``sigma`` stays\n    the standard deviation of an "
    "uncoupled unit.",
}


def documented(function: Function) -> Function:
    """Put the parameters, which all the functions share, into a docstring."""
    listing = "\n".join(
        f"{name}\n    Not covered: any but the default raises ``ParameterError``."
        if name in timing.KEYWORDS and not timing.covers(function.__name__, name)
        else _DESCRIPTIONS[name]
        for name in inspect.signature(function).parameters
    )
    section = f"Parameters\n----------\n{listing}\n\nReturns\n---"
    function.__doc__ = inspect.cleandoc(function.__doc__ or "").replace("Returns\n---", section, 1)
    return function


def _published(function: Callable[..., Any], definition: Definition) -> Any:
    vars(function)["__signature__"] = inspect.signature(function)
    update_wrapper(function, definition, ("__module__", "__name__", "__qualname__", "__doc__"))
    return documented(function)


def of_state(definition: Definition) -> "signatures.NumberOfState":
    """A number for each stationary state."""

    def function(
        g: Numbers, sigma: Numbers, *,
        transfer: TransferLike = "tanh", digits: int | None = None, state: int | None = None,
        unsolved: Literal["raise", "nan"] = "raise",
        leak: Numbers = None, correlation_time: Numbers = 0,
    ) -> Any:  # fmt: skip
        timed = timing.given(leak, correlation_time)
        return evaluate(definition, transfer, digits, state, unsolved, g=g, sigma=sigma, **timed)

    return _published(function, definition)


def name_of_state(definition: Definition) -> "signatures.NameOfState":
    return of_state(definition)  # type: ignore[return-value]


def of_lag(definition: Definition) -> "signatures.OfLag":
    """A curve over the lag for each stationary state."""

    def function(
        lag: Numbers, g: Numbers, sigma: Numbers, *,
        transfer: TransferLike = "tanh", digits: int | None = None, state: int | None = None,
        unsolved: Literal["raise", "nan"] = "raise",
        leak: Numbers = None, correlation_time: Numbers = 0,
    ) -> Any:  # fmt: skip
        timed = timing.given(leak, correlation_time)
        return evaluate(
            definition, transfer, digits, state, unsolved, lag=lag, g=g, sigma=sigma, **timed
        )

    return _published(function, definition)


def of_covariance(definition: Definition) -> "signatures.OfCovariance":
    """A curve over the values of the autocorrelation."""

    def function(
        c: Numbers, g: Numbers, sigma: Numbers, *,
        transfer: TransferLike = "tanh", digits: int | None = None, state: int | None = None,
        unsolved: Literal["raise", "nan"] = "raise",
        leak: Numbers = None, correlation_time: Numbers = 0,
    ) -> Any:  # fmt: skip
        timed = timing.given(leak, correlation_time)
        return evaluate(
            definition, transfer, digits, state, unsolved, c=c, g=g, sigma=sigma, **timed
        )

    return _published(function, definition)


def of_input(definition: Definition) -> "signatures.OfInput":
    """A boundary in the plane, as a coupling for each input."""

    def function(
        sigma: Numbers, *,
        transfer: TransferLike = "tanh", digits: int | None = None, state: int | None = None,
        unsolved: Literal["raise", "nan"] = "raise",
        leak: Numbers = None, correlation_time: Numbers = 0,
    ) -> Any:  # fmt: skip
        timed = timing.given(leak, correlation_time)
        return evaluate(definition, transfer, digits, state, unsolved, sigma=sigma, **timed)

    return _published(function, definition)


def of_coupling(definition: Definition) -> "signatures.OfCoupling":
    """A boundary in the plane, as an input for each coupling."""

    def function(
        g: Numbers, *,
        transfer: TransferLike = "tanh", digits: int | None = None, state: int | None = None,
        unsolved: Literal["raise", "nan"] = "raise",
        leak: Numbers = None, correlation_time: Numbers = 0,
    ) -> Any:  # fmt: skip
        timed = timing.given(leak, correlation_time)
        return evaluate(definition, transfer, digits, state, unsolved, g=g, **timed)

    return _published(function, definition)
