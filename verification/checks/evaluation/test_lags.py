"""The checks of ``derivations/chapters/evaluation/lags.py``."""

import sympy as sp

from drivennet.derivations.chapters.evaluation.averages import A2, gamma, r
from drivennet.derivations.chapters.evaluation.lags import beta, ell, k, nu, omega, y, z
from drivennet.derivations.language.algebra import residual, solved_for
from drivennet.derivations.language.means import SLOPE, f
from drivennet.derivations.language.notation import (
    E0,
    E,
    W,
    a,
    c,
    c0,
    c_of,
    g,
    k_inf,
    psi,
    q,
    sigma,
    tau,
)
from drivennet.verification.checks.evaluation.shared import known, squared, stationary, unfolded
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero
from drivennet.verification.harness.checks import proof
from drivennet.verification.harness.variants import in_part, replacing, scaled


@proof("lag_rate", rejects={"a factor 2": in_part(1, scaled(2))})
def test_lag_rate(statement):
    """The relative rate gives the velocity of the autocorrelation."""
    height, speedup, rate = statement
    square = ((c - q) * omega).subs(*rate.args).subs(*speedup.args).subs(*height.args) ** 2
    velocity = known("general_lag_velocity").rhs.subs(c_of(tau), c)
    expect_zero(stationary(square - velocity**2), "the squared velocity")


@proof("overlap_condition", rejects={"a sign": replacing(y + 1, 1 - y)})
def test_overlap(statement):
    """The simple condition, times the root that was divided out, is the replicas' equation."""
    height, speedup, _ = known("lag_rate")
    product = (-squared(statement) * (1 - y) * (c0 - q) ** 2 / 2).subs(nu, speedup.rhs)
    replicas = residual(known("general_replica_overlap")).subs(k_inf, c)
    expect_zero(stationary(product.subs(*height.args) - replicas), "the overlap")


@proof(
    "riccati_equation",
    rejects={"a sign": in_part(3, replacing(k, -k)), "a deeper well": in_part(0, scaled(2))},
)
def test_riccati(statement):
    """A solution of the first-order equation gives one of the Schrödinger equation."""
    well, shifted, energy, flow = statement
    potential = unfolded(shifted.rhs.subs(*well.args))
    expect_equal(potential, known("general_lyapunov_exponent")[0].rhs, "the quantum potential")
    wave = sp.exp(sp.Integral(ell(tau), tau) - k * tau)
    equation = residual(known("schroedinger_equation")).subs(psi(tau), wave).doit()
    equation = equation.subs({W(tau): shifted.rhs, E: energy.rhs}).subs(*flow.args)
    expect_zero(sp.expand(equation / wave), "the Schrödinger equation")


@proof("ground_state_norm", rejects={"half the line": scaled(2)})
def test_norm(statement):
    """The Wronskian of the state and its derivative by the energy integrates psi^2 to 1."""
    wave, decay = sp.Function("wave")(tau, k), sp.Function("decay")(tau, k)
    flow = known("riccati_equation")[3].rhs.subs(ell(tau), decay)
    wronskian = wave**2 * (decay - k).diff(k)
    change = wronskian.diff(tau).subs(decay.diff(tau, k), flow.diff(k))
    change = change.subs(wave.diff(tau), (decay - k) * wave)
    expect_equal(change, 2 * k * wave**2, "the Wronskian's derivative")
    # It vanishes in the tail, so its value at lag 0 is minus the integral over half the line.
    at_start = wronskian.subs(decay.diff(k), beta(0)).subs(wave**2, statement.rhs)
    expect_equal(-2 * at_start / (2 * k), 1, "the integral over all lags")


@proof("stable_exponent", rejects={"no binding": replacing(k, 0)})
def test_exponent(statement):
    """The quotient is the exponent of equation C11."""
    energy = known("riccati_equation")[2].rhs.subs(*known("stable_decay_rate")[2].args)
    difference = statement.rhs - known("general_lyapunov_exponent")[-1].rhs
    expect_zero(sp.together(difference.subs(E0, energy)).as_numer_denom()[0], "the exponent")


@proof(
    "stable_capacities",
    rejects={
        "a sign": in_part(1, replacing(gamma + 1, 1 - gamma)),
        "a factor 2": in_part(0, scaled(2)),
    },
)
def test_capacities(statement):
    """The stable forms are the two capacities."""
    total, network, logarithm = statement
    dynamic = sp.Symbol("delta", positive=True)
    excess = solved_for(sp.Eq(gamma**2, known("stable_decay_rate")[0].rhs ** 2), A2(c0))
    exponential = sp.exp(logarithm.rhs).subs(*excess.args)
    for value, step in [
        (total.rhs, "general_memory_capacity"),
        (network.rhs.subs(a**2, 1 - gamma**2), "general_network_memory_capacity"),
        (
            exponential.replace(sp.Add, lambda *terms: sp.expand(sum(terms))),
            "general_network_memory_capacity",
        ),
    ]:
        expected = known(step).rhs.subs(f(SLOPE, q, c0), (1 - gamma**2) / g**2)
        expected = expected.subs({sigma: sp.sqrt(r * dynamic), c0: q + dynamic})
        expect_zero(sp.cancel(value - expected), step)


@proof(
    "stable_memory_curves",
    rejects={
        "a lost factor 2": replacing(gamma**2, gamma**2 / 2),
        "a sign": in_part(1, scaled(-1)),
    },
)
def test_memory_curves(statement):
    """The scaled forms are the two memory curves."""
    steps = "general_memory_curve", "general_network_memory_curve"
    for special, curve, step in zip(statement[:2], statement[2:], steps, strict=True):
        value = unfolded(curve.rhs.replace(special.lhs.func, sp.Lambda(z, special.rhs)))
        ratio = value / known(step).rhs.replace(sp.Heaviside, lambda *_: sp.S.One)
        ratio = sp.powsimp(sp.factor(ratio.subs(f(SLOPE, q, c0), (a / g) ** 2)))
        expect_equal(ratio.replace(sp.exp, lambda power: sp.exp(sp.cancel(power))), 1, step)
