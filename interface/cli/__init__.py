"""The ``drivennet`` command. Each subcommand is a module with ``configure`` and ``run``."""

import argparse
import os
import re
import sys
import warnings
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from typing import NoReturn

from drivennet import __version__
from drivennet.cli._wording import flags_of, with_flags
from drivennet.derivations.model.errors import DrivennetError, ParameterError

_COMMANDS = {
    "audit": "check every step of the theory, symbolically, numerically and by simulation",
    "solve": "print the regime and every scalar result at one point",
    "explain": "show a step: its statement, derivation, premises and evidence",
    "simulate": "simulate a network and print the theory beside it",
    "sweep": "simulate a grid of (g, sigma) into a NetCDF file",
    "figure": "draw one of the paper's five figures",
    "reservoir": "find an echo state network's edge of chaos, for your signal",
    "diagnose": "tell from a recording whether its network is chaotic",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ParameterError(f"{message} (see '{self.prog} --help')")


def _dispatch(words: Sequence[str]) -> int:
    parser = _Parser(prog="drivennet", description="Noise-driven random neural networks.")
    parser.add_argument("--version", action="version", version=f"drivennet {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        # Only the chosen command's module is imported, which keeps --help quick.
        if words and words[0] == name:
            module = import_module(f"{__name__}.{name}")
            module.configure(command)
            command.set_defaults(run=module.run, flags=flags_of(command))
    arguments = parser.parse_args(_attach_values(words))

    @cache  # two parts of a command may have the same doubt
    def show(message: str) -> None:
        print("drivennet: warning:", with_flags(message, arguments.flags), file=sys.stderr)

    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda warning, *_: show(str(warning))
            return int(arguments.run(arguments))
    except DrivennetError as error:
        raise DrivennetError(with_flags(str(error), arguments.flags)) from error


def _attach_values(words: Sequence[str]) -> list[str]:
    """Keep argparse from reading a flag in ``--transfer -tanh(x)`` or ``--bias -1e-3``."""
    joined: list[str] = []
    for word in words:
        flag = joined[-1] if joined else ""
        is_number = re.fullmatch(r"--[a-z-]+ -[\d.]+[eE][-+]?\d+", f"{flag} {word}")
        if is_number or (flag == "--transfer" and not word.startswith("--")):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    try:
        return _dispatch(sys.argv[1:] if argv is None else argv)
    except BrokenPipeError:
        # The reader has left; without this Python complains again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (DrivennetError, OSError) as error:
        print("drivennet: error:", " ".join(str(error).split()), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("drivennet: interrupted", file=sys.stderr)
        return 130
