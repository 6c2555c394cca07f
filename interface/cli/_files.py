"""The flags that say how to read a file, for every command that takes one."""

import argparse
import sys

from drivennet.files import Series, read_series


def add_series_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading the file").add_argument
    add("--columns", nargs="+", metavar="NAME", help="names, numbers from 1, or ranges as 2-5")
    add("--variable", metavar="NAME", help="which array of a file that holds several")
    add("--orientation", choices=("time-down", "time-across"), help="which way time runs")


def series_from(path: str, arguments: argparse.Namespace, keep_missing: bool = False) -> Series:
    """Read the file as the flags say, and tell on stderr what was used."""
    given = {name: getattr(arguments, name) for name in ("columns", "variable", "orientation")}
    series = read_series(path, keep_missing=keep_missing, **given)
    print("drivennet:", series.description, file=sys.stderr)
    return series
