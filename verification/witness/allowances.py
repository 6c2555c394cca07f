"""How far a finite N, dt and run may move a simulated quantity from its limit.

``calibration/allowances.py`` measures these from simulations alone, without the theory's values.
"""

from typing import NamedTuple

import numpy as np

from drivennet.verification.witness.experiment import Experiment, Samples

REFERENCE_N, REFERENCE_DT, REFERENCE_TIME = 1000, 0.2, 100.0


class Allowance(NamedTuple):
    """In units of ``scale_of`` the quantity, at the reference N, dt and length of the run."""

    size: float
    power: float  # of 1/N
    step: float  # falls as dt^2 at least
    time: float = 0.0  # falls as 1 / (transient + duration) at least


ALLOWANCES = {
    "variance": Allowance(0.006, 1, 0.004),
    "static_variance": Allowance(0.035, 1, 0.004, 0.05),
    "autocorrelation": Allowance(0.015, 1, 0.004),
    "curvature": Allowance(0.004, 1, 0.004),
    "replica_overlap": Allowance(0.05, 1, 0.004),
    "lyapunov_exponent": Allowance(0.015, 1, 0.002, 0.008),
    "spectral_radius": Allowance(0.03, 1 / 2, 0.002),
    "jacobian_edge": Allowance(0.02, 2 / 3, 0.002),
    "memory_curve": Allowance(0.005, 1, 0.008),
    "network_memory_curve": Allowance(0.005, 1, 0.008),
    "readout_memory": Allowance(0.008, 1, 0.008, 1.0),
}
# The theory of a short run has its steps and its start, so only the size is left.
SHORT_ALLOWANCES = {
    "variance": Allowance(0.005, 1, 0),
    "autocorrelation": Allowance(0.012, 1, 0),
    "replica_overlap": Allowance(0.005, 1, 0),
    "lyapunov_exponent": Allowance(0.006, 1, 0),
}


def allowances_of(experiment: Experiment) -> dict[str, Allowance]:
    return SHORT_ALLOWANCES if experiment.is_short else ALLOWANCES


def scale_of(experiment: Experiment, samples: Samples, quantity: str) -> np.ndarray:
    """The simulated magnitude that a quantity's bias is in proportion to."""
    own = samples[quantity].mean(axis=0)
    if quantity in ("lyapunov_exponent", "jacobian_edge"):
        # The leak's -1 is exact, but at weak coupling the tangent vector is slow to align.
        return np.maximum(1 + own, 0.7)
    if quantity == "spectral_radius":
        return own
    if "memory" in quantity:
        curve = samples.get("memory_curve", samples[quantity]).mean(axis=0)
        return np.sqrt(abs(curve) * curve[..., :1])
    # A silent network has not quite forgotten its initial state.
    variance = samples["variance"].mean(axis=0) + 1e-3 * experiment.initial_variance
    return variance.reshape(-1, *[1] * (own.ndim - 1))


def factors(experiment: Experiment, quantity: str) -> dict[str, float]:
    """What each of the three parts of an allowance is multiplied by in this experiment."""
    return {
        "size": (REFERENCE_N / experiment.n) ** allowances_of(experiment)[quantity].power,
        "step": (experiment.dt / REFERENCE_DT) ** 2 if experiment.leak is None else 0.0,
        "time": REFERENCE_TIME / (experiment.transient + experiment.duration),
    }


def allowance_for(experiment: Experiment, samples: Samples, quantity: str) -> np.ndarray:
    parts, allowance = factors(experiment, quantity).items(), allowances_of(experiment)[quantity]
    share = sum(getattr(allowance, part) * factor for part, factor in parts)
    return share * scale_of(experiment, samples, quantity)
