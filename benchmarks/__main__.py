"""``python -m benchmarks [SUITE ...]``: every ratio to its baseline, in one run."""

import argparse
import os
import subprocess
import sys

SUITES = ("theory", "simulation", "reservoir", "diagnosis")
# These pin NumPy to an older BLAS kernel, which would flatter us.
_BLAS_PINS = ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=" or ".join(SUITES))
    suites = parser.parse_args().suites or SUITES
    if unknown := set(suites) - set(SUITES):
        parser.error(f"no suite {', '.join(sorted(unknown))}; choose {' or '.join(SUITES)}")
    environment = {name: value for name, value in os.environ.items() if name not in _BLAS_PINS}
    # A process each, so that one suite's threads and memory do not disturb the other.
    runs = [
        subprocess.run([sys.executable, "-m", f"benchmarks.{suite}"], env=environment)
        for suite in suites
    ]
    return int(any(run.returncode for run in runs))


if __name__ == "__main__":
    raise SystemExit(main())
