"""What every format is read into: numbers in rows and columns, with what the file says of them."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from drivennet.files._wording import shown


class Clock(NamedTuple):
    name: str
    times: np.ndarray
    column: int | None = None
    unit: str = ""


@dataclass
class Table:
    """The dictionaries are by column. A cell that holds no number is NaN in ``values``."""

    values: np.ndarray
    names: list[str]  # "" for a column without one
    notes: list[str] = field(default_factory=list)  # how it was read, for the description
    labels: dict[int, list[str]] = field(default_factory=dict)
    dates: dict[int, list[str]] = field(default_factory=dict)
    faults: dict[int, str] = field(default_factory=dict)  # the error, should the column be used
    empty: set[int] = field(default_factory=set)
    lines: np.ndarray | None = None  # of each row, in a text file
    starts_with_count: bool = False  # the first row reads 0,1,2 or 1,2,3, and may be a header
    time: Clock | None = None  # kept apart from the columns
    is_transposed: bool = False
    run: dict[str, float] = field(default_factory=dict)  # as in ``Series``

    def numeric(self) -> list[int]:
        others = self.labels.keys() | self.dates.keys() | self.empty
        return [column for column in range(len(self.names)) if column not in others]

    def name(self, column: int) -> str:
        return self.names[column] or str(column + 1)

    def shown(self, column: int) -> str:
        return shown(self.names[column]) if self.names[column] else str(column + 1)

    def place(self, row: int, column: int) -> str:
        if self.is_transposed:
            return f"sample {row + 1} of row {self.shown(column)}"
        where = f"row {row + 1}" if self.lines is None else f"line {self.lines[row]}"
        return f"{where}, column {self.shown(column)}"

    def take(self, columns: list[int]) -> np.ndarray:
        """Neighbouring columns are a view, so that a large array is not copied."""
        if columns == list(range(columns[0], columns[-1] + 1)):
            return self.values[:, columns[0] : columns[-1] + 1]
        return self.values[:, columns]

    def with_first_row_as_header(self) -> "Table":
        assert self.lines is not None
        return replace(
            self,
            values=self.values[1:],
            names=["" if np.isnan(number) else f"{number:.15g}" for number in self.values[0]],
            lines=self.lines[1:],
            labels={column: cells[1:] for column, cells in self.labels.items()},
            dates={column: cells[1:] for column, cells in self.dates.items()},
            starts_with_count=False,
        )


def counts_up(numbers: np.ndarray) -> bool:
    """Whether these are 0, 1, 2, ... or 1, 2, 3, ..."""
    return numbers[0] in (0, 1) and bool(np.all(numbers == np.arange(len(numbers)) + numbers[0]))


def has_fractions(values: np.ndarray) -> bool:
    first = values[:100]
    return bool(np.any(first[np.isfinite(first)] % 1))
