"""Maps and correlated input in our simulator.

The steps in two times meet short runs of very large networks from the same start. That is the
audit's sharpest test; ``test_two_limits.py`` carries it over to the paper.
"""

from functools import partial

import numpy as np
import sympy as sp

from drivennet.derivations import ledger
from drivennet.derivations.language.notation import C_xi, b, c0, ell, g, k, q, r, s, sigma, t
from drivennet.derivations.model.transfer import as_transfer
from drivennet.numerics import theory
from drivennet.numerics.doubles.two_times import COVARIANCE, OVERLAP, TANGENT
from drivennet.verification.comparisons import sharpness
from drivennet.verification.comparisons.evaluation import value_of
from drivennet.verification.harness.evidence import expect_rejected
from drivennet.verification.harness.variants import off_by_percent, replacing, right_side
from drivennet.verification.points.sites import CONTRACTING
from drivennet.verification.witness import designs, faults, short_runs
from drivennet.verification.witness.declaration import witnessed
from drivennet.verification.witness.measurement import measured
from drivennet.verification.witness.short_runs import CORRELATED, QUANTITIES, short_run, smaller

correlated = partial(short_run, CORRELATED)
STRONGER = {"a coupling 2% too strong": replacing(g, sp.Rational(102, 100) * g)}


def every_regime(transfer):
    return list(short_runs.regimes(transfer).values())


def comparisons(transfer, *quantities, **statements):
    for regime, run in short_runs.regimes(transfer).items():
        predicted = short_runs.predicted(run, **statements)
        variance = short_runs.variance_at(*run.points, transfer)
        for name in quantities:
            yield sharpness.Comparison(regime, name, measured(run, name), predicted[name], variance)


def agrees(run, **statements):
    predicted = short_runs.predicted(run, **statements)
    # A report names the first mismatch, and a wrong input shows most in the autocorrelation.
    for quantity in sorted(QUANTITIES):
        measured(run, quantity).expect(predicted[quantity])


def rejecting(step, quantity):
    def test(transfer):
        sharpness.expect_errors_rejected(comparisons(transfer, quantity))

    test.__doc__ = f"Short runs reject {sharpness.promise(quantity)}, in each regime by itself."
    return witnessed(step, every_regime, kind="mutation", scope="tanh")(test)


def catching(fault, step, regime):
    sound, faulty = (partial(smaller, regime, planted) for planted in (None, fault))

    def test(transfer):
        # Failing on the faulty simulator means something only if the sound one passes.
        agrees(sound(transfer))
        expect_rejected(lambda: agrees(faulty(transfer)), fault.description)

    test.__doc__ = f"Catches a simulator with {fault.description}."
    return witnessed(step, sound, faulty, kind="mutation", scope="tanh")(test)


@witnessed(COVARIANCE, every_regime, rejects=STRONGER | {"the leak for b": replacing(b, ell)})
def test_simulated_covariance(statement, transfer):
    """Short runs of very large networks have this variance and autocorrelation in every regime."""
    found = comparisons(transfer, "variance", "autocorrelation", **{COVARIANCE: statement})
    sharpness.expect_agreement(found)


@witnessed(OVERLAP, every_regime, rejects={"an input of their own": replacing(C_xi(t - s), 0)})
def test_simulated_overlap(statement, transfer):
    """Two copies of a very large network that start apart have this overlap in every regime."""
    sharpness.expect_agreement(comparisons(transfer, "replica_overlap", **{OVERLAP: statement}))


@witnessed(TANGENT, every_regime, rejects=STRONGER)
def test_simulated_growth(statement, transfer):
    """In very large networks a tangent vector grows like this in every regime."""
    sharpness.expect_agreement(comparisons(transfer, "lyapunov_exponent", **{TANGENT: statement}))


test_wrong_variance = rejecting(COVARIANCE, "variance")
test_wrong_autocorrelation = rejecting(COVARIANCE, "autocorrelation")
test_wrong_overlap = rejecting(OVERLAP, "replica_overlap")
test_wrong_exponent = rejecting(TANGENT, "lyapunov_exponent")


def other_functions(_=None):
    return [short_runs.from_small_start(as_transfer(text)) for text in (designs.NOT_ODD, "relu")]


@witnessed(COVARIANCE, other_functions, scope="tanh")
def test_other_functions(statement):
    """So do networks of a function that is not odd and of one with a kink, from a small start."""
    for run in other_functions():
        agrees(run, **{COVARIANCE: statement})


@witnessed(
    "map_white_input",
    partial(smaller, CONTRACTING, None),
    scope="tanh",
    rejects={"the variance of an Euler step": replacing(1 - b**2, 2 * ell)},
)
def test_simulated_white_input(statement, transfer):
    """Networks under white input follow the recursion with this strength of it."""
    agrees(smaller(CONTRACTING, None, transfer), map_white_input=statement)


@witnessed(
    "map_correlated_input",
    correlated,
    rejects={
        "the strength of white input": right_side(lambda _: sigma**2 * (1 - b**2) * r ** abs(k)),
        "half the correlation time": replacing(r, r**2),
    },
)
def test_simulated_correlated_input(statement, transfer):
    """Networks under correlated input follow the recursion with this law of it."""
    agrees(correlated(transfer), map_correlated_input=statement)


test_euler_noise = catching(faults.EULER_NOISE, "map_white_input", CONTRACTING)
test_unscaled_input = catching(faults.UNSCALED_INPUT, "map_correlated_input", CORRELATED)
test_euler_input = catching(faults.EULER_INPUT, "map_correlated_input", CORRELATED)
test_tangent_without_slope = catching(faults.UNIT_SLOPE, TANGENT, CONTRACTING)


continuous, too_slow = (partial(designs.correlated, fault) for fault in (None, faults.SLOW_INPUT))


def has_the_stationary_values(run):
    model = {"transfer": run.transfer, "correlation_time": run.correlation_time}
    for quantity in sorted(run.measure):
        lags = [run.lags] if quantity == "autocorrelation" else []
        predicted = [getattr(theory, quantity)(*lags, *point, **model) for point in run.points]
        measured(run, quantity).expect(np.array(predicted))


@witnessed("correlated_autocorrelation", continuous)
def test_correlated_input_in_continuous_time(transfer):
    """Dense networks have the variance, autocorrelation and exponent of its solution."""
    has_the_stationary_values(continuous(transfer))


@witnessed("correlated_autocorrelation", too_slow, kind="mutation", scope="tanh")
def test_slow_input(transfer):
    """Catches a simulator with twice the correlation time."""
    run = too_slow(transfer)
    expect_rejected(lambda: has_the_stationary_values(run), run.fault.description)


@witnessed("map_memory_curve", designs.map_memory, rejects=off_by_percent(15, "a curve"))
def test_simulated_memory_curve(statement, transfer):
    """Dense networks recall their input along this curve, in every regime with input."""
    run, rows = designs.map_memory(transfer), []
    known = [ledger.statement("map_equation")[1], ledger.statement("general_effective_coupling")]
    curve = [statement.rhs.subs(k, round(lag / run.leak)).doit() for lag in run.lags]
    for point in run.points:
        values = {g: point.g, sigma: point.sigma, ell: run.leak}
        for symbol, function in [(c0, theory.variance), (q, theory.static_variance)]:
            values[symbol] = function(*point, transfer=transfer, leak=run.leak)
        values |= {each.lhs: value_of(each.rhs, values, transfer) for each in known}
        rows.append([value_of(at_lag, values, transfer) for at_lag in curve])
    measured(run, "memory_curve").expect(np.array(rows))
