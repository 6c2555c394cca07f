"""The checks of ``derivations/chapters/recordings/lags.py``."""

from itertools import product

import numpy as np
import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.potential.particle import position
from drivennet.derivations.chapters.recordings.lags import (
    C_X,
    Delta,
    X,
    a_rec,
    nu,
    tau_eff,
    tau_m,
    zeta,
)
from drivennet.derivations.language.algebra import away_from_origin, solved_for
from drivennet.derivations.language.fields.notation import Average, x
from drivennet.derivations.language.notation import (
    c,
    c0,
    c_of,
    g,
    lambda_max,
    q,
    rho,
    t,
    tau,
    x as state,
)
from drivennet.numerics import theory
from drivennet.verification.comparisons.evaluation import stationary_values, value_of
from drivennet.verification.comparisons.symbolic import expect_equal, right_side_of
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import expect_close, expect_true
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import in_part, last_term_scaled, replacing
from drivennet.verification.oracles.exponential_means import for_exponential
from drivennet.verification.oracles.polynomial_means import for_polynomial

LATER, frequency, power = sp.symbols("tau omega h", positive=True)


@cache
def by_enumeration(index, lag):
    """A defined mean, for a state that is a static part plus one harmonic of random phase. Every
    phase, and every sign of the static part and of the errors, is tried."""
    recorded, _, *definitions = ledger.statement("recording_model")
    total, cases = 0, list(product((1, sp.I, -1, -sp.I), *[(1, -1)] * 3))
    for phase, static, *errors in cases:

        def sample(time, phase=phase, static=static, errors=errors):
            wave = phase * sp.exp(sp.I * frequency * time / tau_m)
            unit = static * sp.sqrt(q) + sp.sqrt(power / 2) * (wave + 1 / wave)
            return recorded.rhs.xreplace({x(t / tau_m): unit, zeta(t): nu * errors[time != 0]})

        samples = {X(t): sample(0), X(t + tau): sample(lag)}
        total += definitions[index].rhs.replace(Average, sp.Id).xreplace(samples)
    return sp.expand(sp.expand(total / len(cases)).rewrite(sp.cos))


def harmonic(lag):
    return q + power * sp.cos(frequency * lag)


@proof(
    "recorded_fall", rejects={"the noise of two samples": in_part(1, replacing(nu**2, 2 * nu**2))}
)
def test_a_harmonic_is_recorded_so(statement):
    """Both are the exact means for a static part plus a harmonic of random phase, and so for any
    superposition of these."""
    for index, name, lag in [(0, C_X, sp.S.Zero), (0, C_X, LATER), (1, Delta, LATER)]:
        stated = right_side_of(statement[index], name(tau)).xreplace({tau: lag})
        stated = stated.replace(c_of, harmonic).xreplace({c0: harmonic(0)})
        expect_equal(stated, by_enumeration(index, lag), "the mean")


@cache
def autocorrelation_of(fall):
    """The network's autocorrelation, in time constants, that a recording with this fall shows."""
    recorded = ledger.statement("recorded_fall")[1]
    path = solved_for(recorded, c_of(tau / tau_m)).rhs.xreplace({Delta(tau): fall})
    return path.xreplace({tau: tau * tau_m})


@cache
def force_for(means):
    force = away_from_origin(ledger.statement("stationary_equation").rhs).xreplace({position: c})
    return means(force)


def any_function(expression):
    return for_exponential(expression, odd=False)


@proof("recorded_expansion", rejects={"a parabola": last_term_scaled(0)})
def test_the_polynomial_solves_the_equation_of_motion(statement):
    """It starts at c0 with the kink, and solves the equation of motion up to its remainder, for
    any exponential and so for any smooth function."""
    fall = right_side_of(statement, Delta(tau))
    expect_true(fall.getO() is not None, "it has a remainder")
    radius = ledger.statement("spectral_radius").rhs
    path = any_function(autocorrelation_of(fall.removeO()).xreplace({rho: radius}))

    def at_start(expression, order):
        return expression.diff(tau, order).xreplace({tau: sp.S.Zero})

    expect_equal(at_start(path, 0), c0, "the start")
    expect_equal(at_start(path, 1), ledger.statement("zero_lag_kink").rhs, "the kink")
    # The start has just been shown to be c0, and saying so keeps the exponentials small.
    force = force_for(any_function).xreplace({c: path - at_start(path, 0) + c0})
    for order in range(sp.degree(fall.getO().expr, tau) - 2):
        expect_equal(at_start(path, order + 2), at_start(force, order), "the equation of motion")


@check(
    "recorded_expansion",
    "numeric",
    scope="tanh",
    rejects={"10% in the cubic": last_term_scaled(1.1)},
)
def test_the_theory_starts_so(statement):
    """On either side of the transition, the theory's autocorrelation approaches it as the fourth
    power of the lag."""
    lags = np.array([0.01, 0.02, 0.04])
    for coupling in (1.2, 2.5):
        values = stationary_values(coupling, 0.5) | {rho: theory.spectral_radius(coupling, 0.5)}
        values |= {tau: 3 * lags, tau_m: 3, a_rec: -2, nu: 0.1}
        recorded = values | {c_of(tau / tau_m): theory.autocorrelation(lags, coupling, 0.5)}
        fall = value_of(ledger.statement("recorded_fall")[1].rhs, recorded)
        rest = (fall - value_of(statement.rhs.removeO(), values)) / lags**3
        expect_close(
            np.polyfit(lags, rest, 2)[-1],
            0,
            tolerance=8e-6,
            reason="the product of the three lags, times a sixth Taylor coefficient below one",
            at={"g": coupling},
        )


def linear(expression):
    return for_polynomial(expression, state)


def weakly_coupled(expression):
    """Every coupling below one is (1 - u^2) / (1 + u^2), and in u the roots are rational."""
    turn = sp.Symbol("u", positive=True)
    expression = expression.xreplace({g: (1 - turn**2) / (1 + turn**2)})
    roots = (one for one in expression.atoms(sp.Pow) if not one.exp.is_Integer)
    return expression.xreplace({one: _factored(one.base) ** one.exp for one in roots})


_factored = cache(sp.factor)


@proof(
    "linear_recording",
    rejects={"the decay of the slowest mode": in_part(1, replacing(1 - g**2, (1 - g) ** 2))},
)
def test_this_fall_solves_the_linear_equation(statement):
    """The fall decays and solves the equation of motion of linear units, and the exponent is the
    rightmost eigenvalue of their constant Jacobian."""
    fall, time, rate = map(right_side_of, statement, (Delta(tau), tau_eff, lambda_max / tau_m))
    edge = linear(ledger.statement("jacobian_spectrum").rhs) / tau_m
    expect_equal(
        weakly_coupled(rate.xreplace({tau_eff: time})), weakly_coupled(edge), "the exponent"
    )
    path = autocorrelation_of(fall).xreplace({tau_eff: time})
    expect_equal(path.xreplace({tau: sp.S.Zero}), c0, "the start")
    expect_equal(path.diff(tau, 2), force_for(linear).xreplace({c: path}), "the equation of motion")
    slope = path.diff(tau).xreplace({tau: sp.S.Zero})
    expect_true(weakly_coupled(sp.expand(slope)).is_negative, "it decays")
