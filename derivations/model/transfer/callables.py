"""Turns a callable into a formula, and compares the two at sample points."""

import sys
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from drivennet.derivations.model.transfer import jax_programs, tracing
from drivennet.derivations.model.transfer.calls import refuse_if_unfit
from drivennet.derivations.model.transfer.domain import Piece, holes_of
from drivennet.derivations.model.transfer.probe import MP, inner_points, probe, value_of
from drivennet.derivations.model.transfer.stand_ins import with_stand_ins
from drivennet.derivations.model.transfer.vocabulary import UnsuitableError

_MAGNITUDES = np.geomspace(0.0137, 37.3, 32)
# Shares of the function's size. They leave room for the callable's own rounding and cancellation,
# and in doubles for the 2e-9 by which PyTorch's softplus leaves its formula.
_DOUBLE_TOLERANCE, _SINGLE_TOLERANCE = 1e-8, 1e-5
_REMEDY = "give the formula as text, such as 'x/(1 + abs(x))'"


def formula_of(function: Callable[..., Any]) -> sp.Expr:
    """What the callable computes now. Nothing is remembered, since its parameters can change."""
    if isinstance(function, type) and not issubclass(function, sp.Function):
        raise UnsuitableError(f"it is a class; give an instance, as in {function.__name__}()")
    tracers = [lambda: tracing.trace(with_stand_ins(function, {}))]
    if "jax" in sys.modules:
        tracers.append(lambda: jax_programs.trace(function))
    failures = []
    for trace in tracers:
        try:
            return trace()
        except UnsuitableError:
            raise
        except Exception as error:  # the user's code can raise anything
            failures.append(error)
    refuse_if_unfit(type(function).__name__)
    # If JAX turned our stand-in away, its own attempt knows the cause.
    telling = next((error for error in failures if "drivennet" not in str(error)), failures[0])
    reason = (str(telling).strip() or type(telling).__name__).splitlines()[0][:200]
    raise UnsuitableError(f"it cannot be traced to a formula ({reason}); {_REMEDY}")


def compare(function: Callable[..., Any], expression: sp.Expr, pieces: tuple[Piece, ...]) -> None:
    """Refuse a callable that does something else with numbers than it did with the stand-in."""
    points, wanted = _samples(expression, pieces)
    with np.errstate(all="ignore"), jax_programs.doubles():
        found, tolerance = _values(function, points)
        # A callable may overflow far out, where the formula does not.
        usable = np.isfinite(found) & np.isfinite(wanted)
        typical = np.abs(wanted[(np.abs(points) < 2) & usable]).max(initial=0)
        wrong = usable & (np.abs(found - wanted) > tolerance * (np.abs(wanted) + typical))
    if 4 * usable.sum() < points.size:
        wrong = ~usable
    if wrong.any():
        k = np.flatnonzero(wrong)[np.abs(points[wrong]).argmin()]
        raise UnsuitableError(
            f"at x = {points[k]:.6g} it returns {found[k]:.10g}, but the formula that it was "
            f"traced to gives {wanted[k]:.10g}, so it depends on more than x; {_REMEDY}"
        )


@lru_cache(maxsize=256)
def _samples(expression: sp.Expr, pieces: tuple[Piece, ...]) -> tuple[np.ndarray, np.ndarray]:
    """Points along the line and in every piece, and the formula's values there."""
    inner = [x for piece in pieces for x in inner_points(*map(value_of, piece[:2]))]
    # Numbers that single precision holds exactly.
    points = np.array([*_MAGNITUDES, *-_MAGNITUDES, *inner], np.float32).astype(float)
    for hole in (hole for piece in pieces for hole in holes_of(piece)):
        points = points[np.abs(points - float(hole.point)) > min(hole.radius, 0.1)]
    formula = probe(expression)
    return points, np.array([float(formula(MP.mpf(x))) for x in points])


def _values(function: Callable[..., Any], points: np.ndarray) -> tuple[np.ndarray, float]:
    """The callable's values, by the first kind of argument that it takes, and their tolerance."""
    failures = []
    for attempt in _attempts(function, points):
        try:
            result = attempt()
            values = np.array(result.tolist() if hasattr(result, "tolist") else result, float)
            is_single = "float32" in str(getattr(result, "dtype", ""))
            return values.reshape(
                points.shape
            ), _SINGLE_TOLERANCE if is_single else _DOUBLE_TOLERANCE
        except Exception as error:  # the user's code can raise anything
            failures.append(error)
    raise UnsuitableError(f"it fails on numbers ({str(failures[0])[:200]!r}); {_REMEDY}")


def _attempts(function: Callable[..., Any], points: np.ndarray) -> Iterator[Callable[[], Any]]:
    def at_number(x: float) -> float:
        try:
            return float(function(x))
        except OverflowError:
            return np.nan

    if not isinstance(function, sp.FunctionClass):
        yield lambda: function(points.copy())
    if torch := sys.modules.get("torch"):
        # PReLU wants a column for each of its slopes, in its own precision.
        columns = np.tile(points[:, None], getattr(function, "num_parameters", 1))
        yield lambda: function(torch.tensor(columns))[:, 0]
        yield lambda: function(torch.tensor(columns.astype(np.float32)))[:, 0]
    if jax := sys.modules.get("jax"):
        yield lambda: function(jax.numpy.asarray(points))
    yield lambda: list(map(at_number, points.tolist()))
