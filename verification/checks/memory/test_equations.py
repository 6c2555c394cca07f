"""The checks of ``derivations/chapters/memory/equations.py``."""

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.memory.equations import PULSE, h0, h1, h_K, h_N, v_K
from drivennet.derivations.language.algebra import equation, residual, substituted
from drivennet.derivations.language.means import SLOPE, Mean, f
from drivennet.derivations.language.notation import (
    K,
    N,
    a,
    c0,
    g,
    h as h_unit,
    i,
    s,
    sigma,
    t,
    t0,
    tau_inf,
    v,
)
from drivennet.verification.checks.memory.shared import expect_green_function
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero
from drivennet.verification.harness.checks import proof
from drivennet.verification.harness.variants import in_part, replacing, scaled

HALF_THE_PULSE = {"half the pulse": replacing(PULSE, PULSE / 2)}


def expect_sum_of_unit_equations(statement, units, read_out):
    total = residual(ledger.statement("response_equation")).subs(N, units).doit()
    members = range(1, read_out + 1)
    sums = [
        equation(h_K(t, s), sum(h_unit(n, t, s) for n in members)),
        equation(h_N(t, s), sum(h_unit(n, t, s) for n in range(1, units + 1))),
        equation(v_K**2, sum(v[n] ** 2 for n in members)),
    ]
    summed = sum(total.subs(i, n) for n in members)
    claimed = substituted(residual(statement).subs({N: units, K: read_out}), *sums)
    normalised = {v[units] ** 2: 1 - sum(v[n] ** 2 for n in range(1, units))}
    expect_zero(sp.expand(claimed - summed).subs(normalised), f"{read_out} of {units} units")


@proof(
    "readout_response",
    rejects={
        "a lost share K/N": replacing(K, N),
        "the norm for its square": replacing(v_K**2, v_K),
    },
)
def test_the_readout_sums_its_units(statement):
    """It is the sum of the unit equations, written out for several K and N."""
    for units, read_out in [(2, 1), (3, 2), (5, 2), (4, 4)]:
        expect_sum_of_unit_equations(statement, units, read_out)


@proof("network_response", rejects=HALF_THE_PULSE)
def test_the_network_sums_all_units(statement):
    """It is the sum of all unit equations, written out for several N."""
    for units in (2, 3, 5):
        expect_sum_of_unit_equations(statement, units, units)


@proof("leak_response_equation", rejects=HALF_THE_PULSE)
def test_the_leak_is_the_uncoupled_network(statement):
    """It is the network's equation without coupling, per unit of the pulse."""
    uncoupled = residual(ledger.statement("network_response")).subs(g, 0)
    scaled_down = substituted(uncoupled, equation(h_N(t, s), 4 * sigma**4 * h0(t, s)))
    expect_equal(scaled_down, 4 * sigma**4 * residual(statement), "the two equations")


@proof(
    "leak_response",
    rejects={"a factor 2": scaled(2), "no decay in one time": scaled(sp.exp(t - t0))},
)
def test_the_leak_response_is_a_green_function(statement):
    """It solves its equation as a distribution: inside, on both edges and at the pulse."""
    expect_green_function(statement, ledger.statement("leak_response_equation"))


@proof(
    "effective_coupling",
    rejects={
        "the mean square slope": replacing(Mean(SLOPE, c0) ** 2, f(SLOPE, c0, c0)),
        "tau_inf for its square": replacing(tau_inf**2, tau_inf),
        "a factor 2": in_part(0, scaled(2)),
    },
)
def test_both_forms_of_the_effective_coupling_agree(statement):
    """Both forms equal the recurrent gain of the single units' equation."""
    drive = ledger.statement("response_equation").rhs
    gain = N * drive.coeff(*drive.atoms(sp.Sum))
    for form in statement:
        expect_equal(form.rhs.subs(*ledger.statement("decay_time").args), gain, "the gain")


def readout_residual(decomposition):
    """What a decomposition leaves of the readout's equation, with h^N = 4 sigma^4 h^(1)."""
    scaling = equation(h_N(t, s), 4 * sigma**4 * h1(t, s))
    left_over = substituted(residual(ledger.statement("readout_response")), decomposition, scaling)
    return left_over.subs(g**2, a**2 / Mean(SLOPE, c0) ** 2)


def expect_readout_solved(decomposition, leak_equation, shape_equation):
    weight = sp.expand(decomposition.rhs).coeff
    parts = weight(h0(t, s)) * residual(leak_equation) + weight(h1(t, s)) * residual(shape_equation)
    expect_equal(readout_residual(decomposition), parts, "the readout's equation")


@proof(
    "shape_equation", rejects=HALF_THE_PULSE | {"the wrong sign of a^2": replacing(a**2, -(a**2))}
)
def test_the_shape_solves_the_readout(statement):
    """With the leak's equation it solves the readout's, for any K and N."""
    others = map(ledger.statement, ("response_decomposition", "leak_response_equation"))
    expect_readout_solved(*others, statement)


@proof(
    "response_decomposition",
    rejects={"the readout's share counted twice": replacing(v_K**2, v_K**2 + K / N)},
)
def test_the_decomposition_solves_the_readout(statement):
    """Given the equations of its two parts, it solves the readout's equation."""
    expect_readout_solved(
        statement, *map(ledger.statement, ("leak_response_equation", "shape_equation"))
    )
