"""A callable is traced to a formula and compared with it, or refused with the reason."""

import functools
import itertools
import math
import pickle
import sys
from math import exp
from types import SimpleNamespace

import numpy as np
import pytest
import sympy as sp
from scipy import special

from drivennet.derivations.model.errors import ParameterError
from drivennet.derivations.model.transfer import X, as_transfer

THRESHOLD = "x/(1 - exp(-x))"


def masked(x):
    rate = np.zeros_like(x)
    rate[x > 0] = x[x > 0]
    return rate


def guarded(x):
    if abs(x) < 1e-9:
        return 1.0
    return x / (1 - exp(-x))


def converting(x, gain=2):
    return np.tanh(gain * np.asarray(x, dtype=float))


def looping(x):
    while x > 1:
        x = x / 2
    return x


def same(first, second):
    first, second = as_transfer(first), as_transfer(second)
    return (first.kinks, first.pieces) == (second.kinks, second.pieces)


@pytest.mark.parametrize(
    ("function", "text"),
    [
        (np.tanh, "tanh"),
        (sp.tanh, "tanh"),
        (math.tanh, "tanh"),
        (special.expit, "logistic"),
        (special.erf, "erf(x)"),
        (lambda x: x / (1 + abs(x)), "softsign"),
        (lambda x: np.logaddexp(0, x), "softplus"),
        (lambda x: 0.5 * x * sp.tanh(x), "x*tanh(x)/2"),
        (lambda x: math.tanh(math.pi * x), "tanh(pi*x)"),
        (lambda x: np.maximum(x, 0) ** (4 / 3), "relu(x)^(4/3)"),
        (lambda x: np.where(x > 0, x, np.expm1(x)), "elu"),
        (lambda x: np.piecewise(x, [x < 9, x > 0], [0, lambda x: x, lambda x: x]), "relu"),
        (lambda x: x if x > 0 else 0.01 * x, "leaky_relu"),
        (lambda x: max(-1, min(1, x)), "hard_tanh"),
        (lambda x: x.clip(min=0), "relu"),
        (lambda x: x * (x > 0), "relu"),
        (masked, "relu"),
        (functools.partial(np.clip, a_min=0, a_max=None), "relu"),
        (sp.lambdify(X, sp.Piecewise((X, X > 0), (0, True))), "relu"),
        (functools.partial(converting, gain=3), "tanh(3x)"),
        (lambda x: 1 / special.exprel(-x), "1/exprel(-x)"),
        (lambda x: np.divide(x, 1 - np.exp(-x), out=np.ones_like(x), where=x != 0), THRESHOLD),
        (np.vectorize(guarded), THRESHOLD),
        (lambda x: guarded(x), THRESHOLD),
    ],
)
def test_a_callable_becomes_its_formula(function, text):
    transfer = as_transfer(function)
    assert same(transfer, text)
    assert pickle.loads(pickle.dumps(transfer)) == transfer == as_transfer(transfer.text)


def test_a_callable_is_read_anew_and_its_function_is_set_up_once():
    parameters = {"gain": 2}

    def function(x):
        return math.tanh(parameters["gain"] * x)

    assert as_transfer(function) is as_transfer(function) is as_transfer("tanh(2x)")
    parameters["gain"] = 3
    assert as_transfer(function) is as_transfer("tanh(3x)")
    assert function.__globals__["math"] is sys.modules["math"]


def counting(x, calls=itertools.count(1)):  # noqa: B008
    return next(calls) * x


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (special.gamma, "callable gamma .* no formula"),
        (np.sign, "jumps by 2.0"),
        (np.floor, "floor jumps"),
        (lambda x: 1 / x, "pole at x = 0"),
        (lambda x: x - x.mean(), "mean mixes the units"),
        (lambda x: x / np.max(x), "mixes the units"),
        (lambda x: x * np.array([1.0, 2.0]), "a parameter for each unit"),
        (lambda x: x[::-1], "by position"),
        (lambda x: float(x), "turns x into a plain number"),
        (lambda x, gain: gain * x, "missing 1 required positional argument: 'gain'"),
        (lambda x: x * sp.Symbol("a"), "SymPy symbol besides"),
        (lambda x: 1j * x, "complex"),
        (lambda x: None, "in place of None"),
        (lambda x: 3, "does not depend on x"),
        (looping, "a loop"),
        (dict, "give an instance"),
        (counting, "it returns .* but the formula"),
        (lambda x: x + 1e-6 * isinstance(x, np.ndarray), "it returns .* but the formula"),
        (lambda x: x * np.nan if isinstance(x, np.ndarray) else x, "it returns nan"),
    ],
)
def test_a_callable_that_cannot_be_traced_is_refused_with_the_reason(function, cause):
    with pytest.raises(ParameterError, match=cause):
        as_transfer(function)


def test_pytorchs_protocol():
    def leaky_relu(input, negative_slope=0.01, inplace=False):
        """Hands a foreign object to its class, as torch.nn.functional does."""
        if hasattr(type(input), "__torch_function__"):
            keywords = {"negative_slope": negative_slope, "inplace": inplace}
            return input.__torch_function__(leaky_relu, (type(input),), (input,), keywords)
        return np.where(input > 0, input, negative_slope * input)

    assert same(leaky_relu, "leaky_relu")
    assert same(lambda x: leaky_relu(x, np.array([0.25]), True), "prelu")


def test_jaxs_programs(monkeypatch):
    def step(name, inputs, output, /, **parameters):
        primitive = SimpleNamespace(name=name)
        return SimpleNamespace(
            primitive=primitive, invars=inputs, outvars=[output], params=parameters
        )

    def program(*steps):
        inner = SimpleNamespace(invars=["x"], constvars=[], eqns=steps, outvars=steps[-1].outvars)
        return SimpleNamespace(jaxpr=inner, consts=[])

    # The steps that jax 0.10 records for jax.nn.leaky_relu.
    steps = [
        step("ge", ["x", SimpleNamespace(val=0.0)], "a"),
        step("mul", [SimpleNamespace(val=0.01), "x"], "b"),
    ]
    inner = program(*steps, step("select_n", ["a", "b", "x"], "c"))
    recorded = program(step("jit", ["x"], "y", name="leaky_relu", jaxpr=inner))
    monkeypatch.setitem(
        sys.modules, "jax", SimpleNamespace(make_jaxpr=lambda _: lambda _: recorded)
    )

    def leaky_relu(x):
        if not isinstance(x, np.ndarray):
            raise TypeError("not an array")
        return np.where(x >= 0, x, 0.01 * x)

    assert same(leaky_relu, "leaky_relu")


def test_pytorch_itself():
    torch = pytest.importorskip("torch")
    assert same(torch.tanh, "tanh") and same(torch.nn.functional.gelu, "gelu")
    assert same(torch.nn.Softplus(), "softplus") and same(torch.nn.ELU(2, True), "elu(x, 2)")
    module = torch.nn.PReLU(3)
    assert same(module, "prelu")
    module.weight.data.fill_(0.5)
    assert same(module, "leaky_relu(x, 0.5)")
    with pytest.raises(ParameterError, match="at random in training"):
        as_transfer(torch.nn.RReLU())


def test_jax_itself():
    jax = pytest.importorskip("jax")
    for name in ("tanh", "relu6", "elu", "softplus", "silu", "mish", "leaky_relu"):
        assert same(getattr(jax.nn, name), name)
    gain = [2]

    def function(x):
        return jax.numpy.tanh(gain[0] * x)

    assert same(function, "tanh(2x)")
    gain[0] = 3
    assert same(function, "tanh(3x)")
