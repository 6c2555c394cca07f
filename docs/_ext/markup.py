"""Pieces of MyST Markdown. Whatever comes from a report or the ledger passes through here."""

import re
from collections.abc import Iterable, Sequence

import sympy as sp

from drivennet import _tables
from drivennet._evidence import STATUS_MEANINGS, status_label
from drivennet.derivations.printing import typeset

_KEPT_IN_PROSE = re.compile(r"(\$[^$]+\$|`[^`]+`|(?<![\w*])\*\w[^*$]*\*(?!\w))")
_LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "−0123456789")


def text(value: object) -> str:
    """One line in which no character has a meaning."""
    printable = "".join(c if c.isprintable() else " " for c in str(value))
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", re.sub(r" +", " ", printable))


def figures(value: str) -> str:
    """Like ``text``, with its numbers typeset."""
    escaped = text(_tables.typeset(value))
    return re.sub("[⁻⁰¹²³⁴-⁹]+", lambda power: f"{{sup}}`{power[0].translate(_LOWERED)}`", escaped)


def prose(source: str) -> str:
    """A step's own words, in which only ``$mathematics$``, code and emphasis are markup."""
    paragraphs = (_KEPT_IN_PROSE.split(" ".join(part.split())) for part in source.split("\n\n"))
    return "\n\n".join(
        "".join(piece if index % 2 else text(piece) for index, piece in enumerate(pieces))
        for pieces in paragraphs
    )


def formula(expression: sp.Basic) -> str:
    return f"```{{math}}\n{typeset.display(expression)}\n```"


def status(name: str, basis: str | None = None) -> str:
    colour = name if name in STATUS_MEANINGS else "undecided"
    return f"[{text(status_label(name, basis))}]{{.status-{colour}}}"


def step_link(step_id: str) -> str:
    return f"{{step}}`{step_id}`"


def block(opening: str, parts: Iterable[str]) -> str:
    """A directive, such as ``{container} result``, around other blocks."""
    body = page(parts)
    fence = ":" * (1 + max(map(len, re.findall(r"^:+", body, re.MULTILINE)), default=2))
    return f"{fence}{opening}\n\n{body}{fence}"


def table(header: Sequence[str], rows: Iterable[Sequence[str]], widths: Sequence[int]) -> str:
    items = ("* - " + "\n  - ".join(row) for row in (header, *rows))
    options = f":header-rows: 1\n:class: longtable\n:widths: {' '.join(map(str, widths))}"
    return block(f"{{list-table}}\n{options}", ["\n".join(items)])


def page(parts: Iterable[str]) -> str:
    return "\n\n".join(part for part in parts if part) + "\n"
