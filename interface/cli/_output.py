"""How the commands write numbers, JSON and tables."""

import math
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import Any


def plain(value: Any) -> Any:
    """Numbers and lists that strict JSON can hold, with None for a missing value."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list):
        return [plain(item) for item in value]
    if value == -math.inf:  # an exponent at leak = 1, which JSON has no number for
        return "-inf"
    return None if isinstance(value, float) and not math.isfinite(value) else value


def with_error(value: float, stderr: float | None) -> str:
    """The value down to the second digit of its error."""
    if stderr is None or not (stderr and value and math.isfinite(value + stderr)):
        return f"{value:.4g} +- {math.inf if stderr is None else stderr:.2g}"
    digits = math.floor(math.log10(abs(value))) - math.floor(math.log10(stderr)) + 2
    return f"{float(f'{value:.{max(digits, 1)}g}'):.12g} +- {float(f'{stderr:.2g}'):.12g}"


def print_rows(rows: Iterable[tuple[str, str]]) -> None:
    """Each name with its text beside it, wrapped."""
    for name, text in rows:
        print(textwrap.fill(text, 100, initial_indent=f"{name:<19}", subsequent_indent=" " * 19))


def aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
