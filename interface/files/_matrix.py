"""Reads a matrix, dense or sparse, without the labels of its rows and columns."""

from typing import Any

import numpy as np

from drivennet.derivations.model.errors import ParameterError
from drivennet.files._gaps import first_gap, incomplete_rows
from drivennet.files._source import Path, check_no_text_options, opened
from drivennet.files._table import Table, counts_up, has_fractions
from drivennet.files._wording import sized
from drivennet.files.arrays import read_array_matrix
from drivennet.files.text import read_text_table


def read_matrix(
    path: Path, *, variable: str | None = None, decimal: str | None = None, lines: str | None = None
) -> Any:
    """Read a matrix from text, or from a NumPy, SciPy, MATLAB, NetCDF or HDF5 file.

    The arguments are those of :func:`read_series`.

    Returns
    -------
    ndarray or scipy.sparse.csr_array
        Sparse if the file is. A vector is one column.

    Raises
    ------
    ParameterError
        If the file is unreadable, too large or ambiguous, or an entry is missing.
    """
    return described_matrix(path, variable=variable, decimal=decimal, lines=lines)[0]


def described_matrix(
    path: Path, *, variable: str | None, decimal: str | None, lines: str | None
) -> tuple[Any, str]:
    """The matrix, and one line on how it was read."""
    with opened(path) as source:
        if source.format == "text":
            table = read_text_table(source.file, variable, decimal, lines, None)
            table, columns = _without_labels(table)
            matrix, notes = _complete(table, columns), table.notes
        else:
            check_no_text_options(source, decimal=decimal, lines=lines)
            matrix, notes = read_array_matrix(source, variable)
            if isinstance(matrix, np.ndarray):
                width = matrix.shape[1]
                _complete(Table(matrix, [""] * width), list(range(width)))
            elif not np.isfinite(matrix.data).all():
                entries = matrix.tocoo()
                first = np.argmin(np.isfinite(entries.data))
                raise ParameterError(
                    f"row {entries.row[first] + 1}, column {entries.col[first] + 1} is "
                    f"{entries.data[first]}; a matrix needs a number in every entry"
                )
    kind = "matrix" if isinstance(matrix, np.ndarray) else "sparse matrix"
    return matrix, "; ".join([f"{source.name}: a {kind} of {sized(matrix.shape)}", *notes])


def _complete(table: Table, columns: list[int]) -> np.ndarray:
    for column in columns:
        if column in table.faults:
            raise ParameterError(table.faults[column])
    matrix = table.take(columns)
    if (rows := incomplete_rows(matrix)).size:
        raise ParameterError(
            f"{first_gap(table, columns, rows)}; a matrix needs a number in every entry, "
            "and 0 where there is no link"
        )
    return matrix


def _without_labels(table: Table) -> tuple[Table, list[int]]:
    columns = sorted(table.numeric() + [column for column in table.empty if table.names[column]])
    if not columns:
        raise ParameterError("it holds no column of numbers")
    values, rows = table.values, len(table.values)
    is_headed_by_count = table.starts_with_count and (
        rows == len(columns) + 1 or (rows > len(columns) > 1 and has_fractions(values[1:]))
    )
    is_headed_by_labels = rows > 2 and np.isnan(values[0, 0]) and not any(table.names)
    if is_headed_by_count or (is_headed_by_labels and set(values[0, 1:]) == set(values[1:, 0])):
        table, rows = table.with_first_row_as_header(), rows - 1
    labels = next(iter(table.labels.values()), None)
    if labels is None and len(columns) > 1:
        first = table.values[:, columns[0]]
        written = [f"{number:.15g}" for number in first]
        has_corner = any(table.names) and table.names[columns[0]] in ("", "Unnamed: 0")
        is_one_more = len(columns) == rows + 1
        if (
            has_corner
            or set(written) == {table.names[column] for column in columns[1:]}
            or (counts_up(first) and (is_one_more or (rows > len(columns) and rows >= 8)))
        ):
            labels, columns = written, columns[1:]
    if labels:
        table.notes.append("the labels of the rows are set aside")
        names = [table.names[column] for column in columns]
        if names != labels and sorted(names) == sorted(set(labels)) == sorted(labels):
            table.notes.append("the columns are put in the order of the rows")
            by_name = dict(zip(names, columns, strict=True))
            columns = [by_name[label] for label in labels]
    return table, columns
