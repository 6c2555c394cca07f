"""An array in a file, known by its header and not yet read."""

from collections.abc import Callable
from dataclasses import dataclass
from math import prod
from typing import Any

from drivennet.derivations.model.errors import ParameterError
from drivennet.files._limits import check_size
from drivennet.files._source import NO_PICKLES
from drivennet.files._wording import shown, sized

_CONTENTS = {
    "O": f"Python objects in a pickle, {NO_PICKLES}",
    "c": "complex numbers; save their real part or their size",
}


@dataclass
class Stored:
    name: str
    shape: tuple[int, ...]
    load: Callable[[], Any]
    bytes_each: int = 8  # in memory
    obstacle: str = ""  # what it holds, if not real numbers
    dimensions: tuple[str, ...] = ()  # the names of its axes, and of the variables that label them
    entries: int | None = None  # of a sparse matrix
    run: dict[str, float] | None = None  # see ``netcdf.run_of``
    unit: str = ""

    @property
    def long_axes(self) -> list[int]:
        return [axis for axis, size in enumerate(self.shape) if size != 1]

    def __str__(self) -> str:
        return f"{shown(self.name, 100)} ({sized(self.shape)})"

    def check(self) -> None:
        if self.obstacle or not prod(self.shape):
            raise self._refusal(self.obstacle or "no numbers")
        numbers = prod(self.shape) if self.entries is None else max(self.entries, *self.shape)
        check_size(numbers, self.bytes_each)

    def read(self) -> Any:
        self.check()
        values = self.load()
        if values.dtype.kind == "c":  # the headers of MATLAB do not tell
            raise self._refusal(_CONTENTS["c"])
        return values

    def _refusal(self, contents: str) -> ParameterError:
        subject = f"variable {shown(self.name, 100)}" if self.name else "it"
        return ParameterError(f"{subject} holds {contents}")


def obstacle_of(dtype: Any) -> str:
    if dtype.kind in "biuf":
        return ""
    return _CONTENTS.get(
        "O" if dtype.hasobject else dtype.kind, "text or other things than numbers"
    )


def checked_sparse(matrix: Any) -> Any:
    """As CSR. SciPy's compiled code trusts the indices, and a damaged file has wrong ones."""
    from scipy import sparse

    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return sparse.csr_array(matrix)
