"""Roots of many functions at once."""

from collections.abc import Callable

import numpy as np

from drivennet.derivations.model.errors import ConvergenceError
from drivennet.numerics.doubles.rules import Array


def bracketed_root(
    function: Callable[[Array, np.ndarray], Array],
    lower: Array,
    upper: Array,
    absolute: float = 0.0,
    relative: float = 4 * np.finfo(float).eps,
) -> Array:
    """The root of ``function(x, point)`` for each point, between ends that are known to hold one.

    If rounding hides the change of sign, the root lies at an end, and the better end is returned.
    """
    # SciPy's optimisers take a while to import, and the commonest calls need none.
    from scipy.optimize.elementwise import find_root

    if not lower.size:
        return lower
    found = find_root(
        function,
        (lower, upper),
        args=(np.arange(lower.size),),
        tolerances={"xatol": absolute + 1e-300, "xrtol": relative},
    )
    if (found.status < -1).any():
        raise ConvergenceError("a root was not found in doubles; try digits=", 1e-15, np.inf)
    at_lower, at_upper = np.abs(found.f_bracket)
    return np.where(found.success, found.x, np.where(at_lower <= at_upper, *found.bracket))
