"""``formula`` gives statements that work with the rest of SymPy."""

import pickle
from functools import cache

import mpmath
import numpy as np
import pytest
import sympy as sp
from sympy.core.function import AppliedUndef

import drivennet as dn
from drivennet.derivations import ledger
from drivennet.derivations.language.means import Mean, PairMean
from drivennet.derivations.model.transfer import as_transfer
from drivennet.numerics import quadrature
from drivennet.numerics.expressions import with_numerical_means

g, sigma, c, c0, tau = (getattr(dn.symbols, name) for name in ("g", "sigma", "c", "c0", "tau"))
# At g = 2, sigma = 1/2, from a Hermite series in 60-digit arithmetic.
VARIANCE = sp.Rational("1.969910503357313663859176")
CAPACITY = sp.Rational("0.4867934426118315832817772")


@pytest.mark.parametrize(
    "id", ["potential", "transition_criterion", "schroedinger_equation", "memory_curve"]
)
def test_the_fixed_formulas_are_equations(id):
    assert id in dn.formulas()
    assert isinstance(dn.formula(id), sp.Eq)
    assert pickle.loads(pickle.dumps(dn.formula(id))) == dn.formula(id)


def test_every_formula_prints():
    for id in dn.formulas():
        assert sp.latex(dn.formula(id)) and str(dn.formula(id))
    assert sp.latex(dn.formula("transition_criterion").lhs.subs(c0, c0)).count(r"\langle") == 1


def test_lambdify_evaluates_the_means_on_arrays():
    force = sp.lambdify((c, c0, g), -dn.formula("potential", transfer="sin").rhs.diff(c))
    points = np.array([-0.5, 0.0, 0.3, 0.8])
    # <sin x sin y> = exp(-c0) sinh(c); the tolerance is the accuracy of two-point means.
    expected = points - 4 * np.exp(-0.8) * np.sinh(points)
    assert force(points, 0.8, 2.0) == pytest.approx(expected, abs=1e-9)


def test_evalf_evaluates_the_means_to_the_digits_asked_for():
    precision = mpmath.mp.prec
    value = dn.formula("memory_capacity").rhs.subs({g: 2, sigma: sp.S.Half, c0: VARIANCE}).evalf(30)
    assert abs(value - CAPACITY) < 1e-23  # the references have 25 digits
    assert mpmath.mp.prec == precision


def test_the_memory_curve_starts_at_its_peak_and_knows_no_future():
    curve = sp.lambdify((tau, g, sigma, c0), dn.formula("memory_curve").rhs)
    assert curve(np.array([-1.0, 0.0]), 2.0, 0.5, 2.0).tolist() == [0.0, 0.25]


def test_a_formula_is_refused_for_a_function_it_does_not_hold_for():
    with pytest.raises(dn.ParameterError, match="use 'general_memory_curve'"):
        dn.formula("memory_curve", transfer="relu")


@pytest.mark.parametrize("modules", ["mpmath", ["mpmath"], mpmath])
def test_lambdify_for_mpmath_has_the_precision_of_each_call(modules):
    formula = pickle.loads(pickle.dumps(dn.formula("spectral_radius", transfer="sin")))
    radius = sp.lambdify((g, c0), formula.rhs, modules)
    for digits in (10, 40):
        with mpmath.workdps(digits):
            expected = 2 * mpmath.sqrt((1 + mpmath.exp(-1)) / 2)
            assert abs(radius(2, 0.5) - expected) < 4 * mpmath.eps  # a few roundings
            assert mpmath.mp.dps == digits


def test_lambdify_for_numpy_and_mpmath_still_takes_arrays():
    radius = dn.formula("spectral_radius", transfer="relu").rhs
    found = sp.lambdify((g, c0), radius, ["numpy", "mpmath"])(2, np.array([1.0, 2.0]))
    assert found == pytest.approx([2**0.5] * 2, abs=1e-8)


def test_lambdify_for_mpmath_takes_a_mean_inside_an_integral():
    slope = dn.formula("decay_time", transfer="sin").atoms(Mean).pop()
    area = sp.lambdify(c, sp.Integral(slope, (c0, 0, c)), "mpmath")
    with mpmath.workdps(5):
        assert abs(area(1) - 2 * (1 - mpmath.exp(-0.5))) < 1e-5


def of_sin(*arguments):
    """Both means of sin in closed form. The n-th derivative is sin(x + n pi/2)."""
    if len(arguments) == 2:
        order, variance = arguments
        return int(order == -1) + sp.sin(order * sp.pi / 2) * sp.exp(-variance / 2)
    left, right, covariance, variance = arguments
    waves = sp.cos((left - right) * sp.pi / 2) * sp.exp(covariance - variance)
    waves -= sp.cos((left + right) * sp.pi / 2) * sp.exp(-covariance - variance)
    first, second = int(left == -1), int(right == -1)
    offsets = first * of_sin(right, variance) + second * of_sin(left, variance) - first * second
    return waves / 2 + offsets


@cache
def pair_mean_of_sin(left, right):
    return sp.lambdify((c, c0), of_sin(left, right, c, c0), "mpmath")


def with_numbers_for_unknowns(side):
    """As a user must: unknown functions, derivatives and limits become numbers."""
    side = side.removeO()
    side = side.replace(lambda node: isinstance(node, sp.Limit | sp.Sum), lambda _: sp.S.Half)
    side = side.xreplace(dict.fromkeys(side.atoms(sp.Derivative, sp.Indexed), sp.S.Half))
    side = side.xreplace(dict.fromkeys(side.atoms(sp.DiracDelta), sp.S.Zero))
    side = side.xreplace(dict.fromkeys(side.atoms(AppliedUndef), sp.S.Half))
    return side.replace(sp.oo, sp.S(3)).replace(-sp.oo, sp.S(-3))


@pytest.mark.parametrize("id", [id for id in dn.formulas() if dn.formula(id).has(Mean, PairMean)])
def test_lambdify_for_mpmath_evaluates_every_step(id, monkeypatch):
    statement, calls, real = ledger.statement(id), [], quadrature.pair_mean

    def pair_mean(left, right, covariance, variance, transfer):
        calls.append(covariance)
        if covariance == variance or (left, right, covariance) == (0, 0, 0.5):
            return real(left, right, covariance, variance, transfer)
        # Each of these would take seconds, and an integral over c has many.
        return pair_mean_of_sin(left, right)(covariance, variance)

    monkeypatch.setattr(quadrature, "pair_mean", pair_mean)
    relations = statement if isinstance(statement, sp.Tuple) else [statement]
    for side in (with_numbers_for_unknowns(side) for each in relations for side in each.args):
        unknowns = list(side.free_symbols)
        values = [{c0: 1, dn.symbols.q: 0.25}.get(unknown, 0.5) for unknown in unknowns]
        bound = with_numerical_means(side, as_transfer("sin"))
        closed = side.replace(Mean, of_sin).replace(PairMean, of_sin)
        calls.clear()
        with mpmath.workdps(6):
            found = sp.lambdify(unknowns, bound, "mpmath")(*values)
        with mpmath.workdps(15):
            expected = sp.lambdify(unknowns, closed, "mpmath")(*values)
        assert abs(found - expected) < 1e-4 * max(1, abs(expected))  # 6 digits, which cancel
        assert isinstance(found, mpmath.mpf | mpmath.mpc) or not side.has(Mean, PairMean)
        assert calls or not side.has(PairMean) or side.has(sp.Integral)


def test_plain_symbols_answer_to_their_names():
    potential = dn.formula("potential", plain=True, transfer="linear").rhs
    # A linear network has V = (g^2 - 1) c^2 / 2.
    slope = potential.diff("g").subs("g", 2)
    assert sp.lambdify(["c", "c_0"], slope)(0.5, 1.0) == pytest.approx(0.5, abs=1e-9)
    assert dn.formula("schroedinger_equation", plain=True).has(sp.Function("psi")("tau"))


def test_every_formula_has_a_plain_form():
    for id in dn.formulas():
        exact, plain = dn.formula(id), dn.formula(id, plain=True)
        assert type(plain) is type(exact)
        assert set(map(str, plain.free_symbols)) == set(map(str, exact.free_symbols))
        assert all(symbol == sp.Symbol(symbol.name) for symbol in plain.atoms(sp.Symbol))


@pytest.mark.parametrize("plain", [False, True])
def test_values_go_in_by_keyword(plain):
    for values in {"g": "3/5", "c0": 1}, {"g": np.array(0.6), "c_0": mpmath.mpf(1)}:
        time = dn.formula("decay_time", transfer="linear", plain=plain, **values).rhs
        assert float(time) == pytest.approx(1.25, rel=1e-14)  # 1 / sqrt(1 - g^2)


def test_values_go_in_together_and_leave_an_equation():
    swapped = dn.formula("variance_condition", g=sp.Symbol("sigma"), sigma=g)
    assert swapped.lhs == dn.formula("variance_condition").lhs.xreplace({g: sigma, sigma: g})
    assert isinstance(dn.formula("lyapunov_exponent", lambda_max=5, E0=-3), sp.Eq)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"gain": 2}, "no symbol 'gain'; its symbols are c_0, g, sigma, tau"),
        ({"q": 2}, "no symbol 'q'"),
        ({"c0": 1, "c_0": 2}, "has a value already"),
        ({"g": "sqrt(2)"}, "not a finite number"),
        ({"g": [1, 2]}, "not a real, finite number"),
        ({"g": np.nan}, "not a real, finite number"),
        ({"g": -1}, "negative"),
        ({"sigma": 0, "c0": 0}, "singular"),
    ],
)
def test_bad_values_are_refused(values, message):
    with pytest.raises(dn.ParameterError, match=message):
        dn.formula("memory_curve", **values)
