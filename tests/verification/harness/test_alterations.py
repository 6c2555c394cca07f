"""Which alterations are generated, and which of them a rule sets aside."""

import pytest
import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.language.algebra import equation
from drivennet.derivations.language.fields.notation import J, Leaky, PathIntegral, x, x_tilde
from drivennet.derivations.language.means import Mean, f
from drivennet.derivations.language.notation import (
    C_xx,
    K,
    M,
    N,
    c,
    c0,
    c_of,
    g,
    g_c,
    g_nec,
    i,
    j,
    m,
    m_net,
    s,
    sigma,
    t,
    t0,
    tau,
)
from drivennet.verification.harness.alterations.excuses import follows
from drivennet.verification.harness.alterations.generate import alterations_of, relations_of


@pytest.mark.parametrize(
    ("side", "altered"),
    [
        (g, g + 1),
        (g, 2 * g),
        (g, -g),
        (sp.sqrt(1 - g**2), sp.sqrt(1 + g**2)),
        (sp.exp(g + c0), sp.exp(g)),
        (g * sigma**2, g**3),
        (c_of(t - s), c_of(t + s)),
        (m(tau) / m_net(t), m(tau) / m(t)),
        (J[i, j], J[j, i]),
        (x(t, unit=i) * J[i, j], x(t, unit=j) * J[i, j]),
        (x(t, replica=1), x(t, replica=2)),
        (g / N, 2 * g / N**2),
        (K / N, 1),
        (f(0, c, c0), f(0, c0, c0)),
        (Mean(1, c0), Mean(2, c0)),
        (Mean(1, c0), Mean(1, 2 * c0)),
        (sp.besseli(0, g), sp.besseli(1, g)),
        (g * sp.Heaviside(tau), g),
        (sp.Derivative(c0, g), sp.Derivative(c0, sigma)),
        (c_of(tau).diff(tau), c_of(tau).diff(tau, 2)),
        (sp.Limit(c_of(tau), tau, 0, "+"), sp.Limit(c_of(tau), tau, 0, "-")),
        (sp.Integral(c, (c, 0, c0)), sp.Integral(c, (c, 0, c0 / 2))),
        (sp.Sum(J[i, j], (j, 1, N)), sp.Sum(J[i, j], (j, 2, N))),
        (PathIntegral(g, x(), x_tilde()), PathIntegral(g, x())),
        (g + sp.O(g**2), g + sp.O(g**3)),
    ],
    ids=str,
)
def test_each_kind_of_mistake_is_made_on_either_side(side, altered):
    found = [one.statement for one in alterations_of(equation(0, side))]
    assert equation(0, altered) in found
    if not side.getO():
        assert equation(altered, 0) in [one.statement for one in alterations_of(equation(side, 0))]


def test_every_relation_of_a_tuple_is_altered_and_an_inequality_is_turned():
    first, second = equation(M, g), sp.Lt(g_nec, g_c)
    found = [one.statement for one in alterations_of(sp.Tuple(first, second))]
    assert sp.Tuple(equation(M + 1, g), second) in found
    assert sp.Tuple(first, sp.Gt(g_nec, g_c)) in found


@pytest.mark.parametrize(
    ("relation", "altered", "is_implied"),
    [
        (equation(g - c0, 0), equation(2 * c0 - 2 * g, 0), True),
        (equation(g - c0, 0), equation(g + c0, 0), False),
        (equation(g, c0), equation(-g, c0), False),
        (equation(C_xx(t, s), 0), equation(C_xx(t, t), 0), True),
        (equation(C_xx(t, s), c_of(t - s)), equation(C_xx(t, t), c_of(t - s)), False),
        (equation(C_xx(t, s).diff(t), 0), equation(sp.Derivative(C_xx(t, t), t), 0), False),
        (equation(f(0, c, c0), 0), equation(f(0, c0, c0), 0), False),
        (equation(m(tau), c_of(t0)), equation(m(t0), c_of(t0)), False),
        (equation(m(t), sp.DiracDelta(t - s)), equation(m(t), sp.DiracDelta(0)), False),
        (equation(Leaky(m(t), t), 0), equation(Leaky(m(t + 1), t + 1), 0), False),
        (sp.Le(M, 1), sp.Le(M, 2), True),
        (sp.Le(M, 1), sp.Le(2 * M, 1), False),
        (sp.Le(M, 1), sp.Ge(M, 1), False),
        (sp.Lt(g_nec, g_c), sp.Lt(g_nec, 2 * g_c), True),
        (sp.Lt(g_nec, g_c), sp.Lt(g_nec + 1, g_c), False),
        (sp.Lt(c, t), sp.Lt(c, 2 * t), False),
        (equation(M, g + sp.O(1, (g, sp.oo))), equation(M + 1, g + sp.O(1, (g, sp.oo))), True),
        (equation(M, g + sp.O(g**2)), equation(M + 1, g + sp.O(g**2)), False),
        (equation(M, g + sp.O(g**2)), equation(M, g + sp.O(g**3)), False),
        (equation(M, g + sp.O(g**2)), equation(M, g), False),
        (equation(m(tau), sp.O(tau**2)), equation(m(tau + 1), sp.O(tau**2)), False),
    ],
    ids=str,
)
def test_the_rules_set_aside_only_what_follows(relation, altered, is_implied):
    assert follows(altered, relation) == is_implied


def test_every_relation_of_the_ledger_has_alterations_to_try():
    for step in (step for step in ledger.steps() if step.role != "definition"):
        for relation in relations_of(ledger.statement(step.id)):
            tried = (not follows(one.statement, relation) for one in alterations_of(relation))
            assert any(tried), f"{step.id}: {relation}"
