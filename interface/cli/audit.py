"""``drivennet audit``."""

import argparse

from drivennet.verification.harness import report, table
from drivennet.verification.harness.runner import run_audit


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--json", metavar="FILE", help="also write the report to FILE")
    add(
        "--seed", type=int, default=0, help="seed of the simulations and drawn examples (default 0)"
    )
    add("--full", action="store_true", help="the paper's sizes, more examples, tighter tolerances")
    add("--transfer", metavar="FORMULA", help="audit the general steps for this transfer function")
    add("--step", action="append", default=[], help="only this step or equation; may be repeated")
    add("--fatal-warnings", action="store_true", help="a check crashes on any warning, as in CI")


def run(arguments: argparse.Namespace) -> int:
    destination = report.destination(arguments.json)
    result = run_audit(
        arguments.step, arguments.seed, arguments.full, arguments.transfer, arguments.fatal_warnings
    )
    try:
        if destination is not None:
            report.write_report(result, destination)
    finally:
        print("\n".join(table.render(result)))
    return 0 if result["passed"] else 1
