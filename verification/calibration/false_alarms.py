"""Runs the audit on several seeds, and counts how often a right theory fails or a wrong one passes.

    python -m drivennet.verification.calibration.false_alarms $(seq 101 120)
    python -m drivennet.verification.calibration.false_alarms -k maps 201   # the sharp test alone

A share is an error divided by its tolerance. It must stay below 1 for the right theory, and exceed
1 for every wrong variant. The exit status is 1 if any seed fails.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

_REJECTION = re.compile(r"the error (\S+) exceeds the tolerance (\S+) \(.*standard errors")


class Share(NamedTuple):
    value: float
    check: str

    def __str__(self) -> str:
        return f"{self.value:.2f} ({self.check})"


def audit(seed: int, options: list[str], everything: bool) -> dict[str, Any]:
    # Each check that waits for a simulation carries the mark "needs".
    chosen = [str(Path(__file__).parents[1]), *([] if everything else ["-m", "needs"])]
    with tempfile.TemporaryDirectory() as scratch:
        report = Path(scratch, "report.json")
        command = [sys.executable, "-m", "pytest", *chosen, "-p", "no:cacheprovider"]
        command += [f"--seed={seed}", f"--json={report}", *options]
        run = subprocess.run(command, capture_output=True, text=True)
        if not report.exists():
            raise SystemExit(f"seed {seed} gave no report:\n{run.stdout[-2000:]}{run.stderr}")
        return json.loads(report.read_text())


def checks_of(report: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    for step in report["steps"]:
        for check in step["checks"]:
            yield f"{step['id']}: {check['name']}", check


def shares_used(report: dict[str, Any]) -> Iterator[Share]:
    for name, check in checks_of(report):
        if check["kind"] == "simulation" and check["error"] is not None and check["tolerance"]:
            yield Share(check["error"] / check["tolerance"], name)


def shares_of_variants(report: dict[str, Any]) -> Iterator[Share]:
    for name, check in checks_of(report):
        for match in filter(None, map(_REJECTION.search, check["notes"])):
            yield Share(float(match[1]) / float(match[2]), name)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("seeds", nargs="+", type=int)
    parser.add_argument("--everything", action="store_true", help="not only the simulations")
    parser.add_argument("--transfer", help="audit this transfer function")
    parser.add_argument("--full", action="store_true", help="at the sizes of the full audit")
    parser.add_argument("-k", metavar="EXPRESSION", help="only the checks that pytest's -k selects")
    arguments = parser.parse_args()
    options = [f"--transfer={arguments.transfer}"] if arguments.transfer else []
    options += ["--full"] * arguments.full + (["-k", arguments.k] if arguments.k else [])
    used: list[Share] = []
    rejected: list[Share] = []
    alarms = misses = failed_seeds = 0
    for seed in arguments.seeds:
        report = audit(seed, options, arguments.everything)
        checks = list(checks_of(report))
        failures = [(name, check) for name, check in checks if check["outcome"] != "passed"]
        missed = sum(check["kind"] == "mutation" for _, check in failures)
        alarms, misses = alarms + len(failures) - missed, misses + missed
        failed_seeds += not report["passed"]
        print(f"seed {seed}: {len(checks) - len(failures)} of {len(checks)} checks passed")
        for name, check in failures:
            print(f"  {check['outcome'].upper()} {name}: {check['message']}")
        used += sorted(shares_used(report))[-1:]
        rejected += sorted(shares_of_variants(report))[:1]
        print(f"  largest share used: {max(shares_used(report), default='none')}")
        closest = min(shares_of_variants(report), default="none")
        print(f"  smallest share of a wrong variant: {closest}", flush=True)
    print(f"\n{len(arguments.seeds)} seeds: {alarms} false alarms, {misses} missed mutations")
    print(f"largest share used: {max(used, default='none')}")
    print(f"smallest share of a wrong variant: {min(rejected, default='none')}")
    return 1 if failed_seeds else 0


if __name__ == "__main__":
    raise SystemExit(main())
