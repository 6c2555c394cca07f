"""The exactly solvable linear network against simulation."""

from drivennet.derivations.language.notation import M, c0, c_of, lambda_max, m, tau
from drivennet.derivations.model.transfer import as_transfer
from drivennet.verification.comparisons.simulated import expect_capacity, expect_value
from drivennet.verification.harness.variants import in_part, scaled
from drivennet.verification.witness import designs
from drivennet.verification.witness.declaration import witnessed


@witnessed(
    "linear_network",
    designs.linear,
    transfer="linear",
    rejects={
        "a variance 10% too high": in_part(0, scaled(1.1)),
        "a memory curve 20% too low": in_part(3, scaled(0.8)),
    },
)
def test_linear_network(statement):
    """Simulated linear networks have this variance, autocorrelation, exponent and memory."""
    experiment = designs.linear(as_transfer("linear"))
    results = {relation.lhs: relation.rhs for relation in statement}
    expect_value(results[c0], experiment, "variance")
    expect_value(results[c_of(tau)], experiment, "autocorrelation")
    expect_value(results[lambda_max], experiment, "lyapunov_exponent")
    expect_value(results[m(tau)], experiment, "memory_curve")
    expect_capacity(results[M], experiment, "memory_curve")
