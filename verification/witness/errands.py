"""Slow checks that the worker process runs once it has done the simulations."""

from contextlib import suppress
from dataclasses import astuple
from importlib import import_module
from typing import Any, NamedTuple

import pytest

from drivennet.verification.harness.evidence import Evidence, collecting
from drivennet.verification.harness.options import Options, options
from drivennet.verification.witness.experiment import attempt


class Errand(NamedTuple):
    """One case of one check, and the options of the audit that asks for it."""

    module: str
    test: str
    case: str
    options: tuple[Any, ...]

    @classmethod
    def of(cls, item: pytest.Function) -> "Errand":
        module = f"drivennet.verification.checks.{item.path.parent.name}.{item.path.stem}"
        return cls(module, item.originalname, item.callspec.id, astuple(options))


@attempt.register
def _run(errand: Errand) -> Evidence | None:
    """The evidence if the check passes. Otherwise pytest runs it again, to report why not."""
    vars(options).update(vars(Options(*errand.options)))
    with suppress(Exception), collecting() as evidence:
        marks = getattr(import_module(errand.module), errand.test).pytestmark
        (cases,) = (mark.args[1] for mark in marks if mark.name == "parametrize")
        (body,) = (case.values[0] for case in cases if case.id == errand.case)
        body()
        return evidence
    return None
