"""The activation functions of PyTorch and JAX, with those libraries' parameters and defaults."""

from collections.abc import Callable
from typing import Any

import sympy as sp

from drivennet.derivations.model.transfer.functions import (
    HALF,
    ONE,
    ZERO,
    clip,
    exp,
    log,
    logistic,
    normal_cdf,
    quotient,
    where,
)
from drivennet.derivations.model.transfer.vocabulary import UnsuitableError, build

_SELU_ALPHA = sp.Rational("1.6732632423543772848170429916717")
_SELU_SCALE = sp.Rational("1.0507009873554804934193349852946")
_SOFTPLUS_THRESHOLD = 20  # PyTorch's default


def _above(u: sp.Expr, level: sp.Expr) -> Any:
    return build(sp.StrictGreaterThan, u, level)


def _leaky_relu(u: sp.Expr, negative_slope: sp.Expr = ONE / 100) -> sp.Expr:
    return where(_above(u, ZERO), u, negative_slope * u)


def _rrelu(
    u: sp.Expr, lower: sp.Expr = ONE / 8, upper: sp.Expr = ONE / 3, training: sp.Expr = ZERO
) -> sp.Expr:
    if training != 0:
        raise UnsuitableError("rrelu draws its slopes at random in training; call .eval() on it")
    return _leaky_relu(u, (lower + upper) / 2)


def _elu(u: sp.Expr, alpha: sp.Expr = ONE) -> sp.Expr:
    return where(_above(u, ZERO), u, alpha * (exp(u) - 1))


def _celu(u: sp.Expr, alpha: sp.Expr = ONE) -> sp.Expr:
    return where(_above(u, ZERO), u, alpha * (exp(quotient(u, alpha)) - 1))


def _gelu(u: sp.Expr, approximate: Any = "none") -> sp.Expr:
    if approximate in ("none", ZERO):
        return u * normal_cdf(u)
    if approximate not in ("tanh", ONE):
        raise UnsuitableError("gelu takes approximate='none' or 'tanh'")
    cubic = u + sp.Rational("0.044715") * u**3
    return u * (1 + build(sp.tanh, sp.sqrt(2 / sp.pi) * cubic)) / 2


def _softplus(u: sp.Expr, beta: sp.Expr = ONE, threshold: sp.Expr | None = None) -> sp.Expr:
    smooth = quotient(log(1 + exp(beta * u)), beta)
    # From the default on, the threshold only guards against overflow.
    if threshold is None or _above(sp.Integer(_SOFTPLUS_THRESHOLD), threshold) is sp.false:
        return smooth
    return where(_above(beta * u, threshold), u, smooth)


def _hard_sigmoid(u: sp.Expr) -> sp.Expr:
    return clip(u / 6 + HALF, ZERO, ONE)


def _sparse_plus(u: sp.Expr) -> sp.Expr:
    return where(_above(u, ONE), u, clip(u + 1, ZERO) ** 2 / 4)


ACTIVATIONS: dict[str, Callable[..., sp.Expr]] = {
    "identity": lambda u: u,
    "relu": lambda u: clip(u, ZERO),
    "relu6": lambda u: clip(u, ZERO, sp.Integer(6)),
    "leaky_relu": _leaky_relu,
    "prelu": lambda u, weight=ONE / 4: _leaky_relu(u, weight),
    "rrelu": _rrelu,
    "elu": _elu,
    "celu": _celu,
    "selu": lambda u: _SELU_SCALE * _elu(u, _SELU_ALPHA),
    "gelu": _gelu,
    "gelu_tanh": lambda u: _gelu(u, "tanh"),
    "silu": lambda u: u * logistic(u),
    "mish": lambda u: u * build(sp.tanh, _softplus(u)),
    "softplus": _softplus,
    "squareplus": lambda u, b=4 * ONE: (u + build(sp.Pow, u**2 + b, HALF)) / 2,
    "sparse_plus": _sparse_plus,
    "logistic": logistic,
    "log_sigmoid": lambda u: -_softplus(-u),
    "hard_sigmoid": _hard_sigmoid,
    "sparse_sigmoid": lambda u: clip((u + 1) / 2, ZERO, ONE),
    "hard_swish": lambda u: u * _hard_sigmoid(u),
    "hard_tanh": lambda u, min_val=-ONE, max_val=ONE: clip(u, min_val, max_val),
    "softsign": lambda u: quotient(u, 1 + build(sp.Abs, u)),
    "tanhshrink": lambda u: u - build(sp.tanh, u),
    "softshrink": lambda u, lambd=HALF: u - clip(u, -lambd, lambd),
    # These two jump, and are refused for it, except with special parameters.
    "hardshrink": lambda u, lambd=HALF: where(_above(build(sp.Abs, u), lambd), u, ZERO),
    "threshold": lambda u, threshold, value: where(_above(u, threshold), u, value),
}
