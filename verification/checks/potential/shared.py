"""What this chapter's checks share, among themselves and with later chapters."""

from functools import partial

import hypothesis
from hypothesis import strategies as st

from drivennet.derivations import ledger
from drivennet.derivations.chapters.potential.particle import position
from drivennet.derivations.language.algebra import away_from_origin
from drivennet.derivations.language.notation import c
from drivennet.verification.comparisons.simulated import expect_value, expect_variance
from drivennet.verification.comparisons.symbolic import expect_equal, expect_zero
from drivennet.verification.harness.evidence import expect_rejected
from drivennet.verification.harness.properties import for_all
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


def agrees(experiment):
    if experiment.measure == ("variance",):
        expect_variance(ledger.statement("variance_condition"), experiment)
    else:
        expect_value(ledger.statement("lyapunov_exponent").rhs, experiment, "lyapunov_exponent")


def catching(fault, step, quantity):
    sound, faulty = (partial(designs.planted, planted, quantity) for planted in (None, fault))

    def test(transfer):
        # Failing on the faulty simulator means something only if the sound one passes.
        agrees(sound(transfer))
        expect_rejected(lambda: agrees(faulty(transfer)), fault.description)

    test.__doc__ = f"Catches a simulator with {fault.description}."
    return witnessed(step, sound, faulty, kind="mutation", scope="tanh")(test)


def force(at):
    return away_from_origin(ledger.statement("stationary_equation").rhs).subs(position, at)


def expect_kick_spent_on_the_way_to_zero(balance):
    """``balance(c)`` must be the kinetic energy of the kick less the work from c to 0."""
    expect_zero(balance.diff(c) + force(c), "the slope in the starting point")
    kinetic = ledger.statement("zero_lag_kink").rhs ** 2 / 2
    expect_equal(balance.subs(c, 0), kinetic, "the value for a start at zero")
