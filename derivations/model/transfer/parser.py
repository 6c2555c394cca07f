"""Reads a formula by recursive descent. No text reaches ``eval``, ``sympify`` or ``parse_expr``.

The grammar, from the loosest binding to the tightest::

    either     = both {"|" both}
    both       = comparison {"&" comparison}
    comparison = sum {("<" | "<=" | ">" | ">=") sum}
    sum        = product {("+" | "-") product}
    product    = signed {["*" | "/"] signed}
    signed     = {"+" | "-" | "~"} atom [("^" | "**") signed]
    atom       = number | name | name "(" arguments ")" | "(" either ")" | "|" sum "|"
"""

import difflib
import re
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import sympy as sp

from drivennet.derivations.model.transfer.vocabulary import (
    COMPARISONS,
    MAX_DEPTH,
    MAX_DIGITS,
    MAX_LENGTH,
    SMOOTH,
    UnsuitableError,
    X,
    build,
)

_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?)"
    r"|(?:(?:np|numpy|math|sp|sympy|(?:scipy\.)?special|jnp|torch)\s*\.\s*)?(?P<name>[a-z_]\w*)"
    r"|(?P<mark>\*\*|<=|>=|\S)",
    re.ASCII,
)
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("−–—‐‑", "-")
    | dict.fromkeys("×·⋅∗", "*")
    | dict.fromkeys("\u200b\u2060\ufeff", "")
    | {"÷": "/", "⁄": "/", "∕": "/", "π": " pi ", "≤": "<=", "≥": ">="}
)
_SUPERSCRIPT = re.compile("[⁺⁻]?[⁰¹²³⁴-⁹]+")
_CONSTANTS = {"x": X, "pi": sp.pi, "e": sp.E, "true": sp.true, "false": sp.false}
_COMPARISONS = dict(zip(("<", "<=", ">", ">="), COMPARISONS, strict=True))


def _quotient(numerator: sp.Expr, denominator: sp.Expr) -> sp.Expr:
    return build(sp.Mul, numerator, build(sp.Pow, denominator, sp.S.NegativeOne))


def _logarithm(argument: sp.Expr, base: sp.Expr = sp.E) -> sp.Expr:
    return _quotient(build(sp.log, argument), build(sp.log, base))


def _clip(argument: sp.Expr, low: sp.Expr = sp.S.NegativeOne, high: sp.Expr = sp.S.One) -> sp.Expr:
    return build(sp.Max, low, build(sp.Min, high, argument))


class _Function(NamedTuple):
    apply: Callable[..., sp.Expr]
    counts: range | tuple[int, ...] = (1,)


_MANY = range(2, MAX_LENGTH)
_FUNCTIONS = {
    **{f.__name__.lower(): _Function(partial(build, f)) for f in (*SMOOTH, sp.Abs, sp.sign)},
    "log": _Function(_logarithm, (1, 2)),
    "log2": _Function(lambda u: _logarithm(u, sp.Integer(2))),
    "log10": _Function(lambda u: _logarithm(u, sp.Integer(10))),
    "log1p": _Function(lambda u: _logarithm(1 + u)),
    "expm1": _Function(lambda u: build(sp.exp, u) - 1),
    "sqrt": _Function(lambda u: build(sp.Pow, u, sp.S.Half)),
    "pow": _Function(partial(build, sp.Pow), (2,)),
    "sech": _Function(lambda u: _quotient(sp.S.One, build(sp.cosh, u))),
    "max": _Function(partial(build, sp.Max), _MANY),
    "min": _Function(partial(build, sp.Min), _MANY),
    # The value at zero has no weight in any mean.
    "heaviside": _Function(lambda u, at_zero=None: build(sp.Heaviside, u), (1, 2)),
    "clip": _Function(_clip, (3,)),
    "hard_tanh": _Function(_clip),
    "relu": _Function(lambda u: build(sp.Max, sp.S.Zero, u)),
    "softplus": _Function(lambda u: _logarithm(1 + build(sp.exp, u))),
    "logistic": _Function(lambda u: _quotient(sp.S.One, 1 + build(sp.exp, -u))),
}
_SYNONYMS = {
    "arctan": "atan",
    "arcsinh": "asinh",
    "ln": "log",
    "power": "pow",
    "fabs": "abs",
    "absolute": "abs",
    "sgn": "sign",
    "maximum": "max",
    "minimum": "min",
    "hardtanh": "hard_tanh",
    "sigmoid": "logistic",
    "expit": "logistic",
}
_CALLABLE = (*_FUNCTIONS, *_SYNONYMS, "piecewise", "where")


class _Token(NamedTuple):
    kind: str
    text: str


_END = _Token("end", "")


def parse(text: str) -> sp.Expr:
    """The exact SymPy expression in ``X`` that the text spells."""
    if len(text) > MAX_LENGTH:
        raise UnsuitableError(f"it is longer than {MAX_LENGTH} characters")
    # NFKC alone would read a superscript 2 as a plain digit, and one half after 1 as 11/2.
    text = _SUPERSCRIPT.sub(r"^(\g<0>)", text)
    for character in text:
        if unicodedata.category(character) == "No" and not _SUPERSCRIPT.match(character):
            raise UnsuitableError(f"{character!r} is not understood; use plain digits")
    text = unicodedata.normalize("NFKC", text).lower().translate(_TYPOGRAPHY)
    tokens = [_Token(str(m.lastgroup), m[str(m.lastgroup)]) for m in _TOKEN.finditer(text)]
    return _Parser(tokens).formula()


def _number(text: str) -> sp.Rational:
    if abs(int(text.partition("e")[2] or 0)) > MAX_DIGITS:
        raise UnsuitableError(f"a number in it lies outside 1e-{MAX_DIGITS} to 1e{MAX_DIGITS}")
    return build(sp.Rational, *Fraction(text).as_integer_ratio())


def _as_value(node: Any) -> sp.Expr:
    """A condition among numbers counts as 1 or 0, as in x*(x > 0)."""
    if isinstance(node, sp.Expr):
        return node
    return build(sp.Piecewise, (sp.S.One, node), (sp.S.Zero, sp.true))


def _as_condition(node: Any) -> Any:
    if isinstance(node, sp.Expr):
        raise UnsuitableError("a condition such as x < 0 is expected in place of a number")
    return node


class _Parser:
    def __init__(self, tokens: list[_Token]) -> None:
        self._pending = [_END, *reversed(tokens)]
        self._depth = 0
        self._ended_in_exponent = False

    def formula(self) -> sp.Expr:
        result = _as_value(self._either())
        self._expect(_END.text)
        return build(sp.Add, result)

    def _take(self, *marks: str) -> str | None:
        return self._pending.pop().text if self._pending[-1].text in marks else None

    def _expect(self, mark: str) -> None:
        if self._take(mark) is None:
            raise self._surprise(repr(mark) if mark else "an operator or the end")

    def _surprise(self, expected: str) -> UnsuitableError:
        found = self._pending[-1]
        if found.text == ".":
            return UnsuitableError("attribute access is not allowed; write functions as tanh(x)")
        if found is _END:
            return UnsuitableError(f"it ends where {expected} is expected")
        return UnsuitableError(f"it has {found.text[:20]!r} where {expected} is expected")

    @contextmanager
    def _deeper(self) -> Iterator[None]:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise UnsuitableError(f"it is nested more than {MAX_DEPTH} deep")
        yield
        self._depth -= 1

    def _separated(self, mark: str, item: Callable[[], Any]) -> list[Any]:
        items = [item()]
        while self._take(mark):
            items.append(item())
        return items

    def _either(self) -> Any:
        parts = self._separated("|", self._both)
        return parts[0] if len(parts) == 1 else build(sp.Or, *map(_as_condition, parts))

    def _both(self) -> Any:
        parts = self._separated("&", self._comparison)
        return parts[0] if len(parts) == 1 else build(sp.And, *map(_as_condition, parts))

    def _comparison(self) -> Any:
        left, links = self._sum(), []
        while mark := self._take(*_COMPARISONS):
            right = self._sum()
            links.append(build(_COMPARISONS[mark], _as_value(left), _as_value(right)))
            left = right
        return build(sp.And, *links) if links else left

    def _sum(self) -> Any:
        terms = [self._product()]
        while mark := self._take("+", "-"):
            term = _as_value(self._product())
            terms.append(-term if mark == "-" else term)
        return terms[0] if len(terms) == 1 else build(sp.Add, *map(_as_value, terms))

    def _product(self) -> Any:
        factors, mark = [self._signed()], None
        while True:
            following = self._pending[-1]
            if following.kind == "name" or following.text == "(":
                if mark == "/" or self._ended_in_exponent:
                    raise UnsuitableError(
                        f"write * or brackets before {following.text[:20]!r}: "
                        "products like 1/2x and e^2x can be read in two ways"
                    )
            elif not (mark := self._take("*", "/")):
                break
            factor = _as_value(self._signed())
            factors.append(build(sp.Pow, factor, sp.S.NegativeOne) if mark == "/" else factor)
        return factors[0] if len(factors) == 1 else build(sp.Mul, *map(_as_value, factors))

    def _signed(self) -> Any:
        marks = list(iter(lambda: self._take("+", "-", "~"), None))
        result = self._atom()
        if raised := self._take("^", "**"):
            with self._deeper():
                result = build(sp.Pow, _as_value(result), _as_value(self._signed()))
        self._ended_in_exponent = bool(raised)
        if "~" in marks:
            if len(marks) > 1:
                raise UnsuitableError("~ stands alone before a condition, as in ~(x < 0)")
            return build(sp.Not, _as_condition(result))
        return -_as_value(result) if marks.count("-") % 2 else result

    def _atom(self) -> Any:
        token = self._pending[-1]
        if token.kind == "number":
            return _number(self._pending.pop().text)
        if token.kind == "name":
            return self._named(self._pending.pop().text)
        if not self._take("(", "|"):
            raise self._surprise("a number, x or a function")
        with self._deeper():
            inner = self._either() if token.text == "(" else build(sp.Abs, _as_value(self._sum()))
        self._expect(")" if token.text == "(" else "|")
        return inner

    def _named(self, name: str) -> Any:
        if name in _CONSTANTS:
            return _CONSTANTS[name]
        if name not in _CALLABLE:
            raise self._unknown(name)
        if not self._take("("):
            raise UnsuitableError(f"{name} needs its argument in brackets, as in {name}(x)")
        with self._deeper():
            arguments = self._separated(",", self._branch if name == "piecewise" else self._either)
        self._expect(")")
        if name == "piecewise":
            return build(sp.Piecewise, *arguments)
        if name == "where":
            if len(arguments) != 3:
                raise UnsuitableError("where takes a condition and two values")
            chosen, other = map(_as_value, arguments[1:])
            return build(sp.Piecewise, (chosen, _as_condition(arguments[0])), (other, sp.true))
        function = _FUNCTIONS[_SYNONYMS.get(name, name)]
        if len(arguments) not in function.counts:
            raise UnsuitableError(f"{name} does not take {len(arguments)} argument(s)")
        return function.apply(*map(_as_value, arguments))

    def _branch(self) -> tuple[sp.Expr, Any]:
        self._expect("(")
        value = _as_value(self._either())
        self._expect(",")
        condition = _as_condition(self._either())
        self._expect(")")
        return value, condition

    def _unknown(self, name: str) -> UnsuitableError:
        if self._pending[-1].text == ".":
            return self._surprise("an operator")
        if close := difflib.get_close_matches(name, _CALLABLE, n=1, cutoff=0.75):
            remedy = f"did you mean {close[0]}?"
        elif self._pending[-1].text == "(":
            remedy = f"the functions are {', '.join(sorted(_FUNCTIONS))}, piecewise and where"
        else:
            remedy = "the only variable is x, so give parameters as numbers"
        return UnsuitableError(f"the name {name[:20]!r} is unknown; {remedy}")
