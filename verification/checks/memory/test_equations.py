"""The checks of ``derivations/chapters/memory/equations.py``."""

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.chapters.memory.equations import PULSE, h0, h1, h_K, h_N, v_K
from drivennet.derivations.language.algebra import equation, residual
from drivennet.derivations.language.means import SLOPE, Mean, f
from drivennet.derivations.language.notation import (
    K,
    N,
    a,
    c0,
    g,
    h,
    i,
    j,
    s,
    sigma,
    t,
    t0,
    tau_inf,
    v,
)
from drivennet.verification.checks.memory.shared import REAL_SIZES
from drivennet.verification.checks.response.shared import (
    ONE_TIME_ONLY,
    READOUTS,
    expect_everywhere,
    pulse_written_otherwise,
    with_unit_norm,
)
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero, right_side_of
from drivennet.verification.harness.alterations.excuses import excuses
from drivennet.verification.harness.checks import proof
from drivennet.verification.harness.variants import replacing
from drivennet.verification.oracles.distributions import (
    expect_green_function,
    inserted,
    wave,
    with_pulses,
)

WRONG_PULSES = {"half the pulse": replacing(PULSE, PULSE / 2)} | ONE_TIME_ONLY
LEAK, SHAPE = (equation(part(t, s), wave(name, t, s)) for part, name in ((h0, "A"), (h1, "B")))
SCALING = equation(h_N(t, s), 4 * sigma**4 * SHAPE.rhs)
SUMS = (
    equation(h_K(t, s), sp.Sum(h(j, t, s), (j, 1, K))),
    equation(h_N(t, s), sp.Sum(h(j, t, s), (j, 1, N))),
)

for step in ("readout_response", "network_response", "leak_response_equation", "shape_equation"):
    excuses(step)(pulse_written_otherwise)


def expect_sum_of_unit_equations(statement, size):
    claimed = residual(statement).xreplace({v_K: sp.sqrt(sp.Sum(v[j] ** 2, (j, 1, K)))})
    summed = sp.Sum(residual(ledger.statement("response_equation")), (i, 1, size))
    for lattice in READOUTS:
        expect_everywhere(with_unit_norm(lattice).defining(*SUMS), claimed, summed, t, s, t0)


@proof(
    "readout_response",
    rejects={"a lost share K/N": replacing(K, N), "the norm for its square": replacing(v_K**2, v_K)}
    | ONE_TIME_ONLY,
)
def test_the_readout_sums_its_units(statement):
    """It is the sum of the equations of the units that are read out, written out one by one."""
    expect_sum_of_unit_equations(statement, K)


@proof("network_response", rejects=WRONG_PULSES)
def test_the_network_sums_all_units(statement):
    """It is the sum of the equations of all units, written out one by one."""
    expect_sum_of_unit_equations(statement, N)


def left_over(relation, *functions):
    """What these functions leave of an equation, with the effective coupling written out."""
    rest = with_pulses(inserted(residual(relation), *functions), t, s)
    return rest.xreplace({a: g * Mean(SLOPE, c0)})


@proof("leak_response_equation", rejects=WRONG_PULSES)
def test_the_leak_is_the_uncoupled_network(statement):
    """It is the network's equation without coupling, per unit of the pulse."""
    scaling = equation(h_N(t, s), 4 * sigma**4 * LEAK.rhs)
    uncoupled = left_over(ledger.statement("network_response"), scaling).xreplace({g: 0})
    expect_equal(4 * sigma**4 * left_over(statement, LEAK), uncoupled, "the two equations")


@proof("leak_response")
def test_the_leak_response_is_a_green_function(statement):
    """It is causal, and solves its equation inside, on both edges and at the pulse."""
    motion = ledger.statement("leak_response_equation")
    expect_green_function(right_side_of(statement, h0(t, s)), h0(t, s), motion)


@proof(
    "effective_coupling",
    rejects={
        "the mean square slope": replacing(Mean(SLOPE, c0) ** 2, f(SLOPE, c0, c0)),
        "tau_inf for its square": replacing(tau_inf**2, tau_inf),
    },
)
def test_both_forms_of_the_effective_coupling_agree(statement):
    """Both forms equal the recurrent gain of the single units' equation."""
    drive = ledger.statement("response_equation").rhs
    gain = N * drive.coeff(*drive.atoms(sp.Sum))
    decay = {tau_inf: ledger.statement("decay_time").rhs}
    for form in statement:
        expect_equal(right_side_of(form, a**2).xreplace(decay), gain, "the gain")


@proof("shape_equation", rejects=WRONG_PULSES)
def test_the_shape_solves_the_network(statement):
    """Scaled, it is the network's equation, and that of each of N units with equal weights."""
    claimed = 4 * sigma**4 * left_over(statement, SHAPE)
    expect_equal(claimed, left_over(ledger.statement("network_response"), SCALING), "the network")
    unit = ledger.statement("response_equation").xreplace({v[i]: 1 / sp.sqrt(N)})
    alike = equation(h(i, t, s), SCALING.rhs / N)
    expect_equal(claimed, N * left_over(unit, alike).doit(), "one unit")


@proof(
    "response_decomposition",
    rejects={"the readout's share counted twice": replacing(v_K**2, v_K**2 + K / N)},
)
def test_the_decomposition_solves_the_readout(statement):
    """What it leaves of the readout's equation is a sum of the equations of its two parts."""
    response = right_side_of(statement, h_K(t, s))
    parts = sum(
        response.diff(part.lhs) * left_over(ledger.statement(motion), part)
        for part, motion in ((LEAK, "leak_response_equation"), (SHAPE, "shape_equation"))
    )
    solution = equation(h_K(t, s), inserted(response, LEAK, SHAPE))
    readout = ledger.statement("readout_response")
    difference = left_over(readout, solution, SCALING) - parts
    expect_zero(difference.xreplace(REAL_SIZES), "the readout's equation")
