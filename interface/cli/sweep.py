"""``drivennet sweep``: simulate a grid of (g, sigma) into a NetCDF file."""

import argparse
import sys

import drivennet
from drivennet.cli import _runs


def configure(parser: argparse.ArgumentParser) -> None:
    _runs.add_options(parser)
    add = parser.add_argument
    add("--out", required=True, metavar="FILE", help="the NetCDF file; the same command resumes it")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler, as tcp://HOST:PORT")
    add("--batch", type=int, help="how many points run, and finish, together (default: up to 32)")


def run(arguments: argparse.Namespace) -> int:
    keywords = _runs.keywords_of(arguments)
    try:
        dataset = drivennet.sweep(
            out=arguments.out,
            client=arguments.scheduler,
            batch=arguments.batch,
            progress=not arguments.quiet,
            **keywords,
        )
    except KeyboardInterrupt:
        print("drivennet: interrupted; the same command resumes the sweep", file=sys.stderr)
        return 130
    print(_runs.report(dataset, arguments, out=arguments.out))
    return 0
