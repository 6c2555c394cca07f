"""The public theory functions with their stated accuracy, and the points where they are audited."""

from dataclasses import dataclass

from drivennet.numerics import theory
from drivennet.verification.points.regimes import DRIVEN

NOT_ODD = "tanh(x + 1/2)"
CHAOS = DRIVEN[-1]


@dataclass(frozen=True)
class Accuracy:
    """A row of the table in docs/accuracy.md: an error relative to the value, or to ``scale``."""

    error: float
    first_argument: str | None = None
    scale: object = None  # a function of the state
    floor: float = 1e-300


def variance(state):
    return state("variance")


def largest_potential(state):
    c0 = state("variance")
    return max(abs(state("potential", [c0 * k / 8 for k in range(-8, 9)])))


def largest_quantum_potential(state):
    return max(abs(state("quantum_potential", 0)), state("decay_time") ** -2)


def peak_of_the_ground_state(state):
    return state("ground_state", 0)


ONE_POINT = {
    "variance": Accuracy(1e-12),
    "static_variance": Accuracy(1e-12),
    "decay_time": Accuracy(1e-12),
    "spectral_radius": Accuracy(1e-12),
    "memory_capacity": Accuracy(1e-12),
    "network_memory_capacity": Accuracy(1e-12),
    "memory_curve": Accuracy(1e-12, "lag"),
    "network_memory_curve": Accuracy(1e-12, "lag"),
}
TWO_POINT = {
    "lyapunov_exponent": Accuracy(1e-9, floor=1e-13),
    "ground_state_energy": Accuracy(1e-9, floor=1e-13),
    "replica_overlap": Accuracy(1e-9, scale=variance),
    "autocorrelation": Accuracy(1e-9, "lag", variance),
    "quantum_potential": Accuracy(1e-9, "lag", largest_quantum_potential),
    "ground_state": Accuracy(1e-9, "lag", peak_of_the_ground_state),
    "potential": Accuracy(1e-9, "c", largest_potential),
}
OF_INPUT = ("critical_coupling", "instability_coupling", "optimal_coupling")

# (g, sigma) at the edges of the stated range. Each list holds the one before it.
SIMPLE_EDGES = [(0, 0), (0, 1), (0.5, 0)]
FEW_EDGES = [*SIMPLE_EDGES, (1, 0), (2, 1e-3), (1.001, 1e-8), (100, 100)]
EDGES = [*FEW_EDGES, (1, 1e-8), (1 + 1e-8, 0), (1 - 1e-8, 1e-8), (1e-8, 1), (100, 0)]
ALL_EDGES = [*EDGES, (2, 1e-8), (0.5, 1e-8), (1e-3, 1), (100, 1e-8)]


def returned(state, name, *leading, digits=None):
    """What the public function returns in this state."""
    keywords = {"transfer": state.transfer, "state": state.index, "digits": digits}
    return getattr(theory, name)(*leading, state.g, state.sigma, **keywords)
