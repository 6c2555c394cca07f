"""The engine that holds the whole coupling matrix."""

import numpy as np

from drivennet.simulation.engines.product import Operands, add_products
from drivennet.simulation.engines.weights import PackedMatrix
from drivennet.simulation.machine.team import Team
from drivennet.simulation.stepping import Batch, take_steps

# Bytes of weights times vectors. Below this a product takes some 100 microseconds: too little to
# repay waking a thread, and little enough that Ctrl-C can wait for a whole chunk of steps.
SMALL_PRODUCT = 12_000_000


class DenseEngine:
    def __init__(self, matrix: PackedMatrix, vectors: int, team: Team) -> None:
        self.matrix = matrix
        self.operands = Operands.make(vectors, matrix.n, matrix.code_type, matrix.unit)
        self.is_small = matrix.panels.nbytes * vectors < SMALL_PRODUCT
        self._team = team
        self._backward = False

    def multiply(self) -> None:
        """Bring ``operands.out`` up to date with the vectors encoded last."""
        codes, scales, out, *_ = self.operands
        self._backward = not self._backward
        tickets = np.zeros(1, np.int64)
        arguments = self.matrix.panels, self.matrix.n, codes, scales, out, tickets, self._backward
        if self.is_small:
            add_products(*arguments)
        else:
            self._team.share(add_products, *arguments)

    def take_small_steps(self, batch: Batch, steps: int) -> None:
        take_steps(batch, self.operands, self.matrix.panels, np.zeros(1, np.int64), steps)
