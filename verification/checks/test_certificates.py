"""Interval arithmetic for tanh: c0 and g_c at the paper's parameters, and two counterexamples."""

from contextlib import contextmanager
from functools import cache

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.language.means import SLOPE, VALUE, f
from drivennet.derivations.language.notation import c0, g_c, sigma
from drivennet.numerics import theory
from drivennet.numerics.certified.branch import CertifiedBranch
from drivennet.numerics.certified.enclosures import Unproved
from drivennet.numerics.precise.arithmetic import exact
from drivennet.verification.harness.checks import check
from drivennet.verification.harness.evidence import Undecided, expect_close, expect_true, note
from drivennet.verification.harness.variants import replacing

PAPER_INPUT, PAPER_COUPLING, DIGITS = sp.sqrt(sp.Rational(1, 8)), sp.Rational(17, 10), 30
# An input on each side of the window, with a coupling near the peak of its network memory.
COUNTEREXAMPLES = {
    sp.Rational(1, 10): sp.Rational(1062, 1000),
    sp.Integer(3): sp.Rational(545, 100),
}


@contextmanager
def proving():
    try:
        yield
    except Unproved as failure:
        raise Undecided(str(failure)) from None


def ends(ball):
    middle, radius = exact(ball.mid()), exact(ball.rad())
    return middle - radius, middle + radius


def interval(ball, digits):
    """A decimal interval around a ball, rounded outwards."""
    low, high = (end * 10**digits for end in ends(ball))
    texts = (str(int(end)).rjust(digits + 1, "0") for end in (sp.floor(low), sp.ceiling(high)))
    return "[{}, {}]".format(*(f"{text[:-digits]}.{text[-digits:]}" for text in texts))


def expect_encloses(ball, value):
    expect_close(
        float(exact(value) - exact(ball.mid())),
        0,
        tolerance=float(exact(ball.rad())),
        reason="the radius of the enclosure",
        at={"sigma^2": "1/8"},
    )


@cache
def paper_branch(condition):
    return CertifiedBranch(PAPER_INPUT, DIGITS, condition)


@cache
def paper_transition(criterion):
    return paper_branch(ledger.statement("variance_condition")).transition(criterion)


@check(
    "variance_condition",
    "certified",
    scope="tanh",
    rejects={"twice the kinetic energy": replacing(sigma**4, 2 * sigma**4)},
)
def test_the_variance_is_enclosed(statement):
    """At g = 1.7 and sigma^2 = 1/8 the one root is enclosed, and holds the theory's value."""
    with proving():
        ball = paper_branch(statement).state_at(PAPER_COUPLING).variance
    expect_encloses(ball, theory.variance(PAPER_COUPLING, PAPER_INPUT, digits=DIGITS + 5))
    note(f"The only root lies in {interval(ball, DIGITS - 2)}.", variance=float(ball))


@check(
    "transition_criterion",
    "certified",
    scope="tanh",
    rejects={"the local instability": replacing(f(VALUE, c0, c0), c0 * f(SLOPE, c0, c0))},
)
def test_the_critical_coupling_is_enclosed(statement):
    """At sigma^2 = 1/8 one state meets the criterion, enclosed around the theory's g_c."""
    with proving():
        ball = paper_transition(statement).coupling
    expect_encloses(ball, theory.critical_coupling(PAPER_INPUT, digits=DIGITS + 5))
    note(f"The only solution has g in {interval(ball, DIGITS - 2)}.", critical_coupling=float(ball))


@check(
    "critical_coupling_value",
    "certified",
    shows="proof",
    rejects={"the value 1.47": replacing(g_c, g_c + sp.Rational(1, 100))},
)
def test_the_enclosure_rounds_to_the_printed_value(statement):
    """The only solution of the transition criterion at sigma^2 = 1/8 rounds to 1.48."""
    with proving():
        ball = paper_transition(ledger.statement("transition_criterion")).coupling
    # The couplings that round to one value form an interval, so the ball's ends decide.
    for end in ends(ball):
        expect_true(
            statement.xreplace(
                {number: sp.Rational(str(number)) for number in statement.atoms(sp.Float)}
            ).subs(g_c, end),
            str(statement),
            {"g_c": float(end)},
        )
    note(f"The critical coupling lies in {interval(ball, DIGITS - 2)}.")


@check("memory_peak", "certified", shows="counterexample")
def test_the_network_memory_is_larger_outside_the_expansive_regime():
    """At sigma = 0.1 and 3, a g outside [g_nec, g_c] has more network memory than any inside."""
    for noise, coupling in COUNTEREXAMPLES.items():
        with proving():
            found = CertifiedBranch(noise, 8).memory_counterexample(coupling)
        first, last = found.instability.coupling, found.transition.coupling
        at = {"sigma": float(noise), "g": float(coupling)}
        side = coupling < ends(first)[0] if noise < 1 else coupling > ends(last)[1]
        expect_true(side, "the coupling lies on the stated side of the regime", at)
        expect_true(ends(found.memory)[0] > exact(found.bound_inside), "its memory is larger", at)
        note(
            f"Proved at sigma = {float(noise):g}: g_nec lies in {interval(first, 6)} and g_c in "
            f"{interval(last, 6)}. At every coupling between them the network memory is less than "
            f"at g = {float(coupling):g}, where it lies in {interval(found.memory, 6)}."
        )
