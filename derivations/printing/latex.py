"""A SymPy expression as one line of LaTeX, written as a physicist would write it.

Brackets have a fixed size wherever that looks right, so that a line can be broken inside them.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.conventions import split_super_sub
from sympy.printing.latex import LatexPrinter, translate

from drivennet.derivations.printing.order import (
    Leak,
    Place,
    fraction,
    is_negative,
    is_one_sided,
    ordered_factors,
    ordered_terms,
    place_of,
)
from drivennet.derivations.printing.text import ems

_SCRIPTS = {"inf": r"\infty", "star": "*", "plus": "+", "minus": "-"}
_INDEX_PAIRS = ("xx", "ij", "ab", "xz", "zz", "ts")
_REPLICA_INDICES = ("alpha", "beta")
_FUNCTIONS_OF_LAG = ("c", "psi", "W")
# A fraction or an exponent cannot be broken, so a wider one, in em, is written on the line.
_WIDEST_FRACTION, _WIDEST_EXPONENT = 24.0, 9.0


def bracketed(text: str, pair: str = "()") -> str:
    """In brackets as tall as the text needs."""
    opening, closing = (r"\langle ", r" \rangle") if pair == "<>" else (pair[0], pair[1])
    on_line = re.sub(r"[_^]\{[^{}]*\}", "", text)
    if r"\begin" in text or (r"\left" in text and ems(text) < _WIDEST_FRACTION):
        return rf"\left{opening}{text}\right{closing.strip()}"
    if re.search(r"\\(frac|binom|sum|prod|int|bigg)", on_line):
        return rf"\biggl{opening}{text}\biggr{closing.strip()}"
    if re.search(r"\\sqrt|\(.*[-+]|[-+].*[(^]", on_line) or r"\big" in text:
        return rf"\bigl{opening}{text}\bigr{closing.strip()}"
    return f"{opening}{text}{closing}"


def _grouped(text: str) -> str:
    return bracketed(text, "[]" if "(" in text else "()")


def _is_letter(factor: sp.Expr) -> bool:
    return place_of(factor) in (Place.NUMBER, Place.SYMBOL, Place.TIME)


def _script_name(name: str) -> str:
    text = _SCRIPTS.get(name) or translate(name)
    is_word = len(text) > 1 and text.isalpha() and text not in _INDEX_PAIRS
    return rf"\mathrm{{{text}}}" if is_word else text


def _name(name: str, lower: Sequence[str] = (), upper: Sequence[str] = (), mark: str = "") -> str:
    """A name with its scripts. ``mark`` is primes, or an accent such as ``\\dot``."""
    if "\\" in name or "{" in name:
        stem, above, below = name, [], []
        if (lower or upper or mark) and re.search(r"[_^]", name):
            stem = f"{{{name}}}"
    else:
        stem, above, below = split_super_sub(name)
        if below and below[0] in ("tilde", "bar", "hat"):
            stem += below.pop(0)
        stem = _script_name(stem)
    stem = rf"{mark}{{{stem}}}" if mark.startswith("\\") else stem
    raised = " ".join([*map(_script_name, above), *upper])
    lowered = ",".join(filter(None, [" ".join(map(_script_name, below)), *lower]))
    if mark.startswith("'"):
        raised = raised + r" \prime" * len(mark) if raised else ""
        stem += "" if raised else mark
    return stem + (f"_{{{lowered}}}" if lowered else "") + (f"^{{{raised}}}" if raised else "")


def _split_indices(function: AppliedUndef) -> tuple[list[sp.Expr], list[sp.Expr]]:
    """Leading integers are indices, if something follows them: x(i, t) is x_i(t)."""
    arguments = list(function.args)
    count = 0
    while count < len(arguments) - 1 and _is_index(arguments[count], function):
        count += 1
    return arguments[:count], arguments[count:]


def _is_index(argument: sp.Expr, function: AppliedUndef) -> bool:
    if argument.is_Number:
        return bool(argument.is_Integer and argument.is_positive) and function.name != "V"
    return bool(argument.is_integer)


class PhysicsPrinter(LatexPrinter):
    def __init__(self) -> None:
        super().__init__({"ln_notation": True, "inv_trig_style": "full", "mat_delim": "("})
        self._in_script = False

    def _script(self, expr: Any) -> str:
        outer, self._in_script = self._in_script, True
        try:
            return str(self._print(expr))
        finally:
            self._in_script = outer

    def _arguments(self, arguments: Iterable[sp.Expr], separator: str = ", ") -> str:
        return bracketed(separator.join(map(self._print, arguments)))

    # Names

    def _print_Symbol(self, expr: sp.Symbol, style: str = "plain") -> str:
        return _name(expr.name)

    def _print_Dummy(self, expr: sp.Dummy) -> str:
        return "u" if expr.name.startswith(("Dummy", "xi")) else _name(expr.name)

    def _with_indices(self, name: str, indices: Sequence[sp.Expr], mark: str = "") -> str:
        upper = [index for index in indices if str(index) in _REPLICA_INDICES]
        lower = self._subscript(index for index in indices if index not in upper)
        return _name(name, [lower] if lower else [], [self._print(i) for i in upper], mark)

    def _subscript(self, indices: Iterable[sp.Expr]) -> str:
        texts = [self._script(index) for index in indices]
        return (" " if all(re.fullmatch(r"\w|\\[a-z]+", text) for text in texts) else ",").join(
            texts
        )

    def _print_Indexed(self, expr: sp.Indexed) -> str:
        return self._with_indices(str(expr.base.label), expr.indices)

    def _print_MatrixElement(self, expr: Any) -> str:
        if expr.parent.is_symbol:
            return self._with_indices(expr.parent.name, (expr.i, expr.j))
        return bracketed(self._print(expr.parent)) + f"_{{{self._subscript((expr.i, expr.j))}}}"

    def _applied(self, function: AppliedUndef, mark: str = "") -> str:
        indices, arguments = _split_indices(function)
        head = self._with_indices(function.name, indices, mark)
        return head + self._arguments(arguments, "; " if function.name == "V" else ", ")

    def _print_Function(self, expr: sp.Function, exp: str | None = None) -> str:
        if isinstance(expr, AppliedUndef):
            return self._applied(expr)
        name = type(expr).__name__
        name = re.sub(r"^a(?=(sin|cos|tan)h$)", "ar", re.sub(r"^a(?=(sin|cos|tan)$)", "arc", name))
        return rf"\operatorname{{{name}}}" + self._arguments(expr.args)

    def _print_log(self, expr: sp.log, exp: str | None = None) -> str:
        return r"\ln" + self._arguments(expr.args)

    def _print_DiracDelta(self, expr: sp.DiracDelta, exp: str | None = None) -> str:
        order = int(expr.args[1]) if len(expr.args) > 1 else 0
        return r"\delta" + "'" * order + self._arguments(expr.args[:1])

    def _print_Heaviside(self, expr: sp.Heaviside, exp: str | None = None) -> str:
        return r"\Theta" + self._arguments(expr.args[:1])

    def _print_KroneckerDelta(self, expr: sp.KroneckerDelta, exp: str | None = None) -> str:
        return self._with_indices("delta", expr.args)

    def _hprint_BesselBase(self, expr: Any, exp: str | None, sym: str) -> str:
        return f"{sym}_{{{self._script(expr.order)}}}" + self._arguments([expr.argument])

    def _print_hermite_prob(self, expr: sp.hermite_prob, exp: str | None = None) -> str:
        degree, argument = expr.args
        return rf"\operatorname{{He}}_{{{self._script(degree)}}}" + self._arguments([argument])

    def _print_ExpBase(self, expr: sp.exp, exp: str | None = None) -> str:
        exponent = self._script(expr.args[0])
        if ems(exponent) > _WIDEST_EXPONENT or expr.args[0].has(sp.Sum, sp.Integral):
            return r"\exp" + _grouped(self._print(expr.args[0]))
        return f"e^{{{exponent}}}"

    def _print_Order(self, expr: sp.Order) -> str:
        return "O" + self._arguments([expr.expr])

    # Sums, products and powers

    def _print_Add(self, expr: sp.Add, order: Any = None) -> str:
        text = ""
        for term in ordered_terms(expr.args):
            sign = " - " if is_negative(term) else " + "
            text += (sign if text else sign.strip(" +")) + self._unsigned(term)
        return text

    def _print_Mul(self, expr: sp.Expr) -> str:
        return "-" * is_negative(expr) + self._unsigned(expr)

    _print_Rational = _print_Mul

    def _unsigned(self, term: sp.Expr) -> str:
        above, below = fraction(term)
        if not below:
            return self._product(above)
        if self._in_script:
            divisor = self._product(below)
            return f"{self._product(above)}/{bracketed(divisor) if len(below) > 1 else divisor}"
        small = [factor for factor in above if _is_letter(factor)]
        large = [factor for factor in above if not _is_letter(factor)]
        numerator, denominator = self._alone(above), self._alone(below)
        # Constants gather in a fraction before the functions: (g^2/N) h(t), not g^2 h(t)/N.
        has_prefactor = (
            all(place_of(factor) <= Place.ALGEBRAIC for factor in below)
            and any(place_of(factor) >= Place.MEAN for factor in large)
            and (len(above) > 1 or (place_of(above[0]) > Place.FUNCTION and _is_letter(below[-1])))
        )
        is_unwieldy = ems(numerator) > _WIDEST_FRACTION or re.search(r"\\(sum|int|frac)", numerator)
        if not (large and (has_prefactor or is_unwieldy)):
            return rf"\frac{{{numerator}}}{{{denominator}}}"
        return rf"\frac{{{self._alone(small)}}}{{{denominator}}}\,{self._product(large)}"

    def _alone(self, factors: Sequence[sp.Expr]) -> str:
        """One side of a fraction, where TeX sets everything smaller."""
        text = self._print(factors[0]) if len(factors) == 1 else self._product(factors)
        return str(text).replace(r"\bigg", r"\Big")

    def _product(self, factors: Sequence[sp.Expr]) -> str:
        text = ""
        for position, factor in enumerate(factors):
            part = self._print(factor)
            is_open = place_of(factor) is Place.OPERATOR and not factor.is_Pow
            is_sum = factor.is_Add and len(ordered_terms(factor.args)) > 1
            if is_sum or is_negative(factor) or (is_open and position < len(factors) - 1):
                part = _grouped(part)
            if text and part[0].isdigit():
                text += r" \cdot "
            elif text:
                is_tight = _is_letter(factors[position - 1]) and not text.endswith(r"d\tau")
                text += " " if is_tight else r"\,"
            text += part
        return text or "1"

    def _print_Integer(self, expr: sp.Integer) -> str:
        return str(expr.p)

    def _print_Pow(self, expr: sp.Pow) -> str:
        base, exponent = expr.args
        if fraction(expr)[1]:
            return self._unsigned(expr)
        text = self._print(base)
        if exponent == sp.S.Half and ems(text) <= _WIDEST_FRACTION:
            return rf"\sqrt{{{text}}}"
        power = f"^{{{self._script(exponent)}}}"
        match = re.match(r"\\operatorname\{(sin|cos|tan|sec)h?\}", text)
        if match and base.is_Function and exponent.is_Integer:
            return f"{match[0]}{power}{text[match.end() :]}"
        if (base.is_Atom or base.is_Indexed) and not re.search(r"[-^/.]|frac", text):
            return text + power
        # phi(x)^2 and <phi>^2 are clear as they are.
        is_applied = base.is_Function or base.is_Derivative or isinstance(base, sp.Subs)
        is_closed = re.search(r"(\)|\\rangle(_\{.*\})?|\\right\|)$", text)
        if is_applied and is_closed and not text.startswith((r"\partial", r"\exp", "e^")):
            return text + power
        return _grouped(text) + power

    def _operand(self, expr: sp.Expr) -> str:
        """What a sum, an integral or a derivative acts on."""
        text = self._print(expr)
        return _grouped(text) if expr.is_Add or is_negative(expr) else str(text)

    def _print_Sum(self, expr: sp.Sum) -> str:
        heads = (
            rf"\sum_{{{self._script(index)}={self._script(first)}}}^{{{self._script(last)}}}"
            for index, first, last in reversed(expr.limits)
        )
        return f"{' '.join(heads)} {self._operand(expr.function)}"

    def _print_Integral(self, expr: sp.Integral) -> str:
        heads = []
        for variable, *ends in reversed(expr.limits):
            scripts = zip("_^"[2 - len(ends) :], ends, strict=True)
            limits = "".join(f"{mark}{{{self._script(end)}}}" for mark, end in scripts)
            heads.append(rf"\int{limits} d{self._print(variable)}")
        return r"\;".join([" ".join(heads), self._operand(expr.function)])

    def _print_Limit(self, expr: sp.Limit) -> str:
        body, variable, point, side = expr.args
        sign = "" if point.is_infinite or str(side) == "+-" else f"^{{{side}}}"
        if is_one_sided(expr):
            head = self._print(body).rpartition("(")[0]
            if not head.startswith(r"\partial"):
                return f"{head}({self._print(point)}{sign})"
        approach = rf"{self._script(variable)} \to {self._script(point)}{sign}"
        return rf"\lim_{{{approach}}} {self._operand(body)}"

    # Derivatives

    def _partial(self, variable: str, count: Any = 1) -> str:
        return rf"\partial_{{{variable}}}" + (f"^{{{self._script(count)}}}" if count != 1 else "")

    def _print_Leak(self, expr: Leak) -> str:
        function, *times = expr.args
        operators = "".join(
            f"({self._partial(self._script(time))} + 1)" + (f"^{{{count}}}" if count > 1 else "")
            for time, count in Counter(times).items()
        )
        return rf"{operators}\,{self._operand(function)}"

    def _marked(self, expr: sp.Derivative, at: dict[sp.Expr, sp.Expr]) -> str | None:
        """With dots or primes, if it is a derivative by the function's one running argument."""
        function, (variable, count) = expr.expr, expr.variable_count[0]
        if not isinstance(function, AppliedUndef) or len(expr.variable_count) > 1:
            return None
        arguments = _split_indices(function)[1]
        running = arguments[:1] if function.name == "V" else arguments
        if running != [variable] or count not in (1, 2, 3):
            return None
        by_lag = str(variable) == "tau" or function.name in _FUNCTIONS_OF_LAG
        if not by_lag and not at and str(variable) in ("t", "s", "T"):
            return None
        if by_lag and count > 2 and not at:
            return None  # three dots run into their neighbours
        mark = "\\" + "d" * (count - 1) + "dot" if by_lag else "'" * count
        return self._applied(function.xreplace(at), mark)

    def _print_Derivative(self, expr: sp.Derivative) -> str:
        counts = dict(expr.variable_count)
        if len(counts) < len(expr.variable_count):
            counts = {variable: expr.variables.count(variable) for variable in counts}
        operators = (self._partial(self._script(v), counts[v]) for v in ordered_factors([*counts]))
        operand = self._operand(expr.expr)
        operand = _grouped(operand) if expr.expr.is_Mul and not is_negative(expr.expr) else operand
        return self._marked(expr, {}) or f"{' '.join(operators)} {operand}"

    def _print_Subs(self, expr: sp.Subs) -> str:
        body, at = expr.expr, dict(zip(expr.variables, expr.point, strict=True))
        while isinstance(body, sp.Subs):
            at |= {v: p.xreplace(at) for v, p in zip(body.variables, body.point, strict=True)}
            body = body.expr
        if body.is_Derivative and (marked := self._marked(body, at)):
            return marked
        if body.is_Derivative and isinstance(body.expr, AppliedUndef):
            slots = _split_indices(body.expr)[1]
            if all(variable in slots for variable in body.variables):
                operators = [
                    self._partial(str(slots.index(v) + 1), n) for v, n in body.variable_count
                ]
                return f"{' '.join(operators)} {self._applied(body.expr.xreplace(at))}"
        points = ", ".join(f"{self._script(v)}={self._script(p)}" for v, p in at.items())
        return rf"{self._operand(body)}\Big|_{{{points}}}"

    # Statements

    def _print_Tuple(self, expr: sp.Tuple) -> str:
        return r", \qquad ".join(map(self._print, expr))
