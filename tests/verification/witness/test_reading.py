"""Assumptions evaluated on made-up networks, whose values are known."""

from types import SimpleNamespace

import numpy as np
import pytest
import sympy as sp

from drivennet.derivations.language.fields.notation import x
from drivennet.derivations.language.notation import C_phi, C_xx, N, c_of, i, s, t
from drivennet.derivations.model.transfer import as_transfer
from drivennet.verification.harness.evidence import Mismatch
from drivennet.verification.witness import observers
from drivennet.verification.witness.experiment import Point
from drivennet.verification.witness.reading import over_networks, over_units

THREE_UNITS = SimpleNamespace(n=3, points=(Point(2.0, 0.5),), transfer=as_transfer("tanh"))
TIMES = np.arange(observers.KEPT_TIMES)


def test_sums_limits_and_indices_are_read():
    # In network k, unit i has the state k i t.
    states = np.einsum("k,t,i->kti", [1.0, 2.0], TIMES, [1, 2, 3])[:, None]
    products = states @ states.swapaxes(2, 3) / 3
    read = over_networks(THREE_UNITS, {"states": states, "state_products": products})
    times = read.place[t] * read.place[s]
    each = np.array([1, 4])[:, None, None] * times

    def total(other=i, first=1):
        return sp.Sum(x(t, unit=i) * x(s, unit=other), (i, first, N))

    assert read(sp.Limit(total() / N**2, N, sp.oo)) == pytest.approx(each * 14 / 9)
    assert read(sp.Limit(total() / N, N, 1)) == pytest.approx(each)
    assert read(total(first=2)) == pytest.approx(each * 13)
    assert read(total(other=i + 1)) == pytest.approx(each * (2 + 6 + 3))
    assert read(C_xx(t, s)).ravel() == pytest.approx(times * 2.5 * 14 / 3)


def test_a_lag_is_told_from_a_sum_of_times():
    read = over_units(
        THREE_UNITS, {"state_products": 0.5 ** abs(TIMES - TIMES[:, None])[None, None]}
    )
    assert read(C_xx(t, s) - c_of(t - s)) == pytest.approx(0)
    assert read(c_of(t + s)).ravel() == pytest.approx(0.5 ** (read.place[t] + read.place[s]))
    with pytest.raises(Mismatch, match="C_phi"):
        read(C_phi(t, s))


def test_a_unit_in_an_oscillating_field():
    times = observers.FINE_INTERVAL * np.arange(150)
    outputs = np.stack([np.cos(times), np.sin(times)], axis=1)
    found = observers.driven_covariance(outputs, g=2.0, sigma=0.5)[20, 20:]
    # The field is g^2 cos(lag) / 2, of which a leaky unit passes half.
    lags = np.arange(10)
    exact = np.cos(lags) + 0.25 * np.exp(-lags)
    # A chord falls short of the cosine by a twelfth of the squared interval, in each factor.
    assert found == pytest.approx(exact, abs=observers.FINE_INTERVAL**2 / 6)
