"""The claims of the paper's text that can be proved."""

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.memory.results import AFTER
from drivennet.derivations.language.algebra import equation, residual, solved_for
from drivennet.derivations.language.means import PRIMITIVE, SLOPE, VALUE, Mean, PairMean, f
from drivennet.derivations.language.notation import (
    E0,
    M,
    a,
    c,
    c0,
    g,
    lambda_max,
    psi,
    q,
    sigma,
    tau,
    tau_inf,
)
from drivennet.verification.comparisons.symbolic import (
    expect_equal,
    expect_same_statement,
    expect_zero,
)
from drivennet.verification.harness.checks import check
from drivennet.verification.harness.evidence import expect_true
from drivennet.verification.harness.variants import in_part, right_side, scaled
from drivennet.verification.wrong_variants import changing, turned

k = sp.Symbol("k", positive=True)
TWICE = {"an integral twice as large": in_part(0, changing(sp.Integral, lambda part: 2 * part))}


def for_exponential(expression, rest=0):
    """Put exp(k c) for f_Phi, tilted so that c = ``rest`` is at rest, and integrate.

    An identity that is linear in f_Phi holds for every function if it holds for these.
    """
    shape = sp.exp(k * c) + (rest / g**2 - k * sp.exp(k * rest)) * c
    paired = expression.replace(
        PairMean, lambda order, _, value, __: shape.diff(c, order + 1).subs(c, value)
    )
    explicit = paired.replace(Mean, lambda order, _: sp.sqrt(shape.diff(c, order + 1).subs(c, 0)))
    return explicit.replace(
        sp.Integral, lambda integrand, limits: sp.integrate(sp.expand(integrand), limits)
    )


def sign_of_remainder(expression):
    """The sign with which the integral enters, once its integrand is shown to be positive."""
    (integral,) = expression.atoms(sp.Integral)
    _, start, end = integral.limits[0]
    above, below, size = sp.symbols("above below size", positive=True)
    weight = (integral.function / f(2, c, c0)).subs({c: start + above, end: start + above + below})
    expect_true(weight.is_positive, "the weight of f_phi'' is positive inside the interval")
    factor = expression.xreplace({integral: size}).diff(size)
    return sp.sign(factor.subs(c0 - start, above))


def expect_deficit(statement, capacity, condition, decay_time, rest):
    identity, bound = statement
    square = ledger.statement(capacity).rhs ** 2
    square = square.subs(*solved_for(ledger.statement(condition), sigma**4).args)
    scale = (c0 - rest) ** 2 / ledger.statement(decay_time).rhs ** 2
    cleared = sum(term * scale for term in sp.Add.make_args(identity.rhs)) - square * scale
    expect_zero(for_exponential(cleared, rest), "the squared capacity")
    direction = sign_of_remainder(
        identity.rhs.subs(ledger.statement(decay_time).rhs ** 2, tau_inf**2)
    )
    expect_equal(direction, -1, "the sign of the deficit")
    expect_same_statement(
        bound, sp.Le(M, sp.sqrt(identity.rhs.replace(sp.Integral, lambda *_: 0))), "the bound"
    )


@check("capacity_bound", "symbolic", shows="proof", rejects=TWICE)
def test_the_capacity_has_a_positive_deficit(statement):
    """The squared capacity is one less an integral whose integrand is positive."""
    expect_deficit(statement, "memory_capacity", "variance_condition", "decay_time", 0)


@check("general_capacity_bound", "symbolic", shows="proof", rejects=TWICE)
def test_the_deficit_with_a_static_part(statement):
    """The squared capacity is one less a positive integral, which at q = 0 is that of an odd
    function."""
    expect_deficit(
        statement, "general_memory_capacity", "general_variance_condition", "general_decay_time", q
    )
    expect_equal(statement[0].rhs.subs(q, 0), ledger.statement("capacity_bound")[0].rhs, "at q = 0")


@check("expansive_regime", "symbolic", shows="proof", rejects=TWICE)
def test_the_radius_exceeds_one_at_the_transition(statement):
    """On the criterion, the squared radius is one plus an integral whose integrand is positive."""
    identity = statement[0].rhs
    gain = solved_for(ledger.statement("transition_criterion"), g**2)
    difference = (identity - ledger.statement("spectral_radius").rhs ** 2).subs(*gain.args)
    expect_zero(for_exponential(sp.expand(difference * f(VALUE, c0, c0))), "the squared radius")
    expect_equal(sign_of_remainder(identity), 1, "the sign of the excess")
    expect_equal(identity.replace(sp.Integral, lambda *_: 0), 1, "the rest")


@check("autonomous_chaos", "symbolic", shows="proof", rejects=TWICE)
def test_without_input_the_criterion_is_exceeded(statement):
    """Without input the left side of the criterion is an integral whose integrand is positive."""
    balance = ledger.statement("variance_condition").lhs.subs(sigma, 0)
    expect_zero(for_exponential(residual(statement[0]) - 2 * balance / c0), "the excess")
    expect_equal(sign_of_remainder(statement[0].rhs), 1, "the sign of the excess")


@check(
    "variance_floor",
    "symbolic",
    shows="proof",
    rejects={"a floor twice as high": scaled(2), "a ceiling": turned},
)
def test_the_variance_exceeds_that_of_a_lone_unit(statement):
    """The squared variance exceeds the squared floor by a multiple of the variance of Phi."""
    spread = f(PRIMITIVE, c0, c0) - Mean(PRIMITIVE, c0) ** 2
    balance = residual(ledger.statement("variance_condition"))
    expect_equal(statement.gts**2 - statement.lts**2 + 2 * balance, 2 * g**2 * spread, "the excess")


@check(
    "curvature_sign",
    "symbolic",
    shows="proof",
    rejects={"the opposite sign": in_part(1, scaled(-1))},
)
def test_the_exponent_has_the_sign_opposite_to_the_curvature(statement):
    """The energy is the curvature times a positive factor, and the exponent falls through zero
    with it."""
    curvature, signs = statement
    energy, exponent = (
        ledger.statement(name).rhs for name in ("ground_state_sign", "lyapunov_exponent")
    )
    # psi is positive and c falls, so the integral of their product is negative.
    height, area, depth = sp.symbols("height area depth", positive=True)
    factor = sp.cancel(energy / curvature.rhs).replace(sp.Integral, lambda *_: -area)
    expect_true(factor.subs(psi(0), height).is_positive, "the factor is positive")
    expect_zero(exponent.subs(E0, 0), "the exponent at zero energy")
    slope = sp.sign(exponent.diff(E0).subs(E0, 1 - depth))
    expect_same_statement(
        signs, equation(sp.sign(lambda_max), slope * sp.sign(curvature.rhs)), "the signs"
    )


@check(
    "potential_minimum",
    "symbolic",
    shows="proof",
    rejects={"a concave slope": in_part(1, scaled(-1))},
)
def test_the_slope_of_the_potential_is_convex(statement):
    """The slope starts from zero downward, is convex, and ends at the left side of the
    criterion."""
    end, bend = statement
    slope = ledger.statement("potential").rhs.diff(c)
    expect_zero(slope.subs(c, 0).subs(Mean(VALUE, c0), 0), "the slope at zero")
    expect_equal(slope.diff(c).subs(c, 0), -(ledger.statement("decay_time").rhs ** -2), "its start")
    expect_equal(bend.rhs, slope.diff(c, 2), "its second derivative")
    expect_true((bend.rhs / f(2, c, c0)).is_positive, "that is a positive multiple of f_phi''")
    expect_equal(end.rhs, residual(ledger.statement("transition_criterion")), "its end")


@check(
    "memory_falloff",
    "symbolic",
    shows="proof",
    rejects={"a first decay at the rate 1": in_part(0, right_side(lambda side: side + 1))},
)
def test_the_curve_starts_at_the_rate_two_and_grows_with_the_coupling(statement):
    """The logarithmic slope starts at -2, and the derivative by a is a positive multiple of I1."""
    rate, growth = (part.rhs for part in statement)
    curve = ledger.statement("memory_curve").rhs.subs(AFTER, 1).subs(g, a / Mean(SLOPE, c0))
    expect_equal(rate * curve, curve.diff(tau), "the slope")
    expect_equal(rate.subs(tau, 0), -2, "the first rate")
    expect_equal(growth, curve.diff(a), "the derivative by a")
    factor = (growth / sp.besseli(1, 2 * a * tau)).subs(tau, k)
    expect_true(factor.is_positive, "the factor of I1 is positive")
