"""Near a runaway the margin is a small difference of large terms.

The references are for x + erf(x) + offset, whose means have closed forms, solved by mpmath.
"""

import mpmath
import pytest

import drivennet as dn

mp = mpmath.mp.clone()
mp.dps = 80


def linear_part(g, c0):
    """The factor of c in the force, in which erf enters through its mean slope."""
    return g**2 * (1 + 2 * mp.sqrt(2 / (mp.pi * (c0 + 0.5)))) - 1


def force(g, offset, c, c0):
    return linear_part(g, c0) * c + g**2 * (offset**2 + 2 / mp.pi * mp.asin(c / (c0 + 0.5)))


def potential(g, offset, c, c0):
    arc = c * mp.asin(c / (c0 + 0.5)) + mp.sqrt((c0 + 0.5) ** 2 - c**2)
    return linear_part(g, c0) * c**2 / 2 + g**2 * (offset**2 * c + 2 / mp.pi * arc)


def energy(g, offset, q, c0):
    """What is left at q of the particle's energy, at sigma = 1."""
    return 0.5 + potential(g, offset, c0, c0) - potential(g, offset, q, c0)


def limiting_variance(g):
    """As g tends to 1, the margin is of the order of erf's mean slope."""
    return 2 / (mp.pi * (1 - g) ** 2)


def state(g, offset):
    """The variance, the static variance and the decay rate."""

    def unpacked(log_c0, log_odds):
        return mp.exp(log_c0), mp.exp(log_c0) / (1 + mp.exp(log_odds))

    def balances(*unknowns):
        c0, q = unpacked(*unknowns)
        return force(g, offset, q, c0) * c0 / q, energy(g, offset, q, c0) * c0 / (c0 - q) ** 2

    start = mp.log(limiting_variance(g)), 7 if offset < 0.1 else -2
    c0, q = unpacked(*mp.findroot(balances, start, tol=1e-60, maxsteps=200))
    return c0, q, mp.sqrt(-mp.diff(lambda c: force(g, offset, c, c0), q))


@pytest.mark.parametrize("offset", ["0.01", "1"])
@pytest.mark.parametrize("g", [0.99, 0.9999, 1 - 1e-7])
def test_a_nearly_straight_function_keeps_its_digits(g, offset):
    c0, q, rate = state(mp.mpf(g), mp.mpf(offset))
    expected = {
        dn.variance: c0,
        dn.static_variance: q,
        dn.decay_time: 1 / rate,
        dn.memory_capacity: 1 / ((c0 - q) * rate),
    }
    # The manual allows 1e-14 in g, and none of these changes faster than (1 - g)^-2.
    allowed = 2e-14 / (1 - g)
    for function, value in expected.items():
        found = function(g, 1, transfer=f"x + erf(x) + {offset}")
        assert found == pytest.approx(float(value), rel=allowed, abs=0), function.__name__


def test_digits_finds_a_state_just_below_its_largest_variance():
    g = mp.mpf("0.9999")
    c0 = mp.findroot(lambda c0: energy(g, 0, 0, c0) / c0, limiting_variance(g))
    assert 5e7 < c0 < 1e8
    assert abs(dn.variance("0.9999", 1, transfer="x + erf(x)", digits=10) / c0 - 1) < 1e-10
