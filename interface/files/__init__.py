"""The one reader of users' files: series of numbers over time, and matrices."""

from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Series:
    values: np.ndarray
    columns: tuple[str, ...]
    times: np.ndarray | None
    time_name: str | None
    description: str


def read_matrix(path: Any, *, variable: str | None = None) -> Any:
    if str(path).endswith(".npy"):
        return np.load(path, mmap_mode="r")
    return np.loadtxt(path, delimiter=",", ndmin=2)


def read_series(
    path: Any,
    *,
    columns: Any = None,
    variable: str | None = None,
    orientation: str | None = None,
    keep_missing: bool = False,
) -> Series:
    try:
        values = read_matrix(path)
        values = values.reshape(len(values), -1)
        names = tuple(str(number + 1) for number in range(values.shape[1]))
    except ValueError:
        import pandas as pd

        frame = pd.read_csv(path, usecols=columns)
        values, names = frame.to_numpy(float), tuple(frame.columns)
    if names[0] in ("t", "time"):
        return Series(values[:, 1:], names[1:], values[:, 0], names[0], f"{path}: {names[1:]}")
    return Series(values, names, None, None, f"{path}: {len(names)} columns")
