"""Comparisons that the paper's steps share with their counterparts for any transfer function."""

from dataclasses import replace

import numpy as np
import sympy as sp
from scipy.integrate import quad, simpson
from scipy.interpolate import barycentric_interpolate

from drivennet.derivations.language.notation import c0, k_inf
from drivennet.derivations.model.transfer import Transfer
from drivennet.numerics import theory
from drivennet.verification.harness.evidence import NotApplicable, note
from drivennet.verification.harness.options import options
from drivennet.verification.points.sites import CHAOTIC, CONTRACTING, CRITICAL, EXPANSIVE, points_in
from drivennet.verification.witness import designs, predictions
from drivennet.verification.witness.experiment import Experiment
from drivennet.verification.witness.measurement import Measurement, measured


def expect_value(expression: sp.Expr, experiment: Experiment, quantity: str) -> None:
    measured(experiment, quantity).expect(predictions.evaluated(expression, experiment))


def expect_variance(condition: sp.Eq, experiment: Experiment) -> None:
    predicted = predictions.solutions(condition, c0, experiment, theory.variance)
    measured(experiment, "variance").expect(predicted)


def expect_autocorrelation(velocity: sp.Expr, experiment: Experiment) -> None:
    measured(experiment, "autocorrelation").expect(
        predictions.autocorrelation(velocity, experiment)
    )


def expect_overlap(condition: sp.Eq, experiment: Experiment) -> None:
    predicted = predictions.solutions(condition, k_inf, experiment, theory.replica_overlap)
    measured(experiment, "replica_overlap").expect(predicted)


def expect_capacity(capacity: sp.Expr, experiment: Experiment, curve: str) -> None:
    """The area under the simulated curve, which beyond its last lag is left to the theory."""
    lags, transfer = np.array(experiment.lags), experiment.transfer
    exact = getattr(theory, curve)
    weights = simpson(np.eye(lags.size), x=lags)

    def unsampled(g: float, sigma: float) -> float:
        # Besides the tail, this holds the small error of Simpson's rule on so few lags.
        area, _ = quad(lambda lag: exact(lag, g, sigma, transfer=transfer), 0, np.inf, epsrel=1e-5)
        return float(area - weights @ exact(lags, g, sigma, transfer=transfer))

    rest = np.array([unsampled(*point) for point in experiment.points])
    area = measured(experiment, curve).weighted_sum(weights, over="lag")
    total = replace(area, name=curve.replace("curve", "capacity"), values=area.values + rest)
    total.expect(predictions.evaluated(capacity, experiment))
    share = np.max(rest / total.mean)
    note(f"At most {share:.0%} of it lies beyond lag {lags[-1]:g} and is taken from the theory.")


def across_transition(transfer: Transfer, quantity: str, coupling: float) -> Measurement:
    """The survey's quantity at a coupling near the transition, by interpolation in g."""
    survey = designs.survey(transfer)
    line = points_in(transfer, CONTRACTING, EXPANSIVE, CRITICAL, CHAOTIC)
    couplings = np.array([point.g for point in line]) / coupling
    weights = barycentric_interpolate(couplings, np.eye(len(line)), 1.0)
    rows = [survey.points.index(point) for point in line]
    value = measured(survey, quantity)[rows].weighted_sum(weights, over="g")
    return replace(value, at={"g": np.array(coupling)} | value.at)


def expect_transition(criterion: sp.Eq, transfer: Transfer) -> None:
    """The simulated exponent vanishes at the coupling that solves the criterion."""
    (near,) = points_in(transfer, CRITICAL)
    coupling = predictions.coupling_where(criterion, near, transfer)
    across_transition(transfer, "lyapunov_exponent", coupling).expect(0.0)


def in_regime(experiment: Experiment, quantity: str, regime: str) -> Measurement:
    (point,) = points_in(experiment.transfer, regime)
    return measured(experiment, quantity)[experiment.points.index(point)]


def expect_sign_of(predicted: float, measurement: Measurement) -> None:
    """Require the predicted sign, which a user's function may put too close to zero to resolve."""
    if options.transfer is not None and abs(predicted) < 2 * measurement.tolerance:
        raise NotApplicable(
            f"its {measurement.name} is too close to zero for networks of this size"
        )
    measurement.expect_sign(1 if predicted > 0 else -1)
