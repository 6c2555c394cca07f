"""Small simulations at points that Hypothesis draws. The checks share the points and the runs."""

import hypothesis
from hypothesis import strategies as st

from drivennet.derivations.language.notation import E0, sigma
from drivennet.verification.comparisons.simulated import (
    expect_autocorrelation,
    expect_value,
    expect_variance,
)
from drivennet.verification.harness.properties import for_all
from drivennet.verification.harness.variants import replacing, scaled
from drivennet.verification.points.sites import input_strength, is_observable, sites
from drivennet.verification.witness import designs
from drivennet.verification.witness.declaration import witnessed
from drivennet.verification.witness.experiment import Point


def at_drawn_points(transfer, compare):
    """g runs up to the strongest coupling of the survey, and sigma around that of the survey."""
    strongest = max(point.g for point in sites(transfer).values())

    # Hundredths, as drawn floats crowd at the ends of their range.
    @for_all(examples=8, full_examples=40, coupling=st.integers(0, 100), noise=st.integers(25, 200))
    def small_simulations(coupling, noise):
        point = Point(round(strongest * coupling / 100, 6), input_strength(transfer) * noise / 100)
        hypothesis.assume(is_observable(point, transfer))
        compare(designs.drawn(transfer, point))

    small_simulations()


@witnessed(
    "variance_condition", rejects={"noise of twice the power": replacing(sigma**4, 4 * sigma**4)}
)
def test_variance_at_drawn_points(statement, transfer):
    """Small networks have this variance at drawn values of g and sigma."""
    at_drawn_points(transfer, lambda run: expect_variance(statement, run))


@witnessed("lag_velocity", rejects={"half the velocity": scaled(0.5)})
def test_autocorrelation_at_drawn_points(statement, transfer):
    """Small networks have this autocorrelation at drawn values of g and sigma."""
    at_drawn_points(transfer, lambda run: expect_autocorrelation(statement.rhs, run))


@witnessed("lyapunov_exponent", rejects={"the sign of the energy": replacing(E0, -E0)})
def test_exponent_at_drawn_points(statement, transfer):
    """Small networks have this exponent at drawn values of g and sigma."""
    at_drawn_points(transfer, lambda run: expect_value(statement.rhs, run, "lyapunov_exponent"))
