"""Holds diagnose against simulated networks, and prints the figures of docs/recordings.md."""

import argparse
from pathlib import Path

import pandas as pd

from benchmarks.diagnosis_calibration import tables, trials
from benchmarks.diagnosis_calibration.networks import SETS, network
from drivennet.simulation.progress import Progress
from drivennet.simulation.settings import DivergenceError


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.diagnosis_calibration", description=__doc__
    )
    add = parser.add_argument
    add("--set", choices=SETS, default="held-out", help="change estimators only on tuning")
    add("--networks", type=int, default=240, help="how many (default: 240)")
    add("--size", type=int, help="of every network, from 100 (default: 1,000 to 2,000 units)")
    add("--keep", type=Path, metavar="FOLDER", help="keep the recordings here for a rerun")
    add("--no-pieces", action="store_true", help="leave out how much data a verdict takes")
    add("--csv", type=Path, metavar="FILE", help="write each diagnosis here as well")
    given = parser.parse_args()
    if given.networks < 1:
        parser.error("--networks must be 1 or more")

    free, told, pieces = [], [], []
    with Progress(None, given.networks) as progress:
        for seed in range(SETS[given.set], SETS[given.set] + given.networks):
            progress.add(1)
            try:
                drawn = network(seed, given.keep, given.size)
            except DivergenceError:  # a small relu network can, below the large one's limit
                print(f"Left out: seed {seed}, whose activity runs away.")
                continue
            free.append(trials.whole(drawn, told_the_time_constant=False))
            told.append(trials.whole(drawn, told_the_time_constant=True))
            pieces += [] if given.no_pieces else trials.pieces(drawn)
    rows = {"free": pd.DataFrame(free), "told": pd.DataFrame(told), "piece": pd.DataFrame(pieces)}
    tables.verdicts(rows["free"])
    tables.widths(rows["free"], rows["told"])
    if pieces:
        tables.amounts(rows["piece"])
    if given.csv:
        pd.concat(rows, names=["trial", "row"]).to_csv(given.csv)


if __name__ == "__main__":
    main()
