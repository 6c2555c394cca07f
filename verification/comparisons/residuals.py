"""The ledger's statements as numbers, with c, W, psi and the rest taken from the theory functions.

Derivatives by the lag are finite differences, and means are direct quadratures, so a residual
compares routes that share nothing but the state.
"""

from functools import cache
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from drivennet.derivations.language import notation as n
from drivennet.derivations.language.means import Mean, PairMean
from drivennet.derivations.model.errors import ParameterError
from drivennet.derivations.model.transfer import Transfer
from drivennet.numerics import theory
from drivennet.numerics.doubles import means as double_means
from drivennet.numerics.precise import means as precise_means
from drivennet.numerics.precise.arithmetic import exact, require_digits
from drivennet.verification.harness.evidence import NotApplicable, expect_close
from drivennet.verification.harness.options import options
from drivennet.verification.points.states import State

# What the doubles reach in practice, for choosing the step of a difference.
_DOUBLE_DIGITS = 13
_FUNCTIONS = {
    n.c_of: "autocorrelation",
    n.W: "quantum_potential",
    n.psi: "ground_state",
    n.m: "memory_curve",
    n.m_net: "network_memory_curve",
    n.V: "potential",
}
_SYMBOLS = {
    n.c0: "variance",
    n.q: "static_variance",
    n.tau_inf: "decay_time",
    n.rho: "spectral_radius",
    n.E: "ground_state_energy",
    n.E0: "ground_state_energy",
    n.lambda_max: "lyapunov_exponent",
    n.k_inf: "replica_overlap",
    n.M: "memory_capacity",
    n.M_net: "network_memory_capacity",
}


@cache
def computed(state: State, name: str, digits: int | None, *leading: sp.Rational) -> sp.Rational:
    """A theory function's value, as an exact number so that nothing more is rounded."""
    arguments = leading if digits else map(float, leading)
    keywords = {"transfer": state.transfer, "state": state.index, "digits": digits}
    return exact(getattr(theory, name)(*arguments, state.g, state.sigma, **keywords))


@cache
def _mean(arguments: tuple[sp.Rational, ...], transfer: Transfer, digits: int | None) -> sp.Expr:
    half = len(arguments) // 2
    name, orders = "mean" if half == 1 else "pair_mean", map(int, arguments[:half])
    if digits is None:
        return exact(getattr(double_means, name)(*orders, *map(float, arguments[half:]), transfer))
    return exact(getattr(precise_means, name)(*orders, *arguments[half:], transfer, digits))


def number(expression: Any, state: State, digits: int | None, lag: Any = 1) -> sp.Rational:
    """An expression's value at a positive lag. With ``digits=None`` the inputs are doubles."""
    known = digits or _DOUBLE_DIGITS

    def difference(derivative: sp.Derivative, lag: sp.Expr, side: int = 0) -> sp.Expr:
        (variable, order), *_ = derivative.variable_count
        if variable != n.tau:
            # The potential, by the autocorrelation or by a value of it.
            place = value(variable, lag)
            step = value(n.c0 - n.q, lag) / 10 ** sp.Rational(known, 6)
            points = [exact(place + k * step.evalf(5)) for k in range(-3, 4)]
            values = [computed(state, "potential", digits, point) for point in points]
            return sp.apply_finite_diff(order, points, values, place)
        # A kink of phi leaves half-integer powers at zero lag, which only a short step can bear.
        step = exact(10.0 ** -(0.3 * known if side else known / 8))
        lags = [lag + k * step for k in (range(0, 5 * side, side) if side else range(-3, 4))]
        return sp.apply_finite_diff(order, lags, [value(derivative.expr, at) for at in lags], lag)

    def value(node: sp.Expr, lag: sp.Expr) -> sp.Expr:
        if node in _SYMBOLS:
            return computed(state, _SYMBOLS[node], digits)
        if node.is_Atom:
            return exact({n.g: state.g, n.sigma: state.sigma, n.tau: lag}.get(node, node))
        if isinstance(node, sp.Limit):
            derivative, _, point, side = node.args
            return difference(derivative, point, -1 if side.name == "-" else 1)
        if isinstance(node, sp.Derivative):
            return difference(node, lag)
        if isinstance(node, AppliedUndef):
            return computed(state, _FUNCTIONS[node.func], digits, value(node.args[0], lag))
        arguments = tuple(value(argument, lag) for argument in node.args)
        if isinstance(node, Mean | PairMean):
            return _mean(arguments, state.transfer, digits)
        if node.is_Add or node.is_Mul:
            return node.func(*arguments)
        rounded = node.func(
            *(each if each.is_Integer else each.evalf(known + 30) for each in arguments)
        )
        return sp.re(rounded.evalf(known + 30))

    return exact(sp.Float(value(sp.S(expression), exact(lag)), known + 30))


def _require_digits(transfer: Transfer) -> None:
    try:
        require_digits(16, "the audit", transfer, two_point=True)
    except ParameterError as error:
        raise NotApplicable(str(error)) from None


def precisions(transfer: Transfer) -> tuple[int, int]:
    """Some digits, and twice as many. A static part makes each digit far dearer."""
    _require_digits(transfer)
    digits = options.size(8, 14) if transfer.is_odd else options.size(7, 8)
    return digits, 2 * digits


def _size(relation: sp.Eq, state: State, digits: int | None, lag: Any) -> tuple[float, float]:
    """The residual, and the largest of the terms that it is the sum of, or 1 if that is more."""
    terms = [*sp.Add.make_args(relation.lhs), *(-term for term in sp.Add.make_args(relation.rhs))]
    values = [number(term, state, digits, lag) for term in terms]
    return float(sum(values)), float(max(1, *map(abs, values)))


def expect_vanishing(relation: sp.Eq, state: State, lag: Any = 1) -> None:
    """Require a small residual, which is as much smaller again at twice the precision."""
    for digits in precisions(state.transfer):
        if relation.has(sp.Limit):
            kept, reason = digits / 3 - 1, "a one-sided difference keeps a third of the digits"
        elif relation.has(sp.Derivative):
            kept, reason = digits / 2, "a central difference keeps half of the digits"
        else:
            kept, reason = digits - 1, "each of a few terms is right to the digits asked for"
        residual, scale = _size(relation, state, digits, lag)
        at = state.point | {"lag": lag, "digits": digits}
        expect_close(residual, 0, tolerance=scale * 10**-kept, reason=reason, at=at)


def expect_holds(relation: sp.Eq, state: State, lag: Any = 1) -> None:
    """Require a small residual in doubles."""
    if relation.has(sp.Derivative):
        tolerance, reason = 1e-5, "finite differences of doubles"
    else:
        tolerance, reason = 1e-8, "the stated accuracy of two-point quantities, kinks included"
    residual, scale = _size(relation, state, None, lag)
    expect_close(
        residual, 0, tolerance=scale * tolerance, reason=reason, at=state.point | {"lag": lag}
    )


def stated_accuracy(transfer: Transfer, smooth: float) -> float:
    return max(smooth, 1e-8) if transfer.kinks else smooth
