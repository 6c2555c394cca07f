"""The paper's five figures, and their panels.

A panel function draws on the axes that it is given and returns them. If ``ax`` is left out, it
makes a figure of its own, which is ``ax.figure``. A curve is left blank where the theory has no
single answer for the chosen ``transfer``. Panels take ``leak`` and ``correlation_time`` where the
theory does. Error bars are ±2 standard errors.

>>> from drivennet import figures
>>> ax = figures.decay_time(sigmas=[0.25, 0.5], transfer="erf")
>>> ax.get_xlabel()
'coupling $g$'
"""

from drivennet.figures._activity import (
    autocorrelation,
    ground_state,
    potential,
    quantum_potential,
    trajectories,
)
from drivennet.figures._diagnosis import (
    diagnosis,
    recorded_autocorrelation,
    recorded_bend,
    recorded_phase,
)
from drivennet.figures._memory import memory_at_lags, memory_capacity, memory_curve, memory_map
from drivennet.figures._paper import figure
from drivennet.figures._phases import peak_position, phase_diagram
from drivennet.figures._reservoir import local_exponent, reservoir_edge
from drivennet.figures._stability import (
    decay_time,
    exponent_bound,
    ground_state_energy,
    jacobian_spectrum,
    lyapunov_exponent,
)

__all__ = [
    "autocorrelation",
    "decay_time",
    "diagnosis",
    "exponent_bound",
    "figure",
    "ground_state",
    "ground_state_energy",
    "jacobian_spectrum",
    "local_exponent",
    "lyapunov_exponent",
    "memory_at_lags",
    "memory_capacity",
    "memory_curve",
    "memory_map",
    "peak_position",
    "phase_diagram",
    "potential",
    "quantum_potential",
    "recorded_autocorrelation",
    "recorded_bend",
    "recorded_phase",
    "reservoir_edge",
    "trajectories",
]
