"""The fitted family is the ledger's, and holds the theory's autocorrelations."""

import dataclasses

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import drivennet as dn
from drivennet.derivations.chapters.potential.particle import position
from drivennet.derivations.chapters.recordings.family import kappa
from drivennet.diagnosis import fit
from drivennet.diagnosis.bands import bands_of
from drivennet.diagnosis.family import ORDERS, weights_of
from drivennet.diagnosis.statistics import gather


@pytest.fixture(scope="module")
def bands():
    """Those of 100 units and 5,000 samples."""
    return bands_of(gather(np.random.default_rng(0).normal(size=(5000, 100))))


@pytest.mark.parametrize(("share", "order"), [(1, 2), (0.7, 0.5), (0.05, 3)])
def test_the_family_solves_the_ledgers_equation(bands, share, order):
    variance, rate, s = 2.0, 0.04, dn.symbols
    parameters = np.array([np.log(variance), np.log(rate), share, order, 0.2, 0])
    bends = rate**2 * (1 - share**2) * weights_of(order, 0.2)

    def with_numbers(side):
        (series,) = side.atoms(sp.Sum)
        (n,) = series.variables
        terms = zip(bends, ORDERS.astype(int), strict=True)
        total = sum(series.function.subs(kappa[n], bend).subs(n, m) for bend, m in terms)
        kink = fit.slope_of(parameters)
        return side.subs(series, total).subs({s.q: 0, s.c0: variance, s.sigma: kink**0.5})

    motion, _, curvature = dn.formula("autocorrelation_family")
    squared_rate = sp.lambdify(position, with_numbers(motion.rhs))
    solved = solve_ivp(
        lambda _, c: -c * np.sqrt(squared_rate(c)),
        bands.lags[[0, -1]], [variance], "DOP853", bands.lags, rtol=1e-11, atol=1e-14,
    )  # fmt: skip
    exact = variance - solved.y[0]
    # The method is of fourth order, so a mesh 16 times finer leaves little but the solver's error.
    finer = np.interp(np.arange(0, len(bands.lags) - 0.99, 1 / 16), range(len(exact)), bands.lags)
    assert fit.fall_of(parameters, finer)[::16] == pytest.approx(exact, abs=1e-9)
    # On the mesh in use, a tenth of the least tolerance of a band does no harm.
    assert fit.network_power(parameters, bands) == pytest.approx(bands.weights @ exact, rel=1.5e-4)
    assert fit.curvature_of(parameters) == pytest.approx(float(with_numbers(curvature.rhs)))


@pytest.mark.parametrize(("g", "sigma"), [(0.5, 1), (1.4, 0.2), (2.6, 1), (3, 0.2), (8, 0.5)])
def test_the_theorys_own_curve_leaves_a_bias_below_the_error(bands, g, sigma):
    curve = dn.autocorrelation(bands.lags * 0.1, g, sigma)
    fall = 1 - curve / curve[0]
    exact = dataclasses.replace(bands, power=bands.weights @ fall, shares=0 * bands.shares)
    found = fit.fit_family(exact, np.interp(np.arange(300), bands.lags, fall), 100, 0.005)
    curvature = np.diff(dn.autocorrelation([0, 1e-3, 2e-3], g, sigma), 2)[0] / 1e-6
    assert abs(found.curvature - curvature * 0.1**2 / curve[0]) < found.curvature_stderr
