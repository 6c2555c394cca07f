"""Stationary states of any transfer function, for the numerical checks to test."""

from collections.abc import Callable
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


def states_up_to(g: float, sigma: float, transfer: Transfer, decimals: int = 99) -> list[State]:
    """The states at this coupling, lowered until there are some."""
    for lowered in g * 0.7 ** np.arange(20):
        if found := states_at(round(float(lowered), decimals), sigma, transfer):
            return found
    return []


def mean_square_slope(variance: float, transfer: Transfer) -> float:
    return means.pair_mean(SLOPE, SLOPE, variance, variance, transfer)


def boundary(coupling: Callable[..., Any], sigma: float, transfer: Transfer) -> float:
    """A boundary's coupling, or NaN if the function has none or several at this input."""
    try:
        return float(coupling(sigma, transfer=transfer))
    except (NoSolutionError, MultipleSolutionsError):
        return np.nan


@cache
def _states_near(transfer: Transfer, gain: float, sigma: float) -> list[State]:
    """The gain is the coupling in units of the function's slope."""
    return states_up_to(gain / np.sqrt(mean_square_slope(sigma**2, transfer)), sigma, transfer)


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
