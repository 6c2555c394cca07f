"""The packed matrix, its product and the tabulated transfer functions, against plain NumPy."""

import os
import subprocess
import sys

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy import stats

from drivennet.derivations.model.transfer import X, as_transfer
from drivennet.simulation.engines.dense import DenseEngine
from drivennet.simulation.engines.product import encode
from drivennet.simulation.engines.weights import PackedMatrix, draw_matrix, rounded_quantiles
from drivennet.simulation.jacobian import coupling_matrix
from drivennet.simulation.machine.team import Team
from drivennet.simulation.transfer_table import curve_of


def multiply(engine, vectors):
    for row, vector in enumerate(vectors):
        encode(vector, engine.operands, row)
    engine.multiply()
    return engine.operands.out[:, : engine.matrix.n]


# The rounding of an operand, with a margin of about ten for the sum and for the largest entry.
@pytest.mark.parametrize(
    ("precision", "tolerance"), [("int8", 3e-4), ("float32", 1e-5), ("float64", 2e-14)]
)
@pytest.mark.parametrize("n", [2, 63, 65, 513, 1100])
def test_the_product_matches_numpy_for_every_grouping_of_vectors(n, precision, tolerance):
    matrix = draw_matrix(n, 1, 0, precision)
    vectors = np.random.default_rng(n).standard_normal((7, n))
    products = multiply(DenseEngine(matrix, 7, Team(1)), vectors)
    assert np.abs(products - vectors @ matrix.to_array().T).max() < tolerance


@pytest.mark.parametrize("precision", ["int8", "float32"])
def test_packing_keeps_every_entry_in_its_place(precision):
    entries = np.random.default_rng(0).integers(-127, 128, (131, 131))
    assert np.array_equal(PackedMatrix.from_array(entries, precision).entries(), entries)


_EXACT_INTEGERS = """
import numpy as np
from drivennet.simulation.engines.product import add_products
from drivennet.simulation.engines.weights import PackedMatrix
rng = np.random.default_rng(0)
weights, codes = rng.integers(-127, 128, (1088, 1088)), rng.integers(-32767, 32768, (7, 1088))
weights[0], codes[0], codes[6] = 127, 32767, -32767  # sums that overflow 32 bits twice over
out, tickets = np.zeros((7, 1088)), np.zeros(1, np.int64)
panels = PackedMatrix.from_array(weights, "int8").panels
add_products(panels, 1088, codes.astype(np.int16), np.ones(7), out, tickets, False)
print(np.array_equal(out, codes @ weights.T))
"""


@pytest.mark.parametrize(
    "processor",
    [{}, {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}],
    ids=["host", "plain"],
)
def test_integer_sums_are_exact_with_and_without_wide_vector_instructions(processor):
    command = [sys.executable, "-Pc", _EXACT_INTEGERS]
    assert subprocess.check_output(command, env=os.environ | processor, text=True) == "True\n"


def test_rounding_errors_do_not_add_up_and_shrink_with_the_change():
    matrix, rng = draw_matrix(100, 1, 0, "int8"), np.random.default_rng(1)
    engine = DenseEngine(matrix, 1, Team(1))
    for _ in range(5000):
        multiply(engine, rng.standard_normal((1, 100)))
    for _ in range(4):
        vector = 1 + 1e-7 * rng.standard_normal((1, 100))
        product = multiply(engine, vector)
    # 16 bits of a change of 5e-7; rounding the vector itself would leave 1e-5.
    assert np.abs(product - vector @ matrix.to_array().T).max() < 5e-11


def test_drawn_weights_have_mean_zero_and_variance_exactly_one_over_n():
    levels = rounded_quantiles().astype(float) * draw_matrix(50, 0, 0, "int8").unit
    assert levels.sum() == pytest.approx(0, abs=1e-9)
    assert 50 * np.mean(levels**2) == pytest.approx(1, rel=1e-14)
    # Cutting the tails at 4.3 deviations takes about 1e-3 from the kurtosis.
    assert stats.kurtosis(levels) == pytest.approx(0, abs=3e-3)


def test_full_precision_weights_are_gaussian_and_independent_of_their_transposes():
    matrix = coupling_matrix(301, 2, precision="float64") * 301**0.5
    assert not matrix.diagonal().any()
    upper = np.triu_indices(301, 1)
    assert stats.kstest(np.r_[matrix[upper], matrix.T[upper]], "norm").pvalue > 1e-4
    assert stats.pearsonr(matrix[upper], matrix.T[upper]).pvalue > 1e-4


def test_a_seed_gives_one_network_in_every_precision():
    rounded, full = (coupling_matrix(301, 2, precision=name) for name in ("int8", "float64"))
    # Rounding to steps of 1/29 deviation leaves an error of step / sqrt(12).
    assert np.std(rounded - full) * 301**0.5 == pytest.approx(1 / 29 / 12**0.5, rel=0.1)
    assert not np.array_equal(rounded, coupling_matrix(301, 2, network=1))


@pytest.mark.parametrize(
    "transfer", ["tanh", "softplus", "relu", "Max(-1/3, Min(1/3, x))", "sin(200*x)"]
)
@pytest.mark.parametrize("order", [0, 1])
def test_a_curve_is_its_formula_inside_the_table_beside_kinks_and_far_outside(transfer, order):
    transfer = as_transfer(transfer)
    beside_kinks = np.add.outer([0, 1 / 3, 32], [-1e-3, -1e-9, 1e-9, 1e-3]).ravel()
    x = np.r_[3 * np.random.default_rng(0).standard_normal(100), beside_kinks, -1000, 1000]
    formula = sp.lambdify(X, transfer.derivative(order), "mpmath")
    with mpmath.workdps(30):
        expected = np.array([float(formula(mpmath.mpf(value))) for value in x])
    # The table's own limit is 1e-13; rounding 200 x costs the sine up to 2e-13 of its amplitude.
    scale = np.maximum(np.abs(expected), np.abs(expected[:100]).max())
    assert np.all(np.abs(curve_of(transfer, order)(x) - expected) <= 5e-13 * scale)


def test_a_tiny_argument_keeps_its_relative_accuracy():
    x = 10.0 ** np.arange(-250, -2, 7)
    np.testing.assert_allclose(curve_of(as_transfer("tanh"), 0)(x), np.tanh(x), rtol=1e-12)
