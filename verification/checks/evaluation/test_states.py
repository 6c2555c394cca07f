"""The checks of ``derivations/chapters/evaluation/states.py``."""

import sympy as sp

from drivennet.derivations.chapters.evaluation.averages import (
    A1,
    A2,
    B1,
    B2,
    D,
    eta,
    mean,
    r,
    slope,
)
from drivennet.derivations.chapters.evaluation.states import chi
from drivennet.derivations.language.algebra import residual, solved_for
from drivennet.derivations.language.means import SLOPE, VALUE, f
from drivennet.derivations.language.notation import c, c0, g, q, sigma
from drivennet.verification.checks.evaluation.shared import known, squared, stationary, unfolded
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import expect_true
from drivennet.verification.harness.variants import in_part, replacing, scaled

DOUBLED = {"a factor 2": scaled(2)}


@proof("energy_balance", rejects={"a sign": replacing(g**2, -(g**2))})
def test_energy_balance(statement):
    """Where the static part is at rest, the balance is the condition on the variance."""
    rest = solved_for(known("static_variance"), f(VALUE, q, c0))
    balance = unfolded(-residual(statement)).subs(*rest.args) * (c0 - q) ** 2 / 2
    expect_equal(sp.cancel(balance), residual(known("general_variance_condition")), "the energy")


@proof("stable_decay_rate", rejects={"no static part": replacing(D(q), 0)})
def test_decay_rate(statement):
    """In a stationary state the sum of positive terms is the squared decay rate."""
    for relation in statement:
        expect_zero(stationary(squared(relation)), str(relation.lhs))


@proof("static_balance", rejects=DOUBLED)
def test_static_balance(statement):
    """The balance is the condition on the static part."""
    expect_equal(unfolded(-residual(statement)), residual(known("static_variance")), "the force")


@proof("stable_potential", rejects={"no mean": replacing(mean, 0)})
def test_potential(statement):
    """The factored form is the potential."""
    expect_equal(unfolded(statement.rhs), known("general_potential").rhs, "the potential")


@proof("stability_margins", rejects={"A_2 for A_1": replacing(A1(c0), A2(c0))})
def test_margins(statement):
    """In a stationary state the margins are those of equations 18 and 20."""
    curvature = -residual(known("general_transition_criterion")) / (c0 - q)
    for relation in statement:
        expect_zero(stationary(squared(relation).subs(chi, curvature)), str(relation.lhs))


@proof(
    "boundaries_by_variance",
    rejects={"no mean": replacing(mean, 0), "a lost input": replacing(r, 0)},
)
def test_boundaries(statement):
    """Each relation holds in a stationary state, on the boundary that it is for."""
    anywhere, neutral, *critical = statement
    expect_zero(stationary(residual(anywhere)), "the coupling")
    radius_one = {f(SLOPE, c0, c0): 1 / g**2}
    expect_equal(known("spectral_radius").rhs.xreplace(radius_one), 1, "the instability")
    expect_zero(stationary(residual(neutral)).xreplace(radius_one), "the instability")
    criterion = solved_for(known("general_transition_criterion"), f(VALUE, c0, c0))
    for relation in critical:
        expect_zero(stationary(residual(relation)).subs(*criterion.args), str(relation.lhs))


@check(
    "state_bounds",
    "symbolic",
    rejects={
        "a window half as wide": in_part(1, scaled(sp.Rational(3, 4))),
        "no input": in_part(3, replacing(sigma, 0)),
    },
)
def test_bounds(statement):
    """Every gap is a sum of positive terms, for any cubic covariance of the slope."""
    dynamic, slowness, gain = sp.symbols("delta v s", positive=True)
    covariance = sum(h * c ** (n + 1) for n, h in enumerate(sp.symbols("h_1:4", positive=True)))

    def average(name, place):
        (integral,) = (part.rhs for part in known("covariance_averages") if part.lhs == name(c))
        value = sp.cancel(integral.replace(D, sp.Lambda(c, covariance)).doit())
        return sp.expand(value.subs(c, place))

    # All stationary states, by variables that are free to be any positive numbers.
    total, drive = q + dynamic, 1 / (1 + slowness)
    second = average(A2, total)
    coupling = (1 - drive**2) / (gain**2 + second)
    margin = 1 - coupling * gain**2
    values = {
        mean**2: q * (margin / coupling - average(B1, q)),
        slope: gain,
        eta: margin,
        B1(c0): average(B1, total),
        B2(c0): average(B2, total),
        g: sp.sqrt(coupling),
        sigma: sp.sqrt(drive * dynamic),
        c0: total,
    }
    field = sp.QQ.frac_field(q, dynamic, slowness, gain, *covariance.free_symbols - {c})
    for bound in statement:
        gap = field.from_sympy((bound.gts - bound.lts).xreplace(values))
        signs = {factor > 0 for part in (gap.numer, gap.denom) for factor in part.coeffs()}
        expect_true(len(signs) == 1, f"the gap in {bound} has no negative term")
