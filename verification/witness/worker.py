"""A process that runs the jobs it reads from its input, and ends when that input does.

It is a process and not a thread because planting a fault changes the simulator for everyone in it.
"""

import os
import pickle
import sys
import warnings
from contextlib import suppress

from drivennet.verification.witness.experiment import attempt


def main() -> None:
    # Whatever a library prints must not get among the results.
    results = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    with suppress(EOFError):
        while True:
            job, filters = pickle.load(sys.stdin.buffer)
            # A warning must mean the same whichever process takes the job.
            with warnings.catch_warnings():
                warnings.filters[:] = filters  # type: ignore[index]
                pickle.dump(attempt(job), results)
            results.flush()


if __name__ == "__main__":
    main()
