"""The ledger: every step in the order of the argument, and its statement on demand."""

import difflib
import pkgutil
from dataclasses import dataclass
from functools import cache
from importlib import import_module

import sympy as sp

from drivennet.derivations import chapters
from drivennet.derivations.model.errors import ParameterError
from drivennet.derivations.step import Line, Step, Worksheet

PAPER = "Schuecker, Goedeke and Helias, arXiv:1603.01880"
PAPER_VERSION = 'the preprint titled "Optimal sequence memory in driven random networks"'

CHAPTERS = {
    "model": "The model",
    "mean_field": "The mean field",
    "potential": "The potential",
    "replicas": "Two replicas",
    "schroedinger": "The Schrödinger equation",
    "transition": "The transition",
    "response": "Memory as a response",
    "memory": "The memory curve",
    "claims": "The claims in the prose",
    "limits": "Limits and exact cases",
    "general": "Any transfer function",
    "maps": "Networks in discrete time",
    "correlated": "Correlated input",
    "reservoirs": "Reservoirs",
    "recordings": "Recordings",
    "evaluation": "Forms for computation",
}

_EQUATION_COUNTS = {"": 24, "A": 9, "B": 3, "C": 11, "D": 22}
EQUATIONS = tuple(
    f"{part}{number}" for part, count in _EQUATION_COUNTS.items() for number in range(1, count + 1)
)


@dataclass(frozen=True)
class Derivation:
    lines: tuple[Line, ...]
    statement: sp.Basic


@cache
def _by_id() -> dict[str, Step]:
    found: dict[str, Step] = {}
    for module in pkgutil.walk_packages(chapters.__path__, f"{chapters.__name__}."):
        for entry in vars(import_module(module.name)).values():
            if isinstance(entry, Step) and found.setdefault(entry.id, entry) is not entry:
                raise RuntimeError(f"two steps share the id {entry.id!r}")
    return found


@cache
def steps() -> tuple[Step, ...]:
    """Every step, chapter by chapter, each after those of its chapter that it depends on."""
    known = _by_id()
    ordered: dict[str, Step] = {}

    def place(entry: Step) -> None:
        for name in entry.depends_on:
            if name not in ordered and name in known and known[name].chapter == entry.chapter:
                place(known[name])
        ordered.setdefault(entry.id, entry)

    for entry in sorted(known.values(), key=lambda entry: list(CHAPTERS).index(entry.chapter)):
        place(entry)
    return tuple(ordered.values())


def step(step_id: str) -> Step:
    """The step with this id."""
    known = _by_id()
    if isinstance(step_id, str) and step_id in known:
        return known[step_id]
    near = difflib.get_close_matches(str(step_id), known, n=3)
    hint = f"did you mean {' or '.join(map(repr, near))}? " if near else ""
    raise ParameterError(f"there is no step {step_id!r}; {hint}drivennet.formulas() lists them")


@cache
def derivation(step_id: str) -> Derivation:
    """Derive a step from its parents' statements."""
    entry, work = step(step_id), Worksheet()
    result = entry.derive(work, *map(statement, entry.parents))
    return Derivation(tuple(work.lines), result)


def statement(step_id: str) -> sp.Basic:
    """A step's statement: a relation, or a ``sympy.Tuple`` of relations that hold together."""
    return derivation(step_id).statement


@cache
def ancestors(step_id: str) -> frozenset[str]:
    """Every step that this one rests on, directly or not."""
    direct = [name for name in step(step_id).depends_on if name in _by_id()]
    return frozenset(direct).union(*map(ancestors, direct))


def assumptions(step_id: str) -> tuple[Step, ...]:
    """The named assumptions that a step inherits."""
    inherited = ancestors(step_id)
    return tuple(entry for entry in steps() if entry.id in inherited and entry.role == "assumption")


def steps_of_equation(number: str) -> tuple[Step, ...]:
    """The steps that account for one of the paper's numbered equations."""
    return tuple(entry for entry in steps() if number in entry.equations)
