"""The checks of ``derivations/chapters/maps/lags.py``."""

import numpy as np
import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.language.algebra import residual
from drivennet.derivations.language.notation import (
    C_xi,
    C_xx,
    a,
    b,
    c_of,
    ell,
    k,
    q,
    s,
    t,
    tau_inf,
    tau_net,
    tau_s,
)
from drivennet.verification.checks.maps.shared import (
    KEPT,
    LAG,
    PLAIN,
    by_leak,
    expect_the_slower_tail,
    generic,
    input_for,
    output_weight,
    recurrent_weight,
    values_of,
    w,
    z,
)
from drivennet.verification.comparisons.relations import expect_equation
from drivennet.verification.comparisons.symbolic import expect_zero, right_side_of
from drivennet.verification.harness.checks import check, proof
from drivennet.verification.harness.evidence import expect_relatively_close, expect_true
from drivennet.verification.harness.variants import in_part, replacing, scaled
from drivennet.verification.oracles import plain_map

SHIFTED = "tanh(x + 1/2)"


def outputs_at(covariance):
    return ledger.statement("gaussian_input").rhs.xreplace({C_xx(t, s): covariance})


def power(mode):
    """The noises' autocorrelation that gives a unit the autocorrelation mode^k."""
    return input_for(mode) * input_for(1 / mode) * mode**LAG


@proof("map_autocorrelation", rejects={"one factor of the leak for two": replacing(ell**2, ell)})
def test_each_frequency_is_filtered(statement):
    """At each frequency, it divides the noises' spectrum by the squared filter of the unit."""
    noises = {outputs_at(c_of(LAG)): power(z) / output_weight(), C_xi(LAG): power(w)}
    difference = generic(residual(statement)).xreplace(noises)
    expect_zero(difference.replace(c_of, lambda lag: z**lag + w**lag), "the equation")


def sample_states():
    for leak, time, transfer in [(0.5, 0, "tanh"), (0.4, 3, SHIFTED), (1, 2, SHIFTED)]:
        yield plain_map.solve(2, 0.5, leak, time, transfer), time


@check("map_autocorrelation", "numeric", rejects={"Euler's noise": replacing(C_xi(k), 2 * C_xi(k))})
def test_the_plain_solver_meets_it(statement):
    """The states of a plain solver meet it, with white and correlated input and a static part."""
    for solved, time in sample_states():
        values = values_of(solved, time) | {c_of(-1): solved.lags[1]}
        for lag in range(3):
            expect_equation(replacing(k, lag)(statement), values, solved.transfer, **PLAIN)


@proof("map_static_variance", rejects={"a leak that does not cancel": scaled(ell**2)})
def test_a_constant_noise_passes_in_full(statement):
    """It is the variance of the offset that a constant recurrent noise gives a unit."""
    outputs = by_leak((q * power(sp.S.One) / output_weight()).xreplace({KEPT: b}))
    expect_zero(residual(statement).xreplace({outputs_at(q): outputs}), "the static variance")


@proof("map_decay_time", rejects={"the time of two steps": in_part(0, scaled(2))})
def test_the_tails_are_the_poles_of_the_spectrum(statement):
    """Closed through the gain a, the spectrum has a pole at this time and one at the input's."""
    time = right_side_of(statement[0], tau_net)
    loop = sp.expand(input_for(z) * input_for(1 / z)) - (recurrent_weight() * a) ** 2
    # z and 1/z come with the same weight, which makes a hyperbolic cosine of them.
    hop = loop.coeff(z)
    pole = sp.expand(loop - hop * (z + 1 / z)) + 2 * hop * sp.cosh(ell / time)
    expect_zero(sp.expand_trig(by_leak(pole.xreplace({KEPT: b}))), "the pole")
    expect_true(time.xreplace(dict.fromkeys((a, b, ell), 0.5)) > 0, "it is the pole that decays")
    forced = -ell / sp.log(ledger.statement("map_input_statistics")[2].rhs)
    expect_the_slower_tail(statement[1], forced)


@check("map_decay_time", "numeric", rejects={"the time in steps": in_part(0, scaled(1 / ell))})
def test_solved_tails_decay_in_this_time(statement):
    """The autocorrelation of a plain solver ends in this tail, whichever of the two is slower."""
    for time in (0, 0.5, 8):
        solved = plain_map.solve(1.2, 0.5, 0.5, time, SHIFTED, 400)
        values = values_of(solved, lags=()) | {tau_s: time}
        values[tau_net] = right_side_of(statement[0], tau_net).xreplace(values)
        tail = solved.lags - solved.static_variance
        lag = np.argmax(tail < 1e-6)
        expect_relatively_close(
            float(right_side_of(statement[1], tau_inf).xreplace(values)),
            solved.leak / np.log(tail[lag] / tail[lag + 1]),
            tolerance=1e-4,
            reason="the tail is read at a height of 1e-6, where faster ones are of that order",
            at={"correlation_time": time},
        )
