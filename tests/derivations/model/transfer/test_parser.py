"""Text is read as people mean it, within stated limits, and is never evaluated."""

import builtins
import math
import pickle

import pytest
import sympy as sp
from hypothesis import assume, given, settings, strategies as st

from drivennet.derivations.model.errors import ParameterError
from drivennet.derivations.model.transfer import NAMES, X, as_transfer
from drivennet.derivations.model.transfer.scalar_source import function_source

x = X
HALF = sp.Rational(1, 2)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (" TANH ", sp.tanh(x)),
        ("Hard-Tanh", sp.Max(-1, sp.Min(1, x))),
        ("np.clip(x, -1, 1)", sp.Max(-1, sp.Min(1, x))),
        ("np.tanh( X )", sp.tanh(x)),
        ("scipy.special.erf(x)", sp.erf(x)),
        ("erf", sp.erf(sp.sqrt(sp.pi) * x / 2)),
        ("2/np.pi*arctan(x)", 2 * sp.atan(x) / sp.pi),
        ("tanh(x\u00a0− 0.1)\n", sp.tanh(x - sp.Rational(1, 10))),
        ("\ufefftanh(.5*x + 1.E-2)", sp.tanh(x / 2 + sp.Rational(1, 100))),
        ("max(x, 0)^2", sp.Max(0, x) ** 2),
        ("x/(1+|x|)", x / (1 + sp.Abs(x))),
        ("-x^2", -(x**2)),
        ("x*2^3^2", 512 * x),
        ("x*2**-1", x / 2),
        ("x/2/3", x / 6),
        ("1-x-2", -x - 1),
        ("e^-x²", sp.exp(-(x**2))),
        ("2x(1 + tanh(πx))", 2 * x * (1 + sp.tanh(sp.pi * x))),
        ("(1+x²)⁻¹", 1 / (1 + x**2)),
        ("sigmoid(x)", 1 / (1 + sp.exp(-x))),
        ("log(1+x^2, 2)", sp.log(1 + x**2) / sp.log(2)),
        ("np.where(x > 0, x, 0.5*x)", sp.Piecewise((x, x > 0), (x / 2, True))),
        ("np.clip(x, 0, None)", sp.Max(0, x)),
        ("np.clip(x, a_min=None, a_max=2)", sp.Min(2, x)),
        ("np.clip(x, -np.inf, 2)", sp.Min(2, x)),
        ("torch.clamp(x, min=0)", sp.Max(0, x)),
        ("x if x > 0 else 0", sp.Piecewise((x, x > 0), (0, True))),
        ("1 + x if x > 0 else 1", sp.Piecewise((1 + x, x > 0), (1, True))),
        ("tanh(2x if not x < 0 else x)", sp.tanh(sp.Piecewise((2 * x, x >= 0), (x, True)))),
        ("x if x > 0 and x < 1 else x^2", sp.Piecewise((x, (x > 0) & (x < 1)), (x**2, True))),
        ("np.sinc(x)", sp.sin(sp.pi * x) / (sp.pi * x)),
        ("sympy.sinc(x)", sp.sin(x) / x),
        ("scipy.special.erf", sp.erf(x)),
    ],
)
def test_what_people_type(text, expected):
    assert as_transfer(text).expression == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x.real", "attribute access"),
        ("os.getcwd()", "attribute access"),
        ("np.linalg.norm(x)", "attribute access"),
        ("print(x)", "'print' is unknown"),
        ("tanhh(x)", "did you mean tanh"),
        ("gleu", "did you mean gelu.* one of the names tanh, erf"),
        ("exp", r"as in exp\(x\)"),
        ("lambda x: x", "without lambda"),
        ("x if x > 0", "'else' is expected"),
        ("x if x else 0", "a condition such as"),
        ("tanh(x + None)", "'none' is unknown"),
        ("max(x, None)", "a number is expected in place of None"),
        ("max(x, 'x')", "a number is expected in place of 'x'"),
        ("elu(x, beta=2)", "no argument beta="),
        ("elu(x, alpha=1, alpha=2)", "twice"),
        ("gelu(x, approximate='fast')", "'none' or 'tanh'"),
        ("sinc(x)", "two meanings"),
        ("floor(x)", "floor jumps"),
        ("x if x > 1 else " * 13 + "0", "more than 12 deep"),
        ("tanh(x + b)", "the only variable is x"),
        ("", "it ends where"),
        ("tanh(x", r"'\)' is expected"),
        ("tanh x", "in brackets"),
        ("max(x)", "does not take 1"),
        ("0,5*x", "','"),
        ("x 2", "'2'"),
        ("1½*x", "plain digits"),
        ("1/2x", "two ways"),
        ("e^2x", "two ways"),
        ("x/0", "division by zero"),
        ("x*sqrt(-1)", "not real"),
        ("9**9**9", "power above 64"),
        ("x^65", "power above 64"),
        ("((1+x^8)^8+1)^8", "power above 64"),
        ("9^(x+1e9)", "power above 64"),
        ("exp(x + 1e9*log(9))", "power above 64"),
        ("exp(x*(1 + 1e9*log(9)))", "power above 64"),
        ("x*12^0.123456789", "denominator above 1000"),
        ("1e999999999*x", "outside 1e-100 to 1e100"),
        ("x*exp(exp(exp(9)))", "outside 1e-100 to 1e100"),
        ("9" * 101 + "*x", "more than 100 digits"),
        ("x" + "+x" * 500, "longer than 1000"),
        ("(" * 13 + "x" + ")" * 13, "more than 12 deep"),
        ("tanh(1+" * 10 + "sqrt(2+sin(x))" + ")" * 10, "hyperbolic functions too deeply"),
        ("x" + "^x" * 400, "more than 12 deep"),
        ("+".join(f"sin({k}x+1)" for k in range(2, 80)), "more than 400 numbers"),
    ],
)
def test_bad_text_is_refused_with_its_cause(text, cause):
    with pytest.raises(ParameterError, match=cause):
        as_transfer(text)


def test_the_limits_themselves_are_accepted():
    assert as_transfer("tanh(" * 12 + "x" + ")" * 12).is_odd
    assert as_transfer("x^64").expression == x**64
    assert as_transfer("-" * 999 + "x").expression == -x


def test_no_text_is_evaluated(monkeypatch):
    as_transfer("max(0, tanh(0.3*x)) + exp(-x^2)")  # lets SymPy finish its lazy imports

    def forbidden(*arguments):
        raise AssertionError("text was evaluated")

    with monkeypatch.context() as patch:
        for name in ("eval", "exec", "compile"):
            patch.setattr(builtins, name, forbidden)
        transfer = as_transfer("max(0, tanh(0.7*x)) + exp(-x^2)")
    assert transfer.kinks == (0,)


def test_sympy_expressions_in_any_variable():
    y = sp.Symbol("not a name!")
    assert as_transfer(sp.tanh(y)).is_tanh
    assert as_transfer(sp.Lambda(y, sp.tanh(y))).is_tanh
    assert as_transfer(sp.tanh(0.1 * y + 0.5)).expression == sp.tanh(x / 10 + HALF)
    assert as_transfer(y * sp.Heaviside(y)).pieces == (0, x)
    assert as_transfer(sp.Piecewise((0.1 * y, y < 3), (0.3, True))).kinks == (3,)


def test_bad_objects_are_refused():
    deep = x
    for _ in range(3000):
        deep = sp.sin(deep, evaluate=False)
    cases = [
        (deep, "deep"),
        (x * sp.Symbol("a"), r"several variables \(a, x\)"),
        (sp.gamma(x), "holds gamma"),
        (sp.Function("f")(x), "holds f"),
        (sp.I * x, "not real"),
        (sp.Integer(2), "does not depend"),
        (["tanh"], "of type list"),
    ]
    for bad, cause in cases:
        with pytest.raises(ParameterError, match=cause):
            as_transfer(bad)


@pytest.mark.parametrize("name", NAMES)
def test_a_name_is_read_once(name):
    assert as_transfer(name) is as_transfer(NAMES[name])


# Each random formula comes with a plain Python function of the same meaning.
_UNARY = {
    "tanh({})": math.tanh,
    "np.arctan( {} )": math.atan,
    "ERF({})": math.erf,
    "abs({})": abs,
    "(−{})": lambda u: -u,
    "({})^2": lambda u: u * u,
    "exp(-({})**2)": lambda u: math.exp(-u * u),
    "1/(1 + ({})²)": lambda u: 1 / (1 + u * u),
    "sigmoid({})": lambda u: (1 + math.tanh(u / 2)) / 2,
}
_BINARY = {
    "({} + {})": lambda u, v: u + v,
    "({}-{})": lambda u, v: u - v,
    "({}*{})": lambda u, v: u * v,
    "max({}, {})": max,
    "Min({},{})": min,
}


def _combine(operations, *operands):
    def join(drawn):
        template, *parts = drawn
        text = template.format(*(text for text, _ in parts))
        return text, lambda at: operations[template](*(function(at) for _, function in parts))

    return st.tuples(st.sampled_from(list(operations)), *operands).map(join)


_numbers = st.integers(1, 30).map(lambda tenths: (str(tenths / 10), lambda at: tenths / 10))
_formulas = st.recursive(
    st.just(("x", lambda at: at)) | _combine(_BINARY, st.just(("X", lambda at: at)), _numbers),
    lambda inner: _combine(_UNARY, inner) | _combine(_BINARY, inner, inner | _numbers),
    max_leaves=4,
)


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(_formulas, st.lists(st.floats(-3, 3), min_size=5, max_size=5))
def test_random_formulas_keep_their_meaning(formula, points):
    text, meant = formula
    try:
        transfer = as_transfer(text)
    except ParameterError as error:
        assume("does not depend" not in str(error) and "deep" not in str(error))
        raise
    assert as_transfer(transfer.text) == transfer == pickle.loads(pickle.dumps(transfer))
    namespace = {"math": math}
    exec(function_source("phi", transfer, 0), namespace)
    for at in points:
        # Both sides round a few dozen operations on numbers of modest size.
        assert namespace["phi"](at) == pytest.approx(meant(at), rel=1e-11, abs=1e-11)
        if transfer.is_odd:
            assert meant(-at) == pytest.approx(-meant(at), rel=1e-11, abs=1e-11)


_WORDS = "x x x 0 1 2 .5 9 1e30 pi e ( ( ) ) , + - * / ^ ** < >= & | ~ . true y "
_WORDS += "tanh( exp( log( sqrt( abs( max( sign( where( piecewise(( tan( "
_WORDS += "if else not == != = None inf 'tanh' min clip( gelu( softplus( coth( exprel("


@settings(max_examples=400, deadline=None, derandomize=True, database=None)
@given(st.text(max_size=20) | st.lists(st.sampled_from(_WORDS.split()), max_size=9).map(" ".join))
def test_any_text_is_read_or_clearly_refused(text):
    try:
        transfer = as_transfer(text)
    except ParameterError as error:
        assert "transfer=" in str(error) and "\n" not in str(error)
    else:
        assert as_transfer(transfer.text) == transfer
