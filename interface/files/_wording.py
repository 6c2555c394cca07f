"""How the reader's messages show what a file holds."""

from collections.abc import Iterable, Sequence
from typing import Any

from drivennet.derivations.model.errors import ParameterError


def shown(text: str, most: int = 40) -> str:
    """Short, and in quotes with control characters escaped: a file must not steer the terminal."""
    return repr(text if len(text) <= most else text[: most - 3] + "...")


def listing(items: Iterable[str], most: int = 6) -> str:
    words = list(items)
    return ", ".join(words if len(words) <= most else [*words[: most - 2], "...", words[-1]])


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def sized(shape: Sequence[int]) -> str:
    return " x ".join(map(str, shape)) or "1"


def check_choice(name: str, value: Any, *choices: str) -> None:
    if value is not None and not (isinstance(value, str) and value in choices):
        raise ParameterError(
            f"{name}={shown(str(value))} is not known; give {' or '.join(map(repr, choices))}"
        )
