"""Rewords the library's messages, which name Python's keywords, for a command's flags."""

import argparse
import re
import shlex
from collections.abc import Mapping

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_TOKEN = re.compile(
    rf"(?<!\w)(?:{_QUOTED})"  # a user's text, which stays as it is
    rf"|(?<![\w./\\-])(?P<name>[a-z][a-z_]*)(?![\w/\\]|\.\w)(?:\[(?P<index>\d+)\])?"
    rf"(?P<equals>=(?P<value>{_QUOTED}|\[[^\]]*\]|[\w.+/-]*\w)?)?"
)
_COORDINATES = ("g", "sigma")  # "at g=2, sigma=0.5" is a place, in any language


def flags_of(parser: argparse.ArgumentParser) -> dict[str, str]:
    """The flag for each keyword that this command takes."""
    flags = {each.dest: each.option_strings[0] for each in parser._actions if each.option_strings}
    return flags | ({"client": flags["scheduler"]} if "scheduler" in flags else {})


def with_flags(message: str, flags: Mapping[str, str]) -> str:
    """``state=1`` becomes ``--state 1``. A keyword that has no flag is said to be Python's."""

    def reworded(match: re.Match[str]) -> str:
        name, value = match["name"], match["value"]
        if name == "stationary_states":
            return f"Python's drivennet.{name}"
        if name not in flags:
            return f"{match[0]} in Python" if match["equals"] and not value else match[0]
        if not match["equals"]:
            is_no_word = "_" in name or name == "rng"
            return flags[name] if is_no_word and not match["index"] else match[0]
        if name in _COORDINATES and match.start():
            return match[0]
        if match["index"]:
            return f"{value} in {flags[name]}"
        return f"{flags[name]} {_typed(value)}" if value else flags[name]

    return _TOKEN.sub(reworded, message)


def _typed(value: str) -> str:
    if value.startswith("["):
        return value[1:-1].replace(",", "")
    is_quoted = value[0] in "'\""
    return value[1:-1] if is_quoted and shlex.quote(value[1:-1]) == value[1:-1] else value
