"""The means of exponentials of the input, against Gauss-Hermite quadrature."""

import numpy as np
import pytest
import sympy as sp

from drivennet.derivations.language.fields.notation import x, x_tilde, xi
from drivennet.derivations.language.notation import sigma
from drivennet.verification.harness.evidence import collecting
from drivennet.verification.oracles.input_modes import InputModes
from drivennet.verification.oracles.lattice import Lattice, cell, dt

SIGMA, DT, RATES = 0.6, 0.5, (0.3, -0.2)
NODES, WEIGHTS = np.polynomial.hermite_e.hermegauss(40)
INPUTS, CHANCES = SIGMA * np.sqrt(2 / DT) * NODES, WEIGHTS / WEIGHTS.sum()
NOISE, RESPONSE = cell(xi(0, unit=1)), cell(x_tilde(0, unit=1))
STATES = [cell(x(time, unit=1)) for time in (1, 2)]


def state(rate, kick=0.0):
    return np.exp(rate * (INPUTS + kick)) / (CHANCES @ np.exp(rate * INPUTS))


def mean(observable):
    with collecting():
        modes = InputModes(Lattice(units=1, slices=1))
    rates = {modes.rates(one)[NOISE]: rate for one, rate in zip(STATES, RATES, strict=True)}
    return float(modes.mean(observable).xreplace(rates | {sigma: SIGMA, dt: DT}))


@pytest.mark.parametrize("powers", [(0, 0, 2), (1, 0, 1), (1, 1, 2), (2, 1, 3)])
def test_means_of_states_and_inputs(powers):
    observable = sp.Mul(*(one**power for one, power in zip([*STATES, NOISE], powers, strict=True)))
    values = np.array([*map(state, RATES), INPUTS]) ** np.array(powers)[:, None]
    assert mean(observable) == pytest.approx(CHANCES @ values.prod(axis=0), rel=1e-12)


def test_a_response_field_gives_the_negative_response_to_a_kick():
    area = 1e-5
    up, down = (CHANCES @ state(RATES[0], sign * area / DT) for sign in (1, -1))
    # A central difference errs by the square of the kick, and by rounding over its size.
    assert mean(STATES[0] * RESPONSE) == pytest.approx(-(up - down) / (2 * area), rel=1e-9)


def test_replicas_have_independent_inputs():
    assert mean(cell(x(1, unit=1, replica=1)) * cell(xi(0, unit=1, replica=2))) == 0
