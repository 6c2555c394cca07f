"""Fits the power of N with which a deviation falls."""

from collections.abc import Callable, Sequence

import numpy as np

from drivennet.verification.harness.evidence import Undecided, expect_at_most, note
from drivennet.verification.witness.experiment import Experiment, Samples
from drivennet.verification.witness.laboratory import laboratory
from drivennet.verification.witness.measurement import student_multiple

# The smallest networks are not yet asymptotic; calibration/allowances.py prints by how much.
POWER_ALLOWANCE = 0.1

# From an experiment's samples, the squared deviation by network and point.
Deviation = Callable[[Experiment, Samples], np.ndarray]


def fitted_power(sizes: Sequence[int], squares: Sequence[np.ndarray]) -> tuple[np.ndarray, ...]:
    """The root mean squares, their least-squares power of N, and its standard error, by point."""
    means = np.array([square.mean(axis=0) for square in squares])
    errors = np.array([square.std(axis=0, ddof=1) / np.sqrt(len(square)) for square in squares])
    if not np.all(means > 0):
        raise Undecided("the deviation is lost in the noise, so no power of N can be fitted")
    centred = np.log(sizes) - np.log(sizes).mean()
    weights = centred / (centred @ centred) / 2
    return np.sqrt(means), weights @ np.log(means), np.sqrt(weights**2 @ (errors / means) ** 2)


def expect_shrinking(ladder: Sequence[Experiment], deviation: Deviation, what: str) -> None:
    """Require that a deviation falls at least like 1/sqrt(N)."""
    sizes = [rung.n for rung in ladder]
    squares = [deviation(rung, laboratory.samples(rung)) for rung in ladder]
    deviations, power, stderr = fitted_power(sizes, squares)
    multiple = student_multiple(min(map(len, squares)) - 1)
    g, sigma = np.array(ladder[0].points).T
    expect_at_most(
        power,
        -0.5,
        tolerance=multiple * stderr + POWER_ALLOWANCE,
        reason=f"{multiple:.1f} standard errors of the power of N, plus its allowance for small N",
        at={"g": g, "sigma": sigma},
    )
    fits = ", ".join(
        f"{value:.2f} +- {error:.2f} at g = {coupling:g}"
        for value, error, coupling in zip(power, stderr, g, strict=True)
    )
    note(
        f"From N = {sizes[0]} to {sizes[-1]}, {what} goes as N to the power {fits}.",
        g=g,
        sigma=sigma,
        N=sizes,
        deviation=deviations.T,
        power=power,
    )
