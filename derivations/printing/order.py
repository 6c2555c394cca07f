"""Arranges sums and products for reading, which SymPy keeps in an order that suits itself."""

from collections.abc import Iterable, Sequence
from enum import IntEnum, auto
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from drivennet.derivations.language.means import Mean, PairMean
from drivennet.derivations.language.notation import leak

# Couplings lead a product; of two times, the later comes first.
_SYMBOL_ORDER = ("epsilon", "g", "g_c", "g_nec", "sigma", "a", "N", "K", "T", "t", "s", "t_0")
_TIMES = ("t", "s", "T")
_LARGE_OPERATORS = (sp.Sum, sp.Product, sp.Integral, sp.Limit)


class Place(IntEnum):
    """Where a factor stands in a product, from left to right."""

    NUMBER = auto()
    SYMBOL = auto()
    ALGEBRAIC = auto()
    MEAN = auto()
    TIME = auto()
    EXPONENTIAL = auto()
    FUNCTION = auto()
    BRACKET = auto()
    DERIVATIVE = auto()
    SWITCH = auto()
    # It reaches as far to the right as it can.
    OPERATOR = auto()


class Leak(sp.Expr):
    """``Leak(F, t, s)`` stands for (d/dt + 1)(d/ds + 1) F. It exists only while printing."""

    is_commutative = True


def fold_leaks(terms: Iterable[sp.Expr]) -> list[sp.Expr]:
    """Gather the terms that ``notation.leak`` multiplies out."""
    remaining = list(terms)
    for term in sorted(remaining, key=_derivative_order, reverse=True):
        factors = sp.Mul.make_args(term)
        for derivative in (factor for factor in factors if factor.is_Derivative):
            if not all(str(v) in _TIMES and n.is_Integer for v, n in derivative.variable_count):
                continue
            if not isinstance(derivative.expr, AppliedUndef | sp.Indexed):
                continue
            times = sorted(derivative.variables, key=_name_key)
            rest = sp.Mul(*(factor for factor in factors if factor is not derivative))
            family = [rest * part for part in sp.Add.make_args(leak(derivative.expr, *times))]
            if len(family) > 1 and all(member in remaining for member in family):
                for member in family:
                    remaining.remove(member)
                remaining.append(rest * Leak(derivative.expr, *times))
    return remaining


def is_one_sided(expression: sp.Expr) -> bool:
    """Whether it is a limit that can be written as a value, like c(0+)."""
    if not isinstance(expression, sp.Limit):
        return False
    body, variable, point, side = expression.args
    function = body.expr if body.is_Derivative else body
    is_plain = isinstance(function, AppliedUndef) and function.args == (variable,)
    return is_plain and point.is_Atom and not point.is_infinite and str(side) != "+-"


def _derivative_order(term: sp.Expr) -> int:
    """Of the unknown function; phi' and V' count as functions in their own right."""
    if term.has(Leak):
        return 9
    counts = (
        derivative.derivative_count
        for derivative in term.atoms(sp.Derivative)
        if getattr(derivative.expr, "name", "") not in ("phi", "Phi", "V")
    )
    return max((int(count) for count in counts if count.is_Integer), default=0)


def _name_key(expression: sp.Expr) -> tuple[Any, ...]:
    name = getattr(expression, "name", "")
    if expression.is_Symbol and name in _SYMBOL_ORDER:
        return (_SYMBOL_ORDER.index(name), "", ())
    if expression.is_Integer:
        return (-2, f"{expression + 1000}", ())
    # Response fields stand to the left, as in the action.
    rank = -1 if "tilde" in name else len(_SYMBOL_ORDER)
    return (rank, name or type(expression).__name__, tuple(map(_name_key, expression.args)))


def place_of(factor: sp.Expr) -> Place:
    base, exponent = factor.as_base_exp()
    if factor.is_number and not factor.has(sp.Add, sp.Function, *_LARGE_OPERATORS):
        return Place.NUMBER
    if isinstance(base, _LARGE_OPERATORS) and not is_one_sided(base):
        return Place.OPERATOR
    if isinstance(base, sp.KroneckerDelta | sp.DiracDelta | sp.Heaviside):
        return Place.SWITCH
    if isinstance(base, sp.Derivative | sp.Subs | Leak) and _derivative_order(base):
        return Place.DERIVATIVE
    if base is sp.E:
        return Place.EXPONENTIAL
    if base.is_Symbol and base.name in (*_TIMES, "tau"):
        return Place.TIME
    if isinstance(base, sp.Indexed | sp.factorial | sp.binomial):
        return Place.ALGEBRAIC
    if base.is_Symbol or (base.is_number and not exponent.is_number):
        return Place.SYMBOL
    if isinstance(base, Mean | PairMean):
        return Place.MEAN
    if base.is_Add or base.is_Mul:
        return Place.BRACKET if base.has(sp.Function, sp.Derivative) else Place.ALGEBRAIC
    return Place.FUNCTION


def _factor_key(factor: sp.Expr) -> tuple[Any, ...]:
    base, exponent = factor.as_base_exp()
    is_root = exponent.is_Rational and not exponent.is_Integer
    order = _derivative_order(base)
    return (place_of(factor), not factor.is_Number, is_root, order, _name_key(base))


def ordered_factors(factors: Sequence[sp.Expr]) -> list[sp.Expr]:
    """Numbers, parameters, functions and sums, in this order; what does not commute stays put."""
    fixed = [factor for factor in factors if not factor.is_commutative]
    return sorted((factor for factor in factors if factor.is_commutative), key=_factor_key) + fixed


def flat_factors(term: sp.Expr) -> list[sp.Expr]:
    if not term.is_Mul or term.is_Matrix:
        return [term]
    return [inner for factor in term.args for inner in flat_factors(factor)]


def _has_minus(term: sp.Expr) -> bool:
    return sum(f.is_Number and bool(f.is_extended_negative) for f in flat_factors(term)) % 2 == 1


def _turned(factor: sp.Expr) -> sp.Expr:
    base, exponent = factor.as_base_exp()
    turned = sp.Add(*(-term for term in base.args), evaluate=False)
    return turned if exponent == 1 else sp.Pow(turned, exponent, evaluate=False)


def _signed_factors(term: sp.Expr) -> tuple[bool, list[sp.Expr]]:
    """The sign and the factors, with -x (a - b) as x (b - a) and (q - c0)^2 as (c0 - q)^2."""
    negative = _has_minus(term)
    factors = [abs(factor) if factor.is_Number else factor for factor in flat_factors(term)]
    for index, factor in enumerate(factors):
        base, exponent = factor.as_base_exp()
        if not (base.is_Add and exponent.is_Integer):
            continue
        subtracted = [-part for part in base.args if _has_minus(part)]
        if exponent.is_even and list(map(str, subtracted)) == ["c_0"]:
            factors[index] = _turned(factor)
        elif exponent.is_odd and _reads_better_turned(base, subtracted, negative):
            factors[index], negative = _turned(factor), not negative
    return negative, factors


def _reads_better_turned(difference: sp.Add, subtracted: list[sp.Expr], negative: bool) -> bool:
    """Whether it is a variance backwards, or follows a minus and subtracts its simplest term."""
    if len(difference.args) == 2 and difference.has(Mean) and len(subtracted) == 1:
        mean, square = sorted(difference.args, key=lambda term: term.has(PairMean))
        if square.has(PairMean) and not mean.has(PairMean) and mean.has(Mean):
            return _has_minus(square)
    simplest = min(difference.args, key=lambda term: (str(term) != "-c_0", _term_key(term)))
    return negative and _has_minus(simplest) and not difference.has(sp.Derivative)


def is_negative(term: sp.Expr) -> bool:
    """Whether the term is written with a leading minus."""
    return _signed_factors(term)[0]


def _under_one_root(factors: list[sp.Expr]) -> list[sp.Expr]:
    roots = [factor for factor in factors if factor.is_Pow and factor.exp == sp.S.Half]
    if len(roots) < 2 or sum(not root.base.is_positive for root in roots) > 1:
        return factors
    radicand = sp.Mul(*(root.base for root in roots), evaluate=False)
    return [f for f in factors if f not in roots] + [sp.sqrt(radicand, evaluate=False)]


def fraction(term: sp.Expr) -> tuple[list[sp.Expr], list[sp.Expr]]:
    """The ordered factors above and below the bar, without the sign."""
    number, above, below = sp.S.One, [], []
    for factor in _signed_factors(term)[1]:
        if factor.is_Rational:
            number *= factor
        elif factor.is_Pow and factor.is_commutative and _has_minus(factor.exp):
            inverse = sp.Pow(factor.base, -factor.exp, evaluate=False)
            below.append(factor.base if factor.exp == -1 else inverse)
        else:
            above.append(factor)
    # SymPy clears roots from denominators: it has no 1/sqrt(2), and no (3/5)^(1/4).
    roots = [
        f for f in above if f.is_Pow and f.base.is_Integer and f.base > 0 and f.exp.is_Rational
    ]
    degree = sp.ilcm(1, 1, *(root.exp.q for root in roots))
    radicand = (number * sp.Mul(*roots)) ** degree
    if degree > 2 and number != 1 and max(radicand.p, radicand.q) < 100:
        above = [f for f in above if f not in roots]
        number, above = sp.S.One, [*above, sp.Pow(radicand, 1 / sp.S(degree), evaluate=False)]
    elif degree == 2 and len(roots) == 1 and number.q % roots[0].base == 0:
        above.remove(roots[0])
        number, below = number * roots[0].base, [*below, *roots]
    above, below = (
        ordered_factors(_under_one_root([sp.Integer(whole)] * (whole != 1) + side))
        for whole, side in ((number.p, above), (number.q, below))
    )
    return above, below


def _term_key(term: sp.Expr) -> tuple[Any, ...]:
    factors = sorted((f for f in flat_factors(term) if not f.is_Number), key=_factor_key)
    powers = [factor.as_base_exp() for factor in factors]
    degrees = [(base, power) for base, power in powers if base.is_Symbol and power.is_Rational]
    return (
        _is_remainder(term),
        _is_source(term),
        sum(power for base, power in degrees if base.name == "epsilon"),
        -_derivative_order(term),
        term.has(*_LARGE_OPERATORS),
        term.has(sp.Function),
        sum(abs(power) for _, power in degrees),
        _has_minus(term),
        len(factors),
        tuple(_name_key(base) for base, _ in powers),
    )


def _is_remainder(term: sp.Expr) -> bool:
    # Remainder goes by name, because its module, fields.notation, imports the printer.
    return bool(term.is_Order) or type(term).__name__ == "Remainder"


def _is_source(term: sp.Expr) -> bool:
    is_noise = any(getattr(factor, "name", "") in ("eta", "xi") for factor in flat_factors(term))
    return is_noise or term.has(sp.DiracDelta)


def ordered_terms(terms: Iterable[sp.Expr]) -> list[sp.Expr]:
    """Highest derivatives first, then from the simple to the involved, and sources last."""
    ordered = sorted(fold_leaks(terms), key=_term_key)
    counts = all(term.is_integer or str(term) in _TIMES for term in ordered[1:])
    if ordered[0].is_Number and counts:
        ordered.append(ordered.pop(0))  # n + 1 and t + 1, but 1 + x
    # A leading minus is avoided where that does not hide the form of an equation of motion.
    lead = next((term for term in ordered if not is_negative(term)), ordered[0])
    is_simple = len(ordered) == 2 or not lead.has(sp.Function) or (-ordered[0]).is_Atom
    is_fixed = _is_remainder(lead) or lead.has(sp.DiracDelta, *_LARGE_OPERATORS)
    if is_simple and not is_fixed and _derivative_order(ordered[0]) <= _derivative_order(lead):
        ordered.insert(0, ordered.pop(ordered.index(lead)))
    return ordered
