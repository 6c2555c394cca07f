"""How a run's arguments are stored, so that they read back from a file as what they were."""

import hashlib
import re
from collections.abc import Mapping
from importlib import metadata
from typing import Any

import numpy as np

from drivennet.derivations.model.arrays import plain

# The newest format. A file takes the oldest that holds it, so that older releases can resume it.
FORMAT = 3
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
    if "signal_sha256" in attributes or attributes.get("engine") == "sparse":
        return 3
    has_text = isinstance(attributes.get("record"), str)
    return 2 if has_text or any(name in attributes for name in _OPTIONS_OF_FORMAT_2) else 1


def digest_of(array: Any) -> str:
    """Of all entries, zeros included, row by row."""
    digest, rows = hashlib.sha256(), array if array.ndim == 2 else array[None]
    for first in range(0, rows.shape[0], size := max(2**16 // rows.shape[1], 1)):
        digest.update(plain("weights", rows[first : first + size]).astype("<f8").tobytes())
    return digest.hexdigest()


def digest_of_links(matrix: Any) -> str:
    """Of a sparse matrix in canonical form."""
    digest = hashlib.sha256()
    for indices in (matrix.shape, matrix.indptr, matrix.indices):
        digest.update(np.asarray(indices, "<i8").tobytes())
    digest.update(matrix.data.astype("<f8").tobytes())
    return digest.hexdigest()


def version() -> str:
    try:
        return metadata.version("drivennet")
    except metadata.PackageNotFoundError:
        return "unknown"
