"""Stationary states for the checks to test: over the plane of tanh, and for any function."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from drivennet.derivations.language import notation as n
from drivennet.derivations.language.means import SLOPE
from drivennet.derivations.model.errors import MultipleSolutionsError, NoSolutionError
from drivennet.derivations.model.transfer import Transfer
from drivennet.numerics import theory
from drivennet.numerics.doubles import means
from drivennet.verification.harness.evidence import NotApplicable
from drivennet.verification.harness.options import options

ACCURACY = {"tolerance": 1e-9, "reason": "the stated accuracy of the theory functions"}
BOUNDARIES = (theory.instability_coupling, theory.critical_coupling)
STEP = 1e-5
DIFFERENCES = {
    "tolerance": 1e-6,
    "reason": "central differences of relative step 1e-5, on values good to 1e-12",
}


@dataclass(frozen=True)
class State:
    """One stationary state; ``index`` tells it from others at the same point."""

    g: float
    sigma: float
    transfer: Transfer
    index: int

    def __call__(self, name: str, *leading: Any) -> Any:
        """The theory function of this name, in this state."""
        function = getattr(theory, name)
        return function(*leading, self.g, self.sigma, transfer=self.transfer, state=self.index)

    @property
    def values(self) -> dict[sp.Expr, Any]:
        variances = {n.c0: self("variance"), n.q: self("static_variance")}
        return {n.g: self.g, n.sigma: self.sigma} | variances

    @property
    def point(self) -> dict[str, Any]:
        return {
            "transfer": self.transfer.text,
            "g": self.g,
            "sigma": self.sigma,
            "state": self.index,
        }


def states_at(g: float, sigma: float, transfer: Transfer) -> list[State]:
    found = theory.stationary_states(g, sigma, transfer=transfer)
    return [State(g, sigma, transfer, index) for index in range(len(found))]


@cache
def _states_near(transfer: Transfer, gain: float, sigma: float) -> list[State]:
    # The coupling is in units of the function's slope, and lowered until there is a state.
    g = gain / np.sqrt(means.pair_mean(SLOPE, SLOPE, sigma**2, sigma**2, transfer))
    for lowered in g * 0.7 ** np.arange(20):
        if found := states_at(float(lowered), sigma, transfer):
            return found
    return []


def sample_states(transfer: Transfer) -> list[State]:
    """States at weak and at strong coupling, and at points that follow the audit's seed."""
    generator = np.random.default_rng(options.seed_for("sample states"))
    drawn = generator.uniform([0.3, 0.2], [2.5, 1.2], (options.size(1, 12), 2)).round(3)
    points = [(0.7, 0.5), (2.2, 0.5), *drawn.tolist()]
    found = [state for point in points for state in _states_near(transfer, *point)]
    if not found:
        raise NotApplicable("no stationary state was found at any coupling")
    return found


def at_transition(transfer: Transfer, sigma: float) -> list[State]:
    """Every state on the transition at this input."""
    try:
        couplings = [theory.critical_coupling(sigma, transfer=transfer)]
    except MultipleSolutionsError as error:
        indices = range(len(error.solutions))
        couplings = [theory.critical_coupling(sigma, transfer=transfer, state=k) for k in indices]
    except NoSolutionError:
        return []
    return [
        min(states_at(float(g), sigma, transfer), key=lambda state: abs(state("lyapunov_exponent")))
        for g in couplings
    ]


def tanh_values(g: Any, sigma: Any) -> dict[sp.Expr, Any]:
    """The theory's values for tanh, and their derivatives by g from differences."""
    g, sigma = np.broadcast_arrays(g, sigma)
    around = np.multiply.outer([1 - STEP, 1, 1 + STEP], g)
    decay = theory.decay_time(around, sigma)
    network = theory.network_memory_capacity(around, sigma)
    triples = {
        n.c0: theory.variance(around, sigma),
        n.tau_inf: decay,
        n.a: np.sqrt(1 - decay**-2),
        n.M: theory.memory_capacity(around, sigma),
        n.M_net: network,
        sp.log(n.M_net): np.log(network),
    }
    values = {n.g: g, n.sigma: sigma}
    for quantity, (below, middle, above) in triples.items():
        values |= {quantity: middle, sp.Derivative(quantity, n.g): (above - below) / (2 * STEP * g)}
    return values


def inputs() -> np.ndarray:
    """Input amplitudes from 0.05 to 10."""
    return np.geomspace(0.05, 10, options.size(12, 48))


@cache
def tanh_plane() -> dict[sp.Expr, Any]:
    """A grid of inputs and of couplings from 0.2 to 6 times g_c, jittered by the audit's seed."""
    generator = np.random.default_rng(options.seed_for("plane"))
    sigma = inputs()
    ratios = np.array([0.2, 0.4, 0.6, 0.8, 0.95, 1.05, 1.3, 2, 3.5, 6])[:, None]
    jitter = generator.uniform(0.97, 1.03, (len(ratios), len(sigma)))
    values = tanh_values(ratios * jitter * theory.critical_coupling(sigma), sigma)
    return values | {n.lambda_max: theory.lyapunov_exponent(values[n.g], sigma)}
