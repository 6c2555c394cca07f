"""Takes a call of a theory function to the engine for its precision, a batch at a time."""

import sys
from collections.abc import Callable
from typing import Any

import mpmath
import numpy as np

from drivennet.derivations.model.errors import DrivennetError, NoSolutionError, ParameterError
from drivennet.derivations.model.transfer import Transfer, TransferLike, as_transfer
from drivennet.numerics import precise
from drivennet.numerics.doubles.bends import rate_error
from drivennet.numerics.doubles.quantities import STATE_ERRORS
from drivennet.numerics.doubles.solution import Solution, StationaryState, all_states, stateless
from drivennet.numerics.doubles.states import Tables, tables_of
from drivennet.numerics.doubles.timed.quantities import INSTEAD_OF
from drivennet.numerics.theory import arguments, timing

Solver = Callable[..., Any]
Definition = Callable[[bool], Solver]
# A number, a string that spells one, or an array of them, possibly labelled by xarray.
Numbers = Any

_BATCH = 8192  # points at a time, which bounds the working memory
UNSOLVED_ADVICE = "; or pass unsolved='nan' to get NaN at such points"


def evaluate(
    definition: Definition,
    transfer: TransferLike,
    digits: int | None,
    state: int | None,
    unsolved: str,
    **given: Numbers,
) -> Any:
    """Evaluate a theory function, broadcasting like a ufunc."""
    xarray = sys.modules.get("xarray")  # if it was never imported, no argument is one of its
    labelled = (xarray.DataArray, xarray.Dataset, xarray.Variable) if xarray else ()
    options = (
        as_transfer(transfer),
        arguments.whole_number("digits", digits, least=1),
        arguments.whole_number("state", state),
        arguments.fills_unsolved(unsolved),
    )
    if not any(isinstance(value, labelled) for value in given.values()):
        return _on_arrays(definition, given, *options)
    assert xarray is not None
    try:
        result = xarray.apply_ufunc(
            lambda *values: _on_arrays(definition, dict(zip(given, values, strict=True)), *options),
            *given.values(),
            join="exact",
            dask="allowed",
            keep_attrs=False,
        )
    except ParameterError:
        raise
    except ValueError as error:
        raise ParameterError(f"the labels of {' and '.join(given)} do not match: {error}") from None
    return result.rename(definition.__name__) if isinstance(result, xarray.DataArray) else result


def _read(function: str, digits: int | None, given: dict[str, Numbers]) -> dict[str, np.ndarray]:
    read = arguments.doubles if digits is None else arguments.exact
    try:
        return {
            key: timing.read(function, digits, key, value)
            if key in timing.KEYWORDS
            else read(key, value)
            for key, value in given.items()
        }
    except ParameterError as error:
        timing.withdraw_digits(error, given)
        raise


def _on_arrays(
    definition: Definition,
    given: dict[str, Numbers],
    transfer: Transfer,
    digits: int | None,
    state: int | None,
    fill: bool,
) -> Any:
    arrays = _read(definition.__name__, digits, given)
    shape = arguments.common_shape(arrays)
    if shape:
        arguments.require_same_index(given)
    spread = {k: a if a.shape == shape else np.broadcast_to(a, shape) for k, a in arrays.items()}
    solver, is_text = definition(digits is not None), definition.__name__ == "regime"
    result = np.empty(shape, "<U11" if is_text else float if digits is None else object)
    try:
        if digits is None:
            # Results that are too small for a double are 0, whatever the caller's error settings.
            with np.errstate(under="ignore"):
                for start in range(0, result.size, _BATCH):
                    part = slice(start, start + _BATCH)
                    batch = {key: array.flat[part].astype(float) for key, array in spread.items()}
                    for tables, points in timing.models(tables_of(transfer), batch):
                        values = [array[points] for array in batch.values()]
                        result.reshape(-1)[part][points] = _in_doubles(
                            solver, values, tables, state, fill, result.dtype
                        )
        else:
            for index in np.ndindex(shape):
                point = (a[index] for key, a in spread.items() if key not in timing.KEYWORDS)
                try:
                    result[index] = solver(*point, transfer=transfer, digits=digits, state=state)
                except NoSolutionError:
                    if not fill:
                        raise
                    result[index] = "nan" if is_text else mpmath.nan
    except NoSolutionError as error:
        raise NoSolutionError(f"{error}{UNSOLVED_ADVICE}") from None
    except DrivennetError as error:
        timing.withdraw_digits(error, given)
        raise
    return result if shape else result.item()


def _in_doubles(
    solver: Solver,
    batch: list[np.ndarray],
    tables: Tables,
    state: int | None,
    fill: bool,
    dtype: np.dtype,
) -> Any:
    if len(batch) == 1:
        values, owner = np.unique(batch[0], return_inverse=True)
        return solver(tables, values + 0.0, state, fill)[owner]
    if not fill:
        return _at_states(solver, batch, tables, state)
    points, owner = np.unique(batch[-2] + 1j * batch[-1], return_inverse=True)
    solved = ~stateless(tables, points.real.copy(), points.imag.copy())[owner]
    values = np.full(solved.size, np.nan, dtype)
    if solved.any():
        values[solved] = _at_states(solver, [array[solved] for array in batch], tables, state)
    return values


def _at_states(solver: Solver, batch: list[np.ndarray], tables: Tables, state: int | None) -> Any:
    *where, g, sigma = batch
    error = STATE_ERRORS.get(solver, rate_error)
    solver = INSTEAD_OF.get(solver, solver) if tables.timing else solver
    if not where:
        return solver(Solution(tables, g, sigma, state, error))
    points, owner = np.unique(g + 1j * sigma, return_inverse=True)
    solution = Solution(tables, points.real.copy(), points.imag.copy(), state, error)
    return solver(*where, owner, solution)


def list_states(
    transfer: TransferLike, digits: int | None, **given: Numbers
) -> tuple[StationaryState, ...]:
    """Every stationary state at one point."""
    transfer, digits = as_transfer(transfer), arguments.whole_number("digits", digits, least=1)
    arrays = _read("stationary_states", digits, given)
    for name, array in arrays.items():
        if array.ndim:
            raise ParameterError(f"{name} has the shape {array.shape}; give a single number")
    point = arrays["g"].item(), arrays["sigma"].item()
    if digits is None:
        ((tables, _),) = timing.models(tables_of(transfer), arrays)
        try:
            with np.errstate(under="ignore"):
                return all_states(tables, *map(float, point))
        except DrivennetError as error:
            timing.withdraw_digits(error, given)
            raise
    found = precise.quantities.stationary_states(*point, transfer=transfer, digits=digits)
    return tuple(StationaryState(state.variance, state.static_variance) for state in found)
