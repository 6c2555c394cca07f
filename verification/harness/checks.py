"""Ties a test function to a step of the ledger, and to the wrong variants that it must reject."""

import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal
from unittest import mock

import pytest
import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.model.transfer import as_transfer
from drivennet.derivations.step import Scope
from drivennet.verification.harness.evidence import Undecided, expect_rejected, note_use
from drivennet.verification.harness.footprints import tracing
from drivennet.verification.harness.options import options

Kind = Literal["symbolic", "numeric", "certified", "simulation", "mutation"]
Shows = Literal["proof", "support", "misprint", "counterexample"]
Alteration = Callable[[Any], Any]


@dataclass(frozen=True)
class Check:
    """One row of a step's evidence."""

    step: str
    kind: Kind
    name: str
    shows: Shows = "support"
    scope: Scope = "any"
    full_only: bool = False
    # Whether it waits for a simulation, as the wrong variants of a simulation check do too.
    simulates: bool = False
    # Runs it on any statement, for its own transfer functions; None if it takes no statement.
    reader: Callable[[sp.Basic], None] | None = None


def _run(function: Callable, statement: Callable[[], sp.Basic], transfers: Sequence[str]) -> None:
    wanted = inspect.signature(function).parameters
    arguments = {"statement": statement()} if "statement" in wanted else {}
    if "transfer" not in wanted:
        function(**arguments)
        return
    for transfer in transfers if options.transfer is None else [options.transfer]:
        function(**arguments, transfer=as_transfer(transfer))


def _read(function: Callable, transfers: Sequence[str], statement: sp.Basic) -> None:
    # For some functions an alteration is right (phi' = 1 if linear), so none of the user's is used.
    with mock.patch.object(options, "transfer", None):
        _run(function, lambda: statement, transfers)


def _refuse_circle(step: str, premises: set[str]) -> None:
    """A proof may read only steps that come before its own, so no chain of proofs can close."""
    order = [entry.id for entry in ledger.steps()]
    if later := sorted(premises & set(order[order.index(step) :])):
        raise Undecided(f"the proof reads {later[0]}, which does not come before its step")


def check(
    step: str,
    kind: Kind,
    *,
    shows: Shows = "support",
    rejects: Mapping[str, Alteration] | None = None,
    refutes_print: bool = False,
    transfers: Sequence[str] = ("tanh",),
    scope: Scope = "any",
    full_only: bool = False,
) -> Callable[[Callable], Callable]:
    """Make a function a check of ``step``. It may take ``statement`` and ``transfer``.

    The first paragraph of its docstring names it in the report. It runs once on the derived
    statement, and once on each wrong variant in ``rejects`` (and on the printed form, with
    ``refutes_print``), where it must find a mismatch. ``transfers`` are the functions that it runs
    for when the audit is given none. The harness also runs it on alterations of its own making.
    """
    if shows == "proof" and kind not in ("symbolic", "certified"):
        raise ValueError(f"a {kind} check of {step} cannot be a proof")

    def decorate(function: Callable) -> Callable:
        name = " ".join(inspect.cleandoc(function.__doc__ or "").split("\n\n")[0].split())
        base = Check(step, kind, name.rstrip(".") or function.__name__, shows, scope, full_only)
        base = replace(base, simulates=kind in ("simulation", "mutation"))

        def case(label: str, row: Check, body: Callable[[], None]) -> Any:
            mark = pytest.mark.audit(row)
            return pytest.param(body, marks=mark, id=re.sub(r"\W+", "_", label, flags=re.ASCII))

        def rejection(label: str, alter: Alteration) -> Callable[[], None]:
            def body() -> None:
                right = ledger.statement(step)
                wrong = alter(right)
                if wrong == right:
                    raise Undecided(f"the variant '{label}' leaves the statement as it is")
                expect_rejected(
                    lambda: _run(function, lambda: wrong, transfers), f"the wrong variant '{label}'"
                )

            return body

        def on_statement() -> None:
            statement = ledger.statement(step)
            with tracing() as used:
                _run(function, lambda: statement, transfers)
            premises = used.steps if shows == "proof" else set()
            note_use(premises, used.lattices)
            _refuse_circle(step, premises)

        reads = "statement" in inspect.signature(function).parameters
        reader = partial(_read, function, transfers) if reads else None
        cases = [case(step, replace(base, reader=reader), on_statement)]
        # For some functions a wrong variant is right (phi' = 1 if linear), so variants test the
        # check on its own functions only.
        if options.transfer is None or "transfer" not in inspect.signature(function).parameters:
            for label, alter in (rejects or {}).items():
                row = replace(base, kind="mutation", name=f"Rejects {label}", shows="support")
                cases.append(case(f"rejects {label}", row, rejection(label, alter)))
            if refutes_print:
                row = replace(base, name=f"The printed form fails: {base.name}", shows="misprint")
                body = rejection("as printed", lambda _: printed_form(step))
                cases.append(case("refutes print", row, body))

        @pytest.mark.parametrize("body", cases)
        def test(body: Callable[[], None]) -> None:
            body()

        test.__name__, test.__doc__ = function.__name__, function.__doc__
        return test

    return decorate


def proof(step: str, **details: Any) -> Callable[[Callable], Callable]:
    """A check that proves ``step`` by algebra."""
    return check(step, "symbolic", shows="proof", **details)


def judges_among(checks: Sequence[Check]) -> list[Check]:
    """Those of a step's checks that must reject its alterations: its proofs alone, if it has any.

    A counterexample speaks against the statement, so it is no evidence for any part of it.
    """
    run = [check for check in checks if options.full or not check.full_only]
    proofs = [check for check in run if check.shows == "proof"]
    return proofs or [check for check in run if check.shows == "support" and check.reader]


def printed_form(step: str) -> sp.Basic:
    printed = ledger.step(step).printed
    if printed is None:
        raise Undecided(f"the step {step} has no printed form")
    return printed()
