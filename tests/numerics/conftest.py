import mpmath
import pytest


@pytest.fixture
def mp():
    """A context of the test's own, for expected values."""
    context = mpmath.MPContext()
    context.dps = 60
    return context


@pytest.fixture
def agrees(mp):
    def check(value, expected, digits):
        assert type(value) is mpmath.mpf
        assert abs(mp.mpf(value) - expected) <= abs(expected) * mp.mpf(10) ** -digits

    return check
