"""Reads a formula by recursive descent. No text reaches ``eval``, ``sympify`` or ``parse_expr``.

The grammar, from the loosest binding to the tightest::

    choice     = either ["if" either "else" choice]
    either     = both {("|" | "or") both}
    both       = denial {("&" | "and") denial}
    denial     = ["not"] comparison
    comparison = sum {("<" | "<=" | ">" | ">=" | "==" | "!=") sum}
    sum        = product {("+" | "-") product}
    product    = signed {["*" | "/"] signed}
    signed     = {"+" | "-" | "~"} atom [("^" | "**") signed]
    atom       = number | name | name "(" arguments ")" | "(" choice ")" | "|" sum "|"
    argument   = [name "="] (choice | "None" | ["-"] "inf" | quoted word)
"""

import difflib
import re
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, NamedTuple

import sympy as sp

from drivennet.derivations.model.transfer.calls import CALLABLE, call, is_known, refuse_if_unfit
from drivennet.derivations.model.transfer.functions import as_condition, as_value, where
from drivennet.derivations.model.transfer.vocabulary import (
    COMPARISONS,
    MAX_DEPTH,
    MAX_DIGITS,
    MAX_LENGTH,
    UnsuitableError,
    X,
    build,
)

LIBRARY = (
    r"(?:np|numpy|math|sp|sympy|(?:scipy\.)?special|jnp|jax(?:\.nn|\.numpy)?|f"
    r"|(?:torch\.)?nn(?:\.functional)?|torch(?:\.special)?)\s*\.\s*"
)
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?)"
    rf"|(?P<library>(?:{LIBRARY})(?!nn\b|numpy\b|special\b|functional\b))?(?P<name>[a-z_]\w*)"
    r"""|(?P<word>'\w*'|"\w*")"""
    r"|(?P<mark>\*\*|[<>=!]=|\S)",
    re.ASCII,
)
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("−–—‐‑", "-")
    | dict.fromkeys("×·⋅∗", "*")
    | dict.fromkeys("\u200b\u2060\ufeff", "")
    | {"÷": "/", "⁄": "/", "∕": "/", "π": " pi ", "≤": "<=", "≥": ">=", "≠": "!="}
)
_SUPERSCRIPT = re.compile("[⁺⁻]?[⁰¹²³⁴-⁹]+")
_CONSTANTS = {"x": X, "pi": sp.pi, "e": sp.E, "true": sp.true, "false": sp.false}
_COMPARISONS = dict(zip(("<", "<=", ">", ">=", "==", "!="), COMPARISONS, strict=True))
_KEYWORDS = ("if", "else", "and", "or", "not")


class _Token(NamedTuple):
    kind: str
    text: str
    library: str = ""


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
    return _Parser(list(map(_token, _TOKEN.finditer(text)))).formula()


def _token(match: re.Match[str]) -> _Token:
    kind = str(match.lastgroup)
    return _Token("mark" if match[kind] in _KEYWORDS else kind, match[kind], match["library"] or "")


def _number(text: str) -> sp.Rational:
    if abs(int(text.partition("e")[2] or 0)) > MAX_DIGITS:
        raise UnsuitableError(f"a number in it lies outside 1e-{MAX_DIGITS} to 1e{MAX_DIGITS}")
    return build(sp.Rational, *Fraction(text).as_integer_ratio())


class _Parser:
    def __init__(self, tokens: list[_Token]) -> None:
        self._pending = [_END, *reversed(tokens)]
        self._depth = 0
        self._ended_in_exponent = False

    def formula(self) -> sp.Expr:
        result = as_value(self._choice())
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

    def _separated(self, item: Callable[[], Any], *marks: str) -> list[Any]:
        items = [item()]
        while self._take(*marks):
            items.append(item())
        return items

    def _choice(self) -> Any:
        chosen = self._either()
        if not self._take("if"):
            return chosen
        condition = self._either()
        self._expect("else")
        with self._deeper():
            return where(condition, chosen, self._choice())

    def _either(self) -> Any:
        parts = self._separated(self._both, "|", "or")
        return parts[0] if len(parts) == 1 else build(sp.Or, *map(as_condition, parts))

    def _both(self) -> Any:
        parts = self._separated(self._denial, "&", "and")
        return parts[0] if len(parts) == 1 else build(sp.And, *map(as_condition, parts))

    def _denial(self) -> Any:
        if self._take("not"):
            return build(sp.Not, as_condition(self._comparison()))
        return self._comparison()

    def _comparison(self) -> Any:
        left, links = self._sum(), []
        while mark := self._take(*_COMPARISONS):
            right = self._sum()
            links.append(build(_COMPARISONS[mark], as_value(left), as_value(right)))
            left = right
        return build(sp.And, *links) if links else left

    def _sum(self) -> Any:
        terms = [self._product()]
        while mark := self._take("+", "-"):
            term = as_value(self._product())
            terms.append(-term if mark == "-" else term)
        return terms[0] if len(terms) == 1 else build(sp.Add, *map(as_value, terms))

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
            factor = as_value(self._signed())
            factors.append(build(sp.Pow, factor, sp.S.NegativeOne) if mark == "/" else factor)
        return factors[0] if len(factors) == 1 else build(sp.Mul, *map(as_value, factors))

    def _signed(self) -> Any:
        marks = list(iter(lambda: self._take("+", "-", "~"), None))
        result = self._atom()
        if raised := self._take("^", "**"):
            with self._deeper():
                result = build(sp.Pow, as_value(result), as_value(self._signed()))
        self._ended_in_exponent = bool(raised)
        if "~" in marks:
            if len(marks) > 1:
                raise UnsuitableError("~ stands alone before a condition, as in ~(x < 0)")
            return build(sp.Not, as_condition(result))
        return -as_value(result) if marks.count("-") % 2 else result

    def _atom(self) -> Any:
        token = self._pending[-1]
        if token.kind == "number":
            return _number(self._pending.pop().text)
        if token.kind == "name":
            return self._named(self._pending.pop())
        if not self._take("(", "|"):
            raise self._surprise("a number, x or a function")
        with self._deeper():
            inner = self._choice() if token.text == "(" else build(sp.Abs, as_value(self._sum()))
        self._expect(")" if token.text == "(" else "|")
        return inner

    def _named(self, token: _Token) -> Any:
        name = token.text
        if name in _CONSTANTS:
            return _CONSTANTS[name]
        if name != "piecewise" and not is_known(name):
            raise self._unknown(name)
        if not self._take("("):
            raise UnsuitableError(f"{name} needs its argument in brackets, as in {name}(x)")
        with self._deeper():
            given = self._separated(self._branch if name == "piecewise" else self._argument, ",")
        self._expect(")")
        if name == "piecewise":
            return build(sp.Piecewise, *given)
        arguments = [value for keyword, value in given if keyword is None]
        keywords = {keyword: value for keyword, value in given if keyword is not None}
        if len(arguments) + len(keywords) < len(given):
            raise UnsuitableError(f"{name} is given one argument twice")
        # Two names mean one thing in one library and another in the next.
        if name == "gelu" and token.library.startswith("jax") and len(given) == 1:
            name = "gelu_tanh"
        if name == "sinc" and not token.library:
            raise UnsuitableError("sinc has two meanings; write sin(x)/x or sin(pi*x)/(pi*x)")
        if name == "sinc" and token.library.rstrip(". ") in ("sp", "sympy"):
            arguments = [as_value(argument) / sp.pi for argument in arguments]
        return call(name, arguments, keywords)

    def _argument(self) -> tuple[str | None, Any]:
        """Its keyword if it has one, and its value."""
        keyword = None
        if self._pending[-1].kind == "name" and self._pending[-2].text == "=":
            keyword = self._pending.pop().text
            self._expect("=")
        if self._pending[-1].kind == "word":
            return keyword, self._pending.pop().text[1:-1]
        if self._take("none"):
            return keyword, None
        if [token.text for token in self._pending[-2:]] == ["inf", "-"]:
            del self._pending[-2:]
            return keyword, -sp.oo
        return keyword, sp.oo if self._take("inf") else self._choice()

    def _branch(self) -> tuple[sp.Expr, Any]:
        self._expect("(")
        value = as_value(self._choice())
        self._expect(",")
        condition = as_condition(self._either())
        self._expect(")")
        return value, condition

    def _unknown(self, name: str) -> UnsuitableError:
        if self._pending[-1].text == ".":
            return self._surprise("an operator")
        if name == "lambda":
            return UnsuitableError("write the formula alone, without lambda x:")
        if name != "linear":  # our name for x, and a layer of PyTorch's
            refuse_if_unfit(name)
        if close := difflib.get_close_matches(name, (*CALLABLE, "piecewise"), n=1, cutoff=0.75):
            remedy = f"did you mean {close[0]}?"
        elif self._pending[-1].text == "(":
            remedy = f"the functions are {', '.join(CALLABLE)} and piecewise"
        else:
            remedy = "the only variable is x, so give parameters as numbers"
        return UnsuitableError(f"the name {name[:20]!r} is unknown; {remedy}")
