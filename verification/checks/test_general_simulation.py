"""The theory for any transfer function against simulated networks, by default of one not odd."""

from functools import partial

import numpy as np

from drivennet.derivations.language.algebra import equation
from drivennet.derivations.language.notation import c0, g, k_inf, q
from drivennet.derivations.model.transfer import as_transfer
from drivennet.numerics import theory
from drivennet.verification.comparisons import simulated
from drivennet.verification.harness.evidence import expect_true, note
from drivennet.verification.harness.variants import in_part, replacing, scaled
from drivennet.verification.witness import designs
from drivennet.verification.witness.declaration import off_by, off_by_percent, witnessed
from drivennet.verification.witness.designs import memory, replicas, survey
from drivennet.verification.witness.measurement import measured

general = partial(witnessed, transfer=designs.NOT_ODD)
NO_STATIC_PART = {"the formula without the static part": replacing(q, 0)}


@general("general_variance_condition", survey, rejects=off_by_percent(5, "a variance", c0))
def test_variance(statement, transfer):
    """Simulated networks have this variance in every regime, with and without input."""
    simulated.expect_variance(statement, survey(transfer))


@general("static_variance", survey, rejects=off_by_percent(30, "a static part"))
def test_static_part(statement, transfer):
    """The time averages of simulated units have this mean square."""
    simulated.expect_value(statement.rhs, survey(transfer), "static_variance")


@general("general_lag_velocity", survey, rejects=off_by_percent(20, "a velocity"))
def test_autocorrelation(statement, transfer):
    """The simulated autocorrelation falls to its static part at this rate."""
    simulated.expect_autocorrelation(statement.rhs, survey(transfer))


@general(
    "general_lyapunov_exponent",
    survey,
    rejects={name: in_part(2, shift) for name, shift in off_by("0.05", "an exponent").items()},
)
def test_exponent(statement, transfer):
    """Tangent vectors grow at this rate in every regime, with and without input."""
    simulated.expect_value(statement[-1].rhs, survey(transfer), "lyapunov_exponent")


@general(
    "general_transition_criterion",
    survey,
    rejects={"a recurrent variance 10% too high": replacing(g**2, 1.1 * g**2)},
)
def test_transition(statement, transfer):
    """The simulated exponent crosses zero at the coupling that solves the criterion."""
    simulated.expect_transition(statement, transfer)


@general("general_memory_curve", memory, rejects=off_by_percent(15, "a curve") | NO_STATIC_PART)
def test_memory_curve(statement, transfer):
    """A centred readout of simulated networks recalls their input along this curve."""
    simulated.expect_value(statement.rhs, memory(transfer), "memory_curve")


@general("general_network_memory_curve", memory, rejects={"a factor 2": scaled(2)})
def test_network_memory_curve(statement, transfer):
    """What it recalls beyond a single unit's memory follows this curve."""
    simulated.expect_value(statement.rhs, memory(transfer), "network_memory_curve")


@general("general_memory_capacity", memory, rejects=off_by_percent(25, "a capacity"))
def test_memory_capacity(statement, transfer):
    """The area under the simulated memory curve is this capacity."""
    simulated.expect_capacity(statement.rhs, memory(transfer), "memory_curve")


@general(
    "general_replica_overlap",
    replicas,
    rejects={"an overlap that decays to zero": lambda _: equation(k_inf, 0)},
)
def test_overlap(statement, transfer):
    """Two simulated copies with the same input settle at this overlap."""
    simulated.expect_overlap(statement, replicas(transfer))


@witnessed("coexisting_states", designs.two_starts, transfer=designs.BISTABLE, scope="tanh")
def test_coexistence():
    """The same networks settle in the lowest or the highest of three states, by their start."""
    transfer = as_transfer(designs.BISTABLE)
    starts = designs.two_starts(transfer)
    (point,) = starts[0].points
    states = [state.variance for state in theory.stationary_states(*point, transfer=transfer)]
    expect_true(len(states) == 3, f"the theory has three states; it has {states}")
    ends = [measured(start, "variance")[0] for start in starts]
    ends[0].expect(states[0])
    ends[1].expect(states[2])
    note(
        f"For {transfer.text} at g = {point.g:g}, sigma = {point.sigma:g} the theory's variances "
        f"are {', '.join(f'{state:.3g}' for state in states)}. Networks started small reach "
        f"{ends[0].mean:.3g}, and started large {ends[1].mean:.3g}.",
        states=states,
        reached=np.array([end.mean for end in ends]),
    )
