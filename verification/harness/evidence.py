"""Comparisons that leave a record. A check that makes none has shown nothing."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from drivennet.verification.harness.readable import digits_to_tell_apart, readable, repeatable

Point = Mapping[str, Any]


class Mismatch(AssertionError):
    """A comparison came out against the statement."""


class Undecided(AssertionError):
    """A comparison could neither confirm nor refute the statement."""


class NotApplicable(Exception):
    """The transfer function under audit lacks what the check is about, such as a transition."""


@dataclass
class Evidence:
    """What one check compared, and its worst comparison relative to the tolerance."""

    comparisons: int = 0
    lattices: set[tuple[int, int]] = field(default_factory=set)  # by their units and slices
    premises: set[str] = field(default_factory=set)  # the steps that a proof read
    error: float | None = None
    tolerance: float | None = None
    reason: str | None = None
    at: str | None = None
    tables: list[dict[str, Any]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    measured: dict[str, Any] = field(default_factory=dict)

    def add(self, error: float, tolerance: float, reason: str, at: Callable[[], str]) -> None:
        if share(error, tolerance) >= share(self.error, self.tolerance):
            self.error, self.tolerance, self.reason, self.at = error, tolerance, reason, at()


def share(error: float | None, tolerance: float | None) -> float:
    """How much of its tolerance an error uses; -1 for an exact comparison."""
    if error is None or tolerance is None:
        return -1.0
    if math.isnan(error):
        return math.inf
    return error / tolerance if tolerance else (math.inf if error else 0.0)


_CURRENT: ContextVar[Evidence] = ContextVar("evidence")


def adopt(evidence: Evidence) -> None:
    """Take what the same check has found in another process."""
    vars(_CURRENT.get()).update(vars(evidence))


def note_use(premises: set[str], lattices: set[tuple[int, int]]) -> None:
    _CURRENT.get().premises |= premises
    _CURRENT.get().lattices |= lattices


@contextmanager
def collecting() -> Iterator[Evidence]:
    evidence = Evidence()
    token = _CURRENT.set(evidence)
    try:
        yield evidence
    finally:
        _CURRENT.reset(token)


def _describe(
    at: Point | None,
    index: tuple[int, ...] = (),
    shape: tuple[int, ...] = (),
    written: Callable[[Any], str] = repeatable,
) -> str:
    def pick(value: Any) -> Any:
        return np.asarray(value)[index] if shape and np.shape(value) == shape else value

    return ", ".join(f"{name} = {written(pick(value))}" for name, value in (at or {}).items())


def _judge(
    deviation: Callable[[Any, Any], Any],
    wording: str,
    operands: tuple[Any, Any, Any],
    reason: str,
    at: Point | None,
) -> None:
    evidence = _CURRENT.get()
    values, references, tolerances = np.broadcast_arrays(*map(np.asarray, operands))
    for index in np.ndindex(values.shape):
        value, reference, tolerance = values[index], references[index], tolerances[index]
        describe = partial(_describe, at, index, values.shape)
        if not 0 <= tolerance < math.inf:
            raise Undecided(f"the tolerance is {readable(tolerance)} at {describe()}")
        error = 0 if value == reference else deviation(value, reference)
        evidence.comparisons += 1
        evidence.add(float(error), float(tolerance), reason, partial(describe, readable))
        if not error <= tolerance:
            digits = digits_to_tell_apart(value, reference)
            where = describe(partial(repeatable, digits=digits))
            raise Mismatch(
                f"{f'at {where}: ' if where else ''}got {readable(value, digits)}, "
                f"{wording} {readable(reference, digits)}; the error "
                f"{float(error):.3g} exceeds the tolerance {float(tolerance):.3g} ({reason})"
            )


def expect_close(
    value: Any, expected: Any, *, tolerance: Any, reason: str, at: Point | None = None
) -> None:
    """Require ``|value - expected| <= tolerance``, elementwise, for the ``reason`` given."""
    _judge(lambda a, b: abs(a - b), "expected", (value, expected, tolerance), reason, at)


def expect_relatively_close(
    value: Any, expected: Any, *, tolerance: Any, reason: str, at: Point | None = None
) -> None:
    """Require ``|value - expected| <= tolerance |expected|``, elementwise."""

    def deviation(a: Any, b: Any) -> Any:
        return abs(a - b) / abs(b) if 0 < abs(b) < math.inf else math.inf

    _judge(deviation, "expected", (value, expected, tolerance), reason, at)


def expect_at_most(
    value: Any, bound: Any, *, tolerance: Any = 0.0, reason: str, at: Point | None = None
) -> None:
    """Require ``value <= bound + tolerance``, elementwise."""
    operands = (value, bound, tolerance)
    _judge(lambda a, b: 0 if a <= b else a - b, "expected at most", operands, reason, at)


def expect_true(condition: Any, claim: str, at: Point | None = None) -> None:
    """Require a condition that needs no tolerance. An unresolved relation is undecided."""

    def where() -> str:
        return f" at {_describe(at)}" if at else ""

    try:
        if condition is None:
            raise TypeError("SymPy answers None when it cannot tell")
        holds = bool(condition)
    except TypeError:
        raise Undecided(f"could not decide{where()} whether {claim}: {condition}") from None
    _CURRENT.get().comparisons += 1
    if not holds:
        raise Mismatch(f"it is false{where()} that {claim}")


def expect_rejected(comparison: Callable[[], object], what: str) -> None:
    """Require that ``comparison``, which was given something wrong, finds a mismatch."""
    try:
        with collecting():
            comparison()
    except Mismatch as mismatch:
        _CURRENT.get().comparisons += 1
        note(f"rejected: {str(mismatch).splitlines()[0][:300]}")
    else:
        raise Mismatch(f"the check accepted {what}")


def _cell(entry: Any) -> str | float | None:
    if isinstance(entry, str):
        return str(entry)
    return float(entry) if math.isfinite(entry) else None


def tabulate(
    quantity: str, source: str, at: Point, *, is_bound: bool = False, **columns: Any
) -> None:
    """Put comparisons with a simulation into the report, as rows of a table.

    The columns are ``simulated``, ``stderr``, ``expected`` and ``tolerance``. Rows of one quantity
    from one ``source``, such as "24 networks", share a table.
    """
    heading = {"quantity": quantity, "source": source, "is_bound": is_bound, "at": list(at)}
    tables = _CURRENT.get().tables
    table = next((table for table in tables if heading.items() <= table.items()), None)
    if table is None:
        tables.append(table := {**heading, "rows": []})
    for entries in np.broadcast(*at.values(), *columns.values()):
        cells = [_cell(entry) for entry in entries]
        row = {"at": cells[: len(at)], **dict(zip(columns, cells[len(at) :], strict=True))}
        if row not in table["rows"]:
            table["rows"].append(row)


def note(text: str, **measured: Any) -> None:
    """Put a sentence, and the figures in it as JSON values, into the report."""
    _CURRENT.get().notes.append(text)
    record(**measured)


def record(**measured: Any) -> None:
    """Put figures into the report. A name keeps the last value that it was given."""
    values = {name: np.asarray(value).tolist() for name, value in measured.items()}
    _CURRENT.get().measured.update(values)
