"""Carries the sharp test of ``test_simulated.py`` over to the paper's steps.

The recursion that the runs have tested must settle on the stationary theory of the map, and that
must tend to the paper's formulas as the leak vanishes.
"""

from dataclasses import replace
from functools import partial

import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.language.notation import c0, k_inf
from drivennet.numerics import theory
from drivennet.numerics.doubles.two_times import COVARIANCE, OVERLAP, TANGENT
from drivennet.verification.comparisons import sharpness
from drivennet.verification.harness.checks import check
from drivennet.verification.harness.options import options
from drivennet.verification.points.sites import CHAOTIC, sites
from drivennet.verification.witness import designs, limits, predictions, short_runs


def long_times(transfer, quantity, **statements):
    for regime, run in short_runs.regimes(transfer, short_runs.CORRELATED).items():
        settled = limits.stationary(*run.points, run.lags, transfer, run.leak, run.correlation_time)
        if settled["variance"] or quantity == "lyapunov_exponent":
            found = limits.at_long_times(regime, run, quantity, **statements)
            yield sharpness.Comparison(
                regime, quantity, found, settled[quantity], settled["variance"]
            )


def zero_leak(transfer, quantity, statement):
    is_side_case = options.transfer is None and not transfer.is_tanh and not options.full
    for regime, point in sites(transfer).items():
        variance = theory.variance(*point, transfer=transfer)
        if (variance or quantity == "lyapunov_exponent") and (
            regime == CHAOTIC or not is_side_case
        ):
            there = replace(designs.survey(transfer), points=(point,))
            found, predicted = (
                limits.at_zero_leak(there, quantity),
                PAPER[quantity](statement, there),
            )
            yield sharpness.Comparison(regime, quantity, found, predicted, variance)


def last_side(statement):
    return (statement[-1] if isinstance(statement, sp.Tuple) else statement).rhs


PAPER = {
    "variance": lambda statement, at: predictions.solutions(statement, c0, at, theory.variance),
    "autocorrelation": lambda statement, at: predictions.autocorrelation(statement.rhs, at),
    "replica_overlap": lambda statement, at: predictions.solutions(
        statement, k_inf, at, theory.replica_overlap
    ),
    "lyapunov_exponent": lambda statement, at: predictions.evaluated(last_side(statement), at),
}


def settling(step, quantity):
    def agreement(statement, transfer):
        sharpness.expect_agreement(long_times(transfer, quantity, **{step: statement}))

    def rejection(transfer):
        sharpness.expect_errors_rejected(long_times(transfer, quantity))

    name = sharpness.NAMES[quantity]
    agreement.__doc__ = f"At long times it has the stationary {name} of the map, in every regime."
    rejection.__doc__ = (
        f"Long times reject {sharpness.promise(quantity)}, in each regime by itself."
    )
    return check(step, "numeric")(agreement), check(step, "mutation", scope="tanh")(rejection)


def tends(step, quantity, **details):
    def test(statement, transfer):
        sharpness.expect_agreement(zero_leak(transfer, quantity, statement))

    test.__doc__ = f"The {sharpness.NAMES[quantity]} of the map tends to it as the leak vanishes."
    return check(step, "numeric", **details)(test)


def tending(step, quantity):
    def test(transfer):
        sharpness.expect_errors_rejected(zero_leak(transfer, quantity, ledger.statement(step)))

    test.__doc__ = f"Small leaks reject {sharpness.promise(quantity)}, in each regime by itself."
    return tends(step, quantity), check(step, "mutation", scope="tanh")(test)


general = partial(tends, transfers=(designs.NOT_ODD,))

test_settled_variance, test_unsettled_variance = settling(COVARIANCE, "variance")
test_settled_lags, test_unsettled_lags = settling(COVARIANCE, "autocorrelation")
test_settled_overlap, test_unsettled_overlap = settling(OVERLAP, "replica_overlap")
test_settled_exponent, test_unsettled_exponent = settling(TANGENT, "lyapunov_exponent")

test_variance, test_wrong_variance = tending("variance_condition", "variance")
test_lags, test_wrong_lags = tending("lag_velocity", "autocorrelation")
test_overlap, test_wrong_overlap = tending("replica_overlap", "replica_overlap")
test_exponent, test_wrong_exponent = tending("lyapunov_exponent", "lyapunov_exponent")

test_general_variance = general("general_variance_condition", "variance")
test_general_lags = general("general_lag_velocity", "autocorrelation")
test_general_overlap = general("general_replica_overlap", "replica_overlap")
test_general_exponent = general("general_lyapunov_exponent", "lyapunov_exponent")
