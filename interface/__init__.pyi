# The public names. Type checkers read this file, and so does __init__.py.
from . import figures as figures, reservoir as reservoir
from ._formulas import formula as formula, formulas as formulas, symbols as symbols
from ._sweep import sweep as sweep
from .derivations.model.errors import (
    ConvergenceError as ConvergenceError,
    DrivennetError as DrivennetError,
    MultipleSolutionsError as MultipleSolutionsError,
    NoSolutionError as NoSolutionError,
    ParameterError as ParameterError,
)
from .diagnosis.run import diagnose as diagnose
from .numerics.theory import (
    StationaryState as StationaryState,
    autocorrelation as autocorrelation,
    critical_coupling as critical_coupling,
    critical_noise as critical_noise,
    decay_time as decay_time,
    ground_state as ground_state,
    ground_state_energy as ground_state_energy,
    instability_coupling as instability_coupling,
    lyapunov_exponent as lyapunov_exponent,
    memory_capacity as memory_capacity,
    memory_curve as memory_curve,
    network_memory_capacity as network_memory_capacity,
    network_memory_curve as network_memory_curve,
    optimal_coupling as optimal_coupling,
    potential as potential,
    quantum_potential as quantum_potential,
    regime as regime,
    replica_overlap as replica_overlap,
    spectral_radius as spectral_radius,
    static_variance as static_variance,
    stationary_states as stationary_states,
    variance as variance,
)
from .simulation.run import simulate as simulate

__version__: str
