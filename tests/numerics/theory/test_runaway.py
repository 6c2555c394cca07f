"""Near a runaway the margin is a small difference of large terms.

The references are for x + bend*erf(x) + offset, whose means have closed forms, solved by mpmath.
"""

from typing import NamedTuple

import mpmath
import pytest

import drivennet as dn

mp = mpmath.mp.clone()
mp.dps = 80


class Network(NamedTuple):
    """At sigma = 1."""

    g: mp.mpf
    bend: mp.mpf
    offset: mp.mpf

    @property
    def limiting_variance(self):
        """As g tends to 1, the bend's mean slope makes up for 1 - g."""
        return 2 / mp.pi * (self.bend / (1 - self.g)) ** 2

    def force(self, c, c0):
        return mp.diff(lambda c: self.potential(c, c0), c)

    def potential(self, c, c0):
        width = c0 + 0.5
        linear = (1 + 2 * self.bend * mp.sqrt(2 / (mp.pi * width))) * c**2 / 2
        bent = 2 / mp.pi * self.bend**2 * (c * mp.asin(c / width) + mp.sqrt(width**2 - c**2))
        return self.g**2 * (linear + bent + self.offset**2 * c) - c**2 / 2

    def energy(self, q, c0):
        """What is left of the particle's energy at q."""
        return 0.5 + self.potential(c0, c0) - self.potential(q, c0)

    def state(self):
        """The variance, the static variance and the decay rate."""

        def unpacked(log_c0, log_odds):
            return mp.exp(log_c0), mp.exp(log_c0) / (1 + mp.exp(log_odds))

        def balances(*unknowns):
            c0, q = unpacked(*unknowns)
            return self.force(q, c0) * c0 / q, self.energy(q, c0) * c0 / (c0 - q) ** 2

        start = mp.log(self.limiting_variance), 7 if self.offset < self.bend / 10 else -2
        c0, q = unpacked(*mp.findroot(balances, start, tol=1e-60, maxsteps=200))
        return c0, q, mp.sqrt(-mp.diff(lambda c: self.potential(c, c0), q, 2))


@pytest.mark.parametrize("bend, offset", [("1", "0.01"), ("1", "1"), ("0.04", "0.001")])
@pytest.mark.parametrize("g", [0.99, 0.9999, 1 - 1e-7])
def test_a_nearly_straight_function_keeps_its_digits(g, bend, offset):
    c0, q, rate = Network(*map(mp.mpf, (g, bend, offset))).state()
    expected = {
        dn.variance: c0,
        dn.static_variance: q,
        dn.decay_time: 1 / rate,
        dn.memory_capacity: 1 / ((c0 - q) * rate),
    }
    # The manual allows 1e-14 in g, and none of these changes faster than (1 - g)^-2.
    allowed = 2e-14 / (1 - g)
    for function, value in expected.items():
        found = function(g, 1, transfer=f"x + {bend}*erf(x) + {offset}")
        assert found == pytest.approx(float(value), rel=allowed, abs=0), function.__name__


def test_digits_finds_a_state_just_below_its_largest_variance():
    network = Network(mp.mpf("0.9999"), bend=1, offset=0)
    c0 = mp.findroot(lambda c0: network.energy(0, c0) / c0, network.limiting_variance)
    assert 5e7 < c0 < 1e8
    assert abs(dn.variance("0.9999", 1, transfer="x + erf(x)", digits=10) / c0 - 1) < 1e-10
