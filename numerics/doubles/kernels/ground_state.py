"""The compiled loop that finds a ground state."""

import numpy as np

from drivennet.numerics.doubles.compiled import formulas, helper, kernel
from drivennet.numerics.doubles.rules import Array

f = formulas()


@helper
def _eliminate(system: Array) -> None:
    """Solve in place for the last two columns. The collocation matrix needs no pivoting."""
    size = system.shape[0]
    for pivot in range(size):
        for row in range(pivot + 1, size):
            factor = system[row, pivot] / system[pivot, pivot]
            for column in range(np.uint64(pivot + 1), np.uint64(size + 2)):
                system[row, column] -= factor * system[pivot, column]
    for row in range(size - 1, -1, -1):
        for column in range(size, size + 2):
            total = system[row, column]
            for k in range(row + 1, size):
                total -= system[row, k] * system[k, column]
            system[row, column] = total / system[row, row]


@kernel
def bind(
    pace: Array, well: Array, integration: Array, weights: Array, system: Array, response: Array,
    lift: Array, binding: Array, at_origin: Array, change: Array,
) -> None:  # fmt: skip
    """Solve the step ``riccati_equation`` by Newton's method on a Gauss collocation.

    ``lift`` and ``binding`` come in as guesses. ``pace`` is the lag that passes per unit of the
    panel's coordinate. ``change`` is the last relative correction.
    """
    panels, size = pace.shape[1], pace.shape[2]
    for point in range(pace.shape[0]):
        for _ in range(40):
            k, end, end_response, moved = binding[point], 0.0, 0.0, 0.0
            for panel in range(panels):
                for row in range(size):
                    system[row, size], system[row, size + 1] = end, end_response
                for node in range(size):
                    old, step = lift[point, panel, node], pace[point, panel, node]
                    damping = step * f.riccati_by_lift(old, k)
                    source = step * f.riccati(old, k, well[point, panel, node]) - damping * old
                    pull = step * f.riccati_by_binding(old)
                    for row in range(size):
                        system[row, node] = (row == node) - integration[row, node] * damping
                        system[row, size] += integration[row, node] * source
                        system[row, size + 1] += integration[row, node] * pull
                    end += weights[node] * source
                    end_response += weights[node] * pull
                _eliminate(system)
                for node in range(size):
                    old = lift[point, panel, node]
                    damping = weights[node] * pace[point, panel, node] * f.riccati_by_lift(old, k)
                    end += damping * system[node, size]
                    end_response += damping * system[node, size + 1]
                    lift[point, panel, node] = system[node, size]
                    response[panel, node] = system[node, size + 1]
                    moved = max(moved, abs(system[node, size] - old))
            correction = (end - k) / (1 - end_response)
            for panel in range(panels):
                for node in range(size):
                    lift[point, panel, node] += correction * response[panel, node]
            binding[point], at_origin[point] = k + correction, end_response
            change[point] = (moved + abs(correction)) / abs(k) if k != 0 else 0.0
            if change[point] < 2e-8:
                break
