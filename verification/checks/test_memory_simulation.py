"""The memory against simulated networks."""

from drivennet.derivations.language.means import SLOPE, Mean, f
from drivennet.derivations.language.notation import c0
from drivennet.verification.comparisons.simulated import expect_capacity, expect_value
from drivennet.verification.harness.variants import replacing, scaled
from drivennet.verification.witness import designs
from drivennet.verification.witness.declaration import off_by_percent, witnessed

RMS_SLOPE = {
    "the root mean square of the slope for its mean": replacing(
        Mean(SLOPE, c0), f(SLOPE, c0, c0) ** 0.5
    )
}


@witnessed("memory_curve", designs.memory, rejects=off_by_percent(15, "a curve") | RMS_SLOPE)
def test_memory_curve(statement, transfer):
    """Simulated networks recall their input along this curve, in every regime, even if faint."""
    expect_value(statement.rhs, designs.memory(transfer), "memory_curve")


@witnessed("network_memory_curve", designs.memory, rejects={"a factor 2": scaled(2)})
def test_network_memory_curve(statement, transfer):
    """What simulated networks recall beyond a single unit's memory follows this curve."""
    expect_value(statement.rhs, designs.memory(transfer), "network_memory_curve")


@witnessed("memory_capacity", designs.memory, rejects=off_by_percent(25, "a capacity"))
def test_memory_capacity(statement, transfer):
    """The area under the simulated memory curve is this capacity."""
    expect_capacity(statement.rhs, designs.memory(transfer), "memory_curve")


@witnessed("network_memory_capacity", designs.memory, rejects={"a factor 2": scaled(2)})
def test_network_memory_capacity(statement, transfer):
    """The area under the simulated network memory is this capacity."""
    expect_capacity(statement.rhs, designs.memory(transfer), "network_memory_curve")
