"""What this chapter's checks share, among themselves and with later chapters."""

from itertools import product

import numpy as np
import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.language.algebra import equation, residual, solved_for
from drivennet.derivations.language.means import VALUE, f
from drivennet.derivations.language.notation import (
    E0,
    M,
    c,
    c0,
    c_of,
    g,
    lambda_max,
    psi,
    sigma,
    tau,
    tau_inf,
)
from drivennet.verification.comparisons.generic import is_surely_nonzero
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero
from drivennet.verification.harness.evidence import expect_true
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import changing, in_part
from drivennet.verification.oracles.exponential_means import for_exponential
from drivennet.verification.witness.measurement import Measurement

TWICE = {"an integral twice as large": in_part(0, changing(sp.Integral, lambda part: 2 * part))}
# They stand for any positive number, and for any that is not negative.
surplus, slack = sp.Symbol("u", positive=True), sp.Symbol("u", nonnegative=True)
growth = sp.Symbol("w", positive=True)  # one plus the exponent


def expect_for_exponential(relation, values, odd=True):
    """Require an equation for the exponential family, with ``values`` put in one after another."""
    difference = residual(relation)
    for name, value in values.items():
        difference = difference.xreplace({name: value})
    difference = for_exponential(difference, odd)
    is_refuted = is_surely_nonzero(difference)
    expect_zero(difference if is_refuted else _numerator(difference), "the identity")


@cache
def _numerator(expression):
    return sp.expand(sp.together(sp.expand(expression)).as_numer_denom()[0])


def expect_implied(inequality, values):
    """Require an inequality wherever ``values`` reach, as their symbols run over their ranges."""
    gap = (inequality.gts - inequality.lts).xreplace(values)
    sign = "is_positive" if inequality.rel_op in "<>" else "is_nonnegative"
    names = list(sp.ordered(gap.free_symbols))
    for sizes in product([sp.Rational(1, 100), sp.Integer(100)], repeat=len(names)):
        example = dict(zip(names, sizes, strict=True))
        expect_true(getattr(gap.xreplace(example), sign), "the inequality holds", example)
    expect_true(getattr(sp.factor(gap), sign), "the inequality holds everywhere")


def expect_remainder(expression, rest, sign):
    """Require that it is ``rest`` plus an integral over f_phi'' with a weight of this sign."""
    (integral,) = expression.atoms(sp.Integral)
    _, start, end = integral.limits[0]
    above, below = sp.symbols("above below", positive=True)
    inside = {c: start + above, end: start + above + below}
    weight = (integral.function / f(2, c, c0)).xreplace(inside)
    expect_true(weight.is_positive, "the weight of f_phi'' is positive inside the interval")
    factor = (expression.xreplace({integral: surplus}) - rest).xreplace(inside)
    expect_equal(sp.sign(factor), sign, "the sign of the remainder")


def outputs_for_exponent():
    """The <phi^2> at which the exponent is ``growth`` - 1, by Green's identity solved for it."""
    return _outputs(ledger.statement("lyapunov_exponent"), ledger.statement("ground_state_sign"))


@cache
def _outputs(exponent, identity):
    (energy,) = sp.solve(residual(exponent).subs(lambda_max, growth - 1), E0)
    # psi is positive and c falls, so the integral has the sign of its integrand anywhere.
    start, height, speed = sp.symbols("start height speed", positive=True)
    signed = {psi(0): start, psi(tau): height, c_of(tau).diff(tau): -speed}
    side = identity.rhs.replace(sp.Integral, lambda integrand, _: integrand).xreplace(signed)
    return solved_for(equation(identity.lhs.subs(E0, energy), side), f(VALUE, c0, c0)).rhs


@cache
def _capacity_at_rest(capacity, condition, rest):
    """The capacity without sigma, and the coupling at which ``rest`` is the static part."""
    square = (capacity.rhs**2).subs(*solved_for(condition, sigma**4).args)
    return {M: sp.sqrt(square)} | ({} if rest == 0 else {g: sp.sqrt(rest / f(VALUE, rest, c0))})


def expect_deficit(statement, capacity, condition, decay_time, rest):
    """Require that M^2 is one less a positive integral, and the bound that this gives."""
    identity, bound = statement
    expect_implied(bound, {M: 1 / (1 + slack)})
    values = _capacity_at_rest(ledger.statement(capacity), ledger.statement(condition), rest)
    expect_for_exponential(identity, values, odd=rest == 0)
    expect_equal(identity.lhs, M**2, "the subject")
    expect_remainder(identity.rhs.subs(ledger.statement(decay_time).rhs ** 2, tau_inf**2), 1, -1)


def of_networks(name, values, allowance, units, transfer="tanh", **at):
    """One value for each of the plain networks, with the audit's tolerance for a simulation."""
    place = {key: np.array(value) for key, value in (at | {"N": units}).items()}
    return Measurement(name, np.asarray(values), np.array(allowance), place, transfer)
