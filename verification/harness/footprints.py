"""What a computation has used, of steps and of lattices. A proof's basis and premises follow."""

import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

from drivennet.derivations import ledger

Result = TypeVar("Result")


@dataclass
class Footprint:
    steps: set[str] = field(default_factory=set)
    lattices: set[tuple[int, int]] = field(default_factory=set)  # by their units and slices


_OPEN = [Footprint()]


def note_lattice(units: int, slices: int) -> None:
    _OPEN[-1].lattices.add((units, slices))


def _note(footprint: Footprint) -> None:
    _OPEN[-1].steps |= footprint.steps
    _OPEN[-1].lattices |= footprint.lattices


@contextmanager
def _deriving_with(derivation: Any) -> Iterator[None]:
    before, ledger.derivation = ledger.derivation, derivation
    try:
        yield
    finally:
        ledger.derivation = before


@contextmanager
def tracing() -> Iterator[Footprint]:
    derive = ledger.derivation

    def reading(step: str) -> ledger.Derivation:
        _OPEN[-1].steps.add(step)
        # What a derivation reads in turn is no premise of the proof.
        with _deriving_with(derive):
            return derive(step)

    _OPEN.append(Footprint())
    try:
        with _deriving_with(derive if len(_OPEN) > 2 else reading):
            yield _OPEN[-1]
    finally:
        _note(_OPEN.pop())


def cache(function: Callable[..., Result]) -> Callable[..., Result]:
    """``functools.cache``, which would hide from every caller but the first what was used."""

    @functools.cache
    def traced(*arguments: Any, **keywords: Any) -> tuple[Result, Footprint]:
        with tracing() as footprint:
            return function(*arguments, **keywords), footprint

    @functools.wraps(function)
    def cached(*arguments: Any, **keywords: Any) -> Result:
        result, footprint = traced(*arguments, **keywords)
        _note(footprint)
        return result

    return cached
