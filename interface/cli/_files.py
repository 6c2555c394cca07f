"""The flags that say how to read a file, for every command that takes one."""

import argparse
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from drivennet.cli._wording import with_flags
from drivennet.derivations.model.errors import ParameterError
from drivennet.files import Series, read_series
from drivennet.files._matrix import described_matrix

_OF_ANY_FILE: dict[str, dict[str, Any]] = {
    "variable": {"metavar": "NAME", "help": "the array, in a file of several, or a slice as x[0]"},
    "decimal": {"choices": ("point", "comma"), "help": "the decimal mark, in a text file"},
    "lines": {"metavar": "FIRST:LAST", "help": "the lines of a text file, as 3:500 or 3: or :500"},
}
_OF_SERIES: dict[str, dict[str, Any]] = {
    "columns": {
        "nargs": "+",
        "action": "extend",
        "metavar": "NAME",
        "help": "names, numbers from 1, or ranges as 2-5 (default: all that hold a signal)",
    },
    "orientation": {"choices": ("time-down", "time-across"), "help": "which way time runs"},
    "missing": {"choices": ("interpolate", "drop"), "help": "fill gaps, or leave their rows out"},
    "empty_rows": {"choices": ("skip", "missing"), "help": "whether an empty row is a gap"},
    **_OF_ANY_FILE,
}


def add_series_flags(
    parser: argparse.ArgumentParser, title: str = "reading the file", keep_missing: bool = False
) -> None:
    group = parser.add_argument_group(title)
    parser.set_defaults(missing=None)
    for name, details in _OF_SERIES.items():
        if not (keep_missing and name == "missing"):
            group.add_argument(_flag(name), **details)


def series_from(path: str, arguments: argparse.Namespace, keep_missing: bool = False) -> Series:
    """Read the file as the flags say, and tell on stderr what was used."""
    given = {name: getattr(arguments, name) for name in _OF_SERIES}
    flags = {name: _flag(name) for name in _OF_SERIES}
    with _reworded(flags):
        series = read_series(path, keep_missing=keep_missing, **given)
    print("drivennet:", with_flags(series.description, flags), file=sys.stderr)
    return series


def optional_series(name: str, arguments: argparse.Namespace) -> Series | None:
    """The series in the file that the flag ``name`` gives, if it is given."""
    if (path := getattr(arguments, name)) is not None:
        return series_from(path, arguments)
    _check_unused(name, list(_OF_SERIES), arguments)
    return None


def add_matrix_flags(parser: argparse.ArgumentParser, name: str, help: str) -> None:
    """A command may take several matrices, so these flags start with the matrix's own."""
    group = parser.add_argument_group(f"the file of {_flag(name)}")
    group.add_argument(_flag(name), metavar="FILE", help=help)
    for option, details in _OF_ANY_FILE.items():
        group.add_argument(_flag(f"{name}_{option}"), **details)


def optional_matrix(name: str, arguments: argparse.Namespace) -> Any:
    keys = {option: f"{name}_{option}" for option in _OF_ANY_FILE}
    if (path := getattr(arguments, name)) is None:
        _check_unused(name, list(keys.values()), arguments)
        return None
    flags = {option: _flag(key) for option, key in keys.items()}
    with _reworded(flags):
        matrix, description = described_matrix(
            path, **{option: getattr(arguments, key) for option, key in keys.items()}
        )
    print("drivennet:", with_flags(description, flags), file=sys.stderr)
    return matrix


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _check_unused(name: str, options: list[str], arguments: argparse.Namespace) -> None:
    for option in options:
        if getattr(arguments, option) is not None:
            raise ParameterError(f"{_flag(option)} is for the file of {_flag(name)}; give that too")


@contextmanager
def _reworded(flags: Mapping[str, str]) -> Iterator[None]:
    try:
        yield
    except ParameterError as error:
        raise ParameterError(with_flags(str(error), flags)) from error
