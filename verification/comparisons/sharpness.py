"""The errors that the audit must reject in each regime by itself, and whether it does."""

from collections.abc import Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from drivennet.verification.harness.evidence import collecting, expect_rejected, note
from drivennet.verification.harness.options import options
from drivennet.verification.witness.limits import Limit
from drivennet.verification.witness.measurement import Measurement

# The exponent's is per unit time, and the others are shares of the variance.
_ERRORS = {
    "variance": 0.015,
    "autocorrelation": 0.03,
    "replica_overlap": 0.03,
    "lyapunov_exponent": 0.008,
}
NAMES = {quantity: quantity.split("_")[-1] for quantity in _ERRORS}


def promised_error(quantity: str) -> float:
    return _ERRORS[quantity] / options.size(1, 5)


def in_words(quantity: str, error: float) -> str:
    size = f"{error:.2g}" if quantity == "lyapunov_exponent" else f"{100 * error:.2g}%"
    unit = "" if quantity in ("variance", "lyapunov_exponent") else " of the variance"
    return f"{size}{unit} in the {NAMES[quantity]}"


def promise(quantity: str) -> str:
    return f"an error of {in_words(quantity, promised_error(quantity))}"


class Comparison(NamedTuple):
    """One quantity in one regime, with the stationary variance there."""

    regime: str
    quantity: str
    found: Measurement | Limit
    predicted: Any
    variance: float

    @property
    def unit(self) -> float:
        """It is 0 for a silent network, in which only an error of the exponent has a meaning."""
        return 1.0 if self.quantity == "lyapunov_exponent" else self.variance

    @property
    def resolution(self) -> np.ndarray:
        """The error beyond which either sign is rejected."""
        return (self.found.tolerance + abs(self.found.mean - self.predicted)) / self.unit


def expect_agreement(comparisons: Iterable[Comparison]) -> None:
    """Also says what error would have shown, which for a user's function may be a larger one."""
    resolved: dict[str, dict[str, float]] = {}
    for each in comparisons:
        each.found.expect(each.predicted)
        if each.unit:
            resolved.setdefault(each.quantity, {})[each.regime] = float(each.resolution.max())
    for quantity, errors in resolved.items():
        promised, worst = promised_error(quantity), max(errors.values())
        text = f"Any error beyond {in_words(quantity, worst)} would show in each regime."
        if weak := [regime for regime, error in errors.items() if error > promised]:
            text += f" The aim, {in_words(quantity, promised)}, is missed in: {'; '.join(weak)}."
        note(text, **{f"{quantity}_resolution": errors})


def expect_errors_rejected(comparisons: Iterable[Comparison]) -> None:
    """Plant the promised error in each regime, at each lag and with each sign, one at a time."""
    for each in (each for each in comparisons if each.unit):
        error, trials = promised_error(each.quantity), []
        predicted = np.broadcast_to(each.predicted, each.found.mean.shape)
        for index in np.ndindex(predicted.shape):
            for sign, side in ((1, "high"), (-1, "low")):
                found, wrong = each.found[index], predicted[index] + sign * error * each.unit
                what = f"a theory too {side} by {in_words(each.quantity, error)} ({each.regime})"
                margin = abs(found.mean - wrong) / found.tolerance
                trials.append(
                    (margin, partial(expect_rejected, partial(found.expect, wrong), what))
                )
        (_, closest), *others = sorted(trials, key=lambda trial: trial[0])
        # The report keeps the closest call.
        closest()
        with collecting():
            for _, trial in others:
                trial()
