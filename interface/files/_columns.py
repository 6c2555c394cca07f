"""Finds the columns that a user asks for, by name, number or range."""

import re
from collections.abc import Iterable, Iterator

from drivennet.derivations.model.errors import ParameterError
from drivennet.files._table import Table
from drivennet.files._wording import counted, listing, shown

Columns = str | int | Iterable[str | int]


def words_of(columns: Columns) -> list[str]:
    is_list = isinstance(columns, Iterable) and not isinstance(columns, str)
    return [str(word) for word in columns] if is_list else [str(columns)]  # type: ignore[union-attr]


def chosen_columns(table: Table, words: list[str]) -> list[int]:
    """Numbers count from 1, except where the file names its columns by numbers."""
    by_name: dict[str, list[int]] = {}
    for column, name in enumerate(table.names):
        if name:
            by_name.setdefault(name, []).append(column)
    are_numbered = any(name.isdecimal() for name in by_name)

    def find(word: str) -> Iterator[int]:
        found = by_name.get(word)
        if not found and not word.isdecimal():
            alike = (name for name in by_name if name.casefold() == word.casefold())
            found = [column for name in alike for column in by_name[name]]
        if found and len(found) > 1:
            numbers = listing(str(column + 1) for column in found)
            raise ParameterError(
                f"the columns {numbers} are all named {shown(word)}; give numbers in columns="
            )
        if found:
            yield found[0]
        elif "," in word:
            for part in filter(None, map(str.strip, word.split(","))):
                yield from find(part)
        elif (ends := re.fullmatch(r"(\d{1,9})[-:](\d{1,9})", word)) and (
            numbers_ := range(int(ends[1]), int(ends[2]) + 1)
        ):
            for number in numbers_:
                yield from find(str(number))
        elif re.fullmatch(r"\d{1,9}", word) and not are_numbered and 0 < int(word) <= width:
            yield int(word) - 1
        else:
            rule = (
                "their names" if are_numbered else "names, numbers from 1, or a range such as 1-2"
            )
            raise ParameterError(
                f"it has no column {shown(word)}, but {counted(width, 'column')} "
                f"({listing(map(table.shown, range(width)), 12)}); in columns= give {rule}"
            )

    width = len(table.names)
    chosen = [column for word in words for column in find(word.strip())]
    if not chosen or len(set(chosen)) < len(chosen):
        raise ParameterError(f"columns= names {'a column twice' if chosen else 'no column'}")
    return chosen
