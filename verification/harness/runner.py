"""Runs the audit in a process and a folder of its own, wherever drivennet is installed."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from drivennet.derivations.model import cache
from drivennet.derivations.model.errors import DrivennetError
from drivennet.derivations.model.transfer import as_transfer
from drivennet.verification.harness.report import SOFTWARE_FAULT, code_digest, read_report
from drivennet.verification.harness.selection import selected_steps

_SUITE = Path(__file__).resolve().parents[1]
_SETTINGS = _SUITE / "pytest.ini"
# The user's settings for their own tests and programs, which must not decide a verdict.
_NOT_INHERITED = ("PYTEST_", "PYTHONWARNINGS")


def run_audit(
    steps: Sequence[str] = (),
    seed: int = 0,
    full: bool = False,
    transfer: str | None = None,
    fatal_warnings: bool = False,
) -> dict[str, Any]:
    """Run the audit, or the named steps of it, and return the report. Progress goes to stderr."""
    selected_steps(steps)
    flags = ["--command", f"--seed={seed}", *(f"--step={step}" for step in steps)]
    flags += ["--full"] if full else []
    flags += ["-Werror"] if fatal_warnings else []
    if transfer is not None:
        as_transfer(transfer)
        flags.append(f"--transfer={transfer}")
    with tempfile.TemporaryDirectory(prefix="drivennet-audit-") as name:
        folder = Path(name)
        # -P keeps the working directory off the path, and the user's pytest settings stay out.
        command = [sys.executable, "-P", "-m", "pytest", str(_SUITE), "-c", str(_SETTINGS)]
        command += ["-p", "no:cacheprovider", "--capture=no", "--tb=short", "--disable-warnings"]
        command += [*flags, "--json=report.json"]
        finished = subprocess.run(
            command, cwd=folder, env=_environment(), stdout=subprocess.PIPE, errors="replace"
        )
        if not (folder / "report.json").exists():
            ending = " ".join(finished.stdout.splitlines()[-12:])
            raise DrivennetError(
                f"the audit ended with status {finished.returncode} and no report, which is a "
                f"fault of the software and no evidence against the theory: {ending}"
            )
        return read_report(folder / "report.json")


def _environment() -> dict[str, str]:
    kept = {key: value for key, value in os.environ.items() if not key.startswith(_NOT_INHERITED)}
    # The child works in another folder, where a relative path would mean something else.
    paths = {"DRIVENNET_CACHE_DIR": str(cache.cache_directory())}
    if entries := kept.get("PYTHONPATH"):
        paths["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, entries.split(os.pathsep)))
    return kept | paths | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}


def _key(code: str) -> str:
    libraries = "hypothesis mpmath numba numpy python-flint scipy sympy"
    return " ".join([code, sys.version, *map(version, libraries.split())])


def remember(report: dict[str, Any]) -> None:
    """Keep a whole audit of tanh, for ``drivennet explain`` and the document."""
    # A crash may come from the environment, and should not outlive its cause.
    crashed = any(step["remark"] == SOFTWARE_FAULT for step in report["steps"])
    if report["complete"] and as_transfer(report["transfer"]).is_tanh and not crashed:
        cache.save("audit", _key(report["code"]), json.dumps(report, default=str).encode())


def latest_report() -> dict[str, Any] | None:
    """The last whole audit of this very code and these libraries, if there was one."""
    stored = cache.load("audit", _key(code_digest()))
    return None if stored is None else json.loads(stored)
