"""A step of the derivation, as data. Nothing is derived until a statement is asked for."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, TypeVar

import sympy as sp

from drivennet.derivations.model.transfer import Transfer

Formula = TypeVar("Formula")
Scope = Literal["any", "odd", "tanh"]


def covers(scope: Scope, transfer: Transfer) -> bool:
    return scope == "any" or transfer.is_tanh or (scope == "odd" and transfer.is_odd)


@dataclass(frozen=True)
class Line:
    """An intermediate line: what was done, and the formula it gave."""

    remark: str
    formula: sp.Basic


@dataclass
class Worksheet:
    """Collects a derivation's intermediate lines for the document."""

    lines: list[Line] = field(default_factory=list)

    def line(self, remark: str, formula: Formula) -> Formula:
        self.lines.append(Line(remark, formula))
        return formula


@dataclass(frozen=True)
class Finding:
    """What a step says about the paper. Whether it holds is for the audit to show."""

    kind: Literal["misprint", "conclusion", "remark", "addition"]
    text: str


@dataclass(frozen=True, eq=False)
class Step:
    """One statement, with where it comes from.

    ``derive`` takes a worksheet and then the statements of the steps that its other parameters
    are named after. Its name is the step's id and its docstring the step's text, in which
    ``$...$`` marks inline mathematics.
    """

    derive: Callable[..., sp.Basic]
    chapter: str
    title: str
    equations: tuple[str, ...] = ()
    # Steps that justify this one without their formula entering the algebra.
    rests_on: tuple[str, ...] = ()
    conditions: tuple[str, ...] = ()
    role: Literal["result", "definition", "assumption"] = "result"
    # The transfer functions that the statement is about.
    scope: Scope = "any"
    # The paper's form, entered by itself for the audit to compare with the derived one.
    printed: Callable[[], sp.Basic] | None = None
    # A Python expression, with drivennet imported as dn, that evaluates the statement.
    call: str | None = None
    finding: Finding | None = None

    @property
    def id(self) -> str:
        return self.derive.__name__

    @property
    def text(self) -> str:
        return inspect.cleandoc(self.derive.__doc__ or "")

    @property
    def disputes_paper(self) -> bool:
        """Whether its finding calls the paper wrong. Other steps agree with their printed form."""
        return self.finding is not None and self.finding.kind in ("misprint", "conclusion")

    @cached_property
    def parents(self) -> tuple[str, ...]:
        return tuple(inspect.signature(self.derive).parameters)[1:]

    @property
    def depends_on(self) -> tuple[str, ...]:
        return self.parents + self.rests_on


@dataclass(frozen=True)
class Chapter:
    """Registers steps: ``@Chapter("memory").step("The memory curve", equations=("22",))``."""

    id: str

    def step(self, title: str, **details: Any) -> Callable[[Callable[..., sp.Basic]], Step]:
        return lambda derive: Step(derive, self.id, title, **details)
