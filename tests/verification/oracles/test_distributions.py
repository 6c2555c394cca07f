"""Pulses against smoothed ones, and step functions against known responses."""

import numpy as np
import pytest
import sympy as sp

from drivennet.derivations.language.algebra import equation
from drivennet.derivations.language.notation import s, t, t0
from drivennet.verification.harness.evidence import Mismatch, collecting
from drivennet.verification.oracles.distributions import (
    expect_causal,
    expect_green_function,
    with_pulses,
)

delta, step = sp.DiracDelta, sp.Heaviside
PULSE, STEPS = delta(t - t0) * delta(s - t0), step(t - t0) * step(s - t0)
u = sp.Function("u")(t, s)


@pytest.mark.parametrize("first, second", [(t + s - 2, t - s), (3 * t - 3, s - t), (s - 1, 1 - t)])
def test_a_pulse_has_the_weight_of_a_smoothed_one(first, second):
    factor, width = sp.exp(t - 3 * s), 1e-3
    bells = factor * sp.exp(-(first**2 + second**2) / width**2) / (sp.pi * width**2)
    grid = 1 + width * np.linspace(-10, 10, 401)
    area = sp.lambdify((t, s), bells)(grid, grid[:, None]).sum() * (grid[1] - grid[0]) ** 2
    pulse = with_pulses(factor * delta(first) * delta(second), t, s)
    weight = pulse / with_pulses(delta(t - 1) * delta(s - 1), t, s)
    # The smoothing errs by a few times the squared width.
    assert float(weight) == pytest.approx(area, rel=1e-5)


@pytest.mark.parametrize(
    "other", [delta(t - t0), delta(t - t0) ** 2, delta(t + t0) * delta(s - t0)]
)
def test_other_deltas_stay_apart_from_the_pulse(other):
    assert not with_pulses(other - PULSE, t, s).expand().is_zero


@pytest.mark.parametrize(
    "steps", [step(t - t0), step(t) * step(s), step(t - t0 + 1) * step(s - t0), step(t - s) * STEPS]
)
def test_misplaced_steps_are_refuted(steps):
    with collecting():
        expect_causal(sp.exp(-t) * STEPS, (t, s), t0)
        with pytest.raises(Mismatch):
            expect_causal(sp.exp(-t) * steps, (t, s), t0)


@pytest.mark.parametrize(
    "smooth, where",
    [(2, "the pulse"), (1 + s - t0, "the edge t"), (1 + (t - t0) * (s - t0), "the interior")],
)
def test_the_wave_equation_has_only_the_plain_steps(smooth, where):
    waves = equation(u.diff(t, s), PULSE)
    with collecting():
        expect_green_function(STEPS, u, waves)
        with pytest.raises(Mismatch, match=where):
            expect_green_function(smooth * STEPS, u, waves)
