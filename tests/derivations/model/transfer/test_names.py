"""The names of PyTorch and JAX mean what they mean there."""

import json
from pathlib import Path

import pytest

from drivennet.derivations.model.errors import ParameterError
from drivennet.derivations.model.transfer import NAMES, X, as_transfer

LIBRARIES = json.loads((Path(__file__).parent / "library_values.json").read_text())


@pytest.mark.parametrize("name", LIBRARIES["values"])
def test_a_name_has_its_librarys_values(name):
    transfer = as_transfer(name)
    found = [float(transfer.expression.subs(X, at)) for at in LIBRARIES["x"]]
    # The libraries round terms of size up to 7, which cancel in the tail of gelu.
    assert found == pytest.approx(LIBRARIES["values"][name], rel=1e-15, abs=2e-15)
    if name != "jax.nn.gelu":
        assert as_transfer(name.split(".", 2)[2]) == transfer


@pytest.mark.parametrize(
    ("spelling", "meant"),
    [
        ("gelu", "torch.nn.GELU"),
        ("gelu_tanh", "jax.nn.gelu"),
        ("jax.nn.gelu(x, approximate=False)", "gelu"),
        ("torch.nn.functional.leaky_relu", "Leaky ReLU"),
        ("F.leaky_relu(x, 0.2)", "nn.LeakyReLU(0.2)"),
        ("ReLU()", NAMES["relu"]),
        ("sigmoid", NAMES["logistic"]),
        ("hardtanh", NAMES["hard_tanh"]),
        ("Softplus(beta=1.0, threshold=20.0)", NAMES["softplus"]),
    ],
)
def test_spellings(spelling, meant):
    assert as_transfer(spelling) == as_transfer(meant)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("softmax", "mixes the units"),
        ("LogSoftmax(dim=1)", "mixes the units"),
        ("jax.nn.standardize", "mixes the units"),
        ("tanh(glu(x))", "glu mixes the units"),
        ("Dropout", "is random"),
        ("Hardshrink", "jumps by 0.5 at x = -0.5"),
        ("Threshold(0.1, 20)", "jumps by 19.9"),
        ("threshold", "give x, threshold, value"),
        ("Softplus(threshold=5)", "jumps by 0.00672 at x = 5"),
    ],
)
def test_what_is_no_transfer_function_is_refused_with_its_cause(name, cause):
    with pytest.raises(ParameterError, match=cause):
        as_transfer(name)
