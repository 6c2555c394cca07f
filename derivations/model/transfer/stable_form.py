"""Rewrites a smooth expression so that it and its derivatives keep their digits in doubles.

SymPy differentiates tanh into 1 - tanh^2, which is rounding noise beyond |x| = 19. The functions
below differentiate into products instead.
"""

import sympy as sp

# Factoring is only worth its time on short algebraic expressions.
_MOST_OPERATIONS_TO_FACTOR = 60


class Tanh(sp.Function):
    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return Sech(self.args[0]) ** 2


class Sech(sp.Function):
    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return -self * Tanh(self.args[0])


class LogCosh(sp.Function):
    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return Tanh(self.args[0])


class Logistic(sp.Function):
    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return Sech(self.args[0] / 2) ** 2 / 4


class Softplus(sp.Function):
    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return Logistic(self.args[0])


class Expm1(sp.Function):
    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.exp(self.args[0])


class Log1p(sp.Function):
    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return 1 / (1 + self.args[0])


def stable_derivative(piece: sp.Expr, variable: sp.Symbol, order: int) -> sp.Expr:
    """A derivative of ``piece`` in terms of this module's functions; order 0 is the piece."""
    result = _rewrite(piece)
    for _ in range(order):
        result = result.diff(variable)
        if not result.has(sp.Function) and sp.count_ops(result) <= _MOST_OPERATIONS_TO_FACTOR:
            result = min(result, sp.factor(result), key=sp.count_ops)
    return result


def _rewrite(node: sp.Expr) -> sp.Expr:
    if node.is_Symbol or not node.free_symbols:
        return node
    node = node.func(*map(_rewrite, node.args))
    if isinstance(node, sp.tanh):
        return Tanh(node.args[0])
    if isinstance(node, sp.log):
        return _logarithm(node.args[0])
    if node.is_Pow and node.exp.free_symbols:
        return sp.exp(node.exp * sp.log(node.base))
    if node.is_Pow and node.exp.is_negative:
        if isinstance(node.base, sp.cosh):
            return Sech(node.base.args[0]) ** -node.exp
        if shifted := _constant_plus_exponential(node.base):
            return (Logistic(-shifted[1]) / shifted[0]) ** -node.exp
    if node.is_Add:
        return _sum(node)
    if node.is_Mul:
        return _product(node)
    return node


def _constant_plus_exponential(node: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
    """The pair (a, u) for which the node is a (1 + exp(u)), with a > 0."""
    constant, rest = node.as_independent(*node.free_symbols, as_Add=True)
    weight, core = rest.as_independent(*node.free_symbols, as_Add=False)
    if isinstance(core, sp.exp) and constant.is_positive and weight.is_positive:
        return constant, core.args[0] + sp.log(weight / constant)
    return None


def _logarithm(argument: sp.Expr) -> sp.Expr:
    if isinstance(argument, sp.cosh):
        return LogCosh(argument.args[0])
    if shifted := _constant_plus_exponential(argument):
        return sp.log(shifted[0]) + Softplus(shifted[1])
    if argument.as_coeff_Add()[0] == 1:
        return Log1p(argument - 1)
    return sp.log(argument)


def _sum(node: sp.Expr) -> sp.Expr:
    """Merge the constant with a term that cancels it, at zero or in a tail."""
    constant, rest = node.as_independent(*node.free_symbols, as_Add=True)
    if constant != 0:
        for term in sp.Add.make_args(rest):
            weight, core = term.as_independent(*node.free_symbols, as_Add=False)
            if (merged := _one_plus(weight / constant, core)) is not None:
                return constant * merged + (rest - term)
    return node


def _one_plus(weight: sp.Expr, core: sp.Expr) -> sp.Expr | None:
    """1 + weight * core without the subtraction, where we know how."""
    inner = core.args[0] if core.args else core
    if isinstance(core, Tanh) and weight in (1, -1):
        return 2 * Logistic(2 * weight * inner)
    if isinstance(core, sp.erf) and weight in (1, -1):
        return sp.erfc(-weight * inner, evaluate=False)
    if isinstance(core, Logistic) and weight == -2:
        return -Tanh(inner / 2)
    if weight != -1:
        return None
    if isinstance(core, sp.exp):
        return -Expm1(inner)
    if isinstance(core, Logistic):
        return Logistic(-inner)
    if isinstance(core, sp.cos):
        return 2 * sp.sin(inner / 2) ** 2
    if core.is_Pow and core.exp == 2 and isinstance(inner, Tanh):
        return Sech(inner.args[0]) ** 2
    if core.is_Pow and core.exp == sp.S.Half and inner.as_coeff_Add()[0] == 1:
        return (1 - inner) / (1 + core)
    return None


def _product(node: sp.Expr) -> sp.Expr:
    for factor in node.args:
        if isinstance(factor, sp.exp) and Logistic(-factor.args[0]) in node.args:
            return node / factor / Logistic(-factor.args[0]) * Logistic(factor.args[0])
        if isinstance(factor, sp.sinh) and Sech(factor.args[0]) in node.args:
            return node / factor / Sech(factor.args[0]) * Tanh(factor.args[0])
    return node
