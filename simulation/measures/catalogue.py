"""The measures that a run can be asked for, and what each needs."""

from typing import NamedTuple


class Measure(NamedTuple):
    shortest: float  # duration that gives it an error bar worth the name
    by_lag: bool = False
    reads_states: bool = False  # of every unit, and not only the sums that each step logs
    vectors: int = 0  # of n doubles that its estimator keeps, whatever the lags


MEASURES = {
    "variance": Measure(2),
    "static_variance": Measure(20, reads_states=True),
    "autocorrelation": Measure(2, by_lag=True, reads_states=True, vectors=3),
    "curvature": Measure(2),
    "mean_square_slope": Measure(2),
    "spectral_radius": Measure(2, reads_states=True, vectors=48),
    "lyapunov_exponent": Measure(10),
    "replica_overlap": Measure(10),
    "memory_curve": Measure(20, by_lag=True, reads_states=True),
    "network_memory_curve": Measure(20, by_lag=True, reads_states=True),
    "memory_capacity": Measure(20, reads_states=True),
    "network_memory_capacity": Measure(20, reads_states=True),
}
MEMORY_CURVES = ("memory_curve", "network_memory_curve")
MEMORY_CAPACITIES = ("memory_capacity", "network_memory_capacity")
MEMORY_MEASURES = MEMORY_CURVES + MEMORY_CAPACITIES
# The capacities come from the curve at this many lags.
CAPACITY_LAGS = 24
# The parts of the capacity, by where their lags lie in relation to the longest one measured.
STRETCHES = ("first quarter", "second quarter", "second half", "beyond")
