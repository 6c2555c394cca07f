"""The matrix that is drawn only where it is used, against what a whole one does."""

import numpy as np
import pytest

from drivennet.verification.oracles.plain_reservoirs import GaussianMatrix


def test_it_stays_one_linear_map():
    generator = np.random.default_rng(0)
    matrix, (first, second) = GaussianMatrix(50, generator, 2), generator.normal(size=(2, 50))
    images = matrix @ first, matrix @ second
    assert matrix @ (2 * first - second) == pytest.approx(2 * images[0] - images[1])
    assert not (matrix @ np.zeros(50)).any()


def test_its_entries_are_independent_whatever_it_was_applied_to_before():
    generator, size, draws = np.random.default_rng(1), 3, 2000
    entries = []
    for _ in range(draws):
        matrix = GaussianMatrix(size, generator, size)
        matrix @ np.tanh(matrix @ np.ones(size))
        entries.append(np.concatenate([matrix @ column for column in np.eye(size)]))
    covariance = size * np.transpose(entries) @ entries / draws
    # Five standard errors of a variance.
    assert covariance == pytest.approx(np.eye(size**2), abs=5 * np.sqrt(2 / draws))
