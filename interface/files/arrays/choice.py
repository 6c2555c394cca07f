"""Chooses the array to read among those of a file, and the slice of it."""

import re
from dataclasses import replace
from math import prod

from drivennet.derivations.model.errors import ParameterError
from drivennet.files._times import is_time_name
from drivennet.files._wording import listing, shown, sized
from drivennet.files.arrays.stored import Stored


def chosen_array(arrays: list[Stored], variable: str | None, as_matrix: bool) -> Stored:
    """It has at most two axes that are longer than 1."""
    chosen = _unasked(arrays, as_matrix) if variable is None else _asked(arrays, str(variable))
    if len(chosen.long_axes) > 2 and not chosen.obstacle:
        kept = chosen.long_axes[-2:]
        index = ",".join(":" if axis in kept else "0" for axis in range(len(chosen.shape)))
        axes = f" ({listing(map(shown, chosen.dimensions))})" * any(chosen.dimensions)
        raise ParameterError(
            f"the array is {sized(chosen.shape)}{axes}, and a table has two axes; take a slice, "
            f"counted from 0, as with variable={shown(f'{chosen.name}[{index}]', 200)}"
        )
    return chosen


def last_name(name: str) -> str:
    return name.rpartition("/")[2]


def is_time(array: Stored) -> bool:
    return is_time_name(last_name(array.name)) and len(array.long_axes) == 1


def _unasked(arrays: list[Stored], as_matrix: bool) -> Stored:
    ours = "weights" if as_matrix else "trajectory"
    for each in arrays:
        if each.run is not None and each.name == ours:
            return each
    numeric = [each for each in arrays if not each.obstacle and prod(each.shape) > 1]
    found = [each for each in numeric if each.dimensions != (each.name,) and not is_time(each)]
    if as_matrix:
        found = [each for each in found if len(each.long_axes) > 1] or found
    if len(found) == 1 or len(arrays) == 1:
        return (found or arrays)[0]
    if not found:
        causes = (f"{shown(each.name)} holds {each.obstacle}" for each in arrays if each.obstacle)
        raise ParameterError(f"it holds no array of numbers: {listing(causes, 4) or _all(arrays)}")
    several = "" if as_matrix else ", or several vectors with columns="
    raise ParameterError(
        f"it holds {len(found)} arrays: {_all(found)}; choose one, as with "
        f"variable={shown(max(found, key=lambda each: prod(each.shape)).name, 200)}"
        + several
        * (sum(len(each.long_axes) == 1 for each in found) > 1)
    )


def _all(arrays: list[Stored]) -> str:
    return listing((str(each) for each in arrays if each.name), 12) or "it has no named variables"


def named(arrays: list[Stored], name: str) -> Stored | None:
    """By its path, where MATLAB's dots may stand for slashes, or by its last part alone."""
    for found in (
        [each for each in arrays if each.name == name.lstrip("/")],
        [each for each in arrays if each.name == name.replace(".", "/")],
        [each for each in arrays if last_name(each.name) == name],
    ):
        if len(found) == 1:
            return found[0]
    return None


def _asked(arrays: list[Stored], variable: str) -> Stored:
    if whole := named(arrays, variable):
        return whole
    parts = re.fullmatch(r"(.*)\[([\d:, ]+)\]", variable[:300])
    whole = named(arrays, parts[1]) if parts else None
    if not parts or not whole:
        raise ParameterError(
            f"variable={shown(variable, 100)} is none of its arrays: {_all(arrays)}"
        )
    words = re.findall(r"\d+|:", parts[2])
    words += [":"] * (len(whole.shape) - len(words))
    if len(words) > len(whole.shape) or any(
        word != ":" and int(word) >= size for word, size in zip(words, whole.shape, strict=True)
    ):
        raise ParameterError(
            f"variable={shown(variable)} lies outside the array, which is {sized(whole.shape)}; "
            "count from 0"
        )
    # The axes stay, with length 1, and so keep their names.
    index = tuple(slice(None) if w == ":" else slice(int(w), int(w) + 1) for w in words)
    shape = tuple(size if w == ":" else 1 for w, size in zip(words, whole.shape, strict=True))
    return replace(whole, name=variable, shape=shape, load=lambda: whole.read()[index])
