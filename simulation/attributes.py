"""How a run's arguments are stored, so that they read back from a file as what they were."""

import hashlib
import re
from collections.abc import Mapping
from importlib import metadata
from typing import Any

import numpy as np

# The newest format. A file takes the oldest that holds it, so that older releases can resume it.
FORMAT = 2
_OPTIONS_OF_FORMAT_2 = ("leak", "correlation_time", "record_weights", "record_final_state")
_LIST_OF_ONE = re.compile(r"\[(\d+)\]")


def stored_list(array: np.ndarray) -> Any:
    """A list of one unit becomes text, ``"[3]"``: NetCDF would read it back as the count 3."""
    return str(array.tolist()) if array.shape == (1,) else array[()]


def read_list(value: Any) -> Any:
    """Undo ``stored_list``. Any other value is returned as it is."""
    if isinstance(value, str) and (found := _LIST_OF_ONE.fullmatch(value)):
        return [int(found[1])]
    return value


def format_of(attributes: Mapping[str, Any]) -> int:
    has_text = isinstance(attributes.get("record"), str)
    return 2 if has_text or any(name in attributes for name in _OPTIONS_OF_FORMAT_2) else 1


def digest_of(array: np.ndarray) -> str:
    digest = hashlib.sha256()
    for row in np.atleast_2d(array):
        digest.update(row.astype("<f8").tobytes())
    return digest.hexdigest()


def version() -> str:
    try:
        return metadata.version("drivennet")
    except metadata.PackageNotFoundError:
        return "unknown"
