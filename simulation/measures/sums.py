"""The estimators' inner loops. Unlike those of BLAS, their sums do not depend on a thread count."""

import numpy as np

from drivennet.simulation.machine.compiled import kernel, summing_kernel
from drivennet.simulation.machine.intrinsics import PANEL_ROWS


@summing_kernel
def mean_product(left: np.ndarray, right: np.ndarray, n: int) -> float:
    """The mean over the first ``n`` units."""
    total = 0.0
    for i in range(n):
        total += left[i] * right[i]
    return total / n


@summing_kernel
def _mean_squared_difference(left: np.ndarray, right: np.ndarray) -> float:
    total = 0.0
    for i in range(left.size):
        total += (left[i] - right[i]) ** 2
    return total / left.size


@kernel
def add_displacements(
    states: np.ndarray,
    first_step: int,
    origins: np.ndarray,
    spacing: int,
    shifts: np.ndarray,
    totals: np.ndarray,
    counts: np.ndarray,
) -> None:
    """Sum <(x(t + shift) - x(t))^2> over origins t, one every ``spacing`` steps, kept in a ring."""
    for row in range(states.shape[0]):
        step = first_step + row
        if step % spacing == 0:
            slot = step // spacing % origins.shape[0]
            for i in range(states.shape[1]):
                origins[slot, i] = states[row, i]
        for index in range(shifts.size):
            origin = step - shifts[index]
            if origin >= 0 and origin % spacing == 0:
                slot = origin // spacing % origins.shape[0]
                totals[index] += _mean_squared_difference(states[row], origins[slot])
                counts[index] += 1


@kernel
def project_noise(noise: np.ndarray, signs: np.ndarray, out: np.ndarray) -> None:
    """Add each unit's signed noise to direction ``unit % directions``."""
    n, directions = signs.size, out.shape[1]
    for step in range(noise.shape[0]):
        for first in range(0, n, directions):
            units, unit_signs = noise[step, first:], signs[first:]
            for i in range(min(directions, n - first)):
                out[step, i] += unit_signs[i] * units[i]


@kernel
def pack_states(states: np.ndarray, centre: np.ndarray, scale: float, out: np.ndarray) -> None:
    """Lay out the centred states as a packed matrix with a row per unit and a column per step."""
    for panel in range(out.shape[0]):
        first = panel * PANEL_ROWS
        middle = centre[first:]
        for step in range(states.shape[0]):
            source, target = states[step, first:], out[panel, step * PANEL_ROWS :]
            for i in range(min(PANEL_ROWS, source.size)):
                target[i] = (source[i] - middle[i]) * scale


@kernel
def fold_block(block: np.ndarray, earlier: np.ndarray, cross_products: np.ndarray) -> None:
    """Multiply each row of a finished block with the sum of the earlier ones, then join them."""
    n = block.shape[1]
    for row in range(block.shape[0]):
        cross_products[row] += n * mean_product(block[row], earlier[row], n)
        for i in range(n):
            earlier[row, i] += block[row, i]
            block[row, i] = 0.0
