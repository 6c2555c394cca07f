"""The memory peak of sin, which is narrow and far out in a tail, against its closed form."""

import mpmath
import pytest

import drivennet as dn


@pytest.mark.parametrize("sigma", [3, 6, 8, 9, 9.5, 10])
def test_the_peak_has_its_accuracy_at_strong_input(sigma):
    mp = mpmath.mp.clone()
    mp.dps = 60

    def squared_coupling(c0):
        # Equation 11, with Var[cos x] = (1 - exp(-c0))^2 / 2.
        return (c0**2 - mp.mpf(sigma) ** 4) / mp.expm1(-c0) ** 2

    def log_memory(c0):
        # Equation 24 less the units' own part, with <cos x>^2 = exp(-c0).
        return mp.log(mp.expm1(-mp.log1p(-squared_coupling(c0) * mp.exp(-c0)) / 2) / c0)

    bracket = (sigma**2 + 0.8, sigma**2 + 1.2)
    peak = mp.findroot(lambda c0: mp.diff(log_memory, c0), bracket, solver="anderson")
    expected = float(mp.sqrt(squared_coupling(peak)))
    assert dn.optimal_coupling(sigma, transfer="sin") == pytest.approx(expected, rel=1e-12)
