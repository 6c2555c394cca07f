"""Gives a meaning to linear equations with pulses, and to solutions with step functions."""

from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import product

import sympy as sp

from drivennet.derivations.language.algebra import equation, residual, substituted
from drivennet.derivations.language.notation import s, t, t0
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero

_PULSE_AT, _DELTA = sp.Function("pulse_at", real=True), sp.Function("delta", real=True)
_LAGS = sp.symbols("t_1 t_2", positive=True)


def wave(name: str, *times: sp.Expr) -> sp.Expr:
    """An exponential with any rates. Linear operators that agree on all of them are the same."""
    rates = sp.symbols(f"{name}_rate_:{len(times)}")
    return sp.Symbol(name) * sp.exp(sum(r * time for r, time in zip(rates, times, strict=True)))


# An alteration shares most of its terms with the statement.
@lru_cache(maxsize=4096)
def _term_with(term: sp.Expr, definitions: tuple[sp.Eq, ...]) -> sp.Expr:
    return substituted(term, *definitions)


def inserted(expression: sp.Expr, *definitions: sp.Eq) -> sp.Expr:
    """The expression for these functions, with its derivatives carried out."""
    return sp.Add(*(_term_with(term, definitions) for term in sp.Add.make_args(expression)))


@lru_cache(maxsize=4096)
def _located(term: sp.Expr, variables: tuple[sp.Symbol, ...]) -> sp.Expr:
    deltas = [factor for factor in sp.Mul.make_args(term) if isinstance(factor, sp.DiracDelta)]
    if len(deltas) == len(variables):
        slopes, offsets = sp.linear_eq_to_matrix([delta.args[0] for delta in deltas], variables)
        if (volume := slopes.det()) != 0:
            point = list(slopes.LUsolve(offsets))
            weight = (term / sp.Mul(*deltas)).xreplace(dict(zip(variables, point, strict=True)))
            return weight / abs(volume) * _PULSE_AT(*point)
    return term.xreplace({node: _DELTA(node.args[0] ** 2) for node in term.atoms(sp.DiracDelta)})


def with_pulses(expression: sp.Expr, *variables: sp.Symbol) -> sp.Expr:
    """Write delta functions that fix all the variables as a weight times a pulse at that point.

    Equal pulses are then written alike. Any other delta function becomes an unknown even function.
    """
    return sp.Add(*(_located(term, variables) for term in sp.Add.make_args(expression)))


def after_the_pulse(expression: sp.Expr) -> sp.Expr:
    return expression.xreplace(dict.fromkeys(expression.atoms(sp.Heaviside), sp.S.One))


def expect_causal(response: sp.Expr, times: Sequence[sp.Symbol], start: sp.Expr) -> None:
    """Require that all step functions are on once every time has passed the start, and that the
    response vanishes while any time has not."""
    steps = response.atoms(sp.Heaviside)
    # Symbols prove it. Numbers come first, as symbols leave a misplaced step undecided.
    numbers = [(origin, (sp.S.Half, sp.S(3))) for origin in (sp.S(-7), sp.S(5))]
    for origin, lags in [*numbers, (t0, _LAGS)]:
        for signs in product((1, -1), repeat=len(times)):
            place = {t0: origin} | {
                time: start.xreplace({t0: origin}) + sign * lag
                for time, sign, lag in zip(times, signs, lags, strict=False)
            }
            switched = response.xreplace({step: step.xreplace(place) for step in steps})
            if min(signs) > 0:
                expect_equal(switched, after_the_pulse(response), "the response after the pulse")
            else:
                expect_zero(switched, "the response before the pulse")


@cache
def _by_singularity(motion: sp.Eq, unknown: sp.Expr) -> dict[str, tuple[sp.Expr, tuple]]:
    """What an equation demands of the smooth factor of a causal solution, and at which lags."""
    on = [sp.Heaviside(time - t0) for time in (t, s)]
    hit = [sp.DiracDelta(time - t0) for time in (t, s)]
    terms = sp.expand(substituted(residual(motion), equation(unknown, unknown * on[0] * on[1])))
    kinds = {
        "the pulse": (hit[0] * hit[1], _LAGS),
        "the edge t = t_0": (hit[0] * on[1], _LAGS[:1]),
        "the edge s = t_0": (on[0] * hit[1], _LAGS[1:]),
        "the interior": (on[0] * on[1], ()),
    }
    rest = terms - sum(terms.coeff(singular) * singular for singular, _ in kinds.values())
    demands = {name: (terms.coeff(singular), lags) for name, (singular, lags) in kinds.items()}
    return demands | {"the other terms": (sp.expand(rest), ())}


def expect_green_function(response: sp.Expr, unknown: sp.Expr, motion: sp.Eq) -> None:
    """Require that a response is causal and solves the equation for ``unknown`` as a distribution.

    The equation has only one such solution.
    """
    expect_causal(response, (t, s), t0)
    lag_of = dict(zip((t, s), _LAGS, strict=True))
    smooth = after_the_pulse(response).xreplace({time: t0 + lag for time, lag in lag_of.items()})
    for name, (demand, vanishing) in _by_singularity(motion, unknown).items():
        # On an edge only derivatives along it occur, so the response can be restricted first.
        there = smooth.xreplace(dict.fromkeys(vanishing, sp.S.Zero))
        values = {unknown: there}
        for derivative in demand.atoms(sp.Derivative):
            lags = [lag_of[time] for time in derivative.variables]
            if not set(lags) & set(vanishing):
                values[derivative] = there.diff(*lags)
            else:
                values[derivative] = sp.Dummy("across")
        expect_zero(demand.xreplace(values), name)
