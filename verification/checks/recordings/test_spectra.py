"""The checks of ``derivations/chapters/recordings/spectra.py``.

The relations are linear in the autocorrelation, and decaying exponentials span all of these.
"""

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.potential.particle import position
from drivennet.derivations.chapters.recordings.lags import tau_m
from drivennet.derivations.chapters.recordings.spectra import S_phi, S_x, omega
from drivennet.derivations.language.algebra import away_from_origin, equation, residual, solved_for
from drivennet.derivations.language.means import VALUE, f
from drivennet.derivations.language.notation import c0, c_of, just_after_zero, q, sigma, tau
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero, right_side_of
from drivennet.verification.harness.checks import proof
from drivennet.verification.harness.evidence import expect_true
from drivennet.verification.harness.footprints import cache
from drivennet.verification.harness.variants import in_part, replacing, scaled

h, slow, fast = sp.symbols("h alpha beta", positive=True)
KINKED = q + h * sp.exp(-slow * tau)
# What a first-order filter, or input with a correlation time, makes of one exponential. Such pairs
# span the autocorrelations that have no kink.
SMOOTH = q + h * (fast * sp.exp(-slow * tau) - slow * sp.exp(-fast * tau)) / (fast - slow)


def at_start(path, order):
    return path.diff(tau, order).subs(tau, 0)


@cache
def spectra_of(path):
    """By their definitions, with the outputs that make this path solve the equation of motion."""
    motion = equation(*map(away_from_origin, ledger.statement("stationary_equation").args))
    outputs = solved_for(motion, f(VALUE, position, c0)).rhs.subs(position, path).doit()
    known = {
        f(VALUE, c_of(tau / tau_m), c0): outputs.subs(tau, tau / tau_m),
        f(VALUE, q, c0): solved_for(ledger.statement("static_variance"), f(VALUE, q, c0)).rhs,
        c_of(tau / tau_m): path.subs(tau, tau / tau_m),
    }

    def transform(integrand, _):
        decay = integrand.xreplace(known) / sp.cos(omega * tau)
        modes = {one: -one.exp.diff(tau) for one in decay.atoms(sp.exp)}
        expect_zero(decay.xreplace(dict.fromkeys(modes, 0)), "what is left at long lags")
        return decay.xreplace({one: rate / (omega**2 + rate**2) for one, rate in modes.items()})

    return {
        one.lhs.func: sp.Lambda(omega, one.rhs.replace(sp.Integral, transform))
        for one in ledger.statement("recorded_spectra")
    }


def on_path(expression, path):
    for name, spectrum in spectra_of(path).items():
        expression = expression.replace(name, spectrum)
    kink = equation(at_start(path, 1), ledger.statement("zero_lag_kink").rhs)
    return expression.xreplace({sigma: sp.sqrt(solved_for(kink, sigma**2).rhs)})


@cache
def integrated(expression, path):
    """With its integrals over the frequency, of rational functions that fall as Lorentzians do."""

    def area(integrand, limits):
        expect_true(limits == (omega, 0, sp.oo), "the integral is over all frequencies")
        body = on_path(integrand, path)
        rates = {-one.exp.diff(tau) / tau_m for one in path.atoms(sp.exp)}
        heights = {rate: height_of(body, rate) for rate in rates}
        lorentzians = sum(height / (omega**2 + rate**2) for rate, height in heights.items())
        expect_equal(body, lorentzians, "the integrand, as a sum of Lorentzians")
        return sum(sp.pi * height / (2 * rate) for rate, height in heights.items())

    return expression.replace(sp.Integral, area)


def height_of(body, rate):
    """The factor of 1 / (omega^2 + rate^2) at its pole."""
    pole = sp.Dummy()
    factor = body.xreplace({omega**2 + rate**2: 1 / pole}).diff(pole)
    return factor.xreplace({omega: sp.I * rate, pole: 0})


@proof(
    "spectral_balance",
    rejects={"input per unit of the clock": replacing(sigma**2, sigma**2 / tau_m)},
)
def test_the_spectra_of_an_exponential_balance(statement):
    """It holds for any exponential autocorrelation, with the input and the outputs that this needs,
    and so for any sum of them."""
    expect_true(statement.has(S_x) and statement.has(S_phi), "it relates the two spectra")
    expect_zero(on_path(residual(statement), KINKED), "the balance")


@proof("curvature_sum_rule", rejects={"both signs of the frequency": scaled(2)})
def test_the_area_is_the_curvature(statement):
    """It holds for any exponential autocorrelation, and so for any sum of them."""
    area = right_side_of(statement, just_after_zero(2) / tau_m**2)
    expect_equal(integrated(area, KINKED), at_start(KINKED, 2) / tau_m**2, "the curvature")


@proof("smooth_recording", rejects={"half the curvature": in_part(1, scaled(sp.S.Half))})
def test_a_filtered_exponential_is_concave(statement):
    """The equations hold for a convex exponential after a first-order filter, and so for all sums
    of these. The sign of the integrand gives the inequality."""
    slope, curvature = map(
        right_side_of, statement, (just_after_zero(1), just_after_zero(2) / tau_m**2)
    )
    expect_equal(slope, at_start(SMOOTH, 1), "the slope")
    found = integrated(curvature, SMOOTH)
    expect_equal(found, at_start(SMOOTH, 2) / tau_m**2, "the curvature")
    signed = curvature.replace(sp.Integral, lambda body, _: body.xreplace({S_x(omega): h}))
    expect_true(statement[2].atoms(sp.Limit) == {just_after_zero(2)}, "it is about the curvature")
    less, greater = (
        side.xreplace({just_after_zero(2): signed * tau_m**2})
        for side in (statement[2].lts, statement[2].gts)
    )
    margin = greater - less
    expect_zero(margin.xreplace({h: 0}), "the margin without any power")
    expect_true(margin.is_positive, "the margin is positive")
