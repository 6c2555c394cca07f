"""A 0/0 with a limit is filled in, and every evaluator is accurate at it and beside it."""

import math

import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import arb

from drivennet.derivations.model.errors import ParameterError
from drivennet.derivations.model.transfer import X, as_transfer
from drivennet.derivations.model.transfer.scalar_source import function_source
from drivennet.numerics.doubles.tables.curve import curve
from drivennet.numerics.precise.arithmetic import working_bits
from drivennet.numerics.precise.functions import Pieces
from drivennet.numerics.quadrature.panels import Panels
from drivennet.simulation.transfer_table import curve_of

x = X
THRESHOLD = "x/(1 - exp(-x))"
STEPS = [
    0.0,
    *(s * h for h in (1e-200, 2.0**-50, 1e-8, 1e-3, 0.12, 0.13, 0.9, 1.1) for s in (1, -1)),
]


def bernoulli(k):
    return (-1) ** k * mpmath.bernoulli(k) / mpmath.factorial(k)


# The hole, and the Taylor coefficients there, from the generating function of the Bernoulli
# numbers and the series of the sine.
SERIES = {
    THRESHOLD: (0, bernoulli),
    "(4x - 2)/(1 - exp(-0.5*(4x - 2)))": (0.5, lambda k: 2 * 2**k * bernoulli(k)),
    "sin(x)/x": (0, lambda k: mpmath.cospi(k / 2) / mpmath.factorial(k + 1)),
    "coth(x) - 1/x": (0, lambda k: k % 2 * 2 ** (k + 1) * bernoulli(k + 1)),
}


def by_series(text, order, at):
    """At 50 digits; the terms fall by a factor of 0.36 or better."""
    centre, coefficient = SERIES[text]
    with mpmath.workdps(50):
        terms = [coefficient(k) * math.perm(k, order) for k in range(order, 130)]
        return mpmath.polyval(terms[::-1], mpmath.mpf(at) - centre)


@pytest.mark.parametrize("order", [0, 1, 2])
@pytest.mark.parametrize("text", SERIES)
def test_values_at_the_hole_and_beside_it(text, order):
    transfer, namespace = as_transfer(text), {"math": math}
    assert not transfer.kinks
    exec(function_source("f", transfer, order), namespace)
    panels = Panels(transfer, 0, digits=30, guard=10)
    with working_bits(140), mpmath.workdps(50):
        in_arb = Pieces(transfer).around(arb(0), order)
        for at in (SERIES[text][0] + step for step in STEPS):
            wanted = by_series(text, order, at)
            # Beyond the series' radius, terms a few hundred times the result cancel.
            assert namespace["f"](at) == pytest.approx(float(wanted), rel=1e-13, abs=0), at
            # Both work with 40 digits, of which the formula may lose 5 beyond the hole's radius.
            allowed = 1e-35 * abs(wanted) if wanted else 1e-70
            assert abs(panels.derivative(order)(panels.mp.mpf(at)) - wanted) <= allowed, at
            assert abs(mpmath.mpf(in_arb(arb(at)).mid().str(45, radius=False)) - wanted) <= allowed


@pytest.mark.parametrize("order", [0, 1])
def test_the_tables_of_theory_and_simulator(order):
    transfer, points = as_transfer(THRESHOLD), np.array(STEPS)
    wanted = [float(by_series(THRESHOLD, order, at)) for at in STEPS]
    # Each table's own tolerance.
    np.testing.assert_allclose(curve_of(transfer, order)(points), wanted, rtol=1e-13)
    np.testing.assert_allclose(curve(transfer, order)(points[:, None])[:, 0], wanted, rtol=2e-15)


def test_the_series_does_not_hide_a_narrow_bump():
    namespace = {"math": math}
    exec(function_source("f", as_transfer("sin(x)/x + exp(-1e6*(x - 0.5)^2)"), 0), namespace)
    assert namespace["f"](0.5) == pytest.approx(2 * math.sin(0.5) + 1, rel=1e-15)


@pytest.mark.parametrize(
    ("text", "limits"),
    [
        ("1/exprel(-x)", [1, sp.S.Half, sp.Rational(1, 6)]),
        ("x/2*(1 + coth(x/2))", [1, sp.S.Half, sp.Rational(1, 6)]),
        ("x/(1 - 2^-x)", [1 / sp.log(2), sp.S.Half, sp.log(2) / 6]),
        ("(x - sin(x))/x^2", [0, sp.Rational(1, 6), 0]),
        ("erf(x)/x", [2 / sp.sqrt(sp.pi), 0, -4 / (3 * sp.sqrt(sp.pi))]),
        ("(sqrt(1 + x^2) - 1)/x", [0, sp.S.Half, 0]),
        ("log(x/tanh(x))", [0, 0, sp.Rational(2, 3)]),
    ],
)
def test_exact_limits(text, limits):
    for order, limit in enumerate(limits):
        assert as_transfer(text).beside_zero(order) == (limit, limit)


def test_holes_at_kinks_and_elsewhere():
    assert as_transfer("max(0, coth(x) - 1/x)").beside_zero(1) == (0, sp.Rational(1, 3))
    (holes,) = as_transfer("sin(x)/(x^2 - pi^2)").holes
    assert [(h.point, h.limit(0)) for h in holes] == [
        (s * sp.pi, -s / (2 * sp.pi)) for s in (-1, 1)
    ]


def test_symmetry():
    assert as_transfer("coth(x) - 1/x").is_odd and as_transfer(f"{THRESHOLD} - x/2").is_even
    assert not as_transfer(THRESHOLD).is_odd and not as_transfer("(x^2 - 1)/(x - 1)").is_odd


@pytest.mark.parametrize(
    "guard",
    [
        "where(x == 0, 1, {})",
        "where(x != 0, {}, 1)",
        "1 if x == 0 else {}",
        "where(abs(x) < 1e-8, 1, {})",
        "where(abs(x) > 1e-3, {}, 1)",
        "where(abs(x) < 0.01, 1 + x/2, {})",
        "np.where(np.isclose(x, 0), 1, {})",
        "where(x == 0, 1, x)/where(x == 0, 1, 1 - exp(-x))",
    ],
)
def test_a_guard_is_dropped(guard):
    assert as_transfer(guard.format(THRESHOLD)).pieces == (x / (1 - sp.exp(-x)),)


def test_zeros_that_doubles_have_parted_are_rejoined():
    # SymPy turns the exponential into 16718057.823629*exp(-41.58*x).
    ((hole,),) = as_transfer((270 * x - 108) / (1 - sp.exp(-0.154 * (270 * x - 108)))).holes
    assert (float(hole.point), float(hole.limit(0))) == pytest.approx((0.4, 1 / 0.154), rel=1e-14)


@pytest.mark.parametrize(
    ("transfer", "cause"),
    [
        ("1/(1 - exp(-x))", "pole at x = 0"),
        ("sin(x)/x^2", "pole at x = 0"),
        ("coth(x)", "pole at x = 0"),
        ("sin(x)/(x*(x - 2))", "pole at x = 2"),
        ("where(x == 0, 1, 1/x)", "pole at x = 0"),
        ("(x + 1e-30)/(1 - exp(-x))", "pole at x = 0"),
        ("x/(1 - exp(-x) + 1e-12)", "pole at x = -1e-12.* add no small number"),
        ((x - 0.4000001) / (1 - sp.exp(0.4 - x)), "pole at x = 0.4"),
        ("sin(x)/abs(x)", "jumps by 2.0"),
        (f"where(abs(x) < 1e-8, 0, {THRESHOLD})", "jumps by 1.0"),
        (f"where(abs(x) < 0.01, 1, {THRESHOLD})", "jumps by 0.00499"),
        ("where(abs(x) < 1e-4, 1, 1 + x)", "jumps by 0.0001"),
        ("x^2*sin(1/x)", "only a 0/0 with a Taylor series"),
    ],
)
def test_what_has_no_limit_stays_refused(transfer, cause):
    with pytest.raises(ParameterError, match=cause):
        as_transfer(transfer)
