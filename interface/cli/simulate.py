"""``drivennet simulate``: simulate a network and print the theory beside it."""

import argparse
import sys

import drivennet
from drivennet.cli import _runs
from drivennet.derivations.model.errors import DrivennetError


def configure(parser: argparse.ArgumentParser) -> None:
    _runs.add_options(parser)


def run(arguments: argparse.Namespace) -> int:
    keywords = _runs.keywords_of(arguments)
    dataset = drivennet.sweep(progress=sys.stderr.isatty() and not arguments.quiet, **keywords)
    notes = dataset["simulation_note"].values.ravel().tolist()
    if all(notes):
        raise DrivennetError(notes[0])
    print(_runs.report(dataset, arguments))
    return 0
