"""``drivennet figure``: draw one of the paper's five figures into a file."""

import argparse
import sys
from pathlib import Path

from drivennet.cli._pictures import picture_writer
from drivennet.derivations.model.errors import ParameterError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "number",
        type=int,
        choices=range(1, 6),
        metavar="N",
        help="1: activity, 2: the ground state, 3: the transition, 4: memory, 5: memory over "
        "the phase diagram",
    )
    parser.add_argument(
        "--out", type=Path, metavar="FILE", help="a .png, .pdf or .svg file (default: figureN.png)"
    )
    parser.add_argument(
        "--full", action="store_true", help="simulate at the paper's sizes, which takes minutes"
    )
    parser.add_argument("--transfer", default="tanh", metavar="F", help="a name or a formula in x")
    parser.add_argument("--seed", type=int, default=0, help="the seed of the simulations")


def run(arguments: argparse.Namespace) -> int:
    out = arguments.out or Path(f"figure{arguments.number}.png")
    write = picture_writer("--out", out)
    if arguments.seed < 0:
        raise ParameterError(f"--seed {arguments.seed} is negative; use 0 or more")
    from drivennet.figures import figure  # matplotlib and Numba are slow to import

    drawing = figure(
        arguments.number,
        full=arguments.full,
        transfer=arguments.transfer,
        seed=arguments.seed,
        progress=arguments.full or sys.stderr.isatty(),
    )
    write(drawing)
    print(out)
    return 0
