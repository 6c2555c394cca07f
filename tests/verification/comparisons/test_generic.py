"""The quick refutation must never call a true identity false."""

from contextlib import suppress

import pytest
import sympy as sp

from drivennet.derivations.language.fields.notation import Average
from drivennet.derivations.language.means import Mean, f
from drivennet.derivations.language.notation import C_xx, c, c0, g, phi, psi, s, t, tau
from drivennet.verification.comparisons.generic import is_surely_nonzero
from drivennet.verification.comparisons.symbolic import expect_zero
from drivennet.verification.harness.evidence import Undecided, collecting


@pytest.mark.parametrize(
    "zero",
    [
        (g + c) ** 30 - sp.expand((g + c) ** 30),
        psi(g * (t + s)) - psi(g * t + g * s),
        sp.cosh(c) ** 2 - sp.sinh(c) ** 2 - 1,
        sp.sqrt(c0**2 - c**2) - sp.sqrt(c0 - c) * sp.sqrt(c0 + c),
        sp.sqrt(c - c0) - sp.I * sp.sqrt(c0 - c),
        sp.Derivative(C_xx(t, s), t, s) - sp.Derivative(C_xx(t, s), s, t),
        sp.Derivative(psi(tau) ** 2, tau) - 2 * psi(tau) * psi(tau).diff(tau),
        sp.Derivative(psi(tau), g),
        sp.Integral(c, (c, 0, c0)) - c0**2 / 2,
        sp.besseli(0, g) - sp.besseli(2, g) - 2 * sp.besseli(1, g) / g,
        f(0, g * (c + 1) - g * c - g, c0) - Mean(0, c0) ** 2,
        Mean(0, 0) - phi(0),
        sp.Derivative(C_xx(t, t), t, s),
        Average(g + c) - Average(g) - Average(c),
        sp.Integral(psi(s), (s, 0, t)) - sp.Integral(psi(t - s), (s, 0, t)),
        (psi(t) - psi(s)) * sp.DiracDelta(t - s),
    ],
    ids=range(16),
)
def test_what_vanishes_is_not_refuted(zero):
    assert not is_surely_nonzero(zero)
    with collecting(), suppress(Undecided):
        expect_zero(zero, "it vanishes")


@pytest.mark.parametrize(
    "difference",
    [
        C_xx(t, s) - C_xx(s, t),
        C_xx(t, s).diff(t) - C_xx(t, s).diff(s),
        f(0, c, c0) - f(0, c, 2 * c0),
        Mean(1, c0) ** 2 - f(1, c0, c0),
        sp.sqrt(c0**2 - c**2) + sp.sqrt(c0 - c) * sp.sqrt(c0 + c),
        g * (1 + sp.Rational(1, 10**9)) * sp.exp(t) - g * sp.cosh(t) - g * sp.sinh(t),
    ],
    ids=str,
)
def test_a_difference_is_refuted(difference):
    assert is_surely_nonzero(difference)
