"""The checks of ``derivations/chapters/correlated.py``."""

from collections import defaultdict
from itertools import product

import numpy as np
import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.correlated import for_any_input
from drivennet.derivations.chapters.maps.definitions import D
from drivennet.derivations.chapters.maps.small_leak import second_order
from drivennet.derivations.chapters.potential.particle import position
from drivennet.derivations.language.algebra import residual, solved_for
from drivennet.derivations.language.fields.algebra import WHITE
from drivennet.derivations.language.means import SLOPE, VALUE, f
from drivennet.derivations.language.notation import (
    C_xi,
    a,
    b,
    c0,
    c_of,
    ell,
    g,
    i,
    j,
    k,
    lambda_max,
    psi,
    r,
    sigma,
    tau,
    tau_net,
    tau_s,
)
from drivennet.numerics import theory
from drivennet.verification.checks.maps.shared import (
    BOX,
    EXTRAPOLATED,
    KEPT,
    STEPS,
    by_leak,
    expect_the_slower_tail,
    input_for,
    state,
    w,
    z,
)
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.comparisons.relations import expect_relations
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero, right_side_of
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import expect_close, expect_true
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import FACTORISED, in_part, replacing, scaled
from drivennet.verification.oracles.plain_map import at_zero_leak, solve

LATER = sp.Symbol("tau", positive=True)
AS_STRONG_AS_WHITE = {"the area of white input": replacing(tau_s + 1, 1)}


def heights_of(exponentials):
    """A sum of products of exponentials of the lag, as the height of each rate of decay."""
    if not exponentials.has(tau):
        return {sp.S.Zero: exponentials}
    if isinstance(exponentials, sp.exp):
        return {sp.expand(-exponentials.exp.diff(tau)): exponentials.xreplace({tau: sp.S.Zero})}
    if exponentials.is_Add:
        terms = [term for part in exponentials.args for term in heights_of(part).items()]
    else:
        base, power = exponentials.as_base_exp()
        factors = exponentials.args if exponentials.is_Mul else [base] * power
        choices = product(*(heights_of(factor).items() for factor in factors))
        terms = [
            (sum(rate for rate, _ in one), sp.prod(part for _, part in one)) for one in choices
        ]
    heights = defaultdict(int)
    for rate, height in terms:
        heights[rate] += height
    return heights


def integral(exponentials, start=sp.S.Zero, end=sp.oo):
    def tail(rate, lag):
        return 0 if lag is sp.oo else sp.exp(-rate * lag)

    return sum(
        (tail(rate, start) - tail(rate, end)) * sp.cancel(height / rate)
        for rate, height in heights_of(exponentials).items()
    )


@cache
def defined_shape():
    return ledger.statement("correlated_input_statistics")[1].rhs.subs(D, 1)


@cache
def filtered_variance():
    """A unit's own autocorrelation under white input is exp(-|tau|)/2, and weights the input's."""
    return integral(sp.exp(-tau) * defined_shape().xreplace({sp.Abs(tau): tau}))


@proof("correlated_input", rejects=AS_STRONG_AS_WHITE)
def test_the_input_gives_the_variance(statement):
    """Integrated over all earlier times, it gives an uncoupled unit the variance sigma^2."""
    law, expected = (
        right_side_of(statement, C_xi(tau)),
        sigma**2 * defined_shape() / filtered_variance(),
    )
    for lag in (LATER, -LATER):
        expect_equal(law.xreplace({tau: lag}), expected.xreplace({tau: lag}), "the input")


@cache
def from_the_map():
    law = ledger.statement("map_correlated_input").rhs.xreplace({k: tau / ell})
    noise = sp.powsimp(law.xreplace({r: ledger.statement("map_input_statistics")[2].rhs}))
    motion = residual(ledger.statement("map_autocorrelation")).xreplace({C_xi(k): noise})
    return second_order(by_leak(motion))


def for_either_sign(expression):
    sizes = (expression.xreplace({sp.Abs(tau): sign * tau}) for sign in (1, -1))
    return sp.Matrix(list(sizes))


@proof("correlated_autocorrelation", rejects=AS_STRONG_AS_WHITE)
def test_it_is_the_limit_of_the_map(statement):
    """It is what the equation of a map with correlated input becomes at a small leak."""
    expect_zero(for_either_sign(residual(statement) + from_the_map()), "the equation of motion")


@proof("correlated_decay_time", rejects=FACTORISED)
def test_the_tails_are_those_of_the_map(statement):
    """The network's time is the limit of a map's, and the slower of the two tails is left."""
    gain = {a: ledger.statement("general_effective_coupling").rhs}
    limit = ledger.statement("small_leak_autocorrelation")[1].rhs.xreplace(gain)
    expect_equal(right_side_of(statement[0], tau_net), limit, "the network's time")
    expect_the_slower_tail(statement[1], integral(defined_shape().xreplace({sp.Abs(tau): tau})))


@proof("correlated_exponent", rejects={"twice the rate": replacing(lambda_max, 2 * lambda_max)})
def test_the_exponent_is_that_of_the_map(statement):
    """It is the limit of a map's eigenvalue equation, which holds for either input."""
    limit = ledger.statement("small_leak_exponent")
    expect_zero(residual(statement) - residual(limit), "the eigenvalue equation")


@check("correlated_autocorrelation", "numeric")
def test_a_linear_network_has_the_variance_of_its_spectrum():
    """Maps that are extrapolated to this limit have the exact variance of a linear network."""
    coupling, time = 0.6, 2
    # The integral of the input's spectrum over 1 - g^2 + omega^2.
    rate = np.sqrt(1 - coupling**2)
    expected = (1 + time) / (rate * (1 + rate * time))
    found = at_zero_leak(lambda leak: solve(coupling, 1, leak, time, "linear", BOX).variance, STEPS)
    expect_close(found, expected, **EXTRAPOLATED)


@cache
def motion():
    steps = ("correlated_autocorrelation", "correlated_input")
    return for_any_input(*map(ledger.statement, steps))


def flat_at_zero(first, second):
    """Such pairs of exponentials span the functions that start without a slope and decay."""
    return second * sp.exp(-first * tau) - first * sp.exp(-second * tau)


def written_out(node, known):
    """With sums of exponentials for the named functions."""
    if node.is_Derivative:
        return written_out(node.expr, known).diff(*node.variable_count)
    if node.func in known:
        return known[node.func].xreplace({tau: node.args[0]})
    if isinstance(node, sp.Subs):
        return written_out(node.expr, known).xreplace({tau: node.point[0]})
    if isinstance(node, sp.Integral):
        return integral(written_out(node.function, known), *node.limits[0][1:])
    return node.func(*(written_out(part, known) for part in node.args)) if node.args else node


@cache
def critical_state(first, second, third, fourth):
    """Any ground state and any velocity that starts at zero, and the input that they need."""
    ground = flat_at_zero(first, second) + flat_at_zero(first, third)
    speed, gain = ground * (sp.exp(-fourth * tau) - 1), f(SLOPE, position, c0)
    well = solved_for(replacing(lambda_max, 0)(ledger.statement("correlated_exponent")), gain)
    jerk = sp.Eq(residual(motion()).diff(tau).xreplace({gain: well.rhs}), 0)
    push = solved_for(jerk, C_xi(tau).diff(tau)).rhs
    changes = {position.diff(tau, order + 1): speed.diff(tau, order) for order in range(3)}
    changes |= {psi(tau).diff(tau, 2): ground.diff(tau, 2), psi(tau): ground}
    push = sp.Add(*(term.xreplace(changes) for term in push.args))
    return {psi: ground, c_of: -integral(speed, tau), C_xi: -integral(push, tau)}


@cache
def curvature_error(relation, rates):
    return written_out(residual(relation) * psi(0), critical_state(*rates))


@cache
def excess_error(curvature, relation, rates):
    """The relation, where the equation of motion at zero lag has the stated curvature."""
    force = motion().rhs.xreplace({position: c0}).xreplace({tau: sp.S.Zero})
    outputs = solved_for(sp.Eq(force, curvature.rhs), f(VALUE, c0, c0))
    known = {psi: flat_at_zero(*rates[:2]), C_xi: sp.exp(-rates[2] * tau)}
    return written_out(residual(relation).xreplace({outputs.lhs: outputs.rhs}), known)


@proof("correlated_transition", rejects={"equation 20": in_part(1, scaled(0))})
def test_every_critical_state_meets_the_conditions(statement):
    """Both equations hold for any sums of exponentials that solve the two differential equations,
    and the signs of their integrands give the inequalities."""
    curvature, excess, *inequalities = statement
    for rates in [tuple(map(sp.S, (2, 3, 5, 7))), (z, w, *sp.symbols("u v", positive=True))]:
        expect_zero(curvature_error(curvature, rates), "the curvature")
        expect_zero(excess_error(curvature, excess, rates), "the excess of the variance")
    # Both functions are positive and fall.
    signs = {one(tau).diff(tau): -w for one in (psi, C_xi)} | {psi(tau): z, C_xi(tau): z}
    integrals = {one: one.function.xreplace(signs) for one in statement.atoms(sp.Integral)}
    outputs = solved_for(excess, f(VALUE, c0, c0))
    for inequality in inequalities:
        margin = (inequality.gts - inequality.lts).xreplace(dict([curvature.args, outputs.args]))
        margin = sp.expand(margin.xreplace(integrals | {psi(0): z}))
        expect_zero(margin.xreplace({w: 0}), "the margin without the integrals")
        expect_true(margin.is_positive, "the margin is positive")


@check(
    "correlated_transition", "numeric", scope="tanh", rejects={"equation 20": in_part(1, scaled(0))}
)
def test_the_excess_at_the_transition(statement):
    """At the theory's transition, the ground state of extrapolated maps gives this excess."""
    noise, time = 0.5, 2
    coupling = theory.critical_coupling(noise, correlation_time=time)
    law = ledger.statement("correlated_input").rhs

    def overlap(leak):
        ground = state(coupling, noise, leak, time).ground_state
        lags = leak * (np.arange(len(ground) - 1) + 0.5)
        return value_of(law, {sigma: noise, tau_s: time, tau: lags}) @ np.diff(ground)

    values = {g: coupling, c0: theory.variance(coupling, noise, correlation_time=time), psi(0): 1}
    values |= dict.fromkeys(statement[1].atoms(sp.Integral), at_zero_leak(overlap, STEPS))
    expect_relations(sp.Tuple(*statement[1::2]), values, **EXTRAPOLATED)


def limit_of(relation, subject, expression):
    """The limit that the relation's left side takes of ``subject``, applied to an expression."""
    expect_true(isinstance(relation.lhs, sp.Limit), "the relation is about a limit")
    body, variable, point, side = relation.lhs.args
    expect_true(body == subject, "it is the limit of the input's autocorrelation")
    expect_true(point != 0 or str(side) == "+", "a correlation time is positive")
    return _limit(expression, variable, point)


_limit = cache(sp.limit)


@cache
def spectrum():
    """At the frequency z."""
    law = ledger.statement("correlated_input").rhs.xreplace({sp.Abs(tau): tau})
    return sp.factor(sum(integral(law * sp.exp(sign * sp.I * z * tau)) for sign in (1, -1)))


@proof("short_correlation_limit", rejects={"half the kick": scaled(sp.S.Half)})
def test_the_spectrum_becomes_white(statement):
    """At every frequency its spectrum tends to that of the paper's input."""
    power = limit_of(statement, C_xi(tau), spectrum())
    expect_equal(power, ledger.statement("input_statistics").rhs.subs(j, i) / WHITE, "the power")
    delta = sp.Function("delta")
    expect_equal(statement.rhs.replace(sp.DiracDelta, delta), power * delta(tau), "the limit")


@check("short_correlation_limit", "numeric", scope="tanh")
def test_fast_input_gives_the_results_for_white_input():
    """Extrapolated to no correlation time, the theory's variance and exponent are the paper's."""
    times = np.array([0.01, 0.02, 0.04])
    for function in (theory.variance, theory.lyapunov_exponent):
        expect_close(
            np.polyfit(times, function(2, 0.5, correlation_time=times), 2)[-1],
            function(2, 0.5),
            tolerance=8e-6,
            reason="the product of the three times, times a third Taylor coefficient below one",
        )


@proof("long_correlation_limit", rejects={"one factor of the leak": replacing(ell**2, ell)})
def test_the_input_becomes_constant(statement):
    """The limits are the constant inputs that hold an uncoupled unit at the variance sigma^2, and
    the variance is that of static input."""
    continuous, stepped, variance = statement
    shape = ledger.statement("map_input_statistics")
    forgetting = [defined_shape(), shape[2].rhs]
    gains = [1, by_leak(input_for(sp.S.One).xreplace({KEPT: b}))]
    for relation, lag, decay, gain in zip(
        (continuous, stepped), (tau, k), forgetting, gains, strict=True
    ):
        expect_equal(limit_of(relation, C_xi(lag), decay), 1, "the correlation")
        expect_equal(relation.rhs, (gain * sigma) ** 2, "the variance of the input")
    static = ledger.statement("static_input")[0].rhs
    expect_zero(residual(variance).xreplace({sigma: sp.sqrt(static)}), "the variance at rest")


@check("long_correlation_limit", "numeric", scope="tanh", rejects={"no coupling": replacing(g, 0)})
def test_slow_input_gives_the_static_variance(statement):
    """At g = 0.8, the theory's variance approaches this one as the inverse correlation time."""
    times = np.array([25, 50, 100])
    for leak in (None, 0.5):
        values = {g: 0.8, sigma: 0.5}
        values[c0] = theory.variance(0.8, 0.5, leak=leak, correlation_time=times)
        errors = value_of(residual(statement[2]), values)
        expect_close(
            np.polyfit(1 / times, errors, 2)[-1],
            0,
            tolerance=2e-5,
            reason="the product of the three inverse times, times the cubed decay time, 2.5",
            at={"leak": leak or 0},
        )
