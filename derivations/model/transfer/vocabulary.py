"""What a formula may hold, and its limits.

SymPy computes as it constructs, so ``build`` checks the size of each operation before it happens.
"""

import math
from collections.abc import Callable
from typing import Any

import sympy as sp
from sympy.core.relational import Relational
from sympy.functions.elementary.piecewise import ExprCondPair
from sympy.logic.boolalg import BooleanAtom

from drivennet.derivations.model.transfer.probe import MP, value_of

X = sp.Symbol("x", real=True)

MAX_LENGTH = 1000  # characters
MAX_DEPTH = 12  # brackets, calls and exponents inside one another
MAX_NODES = 400  # numbers, variables and operations
MAX_DIGITS = 100  # of a numerator or denominator; also the largest power of ten
MAX_POWER = 64  # powers of powers multiply
MAX_ROOT = 1000  # the denominator of an exponent
MAX_KINKS = 32

SMOOTH: tuple[Any, ...] = (sp.exp, sp.log, sp.sin, sp.cos, sp.tan, sp.sinh, sp.cosh, sp.tanh)
SMOOTH += (sp.asinh, sp.atan, sp.erf, sp.erfc)
KINKED = (sp.Abs, sp.Max, sp.Min, sp.sign, sp.Heaviside, sp.Piecewise)
COMPARISONS = (sp.StrictLessThan, sp.LessThan, sp.StrictGreaterThan, sp.GreaterThan, sp.Eq, sp.Ne)
_STRUCTURE: tuple[Any, ...] = (sp.Add, sp.Mul, sp.Pow, sp.Rational, sp.Float, sp.Symbol)
_STRUCTURE += (type(sp.pi), type(sp.E), sp.sech, sp.csch, sp.coth, sp.cot, sp.sinc)
_LOGIC = (*COMPARISONS, sp.And, sp.Or, sp.Not, BooleanAtom, ExprCondPair)
_TALLEST_TREE = 4 * MAX_DEPTH  # a bracket may hold a sum of products of powers
_MOST_TERMS = 200
_NOT_FINITE = (sp.nan, sp.zoo, sp.oo, -sp.oo)


class UnsuitableError(Exception):
    """Why a formula is refused; ``as_transfer`` adds which formula."""


def build(operation: Callable[..., Any], *arguments: Any) -> Any:
    """Apply a SymPy operation, within the limits."""
    if operation is sp.Pow:
        if arguments[0] is sp.E:
            return build(sp.exp, arguments[1])
        _check_power(*arguments)
    if operation is sp.exp:
        _check_logarithms_in_exponent(arguments[0])
    if operation in (sp.sinh, sp.cosh, sp.tanh) and _complex_terms(arguments[0]) > _MOST_TERMS:
        raise UnsuitableError(
            "it nests hyperbolic functions too deeply around a quotient, root, logarithm or erf"
        )
    try:
        if operation in (sp.Abs, sp.Max, sp.Min) and any(part.has(X) for part in arguments):
            # Simplifying these can take SymPy minutes, and we split them into pieces anyway.
            result = operation(*arguments, evaluate=False)
        else:
            result = operation(*arguments)
    except (TypeError, ValueError) as error:
        raise UnsuitableError("it compares numbers that are not real") from error
    for node in checked_nodes(result):
        if node.is_Pow:
            _check_power(*node.args)
    for part in (result, *result.args):
        if isinstance(part, sp.Expr) and not part.has(X):
            _check_constant(part)
    return result


def checked_nodes(expression: sp.Basic) -> list[sp.Basic]:
    """Every node of an expression that is small enough and holds only what we know."""
    nodes, level = [], [expression]
    for _ in range(_TALLEST_TREE):
        nodes += level
        level = [argument for node in level for argument in node.args]
        if len(nodes) + len(level) > MAX_NODES:
            raise UnsuitableError(f"it has more than {MAX_NODES} numbers and operations")
    if level:
        raise UnsuitableError(f"it is nested more than {MAX_DEPTH} deep")
    for node in nodes:
        if node in _NOT_FINITE:
            raise UnsuitableError("it is infinite or undefined, as after a division by zero")
        if node is sp.I or isinstance(node, sp.re | sp.im):
            raise UnsuitableError("it is not real for every real x")
        if not isinstance(node, SMOOTH + KINKED + _STRUCTURE + _LOGIC):
            known = ", ".join(function.__name__ for function in SMOOTH + KINKED)
            raise UnsuitableError(f"it holds {type(node).__name__}; the functions are {known}")
        if node.is_Rational and max(abs(node.p), node.q) > 10**MAX_DIGITS:
            raise UnsuitableError(f"a number in it has more than {MAX_DIGITS} digits")
        if isinstance(node, Relational) and node.has(sp.Piecewise):
            raise UnsuitableError("a condition holds a Piecewise; use Max and Min there")
    return nodes


def _check_constant(number: sp.Expr) -> None:
    if number.is_Rational or number.has(*KINKED):
        return
    try:
        value = value_of(number)
    except ZeroDivisionError:
        value = MP.inf
    if value.imag:
        raise UnsuitableError("it is not real for every real x")
    if value and not MP.mpf(10) ** -MAX_DIGITS <= abs(value) <= 10**MAX_DIGITS:
        raise UnsuitableError(f"a number in it lies outside 1e-{MAX_DIGITS} to 1e{MAX_DIGITS}")


def _check_power(base: sp.Expr, exponent: sp.Expr) -> None:
    # SymPy may split 2**(x + n) or merge it with 2**-x, so the constant term counts as a power.
    constant = exponent.as_independent(X, as_Add=True)[0]
    if constant.has(*KINKED):
        return
    if abs(value_of(constant)) * _nested_power(base) > MAX_POWER:
        raise UnsuitableError(f"it has a power above {MAX_POWER}; write a large number as 1e70")
    if constant.as_coeff_Add()[0].q > MAX_ROOT:
        raise UnsuitableError(
            f"an exponent has a denominator above {MAX_ROOT}; "
            "give three decimals at most, or a fraction such as 4/3"
        )


def _nested_power(node: sp.Expr) -> Any:
    inner = max(map(_nested_power, node.args), default=1)
    return inner * max(1, abs(node.exp)) if node.is_Pow and node.exp.is_Rational else inner


def _complex_terms(node: sp.Basic) -> int:
    """Roughly how many terms the real and imaginary parts have, when multiplied out.

    SymPy works those out for the argument of a hyperbolic function that it cannot see to be real.
    """
    sizes = [_complex_terms(part) for part in node.args]
    if not sizes or node.is_real:
        return 1
    if node.is_Mul:
        return math.prod(sizes)
    if node.is_Pow and node.exp.is_Integer:
        return 2 * sizes[0] ** abs(int(node.exp))
    return sum(sizes) * (1 if node.is_Add else 4)


def _check_logarithms_in_exponent(exponent: sp.Expr) -> None:
    """SymPy turns exp(n log(a)) into a**n."""
    for product in exponent.atoms(sp.Mul):
        for factor in product.args:
            if isinstance(factor, sp.log) or (factor.is_Add and factor.has(sp.log)):
                others = [part for part in product.args if part is not factor]
                if product is not exponent or not any(part.has(X) for part in others):
                    _check_power(factor, product.as_coeff_Mul()[0])
