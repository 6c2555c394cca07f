import re

import pytest
import sympy as sp
from hypothesis import assume, given, settings, strategies as st
from sympy.parsing.sympy_parser import implicit_multiplication, parse_expr, standard_transformations

from drivennet.derivations import ledger
from drivennet.derivations.language.means import Mean, f
from drivennet.derivations.language.notation import (
    C_xx,
    V,
    c,
    c0,
    c_of,
    g,
    i,
    j,
    leak,
    phi,
    s,
    sigma,
    t,
    tau,
    tau_inf,
)
from drivennet.derivations.printing.text import ems, to_unicode
from drivennet.derivations.printing.typeset import COLUMN_EMS, display, latex, plain, plain_prose

x = sp.Function("x")
CLUTTER = re.compile(
    r"Subs|Dummy|Derivative|Leak|Lambda|\\xi_\{\d|\\frac\{(d|\\partial)\}|\\Big\|_"
)


def formulas_of(step):
    derivation = ledger.derivation(step.id)
    printed = [step.printed()] if step.printed else []
    return [*(line.formula for line in derivation.lines), derivation.statement, *printed]


@pytest.mark.parametrize("step", ledger.steps(), ids=lambda step: step.id)
def test_every_line_of_the_ledger_is_readable(step):
    for formula in formulas_of(step):
        assert not CLUTTER.search(latex(formula))
        assert ems(display(formula)) <= COLUMN_EMS + 3  # an alignment's ends count for 2 em
        assert not re.search(r"\\", plain(formula))
    remarks = [line.remark for line in ledger.derivation(step.id).lines]
    finding = [step.finding.text] if step.finding else []
    for text in (step.title, step.text, *remarks, *step.conditions, *finding):
        assert text.strip()
        assert not re.search(r"[\\$\x00-\x09\x0b-\x1f]", plain_prose(text))


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (c_of(tau).diff(tau, 2), r"\ddot{c}(\tau)"),
        (c_of(t - s).diff(t), r"\dot{c}(t - s)"),
        (sp.Limit(c_of(tau).diff(tau), tau, 0, "+"), r"\dot{c}(0^{+})"),
        (V(c, c0).diff(c, 2), "V''(c; c_{0})"),
        (V(c, c0).diff(c0), r"\partial_{c_{0}} V(c; c_{0})"),
        (phi(g * c).diff(c), r"g \phi'(g c)"),
        (x(i, t).diff(t), r"\partial_{t} x_{i}(t)"),
        (leak(C_xx(t, s), t, s), r"(\partial_{t} + 1)(\partial_{s} + 1)\,C_{xx}(t, s)"),
        (leak(x(t), t, t), r"(\partial_{t} + 1)^{2}\,x(t)"),
        (x(t).diff(t) + 2 * x(t), r"\partial_{t} x(t) + 2 x(t)"),
        (tau_inf, r"\tau_{\infty}"),
        (-(g**2) * Mean(1, c0) ** 2 + 1, r"1 - g^{2} \langle \phi' \rangle^{2}"),
        (1 / sp.sqrt(2 * sp.pi * c0), r"\frac{1}{\sqrt{2 \pi c_{0}}}"),
        (sp.root(sp.Rational(3, 5), 4), r"\biggl(\frac{3}{5}\biggr)^{1/4}"),
        (
            g * (Mean(0, c0) ** 2 - f(0, c0, c0)),
            r"-g (\langle {\phi}^{2} \rangle - \langle \phi \rangle^{2})",
        ),
        (sp.exp(c) ** sigma, r"e^{\sigma c}"),
    ],
)
def test_notation(formula, expected):
    assert latex(formula) == expected


def test_terms_come_in_the_order_of_an_equation_of_motion():
    right = -2 * sigma**2 * sp.DiracDelta(tau) - g**2 * f(0, c, c0) + c
    assert plain(right) == "c − g² f_φ(c, c₀) − 2 σ² δ(τ)"


def test_a_sum_that_is_a_factor_keeps_its_reach():
    total = sp.Sum(x(j, t), (j, 1, 3))
    assert plain(total**2) == "[Σ_(j=1)³ xⱼ(t)]²"
    assert plain(total * sp.Sum(x(j, s), (j, 1, 3))).startswith("[Σ")


def read_back(text):
    """The Unicode form of an algebraic expression, read by the usual rules of precedence."""
    text = text.replace("⟨φ²⟩", "U").replace("⟨φ⟩", "u")
    text = text.replace("c₀", "C").translate(str.maketrans("[]−·", "()-*"))
    digits = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda power: f"**({power[0].translate(digits)})", text)
    text = re.sub(r"√(\d+|\w)", r"√(\1)", text).replace("√", " sqrt").replace("^", "**")
    rules = (*standard_transformations, implicit_multiplication)
    return parse_expr(
        " ".join(text.split()), {"C": c0, "g": g, "q": q, "U": SQUARE, "u": MEAN}, rules
    )


q = sp.Symbol("q", positive=True)
MEAN, SQUARE = Mean(0, c0), f(0, c0, c0)
ATOMS = [g, c0, q, MEAN, SQUARE, MEAN**2 - SQUARE]
EXPRESSIONS = st.recursive(
    st.sampled_from([*ATOMS, -g, -c0, -q, *map(sp.Rational, (1, -1, 2, 3, "1/2", "-3/4", "3/5"))]),
    lambda inner: st.one_of(
        st.builds(sp.Add, inner, inner),
        st.builds(sp.Mul, inner, inner),
        st.builds(lambda a, b, d: -a * (b - d), inner, inner, inner),
        st.builds(
            sp.Pow, inner, st.sampled_from([-2, -1, 2, 3, sp.S.Half, -sp.S.Half, sp.S(3) / 4])
        ),
    ),
    max_leaves=12,
)


@settings(max_examples=300, deadline=None, derandomize=True, database=None)
@given(EXPRESSIONS, st.sampled_from([25, 200]))
def test_rearranging_and_breaking_keep_the_value(expression, width):
    assume(not expression.has(sp.I, sp.zoo, sp.nan))
    point = {g: sp.Rational(13, 7), c0: sp.Rational(29, 11), q: sp.Rational(5, 17)}
    point |= {MEAN: sp.Rational(3, 19), SQUARE: sp.Rational(7, 23)}
    printed = read_back(plain(expression, width).replace("×", "*"))
    assert complex(printed.xreplace(point)) == pytest.approx(complex(expression.xreplace(point)))


def test_a_long_formula_is_broken_at_its_signs():
    formula = sp.Eq(c, sum(x(k * t) * g**k for k in range(1, 14)))
    rows = display(formula).split(r"\\")
    assert len(rows) > 1
    assert all(row.strip().startswith(r"&\quad {}+") for row in rows[1:])
    assert max(map(len, plain(formula, 40).splitlines())) <= 40


def test_prose_keeps_its_words_and_an_unknown_command():
    assert plain_prose(r"A half-width $\tau_\infty \le \frac{1}{2}$.") == "A half-width τ_∞ ≤ 1/2."
    assert to_unicode(r"\unheard") == r"\unheard"
