"""A simulated quantity with its tolerance, and its comparison with a prediction."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import stdtrit

from drivennet.verification.harness.evidence import (
    expect_at_most,
    expect_close,
    expect_true,
    record,
    tabulate,
)
from drivennet.verification.witness.allowances import allowance_for
from drivennet.verification.witness.experiment import Experiment
from drivennet.verification.witness.laboratory import laboratory

# The chance that scatter alone fails one comparison. An audit makes some hundreds.
FALSE_ALARM = 1e-5


def student_multiple(degrees_of_freedom: float) -> float:
    """How many standard errors are exceeded with the chance ``FALSE_ALARM``."""
    return float(stdtrit(degrees_of_freedom, 1 - FALSE_ALARM / 2))


@dataclass(frozen=True)
class Measurement:
    """One value per network. Indexing picks points, and then lags."""

    name: str
    values: np.ndarray
    allowance: np.ndarray
    at: dict[str, np.ndarray]
    transfer: str

    @property
    def mean(self) -> np.ndarray:
        return self.values.mean(axis=0)

    @property
    def stderr(self) -> np.ndarray:
        return self.values.std(axis=0, ddof=1) / np.sqrt(len(self.values))

    @property
    def multiple(self) -> float:
        return student_multiple(len(self.values) - 1)

    @property
    def tolerance(self) -> np.ndarray:
        return self.multiple * self.stderr + self.allowance

    @property
    def reason(self) -> str:
        return (
            f"{self.multiple:.1f} standard errors of {len(self.values)} networks, "
            "plus the allowance for N and dt"
        )

    def __getitem__(self, index: Any) -> "Measurement":
        at = {name: value[index] for name, value in self.at.items()}
        values = np.stack([network[index] for network in self.values])
        return replace(self, values=values, allowance=self.allowance[index], at=at)

    def weighted_sum(self, weights: np.ndarray, over: str) -> "Measurement":
        """Combine along the last axis, where the coordinate ``over`` varies."""
        at = {name: value[..., 0] for name, value in self.at.items() if name != over}
        return replace(
            self, values=self.values @ weights, allowance=self.allowance @ abs(weights), at=at
        )

    def expect(self, predicted: Any) -> None:
        """Require agreement, and put both sides into the report."""
        self._compare(expect_close, predicted, abs(self.mean - predicted))
        figures = self.at | {"simulated": self.mean, "stderr": self.stderr, "theory": predicted}
        record(**{f"{self.name}_{label}": value for label, value in figures.items()})

    def expect_at_most(self, bound: Any) -> None:
        self._compare(expect_at_most, bound, self.mean - bound)

    def _compare(self, comparison: Callable[..., None], other: Any, errors: np.ndarray) -> None:
        """Go through the points worst first, so that a failure names the clearest case."""
        tabulate(
            self.name.replace("_", " ").replace("lyapunov", "Lyapunov").replace("jacob", "Jacob"),
            f"{len(self.values)} networks with phi = {self.transfer}",
            self.at,
            is_bound=comparison is expect_at_most,
            simulated=self.mean,
            stderr=self.stderr,
            expected=other,
            tolerance=self.tolerance,
        )
        order = np.argsort(errors / self.tolerance, axis=None)[::-1]

        def ordered(values: Any) -> np.ndarray:
            return np.broadcast_to(values, self.mean.shape).ravel()[order]

        comparison(
            ordered(self.mean),
            ordered(other),
            tolerance=ordered(self.tolerance),
            reason=self.reason,
            at={name: ordered(values) for name, values in self.at.items()},
        )

    def expect_sign(self, sign: int) -> None:
        """Require a sign that neither the scatter nor the allowance could have produced."""
        side = "positive" if sign > 0 else "negative"
        for index in np.ndindex(self.mean.shape):
            value, tolerance = self.mean[index], self.tolerance[index]
            claim = f"the simulated {self.name}, {value:.4g} +- {tolerance:.2g}, is {side}"
            expect_true(sign * value > tolerance, claim, self[index].at)


def measured(experiment: Experiment, quantity: str) -> Measurement:
    samples = laboratory.samples(experiment)
    values = samples[quantity]
    shape = values.shape[1:]
    columns = np.array(experiment.points).T.reshape(2, -1, *[1] * (len(shape) - 1))
    at = {"g": columns[0], "sigma": columns[1], "N": np.array(experiment.n)}
    model = {"leak": experiment.leak, "correlation_time": experiment.correlation_time}
    at |= {name: np.array(value) for name, value in model.items() if value}
    if len(shape) > 1 and experiment.lags is not None:
        at["lag"] = np.array(experiment.lags)
    return Measurement(
        quantity,
        values,
        np.broadcast_to(allowance_for(experiment, samples, quantity), shape),
        {name: np.broadcast_to(value, shape) for name, value in at.items()},
        experiment.transfer.text,
    )
