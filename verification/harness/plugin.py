"""The pytest plugin: selects and orders the checks, records them, and ends with the report."""

import gc
import math
import sys
import time
from collections import defaultdict
from collections.abc import Generator
from functools import partial
from importlib.metadata import version
from itertools import pairwise
from pathlib import Path
from typing import Any

import pytest
from tqdm import tqdm

from drivennet.derivations import ledger
from drivennet.derivations.model.errors import ParameterError
from drivennet.derivations.model.transfer import as_transfer
from drivennet.derivations.step import covers
from drivennet.verification.harness import report, runner, table
from drivennet.verification.harness.alterations.trial import Tally, try_alterations
from drivennet.verification.harness.checks import Check, judges_among
from drivennet.verification.harness.evidence import (
    Evidence,
    Mismatch,
    NotApplicable,
    Undecided,
    collecting,
    expect_true,
)
from drivennet.verification.harness.options import options
from drivennet.verification.harness.rows import row_of
from drivennet.verification.harness.selection import selected_steps

_EVIDENCE = pytest.StashKey[Evidence]()
_PRINT_COMPARISON = "test_printed_forms.py"
_TRIAL = "Rejects every alteration of the statement that the harness generates"


class _Pointless(Exception):
    """A test has nothing to add to what the step's other checks have found."""


def check_of(item: pytest.Item) -> Check | None:
    marker = item.get_closest_marker("audit")
    return marker.args[0] if marker else None


def _names_a_part(word: str) -> bool:
    """Whether an argument of pytest is one test, one file or one folder of the checks."""
    is_folder = Path(word).resolve().parent.parts[-2:] == ("verification", "checks")
    return is_folder or "::" in word or word.endswith(".py")


class Audit:
    def __init__(self, config: pytest.Config) -> None:
        self.config = config
        self.started = time.monotonic()
        self.code = report.code_digest()
        self.rows: dict[str, list[dict[str, Any]]] = defaultdict(list)
        self.inapplicable: dict[str, str] = {}
        self.tallies: dict[str, Tally] = {}
        self.seconds: dict[Check, float] = {}
        self.pending: dict[str, Check] = {}
        self.report: dict[str, Any] | None = None
        self.progress: tqdm | None = None
        self.narrowed = any(map(_names_a_part, config.args)) or any(
            config.getoption(name, None) for name in ("ignore", "ignore_glob", "lf")
        )
        options.seed, options.full = config.getoption("seed"), config.getoption("full")
        options.transfer = config.getoption("transfer")
        options.program = "drivennet audit" if config.getoption("command") else options.program
        try:
            self.transfer = as_transfer("tanh" if options.transfer is None else options.transfer)
            self.destination = report.destination(config.getoption("json"))
            self.steps = selected_steps(config.getoption("step"))
        except ParameterError as error:
            raise pytest.UsageError(str(error)) from None
        if self.transfer.is_tanh:
            options.transfer = None
        # SymPy's caches hold millions of objects, which frequent collections would walk in vain.
        config.add_cleanup(partial(gc.set_threshold, *gc.get_threshold()))
        gc.set_threshold(100_000)

    @property
    def is_whole(self) -> bool:
        return not self.narrowed and self.steps == ledger.steps()

    def pytest_deselected(self) -> None:
        self.narrowed = True

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        def order(item: pytest.Item) -> tuple[bool, bool]:
            # Simulations and errands come last, so that they can run in the background until then.
            check, is_errand = check_of(item), item.get_closest_marker("errand") is not None
            return is_errand, check is not None and check.simulates

        wanted = list(filter(self._is_wanted, items))
        # Of a part of a step's checks, nobody expects that they reject every alteration.
        trials = [] if self.narrowed else self._trials(items, wanted)
        items[:] = sorted(wanted + trials, key=order)
        self.pending = {item.nodeid: check for item in items if (check := check_of(item))}

    def _trials(self, items: list[pytest.Item], wanted: list[pytest.Item]) -> list[pytest.Item]:
        """For each step that is not a definition, the test of its alterations."""
        checks = [check for item in items if (check := check_of(item))]
        # Not the module, whose marks its tests would inherit.
        folders = {c.step: item.listchain()[-3] for item in wanted if (c := check_of(item))}
        trials: list[pytest.Item] = []
        for step, folder in folders.items():
            if ledger.step(step).role != "definition":
                judges = judges_among([check for check in checks if check.step == step])
                waits = any(judge.simulates for judge in judges)
                body = partial(self._try_alterations, step, judges)
                trial = pytest.Function.from_parent(
                    folder, name=f"alterations[{step}]", callobj=body
                )
                trial.add_marker(
                    pytest.mark.audit(Check(step, "mutation", _TRIAL, simulates=waits))
                )
                trials.append(trial)
        return trials

    def _try_alterations(self, step: str, judges: list[Check]) -> None:
        if any(row["outcome"] != "passed" for row in self.rows[step]):
            raise _Pointless("a check that fails on the statement would reject anything")
        judges = sorted(
            judges, key=lambda judge: (judge.simulates, self.seconds.get(judge, math.inf))
        )
        readers = [judge.reader for judge in judges if judge.reader is not None]
        if options.transfer is not None:
            # They have run for the user's function or not at all, and now get their own.
            for reader in readers:
                with collecting():
                    reader(ledger.statement(step))
        tally = self.tallies[step] = try_alterations(step, ledger.statement(step), readers)
        if tally.survived:
            kind = "proofs" if any(judge.shows == "proof" for judge in judges) else "checks"
            raise Undecided(f"its {kind} let {tally.survived} of {tally.tried} alterations pass")
        expect_true(tally.tried > 0, "some alteration of the statement changes its meaning")

    def _is_wanted(self, item: pytest.Item) -> bool:
        check = check_of(item)
        if check is None:
            if ("verification", "checks") in pairwise(item.path.parts[-4:]):
                raise pytest.UsageError(f"{item.nodeid} belongs to no step; give it @check")
            return True
        try:
            step = ledger.step(check.step)
        except ParameterError as error:
            raise pytest.UsageError(f"{item.nodeid}: {error}") from None
        if step not in self.steps or (check.full_only and not options.full):
            return False
        if covers(step.scope, self.transfer) and covers(check.scope, self.transfer):
            return True
        self.inapplicable[step.id] = "its checks concern other transfer functions"
        return False

    def pytest_collection_finish(self) -> None:
        if self.config.getoption("command"):
            pause = 0.2 if sys.stderr.isatty() else 15
            self.progress = tqdm(
                total=len(self.pending), desc="audit", unit="check", mininterval=pause, leave=False
            )

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self, item: pytest.Item) -> Generator[None, None, None]:
        if (check := check_of(item)) is None:
            return (yield)
        with collecting() as evidence:
            item.stash[_EVIDENCE] = evidence
            try:
                yield
            except _Pointless as reason:
                del self.pending[item.nodeid]
                pytest.skip(str(reason))
            except NotApplicable as absence:
                if options.transfer is None:
                    raise Undecided(f"not applicable to its own example: {absence}") from None
                self.inapplicable[check.step] = str(absence)
                del self.pending[item.nodeid]
                pytest.skip(str(absence))
        if not evidence.comparisons:
            raise Undecided("the check compared nothing")
        return None

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(
        self, item: pytest.Item, call: pytest.CallInfo
    ) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        result = yield
        if self.progress is not None and call.when == "teardown":
            self.progress.update()
        if item.nodeid not in self.pending or (call.when != "call" and call.excinfo is None):
            return result
        check = self.pending.pop(item.nodeid)
        problem = call.excinfo.value if call.excinfo else None
        row = row_of(check, item.stash.get(_EVIDENCE, Evidence()), problem)
        row.update(
            seconds=round(call.duration, 3), compares_print=item.path.name == _PRINT_COMPARISON
        )
        self.rows[check.step].append(row)
        self.seconds[check] = call.duration
        if result.failed and isinstance(problem, Mismatch | Undecided):
            repeat = options.command_for(check.step)
            result.longrepr = f"step {check.step}: {row['message']}\nrepeat with: {repeat}"
        return result

    def _describe(self, step: ledger.Step) -> dict[str, Any]:
        rows, tally = self.rows[step.id], self.tallies.get(step.id, Tally())
        status, remark = report.status_of(step, rows, tally)
        all_passed = all(row["outcome"] == "passed" for row in rows)
        if not covers(step.scope, self.transfer):
            concern = "tanh alone" if step.scope == "tanh" else "odd functions"
            status, remark = report.NOT_APPLICABLE, f"it concerns {concern}"
        elif all_passed and any(check.step == step.id for check in self.pending.values()):
            status, remark = "undecided", "the run ended before its checks did"
        elif all_passed and self.narrowed:
            status, remark = report.PARTIAL, "only some of its checks were selected"
        elif all_passed and remark in report.UNCHECKED and step.id in self.inapplicable:
            status, remark = report.NOT_APPLICABLE, self.inapplicable[step.id]
        return report.describe(step, status, remark, rows, tally) | {
            "repeat": options.command_for(step.id)
        }

    def pytest_sessionfinish(self, session: pytest.Session, exitstatus: int) -> None:
        if self.progress is not None:
            self.progress.close()
        finished = exitstatus in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED)
        # A chosen step may have no check to run: a definition, or one that is not applicable.
        if exitstatus == pytest.ExitCode.NO_TESTS_COLLECTED and not self.narrowed:
            finished, session.exitstatus = True, pytest.ExitCode.OK
        if self.config.getoption("collectonly") or not finished:
            return
        steps = [self._describe(s) for s in self.steps if self.rows[s.id] or not self.narrowed]
        passed = not session.testsfailed and not any(s["status"] in report.FAILING for s in steps)
        self.report = {
            "format": report.FORMAT,
            "drivennet": version("drivennet"),
            "code": self.code,
            "paper": f"{ledger.PAPER}, {ledger.PAPER_VERSION}",
            "transfer": self.transfer.text,
            "seed": options.seed,
            "full": options.full,
            "complete": self.is_whole and not self.pending,
            "passed": passed,
            "seconds": round(time.monotonic() - self.started, 1),
            "steps": steps,
        }
        if not passed:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED
        runner.remember(self.report)
        if self.destination is not None:
            report.write_report(self.report, self.destination)

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        if self.report is not None:
            terminalreporter.section("audit")
            for line in table.render(self.report):
                terminalreporter.write_line(line)
