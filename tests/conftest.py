import json
import shutil
import signal
from importlib import import_module
from pathlib import Path

import pytest

from drivennet.derivations import ledger
from drivennet.simulation.sweep import file
from drivennet.verification.harness.alterations.trial import Tally
from drivennet.verification.harness.report import code_digest, describe

CHECK = {
    "kind": "numeric",
    "outcome": "passed",
    "name": "A made-up check",
    "error": 0.00012,
    "tolerance": 0.0034,
    "reason": "a made-up reason",
    "at": "g = 1.5",
    "shows": "support",
    "comparisons": 7,
    "notes": [],
    "measured": {},
    "message": None,
}


@pytest.fixture
def report():
    """A made-up report of this code, with the first release's fields. Every step is confirmed."""
    steps = [describe(step, "confirmed", "", [dict(CHECK)], Tally()) for step in ledger.steps()]
    for step in steps:
        del step["basis"], step["alterations"]
    return {
        "format": 1,
        "code": code_digest(),
        "transfer": "tanh(x)",
        "seed": 0,
        "full": False,
        "complete": True,
        "passed": True,
        "steps": steps,
    }


@pytest.fixture
def stored(tmp_path):
    def store(report):
        path = tmp_path / "report.json"
        path.write_text(json.dumps(report), encoding="utf-8")
        return str(path)

    return store


@pytest.fixture
def fail():
    def make_fail(report, step_id, message):
        row = next(row for row in report["steps"] if row["id"] == step_id)
        row["status"], report["passed"] = "failed", False
        row["checks"][0].update(outcome="failed", message=message)
        return row

    return make_fail


@pytest.fixture
def evidenced():
    def give_evidence(report, step_id, words=None):
        """A basis, alterations and a table, with ``words`` wherever they can hold text."""
        row = next(row for row in report["steps"] if row["id"] == step_id)
        cases = {"excused": [{"alteration": words, "reason": words}], "survivors": [words]}
        counts = {"tried": 31, "survived": 1, "equivalent": 2}
        row.update(status="proved", basis="lattice", alterations=counts | cases)
        fields = ("at", "simulated", "stderr", "expected", "tolerance")
        rows = [
            ([1.07, 1, 2000], -0.39801, 0.00131, -0.39542, 0.0131),
            ([words or 12.5, 1, 2000], 11.5234, 0.25, 10, 2),
        ]
        table = {
            "quantity": words or "exponent",
            "source": words or "24 networks with phi = tanh(x)",
            "is_bound": False,
            "at": [words or "g", "sigma", "N"],
            "rows": [dict(zip(fields, each, strict=True)) for each in rows],
        }
        row["checks"][0]["tables"] = [table]
        return row

    return give_evidence


@pytest.fixture
def out(tmp_path, monkeypatch):
    """The path of a sweep, alone in its folder, with a rescue folder of its own."""
    for folder in ("results", "cache"):
        (tmp_path / folder).mkdir()
    monkeypatch.setattr(file, "cache_directory", lambda: tmp_path / "cache")
    return tmp_path / "results" / "sweep.nc"


@pytest.fixture
def ctrl_c():
    """Heed SIGINT, which a shell's background job inherits as ignored."""
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, handler)


def pytest_configure(config):
    # Not in pyproject.toml, where it would reach the audit too.
    config.addinivalue_line("filterwarnings", "error")
    # ReservoirPy leaves that file open.
    config.addinivalue_line("filterwarnings", "ignore:unclosed file .*santafe:ResourceWarning")
    for marker in ("audit", "needs", "errand"):  # one test imports the audit's checks
        config.addinivalue_line("markers", marker)


@pytest.fixture
def install(tmp_path):
    """A copy of the package as pip would lay it out."""
    target, skip = tmp_path / "site" / "drivennet", shutil.ignore_patterns("__pycache__")
    for place in ("", "derivations", "numerics", "simulation", "verification"):
        source = Path(import_module(f"drivennet.{place}".rstrip(".")).__file__).parent
        shutil.copytree(source, target / place, ignore=skip, dirs_exist_ok=True)
    return target
